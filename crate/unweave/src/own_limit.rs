//! Faults that come from a limit of Unweave's, and so say nothing against the model.

use unweave_model::{Fault, FaultKind};
use unweave_search::replay::Cause;
use unweave_strategy::{Ending, Failure, Outcome, StopReason};

use crate::Language;
use crate::setup::Setup;

pub(crate) fn fault_of(cause: &Cause) -> Option<&Fault> {
    match cause {
        Cause::RuleFault(_, fault) | Cause::QueryFault(_, fault) => Some(fault),
        _ => None,
    }
}

/// The fault with which a search ended.
pub(crate) fn final_fault(ending: &Ending) -> Option<&Fault> {
    let Ending::Violated(violation) = ending else { return None };
    match &violation.failure {
        Failure::Start(_, fault) => Some(fault),
        Failure::State(cause) => fault_of(cause),
        Failure::Cover(_) | Failure::Temporal { .. } => None,
    }
}

impl Setup {
    /// Says which limit of Unweave's a fault has reached, if any. The limit on Murphi's `while` is that language's own.
    pub fn own_limit(&self, fault: &Fault) -> Option<String> {
        let limit = match fault.kind {
            FaultKind::CallLimit => "calls are nested too deeply".into(),
            FaultKind::ProcessLimit(limit) => format!(
                "more than {limit} processes of one type run at once, and with more the model would have too many \
                 channels or be too large"
            ),
            FaultKind::LoopLimit(limit) if self.options.language == Language::Promela => {
                format!("a loop inside an atomic sequence takes more than {limit} rounds (--loop-limit allows more)")
            }
            _ => return None,
        };
        let line = self.source.locate(fault.span).line;
        Some(format!("A limit of Unweave's was reached at line {line}: {limit}."))
    }

    /// The same outcome, but incomplete wherever a limit of Unweave's was taken for a violation.
    pub fn without_own_limits(&self, outcome: &Outcome) -> Outcome {
        let mut outcome = outcome.clone();
        for ending in outcome.ending.iter_mut().chain(outcome.properties.values_mut()) {
            if let Some(note) = final_fault(ending).and_then(|fault| self.own_limit(fault)) {
                self.context.note(note);
                *ending = Ending::Stopped(StopReason::Failure);
            }
        }
        outcome
    }

    /// The same model with room for more processes, if that is what the fault lacks and there can be more.
    pub fn with_more_processes(&self, fault: &FaultKind) -> Option<Self> {
        let &FaultKind::ProcessLimit(limit) = fault else { return None };
        let limit = limit as usize;
        // The rules can grow with the cube of the number, so twice as many may not fit where a few more do.
        let sizes = [2 * limit, limit + limit.div_ceil(4)].map(|size| size.min(unweave_promela::MOST_PROCESSES));
        sizes.into_iter().filter(|&size| size > limit.max(self.source.processes)).find_map(|processes| {
            let mut source = (*self.source).clone();
            source.processes = processes;
            Self::from_source(source, self.options.clone(), self.host.clone()).0
        })
    }
}
