//! Reads the text that `print.rs` writes, for the file tests of passes.
//!
//! Each line is one item, and `;` starts a comment. Registers keep their numbers, and blocks must
//! be numbered in order. Only the syntax is checked here; the rest is the verifier's job.

use super::print::Legend;
use super::*;
use mcjit_runtime::{
    bytes::Bulk,
    host::{HostCall, HostOp},
    native::Service,
    operator::{Kind, Operator},
};
use std::str::FromStr;

type Parsed<T> = Result<T, String>;

/// The names of the functions, in order.
pub struct Names(pub PrimaryMap<FuncId, String>);

impl Legend for Names {
    fn name(&self, function: FuncId) -> String {
        self.0[function].clone()
    }
}

/// Returns the program and its names, or else the first mistake with its line.
pub fn program(text: &str) -> Parsed<(Program, Names)> {
    let lines: Vec<Vec<&str>> = text.lines().map(tokens).collect();
    let headings = lines.iter().filter_map(|line| line.strip_prefix(&["function"])?.first());
    let names = Names(headings.map(|&name| name.to_owned()).collect());
    let mut parser = Parser { program: Program::default(), names: &names, rest: &[], is_block_open: false };
    for (line, number) in lines.iter().zip(1..).filter(|(line, _)| !line.is_empty()) {
        parser.rest = line;
        parser.line().map_err(|mistake| format!("line {number}: {mistake}"))?;
    }
    parser.expect_no_open_block()?;
    let mut program = parser.program;
    // A register without a definition gets a type too, so that the verifier can object to its use.
    for function in program.functions.values_mut() {
        for reg in function.blocks.values().flat_map(Block::uses) {
            make_room(&mut function.regs, reg);
        }
    }
    Ok((program, names))
}

fn make_room(regs: &mut Regs, reg: Reg) {
    while !regs.0.is_valid(reg) {
        regs.fresh(Type::I32);
    }
}

fn tokens(line: &str) -> Vec<&str> {
    let is_mark = |c| "()[],:=+@".contains(c);
    let code = line.split(';').next().unwrap_or_default();
    let pieces = code.split_whitespace().flat_map(|word| word.split_inclusive(is_mark));
    let parted = pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(is_mark).len())));
    parted.filter(|token| !token.is_empty()).collect()
}

fn type_named(name: &str) -> Option<Type> {
    Type::ALL.into_iter().find(|ty| ty.to_string() == name)
}

/// Reads a constant such as `5_i64`, `0.5_f32`, or by its bits `0x7ff0000000000000_f64`.
fn typed_constant(token: &str) -> Option<Value> {
    let (number, ty) = token.split_once('_')?;
    let bits = match (type_named(ty)?, number.strip_prefix("0x")) {
        (_, Some(digits)) => u64::from_str_radix(digits, 16).ok()?,
        (Type::F32, _) => number.parse::<f32>().ok()?.to_bits().into(),
        (Type::F64, _) => number.parse::<f64>().ok()?.to_bits(),
        _ => number.parse::<i64>().ok()? as u64,
    };
    Some(Value::from_bits(type_named(ty)?, bits))
}

pub fn typed_operations() -> Vec<TypedOp> {
    let bitcasts = [Type::I32, Type::I64, Type::F32, Type::F64].map(TypedOp::Bitcast);
    Operator::all().map(TypedOp::Apply).chain([TypedOp::Join, TypedOp::High]).chain(bitcasts).collect()
}

