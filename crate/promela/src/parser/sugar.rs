//! Expands the statements that abbreviate others, as SPIN does: inlines, `for` and `select`.

use unweave_model::BinaryOp;

use super::statement::without_braces;
use super::{Entity, Parser};
use crate::Outcome;
use crate::program::{Action, Atomicity, Expr, ExprKind, IntegerType, Pattern, Receive, Reference, Shape, Stmt};
use crate::text::{self, Token};

impl Parser {
    /// The body of the inline that is called here. Its `return` assigns to `result`.
    pub(super) fn expand_inline(&mut self, result: Option<Reference>) -> Outcome<Stmt> {
        let name = self.token().clone();
        let Entity::Inline(inline) = self.resolve()? else { unreachable!("the caller looked it up") };
        if !self.at("(") {
            return Err(self.expected("`(`"));
        }
        let parameters = inline.parameters.as_deref().unwrap_or_default();
        let (arguments, taken) = text::arguments(&self.tokens[self.position..], &name, &inline)?;
        let mut body = Vec::<Token>::new();
        let room = unweave_model::limits::EXPANSION.saturating_sub(self.expansion);
        for token in inline.body.iter().take_while(|_| room > 0) {
            let is_field = body.last().is_some_and(|last| last.is("."));
            match parameters.iter().position(|parameter| *parameter == token.text && !is_field) {
                Some(position) if body.len() <= room => {
                    body.extend(arguments[position].iter().enumerate().map(|(at, part)| Token {
                        span: token.span,
                        starts_line: at == 0 && token.starts_line,
                        spaced: if at == 0 { token.spaced } else { part.spaced },
                        ..part.clone()
                    }))
                }
                _ => body.push(token.clone()),
            }
        }
        self.position += taken;
        self.charge(body.len() + 1, name.span)?;
        self.inlines.push(result);
        let block = self.reading(body, |this| this.block(Atomicity::None));
        self.inlines.pop();
        block
    }

    fn range(&mut self) -> Outcome<(Expr, Expr)> {
        self.expect(":")?;
        let low = self.expression()?;
        self.expect("..")?;
        Ok((low, self.expression()?))
    }

    pub(super) fn for_loop(&mut self) -> Outcome<Stmt> {
        let start = self.position;
        if self.in_event_trace {
            return Err(self.expected("a send or a receive"));
        }
        self.advance();
        let (counter, (first, last), opening) = self.between("(", ")", |this| {
            let at = this.position;
            let variable = this.selection()?;
            if !this.eat("in") {
                return Ok((this.scalar(variable, at)?, this.range()?, Vec::new()));
            }
            let collection_at = this.position;
            let collection = this.selection()?;
            let span = this.since(at);
            let zero = Expr::constant(0, span);
            if let Shape::Array(length, _) = *this.shape_of(&collection) {
                return Ok((
                    this.scalar(variable, at)?,
                    (zero, Expr::constant(i64::from(length) - 1, span)),
                    Vec::new(),
                ));
            }
            // Each message is taken from the head of the channel and put back at its tail.
            let channel = this.as_channel(Expr::new(ExprKind::Read(this.scalar(collection, collection_at)?), span))?;
            let fields = this.scalars(variable, span)?;
            let values = fields.iter().map(|field| Expr::new(ExprKind::Read(field.clone()), span)).collect();
            let patterns = fields.into_iter().map(Pattern::Store).collect();
            let receive = Action::Receive(Receive { channel: channel.clone(), patterns, random: false, copies: false });
            let length = Expr::new(ExprKind::Length(channel.clone()), span);
            let last = Expr::binary(BinaryOp::Subtract, length, Expr::constant(1, span));
            let counter = this.temporary("(loop counter)", IntegerType::BYTE, span);
            Ok((counter, (zero, last), vec![receive, Action::Send { channel, values, sorted: false }]))
        })?;
        let [setup, test, increment] = self.counting(counter, first, (BinaryOp::LessOrEqual, last), start);
        let leave = vec![self.step(Action::Else, start), Stmt::Break(self.skip_step(start))];
        let mut round = vec![test];
        round.extend(opening.into_iter().map(|action| self.step(action, start)));
        round.extend([without_braces(self.looping(true, |this| this.block(Atomicity::None))?), increment]);
        Ok(Stmt::Sequence(vec![setup, Stmt::Choice { repeats: true, options: vec![round, leave] }]))
    }

    /// The steps that set a counter, test it against a bound and raise it.
    fn counting(
        &mut self,
        counter: Reference,
        first: Expr,
        (test, bound): (BinaryOp, Expr),
        start: usize,
    ) -> [Stmt; 3] {
        let read = Expr::new(ExprKind::Read(counter.clone()), self.since(start));
        let next = Expr::binary(BinaryOp::Add, read.clone(), Expr::constant(1, read.span));
        let test = Action::Condition(Expr::binary(test, read, bound));
        [Action::Assign(counter.clone(), first), test, Action::Assign(counter, next)]
            .map(|action| self.step(action, start))
    }

    pub(super) fn select(&mut self) -> Outcome<Stmt> {
        let start = self.position;
        if self.in_event_trace {
            return Err(self.expected("a send or a receive"));
        }
        self.advance();
        let (target, (low, high)) = self.between("(", ")", |this| Ok((this.reference()?, this.range()?)))?;
        // SPIN chooses in one step only between plain numbers that lie close together. Otherwise it counts upwards,
        // which others can see if the variable is global.
        let is_plain = self.position - start == 8;
        let is_unseen = self.program.leaves[target.leaf].owner.is_some() && !self.program.needs_exact_steps;
        let most = if is_unseen { 256 } else { 33 * i64::from(is_plain) };
        if let Some((first, last)) = low.as_constant().zip(high.as_constant())
            && (0..most).contains(&(last - first))
        {
            self.charge((last - first) as usize * 8, low.span)?;
            let option = |value| {
                let step = self.step(Action::Assign(target.clone(), Expr::constant(value, low.span)), start);
                self.steps.last_mut().into_iter().for_each(|step| step.text += &format!(" = {value}"));
                vec![step]
            };
            return Ok(Stmt::Choice { repeats: false, options: (first..=last).map(option).collect() });
        }
        let [setup, test, increment] = self.counting(target, low, (BinaryOp::Less, high), start);
        let options = vec![vec![test, increment], vec![Stmt::Break(self.skip_step(start))]];
        Ok(Stmt::Sequence(vec![setup, Stmt::Choice { repeats: true, options }]))
    }
}
