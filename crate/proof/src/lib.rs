//! Proves a model's invariants, and that nothing faults, for every value of one constant.
//!
//! | Part | Job | Trusted |
//! |---|---|---|
//! | [`Cutoffs`] | Whether the model is in the fragment, and which sizes are enough | Yes |
//! | [`Checker`] | Confirms lemmas, from their text, at each of those sizes | Yes |
//! | `search` | Guesses lemmas from reachable states and counterexamples to induction | No |
//! | [`Prover`] | Lets the last two take turns | Only to ask the checker |
//!
//! `docs/proofs.md` states the theorem.
//!
//! Here a step involves the rule's node and the one in `owner`, so a bad step at any size shows with two nodes.
//!
//! ```
//! use unweave_model::source::Request;
//! use unweave_proof::Cutoffs;
//!
//! let source = "const N: 3; type Node: scalarset(N); var owner: Node;
//!     ruleset n: Node do startstate owner := n end; rule owner != n ==> owner := n end end;";
//! let (translation, sizing) = unweave_murphi::translate_sized(&Request { source, ..Request::default() }, "N");
//! let cutoffs = Cutoffs::new(&translation.model.unwrap(), &sizing).unwrap();
//! assert_eq!(cutoffs.largest().0, 2);
//! ```

mod checker;
mod fragment;
mod prover;
mod search;

use std::rc::Rc;

use unweave_model::{Engine, Fault, InstanceId, Model, PropertyKind, Query, Sizing, Span};

pub use checker::{Checker, Refusal};
pub use fragment::{Cutoffs, Literals, Outside};
pub use prover::{Proof, Prover, Status};

/// The work that one answer of the solver may take.
const SOLVER_BUDGET: u64 = 60_000_000;

/// One source text, as a model for each size. Only its invariants are selected.
///
/// Each lemma is the text of a condition, and becomes a further invariant after the model's own.
pub trait Family {
    /// The smallest size at which the text is a model.
    fn first_size(&self) -> u32;

    /// The model for all sizes at once.
    fn sized(&self, lemmas: &[String]) -> Result<SizedModel, Outside>;

    /// The model at one size, unless it has errors there.
    fn at(&self, size: u32, lemmas: &[String]) -> Option<Rc<Model>>;

    /// The fastest way to run a model.
    fn engine(&self, model: Rc<Model>) -> Box<dyn Engine>;
}

/// A model that was translated without a value for its size.
pub struct SizedModel {
    pub model: Model,
    pub sizing: Sizing,
    /// The global names, which the variables of a lemma must not hide.
    pub names: Vec<String>,
}

/// Why there is no proof.
#[derive(Clone, Debug)]
pub enum Obstacle {
    Outside(Outside),
    /// This rule needs more sizes than are tried.
    LargeCutoff {
        rule: Span,
        limit: u32,
    },
    /// The model has errors at a size that the proof needs.
    Untranslatable {
        size: u32,
    },
    /// The encoder or the solver gave up, on this rule or invariant if it is known.
    TooHard {
        size: u32,
        code: Option<Span>,
    },
    /// A start state faults or breaks an invariant.
    WrongStart {
        size: u32,
    },
    NotInductive(Rc<Counterexample>),
}

/// A step that goes wrong from a state in which all invariants hold. The state need not be reachable.
#[derive(Debug)]
pub struct Counterexample {
    pub size: u32,
    pub model: Rc<Model>,
    pub instance: InstanceId,
    pub before: Vec<u64>,
    /// The next state, which breaks an invariant, or else the rule's fault.
    pub after: Result<Vec<u64>, Fault>,
}

/// The selected invariants, each with its place.
fn invariants(model: &Model) -> impl Iterator<Item = (Span, &Query)> {
    model.properties.iter().filter_map(|property| match property.kind {
        PropertyKind::Invariant(query) if property.selected => Some((property.span, &model.queries[query.index()])),
        _ => None,
    })
}
