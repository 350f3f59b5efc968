//! The mistakes that the checker finds, and their messages.

use super::shadow::Array;
use crate::code::{Pc, debug::DebugInfo};
use crate::inspect::CallChain;
use crate::inspect::names::{in_library, short, source_line, variable_at, word_name};
use crate::interp::State;
use crate::text::count;
use rustc_hash::FxHashSet;
use std::mem::{Discriminant, discriminant};

/// The library never calls deeper than this.
const LIBRARY_DEPTH: usize = 64;

#[derive(Clone, Copy)]
pub enum Finding {
    /// A read of the unset word at this address.
    Unset(i32),
    /// A use of the unset word that was read at this place.
    CopyOfUnset(Pc),
    /// A use of what the `RET` at this place returned.
    Junk(Pc),
    Index(Array, i32),
    /// An access to a block of the heap that was freed, at this place if that is still known.
    Freed(Option<Pc>),
    /// Arithmetic on a `long`, with its exact result.
    LongOverflow(i64),
    /// An access at this address.
    AboveSp(i32),
    /// An access at this offset from null.
    Null(i32),
    /// A store to the return address or saved bp at this address.
    Link(&'static str, i32),
}

/// The messages so far: one for each kind of mistake at each place.
pub struct Findings<'a> {
    debug: &'a DebugInfo,
    /// The calls in progress, by which a mistake in the library is traced to the user's code.
    pub chain: CallChain,
    seen: FxHashSet<(Pc, Discriminant<Finding>)>,
    pub messages: Vec<String>,
}

impl<'a> Findings<'a> {
    pub fn new(debug: &'a DebugInfo) -> Self {
        Self { debug, chain: CallChain::unabridged(), seen: FxHashSet::default(), messages: Vec::new() }
    }

    #[cold]
    pub fn add(&mut self, finding: Finding, state: &State<'_>) {
        let pc = if let Finding::CopyOfUnset(read) = finding { read } else { state.pc };
        let caller = if in_library(self.debug, pc) { self.library_caller(state) } else { None };
        if self.seen.insert((caller.unwrap_or(pc), discriminant(&finding))) {
            let (kind, detail) = self.describe(finding, state);
            let mut lines = vec![format!("check: {kind} at address {pc}: {detail}")];
            lines.extend(source_line(self.debug, pc));
            lines.extend(caller.and_then(|call| source_line(self.debug, call)).map(|line| format!("called at {line}")));
            self.messages.push(lines.join("\n  "));
        }
    }

    /// Returns the user's call of the library function that is running. The mistake is to be found there.
    pub fn library_caller(&self, state: &State<'_>) -> Option<Pc> {
        let places = std::iter::once(state.pc).chain(self.chain.calls().map(|call| call.site));
        places.take(LIBRARY_DEPTH).find(|&pc| !in_library(self.debug, pc))
    }

    fn describe(&self, finding: Finding, state: &State<'_>) -> (&'static str, String) {
        let debug = self.debug;
        // The variables that the instruction can name, and where `address` lies among them.
        let scopes = |address: i32| {
            [(debug.origin(state.pc).scope, address.wrapping_sub(state.bp)), (debug.globals, address)].into_iter()
        };
        match finding {
            Finding::Unset(address) => {
                let name = scopes(address).find_map(|(scope, offset)| word_name(debug, scope, offset));
                let name = name.map_or_else(|| format!("word {address}"), |name| format!("`{name}`"));
                ("uninitialised read", format!("{name} has not been written since it was allocated"))
            }
            Finding::CopyOfUnset(_) => {
                let user = debug.place(self.library_caller(state).unwrap_or(state.pc));
                ("uninitialised read", format!("the word has not been written, and its value is used at {user}"))
            }
            Finding::Junk(exit) => {
                ("use of a junk result", format!("the function returned no value at {}", debug.place(exit)))
            }
            Finding::Index(Array { start, len, .. }, index) => {
                let name = scopes(start).find_map(|(scope, offset)| {
                    variable_at(debug, scope, offset)
                        .filter(|found| (found.offset, found.elements) == (offset, Some(len)))
                });
                let name = name.map_or("an array".to_owned(), |array| format!("the array `{}`", short(&array.name)));
                ("index out of bounds", format!("{index} is outside {name} of {}", count(len as usize, "word")))
            }
            Finding::Freed(Some(call)) => ("use after free", format!("the block was freed at {}", debug.place(call))),
            Finding::Freed(None) => ("use after free", "the block was freed, and `malloc` has reused it".to_owned()),
            Finding::LongOverflow(exact) => {
                ("overflow of a long", format!("{exact} does not fit in the 32 bits that `long` has here"))
            }
            Finding::AboveSp(address) => ("access above sp", format!("word {address} is not allocated")),
            Finding::Null(0) => ("access through null", "the pointer is null".to_owned()),
            Finding::Null(offset) => ("access through null", format!("the pointer is null plus {offset}")),
            Finding::Link(role, address) => ("store to a frame's link", format!("word {address} is a {role}")),
        }
    }
}
