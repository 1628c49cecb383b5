//! Lowers aliases, inside bodies and around rules.

use unweave_model::source::SymbolKind;
use unweave_model::visit::{self, Node};
use unweave_model::{ExprKind, Root, Span, Stmt, StmtKind, fold};

use super::effects::Role;
use super::rule::Enclosure;
use super::scope::Entity;
use super::value::{Stored, Value};
use super::{Lowered, Lowerer};
use crate::syntax::Alias;

impl<'a> Lowerer<'a> {
    /// Declares an alias inside a body, and adds the statements that evaluate it.
    pub(super) fn alias(&mut self, alias: &Alias<'a>, out: &mut Vec<Stmt>) {
        let value = self.value(&alias.value).and_then(|value| self.pin(alias.name.text, value, alias.value.span, out));
        self.declare_alias(alias, value.map(Entity::Value));
    }

    /// Declares an alias around rules.
    pub(super) fn rule_alias(&mut self, alias: &Alias<'a>) {
        let span = alias.value.span;
        let entity =
            self.outside(Role::Alias, span, |this| this.value(&alias.value)).and_then(|(definition, writes)| {
                let mut setup = Vec::new();
                let evaluated = self.pin(alias.name.text, definition.clone(), span, &mut setup)?;
                self.check_depth(visit::depth(&setup), span)?;
                self.enclosures.extend(writes.then_some(Enclosure::Write));
                if !setup.is_empty() {
                    self.enclosures.push(Enclosure::Alias(setup));
                }
                Ok(Entity::RuleAlias { definition, evaluated })
            });
        self.declare_alias(alias, entity);
    }

    fn declare_alias(&mut self, alias: &Alias<'a>, entity: Lowered<Entity>) {
        self.declare(alias.name, SymbolKind::Variable, format!("alias of {}", self.excerpt(alias.value.span)), entity);
    }

    /// Evaluates a value or finds a place now, for use later. What cannot change or fault needs no statement.
    pub(super) fn pin(&mut self, name: &str, value: Value, span: Span, out: &mut Vec<Stmt>) -> Lowered<Value> {
        let ty = self.type_of(&value, span)?;
        match value {
            Value::Stored(mut stored) => {
                out.append(&mut stored.setup);
                if self.is_settled(&stored.place) {
                    self.check_depth(Node::Place(&stored.place).depth(), span)?;
                    return Ok(Value::Stored(stored));
                }
                let reference = self.add_reference(name, ty);
                out.push(Stmt { kind: StmtKind::Alias(reference, stored.place), span });
                Ok(Value::Stored(Stored::new(Root::Reference(reference), ty, span, stored.owner)))
            }
            Value::Scalar(expr) if fold::may_be_undefined(&expr) => {
                let copy = self.temporary(name, ty, span)?;
                out.push(Stmt { kind: StmtKind::Assign(copy.place.clone(), expr), span });
                Ok(Value::Stored(copy))
            }
            Value::Scalar(expr) if !matches!(expr.kind, ExprKind::Constant(_) | ExprKind::Bound(_)) => {
                let (variable, read) = self.add_bound(name, ty, span);
                out.push(Stmt { kind: StmtKind::Let(variable, expr), span });
                Ok(Value::Scalar(read))
            }
            _ => Ok(value),
        }
    }
}
