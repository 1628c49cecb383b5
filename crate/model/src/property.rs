//! What is asked of a model.

use crate::{QueryId, Span};

/// A named claim about a model.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub kind: PropertyKind,
    /// Engines and checks ignore a property that is not selected. Front ends select all that are checked by default.
    pub selected: bool,
    pub span: Span,
}

/// What a [`Property`] claims.
#[derive(Clone, Debug)]
pub enum PropertyKind {
    /// The query holds in every reachable state.
    Invariant(QueryId),
    /// The query holds in some reachable state. Without one, some firing hits a cover statement.
    Cover(Option<QueryId>),
    /// From every reachable state where `from` holds (or from every one), a state where `goal` holds can be reached.
    Liveness { from: Option<QueryId>, goal: QueryId },
    /// Every fair run satisfies the formula, which has no path quantifiers.
    Ltl(Formula),
    /// Every start state satisfies the formula, in which each temporal operator stands right under a path quantifier.
    Ctl(Formula),
    /// The automaton accepts no fair run.
    Never(Automaton),
}

/// A next-free temporal formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Atom(QueryId),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Always(Box<Formula>),
    Eventually(Box<Formula>),
    Until(Box<Formula>, Box<Formula>),
    Release(Box<Formula>, Box<Formula>),
    /// CTL's A.
    OnEveryPath(Box<Formula>),
    /// CTL's E.
    OnSomePath(Box<Formula>),
}

/// A Büchi automaton over runs. It starts in its first state and takes one edge for each state of the run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Automaton {
    pub states: Vec<AutomatonState>,
    /// Whether repeating a state of a run is known never to change acceptance. Reductions need that.
    pub ignores_stuttering: bool,
}

/// A state of an [`Automaton`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AutomatonState {
    pub accepting: bool,
    /// Getting here is a violation at once, whatever follows.
    pub fatal: bool,
    pub edges: Vec<AutomatonEdge>,
}

/// An edge that can be taken where each query has the given truth value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AutomatonEdge {
    pub condition: Vec<(QueryId, bool)>,
    pub target: u32,
}

impl PropertyKind {
    /// Whether checking it takes more than visiting every state.
    pub fn is_temporal(&self) -> bool {
        !matches!(self, Self::Invariant(_) | Self::Cover(_))
    }

    /// The queries that it evaluates, perhaps with repeats.
    pub fn queries(&self) -> Vec<QueryId> {
        match self {
            Self::Invariant(query) => vec![*query],
            Self::Cover(query) => Vec::from_iter(*query),
            Self::Liveness { from, goal } => from.iter().chain([goal]).copied().collect(),
            Self::Ltl(formula) | Self::Ctl(formula) => formula.atoms(),
            Self::Never(automaton) => {
                let edges = automaton.states.iter().flat_map(|state| &state.edges);
                edges.flat_map(|edge| &edge.condition).map(|&(query, _)| query).collect()
            }
        }
    }
}

impl Formula {
    /// Its atoms, from left to right.
    pub fn atoms(&self) -> Vec<QueryId> {
        use Formula::*;
        match self {
            Atom(query) => vec![*query],
            Not(inner) | Always(inner) | Eventually(inner) | OnEveryPath(inner) | OnSomePath(inner) => inner.atoms(),
            And(left, right) | Or(left, right) | Until(left, right) | Release(left, right) => {
                [left.atoms(), right.atoms()].concat()
            }
        }
    }
}
