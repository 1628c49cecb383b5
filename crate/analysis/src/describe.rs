//! Puts facts into the words of Murphi, for users to read and to paste into a model.

use unweave_encoding::{CellSet, Cube, Literal, in_scalarset};
use unweave_model::{RuleId, ScalarKind, TypeId};

use crate::prover::Prover;

/// Names for values of scalarsets. The first `given` are a rule's parameters, and the others are quantified.
struct Names {
    list: Vec<((TypeId, i64), String)>,
    given: usize,
    taken: Vec<String>,
}

impl Names {
    fn of(&mut self, value: (TypeId, i64)) -> String {
        if let Some((_, name)) = self.list.iter().find(|(known, _)| *known == value) {
            return name.clone();
        }
        let mut fresh = ["i", "j", "k"].map(String::from).into_iter().chain((1..).map(|number| format!("i{number}")));
        let name = fresh.find(|name| !self.taken.contains(name)).expect("there is no end of names");
        self.taken.push(name.clone());
        self.list.push((value, name.clone()));
        name
    }
}

impl Prover {
    /// The fact with this index, and all its images, as a condition.
    pub fn describe_fact(&self, fact: usize) -> String {
        self.describe(&self.facts[fact].0, Vec::new(), &[], &|scalarset| self.symmetric.contains(&scalarset)).0
    }

    /// A strengthening of one of these instances' rules that would rule out a witness, and that the sample bears out.
    pub fn suggest(
        &mut self,
        state: &[u64],
        reasons: &CellSet,
        instances: &[(RuleId, u32)],
    ) -> Option<(RuleId, String)> {
        let cells: Vec<_> = reasons.ones().filter(|&cell| !self.symbolic.cells[cell].in_multiset).collect();
        let mut candidates = Vec::new();
        (1..=3).for_each(|size| candidates.extend(self.candidates(state, &cells, size)));
        let cube = candidates.into_iter().find(|cube| self.is_unseen(cube))?;
        let model = &self.symbolic.model;
        let hints = instances.iter().map(|&(id, ordinal)| {
            let rule = &model.rules[id.index()];
            let parameters = rule.frame.bound.iter().zip(rule.arguments(ordinal));
            let given = parameters.map(|(parameter, value)| ((parameter.ty, value), parameter.name.clone())).collect();
            let taken: Vec<_> =
                rule.frame.bound.iter().chain(&rule.frame.references).map(|it| it.name.clone()).collect();
            (id, self.describe(&cube, given, &taken, &|_| true))
        });
        hints
            .filter(|(_, (_, is_valid))| *is_valid)
            .map(|(rule, (text, _))| (rule, text))
            .min_by_key(|(_, text)| text.len())
    }

    /// "This cube never holds", and whether that text is valid Murphi.
    fn describe(
        &self,
        cube: &Cube,
        given: Vec<((TypeId, i64), String)>,
        taken: &[String],
        is_named: &dyn Fn(TypeId) -> bool,
    ) -> (String, bool) {
        let model = &self.symbolic.model;
        let variables = model.state.all().iter().map(|variable| variable.name.clone());
        let mut names =
            Names { given: given.len(), list: given, taken: variables.chain(taken.iter().cloned()).collect() };
        // The conclusion denies a literal, which reads best if that says "false", "undefined" or "none of".
        let reads_denied = |literal: &&Literal| {
            let is_boolean = |ty: TypeId| model.types.scalar(ty).kind == ScalarKind::Boolean;
            let ty = self.symbolic.cells[literal.cell].ty;
            (literal.negated || literal.codes == [0], ty.is_some_and(is_boolean) && literal.codes == [1])
        };
        let conclusion = cube.0.iter().max_by_key(reads_denied).expect("a cube has a literal");
        let others = cube.0.iter().filter(|&literal| literal != conclusion);
        let mut premises: Vec<_> = others.map(|literal| self.literal(literal, false, &mut names, is_named)).collect();
        let conclusion = self.literal(conclusion, true, &mut names, is_named);
        let used = |name: &String| {
            premises
                .iter()
                .chain([&conclusion])
                .any(|text| text.split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == name))
        };
        let mut distinct = Vec::new();
        for (index, ((scalarset, _), name)) in names.list.iter().enumerate().filter(|(_, (_, name))| used(name)) {
            let earlier = names.list[..index].iter().filter(|((other, _), name)| other == scalarset && used(name));
            distinct.extend(earlier.map(|(_, earlier)| format!("{earlier} != {name}")));
        }
        premises.splice(..0, distinct);
        let claim = if premises.is_empty() { conclusion } else { format!("{} -> {conclusion}", premises.join(" & ")) };
        names.list[names.given..].iter().rfold((claim, true), |(claim, is_valid), ((scalarset, _), name)| {
            let ty = model.types.name(*scalarset);
            (format!("forall {name}: {} do {claim} end", ty.unwrap_or("scalarset")), is_valid && ty.is_some())
        })
    }

    fn literal(&self, literal: &Literal, denied: bool, names: &mut Names, is_named: &dyn Fn(TypeId) -> bool) -> String {
        let model = &self.symbolic.model;
        let cell = &self.symbolic.cells[literal.cell];
        let types = &model.types;
        let negated = literal.negated != denied;
        let mut path = cell.path(model);
        for index in cell.coordinates.iter().filter(|index| is_named(index.scalarset)) {
            let shown = format!("[{}]", types.show(index.scalarset, Some(index.value)));
            path = path.replacen(&shown, &format!("[{}]", names.of((index.scalarset, index.value))), 1);
        }
        let not = |negate: bool| if negate { "!" } else { "" };
        let case = |&code: &u64| match cell.ty.map(|ty| (ty, types.scalar(ty).decode(code))) {
            None => format!("{}occupied({path})", not(negated == (code == 1))),
            Some((_, None)) => format!("{}isundefined({path})", not(negated)),
            Some((ty, Some(value))) if types.scalar(ty).kind == ScalarKind::Boolean => {
                format!("{}{path}", not(negated == (value == 1)))
            }
            Some((ty, Some(value))) => {
                let member = in_scalarset(types, ty, value).filter(|&(scalarset, _)| is_named(scalarset));
                format!(
                    "{path} {}= {}",
                    not(negated),
                    member.map_or_else(|| types.show(ty, Some(value)), |member| names.of(member))
                )
            }
        };
        match literal.codes.iter().map(case).collect::<Vec<_>>().as_slice() {
            [] => negated.to_string(),
            [only] => only.clone(),
            cases if negated => cases.join(" & "),
            cases => format!("({})", cases.join(" | ")),
        }
    }
}
