//! Finds facts that rule out a witness, and proves them inductive.
//!
//! A few of the witness's values that the sample never has together make a candidate. It is assumed, and each
//! transition is asked whether it can break it. If one can, that witness is ruled out in the same way. So the sample
//! only steers: what is kept holds in the start states and is preserved by every transition.

use unweave_encoding::{CellSet, Cube, LARGE_CIRCUIT, Literal, SymbolicModel};
use unweave_model::bits;

use crate::prover::{Answer, Effort, Prover, States};
use crate::relations::one_of_each_pattern;

/// The work that one witness is worth, when facts may and may not relate cells.
const RELATION_BUDGET: u64 = 6_000_000;
const SINGLE_CELL_BUDGET: u64 = 1_000_000;

/// The longest chain of facts that wait for each other.
const DEPTH: u32 = 64;

/// The cells of a witness that are combined, the candidates of each size that are considered, and those tried.
const CELLS: usize = 36;
const CANDIDATES: usize = 32;
const TRIES: usize = 2;

/// A cell with more codes than this is described by the few that it does take, rather than by those it does not.
const MANY_CODES: u64 = 8;
const TOO_MANY_CODES: u64 = 40;
const FEW_CODES: usize = 6;

/// The limits of one search for facts.
#[derive(Clone, Copy)]
struct Attempt {
    effort: Effort,
    deadline: u64,
    depth: u32,
}

impl Prover {
    /// Whether a new fact was proved that the `reasons` of `state` break.
    pub(crate) fn learn_against(&mut self, state: &[u64], reasons: &CellSet, effort: Effort) -> bool {
        let budget = if effort == Effort::RelationalFacts { RELATION_BUDGET } else { SINGLE_CELL_BUDGET };
        let started = self.work();
        let effort = if effort == Effort::LargeCircuits { Effort::Sat } else { effort };
        let attempt = Attempt { effort, deadline: started + budget.min(self.learning_budget), depth: 0 };
        let has_learnt = self.sample.has_starts && self.learning_budget > 0 && self.rule_out(state, reasons, attempt);
        self.learning_budget = self.learning_budget.saturating_sub(self.work() - started);
        has_learnt
    }

    fn rule_out(&mut self, state: &[u64], reasons: &CellSet, attempt: Attempt) -> bool {
        if self.work() > attempt.deadline || attempt.depth > DEPTH {
            return false;
        }
        let slots_stay = !self.starts_fill_multisets();
        // What holds of a network's size seldom has a proof that leaves out any of its counters.
        let is_size = |cell: usize| self.sizes.iter().any(|&(size, _)| size == cell);
        let usable = |&cell: &usize| (slots_stay || !self.symbolic.cells[cell].in_multiset) && !is_size(cell);
        let cells: Vec<_> = reasons.ones().filter(usable).collect();
        let mut tries = TRIES;
        for size in 1..=if attempt.effort == Effort::RelationalFacts { 3 } else { 1 } {
            for exact in self.candidates(state, &cells, size) {
                for cube in self.widened(&exact).into_iter().chain(self.is_worth_trying(&exact).then_some(exact)) {
                    let Some(orbit) = self.plausible_orbit(&cube, attempt.effort) else { continue };
                    if self.prove(orbit, attempt) {
                        return true;
                    }
                    tries -= 1;
                    if tries == 0 || self.work() > attempt.deadline {
                        return false;
                    }
                }
            }
        }
        false
    }

    /// Under symmetry the slots of such a start state may change places, which orbits do not follow.
    fn starts_fill_multisets(&self) -> bool {
        self.symbolic.cells.multisets().iter().any(|&(at, ty)| {
            let slots = self.symbolic.model.types.elements(ty);
            let mut starts = self.sample.states().states().take(self.sample.starts);
            slots.count > 1 && starts.any(|start| bits::read(start, (at + 2 * slots.stride - 1) as usize, 1) == 1)
        })
    }

    /// The cubes of `size` of the witness's values that the sample lacks.
    /// Those whose parts are commonest come first: their absence is the least likely to be chance.
    pub(crate) fn candidates(&mut self, state: &[u64], cells: &[usize], size: usize) -> Vec<Cube> {
        let cells = if size == 1 { cells } else { &cells[..cells.len().min(CELLS)] };
        let SymbolicModel { cells: table, circuit, .. } = &mut self.symbolic;
        let most = if size == 1 { usize::MAX } else { CANDIDATES };
        self.sample.simulator.absent_cubes(table, circuit, state, cells, size).take(most).collect()
    }

