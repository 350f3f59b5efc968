//! The syntax tree of both languages. Nodes live in an arena, so even a very deep tree is freed
//! without recursion.

pub use super::literal::FloatType;
use super::literal::Integer;
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Declaration(Declaration<'a>),
    Function(&'a Function<'a>),
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub specifiers: Specifiers<'a>,
    pub declarator: Declarator<'a>,
    /// The declarations between the parameter names and the body of an old-style definition.
    pub old_style: &'a [Declaration<'a>],
    pub body: &'a [Stmt<'a>],
    pub closing_brace: Span,
    pub has_labels: bool,
    pub has_statement_expressions: bool,
}

#[derive(Clone, Copy)]
pub enum Declaration<'a> {
    Names(Specifiers<'a>, &'a [(Declarator<'a>, Option<Initializer<'a>>)]),
    StaticAssert(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Typedef,
    Extern,
    Static,
    Auto,
}

#[derive(Clone, Copy)]
pub struct Specifiers<'a> {
    pub storage: Option<Storage>,
    pub is_const: bool,
    pub is_inline: bool,
    pub attributes: Attributes<'a>,
    pub base: Base<'a>,
    pub span: Span,
}

/// What `_Alignas` and GNU's attributes say about layout.
#[derive(Clone, Copy, Default)]
pub struct Attributes<'a> {
    pub is_packed: bool,
    pub alignment: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy)]
pub enum Base<'a> {
    Void,
    Integer(IntType),
    ImplicitInt,
    Floating(FloatType),
    /// `typeof` of a type is parsed as `typeof` of [`ExprKind::Type`].
    Typeof(&'a Expr<'a>),
    /// `__auto_type`, which is the type of the first value.
    Inferred,
    Named(Name<'a>),
    Record {
        is_union: bool,
        tag: Option<Name<'a>>,
        members: Option<&'a [Member<'a>]>,
        attributes: Attributes<'a>,
        /// The greatest alignment that `#pragma pack` allows a member.
        pack: Option<i32>,
    },
    Enum {
        tag: Option<Name<'a>>,
        constants: Option<&'a [(Name<'a>, Option<&'a Expr<'a>>)]>,
        is_packed: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntType {
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    Unsigned,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
}

#[derive(Clone, Copy)]
pub enum Member<'a> {
    /// Each declarator has a width if it is a bit-field.
    Fields(Specifiers<'a>, &'a [(Declarator<'a>, Option<&'a Expr<'a>>)]),
    StaticAssert(&'a Expr<'a>),
}

#[derive(Clone, Copy)]
pub struct Declarator<'a> {
    pub name: Option<Name<'a>>,
    /// From the name outwards: `*a[3]` is an array of pointers.
    pub layers: &'a [Layer<'a>],
    pub attributes: Attributes<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Layer<'a> {
    Pointer {
        is_const: bool,
    },
    Array(Option<&'a Expr<'a>>),
    /// `[*]`, in a prototype.
    ArrayOfAnyLength,
    Function(Params<'a>),
}

#[derive(Clone, Copy)]
pub enum Params<'a> {
    Typed {
        params: &'a [TypeName<'a>],
        is_variadic: bool,
    },
    /// `f()` or `f(a, b)` in C: no prototype.
    Names(&'a [Name<'a>]),
}

/// A type with at most one name: a parameter, or the operand of a cast.
#[derive(Clone, Copy)]
pub struct TypeName<'a> {
    pub specifiers: Specifiers<'a>,
    pub declarator: Declarator<'a>,
}

#[derive(Clone, Copy)]
pub enum Initializer<'a> {
    Expr(&'a Expr<'a>),
    List(&'a [(&'a [Designator<'a>], Initializer<'a>)], Span),
}

