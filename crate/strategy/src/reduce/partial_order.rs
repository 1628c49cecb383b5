//! Prepares the search over sets of rules, and starts again when the search refutes a guess.

use std::rc::Rc;

use unweave_analysis::Settings;
use unweave_analysis::strengthening::{self, Strengthening};
use unweave_model::{Interpreter, Model, QueryId};
use unweave_search::reduction::{Preserved, Reduction};
use unweave_search::{Counterexample, Graph, replay};

use super::Independence;
use crate::starting_point::StartingPoint;
use crate::{Outcome, Reduce, WrongHint};

/// The way to the graph of one partial order reduction.
pub(crate) struct PartialOrder {
    reduce: Reduce,
    /// The model to search, which checks each guess by a query.
    model: Rc<Model>,
    guesses: Vec<(Strengthening, QueryId)>,
    wrong_hints: Vec<WrongHint>,
    /// Started by the first step, so that its time counts as analysis.
    independence: Option<Independence>,
}

/// The model with its guesses as further invariants, and the query of each.
pub fn with_guesses(model: &Rc<Model>, guesses: Vec<Strengthening>) -> (Rc<Model>, Vec<(Strengthening, QueryId)>) {
    let mut model = model.clone();
    let checked =
        guesses.into_iter().map(|guess| (guess, strengthening::add_as_invariant(Rc::make_mut(&mut model), guess)));
    let checked = checked.collect();
    (model, checked)
}

impl PartialOrder {
    pub fn new(start: &StartingPoint, reduce: Reduce) -> Self {
        let uses_sat = !matches!(reduce, Reduce::None | Reduce::Static);
        let guesses = if uses_sat { strengthening::of_model(&start.symmetries.model) } else { Vec::new() };
        let (model, guesses) = with_guesses(&start.symmetries.model, guesses);
        Self { reduce, model, guesses, wrong_hints: Vec::new(), independence: None }
    }

    /// Does about as much work as expanding `work` states takes, and gives the graph once it is ready.
    pub fn advance(&mut self, start: &StartingPoint, work: u64) -> Option<Box<dyn Graph>> {
        let further_starts = || start.symmetries.starts_and_images(&start.starts, Settings::TOO_MANY_STARTS);
        let all_starts = || start.symmetries.starts_and_all_images(&start.starts, Settings::TOO_MANY_STARTS);
        let begin = || {
            Independence::new(&start.context, self.model.clone(), self.reduce, None, &further_starts)
                .count_messages(&all_starts)
        };
        let independence = self.independence.get_or_insert_with(begin);
        if !independence.advance(work) {
            return None;
        }
        let mut system = start.system(self.model.clone());
        let reduction = independence.reduction();
        if let Reduction::None = reduction {
            self.reduce = Reduce::None;
            // The interpreter's search stays free of any analysis, as it is the reference for all others.
            if start.context.loader().is_some() && system.canonical.is_none() {
                system.commuting = unweave_analysis::syntactic::commuting(&self.model);
            }
        }
        Some(reduction.graph(system, Preserved::Safety))
    }

    /// The places, among all the model's guesses, of those that have not been refuted.
    pub fn guesses(&self, start: &StartingPoint) -> Vec<usize> {
        let all = strengthening::of_model(&start.symmetries.model);
        (0..all.len()).filter(|&place| self.guesses.iter().any(|(guess, _)| *guess == all[place])).collect()
    }

    /// The units of analysis spent.
    pub fn work(&self) -> u64 {
        self.independence.as_ref().map_or(0, |independence| independence.work)
    }

    /// What the graph does, once it is ready.
    pub fn reduction(&self) -> Reduce {
        self.reduce
    }

    /// How much of the analysis is done, from 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        self.independence.as_ref().map_or(0.0, Independence::fraction_done)
    }

    /// Whether the counterexample only refutes a guess. If so, the guess is dropped and [`Self::advance`] goes on to
    /// give another graph.
    pub fn retract(&mut self, start: &StartingPoint, counterexample: &Counterexample) -> bool {
        let context = &start.context;
        let path = &counterexample.path;
        let last = path.state(path.len() - 1);
        let mut checker = Interpreter::new(self.model.clone());
        let (right, wrong): (Vec<_>, Vec<_>) =
            self.guesses.iter().partition(|(_, query)| checker.test_query(*query, last) == Ok(true));
        let mut interpreter = Interpreter::new(context.model.clone());
        if wrong.is_empty()
            || replay::diagnose(&mut interpreter, last, counterexample.flaw, context.settings.deadlock).is_some()
        {
            return false;
        }
        let run = replay::follow(&mut interpreter, start.symmetries.canonical(context).as_deref_mut(), path);
        for (guess, _) in wrong {
            let text = context.source.text(guess.span);
            let line = context.source.line(guess.span);
            let rule = &context.model.rules[guess.rule.index()].name;
            let message = format!(
                "The hint \"strengthen {text}\" on line {line} is wrong: \"{rule}\" can be enabled where it does not hold."
            );
            context.note(format!("{message} The search was repeated without it."));
            self.wrong_hints.push(WrongHint { message, span: guess.span, run: run.clone() });
        }
        (self.model, self.guesses) =
            with_guesses(&start.symmetries.model, right.into_iter().map(|(guess, _)| guess).collect());
        self.independence = None;
        true
    }

    /// Adds what was used to the outcome.
    pub fn account(&self, start: &StartingPoint, outcome: &mut Outcome) {
        outcome.reduce = self.reduce;
        outcome.wrong_hints.extend(self.wrong_hints.iter().cloned());
        let Some(independence) = &self.independence else { return };
        outcome.facts = independence.facts.clone();
        if independence.was_cut_short {
            start.context.note("The analysis ran out of its budget. Rules that it did not get to count as dependent.");
        }
    }
}
