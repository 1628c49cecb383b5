//! Emits the code of one function.

mod arithmetic;
mod call;
mod condition;
mod expression;
mod multiset;
mod rule;
mod state;
mod statement;
mod storage;
mod switch;
mod value;

use std::collections::BTreeMap;

use unweave_model::visit::Node;
use unweave_model::{Expr, Frame, ProcedureId, Query, TypeId, Types};
use wasm_encoder::{MemArg, MemArgTarget};

use crate::assembler::{Assembler, Label, Local};
use crate::module::{Module, ModuleBuilder, Signature};
use crate::plan::Plan;
use crate::scratch::status;
use storage::Address;
use value::Value;

/// What functions that are not entries return in place of a result.
const FAULTED: i64 = -1;
const ABANDONED: i64 = -2;
const NO_ROOM: i64 = -3;

/// A function that is generated once, when first needed, and called from many places.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Helper {
    Procedure(ProcedureId),
    /// Brings a value of this type into normal form. It lies at this bit, or else at the one in the parameter.
    Normalise(TypeId, Option<i64>),
    /// Takes the work state as an instance's successor, and restores it.
    Deliver,
    /// Restores the work state.
    Restore,
}

/// A module under construction.
pub struct Generator<'m> {
    plan: &'m Plan<'m>,
    /// The address of the scratch memory.
    base: u32,
    module: ModuleBuilder,
    helpers: BTreeMap<Helper, u32>,
    pending: Vec<(Helper, u32)>,
}

impl<'m> Generator<'m> {
    pub fn new(plan: &'m Plan<'m>, base: u32) -> Self {
        Self { plan, base, module: ModuleBuilder::default(), helpers: BTreeMap::new(), pending: Vec::new() }
    }

    /// Adds an entry whose code `emit` writes, and which returns [`status::DONE`] unless that leaves earlier.
    pub fn entry(&mut self, emit: impl FnOnce(&mut Emitter<'_, 'm>)) -> u32 {
        let index = self.module.declare(Signature::Entry);
        let mut emitter = Emitter::new(self, 3);
        emit(&mut emitter);
        emitter.finish_with(status::DONE);
        for (label, status) in [(emitter.abandon, status::NO_ROOM), (emitter.fault, status::FAULT)] {
            emitter.asm.close(label);
            emitter.finish_with(status);
        }
        let code = emitter.asm;
        self.module.define(index, code);
        index
    }

    pub fn finish(mut self, exported: &[u32]) -> Module {
        while let Some((helper, index)) = self.pending.pop() {
            let parameters = self.parameters(helper);
            let mut emitter = Emitter::new(&mut self, parameters);
            match helper {
                Helper::Procedure(procedure) => emitter.procedure(procedure),
                Helper::Normalise(ty, bit) => emitter.normaliser(ty, bit),
                Helper::Deliver => emitter.deliverer(),
                Helper::Restore => emitter.restore_work(),
            }
            emitter.give(0);
            for (label, outcome) in [(emitter.abandon, ABANDONED), (emitter.fault, FAULTED)] {
                emitter.asm.close(label);
                emitter.give(outcome);
            }
            let code = emitter.asm;
            self.module.define(index, code);
        }
        self.module.finish(exported)
    }

    fn parameters(&self, helper: Helper) -> u32 {
        match helper {
            Helper::Procedure(procedure) => 2 + self.plan.model.procedures[procedure.index()].parameters,
            Helper::Normalise(..) | Helper::Deliver => 1,
            Helper::Restore => 0,
        }
    }

    fn helper(&mut self, helper: Helper) -> u32 {
        let signature = Signature::Inner(self.parameters(helper));
        *self.helpers.entry(helper).or_insert_with(|| {
            let index = self.module.declare(signature);
            self.pending.push((helper, index));
            index
        })
    }
}

/// What is known of the names in the frame whose code is being emitted.
struct Scope<'m> {
    frame: Option<&'m Frame>,
    locals: Vec<Address>,
    bound: Vec<Value>,
    references: Vec<Address>,
    exit: Option<call::Exit>,
}

