//! Expressions, places and statements.
//!
//! An expression gives an `i64` or "undefined". Undefined may only be *copied*: assigned, passed, returned,
//! converted, printed, or tested by [`ExprKind::Same`] and [`ExprKind::IsUndefined`]. Any other use is a fault.
//! Operands are evaluated from left to right.

use crate::{
    BinaryOp, BoundId, FaultKind, ProcedureId, PropertyId, ReferenceId, Span, TypeId, Types, UnaryOp, VariableId,
};

/// A scalar computation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub kind: ExprKind,
    /// A scalar type that holds the result, or [`Types::INTEGER`].
    pub ty: TypeId,
    pub span: Span,
}

/// What an [`Expr`] computes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    Constant(i64),
    Undefined,
    Bound(BoundId),
    Load(Place),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Conjunction, which stops at the first false operand.
    All(Vec<Expr>),
    /// Disjunction, which stops at the first true operand.
    Any(Vec<Expr>),
    /// A condition, the result if it holds and the result if not. The result must be defined.
    Conditional(Box<[Expr; 3]>),
    /// Equality under which undefined equals itself and nothing else.
    Same(Box<Expr>, Box<Expr>),
    /// Whether two aggregates of one layout hold the same bits. They hold no multisets.
    SameBits(Box<Place>, Box<Place>),
    IsUndefined(Box<Expr>),
    /// The same value in this expression's type, by [`Types::overlap`]. A value that the type lacks is a fault.
    Convert(Box<Expr>),
    /// Whether the value can be converted to the type.
    IsMember(Box<Expr>, TypeId),
    /// The value in this expression's type that is congruent modulo the type's size, which is a power of two.
    Wrap(Box<Expr>),
    /// Whether a multiset's slot holds an element.
    Occupied(Box<Place>, Box<Expr>),
    Quantified(Quantifier, Box<Counter>, Box<Expr>),
    Call(Call),
    /// Statements, then a result, which may be undefined. The statements do not return.
    Block(Vec<Stmt>, Box<Expr>),
}

/// How [`ExprKind::Quantified`] combines the values of its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// Stops at the first false one.
    ForAll,
    /// Stops at the first true one.
    Exists,
    /// The number of true ones. Evaluates all.
    Count,
}

/// The variable of a loop or quantifier, with the values that it takes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Counter {
    pub variable: BoundId,
    pub domain: Domain,
}

/// The values of a [`Counter`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    /// Every value of a scalar type, upwards.
    Type(TypeId),
    /// From, to (inclusive) and step, evaluated once. A step of 0 is a fault.
    Steps(Box<[Expr; 3]>),
}

/// A variable or a part of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub root: Root,
    pub path: Vec<Step>,
    /// The type at the end of the path.
    pub ty: TypeId,
    pub span: Span,
}

/// Where a [`Place`] starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    State(VariableId),
    Local(VariableId),
    Reference(ReferenceId),
}

/// A step into an aggregate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(u32),
    /// An array's element, or the element in a multiset's slot. An index out of range is a fault.
    Index(Expr),
}

/// A call, with one argument for each parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub procedure: ProcedureId,
    pub arguments: Vec<Operand>,
}

/// What is passed, inserted or printed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A scalar, checked against the range of its destination. A procedure never writes to a parameter passed so.
    Value(Expr),
    /// A place with the layout of its destination. Calls pass it by reference.
    Place(Place),
}

/// An action.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// What a [`Stmt`] does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StmtKind {
    /// Evaluates the value, then the place. A value out of range is a fault.
    Assign(Place, Expr),
    /// Copies between places of one layout. Evaluates the source first.
    Copy {
        target: Place,
        source: Place,
    },
    /// Sets every bit to zero.
    Undefine(Place),
    /// Gives every scalar its lowest value and empties every multiset.
    Clear(Place),
    /// Names a defined value for the rest of the enclosing list of statements.
    Let(BoundId, Expr),
    /// Names a place for the rest of the enclosing list of statements. Its indices are evaluated now.
    Alias(ReferenceId, Place),
    /// Runs the first arm whose condition holds, or else `otherwise`.
    If {
        arms: Vec<Arm>,
        otherwise: Vec<Stmt>,
    },
    For(Counter, Vec<Stmt>),
    /// Starting more than [`Model::loop_limit`](crate::Model::loop_limit) iterations is a fault.
    While(Expr, Vec<Stmt>),
    /// Calls a procedure and drops any result.
    Call(Call),
    /// Leaves the procedure or rule. The value is checked against the range of the result.
    Return(Option<Expr>),
    /// A fault, with this message, unless the condition holds.
    Assert(Expr, Option<String>),
    /// This fault.
    Error(FaultKind),
    /// Abandons the firing unless the condition holds. Only a body, or what it calls, may assume.
    Assume(Expr),
    /// Counts as a hit of a [`PropertyKind::Cover`](crate::PropertyKind::Cover) if the condition holds.
    Cover(PropertyId, Expr),
    /// Evaluates the element, then puts it into the first free slot. A full multiset is a fault.
    Insert {
        multiset: Place,
        element: Operand,
    },
    /// Sets every bit of a slot to zero.
    Remove {
        multiset: Place,
        slot: Expr,
    },
    /// Does nothing. It shows that the source statement at its span has run.
    Skip,
    PrintText(String),
    Print(Operand),
}

/// A branch of [`StmtKind::If`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub condition: Expr,
    pub body: Vec<Stmt>,
}

impl Expr {
    /// An expression of type [`Types::BOOLEAN`].
    pub fn boolean(kind: ExprKind, span: Span) -> Self {
        Self { kind, ty: Types::BOOLEAN, span }
    }

    /// The opposite condition.
    pub fn negated(self) -> Self {
        let span = self.span;
        Self::boolean(ExprKind::Unary(UnaryOp::Not, Box::new(self)), span)
    }

    /// The value, if it is a literal.
    pub fn as_constant(&self) -> Option<i64> {
        match self.kind {
            ExprKind::Constant(value) => Some(value),
            _ => None,
        }
    }
}

impl From<Place> for Expr {
    fn from(place: Place) -> Self {
        Self { ty: place.ty, span: place.span, kind: ExprKind::Load(place) }
    }
}
