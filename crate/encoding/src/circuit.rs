//! Boolean functions of a state, as a graph of and-gates with shared subterms and folded constants.

use std::ops::Not;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use unweave_model::Arrange;

use crate::work::Work;

/// A function of up to this many gates is quick to ask about.
pub const SMALL_CIRCUIT: usize = 3000;

/// A function of more gates than this is not worth asking about.
pub const LARGE_CIRCUIT: usize = 20_000;

/// Some of a model's [`Cells`](crate::Cells), by index.
pub type CellSet = FixedBitSet;

/// A node of a [`Circuit`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub(crate) fn of_node(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    /// The bit of the state at this offset.
    pub fn state(offset: usize) -> Self {
        Self::of_node(offset + 1)
    }

    pub(crate) fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// This bit, negated if `negate`.
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// The truth value, if it is the same in every state by construction.
    pub fn as_constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self.is_negated())
    }
}

impl From<bool> for Bit {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    False,
    State(u32),
    And(Bit, Bit),
    /// Some function of the cells in this entry of `Circuit::opaque_reads`. It stands for code too hard to encode.
    Opaque(u32),
}

/// New values for some bits of the state, in the order of their offsets.
pub type Update = Vec<(u32, Bit)>;

/// A growing set of boolean functions of one state.
pub struct Circuit {
    nodes: Vec<Node>,
    gates: FxHashMap<(Bit, Bit), Bit>,
    /// The gates made since [`Self::freeze`], which come and go. A table of their own stays in the cache.
    passing_gates: FxHashMap<(Bit, Bit), Bit>,
    frozen: usize,
    opaque_reads: Vec<CellSet>,
    /// A node has been met by the current walk if its entry equals `walk`.
    met: Vec<u32>,
    walk: u32,
    images: Vec<Bit>,
    work: u64,
}

impl Circuit {
    /// A circuit with an input for each of a state's bits.
    pub fn new(state_bits: u32) -> Self {
        let nodes = [Node::False].into_iter().chain((0..state_bits).map(Node::State)).collect();
        Self {
            nodes,
            gates: FxHashMap::default(),
            passing_gates: FxHashMap::default(),
            frozen: usize::MAX,
            opaque_reads: Vec::new(),
            met: Vec::new(),
            walk: 0,
            images: Vec::new(),
            work: 0,
        }
    }

    /// All that was done with this circuit so far, in the unit of all budgets.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Adds to [`Self::work`]. This crate's operations do so themselves; it is public for a caller's own loops.
    #[inline]
    pub fn charge(&mut self, work: Work) {
        self.work += work.units();
    }

    /// Promises that the nodes so far will stay, and that later ones will mostly be forgotten soon.
    pub fn freeze(&mut self) {
        self.frozen = self.frozen.min(self.nodes.len());
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Forgets the nodes made since the circuit had this size. Their bits, and solvers that were given one, are void.
    pub fn shrink(&mut self, size: usize) {
        let gates = if size >= self.frozen { &mut self.passing_gates } else { &mut self.gates };
        for node in self.nodes.drain(size..) {
            if let Node::And(left, right) = node {
                gates.remove(&(left, right));
            }
        }
    }

    pub(crate) fn node(&self, index: usize) -> Node {
        self.nodes[index]
    }

    fn push(&mut self, node: Node) -> Bit {
        self.nodes.push(node);
        Bit::of_node(self.nodes.len() - 1)
    }

    /// Unrelated functions of which nothing is known but the cells that they read.
    pub(crate) fn opaque(&mut self, reads: &CellSet, count: usize) -> Vec<Bit> {
        self.opaque_reads.push(reads.clone());
        let node = Node::Opaque(self.opaque_reads.len() as u32 - 1);
        (0..count).map(|_| self.push(node)).collect()
    }

    pub(crate) fn opaque_reads(&self, entry: u32) -> &CellSet {
        &self.opaque_reads[entry as usize]
    }

    /// Conjunction.
    pub fn and(&mut self, left: Bit, right: Bit) -> Bit {
        if right < left {
            return self.and(right, left);
        }
        if left == Bit::FALSE || left == !right {
            return Bit::FALSE;
        }
        if left == Bit::TRUE || left == right {
            return right;
        }
        if let Node::And(first, second) = self.nodes[right.node()] {
            if first == !left || second == !left {
                return if right.is_negated() { left } else { Bit::FALSE };
            }
            if !right.is_negated() && (first == left || second == left) {
                return right;
            }
        }
        let fresh = Bit::of_node(self.nodes.len());
        let will_last = fresh.node() < self.frozen;
        self.charge(Work::Gate { table_size: if will_last { self.gates.len() } else { 0 } });
        let gate = if will_last {
            *self.gates.entry((left, right)).or_insert(fresh)
        } else {
            let lasting = (right.node() < self.frozen).then(|| self.gates.get(&(left, right)).copied()).flatten();
            lasting.unwrap_or_else(|| *self.passing_gates.entry((left, right)).or_insert(fresh))
        };
        if gate == fresh {
            self.nodes.push(Node::And(left, right));
        }
        gate
    }

    /// Disjunction.
    pub fn or(&mut self, left: Bit, right: Bit) -> Bit {
        !self.and(!left, !right)
    }

    /// Whether the two differ.
    pub fn xor(&mut self, left: Bit, right: Bit) -> Bit {
        let negate = left.is_negated() != right.is_negated();
        let left = Bit::of_node(left.node());
        let right = Bit::of_node(right.node());
        let only_left = self.and(left, !right);
        let only_right = self.and(!left, right);
        self.or(only_left, only_right).negated_if(negate)
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn select(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Bit::TRUE, _) => self.or(condition, otherwise),
            (_, Bit::TRUE) => self.or(!condition, then),
            _ => {
                let then = self.and(condition, then);
                let otherwise = self.and(!condition, otherwise);
                self.or(then, otherwise)
            }
        }
    }

