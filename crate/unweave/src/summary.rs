//! Puts a report's result into one sentence, and adds advice.

use unweave_model::wording::{counted, listed};
use unweave_search::Budget;

use crate::trace::Trace;
use crate::{Bytes, Deadlock, Options, Reduce, Report, Search, StopReason, Store, Verdict, ViolationKind};

pub(crate) fn of_rejection(report: &Report) -> String {
    format!("Rejected: nothing was checked, because of {}.", counted(report.diagnostics.len() as u64, "problem"))
}

/// Adds the replaced constants to a report and to its summary, since the verdict is not about the text as written.
pub(crate) fn name_constants(report: &mut Report, options: &Options) {
    report.constants = options.constants.iter().map(|(name, text)| (name.clone(), text.0.trim().into())).collect();
    let definitions: Vec<_> = report.constants.iter().map(|(name, text)| format!("{name} = {text}")).collect();
    if !definitions.is_empty() {
        let plural = if definitions.len() == 1 { "" } else { "s" };
        report.summary += &format!(" Replaced constant{plural}: {}.", definitions.join(", "));
    }
}

/// Writes the summary and the advice of a check that has ended.
pub(crate) fn complete(report: &mut Report, options: &Options) {
    // Selective caching can be stopped before it has stored the first of the states that it examined.
    let states = if report.states == 0 { report.examined } else { report.states };
    let extent = format!("{}{}", counted(states, "state"), reductions(report));
    let unchecked = if options.deadlock == Deadlock::Off { "; deadlock was not checked" } else { "" };
    let findings = findings(report, options);
    report.summary = match (report.verdict, &report.violation) {
        (Verdict::Verified, _) => format!("Verified: {findings} in any reachable state ({extent}){unchecked}."),
        (Verdict::Probable, _) => {
            format!("Probably correct: {findings} in the states visited ({extent}), but {}{unchecked}.", doubt(report))
        }
        (_, Some(violation)) => match report.trace.as_ref().map_or(0, steps_to_violation) {
            0 => format!("Violated: {} ({extent}).", violation.message),
            steps => format!("Violated: {}, after {} ({extent}).", violation.message, counted(steps, "step")),
        },
        (_, None) => {
            let why = match report.stopped {
                Some(StopReason::Memory) => format!("the memory budget of {} ran out", Bytes(report.memory.budget)),
                Some(StopReason::Time) => "the time limit ran out".into(),
                Some(StopReason::Failure) => "the check could not go on".into(),
                Some(StopReason::User | StopReason::Unproved) | None => "the check was stopped".into(),
            };
            format!("Incomplete: {why} with no violation found so far ({extent}), which proves nothing about the rest.")
        }
    };
    name_constants(report, options);
    let is_safety = |kind| matches!(kind, ViolationKind::Invariant | ViolationKind::Deadlock | ViolationKind::Error);
    if report.violation.as_ref().is_some_and(|violation| is_safety(violation.kind))
        && report.trace.as_ref().is_some_and(|trace| !trace.shortest)
    {
        report
            .notes
            .push("A shorter trace may exist: --reduce none --search bfs --store exact finds the shortest.".into());
    }
    if report.stopped == Some(StopReason::Memory) {
        report.notes.push(memory_advice(report, options));
    }
    if let (Some(evictions @ 1..), Some(repeated)) = (report.memory.evictions, report.memory.repeated) {
        let evictions = counted(evictions, "state");
        let repeated = counted(repeated, "visit");
        report.notes.push(format!("The cache forgot {evictions}, which cost about {repeated} more."));
    }
}

/// None for a lasso, whose message already says how it goes on.
fn steps_to_violation(trace: &Trace) -> u64 {
    if trace.loop_start.is_some() { 0 } else { trace.firings() }
}

fn findings(report: &Report, options: &Options) -> String {
    let mut absent = Vec::new();
    match report.properties.len() as u64 {
        0 => {}
        1 => absent.push(format!("no violation of \"{}\"", report.properties[0].name)),
        count => absent.push(format!("no violation of the {}", counted(count, "property"))),
    }
    if options.deadlock != Deadlock::Off {
        absent.push("no deadlock".into());
    }
    absent.push("no run-time error".into());
    listed(&absent)
}

fn reductions(report: &Report) -> String {
    let mut used = Vec::new();
    if !report.used.symmetry.is_empty() {
        used.push(format!("symmetry in {}", report.used.symmetry.join(", ")));
    }
    used.extend(match report.used.reduce {
        Reduce::Auto | Reduce::None | Reduce::DeadVariables => None,
        Reduce::Static => Some("static ample sets".into()),
        Reduce::Ample => Some("ample sets".into()),
        Reduce::Stubborn => Some("stubborn sets".into()),
        Reduce::Twophase => Some("Twophase".into()),
        Reduce::TwophaseSelective => Some("Twophase with selective caching".into()),
        Reduce::Reversible => Some("reversible rules".into()),
    });
    used.extend((!report.used.dead_variables.is_empty()).then(|| "resets of dead variables".into()));
    if used.is_empty() { ", no reduction".into() } else { format!(", using {}", listed(&used)) }
}

fn doubt(report: &Report) -> String {
    match (report.memory.omission_probability, report.memory.coverage) {
        (Some(probability), _) => format!("a state was missed with a probability of {probability:.1e}"),
        (_, Some(coverage)) => {
            format!("states may have been missed (estimated coverage {}%)", (coverage * 1e6).floor() / 1e4)
        }
        _ => "states may have been missed".into(),
    }
}

fn memory_advice(report: &Report, options: &Options) -> String {
    let mut ways = Vec::new();
    if report.memory.budget < u64::from(report.used.workers) * Budget::MOST_FOR_ONE_WORKER {
        ways.push("a larger --memory");
    } else if report.used.search == Search::Bfs && options.store != Store::Bitstate {
        ways.push("a larger --memory on more --workers");
    }
    if options.reduce != Reduce::Auto {
        ways.push("--reduce auto");
    }
    if options.symmetry == crate::Symmetry::Off {
        ways.push("--symmetry auto");
    }
    ways.extend(match options.store {
        Store::Exact => &["--store compact or --store bitstate (which may miss states)", "--store cache (slower)"][..],
        Store::Compact | Store::Cache => &["--store bitstate (which may miss states)"],
        Store::Bitstate => &["the other --search order"],
    });
    format!("To get further, try {}, or smaller constants.", ways.join(", "))
}
