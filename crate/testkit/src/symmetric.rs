//! Random Murphi models with scalarsets: shapes of state, and code that may or may not depend on their order.

pub mod lock;

use fastrand::Rng;

/// A model with no rules whose variables nest records, arrays, unions and multisets over two scalarsets.
pub fn shape(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let first = rng.u32(2..=4);
    let second = rng.u32(1..=3);
    // Flat shapes are sorted rather than labelled, so they get a share of their own.
    let is_flat = rng.u32(..3) == 0;
    let variable = |rng: &mut Rng| match rng.u32(..3) {
        _ if !is_flat => nested(rng, 3),
        0 => pick(rng, &["A", "B", "U", "V", "boolean", "0..1000"]).to_string(),
        _ => format!("array [{}] of {}", pick(rng, &["A", "B", "U"]), pick(rng, &["boolean", "E", "0..9", "0..5000"])),
    };
    let variables: String = (0..rng.u32(1..=6)).map(|index| format!("v{index}: {};\n", variable(rng))).collect();
    format!(
        "type A: scalarset({first}); B: scalarset({second}); E: enum {{ P, Q }}; U: union {{ E, A }}; V: union {{ B, A }};\n\
         var {variables}startstate begin end;"
    )
}

fn nested(rng: &mut Rng, depth: u32) -> String {
    match if depth == 0 { 0 } else { rng.u32(..8) } {
        0 | 1 => pick(rng, &["A", "A", "B", "U", "V", "boolean", "0..99999999999"]).to_string(),
        2..=4 => format!("array [{}] of {}", pick(rng, &["A", "A", "B", "U", "0..1"]), nested(rng, depth - 1)),
        5 => format!("multiset [{}] of {}", rng.u32(1..=3), nested(rng, depth - 1)),
        _ => {
            let fields: String = (0..rng.u32(1..=3)).map(|at| format!("f{at}: {}; ", nested(rng, depth - 1))).collect();
            format!("record {fields}end")
        }
    }
}

/// A small model whose loops, quantifiers and calls are often symmetric, and often just short of it.
pub fn model(seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), nodes: Vec::new() };
    let size = writer.rng.u32(2..=3);
    writer.nodes = vec!["n"];
    let mut search = writer.in_loop(|writer| {
        let exits = ["return true", "return true", "return true", "return false", "count := 0; return true"];
        let exit =
            |writer: &mut Writer| format!("if {} then {} end", writer.condition(1), pick(&mut writer.rng, &exits));
        (0..writer.rng.u32(1..=2)).map(|_| exit(writer)).collect::<Vec<_>>().join("; ")
    });
    // A function that changes the state cannot be called from a guard, so its result is only ever assigned.
    search += "; return false";
    let mut rules = String::new();
    for _ in 0..writer.rng.u32(1..=2) {
        let guard = writer.condition(1);
        let body = writer.in_loop(|writer| writer.statements(2));
        let after = pick(&mut writer.rng, &["", "", "", "", "; flag := search(n)", "; flag := t", "; clear other"]);
        rules += &format!("rule {guard} ==> var t: boolean; u: Node; begin t := false; u := n; {body}{after} end;\n");
    }
    let chosen = (0..writer.rng.u32(1..=3)).map(|_| {
        pick(
            &mut writer.rng,
            &[
                "multisetremove(c, bag)",
                "other := bag[c]",
                "send(n)",
                "a[bag[c]] := true",
                "undefine bag",
                "for i: Node do if a[i] & bag[c] != i then send(i) end end",
            ],
        )
    });
    let chosen = chosen.collect::<Vec<_>>().join("; ");
    if writer.rng.u32(..3) == 0 {
        rules += &format!("choose c: bag do rule begin {chosen} end end;\n");
    }
    let start = pick(&mut writer.rng, &["b[i] := false", "b[i] := false", "undefine b[i]"]);
    writer.nodes.clear();
    let claim =
        pick(&mut writer.rng, &["count < 3", "!flag | count < 2", "!flag | owner = other", "true", "flag | !a[other]"]);
    let claim = format!("{claim} | {}", writer.quantifier(1));
    format!(
        "type Node: scalarset({size});
         var a, b: array [Node] of boolean; level: array [Node] of 0..1;
             owner, other: Node; flag: boolean; count: 0..3; bag: multiset [2] of Node;
         procedure set(var x: boolean; y: boolean); begin x := y end;
         procedure mark(n: Node); begin a[n] := !a[n] end;
         procedure send(n: Node); begin assert multisetcount(k: bag, true) < 2; multisetadd(n, bag) end;
         function search(n: Node): boolean; begin {search} end;
         ruleset n: Node do
           startstate begin
             for i: Node do a[i] := false; {start}; level[i] := 0 end;
             owner := n; other := n; flag := false; count := 0; undefine bag
           end;
           rule begin mark(n); b[n] := a[n] end;
           rule owner != n ==> begin owner := n; level[n] := 1 - level[n]; count := 0 end;
           {rules}
         end;
         invariant {claim};"
    )
}

