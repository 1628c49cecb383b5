//! Random protocols of four to six like nodes, enough for most of an analysis's answers to carry over from one node to
//! the others. Some have a near miss: code that counts the nodes, prefers one, or reads through an undefined pointer.

use fastrand::Rng;

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let size = [4, 5, 5, 5, 6][random.usize(..5)];
    let has_near_misses = random.u32(..3) == 0;
    Writer { random, size, has_near_misses }.model()
}

struct Writer {
    random: Rng,
    size: u32,
    has_near_misses: bool,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn place(&mut self) -> &'static str {
        self.pick(&["A", "B", "C"])
    }

    fn near_miss(&mut self) -> bool {
        self.has_near_misses && self.random.u32(..6) == 0
    }

    fn model(mut self) -> String {
        let mut text = format!(
            "const N: {};\ntype Node: scalarset(N); Place: enum {{ A, B, C }};\n\
             var at: array [Node] of Place; mail: array [Node] of boolean; owner: Node; busy, x: boolean;\n\
             function members(p: Place): 0..N; var count: 0..N;\n\
             begin count := 0; for k: Node do if at[k] = p then count := count + 1 end end; return count end;\n\
             function leads(n: Node): boolean;\n\
             begin for k: Node do if at[k] = at[n] then return k = n end end; return false end;\n\
             startstate begin for k: Node do at[k] := A; mail[k] := false end; busy := false; x := false end;\n",
            self.size
        );
        let moves = [("A", "B"), ("B", "C"), ("C", "A")];
        for (from, to) in &moves[..self.random.usize(2..=3)] {
            let guard = self.maybe(Self::condition, "true");
            let effect = self.maybe(Self::effect, "");
            text += &format!("ruleset n: Node do rule at[n] = {from} & {guard} ==> at[n] := {to}; {effect} end end;\n");
        }
        for _ in 0..self.random.u32(2..=4) {
            text += &self.rule();
        }
        text + &format!("invariant {};\n", self.invariant())
    }

    fn maybe(&mut self, write: fn(&mut Self) -> String, otherwise: &str) -> String {
        if self.random.u32(..5) < 2 { write(self) } else { otherwise.into() }
    }

    fn rule(&mut self) -> String {
        let place = self.place();
        let other = self.place();
        match self.random.u32(..7) {
            0 | 1 => format!(
                "ruleset n: Node do rule !busy & at[n] = {place} ==> busy := true; owner := n end end;\n\
                 rule busy & at[owner] != {other} ==> busy := false; {} end;\n",
                self.pick(&["", "undefine owner", "undefine owner; x := !x", "at[owner] := C; undefine owner"])
            ),
            2 => format!(
                "rule busy & forall k: Node do !mail[k] end ==> mail[owner] := true end;\n\
                 ruleset n: Node do rule mail[n] & {} ==> mail[n] := false; at[n] := {place} end end;\n",
                self.condition()
            ),
            3 => format!(
                "ruleset n: Node; m: Node do rule n != m & at[m] = {place} & {} ==> {} end end;\n",
                self.condition(),
                self.pick(&["at[m] := at[n]", "owner := m", "x := at[n] = B", "if owner = m then owner := n end"])
            ),
            _ => format!(
                "ruleset n: Node do rule {} & {} ==> {} end end;\n",
                self.condition(),
                self.condition(),
                self.effect()
            ),
        }
    }

    /// Something about the node `n`.
    fn condition(&mut self) -> String {
        let place = self.place();
        if self.near_miss() {
            return match self.random.u32(..4) {
                0 => "leads(n)".into(),
                1 => format!("at[owner] = {place}"),
                _ => format!("members({place}) >= {}", self.random.u32(3..=self.size)),
            };
        }
        match self.random.u32(..12) {
            0 | 1 => format!("at[n] {} {place}", self.pick(&["=", "!="])),
            2 | 3 => format!("owner {} n", self.pick(&["=", "!="])),
            4 => format!("(busy & at[owner] = {place})"),
            5 => "(!busy | at[owner] = at[n])".into(),
            6 => format!("forall k: Node do k = n | at[k] != {place} end"),
            7 => format!("exists k: Node do k != n & at[k] = {place} end"),
            8 => format!("(x | at[n] = {place})"),
            _ => self.pick(&["x", "!x", "busy", "!busy", "!mail[n]"]).into(),
        }
    }

    fn effect(&mut self) -> String {
        let place = self.place();
        if self.near_miss() {
            return match self.random.u32(..4) {
                0 => "clear owner".into(),
                1 => format!("for k: Node do if at[k] = {place} then owner := k end end"),
                _ => format!("x := members({place}) >= {}", self.random.u32(4..=self.size)),
            };
        }
        match self.random.u32(..8) {
            0 => format!("assert {} | {}", self.condition(), self.condition()),
            1 => format!("for k: Node do if k != n & at[k] = {place} then at[k] := A end end"),
            2 => format!("if {} then x := true end", self.condition()),
            3 => "owner := n".into(),
            _ => self.pick(&["x := true", "x := false", "mail[n] := false", "busy := false"]).into(),
        }
    }

    fn invariant(&mut self) -> String {
        let place = self.place();
        let other = self.place();
        if self.near_miss() {
            return format!("members({place}) < N | !x");
        }
        match self.random.u32(..8) {
            0 => format!("({}) & ({})", self.invariant(), self.invariant()),
            1 | 2 => format!(
                "forall n: Node do forall m: Node do n != m & at[n] = C & {} -> at[m] != {other} | {} end end",
                self.condition(),
                self.pick(&["x", "!x", "!busy", "!mail[m]", "owner != m"])
            ),
            3 => format!("!exists n: Node do at[n] = {place} & {} & {} end", self.condition(), self.condition()),
            4 => format!("exists n: Node do at[n] != {place} | {} end", self.condition()),
            5 => "forall n: Node do forall m: Node do mail[n] & mail[m] -> n = m end end".into(),
            _ => format!(
                "forall n: Node do (mail[n] -> {}) & (owner = n -> {} | !x) end",
                self.condition(),
                self.condition()
            ),
        }
    }
}
