//! Turns the lowered tree into symbolic code. Without `-O` it follows the book's schemes to the byte.

mod call;
mod expr;
mod stmt;

use super::build::Builder;
use super::tree::{Body, FuncId, Global, Object, Program, Variable};
use crate::code::Instr::{self, *};
use crate::code::debug::{self, Origin, VariableId};
use crate::code::routine::Operation;
use crate::code::symbolic::{Item, Label};
use crate::diagnostic::Span;
use bumpalo::Bump;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// What travels with an instruction until it is assembled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Note {
    pub origin: Origin,
    /// The instruction is a call, and nothing can point into the caller's frame.
    pub may_reuse_frame: bool,
}

/// A function's name, label and parameters.
pub type Entry = (String, Label, Vec<String>);

pub struct Generated {
    pub items: Vec<Item<Note>>,
    pub entries: Vec<Entry>,
    pub variables: Vec<debug::Variable>,
    pub globals: Option<VariableId>,
    /// The routines that the code calls, which are yet to be appended.
    pub routines: BTreeMap<Operation, Label>,
    pub labels: u32,
}

struct Generator<'a, 'p> {
    arena: &'a Bump,
    program: &'p Program<'a>,
    optimise: bool,
    out: Generated,
    /// The label of function 0; the others follow.
    first_function: u32,
    /// The functions that have been called, in the order of their first call.
    called: Vec<FuncId>,
    /// For each number of arguments, the code that calls a function by its number.
    dispatchers: BTreeMap<usize, Label>,
    /// The address of each global's word.
    addresses: Vec<i32>,
    /// The current function's locals, each with the offset of its word once it is declared.
    locals: Vec<(Object<'a>, i32)>,
    /// The number of words now in the frame.
    depth: i32,
    /// The address of a local has been used as a value.
    frame_escapes: bool,
    origin: Origin,
}

pub fn program<'a>(arena: &'a Bump, program: &Program<'a>, optimise: bool) -> Generated {
    let labels = program.labels + program.functions.len() as u32;
    let out = Generated {
        items: Vec::new(),
        entries: Vec::new(),
        variables: Vec::new(),
        globals: None,
        routines: BTreeMap::new(),
        labels,
    };
    let mut generator = Generator {
        arena,
        program,
        optimise,
        out,
        first_function: program.labels,
        called: Vec::new(),
        dispatchers: BTreeMap::new(),
        addresses: Vec::new(),
        locals: Vec::new(),
        depth: 0,
        frame_escapes: false,
        origin: Origin::default(),
    };
    generator.top_level();
    generator.functions();
    generator.out
}

/// Returns the globals that take room, from the lowest address up.
///
/// Micro-C has the book's order, which is the source's. C puts its largest array first, and that is
/// normally the heap of `malloc`. The reason is that the address of a global scalar is a plain number
/// in stack code, so the JIT must take each small literal that is stored in an array for a possible
/// pointer to the scalar at that address. Above the heap, no ordinary literal equals one.
fn layout_order(program: &Program) -> Vec<usize> {
    let mut order: Vec<_> = (0..program.globals.len()).filter(|&id| program.globals[id].is_defined).collect();
    let largest = (0..order.len()).min_by_key(|&place| Reverse(program.globals[order[place]].object.elements));
    if let Some(place) = largest.filter(|_| program.is_hosted) {
        order[..=place].rotate_right(1);
    }
    order
}

