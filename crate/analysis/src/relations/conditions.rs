//! The conditions that transitions and failures need, each with the transitions that may make it true.

use rustc_hash::FxHashMap;
use unweave_encoding::{Bit, CellSet, SMALL_CIRCUIT, test_for};
use unweave_model::{BitMatrix, Needs, Test, TypeId};

use super::pattern::Subject;
use crate::images::Images;
use crate::prover::Prover;

/// The most conjuncts of one guard that are told apart.
const CONJUNCTS: usize = 48;

pub(super) struct Condition {
    pub holds: Bit,
    pub size: usize,
    pub enablers: BitMatrix,
    pub subject: Option<Subject>,
    /// The arguments of the rule that it comes from, until a subject has been sought with their help.
    arguments: Option<Vec<(TypeId, i64)>>,
    /// Whether its enablers are worth asking about.
    pub wanted: bool,
}

/// Conditions, numbered in the order in which they were met. Equal ones share a number.
#[derive(Default)]
pub(super) struct Conditions {
    pub list: Vec<Condition>,
    by_bit: FxHashMap<Bit, (u32, Option<Test>)>,
    by_test: FxHashMap<Test, u32>,
    images: Images,
}

impl Conditions {
    /// Needs that are not taken apart.
    pub fn whole(&mut self, prover: &mut Prover, holds: Bit, subject: Option<Subject>) -> Needs {
        let (rest, _) = self.number(prover, holds, false);
        let known = &mut self.list[rest as usize].subject;
        *known = known.take().or(subject);
        Needs { conjuncts: Vec::new(), rest }
    }

    /// Splits a conjunction into parts, one for each set of cells, that a search can test.
    pub fn parts(&mut self, prover: &mut Prover, holds: Bit) -> Needs {
        let mut parts = Vec::<(CellSet, Bit)>::new();
        let mut conjuncts = Vec::new();
        let mut rest = Bit::TRUE;
        let cells = &prover.symbolic.cells;
        let circuit = &mut prover.symbolic.circuit;
        for conjunct in circuit.conjuncts(holds) {
            let is_plain = parts.len() < CONJUNCTS && !circuit.is_opaque(conjunct);
            let support = is_plain.then(|| cells.support(circuit, &[conjunct]));
            match (parts.iter_mut().find(|(known, _)| Some(known) == support.as_ref()), support) {
                (Some((_, part)), _) => *part = circuit.and(*part, conjunct),
                (None, Some(support)) => parts.push((support, conjunct)),
                (None, None) => rest = circuit.and(rest, conjunct),
            }
        }
        for (_, part) in parts {
            match self.number(prover, part, true) {
                (row, Some(test)) => conjuncts.push((test, row)),
                (_, None) => rest = prover.symbolic.circuit.and(rest, part),
            }
        }
        Needs { conjuncts, rest: self.number(prover, rest, false).0 }
    }

    /// Notes where the conditions from `first` on were met.
    pub fn come_from(&mut self, first: usize, origin: &Subject) {
        self.list[first..].iter_mut().for_each(|condition| condition.arguments = Some(origin.values.clone()));
    }

    /// Tries, once, to give a subject to a condition whose test does not show one.
    pub fn seek_subject(&mut self, prover: &mut Prover, row: usize) {
        let Condition { holds, size, subject, arguments, .. } = &mut self.list[row];
        if let Some(arguments) = arguments.take().filter(|_| subject.is_none() && *size <= SMALL_CIRCUIT) {
            *subject = self.images.subject(prover, *holds, &arguments);
        }
    }

    /// Makes the enablers of these needs worth asking about.
    pub fn want(&mut self, needs: &Needs) {
        for row in needs.conjuncts.iter().map(|&(_, row)| row).chain([needs.rest]) {
            self.list[row as usize].wanted = true;
        }
    }

    fn number(&mut self, prover: &mut Prover, holds: Bit, wants_test: bool) -> (u32, Option<Test>) {
        if let Some(known) = self.by_bit.get(&holds) {
            return known.clone();
        }
        let cells = &prover.symbolic.cells;
        let circuit = &mut prover.symbolic.circuit;
        let test = wants_test.then(|| test_for(circuit, cells, holds)).flatten();
        let fresh = self.list.len() as u32;
        let row = test.clone().map_or(fresh, |test| *self.by_test.entry(test).or_insert(fresh));
        if row == fresh {
            let support = cells.support(circuit, &[holds]);
            let size = circuit.cone_size(&[holds]);
            let subject = test.as_ref().and_then(|test| Subject::of_test(&prover.symbolic, test));
            self.list.push(Condition {
                holds,
                size,
                enablers: prover.writers_of(support.ones()),
                subject,
                arguments: None,
                wanted: false,
            });
        }
        self.by_bit.insert(holds, (row, test.clone()));
        (row, test)
    }
}
