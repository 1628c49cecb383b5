//! Picks some of a state's successors, by that state alone.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use unweave_model::{Arrange, BitMatrix, Enabledness, Engine, InstanceId, Interference, Successors, Test, bits};

use super::cache::Cache;
use super::counters::Counters;
use super::guard_pattern::Guards;

/// Marks an instance that has not exactly one transition.
const SPLIT: u32 = u32::MAX;

/// A rule that is tried as a seed this often in a sample, and never gives a set, is not tried again.
const FUTILE_TRIES: u32 = 48;

/// How an ample set deals with a disabled transition that depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DisabledDependents {
    /// There must be none.
    Forbid,
    /// Nothing outside the set may be able to enable it.
    #[default]
    Asleep,
}

/// A way of choosing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// The closure of the first seed that will do, under dependence among the enabled transitions.
    Ample(DisabledDependents),
    /// The smallest stubborn set that is found.
    Stubborn,
    /// A transition that is the only enabled member of a stubborn set.
    Deterministic,
}

/// Chooses sets of transitions that the others cannot interfere with.
///
/// Transitions are numbered in the order in which they are tried as seeds, and sets of them are rows of bits.
#[derive(Clone, Serialize, Deserialize)]
pub struct Chooser {
    method: Method,
    pub(super) counters: Option<Box<Counters>>,
    counts_idle: bool,
    /// For each instance, its transition or else [`SPLIT`].
    sole: Vec<u32>,
    /// For each instance, its transitions.
    branches: Vec<Vec<u32>>,
    ranks: Vec<u32>,
    selectors: Vec<Vec<Test>>,
    /// Of the transitions, and then of the failures.
    pub(super) guards: Guards,
    pub(super) conflicts: BitMatrix,
    pub(super) enablers: BitMatrix,
    /// The transitions that are visible, or were found not to be worth trying.
    excluded: Vec<u64>,
    /// The transitions that conflict with nothing.
    independent: Vec<u64>,
    pub(super) sets: Sets,
    /// For each successor, its transition.
    taken: Vec<u32>,
    pub(super) kept: Vec<usize>,
    #[serde(skip)]
    cache: Cache<4>,
}

/// The sets that belong to the state at hand.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Sets {
    pub enabled: Vec<u64>,
    /// The enabled transitions that a chosen set must not hold.
    pub forbidden: Vec<u64>,
    /// Those as they were before any seed was tried.
    forbidden_at_first: Vec<u64>,
    /// The false conjuncts. Ample sets do not look at them.
    pub pattern: Vec<u64>,
    pub members: Vec<u64>,
    pub unexplored: Vec<u64>,
    /// The members that are known to need no further ones.
    pub settled: Vec<u64>,
    pub chosen: Vec<u64>,
}

#[inline]
pub(super) fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

