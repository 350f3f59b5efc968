//! Searches a whole run for a step, such as the next at a breakpoint or the latest that wrote a word.
//!
//! A search needs neither the checks nor a recording, so it is nearly as fast as a plain run. To search
//! backwards is to run forwards and keep the last step that was found.

use super::written::{addresses, filled, lent, result_offsets, results, stored_bytes, writes_anywhere};
use crate::code::{Instr, Pc};
use crate::inspect::{CallChain, Change};
use crate::machine::{Interrupt, Machine, Observer, State};
use mcjit_runtime::Output;
use mcjit_runtime::host::Buffer;
use serde::Deserialize;
use std::ops::Range;

#[derive(Clone, Deserialize)]
pub struct Search {
    pub target: Target,
    /// The steps to look at.
    pub within: Range<u64>,
    /// The last of the steps that fit is wanted, and not the first.
    pub backwards: bool,
}

/// What a step must be like to be found.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Target {
    /// It runs one of the `instructions`, or enters one of the `lines`, each of which is given as its addresses.
    Breakpoint { lines: Vec<Vec<Pc>>, instructions: Vec<Pc> },
    /// Its instruction writes to one of these bytes.
    Write(Range<usize>),
    /// At most this many calls are in progress.
    Depth(usize),
    /// It runs one of these instructions, with more calls in progress than at any such step before it.
    Deeper(Vec<Pc>),
}

impl Search {
    /// Runs a machine from its first step, and returns the number of the step that is found.
    pub(super) fn run(&self, machine: &mut Machine<'_, '_>) -> Option<u64> {
        let mut chain = CallChain::default();
        let length = machine.code.instrs().len();
        match &self.target {
            Target::Breakpoint { lines, instructions } => {
                let (mut entries, stops) = (LineEntries::new(lines, length), set_of(instructions, length));
                self.scan(machine, |state| entries.enters(state) | stops[state.pc as usize])
            }
            Target::Write(bytes) => self.find_write(bytes.clone(), machine),
            Target::Depth(limit) => self.scan(machine, |state| {
                chain.follow(state);
                chain.depth() <= *limit
            }),
            Target::Deeper(instructions) => {
                let (counts, mut deepest) = (set_of(instructions, length), None);
                self.scan(machine, |state| {
                    chain.follow(state);
                    let is_deeper = counts[state.pc as usize] && Some(chain.depth()) > deepest;
                    if is_deeper {
                        deepest = Some(chain.depth());
                    }
                    is_deeper
                })
            }
        }
    }

    fn find_write(&self, bytes: Range<usize>, machine: &mut Machine<'_, '_>) -> Option<u64> {
        let reach = |instr: &Instr| {
            if writes_anywhere(instr.effect()) { i64::MIN..i64::MAX } else { result_offsets(*instr, 0) }
        };
        let reaches = machine.code.instrs().iter().map(reach).collect();
        let words = addresses(&bytes);
        let mut scan = WriteScan { search: self, bytes, words, reaches, step: 0, latest: Written::No, found: None };
        machine.run_for(self.within.end.saturating_add(1), &mut scan);
        scan.found
    }

    /// Shows `fits` every step, also those before the ones that count.
    fn scan(&self, machine: &mut Machine<'_, '_>, fits: impl FnMut(State<'_>) -> bool) -> Option<u64> {
        let mut scan = Scan { fits, step: 0, start: self.within.start, goes_on: self.backwards, found: None };
        machine.run_for(self.within.end, &mut scan);
        scan.found
    }
}

/// Tells for each address of the code whether it is among `addresses`.
fn set_of(addresses: &[Pc], length: usize) -> Vec<bool> {
    let mut set = vec![false; length];
    for &pc in addresses.iter().filter(|&&pc| (pc as usize) < length) {
        set[pc as usize] = true;
    }
    set
}

struct Scan<F> {
    fits: F,
    step: u64,
    start: u64,
    goes_on: bool,
    found: Option<u64>,
}

impl<F: FnMut(State<'_>) -> bool> Observer for Scan<F> {
    #[inline(always)]
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        if (self.fits)(state) && self.step >= self.start {
            self.found = Some(self.step);
            if !self.goes_on {
                return Err(Interrupt::Pause);
            }
        }
        self.step += 1;
        Ok(())
    }
}

