//! The options of a check. The TypeScript types are generated from these.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::choice::choice;
use crate::{Bytes, Seconds};

/// How to check a model. Everything has a default.
#[derive(Clone, Debug, Default, Deserialize, Serialize, TS)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct Options {
    pub language: Language,
    /// Replaces the definitions of constants.
    #[ts(type = "Record<string, string | number | boolean>")]
    pub constants: BTreeMap<String, Definition>,
    pub reduce: Reduce,
    pub seeds: Seeds,
    pub disabled_dependents: DisabledDependents,
    pub symmetry: Symmetry,
    pub deadlock: Deadlock,
    /// The names of the properties to check. Empty means all, and `["none"]` means none.
    pub properties: Vec<String>,
    pub search: Search,
    pub store: Store,
    /// The budget for table, queue, stack and trace data together, in bytes or such as `"256M"`.
    #[ts(type = "number | string | null")]
    pub memory: Option<Bytes>,
    /// A limit in seconds, or such as `"5m"`. The host enforces it.
    #[ts(type = "number | string | null")]
    pub time: Option<Seconds>,
    pub engine: Engine,
    /// The most iterations of one `while` loop.
    pub loop_limit: Option<u32>,
}

impl Options {
    /// The constants as front ends take them.
    pub fn definitions(&self) -> Vec<(String, String)> {
        self.constants.iter().map(|(name, text)| (name.clone(), text.0.clone())).collect()
    }
}

/// The text that replaces a constant's definition.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Definition(#[serde(deserialize_with = "crate::quantity::text")] pub String);

choice! {
    /// The language of the model.
    Language, "language" {
        Murphi = "murphi",
        Promela = "promela",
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
        /// For each scalarset that is shown to be used symmetrically.
        Auto = "auto",
        /// For every scalarset, on trust.
        On = "on",
        Off = "off",
    }
}

choice! {
    /// Which states count as deadlocked.
    Deadlock, "deadlock" {
        /// No rule changes the state.
        Stuttering = "stuttering",
        /// No rule is enabled.
        Stuck = "stuck",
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

impl From<Deadlock> for unweave_search::Deadlock {
    fn from(deadlock: Deadlock) -> Self {
        match deadlock {
            Deadlock::Stuttering => Self::Stuttering,
            Deadlock::Stuck => Self::Stuck,
            Deadlock::Off => Self::Off,
        }
    }
}

impl From<Seeds> for unweave_analysis::Seeds {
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
