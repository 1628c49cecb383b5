//! Random Murphi models of loosely coupled processes, on which reductions have much to leave out.
//!
//! Most have one hazard, which only some interleavings reach: an invariant, an assertion, a value or index out of
//! range, an undefined value, a full multiset or a cover.

use std::ops::Range;

use fastrand::Rng;

/// The seeds for a test: `0..count`, or what `UNWEAVE_SEEDS` says, such as `1000..50000`.
pub fn seeds(count: u64) -> Range<u64> {
    let Ok(text) = std::env::var("UNWEAVE_SEEDS") else { return 0..count };
    let range = text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    range.expect("UNWEAVE_SEEDS looks like 1000..50000")
}

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let processes = random.usize(2..=3);
    let coupling = random.u32(10..45);
    let has_nodes = random.u32(..3) == 0;
    let has_network = random.u32(..6) == 0;
    let lengths = (0..processes).map(|_| random.usize(2..=4)).collect();
    Writer { random, lengths, coupling, has_nodes, has_network }.model()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hazard {
    None,
    Invariant,
    Assertion,
    Range,
    Index,
    Undefined,
    Cover,
    CoverStatement,
}

struct Writer {
    random: Rng,
    /// The number of steps of each process.
    lengths: Vec<usize>,
    /// The percentage of conditions and statements that touch something shared.
    coupling: u32,
    has_nodes: bool,
    has_network: bool,
}

impl Writer {
    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn value(&mut self) -> u32 {
        self.random.u32(..3)
    }

    fn position(&mut self, process: usize) -> String {
        format!("at{process} = {}", self.random.usize(..=self.lengths[process]))
    }

    fn shared_condition(&mut self) -> String {
        let process = self.random.usize(..self.lengths.len());
        let value = self.value();
        let which = self.random.u32(..2);
        match self.random.u32(..9) {
            0 | 1 => self.position(process),
            2 => format!("own{process} = {value}"),
            3 => format!("shared{which} = {value}"),
            4 => format!("shared{which} != {value}"),
            5 => format!("cell[pointer] != {value}"),
            6 if self.has_nodes => format!("exists m: Node do phase[m] = {value} end"),
            7 if self.has_network => format!("multisetcount(m: network, network[m] = {value}) = 0"),
            _ => format!("cell[{which}] = {value}"),
        }
    }

    fn condition(&mut self, own: &str) -> String {
        if self.chance(self.coupling + 20) { self.shared_condition() } else { format!("{own} != {}", self.value()) }
    }

    fn statement(&mut self, own: &str) -> String {
        let value = self.value();
        let which = self.random.u32(..2);
        if !self.chance(self.coupling) {
            return self.pick(&[format!("{own} := {value}"), format!("{own} := ({own} + 1) % 3")]);
        }
        match self.random.u32(..10) {
            0 | 1 => format!("shared{which} := {value}"),
            2 => format!("shared{which} := (shared{which} + 1) % 3"),
            3 => format!("{own} := shared{which}"),
            4 => format!("cell[pointer] := {value}"),
            5 => "pointer := 1 - pointer".into(),
            6 => format!("if shared{which} < {value} then shared{which} := {value} end"),
            7 => format!("while shared{which} > {value} do shared{which} := shared{which} - 1 end"),
            8 if self.has_network => {
                format!("if multisetcount(m: network, true) < 2 then multisetadd({value}, network) end")
            }
            _ => format!("cell[{which}] := {own}"),
        }
    }

    fn rare_condition(&mut self) -> String {
        let first = self.random.usize(..self.lengths.len());
        let other =
            if self.chance(50) { self.position((first + 1) % self.lengths.len()) } else { self.shared_condition() };
        format!("{} & {other}", self.position(first))
    }

    /// A further conjunct and a further statement that put the hazard into one rule.
    fn trap(&mut self, hazard: Hazard) -> (String, String) {
        let rare = match self.random.u32(..4) {
            0 => self.shared_condition(),
            1 => self.rare_condition(),
            _ => format!("at1 = {}", self.random.usize(..self.lengths[1])),
        };
        match hazard {
            Hazard::Assertion => (String::new(), format!("assert !({rare});")),
            Hazard::Range => {
                (String::new(), self.pick(&["shared0 := shared0 + 1;", "shared1 := shared1 - shared0;"]).into())
            }
            Hazard::Index => (format!(" & cell[({rare}) ? 2 : 0] != 2"), String::new()),
            Hazard::Undefined => (String::new(), "if late = 2 then pointer := 0 end;".into()),
            Hazard::CoverStatement => (String::new(), format!("cover {rare} \"reached\";")),
            Hazard::None | Hazard::Invariant | Hazard::Cover => Default::default(),
        }
    }