/// Judges each step at the one after it, where the host's result says how much of its buffer it has filled.
struct WriteScan<'a> {
    search: &'a Search,
    bytes: Range<usize>,
    /// The words that hold them.
    words: Range<i32>,
    /// For each instruction, the distances from `sp` at which it may write. They rule out most steps at once.
    reaches: Vec<Range<i64>>,
    step: u64,
    latest: Written,
    found: Option<u64>,
}

/// Whether an instruction writes one of the bytes.
enum Written {
    No,
    Yes,
    /// One lies in this buffer, which the host is to fill.
    IfFilled(Buffer),
}

impl WriteScan<'_> {
    fn note(&mut self, state: State<'_>) {
        if overlap(&results(state), &self.words) {
            self.latest = Written::Yes;
        } else if overlap(&stored_bytes(state), &self.bytes) {
            self.latest = lent(state).map_or(Written::Yes, Written::IfFilled);
        }
    }
}

impl Observer for WriteScan<'_> {
    #[inline(always)]
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        let is_written = match std::mem::replace(&mut self.latest, Written::No) {
            Written::No => false,
            Written::Yes => true,
            Written::IfFilled(buffer) => overlap(&filled(&buffer, state.operand(0).unwrap_or(0)), &self.bytes),
        };
        if is_written && self.step > self.search.within.start {
            self.found = Some(self.step - 1);
            if !self.search.backwards {
                return Err(Interrupt::Pause);
            }
        }
        let [start, end] = [self.words.start, self.words.end].map(|address| i64::from(address) - i64::from(state.sp));
        if overlap(&self.reaches[state.pc as usize], &(start..end)) {
            self.note(state);
        }
        self.step += 1;
        Ok(())
    }

    fn before_part(&mut self, state: State<'_>, _: &mut Output<'_>) -> std::io::Result<()> {
        self.note(state);
        Ok(())
    }
}

fn overlap<T: Ord>(a: &Range<T>, b: &Range<T>) -> bool {
    (&a.start).max(&b.start) < (&a.end).min(&b.end)
}

/// Follows the rule of `web/page/line-entries.js`, which a page applies within its window: a frame enters a line
/// only once, until a loop jumps back to or before what it ran of that line.
struct LineEntries {
    /// For each address, the index of its line, if that is one of those that are watched.
    lines: Vec<Option<usize>>,
    chain: CallChain,
    /// The lines that the frames in progress have entered, the innermost frame's last.
    entered: Vec<Entered>,
}

struct Entered {
    depth: usize,
    line: usize,
    /// The instruction of the line that ran last in that frame.
    latest: Pc,
}

impl LineEntries {
    fn new(watched: &[Vec<Pc>], length: usize) -> Self {
        let mut lines = vec![None; length];
        for (line, addresses) in watched.iter().enumerate() {
            for &pc in addresses.iter().filter(|&&pc| (pc as usize) < length) {
                lines[pc as usize] = Some(line);
            }
        }
        Self { lines, chain: CallChain::default(), entered: Vec::new() }
    }

    /// Tells whether this step enters one of the lines. It must see every step of the run.
    #[inline]
    fn enters(&mut self, state: State<'_>) -> bool {
        let has_jumped_back = state.pc <= self.chain.latest;
        match self.chain.follow(state) {
            Some(Change::Return(_)) => self.entered.truncate(self.first_at(self.chain.depth() + 1)),
            Some(Change::Call(_) | Change::TailCall(_)) => self.entered.truncate(self.first_at(self.chain.depth())),
            None if has_jumped_back => {
                let own = self.first_at(self.chain.depth());
                self.entered.extract_if(own.., |entered| entered.latest >= state.pc).for_each(drop);
            }
            None => {}
        }
        let Some(line) = self.lines[state.pc as usize] else { return false };
        let (depth, own) = (self.chain.depth(), self.first_at(self.chain.depth()));
        if let Some(entered) = self.entered[own..].iter_mut().find(|entered| entered.line == line) {
            entered.latest = state.pc;
            return false;
        }
        self.entered.push(Entered { depth, line, latest: state.pc });
        true
    }

    /// Returns where the entries of the frames at `depth` and deeper begin.
    fn first_at(&self, depth: usize) -> usize {
        self.entered.iter().rposition(|entered| entered.depth < depth).map_or(0, |index| index + 1)
    }
}
