//! Draws the frame at each instruction by running the code on names: `n res tmp | @tmp n-1`.
//!
//! Variables stand left of the bar, and values being computed right of it. Only the top few of
//! either are kept, so a picture costs the same in any frame. `^` is the upper word of a wide value.

use crate::code::debug::{DebugInfo, TypeId, VariableId};
use crate::code::flow::{Function, Node, NodeId};
use crate::code::{Effect, Instr, Pc};
use crate::inspect::names::{variable_at, word_name};
use crate::inspect::values::{float_text, path_to};
use crate::text::short;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use mcjit_runtime::operator::{Kind, Operator, Scalar};

const SHOWN_VARIABLES: usize = 8;
const SHOWN_VALUES: usize = 6;
/// A longer expression is shown as `(…)`.
const LONGEST_VALUE: usize = 32;

#[derive(Clone)]
enum Value {
    Const(i32),
    /// The address of this word of the frame.
    Address(i32),
    Atom(String),
    /// An expression that needs brackets inside another.
    Compound(String),
    /// The text of the first plus that of the second, which is an element if it is read.
    Sum(String, String),
    /// A pointer to the variable of this name, with its type if that is known, plus so many bytes.
    Pointer(String, Option<TypeId>, i32),
    /// The upper word of the wide value below it.
    Upper,
}

#[derive(Clone)]
struct Frame {
    /// The number of words that go by the name of their place.
    settled: i32,
    /// The words above those.
    values: Vec<Value>,
}

/// The names that hold at one instruction.
struct Painter<'a> {
    debug: &'a DebugInfo,
    scope: Option<VariableId>,
    top_level: bool,
}

/// Returns for each node of `function` the picture of the frame that it finds.
pub fn pictures(function: &Function, top_level: bool, debug: &DebugInfo) -> Vec<String> {
    let nodes = &function.nodes;
    let (mut ways_in, mut starts_loop) = (SecondaryMap::<_, u32>::new(), SecondaryMap::<_, bool>::new());
    for node in nodes.values() {
        for next in node.successors() {
            ways_in[next] += 1;
            starts_loop[next] |= nodes[next].pc <= node.pc;
        }
    }
    // A node's parent comes before it, so the frame that the parent leaves is known by then.
    let mut left: PrimaryMap<NodeId, Frame> = PrimaryMap::with_capacity(nodes.len());
    let picture = |(id, node): (NodeId, &Node)| {
        let painter = Painter { debug, scope: debug.origin(node.pc).scope, top_level };
        let inherited = node.parent.map(|parent| &left[parent]).filter(|frame| frame.depth() == node.depth);
        let mut frame = inherited.cloned().unwrap_or(Frame { settled: node.depth, values: Vec::new() });
        // Where paths meet, values depend on the path. Within a compiled expression only the top one does.
        if ways_in[id] > 1 && (starts_loop[id] || !debug.has_source()) {
            frame.settle(node.depth);
        } else if let (2.., Some(top)) = (ways_in[id], frame.values.iter_mut().rfind(|value| !value.is_upper())) {
            *top = Value::Atom("?".to_owned());
        }
        frame.settle(debug.variables(painter.scope).next().map_or(0, |latest| latest.last_word() + 1));
        frame.settle(node.depth - SHOWN_VALUES as i32);
        let picture = painter.draw(&frame);
        painter.step(&mut frame, node.instr);
        left.push(frame);
        picture
    };
    nodes.iter().map(picture).collect()
}

impl Value {
    fn is_upper(&self) -> bool {
        matches!(self, Self::Upper)
    }

    /// Returns the value as so many words.
    fn in_words(self, words: i64) -> Vec<Self> {
        [self, Self::Upper].into_iter().take(words as usize).collect()
    }
}

impl Frame {
    fn depth(&self) -> i32 {
        self.settled + self.values.len() as i32
    }

    /// Forgets the values of the lowest `words` words.
    fn settle(&mut self, words: i32) {
        let settled = words.clamp(self.settled, self.depth());
        self.values.drain(..(settled - self.settled) as usize);
        self.settled = settled;
    }

