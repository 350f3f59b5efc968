//! Writes the IR as text, in the form that `parse.rs` reads and `docs/ir.md` describes.
//!
//! The text holds everything: parsing it gives the same program again. What only helps a reader,
//! such as the source of an operation, goes into comments.

use super::{
    Access, BlockId, Call, Check, Edge, End, Extent, FrameOp, FuncId, Function, Inst, Op, Program, Reg, Region, Regs,
    Value, VectorOp,
};
use crate::code::Pc;
use mcjit_runtime::native::Service;
use std::fmt::{self, Display};

/// The column in which a line's address starts.
const ADDRESS_COLUMN: usize = 48;

/// What is known about the source of a program.
pub trait Legend {
    /// Returns a name for the function that no other has.
    fn name(&self, function: FuncId) -> String {
        function.to_string()
    }

    /// Says where the stack instruction at `pc` came from.
    fn source(&self, _pc: Pc) -> Option<String> {
        None
    }
}

/// Knows nothing, and calls the functions `f0`, `f1` and so on.
pub struct Anonymous;

impl Legend for Anonymous {}

/// A line of a function's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Label(BlockId),
    Inst(BlockId, usize),
    End(BlockId),
}

/// Writes what a program has besides its functions.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only dumps and tests print a whole program"))]
pub fn preamble(program: &Program) -> String {
    let Program { globals, data, .. } = program;
    let mut text = String::new();
    if globals.words > 0 {
        text += &format!("globals {}{}\n", globals.words, extents(" arrays", &globals.arrays));
    }
    for run in data.chunk_by(|a, b| a.0.checked_add(1) == Some(b.0)).flat_map(|run| run.chunks(16)) {
        text += &format!("data {} = {}\n", run[0].0, list(run.iter().map(|&(_, word)| word)));
    }
    if text.is_empty() { text } else { text + "\n" }
}

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only dumps and tests print a whole program"))]
pub fn function(id: FuncId, function: &Function, legend: &dyn Legend) -> String {
    lines(id, function, legend).into_iter().map(|(_, line)| line + "\n").collect()
}

/// Returns the lines of a function's text, each with its place unless it is the heading.
pub fn lines(id: FuncId, function: &Function, legend: &dyn Legend) -> Vec<(Option<Place>, String)> {
    let mut lines =
        vec![(None, format!("function {} depth {}{}", legend.name(id), function.depth, at(function.entry)))];
    for (id, block) in &function.blocks {
        let mut last_source = None;
        let mut located = |text: String, pc: Pc| {
            let source = legend.source(pc);
            let is_new = std::mem::replace(&mut last_source, source.clone()) != source;
            let comment = source.filter(|_| is_new).map(|source| format!("; {source}")).unwrap_or_default();
            format!("    {text:<ADDRESS_COLUMN$}{:<7} {comment}", at(pc)).trim_end().to_owned()
        };
        let params: Vec<String> = block.params.iter().map(|&param| typed(param, &function.regs)).collect();
        lines.push((Some(Place::Label(id)), format!("{id}{}:", in_brackets(&params))));
        for (index, inst) in block.insts.iter().enumerate() {
            lines.push((Some(Place::Inst(id, index)), located(instruction(inst, &function.regs, legend), inst.pc)));
        }
        lines.push((Some(Place::End(id)), located(block.end.to_string(), block.pc)));
    }
    lines
}

/// Writes the definition of a register.
fn typed(reg: Reg, regs: &Regs) -> String {
    format!("{reg}: {}", regs.type_of(Value::Reg(reg)))
}

fn instruction(inst: &Inst, regs: &Regs, legend: &dyn Legend) -> String {
    let operation = match &inst.op {
        Op::Copy(value) => format!("copy {value}"),
        Op::Binary(op, a, b) => format!("{} {a}, {b}", op.name()),
        Op::Select(test, yes, no) => format!("select {test}, {yes}, {no}"),
        Op::Divide { op, dividend, divisor, is_safe } => {
            format!("{} {dividend}, {divisor} {}", op.name(), if *is_safe { "proven" } else { "checked" })
        }
        Op::Load(access) => format!("load {access}"),
        Op::Store(access, value) => format!("store {value}, {access}"),
        Op::Lookup(index, table) => format!("lookup {index}, {}", list(table.iter())),
        Op::Vector(op) => op.to_string(),
        Op::Print(service, value) => {
            format!("{} {value}", if *service == Service::PrintInt { "print_int" } else { "print_char" })
        }
        Op::Spend(steps) => format!("spend {steps}"),
        Op::Host(op, args) => {
            format!("host {}{:?}({})", if op.is_packed { "packed " } else { "" }, op.call, list(args))
        }
        Op::Call(call) => {
            let Call { callee, args, base, is_tail, exposed, writes } = &**call;
            let (keyword, name) = (if *is_tail { "tail_call" } else { "call" }, legend.name(*callee));
            format!("{keyword} {name}({}) base {base}{} writes {writes}", list(args), extents(" exposed", exposed))
        }
        Op::Tag { start, len, is_set } => format!("{} {start}, {len}", if *is_set { "tag" } else { "untag" }),
        Op::CheckStack(bp, words) => format!("check_stack {bp}, {words}"),
        Op::Frame(op) => op.to_string(),
    };
    inst.dest.map(|dest| format!("{} = ", typed(dest, regs))).unwrap_or_default() + &operation
}

