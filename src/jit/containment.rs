//! Keeps a fault in the JIT from ending the process. The interpreter can run any program, so a panic
//! while compiling becomes a refusal, which the user is told of in one note.

use super::Refusal;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Calls `compile`, and turns its panic into a refusal.
pub fn contain<T>(compile: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    let outer = IS_CONTAINED.replace(true);
    // All that a panic could leave half changed is thrown away with the refusal.
    let result = panic::catch_unwind(AssertUnwindSafe(compile));
    IS_CONTAINED.set(outer);
    result.unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Refusal::Panic(message.unwrap_or_default().lines().next().unwrap_or_default().to_owned()))
    })
}

/// Stops the report of a panic that is going to be contained. A debug build keeps it, since it holds
/// the verifier's listing. This changes the whole process, so only the command line does it.
#[cfg(feature = "cli")]
pub fn silence_contained_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if cfg!(debug_assertions) || !IS_CONTAINED.get() {
            report(info);
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_refusal_that_ends_native_code() {
        let refusal = contain::<()>(|| panic!("{} is broken\nlisting", "licm")).unwrap_err();
        assert_eq!(refusal, Refusal::Panic("licm is broken".to_owned()));
        assert!(refusal.is_failure());
    }
}
