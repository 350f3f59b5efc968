//! Writes the IR as text, in the form that `parse.rs` reads and `docs/ir.md` describes.
//!
//! The text holds everything: parsing it gives the same program again. What only helps a reader,
//! such as the source of an operation, goes into comments.

use super::{
    Access, BlockId, Call, Check, Edge, End, Extent, FrameOp, FuncId, Function, Indirect, Inst, Mode, Op, Program, Reg,
    Region, Regs, Type, TypedOp, Value, VectorOp,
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
    let Function { depth, result, entry, .. } = *function;
    let mut lines = vec![(None, format!("function {} depth {depth}{}{}", legend.name(id), returns(result), at(entry)))];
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
        Op::Typed(op, a, b) if op.types().1.is_some() => format!("{op} {a}, {b}"),
        Op::Typed(op, a, _) => format!("{op} {a}"),
        Op::Clear(access) => format!("clear {access}"),
        Op::Load(access) => format!("load {access}"),
        Op::Store(access, value) => format!("store {value}, {access}"),
        Op::Lookup(index, table) => format!("lookup {index}, {}", list(table.iter())),
        Op::Vector(op) => op.to_string(),
        Op::Print(service, value) => {
            format!("{} {value}", if *service == Service::PrintInt { "print_int" } else { "print_char" })
        }
        Op::Spend(steps) => format!("spend {steps}"),
        Op::Host(op, args, region) => {
            format!("host {}{:?}({}){}", if op.is_packed { "packed " } else { "" }, op.call, list(args), writes(region))
        }
        Op::Bulk(bulk, args, region) => format!("bulk {bulk:?}({}){}", list(args), writes(region)),
        Op::Call(call) => {
            let Call { callee, args, result, base, is_tail, exposed, writes } = &**call;
            let (keyword, name) = (if *is_tail { "tail_call" } else { "call" }, legend.name(*callee));
            let (args, result, exposed) = (list(args), returns(*result), extents(" exposed", exposed));
            format!("{keyword} {name}({args}){result} base {base}{exposed} writes {writes}")
        }
        Op::Tag { start, len, is_set } => format!("{} {start}, {len}", if *is_set { "tag" } else { "untag" }),
        Op::Require(value, range) => format!("require {value}, {range}"),
        Op::CheckStack(bp, words) => format!("check_stack {bp}, {words}"),
        Op::Frame(op) => op.to_string(),
    };
    inst.dest.map(|dest| format!("{} = ", typed(dest, regs))).unwrap_or_default() + &operation
}

/// Address 0 is left out, so that IR that is written by hand needs no addresses.
fn at(pc: Pc) -> String {
    if pc == 0 { String::new() } else { format!(" @{pc}") }
}

fn writes(region: &Region) -> String {
    if region.is_anywhere() { String::new() } else { format!(" writes {region}") }
}

fn returns(result: Type) -> String {
    if result == Type::I32 { String::new() } else { format!(" returns {result}") }
}

/// Writes an address in its brackets, with what differs from the mode of a word.
fn place(address: impl Display, mode: Mode) -> String {
    match mode {
        Mode::WORD => format!("[{address}]"),
        Mode { unit: 1, element } => format!("{}[{address}]", element.name()),
        Mode { unit, element } => format!("{}[{address} by {unit}]", element.name()),
    }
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
            Self::Typed(constant) => match (constant.ty, constant.bits()) {
                (Type::I64, bits) => write!(f, "{}_i64", bits as i64),
                (Type::F32, bits) if f32::from_bits(bits as u32).is_finite() => {
                    write!(f, "{:?}_f32", f32::from_bits(bits as u32))
                }
                (Type::F64, bits) if f64::from_bits(bits).is_finite() => write!(f, "{:?}_f64", f64::from_bits(bits)),
                (ty, bits) => write!(f, "{bits:#x}_{ty}"),
            },
        }
    }
}

impl Display for TypedOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Apply(operator) => write!(f, "{}.{}", Type::from(operator.ty), operator.kind.name()),
            Self::Join => f.write_str("i32.join"),
            Self::High => f.write_str("i64.high"),
            Self::Bitcast(ty) => write!(f, "{}.bitcast", ty.twin()),
        }
    }
}

impl Display for Indirect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let check = if self.check == Check::Speculative { " speculative" } else { "" };
        write!(f, "{}{check}{}", place(self.address, self.mode), extents(" exposed", &self.exposed))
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
            Self::Tagged(windows) => write!(f, "tagged {}", list(windows)),
            Self::Windows(windows) if windows.is_empty() => f.write_str("nothing"),
            Self::Windows(windows) => f.write_str(&list(windows)),
        }
    }
}

impl Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bp {
            Some(bp) => f.write_str(&place(format!("{bp} + {}", self.address), self.mode))?,
            None => f.write_str(&place(self.address, self.mode))?,
        }
        if self.address.constant().is_some_and(|word| *self == Self::direct(word, self.bp, self.mode)) {
            return Ok(());
        }
        let check = match self.check {
            Check::Proven => "proven",
            Check::Required => "checked",
            Check::Speculative => "speculative",
        };
        write!(f, " {check} {}{}", self.region, extents(" likely", self.likely.as_slice()))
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
            Self::Clear(slots) => write!(f, "clear_slots {slots}"),
            Self::Expose(object) => write!(f, "expose {object}"),
            Self::Hide(object) => write!(f, "hide {object}"),
            Self::Load(indirect) => write!(f, "ldi {indirect}"),
            Self::Store(indirect, value) => write!(f, "sti {value}, {indirect}"),
        }
    }
}

impl Display for VectorOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Series(first, stride) => write!(f, "vseries {first}, {stride}"),
            Self::Binary(op, a, b) => write!(f, "vlanes {} {a}, {b}", op.name()),
            Self::ByWord(op, vector, word) => write!(f, "veach {} {vector}, {word}", op.name()),
            Self::Splat(element, value) => write!(f, "vsplat {} {value}", element.name()),
            Self::Typed(element, kind, a, b) => write!(f, "vtyped {} {} {a}, {b}", element.name(), kind.name()),
            Self::Widen(element, is_upper, vector) => {
                write!(f, "vwiden {} {}{vector}", element.name(), if *is_upper { "upper " } else { "" })
            }
            Self::Narrow(element, a, b) => write!(f, "vnarrow {} {a}, {b}", element.name()),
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
