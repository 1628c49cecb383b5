//! What partial order reductions save on multiset networks, and the overflows that they must not hide.

use unweave::{Options, Reduce, Report, Symmetry, Verdict, check};

/// Each client asks once, and the server answers.
fn clients(count: u32, capacity: u32, serve: &str) -> String {
    format!(
        "type Client: scalarset({count}); Kind: enum {{ Request, Reply }}; Message: record kind: Kind; client: Client end;
         var net: multiset [{capacity}] of Message; at: array [Client] of enum {{ Idle, Waiting, Served }};
         procedure send(kind: Kind; c: Client); var m: Message; begin m.kind := kind; m.client := c; multisetadd(m, net) end;
         startstate for c: Client do at[c] := Idle end end;
         ruleset c: Client do rule at[c] = Idle ==> send(Request, c); at[c] := Waiting end end;
         rule forall c: Client do at[c] = Served end ==> clear at end;
         choose i: net do alias m: net[i] do
           rule m.kind = Request ==> var c: Client; begin c := m.client; {serve} end;
           rule m.kind = Reply ==> assert at[m.client] = Waiting; at[m.client] := Served; multisetremove(i, net) end;
         end end;"
    )
}

const REMOVE_FIRST: &str = "multisetremove(i, net); send(Reply, c)";
const SEND_FIRST: &str = "send(Reply, c); multisetremove(i, net)";

fn run(source: &str, reduce: Reduce) -> Report {
    check(source, Options { reduce, symmetry: Symmetry::Off, ..Options::default() })
}

#[test]
fn clients_of_one_network_take_turns() {
    for source in [clients(6, 6, REMOVE_FIRST), clients(6, 7, SEND_FIRST)] {
        let counts = [Reduce::None, Reduce::Stubborn].map(|reduce| run(&source, reduce));
        assert_eq!(counts.map(|it| (it.verdict, it.states)), [(Verdict::Verified, 4096), (Verdict::Verified, 19)]);
    }
}

#[test]
fn an_overflow_that_needs_every_client_is_found() {
    for source in [clients(6, 5, REMOVE_FIRST), clients(6, 6, SEND_FIRST)] {
        for reduce in [Reduce::Ample, Reduce::Stubborn, Reduce::Twophase, Reduce::TwophaseSelective] {
            let report = run(&source, reduce);
            assert!(report.violation.is_some_and(|violation| violation.message.contains("full")), "{reduce}\n{source}");
        }
    }
}

#[test]
fn a_directory_protocol_is_reduced_with_symmetry() {
    let source = include_str!("../../../../models/msi.m").replace("N: 2;", "N: 3;");
    let [plain, reduced] =
        [Reduce::None, Reduce::Stubborn].map(|reduce| check(&source, Options { reduce, ..Options::default() }));
    assert_eq!([plain.verdict, reduced.verdict], [Verdict::Verified; 2]);
    assert!(reduced.states < plain.states / 2, "{} of {}", reduced.states, plain.states);
}
