//! Lays out the state, and reads and writes it. Each scalar is as narrow as its values allow, and starts at 0.

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::source::Diagnostic;
use unweave_model::{
    BinaryOp, Expr, Field, Place, Root, Scalar, ScalarKind, Span, Step, Stmt, StmtKind, Type, TypeId, VariableId, fold,
};

use super::Lowerer;
use crate::Outcome;
use crate::analysis::{ChannelId, ProcessId, Values};
use crate::program::{self, ExprKind, IntegerType, LeafId, Remote, Shape, ShownAs, Side};

/// The steps from a variable to a leaf: a field, or nothing for an index.
type LeafPath = Vec<Option<u32>>;

#[derive(Default)]
pub(super) struct Storage {
    types: FxHashMap<(u32, bool, ShownAs), TypeId>,
    /// Each stored leaf's variable, and the way to it.
    leaves: FxHashMap<(Option<ProcessId>, LeafId), (Root, LeafPath)>,
    pub printed_copies: FxHashMap<(Option<ProcessId>, LeafId), Place>,
    pub alphabets: FxHashMap<String, TypeId>,
    /// For each channel that is not a rendezvous, a record of its length and its messages.
    pub queues: Vec<Option<Place>>,
    pub processes: Vec<super::process::Variables>,
    /// The number of processes, if it matters.
    pub count: Option<Place>,
    /// 1 more than the process that is inside an atomic sequence and can go on, or 0.
    pub atomic_owner: Option<Place>,
    /// `_last`, if the model reads it.
    pub last: Option<Place>,
    /// If a never claim runs as a process: 0 when it moves next, and 1 when the others do.
    pub turn: Option<Place>,
    /// For the ends of channels that a process may use against another's `xr` or `xs`: who has declared that, or 0.
    pub owners: FxHashMap<(ChannelId, Side), Place>,
}

