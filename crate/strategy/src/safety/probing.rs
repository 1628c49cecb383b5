//! Gives probes a small share of a search that has shown itself large, and decides when what they find is reported.
//!
//! Everything is counted in the turns of that search, so the outcome does not depend on how the work is cut into calls.

use unweave_model::FaultKind;
use unweave_search::replay::Cause;
use unweave_search::{Counterexample, Probes, Shortening};

use super::confirmation::confirm;
use super::search::SafetySearch;
use super::{MILLISECOND, TURN};
use crate::{Context, Failure, Violation};

/// The effort of a search that counts as large.
const HEAD_START: u64 = 100 * MILLISECOND;
/// One turn in this many is followed by a turn of the probes.
const INTERVAL: u64 = 48;
/// The probes' path takes at most this part of the memory budget's size, and at most this many bytes.
const MEMORY_SHARE: u64 = 64;
const MOST_BYTES: u64 = 4 << 20;
const SHORTENING_EXPANSIONS: u64 = 100_000;
const TRIES_IN_A_TURN: u32 = 16;
/// The search gets as many turns again as it has had, but no more than these, to find a shortest trace itself.
const MOST_TURNS_OF_GRACE: u64 = 4096;

/// The probes beside one search.
#[derive(Default)]
pub(super) struct Probing {
    turns: u64,
    stage: Stage,
    /// The best violation that has been confirmed.
    pub found: Option<Violation>,
}

#[derive(Default)]
enum Stage {
    #[default]
    NotYet,
    Probing(Box<Probes>),
    Shortening(Box<Shortening>),
    Grace {
        last_turn: u64,
    },
    /// A probe met a state that is bad only by a limit, or by a check that the search added. That is left to the search.
    GivenUp,
}

impl Probing {
    /// Follows a turn of the search, and gives a violation once it is time to report it.
    pub fn after_turn(&mut self, leader: &mut SafetySearch) -> Option<Violation> {
        self.turns += 1;
        let context = &leader.start.context;
        match &mut self.stage {
            Stage::NotYet if leader.effort() > HEAD_START => {
                let bytes = (context.budget.limit() / MEMORY_SHARE).min(MOST_BYTES);
                self.stage = Stage::Probing(Box::new(Probes::new(context.model.words(), bytes)));
            }
            Stage::Probing(probes) if self.turns.is_multiple_of(INTERVAL) => {
                let counterexample = probes.advance(leader.system()?, TURN)?;
                self.found = reportable(&leader.start.context, &counterexample);
                self.stage = match self.found {
                    Some(_) => Stage::Shortening(Box::new(Shortening::new(counterexample, SHORTENING_EXPANSIONS))),
                    None => Stage::GivenUp,
                };
            }
            Stage::Shortening(shortening) => {
                let system = leader.system()?;
                if !(0..TRIES_IN_A_TURN).all(|_| shortening.advance(system)) {
                    self.found = reportable(&leader.start.context, shortening.best()).or(self.found.take());
                    let grace = if leader.finds_shortest() { self.turns.min(MOST_TURNS_OF_GRACE) } else { 0 };
                    self.stage = Stage::Grace { last_turn: self.turns + grace };
                }
            }
            Stage::Grace { last_turn } if self.turns > *last_turn => return self.found.clone(),
            _ => {}
        }
        None
    }
}

/// The violation, unless it is only that a limit was reached, which could hide a real one that is nearer to the start.
fn reportable(context: &Context, counterexample: &Counterexample) -> Option<Violation> {
    confirm(context, None, counterexample).filter(|violation| {
        !matches!(&violation.failure, Failure::State(Cause::RuleFault(_, fault) | Cause::QueryFault(_, fault))
            if matches!(fault.kind, FaultKind::CallLimit | FaultKind::LoopLimit(_) | FaultKind::ProcessLimit(_)))
    })
}
