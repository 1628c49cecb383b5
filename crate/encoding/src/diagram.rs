//! Turns small circuits into tests that a search can afford in every state.

use rustc_hash::FxHashMap;
use unweave_model::{Decision, Test};

use crate::cells::Cells;
use crate::circuit::{Bit, Circuit, Node};
use crate::work::Work;

/// The most gates that are tried, and the most nodes that their diagrams may take together.
const GATES: usize = 600;
const DECISIONS: usize = 4000;

/// The test for `root`, unless that is large or opaque.
pub fn test_for(circuit: &mut Circuit, cells: &Cells, root: Bit) -> Option<Test> {
    let cone = circuit.cone(&[root]);
    if cone.len() > GATES {
        return None;
    }
    let mut diagrams = Diagrams::default();
    let mut of_node = FxHashMap::default();
    let mut offsets = Vec::new();
    for &node in &cone {
        let both = match circuit.node(node as usize) {
            Node::False => [0, 1],
            Node::Opaque(_) => return None,
            Node::State(offset) => {
                // Bits that the circuit meets together stay together, which keeps comparisons small.
                offsets.push(offset);
                let level = offsets.len() as u32;
                [diagrams.node(level, [0, 1]), diagrams.node(level, [1, 0])]
            }
            Node::And(left, right) => {
                let side = |bit: Bit, negate: bool| {
                    let both: [u16; 2] = of_node[&(bit.node() as u32)];
                    both[usize::from(bit.is_negated() != negate)]
                };
                let and = diagrams.combine(0, side(left, false), side(right, false));
                let nand = diagrams.combine(1, side(left, true), side(right, true));
                circuit.charge(Work::Steps(std::mem::take(&mut diagrams.steps)));
                [and?, nand?]
            }
        };
        of_node.insert(node, both);
    }
    let mut nodes = vec![Decision::default(); 2];
    let entry = of_node[&(root.node() as u32)][usize::from(root.is_negated())];
    if entry < 2 {
        return Some(Test::Field { offset: 0, width: 0, table: [entry.into(), 0, 0, 0] });
    }
    diagrams.extract(entry, &offsets, &mut FxHashMap::default(), &mut nodes);
    let cell = &cells[cells.at(nodes[2].offset)];
    if cell.width > 8 || nodes[2..].iter().any(|node| cells.at(node.offset) != cells.at(cell.offset)) {
        return Some(Test::Diagram(nodes));
    }
    nodes[2..].iter_mut().for_each(|node| node.offset -= cell.offset);
    let diagram = Test::Diagram(nodes);
    let mut table = [0; 4];
    for code in (0..=cell.largest_code).filter(|&code| diagram.holds(&[code])) {
        table[code as usize / 64] |= 1 << (code % 64);
    }
    Some(Test::Field { offset: cell.offset, width: cell.width, table })
}

/// Reduced ordered decision diagrams. Node `n + 2` is entry `n`, and higher levels are decided first.
#[derive(Default)]
struct Diagrams {
    entries: Vec<(u32, [u16; 2])>,
    unique: FxHashMap<(u32, [u16; 2]), u16>,
    combined: FxHashMap<[u16; 3], u16>,
    steps: usize,
}

impl Diagrams {
    fn node(&mut self, level: u32, next: [u16; 2]) -> u16 {
        if next[0] == next[1] {
            return next[0];
        }
        *self.unique.entry((level, next)).or_insert_with(|| {
            self.entries.push((level, next));
            self.entries.len() as u16 + 1
        })
    }

    /// The conjunction if `absorbing` is 0, and the disjunction if it is 1.
    fn combine(&mut self, absorbing: u16, left: u16, right: u16) -> Option<u16> {
        let low = left.min(right);
        let high = left.max(right);
        if low == absorbing || high == absorbing {
            return Some(absorbing);
        }
        if low < 2 || low == high {
            return Some(high);
        }
        if let Some(&known) = self.combined.get(&[absorbing, low, high]) {
            return Some(known);
        }
        if self.combined.len() > DECISIONS {
            return None;
        }
        self.steps += 1;
        let operands = [low, high].map(|node| (node, self.entries[usize::from(node) - 2]));
        let top = operands[0].1.0.max(operands[1].1.0);
        let [left, right] = operands.map(|(node, (level, next))| if level == top { next } else { [node; 2] });
        let next = [self.combine(absorbing, left[0], right[0])?, self.combine(absorbing, left[1], right[1])?];
        let node = self.node(top, next);
        self.combined.insert([absorbing, low, high], node);
        Some(node)
    }

    fn extract(&self, node: u16, offsets: &[u32], placed: &mut FxHashMap<u16, u16>, out: &mut Vec<Decision>) -> u16 {
        if let Some(known) = placed.get(&node).copied().or((node < 2).then_some(node)) {
            return known;
        }
        let (level, next) = self.entries[usize::from(node) - 2];
        let next = next.map(|next| self.extract(next, offsets, placed, out));
        out.push(Decision { offset: offsets[level as usize - 1], next });
        placed.insert(node, out.len() as u16 - 1);
        out.len() as u16 - 1
    }
}
