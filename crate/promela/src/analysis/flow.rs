//! The automaton of a body: where a process can be, and the steps between those positions.

use std::iter::successors;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_model::source::{self, Diagnostic};
use unweave_model::{Span, limits};

use super::numbering::Numbers;
use crate::program::{Action, Atomicity, Body, Label, StepId, Stmt};
use crate::{Outcome, fail};

pub type NodeId = usize;

pub struct Flow {
    pub nodes: Vec<Node>,
    pub start: NodeId,
    pub returns_to_start: bool,
}

pub struct Node {
    pub edges: Vec<Edge>,
    /// The kind of block that the position is strictly inside.
    pub atomicity: Atomicity,
    pub labels: Vec<Rc<str>>,
    /// The labels of options' first statements that lead here. No process is ever at those, so SPIN marks what follows.
    inherited: Vec<Rc<str>>,
    /// What `pc_value` gives here.
    pub number: u32,
    pub span: Span,
}

#[derive(Clone)]
pub struct Edge {
    pub step: StepId,
    pub target: NodeId,
    /// Whether the process keeps control after it.
    pub atomic: bool,
    /// How many of the node's first edges are escapes that take precedence over it.
    pub escapes: usize,
    /// The other edges of the node that do: for `else`, and for later options in a `d_step`.
    earlier_options: Range<usize>,
}

impl Edge {
    /// The edges of the same node that must all be blocked before this one can be taken. They come before it.
    pub fn yields_to(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..self.escapes).chain(self.earlier_options.clone())
    }
}

/// A position as the syntax gives it.
enum RawNode<'b> {
    End,
    Step(StepId, NodeId),
    /// Has the edges of all these positions.
    Union(Vec<NodeId>),
    Jump(NodeId),
    Goto(&'b Label),
}

