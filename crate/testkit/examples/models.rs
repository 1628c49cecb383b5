//! Prints random models for the tests that run under Node: `models KIND SEED...`, each ended by a form feed.

use unweave_testkit::language::{self, Dialect};
use unweave_testkit::{coupled, local, networks, nodes, promela, requests, stale, symmetric, temporal, wide};

fn main() {
    let mut arguments = std::env::args().skip(1);
    let kind = arguments.next().expect("usage: models KIND SEED...");
    for seed in arguments.map(|seed| seed.parse().expect("a seed")) {
        let model = match kind.as_str() {
            "language" => language::model(seed, Dialect::Whole),
            "rumur" => language::model(seed, Dialect::Rumur),
            "promela" => promela::program(seed),
            "pipeline" => promela::pipeline::program(seed),
            "stalling" => requests::stalling::model(seed),
            "coupled" => coupled::model(seed),
            "local" => local::model(seed),
            "networks" => networks::model(seed),
            "nodes" => nodes::model(seed),
            "requests" => requests::model(seed),
            "stale" => stale::model(seed),
            "stale-temporal" => stale::with_temporal_properties(seed),
            "symmetric" => symmetric::model(seed),
            "lock" => symmetric::lock::declared(seed),
            "subrange" => symmetric::lock::undeclared_and_large(seed),
            "temporal" => temporal::model(seed),
            "wide" => wide::model(seed),
            _ => panic!("there are no models of the kind {kind}"),
        };
        print!("{model}\x0c");
    }
}
