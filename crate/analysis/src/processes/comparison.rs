//! Conditions on one small cell, as the sets of codes for which they hold.

use std::ops::{BitAnd, BitOr, Not};

use unweave_encoding::Cells;
use unweave_model::visit::Node;
use unweave_model::{Expr, ExprKind, Model, Place, Root, Step, Test, UnaryOp};

/// The widest cell, as in [`Test::Field`].
const MOST_BITS: u32 = 8;

/// A set of codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Codes([u64; 4]);

impl Codes {
    pub const ALL: Self = Self([u64::MAX; 4]);

    pub fn insert(&mut self, code: u64) {
        self.0[code as usize / 64] |= 1 << (code % 64);
    }

    pub fn contains(self, code: u64) -> bool {
        self.0[code as usize / 64] >> (code % 64) & 1 == 1
    }

    pub fn meets(self, other: Self) -> bool {
        self & other != Self::default()
    }
}

impl FromIterator<u64> for Codes {
    fn from_iter<I: IntoIterator<Item = u64>>(codes: I) -> Self {
        let mut set = Self::default();
        codes.into_iter().for_each(|code| set.insert(code));
        set
    }
}

impl BitAnd for Codes {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Codes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl Not for Codes {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

/// The condition that a cell has one of some codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Comparison {
    pub cell: usize,
    pub codes: Codes,
}

impl Comparison {
    /// What a condition amounts to, if it reads one small cell and cannot fault.
    pub fn of(model: &Model, cells: &Cells, condition: &Expr) -> Option<Self> {
        let mut places = Vec::new();
        Node::Expr(condition).walk(&mut |node| places.extend(if let Node::Place(it) = node { Some(it) } else { None }));
        let cell = cell_of(model, cells, places.first()?)?;
        if !cannot_fault(model, condition) || places.iter().any(|place| cell_of(model, cells, place) != Some(cell)) {
            return None;
        }
        let scalar = model.types.scalar(places[0].ty);
        let passing = (scalar.low..=scalar.high).filter(|&value| evaluate(condition, value) != 0);
        Some(Self { cell, codes: passing.map(|value| scalar.encode(Some(value))).collect() })
    }

    pub fn test(&self, cells: &Cells) -> Test {
        Test::Field { offset: cells[self.cell].offset, width: cells[self.cell].width, table: self.codes.0 }
    }
}

/// Whether a condition is made only of constants, variables that are always defined, comparisons and connectives.
pub(super) fn cannot_fault(model: &Model, condition: &Expr) -> bool {
    let is_safe = |operand: &Expr| cannot_fault(model, operand);
    match &condition.kind {
        ExprKind::Constant(_) => true,
        ExprKind::Load(place) => offset_of(model, place).is_some() && !model.types.scalar(place.ty).undefinable,
        ExprKind::Unary(UnaryOp::Not, operand) => is_safe(operand),
        ExprKind::Binary(operator, left, right) => operator.compares() && is_safe(left) && is_safe(right),
        ExprKind::All(operands) | ExprKind::Any(operands) => operands.iter().all(is_safe),
        _ => false,
    }
}

/// The value of an expression that [`cannot_fault`], where its one variable has this value.
fn evaluate(expr: &Expr, value: i64) -> i64 {
    let holds = |operand: &Expr| evaluate(operand, value) != 0;
    match &expr.kind {
        ExprKind::Constant(constant) => *constant,
        ExprKind::Unary(_, operand) => (!holds(operand)).into(),
        ExprKind::Binary(operator, left, right) => {
            operator.apply(evaluate(left, value), evaluate(right, value)).expect("a comparison cannot fault")
        }
        ExprKind::All(operands) => operands.iter().all(holds).into(),
        ExprKind::Any(operands) => operands.iter().any(holds).into(),
        _ => value,
    }
}

/// The cell that a scalar place always is, if that is small enough to be tested.
pub(super) fn cell_of(model: &Model, cells: &Cells, place: &Place) -> Option<usize> {
    let offset = offset_of(model, place).filter(|_| (1..=MOST_BITS).contains(&model.types.bits(place.ty)))?;
    model.types.as_scalar(place.ty).map(|_| cells.at(offset))
}

/// Where a part of the state lies, if it is in no multiset, and all of its indices are constant and in range.
fn offset_of(model: &Model, place: &Place) -> Option<u32> {
    let Root::State(variable) = place.root else { return None };
    let mut offset = model.state[variable].offset;
    let mut ty = Some(model.state[variable].ty).filter(|&ty| !model.types.holds_multiset(ty))?;
    for step in &place.path {
        let (inner, part) = match step {
            Step::Field(field) => model.types.field(ty, *field),
            Step::Index(index) => {
                let elements = model.types.elements(ty);
                let position = u32::try_from(index.as_constant()?.checked_sub(elements.first)?).ok()?;
                (position < elements.count).then(|| (position * elements.stride, elements.ty))?
            }
        };
        offset += inner;
        ty = part;
    }
    Some(offset)
}
