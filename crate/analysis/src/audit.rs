//! Tests every claim of an [`Interference`] on reachable states, with the interpreter alone.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use unweave_model::{
    Enabledness, Engine, Firing, InstanceId, Interference, Interpreter, Model, Successors, Transition,
};

/// A state with the enabled transitions and their successors.
type Enabled = Vec<(usize, Vec<u64>)>;

/// A breadth-first search that checks claims. Nothing is claimed about bad states, so it does not go beyond them.
pub struct Audit {
    interpreter: Interpreter,
    interference: Interference,
    seen: FxHashSet<Rc<[u64]>>,
    states: Vec<Rc<[u64]>>,
    visited: usize,
    limit: usize,
    /// The number of claims that were tested.
    pub claims: u64,
    /// The first that did not hold.
    pub failure: Option<String>,
}

impl Audit {
    /// An audit that visits at most `limit` states.
    pub fn new(model: Rc<Model>, interference: Interference, limit: usize) -> Self {
        let mut interpreter = Interpreter::new(model);
        let starts = interpreter.start_states().ok();
        let seen = FxHashSet::default();
        let states = Vec::new();
        let mut audit = Self { interpreter, interference, seen, states, visited: 0, limit, claims: 0, failure: None };
        starts.iter().flat_map(|starts| starts.states()).for_each(|start| audit.add(start));
        audit
    }

    /// The states that have been audited.
    pub fn visited(&self) -> usize {
        self.visited
    }

    /// Whether those are all.
    pub fn is_exhaustive(&self) -> bool {
        self.visited == self.states.len()
    }

    /// Audits up to this many states, and says whether the audit is over.
    pub fn advance(&mut self, states: u64) -> bool {
        for _ in 0..states {
            if self.failure.is_some() || self.is_exhaustive() || self.visited == self.limit {
                return true;
            }
            self.visited += 1;
            self.failure = self.audit(&self.states[self.visited - 1].clone()).err();
        }
        false
    }

    /// Also audits from this state on.
    pub fn add(&mut self, state: &[u64]) {
        if self.states.len() <= self.limit && !self.seen.contains(state) {
            self.states.push(state.into());
            self.seen.insert(self.states[self.states.len() - 1].clone());
        }
    }

    fn name(&self, instance: InstanceId) -> String {
        let (rule, ordinal) = self.interpreter.instances().locate(instance);
        let rule = &self.interpreter.model().rules[rule.index()];
        format!("\"{}\" {:?}", rule.name, rule.arguments(ordinal))
    }

    fn claim(&mut self, holds: bool, transitions: [usize; 2], denial: &str) -> Result<(), String> {
        self.claims += 1;
        if holds {
            return Ok(());
        }
        let [first, second] = transitions.map(|each| self.name(self.interference.transitions[each].instance));
        Err(format!("{first} {denial} {second} in reachable state {}.", self.visited))
    }

    /// What is enabled in a state, or nothing if it is bad.
    fn enabled(&mut self, state: &[u64]) -> Result<Option<Enabled>, String> {
        let mut out = Successors::new(state.len());
        if self.interpreter.inspect(state) != Ok(None) || self.interpreter.expand(state, &mut out).is_err() {
            return Ok(None);
        }
        let idle =
            out.idle.iter().filter(|_| self.interference.enabledness == Enabledness::Fires).map(|idle| (idle, state));
        let transition = |(&instance, next): (&InstanceId, &[u64])| {
            let transitions = &self.interference.transitions;
            let first = transitions.partition_point(|each| each.instance < instance);
            let mut branches = (first..transitions.len()).take_while(|&each| transitions[each].instance == instance);
            let found = branches.find(|&each| transitions[each].selector.iter().all(|test| test.holds(state)));
            Ok((found.ok_or_else(|| format!("{} fires as no transition.", self.name(instance)))?, next.to_vec()))
        };
        out.moved
            .labels()
            .iter()
            .zip(out.moved.states())
            .chain(idle)
            .map(transition)
            .collect::<Result<_, _>>()
            .map(Some)
    }

    fn audit(&mut self, state: &[u64]) -> Result<(), String> {
        let Some(enabled) = self.enabled(state)? else { return Ok(()) };
        let mut afterwards = Vec::new();
        for (transition, next) in &enabled {
            self.add(next);
            let after = self.enabled(next)?;
            self.audit_enabling(state, &enabled, *transition, next, after.as_ref())?;
            afterwards.push(after);
        }
        for ((first, _), after_first) in enabled.iter().zip(&afterwards) {
            // If the first leads to a bad state, nothing is lost by letting it go first.
            let Some(after_first) = after_first else { continue };
            for ((second, middle), after_second) in enabled.iter().zip(&afterwards) {
                if first == second || self.interference.conflicts.get(*first, *second) {
                    continue;
                }
                let pair = [*first, *second];
                let mut other_end = middle.clone();
                let end = after_first.iter().find(|(transition, _)| transition == second).map(|(_, end)| end);
                self.claim(end.is_some(), pair, "disables")?;
                let firing =
                    self.interpreter.fire(self.interference.transitions[*first].instance, middle, &mut other_end);
                let commutes = matches!(firing, Ok(Firing::Moved | Firing::Idle)) && end == Some(&other_end);
                self.claim(commutes, pair, "does not commute with")?;
                if after_second.is_none() && !self.interference.transitions[*first].visible {
                    let stays_bad = self.enabled(&other_end)?.is_none() || self.is_held_back(pair, middle);
                    self.claim(stays_bad, pair, "hides the harm of")?;
                }
            }
        }
        Ok(())
    }

    /// Whether something that fails in `state` draws the second transition into every set that has the first.
    fn is_held_back(&mut self, [first, second]: [usize; 2], state: &[u64]) -> bool {
        let Interference { transitions, failures, conflicts, enablers, .. } = &self.interference;
        conflicts.ones(first).any(|third| match transitions.get(third) {
            None => failures[third - transitions.len()].conjuncts.iter().all(|(test, _)| test.holds(state)),
            Some(Transition { needs, instance, .. }) => {
                needs.conjuncts.is_empty()
                    && (conflicts.get(third, second) || enablers.get(needs.rest as usize, second))
                    && self.interpreter.fire(*instance, state, &mut state.to_vec()).is_err()
            }
        })
    }

    fn audit_enabling(
        &mut self,
        state: &[u64],
        enabled: &Enabled,
        fired: usize,
        next: &[u64],
        after: Option<&Enabled>,
    ) -> Result<(), String> {
        let has = |enabled: &Enabled, wanted: usize| enabled.iter().any(|(transition, _)| *transition == wanted);
        for other in 0..self.interference.transitions.len() {
            let needs = &self.interference.transitions[other].needs;
            let enablers = &self.interference.enablers;
            let tests = || needs.conjuncts.iter().map(|(test, row)| (test.holds(state), test.holds(next), *row));
            let was_enabled = has(enabled, other);
            let passed = tests().all(|(before, ..)| before);
            let rest = (was_enabled || !passed, after.is_some_and(|after| has(after, other)), needs.rest);
            let foreseen =
                tests().chain([rest]).all(|(before, after, row)| before || !after || enablers.get(row as usize, fired));
            self.claim(foreseen && (passed || !was_enabled), [fired, other], "unexpectedly helps to enable")?;
        }
        Ok(())
    }
}
