//! Builds types, says which of them fit together, and describes them.

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::source::{Diagnostic, SymbolKind};
use unweave_model::{Field, Scalar, ScalarKind, Span, Type, TypeId, Types, fold, limits};

use super::scope::Entity;
use super::value::Value;
use super::{Lowered, Lowerer};
use crate::syntax::{self, Name, TypeKind};

/// What the front end knows of types beyond the model's table.
#[derive(Default)]
pub(super) struct Catalogue {
    facts: FxHashMap<TypeId, Facts>,
    /// The first type of each structure. Types of one structure are interchangeable.
    layouts: FxHashMap<Type, TypeId>,
    /// Each field's position and its symbol in the outline.
    pub fields: FxHashMap<(TypeId, String), (u32, u32)>,
}

#[derive(Clone, Copy)]
struct Facts {
    layout: TypeId,
    depth: u32,
    /// Scalars and empty records in a value, which bounds every walk over one.
    leaves: u64,
}

impl Catalogue {
    fn facts(&self, ty: TypeId) -> Facts {
        self.facts.get(&ty).copied().unwrap_or(Facts { layout: ty, depth: 1, leaves: 1 })
    }

    /// Enters a scalar that is interchangeable only with the types of this layout.
    pub fn add_scalar(&mut self, ty: TypeId, layout: TypeId) {
        self.facts.insert(ty, Facts { layout, depth: 1, leaves: 1 });
    }

