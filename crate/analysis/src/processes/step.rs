//! What the code of one step shows at a glance, and whether two steps interfere.

use rustc_hash::FxHashMap;
use unweave_encoding::{CellSet, Cells, Footprint};
use unweave_model::visit::Node;
use unweave_model::{Expr, Model, Place, Root, Rule, Stmt, StmtKind};

use super::comparison::{Codes, Comparison, cannot_fault, cell_of};
use super::queue::QueueUse;

/// What a guard has to do with [`Scheduling::timeout`](unweave_model::Scheduling::timeout).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timeout {
    Unused,
    /// The step neither fires nor faults without a timeout.
    Awaited,
    /// Any other use, such as by an `else` beside a timeout.
    Read,
}

/// What is known of one rule.
pub(super) struct Step {
    footprint: Footprint,
    /// The cells that it may write.
    pub writes: Vec<usize>,
    /// The conjuncts of its guard that test one cell, as far as none before them can fault. While one of these is
    /// false, the rule neither fires nor faults.
    pub comparisons: Vec<Comparison>,
    /// What the other conjuncts read.
    pub other_reads: CellSet,
    body_reads: CellSet,
    /// The constants that it may assign to each cell, and the cells to which it may assign anything else.
    constants: FxHashMap<usize, Codes>,
    other_writes: CellSet,
    queues: Vec<QueueUse>,
    pub timeout: Timeout,
}

impl Step {
    pub fn new(model: &Model, cells: &Cells, rule: &Rule) -> Self {
        let mut comparisons = Vec::new();
        let mut other_reads = cells.none();
        let mut is_safe = true;
        for conjunct in &rule.guard {
            is_safe = is_safe && cannot_fault(model, conjunct);
            match Comparison::of(model, cells, conjunct).filter(|_| is_safe) {
                Some(comparison) => comparisons.push(comparison),
                None => other_reads.union_with(&Footprint::of_expr(model, cells, &rule.frame, &[], conjunct).reads),
            }
        }
        let mut rule = rule.clone();
        enter_certain_branches(model, cells, &mut rule.body, &comparisons);
        let footprint = Footprint::of_rule(model, cells, &rule, &[]);
        let queues = QueueUse::all(model, cells, &rule).filter(|queue| comparisons.contains(&queue.test)).collect();
        let timeout = timeout(model, &rule.guard);
        let mut constants = FxHashMap::default();
        rule.guard.clear();
        take_constants(model, cells, &mut rule.body, &mut constants);
        let rest = Footprint::of_rule(model, cells, &rule, &[]);
        Self {
            writes: footprint.writes.ones().collect(),
            footprint,
            queues,
            comparisons,
            other_reads,
            body_reads: rest.reads,
            constants,
            other_writes: rest.writes,
            timeout,
        }
    }

    /// The codes that a cell may have where it fires.
    pub fn before(&self, cell: usize) -> Codes {
        passing(&self.comparisons, cell)
    }

    /// Its plain send or receive, if the cell is a part of that queue.
    pub fn queue_of(&self, cell: usize) -> Option<&QueueUse> {
        self.queues.iter().find(|queue| queue.holds(cell))
    }

    /// The codes that it may write to a cell.
    pub fn after(&self, cell: usize) -> Codes {
        if self.other_writes[cell] { Codes::ALL } else { self.constants.get(&cell).copied().unwrap_or_default() }
    }

    /// Whether the other neither fires nor faults where this one is enabled.
    pub fn excludes(&self, other: &Self) -> bool {
        self.comparisons.iter().any(|comparison| !comparison.codes.meets(other.before(comparison.cell)))
    }

    /// The cells that it writes and the other touches, but for those where the order makes no difference.
    pub fn disturbs(&self, other: &Self) -> impl Iterator<Item = usize> {
        let is_touched = |&cell: &usize| other.footprint.reads[cell] || other.footprint.writes[cell];
        let shared = self.writes.iter().copied().filter(is_touched);
        shared.filter(|&cell| !self.uses_other_end(other, cell) && !self.keeps_enabled(other, cell))
    }

