//! A check on several workers, all run on one thread under a seeded, hostile schedule, must say what one worker says.

use std::collections::VecDeque;

use fastrand::Rng;
use unweave::{
    Assistant, Bytes, Check, Deadlock, Definition, Host, Language, Mailbox, Options, Reduce, Report, Search,
    StopReason, Store, Symmetry, Verdict, ViolationKind, Workers, check,
};
use unweave_testkit::{coupled, promela, requests, symmetric, temporal, wide};

/// A host that runs its workers and carries their buffers in any order that keeps each connection's own.
struct Network {
    source: String,
    options: Options,
    check: Check,
    assistants: Vec<Assistant>,
    mailboxes: Vec<Mailbox>,
    /// For each sender and receiver, what is on its way.
    channels: Vec<Vec<VecDeque<Vec<u64>>>>,
    /// How often each worker gets to run or to receive, of 16 chances.
    speeds: Vec<u8>,
    random: Rng,
}

impl Network {
    fn new(source: &str, options: Options, seed: u64) -> Self {
        let mailbox = Mailbox::default();
        let host = Host { mailbox: Some(mailbox.clone()), cores: 8, ..Host::default() };
        let mut random = Rng::with_seed(seed);
        Self {
            source: source.into(),
            check: Check::new(source, options.clone(), host),
            options,
            assistants: Vec::new(),
            mailboxes: vec![mailbox],
            channels: vec![vec![VecDeque::new(); 8]; 8],
            speeds: (0..8).map(|_| *random.choice(&[1, 4, 16, 16]).unwrap()).collect(),
            random,
        }
    }

    /// Lets one worker receive and work a little, and tells whether the check goes on.
    fn step(&mut self) -> bool {
        let workers = self.mailboxes[0].workers();
        for worker in self.mailboxes.len()..workers {
            self.mailboxes.push(Mailbox::new(worker, workers));
            let mailbox = self.mailboxes[worker].clone();
            self.assistants.push(Assistant::new(&self.source, self.options.clone(), Host::default(), mailbox));
        }
        let worker = self.random.usize(..workers);
        if self.random.u8(..16) >= self.speeds[worker] {
            return true;
        }
        let mailbox = &self.mailboxes[worker];
        let sender = self.random.usize(..workers);
        self.channels[sender][worker].pop_front().into_iter().for_each(|words| mailbox.deliver(sender, words));
        if mailbox.is_waiting() {
            return true;
        }
        let work = *self.random.choice(&[1, 64, 1000]).unwrap();
        match worker.checked_sub(1) {
            None if !self.check.advance(work) => return false,
            None => {}
            Some(index) => self.assistants[index].advance(work),
        }
        for (receiver, channel) in self.channels[worker].iter_mut().enumerate() {
            channel.extend(mailbox.collect(receiver, <[u64]>::to_vec));
        }
        true
    }

    fn bytes_on_their_way(&self) -> usize {
        self.channels.iter().flatten().flatten().map(|words| size_of_val(&words[..])).sum()
    }

    fn finish(mut self) -> Report {
        while self.step() {
            let is_stuck = self.mailboxes.iter().all(Mailbox::is_waiting) && self.bytes_on_their_way() == 0;
            assert!(!is_stuck, "all workers wait\n{:?}\n{}", self.options, self.source);
        }
        self.check.report().clone()
    }
}

fn on(workers: usize, options: &Options) -> Options {
    Options { workers: Workers::Exactly(workers), ..options.clone() }
}

fn plain() -> Options {
    Options { reduce: Reduce::None, ..Options::default() }
}

/// What must not depend on the number of workers.
fn essence(report: &Report) -> String {
    let Report { verdict, states, examined, transitions, depth, rules, unreached, properties, used, .. } = report;
    let verdicts: Vec<_> = properties.iter().map(|property| property.verdict).collect();
    match (&report.violation, &report.trace) {
        (Some(violation), Some(trace)) if trace.shortest && violation.kind != ViolationKind::Cover => {
            format!("{:?} after {} steps", violation.kind, trace.steps.len())
        }
        (Some(violation), _) if is_safety(violation.kind) => "violated".into(),
        _ => {
            let means = (used.reduce, &used.symmetry);
            format!(
                "{verdict:?} {states} {examined} {transitions} {depth} {means:?} {verdicts:?} {rules:?} {unreached:?}"
            )
        }
    }
}

fn is_safety(kind: ViolationKind) -> bool {
    matches!(kind, ViolationKind::Invariant | ViolationKind::Deadlock | ViolationKind::Error)
}

