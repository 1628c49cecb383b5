//! The questions that reductions rest on, each as a circuit that holds in the states that answer "yes".

use crate::cells::CellSet;
use crate::circuit::Bit;
use crate::prover::Prover;

/// A condition that a search must not miss: a fault, a broken part of an invariant or guess, or a cover's hit.
pub(crate) struct Alarm {
    pub raised: Bit,
    pub support: CellSet,
    /// Whether it stands for something that is taken on trust elsewhere, so that no trust may be used against it.
    pub trusted: bool,
    /// False once it is shown that it cannot be raised.
    pub live: bool,
}

/// Something that is taken to be so until it is refuted. Numbers are indices of transitions, unless they say otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    /// The alarm with this index can be raised.
    Raised(usize),
    /// The transition can make the condition with this index true.
    Enables { transition: usize, condition: usize },
    /// The two can be enabled together.
    Meet(usize, usize),
    /// Where both are enabled, one can disable the other, or their order can matter.
    Conflict(usize, usize),
    /// The transition can silence an alarm.
    Silences(usize),
    /// The first, by going first, can keep the second from raising an alarm.
    Preempts(usize, usize),
    /// The transition can change something that a temporal property watches.
    Shows(usize),
}

impl Prover {
    pub(crate) fn both_enabled(&mut self, first: usize, second: usize) -> Bit {
        let (first, second) = (&self.transitions[first], &self.transitions[second]);
        if first.excludes(second) { Bit::FALSE } else { self.symbolic.circuit.and(first.enabled, second.enabled) }
    }

    pub(crate) fn enables(&mut self, transition: usize, condition: Bit) -> Bit {
        let after = self.after(transition, &[condition])[0];
        self.symbolic.circuit.all([self.transitions[transition].enabled, !condition, after])
    }

    pub(crate) fn conflict(&mut self, first: usize, second: usize) -> Bit {
        let both = self.both_enabled(first, second);
        if both == Bit::FALSE {
            return both;
        }
        let circuit = &mut self.symbolic.circuit;
        let [one, other] = [(first, second), (second, first)].map(|(earlier, later)| {
            let (earlier, later) = (&self.transitions[earlier], &self.transitions[later]);
            let then = circuit.after(&earlier.update, &earlier.writes, &[later.enabled, later.fails]);
            (then[0], then[1], circuit.compose(&earlier.update, &earlier.writes, &later.update))
        });
        let same = circuit.same_state(&one.2, &other.2);
        let commute = circuit.all([one.0, other.0, same]);
        // If each makes the other fail, the failure is found in either order.
        let both_fail = circuit.and(one.1, other.1);
        circuit.all([both, !commute, !both_fail])
    }

    pub(crate) fn silences(&mut self, transition: usize, alarms: &[Alarm]) -> Bit {
        let before = self.touched(alarms, &[transition]);
        let after = self.after(transition, &before);
        let circuit = &mut self.symbolic.circuit;
        let silenced: Vec<_> =
            before.into_iter().zip(after).map(|(before, after)| circuit.and(before, !after)).collect();
        let any = circuit.any(silenced);
        circuit.and(self.transitions[transition].enabled, any)
    }

    /// Only meaningful if the two do not conflict.
    pub(crate) fn preempts(&mut self, first: usize, second: usize, alarms: &[Alarm]) -> Bit {
        let both = self.both_enabled(first, second);
        let before = if both == Bit::FALSE { Vec::new() } else { self.touched(alarms, &[first, second]) };
        let (after_first, after_second) = (self.after(first, &before), self.after(second, &before));
        let after_both = self.after(first, &after_second);
        let circuit = &mut self.symbolic.circuit;
        let missed = |at: usize| circuit.all([!before[at], !after_first[at], after_second[at], !after_both[at]]);
        let missed: Vec<_> = (0..before.len()).map(missed).collect();
        let any = circuit.any(missed);
        circuit.and(both, any)
    }

    pub(crate) fn shows(&mut self, transition: usize, watched: &[Bit]) -> Bit {
        let after = self.after(transition, watched);
        let same = self.symbolic.circuit.same(watched, &after);
        self.symbolic.circuit.and(self.transitions[transition].enabled, !same)
    }

    /// The live alarms that each of these transitions may change.
    fn touched(&mut self, alarms: &[Alarm], transitions: &[usize]) -> Vec<Bit> {
        self.symbolic.circuit.work += alarms.len() as u64 / 2;
        let is_touched = |alarm: &&Alarm| {
            alarm.live && transitions.iter().all(|&each| !self.transitions[each].writes.is_disjoint(&alarm.support))
        };
        alarms.iter().filter(is_touched).map(|alarm| alarm.raised).collect()
    }
}
