//! What users see of the front ends: diagnostics, outlines, watches, and text from other programs.

use std::rc::Rc;

use unweave::language::{Source, SymbolKind, decode};
use unweave::{Language, Options, Verdict, check};
use unweave_model::Interpreter;

/// Each diagnostic on a line of its own.
fn problems(language: Language, text: &str) -> Vec<String> {
    let diagnostics = Source::new(text, language).outline(&[]).diagnostics.into_iter();
    let line = |it: unweave::language::Diagnostic| {
        let place = it.location.map(|at| format!("{}:{} ", at.line, at.column)).unwrap_or_default();
        format!("{place}{}{}", it.message, it.help.map(|help| format!(" ({help})")).unwrap_or_default())
    };
    diagnostics.map(line).collect()
}

#[test]
fn several_errors_are_found_in_one_pass() {
    let text = "var count: 0..3; flag: bool;
startstate begin cuont := 0; flag := true end;
rule \"a\" count < 3 begin count = count + 1 end;
rule \"b\" begin if count then count := 0 endfor end;
rule \"c\" begin count := 1 count := 2 end;
invarient count >= 0;";
    assert_eq!(
        problems(Language::Murphi, text),
        [
            "1:24 `bool` is not declared (the type of `true` and `false` is `boolean`)",
            "2:18 `cuont` is not declared (did you mean `count`?)",
            "3:20 expected `==>` after the guard, found `begin`",
            "3:32 expected `:=`, found `=` (`:=` assigns; `=` compares)",
            "4:19 expected a value of type boolean, found 0..3 (a number is not a condition; compare it, as in `n != 0`)",
            "4:41 expected `end` or `endif` to close the `if`, found `endfor`",
            "5:26 expected `;` after this statement",
            "6:1 expected a declaration, a rule, a start state or a property, found `invarient` (did you mean `invariant`?)",
        ]
    );
}

#[test]
fn murphi_errors_say_why() {
    let prelude = "type Node: scalarset(2); var n: Node; x: 0..3; pair: record left: boolean end;
        function bump(): boolean; begin x := 1; return true end; startstate x := 0 end;\n";
    for (text, wanted) in [
        ("rule n < n ==> x := 0 end", "breaks the symmetry of the scalarset Node"),
        ("rule n := 0 end", "breaks the symmetry of the scalarset Node"),
        ("rule bump() ==> x := 0 end", "a guard changes a global variable (`x` on line 2 is written"),
        ("invariant bump()", "a property changes a global variable"),
        ("function f(): boolean; begin assume x = 0; return true end; invariant f()", "must not make assumptions"),
        ("rule pair.lfet := true end", "did you mean `left`?"),
        ("rule for i: 0..1 do i := 0 end end", "`i` cannot be changed"),
        ("procedure p(a: 0..3); begin a := 0 end", "declared with `var`"),
        ("rule x := later end; const later: 1", "declared on line 3, which must come first"),
        ("var r: real(4, 99);", "`real` is not supported"),
        ("rule \"toss\" 0.5 ==> x := 0 end", "probabilistic rules are not supported"),
        ("externfun f(): boolean \"f.h\";", "external functions"),
        ("rule \"open\nbegin end", "3:6 this string has no closing quote"),
        ("rule x := 1 – 1 end", "a word processor"),
        ("// comment", "comments start with `--`"),
        ("--@ priorty 3\nrule x := 0 end", "did you mean `priority`?"),
        ("--@ fair\ninvariant x = 0", "must stand right before a rule"),
        ("--@ ltl always next x = 0", "`next` is not supported"),
        ("--@ ctl AG eventually x = 0", "needs a path quantifier"),
    ] {
        let found = problems(Language::Murphi, &format!("{prelude}{text}"));
        assert!(found.len() == 1 && found[0].contains(wanted), "{text}: {found:?}");
    }
}

#[test]
fn promela_refuses_by_name_and_place() {
    for (text, wanted) in [
        ("init { c_code { x++; } }", "1:8 embedded C (`c_code`)"),
        ("active proctype p() priority 0 { skip }", "1:30 a priority must be from 1 to 255"),
        ("init { skip } trace { skip }", "1:23 expected a send or a receive"),
        ("chan c = [1] of { bit }; init { skip } never { c!1 }", "1:48 a never claim can change variables, but not"),
        ("bit b; init { skip } never { b = 1 } ltl { [] b }", "must be checked alone"),
        ("bit b; init { skip } ltl { [] X b }", "1:31 LTL's next operator"),
        ("#include \"other.pml\"", "1:10 the included file `other.pml` is missing"),
        ("#include <stdio.h>", "1:2 expected the name of a file in double quotes"),
        ("byte count; init { cuont++ }", "did you mean `count`?"),
        ("init { goto nowhere }", "1:13 there is no label `nowhere`"),
        ("proctype p(byte n) { skip } init { run p() }", "`p` takes 1 value(s), not 0"),
        ("active proctype p() { here: skip } ltl { <> p@hear }", "has no label `hear`"),
        ("proctype p() { skip }", "no process runs at the start"),
    ] {
        let found = problems(Language::Promela, text);
        assert!(found.len() == 1 && found[0].contains(wanted), "{text}: {found:?}");
    }
}

