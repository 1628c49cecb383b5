//! What has become of each temporal property.

use std::collections::BTreeMap;

use unweave_model::PropertyId;

use crate::{Ending, Outcome};

#[derive(Default)]
pub(super) struct Decided(BTreeMap<PropertyId, Ending>);

impl Decided {
    pub fn add(&mut self, settled: Option<(PropertyId, Ending)>) {
        self.0.extend(settled);
    }

    pub fn has(&self, property: PropertyId) -> bool {
        self.0.contains_key(&property)
    }

    /// Whether a property holds or is violated.
    pub fn has_verdict(&self, property: PropertyId) -> bool {
        self.0.get(&property).is_some_and(|ending| !matches!(ending, Ending::Stopped(_)))
    }

    /// The violation of the first property that has one.
    pub fn violation(&self) -> Option<Ending> {
        self.0.values().find(|ending| matches!(ending, Ending::Violated(_))).cloned()
    }

    /// The first violation, or else the first reason to stop.
    pub fn ending(&self) -> Ending {
        let stop = self.0.values().find(|ending| matches!(ending, Ending::Stopped(_)));
        self.violation().or(stop.cloned()).unwrap_or(Ending::Holds { exhaustive: true })
    }

    pub fn account(&self, outcome: &mut Outcome) {
        for (&property, ending) in self.0.iter().filter(|(_, ending)| !matches!(ending, Ending::Stopped(_))) {
            outcome.properties.insert(property, ending.clone());
        }
    }
}
