//! Folds the answers about pairs of instances into a table of rules.

use std::collections::BTreeMap;

use unweave_analysis::{Analysis, Answer, Relations, syntactic};
use unweave_encoding::{CellSet, Cells, Footprint};
use unweave_model::wording::counted;
use unweave_model::{Arrange, InstanceId, Instances, Interference, Model, RuleId};

use super::fields::Fields;
use super::{Dependence, PairCase, Relation, RuleAccess, RulePair, Suggestion, Visibility, pattern, witness};
use crate::facts;
use crate::language::Source;
use crate::trace::Narrator;

/// The pairs of instances that one case lists.
const LISTED: usize = 256;

/// The most pairs of rules that share a variable. Each takes some hundred bytes of a report.
const MOST_PAIRS: usize = 500_000;

struct Table<'a> {
    model: &'a Model,
    relations: &'a mut Relations,
    interference: Interference,
    instances: Instances,
    footprints: Vec<Footprint>,
    /// For each instance that is ever enabled, what its circuit uses and changes. Many models copy the whole state to
    /// a local variable and back, so that by syntax every rule touches everything.
    effects: Vec<Option<Footprint>>,
    /// For each rule, with its parameters left open.
    rule_footprints: Vec<Footprint>,
    /// Each instance's transition, unless it is never enabled.
    transitions: Vec<Option<usize>>,
    narrator: Narrator<'a>,
    fields: Fields,
    /// The analysis's facts that are used, and for each its index in the report.
    facts: Vec<usize>,
    fact_places: Vec<usize>,
}

fn rule_footprints(model: &Model, cells: &Cells) -> Vec<Footprint> {
    model.rules.iter().map(|rule| Footprint::of_rule(model, cells, rule, &[])).collect()
}

/// Says why there will be no table, before an analysis is spent on it.
pub(super) fn check_size(model: &Model) -> Result<(), String> {
    if model.rules.len().pow(2) / 2 <= MOST_PAIRS {
        return Ok(());
    }
    let footprints = rule_footprints(model, &Cells::new(model));
    let pairs =
        footprints.iter().enumerate().flat_map(|(at, one)| footprints[..at].iter().map(move |other| (one, other)));
    match pairs.filter(|(one, other)| !one.shared_with(other).is_clear()).nth(MOST_PAIRS) {
        None => Ok(()),
        Some(_) => Err(format!("a table lists at most {} of rules", counted(MOST_PAIRS as u64, "pair"))),
    }
}

/// Fills in the rules, pairs and facts, if the analysis has got as far as any.
pub(super) fn fill(report: &mut Dependence, analysis: &mut Analysis, source: &Source) {
    let Some((interference, relations)) = analysis.interference().zip(analysis.relations_mut()) else { return };
    let model = relations.prover.symbolic.model.clone();
    let instances = Instances::new(&model.rules);
    let mut transitions = vec![None; instances.count()];
    for (index, transition) in interference.transitions.iter().enumerate() {
        transitions[transition.instance.index()] = Some(index);
    }
    let footprints = syntactic::footprints(&model, &relations.prover.symbolic.cells);
    let effect = |(transition, written): (&Option<usize>, &Footprint)| {
        let transition = &relations.prover.transitions[(*transition)?];
        let reads = &written.reads & &(&transition.reads | &written.guard_reads);
        Some(Footprint { reads, writes: &written.writes & &transition.writes, ..written.clone() })
    };
    let effects = transitions.iter().zip(&footprints).map(effect).collect();
    let rule_footprints = rule_footprints(&model, &relations.prover.symbolic.cells);
    let narrator = Narrator::new(&model, source);
    let facts: Vec<_> = relations.used_facts().collect();
    let folded = facts::fold(facts.iter().map(|&fact| relations.prover.describe_fact(fact)).collect());
    let mut table = Table {
        model: &model,
        fields: Fields::new(&model, &relations.prover.symbolic.cells),
        relations,
        interference,
        instances,
        footprints,
        effects,
        rule_footprints,
        transitions,
        narrator,
        facts,
        fact_places: folded.places,
    };
    let rules = || (0..model.rules.len()).map(RuleId::new);
    let observed = syntactic::checked_cells(&model, &table.relations.prover.symbolic.cells);
    report.rules = rules().map(|rule| table.rule(rule, &observed, source)).collect();
    for first in rules() {
        report.pairs.extend(rules().skip(first.index()).filter_map(|second| table.pair(first, second)));
    }
    report.facts = folded.facts;
    report.sampled = table.relations.prover.sampled_states().len() as u32;
}

