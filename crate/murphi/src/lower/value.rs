//! What an expression lowers to, and how that is fitted to its use.

use unweave_model::source::Diagnostic;
use unweave_model::{Expr, ExprKind, Operand, Place, Root, Span, Step, Stmt, StmtKind, TypeId, Types, fold};

use super::effects::Owner;
use super::{Lowered, Lowerer, constant};
use crate::syntax;

#[derive(Clone)]
pub(super) enum Value {
    Scalar(Expr),
    Stored(Stored),
    /// `UNDEFINED`, which takes any type.
    Undefined,
}

/// A value that lies in a place.
#[derive(Clone)]
pub(super) struct Stored {
    /// What must run first to put it there, such as the call of a function that returns a record.
    pub setup: Vec<Stmt>,
    pub place: Place,
    /// Whose storage it is, or why it must not be changed.
    pub owner: Result<Owner, &'static str>,
}

impl Stored {
    pub fn new(root: Root, ty: TypeId, span: Span, owner: Result<Owner, &'static str>) -> Self {
        Self { setup: Vec::new(), place: Place { root, path: Vec::new(), ty, span }, owner }
    }
}

/// An expression that runs some statements first.
pub(super) fn after(setup: Vec<Stmt>, value: Expr) -> Expr {
    if setup.is_empty() {
        value
    } else {
        Expr { ty: value.ty, span: value.span, kind: ExprKind::Block(setup, value.into()) }
    }
}

/// The part of a place that a step leads to.
pub(super) fn part(mut place: Place, step: Step, ty: TypeId) -> Place {
    place.path.push(step);
    Place { ty, ..place }
}

impl<'a> Lowerer<'a> {
    pub(super) fn type_of(&mut self, value: &Value, span: Span) -> Lowered<TypeId> {
        match value {
            Value::Scalar(expr) => Ok(expr.ty),
            Value::Stored(stored) => Ok(stored.place.ty),
            Value::Undefined => self.fail_with(
                span,
                "`UNDEFINED` can only be assigned or passed",
                "to test for it, use `isundefined(…)`",
            ),
        }
    }

    pub(super) fn load(&mut self, value: Value, span: Span) -> Lowered<Expr> {
        let ty = self.type_of(&value, span)?;
        match value {
            Value::Scalar(expr) => Ok(expr),
            Value::Stored(stored) if self.scalar_kind(ty).is_some() => Ok(after(stored.setup, stored.place.into())),
            _ => self.fail(span, format!("expected a simple value, found {}", self.describe(ty))),
        }
    }

    /// A value as one of the scalar type `ty`. Ranges are left to be checked where the value is used.
    pub(super) fn coerce(&mut self, value: Value, ty: TypeId, span: Span) -> Lowered<Expr> {
        let found = self.type_of(&value, span)?;
        if self.catalogue.same_layout(found, ty) || (self.is_integer(found) && self.is_integer(ty)) {
            self.load(value, span)
        } else if self.overlaps(found, ty) {
            let value = self.load(value, span)?;
            Ok(fold::convert(&self.model.types, value, ty))
        } else {
            self.mismatch(ty, found, span)
        }
    }

    pub(super) fn scalar(&mut self, expr: &syntax::Expr<'a>) -> Lowered<Expr> {
        let value = self.value(expr)?;
        self.load(value, expr.span)
    }

    pub(super) fn typed(&mut self, expr: &syntax::Expr<'a>, ty: TypeId) -> Lowered<Expr> {
        let value = self.value(expr)?;
        self.coerce(value, ty, expr.span)
    }

    pub(super) fn condition(&mut self, expr: &syntax::Expr<'a>) -> Lowered<Expr> {
        self.typed(expr, Types::BOOLEAN)
    }

    pub(super) fn integer(&mut self, expr: &syntax::Expr<'a>) -> Lowered<Expr> {
        self.typed(expr, Types::INTEGER)
    }

    /// The literal that an expression folds to.
    pub(super) fn constant(&mut self, expr: Expr) -> Lowered<Expr> {
        match constant::evaluate(&expr) {
            _ if self.depends_on_size(&expr) => self.refuse_size(expr.span),
            Ok(value) => Ok(fold::constant(value, expr.ty, expr.span)),
            Err(Some(fault)) => self.fail(expr.span, format!("this constant has no value: {fault}")),
            Err(None) => self.fail(expr.span, "expected a constant, but this depends on variables or calls"),
        }
    }

