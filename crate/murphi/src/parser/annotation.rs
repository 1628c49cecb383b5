//! Parses `--@` comments: hints for rules and channels, and temporal properties with their operators.

use unweave_model::source::{self, Diagnostic, Severity};

use super::expression::{Level, starts_operand};
use super::{Parsed, Parser};
use crate::lexer::{self, Kind, Token};
use crate::syntax::{Claim, Expr, ExprKind, Hint, Item, ItemKind, Modality, Paths};

const WORDS: [&str; 6] = ["priority", "strengthen", "reversible", "fair", "ltl", "ctl"];
/// A near miss of one of these, such as `--@note`, is more likely an ordinary comment.
const CHART_WORDS: &str = "node, channel";

enum Annotation<'a> {
    Hint(Hint<'a>),
    Item(ItemKind<'a>),
}

impl<'a> Parser<'a> {
    /// Takes the comments up to the next token. Gives the hints for the item that it starts.
    pub(super) fn annotations(&mut self, temporal: &mut Vec<Item<'a>>) -> Vec<Hint<'a>> {
        let mut hints = Vec::new();
        let next = self.token();
        let due = |comment: &mut Token| comment.span.start < next.span.start || next.kind == Kind::EndOfText;
        while let Some(comment) = self.annotations.pop_front_if(due) {
            let mut inner = Parser::new(lexer::tokens(&comment.text[3..], comment.span.start + 3));
            std::mem::swap(&mut inner.claimed, &mut self.claimed);
            let annotation = inner.entirely(Parser::annotation);
            self.claimed = inner.claimed;
            let before_rule = matches!(next.kind, Kind::Rule | Kind::Ruleset | Kind::Alias | Kind::Choose)
                && (self.position == 0 || self.previous().span.end <= comment.span.start);
            match annotation {
                Ok(Annotation::Item(kind)) => temporal.push(Item { kind, hints: Vec::new(), span: comment.span }),
                Ok(Annotation::Hint(hint)) if before_rule => hints.push(hint),
                Ok(_) => self.report(Diagnostic::error("this hint must stand right before a rule", comment.span)),
                Err(error) => self.report(*error),
            }
        }
        hints
    }

    fn annotation(&mut self) -> Parsed<Annotation<'a>> {
        let word = self.advance();
        Ok(Annotation::Hint(match &*word.text.to_lowercase() {
            "priority" => Hint::Priority(self.expression()?),
            "strengthen" => Hint::Strengthen(self.expression()?),
            "reversible" => Hint::Reversible,
            "fair" => Hint::Fair,
            "node" => match self.string() {
                Some(name) => Hint::NamedNode(name, self.previous().span),
                None => Hint::Node(self.expression()?),
            },
            "channel" => {
                let name = self.expect(Kind::Name, "the name of a variable or field")?;
                let has_length = self.token().text.eq_ignore_ascii_case("length") && self.eat(Kind::Name);
                let length = has_length.then(|| self.expect(Kind::Name, "the name of a counter")).transpose()?;
                return Ok(Annotation::Item(ItemKind::Channel { name, length }));
            }
            logic @ ("ltl" | "ctl") => {
                let claim = if logic == "ltl" { Claim::Ltl } else { Claim::Ctl };
                self.logic = Some(claim);
                let (condition, name) = self.named_condition()?;
                return Ok(Annotation::Item(ItemKind::Property { name, claim, condition }));
            }
            _ => {
                let message = format!("`--@` must be followed by one of {}, {CHART_WORDS}", WORDS.join(", "));
                let error = Diagnostic::error(message, word.span);
                // Models from elsewhere have comments such as `--@author`, which must not stop them.
                let suggestion = source::suggest(word.text, WORDS);
                let meant = suggestion.is_some() || self.kind() == Kind::Text;
                let severity = if meant { Severity::Error } else { Severity::Warning };
                return Err(Diagnostic { severity, ..error.with_help(suggestion) }.into());
            }
        }))
    }

    pub(super) fn at_temporal_infix(&self) -> bool {
        self.logic.is_some() && matches!(&*self.token().text.to_lowercase(), "until" | "release" | "u" | "au" | "eu")
    }

    pub(super) fn temporal_infix(&mut self, left: Expr<'a>) -> Parsed<ExprKind<'a>> {
        let word = self.advance().text.to_lowercase();
        let right = self.tighter_than(Level::And)?;
        let modality = if word == "release" { Modality::Release(left, right) } else { Modality::Until(left, right) };
        Ok(ExprKind::Temporal(paths(&word).filter(|_| word.len() == 2), modality))
    }

    /// A temporal operator with its operands. Its word is an ordinary name unless an operand follows.
    pub(super) fn temporal_prefix(&mut self) -> Parsed<Option<ExprKind<'a>>> {
        if self.logic.is_none() {
            return Ok(None);
        }
        let token = self.token();
        if matches!(token.text, "A" | "E") && self.brackets_hold_until() {
            return self.bracketed_until().map(Some);
        }
        self.position += 1;
        let has_operand = starts_operand(self.kind()) && !self.at_temporal_infix();
        self.position -= 1;
        let word = if token.text.len() > 2 { token.text.to_lowercase() } else { token.text.to_owned() };
        let modality = match &*word {
            _ if !has_operand => return Ok(None),
            "always" | "AG" | "EG" => Modality::Always,
            "eventually" | "AF" | "EF" => Modality::Eventually,
            "AU" | "EU" => {
                self.advance();
                let (left, right) = self.pair(Self::expression, Self::expression)?;
                return Ok(Some(ExprKind::Temporal(paths(&word), Modality::Until(left, right))));
            }
            "next" | "X" | "AX" | "EX" if word != "next" || self.ahead(1).kind != Kind::OpenParen => {
                let error = Diagnostic::error(format!("the operator `{word}` is not supported"), token.span);
                return Err(error
                    .with_help("reductions do not preserve what holds in the next state".to_owned())
                    .into());
            }
            _ => return Ok(None),
        };
        self.advance();
        let paths = paths(&word).filter(|_| word.len() == 2);
        Ok(Some(ExprKind::Temporal(paths, modality(self.tighter_than(Level::Not)?))))
    }

    /// Tells `A[p U q]` from an element of an array called `A`.
    fn brackets_hold_until(&self) -> bool {
        let mut open = 0;
        for token in &self.tokens[self.position + 1..] {
            match token.kind {
                Kind::OpenBracket | Kind::OpenParen => open += 1,
                Kind::CloseBracket | Kind::CloseParen => open -= 1,
                _ if open == 1 && matches!(token.text, "U" | "until") => return true,
                _ => {}
            }
            if open <= 0 {
                break;
            }
        }
        false
    }

    fn bracketed_until(&mut self) -> Parsed<ExprKind<'a>> {
        let quantifier = self.advance();
        let closer = if self.advance().kind == Kind::OpenParen { Kind::CloseParen } else { Kind::CloseBracket };
        let inner = self.expression()?;
        self.expect(closer, "a closing bracket")?;
        match *inner.kind {
            ExprKind::Temporal(None, modality) => Ok(ExprKind::Temporal(paths(quantifier.text), modality)),
            _ => Err(Diagnostic::error("put each side of this `until` in parentheses", inner.span).into()),
        }
    }
}

fn paths(word: &str) -> Option<Paths> {
    match word.as_bytes()[0].to_ascii_uppercase() {
        b'A' => Some(Paths::Every),
        b'E' => Some(Paths::Some),
        _ => None,
    }
}