impl<'m> Scope<'m> {
    fn new(frame: Option<&'m Frame>) -> Self {
        let (bound, references) = frame.map_or((0, 0), |frame| (frame.bound.len(), frame.references.len()));
        let bound = vec![Value::Known(0); bound];
        let references = vec![Address::in_scratch(0); references];
        Self { frame, locals: Vec::new(), bound, references, exit: None }
    }
}

/// A function under construction.
pub struct Emitter<'g, 'm> {
    generator: &'g mut Generator<'m>,
    plan: &'m Plan<'m>,
    types: &'m Types,
    pub asm: Assembler,
    /// Where the state lies.
    state: Address,
    scope: Scope<'m>,
    /// The first free word of the stack.
    top: Address,
    /// The weight of the calls in progress.
    weight: Value,
    fault: Label,
    /// Where a failed assumption goes. In an entry, where rules set their own, running out of room goes here.
    abandon: Label,
}

impl<'g, 'm> Emitter<'g, 'm> {
    fn new(generator: &'g mut Generator<'m>, parameters: u32) -> Self {
        let plan = generator.plan;
        let mut asm = Assembler::new(parameters);
        let fault = asm.block();
        let abandon = asm.block();
        let state = Address::in_scratch(plan.layout.work);
        let top = Address::in_scratch(plan.layout.stack);
        let types = &plan.model.types;
        let scope = Scope::new(None);
        let weight = Value::Known(0);
        Self { generator, plan, types, asm, state, scope, top, weight, fault, abandon }
    }

    /// Leaves an entry.
    pub fn finish_with(&mut self, status: u32) {
        self.asm.op().i32_const(status as i32);
        self.asm.leave();
    }

    /// Leaves a helper.
    fn give(&mut self, outcome: i64) {
        self.asm.op().i64_const(outcome);
        self.asm.leave();
    }

    /// Loads the state that an entry was given, if states lie in locals.
    pub fn load_state(&mut self) {
        if self.plan.state_in_locals {
            self.state = Address::in_locals(Local(self.asm.locals_in_use()));
            for word in 0..self.plan.model.words() as u32 {
                self.asm.op().local_get(0).i64_load(word_at(word));
                self.asm.keep();
            }
        }
    }

    /// Jumps to `label` if the query has the truth value `when`.
    pub fn branch_on_query(&mut self, query: &'m Query, when: bool, label: Label) {
        self.scope = Scope::new(Some(&query.frame));
        self.branch_afresh(&query.value, when, label);
    }

    /// Branches on a condition that starts with fresh locals.
    fn branch_afresh(&mut self, condition: &'m Expr, when: bool, label: Label) {
        let mut uses_locals = false;
        Node::Expr(condition).walk(&mut |node| {
            uses_locals |= matches!(node, Node::Place(place) if matches!(place.root, unweave_model::Root::Local(_)));
        });
        self.scoped(|this| {
            if uses_locals {
                this.create_locals(this.plan.calls_out([Node::Expr(condition)].into_iter()));
            }
            this.branch(condition, when, label);
        });
    }

    /// Frees the locals and the stack that `emit` takes.
    fn scoped(&mut self, emit: impl FnOnce(&mut Self)) {
        let locals = self.asm.locals_in_use();
        let top = self.top;
        emit(self);
        self.asm.free_locals(locals);
        self.top = top;
    }

    /// A word of the scratch memory, for an access at address 0.
    fn scratch(&self, word: u32) -> MemArg {
        MemArg { offset: u64::from(self.generator.base) + u64::from(word) * 8, ..word_at(0) }
    }

    /// Sets a word of the scratch memory to 1.
    fn raise(&mut self, word: u32) {
        let flag = self.scratch(word);
        self.asm.op().i32_const(0).i64_const(1).i64_store(flag);
    }

    /// Notes that a cover is hit.
    pub fn hit(&mut self, cover: usize) {
        self.raise(self.plan.layout.covers + cover as u32);
    }
}

/// The word this far past an address.
pub fn word_at(word: u32) -> MemArg {
    MemArg { offset: u64::from(word) * 8, align: 3, target: MemArgTarget::Memory(0), ordering: None }
}
