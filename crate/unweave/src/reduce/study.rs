//! The analysis behind a partial order reduction, from a model to a [`Chooser`].

use std::rc::Rc;

use unweave_analysis::{Analysis, Goal, MOST_INSTANCES, MOST_STATE_BITS, Settings, TooLarge, syntactic};
use unweave_model::{Instances, Interpreter, Model, QueryId};
use unweave_search::reduction::{Chooser, Method};

use crate::setup::Setup;
use crate::{Options, Reduce};

/// The units of analysis that take about as long as expanding one state.
pub(crate) const WORK_PER_STATE: u64 = 25;

/// The sampled states in which a chooser learns which seeds are futile.
const REHEARSED_STATES: usize = 256;

enum Progress {
    Running(Box<Analysis>),
    Done(Option<Box<Chooser>>),
}

/// An analysis for one reduction.
pub(crate) struct Study {
    instances: usize,
    method: Method,
    progress: Progress,
    /// The facts that were proved on the way, in the model's language.
    pub facts: Vec<String>,
    /// Whether the full budget ran out early.
    pub was_cut_short: bool,
    /// The units of analysis spent.
    pub work: u64,
}

/// The settings for analysing `model` with these options.
pub(crate) fn settings(model: &Rc<Model>, options: &Options, goal: Goal) -> Settings {
    let symmetric = unweave_symmetry::Order::of(model).symmetric();
    Settings { seeds: options.seeds.into(), symmetric, ..Settings::new(goal) }
}

/// Why a model is not analysed.
pub(crate) fn too_large(_: TooLarge) -> String {
    format!("the analysis takes at most {MOST_INSTANCES} rule instances and {MOST_STATE_BITS} bits of state")
}

impl Study {
    /// A study of `model` for a reduction. Those that choose no sets of rules are over at once, without a chooser.
    ///
    /// With `watched`, the sets also preserve the order of changes to those queries, and weak fairness.
    pub fn new(setup: &Setup, model: Rc<Model>, reduce: Reduce, watched: Option<Vec<QueryId>>) -> Self {
        let options = &setup.options;
        let instances = Instances::new(&model.rules).count();
        let method = match reduce {
            Reduce::Static | Reduce::Ample => Method::Ample(options.disabled_dependents.into()),
            Reduce::Twophase | Reduce::TwophaseSelective => Method::Deterministic,
            _ => Method::Stubborn,
        };
        let progress = match reduce {
            Reduce::Auto | Reduce::None | Reduce::Reversible => Ok(Progress::Done(None)),
            Reduce::Static => syntactic::interference(&model, options.seeds.into(), watched.as_deref())
                .map(|interference| Progress::Done(Some(Box::new(Chooser::new(&interference, instances, method))))),
            Reduce::Ample | Reduce::Stubborn | Reduce::Twophase | Reduce::TwophaseSelective => {
                let goal = if reduce == Reduce::Ample { Goal::Ample } else { Goal::Stubborn };
                let settings = Settings { watched, ..settings(&model, options, goal) };
                Analysis::new(model, settings).map(Box::new).map(Progress::Running)
            }
        };
        let progress = progress.unwrap_or_else(|reason| {
            setup.note(format!("The search ran without \"{reduce}\": {}.", too_large(reason)));
            Progress::Done(None)
        });
        Self { instances, method, progress, facts: Vec::new(), was_cut_short: false, work: 0 }
    }

    /// Does about as much work as expanding `work` states takes, and says whether the study is over.
    pub fn advance(&mut self, work: u64) -> bool {
        let Progress::Running(analysis) = &mut self.progress else { return true };
        let is_over = analysis.advance(work.saturating_mul(WORK_PER_STATE));
        self.work = analysis.work();
        if !is_over {
            return false;
        }
        if let Some(inquiry) = analysis.inquiry() {
            self.facts = inquiry.used_facts().map(|fact| inquiry.prover.describe_fact(fact)).collect();
            self.was_cut_short = inquiry.was_cut_short() && analysis.work() >= Settings::DEFAULT_BUDGET;
        }
        let chooser = analysis.interference().zip(analysis.inquiry()).map(|(interference, inquiry)| {
            let mut chooser = Chooser::new(&interference, self.instances, self.method);
            let sample = inquiry.prover.sampled_states();
            let states = sample.states().step_by(sample.len().div_ceil(REHEARSED_STATES).max(1));
            chooser.rehearse(&mut Interpreter::new(inquiry.prover.symbolic.model.clone()), states);
            Box::new(chooser)
        });
        self.progress = Progress::Done(chooser);
        true
    }

    /// How much of it is done, from 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match &self.progress {
            Progress::Running(analysis) => analysis.progress(),
            Progress::Done(_) => 1.0,
        }
    }

    /// A chooser, once the study is over; nothing if there is no reduction.
    pub fn chooser(&self) -> Option<Chooser> {
        match &self.progress {
            Progress::Done(Some(chooser)) => Some(Chooser::clone(chooser)),
            _ => None,
        }
    }
}
