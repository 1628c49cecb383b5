//! Lowers the uses of a constant that is left without a value. Any use that needs its value is an error.

use unweave_model::source::Diagnostic;
use unweave_model::{Expr, Place, Root, Scalar, ScalarKind, Span, Type, TypeId, Types, limits};

use super::{Lowered, Lowerer};
use crate::syntax::{self, Name};

impl<'a> Lowerer<'a> {
    /// The read of a new variable, if this declares the size.
    pub(super) fn size_variable(&mut self, name: Name) -> Option<Expr> {
        let sizing = self.sizing.as_mut().filter(|sizing| sizing.constant == name.text && self.scopes.is_global())?;
        let variable = self.model.state.add(&self.model.types, name.text.into(), Types::INTEGER, name.span).ok()?;
        sizing.variable = Some(variable);
        Some(Place { root: Root::State(variable), path: Vec::new(), ty: Types::INTEGER, span: name.span }.into())
    }

    pub(super) fn depends_on_size(&self, expr: &Expr) -> bool {
        self.sizing.as_ref().is_some_and(|sizing| sizing.occurs_in(expr))
    }

    pub(super) fn refuse_size<T>(&mut self, span: Span) -> Lowered<T> {
        let constant = self.sizing.as_ref().map_or("", |sizing| &sizing.constant);
        let message =
            format!("`{}` makes something other than the number of nodes depend on {constant}", self.excerpt(span));
        self.fail(span, message)
    }

    /// The range or scalarset that `syntax` denotes, if it grows with the size.
    pub(super) fn sized_type(&mut self, syntax: &syntax::Type<'a>, name: Option<&str>) -> Lowered<Option<TypeId>> {
        let (kind, low, high) = match &*syntax.kind {
            _ if self.sizing.is_none() => return Ok(None),
            syntax::TypeKind::Range(low, high) => (ScalarKind::Integer, self.constant_integer(low)?, high),
            syntax::TypeKind::Scalarset(size) => (ScalarKind::Scalarset, 0, size),
            _ => return Ok(None),
        };
        let high = self.integer(high)?;
        self.add_sized(name, kind, low, &high)
    }

    /// The type of the values from `low` to `high`, if that is the size plus a constant.
    pub(super) fn add_sized(
        &mut self,
        name: Option<&str>,
        kind: ScalarKind,
        low: i64,
        high: &Expr,
    ) -> Lowered<Option<TypeId>> {
        let Some(sizing) = self.sizing.as_mut().filter(|_| low.unsigned_abs() <= limits::RANGE_BOUND as u64) else {
            return Ok(None);
        };
        let Some(offset) = sizing.offset(high) else { return Ok(None) };
        let is_range = kind == ScalarKind::Integer;
        let ty = Type::Scalar(Scalar { low, high: low, undefinable: true, kind });
        let types = &mut self.model.types;
        let twin = sizing.types.iter().find(|&&(other, same)| is_range && same == offset && types[other] == ty);
        let twin = twin.map(|&(twin, _)| twin);
        let Ok(added) = types.add(name.map(String::from), ty) else {
            return Err(self.report(Diagnostic::too_wide("this type", high.span)));
        };
        sizing.types.push((added, offset));
        self.catalogue.add_scalar(added, twin.unwrap_or(added));
        Ok(Some(added))
    }
}
