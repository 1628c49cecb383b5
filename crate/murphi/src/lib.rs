//! The Murphi front end: text to tokens, tokens to syntax, and syntax to a type-checked model.

mod lexer;
mod lower;
mod parser;
mod syntax;

use unweave_model::coverage;
use unweave_model::source::{Request, Translation};

/// Translates a Murphi model, reporting as many of its errors as can be told apart.
pub fn translate(request: &Request) -> Translation {
    let mut translation = request.refusal().unwrap_or_else(|| lower::lower(request, parser::parse(request.source)));
    if let Some(model) = &mut translation.model {
        model.routines = coverage::routines(model).into();
    }
    translation
}
