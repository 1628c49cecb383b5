//! Runs a never claim that has variables, or changes some, as a process that takes turns with the rest of the model.
//!
//! The claim moves first. Its property is then a small automaton that only looks at where that process is.

use unweave_model::source::Diagnostic;
use unweave_model::{Automaton, AutomatonEdge, AutomatonState, Expr, Rule, Span, Stmt, fold};

use super::Lowerer;
use crate::Outcome;
use crate::analysis::{Flow, ProcessId};
use crate::program::ClaimKind;

const CLAIM: i64 = 0;
const SYSTEM: i64 = 1;

impl Lowerer<'_> {
    pub(super) fn allocate_turn(&mut self) -> Outcome<()> {
        let program = self.system.program;
        let Some(claim) = program.selected_claims().find(|claim| matches!(claim.kind, ClaimKind::Process(_))) else {
            return Ok(());
        };
        let refuse = |message: &str, help: String| Err(Diagnostic::error(message, claim.span).with_help(help).into());
        if program.selected_claims().count() > 1 || program.selected.iter().any(|name| name == crate::NON_PROGRESS) {
            let help = format!("choose one claim, as in `--property {}`", claim.name);
            return refuse("a never claim that has or changes variables must be checked alone", help);
        } else if program.proctypes.iter().any(|proctype| proctype.is_fair) {
            let help = "remove `//@ fair`, or write the claim without assignments".into();
            return refuse("a never claim that has or changes variables cannot be checked with fairness", help);
        }
        let ty = self.enumeration(vec!["claim".into(), "processes".into()]);
        self.storage.turn = Some(self.add_variable("(turn)".into(), ty, claim.span)?);
        Ok(())
    }

    fn turn_of(&self, process: ProcessId) -> i64 {
        if self.system.claim == Some(process) { CLAIM } else { SYSTEM }
    }

    pub(super) fn has_turn(&self, process: ProcessId) -> Option<Expr> {
        self.storage.turn.as_ref().map(|turn| self.equals(turn, self.turn_of(process)))
    }

    /// The condition that the claim has made its move. A run in which it cannot is never here again.
    pub(super) fn claim_has_moved(&self) -> Option<Expr> {
        self.storage.turn.as_ref().map(|turn| self.equals(turn, SYSTEM))
    }

    /// Ends a turn, unless an atomic sequence goes on.
    pub(super) fn pass_turn(&mut self, process: ProcessId) -> Vec<Stmt> {
        let Some(turn) = self.storage.turn.clone() else { return Vec::new() };
        let is_free = self.all(self.storage.atomic_owner.as_ref().map(|atomic_owner| self.equals(atomic_owner, 0)));
        let pass = self.set(turn, 1 - self.turn_of(process));
        self.when(is_free, vec![pass])
    }

    /// When no process can move, the claim goes on reading the last state.
    pub(super) fn add_stuttering_rule(&mut self) {
        let Some(turn) = self.storage.turn.clone() else { return };
        self.span = Span::default();
        let guard = vec![self.equals(&turn, SYSTEM), fold::not(self.can_move())];
        let body = vec![self.set(turn, CLAIM)];
        let frame = std::mem::take(&mut self.frame);
        self.model.rules.push(Rule { name: "no process can move".into(), frame, guard, body, ..Rule::default() });
    }

    /// Accepts the runs in which the claim's process ends, or passes `accept` labels for ever.
    pub(super) fn claim_watcher(&mut self) -> Automaton {
        let state = |accepting, fatal, edges| AutomatonState { accepting, fatal, edges };
        let Some(claim) = self.system.claim else {
            return Automaton { states: vec![state(false, false, Vec::new())], ignores_stuttering: true };
        };
        let nodes = &self.system.flow(claim).nodes;
        let has_ended = self.query(self.is_at(claim, Flow::END));
        let at_label = self.is_at_any(claim, |node| nodes[node].is_marked("accept"));
        let accepts = self.query(self.all([at_label].into_iter().chain(self.claim_has_moved())));
        let edges = [((accepts, false), 0), ((accepts, true), 1), ((has_ended, true), 2)];
        let edges = Vec::from(edges.map(|(test, target)| AutomatonEdge { condition: vec![test], target }));
        let states =
            vec![state(false, false, edges.clone()), state(true, false, edges), state(false, true, Vec::new())];
        Automaton { states, ignores_stuttering: true }
    }
}
