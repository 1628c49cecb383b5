//! From source text to the tokens that the parser reads.

mod include;
mod lexer;
mod preprocessor;

pub use lexer::{Kind, Token, tokens};
pub use preprocessor::{Macro, arguments, preprocess};

/// Tokens as text on one line, cut to a length that suits a name or a message.
pub fn spell(tokens: &[Token]) -> String {
    let pieces = tokens.iter().flat_map(|token| [if token.spaced { " " } else { "" }, &token.text]);
    let mut characters = pieces.flat_map(str::chars).skip_while(|character| *character == ' ');
    let text: String = characters.by_ref().take(80).collect();
    if characters.next().is_some() { text + "…" } else { text }
}
