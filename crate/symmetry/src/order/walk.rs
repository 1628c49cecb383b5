//! The state of a symbolic walk through code, and how it follows places, loops and calls.

use rustc_hash::FxHashMap;
use unweave_model::*;

use super::log::{Access, Action, Base, Exit, Log, Loop, Origin, Path, Segment, Serial, Value};
use super::{Reason, idiom, strict::Site};

/// Nodes that the analysis may visit in one rule, and in all together. Inlining can take exponential time.
const RULE_BUDGET: u32 = 4_000_000;
const MODEL_BUDGET: u32 = 16_000_000;

/// What is known of an expression's result.
#[derive(Clone)]
pub struct Known {
    pub value: Value,
    pub origin: Origin,
}

/// What a reference stands for.
#[derive(Clone)]
pub enum Referent {
    Place(Path),
    /// An argument that was passed by value.
    Value(Known),
}

/// A rule, a query or a call in progress.
pub struct Activation<'m> {
    pub serial: Serial,
    pub frame: &'m Frame,
    procedure: Option<ProcedureId>,
    weight: u32,
    pub bound: Vec<Value>,
    pub references: Vec<Referent>,
    /// The number of accesses before its first `return`.
    pub first_return: Option<usize>,
}

/// A computation that gives the same value each time.
#[derive(PartialEq, Eq, Hash)]
pub enum Computation {
    /// The contents of a place, since the given moment.
    Load(Path, Serial),
    Binary(BinaryOp, Value, Value),
    Convert(i64, TypeId),
}

