//! Bounds on the values of expressions in any state, which show that most computations cannot fault.

use crate::visit::Node;
use crate::{BinaryOp, Domain, Expr, ExprKind, Frame, Stmt, StmtKind, TypeId, Types, UnaryOp};

/// The integers from `low` to `high`, which may lie beyond 64 bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    /// All that an expression can give.
    pub const WORD: Self = Self::new(i64::MIN, i64::MAX);
    const TRUTH: Self = Self::new(0, 1);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low: low as i128, high: high as i128 }
    }

    pub fn of_type(types: &Types, ty: TypeId) -> Self {
        Self::new(types.scalar(ty).low, types.scalar(ty).high)
    }

    pub fn contains(self, value: i64) -> bool {
        Self::new(value, value).is_within(self)
    }

    pub fn is_within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    pub fn unary(self, operator: UnaryOp) -> Self {
        match operator {
            UnaryOp::Not => Self::TRUTH,
            UnaryOp::Negate => Self { low: -self.high, high: -self.low },
            UnaryOp::Complement => Self { low: !self.high, high: !self.low },
        }
    }

    /// The results before any overflow, for operands within [`Self::WORD`].
    pub fn binary(self, operator: BinaryOp, right: Self) -> Self {
        let corners = |apply: fn(i128, i128) -> i128| {
            let values = [self.low, self.high].map(|left| [apply(left, right.low), apply(left, right.high)]);
            let point = |&value: &i128| Self { low: value, high: value };
            values.as_flattened().iter().map(point).reduce(Self::join).expect("there are four corners")
        };
        let is_distance = right.is_within(Self::new(0, 62));
        match operator {
            BinaryOp::Add => corners(|left, right| left + right),
            BinaryOp::Subtract => corners(|left, right| left - right),
            BinaryOp::Multiply => corners(|left, right| left * right),
            BinaryOp::Divide if right.low > 0 || right.high < 0 => corners(|left, right| left / right),
            BinaryOp::Divide if right.low == 0 => self.join(Self::new(0, 0)),
            BinaryOp::Divide => Self { low: -self.magnitude(), high: self.magnitude() },
            BinaryOp::Remainder => {
                let most = (right.magnitude() - 1).max(0);
                Self { low: self.low.clamp(-most, 0), high: self.high.clamp(0, most) }
            }
            BinaryOp::BitAnd if self.low >= 0 && right.low >= 0 => Self { low: 0, high: self.high.min(right.high) },
            BinaryOp::BitAnd if self.low >= 0 => Self { low: 0, ..self },
            BinaryOp::BitAnd if right.low >= 0 => Self { low: 0, ..right },
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => {
                let both = self.join(right);
                let size = (both.high.max(!both.low) as u128 + 1).next_power_of_two() as i128;
                Self { low: if both.low < 0 { -size } else { 0 }, high: size - 1 }
            }
            BinaryOp::ShiftLeft if is_distance => corners(|left, right| left << right).in_word(),
            BinaryOp::ShiftRight if is_distance => corners(|left, right| left >> right),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => Self::WORD,
            _ => Self::TRUTH,
        }
    }

    fn in_word(self) -> Self {
        if self.is_within(Self::WORD) { self } else { Self::WORD }
    }
}

/// The intervals of one frame's expressions.
pub(super) struct Intervals<'m> {
    types: &'m Types,
    /// For each bound variable that a statement defines.
    bound: Vec<Option<Interval>>,
}

impl<'m> Intervals<'m> {
    pub fn new(types: &'m Types, frame: &Frame) -> Self {
        Self { types, bound: vec![None; frame.bound.len()] }
    }

    /// Takes in the definitions of bound variables, in the order of evaluation.
    pub fn learn(&mut self, node: Node) {
        if let Node::Stmt(Stmt { kind: StmtKind::For(counter, _), .. }) = node {
            let values = match &counter.domain {
                Domain::Type(ty) => Interval::of_type(self.types, *ty),
                Domain::Steps(steps) => self.of(&steps[0]).join(self.of(&steps[1])),
            };
            self.define(counter.variable.index(), values);
        }
        node.children(&mut |child| self.learn(child));
        if let Node::Stmt(Stmt { kind: StmtKind::Let(variable, value), .. }) = node {
            self.define(variable.index(), self.of(value));
        }
    }

    fn define(&mut self, variable: usize, values: Interval) {
        self.bound[variable] = Some(self.bound[variable].map_or(values, |earlier| earlier.join(values)));
    }

    pub fn of(&self, expr: &Expr) -> Interval {
        match &expr.kind {
            &ExprKind::Constant(value) => Interval::new(value, value),
            ExprKind::Load(place) => Interval::of_type(self.types, place.ty),
            ExprKind::Bound(variable) => self.bound[variable.index()].unwrap_or(Interval::WORD),
            ExprKind::Unary(operator, operand) => self.of(operand).unary(*operator).in_word(),
            ExprKind::Binary(operator, left, right) => self.of(left).binary(*operator, self.of(right)).in_word(),
            ExprKind::Conditional(operands) => self.of(&operands[1]).join(self.of(&operands[2])),
            ExprKind::Block(_, result) => self.of(result),
            _ if expr.ty == Types::INTEGER => Interval::WORD,
            _ => Interval::of_type(self.types, expr.ty),
        }
    }
}
