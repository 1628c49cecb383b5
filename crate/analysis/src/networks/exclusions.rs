//! Proves which pairs of values never occur together, all at once.
//!
//! What makes a protocol tick is mostly of that form: no second request while one is in flight, and no reply for an
//! idle client. These facts rest on each other in circles that are too long to find one witness at a time. So, as in
//! Houdini, every pair that the sample lacks is a candidate, and those that a transition can break are dropped until
//! the rest is inductive.

use unweave_encoding::{Bit, Cells, Cube, Literal, Update, Work};
use unweave_model::{Arrange, BitMatrix};

use super::Counters;
use crate::prover::{Answer, Prover, States};

/// A cell with more codes is left out.
const MOST_CODES: u64 = 40;

/// With more literals, no pair is tried.
const MOST_LITERALS: usize = 1024;

/// The candidates that have not been dropped.
pub(super) struct Exclusions {
    /// The offsets of the messages' counters, in order.
    counters: Vec<u32>,
    /// For each counter, that it is above 0 and that it is above 1. Then, that another cell has some code.
    literals: Vec<Literal>,
    /// Where each holds.
    holds: Vec<Bit>,
    /// A literal that never holds excludes every other, and itself.
    excludes: BitMatrix,
    next_transition: usize,
    /// The transitions in a row that have broken no candidate.
    harmless: usize,
    deadline: u64,
}

impl Exclusions {
    /// Nothing if they cannot be proved. They are given up after about `budget` work.
    pub fn new(prover: &mut Prover, networks: &[Counters], budget: u64) -> Option<Self> {
        let cells = prover.symbolic.cells.clone();
        let counter_types: Vec<_> = networks.iter().map(|network| cells[cells.at(network.size)].ty).collect();
        let mut literals = Vec::new();
        let counters: Vec<_> = networks.iter().flat_map(|network| network.messages.iter().copied()).collect();
        for cell in counters.iter().map(|&offset| cells.at(offset)) {
            literals.extend([vec![0], vec![0, 1]].map(|codes| Literal { cell, codes, negated: true }));
        }
        for (cell, it) in cells.all().iter().enumerate() {
            if it.largest_code < MOST_CODES && !it.in_multiset && !counter_types.contains(&it.ty) {
                literals.extend((0..=it.largest_code).map(|code| Literal { cell, codes: vec![code], negated: false }));
            }
        }
        let count = literals.len();
        if count > MOST_LITERALS || !prover.sample.has_starts || prover.transitions.iter().any(|it| it.is_opaque) {
            return None;
        }
        let cubes: Vec<_> = literals.iter().map(|literal| Cube::new(vec![literal.clone()])).collect();
        let mut together = BitMatrix::new(count, count);
        for state in prover.sample.states().states() {
            let mut holding = BitMatrix::new(1, count);
            cubes.iter().enumerate().for_each(|(index, cube)| holding.set(0, index, cube.holds(&cells, state)));
            holding.ones(0).for_each(|index| together.unite(index, holding.row(0)));
        }
        let mut excludes = BitMatrix::new(count, count);
        for one in 0..count {
            (0..count).for_each(|other| excludes.set(one, other, !together.get(one, other)));
        }
        let circuit = &mut prover.symbolic.circuit;
        circuit.charge(Work::MatrixEntries(count * (count + 2 * prover.sample.simulator.states().len())));
        let holds = cubes.iter().map(|cube| cube.encode(&cells, circuit)).collect();
        let deadline = circuit.work() + budget;
        Some(Self { counters, literals, holds, excludes, next_transition: 0, harmless: 0, deadline })
    }

    /// Whether no transition breaks a candidate.
    pub fn are_inductive(&self, prover: &Prover) -> bool {
        self.harmless == prover.transitions.len()
    }

    /// Whether it is a candidate that the messages of these two counters are never both in flight.
    pub fn never_together(&self, one: u32, other: u32) -> bool {
        self.excludes.get(self.in_flight(one), self.in_flight(other))
    }

    /// Whether it is a candidate that this counter stays below 2.
    pub fn is_never_twice(&self, counter: u32) -> bool {
        let twice = self.in_flight(counter) + 1;
        self.excludes.get(twice, twice)
    }

    fn in_flight(&self, counter: u32) -> usize {
        2 * self.counters.partition_point(|&other| other < counter)
    }

    /// Asks one question. False if it is time to give up.
    pub fn refine(&mut self, prover: &mut Prover) -> bool {
        let size = prover.symbolic.circuit.size();
        let has_dropped = self.drop_broken(prover, self.next_transition);
        prover.symbolic.circuit.shrink(size);
        match has_dropped {
            Some(true) => self.harmless = 0,
            Some(false) => {
                self.harmless += 1;
                self.next_transition = (self.next_transition + 1) % prover.transitions.len();
            }
            None => return false,
        }
        prover.work() < self.deadline
    }

