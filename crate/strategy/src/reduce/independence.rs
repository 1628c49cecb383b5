//! The analysis behind a partial order reduction, from a model to a [`Chooser`].

use std::rc::Rc;

use unweave_analysis::{Analysis, Goal, MOST_INSTANCES, MOST_STATE_BITS, Settings, TooLarge, processes, syntactic};
use unweave_model::visit::Node;
use unweave_model::{Instances, Interpreter, Model, QueryId, Stmt, StmtKind};
use unweave_search::reduction::{Chooser, Method, Reduction};

use crate::{Context, Reduce, Seeds};

/// The units of analysis that take about as long as expanding one state.
pub const WORK_PER_STATE: u64 = 25;

/// The sampled states in which a chooser learns which seeds are futile.
const SEED_TRIAL_STATES: usize = 256;

enum Stage {
    Running(Box<Analysis>),
    Done(Option<Box<Chooser>>),
}

/// The search for independent rules, for one reduction.
pub(crate) struct Independence {
    method: Method,
    caches_selectively: bool,
    stage: Stage,
    /// The facts that were proved on the way, in the model's language.
    pub facts: Vec<String>,
    /// Whether the full budget ran out early.
    pub was_cut_short: bool,
    /// The units of analysis spent.
    pub work: u64,
}

/// The settings for analysing `model`.
pub fn analysis_settings(model: &Rc<Model>, seeds: Seeds, goal: Goal) -> Settings {
    let symmetric = unweave_symmetry::OrderDependence::of(model).symmetric();
    Settings { seeds: seeds.into(), symmetric, ..Settings::new(goal) }
}

/// Why a model is not analysed.
pub fn too_large(_: TooLarge) -> String {
    format!("the analysis takes at most {MOST_INSTANCES} rule instances and {MOST_STATE_BITS} bits of state")
}

/// Whether a guard or a query can reach the statement of a selected cover. Circuits tell only of the hits in bodies.
fn has_cover_in_condition(model: &Model) -> bool {
    let reaches_cover = |code: Node, procedures: &[bool]| {
        let mut found = false;
        code.walk(&mut |node| {
            found |= match node {
                Node::Stmt(Stmt { kind: StmtKind::Cover(cover, _), .. }) => model.properties[cover.index()].selected,
                _ => node.call().is_some_and(|call| procedures.get(call.procedure.index()) == Some(&true)),
            }
        });
        found
    };
    let mut procedures = Vec::new();
    for procedure in &model.procedures {
        procedures.push(procedure.body.iter().any(|stmt| reaches_cover(Node::Stmt(stmt), &procedures)));
    }
    let guards = model.rules.iter().flat_map(|rule| &rule.guard);
    guards
        .chain(model.queries.iter().map(|query| &query.value))
        .any(|expr| reaches_cover(Node::Expr(expr), &procedures))
}

impl Independence {
    /// An analysis of `model` for a reduction. Those that choose no sets of rules are over at once, without a chooser.
    ///
    /// With `watched`, the sets also preserve the order of changes to those queries, and weak fairness.
    ///
    /// `further_starts` gives the [states](Settings::further_starts) that a search with symmetry starts from.
    pub fn new(
        context: &Context,
        model: Rc<Model>,
        reduce: Reduce,
        watched: Option<Vec<QueryId>>,
        further_starts: &dyn Fn() -> Vec<Vec<u64>>,
    ) -> Self {
        let options = &context.settings;
        let instances = Instances::new(&model.rules).count();
        let has_processes = reduce == Reduce::Static && processes::applies_to(&model);
        let without_solver = if has_processes { processes::interference } else { syntactic::interference };
        let method = match reduce {
            _ if has_processes => Method::Stubborn,
            Reduce::Static | Reduce::Ample => Method::Ample(options.disabled_dependents.into()),
            Reduce::Twophase | Reduce::TwophaseSelective => Method::Deterministic,
            _ => Method::Stubborn,
        };
        let stage = match reduce {
            Reduce::Auto | Reduce::None | Reduce::Reversible | Reduce::DeadVariables => Ok(Stage::Done(None)),
            Reduce::Static => without_solver(&model, options.seeds.into(), watched.as_deref())
                .map(|interference| Stage::Done(Some(Box::new(Chooser::new(&interference, instances, method))))),
            _ if has_cover_in_condition(&model) => {
                let why = "its analysis does not see a cover statement that a guard or a property calls";
                context.note(format!("The search ran without \"{reduce}\": {why}."));
                Ok(Stage::Done(None))
            }
            Reduce::Ample | Reduce::Stubborn | Reduce::Twophase | Reduce::TwophaseSelective => {
                let goal = if reduce == Reduce::Ample { Goal::Ample } else { Goal::Stubborn };
                let symmetric = context.symmetric.of(&model, &context.model);
                let further_starts = further_starts();
                let settings =
                    Settings { seeds: options.seeds.into(), symmetric, further_starts, watched, ..Settings::new(goal) };
                Analysis::new(model, settings).map(Box::new).map(Stage::Running)
            }
        };
        let stage = stage.unwrap_or_else(|reason| {
            context.note(format!("The search ran without \"{reduce}\": {}.", too_large(reason)));
            Stage::Done(None)
        });
        let caches_selectively = reduce == Reduce::TwophaseSelective;
        Self { method, caches_selectively, stage, facts: Vec::new(), was_cut_short: false, work: 0 }
    }

    /// See [`Analysis::count_messages`].
    pub fn count_messages(mut self, starts: &dyn Fn() -> Vec<Vec<u64>>) -> Self {
        if let Stage::Running(analysis) = &mut self.stage {
            analysis.count_messages(starts);
        }
        self
    }

    /// Does about as much work as expanding `work` states takes, and says whether the analysis is over.
    pub fn advance(&mut self, work: u64) -> bool {
        let Stage::Running(analysis) = &mut self.stage else { return true };
        let is_over = analysis.advance(work.saturating_mul(WORK_PER_STATE));
        self.work = analysis.work();
        if !is_over {
            return false;
        }
        if let Some(relations) = analysis.relations() {
            self.facts = relations.used_facts().map(|fact| relations.prover.describe_fact(fact)).collect();
            self.was_cut_short = relations.was_cut_short() && analysis.work() >= Settings::DEFAULT_BUDGET;
        }
        let chooser = analysis.interference().zip(analysis.relations()).map(|(interference, relations)| {
            let analysed = &relations.prover.symbolic.model;
            let mut chooser = Chooser::new(&interference, Instances::new(&analysed.rules).count(), self.method);
            let sample = relations.prover.sampled_states();
            let states = sample.states().step_by(sample.len().div_ceil(SEED_TRIAL_STATES).max(1));
            chooser.drop_futile_seeds(&mut Interpreter::new(analysed.clone()), states);
            if let Some(view) = analysis.view() {
                chooser.look_through(view.clone());
            }
            Box::new(chooser)
        });
        self.stage = Stage::Done(chooser);
        true
    }

    /// How much of it is done, from 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match &self.stage {
            Stage::Running(analysis) => analysis.progress(),
            Stage::Done(_) => 1.0,
        }
    }

    /// The reduction, once the analysis is over.
    pub fn reduction(&self) -> Reduction {
        match &self.stage {
            Stage::Done(Some(chooser)) if self.caches_selectively => Reduction::SelectiveCaching(chooser.clone()),
            Stage::Done(Some(chooser)) => Reduction::Sets(chooser.clone()),
            _ => Reduction::None,
        }
    }
}
