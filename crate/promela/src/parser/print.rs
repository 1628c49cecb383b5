//! Parses `printf` and `printm`, and matches a format with its arguments.

use super::Parser;
use crate::Outcome;
use crate::program::{Expr, ExprKind, Format, Printed, ShownAs};
use crate::text::Kind;

impl Parser {
    pub(super) fn printf(&mut self) -> Outcome<Vec<Printed>> {
        if self.token().kind != Kind::Text {
            return Err(self.expected("a string"));
        }
        let mut format = String::new();
        while self.token().kind == Kind::Text {
            format += &unescaped(&self.advance().text);
        }
        let mut arguments = Vec::new();
        while self.eat(",") && !self.at(")") {
            arguments.push(self.argument()?);
        }
        let mut arguments = arguments.into_iter();
        let mut parts = Vec::new();
        let mut rest = &format[..];
        while let Some((before, after)) = rest.split_once('%') {
            let mut letters = after.trim_start_matches(|letter| "-+#.0123456789hl".contains(letter)).chars();
            let conversion = letters.next();
            let written = &rest[before.len()..rest.len() - letters.as_str().len()];
            rest = letters.as_str();
            parts.push(Printed::Text(before.into()));
            let argument = conversion.filter(|&letter| "diucexXos".contains(letter)).and_then(|_| arguments.next());
            parts.push(match (conversion, argument) {
                (Some('%'), _) => Printed::Text("%".into()),
                (_, None) => Printed::Text(written.into()),
                (Some('u'), Some(Printed::Value(_, value))) => Printed::Value(Format::Unsigned, value),
                (Some('c'), Some(Printed::Value(_, value))) => Printed::Value(Format::Character, value),
                (Some('x' | 'X'), Some(Printed::Value(_, value))) => Printed::Value(Format::Digits(4), value),
                (Some('o'), Some(Printed::Value(_, value))) => Printed::Value(Format::Digits(3), value),
                (Some('d' | 'i'), Some(Printed::Value(_, value))) => Printed::Value(Format::Decimal, value),
                (_, Some(by_name)) => by_name,
            });
        }
        parts.push(Printed::Text(rest.into()));
        for unused in arguments {
            if let Printed::Value(_, value) = unused {
                parts.push(Printed::Value(Format::Omitted, value));
            }
        }
        parts.retain(|part| !matches!(part, Printed::Text(text) if text.is_empty()));
        Ok(parts)
    }

    pub(super) fn printm(&mut self) -> Outcome<Vec<Printed>> {
        Ok(vec![self.argument()?])
    }

    /// An argument as `%e` prints it.
    fn argument(&mut self) -> Outcome<Printed> {
        if self.token().kind == Kind::Text {
            return Ok(Printed::Text(unescaped(&self.advance().text)));
        }
        let first = self.token().text.clone();
        let value = self.expression()?;
        Ok(Printed::Value(self.mtype_of(&value, &first).map_or(Format::Decimal, Format::Mtype), value))
    }

    /// The mtype of a variable, or of the name that an expression starts with, or else the unnamed one.
    fn mtype_of(&self, value: &Expr, first_token: &str) -> Option<usize> {
        if let ExprKind::Read(reference) = &*value.kind
            && let ShownAs::Mtype(mtype) = self.program.leaves[reference.leaf].ty.shown_as
        {
            return Some(mtype);
        }
        let declares = |names: &Vec<String>| names.iter().any(|name| name == first_token);
        self.program.mtypes.iter().position(declares).or(self.mtype_names.iter().position(|name| name.is_empty()))
    }
}

/// The text between the quotes of a string.
fn unescaped(literal: &str) -> String {
    let mut characters = literal.chars();
    characters.next();
    characters.next_back();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        let escaped = if character == '\\' { characters.next() } else { None };
        match escaped {
            None => text.push(character),
            Some('n') => text.push('\n'),
            Some('t') => text.push('\t'),
            Some('r' | '\n' | '\r') => {}
            Some(other) => text.push(other),
        }
    }
    text
}
