//! Names the pairs of instances that one case of two rules covers.

use unweave_model::{Arrange, Model, Rule, ScalarKind};

/// The values of the parameters of two instances.
pub(super) type Arguments = [Vec<i64>; 2];

/// The name of a group that is what the others leave.
pub(super) const REST: &str = "all other pairs";

/// The most distances between two parameters that one name lists.
const MOST_DISTANCES: usize = 3;

/// Says which parameters of one type are equal: those of one name, and any others that happen to be.
pub(super) fn equalities(rules: [&Rule; 2], arguments: [&[i64]; 2]) -> String {
    let [firsts, seconds] = [0, 1].map(|side| rules[side].frame.bound.iter().zip(arguments[side]).collect::<Vec<_>>());
    let mut words = Vec::new();
    for (first, value) in &firsts {
        for (second, other) in seconds.iter().filter(|(second, _)| second.ty == first.ty) {
            let is_only_pair = firsts.len() == 1 && seconds.len() == 1;
            match (first.name == second.name, value == other) {
                (true, true) => words.push(format!("same {}", first.name)),
                (true, false) => words.push(format!("different {}", first.name)),
                (false, true) => words.push(format!("{} = {}'", first.name, second.name)),
                (false, false) if is_only_pair => words.push(format!("{} != {}'", first.name, second.name)),
                (false, false) => {}
            }
        }
    }
    words.join(", ")
}

/// Tells apart groups of pairs that have the same equalities and different answers, as the neighbours in a ring do.
pub(super) fn distinguish(model: &Model, rules: [&Rule; 2], groups: &[Vec<Arguments>]) -> Vec<String> {
    let total: usize = groups.iter().map(Vec::len).sum();
    let mut names: Vec<_> = (0..groups.len()).map(|group| by_distance(model, rules, groups, group)).collect();
    if names.iter().filter(|name| name.is_none()).count() == 1 {
        names.iter_mut().for_each(|name| _ = name.get_or_insert_with(|| REST.into()));
    }
    let by_example = |group: &Vec<Arguments>| {
        let values = rules.iter().zip(&group[0]).zip(["", "'"]).flat_map(|((rule, arguments), mark)| {
            let each = rule.frame.bound.iter().zip(arguments);
            each.map(move |(it, &value)| format!("{}{mark} = {}", it.name, model.types.show(it.ty, Some(value))))
        });
        let values = values.collect::<Vec<_>>().join(", ");
        if group.len() == 1 { values } else { format!("{} of {total} pairs, such as {values}", group.len()) }
    };
    names.into_iter().zip(groups).map(|(name, group)| name.unwrap_or_else(|| by_example(group))).collect()
}

/// Names a group by how far a parameter of the second rule is from one of the first, if no other group shares that.
fn by_distance(model: &Model, rules: [&Rule; 2], groups: &[Vec<Arguments>], group: usize) -> Option<String> {
    let is_same_rule = std::ptr::eq(rules[0], rules[1]);
    let mut names = Vec::new();
    for (left, first) in rules[0].frame.bound.iter().enumerate().take(rules[0].parameters.len()) {
        for (right, second) in rules[1].frame.bound.iter().enumerate().take(rules[1].parameters.len()) {
            let scalar = model.types.scalar(first.ty);
            if first.ty != second.ty || scalar.kind != ScalarKind::Integer {
                continue;
            }
            for ring in [None, Some(scalar.count() as i64)] {
                let distances = |pairs: &[Arguments]| {
                    // A rule's pairs with itself are listed one way round, and hold both ways.
                    let turned = pairs.iter().filter(|_| is_same_rule).map(|pair| pair[0][right] - pair[1][left]);
                    let plain = pairs.iter().map(|pair| pair[1][right] - pair[0][left]).chain(turned);
                    let shortest = |it: i64| ring.map_or(it, |size| size / 2 - (size / 2 - it).rem_euclid(size));
                    let mut distances: Vec<_> = plain.map(shortest).collect();
                    distances.arrange();
                    distances.dedup();
                    distances
                };
                let own = distances(&groups[group]);
                let is_shared =
                    |other: usize| other != group && distances(&groups[other]).iter().any(|it| own.contains(it));
                if own.len() <= MOST_DISTANCES && !(0..groups.len()).any(is_shared) {
                    names.push((own.len(), describe_distances(&first.name, &second.name, &own, ring)));
                }
            }
        }
    }
    names.into_iter().min_by_key(|(count, _)| *count).map(|(_, name)| name)
}

/// Such as `p' = p ± 1 (mod 5)`.
fn describe_distances(first: &str, second: &str, distances: &[i64], ring: Option<i64>) -> String {
    let terms = distances.iter().filter_map(|&distance| match (distance, distances.contains(&-distance)) {
        (0, _) => Some(first.to_owned()),
        (1.., true) => Some(format!("{first} ± {distance}")),
        (1.., false) => Some(format!("{first} + {distance}")),
        (_, false) => Some(format!("{first} - {}", -distance)),
        (_, true) => None,
    });
    let modulus = ring.map(|size| format!(" (mod {size})")).unwrap_or_default();
    format!("{second}' = {}{modulus}", terms.collect::<Vec<_>>().join(" or "))
}
