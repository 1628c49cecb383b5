//! Matches the left side of a line of the tables against tokens.
//!
//! | Element | Matches |
//! |---|---|
//! | `else`, `fi\|od` | That token, or one of these, in any case |
//! | `~do`, `~fi\|od` | Nothing, unless such a token comes next |
//! | `^` | Nothing, right before the token that the error points at |
//! | `«`, `»` | Nothing. Only what lies between them is replaced; by default that is all. |
//! | `$end`, `$spaced`, `$inline` | Nothing: where a statement ends, where there is space, where no line ends |
//! | `$name`, `$number`, `$string`, `$token` | One such token |
//! | `$unstarted` | A name that no `run` mentions |
//! | `$place`, `$operand` | A name with its fields and indices; that, a number, a call or something in parentheses |
//! | `$expression` | Tokens within one statement, with balanced brackets |
//! | `$block` | Any tokens with balanced brackets, and the space around them |
//! | `$statement` | One statement of C |
//!
//! A digit tells two of a kind apart, as in `$name2`. A `$name` that comes again must be the same name.

use std::ops::Range;

use super::tokens::Tokens;

const LONGEST_EXPRESSION: usize = 80;
const LONGEST_BLOCK: usize = 2000;
/// The elements that are tried in all, for one error. Hostile text could otherwise make the backtracking take long.
const MOST_STEPS: usize = 400_000;

const ENDS_STATEMENT: &str = ";|}|::|->|fi|od|else|elsif|elif|case|end|endif|endfor|endwhile|endrule|endstartstate";
const NEVER_IN_EXPRESSION: &str = ";|{|::|==>|then|begin|rule|fi|od";

/// One way in which a pattern fits.
#[derive(Clone, Default)]
pub(super) struct Match {
    /// The indices of all its tokens.
    pub tokens: Range<usize>,
    /// The bytes to replace.
    pub replaced: Range<usize>,
    /// The bytes that each `$` element stands for.
    pub captures: Vec<(&'static str, Range<usize>)>,
}

pub(super) struct Matcher<'a> {
    tokens: &'a Tokens<'a>,
    /// The index of the token that the error points at.
    error: usize,
    steps: usize,
}

impl<'a> Matcher<'a> {
    pub fn new(tokens: &'a Tokens<'a>, error: usize) -> Self {
        Self { tokens, error, steps: 0 }
    }

    /// The matches that start at one of these tokens, from left to right.
    pub fn matches(&mut self, pattern: &'static str, starts: Range<usize>) -> Vec<Match> {
        let elements: Vec<_> = pattern.split(' ').collect();
        let mut found = Vec::new();
        for start in starts {
            let offset = self.tokens.get(start).start;
            let mut partial = Match { tokens: start..start, replaced: offset..usize::MAX, captures: Vec::new() };
            self.extend(&elements, start, &mut partial, &mut found);
        }
        found
    }

    fn extend(&mut self, elements: &[&'static str], at: usize, partial: &mut Match, found: &mut Vec<Match>) {
        let tokens = self.tokens;
        let token = tokens.get(at);
        let previous_end = tokens.get(at.saturating_sub(1)).end();
        let Some((&element, rest)) = elements.split_first() else {
            let replaced = partial.replaced.start..partial.replaced.end.min(previous_end);
            return found.push(Match { tokens: partial.tokens.start..at, replaced, ..partial.clone() });
        };
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return;
        }
        match element {
            "«" => partial.replaced.start = token.start,
            "»" => partial.replaced.end = previous_end,
            "$name"
                if partial
                    .captures
                    .iter()
                    .any(|(it, bytes)| *it == element && tokens.text[bytes.clone()] != *token.text) =>
            {
                return;
            }
            _ => {}
        }
        let kind = element.trim_end_matches(|it: char| it.is_ascii_digit());
        if kind == "$expression" || kind == "$block" {
            for end in self.balanced_ends(at, kind == "$block") {
                let bytes = match kind {
                    "$block" => previous_end..tokens.get(end).start,
                    _ => token.start..tokens.get(end - 1).end(),
                };
                partial.captures.push((element, bytes));
                self.extend(rest, end, partial, found);
                partial.captures.pop();
            }
        } else if let Some(end) = self.end_of(if kind.starts_with('$') { kind } else { element }, at) {
            partial.captures.push((element, token.start..tokens.get(end.saturating_sub(1)).end()));
            self.extend(rest, end, partial, found);
            partial.captures.pop();
        }
    }

