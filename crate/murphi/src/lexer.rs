//! Splits source text into tokens. It never fails: what it cannot read becomes a token for the parser to report.

use logos::{Lexer, Logos};
use unweave_model::source::plain_spaces;
use unweave_model::{Span, limits};

/// What a token is. The lexer's extras say whether strings may run over several lines.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = bool)]
#[logos(skip r"[ \t\r\n\x0b\x0c\x1a\u{a0}\u{2000}-\u{200d}\u{2028}\u{2029}\u{202f}\u{2060}\u{3000}\u{feff}]+")]
#[rustfmt::skip]
pub enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")] Name,
    #[regex("[0-9]+|0[xX][0-9a-fA-F]+")] Number,
    #[regex(r"[0-9]+\.[0-9]+")] Real,
    #[regex("[\"“”„]", string)] Text,
    #[token("--", line_comment)] #[token("/*", block_comment)] Comment,
    #[token(":=")] #[token("≔")] Assign,
    #[token("==>")] #[token("⇒")] #[token("⟹")] Arrow,
    #[token("->")] #[token("→")] Implies,
    #[token("..")] #[token("…")] Dots,
    #[token("=")] #[token("==")] Equal,
    #[token("!=")] #[token("≠")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] #[token("≤")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] #[token("≥")] GreaterOrEqual,
    #[token("<<")] ShiftLeft,
    #[token(">>")] ShiftRight,
    #[token("+")] Plus,
    #[token("-")] #[token("−")] Minus,
    #[token("*")] #[token("×")] Times,
    #[token("/")] #[token("÷")] #[token("∕")] #[token("⁄")] Divide,
    #[token("%")] Percent,
    #[token("!")] #[token("¬")] Not,
    #[token("~")] Tilde,
    #[token("&")] Ampersand,
    #[token("&&")] #[token("∧")] And,
    #[token("|")] Bar,
    #[token("||")] #[token("∨")] Or,
    #[token("^")] Caret,
    #[token("?")] Question,
    #[token(":")] Colon,
    #[token(";")] Semicolon,
    #[token(",")] Comma,
    #[token(".")] Dot,
    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("∀")] Forall,
    #[token("∃")] Exists,

    Alias, Array, Assert, Begin, Boolean, By, Case, Clear, Const, Do, Else, Elsif, End, Enum, Error, False, For,
    Function, If, Invariant, IsUndefined, Of, Procedure, Put, Record, Return, Rule, Ruleset, Scalarset, Startstate,
    Switch, Then, To, True, Type, Undefine, Var, While,

    Assume, CanGetTo, Choose, Cover, External, IsMember, Liveness, Multiset, MultisetAdd, MultisetCount,
    MultisetRemove, MultisetRemovePred, Undefined, Union,

    /// A comment that starts with `--@`.
    Annotation,
    OpenText, OpenComment, Stray, EndOfText,
}

#[rustfmt::skip]
const RESERVED: &[(&str, Kind)] = {
    use Kind::*;
    &[
        ("alias", Alias), ("array", Array), ("assert", Assert), ("begin", Begin), ("boolean", Boolean), ("by", By),
        ("case", Case), ("clear", Clear), ("const", Const), ("do", Do), ("else", Else), ("elsif", Elsif), ("end", End),
        ("endalias", End), ("endchoose", End), ("endexists", End), ("endfor", End), ("endforall", End),
        ("endfunction", End), ("endif", End), ("endprocedure", End), ("endrecord", End), ("endrule", End),
        ("endruleset", End), ("endstartstate", End), ("endswitch", End), ("endwhile", End), ("enum", Enum),
        ("error", Kind::Error), ("exists", Exists), ("false", False), ("for", For), ("forall", Forall),
        ("function", Function), ("if", If), ("invariant", Invariant), ("isundefined", IsUndefined), ("of", Of),
        ("procedure", Procedure), ("put", Put), ("record", Record), ("return", Return), ("rule", Rule),
        ("ruleset", Ruleset), ("scalarset", Scalarset), ("startstate", Startstate), ("switch", Switch), ("then", Then),
        ("to", To), ("true", True), ("type", Type), ("undefine", Undefine), ("var", Var), ("while", While),
    ]
};

