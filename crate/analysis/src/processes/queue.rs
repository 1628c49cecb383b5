//! Recognises a rule that does nothing to a queue but add one message at its tail, or take one from its head.
//!
//! A queue is a record of a length and an array. Where both a send and a receive are enabled, each leaves the other
//! enabled, the receive gets the same message, and both orders end in the same state. Any other use of the queue, such
//! as a look at its length, makes a rule an ordinary reader or writer.

use std::ops::Range;

use unweave_encoding::{Cells, Footprint};
use unweave_model::visit::{self, Node};
use unweave_model::{
    BinaryOp, Counter, Domain, Expr, ExprKind, Model, Place, Root, Rule, Step, Stmt, StmtKind, Type, VariableId,
};

use super::comparison::{Codes, Comparison};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Head,
    Tail,
}

/// How a rule uses a queue.
pub(super) struct QueueUse {
    pub end: End,
    /// The conjunct of its guard which says that there is a message, or room for one.
    pub test: Comparison,
    capacity: u64,
    cells: Range<usize>,
}

impl QueueUse {
    /// The plain sends and receives of a rule. Each is of a queue whose length the guard tests.
    pub fn all(model: &Model, cells: &Cells, rule: &Rule) -> impl Iterator<Item = Self> {
        (0..rule.guard.len()).filter_map(move |position| Self::tested_at(model, cells, rule, position))
    }

    fn tested_at(model: &Model, cells: &Cells, rule: &Rule, position: usize) -> Option<Self> {
        let queue = Queue::in_test(model, &rule.guard[position])?;
        let test = Comparison::of(model, cells, &rule.guard[position])?;
        let later = || rule.guard[position + 1..].iter().flat_map(|conjunct| queue.places(Node::Expr(conjunct)));
        let mut is_plain = rule.guard[..position].iter().all(|conjunct| queue.places(Node::Expr(conjunct)).is_empty());
        visit::walk(&rule.body, &mut |node| {
            is_plain &= !matches!(node, Node::Stmt(Stmt { kind: StmtKind::Return(_), .. }))
        });
        let mut code = model.procedures.iter().flat_map(|procedure| &procedure.body);
        if !is_plain || calls(rule) && code.any(|stmt| !queue.places(Node::Stmt(stmt)).is_empty()) {
            return None;
        }
        let uses: Vec<_> = rule.body.iter().filter(|stmt| !queue.places(Node::Stmt(stmt)).is_empty()).collect();
        let capacity = queue.capacity as u64;
        let end = if test.codes == (0..capacity).collect() && later().next().is_none() && queue.is_send(&uses) {
            End::Tail
        } else if test.codes == (1..=capacity).collect()
            && later().all(|it| queue.is_slot(it, 0))
            && queue.is_receive(model, cells, rule, &uses)
        {
            End::Head
        } else {
            return None;
        };
        let variable = &model.state[queue.variable];
        let cells = cells.spanning(variable.offset, model.types.bits(variable.ty));
        (test.cell == cells.start).then_some(Self { end, test, capacity, cells })
    }

    /// Whether the cell is a part of the queue.
    pub fn holds(&self, cell: usize) -> bool {
        self.cells.contains(&cell)
    }

    /// Whether a length that is among these is still so afterwards.
    pub fn keeps_length_in(&self, lengths: Codes) -> bool {
        (0..self.capacity).all(|shorter| match self.end {
            End::Tail => !lengths.contains(shorter) || lengths.contains(shorter + 1),
            End::Head => !lengths.contains(shorter + 1) || lengths.contains(shorter),
        })
    }
}

fn calls(rule: &Rule) -> bool {
    let mut calls = false;
    let code = rule.guard.iter().map(Node::Expr).chain(rule.body.iter().map(Node::Stmt));
    code.for_each(|node| node.walk(&mut |node| calls |= node.call().is_some()));
    calls
}

fn loaded(expr: &Expr) -> Option<&Place> {
    if let ExprKind::Load(place) = &expr.kind { Some(place) } else { None }
}

struct Queue {
    variable: VariableId,
    capacity: i64,
}

impl Queue {
    /// The first queue whose length a condition reads.
    fn in_test(model: &Model, condition: &Expr) -> Option<Self> {
        let mut found = None;
        Node::Expr(condition).walk(&mut |node| {
            if let (Node::Place(place), None) = (node, &found) {
                found = Self::around(model, place).filter(|queue| queue.is_length(place));
            }
        });
        found
    }

    fn around(model: &Model, place: &Place) -> Option<Self> {
        let Root::State(variable) = place.root else { return None };
        let Type::Record(fields) = &model.types[model.state[variable].ty] else { return None };
        let [length, slots] = &fields[..] else { return None };
        let length = model.types.as_scalar(length.ty).filter(|length| length.low == 0 && !length.undefinable)?;
        let slots = matches!(model.types[slots.ty], Type::Array { .. }).then(|| model.types.elements(slots.ty))?;
        (slots.first == 0 && i64::from(slots.count) == length.high).then_some(Self { variable, capacity: length.high })
    }

