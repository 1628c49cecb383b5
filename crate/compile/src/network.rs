//! Sorting networks, which sort without a branch.

/// Batcher's merge exchange: pairs of positions that, put in order one after the other, sort any list of this length.
pub fn sorting_network(length: usize) -> Vec<(usize, usize)> {
    let top = length.next_power_of_two() / 2;
    let mut pairs = Vec::new();
    let mut bit = top;
    while bit > 0 {
        let mut block = top;
        let mut side = 0;
        let mut distance = bit;
        loop {
            pairs.extend((0..length - distance).filter(|low| low & bit == side).map(|low| (low, low + distance)));
            if block == bit {
                break;
            }
            distance = block - bit;
            block /= 2;
            side = bit;
        }
        bit /= 2;
    }
    pairs
}

#[cfg(test)]
mod tests {
    /// A network that sorts every list of zeros and ones sorts every list.
    #[test]
    fn networks_sort() {
        for length in 2..=13 {
            let network = super::sorting_network(length);
            for pattern in 0..1 << length {
                let mut list: Vec<u32> = (0..length).map(|bit| pattern >> bit & 1).collect();
                for &(low, high) in &network {
                    if list[low] > list[high] {
                        list.swap(low, high);
                    }
                }
                assert!(list.is_sorted(), "{pattern:b} of length {length}");
            }
        }
    }
}