/// Words that only some dialects reserve, so that models in the others may declare them as names.
#[rustfmt::skip]
const SOFT: &[(&str, Kind)] = {
    use Kind::*;
    &[
        ("assume", Assume), ("cangetto", CanGetTo), ("choose", Choose), ("cover", Cover), ("externfun", External),
        ("externproc", External), ("ismember", IsMember), ("liveness", Liveness), ("multiset", Multiset),
        ("multisetadd", MultisetAdd), ("multisetcount", MultisetCount), ("multisetremove", MultisetRemove),
        ("multisetremovepred", MultisetRemovePred), ("undefined", Undefined), ("union", Union),
    ]
};

impl Kind {
    /// Whether it is a keyword that a model may use as a name.
    pub fn is_soft(self) -> bool {
        SOFT.iter().any(|&(_, kind)| kind == self)
    }
}

/// Every keyword.
pub fn keywords<'a>() -> impl Iterator<Item = &'a str> {
    RESERVED.iter().chain(SOFT).map(|&(word, _)| word)
}

/// A token with its text.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// The tokens of `text`, which starts `offset` bytes into the source, without plain comments.
pub fn tokens(text: &str, offset: u32) -> Vec<Token<'_>> {
    let tokens = scan(text, offset, true);
    // Where quotes do not pair up, the culprit is the first string that leaves its line.
    if tokens.iter().any(|token| token.kind == Kind::OpenText) { scan(text, offset, false) } else { tokens }
}

fn scan(text: &str, offset: u32, long_strings: bool) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    for (kind, range) in Kind::lexer_with_extras(text, long_strings).spanned() {
        let span = Span { start: offset + range.start as u32, end: offset + range.end as u32 };
        let text = &text[range];
        let kind = match kind {
            Ok(Kind::Comment) => continue,
            Ok(Kind::Name) if text.len() > limits::NAME_BYTES => Kind::Stray,
            Ok(Kind::Name) => {
                let keyword = RESERVED.iter().chain(SOFT).find(|(word, _)| word.eq_ignore_ascii_case(text));
                keyword.map_or(Kind::Name, |&(_, kind)| kind)
            }
            Ok(kind) => kind,
            Err(()) => Kind::Stray,
        };
        tokens.push(Token { kind, text, span });
    }
    let end = tokens.last().map_or(offset, |token| token.span.end);
    tokens.push(Token { kind: Kind::EndOfText, text: "", span: Span { start: end, end } });
    tokens
}

fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

fn line_comment(lexer: &mut Lexer<Kind>) -> Kind {
    let rest = lexer.remainder();
    lexer.bump(line_length(rest));
    if rest.starts_with('@') { Kind::Annotation } else { Kind::Comment }
}

fn block_comment(lexer: &mut Lexer<Kind>) -> Kind {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    if end.is_some() { Kind::Comment } else { Kind::OpenComment }
}

/// Rumur lets a backslash escape a quote and CMurphi does not, so it does unless the line then has no closing quote.
/// Curly quotes inside straight ones are text, on the same condition.
fn string(lexer: &mut Lexer<Kind>) -> Kind {
    let rest = lexer.remainder();
    let curly = lexer.slice() != "\"";
    let mut escaped = false;
    let mut fallback = None;
    let mut end = None;
    for (at, character) in rest.char_indices() {
        let after = Some(at + character.len_utf8());
        match character {
            '"' | '”' | '“' if !escaped && (curly || character == '"') => {
                end = after;
                break;
            }
            '"' | '”' => fallback = after,
            '\n' | '\r' if fallback.is_some() || !lexer.extras => break,
            _ => {}
        }
        escaped = character == '\\' && !escaped;
    }
    let end = end.or(fallback);
    lexer.bump(end.unwrap_or_else(|| if lexer.extras { rest.len() } else { line_length(rest) }));
    if end.is_some() { Kind::Text } else { Kind::OpenText }
}

/// The text between a string's quotes, with its escapes resolved and its spaces made plain.
pub fn unquote(string: &str) -> String {
    let string = plain_spaces(string);
    let mut characters = string.chars();
    characters.next();
    characters.next_back();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        match (character == '\\').then(|| characters.next()).flatten() {
            None => text.push(character),
            Some('n') => text.push('\n'),
            Some('t') => text.push('\t'),
            Some(quoted @ ('\\' | '"' | '“' | '”')) => text.push(quoted),
            Some(other) => text.extend(['\\', other]),
        }
    }
    text
}
