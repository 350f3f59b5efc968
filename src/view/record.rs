//! Records a window of a run: the registers at each step, and the words that each instruction wrote.
//!
//! Step N is the machine after N instructions. The last step is therefore the one at which the
//! machine stands before its `STOP`, or before the instruction that faults.

use super::call_tree::{CallTree, FrameId};
use super::checks::Checks;
use super::snapshot::Snapshot;
use super::transcript::Transcript;
use super::written::{addresses, filled, lent, loaded, results, stored_bytes, stores, writes_anywhere};
use super::{Request, differences};
use crate::code::{Effect, Pc};
use crate::inspect::{ABORTED, CallChain, explain, explain_abort};
use crate::machine::{Halt, Interrupt, Observer, State};
use crate::text::count;
use mcjit_runtime::Output;
use mcjit_runtime::bytes::words_holding;
use mcjit_runtime::host::Buffer;
use serde_json::{Value, json};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io;
use std::ops::Range;
use std::rc::Rc;

/// Calls move their arguments, so one step can write any number of words. A window ends early when
/// it has written this many, or twice its steps if that is more.
const MIN_WRITE_BUDGET: u64 = 250_000;

#[derive(Clone)]
struct Step {
    pc: Pc,
    sp: i32,
    bp: i32,
    /// The number of writes before this step.
    writes: usize,
    /// The length of the output before this step.
    printed: usize,
}

#[derive(Clone)]
struct Write {
    address: i32,
    old: i32,
    new: i32,
    /// The bits of the new word that hold no value, such as the neighbours of a byte or the result of a function that has none.
    unset_bits: u32,
}

/// The index of a write that changes only some bytes of its word, and a bit for each of those.
type Partial = (usize, u8);

pub struct Recording<'a> {
    first: u64,
    steps: Vec<Step>,
    /// The innermost frame of each step.
    frames: Vec<FrameId>,
    calls: CallTree,
    writes: Vec<Write>,
    partial: Vec<Partial>,
    snapshot: Snapshot,
    checks: Checks<'a>,
    transcript: Transcript,
    /// There is none if the run goes on after the window.
    halt: Option<Halt>,
    /// The calls with their arguments, to explain a fault.
    chain: CallChain,
}

impl Recording<'_> {
    /// Returns the number of the window's last step.
    pub fn last(&self) -> u64 {
        self.first + self.steps.len() as u64 - 1
    }

    /// Returns the address of every instruction that the window reaches.
    pub fn visited(&self) -> BTreeSet<Pc> {
        self.steps.iter().map(|step| step.pc).collect()
    }

    pub fn to_json(&self, request: &Request<'_>) -> Value {
        let column = |field: fn(&Step) -> i64| differences(self.steps.iter().map(field));
        json!({
            "first": self.first,
            "asked": request.from,
            "memoryWords": request.stack_words,
            "steps": {
                "pc": column(|step| step.pc.into()),
                "sp": column(|step| step.sp.into()),
                "bp": column(|step| step.bp.into()),
                "writes": column(|step| step.writes as i64),
                "printed": column(|step| step.printed as i64),
                "frame": differences(self.frames.iter().map(|&id| id as i64)),
            },
            "writes": {
                "address": differences(self.writes.iter().map(|write| write.address.into())),
                "value": self.writes.iter().map(|write| write.new).collect::<Value>(),
                "unset": differences((0..).zip(&self.writes).filter(|(_, write)| write.unset_bits != 0).map(|(index, _)| index)),
                "partial": self.partial,
                "unsetBits": self.writes.iter().map(|write| write.unset_bits as i32).filter(|&bits| bits != 0).collect::<Value>(),
            },
            "isChecked": self.checks.are_on,
            "unset": self.checks.unset_json(),
            "heap": self.checks.heap.to_json(&self.snapshot),
            "findings": self.checks.findings_json(request),
            "frames": self.calls.to_json(),
            "snapshot": self.snapshot.to_json(),
            "output": self.transcript.bytes.iter().copied().map(char::from).collect::<String>(),
            "errors": self.transcript.errors.iter().map(|bytes| json!([bytes.start, bytes.end])).collect::<Value>(),
            "outputIsCut": self.transcript.is_cut,
            "ending": self.ending(request),
        })
    }

    fn ending(&self, request: &Request<'_>) -> Value {
        let fault = |title: String, detail: String| json!({ "kind": "fault", "title": title, "detail": detail });
        let Some(halt) = &self.halt else { return json!({ "kind": "window" }) };
        match halt {
            Halt::Stop(Some(ABORTED))
                if request.debug.null_is_zero
                    && let Some(place) = explain_abort(request.debug, &self.chain) =>
            {
                fault("the program aborted".to_owned(), place)
            }
            Halt::Stop(_) => json!({ "kind": "stop" }),
            Halt::Write(_) => json!({ "kind": "window" }),
            Halt::Fault(cause) => {
                fault(cause.to_string(), explain(*cause, request.code, request.debug, Some(&self.chain)))
            }
            Halt::WrongArguments(wanted) => fault(
                format!("the program takes {}", count(*wanted as usize, "argument")),
                format!("It was given {}.", request.args.len()),
            ),
        }
    }
}

