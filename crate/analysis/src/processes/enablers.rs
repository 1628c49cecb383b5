//! For each condition that a step needs, the steps that may make it true.

use rustc_hash::FxHashMap;
use unweave_encoding::{CellSet, Cells};
use unweave_model::{BitMatrix, Needs};

use super::comparison::{Codes, Comparison};
use super::queue::End;
use super::step::{Step, Timeout};

/// Builds [`Interference::enablers`], row by row.
pub(super) struct Enablers<'a> {
    cells: &'a Cells,
    steps: &'a [Step],
    /// For each cell, the steps that may write it while a member of a set stays enabled.
    writers: Vec<Vec<usize>>,
    /// The cells with which some guard starts.
    positions: CellSet,
    /// The first is empty.
    rows: Vec<Vec<usize>>,
    /// What stands for each comparison in a step's needs.
    known: FxHashMap<Comparison, Vec<(Comparison, u32)>>,
}

impl<'a> Enablers<'a> {
    pub fn new(cells: &'a Cells, steps: &'a [Step]) -> Self {
        let mut writers = vec![Vec::new(); cells.all().len()];
        let mut positions = cells.none();
        for (index, step) in steps.iter().enumerate() {
            if step.timeout != Timeout::Awaited {
                step.writes.iter().for_each(|&cell| writers[cell].push(index));
            }
            positions.extend(step.comparisons.first().map(|comparison| comparison.cell));
        }
        Self { cells, steps, writers, positions, rows: vec![Vec::new()], known: FxHashMap::default() }
    }

    fn add_row(&mut self, row: Vec<usize>) -> u32 {
        self.rows.push(row);
        self.rows.len() as u32 - 1
    }

    pub fn needs(&mut self, step: &Step) -> Needs {
        let mut conjuncts = Vec::new();
        let receive = |cell: usize| step.queue_of(cell).filter(|queue| queue.end == End::Head);
        let mut rest = step.other_reads.clone();
        for comparison in &step.comparisons {
            // In an empty queue a send changes the head too, so the head is only judged with the rest.
            if receive(comparison.cell).is_some_and(|queue| *comparison != queue.test) {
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
            let spares_head = |writer: usize| receive(cell).is_some() && step.uses_other_end(&self.steps[writer], cell);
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

    pub fn matrix(&self) -> BitMatrix {
        let mut matrix = BitMatrix::new(self.rows.len(), self.steps.len());
        for (row, steps) in self.rows.iter().enumerate() {
            steps.iter().for_each(|&step| matrix.set(row, step, true));
        }
        matrix
    }
}
