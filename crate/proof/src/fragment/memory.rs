//! Places: which hold nodes, and what a loop over nodes may write.

use unweave_model::{Expr, Place, Root, Span, Step, Type, TypeId};

use super::count::{Cost, Count, Loops};
use super::walk::{Counted, Kind, Referent, Value, Walk, outside};

/// A place, with what is known of its indices.
#[derive(Clone, Default)]
pub(super) struct Location {
    /// The activation (0 for the state), the variable, and then the fields.
    path: Vec<u32>,
    has_index: bool,
    /// Whether it lies in an array over nodes, so that the nodes in it are links.
    pub is_per_node: bool,
    /// The loops whose variables are among its indices.
    own: Loops,
    /// The loops on which its indices depend.
    varies: Loops,
    /// The loops in each iteration of which it is a new variable.
    private: Loops,
}

impl Location {
    fn overlaps(&self, other: &Self) -> bool {
        self.path.iter().zip(&other.path).all(|(first, second)| first == second)
    }

    pub fn is_same_scalar(&self, other: &Self) -> bool {
        self.path == other.path && !self.has_index
    }
}

/// A read or a write.
pub(super) struct Access {
    pub location: Location,
    pub write: Option<Write>,
}

#[derive(Clone, Copy)]
pub(super) struct Write {
    /// The loops whose iterations all write this one place.
    shared: Loops,
    /// The only value to which it can change the place.
    constant: Option<i64>,
    span: Span,
}

/// Scalars of the state that hold nodes and lie in no array over nodes.
#[derive(Clone)]
pub(super) struct Pointer {
    path: Vec<u32>,
    /// More than one in an array or multiset.
    pub count: u32,
    pub is_read: bool,
    /// The order of a multiset's slots depends on the nodes in them, so these always count.
    pub in_multiset: bool,
}

/// A scalar in a type.
#[derive(Clone, Default)]
pub(super) struct Leaf {
    pub ty: TypeId,
    fields: Vec<u32>,
    count: u32,
    is_per_node: bool,
    in_multiset: bool,
}

