//! Sorting for code that is not hot. The standard sort adds several kilobytes to the page's download for each type
//! that it sorts, so everything here goes through one copy of it.

use std::cmp::Ordering;

/// Stable sorts that take little code.
pub trait Arrange<T> {
    /// Like `sort`.
    fn arrange(&mut self)
    where
        T: Ord;

    /// Like `sort_by_cached_key`.
    fn arrange_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Arrange<T> for [T] {
    fn arrange(&mut self)
    where
        T: Ord,
    {
        if !self.is_sorted() {
            let swaps = swaps(self.len(), &|left, right| self[left].cmp(&self[right]));
            swaps.into_iter().enumerate().for_each(|(position, other)| self.swap(position, other));
        }
    }

    fn arrange_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let keys: Vec<K> = self.iter().map(key).collect();
        let swaps = swaps(keys.len(), &|left, right| keys[left].cmp(&keys[right]));
        swaps.into_iter().enumerate().for_each(|(position, other)| self.swap(position, other));
    }
}

/// For each position in turn, the one to swap it with.
#[inline(never)]
fn swaps(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..len).collect();
    sources.sort_by(|&left, &right| compare(left, right));
    for position in 0..len {
        // An element that an earlier swap moved is wherever that swap put it.
        while sources[position] < position {
            sources[position] = sources[sources[position]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::Arrange;

    #[test]
    fn it_agrees_with_the_standard_sort() {
        for len in 0..200_u64 {
            let items: Vec<_> = (0..len).map(|index| ((index + len).pow(3) % 17, index * 7 % 23)).collect();
            let [mut ours, mut theirs] = [items.clone(), items];
            ours.arrange_by_key(|item| item.0);
            theirs.sort_by_key(|item| item.0);
            assert_eq!(ours, theirs);
            ours.arrange();
            theirs.sort();
            assert_eq!(ours, theirs);
        }
    }
}
