//! A parsed model, with its names resolved and its structures taken apart into leaves.

use std::rc::Rc;

use unweave_model::{BinaryOp, Span, UnaryOp};

pub type LeafId = usize;
pub type ProctypeId = usize;
pub type StepId = usize;

#[derive(Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub leaves: Vec<Leaf>,
    pub proctypes: Vec<Proctype>,
    /// The proctype of each process that runs from the start, by pid.
    pub active: Vec<ProctypeId>,
    /// The names of each mtype's values, from 1 upwards.
    pub mtypes: Vec<Vec<String>>,
    pub claims: Vec<Claim>,
    pub event_trace: Option<EventTrace>,
    /// Whether single statements can be told apart, as by `unless` or `pc_value`, so that abbreviations must take the
    /// same steps as in SPIN.
    pub needs_exact_steps: bool,
    /// The properties that are to be checked, by name. None stands for all.
    pub selected: Vec<String>,
    pub watches: Vec<Result<Expr, String>>,
    /// How many processes of a type may run at once, where the text does not bound them.
    pub pool_size: usize,
}

pub struct Variable {
    pub name: String,
    pub owner: Option<ProctypeId>,
    pub shape: Shape,
    pub span: Span,
}

pub enum Shape {
    Leaf(LeafId),
    Array(u32, Box<Shape>),
    Record(Vec<(String, Shape)>),
}

/// A scalar part of a variable, across all the arrays that it lies in.
pub struct Leaf {
    /// Such as `table[].link`.
    pub path: String,
    pub owner: Option<ProctypeId>,
    pub ty: IntegerType,
    pub dimensions: Vec<u32>,
    pub initial: Initial,
    pub span: Span,
}

#[derive(Clone)]
pub enum Initial {
    Value(Expr),
    /// A value for each element of the innermost array.
    List(Vec<Expr>),
    /// A new channel for each element.
    Channel(Rc<ChannelType>),
    /// The argument of `run` at this position.
    Argument(usize),
}

/// An integer type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct IntegerType {
    pub bits: u32,
    pub signed: bool,
    pub shown_as: ShownAs,
}

/// How values are shown.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ShownAs {
    Number,
    Truth,
    Mtype(usize),
    Channel,
}

pub struct ChannelType {
    pub capacity: u32,
    pub fields: Vec<IntegerType>,
}

#[derive(Default)]
pub struct Proctype {
    pub name: String,
    /// The name in its definition.
    pub span: Span,
    pub parameters: usize,
    pub leaves: Vec<LeafId>,
    pub provided: Option<Expr>,
    /// That of its `active` processes. Each `run` gives its own.
    pub priority: i64,
    /// The channels that it declares with `xr` and `xs`.
    pub exclusive: Vec<(Side, Expr)>,
    pub is_fair: bool,
    pub body: Body,
}

/// The priority of a process that is given none.
pub const DEFAULT_PRIORITY: i64 = 1;

/// An end of a channel.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Sending,
    Receiving,
}

/// A `trace` or `notrace` block.
pub struct EventTrace {
    pub body: Body,
    pub is_negated: bool,
}

#[derive(Default)]
pub struct Body {
    pub steps: Vec<Step>,
    pub statements: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
}

pub struct Claim {
    pub name: String,
    pub kind: ClaimKind,
    pub span: Span,
}

pub enum ClaimKind {
    Ltl(Expr),
    Never(Body),
    /// A never claim that has variables or changes some. It runs as a process, in turn with the others.
    Process(ProctypeId),
}

/// A basic statement.
pub struct Step {
    pub action: Action,
    pub text: String,
    pub span: Span,
}

