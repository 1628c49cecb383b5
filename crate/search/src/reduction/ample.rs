//! Ample sets, after figure 1 of Bhattacharya, German and Gopalakrishnan's "Symbolic Partial Order Reduction".

use unweave_model::bits;

use super::chooser::{Chooser, DisabledDependents, Sets, contains, insert, lowest};

impl Chooser {
    /// Whether some invisible seed gives an ample set of fewer than `limit` transitions. The first is the chosen one.
    pub(super) fn ample(&mut self, disabled_dependents: DisabledDependents, limit: u32) -> bool {
        let Sets { enabled, forbidden, unexplored: seeds, .. } = &mut self.sets;
        (0..seeds.len()).for_each(|word| seeds[word] = enabled[word] & !forbidden[word]);
        while let Some(seed) = lowest(self.sets.enabled.len(), |word| self.sets.unexplored[word]) {
            self.sets.unexplored[seed / 64] &= !(1 << (seed % 64));
            if self.grow_ample(seed, disabled_dependents)
                && self.sets.chosen.iter().map(|word| word.count_ones()).sum::<u32>() < limit
            {
                return true;
            }
        }
        false
    }

    /// Whether the closure of `seed`, which it leaves as the chosen set, is an ample set.
    fn grow_ample(&mut self, seed: usize, disabled_dependents: DisabledDependents) -> bool {
        let Sets { enabled, forbidden, members: dependents, chosen: ample, .. } = &mut self.sets;
        let words = enabled.len();
        bits::clear_words(ample);
        bits::clear_words(dependents);
        insert(dependents, seed);
        while let Some(next) = lowest(words, |word| dependents[word] & enabled[word] & !ample[word]) {
            if contains(forbidden, next) {
                return false;
            }
            insert(ample, next);
            dependents.iter_mut().zip(self.conflicts.row(next)).for_each(|(dependents, more)| *dependents |= more);
        }
        // Condition C1: no dependent transition may fire before a member does.
        while let Some(disabled) = lowest(words, |word| dependents[word] & !enabled[word]) {
            dependents[disabled / 64] &= !(1 << (disabled % 64));
            let enablers = self.enablers.row(self.guards.list[disabled].rest as usize);
            let itself = |word: usize| u64::from(word == disabled / 64) << (disabled % 64);
            let may_wake = (0..words).any(|word| enablers[word] & !ample[word] & !itself(word) != 0);
            if may_wake || disabled_dependents == DisabledDependents::Forbid {
                return false;
            }
        }
        true
    }
}
