//! Runs code on all states at once, to learn where it reads each cell and what it leaves there.
//!
//! Calls are inlined and loops unrolled. Both arms of an `if` run, and a variable that they leave different gets a
//! [`Node::Choice`]. To copy a value is not yet to read it. Multisets are not followed: what goes into one counts as
//! read, and what comes out is unknown.

mod expression;
mod memory;
mod statement;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_encoding::Footprint;
use unweave_model::{Arrange, Expr, Frame, Model, Rule, TypeId};

use super::cube::{Cube, Union, join};
use super::value::{Node, Truth, Value, Values};
use memory::Location;

/// A value with more leaves counts as read, and becomes unknown.
const MOST_LEAVES: u32 = 96;
/// A cell that is read in more different circumstances counts as read everywhere.
const MOST_READS: usize = 128;
/// The work after which a rule instance or a query is judged by its footprint alone.
const MOST_WORK: u64 = 400_000;
/// How deep code may nest, with its calls inlined. This bounds the stack.
const MOST_DEPTH: u32 = 120;

/// The code is too large or too deep.
struct TooHard;

type Run<T> = Result<T, TooHard>;

/// What a rule instance does where it fires without a fault.
pub struct Effect {
    /// Holds wherever it does.
    pub condition: Cube,
    /// The cells that it may change, in ascending order, each with its new value.
    pub writes: Vec<(u32, Value)>,
}

/// The frame of the code that is running.
struct Scope<'m> {
    frame: &'m Frame,
    locals: usize,
    bound: Vec<Value>,
    references: Vec<Location>,
    /// The addresses that say whether the code has returned, and with what.
    has_returned: usize,
    result: usize,
}

/// An `if` whose first arm is running.
struct Fork {
    condition: Truth,
    /// Where the other arm runs.
    otherwise: Option<Cube>,
    mark: Mark,
}

/// A point to which memory can be put back.
#[derive(Clone, Copy)]
struct Mark {
    trail: usize,
    memory: usize,
}

/// What an arm has done, once memory has been put back.
struct Arm {
    context: Option<Cube>,
    writes: Vec<(usize, Value)>,
}

pub struct Execution {
    pub values: Values,
    /// For each cell, where some code reads it.
    pub reads: Vec<Union>,
    model: Rc<Model>,
    /// The state, then the frames. A scalar's value stands at the address of its first bit.
    memory: Vec<Value>,
    /// Each address that was written, with what it held before.
    trail: Vec<(usize, Value)>,
    /// Holds wherever a firing gets this far. There is none where no firing does.
    context: Option<Cube>,
    /// The offset and the type of each scalar of a type, outside multisets.
    scalars: FxHashMap<TypeId, Rc<[(u32, TypeId)]>>,
    depth: u32,
    deadline: u64,
}

impl Execution {
    pub fn new(model: Rc<Model>) -> Self {
        let mut values = Values::new(model.clone());
        let cells = values.cells.clone();
        let mut memory = vec![Value::UNDEFINED; model.state.bits() as usize];
        let mut reads = vec![Union::default(); cells.all().len()];
        for (index, cell) in cells.all().iter().enumerate() {
            if cell.in_multiset {
                reads[index].add(Cube::default());
            } else {
                memory[cell.offset as usize] = values.add(Node::Cell { cell: index as u32, shift: 0 });
            }
        }
        let scalars = FxHashMap::default();
        Self { values, reads, model, memory, trail: Vec::new(), context: None, scalars, depth: 0, deadline: 0 }
    }

