//! The one table of which options go together.

use crate::{Reduce, Search, Store};

/// What a reduction preserves. For invariants, faults and deadlock, each works with symmetry, with every store and
/// with both search orders.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Permits {
    pub covers: bool,
    /// LTL and never claims.
    pub linear_time: bool,
    /// CTL and `liveness`.
    pub branching_time: bool,
}

/// What goes with a reduction.
pub(crate) fn permits(reduce: Reduce) -> Permits {
    match reduce {
        Reduce::Auto | Reduce::None | Reduce::Twophase | Reduce::TwophaseSelective | Reduce::DeadVariables => {
            Permits { covers: true, linear_time: true, branching_time: true }
        }
        Reduce::Static | Reduce::Ample | Reduce::Stubborn => {
            Permits { covers: true, linear_time: true, branching_time: false }
        }
        Reduce::Reversible => Permits { covers: false, linear_time: false, branching_time: false },
    }
}

/// The search order for what is asked, or why there is none.
pub fn search_order(search: Search, store: Store) -> Result<Search, &'static str> {
    match (search, store) {
        (Search::Bfs, Store::Cache) => {
            Err("The cache store needs depth-first search, since only a stack makes sure that it ends.")
        }
        (Search::Dfs, _) | (Search::Auto, Store::Cache) => Ok(Search::Dfs),
        (Search::Bfs | Search::Auto, _) => Ok(Search::Bfs),
    }
}
