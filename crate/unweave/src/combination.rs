//! The one table of which options go together.

use crate::{Options, Reduce, Search, Store};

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
    let (covers, linear_time, branching_time) = match reduce {
        Reduce::Auto | Reduce::None => (true, true, true),
        Reduce::Static | Reduce::Ample | Reduce::Stubborn => (true, true, false),
        Reduce::Twophase | Reduce::TwophaseSelective => (true, true, true),
        Reduce::Reversible => (false, false, false),
    };
    Permits { covers, linear_time, branching_time }
}

/// The search order for these options, or why there is none.
pub(crate) fn search_order(options: &Options) -> Result<Search, &'static str> {
    match (options.search, options.store) {
        (Search::Bfs, Store::Cache) => {
            Err("The cache store needs depth-first search, since only a stack makes sure that it ends.")
        }
        (Search::Dfs, _) | (Search::Auto, Store::Cache) => Ok(Search::Dfs),
        (Search::Bfs | Search::Auto, _) => Ok(Search::Bfs),
    }
}