#[derive(Clone)]
pub struct Recorder<'a, 't> {
    /// The first step to record.
    pub from: u64,
    max_steps: u64,
    /// The number of steps so far, recorded or not.
    pub seen: u64,
    chain: CallChain,
    /// No word above this was written before the window.
    highest: i32,
    steps: Vec<Step>,
    frames: Vec<FrameId>,
    calls: CallTree,
    /// Those of the latest instruction have no `new` yet.
    writes: Vec<Write>,
    partial: Vec<Partial>,
    /// The buffer that the latest instruction gave the host to fill.
    lent: Option<Buffer>,
    /// The addresses of the words that loads read.
    loads: Vec<i32>,
    pub checks: Checks<'a>,
    /// For each instruction, whether it neither calls, returns, prints nor writes above `sp`.
    is_quiet: Rc<[bool]>,
    transcript: &'t RefCell<Transcript>,
}

impl<'a, 't> Recorder<'a, 't> {
    pub fn new(request: &Request<'a>, transcript: &'t RefCell<Transcript>) -> Self {
        Self {
            from: u64::MAX,
            max_steps: request.max_steps,
            seen: 0,
            chain: CallChain::default(),
            highest: -1,
            steps: Vec::new(),
            frames: Vec::new(),
            calls: CallTree::new(request.code.start()),
            writes: Vec::new(),
            partial: Vec::new(),
            lent: None,
            loads: Vec::new(),
            checks: Checks::new(request),
            is_quiet: request.code.instrs().iter().map(|instr| is_quiet(instr.effect())).collect(),
            transcript,
        }
    }

    fn skip(&mut self, state: State<'_>) {
        self.highest = self.highest.max(state.sp).max(stores(state).end - 1);
        self.transcript.borrow_mut().trim();
    }

    fn record(&mut self, state: State<'_>) -> Result<(), Interrupt> {
        // The instruction of the last step was let run, in case it would stop or fault.
        if self.steps.len() as u64 > self.max_steps {
            return Err(Interrupt::Pause);
        }
        match self.steps.last() {
            Some(previous) => {
                // A host call stores as many bytes as its result says, and the page should mark only those.
                if let (Some(buffer), Some(result)) = (&self.lent, state.operand(0)) {
                    let filled = filled(buffer, result);
                    self.writes
                        .drain(previous.writes + addresses(&filled).len()..previous.writes + buffer.words().len());
                    self.partial.truncate(self.partial.partition_point(|&(write, _)| write < previous.writes));
                    self.partial.extend(partial_writes(previous.writes, &filled));
                }
                for write in &mut self.writes[previous.writes..] {
                    write.new = state.memory[write.address as usize];
                    write.unset_bits = self.checks.unset_bits(write.address, &state);
                }
            }
            None => {
                self.highest = self.highest.max(state.sp);
                self.calls.start_window();
            }
        }
        self.checks.note_unset(self.steps.len(), &state);
        let written = &self.writes[self.steps.last().map_or(0, |previous| previous.writes)..];
        self.checks.note_heap(self.steps.len(), written.iter().map(|write| write.address), &state);
        let printed = self.transcript.borrow().bytes.len();
        self.steps.push(Step { pc: state.pc, sp: state.sp, bp: state.bp, writes: self.writes.len(), printed });
        self.frames.push(self.calls.current());

        let (stores, results) = (stores(state), results(state));
        let budget = MIN_WRITE_BUDGET.max(self.max_steps.saturating_mul(2));
        if (self.writes.len() + stores.len() + results.len()) as u64 > budget {
            return Err(Interrupt::Pause);
        }
        self.lent = lent(state);
        self.partial.extend(partial_writes(self.writes.len(), &stored_bytes(state)));
        let write = |address| Some(Write { address, old: state.word(address)?, new: 0, unset_bits: 0 });
        self.writes.extend(stores.chain(results).filter_map(write));
        self.loads.extend(loaded(state));
        Ok(())
    }

