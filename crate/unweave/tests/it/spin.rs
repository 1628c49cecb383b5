//! Random Promela programs must get the same answers from SPIN, and from each reduction.
//!
//! The comparison with SPIN needs `spin` and a C compiler, so plain `cargo test` leaves it out. `npm test` runs a short
//! batch, and `PEER_SEEDS=0..1000 cargo test -p unweave --test it spin -- --include-ignored` a longer one.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use std::rc::Rc;

use unweave::language::Source;
use unweave::{Deadlock, Language, Options, Reduce, Symmetry, Verdict, check};
use unweave_model::{Engine, Interpreter, Successors};
use unweave_testkit::promela::{self, Feature, GLOBALS};

/// Larger models are passed over.
const MOST_STATES: usize = 10_000;

fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("PEER_SEEDS") else { return default };
    let (start, end) = range.split_once("..").expect("PEER_SEEDS is a range such as 0..100");
    start.parse().unwrap()..end.parse().unwrap()
}

/// SPIN, and a directory in which it leaves its files.
struct Spin {
    directory: PathBuf,
    compiler: &'static str,
}

impl Spin {
    fn new() -> Self {
        let directory = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("spin");
        std::fs::create_dir_all(&directory).unwrap();
        // tcc compiles a verifier many times faster.
        let compiler = if Command::new("tcc").arg("-v").output().is_ok() { "tcc" } else { "cc" };
        Self { directory, compiler }
    }

    /// What a shell command prints.
    fn run(&self, command: &str) -> String {
        let output = Command::new("sh").args(["-c", command]).current_dir(&self.directory).output().unwrap();
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()
    }

    /// Makes the verifier of a program, or gives SPIN's complaint.
    fn compile(&self, source: &str, feature: Feature, flags: &str) -> Result<(), String> {
        std::fs::write(self.directory.join("model.pml"), source).unwrap();
        // Merged statements change what `_last` and `pc_value` see, and `xr` is checked only with SPIN's reduction.
        let merging = if feature == Feature::Scheduler { "-o3" } else { "" };
        let reduction = if feature == Feature::ExclusiveChannels { "" } else { "-DNOREDUCE" };
        let compiler = self.compiler;
        let output = self.run(&format!(
            "rm -f pan*; spin -o2 {merging} -a model.pml; {compiler} -w {reduction} {flags} -o pan pan.c"
        ));
        if self.directory.join("pan").exists() { Ok(()) } else { Err(output) }
    }

    /// What the verifier prints, if it comes to an end.
    fn verify(&self, flags: &str) -> Result<String, String> {
        let output = self.run(&format!("./pan -n -w16 -m100000 {flags}"));
        if output.contains("errors: ") && !output.contains("depth too small") { Ok(output) } else { Err(output) }
    }
}

fn verdict(source: &str, deadlock: Deadlock, property: &str, reduce: Reduce) -> Verdict {
    let options = Options {
        language: Language::Promela,
        deadlock,
        properties: vec![property.into()],
        reduce,
        symmetry: Symmetry::Off,
        ..Options::default()
    };
    let report = check(source, options);
    assert!(matches!(report.verdict, Verdict::Verified | Verdict::Violated), "{source}\n{report:?}");
    report.verdict
}

/// The values that the global variables take together, outside atomic sequences, unless the model is too large.
fn valuations(source: &str, feature: Feature) -> Option<BTreeSet<String>> {
    let translation = Source::new(source, Language::Promela).translate(&[], &[]);
    let model = Rc::new(translation.model.unwrap_or_else(|| panic!("{source}\n{:?}", translation.diagnostics)));
    let cells = model.cells();
    let mut interpreter = Interpreter::new(model.clone());
    let value = |name: &str, state: &[u64]| {
        cells.iter().find(|cell| cell.path == name).and_then(|cell| cell.value(&model.types, state))
    };
    let starts = interpreter.start_states();
    let mut pending: Vec<_> = starts.iter().flat_map(|starts| starts.states()).map(<[u64]>::to_vec).collect();
    let mut seen = HashSet::<Vec<u64>>::from_iter(pending.clone());
    let mut found = BTreeSet::new();
    while let Some(state) = pending.pop().filter(|_| seen.len() <= MOST_STATES) {
        if value("(atomic)", &state).unwrap_or(0) == 0 {
            found.insert(GLOBALS.map(|name| value(name, &state).unwrap().to_string()).join(" "));
        }
        let mut successors = Successors::new(model.words());
        let expanded = interpreter.expand(&state, &mut successors);
        assert!(expanded.is_ok() || feature.is_a_check(), "only assertions can fail:\n{source}");
        pending.extend(successors.moved.states().map(<[u64]>::to_vec).filter(|next| seen.insert(next.clone())));
    }
    (seen.len() <= MOST_STATES).then_some(found)
}