struct Builder<'b> {
    body: &'b Body,
    raw_nodes: Vec<RawNode<'b>>,
    nodes: Vec<Node>,
    /// By name and by the block that they lie in: directly, and at any depth.
    labels: FxHashMap<(&'b str, Option<usize>), NodeId>,
    inner_labels: FxHashMap<(&'b str, Option<usize>), NodeId>,
    numbers: Numbers,
    /// Whether every block is a position of its own, as in SPIN.
    is_exact: bool,
    escapes: Vec<Escape>,
    /// For each position that is a statement inside an `unless`, the innermost escape.
    escape_of: FxHashMap<NodeId, usize>,
    /// The first position of each option.
    options: Vec<NodeId>,
}

struct Escape {
    entry: NodeId,
    /// The entry, or a step before it if it is a jump.
    step: NodeId,
    outer: Option<usize>,
}

/// Where a statement lies.
#[derive(Clone, Copy)]
struct Context {
    next: NodeId,
    exit: NodeId,
    atomicity: Atomicity,
    /// Whether even a jump must take a step here.
    guards: bool,
    escape: Option<usize>,
}

impl Node {
    /// Whether a label starts with `prefix`, as `end`, `accept` and `progress` labels do.
    pub fn is_marked(&self, prefix: &str) -> bool {
        self.labels.iter().chain(&self.inherited).any(|label| label.starts_with(prefix))
    }
}

impl Flow {
    /// The position after the last statement.
    pub const END: NodeId = 0;

    pub fn new(body: &Body, is_exact: bool) -> Outcome<Self> {
        let mut builder = Builder {
            body,
            raw_nodes: Vec::new(),
            nodes: Vec::new(),
            labels: FxHashMap::default(),
            inner_labels: FxHashMap::default(),
            numbers: Numbers::new(body),
            is_exact,
            escapes: Vec::new(),
            escape_of: FxHashMap::default(),
            options: Vec::new(),
        };
        let end = builder.add(RawNode::End, Atomicity::None, body.end);
        builder.nodes[end].number = builder.numbers.end();
        let entry = builder.sequence(
            &body.statements,
            Context { next: end, exit: end, atomicity: Atomicity::None, guards: false, escape: None },
        )?;
        let mut size = 0;
        for node in 0..builder.nodes.len() {
            let edges = builder.edges(node)?;
            size += edges.len();
            if size > limits::EXPANSION {
                return fail(
                    body.end,
                    format!("this body has more transitions than the limit of {}", limits::EXPANSION),
                );
            }
            builder.nodes[node].edges = edges;
        }
        for option in std::mem::take(&mut builder.options) {
            let is_mark =
                |label: &&Rc<str>| ["end", "accept", "progress"].iter().any(|prefix| label.starts_with(prefix));
            let marks: Vec<_> = builder.nodes[option].labels.iter().filter(is_mark).cloned().collect();
            let mut edges = Vec::new();
            builder.collect(option, &mut edges, &mut Vec::new())?;
            for edge in edges {
                builder.nodes[edge.target].inherited.extend_from_slice(&marks);
            }
        }
        let start = builder.follow(entry)?.0;
        let returns_to_start = builder.nodes.iter().flat_map(|node| &node.edges).any(|edge| edge.target == start);
        Ok(Self { start, returns_to_start, nodes: builder.nodes })
    }

    /// For each position, whether one of the `goals` can be reached from it.
    pub fn reaching(&self, goals: impl Fn(NodeId) -> bool) -> Vec<bool> {
        let sources = self.sources();
        let mut reaches: Vec<_> = (0..self.nodes.len()).map(goals).collect();
        let mut pending: Vec<_> = (0..self.nodes.len()).filter(|&node| reaches[node]).collect();
        while let Some(node) = pending.pop() {
            pending.extend(sources[node].iter().filter(|&&source| !std::mem::replace(&mut reaches[source], true)));
        }
        reaches
    }

    /// For each position, those with an edge to it.
    pub fn sources(&self) -> Vec<Vec<NodeId>> {
        let mut sources = vec![Vec::new(); self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate() {
            node.edges.iter().for_each(|edge| sources[edge.target].push(id));
        }
        sources
    }
}

impl<'b> Builder<'b> {
    fn add(&mut self, raw: RawNode<'b>, atomicity: Atomicity, span: Span) -> NodeId {
        self.raw_nodes.push(raw);
        self.nodes.push(Node {
            edges: Vec::new(),
            atomicity,
            labels: Vec::new(),
            inherited: Vec::new(),
            number: 0,
            span,
        });
        self.nodes.len() - 1
    }

    fn sequence(&mut self, statements: &'b [Stmt], context: Context) -> Outcome<NodeId> {
        statements.iter().enumerate().try_rfold(context.next, |next, (position, statement)| {
            self.statement(statement, Context { next, guards: context.guards && position == 0, ..context })
        })
    }

    fn statement(&mut self, statement: &'b Stmt, context: Context) -> Outcome<NodeId> {
        let Context { next, atomicity, .. } = context;
        let (step, raw) = match statement {
            Stmt::Step(step) => (*step, RawNode::Step(*step, next)),
            Stmt::Break(step) => (*step, RawNode::Jump(context.exit)),
            Stmt::Goto(label, step) => (*step, RawNode::Goto(label)),
            Stmt::Sequence(statements) => return self.sequence(statements, context),
            Stmt::Block(inner, statements) => return self.block(statement, *inner, statements, context),
            Stmt::Unless(parts) => return self.unless(parts, context),
            Stmt::Choice { repeats, options } => {
                let node = self.choice(*repeats, options, context)?;
                self.nodes[node].number = self.numbers.of(statement);
                return Ok(node);
            }
            Stmt::Labelled(label, inner) => return self.labelled(label, inner, context),
        };
        let jumps = !matches!(raw, RawNode::Step(..));
        let span = self.body.steps[step].span;
        let mut node = self.add(raw, atomicity, span);
        if jumps && context.guards {
            node = self.add(RawNode::Step(step, node), atomicity, span);
        }
        self.nodes[node].number = self.numbers.of(statement);
        self.escape_of.extend(context.escape.map(|escape| (node, escape)));
        Ok(node)
    }

    fn labelled(&mut self, label: &'b Label, inner: &'b Stmt, context: Context) -> Outcome<NodeId> {
        let mut node = self.statement(inner, Context { guards: true, ..context })?;
        // A label before a block does not mark the later rounds of a loop that starts the block.
        if matches!(inner, Stmt::Block(Atomicity::None, _)) && !self.is_exact && starts_with_loop(inner) {
            node = self.add(RawNode::Union(vec![node]), context.atomicity, self.nodes[node].span);
        }
        self.nodes[node].labels.push(label.name.clone());
        if self.labels.insert((&label.name, label.blocks.last().copied()), node).is_some() {
            return fail(label.span, format!("there are two labels called `{}`", label.name));
        }
        self.inner_labels.extend(enclosing_blocks(label).map(|block| ((&*label.name, block), node)));
        Ok(node)
    }

    fn block(&mut self, block: &Stmt, inner: Atomicity, statements: &'b [Stmt], context: Context) -> Outcome<NodeId> {
        // A label on a loop that starts a block marks it only from its second round, as in SPIN.
        let is_loop = starts_with_loop(block);
        let is_labelled_loop = is_loop && matches!(statements[0], Stmt::Labelled(..));
        if inner <= context.atomicity && !is_labelled_loop && !self.is_exact {
            return self.sequence(statements, context);
        }
        let first =
            self.sequence(statements, Context { atomicity: inner.max(context.atomicity), guards: true, ..context })?;
        let entry = self.add(RawNode::Union(vec![first]), context.atomicity, self.nodes[first].span);
        self.nodes[entry].number = self.numbers.of(block);
        if !is_loop {
            self.nodes[entry].labels = self.nodes[first].labels.clone();
        }
        Ok(entry)
    }

    fn unless(&mut self, [main, escape]: &'b [Stmt; 2], context: Context) -> Outcome<NodeId> {
        let step = self.statement(escape, Context { guards: true, ..context })?;
        let entry = match self.raw_nodes[step] {
            RawNode::Step(_, jump) if starts_with_jump(escape) => jump,
            _ => step,
        };
        // SPIN ignores an `unless` inside a `d_step`.
        if context.atomicity == Atomicity::DStep {
            return self.statement(main, context);
        }
        self.escapes.push(Escape { entry, step, outer: context.escape });
        self.statement(main, Context { escape: Some(self.escapes.len() - 1), ..context })
    }

    fn choice(&mut self, repeats: bool, options: &'b [Vec<Stmt>], context: Context) -> Outcome<NodeId> {
        let node = self.add(RawNode::End, context.atomicity, Span::default());
        let (next, exit) = if repeats { (node, context.next) } else { (context.next, context.exit) };
        let mut entries = Vec::new();
        let mut last = Vec::new();
        for option in options {
            let entry = self.sequence(option, Context { next, exit, guards: true, ..context })?;
            if self.is_else(&option[0]) { &mut last } else { &mut entries }.push(entry);
        }
        if let [_, second, ..] = last[..] {
            return fail(self.nodes[second].span, "only one option can start with `else`");
        }
        entries.extend(last);
        self.options.extend(&entries);
        self.nodes[node].span = self.nodes[entries[0]].span;
        self.raw_nodes[node] = RawNode::Union(entries);
        Ok(node)
    }

    fn is_else(&self, statement: &Stmt) -> bool {
        match statement {
            Stmt::Step(step) => matches!(self.body.steps[*step].action, Action::Else),
            Stmt::Block(_, statements) | Stmt::Sequence(statements) => self.is_else(&statements[0]),
            Stmt::Unless(parts) => self.is_else(&parts[0]),
            Stmt::Labelled(_, inner) => self.is_else(inner),
            _ => false,
        }
    }

    /// Where jumps lead from a position, and whether the way stays inside atomic blocks.
    fn follow(&self, mut node: NodeId) -> Outcome<(NodeId, bool)> {
        let mut atomic = true;
        loop {
            atomic &= self.nodes[node].atomicity != Atomicity::None;
            node = match self.raw_nodes[node] {
                RawNode::Jump(target) => target,
                RawNode::Goto(label) => self.find(label)?,
                _ => return Ok((node, atomic)),
            };
        }
    }

    /// The label of this name in the nearest block around a jump that has one, directly or else further inside.
    fn find(&self, wanted: &Label) -> Outcome<NodeId> {
        let mut keys = enclosing_blocks(wanted).map(|block| (&*wanted.name, block));
        let found = keys.find_map(|key| self.labels.get(&key).or(self.inner_labels.get(&key)).copied());
        found.ok_or_else(|| {
            let help = source::suggest(&wanted.name, self.labels.keys().map(|&(name, _)| name));
            Diagnostic::error(format!("there is no label `{}`", wanted.name), wanted.span).with_help(help).into()
        })
    }

    /// The edges of a position: those of its escapes, from the strongest, and then its own.
    fn edges(&self, node: NodeId) -> Outcome<Vec<Edge>> {
        let mut own = Vec::new();
        let mut escapes = Vec::new();
        self.collect(node, &mut own, &mut escapes)?;
        if self.nodes[node].atomicity == Atomicity::DStep {
            return Ok(own);
        }
        let mut edges = Vec::new();
        for &escape in escapes.iter().rev() {
            let mut first_steps = Vec::new();
            self.collect(self.guard_of(&self.escapes[escape])?, &mut first_steps, &mut Vec::new())?;
            append_weaker(&mut edges, first_steps);
        }
        append_weaker(&mut edges, own);
        Ok(edges)
    }

    /// The position whose statements decide whether an escape is taken. If it is a jump, they are those at its target.
    fn guard_of(&self, escape: &Escape) -> Outcome<NodeId> {
        let target = self.follow(escape.entry)?.0;
        Ok(if target == Flow::END { escape.step } else { target })
    }

    /// Adds a position's own edges, and the escapes of their statements from the weakest. As in SPIN, an `else` looks at
    /// all edges that come before it, even in an outer choice, and one option's escape also pre-empts the others.
    fn collect(&self, node: NodeId, edges: &mut Vec<Edge>, escapes: &mut Vec<usize>) -> Outcome<()> {
        let atomicity = self.nodes[node].atomicity;
        let first = edges.len();
        match &self.raw_nodes[node] {
            RawNode::Step(step, next) => {
                let (target, inside) = self.follow(*next)?;
                let is_else = matches!(self.body.steps[*step].action, Action::Else);
                let earlier_options = if is_else { 0..first } else { first..first };
                let atomic = inside && atomicity != Atomicity::None;
                edges.push(Edge { step: *step, target, atomic, escapes: 0, earlier_options });
                for escape in successors(self.escape_of.get(&node).copied(), |&escape| self.escapes[escape].outer) {
                    if !escapes.contains(&escape) {
                        escapes.push(escape);
                    }
                }
            }
            RawNode::Union(parts) => parts.iter().try_for_each(|&part| self.collect(part, edges, escapes))?,
            _ => _ = self.follow(node)?,
        }
        if atomicity == Atomicity::DStep {
            for edge in &mut edges[first..] {
                edge.earlier_options.start = edge.earlier_options.start.min(first);
            }
        }
        Ok(())
    }
}

/// Adds edges that yield to all those that are there already.
fn append_weaker(edges: &mut Vec<Edge>, weaker: Vec<Edge>) {
    let escapes = edges.len();
    edges.extend(weaker.into_iter().map(|edge| {
        let Range { start, end } = edge.earlier_options;
        Edge { escapes, earlier_options: start + escapes..end + escapes, ..edge }
    }));
}

fn starts_with_loop(statement: &Stmt) -> bool {
    match statement {
        Stmt::Choice { repeats, .. } => *repeats,
        Stmt::Block(_, statements) | Stmt::Sequence(statements) => starts_with_loop(&statements[0]),
        Stmt::Labelled(_, inner) => starts_with_loop(inner),
        Stmt::Unless(parts) => starts_with_loop(&parts[0]),
        _ => false,
    }
}

fn starts_with_jump(statement: &Stmt) -> bool {
    match statement {
        Stmt::Sequence(statements) => starts_with_jump(&statements[0]),
        statement => matches!(statement, Stmt::Goto(..) | Stmt::Break(_)),
    }
}

/// The blocks around a label from the innermost, and last the body.
fn enclosing_blocks(label: &Label) -> impl Iterator<Item = Option<usize>> {
    label.blocks.iter().rev().copied().map(Some).chain([None])
}
