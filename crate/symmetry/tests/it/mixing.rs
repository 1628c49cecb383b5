//! Random models with several overlapping subranges, of which only some can be permuted.

use std::rc::Rc;

use fastrand::Rng;
use unweave_model::Model;
use unweave_symmetry::{Canonicaliser, Subranges, split_off};

use crate::model;
use crate::subranges::orbits;

const TYPES: usize = 4;

/// Each type `Tn` has a variable `vn`, an array `an` that it indexes, a multiset `mn`, and a function `fn`.
struct Generator {
    rng: Rng,
    bounds: Vec<(i64, i64)>,
    /// The type of each array's elements.
    elements: Vec<usize>,
    /// The parameters and counters in scope, with their types.
    bound: Vec<(String, usize)>,
}

impl Generator {
    fn any_type(&mut self) -> usize {
        self.rng.usize(..TYPES)
    }

    fn literal(&mut self, ty: usize) -> i64 {
        self.rng.i64(self.bounds[ty].0..=self.bounds[ty].1)
    }

    fn place(&mut self, ty: usize) -> String {
        let arrays: Vec<usize> = (0..TYPES).filter(|&array| self.elements[array] == ty).collect();
        match self.rng.choice(arrays).filter(|_| self.rng.bool()) {
            Some(array) => format!("a{array}[{}]", self.value(array)),
            None => format!("v{ty}"),
        }
    }

    /// Mostly of this type.
    fn value(&mut self, ty: usize) -> String {
        let (low, high) = self.bounds[ty];
        let names: Vec<String> = self.bound.iter().filter(|it| it.1 == ty).map(|it| it.0.clone()).collect();
        match self.rng.u32(..24) {
            0 => self.literal(ty).to_string(),
            1..=3 => format!("v{}", self.any_type()),
            4 => format!("(v{ty} = {high} ? {low} : v{ty} + 1)"),
            5 => format!("f{ty}({})", self.value(ty)),
            6 => format!("({} ? v{ty} : {})", self.condition(), self.value(ty)),
            7..=17 if !names.is_empty() => self.rng.choice(names).unwrap(),
            _ => self.place(ty),
        }
    }

    fn with_counter(&mut self, ty: usize, body: fn(&mut Self) -> String) -> String {
        let name = format!("k{}", self.bound.len());
        let (low, high) = self.bounds[ty];
        let domain = if self.rng.bool() { format!(": T{ty}") } else { format!(":= {high} to {low} by -1") };
        self.bound.push((name.clone(), ty));
        let body = body(self);
        self.bound.pop();
        format!("{name} {domain} do {body} end")
    }

    fn condition(&mut self) -> String {
        let ty = self.any_type();
        match self.rng.u32(..8) {
            0 => format!("exists {}", self.with_counter(ty, Self::condition)),
            1 => format!("isundefined({})", self.place(ty)),
            2 => format!("multisetcount(s: m{ty}, m{ty}[s] = v{ty}) > 0"),
            _ => format!("{} = {}", self.value(ty), self.value(ty)),
        }
    }

    fn statement(&mut self) -> String {
        let ty = self.any_type();
        let other = self.any_type();
        let layout = |ty: usize| (self.bounds[ty], self.bounds[self.elements[ty]]);
        let is_copyable = layout(ty) == layout(other);
        match self.rng.u32(..16) {
            0..=2 => format!("if {} then {} end", self.condition(), self.statement()),
            3 | 4 => format!("for {}", self.with_counter(ty, Self::statement)),
            5 => format!("clear {}", self.place(ty)),
            6 => format!("undefine {}", self.place(ty)),
            7 => format!("undefine m{ty}; multisetadd({}, m{ty}); multisetadd(v{ty}, m{ty})", self.value(ty)),
            8 | 9 if is_copyable => format!("a{ty} := a{other}"),
            _ => format!("{} := {}", self.place(ty), self.value(ty)),
        }
    }

    fn start(&mut self) -> String {
        let mut body = String::new();
        for ty in 0..TYPES {
            body += &format!("v{ty} := {}; ", self.literal(ty));
            for index in self.bounds[ty].0..=self.bounds[ty].1 {
                body += &format!("a{ty}[{index}] := {}; ", self.literal(self.elements[ty]));
            }
        }
        format!("startstate {body}end;\n")
    }
}

fn source(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let choices = [(1, 3), (1, 3), (1, 3), (0, 3), (1, 4), (2, 3), (-1, 3), (0, 1), (2, 2)];
    let bounds = (0..TYPES).map(|_| rng.choice(choices).unwrap()).collect();
    let elements = (0..TYPES).map(|_| rng.usize(..TYPES)).collect();
    let mut generator = Generator { rng, bounds, elements, bound: Vec::new() };
    let mut source = String::new();
    for (ty, (low, high)) in generator.bounds.iter().enumerate() {
        source += &format!("type T{ty}: {low}..{high};\n");
    }
    for (ty, element) in generator.elements.iter().enumerate() {
        source += &format!("var v{ty}: T{ty}; a{ty}: array [T{ty}] of T{element}; m{ty}: multiset [2] of T{ty};\n");
        source += &format!("function f{ty}(x: T{ty}): T{ty}; begin return x end;\n");
    }
    source.extend((0..12).map(|_| generator.start()));
    let ty = generator.any_type();
    generator.bound.push(("i".into(), ty));
    source + &format!("ruleset i: T{ty} do rule begin {}; {} end end;", generator.statement(), generator.statement())
}

#[test]
fn symmetric_states_behave_alike_however_subranges_mix() {
    let mut tested = [0, 0];
    for source in unweave_testkit::coupled::seeds(150).map(source) {
        let original = model(&source);
        let Some(Subranges { retyped, types, rings, order }) = Subranges::of(&original) else { continue };
        for ty in types {
            let values = order.interchangeable(&retyped.types, ty);
            let is_ring = rings.contains(&ty);
            if values.end - values.start < 2 || is_ring && !order.symmetric_if_strict().contains(&ty) {
                continue;
            }
            let mut layout = Model::clone(&retyped);
            let moving = split_off(&mut layout.types, ty, values);
            let canonicaliser = match is_ring {
                true => Canonicaliser::for_rotations(&layout, moving),
                false => Canonicaliser::new(&layout, &[moving]),
            };
            orbits(&source, order.strict(&original, &[ty]).map_or(original.clone(), Rc::new), canonicaliser);
            tested[usize::from(is_ring)] += 1;
        }
    }
    assert!(tested.iter().all(|&count| count >= 10), "{tested:?}");
}
