//! Finds the shortest cube that a state satisfies and no state of the sample does.

use unweave_model::{Arrange, ScalarKind, bits};

use super::cube::{Atom, Cube, Literal, Term};
use super::sample::{Match, Sample};
use super::vocabulary::Vocabulary;
use crate::Literals;

/// The most nodes that a lemma speaks of.
const NODES: usize = 3;

/// The most literals of a cube that is found by trying all shorter ones first.
const SHORT: usize = 5;

/// The work after which a cube need not be the shortest.
const EFFORT: u64 = 3_000_000;

/// A node with its sort.
type Node = (u8, u32);

/// A state to rule out.
pub(super) struct Suspect<'a> {
    pub vocabulary: &'a Vocabulary,
    pub literals: Literals,
    pub state: &'a [u64],
    /// Whether the cell at an offset has a part in the counterexample.
    pub matters: &'a dyn Fn(u32) -> bool,
}

/// The literals that the state satisfies at some nodes.
struct Candidates {
    sorts: Vec<u8>,
    literals: Vec<Literal>,
    /// For each state of the sample that was met, the literals that it does not satisfy. A cube needs one of each.
    refutations: Vec<Vec<u16>>,
}

impl Suspect<'_> {
    /// The cube, or else states of the sample that look like this one, each with the index of its size.
    pub fn generalise(&self, samples: &mut [Sample]) -> Result<Cube, Vec<(usize, Match)>> {
        let mut choices = Vec::new();
        let mut likenesses = Vec::new();
        for nodes in self.node_sets() {
            let sorts: Vec<_> = nodes.iter().map(|node| node.0).collect();
            let literals = self.true_literals(&sorts, &Vec::from_iter(nodes.iter().map(|node| node.1)));
            match find(samples, &sorts, &literals) {
                Some(found) => likenesses.push(found),
                None => choices.push(Candidates { sorts, literals, refutations: Vec::new() }),
            }
        }
        let limit = work(samples) + EFFORT;
        // A third node costs more, since the sample says less of three.
        let cost = |choice: &Candidates| [0, 1, 2, 5][choice.sorts.len()];
        for total in 0..=SHORT + 5 {
            for choice in &mut choices {
                let mut chosen = Vec::new();
                if let Some(length) = total.checked_sub(cost(choice)).filter(|&length| length <= SHORT)
                    && choice.extend(&mut chosen, length, samples, limit)
                {
                    chosen.arrange();
                    return Ok(Cube { sorts: choice.sorts.clone(), literals: choice.literals_of(&chosen) });
                }
            }
        }
        let Some(Candidates { sorts, mut literals, .. }) = choices.into_iter().next() else { return Err(likenesses) };
        for index in (0..literals.len()).rev() {
            let literal = literals.remove(index);
            if find(samples, &sorts, &literals).is_some() {
                literals.insert(index, literal);
            }
        }
        Ok(Cube { sorts, literals })
    }

    /// The small sets of the nodes that have a part in the counterexample, smallest first.
    fn node_sets(&self) -> Vec<Vec<Node>> {
        let vocabulary = self.vocabulary;
        let mut sets = vec![Vec::new()];
        for (sort, details) in (0..).zip(&vocabulary.sorts) {
            for node in (0..details.count.min(12)).map(|node| (sort, node)) {
                let smaller = sets.iter().filter(|set| set.len() < NODES && sets.len() < 400);
                sets.extend(smaller.map(|set| [&set[..], &[node]].concat()).collect::<Vec<_>>());
            }
        }
        sets.arrange_by_key(Vec::len);
        sets
    }

    /// The terms over these variables whose cells matter.
    fn terms(&self, sorts: &[u8], nodes: &[u32]) -> Vec<Term> {
        let mut terms = Vec::new();
        for (field, details) in (0..).zip(&self.vocabulary.fields) {
            let fitting = |position: usize| match details.indices.get(position) {
                Some(&(sort, _)) => Vec::from_iter((0..sorts.len() as u8).filter(|&each| sorts[each as usize] == sort)),
                None => vec![0],
            };
            for first in fitting(0) {
                terms.extend(fitting(1).into_iter().map(|second| Term { field, variables: [first, second] }));
            }
        }
        terms.retain(|&term| (self.matters)(self.vocabulary.offset(term, nodes)));
        terms.truncate(200);
        terms
    }

    /// Weak literals come first, as they make strong lemmas, and those about nodes last, as they raise the cutoff.
    fn true_literals(&self, sorts: &[u8], nodes: &[u32]) -> Vec<Literal> {
        let vocabulary = self.vocabulary;
        let field = |term: Term| &vocabulary.fields[term.field as usize];
        let is_link = |term: Term| vocabulary.holds_nodes(field(term)) && !field(term).indices.is_empty();
        let terms = self.terms(sorts, nodes);
        let mut atoms = Vec::new();
        for (index, &term) in terms.iter().enumerate() {
            self.value_atoms(term, vocabulary.offset(term, nodes), &mut atoms);
            let can_hold = |&variable: &u8| vocabulary.node_value(field(term), sorts[variable as usize], 0).is_some();
            atoms.extend((0..sorts.len() as u8).filter(can_hold).map(|variable| Atom::Holds(term, variable)));
            let scalar = vocabulary.sized.model.types.scalar(field(term).sized_ty);
            if !matches!(scalar.kind, ScalarKind::Boolean | ScalarKind::Enum(_)) {
                let alike = terms[..index].iter().filter(|&&other| field(other).sized_ty == field(term).sized_ty);
                atoms.extend(alike.take(16).map(|&other| Atom::Same(other, term)));
            }
        }
        for (second, &sort) in (0..).zip(sorts) {
            let Some(low) = vocabulary.sorts[sort as usize].low else { continue };
            atoms.extend((low..=self.literals.last_low).map(|value| Atom::At(second, value)));
            let earlier = (0..second).filter(|&first| self.literals.is_ordered && sorts[first as usize] == sort);
            atoms.extend(earlier.map(|first| Atom::Before(first, second)));
        }
        let literal = |atom| Literal { atom, is_positive: vocabulary.test(atom, sorts, nodes).holds(self.state) };
        // That a link differs from a node is not kept when nodes are dropped, so a lemma that says so is of no use.
        let is_usable = |literal: &Literal| match literal.atom {
            Atom::Holds(term, _) => !literal.is_positive || !is_link(term),
            Atom::Same(left, right) => {
                let is_global = |term: Term| field(term).indices.is_empty();
                !literal.is_positive || !is_link(left) || is_global(left) || is_global(right)
            }
            _ => true,
        };
        let mut literals: Vec<_> = atoms.into_iter().map(literal).filter(is_usable).collect();
        literals.arrange_by_key(|literal| match literal.atom {
            Atom::Undefined(_) if literal.is_positive => 0,
            Atom::Is(term, ..)
                if vocabulary.model.types.scalar(field(term).ty).count() <= 2 && !literal.is_positive =>
            {
                3
            }
            Atom::Is(..) | Atom::AtMost(..) => 1 + u8::from(literal.is_positive),
            Atom::Undefined(_) => 4,
            _ => 5,
        });
        literals
    }

    /// The atoms that compare a term with constants.
    fn value_atoms(&self, term: Term, offset: u32, atoms: &mut Vec<Atom>) {
        let types = &self.vocabulary.model.types;
        let field = &self.vocabulary.fields[term.field as usize];
        let whole = types.scalar(field.ty);
        atoms.push(Atom::Undefined(term));
        let current = whole.decode(bits::read(self.state, offset as usize, whole.bits()));
        for (member, (ty, first)) in (0..).zip(types.members(field.ty)) {
            let scalar = types.scalar(ty);
            let is = |value| Atom::Is(term, member, value);
            match (&scalar.kind, current) {
                (ScalarKind::Scalarset, _) => {}
                (ScalarKind::Integer, _) if self.vocabulary.holds_nodes(field) => {
                    atoms.extend((scalar.low..=self.literals.last_low).take(16).map(is))
                }
                (ScalarKind::Integer, Some(value)) if scalar.count() > 3 => {
                    atoms.extend([Atom::AtMost(term, value), Atom::AtMost(term, value - 1), is(value)]);
                    atoms.extend((scalar.low..=scalar.high).take(10).filter(|&other| other != value).map(is));
                }
                _ if scalar.count() <= 32 => atoms.extend((scalar.low..=scalar.high).map(is)),
                _ => atoms.extend(current.map(|value| value - first).filter(|&value| scalar.contains(value)).map(is)),
            }
        }
    }
}

