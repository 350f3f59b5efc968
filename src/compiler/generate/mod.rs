//! Turns the lowered tree into symbolic code. Without `-O` it follows the book's schemes to the byte.

mod call;
mod expr;
mod stmt;

use super::build::Builder;
use super::tree::{Body, E, FuncId, Global, Object, Program, Role, Variable};
use crate::code::Instr::{self, *};
use crate::code::MOST_ZEROS;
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
    /// The number of words in the frame after the instruction.
    pub depth: i32,
    /// How many of them are variables. The others are operands that wait for their use.
    pub variable_words: i32,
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

impl Generated {
    pub fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }
}

/// See [`Program::regions`].
struct Region<'a> {
    /// What gives its array back.
    release: Option<E<'a>>,
    /// The value of [`Generator::pending`] outside it.
    pending: i32,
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
    /// The address of each global's word.
    addresses: Vec<i32>,
    /// The current function's locals, each with the offset of its word once it is declared.
    locals: Vec<(Object<'a>, i32)>,
    /// The number of words now in the frame.
    depth: i32,
    /// How many of them are variables.
    variable_words: i32,
    /// How many of them are operands that wait for the statement expressions around the current statement.
    pending: i32,
    /// The open regions, from the outermost in.
    regions: Vec<Region<'a>>,
    /// The current function's [`Body::releases`] and [`Body::epilogue`].
    releases: &'p [Option<E<'a>>],
    epilogue: Option<E<'a>>,
    /// The current function returns two words.
    is_wide: bool,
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
        addresses: Vec::new(),
        locals: Vec::new(),
        depth: 0,
        variable_words: 0,
        pending: 0,
        regions: Vec::new(),
        releases: &[],
        epilogue: None,
        is_wide: false,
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
    let rank = |object: Object<'_>| Reverse((object.role != Role::Scalar).then_some(object.size));
    let largest = (0..order.len()).min_by_key(|&place| rank(program.globals[order[place]].object));
    if let Some(place) = largest.filter(|_| program.is_hosted) {
        order[..=place].rotate_right(1);
    }
    order
}

impl<'a, 'p> Generator<'a, 'p> {
    fn emit(&mut self, instr: Instr<Label>) {
        let (pops, pushes) = instr.stack_effect(0);
        self.depth += (pushes - pops) as i32;
        self.out.items.push(Item::Instr(
            instr,
            Note {
                origin: self.origin,
                may_reuse_frame: false,
                depth: self.depth,
                variable_words: self.variable_words,
            },
        ));
    }

    fn emit_all(&mut self, instrs: &[Instr<Label>]) {
        instrs.iter().for_each(|&instr| self.emit(instr));
    }

    fn new_label(&mut self) -> Label {
        self.out.new_label()
    }

    fn place(&mut self, label: Label) {
        self.out.items.push(Item::Label(label));
    }

