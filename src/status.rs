//! The exit statuses, and what is said about a run that ends badly. The command and the playground share them.

use crate::diagnostic::Kind;
use crate::inspect::{ABORTED, CallChain, explain, explain_abort};
use crate::{Ending, Error, Program};

pub const BAD_FILE: u8 = 1;
pub const WRONG_USAGE: u8 = 2;
pub const FAULT: u8 = 3;

pub fn of_error(error: &Error) -> u8 {
    if error.first().kind == Kind::Usage { WRONG_USAGE } else { BAD_FILE }
}

/// Explains a bad ending through `say`, and returns the exit status. C source exits with the low byte of its result.
pub fn of_ending(ending: Ending, program: &Program, chain: impl FnOnce() -> Option<CallChain>, say: fn(&str)) -> u8 {
    match ending {
        Ending::Fault(fault) => {
            // Finding the calls takes a second run, which the first line does not wait for.
            say(&format!("error: {fault}\n"));
            say(&explain(fault, &program.code, &program.debug, chain().as_ref()));
            FAULT
        }
        Ending::Stop(Some(top)) if program.language.is_some_and(|language| language.is_hosted()) => {
            if top == ABORTED {
                abort(program, chain().as_ref(), say);
            }
            top as u8
        }
        Ending::Stop(_) => 0,
    }
}

/// Stock code has only one output, so the program cannot say this itself.
fn abort(program: &Program, chain: Option<&CallChain>, say: fn(&str)) {
    match chain.map(|chain| explain_abort(&program.debug, chain)) {
        Some(Some(place)) => say(&format!("note: the program aborted\n{place}")),
        Some(None) => {}
        None => say(&format!("note: status {ABORTED} is that of `abort` and `assert`; `--baseline` gives the place\n")),
    }
}
