//! The small tree that the checker lowers both languages to. It has explicit addresses and no
//! types, so the generator does not know which language it was.

use crate::code::debug::{TypeId, TypeInfo};
use crate::code::{routine::Operation, symbolic::Label};
use crate::diagnostic::Span;

/// An index into [`Program::functions`].
pub type FuncId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// An index into [`Program::globals`].
    Global(usize),
    /// An index into [`Body::locals`].
    Local(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Object<'a> {
    pub name: &'a str,
    /// An array or structure is this many words, and then the word that points to them.
    pub elements: Option<i32>,
    /// It is only passed on, for pictures of the memory.
    pub ty: TypeId,
    pub span: Span,
}

impl Object<'_> {
    /// Returns a word that the source does not name.
    pub fn nameless(span: Span) -> Self {
        Self { name: "", elements: None, ty: TypeInfo::NUMBER, span }
    }

    pub fn words(&self) -> i32 {
        self.elements.unwrap_or(0) + 1
    }
}

pub struct Global<'a> {
    pub object: Object<'a>,
    /// The words that start as constants, ordered by offset.
    pub image: Vec<(i32, i32)>,
    /// A global that is only declared takes no room.
    pub is_defined: bool,
}

pub struct Function<'a> {
    pub name: &'a str,
    /// A prototype that stands for a function of the library.
    pub alias: Option<FuncId>,
    pub is_address_taken: bool,
    pub body: Option<Body<'a>>,
}

pub struct Body<'a> {
    /// The parameters come first.
    pub locals: Vec<Object<'a>>,
    pub params: usize,
    /// The first parameter points to an array of the arguments beyond the fixed ones.
    pub is_variadic: bool,
    pub in_library: bool,
    pub code: Stmt<'a>,
}

#[derive(Default)]
pub struct Program<'a> {
    pub globals: Vec<Global<'a>>,
    /// Word 0 stays unused, and globals start as zero, not as whatever the stack held.
    pub is_hosted: bool,
    /// What runs once all globals have their place.
    pub initializers: Vec<Stmt<'a>>,
    pub functions: Vec<Function<'a>>,
    /// The functions in the order of their definitions.
    pub definitions: Vec<FuncId>,
    pub main: FuncId,
    /// What `main` is given in place of the command line.
    pub main_args: Vec<E<'a>>,
    /// The function that is called when `main` returns.
    pub at_exit: Option<FuncId>,
    /// The number of labels in use.
    pub labels: u32,
    pub types: Vec<TypeInfo>,
    pub allocations: Vec<(Span, TypeId)>,
}

impl<'a> Program<'a> {
    /// Returns the function that a call of `id` reaches.
    pub fn resolve(&self, id: FuncId) -> (FuncId, Option<&Body<'a>>) {
        let id = self.functions[id].alias.unwrap_or(id);
        (id, self.functions[id].body.as_ref())
    }
}

#[derive(Clone, Copy)]
pub struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum StmtKind<'a> {
    Expr(E<'a>),
    /// Adds a local to the frame, perhaps with its first value.
    Declare(usize, Option<E<'a>>),
    Sequence(&'a [Stmt<'a>]),
    /// A sequence that pops what it declares. Its span is the closing brace.
    Block(&'a [Stmt<'a>]),
    If(E<'a>, &'a Stmt<'a>, &'a Stmt<'a>),
    Label(Label),
    /// Pops this many words and jumps.
    Goto(i32, Label),
    /// Jumps unless the value is zero.
    Branch(E<'a>, Label),
    /// Jumps by a value that may be evaluated many times. The cases are sorted.
    Switch {
        value: E<'a>,
        cases: &'a [(i32, Label)],
        default: Label,
    },
    Return(Option<E<'a>>),
}

pub type E<'a> = &'a Expr<'a>;

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    /// The node is arithmetic on a signed `long`. It is only passed on, for `--check`.
    pub on_signed_long: bool,
}

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Const(i32),
    Address(Variable),
    Load(E<'a>),
    Store(E<'a>, E<'a>),
    /// A store that computes its address once. The first thing that the value evaluates is `Old`.
    Update(E<'a>, E<'a>),
    /// What the target of the enclosing `Update` holds.
    Old,
    Binary(Op, E<'a>, E<'a>),
    Not(E<'a>),
    /// 0 if the first is 0, and otherwise the second.
    And(E<'a>, E<'a>),
    /// 1 unless the first is 0, and otherwise the second.
    Or(E<'a>, E<'a>),
    Conditional(E<'a>, E<'a>, E<'a>),
    /// Evaluates both and has the value of the second.
    Then(E<'a>, E<'a>),
    Print(E<'a>),
    PrintChar(E<'a>),
    Stop(E<'a>),
    /// The number of a call to the host, and its three operands.
    Host(i32, &'a [E<'a>]),
    Call(FuncId, &'a [E<'a>]),
    /// Calls the function whose number, its id plus 1, is the first operand. If it is variadic,
    /// this many of the other operands are fixed.
    Dispatch(&'a [E<'a>], Option<u32>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Routine(Operation),
}

impl Op {
    /// Returns the result, unless it is a division by zero.
    pub fn apply(self, a: i32, b: i32) -> Option<i32> {
        Some(match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div | Self::Mod if b == 0 => return None,
            Self::Div => a.wrapping_div(b),
            Self::Mod => a.wrapping_rem(b),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Lt => (a < b).into(),
            Self::Le => (a <= b).into(),
            Self::Gt => (a > b).into(),
            Self::Ge => (a >= b).into(),
            Self::Routine(operation) => return operation.apply(a, b),
        })
    }

    pub fn divides(self) -> bool {
        matches!(self, Self::Div | Self::Mod | Self::Routine(Operation::UnsignedDiv | Operation::UnsignedRem))
    }
}

impl<'a> Expr<'a> {
    pub fn constant(&self) -> Option<i32> {
        if let Kind::Const(value) = self.kind { Some(value) } else { None }
    }

    /// Returns the truth of a small expression of constants, even where those are not folded.
    pub fn truth(&self) -> Option<bool> {
        match self.kind {
            Kind::Not(operand) => operand.constant().map(|value| value == 0),
            Kind::Binary(op, a, b) => op.apply(a.constant()?, b.constant()?).map(|value| value != 0),
            _ => self.constant().map(|value| value != 0),
        }
    }

    /// Returns the operands in the order of their evaluation.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = E<'a>> + use<'a> {
        use Kind::*;
        let (fixed, list): ([Option<E<'a>>; 3], &[E<'a>]) = match self.kind {
            Const(_) | Address(_) | Old => ([None; 3], &[]),
            Load(a) | Not(a) | Print(a) | PrintChar(a) | Stop(a) => ([Some(a), None, None], &[]),
            Store(a, b) | Update(a, b) | Binary(_, a, b) | And(a, b) | Or(a, b) | Then(a, b) => {
                ([Some(a), Some(b), None], &[])
            }
            Conditional(a, b, c) => ([Some(a), Some(b), Some(c)], &[]),
            Call(_, args) | Host(_, args) | Dispatch(args, _) => ([None; 3], args),
        };
        fixed.into_iter().flatten().chain(list.iter().copied())
    }

    /// Returns this expression and all within it.
    pub fn parts(&'a self) -> impl Iterator<Item = E<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.operands())))
    }

    pub fn mentions(&'a self, variable: Variable) -> bool {
        self.parts().any(|part| matches!(part.kind, Kind::Address(found) if found == variable))
    }
}
