//! The small tree that the checker lowers both languages to. It has explicit addresses and no
//! types: a value is one word or two. An address counts words in micro-C and bytes in C.

use crate::code::debug::{TypeId, TypeInfo};
use crate::code::{routine::Operation, symbolic::Label};
use crate::diagnostic::Span;
use mcjit_runtime::bytes::{Bulk, Width};
use mcjit_runtime::operator::Operator;
use rustc_hash::FxHashMap;

/// An index into [`Program::functions`].
pub type FuncId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// An index into [`Program::globals`].
    Global(usize),
    /// An index into [`Body::locals`].
    Local(usize),
}

/// What an object is, which decides how it is laid out and reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Scalar,
    /// An array or record of C.
    Aggregate,
    /// A string literal, or the constant that a local array is initialised from.
    Literal,
    /// An array of micro-C: this many words, and then the word that points to them.
    BookArray(i32),
}

#[derive(Clone, Copy, Debug)]
pub struct Object<'a> {
    pub name: &'a str,
    pub role: Role,
    /// The bytes that the name stands for.
    pub size: i32,
    /// The program applies `&` to it.
    pub is_addressed: bool,
    /// It is only passed on, for pictures of the memory.
    pub ty: TypeId,
    pub span: Span,
}

impl Object<'_> {
    /// Returns a word that the source does not name.
    pub fn nameless(span: Span) -> Self {
        Self { name: "", role: Role::Scalar, size: 4, is_addressed: false, ty: TypeInfo::NUMBER, span }
    }

    /// Returns a nameless object that can hold `value`.
    pub fn holding(value: E<'_>) -> Self {
        Self { size: 4 * value.words(), ..Self::nameless(value.span) }
    }

    /// Returns the length of an array of micro-C.
    pub fn elements(&self) -> Option<i32> {
        if let Role::BookArray(elements) = self.role { Some(elements) } else { None }
    }

    /// Even an empty object takes a word, so that it has an address of its own.
    pub fn words(&self) -> i32 {
        self.elements().unwrap_or(0) + words_for(self.size).max(1)
    }

    /// Tells whether an access of `width` is to all of a scalar.
    pub fn is_all(&self, width: Width) -> bool {
        self.role == Role::Scalar && width.bytes() as i32 == self.size
    }

    /// Tells whether `LDI` and `STI` can make such an access. A narrow scalar is kept extended to its word, which holds
    /// only if no pointer can change its bytes.
    pub fn is_slot(&self, width: Width) -> bool {
        self.is_all(width) && (self.size == 4 || (self.size < 4 && !self.is_addressed))
    }
}

/// Returns the number of words that hold `bytes` bytes.
pub fn words_for(bytes: i32) -> i32 {
    (bytes as u32).div_ceil(4) as i32
}

pub struct Global<'a> {
    pub object: Object<'a>,
    /// The words that start as constants, ordered by offset.
    pub image: Vec<(i32, i32)>,
    /// Its address is a multiple of this many bytes.
    pub alignment: i32,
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
    /// The result has two words.
    pub is_wide: bool,
    /// Code is generated for it only if something calls it or points to it.
    pub is_optional: bool,
    pub in_library: bool,
    /// Where the function is named.
    pub span: Span,
    pub code: Stmt<'a>,
    /// For each [`StmtKind::Acquire`], what gives its array back, unless that is left to `epilogue`.
    pub releases: Vec<Option<E<'a>>>,
    /// What runs before each return: it gives back all that `alloca` has taken.
    pub epilogue: Option<E<'a>>,
}

impl Body<'_> {
    pub fn param_words(&self) -> i32 {
        self.locals[..self.params].iter().map(Object::words).sum()
    }
}

#[derive(Default)]
pub struct Program<'a> {
    pub globals: Vec<Global<'a>>,
    /// The program is C: its pointers count bytes, word 0 stays unused, and globals start as zero.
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
    /// The number of *regions* around each label that lies in any. A region is a statement expression or the scope of a
    /// variable-length array. No jump enters one, and a jump out of one has to tidy up.
    pub regions: FxHashMap<Label, usize>,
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
    /// Opens a region that lasts to the end of the block. The number is an index into [`Body::releases`].
    Acquire(usize),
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
        cases: &'a [Case],
        default: Label,
    },
    Return(Option<E<'a>>),
}

/// The values from `low` to `high` lead to `label`. They are ordered as signed numbers, whatever their type.
#[derive(Clone, Copy)]
pub struct Case {
    pub low: i64,
    pub high: i64,
    pub label: Label,
}