#[track_caller]
fn compare(source: &str, options: Options, seed: u64) -> Report {
    let alone = check(source, on(1, &options));
    let shared = Network::new(source, options.clone(), seed).finish();
    assert_ne!(alone.verdict, Verdict::Incomplete, "{options:?}\n{source}");
    assert_eq!(essence(&shared), essence(&alone), "seed {seed}, {options:?}\n{:?}\n{source}", shared.notes);
    shared
}

/// A few random models are far too large for a quick test.
fn is_small(source: &str, options: &Options) -> bool {
    let mut check = Check::new(source, on(1, options), Host::default());
    (0..40).any(|_| !check.advance(256))
}

fn random_options(random: &mut Rng) -> Options {
    Options {
        workers: Workers::Exactly(random.usize(2..=5)),
        reduce: *random.choice(Reduce::ALL).unwrap(),
        store: *random.choice(&[Store::Exact, Store::Exact, Store::Compact]).unwrap(),
        symmetry: *random.choice(&[Symmetry::Auto, Symmetry::Off]).unwrap(),
        deadlock: *random.choice(&[Deadlock::Off, Deadlock::Off, Deadlock::Stuttering]).unwrap(),
        search: Search::Bfs,
        ..Options::default()
    }
}

#[test]
fn random_models_get_the_same_report_from_any_number_of_workers() {
    let seeds = coupled::seeds(200);
    let mut shared = 0;
    for seed in seeds.clone() {
        let generate = [coupled::model, coupled::model, requests::model, symmetric::model, wide::model];
        let source = generate[seed as usize % generate.len()](seed);
        let options = random_options(&mut Rng::with_seed(seed));
        if is_small(&source, &options) {
            shared += usize::from(compare(&source, options, seed).used.workers > 1);
        }
    }
    assert!(shared > seeds.count() / 2, "only {shared} searches were shared");
}

#[test]
fn temporal_properties_run_side_by_side() {
    let mut side_by_side = 0;
    for seed in coupled::seeds(60) {
        let options =
            Options { store: Store::Exact, deadlock: Deadlock::Off, ..random_options(&mut Rng::with_seed(seed)) };
        let report = compare(&temporal::model(seed), options, seed);
        let decided = report.properties.iter().filter(|it| !is_safety(it.kind) && it.verdict != Verdict::Incomplete);
        side_by_side += usize::from(decided.count() > 1);
    }
    assert!(side_by_side > 10, "{side_by_side}");
}

#[test]
fn random_promela_gets_the_same_report_too() {
    for seed in coupled::seeds(40) {
        let options = Options { language: Language::Promela, ..random_options(&mut Rng::with_seed(seed)) };
        let source = promela::program(seed);
        if is_small(&source, &options) {
            compare(&source, options, seed);
        }
    }
}

/// Counters that each climb to 9 and start again. Their sum is the depth, and no reduction may hide it.
fn counters(count: u32, rest: &str) -> String {
    format!(
        "var c: array [1..{count}] of 0..9;
         function sum(): 0..99; var s: 0..99; begin s := 0; for i: 1..{count} do s := s + c[i] end; return s end;
         startstate clear c end;
         ruleset i: 1..{count} do rule \"step\" c[i] := (c[i] + 1) % 10 end end;
         {rest}"
    )
}

#[test]
fn auto_spreads_a_large_search_midway_and_leaves_a_small_one_alone() {
    let wide_with_a_late_bug = "var pad: array [1..8000] of boolean;
        invariant c[1] < 9 | c[2] < 9 | c[3] < 9 | c[4] < 9";
    for store in [Store::Exact, Store::Compact] {
        let options = Options { store, symmetry: Symmetry::Off, ..plain() };
        assert_eq!(compare(&counters(3, ""), options.clone(), 1).used.workers, 1);
        let report = compare(&counters(5, wide_with_a_late_bug), options, 2);
        assert_eq!(report.used.workers, 8);
        assert_eq!(report.trace.unwrap().firings(), 36);
    }
}

#[test]
fn auto_chooses_the_same_reduction_on_any_number_of_workers() {
    let german = include_str!("../../../../tests/models/small/german-without-data.m");
    let ring = include_str!("../../../../models/leader-election.pml");
    for (source, language, size) in [(german, Language::Murphi, 6), (ring, Language::Promela, 9)] {
        let constants = [("N".into(), Definition(size.to_string()))].into();
        let options = Options { language, constants, properties: vec!["none".into()], ..Options::default() };
        assert_ne!(compare(source, on(2, &options), 3).used.reduce, Reduce::None);
    }
}

