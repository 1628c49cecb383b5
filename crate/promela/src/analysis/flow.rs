//! The automaton of a body: where a process can be, and the steps between those positions.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_model::source::{self, Diagnostic};
use unweave_model::{Span, limits};

use crate::program::{Action, Body, Label, StepId, Stmt, Zone};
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
    pub zone: Zone,
    pub labels: Vec<Rc<str>>,
    /// The labels of options' first statements that lead here. No process is ever at those, so SPIN marks what follows.
    inherited: Vec<Rc<str>>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Edge {
    pub step: StepId,
    pub target: NodeId,
    /// Whether the process keeps control after it.
    pub atomic: bool,
    /// The edges of the same node that must all be blocked: for `else`, and for later options in a `d_step`.
    pub unless: Range<usize>,
}

/// A position as the syntax gives it.
enum Sketch<'b> {
    End,
    Step(StepId, NodeId),
    /// Has the edges of all these positions.
    Union(Vec<NodeId>),
    Jump(NodeId),
    Goto(&'b Label),
}

struct Builder<'b> {
    body: &'b Body,
    sketches: Vec<Sketch<'b>>,
    nodes: Vec<Node>,
    labels: FxHashMap<(&'b str, &'b [usize]), NodeId>,
    /// The last position of each name, for jumps into an inline.
    names: FxHashMap<&'b str, NodeId>,
    /// The first position of each option.
    options: Vec<NodeId>,
}

/// Where a statement lies.
#[derive(Clone, Copy)]
struct Setting {
    next: NodeId,
    exit: NodeId,
    zone: Zone,
    /// Whether even a jump must take a step here.
    guards: bool,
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

