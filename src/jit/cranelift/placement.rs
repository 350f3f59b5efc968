//! Chooses where in a cache line a function starts, so that its innermost loops span few lines.
//!
//! A processor fetches one aligned line at a time, and a small loop across two takes up to twice as
//! long. Cranelift does not align loops, but the whole function can be shifted.

use cranelift_codegen::CompiledCode;

pub const LINE: usize = 64;

/// Returns how many bytes after the start of a line the function is best put.
pub fn best_offset(code: &CompiledCode) -> usize {
    let end_of = |block: u32| code.bb_starts.get(code.bb_starts.partition_point(|&start| start <= block)).copied();
    // Cold blocks lie at the end, and jump back into the code without being loops. They span real ones.
    let back_edges = code.bb_edges.iter().filter(|(from, to)| to <= from);
    let mut loops: Vec<_> = back_edges.filter_map(|&(from, to)| Some(to as usize..end_of(from)? as usize)).collect();
    loops.sort_unstable_by_key(|bytes| (bytes.start, std::cmp::Reverse(bytes.end)));
    let mut around: Vec<usize> = Vec::new();
    let mut innermost = Vec::new();
    for (index, bytes) in loops.iter().enumerate() {
        around.retain(|&end| end >= bytes.end);
        if loops.get(index + 1).is_none_or(|next| next.end > bytes.end) && bytes.len() <= 4 * LINE {
            // A deeper loop probably runs more often, and a shorter one loses more by another line.
            innermost.push((bytes, 4_f64.powi(around.len().min(8) as i32) / bytes.len().div_ceil(LINE).max(1) as f64));
        }
        around.push(bytes.end);
    }
    let cost = |offset: usize| -> f64 {
        let lines =
            |bytes: &std::ops::Range<usize>| (offset + bytes.end).div_ceil(LINE) - (offset + bytes.start) / LINE;
        innermost.iter().map(|(bytes, weight)| lines(bytes) as f64 * weight).sum()
    };
    (0..LINE).step_by(code.buffer.alignment as usize).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
}