#[test]
fn different_flaws_in_one_level_give_the_report_that_one_worker_gives() {
    let in_guard_or_body =
        "rule c[1] = 6 & sum() = 6 ==> error \"body\" end; rule c[4] = 6 & 1 / (sum() - 6) = 0 ==> end";
    let options = Options { symmetry: Symmetry::Off, ..plain() };
    for workers in 2..=5 {
        compare(&counters(4, in_guard_or_body), on(workers, &options), 4);
    }
    let stuck_or_false =
        counters(6, "invariant sum() <= 19").replace("rule \"step\"", "rule c[6] + c[5] + 1 < 19 | sum() != 19 ==>");
    compare(&stuck_or_false, on(3, &options), 4);
}

#[test]
fn auto_goes_on_alone_where_workers_only_hold_it_back() {
    let source = "var c: array [1..5] of 0..9; pad: array [1..8000] of boolean; tail: 0..3000;
        startstate clear c; tail := 0 end;
        ruleset i: 1..5 do rule c[i] < 9 ==> c[i] := c[i] + 1 end end;
        rule forall i: 1..5 do c[i] = 9 end ==> tail := tail % 3000 + 1 end;";
    let mut network = Network::new(source, Options { symmetry: Symmetry::Off, ..plain() }, 10);
    let mut workers = vec![];
    while network.step() {
        workers.push(network.check.progress().workers);
    }
    workers.dedup();
    assert_eq!((workers, network.check.report().states), (vec![1, 8, 1], 103_000));
}

#[test]
fn bits_that_stop_telling_states_apart_are_given_up() {
    // Short walks see only the first phase, whose counters all end at zero.
    let source = "var early: array [1..4] of 0..7; clock: 0..60; late: array [1..3] of 0..59;
        startstate clear early; clear clock; clear late end;
        ruleset i: 1..4 do rule clock = 0 ==> early[i] := (early[i] + 1) % 8 end end;
        rule clock < 60 & forall i: 1..4 do early[i] = 0 end ==> clock := clock + 1 end;
        ruleset i: 1..3 do rule clock = 60 ==> late[i] := (late[i] + 1) % 60 end end;";
    let options = Options { symmetry: Symmetry::Off, ..on(2, &plain()) };
    let mut network = Network::new(source, options, 9);
    let mut depth = 0;
    let mut restarts = 0;
    while network.step() {
        let now = network.check.progress().depth;
        restarts += u32::from(now < std::mem::replace(&mut depth, now));
    }
    assert_eq!((restarts, network.check.report().states), (1, 4096 + 59 + 60 * 60 * 60));
}

#[test]
fn a_silent_worker_stalls_the_others_and_their_queues_stay_within_the_budget() {
    let options = Options { memory: Some(Bytes(12 << 20)), symmetry: Symmetry::Off, ..on(3, &plain()) };
    let mut network = Network::new(&counters(7, ""), options, 5);
    while network.check.progress().states < 150_000 {
        assert!(network.step());
    }
    network.speeds = vec![16, 0, 16];
    for _ in 0..20_000 {
        assert!(network.step());
    }
    assert!(network.mailboxes[0].is_waiting() && network.mailboxes[2].is_waiting());
    assert!(network.bytes_on_their_way() < 400_000, "{}", network.bytes_on_their_way());
    network.check.stop(StopReason::User);
    assert_eq!(network.check.report().verdict, Verdict::Incomplete);
}

#[test]
fn the_budget_is_for_all_workers_together() {
    let options = Options { memory: Some(Bytes(4 << 20)), symmetry: Symmetry::Off, ..on(2, &plain()) };
    let report = Network::new(&counters(8, ""), options, 6).finish();
    assert_eq!(report.stopped, Some(StopReason::Memory));
    assert!((3 << 20..=4 << 20).contains(&report.memory.peak), "{}", report.memory.peak);

    let large = Options { memory: Some("12G".parse().unwrap()), ..plain() };
    assert!(check(&counters(1, ""), on(3, &large)).diagnostics[0].message.contains("needs 4 workers"));
    assert_eq!(Network::new(&counters(2, ""), on(4, &large), 7).finish().verdict, Verdict::Verified);
}

#[test]
fn a_search_that_stays_on_one_worker_says_why() {
    for (options, why) in [
        (Options { search: Search::Dfs, ..plain() }, "one stack"),
        (Options { store: Store::Bitstate, memory: Some(Bytes(8 << 20)), ..plain() }, "bitstate"),
        (Options { memory: Some(Bytes(1 << 20)), ..plain() }, "too small"),
    ] {
        let report = Network::new(&counters(3, ""), on(2, &options), 8).finish();
        assert_eq!(report.used.workers, 1);
        assert!(
            report.notes.iter().any(|note| note.contains("one worker") && note.contains(why)),
            "{:?}",
            report.notes
        );
    }
}