#[inline]
pub(super) fn contains(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

/// The lowest member of the set whose words `word` gives.
#[inline]
pub(super) fn lowest(words: usize, word: impl Fn(usize) -> u64) -> Option<usize> {
    (0..words).find_map(|index| (word(index) != 0).then(|| index * 64 + word(index).trailing_zeros() as usize))
}

impl Chooser {
    /// A chooser for a model with this many rule instances.
    pub fn new(interference: &Interference, instances: usize, method: Method) -> Self {
        let count = interference.transitions.len();
        let mut order: Vec<_> = (0..count).collect();
        order.arrange_by_key(|&index| interference.transitions[index].rank);
        let mut number = Vec::from_iter(0..count + interference.failures.len());
        order.iter().enumerate().for_each(|(new, &old)| number[old] = new);
        let renumbered = |matrix: &BitMatrix, rows: &[usize]| {
            let mut result = BitMatrix::new(rows.len(), number.len());
            for (row, &old) in rows.iter().enumerate() {
                matrix.ones(old).for_each(|column| result.set(row, number[column], true));
            }
            result
        };
        let conflicts = renumbered(&interference.conflicts, &order);
        let enablers = renumbered(&interference.enablers, &Vec::from_iter(0..interference.enablers.rows()));
        let transitions: Vec<_> = order.iter().map(|&old| &interference.transitions[old]).collect();
        let selectors = transitions.iter().map(|transition| transition.selector.clone()).collect();
        let needs = transitions.iter().map(|transition| &transition.needs).chain(&interference.failures);
        let guards = Guards::new(&Vec::from_iter(needs));
        let empty = || vec![0; conflicts.stride()];
        let mut branches = vec![Vec::new(); instances];
        let mut excluded = empty();
        let mut independent = empty();
        for (index, transition) in transitions.iter().enumerate() {
            branches[transition.instance.index()].push(index as u32);
            if transition.visible {
                insert(&mut excluded, index);
            } else if conflicts.ones(index).all(|other| other == index) {
                insert(&mut independent, index);
            }
        }
        let sets = Sets {
            enabled: empty(),
            forbidden: empty(),
            forbidden_at_first: empty(),
            pattern: vec![0; if let Method::Ample(_) = method { 0 } else { guards.words() }],
            members: empty(),
            unexplored: empty(),
            settled: empty(),
            chosen: empty(),
        };
        let counts_idle = interference.enabledness == Enabledness::Fires;
        Self {
            method,
            counters: None,
            counts_idle,
            sole: branches.iter().map(|all| if let [only] = all[..] { only } else { SPLIT }).collect(),
            branches,
            ranks: transitions.iter().map(|transition| transition.rank).collect(),
            selectors,
            guards,
            conflicts,
            enablers,
            excluded,
            independent,
            sets,
            taken: Vec::new(),
            kept: Vec::new(),
            cache: Cache::default(),
        }
    }

    #[inline]
    fn transition(&self, instance: InstanceId, state: &[u64]) -> Option<usize> {
        match self.sole[instance.index()] {
            SPLIT => self.branch(instance, state),
            only => Some(only as usize),
        }
    }

    fn branch(&self, instance: InstanceId, state: &[u64]) -> Option<usize> {
        let is_taken = |&branch: &usize| self.selectors[branch].iter().all(|test| test.holds(state));
        self.branches[instance.index()].iter().map(|&branch| branch as usize).find(is_taken)
    }

    /// Fills in the sets of enabled and forbidden transitions.
    #[inline]
    fn mark_enabled(&mut self, state: &[u64], moved: &[InstanceId], idle: &[InstanceId]) -> Option<()> {
        bits::clear_words(&mut self.sets.enabled);
        self.taken.clear();
        for &instance in moved {
            let transition = self.transition(instance, state)?;
            insert(&mut self.sets.enabled, transition);
            self.taken.push(transition as u32);
        }
        for ((forbidden, enabled), excluded) in
            self.sets.forbidden.iter_mut().zip(&self.sets.enabled).zip(&self.excluded)
        {
            *forbidden = enabled & excluded;
        }
        for &instance in if self.counts_idle { idle } else { &[] } {
            let transition = self.transition(instance, state)?;
            insert(&mut self.sets.enabled, transition);
            insert(&mut self.sets.forbidden, transition);
        }
        Some(())
    }

    /// The number of enabled members at which a set is of no use.
    fn limit(&self, moved: &[InstanceId]) -> u32 {
        if self.method == Method::Deterministic { 2 } else { moved.len() as u32 }
    }

    /// Tries every seed in some reachable states, and gives up on the rules that never give a set. That saves the
    /// time of failing again in every state, and the choice still depends on the state alone.
    pub fn drop_futile_seeds<'s>(&mut self, engine: &mut dyn Engine, states: impl Iterator<Item = &'s [u64]>) {
        if let Method::Ample(_) = self.method {
            return;
        }
        // For each rank, which stands for a rule: the tries, and whether one succeeded.
        let mut record = FxHashMap::<u32, (u32, bool)>::default();
        for state in states {
            let mut out = Successors::new(state.len());
            if engine.expand(state, &mut out).is_err()
                || self.mark_enabled(state, out.moved.labels(), &out.idle).is_none()
            {
                continue;
            }
            self.guards.evaluate(state, &mut self.sets.pattern);
            for seed in self.taken.clone().into_iter().map(|seed| seed as usize).filter(|_| out.moved.len() > 1) {
                let (tries, succeeded) = record.entry(self.ranks[seed]).or_default();
                *tries += 1;
                *succeeded = *succeeded || self.close::<0>(seed, self.limit(out.moved.labels())).is_some();
            }
        }
        for (transition, rank) in self.ranks.iter().enumerate() {
            if record.get(rank).is_some_and(|&(tries, succeeded)| tries >= FUTILE_TRIES && !succeeded) {
                insert(&mut self.excluded, transition);
            }
        }
    }

    /// The positions in `moved`, in order, of the instances to follow; or nothing if there is no set of use.
    ///
    /// `moved` and `idle` are all the instances that fire so in `state`. The set is not empty, and it is only all of
    /// `moved` for [`Method::Deterministic`]. It holds no visible and no idle transition. No proviso is applied.
    pub fn choose(&mut self, state: &[u64], moved: &[InstanceId], idle: &[InstanceId]) -> Option<&[usize]> {
        if self.counters.is_some() {
            return self.choose_by_counters(state, moved);
        }
        let limit = self.limit(moved);
        if limit < 2 {
            return None;
        }
        self.mark_enabled(state, moved, idle)?;
        let Sets { enabled, forbidden, .. } = &self.sets;
        if !matches!(self.method, Method::Ample(_))
            && let Some(independent) =
                lowest(enabled.len(), |word| enabled[word] & !forbidden[word] & self.independent[word])
        {
            self.kept.clear();
            self.kept.extend(self.taken.iter().position(|&transition| transition as usize == independent));
            return Some(&self.kept);
        }
        let has_seed = enabled.iter().zip(forbidden).any(|(enabled, forbidden)| enabled & !forbidden != 0);
        if !has_seed {
            return None;
        }
        self.guards.evaluate(state, &mut self.sets.pattern);
        let Sets { enabled, forbidden, pattern, chosen, .. } = &mut self.sets;
        if !self.cache.recall([&[limit.into()], enabled, forbidden, pattern], chosen) {
            self.choose_afresh(limit);
        }
        // Every position is written, kept or not, as the outcome is too random for a branch to pay.
        self.kept.resize(self.kept.len().max(moved.len()), 0);
        let mut count = 0;
        for (position, &transition) in self.taken.iter().enumerate() {
            self.kept[count] = position;
            count += usize::from(contains(&self.sets.chosen, transition as usize));
        }
        (1..limit as usize).contains(&count).then(|| &self.kept[..count])
    }

    /// Fills in the chosen set, which is empty if there is none. It cannot see the state, so the cache's key is whole.
    fn choose_afresh(&mut self, limit: u32) {
        bits::copy_words(&mut self.sets.forbidden_at_first, &self.sets.forbidden);
        let found = match (self.method, self.conflicts.stride()) {
            (Method::Ample(dependents), _) => self.ample(dependents, limit),
            (_, 1) => self.stubborn::<1>(limit),
            (_, 2) => self.stubborn::<2>(limit),
            _ => self.stubborn::<0>(limit),
        };
        let Sets { enabled, forbidden_at_first, pattern, chosen, .. } = &mut self.sets;
        if !found {
            bits::clear_words(chosen);
        }
        self.cache.remember([&[limit.into()], enabled, forbidden_at_first, pattern], chosen);
    }
}
