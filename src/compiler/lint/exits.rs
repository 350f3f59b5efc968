//! Withdraws the warning that a function can end without a value, where each path to its end calls a
//! helper that never returns. The helper may be defined later, so this waits until all files are checked.

use super::{Lints, is_never};
use crate::code::symbolic::Label;
use crate::compiler::tree::{E, FuncId, Kind, Program, Stmt, StmtKind};
use crate::compiler::with_stack;
use crate::diagnostic::{Diagnostic, Report};
use rustc_hash::{FxHashMap, FxHashSet};

/// A body is read again whenever a jump back reaches a new label, but at most this often.
const MAX_PASSES: usize = 32;

/// How the body of a function can be left.
#[derive(Clone, Copy)]
struct Endings {
    by_return: bool,
    at_end: bool,
}

const UNKNOWN: Endings = Endings { by_return: true, at_end: true };

struct Finder<'a, 'p> {
    program: &'p Program<'a>,
    endings: FxHashMap<FuncId, Endings>,
}

/// What has been reached in one body.
#[derive(Default)]
struct Reached {
    labels: FxHashSet<Label>,
    has_return: bool,
}

impl<'a> Finder<'a, '_> {
    fn endings(&mut self, id: FuncId) -> Endings {
        if let Some(&known) = self.endings.get(&id) {
            return known;
        }
        let function = &self.program.functions[id];
        let Some(body) = &function.body else {
            return Endings {
                by_return: !matches!(function.name, "exit" | "abort" | "_Exit" | "longjmp"),
                at_end: false,
            };
        };
        // A recursive call is taken to return.
        self.endings.insert(id, UNKNOWN);
        let mut reached = Reached::default();
        for _ in 0..MAX_PASSES {
            let labels = reached.labels.len();
            let at_end = self.goes_on(&body.code, true, &mut reached);
            if reached.labels.len() == labels {
                self.endings.insert(id, Endings { by_return: reached.has_return, at_end });
                break;
            }
        }
        self.endings[&id]
    }

    /// Tells whether the code after `stmt` is reached through it. `is_reached` says so of the code before it.
    fn goes_on(&mut self, stmt: &Stmt<'a>, is_reached: bool, reached: &mut Reached) -> bool {
        with_stack(|| match stmt.kind {
            StmtKind::Expr(expr) | StmtKind::Declare(_, Some(expr)) => is_reached && self.has_value(expr),
            StmtKind::Declare(_, None) | StmtKind::Acquire(_) => is_reached,
            StmtKind::Sequence(items) | StmtKind::Block(items) => {
                items.iter().fold(is_reached, |is_reached, item| self.goes_on(item, is_reached, reached))
            }
            StmtKind::If(test, yes, no) => {
                let after_yes = self.goes_on(yes, is_reached && !is_never(test, true), reached);
                self.goes_on(no, is_reached && !is_never(test, false), reached) || after_yes
            }
            StmtKind::Label(label) => is_reached || reached.labels.contains(&label),
            StmtKind::Goto(_, label) => {
                reached.labels.extend(is_reached.then_some(label));
                false
            }
            StmtKind::Branch(test, label) => {
                reached.labels.extend((is_reached && !is_never(test, true)).then_some(label));
                is_reached && !is_never(test, false)
            }
            StmtKind::Switch { cases, default, .. } => {
                reached.labels.extend(cases.iter().map(|case| case.label).chain([default]).filter(|_| is_reached));
                false
            }
            StmtKind::Return(value) => {
                reached.has_return |= is_reached && value.is_none_or(|value| self.has_value(value));
                false
            }
        })
    }

    /// Tells whether the evaluation of `expr` can end.
    fn has_value(&mut self, expr: E<'a>) -> bool {
        with_stack(|| match expr.kind {
            Kind::Call(id, _) => {
                matches!(self.endings(id), Endings { by_return: true, .. } | Endings { at_end: true, .. })
            }
            Kind::Then(first, second) => self.has_value(first) && self.has_value(second),
            _ => true,
        })
    }
}

impl Lints {
    /// Notes the warning that the function `id` can end without a value.
    pub fn note_open_end(&mut self, id: FuncId, warning: Diagnostic) {
        self.open_ends.push((id, warning));
    }

    pub(super) fn report_open_ends(&mut self, program: &Program<'_>, report: &mut Report) {
        let mut finder = Finder { program, endings: FxHashMap::default() };
        for (id, warning) in std::mem::take(&mut self.open_ends) {
            if finder.endings(id).at_end {
                report.add(Box::new(warning));
            }
        }
    }
}