    /// Whether the transition can break a candidate in a state that keeps them all, unless that is too hard to tell.
    fn drop_broken(&mut self, prover: &mut Prover, index: usize) -> Option<bool> {
        let transition = &prover.transitions[index];
        let touched = &transition.reads | &transition.writes;
        let is_touched = |literal: &usize| touched[self.literals[*literal].cell];
        let inside: Vec<_> = (0..self.literals.len()).filter(is_touched).collect();
        let holds: Vec<_> = inside.iter().map(|&literal| self.holds[literal]).collect();
        let (known, impossible) = self.consequences(prover, index, &inside);
        let roots = [vec![prover.transitions[index].enabled], prover.after(index, &holds), holds].concat();
        let circuit = &mut prover.symbolic.circuit;
        let roots = circuit.after(&known, &prover.symbolic.cells.none(), &roots);
        let enabled = roots[0];
        let (after, before) = roots[1..].split_at(inside.len());
        circuit.charge(Work::MatrixEntries(self.literals.len() * inside.len()));
        // Only what excludes it tells of a cell that the transition does not touch, which keeps the question small.
        let unexcluded = |literal: usize| {
            let rivals = inside.iter().zip(before).filter(|&(&other, _)| {
                !impossible.get(0, literal) && !impossible.get(0, other) && self.excludes.get(literal, other)
            });
            circuit.all([Bit::from(!impossible.get(0, literal))].into_iter().chain(rivals.map(|(_, &holds)| !holds)))
        };
        let mut may_hold: Vec<_> = (0..self.literals.len()).map(unexcluded).collect();
        let mut all_kept = Bit::TRUE;
        let mut rises = Vec::new();
        for ((&literal, &before), &after) in inside.iter().zip(before).zip(after) {
            let is_kept = circuit.or(!before, may_hold[literal]);
            all_kept = circuit.and(all_kept, is_kept);
            may_hold[literal] = after;
            rises.push(circuit.and(!before, after));
        }
        let mut breaks = Bit::FALSE;
        for (&literal, &rises) in inside.iter().zip(&rises).filter(|(_, rises)| **rises != Bit::FALSE) {
            // A literal that is thought never to hold is a broken candidate by itself.
            let meets_rival = match self.excludes.get(literal, literal) {
                true => Bit::TRUE,
                false => circuit.any(self.excludes.ones(literal).map(|other| may_hold[other])),
            };
            let broken = circuit.and(rises, meets_rival);
            breaks = circuit.or(breaks, broken);
        }
        let root = circuit.all([enabled, all_kept, breaks]);
        let state = match prover.solve(root, States::PassingInvariants) {
            Answer::Never { .. } => return Some(false),
            Answer::Possible(state, _) => state,
            _ => return None,
        };
        let rises = prover.symbolic.circuit.evaluate(&rises, &state);
        let may_hold = prover.symbolic.circuit.evaluate(&may_hold, &state);
        for (&literal, _) in inside.iter().zip(rises).filter(|&(_, rises)| rises) {
            for other in (0..self.literals.len()).filter(|&other| may_hold[other]) {
                self.excludes.set(literal, other, false);
                self.excludes.set(other, literal, false);
            }
        }
        Some(true)
    }

    /// The bits that have one value, and the literals that are false, where the transition is enabled and the
    /// candidates are kept. That leaves the solver a small part of the question.
    fn consequences(&self, prover: &mut Prover, index: usize, inside: &[usize]) -> (Update, BitMatrix) {
        let symbolic = &mut prover.symbolic;
        let mut impossible = BitMatrix::new(1, self.literals.len());
        (0..self.literals.len()).for_each(|literal| impossible.set(0, literal, self.excludes.get(literal, literal)));
        let mut known = Update::new();
        self.add_zeros(&symbolic.cells, inside, &impossible, &mut known);
        let enabled = symbolic.circuit.after(&known, &symbolic.cells.none(), &[prover.transitions[index].enabled]);
        known.extend(symbolic.fixed_bits(enabled[0]));
        known.arrange();
        let holds: Vec<_> = inside.iter().map(|&literal| self.holds[literal]).collect();
        for (&literal, holds) in inside.iter().zip(symbolic.circuit.after(&known, &symbolic.cells.none(), &holds)) {
            if holds == Bit::TRUE {
                impossible.unite(0, self.excludes.row(literal));
            }
        }
        self.add_zeros(&symbolic.cells, inside, &impossible, &mut known);
        (known, impossible)
    }

    /// Adds the bits of counters that only an impossible count would set.
    fn add_zeros(&self, cells: &Cells, inside: &[usize], impossible: &BitMatrix, known: &mut Update) {
        for &literal in inside.iter().filter(|&&it| it < 2 * self.counters.len() && impossible.get(0, it)) {
            known.extend(cells[self.literals[literal].cell].set_to(0).into_iter().skip(literal % 2));
        }
        known.arrange();
        known.dedup_by_key(|&mut (offset, _)| offset);
    }

    /// Makes the candidates facts, once they [are inductive](Self::are_inductive).
    pub fn add_facts(&self, prover: &mut Prover) {
        let never = |literal: usize| self.excludes.get(literal, literal);
        for (one, literal) in self.literals.iter().enumerate() {
            if never(one) {
                prover.add_fact(Cube::new(vec![literal.clone()]), prover.facts.len());
                continue;
            }
            let others = self.excludes.ones(one).filter(|&other| other > one && !never(other));
            for other in others.map(|other| &self.literals[other]).filter(|other| other.cell != literal.cell) {
                prover.add_fact(Cube::new(vec![literal.clone(), other.clone()]), prover.facts.len());
            }
        }
    }
}
