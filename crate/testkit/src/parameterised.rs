//! Random Murphi models with a constant `N` for their number of nodes, in the provable fragment or just outside it.

use fastrand::Rng;

/// A few rules from a start state, with invariants that often hold for few nodes only.
pub fn model(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    let mut text = writer.declarations();
    let links = if writer.has_links { "link[n] := n;" } else { "" };
    text += &format!(
        "ruleset first: Node do startstate begin\n  for n: Node do at[n] := A; flag[n] := false; {links} end;\n  \
         g := first; h := first; x := false; y := false\nend end;\n"
    );
    for _ in 0..writer.rng.u32(2..=4) {
        text += &writer.rule();
    }
    let bad = writer.witnesses();
    text + &format!("invariant !({bad});\n")
}

/// One rule and some invariants without any start state, so that only the inductive step can fail.
pub fn step(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    let mut text = writer.declarations() + "startstate begin assume false end;\n";
    let links = if writer.has_links { "& !isundefined(link[n])" } else { "" };
    let flags = writer.pick(&["& !isundefined(flag[n])", "& !isundefined(flag[n])", "& !isundefined(flag[n])", ""]);
    text += &format!(
        "invariant !isundefined(g) & !isundefined(h) & !isundefined(x) & !isundefined(y) &\n  \
         forall n: Node do !isundefined(at[n]) {flags} {links} end;\n"
    );
    text += &writer.rule();
    for _ in 0..writer.rng.u32(1..=2) {
        let bad = if writer.rng.bool() { writer.witnesses() } else { writer.condition(3) };
        text +=
            &format!("{} !({bad});\n", writer.pick(&["invariant", "invariant", "invariant", "invariant", "assume"]));
    }
    text
}

struct Writer {
    rng: Rng,
    /// The first node, unless they are a scalarset.
    low: Option<u32>,
    has_links: bool,
    /// The variables in scope that are nodes.
    nodes: Vec<String>,
}

impl Writer {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let low = [None, None, Some(0), Some(1)][rng.usize(..4)];
        Self { low, has_links: rng.u32(..3) == 0, rng, nodes: Vec::new() }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn declarations(&mut self) -> String {
        let node = self.low.map_or("scalarset(N)", |low| ["0..N - 1", "1..N"][low as usize]);
        let links = if self.has_links { "link: array [Node] of Node;" } else { "" };
        format!(
            "const N: 2;\ntype Node: {node}; Place: enum {{ A, B, C }};\n\
             var at: array [Node] of Place; flag: array [Node] of boolean; {links} g, h: Node; x, y: boolean;\n\
             function has(p: Place): boolean; begin for n: Node do if at[n] = p then return true end end; return false end;\n\
             function last(p: Place): Node; var found: Node;\n\
             begin found := g; for n: Node do if at[n] = p then found := n end end; return found end;\n\
             procedure move(n: Node; p: Place); begin at[n] := p end;\n"
        )
    }

    /// What `inner` writes with one more node in scope, and that node's name.
    fn with_node(&mut self, inner: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let name = format!("n{}", self.nodes.len());
        self.nodes.push(name.clone());
        let text = inner(self);
        self.nodes.pop();
        (name, text)
    }

    fn rule(&mut self) -> String {
        self.nodes = (0..self.rng.u32(..=2)).map(|index| format!("n{index}")).collect();
        let guard =
            format!("{} & {}", self.condition(1), if self.rng.bool() { self.condition(2) } else { self.atom() });
        let rule = format!("rule {guard} ==> begin {}; {} end;", self.statement(2), self.statement(1));
        self.nodes.drain(..).fold(rule, |rule, name| format!("ruleset {name}: Node do {rule} end;")) + "\n"
    }

    /// A conjunction that takes several nodes to satisfy.
    fn witnesses(&mut self) -> String {
        let parts = (0..self.rng.u32(1..=3)).map(|_| match self.rng.u32(..3) {
            0 => self.atom(),
            _ => {
                let (name, body) = self.with_node(|this| format!("{} & {}", this.atom(), this.atom()));
                format!("exists {name}: Node do {body} end")
            }
        });
        parts.collect::<Vec<_>>().join(" & ")
    }

    fn node(&mut self) -> String {
        match (self.rng.u32(..24), self.low) {
            (0, Some(low)) => low.to_string(),
            (1, Some(low)) => ["N - 1", "N"][low as usize].into(),
            (2, _) => format!("last({})", self.place()),
            (3..=7, _) if self.has_links => format!("link[{}]", self.node()),
            (8 | 9, _) => self.pick(&["g", "h"]).into(),
            (10..=14, _) if !self.nodes.is_empty() => self.nodes[self.rng.usize(..self.nodes.len())].clone(),
            _ => self.nodes.last().cloned().unwrap_or_else(|| self.pick(&["g", "h"]).into()),
        }
    }

    fn place(&mut self) -> &'static str {
        self.pick(&["A", "B", "C"])
    }

    fn atom(&mut self) -> String {
        let equals = self.pick(&["=", "=", "!="]);
        match self.rng.u32(..20) {
            0..=7 => format!("at[{}] {equals} {}", self.node(), self.place()),
            8..=10 => format!("{}flag[{}]", self.pick(&["", "!"]), self.node()),
            11..=13 => format!("{} {} {}", self.node(), self.pick(&["=", "!=", "!="]), self.node()),
            14 if self.low.is_some() => format!("{} < {}", self.node(), self.node()),
            15 if self.low.is_some() => format!("{} > {}", self.node(), self.rng.u32(..4)),
            16 => format!("has({})", self.place()),
            _ => self.pick(&["x", "y", "!x", "!y"]).into(),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        match if depth == 0 { 0 } else { self.rng.u32(..6) } {
            0 => self.atom(),
            1..=3 => {
                let operator = self.pick(&["&", "&", "|", "->"]);
                format!("({} {operator} {})", self.condition(depth - 1), self.condition(depth - 1))
            }
            _ => {
                let (name, body) = self.with_node(|this| this.condition(depth - 1));
                format!("{} {name}: Node do {body} end", self.pick(&["forall", "exists"]))
            }
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        let global = self.pick(&["x", "y"]);
        match self.rng.u32(..if depth == 0 { 16 } else { 28 }) {
            0..=3 => format!("at[{}] := {}", self.node(), self.place()),
            4 => format!("move({}, {})", self.node(), self.place()),
            5 | 6 => format!("flag[{}] := {}", self.node(), self.condition(1)),
            7 => format!("{global} := {}", self.condition(1)),
            8 => format!(
                "{global} := {global} {} {}",
                self.pick(&["|", "&", "!="]),
                self.pick(&["flag[g]", "has(B)", "x"])
            ),
            9 | 10 => format!("{} := {}", self.pick(&["g", "h"]), self.node()),
            11 | 12 if self.has_links => format!("link[{}] := {}", self.node(), self.node()),
            13 => match self.rng.u32(..4) {
                0 => "clear g".into(),
                1 => "return".into(),
                2 => format!("assume {}", self.condition(1)),
                _ => format!("assert !({})", self.witnesses()),
            },
            11..=15 => format!("{global} := true"),
            16..=19 => format!("if {} then {} end", self.condition(1), self.statement(depth - 1)),
            20 => {
                format!("if {} then {} else {} end", self.atom(), self.statement(depth - 1), self.statement(depth - 1))
            }
            _ => {
                let (name, body) =
                    self.with_node(|this| format!("if {} then {} end", this.atom(), this.statement(depth - 1)));
                format!("for {name}: Node do {body} end")
            }
        }
    }
}
