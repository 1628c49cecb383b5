//! A whole model: variables, procedures, rules and properties.

use std::rc::Rc;

use crate::coverage::Routine;
use crate::visit::Node;
use crate::{
    Expr, ProcedureId, Property, QueryId, Root, Span, Stmt, TooWide, TypeId, Types, VariableId, limits, visit,
};

/// A system of guarded commands.
///
/// A state is a slice of [`Self::words`] words that holds the variables. Unused bits are zero, and every multiset is
/// in normal form (see [`Types::normalise`]), so equal states have equal words.
#[derive(Clone, Debug)]
pub struct Model {
    pub types: Types,
    pub state: Variables,
    /// A procedure calls only itself and earlier ones.
    pub procedures: Vec<Procedure>,
    /// Rules without guards. Each instance, fired in the state of all zeros, gives a start state.
    pub starts: Vec<Rule>,
    pub rules: Vec<Rule>,
    pub queries: Vec<Query>,
    pub properties: Vec<Property>,
    /// A start state or successor in which one of these is false is discarded.
    pub assumptions: Vec<QueryId>,
    /// Where this holds, having nothing left to do is no deadlock.
    pub valid_end: Option<QueryId>,
    /// What [`Engine::observe`](crate::Engine::observe) evaluates. Front ends leave it empty.
    pub observed: Vec<QueryId>,
    pub loop_limit: u32,
    /// What the source text consists of, for naming the code that never ran.
    pub routines: Rc<[Routine]>,
    /// The processes, if the language has any, for explaining runs of the model as written.
    pub processes: Vec<Process>,
    /// What the author says holds messages.
    pub channels: Vec<ChannelHint>,
    pub scheduling: Scheduling,
}

/// What a front end promises about the way in which processes take turns. Reductions rely on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scheduling {
    /// While this variable is not 0, it names the one process that may move, and that process can move.
    pub atomic_owner: Option<VariableId>,
    /// A function that only guards call, and directly. It is false wherever a rule that does not call it is enabled,
    /// or would be with no atomic owner. It faults only where the guard of such a rule would.
    pub timeout: Option<ProcedureId>,
}

/// A sequential part of a model. Its rules have its index as [`Hints::process`].
#[derive(Clone, Debug)]
pub struct Process {
    /// The variable that has its name and holds its position.
    pub position: VariableId,
    /// Where it can rest before its end.
    pub stops: Vec<Stop>,
}

/// A position of a [`Process`].
#[derive(Clone, Debug)]
pub struct Stop {
    /// The value of the process's variable there.
    pub code: i64,
    /// The statements by which it can leave.
    pub statements: Vec<Span>,
    /// Whether staying there is no deadlock.
    pub is_valid_end: bool,
}

/// Names the variables or fields that hold messages.
#[derive(Clone, Debug)]
pub struct ChannelHint {
    pub name: String,
    /// For a queue, the variable or field beside it that counts its elements.
    pub length: Option<String>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            types: Types::default(),
            state: Variables::default(),
            procedures: Vec::new(),
            starts: Vec::new(),
            rules: Vec::new(),
            queries: Vec::new(),
            properties: Vec::new(),
            assumptions: Vec::new(),
            valid_end: None,
            observed: Vec::new(),
            loop_limit: limits::DEFAULT_LOOP_LIMIT,
            routines: Rc::default(),
            processes: Vec::new(),
            channels: Vec::new(),
            scheduling: Scheduling::default(),
        }
    }
}

impl Model {
    /// The length of a state, which is at least 1.
    pub fn words(&self) -> usize {
        self.state.bits().div_ceil(64).max(1) as usize
    }

    /// Adds a query.
    pub fn add_query(&mut self, query: Query) -> QueryId {
        self.queries.push(query);
        QueryId::new(self.queries.len() - 1)
    }

    /// The type of what a place in `frame` starts from.
    pub fn root_type(&self, frame: &Frame, root: Root) -> TypeId {
        match root {
            Root::State(variable) => self.state[variable].ty,
            Root::Local(variable) => frame.locals[variable].ty,
            Root::Reference(reference) => frame.references[reference.index()].ty,
        }
    }
}