    /// Whether `cube` is worth ruling out as it stands. One value in the middle of a wide range is not.
    fn is_worth_trying(&self, cube: &Cube) -> bool {
        cube.0.iter().all(|literal| {
            let largest = self.symbolic.cells[literal.cell].largest_code;
            largest <= TOO_MANY_CODES || [0, 1, largest].contains(&literal.codes[0])
        })
    }

    /// A stronger claim than `cube`: that its widest cell takes only the few codes that it was seen to take.
    fn widened(&mut self, cube: &Cube) -> Option<Cube> {
        let codes = |literal: &Literal| self.symbolic.cells[literal.cell].largest_code;
        let widest =
            (0..cube.0.len()).max_by_key(|&at| codes(&cube.0[at])).filter(|&at| codes(&cube.0[at]) > MANY_CODES)?;
        let mut literals = cube.0.clone();
        let last = literals.len() - 1;
        literals.swap(widest, last);
        let cell = self.symbolic.cells[literals[last].cell].clone();
        literals[last].codes = Vec::new();
        literals[last].negated = true;
        while let Some(state) =
            self.sample.simulator.find_literals(&self.symbolic.cells, &mut self.symbolic.circuit, &literals)
        {
            if literals[last].codes.len() == FEW_CODES {
                return None;
            }
            literals[last].codes.push(cell.code(state));
        }
        Some(Cube::new(literals))
    }

    /// The cubes that stand or fall with `cube`, unless it is known not to be worth a try.
    fn plausible_orbit(&mut self, cube: &Cube, effort: Effort) -> Option<Vec<Cube>> {
        if self.rejected.get(cube).is_some_and(|&failed| failed >= effort) {
            return None;
        }
        if !self.is_unseen(cube) {
            self.rejected.insert(cube.clone(), Effort::RelationalFacts);
            return None;
        }
        cube.orbit(&self.symbolic.model, &self.symbolic.cells, |scalarset| self.symmetric.contains(&scalarset))
    }

    /// Whether the sample has no image of `cube`. A search with symmetry meets permutations of the start states, so a
    /// fact must hold in those too.
    pub(crate) fn is_unseen(&mut self, cube: &Cube) -> bool {
        let Some(images) = cube.orbit(&self.symbolic.model, &self.symbolic.cells, |_| true) else { return false };
        self.sample.simulator.lacks_all(&self.symbolic.cells, &mut self.symbolic.circuit, &images)
    }

    /// Adds an orbit to the facts, with the further facts that its proof needs; or else changes nothing.
    fn prove(&mut self, orbit: Vec<Cube>, attempt: Attempt) -> bool {
        let first = self.facts.len();
        orbit.iter().for_each(|cube| self.add_fact(cube.clone(), first));
        let writers = self.writers_of(orbit[0].0.iter().map(|literal| literal.cell));
        let named = orbit[0].mentions(&self.symbolic.model, &self.symbolic.cells, |_| true);
        let writers = one_of_each_pattern(self, &writers, &named);
        if writers.into_iter().all(|transition| self.preserves(transition, &orbit[0], attempt)) {
            return true;
        }
        for (cube, _) in self.facts.drain(first..) {
            self.facts_at[cube.0[0].cell].pop();
        }
        // Deep down, the budget or the depth may be at fault, and the cube deserves another try.
        if attempt.depth == 0 || self.work() <= attempt.deadline {
            self.rejected.extend(orbit.into_iter().map(|cube| (cube, attempt.effort)));
        }
        false
    }

    /// Notes that a cube never holds, with the index that the first of its orbit has among the facts.
    pub(crate) fn add_fact(&mut self, cube: Cube, first: usize) {
        self.facts_at[cube.0[0].cell].push(self.facts.len());
        self.facts.push((cube, first));
    }

    fn preserves(&mut self, transition: usize, cube: &Cube, attempt: Attempt) -> bool {
        if self.transitions[transition].size > LARGE_CIRCUIT {
            return false;
        }
        let size = self.symbolic.circuit.size();
        let before = cube.encode(&self.symbolic.cells, &mut self.symbolic.circuit);
        let after = self.after(transition, &[before])[0];
        let breaks = self.symbolic.circuit.all([self.transitions[transition].enabled, !before, after]);
        let deeper = Attempt { depth: attempt.depth + 1, ..attempt };
        let preserved = loop {
            if self.work() > attempt.deadline {
                break false;
            }
            match self.solve(breaks, States::PassingInvariants) {
                Answer::Never { .. } => break true,
                Answer::Possible(state, reasons) if self.rule_out(&state, &reasons, deeper) => {}
                _ => break false,
            }
        };
        self.symbolic.circuit.shrink(size);
        preserved
    }
}
