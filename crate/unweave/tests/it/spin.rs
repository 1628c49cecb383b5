//! Random Promela programs must get the same answers from SPIN.
//!
//! This needs `spin` and a C compiler, and takes seconds for each seed, so it runs only on request:
//! `PEER_SEEDS=0..100 cargo test -p unweave --test it spin -- --ignored`.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use std::rc::Rc;

use unweave::language::Source;
use unweave::{Deadlock, Language, Options, Reduce, Report, Symmetry, Verdict, check};
use unweave_model::{Engine, Interpreter, Successors};
use unweave_testkit::promela::{self, GLOBALS};

/// Larger models are passed over.
const MOST_STATES: usize = 10_000;

fn seeds() -> Range<u64> {
    let range = std::env::var("PEER_SEEDS").unwrap_or("0..20".into());
    let (start, end) = range.split_once("..").expect("PEER_SEEDS is a range such as 0..100");
    start.parse().unwrap()..end.parse().unwrap()
}

/// A directory in which SPIN leaves its files.
struct Workshop(PathBuf);

impl Workshop {
    fn new(name: &str) -> Self {
        let directory = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::create_dir_all(&directory).unwrap();
        Self(directory)
    }

    /// What a shell command prints.
    fn run(&self, command: &str) -> String {
        let output = Command::new("sh").args(["-c", command]).current_dir(&self.0).output().unwrap();
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()
    }

    /// Whether the verifier that SPIN made finds an error.
    fn finds_error(&self, command: &str) -> bool {
        let output = self.run(command);
        assert!(output.contains("errors: ") && !output.contains("depth too small"), "{command}: {output}");
        !output.contains("errors: 0")
    }
}

fn unreduced(source: &str, deadlock: Deadlock, properties: &[&str]) -> Report {
    let properties = properties.iter().map(|&name| name.into()).collect();
    let options = Options {
        language: Language::Promela,
        deadlock,
        properties,
        reduce: Reduce::None,
        symmetry: Symmetry::Off,
        ..Options::default()
    };
    let report = check(source, options);
    assert!(matches!(report.verdict, Verdict::Verified | Verdict::Violated), "{source}\n{:?}", report.diagnostics);
    report
}

/// The values that the global variables take together, outside atomic sequences.
fn valuations(source: &str) -> Option<BTreeSet<String>> {
    let translation = Source::new(source, Language::Promela).translate(&[], &[]);
    let model = Rc::new(translation.model.unwrap_or_else(|| panic!("{source}\n{:?}", translation.diagnostics)));
    let cells = model.cells();
    let mut interpreter = Interpreter::new(model.clone());
    let value = |name: &str, state: &[u64]| {
        cells.iter().find(|cell| cell.path == name).and_then(|cell| cell.value(&model.types, state))
    };
    let mut pending: Vec<_> = interpreter.start_states().unwrap().states().map(<[u64]>::to_vec).collect();
    let mut seen = HashSet::<Vec<u64>>::from_iter(pending.clone());
    let mut found = BTreeSet::new();
    while let Some(state) = pending.pop().filter(|_| seen.len() <= MOST_STATES) {
        if value("(atomic)", &state).unwrap_or(0) == 0 {
            found.insert(GLOBALS.map(|name| value(name, &state).unwrap().to_string()).join(" "));
        }
        let mut successors = Successors::new(model.words());
        interpreter.expand(&state, &mut successors).unwrap_or_else(|_| panic!("only assertions can fail:\n{source}"));
        pending.extend(successors.moved.states().map(<[u64]>::to_vec).filter(|next| seen.insert(next.clone())));
    }
    (seen.len() <= MOST_STATES).then_some(found)
}

/// SPIN counts a claim as a process.
fn beside_claim(source: &str) -> String {
    source.replace("_nr_pr", "(_nr_pr - 1)")
}

#[test]
#[ignore = "needs spin and a C compiler"]
fn promela_agrees_with_spin() {
    let workshop = Workshop::new("spin");
    let mut compared = 0;
    let mut differences = Vec::new();
    for seed in seeds() {
        let source = promela::program(seed);
        let harmless = source.replace("assert", "_ = ");
        let Some(ours) = valuations(&harmless) else { continue };
        let observer = format!("never observer {{ do :: printf(\"seen %d %d %d\\n\", {}) od }}\n", GLOBALS.join(", "));
        std::fs::write(workshop.0.join("model.pml"), beside_claim(&source) + &observer).unwrap();
        std::fs::write(workshop.0.join("safety.pml"), &source).unwrap();
        let complaint = workshop.run(
            "rm -f pan*; spin -o2 -a model.pml && cc -w -DNOREDUCE -DPRINTF -o pan pan.c \
             && spin -o2 -a safety.pml && cc -w -DNOREDUCE -DNOCLAIM -o pan-safety pan.c",
        );
        if !workshop.0.join("pan-safety").exists() {
            println!(
                "seed {seed} is refused: {}",
                complaint.lines().find(|line| line.contains("rror")).unwrap_or(&complaint)
            );
            continue;
        }
        let printed = workshop.run("./pan -w18 -m300000 -A -N observer");
        let theirs: BTreeSet<_> =
            printed.lines().filter_map(|line| line.strip_prefix("seen ")).map(String::from).collect();
        if ours != theirs {
            let [only_ours, only_theirs] = [&ours - &theirs, &theirs - &ours];
            differences.push(format!("seed {seed}: values only here {only_ours:?}, and only in SPIN {only_theirs:?}"));
        }
        for (text, deadlock, property, command) in [
            (&source, Deadlock::Off, "none", "./pan-safety -w18 -m300000 -E"),
            (&harmless, Deadlock::Stuck, "none", "./pan-safety -w18 -m300000 -A"),
            (&harmless, Deadlock::Off, "claim", "./pan-claim -w18 -m300000 -a"),
        ] {
            if property == "claim" {
                std::fs::write(workshop.0.join("claim.pml"), beside_claim(text)).unwrap();
                workshop.run("spin -o2 -a claim.pml && cc -w -DNOREDUCE -o pan-claim pan.c");
            }
            let violated = unreduced(text, deadlock, &[property]).verdict == Verdict::Violated;
            if violated != workshop.finds_error(command) {
                differences.push(format!("seed {seed}: violated is {violated} here, unlike in `{command}`"));
            }
        }
        compared += 1;
        println!("seed {seed}: {} differences so far, lately {:?}", differences.len(), differences.last());
    }
    println!("{compared} programs were compared");
    assert!(compared > 0 && differences.is_empty(), "{}", differences.join("\n"));
}
