//! Decides what to unroll and to inline, so that code is specialised but stays quick to compile.
//!
//! Sizes count nodes of the IR after unrolling and inlining.

use unweave_model::visit::{self, Node};
use unweave_model::{Counter, Domain, Expr, ExprKind, Model, Procedure, Rule, ScalarKind, Stmt, StmtKind};

use crate::blocks::Blocks;
use crate::callers::{Callers, callers};
use crate::scratch::{Layout, Stack};

/// The largest loop or ruleset that is unrolled and the largest procedure that is inlined, from the most to the least
/// generous. Inlining gives way first, as it copies a procedure for each call, and generated protocols have thousands.
const EXPANSION_LIMITS: [(u64, u64); 6] = [(4000, 4000), (1200, 1200), (400, 400), (400, 30), (100, 30), (0, 0)];
/// The size of a whole model beyond which the next limit is tried.
const TOTAL_LIMIT: u64 = 60_000;
/// Wider states lie in memory.
const WORDS_IN_LOCALS: usize = 4;
/// The levels of code that inlining may add below a call, which bounds the generator's own recursion.
const INLINED_DEPTH: u32 = 100;

pub struct Plan<'m> {
    pub model: &'m Model,
    limit: u64,
    procedures: Vec<Callee>,
    /// Whether states lie in wasm locals, rather than in the scratch memory.
    pub state_in_locals: bool,
    pub has_multisets: bool,
    pub callers: Vec<Callers>,
    pub stack: Stack,
    pub layout: Layout,
    pub blocks: Blocks,
}

#[derive(Clone, Copy)]
pub struct Callee {
    pub is_inlined: bool,
    pub is_recursive: bool,
    /// Whether a real call can happen while it runs, which needs its locals to have addresses.
    pub calls_out: bool,
    pub weight: u32,
    size: u64,
    depth: u32,
}

impl<'m> Plan<'m> {
    pub fn new(model: &'m Model) -> Self {
        let recursive: Vec<bool> = (0..model.procedures.len()).map(|index| calls_itself(model, index)).collect();
        let blocks = Blocks::new(model);
        let stack = Stack::new(model, &recursive);
        let mut plan = Self {
            model,
            limit: 0,
            procedures: Vec::new(),
            state_in_locals: false,
            has_multisets: model.state.all().iter().any(|variable| model.types.holds_multiset(variable.ty)),
            callers: callers(model, &recursive),
            layout: Layout::new(model, &stack, blocks.spans.len()),
            stack,
            blocks,
        };
        let weights: Vec<u32> = model.procedures.iter().map(Procedure::weight).collect();
        for (unrolled, inlined) in EXPANSION_LIMITS {
            plan.limit = unrolled;
            plan.plan_procedures(&recursive, &weights, inlined);
            if plan.total_size() <= TOTAL_LIMIT {
                break;
            }
        }
        plan.state_in_locals = model.words() <= WORDS_IN_LOCALS
            && !plan.has_multisets
            && model.assumptions.is_empty()
            && plan.procedures.iter().all(|callee| callee.is_inlined);
        plan
    }

    fn plan_procedures(&mut self, recursive: &[bool], weights: &[u32], limit: u64) {
        self.procedures.clear();
        for ((procedure, &is_recursive), &weight) in self.model.procedures.iter().zip(recursive).zip(weights) {
            self.procedures.push(Callee {
                is_inlined: false,
                is_recursive,
                calls_out: true,
                weight,
                size: 0,
                depth: 0,
            });
            let size = self.size_of(&procedure.body);
            let mut below = 0;
            let mut calls_out = false;
            visit::walk(&procedure.body, &mut |node| {
                if let Some(callee) = self.callee_of(node) {
                    below = below.max(if callee.is_inlined { callee.depth } else { 0 });
                    calls_out |= !callee.is_inlined || callee.calls_out;
                }
            });
            let depth = weight + below;
            let is_inlined = !is_recursive && size <= limit && depth <= INLINED_DEPTH;
            *self.procedures.last_mut().expect("it was just pushed") =
                Callee { is_inlined, is_recursive, calls_out, weight, size, depth };
        }
    }

    fn total_size(&self) -> u64 {
        let rules = self.model.rules.iter().map(|rule| self.rule_size(rule) * u64::from(self.unrolled(rule).1));
        let queries = self.model.queries.iter().map(|query| self.size(Node::Expr(&query.value)));
        let procedures = self.procedures.iter().filter(|callee| !callee.is_inlined).map(|callee| callee.size);
        rules.chain(queries).chain(procedures).sum()
    }

    pub fn callee(&self, procedure: unweave_model::ProcedureId) -> Callee {
        self.procedures[procedure.index()]
    }

