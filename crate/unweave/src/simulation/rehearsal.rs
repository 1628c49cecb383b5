//! Makes room for the Promela processes that a random run will start.
//!
//! A model with room for more has other rules, so a run that has begun to print cannot change over to it.

use unweave_model::visit::{self, Node};
use unweave_model::{Fault, FaultKind, Stmt, StmtKind};

use super::walker::Walker;
use crate::setup::Setup;

/// The steps that are tried beforehand. It does not depend on the run's length, so a longer run starts like a shorter.
const STEPS: u32 = 10_000;

/// The model with so much room that the first steps of this seed's run lack none, as far as there can be more.
pub(super) fn with_enough_processes(mut setup: Setup, seed: u32) -> Setup {
    while let Some(larger) = rehearse(&setup, seed).and_then(|fault| setup.with_more_processes(&fault.kind)) {
        setup = larger;
    }
    setup
}

/// The fault that ends the first steps, in a model that can run out of processes.
fn rehearse(setup: &Setup, seed: u32) -> Option<Fault> {
    let mut can_run_out = false;
    for rule in &setup.model.rules {
        visit::walk(&rule.body, &mut |node| {
            can_run_out |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Error(FaultKind::ProcessLimit(_)), .. }));
        });
    }
    if !can_run_out {
        return None;
    }
    let mut walker = Walker::new(setup.model.clone(), setup.options.deadlock.into(), seed).ok()??;
    loop {
        if let Err(end) = walker.step(STEPS) {
            return end.fault().cloned();
        }
    }
}

/// Like [`Setup::own_limit`], but more processes may well fit if the run only came to need them late.
pub(super) fn own_limit(setup: &Setup, fault: &Fault) -> Option<String> {
    match fault.kind {
        FaultKind::ProcessLimit(limit) => Some(format!(
            "The run needs more than {limit} processes of one type, which is a limit of Unweave's. Defining \
             UNWEAVE_PROCESSES as a larger number may make room."
        )),
        _ => setup.own_limit(fault),
    }
}
