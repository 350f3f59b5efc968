//! Writes the stack and the instruction before each step, as the stock tracer does.

use super::CallChain;
use super::names::function_at;
use super::values::value_text;
use crate::code::debug::{DebugInfo, Variable};
use crate::code::{Instr, Pc};
use crate::machine::{Interrupt, Observer, State};
use crate::text::short;
use mcjit_runtime::Output;
use std::io::{self, Write};

/// Where frames are shown, an array shows at most this many elements.
const SHOWN_ELEMENTS: usize = 64;

/// Writes a line for each step into the program's own output.
pub struct Tracer<'a> {
    debug: &'a DebugInfo,
    /// The number of steps yet to pass in silence.
    silent: u64,
    /// The calls, if frames are to be shown.
    chain: Option<CallChain>,
}

/// A function's part of the stack, or that of the top level.
#[derive(Clone, Copy)]
struct Frame {
    /// The address of the first variable. A function's return address and saved bp lie just below.
    base: usize,
    end: usize,
    /// The instruction that the function is at.
    pc: Pc,
}

impl<'a> Tracer<'a> {
    /// Traces from step `from` on, counting from 0. With `frames`, it labels the words.
    pub fn new(debug: &'a DebugInfo, from: u64, frames: bool) -> Self {
        Self { debug, silent: from, chain: frames.then(CallChain::unabridged) }
    }

    fn line(&self, state: State<'_>, text: &mut Text<'_, '_>) -> io::Result<()> {
        let stack = &state.memory[..(i64::from(state.sp) + 1).clamp(0, state.memory.len() as i64) as usize];
        text.write_all(b"[ ")?;
        if let Some(chain) = &self.chain {
            frames(chain, stack.len(), state.pc)
                .into_iter()
                .rev()
                .try_for_each(|frame| self.frame(stack, frame, text))?;
        } else {
            text.words(stack)?;
        }
        let pc = state.pc;
        // The stock tracer shows `LDARGS` without its operand.
        if let Instr::LdArgsN(_) = state.instr {
            writeln!(text, "]{{{pc}: LDARGS}}")
        } else if state.instr.row().has_opcode() {
            writeln!(text, "]{{{pc}: {}}}", state.instr)
        } else {
            writeln!(text, "]{{{pc}: <unknown>}}")
        }
    }

    fn frame(&self, stack: &[i32], Frame { base, end, pc }: Frame, text: &mut Text<'_, '_>) -> io::Result<()> {
        if let [.., return_address, saved_bp] = stack[..base] {
            text.write_all(b"| ")?;
            if let Some(function) = function_at(self.debug, pc) {
                write!(text, "{}: ", short(&function.name))?;
            }
            write!(text, "ret={return_address} bp={saved_bp} ")?;
        }
        let words = &stack[base..end];
        let variables: Vec<&Variable> = self.debug.variables(self.debug.origin(pc).scope).collect();
        let mut written = 0;
        for variable in variables.into_iter().rev() {
            if variable.words == 0 {
                continue;
            }
            let (first, last) = (variable.offset as usize, variable.last_word() as usize);
            let (Some(unnamed), Some(word)) = (words.get(written..first), words.get(last)) else { break };
            text.words(unnamed)?;
            let name = short(&variable.name);
            if !self.debug.null_is_zero {
                if let Some(count) = variable.elements() {
                    text.list(&format!("{name}[{count}]"), &words[first..last])?;
                }
                write!(text, "{name}={word} ")?;
            } else if let Some(value) = value_text(self.debug, variable.ty, &words[first..=last]) {
                write!(text, "{name}={value} ")?;
            } else {
                text.list(if variable.is_literal { "literal" } else { &name }, &words[first..=last])?;
            }
            written = last + 1;
        }
        text.words(&words[written..])
    }
}

