//! What has become of each temporal property.

use unweave_model::{Model, PropertyId};

use crate::job::Ending;
use crate::trace::Trace;
use crate::{Report, StopReason, Verdict, Violation};

/// What has become of one property.
pub(super) enum Finding {
    Holds,
    Violated(Box<(Violation, Trace)>),
    Stopped(StopReason),
}

#[derive(Default)]
pub(super) struct Findings(std::collections::BTreeMap<PropertyId, Finding>);

impl Findings {
    pub fn add(&mut self, settled: Option<(PropertyId, Finding)>) {
        self.0.extend(settled);
    }

    pub fn has(&self, property: PropertyId) -> bool {
        self.0.contains_key(&property)
    }

    /// The violation of the first property that has one.
    pub fn violation(&self) -> Option<Ending> {
        self.0.values().find_map(|finding| match finding {
            Finding::Violated(found) => Some(Ending::Violated(found.clone())),
            _ => None,
        })
    }

    /// The first violation, or else the first reason to stop.
    pub fn ending(&self) -> Ending {
        let stop = self.0.values().find_map(|finding| match finding {
            Finding::Stopped(reason) => Some(Ending::Stopped(*reason)),
            _ => None,
        });
        self.violation().or(stop).unwrap_or(Ending::Clean { exhaustive: true })
    }

    pub fn account(&self, model: &Model, report: &mut Report) {
        let selected = model.properties.iter().enumerate().filter(|(_, property)| property.selected);
        for (result, (index, _)) in report.properties.iter_mut().zip(selected) {
            match self.0.get(&PropertyId::new(index)) {
                Some(Finding::Holds) => result.verdict = Verdict::Verified,
                Some(Finding::Violated(found)) => {
                    result.verdict = Verdict::Violated;
                    result.trace = Some(found.1.clone());
                }
                Some(Finding::Stopped(_)) | None => {}
            }
        }
    }
}