struct Parser<'a> {
    program: Program,
    names: &'a Names,
    /// What is left of the current line.
    rest: &'a [&'a str],
    /// The last block still lacks its terminator.
    is_block_open: bool,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest.first() == Some(&token);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    /// Takes the next token, if `read` makes sense of it.
    fn token<T>(&mut self, wanted: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Parsed<T> {
        let (&token, rest) = self.rest.split_first().ok_or(format!("expected {wanted} at the end of the line"))?;
        let item = read(token).ok_or(format!("expected {wanted}, found `{token}`"))?;
        self.rest = rest;
        Ok(item)
    }

    fn expect(&mut self, wanted: &str) -> Parsed<&mut Self> {
        self.token(&format!("`{wanted}`"), |token| (token == wanted).then_some(()))?;
        Ok(self)
    }

    fn expect_no_open_block(&self) -> Parsed<()> {
        if self.is_block_open { Err("a block lacks its jump, branch, return or leave".to_owned()) } else { Ok(()) }
    }

    fn number<T: FromStr>(&mut self) -> Parsed<T> {
        self.token("a number", |token| token.parse().ok())
    }

    fn reg(&mut self) -> Parsed<Reg> {
        self.token("a register", |token| token.strip_prefix('v')?.parse().ok().map(Reg::from_u32))
    }

    // definition = REG ":" TYPE
    fn definition(&mut self) -> Parsed<Reg> {
        let reg = self.reg()?;
        let ty = self.expect(":")?.token("a type", type_named)?;
        let (_, function) = self.program.functions.last_mut().ok_or("expected `function` first")?;
        make_room(&mut function.regs, reg);
        function.regs.0[reg] = ty;
        Ok(reg)
    }

    fn block(&mut self) -> Parsed<BlockId> {
        self.token("a block", |token| token.strip_prefix('b')?.parse().ok().map(BlockId::from_u32))
    }

    fn value(&mut self) -> Parsed<Value> {
        let constant = self.number().map(Value::Const).or_else(|_| self.token("a constant", typed_constant));
        constant.or_else(|_| self.reg().map(Value::Reg))
    }

    // result = [ "returns" TYPE ]
    fn result(&mut self) -> Parsed<Type> {
        if self.eat("returns") { self.token("a type", type_named) } else { Ok(Type::I32) }
    }

    // list = item { "," item }
    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    // in_brackets = [ "(" [ list ] ")" ]
    fn in_brackets<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.eat("(") || self.eat(")") {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.expect(")").map(|_| items)
    }

    // extent = NUMBER ".." (NUMBER | "end")
    fn extent(&mut self) -> Parsed<Extent> {
        self.token("words such as `3..8`", |token| {
            let (start, end) = token.split_once("..")?;
            Some(Extent { start: start.parse().ok()?, end: if end == "end" { i32::MAX } else { end.parse().ok()? } })
        })
    }

    // extents = [ keyword list(extent) ]
    fn extents(&mut self, keyword: &str) -> Parsed<Vec<Extent>> {
        if self.eat(keyword) { self.list(Self::extent) } else { Ok(Vec::new()) }
    }

    // region = "anywhere" | "nothing" | [ "tagged" ] list(extent)
    fn region(&mut self) -> Parsed<Region> {
        if self.eat("anywhere") {
            return Ok(Region::Anywhere);
        }
        if self.eat("tagged") {
            return Ok(Region::Tagged(self.list(Self::extent)?.into()));
        }
        Ok(Region::Windows(if self.eat("nothing") { Vec::new() } else { self.list(Self::extent)? }.into()))
    }

    // writes = [ "writes" region ]
    fn writes(&mut self) -> Parsed<Region> {
        if self.eat("writes") { self.region() } else { Ok(Region::Anywhere) }
    }

    // place = [ ELEMENT ] "[" [ value "+" ] value [ "by" NUMBER ] "]"
    fn place(&mut self) -> Parsed<(Option<Value>, Value, Mode)> {
        let element = self.token("an element", |name| Element::ALL.into_iter().find(|element| element.name() == name));
        let (mut mode, first) = (element.map_or(Mode::WORD, Mode::bytes), self.expect("[")?.value()?);
        let (bp, address) = if self.eat("+") { (Some(first), self.value()?) } else { (None, first) };
        if self.eat("by") {
            mode.unit = self.number()?;
        }
        self.expect("]").map(|_| (bp, address, mode))
    }

    // access = place [ ("proven" | "checked" | "speculative") region extents("likely") ]
    fn access(&mut self) -> Parsed<Access> {
        let (bp, address, mode) = self.place()?;
        let check = self.token("`proven`, `checked` or `speculative`", |token| match token {
            "proven" => Some(Check::Proven),
            "checked" => Some(Check::Required),
            "speculative" => Some(Check::Speculative),
            _ => None,
        });
        match (check, address) {
            (Err(_), Value::Const(word)) => Ok(Access::direct(word, bp, mode)),
            (check, _) => {
                let (check, region) = (check?, self.region()?);
                Ok(Access { address, bp, mode, check, region, likely: self.extents("likely")?.pop() })
            }
        }
    }

    // indirect = place [ "speculative" ] extents("exposed")
    fn indirect(&mut self) -> Parsed<Indirect> {
        let (None, address, mode) = self.place()? else { return Err("expected one value as the address".to_owned()) };
        let check = if self.eat("speculative") { Check::Speculative } else { Check::Required };
        Ok(Indirect { address, mode, check, exposed: self.extents("exposed")?.into() })
    }

    // edge = BLOCK in_brackets(value)
    fn edge(&mut self) -> Parsed<Edge> {
        Ok(Edge { to: self.block()?, args: self.in_brackets(Self::value)? })
    }

    // pc = [ "@" NUMBER ]
    fn pc(&mut self) -> Parsed<u32> {
        if self.eat("@") { self.number() } else { Ok(0) }
    }

    fn line(&mut self) -> Parsed<()> {
        if self.eat("globals") {
            self.program.globals = Globals { words: self.number()?, arrays: self.extents("arrays")? };
        } else if self.eat("data") {
            let (start, words): (i32, _) = (self.number()?, self.expect("=")?.list(Self::number)?);
            self.program.data.extend((start..).zip(words));
        } else if self.eat("function") {
            self.expect_no_open_block()?;
            self.token("a name", Some)?;
            let (depth, result, entry) =
                (if self.eat("depth") { self.number()? } else { 0 }, self.result()?, self.pc()?);
            self.program.functions.push(Function {
                entry,
                depth,
                result,
                blocks: PrimaryMap::new(),
                regs: Regs::default(),
            });
        } else if self.rest.last() == Some(&":") {
            self.label()?;
        } else {
            self.instruction()?;
        }
        self.rest.first().map_or(Ok(()), |token| Err(format!("expected the end of the line, found `{token}`")))
    }

    // label = BLOCK in_brackets(definition) ":"
    fn label(&mut self) -> Parsed<()> {
        self.expect_no_open_block()?;
        let (id, params) = (self.block()?, self.in_brackets(Self::definition)?);
        self.expect(":")?.is_block_open = true;
        let (_, function) = self.program.functions.last_mut().ok_or("expected `function` first")?;
        let due = function.blocks.push(Block { params, ..Block::placeholder() });
        if id == due { Ok(()) } else { Err(format!("expected {due}, since blocks are numbered in order")) }
    }

    // instruction = ( [ definition "=" ] operation | terminator ) pc
    fn instruction(&mut self) -> Parsed<()> {
        let dest = self.rest.contains(&"=").then(|| self.definition()).transpose()?;
        let end = if dest.is_some() { self.expect("=").map(|_| None)? } else { self.terminator()? };
        let op = if end.is_none() { Some(self.operation()?) } else { None };
        let (pc, was_open) = (self.pc()?, std::mem::replace(&mut self.is_block_open, end.is_none()));
        let block = self.program.functions.last_mut().and_then(|(_, function)| function.blocks.last_mut());
        let (_, block) = block.filter(|_| was_open).ok_or("expected a label first")?;
        block.insts.extend(op.map(|op| Inst { dest, op, pc }));
        if let Some(end) = end {
            (block.end, block.pc) = (end, pc);
        }
        Ok(())
    }

    fn terminator(&mut self) -> Parsed<Option<End>> {
        Ok(Some(if self.eat("jump") {
            End::Jump(self.edge()?)
        } else if self.eat("branch") {
            End::Branch(self.value()?, [self.expect(",")?.edge()?, self.expect(",")?.edge()?])
        } else if self.eat("switch") {
            End::Switch(self.value()?, Box::new(Switch::new(&self.expect(",")?.list(Self::edge)?)))
        } else if self.eat("return") {
            End::Return(self.value()?)
        } else if self.eat("leave") {
            let exit = self.token("an exit", |name| Exit::ALL.into_iter().find(|exit| format!("{exit:?}") == name))?;
            End::Leave(exit, self.expect(",")?.value()?)
        } else {
            return Ok(None);
        }))
    }

    fn operation(&mut self) -> Parsed<Op> {
        let name = self.token("an operation", Some)?;
        if let Some(op) = BinOp::ALL.into_iter().find(|op| op.name() == name) {
            let (a, b) = (self.value()?, self.expect(",")?.value()?);
            let is_safe = self.eat("proven");
            let is_variable = is_safe || self.eat("checked");
            return Ok(if is_variable {
                Op::Divide { op, dividend: a, divisor: b, is_safe }
            } else {
                Op::Binary(op, a, b)
            });
        }
        if let Some(op) = typed_operations().into_iter().find(|op| op.to_string() == name) {
            let a = self.value()?;
            return Ok(if op.types().1.is_some() {
                Op::Typed(op, a, self.expect(",")?.value()?)
            } else {
                Op::unary(op, a)
            });
        }
        Ok(match name {
            "require" => Op::Require(self.value()?, self.expect(",")?.extent()?),
            "bulk" => {
                let bulk = self
                    .token("a bulk operation", |name| Bulk::ALL.into_iter().find(|bulk| format!("{bulk:?}") == name))?;
                Op::Bulk(
                    bulk,
                    self.in_brackets(Self::value)?.try_into().map_err(|_| "expected three arguments")?,
                    self.writes()?,
                )
            }
            "copy" => Op::Copy(self.value()?),
            "select" => Op::Select(self.value()?, self.expect(",")?.value()?, self.expect(",")?.value()?),
            "clear" => Op::Clear(self.access()?),
            "load" => Op::Load(self.access()?),
            "store" | "vstore" => {
                let (value, access) = (self.value()?, self.expect(",")?.access()?);
                if name == "store" { Op::Store(access, value) } else { Op::Vector(VectorOp::Store(access, value)) }
            }
            "lookup" => Op::Lookup(self.value()?, self.expect(",")?.list(Self::number)?.into()),
            "spend" => Op::Spend(self.value()?),
            "print_int" => Op::Print(Service::PrintInt, self.value()?),
            "print_char" => Op::Print(Service::PrintChar, self.value()?),
            "host" => {
                let is_packed = self.eat("packed");
                let call = self
                    .token("a host call", |name| HostCall::ALL.into_iter().find(|call| format!("{call:?}") == name))?;
                Op::Host(
                    HostOp { call, is_packed },
                    self.in_brackets(Self::value)?.try_into().map_err(|_| "expected three arguments")?,
                    self.writes()?,
                )
            }
            "call" | "tail_call" => {
                let names = &self.names.0;
                Op::Call(Box::new(Call {
                    callee: self.token("a function", |callee| names.keys().find(|&id| names[id] == callee))?,
                    args: self.in_brackets(Self::value)?,
                    result: self.result()?,
                    base: self.expect("base")?.number()?,
                    is_tail: name == "tail_call",
                    exposed: self.extents("exposed")?.into(),
                    writes: self.expect("writes")?.region()?,
                }))
            }
            "tag" | "untag" => {
                Op::Tag { start: self.value()?, len: self.expect(",")?.number()?, is_set: name == "tag" }
            }
            "check_stack" => Op::CheckStack(self.value()?, self.expect(",")?.number()?),
            _ if name.starts_with('v') => Op::Vector(self.vector_operation(name)?),
            _ => Op::Frame(self.frame_operation(name)?),
        })
    }

    fn operator(&mut self) -> Parsed<BinOp> {
        self.token("an operator", |name| BinOp::ALL.into_iter().find(|op| op.name() == name))
    }

    fn lane(&mut self) -> Parsed<Element> {
        self.token("an element", |token| Element::ALL.into_iter().find(|element| element.name() == token))
    }

    fn vector_operation(&mut self, name: &str) -> Parsed<VectorOp> {
        Ok(match name {
            "vseries" => VectorOp::Series(self.value()?, self.expect(",")?.number()?),
            "vlanes" => VectorOp::Binary(self.operator()?, self.value()?, self.expect(",")?.value()?),
            "veach" => VectorOp::ByWord(self.operator()?, self.value()?, self.expect(",")?.value()?),
            "vsplat" => VectorOp::Splat(self.lane()?, self.value()?),
            "vtyped" => {
                let named = |token| Kind::ALL.iter().copied().find(|kind| kind.name() == token);
                VectorOp::Typed(
                    self.lane()?,
                    self.token("an operator", named)?,
                    self.value()?,
                    self.expect(",")?.value()?,
                )
            }
            "vwiden" => VectorOp::Widen(self.lane()?, self.eat("upper"), self.value()?),
            "vnarrow" => VectorOp::Narrow(self.lane()?, self.value()?, self.expect(",")?.value()?),
            "vselect" => VectorOp::Select(self.value()?, self.expect(",")?.value()?, self.expect(",")?.value()?),
            "vreverse" => VectorOp::Reverse(self.value()?),
            "vany" => VectorOp::Any(self.value()?),
            "vreduce" => VectorOp::Reduce(self.operator()?, self.value()?),
            "vload" => VectorOp::Load(self.access()?),
            _ => return Err(format!("`{name}` is no operation")),
        })
    }

    fn frame_operation(&mut self, name: &str) -> Parsed<FrameOp> {
        Ok(match name {
            "slot_address" => FrameOp::Address { slot: self.number()?, object: self.expect("of")?.extent()? },
            "global_address" => {
                FrameOp::GlobalAddress { address: self.number()?, object: self.expect("of")?.extent()? }
            }
            "read" => FrameOp::Read(self.number()?),
            "write" | "spill" => {
                let (value, slot) = (self.value()?, self.expect(",")?.number()?);
                if name == "write" { FrameOp::Write(slot, value) } else { FrameOp::Spill(slot, value) }
            }
            "clear_slots" => FrameOp::Clear(self.extent()?),
            "expose" => FrameOp::Expose(self.extent()?),
            "hide" => FrameOp::Hide(self.extent()?),
            "ldi" => FrameOp::Load(self.indirect()?),
            "sti" => {
                let (value, indirect) = (self.value()?, self.expect(",")?.indirect()?);
                FrameOp::Store(indirect, value)
            }
            _ => return Err(format!("`{name}` is no operation")),
        })
    }
}
