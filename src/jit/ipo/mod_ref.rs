//! Mod/ref summaries: tells each call which words it may write, so that what is known about the
//! others survives it.
//!
//! A function may write the regions of its own stores and all that its callees may write. The checks
//! enforce those regions, so the summary is sound even where a prediction is wrong.

use super::Context;
use crate::jit::analysis::CallingContext;
use crate::jit::ir::{Extent, Program, Region, Touch};
use cranelift_entity::SecondaryMap;

/// A function that writes more windows is taken to write all that lies between them.
const MAX_WINDOWS: usize = 16;

/// Returns how many calls have a better summary than "anywhere".
pub fn run(program: &mut Program, &Context { calls, .. }: &Context<'_>) -> usize {
    let mut written = SecondaryMap::with_default(Region::Windows(Default::default()));
    for group in calls.groups.iter().rev() {
        let insts = group.iter().flat_map(|&id| program.functions[id].insts());
        let region = union(insts.filter_map(|inst| match inst.op.effects().writes {
            // An access with a `bp` stays in the function's own frame.
            Touch::Words(access) => access.bp.is_none().then_some(&access.region),
            Touch::Region(region) => Some(region),
            Touch::Callee(call) => Some(&written[call.callee]),
            Touch::Memory => Some(&Region::Anywhere),
            Touch::Nothing | Touch::Tags | Touch::Output => None,
        }));
        group.iter().for_each(|&id| written[id] = region.clone());
    }
    let mut count = 0;
    for (id, context) in CallingContext::of_all(program, calls) {
        for call in program.functions[id].calls_mut() {
            // A caller with a constant `bp` names its slots by address, so it must hear of the callee's frames.
            let frames = context.bp.map(|bp| Region::of(bp.saturating_add(call.base), i32::MAX));
            call.writes = union(frames.iter().chain([&written[call.callee]]));
            count += usize::from(!call.writes.is_anywhere());
        }
    }
    count
}

fn union<'a>(regions: impl Iterator<Item = &'a Region>) -> Region {
    let (mut windows, mut has_tags) = (Vec::new(), false);
    for region in regions {
        if region.is_anywhere() {
            return Region::Anywhere;
        }
        has_tags |= region.has_tags();
        windows.extend(region.windows());
    }
    Extent::coalesce(&mut windows);
    let rest = windows.drain(windows.len().min(MAX_WINDOWS)..).reduce(Extent::hull);
    let windows = windows.into_iter().chain(rest).collect();
    if has_tags { Region::Tagged(windows) } else { Region::Windows(windows) }
}
