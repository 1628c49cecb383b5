//! The options of a check. The TypeScript types are generated from these.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
pub use unweave_strategy::{DisabledDependents, Engine, Reduce, Search, Seeds, Store, Symmetry};
use unweave_strategy::{Settings, choice};

use crate::{Bytes, Seconds, Workers};

/// How to check a model. Everything has a default.
#[derive(Clone, Debug, Default, Deserialize, Serialize, TS)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct Options {
    pub language: Language,
    /// The path of the model's own file, which locations name and from which `#include` starts.
    pub file_name: Option<String>,
    /// The text of each file that `#include` may name, by its path. Nothing is ever read from a disk.
    pub files: BTreeMap<String, String>,
    /// Replaces the definitions of constants.
    #[ts(type = "Record<string, string | number | boolean>")]
    pub constants: BTreeMap<String, Definition>,
    /// Proves the invariants, and that no run-time error occurs, for every value of this constant from 1 up.
    pub every: Option<String>,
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
    /// How many workers share a search. `"auto"` starts alone, and takes one for each core once the search is large.
    #[ts(type = "\"auto\" | number")]
    pub workers: Workers,
    pub engine: Engine,
    /// The most iterations of one `while` loop.
    pub loop_limit: Option<u32>,
}

impl Options {
    /// The time limit in seconds. A proof for every size has a minute unless it is given another.
    pub fn time_limit(&self) -> Option<f64> {
        self.time.map(|seconds| seconds.0).or(self.every.as_ref().map(|_| 60.0))
    }

    /// The constants as front ends take them.
    pub fn definitions(&self) -> Vec<(String, String)> {
        self.constants.iter().map(|(name, text)| (name.clone(), text.0.clone())).collect()
    }

    pub(crate) fn budget(&self) -> Bytes {
        self.memory.unwrap_or(Bytes::DEFAULT_BUDGET)
    }

    /// The choices that the strategy makes use of, or why they do not go together.
    pub(crate) fn settings(&self) -> Result<Settings, String> {
        self.workers.check_memory(self.budget())?;
        Ok(Settings {
            reduce: self.reduce,
            seeds: self.seeds,
            disabled_dependents: self.disabled_dependents,
            symmetry: self.symmetry,
            deadlock: self.deadlock.into(),
            search: unweave_strategy::search_order(self.search, self.store)?,
            probes: self.search == Search::Auto && self.reduce == Reduce::Auto,
            store: self.store,
            memory: self.budget().0,
            engine: self.engine,
        })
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
    /// Which states count as deadlocked.
    Deadlock, "deadlock" {
        /// No rule changes the state.
        Stuttering = "stuttering",
        /// No rule is enabled.
        Stuck = "stuck",
        Off = "off",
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
