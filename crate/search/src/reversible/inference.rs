//! Finds the reversible rules in a breadth-first sample of the states.
//!
//! Every firing in the sample proposes an inverse. Inverses that differ only in their indices are judged together, and
//! kept if they look *essential*: wherever one applies, it leads to a state that is nearer to the start.

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::{Instances, Model, RuleId, Successors, TypeId};

use super::inverse::{Effect, Inverse, Parts};
use crate::store::{Exact, Store};
use crate::{Budget, System};

/// A rule instance with more effects than this loses or mixes information, and every undo would try them all.
const CASES_PER_INSTANCE: u8 = 12;
const MOST_INVERSES: usize = 2048;

/// Why a rule is not undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhyIrreversible {
    /// It changed no state in the sample.
    NeverFired,
    /// It takes elements out of a multiset.
    RemovesFromMultiset,
    TooManyCases,
    /// Undoing it led to a state that is unreachable or no nearer to the start.
    NotEssential,
    /// It first fired too late in the sample to be judged.
    Untested,
    /// Undoing it could go on for ever.
    Cyclic,
}

/// The result of an [`InverseInference`].
pub struct InferredInverses {
    pub inverses: Vec<Inverse>,
    /// For each rule, why it has no inverse.
    pub why_irreversible: Vec<Option<WhyIrreversible>>,
    /// For each rule, whether it has an inverse and fires in a start state, as a request does.
    pub fires_at_start: Vec<bool>,
}

/// Inverses of one rule that have the same effects.
struct Family {
    rule: RuleId,
    effects: Vec<Effect>,
    inverses: Vec<Inverse>,
    first_depth: usize,
}

/// The states nearest to the start, numbered in breadth-first order.
struct Sample {
    states: Exact,
    is_canonical: bool,
    expanded: u32,
    /// The number of the first state at each depth.
    levels: Vec<u32>,
    is_cut_short: bool,
}

impl Sample {
    fn new(system: &mut System, is_canonical: bool, budget: &Budget) -> Self {
        let states = Exact::new(system.bits(), budget);
        let mut starts = system.starts.clone();
        let mut sample = Self { states, is_canonical, expanded: 0, levels: vec![0], is_cut_short: false };
        sample.add(system, starts.flat_from(0));
        sample.levels.push(sample.len());
        sample
    }

    fn len(&self) -> u32 {
        self.states.count() as u32
    }

    fn add(&mut self, system: &mut System, states: &mut [u64]) {
        if self.is_canonical {
            system.canonicalise(states);
        }
        self.is_cut_short |= self.states.insert(states, &mut Vec::new()).is_err();
    }

    /// Expands the next state into `state` and `found`, unless the sample is complete or large enough.
    fn grow(&mut self, system: &mut System, size: u32, state: &mut [u64], found: &mut Successors) -> bool {
        self.is_cut_short |= self.len() >= size;
        if self.is_cut_short || self.expanded == self.len() {
            return false;
        }
        if self.levels.last() == Some(&self.expanded) {
            self.levels.push(self.len());
        }
        self.states.recall(self.expanded, state);
        self.expanded += 1;
        found.clear();
        // The search proper will meet a bad state again.
        _ = system.expand(state, found);
        self.add(system, found.moved.flat_from(0));
        true
    }
}

enum Stage {
    /// Without symmetry, so that every instance shows its effects.
    Proposing,
    /// With symmetry, which lets a sample of the same size go deeper.
    Deepening,
    Testing {
        next: u32,
    },
}

/// A search for inverses, in bounded steps.
pub struct InverseInference {
    parts: Parts,
    instances: Instances,
    nominated: Vec<bool>,
    budget: Budget,
    size: u32,
    sample: Sample,
    stage: Stage,
    proposed: FxHashSet<Inverse>,
    cases: Vec<u8>,
    family_index: FxHashMap<(RuleId, Vec<Effect>), usize>,
    families: Vec<Family>,
    why_irreversible: Vec<WhyIrreversible>,
}

impl InverseInference {
    /// An inference from about `size` states of `system`, which runs `model`. Besides scalarsets, its symmetry may move
    /// the values of the `renamed` subranges.
    pub fn new(model: &Model, renamed: &[TypeId], system: &mut System, size: u32, budget: &Budget) -> Self {
        Self {
            parts: Parts::new(model, renamed),
            instances: Instances::new(&model.rules),
            nominated: model.rules.iter().map(|rule| rule.hints.reversible).collect(),
            budget: budget.clone(),
            size,
            sample: Sample::new(system, false, budget),
            stage: Stage::Proposing,
            proposed: FxHashSet::default(),
            cases: vec![0; system.instances()],
            family_index: FxHashMap::default(),
            families: Vec::new(),
            why_irreversible: vec![WhyIrreversible::NeverFired; model.rules.len()],
        }
    }

