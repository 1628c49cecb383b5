//! Frames, and calls both inlined and real.
//!
//! A real call passes the top of the stack, the weight of the calls in progress and each argument's position in the
//! scratch memory, or its code if the parameter is only ever given values. It returns its result's code, or a negative outcome.

use unweave_model::{BinaryOp, Call, Operand, Procedure, ProcedureId, Stmt, TypeId, limits};

use super::expression::Join;
use super::storage::{Address, Storage};
use super::value::Value;
use super::{Emitter, FAULTED, Helper, Scope};
use crate::assembler::Local;

/// Wider variables lie on the stack.
const BITS_IN_LOCALS: u32 = 64 * 4;

/// Where a return statement goes.
pub(super) struct Exit {
    join: Join,
    result: Option<TypeId>,
}

impl<'m> Emitter<'_, 'm> {
    /// Gives the frame's variables storage that is all zeros.
    pub(super) fn create_locals(&mut self, need_addresses: bool) {
        self.scope.locals.clear();
        for variable in self.scope.frame.expect("variables lie in frames").locals.all() {
            let width = self.types.bits(variable.ty);
            let at = if need_addresses || width > BITS_IN_LOCALS {
                let at = self.take_stack(width.div_ceil(64));
                self.zero(at, width.next_multiple_of(64));
                at
            } else {
                self.zeroed_locals(width)
            };
            self.scope.locals.push(at);
        }
    }

    /// New locals for a value of this width.
    pub(super) fn zeroed_locals(&mut self, width: u32) -> Address {
        let at = Address::in_locals(Local(self.asm.locals_in_use()));
        for _ in 0..width.div_ceil(64) {
            self.asm.op().i64_const(0);
            self.asm.keep();
        }
        at
    }

    fn take_stack(&mut self, words: u32) -> Address {
        let next = self.top.plus(words * 64);
        std::mem::replace(&mut self.top, next)
    }

    /// Emits the body of a rule or procedure in the current scope, and gives its result.
    pub(super) fn routine(&mut self, body: &'m [Stmt], result: Option<TypeId>, calls_out: bool) -> Value {
        let top = self.top;
        let join = self.open_join(result.map_or(0, |ty| self.types.scalar(ty).bias()));
        self.scope.exit = Some(Exit { join, result });
        self.create_locals(calls_out);
        self.statements(body);
        match result {
            Some(_) => _ = self.fail(),
            None => self.exit_with(Value::Undefined),
        }
        self.top = top;
        let exit = self.scope.exit.take().expect("it was set above");
        self.close_join(exit.join)
    }

    pub(super) fn exit_with(&mut self, value: Value) {
        let mut exit = self.scope.exit.take().expect("only bodies return");
        let value = exit.result.map_or(Value::Undefined, |ty| self.require_type(value, ty));
        self.arrive(&mut exit.join, value);
        self.scope.exit = Some(exit);
    }

    /// Where an operand lies, as one of type `ty`.
    pub(super) fn operand(&mut self, operand: &'m Operand, ty: TypeId) -> Address {
        match operand {
            Operand::Place(place) => self.address(place),
            Operand::Value(expr) => {
                let value = self.value(expr);
                Address::passed(self.require_type(value, ty), ty)
            }
        }
    }

    pub(super) fn call(&mut self, call: &'m Call) -> Value {
        let procedure = &self.plan.model.procedures[call.procedure.index()];
        let callee = self.plan.callee(call.procedure);
        let parameters = call.arguments.iter().zip(&procedure.frame.references);
        let arguments: Vec<_> = parameters.map(|(argument, parameter)| self.operand(argument, parameter.ty)).collect();
        let weight = self.weight.shifted(callee.weight.into());
        self.branch_if(BinaryOp::Greater, weight, Value::Known(limits::CALL_WEIGHT.into()), self.fault);
        if !self.asm.is_live() {
            return Value::Known(0);
        }
        let outer_weight = std::mem::replace(&mut self.weight, weight);
        let result = match callee.is_inlined {
            true => self.enter(procedure, &arguments, callee.calls_out),
            false => self.call_out(call.procedure, &arguments),
        };
        self.weight = outer_weight;
        result
    }

    fn enter(&mut self, procedure: &'m Procedure, arguments: &[Address], calls_out: bool) -> Value {
        let caller = std::mem::replace(&mut self.scope, Scope::new(Some(&procedure.frame)));
        self.scope.references[..arguments.len()].copy_from_slice(arguments);
        let result = self.routine(&procedure.body, procedure.result, calls_out);
        self.scope = caller;
        result
    }

    fn call_out(&mut self, id: ProcedureId, arguments: &[Address]) -> Value {
        let top = self.top;
        let mut inputs = Vec::new();
        for (argument, &by_value) in arguments.iter().zip(&self.plan.callers[id.index()].by_value) {
            inputs.push(match argument.storage {
                Storage::Passed(value, ty) if by_value => self.encode(value, self.types.scalar(ty)),
                Storage::Passed(value, ty) => {
                    let at = self.take_stack(1);
                    self.store(at, ty, value);
                    at.bit
                }
                Storage::Scratch if !by_value => argument.bit,
                _ => unreachable!("what is passed by reference has an address, and nothing else is"),
            });
        }
        [self.top.bit, self.weight].into_iter().chain(inputs).for_each(|input| self.push(input));
        self.top = top;
        let function = self.generator.helper(Helper::Procedure(id));
        self.asm.op().call(function);
        let outcome = self.asm.keep();
        self.asm.op().local_get(outcome.0).i64_const(FAULTED).i64_eq();
        self.asm.jump_if(self.fault);
        if self.plan.blocks.calls_may_leave {
            self.asm.op().local_get(outcome.0).i64_const(0).i64_lt_s();
            self.asm.jump_if(self.abandon);
        }
        let result = self.plan.model.procedures[id.index()].result;
        result.map_or(Value::Undefined, |ty| Value::coded(outcome, self.types.scalar(ty)))
    }

    /// A helper's parameter that is a position in the scratch memory.
    pub(super) fn position_parameter(&self, index: u32) -> Address {
        let positions = (0, i64::from(self.plan.layout.words) * 64);
        Address { storage: Storage::Scratch, bit: Value::plain(Local(index), positions) }
    }

    /// The function for a procedure that is not inlined.
    pub(super) fn procedure(&mut self, id: ProcedureId) {
        let procedure = &self.plan.model.procedures[id.index()];
        let callers = &self.plan.callers[id.index()];
        self.top = match self.plan.callee(id).is_recursive {
            true => self.position_parameter(0),
            false => Address::in_scratch(self.plan.layout.stack + self.plan.stack.below[id.index()]),
        };
        self.weight = Value::plain(Local(1), (0, callers.heaviest.into()));
        let parameters = (2..).zip(&procedure.frame.references).zip(&callers.by_value);
        let arguments = parameters.map(|((index, parameter), by_value)| match self.types.as_scalar(parameter.ty) {
            Some(scalar) if *by_value => Address::passed(Value::coded(Local(index), scalar), parameter.ty),
            _ => self.position_parameter(index),
        });
        let arguments: Vec<_> = arguments.collect();
        let result = self.enter(procedure, &arguments, self.plan.callee(id).calls_out);
        self.push_code(result, procedure.result.map_or(0, |ty| self.types.scalar(ty).bias()));
        self.asm.leave();
    }
}