/// A [`model`] whose nodes are a subrange, with a further rule that may use them as a ring or as numbers.
pub fn model_with_subrange(seed: u64) -> String {
    let rng = &mut Rng::with_seed(!seed);
    let next = pick(rng, &["n % 3 + 1", "(n + 1) % 3 + 1", "(owner = 1 ? 3 : owner - 1)", "n", "n", "4 - n", "2"]);
    let body = pick(rng, &["mark(NEXT)", "other := NEXT", "flag := a[NEXT]", "if owner = NEXT then count := 1 end"]);
    let source = model(seed).replace("scalarset(2)", "1..3").replace("scalarset(3)", "1..3");
    format!("{source}\nruleset n: 1..3 do rule begin {} end end;", body.replace("NEXT", next))
}

struct Writer {
    rng: Rng,
    /// The parameters and counters in scope.
    nodes: Vec<&'static str>,
}

impl Writer {
    /// Runs `body` with one more counter in scope, and gives its name as well.
    fn with_counter(&mut self, body: impl FnOnce(&mut Self) -> String) -> (&'static str, String) {
        let counter = ["h", "i", "j", "l", "m", "o", "p"][self.nodes.len()];
        self.nodes.push(counter);
        let text = body(self);
        self.nodes.pop();
        (counter, text)
    }

    fn in_loop(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let (counter, body) = self.with_counter(body);
        format!("for {counter}: Node do {body} end")
    }

    fn quantifier(&mut self, depth: u32) -> String {
        let (counter, condition) = self.with_counter(|writer| writer.condition(depth));
        format!("{} {counter}: Node do {condition} end", pick(&mut self.rng, &["forall", "exists"]))
    }

    /// Most often the innermost counter.
    fn node(&mut self) -> &'static str {
        match self.rng.u32(..10) {
            0 => "owner",
            1 | 2 => pick(&mut self.rng, &self.nodes),
            _ => self.nodes[self.nodes.len() - 1],
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let node = self.node();
        let second = pick(&mut self.rng, &self.nodes);
        match self.rng.u32(..if depth == 0 { 9 } else { 13 }) {
            0..=2 => format!("a[{node}]"),
            3 | 4 => format!("{}b[{node}]", pick(&mut self.rng, &["", "!"])),
            5 => format!("{node} {} owner", pick(&mut self.rng, &["=", "!="])),
            6 => format!("{node} {} {second}", pick(&mut self.rng, &["=", "!=", "!="])),
            7 => format!("multisetcount(k: bag, bag[k] = {node}) = 0"),
            8 => pick(&mut self.rng, &["!flag", "count < 2", "true"]).to_string(),
            9 => self.quantifier(depth - 1),
            _ => {
                let operator = pick(&mut self.rng, &["&", "|"]);
                format!("({} {operator} {})", self.condition(depth - 1), self.condition(depth - 1))
            }
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        (0..self.rng.u32(1..=2)).map(|_| self.statement(depth)).collect::<Vec<_>>().join("; ")
    }

    fn statement(&mut self, depth: u32) -> String {
        let node = self.node();
        let outer = self.nodes[0];
        let condition = self.condition(0);
        let truth = self.rng.bool();
        match self.rng.u32(..if depth == 0 { 24 } else { 36 }) {
            0 | 1 => format!("a[{node}] := {condition}"),
            2 => format!("set(b[{node}], {condition})"),
            3 => format!("mark({node})"),
            4 => format!("alias x: a[{node}] do x := !x end"),
            5 => format!("flag := {truth}"),
            6 => format!("flag := flag {} {condition}", pick(&mut self.rng, &["&", "|"])),
            7 => format!("flag := {condition}{}", pick(&mut self.rng, &["", " | flag", " & !flag"])),
            8 => format!("if {}flag & {condition} then flag := {truth} end", pick(&mut self.rng, &["", "!"])),
            9 | 10 => format!("count := count {}", pick(&mut self.rng, &["+ 1", "+ 1", "- 1"])),
            11 => {
                format!("if level[{node}] {} count then count := level[{node}] end", pick(&mut self.rng, &["<", ">"]))
            }
            12 => format!("other := {}", if truth { node } else { outer }),
            13 => format!("if {condition} then send({node}) end"),
            14 => format!("multisetremovepred(k: bag, bag[k] = {node})"),
            15 => format!("t := {condition}; a[{node}] := t"),
            16 => format!("{} := t", pick(&mut self.rng, &["flag", "b[n]"])),
            17 => format!("if {node} != {outer} then a[{node}] := !a[{outer}] end"),
            18 => format!("undefine {}", if truth { "flag".into() } else { format!("b[{node}]") }),
            19 => format!("if {condition} then return end"),
            20 => format!("if {condition} then t := a[{node}] end; b[{node}] := t"),
            21 => "multisetremovepred(k: bag, multisetcount(q: bag, true) > 1)".to_string(),
            22 => format!("u := {node}; mark(u)"),
            23 => format!("if {condition} then u := {node} end; level[u] := 1 - level[u]"),
            34 | 35 => self.in_loop(|writer| writer.statements(depth - 1)),
            32 | 33 => {
                format!("if {condition} then {} else {} end", self.statement(depth - 1), self.statement(depth - 1))
            }
            _ => format!("if {} then {} end", self.condition(1), self.statements(depth - 1)),
        }
    }
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}