    fn callee_of(&self, node: Node) -> Option<Callee> {
        node.call().map(|call| self.callee(call.procedure))
    }

    /// Whether running this code can make a call that is not inlined.
    pub fn calls_out<'a>(&self, code: impl Iterator<Item = Node<'a>>) -> bool {
        let mut found = false;
        let mut look = |node| found |= self.callee_of(node).is_some_and(|it| !it.is_inlined || it.calls_out);
        code.for_each(|node| node.walk(&mut look));
        found
    }

    /// How many of a rule's leading parameters are unrolled, and how many copies of it that makes.
    pub fn unrolled(&self, rule: &Rule) -> (usize, u32) {
        let size = self.rule_size(rule);
        let needed = rule.guard.iter().map(|conjunct| parameters_needed(rule, Node::Expr(conjunct))).max();
        // A loop behind the guard tests it once for all values. A state in locals has no cheap access by such a value.
        let guarded = needed.filter(|_| self.model.words() > WORDS_IN_LOCALS).map_or(usize::MAX, |it| it.max(1));
        let mut copies = 1;
        for (index, (parameter, binding)) in rule.parameters.iter().zip(&rule.frame.bound).enumerate() {
            // A loop over a multiset's slots stops at the first free one.
            let is_slot = self.model.types.scalar(binding.ty).kind == ScalarKind::Slot;
            let total = size.saturating_mul(copies).saturating_mul(parameter.count.into());
            if parameter.count > 1 && (is_slot || index >= guarded || total > self.limit * 2) {
                return (index, copies as u32);
            }
            copies *= u64::from(parameter.count);
        }
        (rule.parameters.len(), copies as u32)
    }

    fn rule_size(&self, rule: &Rule) -> u64 {
        const EMITTING: u64 = 10;
        EMITTING + self.size_of(&rule.body) + rule.guard.iter().map(|it| self.size(Node::Expr(it))).sum::<u64>()
    }

    /// The values of a loop's counter, if the loop is unrolled. `body` is the size of its body.
    pub fn iterations(&self, counter: &Counter, body: u64) -> Option<impl Iterator<Item = i64> + use<>> {
        let (from, to, step) = match &counter.domain {
            Domain::Type(ty) => (self.model.types.scalar(*ty).low, self.model.types.scalar(*ty).high, 1),
            Domain::Steps(steps) => (steps[0].as_constant()?, steps[1].as_constant()?, steps[2].as_constant()?),
        };
        let distance = i128::from(to) - i128::from(from);
        let count = if distance * i128::from(step.signum()) < 0 { 0 } else { distance.checked_div(step.into())? + 1 };
        (count <= 1 || count <= (self.limit / body.max(1)).into())
            .then(|| (0..count as i64).map(move |index| from.wrapping_add(index.wrapping_mul(step))))
    }

    pub fn size_of(&self, body: &[Stmt]) -> u64 {
        body.iter().map(|stmt| self.size(Node::Stmt(stmt))).sum()
    }

    pub fn size(&self, node: Node) -> u64 {
        let repeated = |counter: &Counter, body: u64| {
            self.iterations(counter, body).map_or(body + 4, |values| values.count() as u64 * body + 1)
        };
        match node {
            Node::Stmt(Stmt { kind: StmtKind::For(counter, body), .. }) => repeated(counter, self.size_of(body)),
            Node::Expr(Expr { kind: ExprKind::Quantified(_, counter, condition), .. }) => {
                repeated(counter, self.size(Node::Expr(condition)))
            }
            Node::Stmt(Stmt { kind: StmtKind::Skip, .. }) => 0,
            _ => {
                let mut size = 1 + self.callee_of(node).map_or(0, |it| if it.is_inlined { it.size } else { 4 });
                if let Node::Stmt(Stmt { kind: StmtKind::Insert { .. }, .. }) = node {
                    size += 15;
                }
                node.children(&mut |child| size += self.size(child));
                size
            }
        }
    }
}

/// How many of a rule's leading parameters this code needs.
pub fn parameters_needed(rule: &Rule, code: Node) -> usize {
    let mut needed = 0;
    code.walk(&mut |node| match node {
        Node::Expr(Expr { kind: ExprKind::Bound(variable), .. }) if variable.index() < rule.parameters.len() => {
            needed = needed.max(variable.index() + 1);
        }
        _ => {}
    });
    needed
}

fn calls_itself(model: &Model, index: usize) -> bool {
    let mut found = false;
    let mut look = |node: Node| found |= node.call().is_some_and(|call| call.procedure.index() == index);
    visit::walk(&model.procedures[index].body, &mut look);
    found
}
