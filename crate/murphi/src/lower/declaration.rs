//! Lowers declarations of constants, types and variables.

use unweave_model::source::{Diagnostic, SymbolKind};
use unweave_model::{Expr, Root, Span, TypeId};

use super::effects::Owner;
use super::scope::Entity;
use super::value::{Stored, Value};
use super::{Lowered, Lowerer};
use crate::parser;
use crate::syntax::{self, Declaration, Name};

impl<'a> Lowerer<'a> {
    pub(super) fn declaration(&mut self, declaration: &Declaration<'a>) {
        match declaration {
            Declaration::Constant(names, definition, span) => {
                let mut shared = None;
                for &name in names {
                    let value = match (self.size_variable(name), self.replacement(name)) {
                        (Some(size), _) => Ok(size),
                        (None, Some(text)) => self.replaced_constant(name, text),
                        (None, None) => shared.get_or_insert_with(|| self.defined_constant(definition)).clone(),
                    };
                    self.declare_constant(name, value, *span);
                }
            }
            Declaration::Type(names, definition) => {
                let ty = self.ty(definition, Some(names[0].text));
                for &name in names {
                    self.declare(name, SymbolKind::Type, self.excerpt(definition.span), ty.map(Entity::Type));
                }
            }
            Declaration::Variable(names, definition) => {
                let ty = self.ty(definition, None);
                for &name in names {
                    let entity = ty.and_then(|ty| self.storage(name, ty)).map(Value::Stored).map(Entity::Value);
                    self.declare(name, SymbolKind::Variable, self.excerpt(definition.span), entity);
                }
            }
        }
    }

    fn storage(&mut self, name: Name, ty: TypeId) -> Lowered<Stored> {
        if !self.scopes.is_global() {
            return Ok(Stored::new(self.add_local(name.text, ty, name.span)?, ty, name.span, Ok(Owner::Frame)));
        }
        match self.model.state.add(&self.model.types, name.text.into(), ty, name.span) {
            Ok(variable) => Ok(Stored::new(Root::State(variable), ty, name.span, Ok(Owner::State(variable)))),
            Err(_) => Err(self.report(Diagnostic::too_wide("the state", name.span))),
        }
    }

    fn replacement(&self, name: Name) -> Option<&'a str> {
        let given = self.request.constants.iter().rfind(|(given, _)| given == name.text);
        given.filter(|_| self.scopes.is_global()).map(|(_, text)| text.as_str())
    }

    fn replaced_constant(&mut self, name: Name, text: &'a str) -> Lowered<Expr> {
        let diagnostics = self.diagnostics.len();
        let uses = self.outline.uses.len();
        let value = self.defined_constant(&parser::parse_expression(text, name.span));
        self.outline.uses.truncate(uses);
        for diagnostic in &mut self.diagnostics[diagnostics..] {
            diagnostic.message = format!("the value given for `{}` is wrong: {}", name.text, diagnostic.message);
        }
        value
    }

    fn defined_constant(&mut self, definition: &Result<syntax::Expr<'a>, Diagnostic>) -> Lowered<Expr> {
        let value = match definition {
            Ok(expr) => self.scalar(expr)?,
            Err(error) => return Err(self.report(error.clone())),
        };
        if self.depends_on_size(&value) { Ok(value) } else { self.constant(value) }
    }

    fn declare_constant(&mut self, name: Name<'a>, value: Lowered<Expr>, definition: Span) {
        let (shown, detail) = match &value {
            Ok(value) => (self.model.types.show(value.ty, value.as_constant()), self.describe(value.ty)),
            Err(_) => (self.excerpt(definition), "constant".into()),
        };
        let entity = value.map(Value::Scalar).map(Entity::Value);
        self.declare(name, SymbolKind::Constant, format!("{detail} = {shown}"), entity);
        if let Some(symbol) = self.outline.symbols.last_mut().filter(|_| self.scopes.is_global()) {
            symbol.value = Some(shown);
        }
    }
}