    pub(super) fn constant_integer(&mut self, expr: &syntax::Expr<'a>) -> Lowered<i64> {
        let value = self.integer(expr)?;
        Ok(self.constant(value)?.as_constant().expect("it was folded"))
    }

    /// A value to be copied into a `ty`: a place if it lies in one of that layout. Its setup is added to `setup`.
    pub(super) fn operand(&mut self, value: Value, ty: TypeId, span: Span, setup: &mut Vec<Stmt>) -> Lowered<Operand> {
        let is_scalar = self.scalar_kind(ty).is_some();
        match value {
            Value::Undefined if is_scalar => Ok(Operand::Value(Expr { kind: ExprKind::Undefined, ty, span })),
            Value::Undefined => Ok(Operand::Place(self.temporary("undefined", ty, span)?.place)),
            Value::Stored(mut stored) if self.catalogue.same_layout(stored.place.ty, ty) => {
                setup.append(&mut stored.setup);
                Ok(Operand::Place(stored.place))
            }
            _ => self.coerce(value, ty, span).map(Operand::Value),
        }
    }

    /// Adds the statements that put a value into a place.
    pub(super) fn store(
        &mut self,
        target: Place,
        value: Value,
        at: Span,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Lowered<()> {
        let kind = match value {
            Value::Undefined => StmtKind::Undefine(target),
            _ => match self.operand(value, target.ty, at, out)? {
                Operand::Value(value) => StmtKind::Assign(target, value),
                Operand::Place(source) if self.scalar_kind(source.ty).is_some() => {
                    StmtKind::Assign(target, source.into())
                }
                Operand::Place(source) => StmtKind::Copy { target, source },
            },
        };
        out.push(Stmt { kind, span });
        Ok(())
    }

    pub(super) fn add_local(&mut self, name: &str, ty: TypeId, span: Span) -> Lowered<Root> {
        let local = self.frame.locals.add(&self.model.types, name.into(), ty, span);
        local.map(Root::Local).map_err(|_| self.report(Diagnostic::too_wide("the local variables", span)))
    }

    /// A local variable that the model cannot name.
    pub(super) fn temporary(&mut self, name: &str, ty: TypeId, span: Span) -> Lowered<Stored> {
        Ok(Stored::new(self.add_local(name, ty, span)?, ty, span, Err("it is a computed value, not a variable")))
    }

    /// A place that may be changed, and its owner.
    pub(super) fn variable(&mut self, expr: &syntax::Expr<'a>) -> Lowered<(Place, Owner)> {
        let reason = match self.value(expr)? {
            Value::Stored(Stored { place, owner: Ok(owner), .. }) => return Ok((place, owner)),
            Value::Stored(Stored { owner: Err(reason), .. }) => reason,
            Value::Scalar(Expr { kind: ExprKind::Bound(_), .. }) => "it names a value, and is not a variable",
            Value::Scalar(Expr { kind: ExprKind::Constant(_), .. }) => "it is a constant",
            _ => "it is not a variable",
        };
        self.fail_with(expr.span, format!("`{}` cannot be changed", self.excerpt(expr.span)), reason)
    }

    /// A place that is being changed.
    pub(super) fn target(&mut self, expr: &syntax::Expr<'a>) -> Lowered<Place> {
        let (place, owner) = self.variable(expr)?;
        self.effects.write(owner, expr.span);
        Ok(place)
    }

    /// Whether a place is always the same one while its names are in scope, and finding it cannot fault.
    pub(super) fn is_settled(&self, place: &Place) -> bool {
        let types = &self.model.types;
        let mut ty = self.model.root_type(&self.frame, place.root);
        place.path.iter().all(|step| match step {
            Step::Field(field) => {
                ty = types.field(ty, *field).1;
                true
            }
            // Whether an index is in range may depend on the size.
            Step::Index(_) if self.sizing.is_some() => false,
            Step::Index(index) => {
                let elements = types.elements(ty);
                ty = elements.ty;
                let end = elements.first + i64::from(elements.count);
                constant::settled_range(types, index).is_some_and(|(low, high)| elements.first <= low && high < end)
            }
        })
    }
}