    /// Takes the writes back to find the memory at the start of the window. Only now is it known
    /// which parts of that matter.
    pub fn finish(self, request: &Request<'_>, memory: &mut [i32], halt: Option<Halt>) -> Recording<'a> {
        let Self {
            from,
            highest,
            steps,
            mut frames,
            mut calls,
            mut writes,
            partial,
            loads,
            checks,
            transcript,
            chain,
            ..
        } = self;
        writes.iter().rev().for_each(|write| memory[write.address as usize] = write.old);
        writes.truncate(steps.last().map_or(0, |last| last.writes));
        calls.prune(&mut frames);

        let globals =
            request.debug.variables(request.debug.globals).flat_map(|global| [global.offset, global.last_word()]);
        let accessed = writes.iter().map(|write| write.address).chain(loads);
        let busy = steps.iter().map(|step| step.sp).chain(accessed).chain(calls.bases()).chain(globals);
        let used = memory.len().min((i64::from(highest) + 1) as usize);
        let snapshot = Snapshot::of(&memory[..used], busy);
        Recording {
            first: from,
            steps,
            frames,
            calls,
            writes,
            partial,
            snapshot,
            checks,
            transcript: transcript.take(),
            halt,
            chain,
        }
    }
}

impl Recorder<'_, '_> {
    /// Returns roughly how much memory a copy takes.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn bytes(&self) -> usize {
        self.checks.bytes() + self.calls.bytes() + self.chain.bytes()
    }

    #[inline(never)]
    fn follow(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        if let Some(change) = self.chain.follow(state) {
            self.calls.note(change, &self.chain);
        }
        self.seen += 1;
        if self.seen > self.from {
            self.record(state)?;
        } else {
            self.skip(state);
        }
        if let Effect::Host(call) = state.instr.effect() {
            self.transcript.borrow_mut().note_host_call(call.call, &state);
        }
        self.checks.check(self.seen - 1, state, output)
    }
}

fn is_quiet(effect: Effect) -> bool {
    let is_call = effect.arity().is_some() || matches!(effect, Effect::Return { .. });
    !is_call && !writes_anywhere(effect) && !matches!(effect, Effect::Print | Effect::Declared)
}

impl Observer for Recorder<'_, '_> {
    /// Most steps before the window need next to nothing.
    #[inline(always)]
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        if !(self.seen < self.from && self.is_quiet[state.pc as usize] && self.chain.pass(state.pc)) {
            return self.follow(state, output);
        }
        self.seen += 1;
        self.highest = self.highest.max(state.sp);
        self.checks.check(self.seen - 1, state, output)
    }

    fn before_part(&mut self, state: State<'_>, output: &mut Output<'_>) -> io::Result<()> {
        if let Some(step) = self.steps.last() {
            // A step has one write for each word, however many of its parts write it.
            for address in stores(state).chain(results(state)) {
                if !self.writes[step.writes..].iter().any(|write| write.address == address) {
                    self.writes.extend(state.word(address).map(|old| Write { address, old, new: 0, unset_bits: 0 }));
                }
            }
            self.loads.extend(loaded(state));
        } else {
            self.highest = self.highest.max(stores(state).end - 1).max(results(state).end - 1);
        }
        self.checks.check_part(self.seen - 1, state, output)
    }
}