/// Control flow. No list of statements is empty.
pub enum Stmt {
    Step(StepId),
    Choice {
        repeats: bool,
        options: Vec<Vec<Stmt>>,
    },
    Block(Atomicity, Vec<Stmt>),
    /// Statements whose braces, if they have any, are no position of their own.
    Sequence(Vec<Stmt>),
    /// The main statement and the escape.
    Unless(Box<[Stmt; 2]>),
    Labelled(Label, Box<Stmt>),
    /// Jumps take their step only where they are guards or have labels.
    Goto(Label, StepId),
    Break(StepId),
}

/// What kind of block a statement lies in, weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atomicity {
    None,
    Atomic,
    DStep,
}

#[derive(Clone)]
pub struct Label {
    pub name: Rc<str>,
    /// The blocks that it lies in, outermost first. Each has labels of its own.
    pub blocks: Vec<usize>,
    pub span: Span,
}

pub enum Action {
    Condition(Expr),
    Else,
    /// Without indices, this fills an array.
    Assign(Reference, Expr),
    Assert(Expr),
    /// Evaluates the expressions only for their faults.
    Evaluate(Vec<Expr>),
    Print(Vec<Printed>),
    Send {
        channel: Expr,
        values: Vec<Expr>,
        sorted: bool,
    },
    Receive(Receive),
    Run {
        proctype: ProctypeId,
        arguments: Vec<Expr>,
        pid: Option<Reference>,
        priority: i64,
    },
    SetPriority {
        pid: Expr,
        priority: Expr,
    },
    /// A send or a receive that a `trace` block waits for.
    Event(Side, Receive),
}

/// A part of what `printf` prints.
pub enum Printed {
    Text(String),
    Value(Format, Expr),
}

#[derive(Clone, Copy)]
pub enum Format {
    Decimal,
    /// Without a sign, and with this many bits for each digit.
    Digits(u32),
    Unsigned,
    Character,
    /// The name of a value of this mtype.
    Mtype(usize),
    /// An argument that the format has no place for.
    Omitted,
}

#[derive(Clone, PartialEq)]
pub struct Receive {
    pub channel: Expr,
    pub patterns: Vec<Pattern>,
    /// Whether any message may match, and not only the first.
    pub random: bool,
    /// Whether the message stays in the channel.
    pub copies: bool,
}

#[derive(Clone, PartialEq)]
pub enum Pattern {
    Match(Expr),
    Store(Reference),
    Ignore,
}

#[derive(Clone, PartialEq)]
pub struct Reference {
    pub leaf: LeafId,
    pub indices: Vec<Expr>,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
    pub depth: u32,
}

#[derive(Clone, PartialEq)]
pub enum ExprKind {
    Constant(i64),
    Read(Reference),
    Pid,
    ProcessCount,
    Timeout,
    NoProgress,
    /// `_last`.
    LastPid,
    /// Something about the process with this pid, or 0 if there is none.
    OfProcess(Attribute, Expr),
    Unary(UnaryOp, Expr),
    Binary(BinaryOp, Expr, Expr),
    /// A conjunction if true, or else a disjunction.
    Junction(bool, Vec<Expr>),
    Conditional([Expr; 3]),
    Length(Expr),
    Full(Expr),
    Poll(Receive),
    /// Something about the process with this pid, or about the first of its type.
    Remote(ProctypeId, Option<Expr>, Remote),
    Temporal(Modality, Vec<Expr>),
}

#[derive(Clone, PartialEq)]
pub enum Remote {
    At(Rc<str>),
    Read(Reference),
    Attribute(Attribute),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attribute {
    Pid,
    Enabled,
    /// `pc_value`: SPIN's number for the position.
    Position,
    Priority,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Modality {
    Always,
    Eventually,
    Until,
    WeakUntil,
    Release,
}

impl IntegerType {
    pub const BYTE: Self = Self { bits: 8, signed: false, shown_as: ShownAs::Number };
    pub const INT: Self = Self { bits: 32, signed: true, shown_as: ShownAs::Number };

    pub fn range(self) -> (i64, i64) {
        if self.signed { (-(1 << (self.bits - 1)), (1 << (self.bits - 1)) - 1) } else { (0, (1 << self.bits) - 1) }
    }

    pub fn wrap(self, value: i64) -> i64 {
        let (low, high) = self.range();
        (value.wrapping_sub(low) & (high - low)) + low
    }

    /// SPIN stores a bit in a byte where it cannot use a bit field: in arrays and in messages of one field.
    pub fn unpacked(self) -> Self {
        Self { bits: self.bits.max(8), ..self }
    }
}

/// Expressions are equal if they are written alike, wherever that is.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        let mut expr = Self { kind: Box::new(kind), span, depth: 0 };
        expr.depth = expr.operands().iter().map(|operand| operand.depth).max().unwrap_or(0) + 1;
        expr
    }

