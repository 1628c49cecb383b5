//! Random Promela programs that SPIN reads the same way.
//!
//! Their global variables are [`GLOBALS`], they have a claim called `claim`, and only an assertion can fail, unless
//! their [`Feature`] is a check of its own.

pub mod pipeline;

use fastrand::Rng;

/// The global variables of every program.
pub const GLOBALS: [&str; 3] = ["a", "b", "c"];

/// What a program uses besides the core of the language. SPIN does not allow all of these together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    None,
    Unless,
    Priorities,
    /// `enabled`, `pc_value` and `_last`.
    Scheduler,
    EventTrace,
    /// `xr` and `xs`.
    ExclusiveChannels,
    ClaimWithVariables,
}

impl Feature {
    /// Seeds take turns.
    pub fn of(seed: u64) -> Self {
        use Feature::*;
        [Unless, Priorities, Scheduler, EventTrace, ExclusiveChannels, ClaimWithVariables, None, Unless]
            [seed as usize % 8]
    }

    /// Whether it can make a run fail.
    pub fn is_a_check(self) -> bool {
        matches!(self, Self::EventTrace | Self::ExclusiveChannels)
    }

    fn allows_rendezvous(self) -> bool {
        !matches!(self, Self::Priorities | Self::Scheduler | Self::ExclusiveChannels)
    }
}

/// The program for a seed.
pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let feature = Feature::of(seed);
    let capacities = [random.u32(u32::from(!feature.allows_rendezvous())..3), random.u32(1..3)];
    Writer { random, feature, capacities, labels: 0, loops: 0, is_atomic: false, is_first: true }.program()
}

struct Writer {
    random: Rng,
    feature: Feature,
    /// Of the channel `p`, which carries a value, and of `q`, which carries an mtype and a value.
    capacities: [u32; 2],
    labels: u32,
    loops: u32,
    is_atomic: bool,
    /// Whether this is the process with pid 0, the only one that others ask `enabled` of.
    is_first: bool,
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn program(mut self) -> String {
        let [first, second] = self.capacities;
        let mut text = format!(
            "mtype = {{ ping, pong }};\nbyte a, b = 1;\n{} c;\nbyte row[2];\n\
             chan p = [{first}] of {{ byte }};\nchan q = [{second}] of {{ mtype, byte }};\nchan other = [{first}] of {{ byte }};\n",
            self.pick(&["bit", "byte", "short"])
        );
        let priority = self.priority();
        let exclusive = self.exclusive(&["xr q; ", "xs q; ", "xr p; ", "xs other; ", "xs p; xr q; "]);
        let body = self.body("watched: ");
        text +=
            &format!("active proctype first(){priority} {{\n  chan link = p; byte x, y = 1; {exclusive}\n{body}\n}}\n");
        self.is_first = false;
        let priority = self.priority();
        let feature = self.feature;
        let provided = match feature {
            Feature::Scheduler if self.chance(20) => " provided (_last != 0 || a == 0)",
            Feature::Priorities | Feature::ExclusiveChannels => "",
            _ if self.chance(10) => " provided (a != 2)",
            _ => "",
        };
        let copies = self.pick(&[1, 1, 1, 2]);
        let exclusive = self.exclusive(&["", "", "xr other; "]);
        text += &format!(
            "active [{copies}] proctype second(){priority}{provided} {{\n  chan link = p; byte x, y; {exclusive}\n{}\n}}\n",
            self.body("")
        );
        if self.chance(45) {
            text += &format!("proctype child(chan link; byte y) {{\n  byte x;\n{}\n}}\n", self.body(""));
            let runs = self.pick(&[
                "run child(p, 1)",
                "a = run child(p, b); a = a % 3",
                "atomic { run child(p, 0); run child(other, 2) }",
                "run child(p, 2); (_nr_pr < 4); b = _nr_pr % 3",
                "byte n; for (n : 0 .. 1) { run child(p, n) }",
            ]);
            text += &format!("init {{ {} }}\n", runs.replace("p, 1)", &format!("p, 1){}", self.priority())));
        }
        if self.feature == Feature::ExclusiveChannels {
            // To SPIN, a look at a channel or a random receive breaks a declaration too.
            text = text
                .replace("len(q)", "b")
                .replace("q?[ping,_]", "(a == 0)")
                .replace("q??[pong,1]", "(a == 1)")
                .replace("??", "?");
        }
        text + &self.event_trace() + &self.claim()
    }

