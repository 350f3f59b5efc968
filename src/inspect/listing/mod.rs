//! Writes code as a listing, from which the reader gets the same words back.
//!
//! Each word belongs to exactly one line. All that only explains goes into comments and remarks.

mod picture;
mod remarks;
#[cfg(test)]
mod tests;

use super::names::source_line;
use crate::code::{Code, Dialect, Instr, Pc, debug::DebugInfo, flow::Flow, foreign};
use crate::text::count;
use crate::text::short;
use remarks::Remarks;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function's heading names at most this many parameters.
const SHOWN_PARAMS: usize = 8;

/// Lists `code` for a run in which `LDARGS` pushes `args` words. `with_source` adds the source lines.
pub fn listing(code: &Code, debug: &DebugInfo, args: usize, with_source: bool) -> String {
    let remarks = Flow::of(code, args).map(|flow| Remarks::new(code, &flow, debug));
    let legend = match remarks {
        Some(_) if debug.is_listing => {
            "// address: instruction     | its line | depth before it, variables | values being computed"
        }
        Some(_) => "// address: instruction     | depth before it, variables | values being computed",
        None => "// No depths are shown: too many functions share their instructions.",
    };
    let mut listing = Listing { code, debug, remarks: remarks.unwrap_or_default(), labels: Default::default() };
    let lines = listing.lines();
    listing.labels = labels(code, debug, &lines);

    let mut text = format!("{legend}\n");
    if code.dialect() != Dialect::default() {
        text += &format!(".dialect {}\n", code.dialect());
    }
    text.extend(foreign::heap_machine(code).map(|machine| format!("// Note: {machine}.\n")));
    text += &code.instructions().to_string();
    let mut quoted = None;
    for (pc, instr) in lines {
        text += &listing.heading(pc);
        let line = debug.line(pc).map(|(source, line)| (&source.name, line));
        if with_source && line.is_some() && std::mem::replace(&mut quoted, line) != line {
            text.extend(source_line(debug, pc).map(|line| format!("// {line}\n")));
        }
        text += &listing.line(pc, instr);
    }
    text
}

struct Listing<'a> {
    code: &'a Code,
    debug: &'a DebugInfo,
    remarks: Remarks,
    labels: FxHashMap<Pc, Label>,
}

struct Label {
    name: String,
    /// The number of arguments, if a function starts here.
    arity: Option<i32>,
}

impl Listing<'_> {
    /// Splits the code into lines. A word that stands alone is [`Instr::Unknown`].
    fn lines(&self) -> Vec<(Pc, Instr)> {
        let is_reached = |pc| self.remarks.is_reached(pc);
        let (mut lines, mut pc) = (Vec::new(), 0);
        while let Some(instr) = self.code.at(pc) {
            // Data must not swallow the instruction after it as an operand.
            let is_data =
                pc < self.code.start() || !is_reached(pc) && (pc + 1..pc + instr.size() as Pc).any(is_reached);
            let stands_alone = is_data || matches!(instr, Instr::Truncated(_));
            let instr = if stands_alone { Instr::Unknown(self.code.words()[pc as usize]) } else { instr };
            lines.push((pc, instr));
            pc += instr.size() as Pc;
        }
        lines
    }

    /// Returns the label at `pc`, under the name of the function that starts there.
    fn heading(&self, pc: Pc) -> String {
        let Some(Label { name, arity }) = self.labels.get(&pc) else { return String::new() };
        let title = match (self.debug.function(pc), *arity) {
            (Some(function), _) => {
                // The upper word of a wide parameter has no name.
                let mut names = function.params.iter().filter(|name| !name.is_empty());
                let mut params: Vec<_> = names.by_ref().take(SHOWN_PARAMS).map(|param| short(param)).collect();
                params.extend(names.next().map(|_| "…".to_owned()));
                format!("{}({})", short(&function.name), params.join(", "))
            }
            (None, Some(arity)) => format!("{name}, called with {}", count(arity as usize, "argument")),
            (None, None) => return format!("{name}:\n"),
        };
        format!("\n// function {title}\n{name}:\n")
    }

    fn line(&self, pc: Pc, instr: Instr) -> String {
        let Remarks { frames, problems, .. } = &self.remarks;
        let target = |to: i32| self.labels.get(&(to as Pc)).map_or_else(|| to.to_string(), |label| label.name.clone());
        let (shown, remark) = match instr {
            Instr::Unknown(entry) if pc < self.code.start() => (format!(".word {}", target(entry)), Some("the entry")),
            _ => (
                instr.map_target(target).in_full(&self.code.words()[pc as usize + 1..]),
                frames.get(&pc).map(String::as_str),
            ),
        };
        let number = self.debug.line(pc).filter(|_| self.debug.is_listing).map(|(_, line)| format!("line {line:<3}"));
        let remarks: String =
            number.as_deref().into_iter().chain(remark).map(|remark| format!(" | {remark}")).collect();
        let marks = |pc| problems.get(&pc).into_iter().flatten().map(|problem| format!("// !! {problem}\n"));
        let mut text: String = marks(pc).collect();
        let line = format!("{pc:>6}: {shown:<19}{remarks}");
        text.extend([line.trim_end(), "\n"]);
        text.extend((pc + 1..pc + instr.size() as Pc).flat_map(marks));
        text
    }
}

/// Names each line that is jumped to, called, or known as a function.
fn labels(code: &Code, debug: &DebugInfo, lines: &[(Pc, Instr)]) -> FxHashMap<Pc, Label> {
    let mut arities: FxHashMap<Pc, Option<i32>> = code.entry().map(|entry| (entry, None)).into_iter().collect();
    for (_, instr) in lines {
        if let Some(&target) = instr.target() {
            let arity = arities.entry(target as Pc).or_default();
            if let Some((m, _)) = instr.callee() {
                arity.get_or_insert(m);
            } else if let (Instr::FunPtr(_), Some(Instr::FunSig(m @ 0.., _))) = (instr, code.at(target as Pc)) {
                arity.get_or_insert(m);
            }
        }
    }
    let mut taken = FxHashSet::default();
    let label = |&(pc, _): &(Pc, Instr)| {
        // A label in quotes may hold anything, and would not read back without them.
        let is_word = |name: &&str| {
            name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || "_.'$".contains(c))
        };
        let (name, arity) = match (debug.function(pc), arities.get(&pc)) {
            (None, arity) if let Some(own) = debug.label(pc).filter(is_word) => {
                (own.to_owned(), arity.copied().flatten())
            }
            (Some(function), _) => (function.name.chars().take(64).collect(), None),
            (None, Some(&arity)) => (format!("{}{pc}", if arity.is_some() { 'F' } else { 'L' }), arity),
            (None, None) => return None,
        };
        let name = std::iter::successors(Some(name), |name| Some(format!("{name}.{pc}")))
            .find(|name: &String| taken.insert(name.clone()))?;
        Some((pc, Label { name, arity }))
    };
    lines.iter().filter_map(label).collect()
}
