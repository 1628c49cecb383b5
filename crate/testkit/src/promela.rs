//! Random Promela programs that SPIN reads the same way.
//!
//! Their global variables are [`GLOBALS`], they have an LTL claim called `claim`, and only an assertion can fail.

use fastrand::Rng;

/// The global variables of every program.
pub const GLOBALS: [&str; 3] = ["a", "b", "c"];

/// The program for a seed.
pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let capacities = [random.u32(0..3), random.u32(1..3)];
    Writer { random, capacities, labels: 0, loops: 0, is_atomic: false }.program()
}

struct Writer {
    random: Rng,
    /// Of the channel `p`, which carries a value, and of `q`, which carries an mtype and a value.
    capacities: [u32; 2],
    labels: u32,
    loops: u32,
    is_atomic: bool,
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
        text +=
            &format!("active proctype first() {{\n  chan link = p; byte x, y = 1;\n{}\n}}\n", self.body("watched: "));
        let provided = if self.chance(10) { " provided (a != 2)" } else { "" };
        let copies = self.pick(&[1, 1, 1, 2]);
        text += &format!(
            "active [{copies}] proctype second(){provided} {{\n  chan link = p; byte x, y;\n{}\n}}\n",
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
            text += &format!("init {{ {runs} }}\n");
        }
        text + &format!("ltl claim {{ {} }}\n", self.formula(2))
    }

    fn formula(&mut self, depth: u32) -> String {
        let Some(inner) = depth.checked_sub(1) else {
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
            8 => format!("q!!{kind}({value})"),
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
