//! Puts the end of a check of every size into words.

use unweave_model::wording::counted;
use unweave_model::{Batch, InstanceId, Interpreter, Span};
use unweave_proof::{Counterexample, Obstacle};
use unweave_search::replay::Cause;

use super::{InductionCounterexample, Proof, Unproved};
use crate::language::Source;
use crate::trace::{Narrator, Step, explain};
use crate::{Report, StopReason};

const LEFT_OUT: &str = "Deadlock, covers and temporal properties are not part of the proof.";

impl Proof {
    pub(super) fn new(constant: &str, proof: &unweave_proof::Proof) -> Self {
        let declared = |(lemma, number): (&String, u32)| {
            format!("invariant \"lemma {number}\"\n  {};", lemma.replace('\n', "\n  "))
        };
        Self {
            constant: constant.into(),
            cutoff: proof.cutoff,
            lemmas: proof.lemmas.iter().zip(1..).map(declared).collect(),
        }
    }

    pub(super) fn summary(&self, report: &Report, first_size: u32) -> String {
        let Self { constant, cutoff, lemmas } = self;
        let invariants = match &report.properties[..] {
            [] => String::new(),
            [only] => format!("no violation of \"{}\" and ", only.name),
            all => format!("no violation of the {} and ", counted(all.len() as u64, "invariant")),
        };
        let lemmas = counted(lemmas.len() as u64, "lemma");
        let means = format!("by induction with {lemmas} and a cutoff of {cutoff}");
        format!(
            "Verified for every {constant} from {first_size} up: {invariants}no run-time error ({means}). {LEFT_OUT}"
        )
    }
}

impl Unproved {
    /// Without an obstacle, the prover was stopped at its work.
    pub(super) fn new(constant: &str, searched: Vec<u32>, obstacle: Option<&Obstacle>, source: &Source) -> Self {
        let line = |span: Span| source.describe_line(span);
        let mut counterexample = None;
        let (span, reason) = match obstacle {
            None => (None, "The proof was not finished.".into()),
            Some(Obstacle::Outside(outside)) => {
                let place = outside.span.map_or(String::new(), |span| format!(" at {}", line(span)));
                (outside.span, format!("The model leaves the fragment that can be proved{place}: {}.", outside.reason))
            }
            Some(&Obstacle::LargeCutoff { rule, limit }) => (
                Some(rule),
                format!("The rule at {} has a cutoff above {limit}, the largest that is tried.", line(rule)),
            ),
            Some(Obstacle::Untranslatable { size }) => {
                (None, format!("The model has errors with {constant} = {size}, which the proof needs."))
            }
            Some(&Obstacle::TooHard { size, code }) => {
                let what = code.map_or("Induction".into(), |span| format!("The code at {}", line(span)));
                (code, format!("{what} is too hard for the solver with {constant} = {size}."))
            }
            Some(Obstacle::WrongStart { size }) => {
                (None, format!("With {constant} = {size}, a start state faults or breaks an invariant."))
            }
            Some(Obstacle::NotInductive(found)) => {
                let told = counterexample.insert(InductionCounterexample::new(constant, found, source));
                let rule = &found.model.rules
                    [unweave_model::Instances::new(&found.model.rules).locate(found.instance).0.index()];
                let reason = format!(
                    "Induction fails at rule \"{}\" with {constant} = {}, from a state that may be unreachable: {}. \
                     An invariant that rules that state out would serve as a lemma.",
                    rule.name, found.size, told.violation.message
                );
                (Some(rule.span), reason)
            }
        };
        Self {
            constant: constant.into(),
            searched,
            reason,
            location: span.map(|span| source.locate(span)),
            counterexample,
        }
    }

    pub(super) fn summary(&self, stopped: StopReason) -> String {
        let constant = &self.constant;
        let searched = match self.searched[..] {
            [] => "No size was searched to the end".into(),
            [only] => format!("There is no violation with {constant} = {only}"),
            [first, .., last] => format!("There is no violation with {constant} from {first} to {last}"),
        };
        let why = match stopped {
            StopReason::Unproved => "",
            StopReason::Time => ", as the time limit ran out",
            _ => ", as the check was stopped",
        };
        let reason = if stopped == StopReason::Unproved { format!(" {}", self.reason) } else { String::new() };
        format!(
            "Incomplete: not proved for every {constant}{why}. {searched}, which proves nothing about the rest.{reason}"
        )
    }
}

impl InductionCounterexample {
    fn new(constant: &str, found: &Counterexample, source: &Source) -> Self {
        let mut interpreter = Interpreter::new(found.model.clone());
        let mut run = Batch::new(found.model.words());
        run.push(InstanceId::new(0), &found.before);
        let cause = match &found.after {
            Err(fault) => Cause::RuleFault(found.instance, fault.clone()),
            Ok(after) => {
                run.push(found.instance, after);
                match interpreter.try_properties(after) {
                    Err((invariant, fault)) => Cause::QueryFault(Some(invariant), fault),
                    Ok(invariant) => Cause::Invariant(invariant.expect("the prover replayed it")),
                }
            }
        };
        let (violation, mut trace) = explain(&mut interpreter, source, &run, cause);
        if trace.steps.is_empty() {
            trace.steps.push(Step { fails: true, ..Narrator::new(&found.model, source).firing(found.instance) });
        }
        let location = trace.steps[0].location.clone();
        trace.start_rule = Step { rule: "a state that may be unreachable".into(), location, ..Step::default() };
        Self { constants: [(constant.into(), found.size)].into(), trace, violation }
    }
}
