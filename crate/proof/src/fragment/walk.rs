//! The walk over a model's code that counts nodes: its state, its frames, and what it knows of values and types.

use unweave_model::{BinaryOp, Call, Expr, ExprKind, Frame, Model, Operand, ProcedureId, ScalarKind, Sizing, Span};
use unweave_model::{Stmt, StmtKind, TypeId, Types};

use super::count::{Cost, Count, Loops};
use super::memory::{Access, Location, Pointer};
use super::{Literals, Outside};

/// The most pieces of code that are looked at, with calls inlined.
const STEPS: usize = 2_000_000;

/// The most levels of code, with calls inlined. It bounds the stack.
const DEPTH: u32 = 150;

pub(super) type Counted<T> = Result<T, Outside>;

/// What dropping nodes does to a scalar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    /// Nothing, as it is no node.
    #[default]
    Data,
    /// A node that is kept.
    Kept,
    /// The variable of this loop. Only its iterations for kept nodes remain.
    Counter(Loops),
    /// A node from an array over nodes. Unless it is counted, it may be dropped, and replaced by the spare node.
    Link,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Value {
    pub kind: Kind,
    /// The loops in which it may differ from one iteration to the next.
    pub loops: Loops,
}

/// What a parameter or an alias stands for.
#[derive(Clone)]
pub(super) enum Referent {
    Value(Value),
    Location(Location),
}

/// One run of a rule, query or procedure.
pub(super) struct Activation<'a> {
    pub frame: &'a Frame,
    /// Tells its local variables from all others.
    pub id: u32,
    /// The loops around it, in each iteration of which its local variables are new.
    pub outer: Loops,
    pub bound: Vec<Value>,
    pub references: Vec<Referent>,
    pub procedure: Option<ProcedureId>,
}

pub(super) struct Walk<'a> {
    pub model: &'a Model,
    pub sizing: &'a Sizing,
    pub literals: Literals,
    pub pointers: Vec<Pointer>,
    /// Whether a link must stay different from the nodes that are counted.
    pub needs_spare: bool,
    pub activations: Vec<Activation<'a>>,
    /// For each enclosing loop or quantifier over nodes, what it writes.
    pub loops: Vec<Vec<Location>>,
    /// Those that are quantifiers.
    pub quantifiers: Loops,
    /// The loops on which the code so far depends.
    pub varies: Loops,
    pub accesses: Vec<Access>,
    pub steps: usize,
    pub depth: u32,
}

pub(super) fn outside<T>(span: Span, reason: &str) -> Counted<T> {
    Err(Outside { span: Some(span), reason: reason.into() })
}

impl<'a> Walk<'a> {
    pub fn spend(&mut self, steps: usize, span: Span) -> Counted<()> {
        self.steps += steps;
        if self.steps > STEPS || self.depth > DEPTH || self.loops.len() > 16 {
            return outside(span, "this code is too large or too deeply nested to analyse");
        }
        Ok(())
    }

    pub fn all_loops(&self) -> Loops {
        (1 << self.loops.len()) - 1
    }

    pub fn activation(&mut self) -> &mut Activation<'a> {
        self.activations.last_mut().expect("code runs in a frame")
    }

    pub fn enter(&mut self, frame: &'a Frame, mut references: Vec<Referent>, procedure: Option<ProcedureId>) {
        references.resize(frame.references.len(), Referent::Value(Value::default()));
        self.steps += 1;
        let bound = vec![Value::default(); frame.bound.len()];
        let outer = self.all_loops();
        self.activations.push(Activation { frame, id: self.steps as u32, outer, bound, references, procedure });
    }

    /// Whether some values of a scalar type are nodes.
    pub fn has_nodes(&self, ty: TypeId) -> bool {
        self.model.types.members(ty).iter().any(|&(member, _)| self.sizing.type_offset(member).is_some())
    }

    /// Keeps the node that a value is.
    pub fn keep(&self, value: Value, span: Span) -> Count {
        Count::new((value.kind == Kind::Link).into(), value.loops, span)
    }

    /// Keeps every node that this data can be, as it meets a node.
    pub fn keep_literals(&mut self, data: &Expr) -> Counted<()> {
        let scalar = self.model.types.scalar(data.ty);
        let highest = match &data.kind {
            _ if scalar.kind != ScalarKind::Integer => return Ok(()),
            ExprKind::Undefined => return Ok(()),
            ExprKind::Constant(value) => *value,
            ExprKind::Binary(BinaryOp::Add, copied, zero) if zero.as_constant() == Some(0) => {
                return self.keep_literals(copied);
            }
            _ if data.ty == Types::INTEGER => return outside(data.span, "a computed number is used as a node"),
            _ => scalar.high,
        };
        self.literals.last_low = self.literals.last_low.max(highest);
        Ok(())
    }

    /// An expression whose value goes into a `ty`.
    pub fn value_as(&mut self, expr: &Expr, ty: TypeId) -> Counted<(Value, Cost)> {
        let (mut value, cost) = self.value(expr)?;
        match (value.kind, self.has_nodes(ty)) {
            (Kind::Data, true) => {
                self.keep_literals(expr)?;
                value.kind = Kind::Kept;
            }
            (Kind::Data, false) | (_, true) => {}
            (_, false) => return self.refuse_number(expr.span),
        }
        Ok((value, cost.used()))
    }

    pub fn refuse_number<T>(&self, span: Span) -> Counted<T> {
        outside(span, &format!("a value that grows with {} is used as a number", self.sizing.constant))
    }

    pub fn call(&mut self, call: &Call, span: Span) -> Counted<(Kind, Cost)> {
        if self.activations.iter().any(|activation| activation.procedure == Some(call.procedure)) {
            return outside(span, "this call is recursive");
        }
        let procedure = &self.model.procedures[call.procedure.index()];
        let mut cost = Cost::default();
        let mut referents = Vec::new();
        for (argument, parameter) in call.arguments.iter().zip(&procedure.frame.references) {
            let (referent, passing) = match argument {
                Operand::Value(expr) => {
                    self.value_as(expr, parameter.ty).map(|(value, cost)| (Referent::Value(value), cost))?
                }
                Operand::Place(place) => self.referent(place)?,
            };
            referents.push(referent);
            cost = cost.then(passing);
        }
        self.enter(&procedure.frame, referents, Some(call.procedure));
        let body = match &procedure.body[..] {
            [Stmt { kind: StmtKind::Return(Some(condition)), .. }] if procedure.result == Some(Types::BOOLEAN) => {
                self.data(condition)?
            }
            body => self.block(body)?,
        };
        self.activations.pop();
        let gives_node = procedure.result.is_some_and(|ty| self.has_nodes(ty));
        Ok((if gives_node { Kind::Kept } else { Kind::Data }, cost.then(body)))
    }
}