fn without_assertions(source: &str) -> String {
    source.replace("assert", "_ = ")
}

/// The program with a claim that only prints the global variables, in place of its own.
fn with_observer(source: &str) -> String {
    let (model, _claim) = source.trim_end().rsplit_once('\n').unwrap();
    format!("{model}\nnever {{ do :: printf(\"seen %d %d %d\\n\", {}) od }}\n", GLOBALS.join(", "))
}

/// The ways in which Unweave and SPIN differ on a program, or why they cannot be compared.
fn differences(spin: &Spin, seed: u64) -> Result<Vec<String>, String> {
    let source = promela::program(seed);
    let feature = Feature::of(seed);
    let harmless = without_assertions(&source);
    let observed = with_observer(&harmless);
    let ours = valuations(&observed, feature).ok_or("too large")?;
    let mut differences = Vec::new();
    let mut compare = |text: &str, deadlock, property, flags| {
        let violated = verdict(text, deadlock, property, Reduce::None) == Verdict::Violated;
        if violated == spin.verify(flags)?.contains("errors: 0") {
            differences.push(format!("violated is {violated} here, unlike with `pan {flags}`"));
        }
        Ok::<_, String>(())
    };
    spin.compile(&source, feature, "-DNOCLAIM")?;
    compare(&source, Deadlock::Off, "none", "-E")?;
    compare(&harmless, Deadlock::Stuck, "none", "-A")?;
    // SPIN would miss the failures in runs that the claim does not follow.
    if !feature.is_a_check() {
        spin.compile(&harmless, feature, "")?;
        compare(&harmless, Deadlock::Off, "claim", "-a")?;
        spin.compile(&observed, feature, "-DPRINTF")?;
        let printed = spin.verify("")?;
        let theirs: BTreeSet<_> =
            printed.lines().filter_map(|line| line.strip_prefix("seen ")).map(String::from).collect();
        if ours != theirs {
            differences.push(format!("values only here {:?}, and only in SPIN {:?}", &ours - &theirs, &theirs - &ours));
        }
    }
    Ok(differences)
}

#[test]
#[ignore = "needs spin and a C compiler"]
fn promela_agrees_with_spin() {
    let spin = Spin::new();
    let seeds = seeds(if spin.compiler == "tcc" { 0..64 } else { 0..8 });
    let mut compared = 0;
    let mut failures = Vec::new();
    for seed in seeds.clone() {
        match differences(&spin, seed) {
            Ok(differences) if differences.is_empty() => compared += 1,
            Ok(differences) => failures.push(format!("seed {seed}: {differences:?}\n{}", promela::program(seed))),
            Err(why) => println!(
                "seed {seed} is passed over: {}",
                why.lines().find(|line| line.contains("rror")).unwrap_or(&why)
            ),
        }
    }
    println!("{compared} programs agree");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(compared * 2 >= seeds.count(), "only {compared} programs could be compared");
}

#[test]
fn reductions_keep_the_verdicts_of_random_promela() {
    for seed in seeds(0..16) {
        let source = promela::program(seed);
        let harmless = without_assertions(&source);
        if valuations(&with_observer(&harmless), Feature::of(seed)).is_none() {
            continue;
        }
        let checks = [
            (&source, Deadlock::Off, "none"),
            (&harmless, Deadlock::Stuck, "none"),
            (&harmless, Deadlock::Off, "claim"),
        ];
        for (text, deadlock, property) in checks {
            let plain = verdict(text, deadlock, property, Reduce::None);
            for reduce in [Reduce::Stubborn, Reduce::TwophaseSelective] {
                assert_eq!(
                    verdict(text, deadlock, property, reduce),
                    plain,
                    "seed {seed}, {reduce:?}, {property}:\n{text}"
                );
            }
        }
    }
}

#[test]
fn a_timeout_inside_an_atomic_sequence_does_not_try_the_guards_of_other_processes() {
    let verdict_after = |last: &str, reduce| {
        let source = format!(
            "byte a[2], i;
            active proctype waiter() {{ end: a[i] > 0 }}
            active proctype holder() {{ atomic {{ i = 5; if :: timeout -> assert(false) :: skip :: skip fi; {last} }} }}"
        );
        check(&source, Options { language: Language::Promela, reduce, ..Options::default() }).verdict
    };
    for reduce in [Reduce::None, Reduce::Static] {
        assert_eq!(verdict_after("i = 0", reduce), Verdict::Verified);
        assert_eq!(verdict_after("i = 4", reduce), Verdict::Violated);
    }
}
