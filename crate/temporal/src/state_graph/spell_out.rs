//! Recovers the firings that a path's edges stand for.

use unweave_model::Successors;

use super::StateGraph;
use crate::path::Path;
use crate::replay::{Move, Witness};

impl StateGraph {
    /// A path as single firings.
    pub(crate) fn spell_out(&mut self, path: &Path) -> Witness {
        let mut witness = Witness::default();
        let mut from = self.state.clone();
        let mut to = self.state.clone();
        for (position, edge) in path.edges.iter().enumerate() {
            self.states.recall(edge.target, &mut to);
            let mut candidates: Vec<Move> = Vec::new();
            if position == 0 {
                candidates.extend(
                    self.graph.system().starts.states().map(|start| Move { instance: None, state: start.into() }),
                );
            } else {
                let mut enabled = Successors::new(from.len());
                // The state was expanded before, without a fault.
                _ = self.graph.system().expand(&from, &mut enabled);
                let moved = enabled.moved.labels().iter().zip(enabled.moved.states());
                let firings = moved.chain(enabled.idle.iter().map(|instance| (instance, &from[..])));
                let firings = firings.filter(|(instance, _)| self.fair_numbers[instance.index()] == edge.fair);
                candidates
                    .extend(firings.map(|(&instance, state)| Move { instance: Some(instance), state: state.into() }));
            }
            let moves = candidates.into_iter().find_map(|mut first| {
                let is_idle = position > 0 && first.state == from;
                self.graph.system().canonicalise(&mut first.state);
                let mut end = first.state.clone();
                let mut moves = vec![first];
                if !is_idle {
                    self.skip_unstored(&mut end, &mut |instance, state| {
                        moves.push(Move { instance: Some(instance), state: state.into() })
                    });
                }
                (end == to).then_some(moves)
            });
            let first = witness.moves.len();
            witness.moves.extend(moves.unwrap_or_else(|| vec![Move { instance: None, state: to.clone() }]));
            witness.phase_one.extend(first + 1..witness.moves.len());
            if path.loop_start == Some(position) {
                witness.loop_start = Some(witness.moves.len() - 1);
            }
            std::mem::swap(&mut from, &mut to);
        }
        self.expansions = self.system().tally.expansions;
        witness
    }
}
