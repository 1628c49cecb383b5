//! Text beyond a limit is refused, and no text, however damaged, breaks a front end or the code generator.

#[path = "../../../../fuzz/fuzz_targets/exercise.rs"]
mod exercise;

use fastrand::Rng;
use unweave::Language::{self, Murphi, Promela};
use unweave::language::Source;
use unweave::{Check, Host, Options, Report, check};
use unweave_model::limits;

use crate::models;

/// About as much stack as a JavaScript engine gives to WebAssembly.
const STACK_BYTES: usize = 1 << 20;

fn first_error(language: Language, text: String) -> String {
    let translate =
        move || Source::new(&text, language).outline(&[]).diagnostics.into_iter().map(|it| it.message).collect();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(translate).unwrap().join().unwrap()
}

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.into(), close.repeat(depth)].concat()
}

/// Definitions from 1 to `count`, in which `$` is the number and `@` the one before.
fn tower(line: &str, count: usize) -> String {
    (1..=count).map(|level| line.replace('$', &level.to_string()).replace('@', &(level - 1).to_string())).collect()
}

fn murphi(declarations: &str, statement: &str) -> String {
    format!("var x: 0..1; b: boolean; a: array [0..1] of 0..1; {declarations} startstate {statement} end")
}

fn promela(declarations: &str, statement: &str) -> String {
    format!("byte x, a[2];\n{declarations}\ninit {{ {statement} }}")
}

#[test]
fn deep_nesting_is_refused_and_ordinary_nesting_is_not() {
    let texts = |depth| {
        [
            (Murphi, murphi("", &format!("x := {}", nest("(", "x", ")", depth)))),
            (Murphi, murphi("", &format!("x := {}", nest("a[", "x", "]", depth)))),
            (Murphi, murphi("", &format!("x := {}", nest("", "x", " + x", depth)))),
            (Murphi, murphi("", &format!("b := {}", nest("!", "b", "", depth)))),
            (Murphi, murphi("", &format!("b := {}", nest("forall i: boolean do ", "b", " end", depth)))),
            (Murphi, murphi("", &nest("if b then ", "x := 0", " end", depth))),
            (Murphi, murphi("", &nest("for i: 0..0 do ", "x := 0", " end", depth))),
            (Murphi, murphi(&nest("ruleset i: 0..0 do ", "rule x := 0 end", " end ", depth), "")),
            (Murphi, murphi(&format!("type T0: boolean; {}", tower("T$: record f: T@ end;", depth)), "")),
            (Murphi, murphi(&format!("\n--@ ltl {}\n", nest("always ", "b", "", depth)), "")),
            (Promela, promela("", &format!("x = {}", nest("(", "x", ")", depth)))),
            (Promela, promela("", &format!("x = {}", nest("a[", "x", "]", depth)))),
            (Promela, promela("", &format!("x = {}", nest("", "x", " + x", depth)))),
            (Promela, promela("", &nest("if :: ", "x++", " fi", depth))),
            (Promela, promela("", &nest("atomic { x++; ", "x++", " }", depth))),
            (Promela, promela(&format!("ltl {{ {} }}", nest("[] ", "x", "", depth)), "skip")),
            (Promela, promela(&format!("#define M0 x\n{}", tower("#define M$ M@\n", depth)), &format!("M{depth}++"))),
            (
                Promela,
                promela(
                    &format!("inline f0() {{ x++ }} {}", tower("inline f$() { f@() }", depth)),
                    &format!("f{depth}()"),
                ),
            ),
        ]
    };
    for (language, text) in texts(40) {
        assert_eq!(first_error(language, text.clone()), "", "{text}");
    }
    for (language, text) in texts(201).into_iter().chain(texts(5000)) {
        assert!(first_error(language, text.clone()).contains("nested more deeply"), "{}", &text[..200]);
    }
    // Near the limit either answer will do, but the stack must hold.
    for (language, text) in [95, 195].into_iter().flat_map(texts) {
        let error = first_error(language, text);
        assert!(error.is_empty() || error.contains("nested more deeply"), "{error}");
    }
}

#[test]
fn long_flat_text_is_accepted() {
    for (language, text) in [
        (Murphi, murphi("", &format!("b := {}", nest("", "b", " & b", 5000)))),
        (Murphi, murphi("", &format!("if b then {} end", "elsif x = 1 then x := 0 ".repeat(5000)))),
        (Promela, promela("", &nest("", "x", " && x", 5000))),
        (Promela, promela("", &format!("atomic {{ {} }}", "if :: x -> x++ :: else fi;".repeat(2000)))),
        (Promela, promela("", &format!("byte n; {}", "n = n + x; n++;".repeat(2000)))),
    ] {
        assert_eq!(first_error(language, text), "");
    }
}