    fn resize(&mut self, depth: i32) {
        if (self.settled..=self.depth()).contains(&depth) {
            self.values.truncate((depth - self.settled) as usize);
        } else {
            *self = Self { settled: depth, values: Vec::new() };
        }
    }
}

impl Painter<'_> {
    /// Does `instr` to a frame that holds its operands.
    fn step(&self, frame: &mut Frame, instr: Instr) {
        let (depth, (taken, left)) = (frame.depth(), instr.stack_effect(0));
        let results = match instr.effect() {
            Effect::Constant(value) => vec![Value::Const(value)],
            Effect::BasePointer if self.top_level => vec![Value::Atom("bp".to_owned())],
            Effect::BasePointer => vec![Value::Address(0)],
            Effect::StackPointer => vec![Value::Address(depth - 1)],
            Effect::Compute(operator) | Effect::Divide(operator) => {
                let operands = self.pop_many(frame, taken);
                vec![self.computed(instr, operator, &operands); left as usize]
            }
            Effect::Rearrange(sources) => {
                // Words that stay in their places keep their names.
                let kept = instr.words_kept() as usize;
                let operands = self.pop_many(&mut frame.clone(), taken);
                frame.resize(depth - taken as i32 + kept as i32);
                sources[kept..].iter().map(|&source| operands[source].clone()).collect()
            }
            Effect::Load => vec![Value::Atom(self.pointee(self.pop_address(frame)))],
            Effect::Store => {
                let value = self.pop(frame);
                self.pop_address(frame);
                vec![value]
            }
            Effect::Call { arity } | Effect::CallPointer { arity, .. } => {
                let name = match instr.target() {
                    Some(&entry) => short(&self.debug.function_name(entry as Pc)),
                    None => self.operand(&self.pop(frame)),
                };
                let arguments = self.pop_many(frame, i64::from(arity).min(SHOWN_VALUES as i64));
                frame.resize(depth - taken as i32);
                let arguments = self.list(&arguments);
                let fits = arity <= SHOWN_VALUES as i32 && name.len() + arguments.len() + 2 <= LONGEST_VALUE;
                Value::Atom(format!("{name}({})", if fits { &arguments } else { "…" })).in_words(left)
            }
            Effect::FunctionPointer => {
                vec![Value::Atom(
                    instr.target().map_or(String::new(), |&entry| short(&self.debug.function_name(entry as Pc))),
                )]
            }
            Effect::BytePointer { .. } => vec![self.pointer_to(self.pop_address(frame))],
            Effect::LoadBytes(width) => Value::Atom(self.bytes_at(self.pop(frame), width.bytes())).in_words(left),
            Effect::StoreBytes(_) => {
                let value = self.pop_many(frame, left);
                self.pop(frame);
                value
            }
            Effect::Operate(operator) => {
                let words = self.pop_many(frame, taken);
                self.operated(operator, &words).in_words(left)
            }
            Effect::Bulk(bulk) => {
                let operands = self.pop_many(frame, taken);
                vec![Value::Atom(format!("{}({})", instr.operand_names()[bulk as usize], self.list(&operands)))]
            }
            Effect::Host(call) => {
                frame.resize(depth - taken as i32);
                vec![Value::Atom(format!("host{}(…)", call.number()))]
            }
            Effect::Declared if taken.max(left) <= SHOWN_VALUES as i64 => {
                let operands = self.pop_many(frame, taken);
                let result =
                    if left == 1 { self.computed(instr, None, &operands) } else { Value::Atom("?".to_owned()) };
                vec![result; left as usize]
            }
            Effect::Declared => {
                *frame = Frame {
                    settled: (i64::from(depth) - taken + left).min(i32::MAX.into()) as i32,
                    values: Vec::new(),
                };
                return;
            }
            Effect::Allocate(_) | Effect::Branch { .. } | Effect::Print => {
                return frame.resize(depth.saturating_add((left - taken) as i32));
            }
            Effect::Jump | Effect::Signature { .. } | Effect::TailCall { .. } | Effect::Return { .. } => return,
            Effect::Arguments(_) | Effect::Stop | Effect::Invalid => return,
        };
        for result in results {
            let is_short = self.text(&result).chars().count() <= LONGEST_VALUE;
            frame.values.push(if is_short { result } else { Value::Atom("(…)".to_owned()) });
        }
    }

    /// Returns the top `count` values, the lowest first.
    fn pop_many(&self, frame: &mut Frame, count: i64) -> Vec<Value> {
        let mut values: Vec<_> = (0..count).map(|_| self.pop(frame)).collect();
        values.reverse();
        values
    }

    fn top(&self, frame: &Frame) -> Value {
        frame.values.last().cloned().unwrap_or_else(|| Value::Atom(self.name(frame.settled - 1)))
    }

    fn pop(&self, frame: &mut Frame) -> Value {
        let top = self.top(frame);
        frame.resize(frame.depth() - 1);
        top
    }

    /// A word that is reached through its address is a variable from then on.
    fn pop_address(&self, frame: &mut Frame) -> Value {
        let address = self.pop(frame);
        match address {
            Value::Address(slot) => frame.settle(slot.saturating_add(1)),
            Value::Const(slot) if self.top_level => frame.settle(slot.saturating_add(1)),
            _ => {}
        }
        address
    }

    fn computed(&self, instr: Instr, operator: Option<&str>, operands: &[Value]) -> Value {
        match (operator, operands) {
            (Some("+"), &[Value::Address(slot), Value::Const(by)]) => Value::Address(slot.wrapping_add(by)),
            (Some("-"), &[Value::Address(slot), Value::Const(by)]) => Value::Address(slot.wrapping_sub(by)),
            (Some("+"), [Value::Pointer(name, ty, offset), Value::Const(by)]) => {
                Value::Pointer(name.clone(), *ty, offset.wrapping_add(*by))
            }
            (Some("+"), [left, right]) => Value::Sum(self.operand(left), self.operand(right)),
            (Some(infix), [left, right]) => {
                Value::Compound(format!("{}{infix}{}", self.operand(left), self.operand(right)))
            }
            (Some(prefix), [operand]) => Value::Atom(format!("{prefix}{}", self.operand(operand))),
            _ => Value::Atom(format!("{}({})", instr.mnemonic().to_lowercase(), self.list(operands))),
        }
    }

    /// Applies an operator of C to the words of its operands.
    fn operated(&self, operator: Operator, words: &[Value]) -> Value {
        let (a, b) = words.split_at(operator.ty.words() as usize);
        let mut operands = vec![self.scalar(operator.ty, a)];
        operands.extend(operator.signature().second.map(|ty| self.scalar(ty, b)));
        match (symbol(operator.kind), &operands[..]) {
            (Some(infix), [a, b]) => Value::Compound(format!("{}{infix}{}", self.operand(a), self.operand(b))),
            (Some(prefix), [a]) => Value::Atom(format!("{prefix}{}", self.operand(a))),
            _ => Value::Atom(format!("{}({})", operator.kind.name(), self.list(&operands))),
        }
    }

    /// Returns the value of a type that has these words. Only here is it known what a constant's bits mean.
    fn scalar(&self, ty: Scalar, words: &[Value]) -> Value {
        let bits = match *words {
            [Value::Const(word)] => u64::from(word as u32),
            [Value::Const(low), Value::Const(high)] => u64::from(low as u32) | u64::from(high as u32) << 32,
            [ref value] | [ref value, Value::Upper] => return value.clone(),
            _ => return Value::Atom(format!("({})", self.list(words))),
        };
        let text = match ty {
            Scalar::I32 => (bits as i32).to_string(),
            Scalar::I64 => (bits as i64).to_string(),
            Scalar::F32 => float_text(f32::from_bits(bits as u32)),
            Scalar::F64 => float_text(f64::from_bits(bits)),
        };
        if text.starts_with('-') { Value::Compound(text) } else { Value::Atom(text) }
    }

    /// Returns the pointer that `BYTEPTR` makes of an address.
    fn pointer_to(&self, address: Value) -> Value {
        let (scope, offset, name) = match address {
            Value::Address(slot) => (self.scope, slot, self.name(slot)),
            Value::Const(address @ 0..) => (self.debug.globals, address, self.global(address)),
            _ => return Value::Compound(format!("4*{}", self.operand(&address))),
        };
        match variable_at(self.debug, scope, offset).filter(|variable| variable.offset == offset) {
            Some(literal) if literal.is_literal => Value::Atom("\"…\"".to_owned()),
            Some(variable) => Value::Pointer(short(&variable.name), Some(variable.ty), 0),
            None => Value::Pointer(name, None, 0),
        }
    }

    /// Names the `bytes` bytes at a pointer.
    fn bytes_at(&self, pointer: Value, bytes: u32) -> String {
        match pointer {
            Value::Pointer(name, Some(ty), offset @ 0..) => name + &path_to(self.debug, ty, offset as u32, bytes),
            Value::Pointer(name, None, 0) => name,
            _ => format!("*{}", self.operand(&pointer)),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().filter(|value| !value.is_upper()).map(|value| self.text(value)).collect::<Vec<_>>().join(",")
    }

    fn pointee(&self, address: Value) -> String {
        match address {
            Value::Address(slot) => self.name(slot),
            Value::Const(address @ 0..) => self.global(address),
            Value::Sum(base, index) => format!("{base}[{index}]"),
            _ => format!("*{}", self.operand(&address)),
        }
    }

    fn global(&self, address: i32) -> String {
        word_name(self.debug, self.debug.globals, address).unwrap_or_else(|| format!("g{address}"))
    }

    /// Returns the name of a word of the frame.
    fn name(&self, slot: i32) -> String {
        word_name(self.debug, self.scope, slot).unwrap_or_else(|| match slot {
            _ if self.top_level => format!("g{slot}"),
            -2 => "ret".to_owned(),
            -1 => "oldbp".to_owned(),
            _ => format!("v{slot}"),
        })
    }

    fn text(&self, value: &Value) -> String {
        match value {
            Value::Const(value) => value.to_string(),
            Value::Address(slot) => format!("@{}", self.name(*slot)),
            Value::Atom(text) | Value::Compound(text) => text.clone(),
            Value::Sum(left, right) => format!("{left}+{right}"),
            Value::Pointer(name, _, 0) => format!("&{name}"),
            Value::Pointer(name, _, offset) => format!("&{name}{offset:+}"),
            Value::Upper => "^".to_owned(),
        }
    }

    fn operand(&self, value: &Value) -> String {
        match value {
            Value::Pointer(_, _, 0) => self.text(value),
            Value::Compound(_) | Value::Sum(..) | Value::Const(..0) | Value::Pointer(..) => {
                format!("({})", self.text(value))
            }
            _ => self.text(value),
        }
    }

    fn draw(&self, frame: &Frame) -> String {
        let (mut parts, mut undrawn) = (Vec::new(), frame.settled);
        while undrawn > 0 && parts.len() < SHOWN_VARIABLES {
            undrawn -= 1;
            match variable_at(self.debug, self.scope, undrawn) {
                Some(variable) if self.debug.null_is_zero => {
                    let name = if variable.is_literal { "\"…\"".to_owned() } else { short(&variable.name) };
                    parts.push(name);
                    undrawn = variable.offset;
                }
                Some(array) if undrawn < array.last_word() => {
                    parts.push(format!("{}[0..{}]", short(&array.name), undrawn - array.offset));
                    undrawn = array.offset;
                }
                _ => parts.push(self.name(undrawn)),
            }
        }
        parts.extend((undrawn > 0).then(|| "…".to_owned()));
        parts.reverse();
        parts.extend((!frame.values.is_empty()).then(|| "|".to_owned()));
        parts.extend(frame.values.iter().map(|value| self.text(value)));
        parts.join(" ")
    }
}

/// Returns the operator of C that does the same, for signed or unsigned operands.
fn symbol(kind: Kind) -> Option<&'static str> {
    use Kind::*;
    Some(match kind {
        Add => "+",
        Sub | Neg => "-",
        Mul => "*",
        Div | UDiv => "/",
        Rem | URem => "%",
        Eq => "==",
        Lt | ULt => "<",
        Le | ULe => "<=",
        Gt | UGt => ">",
        Ge | UGe => ">=",
        And => "&",
        Or => "|",
        Xor => "^",
        Shl => "<<",
        Shr | UShr => ">>",
        _ => return None,
    })
}
