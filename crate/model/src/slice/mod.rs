//! Takes out of a model what no verdict depends on: its prints, and the variables that nothing reads.
//!
//! A variable is *read* if a guard, a query, a condition or an assignment to a read variable uses it, or if its value
//! can decide whether some computation faults. The slice has the same rules and instances as the full model. In states
//! that agree on the read variables, each instance is enabled or faults in both or in neither, and leads to states that
//! agree again. So a run of one, named by its instances, is a run of the other.
//!
//! A firing that changes only unread variables is idle in the slice. Do not slice where that makes a deadlock.

mod interval;
mod slicer;

use crate::visit::NodeMut;
use crate::{Model, Root, VariableId, Variables, bits};
use slicer::Slicer;

/// Each round follows a chain of assignments one link further. After this many, every variable counts as read.
const ROUNDS: u32 = 32;

/// A model without its prints and its unread variables.
#[derive(Clone, Debug)]
pub struct Slice {
    pub model: Model,
    pub projection: Projection,
}

/// Maps the states of a full model to those of its slice.
#[derive(Clone, Debug)]
pub struct Projection {
    words: usize,
    moves: Vec<Move>,
}

#[derive(Clone, Copy, Debug)]
struct Move {
    from: usize,
    to: usize,
    bits: u32,
}

impl Projection {
    /// The projection of a model onto itself.
    pub fn identity(model: &Model) -> Self {
        Self { words: model.words(), moves: vec![Move { from: 0, to: 0, bits: model.state.bits() }] }
    }

    /// What the slice keeps of a state.
    pub fn apply(&self, state: &[u64]) -> Vec<u64> {
        let mut projected = vec![0; self.words];
        for each in &self.moves {
            for (offset, width) in bits::chunks(each.bits) {
                bits::write(&mut projected, each.to + offset, width, bits::read(state, each.from + offset, width));
            }
        }
        projected
    }
}

impl Slice {
    pub fn of(full: &Model) -> Self {
        let mut is_read = vec![false; full.state.all().len()];
        let mut model = full.clone();
        for round in 1.. {
            let known = is_read.clone();
            keep_what_is_read(full, &mut model, &mut is_read);
            if is_read == known {
                break;
            } else if round == ROUNDS {
                is_read.fill(true);
            }
        }
        model.state = Variables::default();
        let mut numbers = Vec::new();
        let mut moves = Vec::new();
        for (index, variable) in full.state.all().iter().enumerate() {
            numbers.push(VariableId::new(model.state.all().len()));
            if is_read[index] {
                let to = model.state.bits() as usize;
                moves.push(Move { from: variable.offset as usize, to, bits: full.types.bits(variable.ty) });
                let added = model.state.add(&full.types, variable.name.clone(), variable.ty, variable.span);
                added.expect("the full state is wider");
            }
        }
        code(&mut model).for_each(|node| renumber(node, &numbers));
        let atomic_owner = full.scheduling.atomic_owner.filter(|variable| is_read[variable.index()]);
        model.scheduling.atomic_owner = atomic_owner.map(|variable| numbers[variable.index()]);
        Self { projection: Projection { words: model.words(), moves }, model }
    }
}

/// Gives `model` the code that computes the read variables and the faults, and marks what that code reads in turn.
fn keep_what_is_read(full: &Model, model: &mut Model, is_read: &mut [bool]) {
    for query in &full.queries {
        Slicer::new(full, &mut query.frame.clone(), is_read).read(&query.value);
    }
    for (original, procedure) in full.procedures.iter().zip(&mut model.procedures) {
        procedure.frame = original.frame.clone();
        procedure.body = Slicer::new(full, &mut procedure.frame, is_read).body(&original.body);
    }
    let originals = full.starts.iter().chain(&full.rules);
    for (original, rule) in originals.zip(model.starts.iter_mut().chain(&mut model.rules)) {
        rule.frame = original.frame.clone();
        let mut slicer = Slicer::new(full, &mut rule.frame, is_read);
        original.guard.iter().chain(&original.hints.strengthenings).for_each(|condition| slicer.read(condition));
        rule.body = slicer.body(&original.body);
    }
}

fn code(model: &mut Model) -> impl Iterator<Item = NodeMut<'_>> {
    let rules = model.starts.iter_mut().chain(&mut model.rules).flat_map(|rule| {
        let conditions = rule.guard.iter_mut().chain(&mut rule.hints.strengthenings);
        conditions.map(NodeMut::Expr).chain(rule.body.iter_mut().map(NodeMut::Stmt))
    });
    let procedures = model.procedures.iter_mut().flat_map(|procedure| &mut procedure.body).map(NodeMut::Stmt);
    rules.chain(procedures).chain(model.queries.iter_mut().map(|query| NodeMut::Expr(&mut query.value)))
}

fn renumber(mut node: NodeMut, numbers: &[VariableId]) {
    if let NodeMut::Place(place) = &mut node
        && let Root::State(variable) = &mut place.root
    {
        *variable = numbers[variable.index()];
    }
    node.children(&mut |child| renumber(child, numbers));
}