/// Named storage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub ty: TypeId,
    /// In bits, from the start of the state or of the frame.
    pub offset: u32,
    pub span: Span,
}

/// Variables packed one after the other.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variables {
    list: Vec<Variable>,
    bits: u32,
}

impl Variables {
    /// Adds a variable after the others.
    pub fn add(&mut self, types: &Types, name: String, ty: TypeId, span: Span) -> Result<VariableId, TooWide> {
        let end = self.bits + types.bits(ty);
        if end > limits::STATE_BITS {
            return Err(TooWide);
        }
        self.list.push(Variable { name, ty, offset: self.bits, span });
        self.bits = end;
        Ok(VariableId::new(self.list.len() - 1))
    }

    /// The width of all together.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The variables, in the order of their ids.
    pub fn all(&self) -> &[Variable] {
        &self.list
    }
}

impl std::ops::Index<VariableId> for Variables {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.list[id.index()]
    }
}

/// A name with a type, but no storage of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub name: String,
    pub ty: TypeId,
}

/// The names that belong to one rule, procedure or query.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// All zeros at the start of each call, query, guard conjunct and body.
    pub locals: Variables,
    /// Indexed by [`BoundId`](crate::BoundId).
    pub bound: Vec<Binding>,
    /// Indexed by [`ReferenceId`](crate::ReferenceId).
    pub references: Vec<Binding>,
}

/// A procedure, or with a result a function.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    /// The first this many references of the frame are the parameters.
    pub parameters: u32,
    /// A scalar type. Aggregates are returned through a parameter.
    pub result: Option<TypeId>,
    pub frame: Frame,
    pub body: Vec<Stmt>,
    pub span: Span,
}

impl Procedure {
    /// What a call counts against [`limits::CALL_WEIGHT`]: a measure of the stack that it takes.
    pub fn weight(&self) -> u32 {
        let to_calls = self.body.iter().filter_map(|stmt| stack_to_call(Node::Stmt(stmt))).max().unwrap_or(0);
        (visit::depth(&self.body) + 1).max(to_calls.div_ceil(BYTES_FOR_WEIGHT)) + self.frame.locals.bits() / 8192
    }
}

/// With this, the heaviest calls take about two thirds of the stack that a worker has in Chromium.
const BYTES_FOR_WEIGHT: u32 = 132;

/// About the bytes of V8's stack that the interpreter takes from this code down into its deepest call, if it has one.
fn stack_to_call(node: Node) -> Option<u32> {
    const STATEMENT_OR_CALL: u32 = 230;
    const EXPRESSION: u32 = 165;
    let mut below = None;
    node.children(&mut |child| below = below.max(stack_to_call(child)));
    if node.call().is_some() {
        below = Some(below.unwrap_or(0) + STATEMENT_OR_CALL);
    }
    Some(below? + if let Node::Stmt(_) = node { STATEMENT_OR_CALL } else { EXPRESSION })
}

/// A guarded command, with one instance for each combination of its parameters' values.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub name: String,
    /// The values of the frame's first bound variables.
    pub parameters: Vec<Parameter>,
    pub frame: Frame,
    /// Conjuncts, evaluated in order up to the first false one. They change nothing but locals, and each stands alone.
    pub guard: Vec<Expr>,
    pub body: Vec<Stmt>,
    pub hints: Hints,
    pub span: Span,
}

/// The values `first`, `first + step`, and so on, `count` in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub first: i64,
    pub step: i64,
    pub count: u32,
}

/// What the author says about a rule.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// Higher is tried first as a seed.
    pub priority: Option<i64>,
    /// Guesses at what holds whenever the guard does, in the rule's frame.
    pub strengthenings: Vec<Expr>,
    /// Nominates the rule for undoing.
    pub reversible: bool,
    /// Weak fairness for each instance.
    pub fair: bool,
    /// Fair rules of one process are fair together, not each: the process must move, by any of them.
    pub process: Option<u32>,
    /// Who takes the step in a sequence chart, in the rule's frame. No search evaluates it.
    pub node: Option<Expr>,
}

/// An expression over the state that changes nothing but its own locals.
#[derive(Clone, Debug)]
pub struct Query {
    pub frame: Frame,
    pub value: Expr,
}
