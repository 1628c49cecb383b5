//! Rule instances as circuits: where they are enabled, what they do, and where they do harm.

use std::rc::Rc;

use unweave_model::{Enabledness, Expr, Frame, InstanceId, Model, QueryId, Rule, RuleId, Test};

use crate::cells::{CellSet, Cells};
use crate::circuit::{Bit, Circuit, Node, Update};
use crate::diagram::test_for;
use crate::encode::{Effect, Encoder, Hazards, TooHard, UNROLLINGS};
use crate::footprint::Footprint;
use crate::solver::Solver;

/// The most branches of one instance.
const BRANCHES: usize = 12;

/// A body that takes more work than this is not encoded again for each branch.
const SPLITTING_WORK: u64 = 30_000;

/// The budget for showing that a loop was unrolled to its end.
const UNROLLING_BUDGET: u64 = 200_000;

/// A rule instance, or one branch of its body.
#[derive(Clone, Debug)]
pub struct Transition {
    pub instance: InstanceId,
    pub rule: RuleId,
    pub arguments: Vec<i64>,
    /// Tells the branches of a rule apart, in the same way for every instance.
    pub trail: Vec<bool>,
    pub selector: Vec<Test>,
    /// Where it is enabled, and perhaps also where the instance fails.
    pub guard: Bit,
    pub enabled: Bit,
    /// Where the instance faults in its guard, and where later on, in whichever branch.
    pub fails: [Bit; 2],
    /// Whether the body could not be encoded.
    pub is_opaque: bool,
    /// Whether it counts as disabled in some states only because it would change nothing.
    pub may_idle: bool,
    /// Valid where it is enabled.
    pub update: Update,
    /// The bits of the state that have one value wherever it is enabled.
    pub fixed: Update,
    /// The number of gates in `enabled` and `update`.
    pub size: usize,
    /// The cells that `guard` reads.
    pub tests: CellSet,
    pub reads: CellSet,
    pub writes: CellSet,
}

impl Transition {
    /// Whether the fixed bits alone show that the two are never enabled together.
    pub(crate) fn excludes(&self, other: &Self) -> bool {
        self.fixed.iter().any(|&(offset, value)| crate::circuit::updated(&other.fixed, offset) == !value)
    }
}

/// An encoded rule instance.
pub struct Instance {
    /// Those of its branches that may be enabled.
    pub transitions: Vec<Transition>,
    pub guard: Bit,
    pub abandons: Bit,
    /// Where it changes the state, if it fires.
    pub changes: Bit,
    /// Where it faults in its guard, and where later on.
    pub fails: [Bit; 2],
    /// Where it hits each cover statement.
    pub hits: Vec<Bit>,
}

/// A condition, and where evaluating it faults.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub holds: Bit,
    pub faults: Bit,
}

/// A model with a circuit to which its code is added. Code that cannot be encoded becomes opaque, so nothing fails.
pub struct Symbolic {
    pub model: Rc<Model>,
    pub cells: Cells,
    pub circuit: Circuit,
    /// Once set, all further code is left opaque.
    pub exhausted: bool,
    /// The last rule whose body could not be encoded. Its other instances are not tried.
    too_hard: Option<RuleId>,
    pub(crate) assumptions: Vec<Condition>,
}

impl Symbolic {
    /// Encodes the model's assumptions, and nothing else yet.
    pub fn new(model: Rc<Model>) -> Self {
        let cells = Cells::new(&model);
        let circuit = Circuit::new(model.state.bits());
        let mut symbolic =
            Self { model: model.clone(), cells, circuit, exhausted: false, too_hard: None, assumptions: Vec::new() };
        symbolic.assumptions = model.assumptions.iter().map(|&query| symbolic.query(query)).collect();
        symbolic
    }

    /// One of the model's queries.
    pub fn query(&mut self, query: QueryId) -> Condition {
        let model = self.model.clone();
        self.condition(&model.queries[query.index()].frame, &[], &model.queries[query.index()].value, Bit::TRUE)
    }

    /// A condition, which matters only where `reached` holds.
    pub fn condition(&mut self, frame: &Frame, arguments: &[i64], expr: &Expr, reached: Bit) -> Condition {
        let model = self.model.clone();
        let encoded = self.attempt(reached, |circuit, unrolling| {
            let truth = Encoder::new(&model, circuit).unrolling(unrolling).condition(frame, arguments, expr)?;
            Ok((Condition { holds: truth.holds, faults: truth.hazards.faults }, truth.hazards))
        });
        encoded.unwrap_or_else(|| {
            let footprint = Footprint::of_expr(&model, &self.cells, frame, arguments, expr);
            let bits = self.circuit.opaque(&footprint.reads, 2);
            Condition { holds: bits[0], faults: bits[1] }
        })
    }

