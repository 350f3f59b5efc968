//! The stages of `compile --emit` that show the JIT's work, tied to the source where there is some.

use super::args::{Compile, Emit};
use crate::code::{Pc, debug::DebugInfo};
use crate::jit::{self, Detail, NativeFunction, Refusal, Symbols};
use crate::text::excerpt;
use crate::{Error, Program, engine};

pub fn show(program: &Program, emit: Emit, flags: &Compile) -> Result<String, Error> {
    let (args, options) = (vec![0; program.code.arguments_used().min(1 << 16)], flags.passes.options());
    let job = engine::job(&program.code, &args, &options);
    let refused = |reason: Refusal| Error::system(format!("there is no native code, because {reason}"));
    let (preamble, functions) = if let Emit::Ir | Emit::Passes = emit {
        let detail = if emit == Emit::Ir { Detail::Optimised } else { Detail::EachPass };
        let dump = jit::dump(&job, detail, &program.debug).map_err(refused)?;
        (dump.preamble, dump.functions)
    } else {
        let functions = jit::describe(&job).map_err(refused)?;
        (
            String::new(),
            functions.iter().enumerate().map(|(index, native)| annotated(program, index, native, emit)).collect(),
        )
    };
    let Some(wanted) = &flags.function else {
        return Ok(functions.into_iter().fold(preamble, |text, (_, function)| text + &function));
    };
    // Functions that share a name are told apart by what follows a dot.
    let is_wanted = |name: &str| name == wanted || name.split('.').next() == Some(wanted);
    let text: String = functions.iter().filter(|(name, _)| is_wanted(name)).map(|(_, text)| text.as_str()).collect();
    if text.is_empty() { Err(no_such_function(program, wanted, &functions)) } else { Ok(text) }
}

fn no_such_function(program: &Program, wanted: &str, functions: &[(String, String)]) -> Error {
    let names = functions.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    let cause = match program.debug.functions.iter().any(|function| function.name == wanted) {
        true => ": it is never called, or inlined everywhere, which `--disable-pass inlining` prevents",
        false => "",
    };
    Error::usage(format!("the JIT makes no function `{wanted}`{cause}; it makes {names}"))
}

/// Returns a function's name, and its lines with the stack instructions that they came from.
fn annotated(program: &Program, index: usize, function: &NativeFunction, emit: Emit) -> (String, String) {
    let name = if index == 0 { jit::TOP_LEVEL_NAME.to_owned() } else { program.debug.function_name(function.entry) };
    let mut text = format!("; {}, at address {}\n", if index == 0 { "the top level" } else { &name }, function.entry);
    let mut last = None;
    for (pc, line) in if emit == Emit::Clif { &function.clif } else { &function.machine } {
        match pc.filter(|_| std::mem::replace(&mut last, *pc) != *pc).and_then(|pc| Some((pc, program.code.at(pc)?))) {
            Some((pc, instr)) => {
                let place = program.debug.line(pc).map(|_| format!("  {}", program.debug.place(pc)));
                text += &format!("{line:<52} ; {pc}: {instr}{}\n", place.unwrap_or_default());
            }
            None => text += &format!("{line}\n"),
        }
    }
    (name, text + "\n")
}

impl Symbols for DebugInfo {
    fn function(&self, entry: Pc) -> String {
        self.function_name(entry)
    }

    /// Gives the line, and the expression or statement on it.
    fn source(&self, pc: Pc) -> Option<String> {
        let (text, (source, line)) = (self.expression(pc)?, self.line(pc)?);
        let file = source.name.rsplit(['/', '\\']).next().unwrap_or_default();
        Some(format!("{file}:{line}: {}", excerpt(text)))
    }
}
