//! Counts the steps of a run, and adds them up by function, source line and opcode.

use super::chain::{CallChain, Change};
use super::names::source_line;
use crate::code::{Code, Instr, Pc, debug::DebugInfo};
use crate::machine::{Interrupt, Observer, State};
use crate::text::{clip, short};
use mcjit_runtime::Output;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A table sums up what comes after this many rows.
const SHOWN_ROWS: usize = 30;
const LONGEST_STRETCH: usize = 80;

/// A function's entry, or none for the top level.
type Owner = Option<Pc>;

/// Counts how often each instruction runs.
pub struct Profiler {
    counts: Vec<u64>,
    /// The function in which each instruction first ran.
    owners: Vec<Owner>,
    /// How often the function at each address was called through a pointer.
    pointer_calls: BTreeMap<Pc, u64>,
    chain: CallChain,
    /// The previous instruction was such a call.
    has_called_pointer: bool,
    peak_sp: i32,
    deepest: usize,
}

#[derive(Default)]
struct Row {
    steps: u64,
    /// How often the function was called, or the line's busiest instruction ran.
    times: u64,
    name: String,
}

impl Profiler {
    pub fn new(code: &Code) -> Self {
        let len = code.words().len();
        let (pointer_calls, chain) = Default::default();
        Self {
            counts: vec![0; len],
            owners: vec![None; len],
            pointer_calls,
            chain,
            has_called_pointer: false,
            peak_sp: -1,
            deepest: 0,
        }
    }

    /// Returns the totals and the tables.
    pub fn report(&self, code: &Code, debug: &DebugInfo) -> String {
        let steps: u64 = self.counts.iter().sum();
        let functions = self.by_function(code, debug);
        let calls: u64 = functions.iter().map(|row| row.times).sum();
        let words = i64::from(self.peak_sp) + 1;
        let places = if !debug.has_source() {
            table("addresses", Some("runs"), self.by_stretch(code), steps)
        } else {
            table("line", Some("runs"), self.by_line(code, debug), steps)
        };
        [
            format!("steps: {steps}\ncalls: {calls}\npeak stack: {words} words\ndeepest call: {}\n", self.deepest),
            table("function", Some("calls"), functions, steps),
            places,
            table("opcode", None, self.by_opcode(code), steps),
        ]
        .join("\n")
    }

    /// Returns each instruction that ran, with its address and its count.
    fn executed(&self, code: &Code) -> impl Iterator<Item = (Pc, Instr, u64)> {
        let all = (0..).zip(code.instrs()).zip(&self.counts);
        all.map(|((pc, &instr), &count)| (pc, instr, count)).filter(|&(.., count)| count > 0)
    }

    fn by_function(&self, code: &Code, debug: &DebugInfo) -> Vec<Row> {
        let mut rows = BTreeMap::<Owner, Row>::new();
        for (pc, instr, count) in self.executed(code) {
            rows.entry(self.owners[pc as usize]).or_default().steps += count;
            if let Some((_, &entry)) = instr.callee() {
                rows.entry(Some(entry as Pc)).or_default().times += count;
            }
        }
        for (&entry, &count) in &self.pointer_calls {
            rows.entry(Some(entry)).or_default().times += count;
        }
        let name = |owner: Owner| owner.map_or("(top level)".to_owned(), |entry| short(&debug.function_name(entry)));
        rows.into_iter().map(|(owner, row)| Row { name: name(owner), ..row }).collect()
    }

    fn by_line(&self, code: &Code, debug: &DebugInfo) -> Vec<Row> {
        let mut rows = BTreeMap::new();
        for (pc, _, count) in self.executed(code) {
            let line = debug.line(pc).map(|(source, line)| (&source.name, line));
            let name = || source_line(debug, pc).unwrap_or("(no source)".to_owned());
            rows.entry(line).or_insert_with(|| Row { name: name(), ..Row::default() }).add(count);
        }
        rows.into_values().collect()
    }

    /// Stands in for lines without source: a stretch is instructions in a row that ran equally often.
    fn by_stretch(&self, code: &Code) -> Vec<Row> {
        let executed: Vec<_> = self.executed(code).collect();
        let stretches = executed.chunk_by(|&(pc, instr, count), &(next, _, next_count)| {
            instr.falls_through() && pc + instr.size() as Pc == next && count == next_count
        });
        let row = |stretch: &[(Pc, Instr, u64)]| {
            let ((first, _, times), (last, ..)) = (stretch[0], stretch[stretch.len() - 1]);
            let instrs: Vec<_> = stretch.iter().take(LONGEST_STRETCH).map(|(_, instr, _)| instr.to_string()).collect();
            let name = format!("{first}..{last}: {}", clip(&instrs.join("; "), LONGEST_STRETCH));
            Row { steps: times * stretch.len() as u64, times, name }
        };
        stretches.map(row).collect()
    }

