//! Guard-based stubborn sets.
//!
//! With each enabled member, a set holds all that conflict with it. With each disabled member, it holds all that can
//! make one false conjunct of its guard true. So no run of outsiders can enable a member or interfere with one.

use unweave_model::bits;

use super::chooser::{Chooser, Sets, contains, insert, lowest};

/// What a further enabled member costs, against 1 for a disabled one.
const ENABLED_COST: u32 = 1 << 12;

impl Chooser {
    /// Whether some seed gives a set with fewer than `limit` enabled members. The smallest is then the chosen one.
    ///
    /// `WORDS` is the length of a set where that is known, which unrolls the loops, and 0 otherwise.
    pub(super) fn stubborn<const WORDS: usize>(&mut self, mut limit: u32) -> bool {
        let words = if WORDS == 0 { self.conflicts.stride() } else { WORDS };
        let mut found = false;
        while let Some(seed) = lowest(words, |word| self.sets.enabled[word] & !self.sets.forbidden[word]) {
            if let Some(size) = self.close::<WORDS>(seed, limit) {
                bits::copy_words(&mut self.sets.chosen[..words], &self.sets.members[..words]);
                found = true;
                limit = size;
                if size == 1 {
                    break;
                }
            }
            // A later set that holds this seed would hardly be smaller than the seed's own.
            insert(&mut self.sets.forbidden, seed);
        }
        found
    }

    /// The number of enabled members in the closure of `seed`, unless it reaches `limit` or one of them is forbidden.
    #[inline]
    pub(super) fn close<const WORDS: usize>(&mut self, seed: usize, limit: u32) -> Option<u32> {
        let words = if WORDS == 0 { self.conflicts.stride() } else { WORDS };
        let Sets { enabled, forbidden, pattern, members, unexplored, settled, .. } = &mut self.sets;
        let enabled = &enabled[..words];
        let forbidden = &forbidden[..words];
        let members = &mut members[..words];
        let unexplored = &mut unexplored[..words];
        let settled = &mut settled[..words];
        bits::clear_words(members);
        bits::clear_words(unexplored);
        bits::clear_words(settled);
        insert(members, seed);
        let mut size = 1;
        let mut needed = self.conflicts.row(seed);
        loop {
            for (word, needed) in needed[..words].iter().enumerate() {
                let fresh = needed & !members[word];
                if fresh & forbidden[word] != 0 {
                    return None;
                }
                size += (fresh & enabled[word]).count_ones();
                members[word] |= fresh;
                unexplored[word] |= fresh;
            }
            if size >= limit {
                return None;
            }
            // Enabled members come first: they leave no choice, and what they add informs the choices of the others.
            let next;
            if let Some(member) = lowest(words, |word| unexplored[word] & enabled[word]) {
                next = member;
                needed = self.conflicts.row(member);
            } else if let Some(member) = lowest(words, |word| unexplored[word] & !settled[word]) {
                let guard = &self.guards.list[member];
                let mut cheapest = None;
                let mut least = u32::MAX;
                next = member;
                needed = self.enablers.row(guard.rest as usize);
                for &(conjunct, row) in &guard.conjuncts {
                    if !contains(pattern, conjunct as usize) {
                        continue;
                    }
                    let enablers = &self.enablers.row(row as usize)[..words];
                    let mut cost = 0;
                    for word in 0..words {
                        let fresh = enablers[word] & !members[word];
                        cost += fresh.count_ones() + (fresh & enabled[word]).count_ones() * ENABLED_COST;
                        cost += u32::from(fresh & forbidden[word] != 0) * ENABLED_COST * 64;
                    }
                    if cost < least {
                        least = cost;
                        needed = enablers;
                        cheapest = Some(conjunct);
                    }
                    if cost == 0 {
                        break;
                    }
                }
                // The same conjunct keeps every other guard that has it false, at no further cost.
                if let Some(conjunct) = cheapest {
                    let sharers = &self.guards.sharers.row(conjunct as usize)[..words];
                    (0..words).for_each(|word| settled[word] |= sharers[word]);
                }
            } else {
                return Some(size);
            }
            unexplored[next / 64] &= !(1 << (next % 64));
        }
    }
}
