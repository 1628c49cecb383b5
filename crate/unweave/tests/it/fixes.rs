//! A beginner's mistake gets the right spelling, and nothing else gets a wrong one.

use unweave::language::{Diagnostic, Fix, Source};
use unweave::{Language, Options, check};

fn diagnostics(language: Language, text: &str) -> Vec<Diagnostic> {
    Source::new(text, language).outline(&[]).diagnostics
}

/// The texts here are ASCII, so offsets count bytes.
fn apply(text: &str, fix: &Fix) -> String {
    let mut text = text.to_owned();
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.location.start as usize..edit.location.end as usize, &edit.text);
    }
    text
}

/// The text after every fix that is offered, and the problem that is left.
fn mend(language: Language, text: &str) -> (String, Option<String>) {
    let mut text = text.to_owned();
    for _ in 0..20 {
        let problems = diagnostics(language, &text);
        let Some(fix) = problems.iter().find_map(|problem| problem.fix.as_ref()) else {
            return (text, problems.first().map(|problem| problem.message.clone()));
        };
        text = apply(&text, fix);
    }
    (text, Some("the fixes never end".into()))
}

/// Runs a file of cases. A line that is not indented is a model with a `@`, for the cases below it. A case is
/// `wrong ⟶ right`, or only `wrong` if it must get no fix. `⏎` ends a line, and `…` is the file's first line.
fn run(language: Language, cases: &str) {
    let mut lines = cases.lines().filter(|line| !line.is_empty());
    let prelude = lines.next().unwrap();
    let mut frame = String::new();
    let mut failures = Vec::new();
    for line in lines {
        let Some(case) = line.strip_prefix("  ") else {
            frame = line.replace('…', prelude);
            continue;
        };
        let model = |part: &str| frame.replace('@', part).replace('⏎', "\n");
        let (wrong, right) = case.split_once(" ⟶ ").unwrap_or((case, case));
        let (mended, problem) = mend(language, &model(wrong));
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        if words(&mended) != words(&model(right)) || problem.is_some() != (wrong == right) {
            let shown = mended.replace('\n', "⏎").replace(prelude, "…");
            failures.push(format!("{case}\n    gave {shown}\n    with {problem:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn murphi_mistakes_are_mended() {
    run(Language::Murphi, include_str!("fixes/murphi.txt"));
}

#[test]
fn promela_mistakes_are_mended() {
    run(Language::Promela, include_str!("fixes/promela.txt"));
}

#[test]
fn a_report_has_the_fix_with_its_label_and_advice() {
    let report = check("var x: 0..3;\nstartstate x := 0 end;\nrule x < 3 ==> x++ end", Options::default());
    let error = &report.diagnostics[0];
    assert_eq!(error.fix.as_ref().unwrap().label, "Write `x := x + 1`");
    assert_eq!(error.help.as_deref(), Some("Murphi has only `:=` to change a variable"));
}

#[test]
fn a_word_of_another_language_is_not_taken_for_a_misspelling() {
    let text = "var a: boolean;\nstartstate a := nonsense end;\ninvariant a or a;\ninvariant a and a;";
    let problems = diagnostics(Language::Murphi, text);
    assert_eq!(problems.len(), 3);
    assert!(problems.iter().all(|problem| problem.help.is_none() && problem.fix.is_none()), "{problems:?}");
}

#[test]
fn a_fix_lies_in_the_file_of_its_error() {
    let files = [("one.h", "/* é */ boolean a;"), ("two.h", "bool b;")].map(|(name, text)| (name.into(), text.into()));
    let options = Options { language: Language::Promela, files: files.into_iter().collect(), ..Options::default() };
    let report = check("#include \"one.h\"\n#include \"two.h\"\ninit { a = b }", options);
    let edit = &report.diagnostics[0].fix.as_ref().unwrap().edits[0];
    assert_eq!(edit.location.file.as_deref(), Some("one.h"));
    assert_eq!((edit.location.start, edit.location.end, edit.text.as_str()), (8, 15, "bool"));
}

#[test]
fn a_huge_model_is_not_translated_again() {
    let model = |padding: usize| format!("var x: bool; startstate x := true end;{}", " ".repeat(padding));
    assert!(diagnostics(Language::Murphi, &model(200_000))[0].fix.is_some());
    assert!(diagnostics(Language::Murphi, &model(1 << 20))[0].fix.is_none());
}

#[test]
fn a_fix_of_damaged_text_always_changes_its_first_error() {
    let tables = [
        (Language::Murphi, include_str!("fixes/murphi.txt"), "var x: 0..3; a: boolean; startstate x := 0; "),
        (Language::Promela, include_str!("fixes/promela.txt"), "byte x; bool a; init { "),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut fixed = 0;
    for (language, cases, start) in tables {
        let words: Vec<_> = cases.split_whitespace().filter(|word| word.is_ascii()).collect();
        for _ in 0..300 {
            let from = random.usize(..words.len() - 12);
            let mut piece = words[from..from + random.usize(1..12)].to_vec();
            piece.insert(random.usize(..piece.len()), words[random.usize(..words.len())]);
            let text =
                format!("{start}{};\n{}", piece.join(" "), if language == Language::Murphi { "end" } else { "}" });
            let problems = diagnostics(language, &text);
            let Some((problem, fix)) = problems.iter().find_map(|it| Some((it, it.fix.as_ref()?))) else { continue };
            let after = diagnostics(language, &apply(&text, fix));
            assert!(after.first().is_none_or(|it| it.excerpt != problem.excerpt || it.message != problem.message));
            fixed += 1;
        }
    }
    assert!(fixed > 10, "{fixed}");
}
