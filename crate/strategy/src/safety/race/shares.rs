//! When the challenger has a turn, so that a reduction that turns out useless costs little.

use super::Race;
use crate::Reduce;
use crate::safety::MILLISECOND;
use crate::safety::search::SafetySearch;

/// The plain search meets no solver until it is sure to take this long, which is all that a small model takes.
pub const HEAD_START: u64 = 40 * MILLISECOND;
/// The same once dead variables are reset. To start again a second time pays only in a longer search.
const HEAD_START_WITH_RESETS: u64 = 250 * MILLISECOND;
/// They are looked for when so many states are stored. That is quick, and keeps traces shortest.
const STATES_BEFORE_RESETS: u64 = 10_000;
/// The challenger's effort for each hundred that the leader has spent or has in its queue.
pub const USUAL_SHARE: u64 = 5;
pub const EVEN_SHARE: u64 = 100;
/// For a short analysis that the leader's counts have shown to be worth it.
pub const PROMISING_SHARE: u64 = 1000;
/// What challengers get besides their share, so that a short analysis is soon over.
const ADVANCE: u64 = 10 * MILLISECOND;
/// The same for the first three, whose analyses are always short, and which save the more the sooner they take over.
const EARLY_ADVANCE: u64 = 35 * MILLISECOND;

impl Race {
    pub(super) fn is_due(&self, challenger: &SafetySearch) -> bool {
        let budget = &self.leader.start.context.budget;
        let is_short = budget.used() > budget.limit() / 2;
        let share = if is_short { self.share.max(EVEN_SHARE) } else { self.share };
        let spent = self.overhead + challenger.effort();
        let advance = if challenger.wanted() == Reduce::Stubborn { ADVANCE } else { EARLY_ADVANCE };
        let committed = self.leader.committed_effort();
        let earned = committed / 100 * share;
        // Where dead variables take long to find, there are seldom any to gain by, so that advance is only a loan.
        let allowed = if challenger.wanted() == Reduce::DeadVariables { advance.max(earned) } else { advance + earned };
        let has_had_head_start = match (self.leader.wanted(), challenger.wanted()) {
            (_, Reduce::DeadVariables) => self.leader.stored() > STATES_BEFORE_RESETS,
            (Reduce::DeadVariables, _) => committed > HEAD_START_WITH_RESETS,
            _ => committed > HEAD_START,
        };
        self.leader.is_searching() && has_had_head_start && spent < allowed
    }
}
