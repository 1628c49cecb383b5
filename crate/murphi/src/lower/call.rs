//! Lowers procedures and functions, their calls and their returns.
//!
//! A function that returns an aggregate takes a place for it as a last parameter. Its own result is `true`, so that
//! running off its end is still a fault.

use unweave_model::source::SymbolKind;
use unweave_model::visit::Node;
use unweave_model::{Binding, Call, Expr, ExprKind, Operand, Procedure, ProcedureId, ReferenceId, Root, Span, fold};
use unweave_model::{Stmt, StmtKind, TypeId, Types};

use super::effects::{Effects, Owner};
use super::scope::Entity;
use super::shadow::Usage;
use super::value::{Stored, Value, after};
use super::{Context, Lowered, Lowerer, Reported};
use crate::syntax::{self, Name};

#[derive(Clone)]
pub(super) struct Signature {
    /// Each parameter's type, and whether it is `var`.
    parameters: Vec<(Lowered<TypeId>, bool)>,
    result: Option<Lowered<TypeId>>,
    /// Unknown while the body is being lowered.
    pub effects: Option<Effects>,
    /// Empty while the body is being lowered.
    pub usage: Usage,
    text: Span,
}

impl<'a> Lowerer<'a> {
    pub(super) fn add_reference(&mut self, name: &str, ty: TypeId) -> ReferenceId {
        self.frame.references.push(Binding { name: name.into(), ty });
        ReferenceId::new(self.frame.references.len() - 1)
    }

    pub(super) fn procedure(&mut self, syntax: &syntax::Procedure<'a>, span: Span) {
        let id = ProcedureId::new(self.signatures.len());
        let types: Vec<_> = syntax.parameters.iter().map(|group| self.ty(&group.ty, None)).collect();
        let result = syntax.result.as_ref().map(|ty| self.ty(ty, None));
        self.declare(syntax.name, SymbolKind::Procedure, self.excerpt(syntax.signature), Ok(Entity::Procedure(id)));
        let outer = std::mem::take(&mut self.frame);
        self.effects = Effects::default();
        self.scoped(span, |this| {
            let mut parameters = Vec::new();
            for (group, &ty) in syntax.parameters.iter().zip(&types) {
                for &name in &group.names {
                    let owner = group.writable.then_some(Owner::Parameter(parameters.len()));
                    let owner = owner.ok_or("only a parameter that is declared with `var` can be");
                    let root = Root::Reference(this.add_reference(name.text, ty.unwrap_or(Types::BOOLEAN)));
                    let entity = ty.map(|ty| Entity::Value(Value::Stored(Stored::new(root, ty, name.span, owner))));
                    this.declare(name, SymbolKind::Parameter, this.excerpt(group.ty.span), entity);
                    parameters.push((ty, group.writable));
                }
            }
            this.signatures.push(Signature {
                parameters,
                result,
                effects: None,
                usage: Usage::default(),
                text: syntax.signature,
            });
            let mut result = result.and_then(Result::ok);
            if let Some(aggregate) = result.filter(|&ty| this.scalar_kind(ty).is_none()) {
                this.add_reference("result", aggregate);
                result = Some(Types::BOOLEAN);
            }
            let parameters = this.frame.references.len() as u32;
            let body = this.body(&syntax.body, Context::Procedure, Vec::new(), span);
            let frame = std::mem::replace(&mut this.frame, outer);
            this.model.procedures.push(Procedure {
                name: syntax.name.text.into(),
                parameters,
                result,
                frame,
                body,
                span,
            });
        });
        self.effects.close();
        self.signatures[id.index()].usage = self.usage(self.model.procedures[id.index()].body.iter().map(Node::Stmt));
        self.signatures[id.index()].effects = Some(std::mem::take(&mut self.effects));
    }

