//! Makes the properties. Never claims, accept labels and the search for non-progress all become automata.

use unweave_model::source::Diagnostic;
use unweave_model::{Automaton, AutomatonEdge, AutomatonState, Property, PropertyKind, QueryId, Span, fold, limits};

use super::Lowerer;
use crate::analysis::{Edge, Flow, NodeId};
use crate::program::{Action, Body, Claim, ClaimKind, Expr, Program};
use crate::{ACCEPTANCE, NON_PROGRESS, Outcome};

/// The claims of a program, with the automata of its never claims.
pub(super) struct Claims<'p>(Vec<(&'p Claim, Prepared<'p>)>);

enum Prepared<'p> {
    Ltl(&'p Expr),
    Never(Never<'p>),
    Process,
}

struct Never<'p> {
    body: &'p Body,
    flow: Flow,
}

type Condition = Vec<(QueryId, bool)>;

impl<'p> Claims<'p> {
    pub fn new(program: &'p Program) -> Outcome<Self> {
        let each = |claim: &'p Claim| match &claim.kind {
            ClaimKind::Ltl(formula) => Ok((claim, Prepared::Ltl(formula))),
            ClaimKind::Never(body) => Ok((claim, Prepared::Never(Never { body, flow: Flow::new(body, false)? }))),
            ClaimKind::Process(_) => Ok((claim, Prepared::Process)),
        };
        program.claims.iter().map(each).collect::<Outcome<_>>().map(Self)
    }

    /// Whether no claim can count steps.
    pub fn ignore_stuttering(&self) -> bool {
        self.0.iter().all(|(_, prepared)| !matches!(prepared, Prepared::Never(never) if !never.ignores_stuttering()))
    }
}

impl Never<'_> {
    fn action(&self, edge: &Edge) -> &Action {
        &self.body.steps[edge.step].action
    }

    /// Recognises two common shapes: an invariant, and waiting for the moment from which a condition holds for ever.
    fn ignores_stuttering(&self) -> bool {
        let nodes = &self.flow.nodes;
        let start = self.flow.start;
        let is_free = |edge: &Edge| match self.action(edge) {
            Action::Condition(condition) => condition.as_constant().is_some_and(|value| value != 0),
            action => !matches!(action, Action::Else),
        };
        let is_assert = |edge: &Edge| matches!(self.action(edge), Action::Assert(_));
        let same_test = |first: &Edge, second: &Edge| matches!((self.action(first), self.action(second)), (Action::Condition(a), Action::Condition(b)) if a == b);
        // An edge may end the claim, check an assertion in the same state, or enter a loop on the same condition.
        let leaves_well = |edge: &Edge| match &nodes[edge.target].edges[..] {
            [] => true,
            [next] if edge.atomic => is_assert(next) && next.target == start,
            [next] => next.target == edge.target && !is_assert(next) && (is_free(next) || same_test(edge, next)),
            _ => false,
        };
        let (loops, exits): (Vec<_>, Vec<_>) = nodes[start].edges.iter().partition(|edge| edge.target == start);
        let waits = loops.iter().any(|edge| is_free(edge)) || exits.iter().all(|edge| edge.target == Flow::END);
        waits
            && nodes.iter().flat_map(|node| &node.edges).all(|edge| edge.escapes == 0)
            && !loops.is_empty()
            && (exits.is_empty() || !nodes[start].is_marked("accept"))
            && exits.into_iter().all(leaves_well)
    }
}