pub type E<'a> = &'a Expr<'a>;

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    /// The node is arithmetic on a signed `long`. It is only passed on, for `--check`.
    pub on_signed_long: bool,
    /// The value has two words.
    pub is_wide: bool,
}

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    /// The bits of a value. One of a single word has zeros in its upper half.
    Const(u64),
    Address(Variable),
    Function(FuncId),
    Load(Width, E<'a>),
    Store(Width, E<'a>, E<'a>),
    /// A store that computes its address once. The first thing that the value evaluates is `Old`.
    Update(Width, E<'a>, E<'a>),
    /// What the target of the enclosing `Update` holds.
    Old(Width),
    Unary(Operator, E<'a>),
    Binary(Op, E<'a>, E<'a>),
    Not(E<'a>),
    /// 0 if the first is 0, and otherwise the second.
    And(E<'a>, E<'a>),
    /// 1 unless the first is 0, and otherwise the second.
    Or(E<'a>, E<'a>),
    Conditional(E<'a>, E<'a>, E<'a>),
    /// Evaluates both and has the value of the second.
    Then(E<'a>, E<'a>),
    /// A statement expression. It declares nothing, since its variables get their words on entry to the function.
    Block(&'a [Stmt<'a>], E<'a>),
    Print(E<'a>),
    PrintChar(E<'a>),
    Stop(E<'a>),
    /// The number of a call to the host, and its three operands.
    Host(i32, &'a [E<'a>]),
    Call(FuncId, &'a [E<'a>]),
    /// Calls the function that the last operand points to. If it is variadic, this many words of the others are fixed.
    CallPointer(&'a [E<'a>], Option<i32>),
    Bulk(Bulk, &'a [E<'a>]),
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
    /// A bit operation of micro-C.
    Routine(Operation),
    Extended(Operator),
}

impl Op {
    /// Returns the result, unless it is a division by zero.
    pub fn apply(self, left: u64, right: u64) -> Option<u64> {
        let (a, b) = (left as i32, right as i32);
        let word = match self {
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
            Self::Routine(operation) => operation.apply(a, b)?,
            Self::Extended(operator) => return operator.apply(left, right),
        };
        Some((word as u32).into())
    }

    pub fn divides(self) -> bool {
        matches!(self, Self::Div | Self::Mod) || matches!(self, Self::Extended(operator) if operator.divides())
    }
}

impl<'a> Expr<'a> {
    pub fn words(&self) -> i32 {
        1 + i32::from(self.is_wide)
    }

    /// Returns the width with which the whole value is stored.
    pub fn width(&self) -> Width {
        if self.is_wide { Width::I64 } else { Width::I32 }
    }

    /// Returns the bits of a constant.
    pub fn bits(&self) -> Option<u64> {
        if let Kind::Const(bits) = self.kind { Some(bits) } else { None }
    }

    /// Returns a constant of one word.
    pub fn constant(&self) -> Option<i32> {
        self.bits().filter(|_| !self.is_wide).map(|bits| bits as i32)
    }

    /// Splits off the constant that is added last.
    pub fn base_and_offset(&'a self) -> (E<'a>, i32) {
        match self.kind {
            Kind::Binary(Op::Add, base, offset) if let Some(offset) = offset.constant() => (base, offset),
            _ => (self, 0),
        }
    }

    /// Returns the truth of a small expression of constants, even where those are not folded.
    pub fn truth(&self) -> Option<bool> {
        match self.kind {
            Kind::Not(operand) => operand.constant().map(|value| value == 0),
            Kind::Binary(op, a, b) => op.apply(a.bits()?, b.bits()?).map(|value| value != 0),
            _ => self.constant().map(|value| value != 0),
        }
    }

    /// Returns the operands in the order of their evaluation.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = E<'a>> + use<'a> {
        use Kind::*;
        let (fixed, list): ([Option<E<'a>>; 3], &[E<'a>]) = match self.kind {
            Const(_) | Address(_) | Function(_) | Old(_) => ([None; 3], &[]),
            Load(_, a) | Unary(_, a) | Block(_, a) | Not(a) | Print(a) | PrintChar(a) | Stop(a) => {
                ([Some(a), None, None], &[])
            }
            Store(_, a, b) | Update(_, a, b) | Binary(_, a, b) | And(a, b) | Or(a, b) | Then(a, b) => {
                ([Some(a), Some(b), None], &[])
            }
            Conditional(a, b, c) => ([Some(a), Some(b), Some(c)], &[]),
            Call(_, args) | Host(_, args) | CallPointer(args, _) | Bulk(_, args) => ([None; 3], args),
        };
        fixed.into_iter().flatten().chain(list.iter().copied())
    }

    /// Returns this expression and all within it.
    pub fn parts(&'a self) -> impl Iterator<Item = E<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.operands())))
    }

    /// Tells whether the expression may name `variable`.
    pub fn mentions(&'a self, variable: Variable) -> bool {
        self.parts().any(|part| match part.kind {
            Kind::Address(found) => found == variable,
            kind => matches!(kind, Kind::Block(..)),
        })
    }
}
