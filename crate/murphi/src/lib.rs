//! The Murphi front end: text to tokens, tokens to syntax, and syntax to a type-checked model.
//!
//! A mistake gives no model, but a diagnostic with its place.
//!
//! ```
//! use unweave_model::source::Request;
//!
//! let source = "var x: 0..9; startstate x := 0 end; rule x < 9 ==> x := x + 1 end;";
//! let translation = unweave_murphi::translate(&Request { source, ..Request::default() });
//! assert_eq!(translation.model.unwrap().rules.len(), 1);
//!
//! let source = "var x: 0..9; startstate x := y end; rule x := 1 end;";
//! let translation = unweave_murphi::translate(&Request { source, ..Request::default() });
//! assert!(translation.model.is_none());
//! assert_eq!(translation.diagnostics[0].span.unwrap().text(source), "y");
//! ```

mod lexer;
mod lower;
mod parser;
mod syntax;

use unweave_model::source::{Request, Translation};
use unweave_model::{Sizing, coverage};

/// Translates a Murphi model, reporting as many of its errors as can be told apart.
pub fn translate(request: &Request) -> Translation {
    let mut translation =
        request.refusal().unwrap_or_else(|| lower::lower(request, parser::parse(request.source), None).0);
    if let Some(model) = &mut translation.model {
        model.routines = coverage::routines(model).into();
    }
    translation
}

/// Translates a model for every value of a constant at once. A use that [`Sizing`] cannot express is an error.
pub fn translate_sized(request: &Request, constant: &str) -> (Translation, Sizing) {
    if let Some(refusal) = request.refusal() {
        return (refusal, Sizing::default());
    }
    let sizing = Sizing { constant: constant.into(), ..Sizing::default() };
    let (translation, sizing) = lower::lower(request, parser::parse(request.source), Some(sizing));
    (translation, sizing.unwrap_or_default())
}
