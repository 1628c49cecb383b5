//! Ample sets, after figure 1 of Bhattacharya, German and Gopalakrishnan's "Symbolic Partial Order Reduction".

use super::chooser::{Chooser, DisabledDependents, Sets, insert, lowest};

impl Chooser {
    /// Whether the first invisible seed gives an ample set, which is then the chosen one.
    pub(super) fn ample(&mut self, disabled_dependents: DisabledDependents) -> bool {
        let Sets { enabled, forbidden, members: dependents, chosen: ample, .. } = &mut self.sets;
        let words = enabled.len();
        let Some(seed) = lowest(words, |word| enabled[word] & !forbidden[word]) else { return false };
        ample.fill(0);
        dependents.fill(0);
        insert(dependents, seed);
        while let Some(next) = lowest(words, |word| dependents[word] & enabled[word] & !ample[word]) {
            insert(ample, next);
            dependents.iter_mut().zip(self.conflicts.row(next)).for_each(|(dependents, more)| *dependents |= more);
        }
        if (0..words).any(|word| ample[word] & forbidden[word] != 0) {
            return false;
        }
        // Condition C1: no dependent transition may fire before a member does.
        while let Some(disabled) = lowest(words, |word| dependents[word] & !enabled[word]) {
            dependents[disabled / 64] &= !(1 << (disabled % 64));
            let enablers = self.enablers.row(self.needs[disabled].rest as usize);
            let itself = |word: usize| u64::from(word == disabled / 64) << (disabled % 64);
            let may_wake = (0..words).any(|word| enablers[word] & !ample[word] & !itself(word) != 0);
            if may_wake || disabled_dependents == DisabledDependents::Forbid {
                return false;
            }
        }
        true
    }
}
