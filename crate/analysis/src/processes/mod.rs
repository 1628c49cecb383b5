//! Interference among processes, with no solver: read and write sets, sharpened by positions and channels.
//!
//! Each step of a process tests its position first. So steps from different positions are never enabled together, and
//! a step can only wake once its process has moved. A send and a receive commute. All of this is read from the code.
//!
//! Only the model's [`Scheduling`](unweave_model::Scheduling) is taken on trust:
//!
//! - No set holds an enabled step that looks at `timeout`. Its members stay enabled while outsiders fire, so there is
//!   no timeout meanwhile, and the steps that await one can be ignored.
//! - No set holds an enabled step that takes control for an atomic sequence. An outsider may, and the members are then
//!   disabled for a while. But each could have gone first, and no deadlock comes before control is given back.

mod comparison;
mod enablers;
mod queue;
mod step;

use unweave_encoding::Cells;
use unweave_model::visit::{self, Node};
use unweave_model::{Interference, Model, QueryId, Stmt, StmtKind};

use crate::limits::{TooLarge, check_size};
use crate::seeds::SeedOrder;
use crate::syntactic;
use comparison::Codes;
use enablers::Enablers;
use step::{Step, Timeout};

/// Whether the rules are the steps of processes, and few enough. Assumptions would be a part of their guards that is
/// not looked at.
pub fn applies_to(model: &Model) -> bool {
    let mut assumes = !model.assumptions.is_empty();
    for body in model.rules.iter().map(|rule| &rule.body).chain(model.procedures.iter().map(|each| &each.body)) {
        visit::walk(body, &mut |node| assumes |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Assume(_), .. })));
    }
    !assumes
        && check_size(model).is_ok()
        && model.rules.iter().all(|rule| rule.hints.process.is_some() && rule.parameters.is_empty())
}

/// Like [`syntactic::interference`], but for stubborn sets, in a model to which this [applies](applies_to).
pub fn interference(model: &Model, seeds: SeedOrder, watched: Option<&[QueryId]>) -> Result<Interference, TooLarge> {
    let mut interference = syntactic::interference(model, seeds, watched)?;
    let cells = Cells::new(model);
    let steps: Vec<_> = model.rules.iter().map(|rule| Step::new(model, &cells, rule)).collect();
    let owner = AtomicOwner::of(model, &cells);
    for (row, step) in steps.iter().enumerate() {
        for column in Vec::from_iter(interference.conflicts.ones(row)) {
            interference.conflicts.set(row, column, conflict(step, &steps[column], owner));
        }
    }
    let mut enablers = Enablers::new(&cells, &steps);
    for (index, (transition, step)) in interference.transitions.iter_mut().zip(&steps).enumerate() {
        transition.needs = enablers.needs(step);
        transition.visible |= step.timeout != Timeout::Unused || owner.is_some_and(|owner| owner.is_taken_by(step));
        // A step that conflicts with few others is the likeliest to be a set by itself.
        transition.rank = interference.conflicts.ones(index).count() as u32;
    }
    interference.enablers = enablers.matrix();
    Ok(interference)
}

/// Whether a set in which `member` is enabled must hold the other step.
fn conflict(member: &Step, other: &Step, owner: Option<AtomicOwner>) -> bool {
    let matters = |cell| owner.is_none_or(|owner| owner.cell != cell || owner.is_shared_by(member, other));
    other.timeout != Timeout::Awaited
        && !member.excludes(other)
        && member.disturbs(other).chain(other.disturbs(member)).any(matters)
}

/// The cell that names the process which is inside an atomic sequence.
#[derive(Clone, Copy)]
struct AtomicOwner {
    cell: usize,
    /// The codes that name a process.
    processes: Codes,
}

impl AtomicOwner {
    fn of(model: &Model, cells: &Cells) -> Option<Self> {
        let variable = &model.state[model.scheduling.atomic_owner?];
        let nobody = model.types.scalar(variable.ty).encode(Some(0));
        Some(Self { cell: cells.at(variable.offset), processes: !Codes::from_iter([nobody]) })
    }

    fn is_taken_by(self, step: &Step) -> bool {
        step.after(self.cell).meets(self.processes)
    }

    /// Whether one process may be in control before or after each of the two steps.
    fn is_shared_by(self, one: &Step, other: &Step) -> bool {
        let owners = |step: &Step| (step.before(self.cell) | step.after(self.cell)) & self.processes;
        owners(one).meets(owners(other))
    }
}
