//! Interference among processes, with no solver: read and write sets, sharpened by positions and channels.
//!
//! Each step of a process tests its position first. So steps from different positions are never enabled together, and
//! a step can only wake once its process has moved. A send and a receive commute. All of this is read from the code,
//! and nothing is taken on trust from a front end.

mod comparison;
mod queue;

use rustc_hash::FxHashMap;
use unweave_encoding::{CellSet, Cells, Footprint};
use unweave_model::visit;
use unweave_model::{BitMatrix, Interference, Model, Needs, QueryId, Rule, Stmt, StmtKind, visit::Node};

use crate::limits::TooLarge;
use crate::seeds::SeedOrder;
use crate::syntactic;
use comparison::{Codes, Comparison, cannot_fault, cell_of};
use queue::{End, QueueUse};

/// Whether the rules are the steps of processes. Assumptions would be a part of their guards that is not looked at.
pub fn applies_to(model: &Model) -> bool {
    let mut assumes = !model.assumptions.is_empty();
    for body in model.rules.iter().map(|rule| &rule.body).chain(model.procedures.iter().map(|each| &each.body)) {
        visit::walk(body, &mut |node| assumes |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Assume(_), .. })));
    }
    !assumes && model.rules.iter().all(|rule| rule.hints.process.is_some() && rule.parameters.is_empty())
}

/// Like [`syntactic::interference`], but for stubborn sets, in a model to which this [applies](applies_to).
pub fn interference(model: &Model, seeds: SeedOrder, watched: Option<&[QueryId]>) -> Result<Interference, TooLarge> {
    let mut interference = syntactic::interference(model, seeds, watched)?;
    let cells = Cells::new(model);
    let steps: Vec<_> = model.rules.iter().map(|rule| Step::new(model, &cells, rule)).collect();
    for (row, step) in steps.iter().enumerate() {
        for column in Vec::from_iter(interference.conflicts.ones(row)) {
            if step.excludes(&steps[column]) || step.commutes_with(&steps[column]) {
                interference.conflicts.set(row, column, false);
            }
        }
    }
    let mut enablers = Enablers::new(&cells, &steps);
    for (index, transition) in interference.transitions.iter_mut().enumerate() {
        transition.needs = enablers.needs(&steps[index]);
        // A step that conflicts with few others is the likeliest to be a set by itself.
        transition.rank = interference.conflicts.ones(index).count() as u32;
    }
    interference.enablers = enablers.matrix();
    Ok(interference)
}

/// What is known of one rule.
struct Step {
    footprint: Footprint,
    /// The conjuncts of its guard that test one cell, as far as none before them can fault. While one of these is
    /// false, the rule neither fires nor faults.
    comparisons: Vec<Comparison>,
    /// What the other conjuncts read.
    other_reads: CellSet,
    /// The constants that it may assign to each cell, and the cells to which it may assign anything else.
    constants: FxHashMap<usize, Codes>,
    other_writes: CellSet,
    queue: Option<QueueUse>,
}

impl Step {
    fn new(model: &Model, cells: &Cells, rule: &Rule) -> Self {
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
        let mut rest = rule.clone();
        let mut constants = FxHashMap::default();
        take_constants(model, cells, &mut rest.body, &mut constants);
        Self {
            footprint: Footprint::of_rule(model, cells, rule, &[]),
            queue: QueueUse::of(model, cells, rule).filter(|queue| comparisons.contains(&queue.test)),
            comparisons,
            other_reads,
            constants,
            other_writes: Footprint::of_rule(model, cells, &rest, &[]).writes,
        }
    }

    /// The codes that a cell may have where it fires.
    fn before(&self, cell: usize) -> Codes {
        self.comparisons.iter().filter(|it| it.cell == cell).fold(Codes::ALL, |codes, it| codes & it.codes)
    }

    /// The codes that it may write to a cell.
    fn after(&self, cell: usize) -> Codes {
        if self.other_writes[cell] { Codes::ALL } else { self.constants.get(&cell).copied().unwrap_or_default() }
    }

    /// Whether the other neither fires nor faults where this one is enabled.
    fn excludes(&self, other: &Self) -> bool {
        self.comparisons.iter().any(|comparison| !comparison.codes.meets(other.before(comparison.cell)))
    }

