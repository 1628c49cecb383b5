//! Chooses by tables that are about a model with counters in place of its multiset networks.

use serde::{Deserialize, Serialize};
use unweave_model::{CounterView, InstanceId};

use super::chooser::Chooser;

/// A view, with what it makes of the state at hand.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Counters {
    view: CounterView,
    state: Vec<u64>,
    moved: Vec<InstanceId>,
    /// For each of those, its position among the instances with slots.
    positions: Vec<usize>,
}

impl Counters {
    fn translate(&mut self, state: &[u64], moved: &[InstanceId]) -> Option<()> {
        self.view.state(state, &mut self.state)?;
        self.moved.clear();
        self.positions.clear();
        for (position, &instance) in moved.iter().enumerate() {
            let instance = self.view.instance(instance, state)?;
            // Equal messages have equal successors.
            if !self.moved.contains(&instance) {
                self.moved.push(instance);
                self.positions.push(position);
            }
        }
        Some(())
    }
}

impl Chooser {
    /// Makes a chooser whose tables are about the model with counters take states and instances with slots.
    ///
    /// Idle instances are not translated, so the tables must not count them as enabled.
    pub fn look_through(&mut self, view: CounterView) {
        self.counters = Some(Box::new(Counters { view, state: Vec::new(), moved: Vec::new(), positions: Vec::new() }));
    }

    #[inline(never)]
    pub(super) fn choose_by_counters(&mut self, state: &[u64], moved: &[InstanceId]) -> Option<&[usize]> {
        let mut counters = self.counters.take()?;
        let translated = counters.translate(state, moved);
        let count = translated.and_then(|()| self.choose(&counters.state, &counters.moved, &[])).map(<[usize]>::len);
        self.kept[..count.unwrap_or(0)].iter_mut().for_each(|position| *position = counters.positions[*position]);
        self.counters = Some(counters);
        count.map(|count| &self.kept[..count])
    }
}
