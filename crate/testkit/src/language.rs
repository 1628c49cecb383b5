//! Random Murphi models that use the whole language.
//!
//! They are well typed and have small variables. Most values are forced into range and a few are not, so that some
//! models fail, in every way that a model can.

use fastrand::Rng;

/// Which part of the language a model may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// All of it.
    Whole,
    /// What Rumur reads the same way, given `--value-type int32_t --symmetry-reduction off`.
    Rumur,
}

/// The model for a seed.
pub fn model(seed: u64, dialect: Dialect) -> String {
    let mut random = Rng::with_seed(seed);
    let low = random.i64(-3..3);
    let size = random.i64(2..6);
    let risk = [0, 0, 0, 2, 10][random.usize(..5)];
    let whole = dialect == Dialect::Whole;
    Writer { random, whole, low, size, risk, names: Vec::new(), fresh: 0, callable: 0, body: Body::Pure }.model()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Boolean,
    Small,
    Index,
    Colour,
    Node,
    Agent,
    Cell,
    Row,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Body {
    /// A function that guards may call.
    Pure,
    Procedure,
    Rule,
}

struct Name {
    text: String,
    ty: Type,
    writable: bool,
    global: bool,
}

struct Writer {
    random: Rng,
    whole: bool,
    /// The lowest value of `Small`, and the number of its values.
    low: i64,
    size: i64,
    /// The percentage of operations that are not protected from failing.
    risk: u32,
    names: Vec<Name>,
    fresh: u32,
    /// How many of `measure`, `build`, `descend` and `change` are declared.
    callable: u32,
    body: Body,
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn risks(&mut self) -> bool {
        self.chance(self.risk)
    }

    /// Writes something with further names in scope. A name is its text, its type and whether it is writable.
    fn with(&mut self, names: &[(&str, Type, bool)], write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.names.len();
        self.names.extend(names.iter().map(|&(text, ty, writable)| Name {
            text: text.into(),
            ty,
            writable,
            global: false,
        }));
        let text = write(self);
        self.names.truncate(outer);
        text
    }

    fn fresh(&mut self) -> String {
        self.fresh += 1;
        format!("v{}", self.fresh)
    }

    fn model(mut self) -> String {
        let low = self.low;
        let high = self.low + self.size - 1;
        // Padding moves the variables across the ends of words.
        let padding = self.random.u32(1..40);
        let wide = 1i64 << self.random.u32(1..if self.whole { 46 } else { 30 });
        let mut text = format!(
            "const LOW: {low};\ntype Small: LOW..{high}; Index: 0..2; Colour: enum {{red, green, blue}};\n  \
             Node: scalarset(2); Cell: record on: boolean; level: Small; end; Row: array [Index] of Small;\n\
             var a, b: Small; padding: array [1..{padding}] of boolean; wide: -{wide}..{wide}; p, q: boolean;\n  \
             at: Index; hue: Colour; row: Row; cell: Cell; cells: array [Node] of Cell; maybe: Small;\n"
        );
        use Type::*;
        let mut globals = vec![("a", Small), ("b", Small), ("p", Boolean), ("q", Boolean), ("at", Index)];
        globals.extend([("hue", Colour), ("row", Row), ("cell", Cell), ("owner", Node)]);
        text += "  owner: Node;\n";
        let mut start =
            format!("clear cell; clear cells; clear row; a := LOW; b := {high}; wide := {wide}; owner := n;");
        start += " p := true; q := false; at := 0; hue := red;";
        if self.whole {
            text += "type Agent: union {Node, Colour};\nvar agent: Agent; bag: multiset [2] of Cell;\n";
            text += "  pool: multiset [3] of Agent;\n";
            globals.push(("agent", Agent));
            start += " agent := green;";
        }
        self.names =
            globals.iter().map(|&(text, ty)| Name { text: text.into(), ty, writable: true, global: true }).collect();
        text += &self.procedures();
        text += &format!("ruleset n: Node do startstate begin {start} end end;\n");
        // Random rules soon reach a fixed point, so these keep the state moving.
        for step in [format!("a := (a - LOW + 1) % {} + LOW", self.size), "at := (at + 1) % 3".into(), "q := !q".into()]
        {
            if self.chance(70) {
                text += &format!("rule begin {step} end;\n");
            }
        }
        for _ in 0..self.random.u32(2..7) {
            text += &self.rule(2);
        }
        self.body = Body::Pure;
        for (percent, keyword) in [(15, "invariant"), (15, "assume"), (15, "cover")] {
            if self.chance(percent) {
                text += &format!("{keyword} \"{keyword}\" {} | {} | p;\n", self.condition(2), self.condition(2));
            }
        }
        // A few values that come together in some runs at most, which a reduction could miss.
        if self.chance(40) {
            let small = low + self.random.i64(0..self.size);
            let index = self.random.u32(..3);
            let other = self.condition(1);
            let place = self.pick(&["a", "b", "row[1]", "cell.level"]);
            text += &format!("invariant \"rare\" !(q & {place} = {small} & at = {index} & {other});\n");
        }
        text
    }

    fn procedures(&mut self) -> String {
        use Type::*;
        let mut text = self.with(&[("x", Small, false), ("c", Cell, false), ("t", Small, true)], |this| {
            let body = this.statements(1);
            let result = this.value(Small, 2);
            format!("function measure(x: Small; c: Cell): Small; var t: Small;\nbegin t := x; {body}; return {result} end;\n")
        });
        self.callable = 1;
        text += &self.with(&[("x", Small, false), ("made", Cell, true)], |this| {
            let body = this.statements(1);
            format!("function build(x: Small): Cell; var made: Cell;\nbegin clear made; {body}; return made end;\n")
        });
        self.callable = 2;
        text += &self.with(&[("k", Index, false), ("x", Small, false)], |this| {
            let last = this.value(Small, 1);
            let next = this.value(Small, 1);
            let step = if this.whole && this.risks() { "k" } else { "k - 1" };
            format!(
                "function descend(k: Index; x: Small): Small;\n\
                 begin if k = 0 then return {last} end; return descend({step}, {next}) end;\n"
            )
        });
        self.callable = 3;
        self.body = Body::Procedure;
        text += &self.with(&[("x", Small, true), ("c", Cell, true), ("y", Small, false)], |this| {
            format!("procedure change(var x: Small; var c: Cell; y: Small);\nbegin {} end;\n", this.statements(2))
        });
        self.callable = 4;
        self.body = Body::Rule;
        text
    }

    fn rule(&mut self, depth: u32) -> String {
        let name = self.fresh();
        let (header, name, ty, writable) = match self.random.u32(..if depth == 0 { 1 } else { 6 }) {
            1 | 2 => {
                let (domain, ty) = self.domain(false);
                (format!("ruleset {name}{domain}"), name, ty, false)
            }
            3 => {
                let ty = self.pick(&[Type::Small, Type::Cell]);
                (format!("alias {name}: {}", self.place(ty, true, 1)), name, ty, true)
            }
            4 if self.whole => {
                let element = format!("bag[{name}]");
                let body = self.with(&[(&element, Type::Cell, false)], |this| {
                    format!("{} ==> begin {}", this.condition(1), this.statements(1))
                });
                return format!("choose {name}: bag do rule {body}; multisetremove({name}, bag) end end;\n");
            }
            _ => {
                let guard = if self.chance(75) { format!("{} ==>", self.condition(2)) } else { String::new() };
                return format!("rule \"{name}\" {guard} begin\n  {}\nend;\n", self.statements(2));
            }
        };
        format!("{header} do\n{}end;\n", self.with(&[(&name, ty, writable)], |this| this.rule(depth - 1)))
    }

    /// What follows the name of a counter, and its type.
    fn domain(&mut self, dynamic: bool) -> (String, Type) {
        match self.random.u32(..8) {
            0 => (": Node".into(), Type::Node),
            1 => (": Colour".into(), Type::Colour),
            2 => (": boolean".into(), Type::Boolean),
            // Older versions of Rumur abort on a ruleset over steps.
            3 if dynamic || self.whole => (" := 0 to 2 by 2".into(), Type::Index),
            4 if self.whole => (": Agent".into(), Type::Agent),
            5 if dynamic && self.whole => {
                (format!(" := at to {} by {}", self.index(0), self.pick(&[1, -1])), Type::Index)
            }
            6 if dynamic => (" := 0 to at".into(), Type::Index),
            _ => (": Index".into(), Type::Index),
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        (0..self.random.u32(1..4)).map(|_| self.statement(depth)).collect::<Vec<_>>().join("; ")
    }

    fn statement(&mut self, depth: u32) -> String {
        use Type::*;
        let inner = depth.saturating_sub(1);
        let changes_state = self.body != Body::Pure;
        match self.random.u32(if depth == 0 { 7 } else { 0 }..24) {
            0 | 1 => {
                let first = self.condition(1);
                let second = self.condition(1);
                let [chosen, next, last] = [(); 3].map(|()| self.statements(inner));
                format!("if {first} then {chosen} elsif {second} then {next} else {last} end")
            }
            2 => {
                let (ty, labels) = self.pick(&[(Colour, ["red", "blue, green"]), (Small, ["LOW", "0, 1, at"])]);
                let subject = self.value(ty, 1);
                let [first, second, last] = [(); 3].map(|()| self.statements(inner));
                format!("switch {subject} case {}: {first} case {}: {second} else {last} end", labels[0], labels[1])
            }
            3 | 4 => {
                let name = self.fresh();
                let (domain, ty) = self.domain(true);
                format!("for {name}{domain} do {} end", self.with(&[(&name, ty, false)], |this| this.statements(inner)))
            }
            5 => {
                let name = self.fresh();
                let writable = self.random.bool();
                let value = if writable { self.place(Small, true, 1) } else { self.value(Small, 1) };
                format!(
                    "alias {name}: {value} do {} end",
                    self.with(&[(&name, Small, writable)], |this| this.statements(inner))
                )
            }
            6 if changes_state => {
                let step = if self.whole && self.risks() { 0 } else { 1 };
                format!("while at < 2 & {} do at := at + {step}; p := {} end", self.condition(1), self.condition(1))
            }
            7 if self.callable == 4 => {
                format!(
                    "change({}, {}, {})",
                    self.place(Small, true, 1),
                    self.place(Cell, true, 1),
                    self.value(Small, 1)
                )
            }
            8 if changes_state => match self.random.u32(..4) {
                0 => "undefine maybe".into(),
                1 => format!("maybe := {}", self.value(Small, 1)),
                2 if self.whole && self.risks() => format!("{} := maybe", self.place(Small, true, 1)),
                _ => format!("wide := {}", self.pick(&["-wide", "wide / 2 * 2", "wide % 2"])),
            },
            9 | 10 if changes_state && self.whole => self.multiset_statement(),
            11 if self.risks() => match self.random.u32(..3) {
                0 => format!("if {} then error \"reached\" end", self.condition(1)),
                1 if self.whole => format!("undefine {}", self.place(Small, true, 1)),
                _ => format!("assert {} \"claim\"", self.condition(2)),
            },
            12 if changes_state => match self.random.u32(..4) {
                0 => format!("assume {}", self.condition(1)),
                1 => format!("if {} then return end", self.condition(1)),
                2 if self.whole => format!("agent := UNDEFINED; if {} then agent := owner end", self.condition(1)),
                _ => {
                    let ty = self.pick(&[Cell, Row, Small, Colour]);
                    format!("clear {}", self.place(ty, true, 1))
                }
            },
            _ => {
                let writable = self.names.iter().filter(|name| name.writable && (changes_state || !name.global));
                let mut types: Vec<_> = writable.map(|name| name.ty).collect();
                types.push(Small);
                let ty = self.pick(&types);
                format!("{} := {}", self.place(ty, true, 1), self.value(ty, 2))
            }
        }
    }

    fn multiset_statement(&mut self) -> String {
        let (multiset, ty, capacity) = self.pick(&[("bag", Type::Cell, 2), ("pool", Type::Agent, 3)]);
        if self.chance(35) {
            return format!("multisetremovepred({})", self.over_slots(multiset, ty, 1));
        }
        let room = capacity + u32::from(self.risks());
        format!(
            "if multisetcount(i: {multiset}, true) < {room} then multisetadd({}, {multiset}) end",
            self.value(ty, 1)
        )
    }

    fn over_slots(&mut self, multiset: &str, ty: Type, depth: u32) -> String {
        let slot = self.fresh();
        let element = format!("{multiset}[{slot}]");
        let test = self.with(&[(&element, ty, false)], |this| {
            format!("{element} != {} & {}", this.value(ty, 0), this.condition(depth))
        });
        format!("{slot}: {multiset}, {test}")
    }

    fn place(&mut self, ty: Type, writable: bool, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        let state = !writable || self.body != Body::Pure;
        let usable = |name: &&Name| name.ty == ty && (!writable || (name.writable && (state || !name.global)));
        let names: Vec<_> = self.names.iter().filter(usable).map(|name| name.text.clone()).collect();
        match (ty, self.random.u32(..5)) {
            (Type::Small, _) if names.is_empty() => format!("{}.level", self.place(Type::Cell, writable, inner)),
            (Type::Small, 0) if state => format!("{}.level", self.place(Type::Cell, writable, inner)),
            (Type::Small, 1) if state => format!("row[{}]", self.index(depth)),
            (Type::Boolean, 0) if state => format!("{}.on", self.place(Type::Cell, writable, inner)),
            (Type::Cell, 0 | 1) if state => format!("cells[{}]", self.value(Type::Node, 0)),
            // The later of two draws favours the innermost names.
            _ => names[self.random.usize(..names.len()).max(self.random.usize(..names.len()))].clone(),
        }
    }

    fn index(&mut self, depth: u32) -> String {
        self.value(Type::Index, depth)
    }

    fn value(&mut self, ty: Type, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match (ty, self.random.u32(..6)) {
            (Type::Boolean, _) => self.condition(depth),
            (Type::Small | Type::Index, 0..=2) if depth > 0 => {
                let (low, size) = if ty == Type::Small { (self.low, self.size) } else { (0, 3) };
                let number = self.number(depth);
                if self.risks() { number } else { format!("(({number} % {size} + {size}) % {size} + {low})") }
            }
            (Type::Small, 3) if depth > 0 && self.callable > 0 => match self.callable > 2 && self.random.bool() {
                true => format!("descend({}, {})", self.index(inner), self.value(ty, inner)),
                false => format!("measure({}, {})", self.value(ty, inner), self.value(Type::Cell, inner)),
            },
            (Type::Small, 4) => (self.low + self.random.i64(0..self.size)).to_string(),
            (Type::Index, 4) => self.random.u32(..3).to_string(),
            (Type::Colour, 0..3) => self.pick(&["red", "green", "blue"]).into(),
            (Type::Colour, 3) if depth > 0 => format!("({} ? hue : {})", self.condition(inner), self.value(ty, inner)),
            (Type::Node, 0) if self.whole && self.risks() => "agent".into(),
            (Type::Agent, 0 | 1) => self.value(Type::Colour, inner),
            (Type::Agent, 2 | 3) => self.value(Type::Node, inner),
            (Type::Cell, 0 | 1) if depth > 0 && self.callable > 1 => {
                format!("build({})", self.value(Type::Small, inner))
            }
            _ => self.place(ty, false, inner),
        }
    }

    fn number(&mut self, depth: u32) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            let ty = self.pick(&[Type::Small, Type::Index]);
            return format!("({})", self.value(ty, 0));
        };
        let left = self.number(inner);
        let right = self.number(inner);
        match self.random.u32(..12) {
            0 if self.risks() => format!("({left} {} {right})", self.pick(&["/", "%"])),
            0 => format!("({left} {} (0 + {right} | 1))", self.pick(&["/", "%"])),
            1 if self.whole && self.risks() => format!("(wide * wide << {right} * 20)"),
            1 => format!("((0 + {left} & 7) {} ({right} % 5))", self.pick(&["<<", ">>"])),
            2 => format!("({}{left})", self.pick(&["-", "~"])),
            3 => format!("({} ? {left} : {right})", self.condition(inner)),
            4 if self.risks() => "(maybe + 1)".into(),
            4 => format!("(isundefined(maybe) ? {left} : maybe)"),
            5 if self.whole => format!("multisetcount({})", self.over_slots("pool", Type::Agent, inner)),
            6 => format!("({})", self.value(Type::Small, depth)),
            // Older versions of Rumur take `&` and `|` for logical unless their operands are sums or literals.
            7 | 8 => format!("(0 + {left} {} 0 + {right})", self.pick(&["&", "|", "^"])),
            _ => format!("({left} {} {right})", self.pick(&["+", "-", "*"])),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        use Type::*;
        let inner = depth.saturating_sub(1);
        match self.random.u32(if depth == 0 { 5 } else { 0 }..12) {
            0..3 => format!("({} {} {})", self.condition(inner), self.pick(&["&", "|", "->"]), self.condition(inner)),
            3 => {
                let name = self.fresh();
                let (domain, ty) = self.domain(true);
                let keyword = self.pick(&["forall", "exists"]);
                format!(
                    "{keyword} {name}{domain} do {} end",
                    self.with(&[(&name, ty, false)], |this| this.condition(inner))
                )
            }
            4 => format!("(!{})", self.condition(inner)),
            5 => self.place(Boolean, false, inner),
            6 if self.whole => match self.random.bool() || self.risks() {
                true => format!("(agent = {})", self.value(Agent, inner)),
                false => format!("(isundefined(agent) | ismember(agent, {}))", self.pick(&["Node", "Colour"])),
            },
            7 => format!("(cell {} {})", self.pick(&["=", "!="]), self.place(Cell, false, inner)),
            8 => {
                let ty = self.pick(&[Colour, Node]);
                format!("({} {} {})", self.value(ty, inner), self.pick(&["=", "!="]), self.value(ty, inner))
            }
            _ => format!(
                "({} {} {})",
                self.number(inner),
                self.pick(&["=", "!=", "<", "<=", ">", ">="]),
                self.number(inner)
            ),
        }
    }
}
