//! Generated code always validates. What it computes is tested where it can run: in tests/random.

use unweave_model::source::Request;
use unweave_testkit::language::{self, Dialect};

fn validate(source: &str) -> usize {
    let translation = unweave_murphi::translate(&Request { source, ..Request::default() });
    let mut model = translation.model.unwrap_or_else(|| panic!("{:?}\n{source}", translation.diagnostics));
    model.observed = (0..model.queries.len()).map(unweave_model::QueryId::new).collect();
    let modules = unweave_compile::modules(&model);
    for module in &modules {
        if let Err(error) = wasmparser::validate(module) {
            panic!("{error}\n{source}");
        }
    }
    modules[0].len()
}

#[test]
fn random_models_validate() {
    for seed in 0..300 {
        validate(&language::model(seed, Dialect::Whole));
    }
}

#[test]
fn wide_models_validate() {
    for seed in 0..40 {
        validate(&unweave_testkit::wide::model(seed));
    }
}

#[test]
fn large_rulesets_and_loops_stay_small() {
    let size = validate(
        "type Wide: 0..999; var cell: array [Wide] of array [0..99] of boolean;
         startstate begin clear cell end;
         ruleset a: Wide; b: Wide do rule begin for c: 0..99 do cell[a][c] := cell[b][c] end end end;
         invariant forall a: Wide do forall b: Wide do cell[a][0] = cell[b][0] end end;",
    );
    assert!(size < 200_000, "{size} bytes");
}

#[test]
fn calls_that_double_at_each_level_stay_small() {
    let mut source = String::from("var x: boolean; procedure p0(); begin x := !x end;");
    for level in 1..60 {
        source += &format!("procedure p{level}(); begin p{0}(); p{0}() end;", level - 1);
    }
    let size = validate(&(source + "startstate begin x := true end; rule begin p59() end;"));
    assert!(size < 1_000_000, "{size} bytes");
}

#[test]
fn a_switch_on_a_counter_that_has_no_value_validates() {
    for last in [1, 2, 5] {
        validate(&format!(
            "var step: -3..0; x: 0..5; startstate begin step := -1; x := 0 end;
             rule begin for i := 0 to {last} by step do
               switch i case 0: x := 1; case 1: x := 2; case 2: x := 3; case 3: x := 4; case 4: x := 5 end
             end end;"
        ));
    }
}
