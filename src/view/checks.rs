//! Runs the checker of `--check` beside the recorder, and keeps what the page shows of it: the step
//! of each finding, which words are unset, and the blocks of the heap.
//!
//! An array may have millions of unset words, so they are kept as ranges. At any step, the latest
//! write or range that covers a word says whether it is unset.

use super::heap::HeapLog;
use super::{Request, differences};
use crate::inspect::{Checker, shadow::UnsetWords};
use crate::machine::{Interrupt, Observer, State};
use mcjit_runtime::Output;
use serde_json::{Value, json};

/// Of the ranges from before the window, this many are kept at each end of the stack.
const RANGES_AT_EACH_END: usize = 10_000;

#[derive(Clone)]
pub struct Checks<'a> {
    /// If not, they see no step, and so find nothing and know no block.
    pub are_on: bool,
    checker: Checker<'a>,
    /// The number of the step of each of the checker's messages.
    finding_steps: Vec<u64>,
    /// Each range with the index in the window of the first step that shows it.
    unset: Vec<(usize, UnsetWords)>,
    pub heap: HeapLog,
}

impl<'a> Checks<'a> {
    pub fn new(request: &Request<'a>) -> Self {
        let checker = Checker::new(request.code, request.debug, request.stack_words, &|_| {});
        Self { are_on: true, checker, finding_steps: Vec::new(), unset: Vec::new(), heap: HeapLog::default() }
    }

    /// Checks the instruction of step `number`. It must see every step of the run.
    #[inline(always)]
    pub fn check(&mut self, number: u64, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        if self.are_on { self.examine(number, state, output) } else { Ok(()) }
    }

    #[inline(never)]
    fn examine(&mut self, number: u64, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        let result = self.checker.before(state, output);
        if self.finding_steps.len() < self.checker.findings().len() {
            self.finding_steps.resize(self.checker.findings().len(), number);
        }
        result
    }

    /// Does the same for a part of that instruction's body.
    pub fn check_part(&mut self, number: u64, state: State<'_>, output: &mut Output<'_>) -> std::io::Result<()> {
        if !self.are_on {
            return Ok(());
        }
        let result = self.checker.before_part(state, output);
        self.finding_steps.resize(self.checker.findings().len(), number);
        result
    }

    /// Notes the words that have become unset by the step with this index in the window, before that is checked.
    pub fn note_unset(&mut self, index: usize, state: &State<'_>) {
        if index > 0 || !self.are_on {
            return self.unset.extend(self.checker.shadow.newly_allocated().map(|words| (index, words)));
        }
        let mut ranges = self.checker.shadow.all_unset(state);
        if ranges.len() > 2 * RANGES_AT_EACH_END {
            ranges.drain(RANGES_AT_EACH_END..ranges.len() - RANGES_AT_EACH_END);
        }
        self.unset.extend(ranges.into_iter().map(|words| (0, words)));
    }

    /// Does the same for the heap. The instruction before that step wrote the words `written`.
    pub fn note_heap(&mut self, index: usize, written: impl Iterator<Item = i32>, state: &State<'_>) {
        self.heap.note(index, written, &self.checker.shadow, state);
    }

    /// Returns the unset bits of a word at a step that has not been checked yet.
    pub fn unset_bits(&self, address: i32, state: &State<'_>) -> u32 {
        if self.are_on { self.checker.shadow.shade(address.into(), state).unset_bits } else { 0 }
    }

    /// Returns roughly how much memory a copy takes.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn bytes(&self) -> usize {
        self.checker.shadow.bytes()
    }

    pub fn findings_json(&self, request: &Request<'_>) -> Value {
        let findings = self.finding_steps.iter().zip(self.checker.findings());
        findings
            .map(|(step, finding)| json!({ "step": step, "message": finding.text(&request.debug.sources) }))
            .collect()
    }

    pub fn unset_json(&self) -> Value {
        let column = |field: fn(&(usize, UnsetWords)) -> i64| differences(self.unset.iter().map(field));
        json!({
            "index": column(|&(index, _)| index as i64),
            "start": column(|(_, unset)| unset.words.start),
            "end": column(|(_, unset)| unset.words.end),
            "bits": column(|(_, unset)| (unset.bits as i32).into()),
            "unlessZero": column(|(_, unset)| unset.unless_zero.into()),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::compiler::{self, CompileOptions};
    use crate::text::Source;
    use crate::view::{Request, data};
    use mcjit_runtime::host::MemoryHost;
    use serde_json::Value;

    fn run(source: &str, from: u64) -> Value {
        let compiled = compiler::compile(Source::new("a.c", source.to_owned()), &CompileOptions::default()).unwrap();
        let (code, debug) = (&compiled.code, &compiled.debug);
        let request = Request::for_test(code, debug, from, 1000);
        data(&request, &mut MemoryHost::default()).unwrap()["run"].take()
    }

    fn numbers(column: &Value) -> Vec<i64> {
        let add = |sum: &mut i64, difference: &Value| {
            *sum += difference.as_i64().unwrap();
            Some(*sum)
        };
        column.as_array().unwrap().iter().scan(0, add).collect()
    }

    fn ranges(run: &Value) -> Vec<(i64, i64)> {
        numbers(&run["unset"]["start"]).into_iter().zip(numbers(&run["unset"]["end"])).collect()
    }

    #[test]
    fn a_finding_has_the_same_step_in_every_window() {
        let source = "void main() { int x; print x; print 1; }";
        let whole = run(source, 0);
        let [finding] = &whole["findings"].as_array().unwrap()[..] else { panic!("{}", whole["findings"]) };
        let step = finding["step"].as_u64().unwrap();
        let pc = numbers(&whole["steps"]["pc"])[step as usize];
        let start = format!("check: uninitialised read at address {pc}: `x`");
        assert!(finding["message"].as_str().unwrap().starts_with(&start), "{finding}");
        assert_eq!(run(source, step + 2)["findings"], whole["findings"]);
    }

    #[test]
    fn copying_a_structure_copies_its_unset_members() {
        let source = "#include <stddef.h>
            struct pair { int a, b; };
            int main(void) { struct pair p, q; p.a = 1; q = p; return 0; }";
        let run = run(source, 0);
        let addresses = numbers(&run["writes"]["address"]);
        let (unset, bp) = (numbers(&run["writes"]["unset"]), numbers(&run["frames"]["bp"])[1]);
        // The first write of each word of `q` is that of `ZEROS`.
        let copies = [bp + 2, bp + 3].map(|word| addresses.iter().rposition(|&address| address == word).unwrap());
        assert_eq!(copies.map(|write| unset.contains(&(write as _))), [false, true]);
    }

    #[test]
    fn a_large_array_is_one_range_until_a_write_splits_it() {
        let source = "void main() { int a[5000000]; a[7] = 1; while (1) {} }";
        assert_eq!(ranges(&run(source, 0)), [(2, 5_000_002)]);
        assert_eq!(ranges(&run(source, 100)), [(2, 9), (10, 5_000_002)]);
    }

    #[test]
    fn only_the_ends_of_a_deep_stack_keep_their_ranges() {
        let run = run("void main() { int x; main(); }", 100_000);
        let (ranges, sp) = (ranges(&run), numbers(&run["steps"]["sp"])[0]);
        let earlier = numbers(&run["unset"]["index"]).partition_point(|&index| index == 0);
        assert_eq!((earlier, ranges[0]), (2 * super::RANGES_AT_EACH_END, (2, 3)));
        assert!(sp - ranges[earlier - 1].0 <= 2);
    }
}
