//! Writes the values and the parts of C's objects as the source would.

use crate::code::debug::{DebugInfo, Member, TypeId, TypeKind};
use crate::text::short;

/// A longer way down to a part is cut short.
const DEEPEST: usize = 16;

/// Returns the way, such as `[2].next`, to the part of a value of type `ty` that holds the `bytes` bytes at `offset`.
pub fn path_to(debug: &DebugInfo, mut ty: TypeId, mut offset: u32, bytes: u32) -> String {
    let (mut path, size) = (String::new(), |ty: TypeId| debug.types[ty as usize].bytes);
    for _ in 0..DEEPEST {
        match &debug.types[ty as usize].kind {
            &TypeKind::Array(element) if size(element) >= bytes.max(1) => {
                path += &format!("[{}]", offset / size(element));
                (ty, offset) = (element, offset % size(element));
            }
            TypeKind::Record(members) => {
                // A flexible array has no size, and takes whatever follows it. Bit-fields share their bytes.
                let holds = |member: &&Member| {
                    let room = Some(size(member.ty)).filter(|&room| room > 0).unwrap_or(u32::MAX);
                    let fits = |inner: u32| inner.saturating_add(bytes) <= room;
                    member.bit_field.is_none() && offset.checked_sub(member.offset).is_some_and(fits)
                };
                // Of a union's members, a number of another size is the least likely.
                let is_misfit = |member: &&Member| {
                    let kind = &debug.types[member.ty as usize].kind;
                    !matches!(kind, TypeKind::Array(_) | TypeKind::Record(_)) && size(member.ty) != bytes
                };
                let Some(member) = members.iter().filter(holds).min_by_key(is_misfit) else { break };
                if !member.name.is_empty() {
                    path += &format!(".{}", short(&member.name));
                }
                (ty, offset) = (member.ty, offset - member.offset);
            }
            _ => break,
        }
    }
    path
}

/// Writes the fewest digits that tell the number from its neighbours.
pub fn float_text(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").to_lowercase()
}

/// Returns the value of a variable that has these words, unless it is an array or a structure.
#[cfg(tools)]
pub fn value_text(debug: &DebugInfo, ty: TypeId, words: &[i32]) -> Option<String> {
    let all = words.iter().take(2).rev().fold(0, |upper: u64, &word| upper << 32 | u64::from(word as u32));
    Some(match debug.types[ty as usize].kind {
        TypeKind::Integer { bits, is_signed, .. } => {
            let unused = u64::BITS - bits;
            if is_signed {
                ((all << unused) as i64 >> unused).to_string()
            } else {
                (all << unused >> unused).to_string()
            }
        }
        TypeKind::Floating if words.len() == 1 => float_text(f32::from_bits(all as u32)),
        TypeKind::Floating => float_text(f64::from_bits(all)),
        TypeKind::Pointer(to) => {
            let is_function = matches!(debug.types[to as usize].kind, TypeKind::Function);
            debug.function(all as u32).filter(|_| is_function).map_or(all.to_string(), |function| short(&function.name))
        }
        TypeKind::Opaque | TypeKind::Function | TypeKind::Array(_) | TypeKind::Record(_) => return None,
    })
}
