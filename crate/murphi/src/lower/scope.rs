//! What names mean, block by block, and their entries in the outline.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_model::source::{self, Diagnostic, Symbol, SymbolKind};
use unweave_model::{Binding, BoundId, Expr, ExprKind, ProcedureId, ScalarKind, Span, TypeId, fold};

use super::value::Value;
use super::{Lowered, Lowerer, Reported};
use crate::syntax::{Declaration, Item, ItemKind, Name};

/// What a name stands for.
pub(super) enum Entity {
    Value(Value),
    /// An alias around rules. Guards and properties repeat its definition; bodies evaluate that once.
    RuleAlias {
        definition: Value,
        evaluated: Value,
    },
    Type(TypeId),
    Procedure(ProcedureId),
}

struct Entry {
    entity: Lowered<Rc<Entity>>,
    symbol: u32,
    block: usize,
}

pub(super) struct Scopes<'a> {
    /// The meanings of each name, innermost last.
    names: FxHashMap<&'a str, Vec<Entry>>,
    /// The open blocks, each with the end of its text and the names that it declares.
    blocks: Vec<(u32, Vec<&'a str>)>,
    /// Where each global name is declared, to explain a use that comes too early.
    globals: FxHashMap<&'a str, Span>,
    /// Set for watches, which may use the values that traces print.
    pub is_watching: bool,
}

impl<'a> Scopes<'a> {
    pub fn new(end: u32, items: &[Item<'a>]) -> Self {
        let mut globals = FxHashMap::default();
        for item in items {
            match &item.kind {
                ItemKind::Procedure(procedure) => _ = globals.insert(procedure.name.text, procedure.name.span),
                ItemKind::Declarations(declarations) => {
                    use Declaration::*;
                    for Constant(names, ..) | Type(names, _) | Variable(names, _) in declarations {
                        globals.extend(names.iter().map(|name| (name.text, name.span)));
                    }
                }
                _ => {}
            }
        }
        Self { names: FxHashMap::default(), blocks: vec![(end, Vec::new())], globals, is_watching: false }
    }

    pub fn is_global(&self) -> bool {
        self.blocks.len() == 1
    }
}

impl<'a> Lowerer<'a> {
    /// Runs `inner` in a block of its own, which ends with `span`.
    pub(super) fn scoped<T>(&mut self, span: Span, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.blocks.push((span.end, Vec::new()));
        let result = inner(self);
        for name in self.scopes.blocks.pop().into_iter().flat_map(|(_, names)| names) {
            self.scopes.names.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    pub(super) fn add_symbol(&mut self, name: Name, kind: SymbolKind, detail: String) -> u32 {
        let scope = Span { start: name.span.start, end: self.scopes.blocks[self.scopes.blocks.len() - 1].0 };
        self.outline.symbols.push(Symbol { name: name.text.into(), kind, detail, span: name.span, scope, value: None });
        self.outline.symbols.len() as u32 - 1
    }

    /// Declares a name, even if its definition is wrong, so that its uses are not reported too.
    pub(super) fn declare(&mut self, name: Name<'a>, kind: SymbolKind, detail: String, entity: Lowered<Entity>) {
        let block = self.scopes.blocks.len() - 1;
        let earlier = self.scopes.names.get(name.text).and_then(|entries| entries.last());
        if let Some(earlier) = earlier.filter(|earlier| earlier.block == block) {
            let line = self.lines.number(self.outline.symbols[earlier.symbol as usize].span.start);
            let error = Diagnostic::error(format!("`{}` is declared twice", name.text), name.span);
            self.report(error.with_help(format!("the first declaration is on line {line}")));
        }
        let symbol = self.add_symbol(name, kind, detail);
        self.scopes.blocks[block].1.push(name.text);
        self.scopes.names.entry(name.text).or_default().push(Entry { entity: entity.map(Rc::new), symbol, block });
    }

    /// Adds a bound variable to the frame, and gives the expression that reads it.
    pub(super) fn add_bound(&mut self, name: &str, ty: TypeId, span: Span) -> (BoundId, Expr) {
        let variable = BoundId::new(self.frame.bound.len());
        self.frame.bound.push(Binding { name: name.into(), ty });
        (variable, Expr { kind: ExprKind::Bound(variable), ty, span })
    }

    /// Declares the variable of a loop, quantifier or ruleset.
    pub(super) fn declare_bound(&mut self, name: Name<'a>, ty: Lowered<TypeId>) -> Lowered<(BoundId, Expr)> {
        let bound = ty.map(|ty| self.add_bound(name.text, ty, name.span));
        let detail = ty.map(|ty| self.describe(ty)).unwrap_or_default();
        self.declare(
            name,
            SymbolKind::Parameter,
            detail,
            bound.clone().map(|(_, read)| Entity::Value(Value::Scalar(read))),
        );
        bound
    }

    /// The value that traces print as this name, such as `Client_2`.
    fn scalarset_value(&self, name: Name) -> Option<Expr> {
        let types = &self.model.types;
        let value = name.text.rsplit_once('_')?.1.parse::<i64>().ok()? - 1;
        let ty = types.ids().find(|&ty| {
            types.as_scalar(ty).is_some_and(|it| it.kind == ScalarKind::Scalarset && it.contains(value))
                && types.show(ty, Some(value)) == name.text
        })?;
        Some(fold::constant(value, ty, name.span))
    }

    pub(super) fn resolve(&mut self, name: Name) -> Lowered<Rc<Entity>> {
        if let Some(entry) = self.scopes.names.get(name.text).and_then(|entries| entries.last()) {
            self.outline.uses.push((name.span, entry.symbol));
            return entry.entity.clone();
        } else if let Some(value) = self.scalarset_value(name).filter(|_| self.scopes.is_watching) {
            return Ok(Rc::new(Entity::Value(Value::Scalar(value))));
        } else if self.skipped.contains(name.text) || self.has_enough_errors() {
            return Err(Reported);
        }
        let help = match self.scopes.globals.get(name.text) {
            Some(later) if later.start > name.span.start => {
                Some(format!("it is declared on line {}, which must come first", self.lines.number(later.start)))
            }
            _ if matches!(name.text, "int" | "integer") => Some("integers need a range, such as `0..9`".into()),
            _ if name.text == "bool" => Some("did you mean `boolean`?".into()),
            _ => {
                let visible = self.scopes.blocks.iter().flat_map(|(_, names)| names.iter().copied());
                source::suggest(name.text, visible.chain(["true", "false", "boolean"]))
            }
        };
        Err(self.report(Diagnostic::error(format!("`{}` is not declared", name.text), name.span).with_help(help)))
    }
}