impl Candidates {
    fn literals_of(&self, chosen: &[u16]) -> Vec<Literal> {
        chosen.iter().map(|&index| self.literals[index as usize]).collect()
    }

    /// Whether at most `room` more literals give a cube that the sample does not satisfy.
    fn extend(&mut self, chosen: &mut Vec<u16>, room: usize, samples: &mut [Sample], limit: u64) -> bool {
        samples[0].work += 1 + self.refutations.len() as u64;
        if work(samples) > limit {
            return false;
        }
        let open =
            self.refutations.iter().filter(|needed| !chosen.iter().any(|index| needed.binary_search(index).is_ok()));
        let needed = match open.min_by_key(|needed| needed.len()) {
            Some(_) if room == 0 => return false,
            Some(needed) => needed.clone(),
            None => {
                let Some((sample, found)) = find(samples, &self.sorts, &self.literals_of(chosen)) else { return true };
                let vocabulary = &samples[sample].vocabulary;
                let is_false = |&index: &u16| {
                    let literal = self.literals[index as usize];
                    vocabulary.test(literal.atom, &self.sorts, &found.nodes).holds(&found.state) != literal.is_positive
                };
                let needed: Vec<_> = (0..self.literals.len() as u16).filter(is_false).collect();
                samples[0].work += 2 * self.literals.len() as u64;
                self.refutations.push(needed.clone());
                needed
            }
        };
        room > 0
            && needed.into_iter().any(|index| {
                chosen.push(index);
                let is_found = self.extend(chosen, room - 1, samples, limit);
                chosen.truncate(chosen.len() - usize::from(!is_found));
                is_found
            })
    }
}

pub(super) fn work(samples: &[Sample]) -> u64 {
    samples.iter().map(|sample| sample.work).sum()
}

/// A state of any size that satisfies the literals, with the index of its sample.
fn find(samples: &mut [Sample], sorts: &[u8], literals: &[Literal]) -> Option<(usize, Match)> {
    samples.iter_mut().enumerate().find_map(|(index, sample)| Some((index, sample.find(sorts, literals)?)))
}
