//! Random Murphi models whose states take from a few words to a few hundred, of which a rule changes little.
//!
//! Their multisets have sizes and elements on both sides of each limit at which generated code changes its method.
//! Rules reach them through aliases, `var` parameters, long switches and calls that are inlined or not. Each firing uses
//! up fuel, so the states are few.

use fastrand::Rng;

const PROCEDURES: &str = "
function size(box: Box): 0..SLOTS; begin return multisetcount(i: box, true) end;
procedure send(var box: Box; kind: Small; source: Node); var m: Message;
begin
  m.kind := kind; m.source := source; m.load := (kind = 1 ? LOAD : kind / 2);
  if size(box) < ROOM then multisetadd(m, box) end
end;
procedure repeat(var box: Box; times: Small; source: Node);
begin if times > 0 then send(box, times, source); repeat(box, times - 1, source) end end;
procedure flip(var flag: boolean); begin flag := isundefined(flag) | !flag end;
procedure wrap(kind: Small); var parcel: Parcel;
begin
  multisetadd(kind, parcel.inner); multisetadd(at, parcel.inner); parcel.source := owner;
  if multisetcount(i: parcels, true) < 2 then multisetadd(parcel, parcels) end
end;
procedure mark(row: Small; node: Node); var old: record row: Small; node: Node; end;
begin
  old.row := at; old.node := owner; flip(middle[row][1]); links[owner][owner].first := node;
  at := old.row; owner := old.node
end;
procedure relay(row: Small; node: Node; var echo: Small); var kept: array [Small] of Small;
begin
  kept[row] := echo; mark(row, node); send(spare, kept[row], owner); mark(2 - row, UNDEFINED);
  echo := (kept[row] + row) % 3
end;
";

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let slots = pick(rng, &[1, 2, 3, 6, 7, 8, 13, 16, 17, 30]);
    // A slot has five bits more.
    let load = (1_u64 << pick(rng, &[2, 3, 11, 16, 27, 28, 45])) - 2;
    let filler = match load >> 44 {
        0 => String::new(),
        _ => format!("filler: 0..{};", (1_u64 << pick(rng, &[12, 13, 14, 15, 40])) - 2),
    };
    let room = slots + u32::from(rng.u32(..3) == 0);
    let longest = pick(rng, &[5, 60, 300, 1200, 4000]);
    let [front, middle, back] = [(); 3].map(|()| rng.u32(1..=longest));
    let filled = [(); 2].map(|()| rng.u32(..=slots));
    let mut text = format!(
        "const SLOTS: {slots}; ROOM: {room}; LOAD: {load}; MIDDLE: {middle}; BACK: {back};
type Node: scalarset({nodes}); Small: 0..2;
  Message: record kind: Small; {filler} source: Node; load: 0..LOAD; end; Box: multiset [SLOTS] of Message;
  Parcel: record inner: multiset [2] of Small; source: Node; end;
var front: array [1..{front}] of boolean; net: array [Node] of Box; fuel: 0..3; at: Small; owner: Node;
  middle: array [Small] of array [1..MIDDLE] of boolean; spare: Box; parcels: multiset [2] of Parcel;
  links: array [Node] of array [Node] of record first, second: Node; end; back: array [1..BACK] of boolean;
{PROCEDURES}
procedure insist(kind: Small); begin if kind > 0 then insist(kind - 1) else {insistence} end end;
ruleset n: Node do startstate
  fuel := 3; at := 0; owner := n;
  for i := 1 to {} do send(net[n], i % 3, n) end;
  for i := 1 to {} do send(spare, i % 2, n) end
end end;
",
        filled[0],
        filled[1],
        nodes = rng.u32(2..=3),
        insistence = pick(rng, &["assume at != 1", "flip(front[1])"]),
    );
    for _ in 0..rng.u32(2..5) {
        text += &rule(rng);
    }
    let properties = [
        "",
        "",
        "invariant size(spare) <= SLOTS;",
        "invariant fuel > 0 | at != 2 | size(spare) != 1;",
        "assume at != 2 | isundefined(back[BACK]);",
    ];
    text + pick(rng, &properties)
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn rule(rng: &mut Rng) -> String {
    let place = pick(rng, &["net[n]", "net[owner]", "spare"]);
    let guard = condition(rng);
    let body: String = (0..rng.u32(1..4)).map(|_| statement(rng) + "; ").collect();
    let rule = match rng.u32(..5) {
        0 => format!(
            "choose i: box do rule fuel > 2 & box[i].kind != at ==>
               fuel := fuel - 1; links[n][owner].first := box[i].source; multisetremove(i, box); {body} end end"
        ),
        // It changes nothing, except perhaps the order of slots.
        1 => "rule var copy: Box; begin
                copy := box; send(box, 2, n); multisetremovepred(i: box, box[i].kind = at); box := copy end"
            .into(),
        _ => format!("rule fuel > 0 & {guard} ==> fuel := fuel - 1; {body} end"),
    };
    format!("ruleset n: Node do alias box: {place} do\n  {rule}\nend end;\n")
}

fn condition(rng: &mut Rng) -> &'static str {
    let conditions = [
        "true",
        "n != owner",
        "size(box) < SLOTS",
        "multisetcount(j: net[owner], true) % 2 = at % 2",
        "multisetcount(j: box, box[j].kind = at) > 0",
        "exists other: Node do multisetcount(j: net[other], true) = 0 end",
        "isundefined(middle[at][MIDDLE])",
    ];
    pick(rng, &conditions)
}

fn statement(rng: &mut Rng) -> String {
    let statements = [
        "send(box, at, n)",
        "send(net[n], 1, owner)",
        "repeat(box, 2, n)",
        "multisetremovepred(j: box, box[j].kind = at)",
        "spare := net[n]",
        "undefine net[owner]",
        "wrap(2 - at)",
        "insist(at)",
        "at := (at + 1) % 3",
        "at := size(box) % 3",
        "links[owner][n].second := owner; owner := n",
        "flip(front[1])",
        "flip(middle[at][MIDDLE])",
        "middle[2 - at] := middle[at]",
        "flip(back[BACK])",
        "relay(2 - at, n, at)",
    ];
    match rng.u32(..6) {
        1 => switch(rng, &statements),
        0 => format!("if {} then {} else {} end", condition(rng), pick(rng, &statements), pick(rng, &statements)),
        _ => pick(rng, &statements).into(),
    }
}

/// Its labels may repeat, leave gaps, or lie outside the subject's range.
fn switch(rng: &mut Rng, statements: &[&str]) -> String {
    let subject = pick(rng, &["at * 3 + fuel", "size(box) - at", "fuel"]);
    let mut text = format!("switch {subject}");
    for _ in 0..rng.u32(4..9) {
        let labels: Vec<_> = (0..rng.u32(1..3)).map(|_| rng.i32(-2..10).to_string()).collect();
        text += &format!(" case {}: {};", labels.join(", "), pick(rng, statements));
    }
    if rng.bool() {
        text += &format!(" else {}", pick(rng, statements));
    }
    text + " end"
}
