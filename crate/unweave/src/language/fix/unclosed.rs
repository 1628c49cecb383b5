//! Finds where a block that lacks its `end`, `fi`, `od` or `}` was meant to stop.
//!
//! The text would read with the missing word in many places, and mean something else in each. The indentation tells
//! which one its author had in mind.

use super::rewrite::Rewrite;
use super::tokens::{Token, Tokens};
use crate::Language;

/// How many tokens a block may have.
const LONGEST_BLOCK: usize = 2000;

/// The words that give a language's blocks their shape, each as `|`-separated choices.
struct Blocks {
    /// Words that open a block, with what closes it.
    kinds: &'static [(&'static str, &'static str)],
    closers: &'static str,
    /// What belongs to a block although it is indented no further than the block's first line.
    dividers: &'static str,
    /// After these a block's body is still to come.
    heads: &'static str,
}

const MURPHI: Blocks = Blocks {
    kinds: &[
        ("if|for|while|switch|alias|choose|record|ruleset|rule|startstate|procedure|function", "end;"),
        ("forall|exists", "end"),
    ],
    closers: "end|endif|endfor|endwhile|endswitch|endalias|endchoose|endrecord|endruleset|endrule|endstartstate|\
        endprocedure|endfunction|endforall|endexists",
    dividers: "else|elsif|case|begin|then|do|==>|var",
    heads: "else|begin|then|do|==>|:|record",
};

const PROMELA: Blocks = Blocks {
    kinds: &[("if", "fi;"), ("do", "od;"), ("{", "}")],
    closers: "fi|od|}",
    dividers: "::",
    heads: "if|do|{|->|::",
};

impl Blocks {
    fn closer_of(&self, opener: &Token) -> Option<&'static str> {
        self.kinds.iter().find(|(openers, _)| opener.is(openers)).map(|&(_, closer)| closer)
    }
}

/// Closes each block that starts up to the token `error` and that its indentation shows to be open, the latest first.
pub(super) fn closings<'a>(language: Language, tokens: &'a Tokens, error: usize) -> impl Iterator<Item = Rewrite> + 'a {
    let blocks = if language == Language::Murphi { &MURPHI } else { &PROMELA };
    (error.saturating_sub(LONGEST_BLOCK)..=error).rev().filter_map(move |opener| {
        let closer = blocks.closer_of(tokens.get(opener))?;
        let last = tokens.get(last_of_open_block(language, blocks, tokens, opener)?);
        let rest = &tokens.text[last.end()..tokens.get(usize::MAX).start];
        let line_length = rest.find(['\n', '\r']).unwrap_or(rest.len());
        let line_end = if rest[line_length..].starts_with("\r\n") { "\r\n" } else { "\n" };
        let offset = last.end() + line_length;
        let text = format!("{line_end}{}{closer}", indentation(tokens, opener));
        let label = format!("Add `{}` to close the `{}`", closer.trim_end_matches(';'), tokens.get(opener).text);
        Some(Rewrite::single(offset..offset, text, label))
    })
}

/// The last token before the indentation falls back, if just this block is still open there and the layout is clear.
fn last_of_open_block(language: Language, blocks: &Blocks, tokens: &Tokens, opener: usize) -> Option<usize> {
    let is_promela = language == Language::Promela;
    let own = indentation(tokens, opener);
    let closer = blocks.closer_of(tokens.get(opener))?.trim_end_matches(';');
    // After `:: if`, what is level with that line belongs to the block around it.
    let is_in_option = tokens.all[..=opener].iter().rfind(|token| token.starts_line)?.is("::");
    let mut depth = 1;
    // The indentation of the block's second line.
    let mut body = None;
    // A label or a directive often stands in the margin, so only a later line tells whether it is inside.
    let mut unplaced = None;
    for index in opener + 1..opener + LONGEST_BLOCK {
        let token = tokens.get(index);
        if token.starts_line && is_promela && (token.is("#") || tokens.get(index + 1).is(":")) {
            unplaced = unplaced.or(Some(index));
        } else if token.starts_line {
            let is_last = token.text.is_empty();
            let here = if is_last { "" } else { indentation(tokens, index) };
            let is_level = here == own && !is_last;
            let is_closer = if is_promela { token.is(closer) } else { token.is(blocks.closers) };
            let is_closed = is_level && is_closer && (!is_in_option || closer == "}");
            let mixes_tabs = !here.starts_with(own) && !own.starts_with(here);
            if is_closed || mixes_tabs {
                return None;
            }
            let is_divider = is_level && !is_in_option && token.is(blocks.dividers);
            let leaves_braces = is_in_option && closer == "}" && body.is_some_and(|body: &str| here.len() < body.len());
            if (here.len() <= own.len() && !is_divider) || leaves_braces {
                // A label on a line of its own belongs to what follows.
                let last = unplaced.map_or(Some(index), |label| Some(label).filter(|_| label + 2 == index))? - 1;
                return (depth == 1 && body.is_some() && !tokens.get(last).is(blocks.heads)).then_some(last);
            }
            body = body.or(Some(here));
            unplaced = None;
        }
        depth += usize::from(blocks.closer_of(token).is_some());
        depth -= usize::from(token.is(blocks.closers));
        if depth == 0 {
            return None;
        }
    }
    None
}

/// The space that starts a token's line.
fn indentation<'a>(tokens: &Tokens<'a>, index: usize) -> &'a str {
    let before = &tokens.text[..tokens.get(index).start];
    let line = &before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    &line[..line.len() - line.trim_start().len()]
}
