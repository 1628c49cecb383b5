//! Prints random models for the tests that run under Node: `models KIND FIRST END`, each ended by a form feed.

use unweave_testkit::language::{self, Dialect};
use unweave_testkit::{coupled, promela, requests, symmetric};

fn main() {
    let [kind, first, end] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        panic!("usage: models KIND FIRST END");
    };
    for seed in first.parse().expect("a seed")..end.parse().expect("a seed") {
        let model = match kind.as_str() {
            "language" => language::model(seed, Dialect::Whole),
            "rumur" => language::model(seed, Dialect::Rumur),
            "promela" => promela::program(seed),
            "coupled" => coupled::model(seed),
            "requests" => requests::model(seed),
            "symmetric" => symmetric::model(seed),
            _ => panic!("there are no models of the kind {kind}"),
        };
        print!("{model}\x0c");
    }
}
