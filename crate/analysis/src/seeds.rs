//! The order in which rules are tried as seeds. It affects the size of a search, never its verdict.

use std::cmp::Reverse;

use unweave_encoding::{Cells, Footprint};
use unweave_model::{Arrange, Model};

/// What decides between rules of equal `--@ priority`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SeedOrder {
    /// Rules that come late in a transaction go first, so that it ends before the next begins. How late a rule comes is
    /// learnt from a concrete run: it is the length of the shortest run that enabled it.
    #[default]
    Transactions,
    /// Rules that mention the state least go first.
    References,
    /// Earlier rules go first.
    Source,
}

/// Each rule's place in the order. Without the `earliest` steps from a sample, references stand in for transactions.
pub(crate) fn ranks(model: &Model, cells: &Cells, seeds: SeedOrder, earliest: Option<&[u32]>) -> Vec<u32> {
    let mut order: Vec<_> = (0..model.rules.len()).collect();
    order.arrange_by_key(|&index| {
        let rule = &model.rules[index];
        let lateness = earliest.filter(|_| seeds == SeedOrder::Transactions).map(|earliest| earliest[index]);
        let references = (seeds != SeedOrder::Source).then(|| Footprint::of_rule(model, cells, rule, &[]).references);
        (Reverse(rule.hints.priority.unwrap_or(0)), Reverse(lateness), references)
    });
    let mut ranks = vec![0; order.len()];
    order.into_iter().zip(0..).for_each(|(rule, rank)| ranks[rule] = rank);
    ranks
}
