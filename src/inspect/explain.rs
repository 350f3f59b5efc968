//! Says where a fault happened or a C program aborted, and how the run got there.

use super::chain::{Call, CallChain};
use super::names::{function_at, in_library, source_line};
use super::values::value_text;
use super::verify::verify;
use crate::code::debug::{DebugInfo, Variable};
use crate::code::{Code, Dialect, Instr, Pc, foreign};
use crate::diagnostic::Diagnostic;
use crate::text::count;
use crate::text::{flag_or, short};
use mcjit_runtime::{Fault, FaultKind};
use rustc_hash::FxHashMap;

const USE_COMMAND: &str = "help: if the program needs more memory, the command `mcjit` can give it more";

/// What `abort` and a failed `assert` leave on top of the stack.
pub const ABORTED: i32 = 134;

/// Of each function, this many of the innermost calls are shown, and this many of the outermost.
const SHOWN_INNER: usize = 3;
const SHOWN_OUTER: usize = 2;
/// Even a chain without recursion is folded, but for this many calls at either end.
const SHOWN_AT_ENDS: usize = 12;
/// A fold names at most this many functions.
const NAMED_IN_FOLD: usize = 4;
/// A stack overflow is put down to a recursion if, of this many innermost calls, so many are of one function.
const RECURSION_SAMPLE: usize = 200;
const RECURSION_REPEATS: usize = 8;

/// Returns the lines that go under the first line of a fault's message.
pub fn explain(fault: Fault, code: &Code, debug: &DebugInfo, chain: Option<&CallChain>) -> String {
    let chain = chain.map(|chain| chain.at_fault(fault));
    let chain = chain.as_ref();
    let mut lines = Vec::new();
    lines.extend(code.at(fault.pc).map(|instr| instruction(instr, debug)));
    lines.extend(source_line(debug, fault.pc));
    match chain {
        Some(chain) => lines.extend(calls(chain, debug)),
        None if fault.kind == FaultKind::TimeLimit => {}
        None => lines.push("help: `--baseline` gives the chain of calls".to_owned()),
    }
    let declared = code.at(fault.pc).and_then(|instr| instr.declaration());
    if let (FaultKind::UnknownInstruction(_), Some(declaration)) = (fault.kind, declared) {
        let name = short(declaration.name());
        let reason = foreign::heap_machine(code).filter(|_| declaration.machine.is_some());
        lines.push(format!("note: {}", reason.unwrap_or(format!("`{name}` is declared without a body"))));
        lines.push(format!(
            "help: `diff`, `test` and `grade` take `--machine`, the command of a machine that has `{name}`"
        ));
        return indented(&lines);
    }
    if let Some(problem) = likely_cause(fault, code, debug, chain) {
        if problem.address() == Some(fault.pc) {
            lines.push(format!("note: {}", problem.title));
            lines.extend(problem.details());
        } else {
            lines.push(format!("note: this may be the cause: {}", problem.title));
            lines.extend(
                [problem.places(&debug.sources), problem.details()].concat().iter().map(|line| format!("  {line}")),
            );
        }
    }
    if code.is_dialect_guessed() && (code.dialect() != Dialect::default() || !is_ordinary(fault)) {
        let dialect = code.dialect();
        let remedy = flag_or("; `--dialect` chooses another", "");
        lines.push(format!("note: the {dialect} dialect was guessed from the numbers{remedy}"));
    }
    if let Some(function) = chain.filter(|_| fault.kind == FaultKind::StackOverflow).and_then(recursing) {
        let name = short(&debug.function_name(function));
        lines.push(format!("help: `{name}` keeps calling itself; is its base case missing, or never reached?"));
    }
    match fault.kind {
        FaultKind::TimeLimit => lines.push("help: if the program needs more time, raise `--timeout`".to_owned()),
        FaultKind::StackOverflow if debug.has_heap() => {
            lines.push(
                flag_or("help: if the program needs more memory, raise `--stack` or lower `--heap`", USE_COMMAND)
                    .to_owned(),
            );
        }
        FaultKind::StackOverflow => {
            lines.push(flag_or("help: if the program needs more memory, raise `--stack`", USE_COMMAND).to_owned())
        }
        FaultKind::BadAddress(_) if debug.null_is_zero => {
            lines.push(
                flag_or(
                    "help: a pointer or an index is wrong; `--check` may find where that began",
                    "help: a pointer or an index is wrong",
                )
                .to_owned(),
            );
        }
        FaultKind::StepLimit => lines.push("help: if the program needs more steps, raise `--max-steps`".to_owned()),
        _ => {}
    }
    indented(&lines)
}