    /// Whether they share nothing but a queue, of which they use opposite ends.
    fn commutes_with(&self, other: &Self) -> bool {
        self.queue.as_ref().zip(other.queue.as_ref()).is_some_and(|(own, others)| {
            own.is_opposite(others) && self.footprint.shared_with(&other.footprint).ones().all(|cell| own.holds(cell))
        })
    }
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

/// Builds [`Interference::enablers`], row by row.
struct Enablers<'a> {
    cells: &'a Cells,
    steps: &'a [Step],
    /// For each cell, the steps that may write it.
    writers: Vec<Vec<usize>>,
    /// The cells with which some guard starts.
    positions: CellSet,
    /// The first is empty.
    rows: Vec<Vec<usize>>,
    /// What stands for each comparison in a step's needs.
    known: FxHashMap<Comparison, Vec<(Comparison, u32)>>,
}

impl<'a> Enablers<'a> {
    fn new(cells: &'a Cells, steps: &'a [Step]) -> Self {
        let mut writers = vec![Vec::new(); cells.all().len()];
        let mut positions = cells.none();
        for (index, step) in steps.iter().enumerate() {
            step.footprint.writes.ones().for_each(|cell| writers[cell].push(index));
            positions.extend(step.comparisons.first().map(|comparison| comparison.cell));
        }
        Self { cells, steps, writers, positions, rows: vec![Vec::new()], known: FxHashMap::default() }
    }

    fn add_row(&mut self, row: Vec<usize>) -> u32 {
        self.rows.push(row);
        self.rows.len() as u32 - 1
    }

    fn needs(&mut self, step: &Step) -> Needs {
        let mut conjuncts = Vec::new();
        let receives = step.queue.as_ref().filter(|queue| queue.end == End::Head);
        let mut rest = step.other_reads.clone();
        for comparison in &step.comparisons {
            // In an empty queue a send changes the head too, so the head is only judged with the rest.
            if receives.is_some_and(|queue| queue.holds(comparison.cell) && *comparison != queue.test) {
                rest.insert(comparison.cell);
                continue;
            }
            if !self.known.contains_key(comparison) {
                let parts = self.parts(*comparison);
                self.known.insert(*comparison, parts);
            }
            conjuncts.extend(self.known[comparison].iter().map(|(part, row)| (part.test(self.cells), *row)));
        }
        // The rest counts only where all comparisons hold. The queue then has a head, which no send changes.
        let mut row = Vec::new();
        for cell in rest.ones() {
            let spares_head = |writer: usize| {
                let queues = receives.zip(self.steps[writer].queue.as_ref());
                queues.is_some_and(|(own, others)| own.holds(cell) && own.is_opposite(others))
            };
            row.extend(self.writers[cell].iter().filter(|&&writer| !spares_head(writer)));
        }
        Needs { conjuncts, rest: self.add_row(row) }
    }

    /// Conditions that follow from a comparison, each with a row of the steps that may make it true.
    fn parts(&mut self, comparison: Comparison) -> Vec<(Comparison, u32)> {
        let Comparison { cell, codes } = comparison;
        let moves =
            self.writers[cell].iter().map(|&step| (step, self.steps[step].before(cell), self.steps[step].after(cell)));
        let moves: Vec<_> = moves.filter(|&(_, before, _)| before.meets(!codes)).collect();
        // For a position, the row has every step on the way there. That shows at once what it costs to wait for it.
        let mut approaches = codes;
        let is_position = self.positions[cell];
        while is_position
            && let Some(&(_, before, _)) =
                moves.iter().find(|(_, before, after)| after.meets(approaches) && before.meets(!approaches))
        {
            approaches = approaches | before;
        }
        let row = moves.iter().filter(|(.., after)| after.meets(approaches)).map(|&(step, ..)| step).collect();
        let mut parts = Vec::new();
        if is_position && approaches != Codes::ALL {
            parts.push((Comparison { cell, codes: approaches }, 0));
        }
        parts.push((comparison, self.add_row(row)));
        parts
    }

    fn matrix(&self) -> BitMatrix {
        let mut matrix = BitMatrix::new(self.rows.len(), self.steps.len());
        for (row, steps) in self.rows.iter().enumerate() {
            steps.iter().for_each(|&step| matrix.set(row, step, true));
        }
        matrix
    }
}