    fn priority(&mut self) -> &'static str {
        if self.feature == Feature::Priorities {
            self.pick(&["", " priority 2", " priority 2", " priority 3"])
        } else {
            ""
        }
    }

    fn exclusive(&mut self, choices: &[&'static str]) -> &'static str {
        if self.feature == Feature::ExclusiveChannels { self.pick(choices) } else { "" }
    }

    fn event_trace(&mut self) -> String {
        if self.feature != Feature::EventTrace {
            return String::new();
        }
        let keyword = self.pick(&["trace", "trace", "notrace"]);
        let body = self.pick(&[
            "do :: p!_; p?_ od",
            "end: do :: p!0 :: p!1 od",
            "p!_; end: do :: p!1 :: p!2 :: p?_ od",
            "p!_; p?_",
            "do :: q?ping,_ :: q?pong,_ -> break od; q?_,_",
            "end: do :: q?ping,_ :: q?pong,0 :: q?pong,1 od",
            "if :: p!0 -> other!_ :: p!1 :: other!_ fi; end: do :: p?_ :: p!_ od",
        ]);
        format!("{keyword} {{ {body} }}\n")
    }

    fn claim(&mut self) -> String {
        if self.feature != Feature::ClaimWithVariables {
            return format!("ltl claim {{ {} }}\n", self.formula(2));
        }
        let first = self.formula(0);
        let second = self.formula(0);
        let body = match self.random.u32(..4) {
            0 => format!("do :: atomic {{ {first} -> n++ }} :: n == 3 && {second} -> break :: !{first} od"),
            1 => format!("do :: n = a; if :: n < a -> break :: else fi :: {first} od"),
            2 => format!("do :: n = b :: {first} -> break od; accept: do :: n == b && {second} od"),
            _ => format!("do :: {first} -> a = (a + n + 1) % 3 :: n = !n :: b == 2 && {second} -> break od"),
        };
        format!("never claim {{ byte n; {body} }}\n")
    }

    fn formula(&mut self, depth: u32) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            if self.feature == Feature::Scheduler && self.chance(40) {
                return self.pick(&["(_last == 1)", "(enabled(1))", "(pc_value(0) > 4)"]).into();
            }
            return self
                .pick(&["(a == 0)", "(a == 1)", "(b != 2)", "(b > a)", "(c == 0)", "(len(q) > 0)", "(first@watched)"])
                .into();
        };
        match self.random.u32(..7) {
            0 | 1 => format!("([] {})", self.formula(inner)),
            2 | 3 => format!("(<> {})", self.formula(inner)),
            _ => {
                format!("({} {} {})", self.formula(inner), self.pick(&["U", "V", "W", "->", "||"]), self.formula(inner))
            }
        }
    }

    fn body(&mut self, label: &str) -> String {
        let before = self.statement(1);
        let after = self.sequence(2);
        match self.random.u32(..4) {
            0 => format!("  {before};\n{label}  {after}"),
            1 => format!("again: {before};\n{label}  {after};\n  goto again"),
            _ => {
                self.loops += 1;
                let options = self.options(2);
                self.loops -= 1;
                format!("  {before};\n{label}{}  do{options}\n  od", self.pick(&["", "end: "]))
            }
        }
    }

    fn sequence(&mut self, depth: u32) -> String {
        (0..self.random.u32(1..4)).map(|_| self.statement(depth)).collect::<Vec<_>>().join("; ")
    }

    fn options(&mut self, depth: u32) -> String {
        let mut text = String::new();
        let inner = depth - 1;
        for _ in 0..self.random.u32(1..4) {
            let guard = if self.chance(45) { self.condition() } else { self.statement(inner) };
            text += &format!("\n  :: {guard} -> {}", self.sequence(inner));
            if self.loops > 0 && self.chance(15) {
                text += "; break";
            }
        }
        // SPIN refuses two `else`s in one state, and an `else` beside channel operations.
        if !text.contains(['?', '!']) && !text.contains("else") && self.chance(60) {
            text += &format!("\n  :: else -> {}", self.sequence(inner));
        } else if self.chance(15) {
            text += &format!("\n  :: timeout -> {}", self.assignment());
        }
        text
    }

    fn statement(&mut self, depth: u32) -> String {
        if self.feature == Feature::Unless && depth > 0 && self.chance(35) {
            return self.unless(depth);
        } else if self.feature == Feature::Priorities && self.chance(10) {
            return self
                .pick(&["set_priority(0, a + 1)", "_priority = 2", "set_priority(1, 3)", "b = get_priority(1) % 3"])
                .into();
        }
        match self.random.u32(if depth == 0 { 6 } else { 0 }..20) {
            0 | 1 => format!("if{}\n  fi", self.options(depth)),
            2 | 3 => {
                let outer = std::mem::replace(&mut self.is_atomic, true);
                let body = format!("{}; {}", self.statement(depth - 1), self.sequence(depth));
                self.is_atomic = outer;
                format!("atomic {{ {body} }}")
            }
            4 => {
                let [first, second] = [(); 2].map(|()| self.condition());
                let [one, two, three] = [(); 3].map(|()| self.assignment());
                format!(
                    "skip; d_step {{ {one}; if :: {first} -> {two} :: {second} -> {three} :: true fi; skip }}; skip"
                )
            }
            5 => match self.random.bool() {
                true => format!("{{ skip; for (x : 0 .. 1) {{ {} }} }}", self.pick(&["a = (a + x) % 3", "row[x] = b"])),
                false => format!("select ({} : 0 .. {})", self.pick(&["x", "a"]), self.pick(&["2", "(b)"])),
            },
            6 => self.condition(),
            7..=11 => self.communication(),
            12 if self.chance(25) => format!("assert({} || {} || a != 2)", self.condition(), self.condition()),
            12 if !self.is_atomic => {
                self.labels += 1;
                let statement = self.communication();
                format!("skip; end{}: {statement}", self.labels)
            }
            _ => self.assignment(),
        }
    }

    fn unless(&mut self, depth: u32) -> String {
        let inner = depth - u32::from(self.chance(70));
        let main = format!("{}; {}", self.statement(depth - 1), self.statement(inner));
        let guard = if self.chance(50) { self.condition() } else { self.communication() };
        format!("{{ {main} }} unless {{ {guard}; {} }}", self.statement(depth - 1))
    }

    fn communication(&mut self) -> String {
        let value = self.value();
        let target = self.pick(&["x", "y", "a", "b", "_"]);
        let kind = self.pick(&["ping", "pong"]);
        let channel = self.pick(&["p", "link"]);
        match self.random.u32(..14) {
            0..=2 => format!("{channel}!{value}"),
            3 | 4 => format!("{channel}?{target}"),
            5 => format!("{channel}?{}", self.pick(&["0", "1", "eval(y)"])),
            6 | 7 => format!("q!{kind},{value}"),
            // SPIN shows a `trace` block the last message of the channel, and not the one that was sent.
            8 if !self.feature.is_a_check() => format!("q!!{kind}({value})"),
            9 => format!("q?{kind},{target}"),
            10 => format!("q??{kind}({target})"),
            11 => format!("q?<{kind},{target}>"),
            12 => format!("q?_,{target}"),
            _ => format!("link = {}", self.pick(&["p", "other"])),
        }
    }

    fn assignment(&mut self) -> String {
        match self.random.u32(..8) {
            0 => format!("c = {}", self.pick(&["a - b", "-x", "a * 200", "~b", "a << 7", "(a > b -> 5 : 2)"])),
            _ => format!("{} = {}", self.pick(&["a", "b", "x", "y", "x", "row[x % 2]"]), self.value()),
        }
    }

    /// A number from 0 to 2.
    fn value(&mut self) -> String {
        let [left, right] = [(); 2].map(|()| self.pick(&["a", "b", "x", "y", "1", "2", "row[y % 2]", "len(q)"]));
        match self.random.u32(..12) {
            0 => "_pid % 3".into(),
            1..=4 => left.into(),
            _ => format!("({left} {} {right}) % 3", self.pick(&["+", "+", "*", "^", "|"])),
        }
    }

    fn condition(&mut self) -> String {
        if self.feature == Feature::Scheduler && self.chance(35) {
            let others = if self.is_first { "(_last == 1)" } else { "enabled(0)" };
            return self
                .pick(&[others, others, "(_last != _pid)", "(pc_value(0) % 2 == 0)", "(pc_value(1) > 3)"])
                .into();
        }
        match self.random.u32(..10) {
            0 => self.pick(&["q?[ping,_]", "q??[pong,1]", "(len(q) == 0)", "(c > 1)"]).into(),
            _ => format!(
                "({} {} {})",
                self.value(),
                self.pick(&["==", "<", "<=", ">="]),
                self.pick(&["1", "1", "x", "b"])
            ),
        }
    }
}