/// Tells whether code that is well formed often ends with this fault.
fn is_ordinary(fault: Fault) -> bool {
    matches!(fault.kind, FaultKind::DivisionByZero | FaultKind::StepLimit | FaultKind::TimeLimit)
}

/// Returns the verifier's problem that lies nearest to the fault: at its instruction, in a call in
/// progress, or anywhere, since a return through data can lead far.
fn likely_cause(fault: Fault, code: &Code, debug: &DebugInfo, chain: Option<&CallChain>) -> Option<Diagnostic> {
    if debug.has_source() {
        return None;
    }
    let running: Vec<Pc> =
        chain.iter().flat_map(|chain| chain.calls()).take(RECURSION_SAMPLE).map(|call| call.entry).collect();
    let distance = |problem: &Diagnostic| match problem.site.as_ref().and_then(|site| site.function.as_ref()) {
        _ if problem.address() == Some(fault.pc) => 0,
        Some((entry, _)) => running.iter().position(|other| other == entry).map_or(usize::MAX, |calls| 1 + calls),
        None => 1 + running.len(),
    };
    let nearest = verify(code, debug, code.arguments_used()).into_iter().min_by_key(distance);
    nearest.filter(|problem| !is_ordinary(fault) || distance(problem) <= 1)
}

/// Returns the same for the `STOP` that ended the run, unless `main` returned or called `exit`.
pub fn explain_abort(debug: &DebugInfo, chain: &CallChain) -> Option<String> {
    let function = function_at(debug, chain.latest).filter(|function| function.name != "exit")?;
    let mut lines: Vec<_> = source_line(debug, chain.latest).into_iter().chain(calls(chain, debug)).collect();
    let mut own_calls = chain.calls().take_while(|call| in_library(debug, call.entry));
    if function.name == "__stack_is_full" {
        lines.push(
            "help: a variable-length array or `alloca` needs more room than is left; is its size right?".to_owned(),
        );
    } else if own_calls.any(|call| matches!(debug.function_name(call.entry).as_str(), "free" | "realloc")) {
        lines.push("help: the block is free already, is damaged, or never came from `malloc`".to_owned());
    }
    Some(indented(&lines))
}

/// Returns the function that the innermost calls come back to most often, if they do so many times.
fn recursing(chain: &CallChain) -> Option<Pc> {
    let innermost: Vec<Pc> = chain.calls().take(RECURSION_SAMPLE).map(|call| call.entry).collect();
    let times = |entry: &Pc| innermost.iter().filter(|&other| other == entry).count();
    innermost.iter().copied().rev().max_by_key(times).filter(|entry| times(entry) >= RECURSION_REPEATS)
}

fn indented(lines: &[String]) -> String {
    lines.iter().map(|line| format!("  {line}\n")).collect()
}

fn instruction(instr: Instr, debug: &DebugInfo) -> String {
    if let Instr::Truncated(opcode) = instr {
        format!("instruction: opcode {opcode}, whose operands the code lacks")
    } else if let Some(callee) = instr.callee().and_then(|(_, &entry)| debug.function(entry as Pc)) {
        format!("instruction: {instr} ({})", short(&callee.name))
    } else {
        format!("instruction: {instr}")
    }
}