    /// Whether the cell belongs to a queue of which the two use opposite ends.
    pub fn uses_other_end(&self, other: &Self, cell: usize) -> bool {
        self.queue_of(cell).zip(other.queue_of(cell)).is_some_and(|(own, others)| own.end != others.end)
    }

    /// Whether the other only compares the cell in its guard, and this step cannot make that comparison false.
    fn keeps_enabled(&self, other: &Self, cell: usize) -> bool {
        if other.footprint.writes[cell] || other.other_reads[cell] || other.body_reads[cell] {
            return false;
        }
        let wanted = other.before(cell);
        match self.queue_of(cell) {
            Some(queue) if queue.test.cell == cell => queue.keeps_length_in(wanted),
            _ => !self.after(cell).meets(!wanted),
        }
    }
}

/// The codes of a cell that pass all of these comparisons.
fn passing(comparisons: &[Comparison], cell: usize) -> Codes {
    comparisons.iter().filter(|it| it.cell == cell).fold(Codes::ALL, |codes, it| codes & it.codes)
}

/// Replaces each `if` by its first branch where the guard has settled that. In `atomic { nempty(q) -> q?x }`, the
/// receive then looks like any other.
fn enter_certain_branches(model: &Model, cells: &Cells, body: &mut Vec<Stmt>, guard: &[Comparison]) {
    // The cells of the variables that the code so far has named, and so perhaps changed.
    let mut named = cells.none();
    let mut pending: Vec<_> = body.drain(..).rev().collect();
    while let Some(mut stmt) = pending.pop() {
        if let StmtKind::If { arms, .. } = &mut stmt.kind
            && let Some(first) = arms.first_mut()
            && let Some(Comparison { cell, codes }) = Comparison::of(model, cells, &first.condition)
            && !named[cell]
            && !passing(guard, cell).meets(!codes)
        {
            pending.extend(first.body.drain(..).rev());
            continue;
        }
        Node::Stmt(&stmt).walk(&mut |node| match node {
            Node::Place(Place { root: Root::State(variable), .. }) => {
                let variable = &model.state[*variable];
                named.insert_range(cells.spanning(variable.offset, model.types.bits(variable.ty)));
            }
            _ if node.call().is_some() => named.insert_range(..),
            _ => {}
        });
        body.push(stmt);
    }
}

fn timeout(model: &Model, guard: &[Expr]) -> Timeout {
    let is_timeout = |node: Node| node.call().is_some_and(|call| Some(call.procedure) == model.scheduling.timeout);
    if guard.iter().find(|conjunct| !cannot_fault(model, conjunct)).is_some_and(|it| is_timeout(Node::Expr(it))) {
        return Timeout::Awaited;
    }
    let mut is_read = false;
    guard.iter().for_each(|conjunct| Node::Expr(conjunct).walk(&mut |node| is_read |= is_timeout(node)));
    if is_read { Timeout::Read } else { Timeout::Unused }
}

/// Takes the assignments of constants out of some code, and notes them by cell.
fn take_constants(model: &Model, cells: &Cells, body: &mut [Stmt], constants: &mut FxHashMap<usize, Codes>) {
    for stmt in body {
        match &mut stmt.kind {
            StmtKind::Assign(place, value) => {
                let Some((cell, value)) = cell_of(model, cells, place).zip(value.as_constant()) else { continue };
                let scalar = model.types.scalar(place.ty);
                if scalar.contains(value) {
                    constants.entry(cell).or_default().insert(scalar.encode(Some(value)));
                    stmt.kind = StmtKind::Skip;
                }
            }
            StmtKind::If { arms, otherwise } => {
                arms.iter_mut().for_each(|arm| take_constants(model, cells, &mut arm.body, constants));
                take_constants(model, cells, otherwise, constants);
            }
            StmtKind::For(_, body) | StmtKind::While(_, body) => take_constants(model, cells, body, constants),
            _ => {}
        }
    }
}