impl Initializer<'_> {
    pub fn span(self) -> Span {
        match self {
            Self::Expr(expr) => expr.span,
            Self::List(_, span) => span,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Designator<'a> {
    Index(&'a Expr<'a>),
    /// `[first ... last]`
    Range(&'a Expr<'a>, &'a Expr<'a>),
    Member(Name<'a>),
}

#[derive(Clone, Copy)]
pub struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    /// The first token.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum StmtKind<'a> {
    Empty,
    Expr(&'a Expr<'a>),
    Declaration(&'a Declaration<'a>),
    /// The items and the closing brace.
    Block(&'a [Stmt<'a>], Span),
    If(&'a Expr<'a>, &'a Stmt<'a>, Option<&'a Stmt<'a>>),
    While(&'a Expr<'a>, &'a Stmt<'a>),
    DoWhile(&'a Stmt<'a>, &'a Expr<'a>),
    For {
        init: &'a Stmt<'a>,
        test: Option<&'a Expr<'a>>,
        step: Option<&'a Expr<'a>>,
        body: &'a Stmt<'a>,
    },
    Switch(&'a Expr<'a>, &'a Stmt<'a>),
    /// `default:`, `case a:` or `case a ... b:`, with as many values. Labels are items of their own, before the statement
    /// that they mark.
    Case(&'a [&'a Expr<'a>]),
    Label(Name<'a>),
    Goto(Name<'a>),
    Break,
    Continue,
    Return(Option<&'a Expr<'a>>),
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
    /// Parentheses say that an odd-looking expression is meant, so it gets no warning.
    pub is_parenthesised: bool,
}

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    Integer(&'a Integer),
    Floating(FloatType, f64),
    String(&'a [u8]),
    /// `L"…"` and its kin, with the type of an element.
    WideString(IntType, &'a [u32]),
    WideCharacter(IntType, u32),
    Null,
    Println,
    Name(&'a str),
    Unary(UnaryOp, &'a Expr<'a>),
    /// `++` or `--`, as `Add` or `Sub`.
    Step {
        op: BinaryOp,
        is_prefix: bool,
        target: &'a Expr<'a>,
    },
    Binary(BinaryOp, &'a Expr<'a>, &'a Expr<'a>),
    Assign(Option<BinaryOp>, &'a Expr<'a>, &'a Expr<'a>),
    Conditional(&'a Expr<'a>, &'a Expr<'a>, &'a Expr<'a>),
    Call(&'a Expr<'a>, &'a [&'a Expr<'a>]),
    Index(&'a Expr<'a>, &'a Expr<'a>),
    /// `a->b` is parsed as `(*a).b`.
    Member(&'a Expr<'a>, &'a Name<'a>),
    Cast(&'a TypeName<'a>, &'a Expr<'a>),
    /// A type, as the operand of `sizeof`, `_Alignof`, `typeof` or a built-in function.
    Type(&'a TypeName<'a>),
    /// `_Generic`. The default has no type.
    Generic(&'a Expr<'a>, &'a [(Option<TypeName<'a>>, &'a Expr<'a>)]),
    /// A statement expression: `({ … })`.
    Block(&'a [Stmt<'a>]),
    /// GNU's `a ?: b`.
    Otherwise(&'a Expr<'a>, &'a Expr<'a>),
    Compound(&'a TypeName<'a>, &'a Initializer<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
    Complement,
    Deref,
    AddressOf,
    Sizeof,
    Alignof,
    /// GNU's `__alignof__`, which differs for numbers of 8 bytes.
    PreferredAlignof,
    Print,
    PrintChar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Comma,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Shl,
    Shr,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl BinaryOp {
    /// Each operator with its spelling and precedence.
    const TABLE: [(Self, &'static str, u8); 19] = [
        (Self::Comma, ",", 0),
        (Self::Or, "||", 1),
        (Self::And, "&&", 2),
        (Self::BitOr, "|", 3),
        (Self::BitXor, "^", 4),
        (Self::BitAnd, "&", 5),
        (Self::Eq, "==", 6),
        (Self::Ne, "!=", 6),
        (Self::Lt, "<", 7),
        (Self::Le, "<=", 7),
        (Self::Gt, ">", 7),
        (Self::Ge, ">=", 7),
        (Self::Shl, "<<", 8),
        (Self::Shr, ">>", 8),
        (Self::Add, "+", 9),
        (Self::Sub, "-", 9),
        (Self::Mul, "*", 10),
        (Self::Div, "/", 10),
        (Self::Rem, "%", 10),
    ];

    pub fn from_symbol(symbol: &str) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1 == symbol).map(|row| row.0)
    }

    pub fn symbol(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn precedence(self) -> u8 {
        Self::TABLE[self as usize].2
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}