    pub fn constant(value: i64, span: Span) -> Self {
        Self::new(ExprKind::Constant(value), span)
    }

    pub fn negated(self) -> Self {
        let span = self.span;
        Self::new(ExprKind::Unary(UnaryOp::Not, self), span)
    }

    pub fn binary(operator: BinaryOp, left: Self, right: Self) -> Self {
        let span = left.span.to(right.span);
        Self::new(ExprKind::Binary(operator, left, right), span)
    }

    pub fn as_constant(&self) -> Option<i64> {
        if let ExprKind::Constant(value) = *self.kind { Some(value) } else { None }
    }

    fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &*self.kind {
            Constant(_) | Pid | ProcessCount | Timeout | NoProgress | LastPid => Vec::new(),
            Read(reference) => reference.indices.iter().collect(),
            Unary(_, operand) | Length(operand) | Full(operand) | OfProcess(_, operand) => vec![operand],
            Binary(_, left, right) => vec![left, right],
            Junction(_, operands) | Temporal(_, operands) => operands.iter().collect(),
            Conditional(operands) => operands.iter().collect(),
            Poll(receive) => receive.operands(),
            Remote(_, pid, self::Remote::At(_) | self::Remote::Attribute(_)) => pid.iter().collect(),
            Remote(_, pid, self::Remote::Read(reference)) => pid.iter().chain(&reference.indices).collect(),
        }
    }

    /// Calls `each` on this expression and all inside it.
    pub fn walk<'e>(&'e self, each: &mut dyn FnMut(&'e Expr)) {
        each(self);
        self.operands().into_iter().for_each(|operand| operand.walk(each));
    }

    /// Whether this expression or one inside it passes the test.
    pub fn has(&self, test: impl Fn(&ExprKind) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found = found || test(&expr.kind));
        found
    }

    pub fn may_fault(&self) -> bool {
        self.has(|kind| match kind {
            ExprKind::Read(reference) | ExprKind::Remote(_, _, Remote::Read(reference)) => {
                !reference.indices.is_empty()
            }
            ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, _, by) => {
                by.as_constant().is_none_or(|by| by == 0)
            }
            _ => false,
        })
    }
}

impl Receive {
    fn operands(&self) -> Vec<&Expr> {
        let parts = self.patterns.iter().flat_map(|pattern| match pattern {
            Pattern::Match(value) => std::slice::from_ref(value),
            Pattern::Store(target) => &target.indices,
            Pattern::Ignore => &[],
        });
        std::iter::once(&self.channel).chain(parts).collect()
    }
}

impl Leaf {
    /// Whether it is a whole variable, and one that the model declares.
    pub fn is_named_scalar(&self) -> bool {
        !self.path.contains(['.', '[', '('])
    }
}

impl Initial {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Self::Value(value) => std::slice::from_ref(value),
            Self::List(values) => values,
            Self::Channel(_) | Self::Argument(_) => &[],
        }
    }
}

impl Action {
    /// The values that it prints.
    pub fn printed(&self) -> impl Iterator<Item = &Expr> {
        let parts = if let Self::Print(parts) = self { &parts[..] } else { &[] };
        parts.iter().filter_map(|part| if let Printed::Value(_, value) = part { Some(value) } else { None })
    }