pub struct Walker<'m> {
    pub model: &'m Model,
    pub scalarsets: &'m [TypeId],
    pub pure: Vec<bool>,
    weights: Vec<u32>,
    /// For each type, the scalarsets whose permutations move its values.
    moved_by: Vec<Vec<TypeId>>,
    has_multisets: bool,
    pub log: Log<'m>,
    pub calls: Vec<Activation<'m>>,
    /// The loops in progress, as indices into the log's.
    pub open: Vec<usize>,
    pub apart: Vec<(Value, Value)>,
    /// When each variable was last written. [`Base::Anywhere`] stands for all.
    pub written: FxHashMap<Base, Serial>,
    computations: FxHashMap<Computation, Value>,
    /// The multiset that each slot was first used on.
    pub owners: FxHashMap<Value, Path>,
    serial: Serial,
    /// What is left for this rule, and for the later ones.
    budget: u32,
    reserve: u32,
}

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model, scalarsets: &'m [TypeId]) -> Self {
        Self {
            model,
            scalarsets,
            pure: idiom::pure_procedures(model),
            weights: model.procedures.iter().map(Procedure::weight).collect(),
            moved_by: model.types.ids().map(|ty| moved_by(&model.types, scalarsets, ty)).collect(),
            has_multisets: model.types.ids().any(|ty| model.types.holds_multiset(ty)),
            log: Log::default(),
            calls: Vec::new(),
            open: Vec::new(),
            apart: Vec::new(),
            written: FxHashMap::default(),
            computations: FxHashMap::default(),
            owners: FxHashMap::default(),
            serial: 0,
            budget: RULE_BUDGET,
            reserve: MODEL_BUDGET - RULE_BUDGET,
        }
    }

    pub fn rule(&mut self, rule: &'m Rule) -> Log<'m> {
        self.enter(&rule.frame, None, 0, Vec::new());
        for (index, (parameter, binding)) in rule.parameters.iter().zip(&rule.frame.bound).enumerate() {
            let value = Value::Variable(self.next_serial());
            self.top().bound[index] = value;
            let scalar = self.model.types.scalar(binding.ty);
            if scalar.kind == ScalarKind::Slot {
                self.log.choices.push(value);
            }
            if u64::from(parameter.count) != scalar.count() {
                self.flow(binding.ty, Types::INTEGER, rule.span);
            }
        }
        for condition in rule.guard.iter().chain(&rule.hints.strengthenings) {
            self.branch(|walker| walker.defined(condition));
        }
        self.statements(&rule.body);
        self.finish(rule.span)
    }

    pub fn query(&mut self, query: &'m Query) -> Log<'m> {
        self.enter(&query.frame, None, 0, Vec::new());
        self.defined(&query.value);
        self.finish(query.value.span)
    }

    fn finish(&mut self, span: Span) -> Log<'m> {
        if self.budget == 0 {
            self.log.objections.push((self.scalarsets.to_vec(), span, Reason::TooLarge));
            // No later rule can bring a scalarset back.
            self.reserve = 0;
        }
        let refill = self.reserve.min(RULE_BUDGET - self.budget);
        self.reserve -= refill;
        self.budget += refill;
        self.calls.clear();
        self.computations.clear();
        self.owners.clear();
        std::mem::take(&mut self.log)
    }

    fn enter(&mut self, frame: &'m Frame, procedure: Option<ProcedureId>, weight: u32, mut references: Vec<Referent>) {
        let serial = self.next_serial();
        references.resize(frame.references.len(), Referent::Place(Path::of(Base::Anywhere)));
        let bound = vec![Value::Computed(serial); frame.bound.len()];
        self.calls.push(Activation { serial, frame, procedure, weight, bound, references, first_return: None });
    }

    pub fn top(&mut self) -> &mut Activation<'m> {
        self.calls.last_mut().expect("code runs in a frame")
    }

    pub fn next_serial(&mut self) -> Serial {
        self.serial += 1;
        self.serial
    }

    pub fn fresh(&mut self) -> Value {
        Value::Computed(self.next_serial())
    }

    /// The value of a computation. That two are equal matters only for telling which multiset a slot belongs to.
    pub fn computed(&mut self, computation: impl FnOnce(&Self) -> Computation) -> Value {
        let fresh = self.fresh();
        if self.has_multisets { *self.computations.entry(computation(self)).or_insert(fresh) } else { fresh }
    }

    pub fn may_fail(&mut self) {
        self.risk(None);
    }

    /// Notes that a place must be defined, or with `None` any other failure. Only a loop can skip one by its order.
    pub fn risk(&mut self, path: Option<Path>) {
        if !self.open.is_empty() {
            self.log.risks.push(path);
        }
    }

    pub fn touch(&mut self, path: &Path, action: Action, name: &'m str, span: Span) {
        if action != Action::Read && self.has_multisets {
            let now = self.next_serial();
            self.written.insert(path.base, now);
        }
        // Outside loops, what happens to the state matters only to a chosen slot.
        if self.open.is_empty() && self.log.choices.is_empty() && matches!(path.base, Base::State(_)) {
            return;
        }
        let apart = self.apart.clone();
        self.log.accesses.push(Access { path: path.clone(), action, name, span, dominates: usize::MAX, apart });
    }

    /// Logs an action on a place that has been resolved to `path`.
    pub fn act(&mut self, place: &Place, path: &Path, action: Action) {
        let frame = self.top().frame;
        let name = match place.root {
            Root::State(variable) => &self.model.state[variable].name,
            Root::Local(variable) => &frame.locals[variable].name,
            Root::Reference(reference) => &frame.references[reference.index()].name,
        };
        self.touch(path, action, name, place.span);
    }

    /// Walks code that may be skipped.
    pub fn branch<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.log.accesses.len();
        let apart = self.apart.len();
        let result = walk(self);
        self.apart.truncate(apart);
        self.end_dominance(start);
        result
    }

    fn end_dominance(&mut self, start: usize) {
        let end = self.log.accesses.len();
        self.log.accesses[start..].iter_mut().for_each(|access| access.dominates = access.dominates.min(end));
    }

    pub fn moved_by(&self, ty: TypeId) -> &[TypeId] {
        &self.moved_by[ty.index()]
    }

    /// Notes that a value of one type is taken as one of another, without a conversion.
    pub fn flow(&mut self, from: TypeId, to: TypeId, span: Span) {
        let moved = [self.moved_by(from), self.moved_by(to)];
        let types = &self.model.types;
        if from != to && moved.iter().any(|it| !it.is_empty()) && types.members(from) != types.members(to) {
            self.log.objections.push((moved.concat(), span, Reason::Number));
        }
    }

    /// Like [`Self::flow`], for an expression. A number that is written out sets only that one value apart.
    pub fn flow_from(&mut self, expr: &Expr, to: TypeId, span: Span) {
        let types = &self.model.types;
        match (expr.as_constant(), self.moved_by(to)) {
            (Some(value), &[set]) if expr.ty == Types::INTEGER && types.members(to) == [(set, 0)] => {
                if types.scalar(set).contains(value) {
                    self.log.objections.push((vec![set], span, Reason::Literal(value)));
                }
            }
            _ => self.flow(expr.ty, to, span),
        }
    }

    /// Notes that an expression's result is taken as a `ty`, whose range it may leave.
    pub fn fit(&mut self, expr: &Expr, ty: TypeId) {
        if expr.kind != ExprKind::Undefined {
            self.flow_from(expr, ty, expr.span);
        }
        let from = self.model.types.scalar(expr.ty);
        let to = self.model.types.scalar(ty);
        let fits = match expr.as_constant() {
            Some(value) => to.contains(value),
            None => expr.ty != Types::INTEGER && to.contains(from.low) && to.contains(from.high),
        };
        if !fits || from.undefinable && !to.undefinable {
            self.may_fail();
        }
    }

    pub fn path(&mut self, place: &Place) -> Path {
        let serial = self.top().serial;
        let frame = self.top().frame;
        let mut path = match place.root {
            Root::State(variable) => Path::of(Base::State(variable)),
            Root::Local(variable) => Path::of(Base::Local(serial, variable)),
            Root::Reference(reference) => match self.top().references[reference.index()].clone() {
                Referent::Place(path) => path,
                // Nothing writes to it, so it needs no storage that anything else could name.
                Referent::Value(_) => Path::of(Base::Local(self.next_serial(), VariableId(0))),
            },
        };
        let mut ty = self.model.root_type(frame, place.root);
        for step in &place.path {
            let (segment, part) = match (step, &self.model.types[ty]) {
                (Step::Field(field), _) => (Segment::Field(*field), self.model.types.field(ty, *field).1),
                (Step::Index(expr), &Type::Array { index, element }) => {
                    self.fit(expr, index);
                    (Segment::Index(self.defined(expr)), element)
                }
                (Step::Index(expr), _) => (self.slot(&path, expr), self.model.types.elements(ty).ty),
            };
            path.segments.push(segment);
            ty = part;
        }
        path
    }

    /// A step into a multiset. A slot means something only in the multiset that it was chosen from.
    pub fn slot(&mut self, multiset: &Path, slot: &Expr) -> Segment {
        let value = self.defined(slot);
        let is_variable = matches!(value, Value::Variable(_));
        if !is_variable || self.owners.entry(value).or_insert_with(|| multiset.clone()) != multiset {
            self.log.objections.push((self.scalarsets.to_vec(), slot.span, Reason::Slot));
        }
        Segment::Slot(value)
    }

    pub fn referent(&mut self, place: &Place) -> Referent {
        match place.root {
            Root::Reference(reference) if place.path.is_empty() => self.top().references[reference.index()].clone(),
            _ => Referent::Place(self.path(place)),
        }
    }

    pub fn read(&mut self, place: &Place) -> Known {
        let path = match self.referent(place) {
            Referent::Value(known) => return known,
            Referent::Place(path) => path,
        };
        self.act(place, &path, Action::Read);
        let is_undefinable = self.model.types.as_scalar(place.ty).is_some_and(|scalar| scalar.undefinable);
        let assigned = self.log.just_assigned(&path, self.open.last().copied().filter(|_| is_undefinable));
        let value = match assigned {
            Some(assigned) => assigned,
            None if path.base == Base::Anywhere => self.fresh(),
            None => self.computed(|walker| {
                let since = [path.base, Base::Anywhere].map(|base| walker.written.get(&base).copied().unwrap_or(0));
                Computation::Load(path.clone(), since[0].max(since[1]))
            }),
        };
        Known { value, origin: Origin::Copied(path) }
    }

    /// Takes a step from the budget, if there is one left.
    pub fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    pub fn act_on_slot(&mut self, multiset: &Place, slot: &Expr, action: Action) {
        let mut path = self.path(multiset);
        let segment = self.slot(&path, slot);
        path.segments.push(segment);
        self.act(multiset, &path, action);
    }

    /// Walks the body of a loop or quantifier.
    pub fn repeat(
        &mut self,
        counter: Option<&Counter>,
        exit: Exit,
        may_stop: bool,
        span: Span,
        body: impl FnOnce(&mut Self),
    ) {
        let scalarsets = match counter.map(|counter| &counter.domain) {
            Some(Domain::Type(ty)) => self.moved_by(*ty).to_vec(),
            Some(Domain::Steps(steps)) => {
                steps.iter().for_each(|step| _ = self.number(step));
                if steps[2].as_constant().is_none_or(|step| step == 0) {
                    self.may_fail();
                }
                Vec::new()
            }
            None => Vec::new(),
        };
        let serial = self.next_serial();
        if let Some(counter) = counter {
            self.top().bound[counter.variable.index()] = Value::Variable(serial);
        }
        let site = Site::Loop(span, counter.map_or(BoundId(0), |counter| counter.variable));
        let accesses = self.log.accesses.len()..0;
        let risks = self.log.risks.len()..0;
        let frame = self.top().serial;
        self.open.push(self.log.loops.len());
        self.log.loops.push(Loop { counter: serial, frame, scalarsets, exit, may_stop, accesses, risks, site, span });
        self.branch(body);
        let finished = &mut self.log.loops[self.open.pop().expect("pushed above")];
        finished.accesses.end = self.log.accesses.len();
        finished.risks.end = self.log.risks.len();
    }

    pub fn call(&mut self, call: &Call, span: Span) {
        let procedure = &self.model.procedures[call.procedure.index()];
        let mut references = Vec::new();
        for (argument, parameter) in call.arguments.iter().zip(&procedure.frame.references) {
            references.push(match argument {
                Operand::Place(place) => self.referent(place),
                Operand::Value(value) => {
                    self.fit(value, parameter.ty);
                    Referent::Value(self.evaluate(value))
                }
            });
        }
        self.may_fail();
        let weight = self.top().weight + self.weights[call.procedure.index()];
        let depth = self.calls.iter().filter(|active| active.procedure == Some(call.procedure)).count();
        if weight > limits::CALL_WEIGHT {
            return;
        }
        // One more walk, with parameters that may be anything, stands for every deeper call of a recursion.
        if depth > 0 {
            let is_pure = self.pure[call.procedure.index()];
            for referent in &mut references {
                if let Referent::Place(path) = referent {
                    self.touch(path, Action::Read, &procedure.name, span);
                }
                let base = if is_pure { Base::Local(self.next_serial(), VariableId(0)) } else { Base::Anywhere };
                *referent = Referent::Place(Path::of(base));
            }
            // This comes first, as a deeper call may find other values in the variables than this one does.
            if !is_pure {
                self.touch(&Path::of(Base::Anywhere), Action::Unknown, &procedure.name, span);
            }
            if depth > 1 {
                return;
            }
        }
        self.enter(&procedure.frame, Some(call.procedure), weight, references);
        self.statements(&procedure.body);
        if let Some(start) = self.calls.pop().and_then(|finished| finished.first_return) {
            self.end_dominance(start);
        }
    }

    /// The type of the result of the function that is running.
    pub fn result_type(&mut self) -> Option<TypeId> {
        self.model.procedures[self.top().procedure?.index()].result
    }
}

/// The scalarsets whose permutations move the values of a scalar type. Any may reorder a multiset's slots.
fn moved_by(types: &Types, scalarsets: &[TypeId], ty: TypeId) -> Vec<TypeId> {
    match types.as_scalar(ty) {
        None => Vec::new(),
        Some(scalar) if scalar.kind == ScalarKind::Slot => scalarsets.to_vec(),
        Some(_) => types.members(ty).into_iter().map(|it| it.0).filter(|member| scalarsets.contains(member)).collect(),
    }
}
