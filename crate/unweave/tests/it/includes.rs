//! Promela models of several files.

use unweave::language::Source;
use unweave::{Language, Options, Verdict, check};

fn options(files: &[(&str, &str)]) -> Options {
    Options {
        language: Language::Promela,
        file_name: Some("main.pml".into()),
        files: files.iter().map(|&(name, text)| (name.into(), text.into())).collect(),
        ..Options::default()
    }
}

/// The first diagnostic with its place, or nothing.
fn problem(main: &str, files: &[(&str, &str)]) -> String {
    let diagnostics = Source::with_files(main, &options(files)).outline(&[]).diagnostics;
    let Some(first) = diagnostics.first() else { return String::new() };
    let place = first.location.as_ref().map(|at| format!("{}:{}:{} ", at.file.as_ref().unwrap(), at.line, at.column));
    place.unwrap_or_default() + &first.message
}

const USES_X: &str = "#include \"a.h\"\ninit { x++ }";

#[test]
fn paths_start_from_the_including_file() {
    let files = [
        ("a.h", "#include \"./one\\two/../b.h\""),
        ("one/b.h", "#include \"c.h\"\n#include \"../d.h\""),
        ("one/c.h", "byte x;"),
        ("c.h", "#error the wrong one"),
        ("d.h", ""),
    ];
    assert_eq!(problem(USES_X, &files), "");
    assert_eq!(problem(USES_X, &files[..4]), "one/b.h:2:10 the included file `one/../d.h` is missing");
}

#[test]
fn a_cycle_is_refused_unless_a_guard_ends_it() {
    let back = ("b.h", "\n#include \"a.h\"");
    let cycle = "b.h:2:10 the includes form a cycle: a.h -> b.h -> a.h";
    assert_eq!(problem(USES_X, &[("a.h", "#include \"b.h\"\nbyte x;"), back]), cycle);
    let large = format!("{}\n#include \"b.h\"", "; ".repeat(50_000));
    assert_eq!(problem(USES_X, &[("a.h", &large), back]), cycle);
    assert_eq!(problem(USES_X, &[("a.h", "#ifndef A\n#define A\n#include \"b.h\"\nbyte x;\n#endif"), back]), "");
    assert_eq!(problem(USES_X, &[("a.h", "#pragma once\n#include \"b.h\"\nbyte x;"), back]), "");
    assert!(problem("#include \"main.pml\"", &[]).ends_with("cycle: main.pml -> main.pml"));
}

#[test]
fn the_limits_cover_all_files() {
    let with = |files: Vec<(String, String)>| {
        let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        problem("#include \"0\"", &files)
    };
    let doubling = |level: u32| if level < 60 { format!("#include \"{}\"\n", level + 1).repeat(2) } else { "".into() };
    assert!(with((0..=60).map(|level| (level.to_string(), doubling(level))).collect()).contains("again and again"));
    assert!(with((0..3).map(|name| (name.to_string(), " ".repeat(3 << 20))).collect()).contains("limit of 8 MB"));
    assert!(with((0..256).map(|name| (name.to_string(), String::new())).collect()).contains("more files"));
    let chain = |level: u32| (level.to_string(), format!("#include \"{}\"", level + 1));
    assert!(with((0..250).map(chain).collect()).contains("nested more deeply"));
}

#[test]
fn what_a_file_opens_does_not_run_on_into_the_next() {
    assert_eq!(problem(USES_X, &[("a.h", "byte x; // no line end")]), "");
    assert_eq!(problem(USES_X, &[("a.h", "byte x;\r#if 1\r")]), "a.h:2:2 this conditional has no `#endif`");
    assert!(problem(USES_X, &[("a.h", "byte x; /*"), ("b.h", "*/")]).starts_with("a.h:1:9 "));
    assert!(problem("#include \"a.h\"\r\ninit { y++ }", &[("a.h", "/* 🧵 */\r")]).starts_with("main.pml:2:8 "));
}

#[test]
fn steps_and_faults_have_the_lines_of_their_own_files() {
    let body = "/* é */\n\nx == 1;\nassert(x == 0)";
    let main = "byte x;\nactive proctype p() {\n#include \"in/body.h\"\n}\nactive proctype q() { x = 1 }";
    let report = check(main, options(&[("in/body.h", body), ("unused.h", "\n\n\n")]));
    assert_eq!(report.verdict, Verdict::Violated);
    let violation = report.violation.unwrap();
    assert!(violation.message.contains("(line 4 of body.h, in "), "{}", violation.message);
    let at = violation.location.unwrap();
    let marked: String = body.chars().take(at.end as usize).skip(at.start as usize).collect();
    assert_eq!(marked, "assert(x == 0)");
    let trace = report.trace.unwrap();
    assert_eq!(trace.start_rule.location.file.as_deref(), Some("main.pml"));
    let steps = trace.steps;
    let places: Vec<_> = steps.iter().map(|it| (it.location.file.as_deref().unwrap(), it.location.line)).collect();
    assert_eq!(places[..2], [("main.pml", 5), ("in/body.h", 3)]);
    assert!(steps[1].rule.starts_with("p:body.h:3 x == 1"), "{}", steps[1].rule);
}

#[test]
fn only_a_file_that_is_read_has_constants_to_replace() {
    let source = Source::with_files(USES_X, &options(&[("a.h", "#define N 1\nbyte x = N;"), ("b.h", "#define M 1")]));
    let errors = |name: &str| source.outline(&[(name.into(), "2".into())]).diagnostics;
    assert!(errors("N").is_empty());
    assert_eq!(errors("M")[0].message, "the model has no constant `M`");
}
