//! Lemmas as Murphi text that does not fault on undefined values.

use unweave_model::{Arrange, ScalarKind};

use super::cube::{Atom, Cube, Literal, Term};
use super::vocabulary::Vocabulary;

/// The columns after which a long conjunction goes on in the next line.
const WIDTH: usize = 90;

struct Writer<'a> {
    vocabulary: &'a Vocabulary,
    variables: Vec<String>,
    /// The fields that the first lemma says are defined, so that the others may read them.
    defined: Vec<u32>,
}

/// The conditions that say that no nodes satisfy the cubes.
pub(super) fn lemmas(vocabulary: &Vocabulary, cubes: &[&Cube]) -> Vec<String> {
    let names = (0..).flat_map(|round| ["i", "j", "k"].map(|name| format!("{name}{}", "_".repeat(round))));
    let writer = Writer {
        vocabulary,
        variables: names.filter(|name| !vocabulary.sized.names.contains(name)).take(4).collect(),
        defined: cubes.iter().filter_map(|cube| cube.defined_field(vocabulary)).collect(),
    };
    let mut others: Vec<_> = cubes.iter().filter(|cube| cube.defined_field(vocabulary).is_none()).collect();
    others.arrange_by_key(|cube| (cube.sorts.len(), cube.literals.len()));
    writer.definedness().into_iter().chain(others.into_iter().map(|cube| writer.lemma(cube))).collect()
}

fn conjunction(parts: &[String], indent: &str) -> String {
    let mut text = String::new();
    for part in parts {
        let column = text.rsplit('\n').next().map_or(0, str::len);
        if !text.is_empty() {
            text += &if column + part.len() > WIDTH { format!(" &\n{indent}") } else { " & ".into() };
        }
        text += part;
    }
    text
}

impl Writer<'_> {
    fn definedness(&self) -> Option<String> {
        let mut fields = self.defined.clone();
        fields.arrange();
        let sorts = [None].into_iter().chain((0..self.vocabulary.sorts.len() as u8).map(Some));
        let groups = sorts.filter_map(|sort| {
            let has_sort =
                |&&field: &&u32| self.vocabulary.fields[field as usize].indices.first().map(|index| index.0) == sort;
            let defined = |&field| format!("!isundefined({})", self.term(Term { field, variables: [0; 2] }));
            let parts: Vec<_> = fields.iter().filter(has_sort).map(defined).collect();
            (!parts.is_empty()).then(|| self.for_all(sort.as_slice(), conjunction(&parts, "")))
        });
        Some(groups.collect::<Vec<_>>().join(" &\n")).filter(|text| !text.is_empty())
    }

    fn for_all(&self, sorts: &[u8], body: String) -> String {
        let opening = |(&sort, name)| format!("forall {name}: {} do", self.vocabulary.sorts[sort as usize].name);
        let openings = sorts.iter().zip(&self.variables).map(opening).collect::<Vec<_>>().join(" ");
        let ends = vec!["end"; sorts.len()].join(" ");
        match sorts {
            [] => body,
            _ if openings.len() + body.len() < WIDTH => format!("{openings} {body} {ends}"),
            _ => format!("{openings}\n  {}\n{ends}", body.replace('\n', "\n  ")),
        }
    }

    fn lemma(&self, cube: &Cube) -> String {
        let mut premises = Vec::new();
        for second in 0..cube.sorts.len() {
            for first in (0..second).filter(|&first| cube.sorts[first] == cube.sorts[second]) {
                let is_ordered = |literal: &Literal| literal.atom == Atom::Before(first as u8, second as u8);
                if !cube.literals.iter().any(is_ordered) {
                    premises.push(format!("{} != {}", self.variables[first], self.variables[second]));
                }
            }
        }
        // A negative literal reads best as the conclusion, where it turns positive.
        let mut literals = cube.literals.clone();
        literals
            .arrange_by_key(|literal| (!matches!(literal.atom, Atom::Before(..) | Atom::At(..)), !literal.is_positive));
        let conclusion = literals.pop().map_or("false".into(), |last| self.literal(last.atom, !last.is_positive));
        premises.extend(literals.iter().map(|literal| self.literal(literal.atom, literal.is_positive)));
        let premises = conjunction(&premises, "");
        let arrow = if premises.len() + conclusion.len() > WIDTH { "\n-> " } else { " -> " };
        self.for_all(&cube.sorts, if premises.is_empty() { conclusion } else { [premises, conclusion].join(arrow) })
    }

    fn term(&self, term: Term) -> String {
        let path = self.vocabulary.fields[term.field as usize].path.clone();
        term.variables.iter().fold(path, |path, &variable| path.replacen('#', &self.variables[variable as usize], 1))
    }

    fn literal(&self, atom: Atom, is_positive: bool) -> String {
        let types = &self.vocabulary.model.types;
        let variable = |variable: u8| &self.variables[variable as usize];
        let not = if is_positive { "" } else { "!" };
        let equals = if is_positive { "=" } else { "!=" };
        let text = match atom {
            Atom::Undefined(term) => return format!("{not}isundefined({})", self.term(term)),
            Atom::Before(first, second) => {
                return format!("{} {} {}", variable(first), if is_positive { "<" } else { ">" }, variable(second));
            }
            Atom::At(node, value) => return format!("{} {equals} {value}", variable(node)),
            Atom::Is(term, member, value) => {
                let ty = types.members(self.vocabulary.fields[term.field as usize].ty)[member as usize].0;
                match types.scalar(ty).kind {
                    ScalarKind::Boolean => {
                        format!("{}{}", if is_positive == (value == 1) { "" } else { "!" }, self.term(term))
                    }
                    _ => format!("{} {equals} {}", self.term(term), types.show(ty, Some(value))),
                }
            }
            Atom::AtMost(term, value) => {
                format!("{} {} {value}", self.term(term), if is_positive { "<=" } else { ">" })
            }
            Atom::Holds(term, node) => format!("{} {equals} {}", self.term(term), variable(node)),
            Atom::Same(left, right) => format!("{} {equals} {}", self.term(left), self.term(right)),
        };
        let may_fault = |term: &Term| !self.vocabulary.is_lenient(*term) && !self.defined.contains(&term.field);
        let guard = |term| {
            format!(
                "{}isundefined({}) {} ",
                if is_positive { "!" } else { "" },
                self.term(term),
                if is_positive { '&' } else { '|' }
            )
        };
        let guards: String = atom.terms().into_iter().filter(may_fault).map(guard).collect();
        if guards.is_empty() { text } else { format!("({guards}{text})") }
    }
}