    /// The expressions that a search evaluates. It prints nothing, so a printed value matters only if it may fault.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Else => Vec::new(),
            Self::Condition(value) | Self::Assert(value) => vec![value],
            Self::Assign(target, value) => target.indices.iter().chain([value]).collect(),
            Self::Evaluate(values) => values.iter().collect(),
            Self::Print(_) => self.printed().filter(|value| value.may_fault()).collect(),
            Self::Send { channel, values, .. } => values.iter().chain([channel]).collect(),
            Self::Receive(receive) | Self::Event(_, receive) => receive.operands(),
            Self::SetPriority { pid, priority } => vec![pid, priority],
            Self::Run { arguments, pid, .. } => {
                arguments.iter().chain(pid.iter().flat_map(|pid| &pid.indices)).collect()
            }
        }
    }

    /// The leaves that it reads, other than through remote references.
    pub fn reads(&self) -> Vec<LeafId> {
        self.operands().into_iter().flat_map(reads).collect()
    }

    /// The channel that it sends to or receives from.
    pub fn channel_end(&self) -> Option<(Side, &Expr)> {
        match self {
            Self::Send { channel, .. } => Some((Side::Sending, channel)),
            Self::Receive(receive) => Some((Side::Receiving, &receive.channel)),
            _ => None,
        }
    }

    /// The variables that it changes.
    pub fn targets(&self) -> Vec<&Reference> {
        match self {
            Self::Assign(target, _) | Self::Run { pid: Some(target), .. } => vec![target],
            Self::Receive(receive) => {
                let patterns = receive.patterns.iter();
                patterns
                    .filter_map(|pattern| if let Pattern::Store(target) = pattern { Some(target) } else { None })
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The leaves that an expression reads, other than through remote references.
pub fn reads(expr: &Expr) -> Vec<LeafId> {
    let mut leaves = Vec::new();
    expr.walk(&mut |part| {
        leaves.extend(if let ExprKind::Read(reference) = &*part.kind { Some(reference.leaf) } else { None })
    });
    leaves
}

impl Program {
    pub fn selected_claims(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(|claim| self.selected.is_empty() || self.selected.contains(&claim.name))
    }

    /// Whether SPIN's verifier would run a claim, which its `_nr_pr` counts as a process.
    pub fn runs_claim(&self) -> bool {
        self.selected_claims().next().is_some() || self.selected.iter().any(|name| name == crate::NON_PROGRESS)
    }

    /// Where the model first has this expression.
    pub fn first_use(&self, kind: &ExprKind) -> Option<Span> {
        let mut first = None;
        self.walk(&mut |expr| first = first.or((*expr.kind == *kind).then_some(expr.span)));
        first
    }

    /// Calls `each` on every expression of the model, and on all inside them.
    pub fn walk<'e>(&'e self, each: &mut dyn FnMut(&'e Expr)) {
        let mut bodies: Vec<_> = self.proctypes.iter().map(|proctype| &proctype.body).collect();
        for claim in &self.claims {
            match &claim.kind {
                ClaimKind::Ltl(formula) => formula.walk(each),
                ClaimKind::Never(body) => bodies.push(body),
                ClaimKind::Process(_) => {}
            }
        }
        bodies.extend(self.event_trace.iter().map(|trace| &trace.body));
        let actions = bodies.into_iter().flat_map(|body| &body.steps).map(|step| &step.action);
        let operands = actions.flat_map(|action| action.operands().into_iter().chain(action.printed()));
        let initial = self.leaves.iter().flat_map(|leaf| leaf.initial.operands());
        let provided = self.proctypes.iter().flat_map(|proctype| &proctype.provided);
        let exclusive = self.proctypes.iter().flat_map(|proctype| &proctype.exclusive).map(|(_, channel)| channel);
        operands.chain(initial).chain(provided).chain(exclusive).for_each(|expr| expr.walk(each));
    }
}