impl Lowerer<'_> {
    pub(super) fn allocate(&mut self) -> Outcome<()> {
        let system = self.system;
        let mut read = FxHashSet::default();
        system.program.walk(&mut |expr| {
            if let ExprKind::Read(reference) | ExprKind::Remote(_, _, Remote::Read(reference)) = &*expr.kind {
                read.insert(reference.leaf);
            }
        });
        let mut variables = FxHashMap::<_, Vec<_>>::default();
        system
            .program
            .variables
            .iter()
            .for_each(|variable| variables.entry(variable.owner).or_default().push(variable));
        for process in [None].into_iter().chain((0..system.processes.len()).map(Some)) {
            if let Some(process) = process {
                self.allocate_process(process)?;
            }
            for variable in
                variables.get(&process.map(|process| system.processes[process].proctype)).into_iter().flatten()
            {
                self.allocate_variable(process, variable, &read)?;
            }
            if let Some(process) = process {
                self.allocate_printed_copies(process)?;
            }
            for channel in (0..system.channels.len()).filter(|&channel| system.channels[channel].owner == process) {
                self.allocate_queue(channel)?;
            }
        }
        if system.counts_processes || (0..system.processes.len()).any(|process| system.stores_pid(process)) {
            let ty = self.scalar_type(Values::one(system.processes.len() as i64).narrowest());
            self.storage.count = Some(self.add_variable("_nr_pr".into(), ty, Span::default())?);
        }
        if self.plans.iter().any(|plan| !plan.holds.is_empty()) {
            let names = ["none"].into_iter().chain(system.processes.iter().map(|process| process.name.as_str()));
            let ty = self.enumeration(names.map(String::from).collect());
            self.model.scheduling.atomic_owner = Some(VariableId::new(self.model.state.all().len()));
            self.storage.atomic_owner = Some(self.add_variable("(atomic)".into(), ty, Span::default())?);
        }
        if let Some(span) = system.program.first_use(&ExprKind::LastPid) {
            let ty = self.scalar_type(Values::one(system.processes.len() as i64).narrowest());
            self.storage.last = Some(self.add_variable("_last".into(), ty, span)?);
        }
        self.allocate_turn()?;
        self.allocate_owners()?;
        self.allocate_event_trace()
    }

    pub(super) fn add_variable(&mut self, name: String, ty: TypeId, span: Span) -> Outcome<Place> {
        let variable = self
            .model
            .state
            .add(&self.model.types, name, ty, span)
            .map_err(|_| Diagnostic::too_wide("the state", span))?;
        Ok(Place { root: Root::State(variable), path: Vec::new(), ty, span })
    }

    /// A variable of the current frame.
    pub(super) fn add_local(&mut self, name: &str, most: i64) -> Place {
        let ty = self.scalar_type(Values::one(most).narrowest());
        let variable = self.frame.locals.add(&self.model.types, name.into(), ty, self.span).unwrap_or_else(|_| {
            self.report(Diagnostic::too_wide("this atomic sequence", self.span));
            Default::default()
        });
        Place { root: Root::Local(variable), path: Vec::new(), ty, span: self.span }
    }

    pub(super) fn add_type(&mut self, ty: Type, span: Span) -> Outcome<TypeId> {
        Ok(self.model.types.add(None, ty).map_err(|_| Diagnostic::too_wide("this", span))?)
    }

    pub(super) fn add_scalar(&mut self, low: i64, high: i64, kind: ScalarKind) -> TypeId {
        self.model
            .types
            .add(None, Type::Scalar(Scalar { low, high, undefinable: false, kind }))
            .expect("a scalar is narrow")
    }

    pub(super) fn enumeration(&mut self, mut names: Vec<String>) -> TypeId {
        names.resize(names.len().max(2), "(unused)".into());
        self.add_scalar(0, names.len() as i64 - 1, ScalarKind::Enum(names))
    }

    pub(super) fn array_type(&mut self, length: u32, element: TypeId, span: Span) -> Outcome<TypeId> {
        let index = self.add_scalar(0, i64::from(length) - 1, ScalarKind::Integer);
        self.add_type(Type::Array { index, element }, span)
    }

    pub(super) fn scalar_type(&mut self, ty: IntegerType) -> TypeId {
        let key = (ty.bits, ty.signed, ty.shown_as);
        if let Some(&known) = self.storage.types.get(&key) {
            return known;
        }
        let (low, high) = ty.range();
        let named = |names: Vec<&String>| {
            let name =
                |value: usize| names.get(value.wrapping_sub(1)).map_or_else(|| value.to_string(), |&name| name.clone());
            ScalarKind::Enum((0..=high as usize).map(name).collect())
        };
        let kind = match ty.shown_as {
            ShownAs::Truth if ty.bits == 1 => ScalarKind::Boolean,
            ShownAs::Mtype(mtype) => named(self.system.program.mtypes[mtype].iter().collect()),
            ShownAs::Channel => named(self.system.channels.iter().map(|channel| &channel.name).collect()),
            _ => ScalarKind::Integer,
        };
        let id = self.add_scalar(low, high, kind);
        *self.storage.types.entry(key).or_insert(id)
    }

    pub(super) fn narrow_type(&mut self, declared: IntegerType, values: &Values) -> TypeId {
        self.scalar_type(IntegerType { shown_as: declared.shown_as, ..values.narrowest() })
    }

    fn allocate_variable(
        &mut self,
        process: Option<ProcessId>,
        variable: &program::Variable,
        read: &FxHashSet<LeafId>,
    ) -> Outcome<()> {
        let mut leaves = Vec::new();
        let Some(ty) = self.shape_type(process, &variable.shape, read, &mut Vec::new(), &mut leaves)? else {
            return Ok(());
        };
        let prefix = process.map(|process| format!("{}:", self.system.processes[process].name)).unwrap_or_default();
        let root = self.add_variable(prefix + &variable.name, ty, variable.span)?.root;
        self.storage.leaves.extend(leaves.into_iter().map(|(leaf, way)| ((process, leaf), (root, way))));
        Ok(())
    }

    /// The type of those leaves of a shape that need storage. Constant locals and their unread fields need none.
    fn shape_type(
        &mut self,
        process: Option<ProcessId>,
        shape: &Shape,
        read: &FxHashSet<LeafId>,
        way: &mut LeafPath,
        leaves: &mut Vec<(LeafId, LeafPath)>,
    ) -> Outcome<Option<TypeId>> {
        let mut part = |this: &mut Self, step, shape| {
            way.push(step);
            let ty = this.shape_type(process, shape, read, way, leaves);
            way.pop();
            ty
        };
        match shape {
            Shape::Array(length, element) => {
                part(self, None, element)?.map(|ty| self.array_type(*length, ty, self.span)).transpose()
            }
            Shape::Record(parts) => {
                let mut fields = Vec::new();
                for (name, shape) in parts {
                    fields.extend(
                        part(self, Some(fields.len() as u32), shape)?.map(|ty| Field { name: name.clone(), ty }),
                    );
                }
                (!fields.is_empty()).then(|| self.add_type(Type::Record(fields), self.span)).transpose()
            }
            &Shape::Leaf(id) => {
                let leaf = &self.system.program.leaves[id];
                let values = self.ranges.of_leaf(process, id);
                self.span = leaf.span;
                let is_idle = process.is_some()
                    && leaf.dimensions.is_empty()
                    && (values.single().is_some() || !(read.contains(&id) || leaf.is_named_scalar()));
                if is_idle || self.system.fixed_channel(process, id).is_some() {
                    return Ok(None);
                }
                leaves.push((id, way.clone()));
                Ok(Some(self.narrow_type(leaf.ty, &values)))
            }
        }
    }

    /// Where an element of a leaf lies, if the leaf is stored.
    pub(super) fn place(&self, process: Option<ProcessId>, leaf: LeafId, indices: Vec<Expr>) -> Option<Place> {
        let (root, way) = self.storage.leaves.get(&self.system.copy(process, leaf))?;
        let whole =
            Place { root: *root, path: Vec::new(), ty: self.model.root_type(&self.frame, *root), span: self.span };
        let mut indices = indices.into_iter();
        way.iter().try_fold(whole, |place, step| match step {
            Some(field) => Some(self.field(place, *field)),
            None => Some(self.element(place, indices.next()?)),
        })
    }

    pub(super) fn field(&self, mut record: Place, field: u32) -> Place {
        record.path.push(Step::Field(field));
        Place { ty: self.model.types.field(record.ty, field).1, span: self.span, ..record }
    }

    pub(super) fn element(&self, mut array: Place, index: Expr) -> Place {
        array.path.push(Step::Index(index));
        Place { ty: self.model.types.elements(array.ty).ty, span: self.span, ..array }
    }

    /// Assigns a value, wrapped if need be. Wrapping to a narrowed type changes none of the values that occur.
    pub(super) fn store(&mut self, place: Place, value: Expr) -> Stmt {
        let scalar = self.model.types.scalar(place.ty);
        let value = self.wrap(value, Values::Range(scalar.low, scalar.high).narrowest());
        self.statement(StmtKind::Assign(place, value))
    }

    pub(super) fn set(&mut self, place: Place, value: i64) -> Stmt {
        let value = fold::constant(value, place.ty, self.span);
        self.statement(StmtKind::Assign(place, value))
    }

    pub(super) fn equals(&self, place: &Place, value: i64) -> Expr {
        fold::binary(
            BinaryOp::Equal,
            Place { span: self.span, ..place.clone() }.into(),
            fold::constant(value, place.ty, self.span),
        )
    }

    /// Gives every element of a leaf a value, which may depend on the element's ordinal.
    pub(super) fn fill(
        &mut self,
        process: Option<ProcessId>,
        leaf: LeafId,
        value: impl FnOnce(Expr) -> Expr,
    ) -> Vec<Stmt> {
        self.fill_outer(process, leaf, None, value)
    }

    /// Like [`Self::fill`], but only for one index of the innermost array, if that is given.
    pub(super) fn fill_outer(
        &mut self,
        process: Option<ProcessId>,
        leaf: LeafId,
        last: Option<i64>,
        value: impl FnOnce(Expr) -> Expr,
    ) -> Vec<Stmt> {
        let mut counters = Vec::new();
        let mut indices = Vec::new();
        let mut ordinal = self.number(0);
        let dimensions = &self.system.program.leaves[leaf].dimensions;
        for &length in &dimensions[..dimensions.len() - usize::from(last.is_some())] {
            let (counter, index) = self.counter(0, i64::from(length) - 1, 1);
            let before = fold::binary(BinaryOp::Multiply, ordinal, self.number(length.into()));
            ordinal = fold::binary(BinaryOp::Add, before, index.clone());
            counters.push(counter);
            indices.push(index);
        }
        indices.extend(last.map(|index| self.number(index)));
        let Some(place) = self.place(process, leaf, indices) else { return self.evaluate(value(ordinal)) };
        let assignment = self.store(place, value(ordinal));
        vec![counters.into_iter().rfold(assignment, |body, counter| self.statement(StmtKind::For(counter, vec![body])))]
    }

    pub(super) fn reset(&mut self, process: Option<ProcessId>, leaf: LeafId) -> Vec<Stmt> {
        let zero = self.number(0);
        self.fill(process, leaf, |_| zero)
    }

    /// Gives every scalar in a place the value 0.
    pub(super) fn zero(&mut self, place: Place) -> Vec<Stmt> {
        match &self.model.types[place.ty] {
            Type::Scalar(_) => vec![self.set(place, 0)],
            _ if !self.is_signed(place.ty) => vec![self.statement(StmtKind::Clear(place))],
            Type::Record(fields) => {
                (0..fields.len() as u32).flat_map(|field| self.zero(self.field(place.clone(), field))).collect()
            }
            _ => {
                let (counter, index) = self.counter(0, i64::from(self.model.types.elements(place.ty).count) - 1, 1);
                let body = self.zero(self.element(place, index));
                vec![self.statement(StmtKind::For(counter, body))]
            }
        }
    }

    /// Whether a type has a scalar whose lowest value is not 0.
    pub(super) fn is_signed(&self, ty: TypeId) -> bool {
        match &self.model.types[ty] {
            Type::Scalar(scalar) => scalar.low < 0,
            Type::Record(fields) => fields.iter().any(|field| self.is_signed(field.ty)),
            Type::Array { element, .. } | Type::Multiset { element, .. } => self.is_signed(*element),
        }
    }
}