/// Returns a line for each call, innermost first, or for each run of calls that are folded.
fn calls(chain: &CallChain, debug: &DebugInfo) -> Vec<String> {
    let calls: Vec<&Call> = chain.calls().collect();
    let (mut lines, mut fold) = (Vec::new(), Fold::default());
    for (index, (call, is_shown)) in calls.iter().zip(worth_showing(&calls)).enumerate() {
        if index == chain.inner.len() {
            fold.calls += chain.forgotten;
        }
        if is_shown {
            lines.extend(std::mem::take(&mut fold).line(debug));
            lines.push(describe(call, debug));
        } else {
            fold.add(call.entry);
        }
    }
    lines
}

/// Picks the first and last few calls of each function. That folds mutual and irregular recursion too.
fn worth_showing(calls: &[&Call]) -> Vec<bool> {
    let mut by_function = FxHashMap::<Pc, Vec<usize>>::default();
    for (index, call) in calls.iter().enumerate() {
        by_function.entry(call.entry).or_default().push(index);
    }
    let mut picked: Vec<usize> =
        by_function.values().flat_map(|indices| ends(indices, SHOWN_INNER, SHOWN_OUTER)).collect();
    picked.sort_unstable();
    let mut is_shown = vec![false; calls.len()];
    ends(&picked, SHOWN_AT_ENDS, SHOWN_AT_ENDS).for_each(|index| is_shown[index] = true);
    is_shown
}

/// Returns the `first` and the `last` indices, or all if that would leave out just one.
fn ends(indices: &[usize], first: usize, last: usize) -> impl Iterator<Item = usize> {
    let (first, last) = if indices.len() <= first + last + 1 { (indices.len(), 0) } else { (first, last) };
    indices[..first].iter().chain(&indices[indices.len() - last..]).copied()
}

fn describe(call: &Call, debug: &DebugInfo) -> String {
    let params = debug.function(call.entry).map_or(&[][..], |function| &function.params);
    let argument = |(index, value): (usize, &i32)| match params.get(index).filter(|name| !name.is_empty()) {
        Some(name) => format!("{}={value}", short(name)),
        None => value.to_string(),
    };
    let mut arguments: Vec<String> = match debug.null_is_zero {
        true => typed_arguments(call, debug),
        false => call.arguments().iter().enumerate().map(argument).collect(),
    };
    if call.arguments().len() < call.arity {
        arguments.push("…".to_owned());
    }
    let origin = match call.tail_site {
        Some(tail) => format!("tail-called at {} after a call at {}", debug.place(tail), debug.place(call.site)),
        None => format!("called at {}", debug.place(call.site)),
    };
    format!("in {}({}), {origin}", short(&debug.function_name(call.entry)), arguments.join(", "))
}

/// Writes each of a C function's arguments whose words are known, by its type.
fn typed_arguments(call: &Call, debug: &DebugInfo) -> Vec<String> {
    let params = debug.variables(debug.origin(call.entry).scope).filter(|param| param.name != "__varargs");
    let argument = |param: &Variable| {
        let words = call.arguments().get(param.offset as usize..(param.offset + param.words) as usize)?;
        let value = value_text(debug, param.ty, words).unwrap_or("{…}".to_owned());
        Some(format!("{}={value}", short(&param.name)))
    };
    let mut arguments: Vec<String> = params.filter_map(argument).collect();
    arguments.reverse();
    arguments
}

/// A run of calls that are not shown.
#[derive(Default)]
struct Fold {
    calls: usize,
    functions: Vec<Pc>,
}

impl Fold {
    fn add(&mut self, entry: Pc) {
        self.calls += 1;
        if self.functions.len() <= NAMED_IN_FOLD && !self.functions.contains(&entry) {
            self.functions.push(entry);
        }
    }

