//! Runs a model's code on every state at once, giving circuits. It mirrors the interpreter, file for file.

mod expression;
mod machine;
mod statement;

use unweave_model::{Expr, Frame, Model, Rule};

use crate::circuit::{Bit, Circuit, Update};
pub(crate) use machine::{Exceptions, Insertion, TooHard, UNROLLINGS};
use machine::{Machine, Splitting};

/// What a condition comes to in every well-typed state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evaluation {
    /// Meaningless where it faults.
    pub holds: Bit,
    pub exceptions: Exceptions,
}

/// What a rule's body does in every well-typed state, whatever its guard.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    /// The bits that may change, with multisets in normal form. Meaningless where it faults or is abandoned.
    pub update: Update,
    pub abandons: Bit,
    pub exceptions: Exceptions,
    /// Where each statement of a selected cover is hit.
    pub covers: Vec<Bit>,
    /// For a branch, the conditions under which it is taken. It says nothing of other states.
    pub conditions: Vec<Bit>,
    /// For a branch, which way each condition went, constant ones too.
    pub decisions: Vec<bool>,
}

/// Turns one model's code into circuits.
pub(crate) struct Encoder<'a> {
    machine: Machine<'a>,
}

impl<'a> Encoder<'a> {
    /// An encoder that adds to `circuit`, which has the model's state as its inputs.
    pub fn new(model: &'a Model, circuit: &'a mut Circuit) -> Self {
        Self { machine: Machine::new(model, circuit) }
    }

    /// Follows recursion, and a `while` loop whose condition depends on the state, only this many times.
    pub fn unrolling(mut self, times: u32) -> Self {
        self.machine.unrolling = times;
        self
    }

    /// A condition in a frame whose first bound variables are `arguments`.
    pub fn condition(&mut self, frame: &'a Frame, arguments: &[i64], expr: &Expr) -> Result<Evaluation, TooHard> {
        self.machine.begin(frame, arguments);
        let holds = self.machine.truth(expr)?;
        Ok(Evaluation { holds, exceptions: self.machine.exceptions })
    }

    /// The body of a rule instance.
    pub fn body(&mut self, rule: &'a Rule, arguments: &[i64]) -> Result<Effect, TooHard> {
        self.branch(rule, arguments, Splitting::default())
    }

    /// What the body of a rule instance puts into multisets, in the states whose `known` bits have those values.
    pub fn insertions(
        &mut self,
        rule: &'a Rule,
        arguments: &[i64],
        known: &[(u32, Bit)],
    ) -> Result<(Vec<Insertion>, Exceptions), TooHard> {
        let machine = &mut self.machine;
        machine.begin(&rule.frame, arguments);
        known.iter().try_for_each(|&(offset, value)| machine.write(&[(Bit::TRUE, offset as usize)], &[value]))?;
        machine.run(&rule.body)?;
        Ok((std::mem::take(&mut machine.insertions), machine.exceptions))
    }

    /// The body once for each way through its first `if` and those inside it, `levels` deep; at most `most` ways.
    pub fn branches(
        &mut self,
        rule: &'a Rule,
        arguments: &[i64],
        levels: u32,
        most: usize,
    ) -> Result<Vec<Effect>, TooHard> {
        let mut branches = Vec::new();
        let mut decisions = Vec::new();
        while branches.len() < most {
            branches.push(self.branch(rule, arguments, Splitting { levels, decisions, ..Splitting::default() })?);
            decisions = std::mem::take(&mut self.machine.splitting.decisions);
            let Some(last_taken) = decisions.iter().rposition(|&taken| taken) else { return Ok(branches) };
            decisions.truncate(last_taken);
            decisions.push(false);
        }
        Err(TooHard)
    }

    fn branch(&mut self, rule: &'a Rule, arguments: &[i64], splitting: Splitting) -> Result<Effect, TooHard> {
        let machine = &mut self.machine;
        machine.begin(&rule.frame, arguments);
        machine.splitting = splitting;
        machine.run(&rule.body)?;
        let update = machine.finish()?;
        let conditions = machine.splitting.conditions.clone();
        let decisions = machine.splitting.all_decisions.clone();
        let covers = std::mem::take(&mut machine.covers);
        Ok(Effect { update, abandons: machine.abandons, exceptions: machine.exceptions, covers, conditions, decisions })
    }
}
