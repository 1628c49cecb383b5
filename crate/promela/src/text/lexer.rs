//! Splits source text into tokens. It never fails: what it cannot read becomes a token for the parser to report.

use std::rc::Rc;

use logos::{Lexer, Logos};
use unweave_model::{Span, limits, source};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9]+")]
    Number,
    #[regex(r"'(\\.|[^\\'\r\n])'")]
    Character,
    #[regex("[\"“”]", string)]
    Text,
    #[regex(r"::|->|-->|<->|<>|\.\.|\+\+|--|==|!=|<=|>=|<<|>>|&&|\|\||##|/\\|\\/|[-+*/%&|^~!?<>=:;,.@#(){}\[\]]")]
    Symbol,
    #[regex(r"[ \t\x0b\x0c\x1a\u{a0}\u{2000}-\u{200d}\u{202f}\u{2060}\u{3000}\u{feff}]+")]
    #[regex(r"\\[ \t]*(\r\n|\r|\n)")]
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Space,
    #[regex(r"[\r\n]")]
    LineEnd,
    /// The comment `//@ fair`, or a misspelling of it.
    Hint,
    OpenText,
    OpenComment,
    Stray,
    EndOfText,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    /// For a token that comes from a macro, the macro's use.
    pub span: Span,
    pub starts_line: bool,
    /// Whether space comes before it.
    pub spaced: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// The token that follows the last one.
    pub fn end(tokens: &[Token]) -> Self {
        let end = tokens.last().map_or(0, |token| token.span.end);
        Self { kind: Kind::EndOfText, text: "".into(), span: Span { start: end, end }, starts_line: true, spaced: true }
    }
}

pub fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut starts_line = true;
    let mut spaced = true;
    for (kind, range) in Kind::lexer(text).spanned() {
        match kind.unwrap_or(Kind::Stray) {
            Kind::Space => spaced = true,
            Kind::LineEnd => (starts_line, spaced) = (true, true),
            kind => {
                let kind = if kind == Kind::Word && range.len() > limits::NAME_BYTES { Kind::Stray } else { kind };
                let span = Span { start: range.start as u32, end: range.end as u32 };
                let text = if &text[range.clone()] == "-->" { "->" } else { &text[range] };
                tokens.push(Token { kind, text: text.into(), span, starts_line, spaced });
                starts_line = false;
                spaced = false;
            }
        }
    }
    tokens
}

fn line_comment(lexer: &mut Lexer<Kind>) -> Kind {
    // As in C, a backslash at its end carries the comment on to the next line.
    let rest = lexer.remainder();
    let is_carried =
        |at: usize| rest[..at].ends_with('\\') || (rest[..at].ends_with("\\\r") && rest[at..].starts_with('\n'));
    let end = rest.match_indices(['\n', '\r']).map(|(at, _)| at).find(|&at| !is_carried(at));
    lexer.bump(end.unwrap_or(rest.len()));
    let hint = lexer.slice().strip_prefix("//@").and_then(|text| source::nearest(text.trim(), ["fair"]));
    if hint.is_some() { Kind::Hint } else { Kind::Space }
}

fn block_comment(lexer: &mut Lexer<Kind>) -> Kind {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    if end.is_some() { Kind::Space } else { Kind::OpenComment }
}

fn string(lexer: &mut Lexer<Kind>) -> Kind {
    let rest = lexer.remainder();
    let curly = lexer.slice() != "\"";
    let mut characters = rest.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' if rest[at + 1..].starts_with("\r\n") => _ = characters.nth(1),
            '\\' => _ = characters.next(),
            '\n' | '\r' => {
                lexer.bump(at);
                return Kind::OpenText;
            }
            '"' | '“' | '”' if curly || character == '"' => {
                lexer.bump(at + character.len_utf8());
                return Kind::Text;
            }
            _ => {}
        }
    }
    lexer.bump(rest.len());
    Kind::OpenText
}
