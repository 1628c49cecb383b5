//! The block of memory that generated code works in and shares with its caller. Positions count words.

use unweave_model::visit::Node;
use unweave_model::{Frame, Instances, Model, Types, limits};

/// The address at which the next successor goes.
pub const NEXT_STATE: u32 = 0;
/// The address at which the next successor's instance goes.
pub const NEXT_LABEL: u32 = 1;
/// The address past the last room for an instance.
pub const LABELS_END: u32 = 2;
/// The lengths of the lists of idle and of discarded instances.
pub const IDLE_COUNT: u32 = 3;
pub const DISCARDED_COUNT: u32 = 4;
/// Not zero once a print statement has run.
pub const PRINTED: u32 = 5;
const HEADER: u32 = 6;

/// What entries return. A false invariant gives `INVARIANT` plus its id.
pub mod status {
    pub const DONE: u32 = 0;
    pub const FAULT: u32 = 1;
    pub const NO_ROOM: u32 = 2;
    pub const FALSE: u32 = 3;
    pub const INVARIANT: u32 = 4;
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The state being expanded.
    pub parent: u32,
    /// The state that code reads and writes, unless that lies in locals.
    pub work: u32,
    /// A word for each property, which is not zero once it is covered.
    pub covers: u32,
    /// A word for each basic block, which is not zero once it has been entered.
    pub blocks: u32,
    pub idle: u32,
    pub discarded: u32,
    /// The frames of rules and calls.
    pub stack: u32,
    pub words: u32,
}

impl Layout {
    pub fn new(model: &Model, stack: &Stack, blocks: usize) -> Self {
        let mut next = HEADER;
        // An access at a computed position touches the following word too.
        let mut region = |words: usize| {
            let start = next;
            next += words as u32 + 1;
            start
        };
        let instances = Instances::new(&model.rules).count();
        Self {
            parent: region(model.words()),
            work: region(model.words()),
            covers: region(model.properties.len()),
            blocks: region(blocks),
            idle: region(instances),
            discarded: region(if model.assumptions.is_empty() { 0 } else { instances }),
            stack: region(stack.words),
            words: next,
        }
    }
}

/// Bounds on the stack. Each procedure is on it once, or as often as the limit on calls allows, and only above later
/// ones.
pub struct Stack {
    /// For each procedure, the words that its callers can take. If it is not recursive, its frame always starts there.
    pub below: Vec<u32>,
    words: usize,
}

impl Stack {
    pub fn new(model: &Model, is_recursive: &[bool]) -> Self {
        let frame = |frame: &Frame, code: &mut dyn Iterator<Item = Node>| frame_words(&model.types, frame, code);
        let rules = model.rules.iter().map(|rule| {
            frame(&rule.frame, &mut rule.guard.iter().map(Node::Expr).chain(rule.body.iter().map(Node::Stmt)))
        });
        let queries =
            model.queries.iter().map(|query| frame(&query.frame, &mut [Node::Expr(&query.value)].into_iter()));
        let mut words = rules.chain(queries).max().unwrap_or(0);
        let mut below = vec![0; model.procedures.len()];
        for (index, procedure) in model.procedures.iter().enumerate().rev() {
            below[index] = words as u32;
            let frames = if is_recursive[index] { limits::CALL_WEIGHT / procedure.weight() + 1 } else { 1 };
            words += frame(&procedure.frame, &mut procedure.body.iter().map(Node::Stmt)) * frames as usize;
        }
        Self { below, words }
    }
}

/// The locals, each from the start of a word, and a word for each argument of the widest call.
fn frame_words(types: &Types, frame: &Frame, code: &mut dyn Iterator<Item = Node>) -> usize {
    let mut arguments = 0;
    code.for_each(|node| {
        node.walk(&mut |node| arguments = arguments.max(node.call().map_or(0, |it| it.arguments.len())))
    });
    arguments + frame.locals.all().iter().map(|local| types.bits(local.ty).div_ceil(64) as usize).sum::<usize>()
}