impl Table<'_> {
    /// The names of the variables that these cells lie in.
    fn variables(&self, cells: &CellSet) -> Vec<String> {
        let variables = self.model.state.all();
        let table = &self.relations.prover.symbolic.cells;
        let owner = |cell: usize| variables.partition_point(|variable| variable.offset <= table[cell].offset) - 1;
        let mut owners: Vec<_> = cells.ones().map(owner).collect();
        owners.dedup();
        owners.into_iter().map(|owner| variables[owner].name.clone()).collect()
    }

    fn rule(&self, id: RuleId, observed: &CellSet, source: &Source) -> RuleAccess {
        let rule = &self.model.rules[id.index()];
        let cells = &self.relations.prover.symbolic.cells;
        let mut reads = cells.none();
        let mut writes = cells.none();
        let mut used = cells.none();
        let mut changed = cells.none();
        let mut visibility = Visibility::Syntax;
        let mut instances = Vec::new();
        for instance in self.instances.of(id).map(InstanceId) {
            let footprint = &self.footprints[instance.index()];
            reads.union_with(&footprint.reads);
            writes.union_with(&footprint.writes);
            let effect = self.effects[instance.index()].as_ref();
            used.union_with(effect.map_or(&footprint.guard_reads, |it| &it.reads));
            if let Some(effect) = effect {
                changed.union_with(&effect.writes);
            }
            visibility = visibility.max(match self.transitions[instance.index()] {
                Some(transition) if self.interference.transitions[transition].visible => Visibility::Visible,
                _ if footprint.writes.is_disjoint(observed) => Visibility::Syntax,
                _ => Visibility::Sat,
            });
            let parameters = self.narrator.firing(instance).parameters;
            instances
                .push(parameters.iter().map(|it| format!("{} = {}", it.name, it.value)).collect::<Vec<_>>().join(", "));
        }
        RuleAccess {
            name: rule.name.clone(),
            location: source.locate(rule.span),
            instances,
            reads: self.variables(&reads),
            writes: self.variables(&writes),
            read_fields: self.fields.names(&used),
            written_fields: self.fields.names(&changed),
            visibility,
        }
    }

    fn answer(&self, pair: [usize; 2]) -> ([InstanceId; 2], &Answer) {
        let [Some(first), Some(second)] = pair.map(|instance| self.transitions[instance]) else {
            return (pair.map(InstanceId::new), const { &Answer::TRIVIALLY_NEVER });
        };
        let (transitions, answer) = self.relations.conflict(first, second);
        (transitions.map(|transition| self.interference.transitions[transition].instance), answer)
    }

    fn may_enable(&self, enabler: usize, enabled: usize) -> bool {
        let (Some(enabler), Some(enabled)) = (self.transitions[enabler], self.transitions[enabled]) else {
            return false;
        };
        self.interference.enablers.get(self.interference.transitions[enabled].needs.rest as usize, enabler)
    }

    fn pair(&mut self, first: RuleId, second: RuleId) -> Option<RulePair> {
        let firsts = self.instances.of(first);
        let seconds = self.instances.of(second);
        let rules = [first, second].map(|rule| &self.model.rules[rule.index()]);
        if self.rule_footprints[first.index()].shared_with(&self.rule_footprints[second.index()]).is_clear() {
            return None;
        }
        let mut groups: BTreeMap<_, BTreeMap<_, Vec<[usize; 2]>>> = BTreeMap::new();
        for one in firsts.clone() {
            let arguments = rules[0].arguments(one - firsts.start);
            for other in seconds.clone().filter(|&other| other > one) {
                let pair = [one as usize, other as usize];
                let relation = match self.answer(pair).1 {
                    Answer::Never { .. }
                        if self.footprints[pair[0]].shared_with(&self.footprints[pair[1]]).is_clear() =>
                    {
                        Relation::Syntax
                    }
                    Answer::Never { .. } => Relation::Sat,
                    Answer::Unknown => Relation::Unknown,
                    Answer::Seen(_) | Answer::Possible(..) => Relation::Dependent,
                };
                let equalities = pattern::equalities(rules, [&arguments, &rules[1].arguments(other - seconds.start)]);
                groups.entry(equalities).or_default().entry(relation).or_default().push(pair);
            }
        }
        let relation = groups.values().flat_map(BTreeMap::keys).copied().max().filter(|&it| it != Relation::Syntax)?;
        let starts = [firsts.start, seconds.start];
        let arguments = |pair: &[usize; 2]| [0, 1].map(|side| rules[side].arguments(pair[side] as u32 - starts[side]));
        let mut cases = Vec::new();
        for (equalities, answers) in groups.into_iter().rev() {
            let mut names = vec![equalities.clone()];
            if answers.len() > 1 {
                let groups: Vec<_> = answers.values().map(|pairs| pairs.iter().map(arguments).collect()).collect();
                let prefix = if equalities.is_empty() { equalities } else { equalities + ", " };
                names = pattern::distinguish(self.model, rules, &groups).iter().map(|it| prefix.clone() + it).collect();
            }
            let mut named: Vec<_> = names.into_iter().zip(answers).collect();
            named.arrange_by_key(|(name, _)| name.ends_with(pattern::REST));
            for (name, (relation, pairs)) in named {
                cases.push(self.case(name, relation, &pairs, starts));
            }
        }
        Some(RulePair { first: first.0, second: second.0, relation, cases })
    }

    fn case(&mut self, pattern: String, relation: Relation, pairs: &[[usize; 2]], starts: [u32; 2]) -> PairCase {
        let mut shared = self.relations.prover.symbolic.cells.none();
        let mut contested = shared.clone();
        let mut facts = Vec::new();
        let mut uses_hint = false;
        for &pair in pairs {
            shared.union_with(&self.footprints[pair[0]].shared_with(&self.footprints[pair[1]]));
            if let [Some(one), Some(other)] = pair.map(|instance| &self.effects[instance]) {
                contested.union_with(&one.shared_with(other));
            }
            if let Answer::Never { facts: used, assumes_invariants } = self.answer(pair).1 {
                let orbits = used.iter().map(|&fact| self.relations.prover.facts[fact].1);
                facts.extend(
                    orbits
                        .filter_map(|orbit| self.facts.binary_search(&orbit).ok())
                        .map(|index| self.fact_places[index] as u32),
                );
                uses_hint |= assumes_invariants;
            }
        }
        facts.arrange();
        facts.dedup();
        let example = pairs.iter().find(|&&pair| matches!(self.answer(pair).1, Answer::Seen(_))).unwrap_or(&pairs[0]);
        let (instances, answer) = self.answer(*example);
        let answer = answer.clone();
        let mut suggestion = None;
        if let Answer::Possible(state, reasons) = &answer {
            let owners = instances.map(|instance| self.instances.locate(instance));
            suggestion = self
                .relations
                .prover
                .suggest(state, reasons, &owners)
                .map(|(rule, text)| Suggestion { rule: rule.0, line: format!("--@ strengthen {text}") });
        }
        let witness = match &answer {
            Answer::Seen(state) | Answer::Possible(state, _) => {
                let prover = &self.relations.prover;
                let touched = instances
                    .map(|it| self.effects[it.index()].as_ref().unwrap_or(&self.footprints[it.index()]))
                    .map(|it| &it.reads | &it.writes);
                let touched = &touched[0] | &touched[1];
                let met = matches!(answer, Answer::Seen(_));
                Some(witness::witness(&prover.symbolic, &self.narrator, instances, state, &touched, met))
            }
            Answer::Never { .. } | Answer::Unknown => None,
        };
        let reason = match (&witness, relation) {
            (Some(witness), _) => witness::reason(witness),
            (_, Relation::Syntax) => "Neither writes what the other reads or writes.".into(),
            (_, Relation::Sat) if self.never_co_enabled(pairs) => match self.may_idle(pairs) {
                true => "They are never enabled together, unless one of them would change nothing.".into(),
                false => "They are never enabled together.".into(),
            },
            (_, Relation::Sat) => "Wherever both are enabled, either order gives the same state.".into(),
            _ => "The question was too hard for its budget, so they count as dependent.".into(),
        };
        PairCase {
            count: pairs.len() as u32,
            instances: pairs
                .iter()
                .take(LISTED)
                .map(|pair| [0, 1].map(|side| pair[side] as u32 - starts[side]))
                .collect(),
            shared: self.variables(&shared),
            shared_fields: self.fields.names(&contested),
            first_may_enable_second: pairs.iter().any(|pair| self.may_enable(pair[0], pair[1])),
            second_may_enable_first: pairs.iter().any(|pair| self.may_enable(pair[1], pair[0])),
            pattern,
            relation,
            reason,
            facts,
            uses_hint,
            witness,
            suggestion,
        }
    }

    fn may_idle(&self, pairs: &[[usize; 2]]) -> bool {
        let is_idler = |transition: usize| self.relations.prover.transitions[transition].may_idle;
        pairs.iter().flatten().any(|&instance| self.transitions[instance].is_none_or(is_idler))
    }

    fn never_co_enabled(&mut self, pairs: &[[usize; 2]]) -> bool {
        let transitions = pairs.iter().filter_map(|pair| self.transitions[pair[0]].zip(self.transitions[pair[1]]));
        transitions
            .collect::<Vec<_>>()
            .into_iter()
            .all(|(first, second)| self.relations.never_co_enabled(first, second))
    }
}
