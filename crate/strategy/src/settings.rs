//! How to search. The facade's options hold these choices, under the same words.

use unweave_search::Deadlock;

use crate::choice;

/// The choices that do not depend on the model's language.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub reduce: Reduce,
    pub seeds: Seeds,
    pub disabled_dependents: DisabledDependents,
    pub symmetry: Symmetry,
    pub deadlock: Deadlock,
    /// What [`search_order`](crate::search_order) gives.
    pub search: Search,
    /// Whether a large search is helped by depth-first probes, whose traces need not be the shortest.
    pub probes: bool,
    pub store: Store,
    /// The bytes for table, queue, stack and trace data together.
    pub memory: u64,
    pub engine: Engine,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            reduce: Reduce::default(),
            seeds: Seeds::default(),
            disabled_dependents: DisabledDependents::default(),
            symmetry: Symmetry::default(),
            deadlock: Deadlock::Stuttering,
            search: Search::Bfs,
            probes: false,
            store: Store::default(),
            memory: 1 << 30,
            engine: Engine::default(),
        }
    }
}

choice! {
    /// How to leave out states that cannot change the verdict.
    Reduce, "reduce" {
        Auto = "auto",
        None = "none",
        Static = "static",
        Ample = "ample",
        Stubborn = "stubborn",
        Twophase = "twophase",
        TwophaseSelective = "twophase-selective",
        Reversible = "reversible",
        DeadVariables = "dead-variables",
    }
}

choice! {
    /// Which rules a partial order reduction tries first, among those of one `--@ priority`.
    Seeds, "seeds" {
        /// Those that come late in a transaction, as learnt from a short run.
        Transactions = "transactions",
        /// Those that mention the state least.
        References = "references",
        /// Those that come first in the model.
        Source = "source",
    }
}

choice! {
    /// What `static` and `ample` ask of a disabled rule that depends on the ample set.
    DisabledDependents, "disabledDependents" {
        /// That nothing outside the set can enable it.
        Asleep = "asleep",
        /// That there is none.
        Forbid = "forbid",
    }
}

choice! {
    /// Whether to merge states that differ only in the names of a scalarset's values.
    Symmetry, "symmetry" {
        /// For each scalarset that is shown to be used symmetrically and, in a large search, each such subrange.
        Auto = "auto",
        /// For each scalarset that is shown to be used symmetrically.
        Declared = "declared",
        /// For every scalarset, on trust.
        On = "on",
        Off = "off",
    }
}

choice! {
    /// The order of the search.
    Search, "search" {
        /// Breadth-first, unless something needs depth.
        Auto = "auto",
        Bfs = "bfs",
        Dfs = "dfs",
    }
}

choice! {
    /// How visited states are kept.
    Store, "store" {
        Exact = "exact",
        Compact = "compact",
        Bitstate = "bitstate",
        Cache = "cache",
    }
}

choice! {
    /// What runs the model's code.
    Engine, "engine" {
        Compiled = "compiled",
        Interpreter = "interpreter",
        /// Both, stopping at their first disagreement.
        Both = "both",
    }
}

impl From<Seeds> for unweave_analysis::SeedOrder {
    fn from(seeds: Seeds) -> Self {
        match seeds {
            Seeds::Transactions => Self::Transactions,
            Seeds::References => Self::References,
            Seeds::Source => Self::Source,
        }
    }
}

impl From<DisabledDependents> for unweave_search::reduction::DisabledDependents {
    fn from(dependents: DisabledDependents) -> Self {
        match dependents {
            DisabledDependents::Asleep => Self::Asleep,
            DisabledDependents::Forbid => Self::Forbid,
        }
    }
}