    /// The parts of the queue that some code names.
    fn places<'a>(&self, code: Node<'a>) -> Vec<&'a Place> {
        let mut places = Vec::new();
        code.walk(&mut |node| match node {
            Node::Place(place) if place.root == Root::State(self.variable) => places.push(place),
            _ => {}
        });
        places
    }

    fn is_length(&self, place: &Place) -> bool {
        place.root == Root::State(self.variable) && place.path == [Step::Field(0)]
    }

    /// The index of the slot that a place is, or is a field of.
    fn index<'a>(&self, place: &'a Place) -> Option<&'a Expr> {
        let [Step::Field(1), Step::Index(index), fields @ ..] = &place.path[..] else { return None };
        let is_own = place.root == Root::State(self.variable);
        (is_own && fields.iter().all(|step| matches!(step, Step::Field(_)))).then_some(index)
    }

    fn is_slot(&self, place: &Place, slot: i64) -> bool {
        self.index(place).is_some_and(|index| index.as_constant() == Some(slot))
    }

    /// Whether a statement adds 1 to the length, or subtracts it.
    fn counts(&self, stmt: &Stmt, operator: BinaryOp) -> bool {
        let StmtKind::Assign(target, value) = &stmt.kind else { return false };
        self.is_length(target) && operand(value, operator).and_then(loaded).is_some_and(|old| self.is_length(old))
    }

    /// Whether these statements fill the slot after the last message, and then count it.
    fn is_send(&self, uses: &[&Stmt]) -> bool {
        let fills = |stmt: &&Stmt| {
            matches!(&stmt.kind, StmtKind::Assign(target, value)
                if self.index(target).and_then(loaded).is_some_and(|index| self.is_length(index))
                    && self.places(Node::Expr(value)).is_empty())
        };
        uses.split_last().is_some_and(|(last, before)| self.counts(last, BinaryOp::Add) && before.iter().all(fills))
    }

    /// Whether these statements read the head, move all messages up, blank the last slot, and then count down.
    fn is_receive(&self, model: &Model, cells: &Cells, rule: &Rule, uses: &[&Stmt]) -> bool {
        let Some(shift) = uses.iter().position(|stmt| self.shifts(stmt)) else { return false };
        let Some((last, blanking)) = uses[shift + 1..].split_last() else { return false };
        let reads_head = |stmt: &&Stmt| {
            matches!(&stmt.kind, StmtKind::Assign(target, value)
                if self.places(Node::Place(target)).is_empty() && self.only_loads_head(value))
        };
        let blanks = |stmt: &&Stmt| match &stmt.kind {
            StmtKind::Assign(target, value) => self.is_slot(target, self.capacity - 1) && value.as_constant().is_some(),
            StmtKind::Clear(target) => self.is_slot(target, self.capacity - 1),
            _ => false,
        };
        uses[..shift].iter().all(reads_head)
            && blanking.iter().all(blanks)
            && self.write_all_of_last_slot(model, cells, rule, blanking)
            && self.counts(last, BinaryOp::Subtract)
    }

    /// A field that is not blanked would keep a copy of the last message if the send came first, and not otherwise.
    /// A send need not fill every field: what it leaves in a slot moves up with that slot in both orders.
    fn write_all_of_last_slot(&self, model: &Model, cells: &Cells, rule: &Rule, blanking: &[&Stmt]) -> bool {
        let body = blanking.iter().copied().cloned().collect();
        let written =
            Footprint::of_rule(model, cells, &Rule { frame: rule.frame.clone(), body, ..Rule::default() }, &[]);
        let variable = &model.state[self.variable];
        let (offset, slots) = model.types.field(variable.ty, 1);
        let stride = model.types.elements(slots).stride;
        let last = variable.offset + offset + (self.capacity as u32 - 1) * stride;
        cells.spanning(last, stride).all(|cell| written.writes[cell])
    }

    fn only_loads_head(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Wrap(inner) => self.only_loads_head(inner),
            _ => loaded(value).is_some_and(|place| self.is_slot(place, 0)),
        }
    }

    /// Whether a statement copies each slot but the first to the one before it.
    fn shifts(&self, stmt: &Stmt) -> bool {
        let StmtKind::For(Counter { variable, domain: Domain::Steps(steps) }, body) = &stmt.kind else { return false };
        let (target, source) = match &body[..] {
            [Stmt { kind: StmtKind::Copy { target, source }, .. }] => (target, source),
            [Stmt { kind: StmtKind::Assign(target, Expr { kind: ExprKind::Load(source), .. }), .. }] => {
                (target, source)
            }
            _ => return false,
        };
        let is_counter = |expr: &Expr| expr.kind == ExprKind::Bound(*variable);
        steps.iter().map(Expr::as_constant).eq([0, self.capacity - 2, 1].map(Some))
            && target.path.len() == 2
            && source.path.len() == 2
            && self.index(target).is_some_and(is_counter)
            && self.index(source).and_then(|index| operand(index, BinaryOp::Add)).is_some_and(is_counter)
    }
}

/// The `x` of `x + 1` or `x - 1`.
fn operand(expr: &Expr, operator: BinaryOp) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Binary(found, left, right) if *found == operator && right.as_constant() == Some(1) => Some(left),
        _ => None,
    }
}
