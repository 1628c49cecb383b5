//! Random next-free formulas, and small concurrent Murphi models that carry them.

use fastrand::Rng;

/// An LTL formula over the atoms.
pub fn ltl(rng: &mut Rng, atoms: &[String], depth: u32) -> String {
    formula(rng, atoms, depth, &[""])
}

/// A CTL formula over the atoms.
pub fn ctl(rng: &mut Rng, atoms: &[String], depth: u32) -> String {
    formula(rng, atoms, depth, &["A", "E"])
}

fn formula(rng: &mut Rng, atoms: &[String], depth: u32, paths: &[&str]) -> String {
    if depth == 0 || rng.u32(..8) == 0 {
        return format!("({}({}))", ["", "!"][rng.usize(..2)], atoms[rng.usize(..atoms.len())]);
    }
    let left = formula(rng, atoms, depth - 1, paths);
    let right = formula(rng, atoms, depth - 1, paths);
    match (rng.u32(..10), paths[rng.usize(..paths.len())]) {
        (0, _) => format!("(!{left})"),
        (1, _) => format!("({left} & {right})"),
        (2, _) => format!("({left} -> {right})"),
        (3 | 4, "") => format!("(always {left})"),
        (5..=7, "") => format!("(eventually {left})"),
        (8, "") => format!("({left} until {right})"),
        (_, "") => format!("({left} release {right})"),
        (3 | 4, path) => format!("({path}G {left})"),
        (5..=7, path) => format!("({path}F {left})"),
        (_, path) => format!("({left} {path}U {right})"),
    }
}

/// A few processes with mostly private steps, some fair, and three properties of each logic over a few of them.
pub fn model(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let processes = rng.usize(2..=4);
    let fairness = [0, 0, 2, 8][rng.usize(..4)];
    let mut rules = String::new();
    for process in 0..processes {
        for step in 0..rng.u32(2..=4) {
            let from = if step < 3 { step } else { rng.u32(..3) };
            let to = if rng.u32(..4) == 0 { rng.u32(..3) } else { (from + 1) % 3 };
            let guard = ["", "", "", "", "", " & x", " & !x", " & y = 0"][rng.usize(..8)];
            let effects = ["; x := !x", "; x := true", "; y := (y + 1) % 3", "; y := 0", "; assume y != 1"];
            let effect = effects.get(rng.usize(..12)).unwrap_or(&"");
            let hint = if rng.u32(..10) < fairness { "--@ fair\n" } else { "" };
            rules += &format!("{hint}rule p[{process}] = {from}{guard} ==> begin p[{process}] := {to}{effect} end;\n");
        }
    }
    if rng.u32(..6) == 0 {
        rules += "assume !(p[1] = 2 & y = 2);\n";
    }
    let choices = ["x", "y = 0", "y = 2", "p[0] = 0", "p[0] = 2", "p[0] = 1", "p[1] = 1"];
    let atoms: Vec<String> = (0..rng.usize(1..=3)).map(|_| choices[rng.usize(..choices.len())].to_string()).collect();
    for number in 0..3 {
        rules += &format!("--@ ltl \"linear {number}\" {}\n", ltl(rng, &atoms, 1 + number));
        rules += &format!("--@ ctl \"branching {number}\" {}\n", ctl(rng, &atoms, 1 + number));
    }
    let start = if rng.bool() { "false" } else { "first" };
    format!(
        "var p: array [0..3] of 0..2; x: boolean; y: 0..2;\n\
         ruleset first: boolean do startstate begin clear p; x := {start}; y := 0 end end;\n\
         {rules}liveness \"live\" {} CANGETTO {};\n",
        atoms[0],
        atoms[atoms.len() - 1]
    )
}
