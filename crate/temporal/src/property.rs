//! What a check needs to know about a property beforehand.

use unweave_model::{Arrange, Formula, PropertyKind, QueryId};

/// The queries that the properties observe, each once and in ascending order.
pub fn atoms<'a>(properties: impl IntoIterator<Item = &'a PropertyKind>) -> Vec<QueryId> {
    let mut atoms: Vec<QueryId> = properties.into_iter().flat_map(PropertyKind::queries).collect();
    atoms.arrange();
    atoms.dedup();
    atoms
}

/// Whether fairness can change a property's truth. Every finite path goes on to a fair one, so it cannot change what
/// is reachable.
pub fn depends_on_fairness(property: &PropertyKind) -> bool {
    fn speaks_of_infinity(formula: &Formula) -> bool {
        use Formula::*;
        match formula {
            Atom(_) => false,
            OnEveryPath(path) if matches!(**path, Eventually(_) | Until(..)) => true,
            OnSomePath(path) if matches!(**path, Always(_) | Release(..)) => true,
            Not(inner) | Always(inner) | Eventually(inner) | OnEveryPath(inner) | OnSomePath(inner) => {
                speaks_of_infinity(inner)
            }
            And(left, right) | Or(left, right) | Until(left, right) | Release(left, right) => {
                speaks_of_infinity(left) || speaks_of_infinity(right)
            }
        }
    }
    match property {
        PropertyKind::Ltl(_) | PropertyKind::Never(_) => true,
        PropertyKind::Ctl(formula) => speaks_of_infinity(formula),
        _ => false,
    }
}
