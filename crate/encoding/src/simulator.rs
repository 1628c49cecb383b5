//! Evaluates a circuit on many concrete states at once, one in each bit of a word. It is far cheaper than SAT.

use unweave_model::{Arrange, Batch, bits};

use crate::cells::{Cell, Cells};
use crate::circuit::{Bit, Circuit, Node};
use crate::cube::{Cube, Literal};
use crate::work::Work;

/// The words of states that one pass over a circuit handles.
const BLOCK: usize = 8;

/// Some of the states, as one bit for each.
type Lanes = Vec<u64>;

/// Concrete states, laid out for bit-parallel simulation.
pub struct Simulator {
    states: Batch,
    /// For each bit of the state, its value in each of the states.
    columns: Vec<u64>,
    stride: usize,
    lanes: Vec<[u64; BLOCK]>,
    slots: Vec<u32>,
}

fn intersect(circuit: &mut Circuit, left: &[u64], right: &[u64]) -> Lanes {
    circuit.charge(Work::StatesIntersected);
    left.iter().zip(right).map(|(left, right)| left & right).collect()
}

fn are_disjoint(circuit: &mut Circuit, left: &[u64], right: &[u64]) -> bool {
    circuit.charge(Work::Visits(1));
    left.iter().zip(right).all(|(left, right)| left & right == 0)
}

fn count(lanes: &[u64]) -> u32 {
    lanes.iter().map(|word| word.count_ones()).sum()
}

impl Simulator {
    /// Lays out states of this many bits.
    pub fn new(states: Batch, state_bits: u32) -> Self {
        let stride = states.len().div_ceil(64 * BLOCK) * BLOCK;
        let mut columns = vec![0; state_bits as usize * stride];
        // Spare lanes repeat the states, so that every lane holds one of them.
        for lane in 0..stride * 64 {
            let state = states.state(lane % states.len());
            for bit in 0..state_bits as usize {
                columns[bit * stride + lane / 64] |= bits::read(state, bit, 1) << (lane % 64);
            }
        }
        Self { states, columns, stride, lanes: Vec::new(), slots: Vec::new() }
    }

    /// The states, as they were given.
    pub fn states(&self) -> &Batch {
        &self.states
    }

    fn column(&self, offset: u32) -> &[u64] {
        &self.columns[offset as usize * self.stride..][..self.stride]
    }

    fn with_code(&self, circuit: &mut Circuit, cell: &Cell, code: u64) -> Lanes {
        circuit.charge(Work::StatesSelected);
        let mut lanes = vec![u64::MAX; self.stride];
        for bit in 0..cell.width {
            let flip = (code >> bit & 1).wrapping_sub(1);
            lanes.iter_mut().zip(self.column(cell.offset + bit)).for_each(|(lanes, column)| *lanes &= column ^ flip);
        }
        lanes
    }

    /// The first state in which `root` holds; nothing also if it is opaque.
    pub fn find(&mut self, circuit: &mut Circuit, root: Bit) -> Option<&[u64]> {
        let cone = circuit.cone(&[root]);
        if cone.iter().any(|&node| matches!(circuit.node(node as usize), Node::Opaque(_))) {
            return None;
        }
        self.slots.resize(circuit.size(), 0);
        cone.iter().zip(0..).for_each(|(&node, slot)| self.slots[node as usize] = slot);
        self.lanes.resize(self.lanes.len().max(cone.len()), [0; BLOCK]);
        let value = |simulator: &Self, bit: Bit| {
            let flip = u64::from(bit.is_negated()).wrapping_neg();
            simulator.lanes[simulator.slots[bit.node()] as usize].map(|word| word ^ flip)
        };
        for block in (0..self.stride).step_by(BLOCK) {
            circuit.charge(Work::NodesSimulated(cone.len()));
            for (slot, &node) in cone.iter().enumerate() {
                self.lanes[slot] = match circuit.node(node as usize) {
                    Node::False | Node::Opaque(_) => [0; BLOCK],
                    Node::State(offset) => std::array::from_fn(|word| self.column(offset)[block + word]),
                    Node::And(left, right) => {
                        let left = value(self, left);
                        let right = value(self, right);
                        std::array::from_fn(|word| left[word] & right[word])
                    }
                };
            }
            if let Some((word, lanes)) = value(self, root).into_iter().enumerate().find(|&(_, lanes)| lanes != 0) {
                let lane = (block + word) * 64 + lanes.trailing_zeros() as usize;
                return Some(self.states.state(lane % self.states.len()));
            }
        }
        None
    }

    /// The first state in which all these literals hold.
    pub fn find_literals(&self, cells: &Cells, circuit: &mut Circuit, literals: &[Literal]) -> Option<&[u64]> {
        let mut all = vec![u64::MAX; self.stride];
        for literal in literals {
            let mut listed = vec![0; all.len()];
            for &code in &literal.codes {
                let lanes = self.with_code(circuit, &cells[literal.cell], code);
                listed.iter_mut().zip(lanes).for_each(|(listed, lanes)| *listed |= lanes);
            }
            let flip = u64::from(literal.negated).wrapping_neg();
            all.iter_mut().zip(listed).for_each(|(all, listed)| *all &= listed ^ flip);
        }
        let word = all.iter().position(|&lanes| lanes != 0)?;
        Some(self.states.state((word * 64 + all[word].trailing_zeros() as usize) % self.states.len()))
    }

    /// Whether no cube of an orbit holds in any of the states.
    pub fn lacks_all(&self, cells: &Cells, circuit: &mut Circuit, orbit: &[Cube]) -> bool {
        circuit.charge(Work::CubeImages(orbit.len()));
        orbit.iter().all(|cube| self.find_literals(cells, circuit, &cube.0).is_none())
    }

    /// The cubes that hold in `state` and in none of the states here, and have `size` of the `chosen` cells, from 1
    /// to 3. Those whose parts are commonest come first: their absence is the least likely to be chance.
    pub fn absent_cubes(
        &self,
        cells: &Cells,
        circuit: &mut Circuit,
        state: &[u64],
        chosen: &[usize],
        size: usize,
    ) -> impl Iterator<Item = Cube> {
        let lanes: Vec<_> =
            chosen.iter().map(|&cell| self.with_code(circuit, &cells[cell], cells[cell].code(state))).collect();
        let mut found: Vec<(u32, Vec<usize>)> = Vec::new();
        for first in 0..chosen.len() {
            if size == 1 {
                found.extend((count(&lanes[first]) == 0).then(|| (1, vec![first])));
                continue;
            }
            for second in first + 1..chosen.len() {
                let both = intersect(circuit, &lanes[first], &lanes[second]);
                if size == 2 && count(&both) == 0 {
                    found.push((count(&lanes[first]).min(count(&lanes[second])), vec![first, second]));
                }
                for third in (second + 1..chosen.len()).take_while(|_| size == 3) {
                    if are_disjoint(circuit, &both, &lanes[third]) {
                        let with_first = count(&intersect(circuit, &lanes[first], &lanes[third]));
                        let with_second = count(&intersect(circuit, &lanes[second], &lanes[third]));
                        found.push((count(&both).min(with_first).min(with_second), vec![first, second, third]));
                    }
                }
            }
        }
        found.arrange_by_key(|&(evidence, _)| std::cmp::Reverse(evidence));
        let literal =
            |at: usize| Literal { cell: chosen[at], codes: vec![cells[chosen[at]].code(state)], negated: false };
        found.into_iter().map(move |(_, parts)| Cube::new(parts.into_iter().map(literal).collect()))
    }
}