    /// The conjunction of any number of bits.
    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(Bit::TRUE, |all, bit| self.and(all, bit))
    }

    /// The disjunction of any number of bits.
    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(Not::not))
    }

    /// Whether two rows of one length hold the same bits.
    pub fn same(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        left.iter().zip(right).fold(Bit::TRUE, |same, (&left, &right)| {
            let differ = self.xor(left, right);
            self.and(same, !differ)
        })
    }

    /// Whether two updates of one state give the same state.
    pub fn same_state(&mut self, left: &[(u32, Bit)], right: &[(u32, Bit)]) -> Bit {
        let offsets = left.iter().chain(right).map(|&(offset, _)| offset);
        let (left, right): (Vec<_>, Vec<_>) = offsets.map(|at| (updated(left, at), updated(right, at))).unzip();
        self.same(&left, &right)
    }

    fn begin_walk(&mut self) {
        self.walk += 1;
        self.met.resize(self.nodes.len(), 0);
    }

    /// The nodes that `roots` depend on, each after its operands.
    pub(crate) fn cone(&mut self, roots: &[Bit]) -> Vec<u32> {
        self.begin_walk();
        let mut cone = Vec::new();
        let mut stack: Vec<_> = roots.iter().map(|root| (root.node(), false)).collect();
        while let Some((node, operands_done)) = stack.pop() {
            if operands_done {
                cone.push(node as u32);
            } else if std::mem::replace(&mut self.met[node], self.walk) != self.walk {
                match self.nodes[node] {
                    Node::And(left, right) => stack.extend([(node, true), (left.node(), false), (right.node(), false)]),
                    _ => cone.push(node as u32),
                }
            }
        }
        self.charge(Work::Visits(cone.len()));
        cone
    }

    /// The number of nodes that `roots` depend on.
    pub fn cone_size(&mut self, roots: &[Bit]) -> usize {
        self.cone(roots).len()
    }

    /// Whether `root` depends on code that could not be encoded.
    pub fn is_opaque(&mut self, root: Bit) -> bool {
        self.cone(&[root]).into_iter().any(|node| matches!(self.nodes[node as usize], Node::Opaque(_)))
    }

    /// The smallest parts whose conjunction is `root`.
    pub fn conjuncts(&mut self, root: Bit) -> Vec<Bit> {
        self.begin_walk();
        let mut parts = Vec::new();
        let mut stack = vec![root];
        while let Some(bit) = stack.pop() {
            self.charge(Work::Visits(1));
            match self.nodes[bit.node()] {
                Node::And(left, right) if !bit.is_negated() => {
                    if std::mem::replace(&mut self.met[bit.node()], self.walk) != self.walk {
                        stack.extend([right, left]);
                    }
                }
                _ if bit == Bit::TRUE => {}
                _ => parts.push(bit),
            }
        }
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// What `roots` are in the state that `update` makes, which differs in the cells of `writes` at most.
    pub fn after(&mut self, update: &[(u32, Bit)], writes: &CellSet, roots: &[Bit]) -> Vec<Bit> {
        let cone = self.cone(roots);
        self.images.resize(self.nodes.len(), Bit::FALSE);
        let image = |images: &[Bit], bit: Bit| images[bit.node()].negated_if(bit.is_negated());
        for node in cone.into_iter().map(|node| node as usize) {
            self.images[node] = match self.nodes[node] {
                Node::State(offset) => updated(update, offset),
                Node::And(left, right) => match (image(&self.images, left), image(&self.images, right)) {
                    operands if operands == (left, right) => Bit::of_node(node),
                    (left, right) => self.and(left, right),
                },
                opaque @ Node::Opaque(entry) if !self.opaque_reads(entry).is_disjoint(writes) => self.push(opaque),
                Node::False | Node::Opaque(_) => Bit::of_node(node),
            };
        }
        roots.iter().map(|&root| image(&self.images, root)).collect()
    }

    /// The update that does `first` and then `second`.
    pub fn compose(&mut self, first: &[(u32, Bit)], first_writes: &CellSet, second: &[(u32, Bit)]) -> Update {
        let values: Vec<_> = second.iter().map(|&(_, value)| value).collect();
        let values = self.after(first, first_writes, &values);
        let mut both: Update =
            second.iter().map(|&(offset, _)| offset).zip(values).chain(first.iter().copied()).collect();
        both.arrange_by_key(|&(offset, _)| offset);
        both.dedup_by_key(|&mut (offset, _)| offset);
        both
    }

    /// The truth of `roots` in a concrete state. Opaque functions count as false.
    pub fn evaluate(&mut self, roots: &[Bit], state: &[u64]) -> Vec<bool> {
        let cone = self.cone(roots);
        self.images.resize(self.nodes.len(), Bit::FALSE);
        let truth = |images: &[Bit], bit: Bit| images[bit.node()] != Bit::from(bit.is_negated());
        for node in cone.into_iter().map(|node| node as usize) {
            self.images[node] = Bit::from(match self.nodes[node] {
                Node::State(offset) => unweave_model::bits::read(state, offset as usize, 1) == 1,
                Node::And(left, right) => truth(&self.images, left) && truth(&self.images, right),
                Node::False | Node::Opaque(_) => false,
            });
        }
        roots.iter().map(|&root| truth(&self.images, root)).collect()
    }
}

/// One bit of the state that `update` makes.
pub fn updated(update: &[(u32, Bit)], offset: u32) -> Bit {
    match update.binary_search_by_key(&offset, |&(offset, _)| offset) {
        Ok(index) => update[index].1,
        Err(_) => Bit::state(offset as usize),
    }
}