impl Lowerer<'_> {
    pub(super) fn properties(&mut self, claims: &Claims) {
        let valid_end = self.is_valid_end();
        self.model.valid_end = Some(self.query(valid_end));
        let visible = self.storage.atomic_owner.clone().map(|atomic_owner| self.query(self.equals(&atomic_owner, 0)));
        for (claim, prepared) in &claims.0 {
            self.span = claim.span;
            let kind = match prepared {
                Prepared::Ltl(formula) => PropertyKind::Ltl(self.formula(formula, visible).0),
                Prepared::Never(never) => PropertyKind::Never(hide(self.never(never), visible)),
                Prepared::Process => PropertyKind::Never(self.claim_watcher()),
            };
            self.model.properties.push(Property { name: claim.name.clone(), kind, selected: true, span: claim.span });
        }
        if let Some(span) = self.first_label("accept") {
            let accepts = self.is_marked("accept");
            let query = self.query(self.all([accepts].into_iter().chain(self.claim_has_moved())));
            let edges = vec![edge(vec![(query, false)], 0), edge(vec![(query, true)], 1)];
            self.add_cycle_check(ACCEPTANCE, [edges.clone(), edges], None, span);
        }
        let span = self.first_label("progress").unwrap_or_default();
        // A run that halts is no cycle.
        let idles = [fold::not(self.is_marked("progress")), self.can_move()];
        let idle = edge(vec![(self.query(self.all(idles)), true)], 1);
        self.add_cycle_check(NON_PROGRESS, [vec![edge(Vec::new(), 0), idle.clone()], vec![idle]], visible, span);
    }

    fn first_label(&self, prefix: &str) -> Option<Span> {
        self.system
            .processes_but_claim()
            .flat_map(|process| &self.system.flow(process).nodes)
            .filter(|node| node.is_marked(prefix))
            .map(|node| node.span)
            .min()
    }

    /// Adds a property that forbids the runs which are in the second of two states again and again.
    fn add_cycle_check(
        &mut self,
        name: &str,
        [first, second]: [Vec<AutomatonEdge>; 2],
        visible: Option<QueryId>,
        span: Span,
    ) {
        let states = [(false, first), (true, second)].map(|(accepting, edges)| AutomatonState {
            accepting,
            fatal: false,
            edges,
        });
        let kind = PropertyKind::Never(hide(Automaton { states: states.into(), ignores_stuttering: true }, visible));
        self.model.properties.push(Property { name: name.into(), kind, selected: name != NON_PROGRESS, span });
    }

    fn never(&mut self, never: &Never) -> Automaton {
        let queries: Vec<_> = (never.body.steps.iter())
            .map(|step| match &step.action {
                Action::Condition(test) | Action::Assert(test) if test.as_constant().is_none_or(|value| value == 0) => {
                    let test = self.condition(None, test);
                    Some(self.query(test))
                }
                _ => None,
            })
            .collect();
        // States are numbered as they are found.
        let mut order = vec![never.flow.start];
        let mut numbers = vec![None; never.flow.nodes.len()];
        numbers[never.flow.start] = Some(0);
        let mut states = Vec::new();
        while let Some(&node) = order.get(states.len()) {
            let mut moves = Vec::new();
            self.claim_moves(never, &queries, (node, 0), &Vec::new(), &mut moves);
            let mut number = |target: NodeId| {
                *numbers[target].get_or_insert_with(|| {
                    order.push(target);
                    order.len() as u32 - 1
                })
            };
            let edges = moves.into_iter().map(|(condition, target)| edge(condition, number(target))).collect();
            states.push(AutomatonState {
                accepting: never.flow.nodes[node].is_marked("accept"),
                fatal: node == Flow::END,
                edges,
            });
        }
        Automaton { states, ignores_stuttering: never.ignores_stuttering() }
    }

    /// The moves of a claim from a position, after `steps` of an atomic sequence. A failed assertion ends the claim.
    fn claim_moves(
        &mut self,
        never: &Never,
        queries: &[Option<QueryId>],
        (node, steps): (NodeId, u32),
        before: &Condition,
        moves: &mut Vec<(Condition, NodeId)>,
    ) {
        let edges = &never.flow.nodes[node].edges;
        if steps > limits::NESTING {
            return self.report(Diagnostic::error(
                "this atomic sequence of the claim is too long",
                never.flow.nodes[node].span,
            ));
        }
        let blocked = |edges: Vec<&Edge>| -> Option<Condition> {
            let is_condition = |edge: &Edge| matches!(never.action(edge), Action::Condition(_));
            let each = edges.into_iter().map(|edge| Some((queries[edge.step].filter(|_| is_condition(edge))?, false)));
            before.iter().copied().map(Some).chain(each).collect()
        };
        moves.extend(blocked(edges.iter().collect()).filter(|_| steps > 0).map(|condition| (condition, node)));
        for edge in edges {
            let Some(mut condition) = blocked(edge.yields_to().map(|stronger| &edges[stronger]).collect())
                .filter(|condition| self.grow(condition.len() + 8))
            else {
                continue;
            };
            if let (Action::Assert(_), Some(query)) = (never.action(edge), queries[edge.step]) {
                moves.push(([&condition[..], &[(query, false)]].concat(), Flow::END));
            }
            condition.extend(queries[edge.step].map(|query| (query, true)));
            match edge.atomic {
                true => self.claim_moves(never, queries, (edge.target, steps + 1), &condition, moves),
                false => moves.push((condition, edge.target)),
            }
        }
    }
}

fn edge(condition: Condition, target: u32) -> AutomatonEdge {
    AutomatonEdge { condition, target }
}

/// Makes an automaton stand still in the states where `visible` is false.
fn hide(mut automaton: Automaton, visible: Option<QueryId>) -> Automaton {
    for (number, state) in (0..).zip(&mut automaton.states) {
        state.edges.iter_mut().for_each(|edge| edge.condition.extend(visible.map(|query| (query, true))));
        state.edges.extend(visible.map(|query| edge(vec![(query, false)], number)));
    }
    automaton
}