impl<'a> Generator<'a, '_> {
    fn emit(&mut self, instr: Instr<Label>) {
        let (pops, pushes) = instr.stack_effect(0);
        self.depth += (pushes - pops) as i32;
        self.out.items.push(Item::Instr(instr, Note { origin: self.origin, may_reuse_frame: false }));
    }

    fn emit_all(&mut self, instrs: &[Instr<Label>]) {
        instrs.iter().for_each(|&instr| self.emit(instr));
    }

    fn new_label(&mut self) -> Label {
        self.out.labels += 1;
        Label(self.out.labels - 1)
    }

    fn place(&mut self, label: Label) {
        self.out.items.push(Item::Label(label));
    }

    fn at(&self, span: Span) -> Builder<'a> {
        Builder { arena: self.arena, folds: self.optimise, span }
    }

    fn is_array(&self, variable: Variable) -> bool {
        match variable {
            Variable::Global(id) => self.program.globals[id].object.elements.is_some(),
            Variable::Local(id) => self.locals[id].0.elements.is_some(),
        }
    }

    /// Names the words that were just pushed for `object`, and returns the offset of the last.
    fn name_words(&mut self, object: Object<'a>) -> i32 {
        if !object.name.is_empty() {
            let Object { elements, ty, span, .. } = object;
            let (name, offset) = (object.name.to_owned(), self.depth - object.words());
            self.out.variables.push(debug::Variable {
                name,
                offset,
                words: object.words(),
                has_pointer_word: elements.is_some(),
                is_literal: false,
                ty,
                file: span.file,
                previous: self.origin.scope,
            });
            self.origin.scope = Some(self.out.variables.len() as VariableId - 1);
        }
        self.depth - 1
    }

    /// Pushes the word that points to the `elements` words below it.
    fn point_to_elements(&mut self, elements: i32) {
        self.emit_all(&[GetSp, Csti(elements - 1), Sub]);
    }

    fn top_level(&mut self) {
        let program = self.program;
        let mut follows_array = false;
        // No object may lie at the null address.
        if program.is_hosted {
            self.emit(IncSp(1));
        }
        self.addresses = vec![0; program.globals.len()];
        for id in layout_order(program) {
            let global = &program.globals[id];
            self.global(global, follows_array && program.is_hosted);
            follows_array = global.object.elements.is_some();
            self.addresses[id] = self.depth - 1;
        }
        self.out.globals = self.origin.scope;
        program.initializers.iter().for_each(|initializer| self.stmt(initializer));
        self.origin.span = None;
        self.emit(LdArgs);
        program.main_args.iter().for_each(|arg| self.expr(arg));
        self.origin.span = None;
        let params = program.resolve(program.main).1.map_or(0, |main| main.params);
        let main = self.function_label(program.main);
        self.emit(Call(params as i32, main));
        if let Some(at_exit) = program.at_exit {
            self.call(at_exit, &[]);
            self.emit(IncSp(-1));
        }
        self.emit(Stop);
    }

    /// Allocates a global. Fresh memory is zero, but an array leaves its length in the next word.
    fn global(&mut self, global: &Global<'a>, must_clear_first: bool) {
        self.origin.span = Some(global.object.span);
        let (start, size) = (self.depth, global.object.elements.unwrap_or(1));
        let clears = must_clear_first && size > 0 && global.image.first().is_none_or(|&(offset, _)| offset > 0);
        for &(offset, word) in clears.then_some(&(0, 0)).into_iter().chain(&global.image) {
            if self.depth < start + offset {
                self.emit(IncSp(start + offset - self.depth));
            }
            self.emit(Csti(word));
        }
        if self.depth < start + size || size == 0 {
            self.emit(IncSp(start + size - self.depth));
        }
        global.object.elements.into_iter().for_each(|elements| self.point_to_elements(elements));
        self.name_words(global.object);
    }

    /// Generates the program's own functions in order, and then those of the library that they reach.
    fn functions(&mut self) {
        let program = self.program;
        let mut is_done = vec![false; program.functions.len()];
        let own = program.definitions.iter().filter(|&&id| program.resolve(id).1.is_some_and(|body| !body.in_library));
        let mut pending: Vec<FuncId> = own.rev().copied().collect();
        let mut dispatched = Vec::new();
        loop {
            if let Some(id) = pending.pop().or_else(|| self.called.pop()) {
                if let (Some(body), false) = (&program.functions[id].body, std::mem::replace(&mut is_done[id], true)) {
                    self.function(id, body);
                }
            } else if let Some((&arity, &label)) =
                self.dispatchers.iter().find(|(arity, _)| !dispatched.contains(*arity))
            {
                dispatched.push(arity);
                self.dispatcher(arity, label);
            } else {
                break;
            }
        }
    }

    fn function(&mut self, id: FuncId, body: &Body<'a>) {
        let (label, start) = (Label(self.first_function + id as u32), self.out.items.len());
        let params = &body.locals[..body.params];
        self.out.entries.push((
            self.program.functions[id].name.to_owned(),
            label,
            params.iter().map(|param| param.name.to_owned()).collect(),
        ));
        self.place(label);
        self.locals = body.locals.iter().map(|&object| (object, 0)).collect();
        (self.depth, self.frame_escapes, self.origin) = (0, false, Origin::default());
        for (index, &param) in params.iter().enumerate() {
            self.depth += 1;
            self.locals[index].1 = self.name_words(param);
        }
        self.stmt(&body.code);
        self.return_junk();
        for item in &mut self.out.items[start..] {
            if let Item::Instr(_, note) = item {
                note.may_reuse_frame = !self.frame_escapes;
            }
        }
    }

    /// Returns whatever word is on top.
    fn return_junk(&mut self) {
        self.origin.returns_junk = true;
        self.emit(Ret(self.depth - 1));
        self.origin.returns_junk = false;
    }
}