    fn at(&self, span: Span) -> Builder<'a> {
        Builder { arena: self.arena, folds: self.optimise, span }
    }

    fn object(&self, variable: Variable) -> &Object<'a> {
        match variable {
            Variable::Global(id) => &self.program.globals[id].object,
            Variable::Local(id) => &self.locals[id].0,
        }
    }

    /// Names the words that were just pushed for `object`, and returns the offset of the one that its name stands for.
    fn name_words(&mut self, object: Object<'a>) -> i32 {
        if !object.name.is_empty() {
            let Object { role, ty, span, .. } = object;
            let (name, offset) = (object.name.to_owned(), self.depth - object.words());
            self.out.variables.push(debug::Variable {
                name,
                offset,
                words: object.words(),
                has_pointer_word: object.elements().is_some(),
                is_literal: role == Role::Literal,
                ty,
                file: span.file,
                previous: self.origin.scope,
            });
            self.origin.scope = Some(self.out.variables.len() as VariableId - 1);
        }
        self.depth - object.words() + object.elements().unwrap_or(0)
    }

    /// Makes room for variables that have no value yet. `INCSP` would uncover what earlier calls have left there, and
    /// then the JIT must really store all that they push. So C clears all but large ones.
    fn allocate(&mut self, words: i32) {
        const LARGEST_CLEARED: i32 = 4096;
        if !self.program.is_hosted || !(1..=LARGEST_CLEARED).contains(&words) {
            return self.emit(IncSp(words));
        }
        (0..words).step_by(MOST_ZEROS as usize).for_each(|done| self.emit(Zeros((words - done).min(MOST_ZEROS))));
    }

    /// Pushes the word that points to the `elements` words below it.
    fn point_to_elements(&mut self, elements: i32) {
        self.emit_all(&[GetSp, Csti(elements - 1), Sub]);
    }

    fn top_level(&mut self) {
        let program = self.program;
        // No object may lie at the null address.
        if program.is_hosted {
            self.emit(IncSp(1));
        }
        self.addresses = vec![0; program.globals.len()];
        for id in layout_order(program) {
            self.addresses[id] = self.global(&program.globals[id]);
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
            let at_exit = self.function_label(at_exit);
            self.emit_all(&[Call(0, at_exit), IncSp(-1)]);
        }
        self.emit(Stop);
    }

    /// Allocates a global, and returns its address. In C, nothing has been pushed this high before, so its words are zero.
    fn global(&mut self, &Global { object, ref image, alignment, .. }: &Global<'a>) -> i32 {
        self.origin.span = Some(object.span);
        let start = (self.depth as u32).next_multiple_of((alignment as u32).div_ceil(4)) as i32;
        let size = object.elements().unwrap_or(object.words());
        for &(offset, word) in image {
            if self.depth < start + offset {
                self.emit(IncSp(start + offset - self.depth));
            }
            self.emit(Csti(word));
        }
        if self.depth < start + size || size == 0 {
            self.emit(IncSp(start + size - self.depth));
        }
        if let Some(elements) = object.elements() {
            self.point_to_elements(elements);
        }
        self.name_words(object)
    }

    /// Generates the program's own functions in order, and then the optional ones that they reach.
    fn functions(&mut self) {
        let program = self.program;
        let (mut is_done, mut is_pointed_to) =
            (vec![false; program.functions.len()], vec![false; program.functions.len()]);
        for (id, function) in program.functions.iter().enumerate() {
            is_pointed_to[program.resolve(id).0] |= function.is_address_taken;
        }
        let own = program.definitions.iter().filter(|&&id| program.resolve(id).1.is_some_and(|body| !body.is_optional));
        let mut pending: Vec<FuncId> = own.rev().copied().collect();
        while let Some(id) = pending.pop().or_else(|| self.called.pop()) {
            if let (Some(body), false) = (&program.functions[id].body, std::mem::replace(&mut is_done[id], true)) {
                self.function(id, body, is_pointed_to[id]);
            }
        }
    }

    fn function(&mut self, id: FuncId, body: &'p Body<'a>, is_pointed_to: bool) {
        let (label, start) = (Label(self.first_function + id as u32), self.out.items.len());
        let params = &body.locals[..body.params];
        let names = params.iter().flat_map(|param| [param.name, ""].into_iter().take(param.words() as usize));
        self.out.entries.push((self.program.functions[id].name.to_owned(), label, names.map(str::to_owned).collect()));
        self.place(label);
        self.locals = body.locals.iter().map(|&object| (object, 0)).collect();
        (self.depth, self.frame_escapes, self.origin) = (0, false, Origin::default());
        (self.releases, self.epilogue, self.is_wide) = (&body.releases, body.epilogue, body.is_wide);
        for (index, &param) in params.iter().enumerate() {
            self.depth += param.words();
            self.locals[index].1 = self.name_words(param);
        }
        if is_pointed_to {
            self.origin.span = Some(body.span);
            self.emit(FunSig(self.depth, 1 + i32::from(body.is_wide)));
        }
        self.stmt(&body.code);
        // The block of the body has given back all that it took.
        self.epilogue = None;
        self.return_junk();
        for item in &mut self.out.items[start..] {
            if let Item::Instr(_, note) = item {
                note.may_reuse_frame = !self.frame_escapes;
            }
        }
    }

    /// Returns whatever is on top.
    fn return_junk(&mut self) {
        self.release_all();
        if self.is_wide {
            self.allocate(2);
        }
        self.origin.returns_junk = true;
        self.emit(if self.is_wide { Ret2(self.depth - 2) } else { Ret(self.depth - 1) });
        self.origin.returns_junk = false;
    }
}
