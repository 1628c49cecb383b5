//! Rule instances as circuits: where they are enabled, what they do, and where they fail.

use unweave_model::{Enabledness, InstanceId, Rule, RuleId, Test};

use crate::circuit::{Bit, CellSet, Node, SMALL_CIRCUIT, Update, updated};
use crate::diagram::test_for;
use crate::encoder::{Effect, Encoder, Exceptions};
use crate::footprint::Footprint;
use crate::symbolic::{Condition, SymbolicModel};

/// The most branches of one instance.
const BRANCHES: usize = 12;

/// A body that takes more work than this is not encoded again for each branch.
const SPLITTING_WORK: u64 = 30_000;

/// What becomes of the leading `if`s of a rule's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branches {
    /// The instance is one transition.
    Joined,
    /// Each way through them is a transition, if they are few and their conditions are cheap to test.
    Split,
}

/// A rule instance, or one branch of its body.
#[derive(Clone, Debug)]
pub struct Transition {
    pub instance: InstanceId,
    pub rule: RuleId,
    pub arguments: Vec<i64>,
    /// Which way each leading `if` went. It tells the branches of a rule apart, in the same way for every instance.
    pub decisions: Vec<bool>,
    /// Where the instance fires, these all hold exactly if it takes this branch.
    pub selector: Vec<Test>,
    /// Where it is enabled, and perhaps also where the instance fails.
    pub guard: Bit,
    /// Where it fires without a fault, and leads to a state that passes the assumptions.
    pub enabled: Bit,
    /// Where the instance faults in its guard, and where later on, in whichever branch.
    pub fails: [Bit; 2],
    /// Whether the body could not be encoded.
    pub is_opaque: bool,
    /// Whether it counts as disabled in some states only because it would change nothing.
    pub may_idle: bool,
    /// The next state, where it is enabled.
    pub update: Update,
    /// The bits of the state that have one value wherever it is enabled.
    pub fixed: Update,
    /// The number of gates in `enabled` and `update`.
    pub size: usize,
    /// The cells that `guard` reads.
    pub guard_reads: CellSet,
    /// The cells that `enabled` and `update` read.
    pub reads: CellSet,
    /// The cells of `update`.
    pub writes: CellSet,
}

impl Transition {
    /// Whether the fixed bits alone show that the two are never enabled together.
    pub fn excludes(&self, other: &Self) -> bool {
        self.fixed.iter().any(|&(offset, value)| updated(&other.fixed, offset) == !value)
    }
}

/// An encoded rule instance.
pub struct Instance {
    /// Those of its branches that may be enabled.
    pub transitions: Vec<Transition>,
    /// Where its guard holds, which means nothing where that faults.
    pub guard: Bit,
    /// Where its body meets an `assume` that is false.
    pub abandons: Bit,
    /// Where it changes the state, if it fires.
    pub changes: Bit,
    /// Where it faults in its guard, and where later on.
    pub fails: [Bit; 2],
    /// Where it hits each cover statement.
    pub hits: Vec<Bit>,
}

impl SymbolicModel {
    /// The body, and the unrolling that it takes.
    fn body(&mut self, rule: &Rule, arguments: &[i64], guard: Bit) -> Option<(Effect, u32)> {
        let model = self.model.clone();
        self.attempt(guard, |circuit, unrolling| {
            let effect = Encoder::new(&model, circuit).unrolling(unrolling).body(rule, arguments)?;
            let exceptions = effect.exceptions;
            Ok(((effect, unrolling), exceptions))
        })
    }