    /// From 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        let sampled = (f64::from(self.sample.len()) / f64::from(self.size)).min(1.0);
        match self.stage {
            Stage::Proposing => sampled / 3.0,
            Stage::Deepening => (1.0 + sampled) / 3.0,
            Stage::Testing { next } => (2.0 + f64::from(next) / f64::from(self.sample.len().max(1))) / 3.0,
        }
    }

    /// Works on about `work` states, and gives the result once there is one.
    pub fn advance(&mut self, system: &mut System, work: u64) -> Option<InferredInverses> {
        let mut state = vec![0; system.words()];
        let mut found = Successors::new(system.words());
        for _ in 0..work.max(1) {
            match self.stage {
                Stage::Proposing if self.sample.grow(system, self.size, &mut state, &mut found) => {
                    self.propose(&state, &found);
                }
                Stage::Proposing if system.canonical.is_some() && self.sample.is_cut_short => {
                    self.sample = Sample::new(system, true, &self.budget);
                    self.stage = Stage::Deepening;
                }
                Stage::Deepening if self.sample.grow(system, self.size, &mut state, &mut found) => {}
                Stage::Proposing | Stage::Deepening => {
                    self.drop_doubtful();
                    self.stage = Stage::Testing { next: 0 };
                }
                Stage::Testing { next } if next < self.sample.len() && !self.families.is_empty() => {
                    self.test(system, next, &mut state);
                    self.stage = Stage::Testing { next: next + 1 };
                }
                Stage::Testing { .. } => return Some(self.conclude()),
            }
        }
        None
    }

    fn propose(&mut self, state: &[u64], found: &Successors) {
        for (&instance, next) in found.moved.labels().iter().zip(found.moved.states()) {
            let rule = self.instances.locate(instance).0;
            if self.why_irreversible[rule.index()] == WhyIrreversible::TooManyCases {
                continue;
            }
            let Some(inverse) = self.parts.invert(instance, state, next) else {
                self.why_irreversible[rule.index()] = WhyIrreversible::RemovesFromMultiset;
                continue;
            };
            if self.proposed.contains(&inverse) {
                continue;
            }
            self.cases[instance.index()] += 1;
            if self.cases[instance.index()] > CASES_PER_INSTANCE || self.proposed.len() == MOST_INVERSES {
                self.why_irreversible[rule.index()] = WhyIrreversible::TooManyCases;
                continue;
            }
            let effects = inverse.effects();
            let first_depth = self.sample.levels.len() - 1;
            let family = *self.family_index.entry((rule, effects.clone())).or_insert_with(|| {
                self.families.push(Family { rule, effects, inverses: Vec::new(), first_depth });
                self.families.len() - 1
            });
            self.families[family].inverses.push(inverse.clone());
            self.proposed.insert(inverse);
        }
    }

    /// An inverse is only put to the test in states well past its first firing.
    fn drop_doubtful(&mut self) {
        let latest = if self.sample.is_cut_short { self.sample.levels.len() / 3 } else { usize::MAX };
        self.families.retain(|family| {
            let why = &mut self.why_irreversible[family.rule.index()];
            let is_late = family.first_depth > latest && !self.nominated[family.rule.index()];
            if is_late && *why != WhyIrreversible::TooManyCases {
                *why = WhyIrreversible::Untested;
            }
            !is_late && *why != WhyIrreversible::TooManyCases
        });
    }

    fn test(&mut self, system: &mut System, number: u32, state: &mut [u64]) {
        self.sample.states.recall(number, state);
        let level_start = self.sample.levels[self.sample.levels.partition_point(|&first| first <= number) - 1];
        let mut parent = state.to_vec();
        let mut spare = state.to_vec();
        self.families.retain(|family| {
            let is_essential = family.inverses.iter().all(|inverse| {
                if !inverse.undo(system, state, &mut parent, &mut spare) {
                    return true;
                }
                if self.sample.is_canonical {
                    system.canonicalise(&mut parent);
                }
                self.sample.states.find(&parent).is_some_and(|parent| parent < level_start)
            });
            if !is_essential {
                self.why_irreversible[family.rule.index()] = WhyIrreversible::NotEssential;
            }
            is_essential
        });
    }

    /// Keeps the families for which undoing provably ends: each uses up something that no later one gives back.
    fn conclude(&mut self) -> InferredInverses {
        let mut open = std::mem::take(&mut self.families);
        let mut inverses = Vec::new();
        let mut fires_at_start = vec![false; self.why_irreversible.len()];
        open.iter().for_each(|family| fires_at_start[family.rule.index()] |= family.first_depth == 1);
        loop {
            let restored: FxHashSet<_> = open
                .iter()
                .flat_map(|family| &family.effects)
                .filter_map(|effect| match *effect {
                    Effect::Set { class, before, .. } => Some((class, before)),
                    _ => None,
                })
                .collect();
            let uses_up = |effect: &Effect| match *effect {
                Effect::Set { class, after, .. } => !restored.contains(&(class, after)),
                Effect::Rename { .. } => false,
                Effect::Insert { .. } => true,
            };
            let count = inverses.len();
            inverses
                .extend(open.extract_if(.., |family| family.effects.iter().any(uses_up)).flat_map(|it| it.inverses));
            if inverses.len() == count {
                break;
            }
        }
        open.iter().for_each(|family| self.why_irreversible[family.rule.index()] = WhyIrreversible::Cyclic);
        let mut why_irreversible: Vec<_> = self.why_irreversible.iter().copied().map(Some).collect();
        inverses.iter().for_each(|inverse| why_irreversible[self.instances.locate(inverse.instance).0.index()] = None);
        fires_at_start.iter_mut().zip(&why_irreversible).for_each(|(is, why)| *is &= why.is_none());
        InferredInverses { inverses, why_irreversible, fires_at_start }
    }
}