/// Address 0 is left out, so that IR that is written by hand needs no addresses.
fn at(pc: Pc) -> String {
    if pc == 0 { String::new() } else { format!(" @{pc}") }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn in_brackets(items: &[impl Display]) -> String {
    if items.is_empty() { String::new() } else { format!("({})", list(items)) }
}

fn extents(keyword: &str, extents: &[Extent]) -> String {
    if extents.is_empty() { String::new() } else { format!("{keyword} {}", list(extents)) }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reg(reg) => reg.fmt(f),
            Self::Const(constant) => constant.fmt(f),
        }
    }
}

impl Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.end == i32::MAX { write!(f, "{}..end", self.start) } else { write!(f, "{}..{}", self.start, self.end) }
    }
}

impl Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Anywhere => f.write_str("anywhere"),
            Self::Windows(windows) if windows.is_empty() => f.write_str("nothing"),
            Self::Windows(windows) => f.write_str(&list(windows)),
        }
    }
}

impl Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bp {
            Some(bp) => write!(f, "[{bp} + {}]", self.address)?,
            None => write!(f, "[{}]", self.address)?,
        }
        if self.address.constant().is_some_and(|word| *self == Self::direct(word, self.bp)) {
            return Ok(());
        }
        let check = match self.check {
            Check::Proven => "proven",
            Check::Required => "checked",
            Check::Speculative => "speculative",
        };
        write!(f, " {check} {}", self.region)
    }
}

impl Display for FrameOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Address { slot, object } => write!(f, "slot_address {slot} of {object}"),
            Self::GlobalAddress { address, object } => write!(f, "global_address {address} of {object}"),
            Self::Read(slot) => write!(f, "read {slot}"),
            Self::Write(slot, value) => write!(f, "write {value}, {slot}"),
            Self::Spill(slot, value) => write!(f, "spill {value}, {slot}"),
            Self::Expose(object) => write!(f, "expose {object}"),
            Self::Hide(object) => write!(f, "hide {object}"),
            Self::Load(address, exposed) => write!(f, "ldi [{address}]{}", extents(" exposed", exposed)),
            Self::Store(address, value, exposed) => {
                write!(f, "sti {value}, [{address}]{}", extents(" exposed", exposed))
            }
        }
    }
}

impl Display for VectorOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Series(first, stride) => write!(f, "vseries {first}, {stride}"),
            Self::Binary(op, a, b) => write!(f, "vlanes {} {a}, {b}", op.name()),
            Self::ByWord(op, vector, word) => write!(f, "veach {} {vector}, {word}", op.name()),
            Self::Select(mask, yes, no) => write!(f, "vselect {mask}, {yes}, {no}"),
            Self::Reverse(vector) => write!(f, "vreverse {vector}"),
            Self::Any(mask) => write!(f, "vany {mask}"),
            Self::Reduce(op, vector) => write!(f, "vreduce {} {vector}", op.name()),
            Self::Load(access) => write!(f, "vload {access}"),
            Self::Store(access, vector) => write!(f, "vstore {vector}, {access}"),
        }
    }
}

impl Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.to, in_brackets(&self.args))
    }
}

impl Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Jump(edge) => write!(f, "jump {edge}"),
            Self::Branch(test, [yes, no]) => write!(f, "branch {test}, {yes}, {no}"),
            Self::Switch(index, switch) => {
                write!(f, "switch {index}, {}", list(switch.entries().iter().map(|&place| &self.edges()[place])))
            }
            Self::Return(result) => write!(f, "return {result}"),
            Self::Leave(exit, word) => write!(f, "leave {exit:?}, {word}"),
        }
    }
}