    /// Checks a call's arguments. Gives the call without any hidden parameter, and the declared result.
    fn call(
        &mut self,
        name: Name<'a>,
        arguments: &[syntax::Expr<'a>],
        span: Span,
        setup: &mut Vec<Stmt>,
    ) -> Lowered<(Call, Option<TypeId>)> {
        let Entity::Procedure(procedure) = *self.resolve(name)? else {
            return self.fail(name.span, format!("`{}` is not a procedure or function", name.text));
        };
        let signature = &self.signatures[procedure.index()];
        if signature.parameters.len() != arguments.len() {
            let wanted = signature.parameters.len();
            let help = format!("it is `{}`", self.excerpt(signature.text));
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, not {}", name.text, arguments.len());
            return self.fail_with(span, message, help);
        }
        let parameters = signature.parameters.clone();
        let result = signature.result.transpose();
        let lowered =
            arguments.iter().zip(parameters).map(|(each, (ty, writable))| self.argument(each, ty?, writable, setup));
        let (arguments, owners): (_, Vec<_>) = lowered.collect::<Vec<_>>().into_iter().collect::<Lowered<_>>()?;
        match &self.signatures[procedure.index()].effects {
            Some(effects) => self.effects.call(effects, &owners, span),
            None => self.effects.recursions.push((owners, span)),
        }
        Ok((Call { procedure, arguments }, result?))
    }

    fn argument(
        &mut self,
        argument: &syntax::Expr<'a>,
        ty: TypeId,
        writable: bool,
        setup: &mut Vec<Stmt>,
    ) -> Lowered<(Operand, Option<Owner>)> {
        if !writable {
            let value = self.value(argument)?;
            return Ok((self.operand(value, ty, argument.span, setup)?, None));
        }
        let (place, owner) = self.variable(argument)?;
        if !self.catalogue.same_layout(place.ty, ty) {
            let message =
                format!("expected a variable of type {}, found {}", self.describe(ty), self.describe(place.ty));
            return self.fail_with(argument.span, message, "a `var` parameter needs a variable of exactly its type");
        }
        Ok((Operand::Place(place), Some(owner)))
    }

    pub(super) fn call_function(
        &mut self,
        name: Name<'a>,
        arguments: &[syntax::Expr<'a>],
        span: Span,
    ) -> Lowered<Value> {
        let mut setup = Vec::new();
        match self.call(name, arguments, span, &mut setup)? {
            (_, None) => self.fail(span, format!("`{}` is a procedure, so it has no value", name.text)),
            (call, Some(ty)) if self.scalar_kind(ty).is_some() => {
                Ok(Value::Scalar(after(setup, Expr { kind: ExprKind::Call(call), ty, span })))
            }
            (mut call, Some(ty)) => {
                let result = self.temporary(name.text, ty, span)?;
                call.arguments.push(Operand::Place(result.place.clone()));
                setup.push(Stmt { kind: StmtKind::Call(call), span });
                Ok(Value::Stored(Stored { setup, ..result }))
            }
        }
    }

    /// A call as a statement. An aggregate result goes to `target`, if there is one: the callee writes it as its very
    /// last act, so a settled place needs no temporary in between.
    pub(super) fn call_into(
        &mut self,
        name: Name<'a>,
        arguments: &[syntax::Expr<'a>],
        target: Option<unweave_model::Place>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Lowered<()> {
        let (mut call, result) = self.call(name, arguments, span, out)?;
        let place = match (target, result) {
            (Some(_), None) => return self.fail(span, format!("`{}` is a procedure, so it has no value", name.text)),
            (Some(place), Some(ty)) if !self.catalogue.same_layout(place.ty, ty) => {
                return self.mismatch(place.ty, ty, span);
            }
            (None, Some(ty)) if self.scalar_kind(ty).is_none() => Some(self.temporary(name.text, ty, span)?.place),
            (target, _) => target,
        };
        call.arguments.extend(place.map(Operand::Place));
        out.push(Stmt { kind: StmtKind::Call(call), span });
        Ok(())
    }

    pub(super) fn leave(
        &mut self,
        value: Option<&syntax::Expr<'a>>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Lowered<StmtKind> {
        let signature = self.signatures.last().filter(|_| self.context == Context::Procedure);
        let (result, hidden) = signature.map_or((None, 0), |signature| (signature.result, signature.parameters.len()));
        let (expr, ty) = match (value, result) {
            (None, None) => return Ok(StmtKind::Return(None)),
            (Some(expr), Some(Ok(ty))) => (expr, ty),
            (_, Some(Err(Reported))) => return Err(Reported),
            (Some(expr), None) => return self.fail(expr.span, "only a function can return a value"),
            (None, Some(_)) => return self.fail(span, "a function must return a value"),
        };
        let value = self.value(expr)?;
        if self.scalar_kind(ty).is_some() {
            return Ok(StmtKind::Return(Some(match self.operand(value, ty, expr.span, out)? {
                Operand::Value(value) => value,
                Operand::Place(place) => place.into(),
            })));
        }
        let result = Stored::new(Root::Reference(ReferenceId::new(hidden)), ty, span, Ok(Owner::Frame));
        self.store(result.place, value, expr.span, span, out)?;
        Ok(StmtKind::Return(Some(fold::truth(true, span))))
    }
}