    pub fn new(body: &Body) -> Outcome<Self> {
        let mut builder = Builder {
            body,
            sketches: Vec::new(),
            nodes: Vec::new(),
            labels: FxHashMap::default(),
            names: FxHashMap::default(),
            options: Vec::new(),
        };
        let end = builder.add(Sketch::End, Zone::Free, body.end);
        let entry =
            builder.sequence(&body.statements, Setting { next: end, exit: end, zone: Zone::Free, guards: false })?;
        let mut size = 0;
        for node in 0..builder.nodes.len() {
            let mut edges = Vec::new();
            builder.collect(node, &mut edges)?;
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
            for edge in builder.nodes[option].edges.clone() {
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
    fn add(&mut self, sketch: Sketch<'b>, zone: Zone, span: Span) -> NodeId {
        self.sketches.push(sketch);
        self.nodes.push(Node { edges: Vec::new(), zone, labels: Vec::new(), inherited: Vec::new(), span });
        self.nodes.len() - 1
    }

    fn sequence(&mut self, statements: &'b [Stmt], setting: Setting) -> Outcome<NodeId> {
        statements.iter().enumerate().try_rfold(setting.next, |next, (position, statement)| {
            self.statement(statement, Setting { next, guards: setting.guards && position == 0, ..setting })
        })
    }

    fn statement(&mut self, statement: &'b Stmt, setting: Setting) -> Outcome<NodeId> {
        let Setting { next, zone, .. } = setting;
        let (step, sketch) = match statement {
            Stmt::Step(step) => (*step, Sketch::Step(*step, next)),
            Stmt::Break(step) => (*step, Sketch::Jump(setting.exit)),
            Stmt::Goto(label, step) => (*step, Sketch::Goto(label)),
            Stmt::Block(inner, statements) if *inner <= zone => return self.sequence(statements, setting),
            Stmt::Block(inner, statements) => {
                let first = self.sequence(statements, Setting { zone: *inner, guards: true, ..setting })?;
                let entry = self.add(Sketch::Union(vec![first]), zone, self.nodes[first].span);
                self.nodes[entry].labels = self.nodes[first].labels.clone();
                return Ok(entry);
            }
            Stmt::Choice { repeats, options } => return self.choice(*repeats, options, setting),
            Stmt::Labelled(label, inner) => {
                let node = self.statement(inner, Setting { guards: true, ..setting })?;
                self.nodes[node].labels.push(label.name.clone());
                self.names.insert(&label.name, node);
                return match self.labels.insert((&label.name, &label.inlines), node) {
                    None => Ok(node),
                    Some(_) => fail(label.span, format!("there are two labels called `{}`", label.name)),
                };
            }
        };
        let jumps = !matches!(sketch, Sketch::Step(..));
        let span = self.body.steps[step].span;
        let node = self.add(sketch, zone, span);
        Ok(if jumps && setting.guards { self.add(Sketch::Step(step, node), zone, span) } else { node })
    }

    fn choice(&mut self, repeats: bool, options: &'b [Vec<Stmt>], setting: Setting) -> Outcome<NodeId> {
        let node = self.add(Sketch::End, setting.zone, Span::default());
        let (next, exit) = if repeats { (node, setting.next) } else { (setting.next, setting.exit) };
        let mut entries = Vec::new();
        let mut last = Vec::new();
        for option in options {
            let entry = self.sequence(option, Setting { next, exit, guards: true, ..setting })?;
            if self.is_else(&option[0]) { &mut last } else { &mut entries }.push(entry);
        }
        if let [_, second, ..] = last[..] {
            return fail(self.nodes[second].span, "only one option can start with `else`");
        }
        entries.extend(last);
        self.options.extend(&entries);
        self.nodes[node].span = self.nodes[entries[0]].span;
        self.sketches[node] = Sketch::Union(entries);
        Ok(node)
    }

    fn is_else(&self, statement: &Stmt) -> bool {
        match statement {
            Stmt::Step(step) => matches!(self.body.steps[*step].action, Action::Else),
            Stmt::Block(_, statements) => self.is_else(&statements[0]),
            Stmt::Labelled(_, inner) => self.is_else(inner),
            _ => false,
        }
    }

    /// Where jumps lead from a position, and whether the way stays inside atomic blocks.
    fn follow(&self, mut node: NodeId) -> Outcome<(NodeId, bool)> {
        let mut atomic = true;
        loop {
            atomic &= self.nodes[node].zone != Zone::Free;
            node = match self.sketches[node] {
                Sketch::Jump(target) => target,
                Sketch::Goto(label) => self.find(label)?,
                _ => return Ok((node, atomic)),
            };
        }
    }

    fn find(&self, label: &Label) -> Outcome<NodeId> {
        let mut enclosing = (0..=label.inlines.len()).rev().map(|depth| (&*label.name, &label.inlines[..depth]));
        let found = enclosing.find_map(|key| self.labels.get(&key).copied()).or(self.names.get(&*label.name).copied());
        found.ok_or_else(|| {
            let help = source::suggest(&label.name, self.names.keys().copied());
            Diagnostic::error(format!("there is no label `{}`", label.name), label.span).with_help(help).into()
        })
    }

    /// Adds a position's edges. As in SPIN, an `else` looks at all that come before it, even in an outer choice.
    fn collect(&self, node: NodeId, edges: &mut Vec<Edge>) -> Outcome<()> {
        let zone = self.nodes[node].zone;
        let first = edges.len();
        match &self.sketches[node] {
            Sketch::Step(step, next) => {
                let (target, inside) = self.follow(*next)?;
                let unless = if let Action::Else = self.body.steps[*step].action { 0..first } else { first..first };
                edges.push(Edge { step: *step, target, atomic: inside && zone != Zone::Free, unless });
            }
            Sketch::Union(parts) => parts.iter().try_for_each(|&part| self.collect(part, edges))?,
            _ => _ = self.follow(node)?,
        }
        if zone == Zone::DStep {
            edges[first..].iter_mut().for_each(|edge| edge.unless.start = edge.unless.start.min(first));
        }
        Ok(())
    }
}
