//! Shortens a list of facts: those that differ only in their indices become one with a quantifier.
//!
//! Symmetry already does this for scalarsets. Arrays over ranges, such as a ring's, have a fact for each element.

use std::collections::BTreeMap;

/// The most indices of one fact that are tried in every combination.
const MOST_INDICES: usize = 6;

/// Facts that together say exactly what some others do.
pub(crate) struct Folded {
    pub facts: Vec<String>,
    /// For each of the others, the fact that includes it.
    pub places: Vec<usize>,
}

/// A quantifier that stands for `count` facts.
struct Family {
    /// The indices of its first fact.
    first: Vec<i64>,
    /// The bits of the positions that go up together.
    moving: u32,
    /// Where they wrap around to 0.
    ring: i64,
    count: i64,
}

pub(crate) fn fold(facts: Vec<String>) -> Folded {
    let is_taken = |name: &str| facts.iter().flat_map(|fact| words(fact)).any(|word| word == name);
    let names: Vec<_> = ["i", "j", "k", "m", "n"].into_iter().filter(|name| !is_taken(name)).take(2).collect();
    let mut folded = Folded { places: (0..facts.len()).collect(), facts };
    for name in names {
        let next = fold_once(&folded.facts, name);
        folded = Folded { places: folded.places.iter().map(|&place| next.places[place]).collect(), ..next };
    }
    folded
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_')
}

/// The text around the numbers in brackets, and those numbers.
fn split(fact: &str) -> (Vec<&str>, Vec<i64>) {
    let mut pieces = Vec::new();
    let mut indices = Vec::new();
    let mut done = 0;
    for (open, _) in fact.match_indices('[') {
        let inside = fact[open + 1..].split(']').next().unwrap_or_default();
        if let Ok(index) = inside.parse::<u32>() {
            pieces.push(&fact[done..=open]);
            indices.push(index.into());
            done = open + 1 + inside.len();
        }
    }
    pieces.push(&fact[done..]);
    (pieces, indices)
}

fn fold_once(facts: &[String], name: &str) -> Folded {
    let parts: Vec<_> = facts.iter().map(|fact| split(fact)).collect();
    let mut open = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (position, (pieces, indices)) in parts.iter().enumerate() {
        open.entry(pieces).or_default().insert(indices.clone(), position);
    }
    let mut places = vec![None; facts.len()];
    let mut folded = Vec::new();
    for (position, (pieces, indices)) in parts.iter().enumerate() {
        if places[position].is_some() {
            continue;
        }
        let alike = open.entry(pieces).or_default();
        places[position] = Some(folded.len());
        let Some(family) = Family::largest(indices, alike) else {
            alike.remove(indices);
            folded.push(facts[position].clone());
            continue;
        };
        for member in (0..family.count).filter_map(|step| alike.remove(&family.member(step))) {
            places[member] = Some(folded.len());
        }
        folded.push(family.describe(pieces, name));
    }
    Folded { facts: folded, places: places.into_iter().flatten().collect() }
}

impl Family {
    /// The largest family of at least two of these facts that has the one with these indices.
    fn largest(indices: &[i64], alike: &BTreeMap<Vec<i64>, usize>) -> Option<Self> {
        let families = (1..1 << indices.len().min(MOST_INDICES)).map(|moving: u32| {
            let highest = |each: &Vec<i64>| Self::moved(moving, each).max().unwrap_or(0);
            let ring = alike.keys().map(highest).max().unwrap_or(0) + 1;
            let through = Self { first: indices.to_vec(), moving, ring, count: 1 };
            // The first index that moves is the quantifier's variable, so that one does not wrap.
            let value = through.lowest();
            let is_member = |step: &i64| alike.contains_key(&through.member(*step));
            let before = (1..=value).map(|step| -step).take_while(is_member).count() as i64;
            let after = (1..ring - value).take_while(is_member).count() as i64;
            Self { first: through.member(-before), count: before + 1 + after, ..through }
        });
        families.filter(|family| family.count > 1).max_by_key(|family| family.count)
    }

    fn moved(moving: u32, indices: &[i64]) -> impl Iterator<Item = i64> {
        indices.iter().take(MOST_INDICES).enumerate().filter(move |(at, _)| moving >> at & 1 == 1).map(|(_, &it)| it)
    }

    fn moves(&self, position: usize) -> bool {
        position < MOST_INDICES && self.moving >> position & 1 == 1
    }

    /// The first value of the quantifier's variable.
    fn lowest(&self) -> i64 {
        self.first[self.moving.trailing_zeros() as usize]
    }

    fn member(&self, step: i64) -> Vec<i64> {
        let index =
            |(at, &first): (usize, &i64)| if self.moves(at) { (first + step).rem_euclid(self.ring) } else { first };
        self.first.iter().enumerate().map(index).collect()
    }

    fn describe(&self, pieces: &[&str], name: &str) -> String {
        let low = self.lowest();
        let mut text = format!("forall {name}: {low}..{} do {}", low + self.count - 1, pieces[0]);
        for (position, (&first, piece)) in self.first.iter().zip(&pieces[1..]).enumerate() {
            text += &match first - low {
                _ if !self.moves(position) => first.to_string(),
                offset if first + self.count > self.ring => format!("({name} + {offset}) % {}", self.ring),
                0 => name.into(),
                offset @ 1.. => format!("{name} + {offset}"),
                offset => format!("{name} - {}", -offset),
            };
            text += piece;
        }
        text + " end"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantifier_covers_exactly_the_facts_that_it_replaces() {
        let ring = (0..4).rev().map(|at| format!("eats[{at}] -> taken[{}]", (at + 1) % 4));
        let gaps = [1, 2, 4].map(|at| format!("role[{at}] != 3"));
        let table = (0..6).map(|at| format!("box[{}].slot[{}]", at / 2, at % 2));
        let folded = fold(ring.chain(gaps).chain(table).chain(["i = 0".into()]).collect());
        assert_eq!(
            folded.facts,
            [
                "forall j: 0..3 do eats[j] -> taken[(j + 1) % 4] end",
                "forall j: 1..2 do role[j] != 3 end",
                "role[4] != 3",
                "forall k: 0..1 do forall j: 0..2 do box[j].slot[k] end end",
                "i = 0",
            ]
        );
        assert_eq!(folded.places, [0, 0, 0, 0, 1, 1, 2, 3, 3, 3, 3, 3, 3, 4]);
    }
}