    pub fn same_layout(&self, first: TypeId, second: TypeId) -> bool {
        self.facts(first).layout == self.facts(second).layout
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn add_type(&mut self, name: Option<&str>, ty: Type, span: Span) -> Lowered<TypeId> {
        let mut structure = ty.clone();
        let mut depth = 0;
        let mut leaves = 0u64;
        let mut part = |ty: &mut TypeId, count: u64| {
            let facts = self.catalogue.facts(*ty);
            *ty = facts.layout;
            depth = facts.depth.max(depth);
            leaves = leaves.saturating_add(count.saturating_mul(facts.leaves));
        };
        match &mut structure {
            Type::Scalar(_) => {}
            Type::Record(fields) => fields.iter_mut().for_each(|field| part(&mut field.ty, 1)),
            Type::Multiset { capacity, element } => part(element, (*capacity).into()),
            Type::Array { index, element } => {
                part(element, self.model.types.scalar(*index).count());
                part(index, 0);
            }
        }
        self.check_depth(depth + 1, span)?;
        let distinct = matches!(ty, Type::Scalar(Scalar { kind: ScalarKind::Enum(_) | ScalarKind::Scalarset, .. }));
        if let (None, Some(&known)) = (name, self.catalogue.layouts.get(&structure))
            && self.model.types.name(known).is_none()
            && !matches!(ty, Type::Record(_))
        {
            return Ok(known);
        }
        let added =
            self.model.types.add(name.map(String::from), ty).ok().filter(|_| leaves <= limits::STATE_BITS.into());
        let id = added.ok_or_else(|| self.report(Diagnostic::too_wide("this type", span)))?;
        let layout = if distinct { id } else { *self.catalogue.layouts.entry(structure).or_insert(id) };
        self.catalogue.facts.insert(id, Facts { layout, depth: depth + 1, leaves: leaves.max(1) });
        Ok(id)
    }

    pub(super) fn add_scalar(
        &mut self,
        name: Option<&str>,
        kind: ScalarKind,
        (low, high): (i64, i64),
        span: Span,
    ) -> Lowered<TypeId> {
        if low < -limits::RANGE_BOUND || high > limits::RANGE_BOUND {
            return self.fail(span, format!("a range must lie within the limit of ±{}", limits::RANGE_BOUND));
        }
        self.add_type(name, Type::Scalar(Scalar { low, high, undefinable: true, kind }), span)
    }

    /// The type that the syntax denotes. A type that is made here gets `name`.
    pub(super) fn ty(&mut self, syntax: &syntax::Type<'a>, name: Option<&str>) -> Lowered<TypeId> {
        if let Some(sized) = self.sized_type(syntax, name)? {
            return Ok(sized);
        }
        let span = syntax.span;
        match &*syntax.kind {
            TypeKind::Boolean => Ok(Types::BOOLEAN),
            TypeKind::Named(name) => match *self.resolve(*name)? {
                Entity::Type(ty) => Ok(ty),
                _ => self.fail(span, format!("`{}` is not a type", name.text)),
            },
            TypeKind::Range(low, high) => {
                let low = self.constant_integer(low);
                let high = self.constant_integer(high);
                match (low?, high?) {
                    (low, high) if low > high => self.fail(span, format!("the range {low}..{high} is empty")),
                    bounds => self.add_scalar(name, ScalarKind::Integer, bounds, span),
                }
            }
            TypeKind::Enum(members) => self.enumeration(members, name, span),
            TypeKind::Scalarset(size) => {
                let size = self.size(size)?;
                self.add_scalar(name, ScalarKind::Scalarset, (0, size - 1), span)
            }
            TypeKind::Union(members) => self.union(members, name, span),
            TypeKind::Record(fields) => self.record(fields, name, span),
            TypeKind::Array(index, element) => {
                let index = self.simple_type(index);
                let element = self.ty(element, None);
                self.add_type(name, Type::Array { index: index?, element: element? }, span)
            }
            TypeKind::Multiset(capacity, element) => {
                let capacity = self.size(capacity);
                let element = self.ty(element, None);
                let capacity = capacity?.try_into().unwrap_or(u32::MAX);
                self.add_type(name, Type::Multiset { capacity, element: element? }, span)
            }
        }
    }

    pub(super) fn simple_type(&mut self, syntax: &syntax::Type<'a>) -> Lowered<TypeId> {
        let ty = self.ty(syntax, None)?;
        if self.model.types.as_scalar(ty).is_none() {
            return self.fail(syntax.span, "expected a range, an enum, a scalarset, a union or `boolean`");
        }
        Ok(ty)
    }

    fn size(&mut self, size: &syntax::Expr<'a>) -> Lowered<i64> {
        match self.constant_integer(size)? {
            value @ ..1 => self.fail(size.span, format!("the size must be at least 1, but is {value}")),
            value => Ok(value),
        }
    }

    fn enumeration(&mut self, members: &[Name<'a>], name: Option<&str>, span: Span) -> Lowered<TypeId> {
        let kind = ScalarKind::Enum(members.iter().map(|member| member.text.into()).collect());
        let ty = self.add_scalar(name, kind, (0, members.len() as i64 - 1), span)?;
        let detail = self.describe(ty);
        for (value, &member) in members.iter().enumerate() {
            let value = Value::Scalar(fold::constant(value as i64, ty, member.span));
            self.declare(member, SymbolKind::EnumMember, detail.clone(), Ok(Entity::Value(value)));
        }
        Ok(ty)
    }

    fn union(&mut self, syntax: &[syntax::Type<'a>], name: Option<&str>, span: Span) -> Lowered<TypeId> {
        let mut members = Vec::new();
        let mut seen = FxHashSet::default();
        for member in syntax {
            let ty = self.ty(member, None)?;
            if !self.is_symbolic(ty) {
                return self.fail(member.span, "the members of a union must be enums or scalarsets");
            }
            for (ty, _) in self.model.types.members(ty) {
                if !seen.insert(ty) {
                    return self.fail(member.span, format!("{} is in this union twice", self.describe(ty)));
                }
                members.push(ty);
            }
        }
        self.add_union(name, members, span)
    }

    fn add_union(&mut self, name: Option<&str>, members: Vec<TypeId>, span: Span) -> Lowered<TypeId> {
        if members.len() > limits::NESTING as usize {
            return self.fail(span, format!("this union has more members than the limit of {}", limits::NESTING));
        }
        let count: u64 = members.iter().map(|&member| self.model.types.scalar(member).count()).sum();
        self.add_scalar(name, ScalarKind::Union(members), (0, count as i64 - 1), span)
    }

    fn record(
        &mut self,
        syntax: &[(Vec<Name<'a>>, syntax::Type<'a>)],
        name: Option<&str>,
        span: Span,
    ) -> Lowered<TypeId> {
        let mut fields = Vec::new();
        let mut positions = FxHashMap::default();
        let mut intact = Ok(());
        for (names, field_type) in syntax {
            let ty = self.ty(field_type, None);
            for &name in names {
                let symbol = self.add_symbol(name, SymbolKind::Field, self.excerpt(field_type.span));
                if positions.insert(name.text, (fields.len() as u32, symbol)).is_some() {
                    intact = self.fail(name.span, format!("the record has two fields called `{}`", name.text));
                }
                intact = intact.and(ty.map(|ty| fields.push(Field { name: name.text.into(), ty })));
            }
        }
        intact?;
        let record = self.add_type(name, Type::Record(fields), span)?;
        self.catalogue.fields.extend(positions.into_iter().map(|(name, entry)| ((record, name.into()), entry)));
        Ok(record)
    }

    pub(super) fn scalar_kind(&self, ty: TypeId) -> Option<&ScalarKind> {
        self.model.types.as_scalar(ty).map(|scalar| &scalar.kind)
    }

    pub(super) fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self.scalar_kind(ty), Some(ScalarKind::Integer))
    }

    /// Whether it is an enum, a scalarset or a union of them.
    pub(super) fn is_symbolic(&self, ty: TypeId) -> bool {
        matches!(self.scalar_kind(ty), Some(ScalarKind::Enum(_) | ScalarKind::Scalarset | ScalarKind::Union(_)))
    }

    pub(super) fn is_symmetric(&self, ty: TypeId) -> bool {
        let is_scalarset = |&(member, _): &(TypeId, i64)| self.scalar_kind(member) == Some(&ScalarKind::Scalarset);
        self.is_symbolic(ty) && self.model.types.members(ty).iter().any(is_scalarset)
    }

    /// Whether two types are symbolic and have a member in common.
    pub(super) fn overlaps(&self, first: TypeId, second: TypeId) -> bool {
        self.is_symbolic(first) && self.is_symbolic(second) && !self.model.types.overlap(first, second).is_empty()
    }

    /// A type that holds the values of both, if they can be compared.
    pub(super) fn common_type(&mut self, first: TypeId, second: TypeId, span: Span) -> Lowered<Option<TypeId>> {
        if self.catalogue.same_layout(first, second) {
            return Ok(Some(first));
        } else if !self.overlaps(first, second) {
            return Ok((self.is_integer(first) && self.is_integer(second)).then_some(Types::INTEGER));
        }
        let members = |ty| self.model.types.members(ty).into_iter().map(|(member, _)| member).collect::<Vec<_>>();
        let left = members(first);
        let right = members(second);
        let joint: Vec<_> = left.iter().chain(right.iter().filter(|member| !left.contains(member))).copied().collect();
        Ok(Some(match joint.len() {
            size if size == left.len() => first,
            size if size == right.len() => second,
            _ => self.add_union(None, joint, span)?,
        }))
    }

    /// A type as a message names it.
    pub(super) fn describe(&self, ty: TypeId) -> String {
        let types = &self.model.types;
        if let Some(name) = types.name(ty) {
            return name.into();
        }
        let braced =
            |what: &str, first: &str, count: usize| format!("{what} {{{first}{}}}", if count > 1 { ", …" } else { "" });
        match &types[ty] {
            Type::Scalar(scalar) => match &scalar.kind {
                ScalarKind::Boolean | ScalarKind::Integer => format!("{}..{}", scalar.low, scalar.high),
                ScalarKind::Enum(names) => braced("enum", &names[0], names.len()),
                ScalarKind::Union(members) => braced("union", &self.describe(members[0]), members.len()),
                ScalarKind::Scalarset => format!("scalarset({})", scalar.count()),
                ScalarKind::Slot => "multiset index".into(),
            },
            Type::Array { index, element } => {
                format!("array [{}] of {}", self.describe(*index), self.describe(*element))
            }
            Type::Multiset { capacity, element } => format!("multiset [{capacity}] of {}", self.describe(*element)),
            Type::Record(fields) => braced("record", fields.first().map_or("", |field| &field.name), fields.len()),
        }
    }

    /// Reports a value of the wrong type. Using a scalarset as a number gets the reason why it is wrong.
    pub(super) fn mismatch<T>(&mut self, wanted: TypeId, found: TypeId, span: Span) -> Lowered<T> {
        let message = format!("expected a value of type {}, found {}", self.describe(wanted), self.describe(found));
        for (symmetric, other) in [(wanted, found), (found, wanted)] {
            if self.is_symmetric(symmetric) && self.is_integer(other) {
                let message = format!("this breaks the symmetry of the scalarset {}", self.describe(symmetric));
                let help = "its values are interchangeable, so they have no numbers and no order: copy them, compare \
                            them with `=` and `!=`, index with them, or declare the type as a range";
                return self.fail_with(span, message, help);
            }
        }
        if wanted == Types::BOOLEAN && self.is_integer(found) {
            return self.fail_with(span, message, "a number is not a condition; compare it, as in `n != 0`");
        }
        self.fail(span, message)
    }
}
