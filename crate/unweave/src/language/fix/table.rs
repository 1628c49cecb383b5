//! Reads the tables of mistakes, and lists the rewrites that they propose for an error.
//!
//! A table has groups. The first line of each is the advice, and each indented line is `pattern ⟶ replacement`.
//! Where two lines do equally well, the earlier wins. A pattern must touch the error, unless it starts with one of these:
//!
//! - `near:` It may lie a few lines away.
//! - `each:` It may lie anywhere before the error. All its matches in one rule are first tried together.

use std::ops::Range;

use unweave_model::source::Diagnostic;

use super::pattern::{Match, Matcher};
use super::rewrite::Rewrite;
use super::tokens::{Token, Tokens};
use crate::Language;

/// How many tokens before or after the error a pattern may start.
const NEAR: usize = 60;
const FAR: usize = 20_000;
/// How many rules `each:` goes back.
const MOST_RULES: usize = 4;

/// What is put in where an error says that it was expected.
const OMISSIONS: [&str; 7] = [";", "then", "do", "of", "==>", "::", ":"];

struct Line {
    advice: &'static str,
    pattern: &'static str,
    replacement: &'static str,
}

fn lines(language: Language) -> Vec<Line> {
    let table = match language {
        Language::Murphi => include_str!("murphi.txt"),
        Language::Promela => include_str!("promela.txt"),
    };
    let mut advice = "";
    let mut lines = Vec::new();
    for line in table.lines() {
        match line.split_once('⟶') {
            Some((left, right)) => lines.push(Line { advice, pattern: left.trim(), replacement: right.trim() }),
            None => advice = line,
        }
    }
    lines
}

/// A rewrite that may or may not help, and the advice that goes with it unless the error has its own.
pub(super) struct Candidate {
    pub rewrite: Rewrite,
    pub advice: Option<&'static str>,
}

/// The name that an error proposes in place of the one that it points at.
pub(super) fn suggestion(error: &Diagnostic) -> Option<&str> {
    error.help.as_deref()?.strip_prefix("did you mean `")?.strip_suffix("`?")
}

/// Whether a word belongs to another language, where it does not mean `suggested`. So `or` is no misspelt `for`.
pub(super) fn is_false_friend(language: Language, word: &str, suggested: &str) -> bool {
    let mentions = |text: &str, word: &str| text.split([' ', '|', '(']).any(|it| it.eq_ignore_ascii_case(word));
    let mut knowing = lines(language);
    knowing.retain(|line| mentions(line.pattern, word));
    !word.eq_ignore_ascii_case(suggested)
        && !knowing.is_empty()
        && !knowing.iter().any(|line| line.replacement.split([' ', '(']).next() == Some(suggested))
}

/// Everything that is worth trying for an error at these bytes, the likeliest first.
pub(super) fn candidates(language: Language, tokens: &Tokens, error: &Diagnostic, at: Range<usize>) -> Vec<Candidate> {
    let first = tokens.index_at(at.start);
    let last = tokens.index_at(at.end).max(first + 1).min(first + NEAR);
    let mut matcher = Matcher::new(tokens, first);
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut add = |rewrite: Rewrite, advice| {
        if candidates.iter().all(|it| it.rewrite.replacements != rewrite.replacements) {
            candidates.push(Candidate { rewrite, advice });
        }
    };
    for Line { advice, pattern, replacement } in lines(language) {
        let rewrite = |found: &Match| Rewrite::new(tokens, found, replacement);
        let rewrites: Vec<_> = if let Some(pattern) = pattern.strip_prefix("each: ") {
            let found = matcher.matches(pattern, first.saturating_sub(FAR)..first);
            let rules =
                found.chunk_by(|one, next| !tokens.all[one.tokens.start..next.tokens.start].iter().any(opens_rule));
            let rules = rules.rev().take(MOST_RULES);
            rules.flat_map(|rule| together_and_alone(rule.iter().take(NEAR).filter_map(rewrite).collect())).collect()
        } else if let Some(pattern) = pattern.strip_prefix("near: ") {
            matcher
                .matches(pattern, first.saturating_sub(NEAR)..first + NEAR)
                .iter()
                .filter_map(rewrite)
                .take(6)
                .collect()
        } else {
            let found = matcher.matches(pattern, first.saturating_sub(NEAR)..last + 1);
            found.iter().filter(|it| it.tokens.end >= first).filter_map(rewrite).take(3).collect()
        };
        rewrites.into_iter().for_each(|rewrite| add(rewrite, Some(advice)));
    }
    let written = &tokens.text[at.clone()];
    if let Some(name) = suggestion(error).filter(|name| !is_false_friend(language, written, name)) {
        add(Rewrite::single(at, name.into(), format!("Write `{name}`")), None);
    }
    let expected =
        error.message.strip_prefix("expected ").and_then(|it| it.split(", found").next()).unwrap_or_default();
    // In Promela a lone name is a statement, but in `x = 2 y` it is an operator that is missing.
    let next = tokens.get(first + 1);
    let is_lone_name = (next.starts_line || next.is(";|}|fi|od")) && !tokens.get(first).is("skip|break");
    if language == Language::Promela && is_lone_name && expected.contains("`;`") {
        return candidates;
    }
    for omitted in OMISSIONS.into_iter().filter(|it| first > 0 && expected.contains(&format!("`{it}`"))) {
        let (offset, text) = match omitted {
            "::" => (tokens.get(first).start, ":: ".into()),
            ";" | ":" => (tokens.get(first - 1).end(), omitted.into()),
            _ => (tokens.get(first - 1).end(), format!(" {omitted}")),
        };
        add(Rewrite::single(offset..offset, text, format!("Add `{omitted}`")), None);
    }
    candidates
}

fn opens_rule(token: &Token) -> bool {
    token.is("rule|startstate|procedure|function")
}

fn together_and_alone(mut rewrites: Vec<Rewrite>) -> Vec<Rewrite> {
    if let [first, _, ..] = &rewrites[..] {
        let replacements = rewrites.iter().flat_map(|it| it.replacements.clone()).collect();
        let label = format!("{} in {} places", first.label, rewrites.len());
        rewrites.insert(0, Rewrite { replacements, label });
    }
    rewrites
}
