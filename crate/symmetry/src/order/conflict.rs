//! Searches a log for iterations that do not commute, and for slots that are used after they may have been refilled.

use rustc_hash::FxHashMap;
use unweave_model::TypeId;

use super::idiom::Combiner;
use super::log::{Access, Action, Base, Exit, Log, Loop, Path, Segment, Value};
use super::{Findings, Reason, ShortCircuit};

/// The most pairs of accesses that one search may compare.
const PAIRS: u64 = 50_000_000;

/// Adds what one rule or query reveals.
pub fn judge(log: &Log, scalarsets: &[TypeId], findings: &mut Findings) {
    for (scalarsets, span, reason) in &log.objections {
        findings.object(scalarsets, *span, reason);
    }
    if log.objections.iter().any(|(_, _, reason)| *reason == Reason::TooLarge) {
        return;
    }
    let mut index = None;
    for each in log.loops.iter().filter(|each| !each.scalarsets.is_empty()) {
        match short_circuits(log, index.get_or_insert_with(|| Index::new(log)), each) {
            Ok(short_circuits) => findings.short_circuits.extend(short_circuits),
            Err(reason) => findings.object(&each.scalarsets, each.span, &reason),
        }
    }
    if let Some(access) = stale_choice(log) {
        findings.object(scalarsets, access.span, &Reason::Slot);
    }
}

/// The positions of a log's accesses, by the storage that they may touch.
struct Index(FxHashMap<Base, Vec<usize>>);

impl Index {
    fn new(log: &Log) -> Self {
        let mut positions = FxHashMap::<_, Vec<_>>::default();
        for (position, access) in log.accesses.iter().enumerate() {
            // What a recursion touches may be anything, and then all accesses have to be compared.
            if access.path.base == Base::Anywhere {
                return Self([(Base::Anywhere, (0..log.accesses.len()).collect())].into_iter().collect());
            }
            positions.entry(access.path.base).or_default().push(position);
        }
        Self(positions)
    }

    /// The accesses that may meet the path of one of them, in ascending order.
    fn near(&self, path: &Path) -> &[usize] {
        self.0.get(&Base::Anywhere).unwrap_or_else(|| &self.0[&path.base])
    }
}

/// What must be evaluated in full for the loop's order not to matter, or why it matters anyway.
fn short_circuits(log: &Log, index: &Index, each: &Loop) -> Result<Vec<ShortCircuit>, Reason> {
    let short_circuit =
        |site, risks: &[_]| ShortCircuit { site, scalarsets: each.scalarsets.clone(), risks: risks.to_vec() };
    let mut short_circuits = Vec::new();
    match each.exit {
        Exit::Never => {}
        Exit::ReturnsAnything => return Err(Reason::EarlyExit),
        Exit::Decided | Exit::Returns(_) => {
            short_circuits.push(short_circuit(each.site, &log.risks[each.risks.clone()]))
        }
    }
    let accesses = &log.accesses[each.accesses.clone()];
    let is_lasting = |access: &&Access| match access.path.base {
        _ if access.action == Action::Read => false,
        Base::Local(frame, _) => frame < each.counter,
        _ => true,
    };
    let writes: Vec<&Access> = accesses.iter().filter(is_lasting).collect();
    if writes.iter().map(|write| index.near(&write.path).len() as u64).sum::<u64>() > PAIRS {
        return Err(Reason::TooLarge);
    }
    let around = |other: &&Loop| other.accesses.contains(&each.accesses.start);
    let enclosing: Vec<&Loop> = if writes.is_empty() { Vec::new() } else { log.loops.iter().filter(around).collect() };
    for write in writes.into_iter().filter(|write| !is_scratch(log, index.near(&write.path), each, &enclosing, write)) {
        let is_own_local = matches!(write.path.base, Base::Local(frame, _) if frame == each.frame);
        if each.exit == Exit::Decided || each.exit != Exit::Never && !is_own_local {
            return Err(Reason::EarlyExit);
        }
        let near = index.near(&write.path).iter().filter(|position| each.accesses.contains(position));
        let mut rivals =
            near.map(|&position| &log.accesses[position]).filter(|other| may_collide(each, write, other)).peekable();
        if let (Some(_), Action::Combine(Combiner::Or | Combiner::And, index)) = (rivals.peek(), write.action) {
            let (site, risks) = &log.accumulations[index];
            short_circuits.push(short_circuit(*site, &log.risks[risks.clone()]));
        }
        if let Some(rival) =
            rivals.find(|other| !commute(each, write.action, other.action) && !is_spared(log, write, other))
        {
            let name = write.name.to_string();
            let overwrite = write.action.overwrites() && rival.action.overwrites();
            return Err(if overwrite { Reason::LastWins(name) } else { Reason::CarriedOver(name) });
        }
    }
    Ok(short_circuits)
}

