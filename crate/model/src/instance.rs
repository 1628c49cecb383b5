//! Numbers the instances of a list of rules.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{InstanceId, Model, Rule, RuleId};

/// Instances are numbered rule by rule, with the last parameter varying fastest.
#[derive(Clone, Debug)]
pub struct Instances {
    /// The first instance of each rule, and then the total.
    firsts: Vec<u32>,
}

impl Instances {
    /// The numbering of `rules`.
    pub fn new(rules: &[Rule]) -> Self {
        let mut firsts = vec![0];
        for rule in rules {
            firsts.push(firsts[firsts.len() - 1] + rule.instance_count());
        }
        Self { firsts }
    }

    /// The number of instances.
    pub fn count(&self) -> usize {
        self.firsts[self.firsts.len() - 1] as usize
    }

    /// Every instance.
    pub fn ids(&self) -> impl Iterator<Item = InstanceId> + use<> {
        (0..self.count()).map(InstanceId::new)
    }

    /// The instances of one rule.
    pub fn of(&self, rule: RuleId) -> Range<u32> {
        self.firsts[rule.index()]..self.firsts[rule.index() + 1]
    }

    /// The rule of an instance, and its ordinal among that rule's instances.
    pub fn locate(&self, instance: InstanceId) -> (RuleId, u32) {
        let rule = self.firsts.partition_point(|&first| first <= instance.0) - 1;
        (RuleId::new(rule), instance.0 - self.firsts[rule])
    }
}

impl Model {
    /// The sets of instances that fairness speaks of: one that stays enabled must fire.
    pub fn fair_groups(&self) -> Vec<Vec<InstanceId>> {
        let instances = Instances::new(&self.rules);
        let mut groups = Vec::new();
        let mut processes = BTreeMap::<_, Vec<_>>::new();
        for (index, rule) in self.rules.iter().enumerate().filter(|(_, rule)| rule.hints.fair) {
            let own = instances.of(RuleId::new(index)).map(InstanceId);
            match rule.hints.process {
                Some(process) => processes.entry(process).or_default().extend(own),
                None => groups.extend(own.map(|instance| vec![instance])),
            }
        }
        groups.extend(processes.into_values());
        groups
    }
}

impl Rule {
    /// The number of instances.
    pub fn instance_count(&self) -> u32 {
        self.parameters.iter().fold(1, |count, parameter| count.wrapping_mul(parameter.count))
    }

    /// The parameters' values in the instance with this ordinal.
    pub fn arguments(&self, mut ordinal: u32) -> Vec<i64> {
        let mut values = vec![0; self.parameters.len()];
        for (value, parameter) in values.iter_mut().zip(&self.parameters).rev() {
            *value = parameter.first + i64::from(ordinal % parameter.count) * parameter.step;
            ordinal /= parameter.count;
        }
        values
    }
}