    /// What `encode` gives at the least unrolling with which it is exact wherever `reached` holds.
    fn attempt<T>(
        &mut self,
        reached: Bit,
        encode: impl Fn(&mut Circuit, u32) -> Result<(T, Hazards), TooHard>,
    ) -> Option<T> {
        if self.exhausted {
            return None;
        }
        let size = self.circuit.size();
        for unrolling in UNROLLINGS {
            let Ok((encoded, hazards)) = encode(&mut self.circuit, unrolling) else { break };
            let unfinished = self.circuit.and(reached, hazards.unfinished);
            if self.is_impossible(unfinished) {
                return Some(encoded);
            }
            self.circuit.shrink(size);
        }
        self.circuit.shrink(size);
        None
    }

    fn is_impossible(&mut self, bit: Bit) -> bool {
        bit == Bit::FALSE
            || self.circuit.cone(&[bit]).len() <= crate::HEAVY && {
                let mut solver = Solver::new(&self.cells, &mut self.circuit, UNROLLING_BUDGET);
                solver.require(&mut self.circuit, bit);
                solver.solve(&mut self.circuit, &[]) == Some(false)
            }
    }

    /// The body, and the unrolling that it takes.
    fn body(&mut self, rule: &Rule, arguments: &[i64], guard: Bit) -> Option<(Effect, u32)> {
        let model = self.model.clone();
        self.attempt(guard, |circuit, unrolling| {
            let effect = Encoder::new(&model, circuit).unrolling(unrolling).body(rule, arguments)?;
            let hazards = effect.hazards;
            Ok(((effect, unrolling), hazards))
        })
    }

    fn opaque_body(&mut self, footprint: &Footprint) -> Effect {
        let cells = footprint.writes.ones().map(|cell| &self.cells[cell]);
        let offsets: Vec<_> = cells.flat_map(|cell| cell.offset..cell.offset + cell.width).collect();
        let mut bits = self.circuit.opaque(&(&footprint.reads | &footprint.writes), offsets.len() + 3);
        let [abandons, faults, covers] = bits.split_off(offsets.len())[..] else { unreachable!("three were added") };
        let update = offsets.into_iter().zip(bits).collect();
        let hazards = Hazards { faults, ..Hazards::NONE };
        Effect { update, abandons, hazards, covers: vec![covers], conditions: Vec::new(), trail: Vec::new() }
    }

    /// The body's branches, each with the tests that select it, if there are several and the tests are cheap.
    fn branches(&mut self, rule: &Rule, arguments: &[i64], unrolling: u32) -> Option<Vec<(Effect, Vec<Test>)>> {
        let model = self.model.clone();
        (1..=2).rev().find_map(|levels| {
            let branches = Encoder::new(&model, &mut self.circuit)
                .unrolling(unrolling)
                .branches(rule, arguments, levels, BRANCHES)
                .ok()?;
            let with_selector = |branch: Effect| {
                let tests = branch.conditions.iter().map(|&bit| test_for(&mut self.circuit, &self.cells, bit));
                let selector = tests.collect::<Option<_>>()?;
                Some((branch, selector))
            };
            branches.into_iter().map(with_selector).collect()
        })
    }

    /// The cells of an update.
    pub fn written(&self, update: &[(u32, Bit)]) -> CellSet {
        let mut writes = self.cells.none();
        writes.extend(update.iter().map(|&(offset, _)| self.cells.at(offset)));
        writes
    }

    /// Where an update leads to a state that passes the assumptions, and where one of them faults there.
    fn assumed_after(&mut self, update: &[(u32, Bit)]) -> Condition {
        let writes = self.written(update);
        let mut all = Condition { holds: Bit::TRUE, faults: Bit::FALSE };
        for Condition { holds, faults } in self.assumptions.clone() {
            let before = [vec![faults], self.circuit.conjuncts(holds)].concat();
            let after = self.circuit.after(update, &writes, &before);
            // The state passed them all, so only the parts that change matter.
            if after[0] != faults {
                let faults = self.circuit.and(all.holds, after[0]);
                all.faults = self.circuit.or(all.faults, faults);
            }
            let changed = before.iter().zip(after).skip(1).filter(|(before, after)| *before != after);
            all.holds = self.circuit.all([all.holds].into_iter().chain(changed.map(|(_, after)| after)));
        }
        all
    }