/// Whether two accesses may touch the same storage in different iterations.
fn may_collide(each: &Loop, first: &Access, second: &Access) -> bool {
    let counter = Value::Variable(each.counter);
    let avoids = |access: &Access, other: Value| is_steady(each, other) && access.apart.contains(&(counter, other));
    first.path.meets(&second.path, |left, right| match (left == counter, right == counter) {
        (true, true) => true,
        (true, false) => avoids(first, right),
        (false, true) => avoids(second, left),
        (false, false) => false,
    })
}

/// Whether a value is the same in every iteration.
fn is_steady(each: &Loop, value: Value) -> bool {
    match value {
        Value::Constant(_) | Value::Undefined => true,
        Value::Variable(serial) => serial < each.counter,
        Value::Computed(_) => false,
    }
}

fn commute(each: &Loop, first: Action, second: Action) -> bool {
    match (first, second) {
        (Action::Assign(left), Action::Assign(right)) => left == right && is_steady(each, left),
        (Action::Combine(left, _), Action::Combine(right, _)) => left == right,
        (Action::Undefine | Action::Clear | Action::Insert | Action::Remove, _) => first == second,
        _ => false,
    }
}

/// Whether one access is an insertion, and the other stays inside an element that the rule chose, whose slot is taken.
fn is_spared(log: &Log, first: &Access, second: &Access) -> bool {
    [(first, second), (second, first)].into_iter().any(|(insertion, other)| {
        let depth = insertion.path.segments.len();
        insertion.action == Action::Insert
            && insertion.path.base == other.path.base
            && matches!(other.path.segments.get(depth), Some(Segment::Slot(slot)) if log.choices.contains(slot))
            && (other.action != Action::Remove || other.path.segments.len() > depth + 1)
    })
}

/// Whether what this write leaves in a local is only ever read in the same iteration.
fn is_scratch(log: &Log, near: &[usize], each: &Loop, enclosing: &[&Loop], write: &Access) -> bool {
    let is_shielded = |(rank, &position): (usize, &usize)| {
        let read = &log.accesses[position];
        let shields = |&&earlier: &&usize| {
            let other = &log.accesses[earlier];
            other.action.overwrites()
                && other.dominates > position
                && (other.path.covers(&write.path) || other.path.covers(&read.path))
        };
        let shield = near[..rank].iter().rfind(shields);
        // Between the shield and the read, the loop must not be able to finish an iteration.
        let start = shield.map_or(0, |shield| shield + 1);
        let repeats_both = |around: &&Loop| around.accesses.start >= start && around.accesses.contains(&position);
        !(start..=position).contains(&each.accesses.start) && !enclosing.iter().any(repeats_both)
    };
    let looks = |other: &Access| !other.action.overwrites() && other.path.may_meet(&write.path);
    let mut looking = near.iter().enumerate().filter(|&(_, &position)| looks(&log.accesses[position]));
    matches!(write.path.base, Base::Local(..)) && looking.all(is_shielded)
}

/// A use of a chosen slot after its multiset was replaced, or was added to after a removal. Which element the slot then
/// holds depends on the order of the slots.
fn stale_choice<'a>(log: &'a Log) -> Option<&'a Access<'a>> {
    if log.choices.is_empty() {
        return None;
    }
    let with = |test: fn(Action) -> bool| log.accesses.iter().enumerate().filter(move |(_, each)| test(each.action));
    let is_refill = |&(position, write): &(usize, &Access)| {
        let frees = |(earlier, other): (usize, &Access)| {
            let is_inside = other.action != Action::Remove && other.path.segments.len() > write.path.segments.len();
            !is_inside && other.path.may_meet(&write.path) && log.may_precede(earlier, position)
        };
        write.action != Action::Insert
            || with(|action| matches!(action, Action::Remove | Action::Undefine | Action::Clear)).any(frees)
    };
    let refills: Vec<_> =
        with(|action| matches!(action, Action::Insert | Action::Copy(_) | Action::Unknown)).filter(is_refill).collect();
    let is_stale = |&(position, access): &(usize, &Access)| {
        let is_choice = |segment: &Segment| matches!(segment, Segment::Slot(value) if log.choices.contains(value));
        access.path.segments.iter().rposition(is_choice).is_some_and(|depth| {
            refills.iter().any(|&(earlier, refill)| {
                refill.path.segments.len() <= depth
                    && refill.path.may_meet(&access.path)
                    && log.may_precede(earlier, position)
            })
        })
    };
    log.accesses.iter().enumerate().find(is_stale).map(|(_, access)| access)
}