#[test]
fn places_stay_right_after_tabs_accents_and_emoji() {
    let text = "\u{feff}var x: boolean;\r\nstartstate x := true end;\rrule\t\"é😀\" x := y end";
    let diagnostic = Source::new(text, Language::Murphi).outline(&[]).diagnostics.remove(0);
    let location = diagnostic.location.unwrap();
    assert_eq!((location.line, location.column), (3, 16));
    let units: Vec<_> = text.encode_utf16().collect();
    assert_eq!(units[location.start as usize..location.end as usize], [u16::from(b'y')]);
    assert_eq!(diagnostic.excerpt.unwrap(), "3 | rule    \"é😀\" x := y end\n  |                    ^");
}

#[test]
fn encodings_line_ends_and_typography_change_nothing() {
    let murphi = "var x: 0..2; -- café\nstartstate x := 0 end;\nrule \"é\" x := (x + 1) % 3 end;\n";
    let promela =
        "#define TOP 3\nbyte x // café\ninit {\ndo :: d_step { x < TOP; x = (x + 1) % TOP }\nprintf(\"é\") od }\n";
    for (language, plain) in [(Language::Murphi, murphi), (Language::Promela, promela)] {
        let pasted = plain.replace(' ', "\u{a0}").replacen('"', "“", 1).replacen('"', "”", 1);
        let utf16 =
            |mark: &str, unit: fn(u16) -> [u8; 2]| [mark, plain].concat().encode_utf16().flat_map(unit).collect();
        let windows = |character| match character {
            '“' => 0x93,
            '”' => 0x94,
            other => other as u8,
        };
        let variants: [Vec<u8>; 11] = [
            format!("\u{feff}{plain}").into(),
            plain.replace('\n', "\r\n").into(),
            plain.replace('\n', "\r").into(),
            plain.replace('\n', "\x0c\n").into(),
            plain.trim_end().into(),
            pasted.clone().into(),
            pasted.chars().map(windows).collect(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            utf16("", u16::to_be_bytes),
        ];
        for bytes in variants {
            let text = decode(&bytes);
            let report = check(&text, Options { language, ..Options::default() });
            assert!(
                text.contains("café") && (report.verdict, report.states) == (Verdict::Verified, 3),
                "{text:?}: {report:?}"
            );
        }
    }
}

#[test]
fn an_outline_survives_errors() {
    let text = "const N: 2; SIZE: $size;\nvar pair: record left: 0..N end;\nrule begin\n  pair.left := ;\n  pair.left := N\nend";
    let outline = Source::new(text, Language::Murphi).outline(&[]);
    let constants = outline.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Constant);
    assert_eq!(constants.map(|symbol| symbol.value.as_deref().unwrap()).collect::<Vec<_>>(), ["2", "$size"]);
    for &(start, end, symbol) in &outline.uses {
        assert_eq!(text[start as usize..end as usize], outline.symbols[symbol as usize].name);
    }
    assert_eq!((outline.uses.len(), outline.folds.len(), outline.diagnostics.len()), (4, 1, 2));
}

#[test]
fn watches_are_queries_with_errors_of_their_own() {
    for (language, text) in
        [(Language::Murphi, "var x: 0..9; startstate x := 4 end"), (Language::Promela, "byte x = 4; init { x++ }")]
    {
        let translation = Source::new(text, language).translate(&[], &["x * 2".into(), "y".into(), "x +".into()]);
        let model = Rc::new(translation.model.unwrap());
        let [Ok(query), Err(unknown), Err(_)] = &translation.expressions[..] else {
            panic!("{:?}", translation.expressions)
        };
        let query = &model.queries[query.index()];
        let mut interpreter = Interpreter::new(model.clone());
        let start = interpreter.start_states().unwrap();
        assert_eq!(interpreter.evaluate(&query.frame, &[], &query.value, start.state(0)), Ok(Some(8)));
        assert!(unknown.contains("`y` is not declared"));
    }
}

#[test]
fn the_examples_of_the_manual_are_verified() {
    let murphi = (Language::Murphi, "```murphi\n", include_str!("../../../../docs/language.md"));
    for (language, fence, page) in
        [murphi, (Language::Promela, "```promela\n", include_str!("../../../../docs/promela.md"))]
    {
        let examples: Vec<_> = page.split(fence).skip(1).filter_map(|rest| rest.split("```").next()).collect();
        assert!(examples.len() >= 2);
        for example in examples {
            let report = check(example, Options { language, ..Options::default() });
            assert_eq!(report.verdict, Verdict::Verified, "{example}\n{report:?}");
        }
    }
}

#[test]
fn warnings_do_not_crowd_out_an_error() {
    let text = format!("{}var x: boolean; startstate x := true; assert ) end", "--@author\n".repeat(100));
    assert!(problems(Language::Murphi, &text).iter().any(|problem| problem.contains("expected an expression")));
}

#[test]
fn a_property_is_found_whichever_spaces_and_apostrophes_its_name_has() {
    let source = "var b: boolean; startstate b := true end; rule b := !b end; invariant “b’s\u{a0}truth” b";
    for name in ["b's truth", "b’s\u{a0}truth"] {
        let report = check(source, Options { properties: vec![name.into()], ..Options::default() });
        assert_eq!(report.violation.unwrap().property.unwrap(), "b’s truth");
    }
}