/// Returns those among the writes to `bytes`, of which the first has the index `first`.
fn partial_writes(first: usize, bytes: &Range<usize>) -> Vec<Partial> {
    let words = words_holding(bytes);
    let mask = |word: usize| (0..4).filter(|byte| bytes.contains(&(4 * word + byte))).map(|byte| 1 << byte).sum();
    let ends = words.clone().take(1).chain(words.clone().skip(1).next_back());
    ends.map(|word| (first + word - words.start, mask(word))).filter(|&(_, mask)| mask != 0b1111).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::Code;
    use crate::code::debug::DebugInfo;
    use crate::compiler::{self, CompileOptions};
    use crate::machine::{Limits, Machine};
    use crate::text::Source;
    use crate::view::{Focus, record_window};
    use mcjit_runtime::World;
    use mcjit_runtime::host::MemoryHost;
    use std::sync::LazyLock;

    const WORDS: usize = 200;
    const PROGRAM: &str = "
        int a[3];
        int down(int n, int sum) { if (n == 0) return sum; a[n % 3] = -n; return down(n - 1, sum + n / 2); }
        void main(int n) { print down(n, 0); print !n; print a[1] > a[2] && n; println; }";

    fn record<'a>(code: &'a Code, args: &'a [i32], from: u64, max_steps: u64) -> Recording<'a> {
        static NO_SOURCE: LazyLock<DebugInfo> = LazyLock::new(DebugInfo::default);
        let (debug, native) = (&*NO_SOURCE, None);
        let request = Request {
            name: "",
            code,
            debug,
            args,
            stack_words: WORDS,
            from,
            max_steps,
            verdict: None,
            focus: Focus::First,
            native,
        };
        record_window(&request, &mut host()).unwrap().0
    }

    fn host() -> MemoryHost {
        let mut host = MemoryHost::default();
        host.input.extend(b"hello");
        host
    }

    /// Copies the whole memory at every step.
    impl Observer for Vec<Vec<i32>> {
        fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
            self.push(state.memory.to_vec());
            Ok(())
        }
    }

    /// Checks that the snapshot and the writes give the interpreter's memory, for every window.
    #[track_caller]
    fn check(code: &Code, args: &[i32]) {
        let mut expected: Vec<Vec<i32>> = Vec::new();
        let (mut sink, mut input) = (io::sink(), host());
        let mut world = World::new(&mut sink).with_host(&mut input);
        Machine::new(code, args, Limits::new(WORDS, None, None), &mut world).unwrap().run_under(&mut expected);
        for from in 0..expected.len() {
            let recording = record(code, args, from as u64, u64::MAX);
            assert_eq!(recording.steps.len(), expected.len() - from);
            let mut memory = vec![0; WORDS];
            let kept: Vec<(usize, Vec<i32>)> =
                serde_json::from_value(recording.snapshot.to_json()["kept"].take()).unwrap();
            kept.iter().for_each(|(start, words)| memory[*start..][..words.len()].copy_from_slice(words));
            let mut done = 0;
            for (step, expected) in recording.steps.iter().zip(&expected[from..]) {
                recording.writes[done..step.writes].iter().for_each(|write| memory[write.address as usize] = write.new);
                done = step.writes;
                assert_eq!(&memory, expected, "at address {} in the window from {from}", step.pc);
            }
        }
    }

    #[test]
    fn a_replay_gives_the_memory_of_compiled_code() {
        for optimise in [false, true] {
            let options = CompileOptions { optimise, ..CompileOptions::default() };
            check(&compiler::compile(Source::new("a.c", PROGRAM.to_owned()), &options).unwrap().code, &[4]);
        }
    }

    #[test]
    fn a_replay_gives_all_that_a_body_wrote() {
        let text =
            ".instruction PUT 26 (a -> a) = DUP; CSTI 7; CSTI 2; MUL; STI; INCSP -1\nCSTI 9; PUT; CSTI 0; PUT; STOP";
        check(&crate::Program::load("a", text, None).unwrap().code, &[]);
    }

    #[test]
    fn a_replay_gives_the_memory_of_a_2002_program() {
        // 2; STOP; DUP; SWAP; ADD; STOP
        check(&Code::new(vec![2, 24, 9, 10, 1, 24], None), &[3, 4]);
    }

    #[test]
    fn a_replay_gives_the_words_that_the_host_wrote() {
        // Reads 3 bytes to word 50, and the other 2 over the call's own arguments; then PRINTI; STOP
        let code = Code::new(vec![0, 0, 0, 50, 0, 3, 1000, 2, 0, 0, 0, 2, 0, 9, 1000, 2, 22, 25], None);
        check(&code, &[]);
        // This window lies past the end, so the program runs twice on the one input.
        let recording = record(&code, &[], 1000, 2);
        let writes: Vec<_> = recording.writes.iter().map(|write| (write.address, write.new)).collect();
        assert_eq!(writes, [(2, b'l'.into()), (3, b'o'.into()), (1, 2)]);
        assert_eq!(recording.transcript.bytes, b"2 ");
    }

    #[test]
    fn a_fault_in_the_middle_of_an_instruction_leaves_no_trace() {
        // CSTI 99; CSTI 1; CSTI 2; RET 0
        check(&Code::new(vec![0, 99, 0, 1, 0, 2, 21, 0], None), &[]);
    }

    #[test]
    fn a_window_ends_with_the_run_or_after_its_steps() {
        // CSTI 1; CSTI 0; DIV
        assert!(matches!(record(&Code::new(vec![0, 1, 0, 0, 4], None), &[], 0, 2).halt, Some(Halt::Fault(_))));
        // CSTI 1; DUP; ADD; STOP
        let code = Code::new(vec![0, 1, 9, 1, 25], None);
        assert!(matches!(record(&code, &[], 0, 3).halt, Some(Halt::Stop(Some(2)))));
        let short = record(&code, &[], 0, 2);
        assert!(short.halt.is_none());
        assert_eq!(short.visited(), [0, 2, 3].into());
    }

    #[test]
    fn a_window_past_the_end_moves_back_to_it() {
        let code = Code::new(vec![0, 1, 9, 1, 25], None);
        let recording = record(&code, &[], 1000, 2);
        assert_eq!((recording.first, recording.visited()), (1, [2, 3, 4].into()));
    }
}