    /// Notes what an instance reads, and gives its effect unless it never fires.
    pub fn rule(&mut self, rule: &Rule, arguments: &[i64]) -> Option<Effect> {
        let outcome = self.attempt(|this| {
            for conjunct in &rule.guard {
                let mut scope = this.enter(&rule.frame, arguments);
                let holds = this.truth(&mut scope, conjunct)?;
                this.require(holds);
            }
            let mut scope = this.enter(&rule.frame, arguments);
            this.run(&mut scope, &rule.body)
        });
        let cells = self.values.cells.clone();
        let Ok(Arm { context, writes }) = outcome else {
            // Whatever it may write is then always live, so the new values do not matter.
            let footprint = Footprint::of_rule(&self.model, &cells, rule, arguments);
            self.read_everywhere(&footprint);
            let unknown = self.values.unknown();
            let writes = footprint.writes.ones().map(|cell| (cell as u32, unknown)).collect();
            return Some(Effect { condition: Cube::default(), writes });
        };
        let writes = writes.into_iter().map(|(address, value)| (cells.at(address as u32) as u32, value)).collect();
        Some(Effect { condition: context?, writes })
    }

    /// Notes what a query reads.
    pub fn query(&mut self, frame: &Frame, expr: &Expr) {
        let outcome = self.attempt(|this| {
            let mut scope = this.enter(frame, &[]);
            this.read_value(&mut scope, expr).map(drop)
        });
        if outcome.is_err() {
            self.read_everywhere(&Footprint::of_expr(&self.model, &self.values.cells, frame, &[], expr));
        }
    }

    /// Runs code in any state, and puts memory back.
    fn attempt(&mut self, code: impl FnOnce(&mut Self) -> Run<()>) -> Run<Arm> {
        self.context = Some(Cube::default());
        self.depth = 0;
        self.deadline = self.values.work + MOST_WORK;
        let mark = self.mark();
        let outcome = code(self);
        let arm = self.take_back(mark);
        outcome.map(|()| arm)
    }

    fn read_everywhere(&mut self, footprint: &Footprint) {
        self.values.work += 8 * u64::from(footprint.references);
        for cell in footprint.reads.ones().chain(footprint.writes.ones()) {
            self.values.work += 8;
            self.reads[cell].add(Cube::default());
        }
    }

