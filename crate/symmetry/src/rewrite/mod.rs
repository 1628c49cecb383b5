//! Rewrites loops whose order matters in general, but may not in the states that a search meets.
//!
//! A rewritten model has the same layout and rule instances as the original. It is bad wherever the original is, and
//! perhaps elsewhere, so a violation must be replayed on the original. Nothing here claims that the result is
//! symmetric: [`OrderDependence`](crate::OrderDependence) judges it like any other model.

mod single_match;
mod unread;

use unweave_model::{Frame, Place, Root, Span, Stmt, StmtKind, TypeId, Types};

pub use single_match::with_single_matches;
pub use unread::Unread;

/// A new local, if the frame has room for it.
fn add_local(types: &Types, frame: &mut Frame, name: &str, ty: TypeId, span: Span) -> Option<Place> {
    let variable = frame.locals.add(types, name.into(), ty, span).ok()?;
    Some(Place { root: Root::Local(variable), path: Vec::new(), ty, span })
}

/// Several statements as one.
fn sequence(statements: Vec<Stmt>, span: Span) -> Stmt {
    Stmt { kind: StmtKind::If { arms: Vec::new(), otherwise: statements }, span }
}
