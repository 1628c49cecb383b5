//! Prepares the search over sets of rules, and starts again when the search refutes a guess.

use std::rc::Rc;

use unweave_analysis::guess::{self, Guess};
use unweave_model::{Interpreter, Model, QueryId};
use unweave_search::reduction::{Reduced, Selective};
use unweave_search::{Counterexample, Graph, Unreduced, replay};

use super::Study;
use crate::ground::Ground;
use crate::trace::Narrator;
use crate::{Reduce, Report, WrongHint};

/// The analysis for one reduction.
pub(crate) struct Sets {
    reduce: Reduce,
    /// The model to search, which checks each guess by a query.
    model: Rc<Model>,
    guesses: Vec<(Guess, QueryId)>,
    wrong_hints: Vec<WrongHint>,
    /// Started by the first step, so that its time counts as analysis.
    study: Option<Study>,
}

/// The model with its guesses as further invariants, and the query of each.
pub(crate) fn with_guesses(model: &Rc<Model>, guesses: Vec<Guess>) -> (Rc<Model>, Vec<(Guess, QueryId)>) {
    let mut model = model.clone();
    let checked = guesses.into_iter().map(|guess| (guess, guess::add_as_invariant(Rc::make_mut(&mut model), guess)));
    let checked = checked.collect();
    (model, checked)
}

impl Sets {
    pub fn new(ground: &Ground, reduce: Reduce) -> Self {
        let uses_sat = !matches!(reduce, Reduce::None | Reduce::Static);
        let guesses = if uses_sat { guess::guesses(&ground.symmetries.model) } else { Vec::new() };
        let (model, guesses) = with_guesses(&ground.symmetries.model, guesses);
        Self { reduce, model, guesses, wrong_hints: Vec::new(), study: None }
    }

    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, ground: &Ground, work: u64) -> Option<Box<dyn Graph>> {
        let begin = || Study::new(&ground.setup, self.model.clone(), self.reduce, None);
        let study = self.study.get_or_insert_with(begin);
        if !study.advance(work) {
            return None;
        }
        let mut system = ground.system(self.model.clone());
        Some(match study.chooser() {
            Some(chooser) if self.reduce == Reduce::TwophaseSelective => Box::new(Selective::new(system, chooser)),
            Some(chooser) => Box::new(Reduced::new(system, chooser)),
            None => {
                self.reduce = Reduce::None;
                // The interpreter's search stays free of any analysis, as it is the reference for all others.
                if ground.setup.loader().is_some() && system.canonical.is_none() {
                    system.commuting = unweave_analysis::syntactic::commuting(&self.model);
                }
                Box::new(Unreduced(system))
            }
        })
    }

    /// The units of analysis spent.
    pub fn work(&self) -> u64 {
        self.study.as_ref().map_or(0, |study| study.work)
    }

    /// What the graph does, once it is ready.
    pub fn reduction(&self) -> Reduce {
        self.reduce
    }

    /// How much of the analysis is done, from 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        self.study.as_ref().map_or(0.0, Study::fraction_done)
    }

    /// Whether the counterexample only refutes a guess. If so, the guess is dropped and [`Self::advance`] goes on to
    /// give another graph.
    pub fn retract(&mut self, ground: &Ground, counterexample: &Counterexample) -> bool {
        let setup = &ground.setup;
        let path = &counterexample.path;
        let last = path.state(path.len() - 1);
        let mut checker = Interpreter::new(self.model.clone());
        let (right, wrong): (Vec<_>, Vec<_>) =
            self.guesses.iter().partition(|(_, query)| checker.test_query(*query, last) == Ok(true));
        let mut interpreter = Interpreter::new(setup.model.clone());
        if wrong.is_empty()
            || replay::diagnose(&mut interpreter, last, counterexample.flaw, setup.options.deadlock.into()).is_some()
        {
            return false;
        }
        let run = replay::follow(&mut interpreter, ground.symmetries.canonical(setup).as_deref_mut(), path);
        let trace = run.map(|run| Narrator::new(&setup.model, &setup.source).trace(&run));
        for (guess, _) in wrong {
            let text = setup.source.text(guess.span);
            let location = setup.source.locate(guess.span);
            let rule = &setup.model.rules[guess.rule.index()].name;
            let message = format!(
                "The hint \"strengthen {text}\" on line {} is wrong: \"{rule}\" can be enabled where it does not hold.",
                location.line
            );
            setup.note(format!("{message} The search was repeated without it."));
            self.wrong_hints.push(WrongHint { message, location, trace: trace.clone() });
        }
        (self.model, self.guesses) =
            with_guesses(&ground.symmetries.model, right.into_iter().map(|(guess, _)| guess).collect());
        self.study = None;
        true
    }

    /// Adds what was used to the report.
    pub fn account(&self, ground: &Ground, report: &mut Report) {
        report.used.reduce = self.reduce;
        report.wrong_hints.extend(self.wrong_hints.iter().cloned());
        let Some(study) = &self.study else { return };
        report.used.facts = study.facts.clone();
        if study.was_cut_short {
            ground.setup.note("The analysis ran out of its budget. Rules that it did not get to count as dependent.");
        }
    }
}
