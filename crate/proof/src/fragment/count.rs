//! The arithmetic of counting the nodes that must be kept.

use unweave_model::Span;

/// Some of the enclosing loops and quantifiers over nodes, as one bit for each, outermost first.
pub(super) type Loops = u32;

/// Stands for a loop that was left with one witness for each of its nodes.
const UNBOUNDED: Loops = 1 << 31;

/// A number of nodes to keep.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Count {
    /// On one way through the code.
    pub most: u32,
    /// On all ways together, which the iterations of a loop may take.
    total: u32,
    /// The loops in which they may be other nodes in each iteration.
    loops: Loops,
    /// The code that makes them so.
    span: Span,
}

impl Count {
    pub fn new(nodes: u32, loops: Loops, span: Span) -> Self {
        Self { most: nodes, total: nodes, loops: if nodes == 0 { 0 } else { loops }, span }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { most: self.most.saturating_add(other.most), ..self.or(other) }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            most: self.most.max(other.most),
            total: self.total.saturating_add(other.total),
            loops: self.loops | other.loops,
            span: if other.loops > self.loops { other.span } else { self.span },
        }
    }

    pub fn times(self, times: u32) -> Self {
        Self { most: self.most.saturating_mul(times), total: self.total.saturating_mul(times), ..self }
    }

    /// For every iteration of a loop over nodes.
    pub fn in_each(self, of: Loops) -> Self {
        let loops = if self.loops & of == 0 { self.loops } else { UNBOUNDED };
        Self { most: self.total, loops, ..self }
    }

    /// For one iteration of a loop over nodes.
    pub fn in_one(self, of: Loops) -> Self {
        Self { loops: self.loops & !of, ..self }
    }

    /// The number, or the code that needs a witness for each node.
    pub fn bound(self) -> Result<u32, Span> {
        if self.loops & UNBOUNDED == 0 { Ok(self.most) } else { Err(self.span) }
    }
}

/// The nodes to keep so that some code does the same without the others, by what it does.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    /// If it does not fault.
    pub always: Count,
    /// Further ones, if it is a condition that holds.
    pub if_true: Count,
    pub if_false: Count,
    /// All that are needed if it faults.
    pub fault: Count,
}

impl From<Count> for Cost {
    fn from(count: Count) -> Self {
        Self { always: count, fault: count, ..Self::default() }
    }
}

impl Cost {
    /// Iterations that are kept for what they do. One that faults is kept by its loop.
    pub fn of_iterations(always: Count) -> Self {
        Self { always, ..Self::default() }
    }

    pub fn holds(self) -> Count {
        self.always.plus(self.if_true)
    }

    pub fn fails(self) -> Count {
        self.always.plus(self.if_false)
    }

    /// Whatever its result.
    pub fn ends(self) -> Count {
        self.always.plus(self.if_true.or(self.if_false))
    }

    pub fn negated_if(self, negate: bool) -> Self {
        if negate { Self { if_true: self.if_false, if_false: self.if_true, ..self } } else { self }
    }

    /// This code and then `next`, whose result it has.
    pub fn then(self, next: Self) -> Self {
        let first = self.ends();
        Self { always: first.plus(next.always), fault: self.fault.or(first.plus(next.fault)), ..next }
    }

    /// This code with a result that is no condition, or is used as a value.
    pub fn used(self) -> Self {
        self.then(Self::default())
    }

    /// A conjunction that stops at the first false operand.
    pub fn and(self, next: Self) -> Self {
        Self {
            always: self.always.plus(next.always),
            if_true: self.if_true.plus(next.if_true),
            if_false: self.if_false.or(self.if_true.plus(next.if_false)),
            fault: self.fault.or(self.holds().plus(next.fault)),
        }
    }

    /// This condition, and one of two branches.
    pub fn branch(self, then: Self, otherwise: Self) -> Self {
        let either =
            |then: Count, otherwise: Count| self.always.plus(self.if_true.plus(then).or(self.if_false.plus(otherwise)));
        let fault = self.fault.or(either(then.fault, otherwise.fault));
        Self { always: either(then.ends(), otherwise.ends()), fault, ..Self::default() }
    }

    /// This code, run at most so many times.
    pub fn times(self, times: u32) -> Self {
        let always = self.ends().times(times);
        Self { always, fault: always.plus(self.fault), ..Self::default() }
    }
}