    fn line(self, debug: &DebugInfo) -> Option<String> {
        let names: Vec<String> = self.functions.iter().map(|&entry| short(&debug.function_name(entry))).collect();
        let callees = match names.len() {
            1..=NAMED_IN_FOLD => format!(" of {}", names.join(", ")),
            _ => String::new(),
        };
        (self.calls > 0).then(|| format!("… {}{callees}", count(self.calls, "more call")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inspect::testing::Program;
    use crate::machine::Halt;

    #[track_caller]
    fn check(text: &str, has_chain: bool, expected: &[&str]) {
        let (program, mut chain) = (Program::new(text), CallChain::default());
        let (Halt::Fault(fault), _) = program.run(&[], 300_000, 3_000_000, &mut chain) else { panic!("no fault") };
        let lines = explain(fault, &program.code, &program.debug, has_chain.then_some(&chain));
        assert_eq!(lines, expected.iter().map(|line| format!("  {line}\n")).collect::<String>());
    }

    #[test]
    fn a_fault_names_its_line_and_its_callers() {
        let source = "int share(int total, int people) {\n  return total / people;\n}\n\
                      void main() {\n  share(6, 1);\n  print share(6, 0);\n}";
        let (instruction, line) = ("instruction: DIV", "t.c:2: return total / people;");
        let calls = ["in share(total=6, people=0), called at t.c:6", "in main(), called at address 1"];
        check(source, true, &[instruction, line, calls[0], calls[1]]);
        check(source, false, &[instruction, line, "help: `--baseline` gives the chain of calls"]);
    }

    #[test]
    fn a_tail_call_takes_over_its_frame() {
        let call = "in F12(8), tail-called at address 8 after a call at address 2";
        let (note, help) = (
            "note: 77 is reached, but is no instruction",
            "help: 77 is probably an instruction of the course's own; declare it in a file for `--instructions`",
        );
        let lines = ["instruction: .word 77", call, note, help];
        check("CSTI 7; CALL 1 f; STOP; f: CSTI 8; TCALL 1 1 g; g: .word 77", true, &lines);
    }

    #[test]
    fn a_return_that_faults_has_not_happened() {
        let code = "CALL 0 f; STOP; f: GETBP; CSTI 2; SUB; CSTI 99; STI; RET 0";
        check(code, true, &["instruction: RET 0", "in F4(), called at address 0"]);
    }

    #[test]
    fn deep_recursion_is_folded() {
        let call = "in F0(), called at address 0";
        let help = "help: if the program needs more memory, raise `--stack`";
        let base_case = "help: `F0` keeps calling itself; is its base case missing, or never reached?";
        let fold = "… 149995 more calls of F0";
        check(
            "f: CALL 0 f; STOP",
            true,
            &["instruction: CALL 0 0", call, call, call, fold, call, call, base_case, help],
        );
    }

    #[test]
    fn mutual_recursion_is_folded() {
        let source = "void f(int n) { g(n - 1); }\nvoid g(int n) { f(n + 0 / n); }\nvoid main() { f(50); }";
        let lines = [
            "instruction: DIV",
            "t.c:2: void g(int n) { f(n + 0 / n); }",
            "in g(n=0), called at t.c:1",
            "in f(n=1), called at t.c:2",
            "in g(n=1), called at t.c:1",
            "in f(n=2), called at t.c:2",
            "in g(n=2), called at t.c:1",
            "in f(n=3), called at t.c:2",
            "… 90 more calls of g, f",
            "in g(n=48), called at t.c:1",
            "in f(n=49), called at t.c:2",
            "in g(n=49), called at t.c:1",
            "in f(n=50), called at t.c:3",
            "in main(), called at address 1",
        ];
        check(source, true, &lines);
    }

    #[test]
    fn a_limit_right_after_a_call_blames_the_callee() {
        let program = Program::new("CSTI 1; CALL 1 f; STOP; f: CSTI 7; CSTI 8; RET 1");
        let mut chain = CallChain::default();
        let (Halt::Fault(fault), _) = program.run(&[], 100, 2, &mut chain) else { panic!("no fault") };
        let lines = explain(fault, &program.code, &program.debug, Some(&chain));
        assert!(lines.contains("note: this may be the cause: RET 1 needs depth 2"), "{lines}");
    }

    #[test]
    fn a_step_limit_names_its_option() {
        let help = "help: if the program needs more steps, raise `--max-steps`";
        check("GOTO 0", true, &["instruction: GOTO 0", help]);
    }
}