    fn process(&mut self, process: usize, hazard: Hazard) -> String {
        let length = self.lengths[process];
        let own = format!("own{process}");
        let mut text = String::new();
        let trapped = self.random.usize(..length);
        let loops = self.chance(55);
        for step in 0..length {
            for choice in 0..if self.chance(15) { 2 } else { 1 } {
                let next = if loops && step + 1 == length { 0 } else { step + 1 };
                let next = if choice == 0 { next } else { self.random.usize(..=length) };
                let waits =
                    if self.chance(self.coupling) { format!(" & {}", self.condition(&own)) } else { String::new() };
                let (conjunct, mut first) =
                    self.trap(if step == trapped && process == 0 { hazard } else { Hazard::None });
                if hazard == Hazard::Undefined && process == 1 && self.chance(50) {
                    first += self.pick(&["late := 1;", "late := 1;", "undefine late;"]);
                }
                if self.chance(3) {
                    first += &format!("assume {};", self.condition(&own));
                }
                let action = format!("{}; at{process} := {next}", self.statement(&own));
                let body = match self.random.u32(..10) {
                    0 => format!("if {} then {action} end", self.condition(&own)),
                    1 => format!("if {} then {action} else {} end", self.condition(&own), self.statement(&own)),
                    _ => action,
                };
                if self.chance(4) {
                    text += &format!("--@ strengthen {}\n", self.condition(&own));
                }
                text += &format!(
                    "rule \"{process}.{step}.{choice}\" at{process} = {step}{waits}{conjunct} ==> begin {first} {body} end;\n"
                );
            }
        }
        text
    }

    /// Interchangeable clients, whose request can be taken back.
    fn nodes(&mut self) -> String {
        let waits = self.shared_condition();
        let effect = self.statement("shared0");
        let grant = self.pick(&["isundefined(owner)", "forall m: Node do phase[m] != 2 end", "true"]);
        let waits = if self.chance(40) { waits } else { "true".into() };
        format!(
            "ruleset n: Node do
  rule \"request\" phase[n] = 0 ==> begin phase[n] := 1 end;
  rule \"grant\" phase[n] = 1 & {grant} & {waits} ==> begin phase[n] := 2; owner := n end;
  rule \"release\" phase[n] = 2 ==> begin phase[n] := 0; undefine owner; {effect} end;
end;\n"
        )
    }

    fn model(mut self) -> String {
        use Hazard::*;
        let hazard = self.pick(&[
            None,
            Invariant,
            Invariant,
            Invariant,
            Assertion,
            Assertion,
            Range,
            Index,
            Undefined,
            Cover,
            CoverStatement,
        ]);
        let mut variables =
            "shared0, shared1, late, wheel: 0..2; cell: array [0..1] of 0..2; pointer: 0..1;".to_string();
        let mut start = "shared0 := 0; shared1 := 1; wheel := 0; cell[0] := 0; cell[1] := 0; pointer := 0;".to_string();
        let mut rules = String::new();
        if self.chance(50) {
            start += " late := 0;";
        }
        for process in 0..self.lengths.len() {
            variables += &format!(" at{process}: 0..4; own{process}: 0..2;");
            start += &format!(" at{process} := 0; own{process} := 0;");
            rules += &self.process(process, hazard);
        }
        if self.has_nodes {
            variables += " phase: array [Node] of 0..2; owner: Node;";
            start += " for n: Node do phase[n] := 0 end;";
            rules += &self.nodes();
        }
        if self.has_network {
            variables += " network: multiset [2] of 0..2;";
            rules += "choose m: network do rule \"deliver\" begin shared1 := network[m]; multisetremove(m, network) end end;\n";
        }
        rules += self.pick(&[
            "",
            "",
            "rule \"spin\" begin wheel := 1 - wheel end;\n",
            "rule \"rest\" wheel = 0 ==> begin end;\n",
        ]);
        let rare = self.rare_condition();
        match hazard {
            Invariant => rules += &format!("invariant \"avoided\" !({rare});\n"),
            Cover => rules += &format!("cover \"reached\" {rare};\n"),
            _ => {}
        }
        if self.has_nodes && self.chance(40) {
            rules += "invariant \"alone\" forall n: Node do forall m: Node do phase[n] = 2 & phase[m] = 2 -> n = m end end;\n";
        }
        if self.chance(12) {
            rules += &format!("assume !({});\n", self.rare_condition());
        }
        let size = self.random.u32(2..=3);
        format!("type Node: scalarset({size});\nvar {variables}\nstartstate begin {start} end;\n{rules}")
    }
}
