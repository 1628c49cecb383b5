//! Search orders, stores and budgets.

use unweave::{Bytes, Check, Host, Options, Reduce, Report, Search, StopReason, Store, Symmetry, Verdict, check};

/// Counters that each climb to 9 and start again. `PAD` bits that never change make the state as wide as wanted.
fn counters(count: u32, pad: u32, invariant: &str) -> String {
    format!(
        "var c: array [1..{count}] of 0..9; pad: array [0..{pad}] of boolean;
         startstate begin clear c; clear pad end;
         ruleset i: 1..{count} do rule \"step\" begin c[i] := (c[i] + 1) % 10 end end;
         invariant \"goal\" {invariant};"
    )
}

fn plain(store: Store, search: Search, memory: u64) -> Options {
    let memory = Some(Bytes(memory));
    Options { reduce: Reduce::None, symmetry: Symmetry::Off, store, search, memory, ..Options::default() }
}

fn every_way() -> impl Iterator<Item = Options> {
    let ways =
        Store::ALL.iter().flat_map(|&store| [Search::Bfs, Search::Dfs].map(|search| plain(store, search, 8 << 20)));
    ways.filter(|options| (options.store, options.search) != (Store::Cache, Search::Bfs))
}

/// The values at the end of the trace.
fn last_values(report: &Report) -> Vec<(String, String)> {
    let trace = report.trace.as_ref().unwrap();
    let mut values = trace.start.clone();
    for change in trace.steps.iter().flat_map(|step| &step.changes) {
        let (_, value) = values.iter_mut().find(|(path, _)| *path == change.path).unwrap();
        assert_eq!(change.before.as_ref(), Some(&*value));
        *value = change.after.clone().unwrap();
    }
    values
}

#[test]
fn every_store_and_order_visits_every_state() {
    for (options, pad) in every_way().flat_map(|options| [0, 40, 300].map(|pad| (options.clone(), pad))) {
        let report = check(&counters(3, pad, "true"), options.clone());
        let is_lossy = matches!(options.store, Store::Compact | Store::Bitstate);
        assert_eq!(report.verdict, if is_lossy { Verdict::Probable } else { Verdict::Verified }, "{options:?}");
        assert_eq!((report.states, report.transitions, report.rules[0].firings), (1000, 3000, 3000), "{options:?}");
    }
}

#[test]
fn every_store_and_order_gives_a_trace() {
    for (options, pad) in every_way().flat_map(|options| [0, 300].map(|pad| (options.clone(), pad))) {
        let report = check(&counters(3, pad, "!(c[1] = 7 & c[2] = 2 & c[3] = 5)"), options.clone());
        let values: Vec<_> = last_values(&report).into_iter().take(3).map(|(_, value)| value).collect();
        assert_eq!(values, ["7", "2", "5"], "{options:?}");
        let trace = report.trace.unwrap();
        assert!(options.search == Search::Dfs || trace.steps.len() == 14, "{options:?}");
        assert_eq!(trace.shortest, (options.store, options.search) == (Store::Exact, Search::Bfs));
    }
}

#[test]
fn a_spent_budget_ends_the_search_with_its_counts() {
    for options in every_way().flat_map(|it| [1, 5000, 100_000].map(|memory| plain(it.store, it.search, memory))) {
        let report = check(&counters(7, 0, "true"), options.clone());
        assert_eq!((report.verdict, report.stopped), (Verdict::Incomplete, Some(StopReason::Memory)), "{options:?}");
        assert!(report.memory.peak <= report.memory.budget);
        assert!(report.memory.budget < 100_000 || report.states > 100, "{options:?}");
        assert!(report.notes.iter().any(|note| note.starts_with("To get further")));
    }
}

#[test]
fn a_cache_finishes_where_the_exact_store_cannot() {
    let source = "var c: array [1..4] of 0..15; startstate begin clear c end;
                  ruleset i: 1..4 do rule c[i] < 15 ==> begin c[i] := c[i] + 1 end end;";
    let run =
        |store| check(source, Options { deadlock: unweave::Deadlock::Off, ..plain(store, Search::Auto, 160_000) });
    assert_eq!(run(Store::Exact).stopped, Some(StopReason::Memory));
    let report = run(Store::Cache);
    assert_eq!(report.verdict, Verdict::Verified);
    assert!(report.states < 65_536 && report.examined >= 65_536 && report.memory.evictions > Some(0));
}

#[test]
fn a_cache_refuses_breadth_first_search() {
    assert_eq!(check(&counters(1, 0, "true"), plain(Store::Cache, Search::Bfs, 1 << 20)).verdict, Verdict::Rejected);
}

#[test]
fn the_size_of_the_steps_changes_nothing() {
    for options in every_way() {
        let source = counters(3, 0, "c[1] + c[2] + c[3] < 20");
        let mut stepwise = Check::new(&source, options.clone(), Host::default());
        while stepwise.advance(1) {}
        assert_eq!(format!("{:?}", stepwise.report()), format!("{:?}", check(&source, options)));
    }
}

#[test]
fn the_false_part_of_an_invariant_is_named() {
    let invariant = "forall i: 1..3 do c[i] >= 0 & (i = 2 -> c[i] < 3) end";
    let report = check(&counters(3, 0, invariant), plain(Store::Exact, Search::Bfs, 1 << 20));
    let conjunct = report.violation.unwrap().conjunct.unwrap();
    assert!(conjunct.text.contains("i = 2 -> c[i] < 3") && !conjunct.text.contains(">= 0"), "{}", conjunct.text);
    assert_eq!((&*conjunct.bindings[0].name, &*conjunct.bindings[0].value), ("i", "2"));
}
