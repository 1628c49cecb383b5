//! Twophase with selective caching, for rules that are deterministic in every state.
//!
//! Phase 1 then needs no expansion and no choice: it tries only the rules that the last firing may have woken. They
//! never turn a bad state into a good one, so the states on the way need no check. Every stored state is expanded in
//! full, so nothing is put off for ever, and phase 1 may end wherever it likes.

use unweave_model::{Batch, BitMatrix, Firing, IndependentRules, InstanceId, Successors, bits};

use super::{Reduction, twophase};
use crate::{BadState, Expansion, Graph, History, System, Tables};

/// The graph of the states in which phase 1 ends.
pub struct IndependentFirst {
    system: System,
    independent: IndependentRules,
    /// The instances that commute with the phases that follow them.
    commuting: Option<BitMatrix>,
    next: Vec<u64>,
}

impl IndependentFirst {
    /// The graph of `system`, for a safety search.
    pub fn new(system: System, independent: IndependentRules) -> Self {
        let commuting = system.commuting.as_ref().map(|commuting| with_phases(commuting, &independent));
        Self { next: vec![0; system.words()], system, independent, commuting }
    }

    /// Fires each rule at most once, in a start state or `after` a firing, and tells `fired` of the results.
    #[inline]
    fn phase_one(&mut self, after: Option<InstanceId>, state: &mut [u64], mut fired: impl FnMut(&[u64])) {
        let IndependentRules { rules, woken } = &self.independent;
        let mut untried = after.map_or(bits::mask(rules.len() as u32), |it| woken.row(it.index())[0]);
        let mut spent = 0;
        while untried != 0 {
            let index = untried.trailing_zeros();
            let rule = &rules[index as usize];
            untried &= untried - 1;
            if !rule.tests.iter().all(|test| test.holds(state)) {
                continue;
            }
            // Trying these only keeps them from being reported as never fired.
            for &idle in &rule.idle {
                if self.system.engine.fire(idle, state, &mut self.next) == Ok(Firing::Idle) {
                    self.system.tally.count_idle(&[idle]);
                }
            }
            // A rule that faults here faults at the end of the phase too.
            if self.system.engine.fire(rule.instance, state, &mut self.next) == Ok(Firing::Moved) {
                state.copy_from_slice(&self.next);
                self.system.tally.count(&[rule.instance]);
                fired(state);
                spent |= 1 << index;
                untried = (untried | woken.row(rule.instance.index())[0]) & !spent;
            }
        }
    }
}

/// Two instances commute if neither, nor any rule of its phase, touches the other or a rule of the other's phase.
fn with_phases(commuting: &BitMatrix, independent: &IndependentRules) -> BitMatrix {
    let with_phase = |instance: usize| {
        let mut members = vec![instance];
        let mut done = 0;
        while let Some(&member) = members.get(done) {
            for woken in independent.woken.ones(member).map(|rule| independent.rules[rule].instance.index()) {
                members.extend((!members.contains(&woken)).then_some(woken));
            }
            done += 1;
        }
        members
    };
    let phases: Vec<_> = (0..commuting.rows()).map(with_phase).collect();
    let mut result = BitMatrix::new(phases.len(), phases.len());
    for (row, own) in phases.iter().enumerate() {
        let commutes: Vec<_> = (0..phases.len()).map(|other| own.iter().all(|&it| commuting.get(it, other))).collect();
        for (column, others) in phases.iter().enumerate() {
            result.set(row, column, others.iter().all(|&other| commutes[other]));
        }
    }
    result
}

impl Graph for IndependentFirst {
    fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn tables(&self) -> Tables {
        Tables::PartialOrder(Reduction::IndependentFirst(self.independent.clone()))
    }

    fn starts(&mut self, out: &mut Batch) -> Result<(), BadState> {
        let first = out.len();
        let starts = &self.system.starts;
        starts.labels().iter().zip(starts.states()).for_each(|(&label, state)| out.push(label, state));
        (first..out.len()).for_each(|index| self.phase_one(None, out.state_mut(index), |_| {}));
        self.system.canonicalise(out.flat_from(first));
        Ok(())
    }

    fn successors(&mut self, state: &[u64], _: &mut dyn History, out: &mut Successors) -> Result<Expansion, BadState> {
        let first = out.moved.len();
        out.idle.clear();
        out.discarded.clear();
        self.system.expand(state, out)?;
        self.system.tally.count(&out.moved.labels()[first..]);
        self.system.tally.count_idle(&out.idle);
        for index in first..out.moved.len() {
            self.phase_one(Some(out.moved.labels()[index]), out.moved.state_mut(index), |_| {});
        }
        self.system.canonicalise(out.moved.flat_from(first));
        Ok(Expansion::Full)
    }

    fn commuting(&self) -> Option<&BitMatrix> {
        self.commuting.as_ref().filter(|_| !self.system.merges_states())
    }

    fn spell_out(&mut self, from: Option<&[u64]>, to: &[u64], out: &mut Batch) {
        twophase::spell_out(self, from, to, out, |graph, label, path| {
            let mut state = path.state(0).to_vec();
            graph.phase_one(from.map(|_| label), &mut state, |state| path.push(label, state));
        });
    }
}