    fn enter<'m>(&mut self, frame: &'m Frame, arguments: &[i64]) -> Scope<'m> {
        let locals = self.allocate(frame.locals.bits());
        for variable in frame.locals.all() {
            self.undefine(&Location::at(locals + variable.offset as usize), variable.ty);
        }
        let has_returned = self.allocate(1);
        self.memory[has_returned] = Value::FALSE;
        let bound = (0..frame.bound.len()).map(|index| self.values.constant(arguments.get(index).copied())).collect();
        let references = vec![Location::InMultiset; frame.references.len()];
        Scope { frame, locals, bound, references, has_returned, result: self.allocate(1) }
    }

    /// Goes one level deeper into the code.
    fn nested<T>(&mut self, code: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        self.values.work += 3;
        if self.depth == MOST_DEPTH || self.values.work > self.deadline {
            return Err(TooHard);
        }
        self.depth += 1;
        let outcome = code(self);
        self.depth -= 1;
        outcome
    }

    /// Notes that what happens from here on may depend on this value.
    fn read(&mut self, value: Value) {
        self.read_if(value, &|_, _, _| true);
    }

    /// The same for those of its cells that matter, given their shift.
    fn read_if(&mut self, value: Value, matters: &dyn Fn(&Values, u32, i64) -> bool) {
        let Some(context) = &self.context else { return };
        self.values.each_leaf(value, context, &mut |values, leaf, context| {
            let Node::Cell { cell, shift } = leaf else { return };
            let reads = &mut self.reads[cell as usize];
            if !reads.holds_everywhere() && matters(values, cell, shift) {
                values.work += 4 + reads.cubes().len() as u64;
                let is_crowded = reads.cubes().len() >= MOST_READS;
                reads.add(context.on_cells(|other| other != cell && !is_crowded));
            }
        });
    }

    /// Goes on only where the condition holds.
    fn require(&mut self, condition: Truth) {
        self.context = self.given(condition);
    }

    fn given(&mut self, condition: Truth) -> Option<Cube> {
        self.values.given(self.context.as_ref()?, condition)
    }

    fn choose(&mut self, condition: Truth, then: Value, otherwise: Value) -> Value {
        let chosen = self.values.choose(condition, then, otherwise);
        if self.values.leaves(chosen) <= MOST_LEAVES {
            return chosen;
        }
        self.read(chosen);
        self.values.unknown()
    }

    fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), memory: self.memory.len() }
    }

    /// Puts memory back, and gives what had changed in it.
    fn take_back(&mut self, mark: Mark) -> Arm {
        self.memory.truncate(mark.memory);
        let mut trail = self.trail.split_off(mark.trail);
        trail.retain(|&(address, _)| address < mark.memory);
        self.values.work += 4 + 4 * trail.len() as u64;
        let mut writes: Vec<_> = trail.iter().map(|&(address, _)| (address, self.memory[address])).collect();
        trail.into_iter().rev().for_each(|(address, before)| self.memory[address] = before);
        writes.retain(|&(address, value)| value != self.memory[address]);
        writes.arrange_by_key(|&(address, _)| address);
        writes.dedup();
        Arm { context: self.context.take(), writes }
    }

    /// Starts the arm that runs where the condition holds.
    fn fork(&mut self, condition: Truth) -> Fork {
        let otherwise = self.given(!condition);
        self.require(condition);
        Fork { condition, otherwise, mark: self.mark() }
    }

    /// Ends that arm, and starts the other.
    fn switch(&mut self, fork: &mut Fork) -> Arm {
        let first = self.take_back(fork.mark);
        self.context = fork.otherwise.take();
        first
    }

    /// Ends the other arm, and goes on after both. Gives the condition under which the first has run.
    fn merge(&mut self, fork: Fork, first: Arm) -> Truth {
        let second = self.take_back(fork.mark);
        let condition = match (&first.context, &second.context) {
            (Some(_), Some(_)) => fork.condition,
            (context, _) => Truth::Known(context.is_some()),
        };
        let left_by = |arm: &Arm, address: usize| {
            arm.writes.binary_search_by_key(&address, |&(address, _)| address).ok().map(|index| arm.writes[index].1)
        };
        self.context = join(first.context.clone(), second.context.clone());
        let only_second = second.writes.iter().filter(|&&(address, _)| left_by(&first, address).is_none());
        for &(address, _) in first.writes.iter().chain(only_second) {
            let [then, otherwise] = [&first, &second].map(|arm| left_by(arm, address).unwrap_or(self.memory[address]));
            let value = self.choose(condition, then, otherwise);
            self.write(address, value);
        }
        condition
    }

    /// Runs code where the condition holds. Gives its value there, and `otherwise` elsewhere.
    fn when(&mut self, condition: Truth, otherwise: Value, code: impl FnOnce(&mut Self) -> Run<Value>) -> Run<Value> {
        if let Truth::Known(holds) = condition {
            return if holds { code(self) } else { Ok(otherwise) };
        }
        let mut fork = self.fork(condition);
        let then = if self.context.is_some() { code(self)? } else { otherwise };
        let first = self.switch(&mut fork);
        let condition = self.merge(fork, first);
        Ok(self.choose(condition, then, otherwise))
    }

    /// Runs code any number of times. Whatever it changes counts as read, and becomes unknown.
    fn repeat(&mut self, mut code: impl FnMut(&mut Self) -> Run<()>) -> Run<()> {
        let mut changed = Vec::new();
        loop {
            let context = self.context.clone();
            let mark = self.mark();
            code(self)?;
            let Arm { writes, .. } = self.take_back(mark);
            self.context = context;
            let known = changed.len();
            for (address, value) in writes {
                self.read(value);
                self.read(self.memory[address]);
                changed.extend((!changed.contains(&address)).then_some(address));
            }
            // They are made new each time, so that no decision about one round is taken for one about another.
            for &address in &changed {
                let unknown = self.values.unknown();
                self.write(address, unknown);
            }
            if changed.len() == known {
                return Ok(());
            }
        }
    }
}
