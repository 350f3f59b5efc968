//! Draws the frame at each instruction by running the code on names: `n res tmp | @tmp n-1`.
//!
//! Variables stand left of the bar, and values being computed right of it. Only the top few of
//! either are kept, so a picture costs the same in any frame.

use crate::code::debug::{DebugInfo, VariableId};
use crate::code::flow::{Function, Node, NodeId};
use crate::code::{Effect, Instr, Pc};
use crate::inspect::names::{variable_at, word_name};
use crate::text::short;
use cranelift_entity::{PrimaryMap, SecondaryMap};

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
        } else if let (2.., Some(top)) = (ways_in[id], frame.values.last_mut()) {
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
            Effect::Call { arity } => {
                let arguments = self.pop_many(frame, taken.min(SHOWN_VALUES as i64));
                frame.resize(depth - arity);
                let name = instr.target().map_or(String::new(), |&entry| short(&self.debug.function_name(entry as Pc)));
                let arguments = self.list(&arguments);
                let fits = arity <= SHOWN_VALUES as i32 && name.len() + arguments.len() + 2 <= LONGEST_VALUE;
                vec![Value::Atom(format!("{name}({})", if fits { &arguments } else { "…" }))]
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
            Effect::Declared
            | Effect::BytePointer { .. }
            | Effect::LoadBytes(_)
            | Effect::StoreBytes(_)
            | Effect::Operate(_)
            | Effect::Bulk(_)
            | Effect::FunctionPointer
            | Effect::Signature { .. }
            | Effect::CallPointer { .. } => {
                *frame = Frame {
                    settled: (i64::from(depth) - taken + left).min(i32::MAX.into()) as i32,
                    values: Vec::new(),
                };
                return;
            }
            Effect::Allocate(_) | Effect::Branch { .. } | Effect::Print => {
                return frame.resize(depth.saturating_add((left - taken) as i32));
            }
            Effect::Jump | Effect::TailCall { .. } | Effect::Return { .. } => return,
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
            (Some("+"), [left, right]) => Value::Sum(self.operand(left), self.operand(right)),
            (Some(infix), [left, right]) => {
                Value::Compound(format!("{}{infix}{}", self.operand(left), self.operand(right)))
            }
            (Some(prefix), [operand]) => Value::Atom(format!("{prefix}{}", self.operand(operand))),
            _ => Value::Atom(format!("{}({})", instr.mnemonic().to_lowercase(), self.list(operands))),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|value| self.text(value)).collect::<Vec<_>>().join(",")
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
        }
    }

    fn operand(&self, value: &Value) -> String {
        match value {
            Value::Compound(_) | Value::Sum(..) | Value::Const(..0) => format!("({})", self.text(value)),
            _ => self.text(value),
        }
    }

    fn draw(&self, frame: &Frame) -> String {
        let (mut parts, mut undrawn) = (Vec::new(), frame.settled);
        while undrawn > 0 && parts.len() < SHOWN_VARIABLES {
            undrawn -= 1;
            match variable_at(self.debug, self.scope, undrawn) {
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