#[test]
fn what_would_explode_is_refused() {
    for (language, text, wanted) in [
        (Murphi, " ".repeat(9 << 20), "longer than the limit"),
        (Murphi, murphi("var wide: array [0..999] of array [0..999] of 0..9;", ""), "larger than the limit"),
        (
            Murphi,
            murphi(&format!("type T0: record end; {}", tower("T$: record f, g: T@ end;", 60)), ""),
            "larger than the limit",
        ),
        (Murphi, murphi("var n: 0..9223372036854775807;", ""), "within the limit"),
        (Murphi, murphi("ruleset i: 0..9999; j: 0..9999 do rule end end", ""), "more rule instances"),
        (Murphi, murphi("ruleset i: 0..99999 do liveness b end", ""), "more properties"),
        (
            Murphi,
            murphi(&format!("alias v0: x + x; {} do rule end end", tower("v$: v@ + v@;", 60)), ""),
            "expand beyond",
        ),
        (Promela, promela(&format!("#define M0 x++;\n{}", tower("#define M$ M@ M@\n", 60)), "M60"), "expand beyond"),
        (
            Promela,
            promela(&format!("inline f0() {{ x++ }} {}", tower("inline f$() { f@(); f@() }", 60)), "f60()"),
            "expand beyond",
        ),
        (Promela, promela("inline again() { again() }", "again()"), "nested more deeply"),
        (Promela, promela("int wide[100000]", "wide[x] = wide[x] * 3 - 1"), "larger than the limit"),
        (Promela, promela("active [300] proctype p() { skip }", "skip"), "number of processes"),
        (
            Promela,
            promela(&format!("active [200] proctype p() {{ {} }}", "x++;".repeat(5000)), "skip"),
            "expand beyond",
        ),
        (Promela, promela("chan many[300] = [1] of { bit }", "skip"), "more channels"),
    ] {
        let error = first_error(language, text);
        assert!(error.contains(wanted), "{wanted}: {error}");
    }
}

/// Deletes, repeats and swaps words and symbols, some of them from another model.
fn damage(text: &str, donor: &str, random: &mut Rng) -> String {
    fn pieces(text: &str) -> Vec<&str> {
        let lines = text.split_inclusive('\n').filter(|line| !line.starts_with("-- ") && !line.starts_with("// "));
        let chunks = lines
            .flat_map(|line| line.split_inclusive(|character: char| !character.is_alphanumeric() && character != '_'));
        chunks
            .flat_map(|chunk| <[_; 2]>::from(chunk.split_at(chunk.floor_char_boundary(chunk.len() - 1))))
            .filter(|piece| !piece.is_empty())
            .collect()
    }
    let mut own = pieces(text);
    let foreign = pieces(donor);
    for _ in 0..random.u32(1..3) {
        let at = random.usize(..own.len());
        let is_word = |piece: &str| piece.starts_with(char::is_alphanumeric);
        let source = if random.bool() { &own } else { &foreign };
        let stretch: Vec<_> =
            source[random.usize(..source.len())..].iter().take(random.usize(1..12)).copied().collect();
        match random.u32(..4) {
            0 => _ = own.remove(at),
            1 => _ = own.splice(at..at, stretch),
            _ => own[at] = stretch.into_iter().find(|piece| is_word(piece) == is_word(own[at])).unwrap_or("0"),
        }
    }
    own.concat()
}

#[test]
fn damaged_models_are_refused_or_compile_to_valid_code() {
    let rounds = std::env::var("DAMAGE_ROUNDS").map_or(4000, |rounds| rounds.parse().unwrap());
    let models = models::all();
    let mut accepted = 0;
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let (path, text) = &models[random.usize(..models.len())];
        let kin: Vec<_> = models.iter().filter(|(other, _)| other.extension() == path.extension()).collect();
        let text = damage(text, &kin[random.usize(..kin.len())].1, &mut random);
        let translate = if models::is_promela(path) { unweave_promela::translate } else { unweave_murphi::translate };
        let outcome = std::panic::catch_unwind(|| exercise::exercise(&text, translate));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{text}")));
    }
    assert!(accepted * 20 > rounds, "only {accepted} got past the front ends");
}

/// A counter that faults at 1,000, in a rule with so long a name that some 600 steps fill a trace.
fn wordy(rest: &str) -> Report {
    let name = "x".repeat(100_000);
    let source = format!("var x: 0..1000; startstate x := 0 end; rule \"{name}\" x := {rest}");
    check(&source, Options::default())
}

#[test]
fn one_step_stands_for_the_middle_of_a_huge_trace() {
    let report = wordy("x + 1 end");
    assert!(report.summary.contains("after 1,001 steps"));
    let trace = report.trace.unwrap();
    assert!(trace.steps.len() < 700 && trace.firings() == 1001 && trace.steps.last().unwrap().fails);
    let mut value = 0;
    for step in trace.steps.iter().filter(|step| !step.fails) {
        assert_eq!(step.changes[0].before, Some(value.to_string()));
        value += step.omitted.unwrap_or(1);
        assert_eq!(step.changes[0].after, Some(value.to_string()));
    }
    assert_eq!(value, 1000);
}

#[test]
fn a_huge_lasso_keeps_its_loop_unless_that_starts_in_the_middle() {
    let loop_start = |first: u32| {
        let trace =
            wordy(&format!("(x < 1000 ? x + 1 : {first}) end;\n--@ ltl eventually always x = 0\n")).trace.unwrap();
        trace.loop_start.map(|step| trace.steps[step as usize].changes[0].before.clone().unwrap())
    };
    assert_eq!([5, 500, 990].map(loop_start), [Some("5".into()), None, Some("990".into())]);
}

#[test]
fn output_ends_at_its_limit_even_within_one_value() {
    let source = "var a: array [0..99999] of 0..9; startstate clear a; for i: 0..9999 do put a end end";
    let output = Check::new(source, Options::default(), Host::default()).take_output();
    assert_eq!(output.strip_suffix("\n[further output is dropped]\n").map(str::len), Some(limits::OUTPUT_BYTES));
}

#[test]
fn a_table_of_millions_of_pairs_is_refused() {
    let source = murphi(&"rule x := 1 - x end;".repeat(2000), "x := 0");
    let report = unweave::dependence::dependence(&source, Options::default(), false);
    assert!(report.rejected && report.diagnostics[0].message.contains("at most 500,000 pairs"));
}
