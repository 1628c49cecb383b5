//! The syntax tree. Chains of operators and selectors are lists, so its depth is that of the source's brackets.

use rustc_hash::FxHashSet;
use unweave_model::Span;
use unweave_model::source::Diagnostic;

use crate::lexer::Token;

/// A name as it stands in the source.
pub type Name<'a> = Token<'a>;

/// All that could be parsed of a source text.
pub struct Program<'a> {
    pub items: Vec<Item<'a>>,
    pub diagnostics: Vec<Diagnostic>,
    /// Names in text that was skipped after an error, and which may have been declared there.
    pub skipped: FxHashSet<&'a str>,
    pub folds: Vec<Span>,
}

pub struct Item<'a> {
    pub kind: ItemKind<'a>,
    pub hints: Vec<Hint<'a>>,
    pub span: Span,
}

pub enum ItemKind<'a> {
    Declarations(Vec<Declaration<'a>>),
    Procedure(Box<Procedure<'a>>),
    Rule { name: Option<String>, guard: Option<Expr<'a>>, body: Body<'a> },
    Start { name: Option<String>, body: Body<'a> },
    Property { name: Option<String>, claim: Claim, condition: Expr<'a> },
    CanGetTo { name: Option<String>, from: Expr<'a>, goal: Expr<'a> },
    Ruleset(Vec<Quantifier<'a>>, Vec<Item<'a>>),
    Alias(Vec<Alias<'a>>, Vec<Item<'a>>),
    Choose(Vec<Alias<'a>>, Vec<Item<'a>>),
    Channel { name: Name<'a>, length: Option<Name<'a>> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Invariant,
    Assume,
    Cover,
    Liveness,
    Ltl,
    Ctl,
}

pub enum Hint<'a> {
    Priority(Expr<'a>),
    Strengthen(Expr<'a>),
    Reversible,
    Fair,
    Node(Expr<'a>),
    NamedNode(String, Span),
}

pub enum Declaration<'a> {
    /// A definition that does not parse is an error only if the request does not replace it.
    Constant(Vec<Name<'a>>, Result<Expr<'a>, Diagnostic>, Span),
    Type(Vec<Name<'a>>, Type<'a>),
    Variable(Vec<Name<'a>>, Type<'a>),
}

pub struct Procedure<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Parameters<'a>>,
    pub result: Option<Type<'a>>,
    pub signature: Span,
    pub body: Body<'a>,
}

pub struct Parameters<'a> {
    pub writable: bool,
    pub names: Vec<Name<'a>>,
    pub ty: Type<'a>,
}

pub struct Body<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub statements: Vec<Stmt<'a>>,
}

pub struct Type<'a> {
    pub kind: Box<TypeKind<'a>>,
    pub span: Span,
}

pub enum TypeKind<'a> {
    Named(Name<'a>),
    Boolean,
    Range(Expr<'a>, Expr<'a>),
    Enum(Vec<Name<'a>>),
    Scalarset(Expr<'a>),
    Union(Vec<Type<'a>>),
    Record(Vec<(Vec<Name<'a>>, Type<'a>)>),
    Array(Type<'a>, Type<'a>),
    Multiset(Expr<'a>, Type<'a>),
}

pub struct Quantifier<'a> {
    pub name: Name<'a>,
    pub domain: Domain<'a>,
}

pub enum Domain<'a> {
    Type(Type<'a>),
    Steps { from: Expr<'a>, to: Expr<'a>, step: Option<Expr<'a>> },
}

/// `name: value`, which also binds a name to the slots of a multiset.
pub struct Alias<'a> {
    pub name: Name<'a>,
    pub value: Expr<'a>,
}

pub struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    pub span: Span,
}

pub enum StmtKind<'a> {
    Assign(Expr<'a>, Expr<'a>),
    Call(Name<'a>, Vec<Expr<'a>>),
    If(Vec<(Expr<'a>, Vec<Stmt<'a>>)>, Vec<Stmt<'a>>),
    Switch(Expr<'a>, Vec<(Vec<Expr<'a>>, Vec<Stmt<'a>>)>, Vec<Stmt<'a>>),
    For(Vec<Quantifier<'a>>, Vec<Stmt<'a>>),
    While(Expr<'a>, Vec<Stmt<'a>>),
    Alias(Vec<Alias<'a>>, Vec<Stmt<'a>>),
    Clear(Expr<'a>),
    Undefine(Expr<'a>),
    Return(Option<Expr<'a>>),
    Assert(Expr<'a>, Option<String>),
    Assume(Expr<'a>),
    Cover(Expr<'a>, Option<String>),
    Error(String),
    PutText(String),
    Put(Expr<'a>),
    MultisetAdd { element: Expr<'a>, multiset: Expr<'a> },
    MultisetRemove { slot: Expr<'a>, multiset: Expr<'a> },
    MultisetRemoveWhere(Alias<'a>, Expr<'a>),
}

pub struct Expr<'a> {
    pub kind: Box<ExprKind<'a>>,
    pub span: Span,
}

pub enum ExprKind<'a> {
    Number(i64),
    Boolean(bool),
    Undefined,
    Name(Name<'a>),
    Call(Name<'a>, Vec<Expr<'a>>),
    Select(Expr<'a>, Vec<(Selector<'a>, Span)>),
    Unary(Token<'a>, Expr<'a>),
    /// Operators of one precedence, which associate to the left.
    Chain(Expr<'a>, Vec<(Token<'a>, Expr<'a>)>),
    Implies(Expr<'a>, Expr<'a>),
    Conditional([Expr<'a>; 3]),
    Quantified {
        universal: bool,
        quantifiers: Vec<Quantifier<'a>>,
        condition: Expr<'a>,
    },
    IsUndefined(Expr<'a>),
    IsMember(Expr<'a>, Type<'a>),
    MultisetCount(Alias<'a>, Expr<'a>),
    Temporal(Option<Paths>, Modality<'a>),
}

pub enum Selector<'a> {
    Field(Name<'a>),
    Index(Expr<'a>),
}

/// CTL's path quantifiers.
#[derive(Clone, Copy)]
pub enum Paths {
    Every,
    Some,
}

pub enum Modality<'a> {
    Always(Expr<'a>),
    Eventually(Expr<'a>),
    Until(Expr<'a>, Expr<'a>),
    Release(Expr<'a>, Expr<'a>),
}

impl<'a> Expr<'a> {
    pub fn new(kind: ExprKind<'a>, span: Span) -> Self {
        Self { kind: Box::new(kind), span }
    }
}
