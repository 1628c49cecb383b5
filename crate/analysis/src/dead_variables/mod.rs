//! Finds out where each variable is *dead*: every run overwrites it before any code reads it.
//!
//! Two states that differ only in dead variables enable the same rules, break the same invariants and fault alike, and
//! so do their successors. This holds for all states, reachable or not, and takes no solver. Each rule instance is run
//! once on all states ([`execution`]), and its reads are then followed backwards ([`liveness`]).

mod cube;
mod declarations;
mod execution;
mod liveness;
mod occurring;
mod value;

use std::rc::Rc;

use unweave_model::{CellTest, DeadVariable, InstanceId, Instances, Model};

use crate::limits::{MOST_STATE_BITS, check_size};
use cube::Cube;
use execution::{Effect, Execution};
use liveness::Liveness;

/// An analysis in progress.
pub struct DeadVariableAnalysis {
    model: Rc<Model>,
    instances: Instances,
    stage: Stage,
    work: u64,
    budget: u64,
}

enum Stage {
    Executing { execution: Box<Execution>, effects: Vec<Effect>, next: usize },
    Following(Box<Liveness>),
    GivenUp,
}

impl DeadVariableAnalysis {
    /// The analysis of a model's rules, assumptions and selected properties. It takes about `budget` work at most.
    pub fn new(model: Rc<Model>, budget: u64) -> Self {
        let mut frames = model.rules.iter().map(|it| &it.frame).chain(model.procedures.iter().map(|it| &it.frame));
        let stage = if check_size(&model).is_ok() && frames.all(|frame| frame.locals.bits() <= MOST_STATE_BITS) {
            Stage::Executing { execution: Box::new(read_queries(&model)), effects: Vec::new(), next: 0 }
        } else {
            Stage::GivenUp
        };
        Self { instances: Instances::new(&model.rules), model, stage, work: 0, budget }
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Does about this much work. Once it is over, gives the scalars of the state that are dead in some states.
    pub fn advance(&mut self, work: u64) -> Option<Vec<DeadVariable>> {
        let deadline = self.work.saturating_add(work.max(1));
        while self.work < deadline {
            match &mut self.stage {
                Stage::Executing { .. } if self.work > self.budget => return Some(Vec::new()),
                Stage::GivenUp => return Some(Vec::new()),
                Stage::Executing { execution, effects, next } if *next < self.instances.count() => {
                    let (rule, ordinal) = self.instances.locate(InstanceId::new(*next));
                    let rule = &self.model.rules[rule.index()];
                    effects.extend(execution.rule(rule, &rule.arguments(ordinal)));
                    *next += 1;
                    self.work = execution.values.work;
                }
                Stage::Executing { .. } => {
                    if let Stage::Executing { execution, effects, .. } =
                        std::mem::replace(&mut self.stage, Stage::GivenUp)
                    {
                        let liveness = Liveness::new(execution.values, execution.reads, effects, self.budget);
                        self.stage = Stage::Following(Box::new(liveness));
                    }
                }
                Stage::Following(liveness) => {
                    if !liveness.advance() {
                        return Some(dead_variables(liveness));
                    }
                    self.work = liveness.values.work;
                }
            }
        }
        None
    }
}

fn read_queries(model: &Rc<Model>) -> Execution {
    let mut execution = Execution::new(model.clone());
    let of_properties = model.properties.iter().filter(|it| it.selected).flat_map(|it| it.kind.queries());
    for query in of_properties.chain(model.assumptions.iter().chain(&model.valid_end).chain(&model.observed).copied()) {
        let query = &model.queries[query.index()];
        execution.query(&query.frame, &query.value);
    }
    execution
}

fn dead_variables(liveness: &Liveness) -> Vec<DeadVariable> {
    let cells = &liveness.values.cells;
    let tests = |cube: &Cube| {
        let tested = cube.cells().map(|cell| &cells[cell as usize]).zip(cube.literals());
        tested
            .map(|(cell, literal)| CellTest { offset: cell.offset, width: cell.width, codes: literal.codes })
            .collect()
    };
    let sometimes_dead = cells.all().iter().zip(&liveness.live).filter(|(_, live)| !live.holds_everywhere());
    sometimes_dead
        .map(|(cell, live)| DeadVariable {
            offset: cell.offset,
            width: cell.width,
            is_undefinable: cell.ty.is_some_and(|ty| liveness.values.model.types.scalar(ty).undefinable),
            live: live.cubes().iter().map(tests).collect(),
        })
        .collect()
}