    fn by_opcode(&self, code: &Code) -> Vec<Row> {
        let mut rows = BTreeMap::<&str, Row>::new();
        for (_, instr, count) in self.executed(code) {
            rows.entry(instr.mnemonic()).or_default().add(count);
        }
        rows.into_iter().map(|(name, row)| Row { name: name.to_owned(), ..row }).collect()
    }
}

impl Observer for Profiler {
    #[inline]
    fn before(&mut self, state: State<'_>, _: &mut Output<'_>) -> Result<(), Interrupt> {
        let (previous, pc) = (self.chain.latest as usize, state.pc as usize);
        let change = self.chain.follow(state);
        if self.counts[pc] == 0 {
            // The chain has no call for a tail call from the top level, and forgets those of a deep recursion.
            let otherwise = match change {
                Some(Change::TailCall(call)) => Some(call.entry),
                Some(Change::Return(_)) if self.chain.depth() == 0 => None,
                _ => self.owners[previous],
            };
            self.owners[pc] = self.chain.running().map(|call| call.entry).or(otherwise);
        }
        if self.has_called_pointer {
            *self.pointer_calls.entry(state.pc).or_default() += 1;
        }
        self.has_called_pointer = matches!(state.instr, Instr::CallP(..));
        self.counts[pc] += 1;
        self.peak_sp = self.peak_sp.max(state.sp);
        self.deepest = self.deepest.max(self.chain.depth());
        Ok(())
    }
}

impl Row {
    fn add(&mut self, count: u64) {
        self.steps += count;
        self.times = self.times.max(count);
    }
}

/// Lays out rows, the busiest first. With a heading for `times`, it also shows the steps for each time.
fn table(subject: &str, times: Option<&str>, mut rows: Vec<Row>, total: u64) -> String {
    rows.sort_by_key(|row| Reverse(row.steps));
    if rows.len() > SHOWN_ROWS + 1 {
        let rest = rows.split_off(SHOWN_ROWS);
        let steps = rest.iter().map(|row| row.steps).sum();
        rows.push(Row { steps, times: 0, name: format!("({} more)", rest.len()) });
    }
    let line = |[steps, share, count, each, name]: [&str; 5]| match times {
        Some(_) => format!("{steps:>12} {share:>6} {count:>11} {each:>12}  {name}\n"),
        None => format!("{steps:>12} {share:>6}  {name}\n"),
    };
    let mut text = line(["steps", "share", times.unwrap_or_default(), "steps each", subject]);
    for Row { steps, times, name } in rows {
        let share = format!("{:.1}%", 100.0 * steps as f64 / total as f64);
        let (count, each) = match times {
            0 => Default::default(),
            _ => (times.to_string(), format!("{:.1}", steps as f64 / times as f64)),
        };
        text += &line([&steps.to_string(), &share, &count, &each, &name]);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inspect::testing::Program;

    /// Looks for each of `expected` among the report's lines, whose columns are set one space apart.
    #[track_caller]
    fn check(text: &str, expected: &[&str]) {
        let program = Program::new(text);
        let mut profiler = Profiler::new(&program.code);
        program.run(&[], 100, 100_000, &mut profiler);
        let report = profiler.report(&program.code, &program.debug);
        let lines: Vec<_> = report.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        for line in expected {
            assert!(lines.iter().any(|found| found == line), "no `{line}` in\n{report}");
        }
    }

    #[test]
    fn code_is_counted_by_stretch() {
        let lines = ["steps: 4005", "peak stack: 2 words", "2000 49.9% 1000 2.0 4..6: CSTI 1; SUB", "1001 25.0% DUP"];
        check("0 1000 16 7 0 1 2 9 18 4 25", &lines);
    }

    #[test]
    fn source_is_counted_by_line() {
        let source = "void main() {\n  int i; i = 1000;\n  while (i)\n    i = i - 1;\n}";
        check(source, &["11000 68.7% 1000 11.0 t.c:4: i = i - 1;", "calls: 1"]);
    }

    #[test]
    fn a_computed_jump_ends_no_call() {
        check("CALL 0 f; f: CSTI on; GETBP; CSTI 0; RET 0; on: CALL 0 g; g: STOP", &["deepest call: 2"]);
    }

    #[test]
    fn a_call_through_a_pointer_counts_for_its_function() {
        let code = "FUNPTR f; CALLP 0 1; CALL 0 f; STOP; f: FUNSIG 0 1; CSTI 1; RET 0";
        check(code, &["calls: 2", "6 60.0% 2 3.0 F9"]);
    }

    #[test]
    fn a_tail_call_from_the_top_level_enters_its_function() {
        check("CSTI 3; TCALL 1 0 f; f: PRINTI; STOP", &["2 50.0% (top level)", "2 50.0% 1 2.0 F6"]);
    }

    #[test]
    fn steps_belong_to_the_function_that_runs_them() {
        let code = "GOTO top; f: CSTI 1; RET 0; top: CALL 0 f; CALL 0 f; STOP";
        check(code, &["4 50.0% (top level)", "4 50.0% 2 2.0 F2", "deepest call: 1"]);
    }
}