impl Walk<'_> {
    /// The scalars of a type that hold nodes or lie in an array over nodes.
    pub fn leaves(&mut self, ty: TypeId, span: Span) -> Counted<Vec<Leaf>> {
        let mut leaves = Vec::new();
        let mut stack = vec![Leaf { ty, count: 1, ..Leaf::default() }];
        while let Some(mut leaf) = stack.pop() {
            self.spend(1, span)?;
            match self.model.types[leaf.ty] {
                Type::Scalar(_) if leaf.in_multiset && leaf.is_per_node && self.has_nodes(leaf.ty) => {
                    return outside(span, "each node has a multiset of nodes");
                }
                Type::Scalar(_) => leaves.extend((leaf.is_per_node || self.has_nodes(leaf.ty)).then_some(leaf)),
                Type::Record(ref fields) => stack.extend((0..).zip(fields).map(|(position, field)| Leaf {
                    ty: field.ty,
                    fields: [&leaf.fields[..], &[position]].concat(),
                    ..leaf
                })),
                Type::Array { index, .. } if leaf.in_multiset && self.has_nodes(index) => {
                    return outside(span, "a multiset holds arrays over nodes");
                }
                Type::Array { index, element } if self.has_nodes(index) => {
                    stack.push(Leaf { ty: element, is_per_node: true, ..leaf })
                }
                ref other => {
                    let elements = self.model.types.elements(leaf.ty);
                    leaf.in_multiset |= matches!(other, Type::Multiset { .. });
                    stack.push(Leaf { ty: elements.ty, count: leaf.count.saturating_mul(elements.count), ..leaf });
                }
            }
        }
        Ok(leaves)
    }

    pub fn find_pointers(&mut self) -> Counted<()> {
        for (index, variable) in (0..).zip(self.model.state.all()) {
            for leaf in self.leaves(variable.ty, variable.span)?.into_iter().filter(|leaf| !leaf.is_per_node) {
                let path = [&[0, index], &leaf.fields[..]].concat();
                self.pointers.push(Pointer { path, count: leaf.count, is_read: false, in_multiset: leaf.in_multiset });
            }
        }
        Ok(())
    }

    pub fn referent(&mut self, place: &Place) -> Counted<(Referent, Cost)> {
        let activation = self.activation();
        let frame = activation.frame;
        let mut location = match place.root {
            Root::State(variable) => Location { path: vec![0, variable.0], ..Location::default() },
            Root::Local(variable) => {
                Location { path: vec![activation.id, variable.0], private: activation.outer, ..Location::default() }
            }
            Root::Reference(reference) => match activation.references[reference.index()].clone() {
                Referent::Location(location) => location,
                value => return Ok((value, Cost::default())),
            },
        };
        let mut ty = self.model.root_type(frame, place.root);
        let mut cost = Cost::default();
        for step in &place.path {
            match step {
                Step::Field(field) => {
                    location.path.push(*field);
                    ty = self.model.types.field(ty, *field).1;
                }
                Step::Index(index) => {
                    cost = cost.then(self.index(&mut location, ty, index)?);
                    ty = self.model.types.elements(ty).ty;
                }
            }
        }
        Ok((Referent::Location(location), cost))
    }

    fn index(&mut self, location: &mut Location, whole: TypeId, index: &Expr) -> Counted<Cost> {
        let ty = if let Type::Array { index, .. } = self.model.types[whole] { index } else { index.ty };
        let (value, cost) = self.value_as(index, ty)?;
        location.has_index = true;
        location.is_per_node |= self.has_nodes(ty);
        location.varies |= value.loops;
        if let Kind::Counter(of) = value.kind {
            location.own |= of;
        }
        Ok(cost.then(self.keep(value, index.span).into()))
    }

    pub fn locate(&mut self, place: &Place) -> Counted<(Location, Cost)> {
        match self.referent(place)? {
            (Referent::Location(location), cost) => Ok((location, cost)),
            (Referent::Value(_), _) => outside(place.span, "a value is used as a variable"),
        }
    }

    /// Notes a read, and gives the loops in which its result may vary.
    fn read(&mut self, location: &Location) -> Loops {
        self.pointers.iter_mut().for_each(|pointer| pointer.is_read |= pointer.path.starts_with(&location.path));
        self.glance(location)
    }

    /// Notes a read that cannot tell one node from another, and so keeps none.
    pub fn glance(&mut self, location: &Location) -> Loops {
        let mut loops = location.varies | location.private;
        for (depth, written) in self.loops.iter().enumerate() {
            self.steps += written.len();
            loops |= Loops::from(written.iter().any(|each| each.overlaps(location))) << depth;
        }
        self.accesses.push(Access { location: location.clone(), write: None });
        self.varies |= loops;
        loops
    }

    pub fn load(&mut self, place: &Place) -> Counted<(Kind, Cost)> {
        let (referent, cost) = self.referent(place)?;
        let value = match referent {
            Referent::Value(value) => value,
            Referent::Location(location) => {
                let node = if location.is_per_node { Kind::Link } else { Kind::Kept };
                Value { kind: if self.has_nodes(place.ty) { node } else { Kind::Data }, loops: self.read(&location) }
            }
        };
        self.varies |= value.loops;
        Ok((value.kind, cost))
    }

    /// Reads a whole value. Gives the cost of finding it, and the links that a copy outside any array over nodes keeps.
    pub fn read_whole(&mut self, place: &Place) -> Counted<(Cost, Count)> {
        let (location, cost) = match self.referent(place)? {
            (Referent::Location(location), cost) => (location, cost),
            (Referent::Value(value), cost) => {
                self.varies |= value.loops;
                return Ok((cost, self.keep(value, place.span)));
            }
        };
        let loops = self.read(&location);
        let leaves = self.leaves(place.ty, place.span)?;
        let links = leaves.iter().filter(|leaf| location.is_per_node && !leaf.is_per_node);
        Ok((cost, Count::new(links.fold(0, |sum, leaf| leaf.count.saturating_add(sum)), loops, place.span)))
    }

    /// Notes a write. Where the iterations of a loop share the place, the one that decides its value is kept.
    pub fn write(&mut self, location: Location, constant: Option<i64>, span: Span) -> Counted<Cost> {
        let lasting = self.all_loops() & !location.private;
        let shared = lasting & !location.own;
        if lasting & self.quantifiers != 0 {
            return outside(span, "a quantifier over nodes changes a variable");
        }
        if shared != 0 && location.varies >> shared.trailing_zeros() != 0 {
            return outside(span, "a loop over nodes writes to a place that it chooses anew for each node");
        }
        self.varies |= location.varies;
        self.accesses.push(Access { location, write: Some(Write { shared, constant, span }) });
        Ok(Cost::of_iterations(Count::new(shared.count_ones(), self.all_loops() & !shared, span)))
    }

    /// Whether an access from `first` on writes a place that the iterations of a loop share.
    pub fn has_shared_write(&self, first: usize) -> bool {
        self.accesses[first..].iter().filter_map(|access| access.write).any(|write| write.shared != 0)
    }

    /// Checks that a loop, whose accesses start at `first`, reads a shared place only if that changes at most once.
    pub fn refuse_carrying(&mut self, of: Loops, first: usize) -> Counted<()> {
        for index in first..self.accesses.len() {
            let Some(write) = self.accesses[index].write.filter(|write| write.shared & of != 0) else { continue };
            self.spend(self.accesses.len() - first, write.span)?;
            let location = &self.accesses[index].location;
            let others = self.accesses[first..].iter().filter(|other| other.location.overlaps(location));
            let is_read = others.clone().any(|other| other.write.is_none());
            let mut constants = others.filter_map(|other| other.write).map(|other| other.constant);
            if is_read && (write.constant.is_none() || constants.any(|other| other != write.constant)) {
                return outside(write.span, "a loop over nodes carries a value from one node to the next");
            }
        }
        Ok(())
    }
}
