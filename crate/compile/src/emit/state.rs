//! Copies and compares whole states in memory, two words at a time.

use wasm_encoder::MemArg;

use super::value::Value;
use super::{Emitter, word_at};
use crate::assembler::{Label, Local};

/// `memory.copy` is a call into the engine, which only a longer copy repays.
const COPIED_INLINE: u32 = 128;
/// The words that are compared between two branches.
const COMPARED_AT_ONCE: u32 = 128;

/// Where a state lies.
#[derive(Clone, Copy)]
pub(super) enum StateAt {
    /// At the address that an entry was given.
    Given,
    /// At the address in a local.
    Pointer(Local),
    /// From this word of the scratch memory on.
    Scratch(u32),
}

impl Emitter<'_, '_> {
    /// Copies the state that an entry was given to the scratch memory, unless states lie in locals.
    pub fn take_in_state(&mut self, also_as_parent: bool) {
        if self.plan.state_in_locals {
            return;
        }
        self.copy_state(StateAt::Scratch(self.plan.layout.work), StateAt::Given);
        if also_as_parent {
            self.copy_state(StateAt::Scratch(self.plan.layout.parent), StateAt::Given);
        }
    }

    pub(super) fn restore_work(&mut self) {
        self.copy_state(StateAt::Scratch(self.plan.layout.work), StateAt::Scratch(self.plan.layout.parent));
    }

    pub(super) fn copy_state(&mut self, to: StateAt, from: StateAt) {
        let words = self.plan.model.words() as u32;
        if words > COPIED_INLINE {
            for state in [to, from] {
                let offset = self.push_base(state, 0).offset;
                self.asm.op().i32_const(offset as i32).i32_add();
            }
            self.asm.op().i32_const(words as i32 * 8).memory_copy(0, 0);
            return;
        }
        for word in (0..words).step_by(2) {
            let target = self.push_base(to, word);
            let source = self.push_base(from, word);
            match word + 1 < words {
                true => self.asm.op().v128_load(source).v128_store(target),
                false => self.asm.op().i64_load(source).i64_store(target),
            };
        }
    }

    /// Pushes an address, and gives the access that reaches a word of the state from it.
    fn push_base(&mut self, state: StateAt, word: u32) -> MemArg {
        match state {
            StateAt::Given => _ = self.asm.op().local_get(0),
            StateAt::Pointer(local) => _ = self.asm.op().local_get(local.0).i32_wrap_i64(),
            StateAt::Scratch(first) => {
                self.asm.op().i32_const(0);
                return self.scratch(first + word);
            }
        }
        word_at(word)
    }

    /// Jumps to `label` if the work state differs from its parent.
    pub(super) fn branch_if_changed(&mut self, label: Label) {
        let words = self.plan.model.words() as u32;
        let rounds = words / COMPARED_AT_ONCE;
        self.count_to(rounds, &|this, round| this.compare_words(round, COMPARED_AT_ONCE, label));
        self.compare_words(Value::Known(rounds.into()), words % COMPARED_AT_ONCE, label);
    }

    /// An odd count takes in the word after each state, which is never changed from zero.
    fn compare_words(&mut self, round: Value, count: u32, differs: Label) {
        self.asm.op().v128_const(0);
        for word in (0..count).step_by(2) {
            for state in [self.plan.layout.work, self.plan.layout.parent] {
                let pair = self.scratch(state + word);
                self.push(round);
                self.asm.op().i32_wrap_i64().i32_const(COMPARED_AT_ONCE as i32 * 8).i32_mul().v128_load(pair);
            }
            self.asm.op().v128_xor().v128_or();
        }
        self.asm.op().v128_any_true();
        self.asm.jump_if(differs);
    }
}