impl Observer for Tracer<'_> {
    fn before(&mut self, state: State<'_>, output: &mut Output<'_>) -> Result<(), Interrupt> {
        if let Some(chain) = &mut self.chain {
            chain.follow(state);
        }
        if self.silent > 0 {
            self.silent -= 1;
            return Ok(());
        }
        Ok(self.line(state, &mut Text(output))?)
    }
}

/// Divides a stack of `end` words among the calls, of which the innermost is at `pc` and comes first.
fn frames(chain: &CallChain, mut end: usize, mut pc: Pc) -> Vec<Frame> {
    let mut frames = Vec::new();
    for call in chain.calls() {
        let base = call.bp as usize;
        // A frame that the code has popped has no words to show.
        if (2..=end).contains(&base) {
            frames.push(Frame { base, end, pc });
            end = base - 2;
        }
        pc = call.site;
    }
    frames.push(Frame { base: 0, end, pc });
    frames
}

/// The output as something to format into.
struct Text<'a, 'sink>(&'a mut Output<'sink>);

impl Text<'_, '_> {
    /// Writes the first of the words of an array or structure.
    fn list(&mut self, name: &str, words: &[i32]) -> io::Result<()> {
        write!(self, "{name}=( ")?;
        self.words(&words[..words.len().min(SHOWN_ELEMENTS)])?;
        self.write_all(if words.len() > SHOWN_ELEMENTS { "… ) " } else { ") " }.as_bytes())
    }

    fn words(&mut self, words: &[i32]) -> io::Result<()> {
        words.iter().try_for_each(|&word| {
            self.0.push_int(word);
            self.0.flush_if_due()
        })
    }
}

impl Write for Text<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inspect::testing::Program;

    /// Traces as many steps as `expected` has lines, with the argument 6.
    #[track_caller]
    fn check(text: &str, from: u64, frames: bool, expected: &[&str]) {
        let program = Program::new(text);
        let mut tracer = Tracer::new(&program.debug, from, frames);
        let (_, trace) = program.run(&[6], 20, from + expected.len() as u64, &mut tracer);
        assert_eq!(trace, expected.join("\n") + "\n");
    }

    #[test]
    fn the_stock_format() {
        let lines = [
            "[ ]{0: LDARGS}",
            "[ 6 ]{1: CALL 1 5}",
            "[ 4 -999 6 ]{5: PRINTI}",
            "6 [ 4 -999 6 ]{6: RET 0}",
            "[ 6 ]{4: STOP}",
        ];
        check("24 19 1 5 25 22 21 0", 0, false, &lines);
        check("24 19 1 5 25 22 21 0", 3, false, &lines[3..]);
        check("100 1 101", 0, false, &["[ ]{0: LDARGS}", "[ 6 ]{2: STOP}"]);
        check("INCSP -5; .word 77", 0, false, &["[ ]{0: INCSP -5}", "[ ]{2: <unknown>}"]);
    }

    #[test]
    fn frames_are_labelled() {
        check("24 19 1 5 25 22 21 0", 3, true, &["6 [ | ret=4 bp=-999 6 ]{6: RET 0}"]);
        let source = "int g; void f(int k) { } void main(int n) { int a[2]; f(n); }";
        let line = "[ g=0 | main: ret=6 bp=-999 n=6 a[2]=( 0 0 ) a=4 | f: ret=25 bp=3 k=6 ]{7: INCSP 0}";
        check(source, 12, true, &[line]);
    }

    #[test]
    fn frames_outlast_an_overwritten_link() {
        let code = "CALL 0 f; f: CALL 0 g; g: CSTI 3; CSTI 77; STI; STOP";
        check(code, 5, true, &["[ | ret=3 bp=-999 | ret=6 bp=77 77 ]{11: STOP}"]);
    }

    #[test]
    fn a_popped_frame_is_not_shown() {
        check("CALL 0 f; f: CALL 0 g; g: INCSP -1; STOP", 3, true, &["[ | ret=3 bp=-999 6 ]{8: STOP}"]);
    }
}
