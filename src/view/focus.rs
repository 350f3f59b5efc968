//! Puts the window of `mcjit view` where the user wants it. A page has no machine, so the command searches for it.

use super::record::Recording;
use super::search::{Search, Target};
use super::timeline::Timeline;
use super::transcript::Sink;
use super::{Request, program};
use crate::code::{Pc, debug::DebugInfo};
use crate::error::Error;
use mcjit_runtime::World;
use mcjit_runtime::host::Host;
use std::cell::RefCell;

/// A search gives up after this many steps, since the run may have no end.
const HORIZON: u64 = 1_000_000_000;

/// The step at which a page opens.
#[derive(Clone, Copy)]
pub enum Focus {
    /// The first of the window.
    First,
    /// The one with this number, which the run reaches.
    Step(u64),
    /// The last of the run.
    End,
    /// The first that reaches a line of the source with this index.
    Line { file: usize, line: usize },
}

/// Records the window that `request` asks for, and returns it with the step that was searched for.
pub(super) fn record_window<'a>(
    request: &Request<'a>,
    host: &mut dyn Host,
) -> Result<(Recording<'a>, Option<u64>), Error> {
    let transcript = RefCell::default();
    let mut sink = Sink(&transcript);
    let mut world = World::new(&mut sink).with_host(host);
    let mut timeline = Timeline::new(request, &mut world, &transcript)?;
    let (step, lead) = match request.focus {
        Focus::First => return Ok((timeline.window(request.from, timeline.start())?, None)),
        Focus::Step(step) => (step, request.max_steps / 2),
        Focus::End => match timeline.measure(HORIZON)? {
            (last, Some(_)) => (last, request.max_steps),
            (_, None) => {
                let error = Error::usage(format!("the run has not ended after {HORIZON} steps"));
                return Err(error.help("give `--from` the number of a step"));
            }
        },
        Focus::Line { file, line } => {
            let target =
                Target::Breakpoint { lines: Vec::new(), instructions: addresses_of(request.debug, file, line) };
            let within = request.from..request.from.saturating_add(HORIZON);
            let step = timeline.find(&Search { target, within, backwards: false })?.ok_or_else(|| {
                let name = &request.debug.sources[file].name;
                let since = if request.from > 0 { format!(" from step {} on", request.from) } else { String::new() };
                Error::usage(format!("the run does not reach {name}:{line}{since}"))
                    .help(format!("the search ends with the run, or after {HORIZON} steps"))
            })?;
            (step, request.max_steps / 2)
        }
    };
    Ok((timeline.around(step, lead, |timeline, _| timeline.start())?, Some(step)))
}

/// Returns the instructions that the page shows on a line. The top level sets up the literals and static variables
/// of a function, which is not yet to reach its line.
pub fn addresses_of(debug: &DebugInfo, file: usize, line: usize) -> Vec<Pc> {
    let is_on_line = |span| program::place(debug, span)[..2] == [file, line];
    let mut found: Vec<Pc> =
        debug.origins.iter().filter(|(_, origin)| origin.span.is_some_and(is_on_line)).map(|&(pc, _)| pc).collect();
    let top_level_end = debug.functions.first().map_or(0, |function| function.entry);
    if found.last().is_some_and(|&pc| pc >= top_level_end) {
        found.retain(|&pc| pc >= top_level_end);
    }
    found
}