    fn opaque_body(&mut self, footprint: &Footprint) -> Effect {
        let cells = footprint.writes.ones().map(|cell| &self.cells[cell]);
        let offsets: Vec<_> = cells.flat_map(|cell| cell.offset..cell.offset + cell.width).collect();
        let mut bits = self.circuit.opaque(&(&footprint.reads | &footprint.writes), offsets.len() + 3);
        let [abandons, faults, covers] = bits.split_off(offsets.len())[..] else { unreachable!("three were added") };
        let update = offsets.into_iter().zip(bits).collect();
        let exceptions = Exceptions { faults, ..Exceptions::NONE };
        Effect { update, abandons, exceptions, covers: vec![covers], conditions: Vec::new(), decisions: Vec::new() }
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

    /// Where an update leads to a state that passes the assumptions, and where one of them faults there.
    fn assumed_after(&mut self, update: &[(u32, Bit)]) -> Condition {
        let writes = self.cells.written_by(update);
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

    /// Where the guard of a rule's instance holds, which means nothing where it faults, and where it faults.
    pub fn guard(&mut self, rule: &Rule, arguments: &[i64]) -> [Bit; 2] {
        let mut guard = Bit::TRUE;
        let mut fails = Bit::FALSE;
        for conjunct in &rule.guard {
            if guard != Bit::FALSE {
                let condition = self.condition(&rule.frame, arguments, conjunct, guard);
                let faults = self.circuit.and(guard, condition.faults);
                guard = self.circuit.and(guard, condition.holds);
                fails = self.circuit.or(fails, faults);
            }
        }
        [guard, fails]
    }

    /// Encodes an instance of a rule.
    pub fn instance(&mut self, instance: InstanceId, branches: Branches, enabledness: Enabledness) -> Instance {
        let (id, ordinal) = self.instances.locate(instance);
        let model = self.model.clone();
        let rule = &model.rules[id.index()];
        let arguments = rule.arguments(ordinal);
        let [guard, fails] = self.guard(rule, &arguments);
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
        let started = self.circuit.work();
        let exact = (self.too_hard != Some(id)).then(|| self.body(rule, &arguments, guard)).flatten();
        let is_opaque = exact.is_none();
        self.too_hard = is_opaque.then_some(id);
        let split = branches == Branches::Split && self.circuit.work() - started < SPLITTING_WORK;
        let branches =
            exact.as_ref().filter(|_| split).and_then(|&(_, unrolling)| self.branches(rule, &arguments, unrolling));
        let whole = match exact {
            Some((effect, _)) => effect,
            None => self.opaque_body(&Footprint::of_rule(&model, &self.cells, rule, &arguments)),
        };
        let assumed = self.assumed_after(&whole.update);
        let late = self.circuit.and(!whole.abandons, assumed.faults);
        let faults = self.circuit.or(whole.exceptions.faults, late);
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
            if enabledness == Enabledness::Moves && self.circuit.cone_size(&[idles]) > SMALL_CIRCUIT {
                // It would make every question about the transition too large to ask.
                let reads = self.cells.support(&mut self.circuit, &[idles]);
                conjuncts.extend(self.circuit.opaque(&reads, 1));
            } else if enabledness == Enabledness::Moves && (self.leaves_opaque || !self.is_impossible(taken_idly)) {
                conjuncts.push(!idles);
            }
            let may_idle = conjuncts.len() > given;
            let guard = self.circuit.all(conjuncts);
            let enabled = self.circuit.all([guard, !fails[0], !fails[1]]);
            if enabled != Bit::FALSE {
                let roots: Vec<_> = update.iter().map(|&(_, value)| value).chain([enabled, guard]).collect();
                let reads = self.cells.support(&mut self.circuit, &roots);
                let writes = self.cells.written_by(&update);
                let arguments = arguments.clone();
                let decisions = effect.decisions;
                let size = self.circuit.cone_size(&roots);
                transitions.push(Transition {
                    instance,
                    rule: id,
                    arguments,
                    decisions,
                    selector,
                    guard,
                    enabled,
                    fails,
                    is_opaque,
                    may_idle,
                    guard_reads: self.cells.support(&mut self.circuit, &[guard]),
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

    /// The bits of the state that plainly have one value wherever the condition holds.
    pub fn fixed_bits(&mut self, condition: Bit) -> Update {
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
        simplified.filter(|&(offset, value)| value != updated(fixed, offset)).collect()
    }
}
