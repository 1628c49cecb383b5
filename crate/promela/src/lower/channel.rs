//! Buffered channels: a length, and messages from the head onwards. Unused slots hold zeros.

use unweave_model::BinaryOp::{self, Add, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Subtract};
use unweave_model::{Expr, ExprKind, Field, Place, Quantifier, ScalarKind, Stmt, StmtKind, Type, Types, fold};

use super::Lowerer;
use crate::Outcome;
use crate::analysis::{ChannelId, ProcessId};
use crate::program::{self, Pattern, Receive, Side};

pub(super) const NO_CHANNEL: &str = "this channel variable holds no channel";

impl Lowerer<'_> {
    pub(super) fn allocate_queue(&mut self, id: ChannelId) -> Outcome<()> {
        let channel = &self.system.channels[id];
        if channel.ty.capacity == 0 {
            self.storage.queues.push(None);
            return Ok(());
        }
        let field = |(position, &ty)| Field {
            name: format!("f{position}"),
            ty: self.narrow_type(ty, &self.ranges.of_field(id, position)),
        };
        let fields: Vec<_> = channel.ty.fields.iter().enumerate().map(field).collect();
        let message =
            if let [only] = &fields[..] { only.ty } else { self.add_type(Type::Record(fields), channel.span)? };
        let length =
            Field { name: "length".into(), ty: self.add_scalar(0, channel.ty.capacity.into(), ScalarKind::Integer) };
        let queue = Field { name: "queue".into(), ty: self.array_type(channel.ty.capacity, message, channel.span)? };
        let ty = self.add_type(Type::Record(vec![length, queue]), channel.span)?;
        let place = self.add_variable(channel.name.clone(), ty, channel.span)?;
        self.storage.queues.push(Some(place));
        Ok(())
    }

    fn capacity(&self, channel: ChannelId) -> i64 {
        self.system.channels[channel].ty.capacity.into()
    }

    fn part(&self, channel: ChannelId, field: u32) -> Place {
        self.field(self.storage.queues[channel].clone().expect("a rendezvous has no parts"), field)
    }

    fn slot(&self, channel: ChannelId, position: Expr) -> Place {
        self.element(self.part(channel, 1), position)
    }

    fn message_field(&self, channel: ChannelId, position: Expr, field: usize) -> Place {
        let slot = self.slot(channel, position);
        if self.system.channels[channel].ty.fields.len() == 1 { slot } else { self.field(slot, field as u32) }
    }

    fn offset(&self, operator: BinaryOp, value: Expr) -> Expr {
        fold::binary(operator, value, self.number(1))
    }

    pub(super) fn length(&self, channel: ChannelId) -> Expr {
        if self.capacity(channel) == 0 { self.number(0) } else { self.part(channel, 0).into() }
    }

    pub(super) fn is_full(&self, channel: ChannelId) -> Expr {
        fold::binary(GreaterOrEqual, self.length(channel), self.number(self.capacity(channel).max(1)))
    }

    /// The condition that an expression means this channel.
    pub(super) fn denotes(&mut self, process: Option<ProcessId>, expr: &program::Expr, channel: ChannelId) -> Expr {
        fold::binary(Equal, self.value(process, expr), self.number(channel as i64 + 1))
    }

    /// The condition that an expression means no channel at all.
    pub(super) fn denotes_none(&mut self, process: Option<ProcessId>, expr: &program::Expr) -> Expr {
        let count = self.system.channels.len() as i64;
        let (low, high) = self.ranges.of(process, expr).bounds().unwrap_or_default();
        let tests = [(low < 1, Less, 1), (high > count, Greater, count)].into_iter().filter(|test| test.0);
        let tests: Vec<_> = tests
            .map(|(_, operator, bound)| fold::binary(operator, self.value(process, expr), self.number(bound)))
            .collect();
        self.any(tests)
    }

    /// Something about whichever channel an expression means.
    pub(super) fn of_channel(
        &mut self,
        process: Option<ProcessId>,
        expr: &program::Expr,
        each: &mut dyn FnMut(&mut Self, ChannelId) -> Expr,
    ) -> Expr {
        let candidates = self.ranges.channels(process, expr).into_iter();
        let mut arms: Vec<_> =
            candidates.map(|channel| (self.denotes(process, expr, channel), each(self, channel))).collect();
        let zero = fold::constant(0, arms.first().map_or(Types::INTEGER, |(_, value)| value.ty), self.span);
        arms.push((self.denotes_none(process, expr), self.failing(NO_CHANNEL, zero.ty)));
        self.select(arms, zero)
    }

    /// The conditions that the message at a position exists and matches.
    fn matches(
        &mut self,
        process: Option<ProcessId>,
        channel: ChannelId,
        patterns: &[Pattern],
        position: Expr,
    ) -> Vec<Expr> {
        let mut tests = vec![fold::binary(Greater, self.length(channel), position.clone())];
        for (field, pattern) in patterns.iter().enumerate().take(self.system.channels[channel].ty.fields.len()) {
            if let Pattern::Match(wanted) = pattern {
                let possible =
                    wanted.as_constant().is_none_or(|value| self.ranges.of_field(channel, field).contains(value));
                let test = fold::binary(
                    Equal,
                    self.message_field(channel, position.clone(), field).into(),
                    self.value(process, wanted),
                );
                tests.push(if possible { test } else { fold::truth(false, self.span) });
            }
        }
        tests
    }

    pub(super) fn can_receive(
        &mut self,
        process: Option<ProcessId>,
        channel: ChannelId,
        receive: &Receive,
    ) -> Vec<Expr> {
        if self.capacity(channel) == 0 {
            return vec![fold::truth(false, self.span)];
        } else if !receive.random {
            return self.matches(process, channel, &receive.patterns, self.number(0));
        }
        let (counter, position) = self.counter(0, self.capacity(channel) - 1, 1);
        let tests = self.matches(process, channel, &receive.patterns, position);
        vec![Expr::boolean(ExprKind::Quantified(Quantifier::Exists, counter.into(), self.all(tests).into()), self.span)]
    }

    /// The first position that passes a test, or else the channel's length.
    fn find(&mut self, channel: ChannelId, test: impl FnOnce(&mut Self, Expr) -> Expr, out: &mut Vec<Stmt>) -> Expr {
        let found = self.add_local("position", self.capacity(channel));
        out.push(self.store(found.clone(), self.length(channel)));
        let (counter, position) = self.counter(self.capacity(channel) - 1, 0, -1);
        let passes = test(self, position.clone());
        let note = self.store(found.clone(), position);
        let body = self.when(passes, vec![note]);
        out.push(self.statement(StmtKind::For(counter, body)));
        found.into()
    }

    /// PositionChanges the messages after a position one slot towards the head if `operator` adds, or else away from it.
    fn shift(&mut self, channel: ChannelId, after: &Expr, operator: BinaryOp) -> Option<Stmt> {
        let last = self.capacity(channel) - 1;
        let (counter, target) = if operator == Add { self.counter(0, last - 1, 1) } else { self.counter(last, 1, -1) };
        let moves = match after.as_constant() {
            Some(0) => fold::truth(true, self.span),
            _ => fold::binary(if operator == Add { LessOrEqual } else { Less }, after.clone(), target.clone()),
        };
        let source = self.slot(channel, self.offset(operator, target.clone()));
        let target = self.slot(channel, target);
        let is_scalar = self.model.types.as_scalar(source.ty).is_some();
        let copy = self.statement(if is_scalar {
            StmtKind::Assign(target, source.into())
        } else {
            StmtKind::Copy { target, source }
        });
        let body = self.when(moves, vec![copy]);
        (last > 0).then(|| self.statement(StmtKind::For(counter, body)))
    }

    /// The values of a message, as its fields hold them.
    pub(super) fn message(&mut self, process: ProcessId, channel: ChannelId, values: &[program::Expr]) -> Vec<Expr> {
        let fields = values.iter().zip(&self.system.channels[channel].ty.fields);
        fields
            .map(|(value, &ty)| {
                let value = self.value(Some(process), value);
                self.wrap(value, ty)
            })
            .collect()
    }

    pub(super) fn send(
        &mut self,
        process: ProcessId,
        channel: ChannelId,
        values: &[program::Expr],
        sorted: bool,
    ) -> Vec<Stmt> {
        let mut message = self.message(process, channel, values);
        let mut out = Vec::new();
        out.extend(self.event(Side::Sending, channel, &message));
        let mut position = if self.capacity(channel) == 1 { self.number(0) } else { self.length(channel) };
        if sorted {
            message = message.into_iter().map(|value| self.evaluate_now(value, &mut out)).collect();
            let precedes = |this: &mut Self, position: Expr| {
                let compare = |operator, field: usize| {
                    fold::binary(
                        operator,
                        message[field].clone(),
                        this.message_field(channel, position.clone(), field).into(),
                    )
                };
                let arms = (0..message.len()).map(|field| (compare(NotEqual, field), compare(Less, field))).collect();
                let exists = fold::binary(Greater, this.length(channel), position);
                let less = this.select(arms, fold::truth(false, this.span));
                this.all([exists, less])
            };
            position = self.find(channel, precedes, &mut out);
            out.extend(self.shift(channel, &position, Subtract));
        }
        for (field, value) in message.into_iter().enumerate() {
            out.push(self.store(self.message_field(channel, position.clone(), field), value));
        }
        out.push(self.statement(StmtKind::Assign(self.part(channel, 0), self.offset(Add, self.length(channel)))));
        out
    }

    pub(super) fn receive(&mut self, process: ProcessId, channel: ChannelId, receive: &Receive) -> Vec<Stmt> {
        let mut position = self.number(0);
        let mut out = Vec::new();
        if receive.random {
            let matches = |this: &mut Self, position| {
                let tests = this.matches(Some(process), channel, &receive.patterns, position);
                this.all(tests)
            };
            position = self.find(channel, matches, &mut out);
        }
        if !receive.copies {
            let fields = 0..receive.patterns.len();
            let message: Vec<_> =
                fields.map(|field| self.message_field(channel, position.clone(), field).into()).collect();
            out.extend(self.event(Side::Receiving, channel, &message));
        }
        for (field, pattern) in receive.patterns.iter().enumerate() {
            if let Pattern::Store(target) = pattern {
                out.extend(self.assign(process, target, self.message_field(channel, position.clone(), field).into()));
            }
        }
        if !receive.copies {
            out.extend(self.shift(channel, &position, Add));
            out.extend(self.zero(self.slot(channel, self.number(self.capacity(channel) - 1))));
            out.push(
                self.statement(StmtKind::Assign(self.part(channel, 0), self.offset(Subtract, self.length(channel)))),
            );
        }
        out
    }
}