    /// Where an element ends that can match in only one way.
    fn end_of(&self, element: &str, at: usize) -> Option<usize> {
        let token = self.tokens.get(at);
        let is_run = |name: usize| self.tokens.get(name).text == token.text && self.tokens.get(name - 1).is("run");
        let nothing_if = |holds: bool| holds.then_some(at);
        let one_if = |holds: bool| holds.then_some(at + 1);
        match element {
            "«" | "»" => Some(at),
            "^" => nothing_if(at == self.error),
            "$end" => nothing_if(self.ends_statement(at)),
            "$spaced" => nothing_if(at == 0 || self.tokens.get(at - 1).end() < token.start),
            "$inline" => nothing_if(!token.starts_line),
            "$name" => one_if(self.is_name(at)),
            "$unstarted" => one_if(self.is_name(at) && !(1..self.tokens.all.len()).any(is_run)),
            "$number" => one_if(token.text.starts_with(|it: char| it.is_ascii_digit())),
            "$string" => one_if(token.text.starts_with('"')),
            "$token" => one_if(!token.text.is_empty()),
            "$place" => self.place(at),
            "$operand" => self.operand(at),
            "$statement" => self.statement(at, 0),
            _ => match element.strip_prefix('~').filter(|choices| *choices != "=") {
                Some(choices) => nothing_if(!token.is(choices)),
                None => one_if(token.is(element)),
            },
        }
    }

    fn is_name(&self, at: usize) -> bool {
        self.tokens.get(at).text.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
    }

    fn ends_statement(&self, at: usize) -> bool {
        let is_operator = |at: usize| self.tokens.get(at).text.starts_with(|it| "+*/%&|=<>,".contains(it));
        let is_continued =
            is_operator(at) || self.tokens.get(at).is("-") || self.tokens.get(at.max(1) - 1).is("+|-|*|&&");
        self.tokens.get(at).is(ENDS_STATEMENT) || (self.tokens.get(at).starts_line && !is_continued)
    }

    /// The index after a token or, if it opens a bracket, after the one that closes it.
    fn after_group(&self, at: usize) -> Option<usize> {
        let mut open = 0usize;
        for index in at..at + LONGEST_BLOCK {
            match self.tokens.get(index).text {
                "" => return None,
                "(" | "[" | "{" => open += 1,
                ")" | "]" | "}" => open = open.checked_sub(1)?,
                _ => {}
            }
            if open == 0 {
                return Some(index + 1);
            }
        }
        None
    }

    /// Where a run of balanced tokens could end, nearest first.
    fn balanced_ends(&mut self, start: usize, is_block: bool) -> Vec<usize> {
        let mut ends = if is_block { vec![start] } else { Vec::new() };
        let limit = start + if is_block { LONGEST_BLOCK } else { LONGEST_EXPRESSION };
        let mut at = start;
        while at < limit && (is_block || !self.tokens.get(at).is(NEVER_IN_EXPRESSION)) {
            let Some(end) = self.after_group(at) else { break };
            ends.push(end);
            at = end;
        }
        self.steps += (at - start) / 8;
        ends
    }

    fn place(&self, start: usize) -> Option<usize> {
        if !self.is_name(start) || (start > 0 && self.tokens.get(start - 1).is(".")) {
            return None;
        }
        let mut at = start + 1;
        while at < start + LONGEST_EXPRESSION {
            match self.tokens.get(at).text {
                "." if self.is_name(at + 1) => at += 2,
                "[" => at = self.after_group(at)?,
                _ => return Some(at),
            }
        }
        None
    }

    fn operand(&self, start: usize) -> Option<usize> {
        let opens = |at: usize| self.tokens.get(at).is("(");
        match self.place(start) {
            Some(end) if opens(end) && !self.tokens.get(end).starts_line => self.after_group(end),
            None if opens(start) => self.after_group(start),
            None => self.end_of("$number", start),
            end => end,
        }
    }

    fn statement(&self, start: usize, depth: usize) -> Option<usize> {
        let token = self.tokens.get(start);
        if depth > 20 || token.is(ENDS_STATEMENT) || token.is("then|do|:") {
            return None;
        } else if token.is("{") {
            return self.after_group(start);
        } else if token.is("if|while|for") {
            let end = self.statement(self.after_group(start + 1)?, depth + 1)?;
            let has_else = token.is("if") && self.tokens.get(end).is("else");
            return if has_else { self.statement(end + 1, depth + 1) } else { Some(end) };
        }
        let mut at = self.after_group(start)?;
        while !self.ends_statement(at) {
            at = self.after_group(at).filter(|&end| end < start + LONGEST_BLOCK)?;
        }
        Some(at + usize::from(self.tokens.get(at).is(";")))
    }
}