    /// Encodes an instance of a rule, whole or `split` into branches.
    pub fn instance(
        &mut self,
        instance: InstanceId,
        id: RuleId,
        ordinal: u32,
        split: bool,
        enabledness: Enabledness,
    ) -> Instance {
        let model = self.model.clone();
        let rule = &model.rules[id.index()];
        let arguments = rule.arguments(ordinal);
        let mut guard = Bit::TRUE;
        let mut fails = Bit::FALSE;
        for conjunct in &rule.guard {
            if guard != Bit::FALSE {
                let condition = self.condition(&rule.frame, &arguments, conjunct, guard);
                let faults = self.circuit.and(guard, condition.faults);
                guard = self.circuit.and(guard, condition.holds);
                fails = self.circuit.or(fails, faults);
            }
        }
        if guard == Bit::FALSE {
            return Instance {
                transitions: Vec::new(),
                guard,
                abandons: Bit::FALSE,
                changes: Bit::FALSE,
                fails: [fails, Bit::FALSE],
                hits: Vec::new(),
            };
        }
        let started = self.circuit.work;
        let exact = (self.too_hard != Some(id)).then(|| self.body(rule, &arguments, guard)).flatten();
        let is_opaque = exact.is_none();
        self.too_hard = is_opaque.then_some(id);
        let split = split && self.circuit.work - started < SPLITTING_WORK;
        let branches =
            exact.as_ref().filter(|_| split).and_then(|&(_, unrolling)| self.branches(rule, &arguments, unrolling));
        let whole = match exact {
            Some((effect, _)) => effect,
            None => self.opaque_body(&Footprint::of_rule(&model, &self.cells, rule, &arguments)),
        };
        let assumed = self.assumed_after(&whole.update);
        let late = self.circuit.and(!whole.abandons, assumed.faults);
        let faults = self.circuit.or(whole.hazards.faults, late);
        let fails = [fails, self.circuit.and(guard, faults)];
        let hits = whole.covers.iter().map(|&hit| self.circuit.and(guard, hit)).collect();
        let abandons = whole.abandons;
        let changes = !self.circuit.same_state(&whole.update, &[]);

        let mut transitions = Vec::new();
        for (effect, selector) in branches.unwrap_or_else(|| vec![(whole, Vec::new())]) {
            let mut conjuncts = [&[guard, !effect.abandons], &effect.conditions[..]].concat();
            let taken = self.circuit.all(conjuncts.iter().copied());
            let fixed = self.fixed_bits(taken);
            let update = self.simplified(&effect.update, &fixed);
            conjuncts.push(self.assumed_after(&update).holds);
            let idles = self.circuit.same_state(&update, &[]);
            let taken_idly = self.circuit.and(taken, idles);
            let given = conjuncts.len();
            if enabledness == Enabledness::Moves && self.circuit.cone(&[idles]).len() > crate::LIGHT {
                // It would make every question about the transition too large to ask.
                let reads = self.cells.support(&mut self.circuit, &[idles]);
                conjuncts.extend(self.circuit.opaque(&reads, 1));
            } else if enabledness == Enabledness::Moves && (self.exhausted || !self.is_impossible(taken_idly)) {
                conjuncts.push(!idles);
            }
            let may_idle = conjuncts.len() > given;
            let guard = self.circuit.all(conjuncts);
            let enabled = self.circuit.all([guard, !fails[0], !fails[1]]);
            if enabled != Bit::FALSE {
                let roots: Vec<_> = update.iter().map(|&(_, value)| value).chain([enabled, guard]).collect();
                let reads = self.cells.support(&mut self.circuit, &roots);
                let writes = self.written(&update);
                let arguments = arguments.clone();
                let trail = effect.trail;
                let size = self.circuit.cone(&roots).len();
                transitions.push(Transition {
                    instance,
                    rule: id,
                    arguments,
                    trail,
                    selector,
                    guard,
                    enabled,
                    fails,
                    is_opaque,
                    may_idle,
                    tests: self.cells.support(&mut self.circuit, &[guard]),
                    update,
                    fixed,
                    size,
                    reads,
                    writes,
                });
            }
        }
        Instance { transitions, guard, abandons, changes, fails, hits }
    }

    fn fixed_bits(&mut self, condition: Bit) -> Update {
        let parts = self.circuit.conjuncts(condition);
        let input = |bit: Bit| match self.circuit.node(bit.node()) {
            Node::State(offset) => Some((offset, Bit::from(!bit.is_negated()))),
            _ => None,
        };
        parts.into_iter().filter_map(input).collect()
    }

    /// The update where the `fixed` bits have their values, without the bits that it leaves as they are.
    fn simplified(&mut self, update: &[(u32, Bit)], fixed: &[(u32, Bit)]) -> Update {
        let values: Vec<_> = update.iter().map(|&(_, value)| value).collect();
        let values = self.circuit.after(fixed, &self.cells.none(), &values);
        let simplified = update.iter().map(|&(offset, _)| offset).zip(values);
        simplified.filter(|&(offset, value)| value != crate::circuit::updated(fixed, offset)).collect()
    }
}
