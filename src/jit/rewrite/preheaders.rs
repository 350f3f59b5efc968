//! Gives each loop a preheader: a block of its own through which it is entered, where passes can
//! put what must run once before it.

use crate::jit::analysis::{Cfg, Loop};
use crate::jit::ir::{Block, Edge, End, Function, Reg, Value};

/// Adds the preheaders that are missing. Returns the loops, inner ones before those around them.
pub fn canonical_loops(function: &mut Function) -> (Cfg, Vec<Loop>) {
    let (mut cfg, len) = (Cfg::of(function), function.blocks.len());
    add_preheaders(function, &cfg);
    if function.blocks.len() > len {
        function.sort_blocks();
        cfg = Cfg::of(function);
    }
    let loops = Loop::all(function, &cfg);
    (cfg, loops)
}

fn add_preheaders(function: &mut Function, cfg: &Cfg) {
    for (header, predecessors) in cfg.predecessors.iter() {
        if !predecessors.iter().any(|&block| cfg.dominates(header, block)) {
            continue;
        }
        let entries: Vec<_> = predecessors.iter().copied().filter(|&block| !cfg.dominates(header, block)).collect();
        if matches!(entries[..], [only] if matches!(function.blocks[only].end, End::Jump(_))) {
            continue;
        }
        // Several entries pass their arguments through parameters. A single one just hands them over.
        let passed = if entries.len() > 1 { &function.blocks[header].params[..] } else { &[] };
        let params: Vec<Reg> = passed.iter().map(|&param| function.regs.like(param)).collect();
        let mut args: Vec<Value> = params.iter().copied().map(Value::Reg).collect();
        let preheader = function.blocks.next_key();
        for &entry in &entries {
            for edge in function.blocks[entry].end.edges_to_mut(header) {
                edge.to = preheader;
                if entries.len() == 1 {
                    args = std::mem::take(&mut edge.args);
                }
            }
        }
        let block = Block::new(End::Jump(Edge { to: header, args }), function.blocks[header].pc);
        function.blocks.push(Block { params, ..block });
    }
}
