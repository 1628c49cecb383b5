//! The other workers of a verification: when they are asked for, and what they are told to do.

mod assistant;

use serde::{Deserialize, Serialize};
use unweave_model::{BitMatrix, DeadVariable, PropertyKind};
use unweave_search::mailbox::{COORDINATOR, Mailbox, Topic};
use unweave_search::shared::{Coordinator, Invitation};
use unweave_search::{BreadthFirst, Budget, Explorer, Statistics, Tables};

pub use assistant::Assistant;

use crate::starting_point::StartingPoint;
use crate::symmetry::SymmetryChoice;
use crate::temporal::Plan;
use crate::{Context, Engine, Search, Store};

/// With less for each worker, the states on their way would leave no room for a table.
const LEAST_MEMORY: u64 = 2 << 20;

/// A search is worth one more worker when it has cost so many nanoseconds, and sooner for more, which gain more.
const LARGE_EFFORT: u64 = 1_500_000_000;
/// Handing cheap states over takes half as long as finding them, so a search of those is shared sooner, as long as one
/// in so many of its states still waits.
const MANY_STATES: u64 = 1_000_000;
const STORED_PER_WAITING: u64 = 10;
/// In a level this wide, the messages between two levels cost next to nothing.
const WIDE_LEVEL: u64 = 2000;
/// From here on a search may come to need more than one worker's memory.
const MUCH_MEMORY: u64 = 256 << 20;

/// The workers that a verification may use.
#[derive(Clone)]
pub struct Team {
    /// The coordinator's.
    pub mailbox: Mailbox,
    /// At least two, with the coordinator.
    pub workers: usize,
    /// Whether they share every search from its first state, and not only one that has shown itself large.
    pub is_eager: bool,
    /// Tells the others which translation of the source is being checked.
    pub translation: usize,
}

#[derive(Serialize, Deserialize)]
struct Assignment {
    translation: usize,
    task: Task,
}

#[derive(Serialize, Deserialize)]
enum Task {
    /// A part of a safety search. The analysis is not repeated.
    Search {
        symmetry: SymmetryChoice,
        guesses: Vec<usize>,
        commuting: Option<BitMatrix>,
        dead: Vec<DeadVariable>,
        tables: Tables,
    },
    /// Some temporal properties, with the budget divided among so many workers.
    Temporal { plans: Vec<Plan>, workers: usize },
}

impl Team {
    /// Whether it is time to share a search that has come so far.
    pub(crate) fn is_due(&self, effort: u64, Statistics { stored, waiting, .. }: Statistics, budget: &Budget) -> bool {
        let is_long = effort * (self.workers as u64 - 1) >= LARGE_EFFORT && waiting >= WIDE_LEVEL;
        let is_growing = stored >= MANY_STATES && waiting * STORED_PER_WAITING >= stored;
        // The states so far will be kept twice.
        let has_room = budget.used() < budget.limit() / 4;
        let may_outgrow = !budget.fits_one_worker() && budget.used() >= MUCH_MEMORY;
        self.is_eager || (is_long || is_growing) && has_room || may_outgrow
    }

    /// Why the safety search must stay on one worker, if it must.
    pub(crate) fn objection(&self, context: &Context) -> Option<&'static str> {
        match (context.settings.store, context.settings.search) {
            (Store::Bitstate, _) => Some("what the bitstate store misses would depend on the timing of several"),
            (Store::Cache, _) => Some("the cache store needs depth-first search, which has one stack"),
            (_, Search::Dfs) => Some("depth-first search has one stack"),
            _ if context.settings.engine == Engine::Both => Some("the two engines are compared on one"),
            _ => (context.budget.limit() / (self.workers as u64) < LEAST_MEMORY)
                .then_some("the memory budget is too small to be divided"),
        }
    }

    /// Has the others build the same graph, and gives the explorer that shares the search once they have.
    pub(crate) fn share(
        &self,
        mut search: Box<BreadthFirst>,
        start: &StartingPoint,
        guesses: Vec<usize>,
    ) -> Box<dyn Explorer> {
        self.mailbox.ask_for(self.workers);
        let job = self.mailbox.new_job();
        let commuting = search.system().commuting.clone();
        let dead = search.system().dead_variables().to_vec();
        let task =
            Task::Search { symmetry: start.symmetries.choice, guesses, commuting, dead, tables: search.tables() };
        let assignment = Assignment { translation: self.translation, task };
        for worker in COORDINATOR + 1..self.workers {
            self.mailbox.send(worker, job, Topic::Assignment, &assignment);
        }
        let covers = start.context.selected().filter(|(_, property)| matches!(property.kind, PropertyKind::Cover(_)));
        let covers = covers.map(|(id, _)| id).collect();
        let invitation = Invitation { mailbox: self.mailbox.clone(), job, is_eager: self.is_eager, covers };
        Box::new(Coordinator::new(search, invitation, &start.context.budget))
    }

    /// Gives a worker some temporal properties, which `workers` check side by side.
    pub(crate) fn assign_temporal(&self, worker: usize, job: u32, plans: Vec<Plan>, workers: usize) {
        self.mailbox.ask_for(self.workers);
        let assignment = Assignment { translation: self.translation, task: Task::Temporal { plans, workers } };
        self.mailbox.send(worker, job, Topic::Assignment, &assignment);
    }

    /// Whether the others are there, or are to be used however small the model is.
    pub(crate) fn is_called_up(&self, context: &Context) -> bool {
        (self.is_eager || self.mailbox.workers() > 1) && context.settings.engine != Engine::Both
    }
}
