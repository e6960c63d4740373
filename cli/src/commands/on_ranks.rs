//! `solve` on ranks that are threads, so that these tests need no MPI.

use std::path::Path;

use clap::Parser;
use proxnet_solvers::ranks::Ranks;
use serde_json::Value;

use crate::arguments::Arguments;
use crate::{algorithms, terminal};

/// Each spec of `tests/runs`, and how many of the algorithms tried must take it.
const SPECS: [(&str, usize); 9] = [
    ("smooth", 26),
    ("digraph", 10),
    ("sequence", 12),
    ("failures", 12),
    ("single-rows", 12),
    ("partial", 2),
    ("subspace", 2),
    ("few-agents", 24),
    ("variants", 6),
];

const VARIANTS: [&str; 6] =
    ["caa", "convexified", "random-output", "listed", "decaying", "scheduled"];

/// The result without what describes the machine, or the error. Every rank must have the same.
fn solve(ranks: usize, spec: &str, options: &[&str]) -> Result<Value, String> {
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/runs/{spec}.toml"));
    let words = ["proxnet", "solve", spec.to_str().expect("Unicode")];
    terminal::silence();
    let mut results = Ranks::on_threads(ranks, |ranks| {
        let arguments = Arguments::parse_from(words.iter().chain(options));
        let mut json = super::run(arguments, &ranks).map_err(|cause| cause.to_string())?.json;
        let fields = json.as_object_mut().expect("an object");
        fields.retain(|key, _| !["solve_seconds", "threads", "ranks", "traffic"].contains(&&**key));
        Ok(json)
    });
    results.dedup();
    assert_eq!(results.len(), 1, "the ranks disagree on {words:?} {options:?}");
    results.remove(0)
}

/// Runs `check` on each spec with each algorithm, and counts those that it says took the spec.
fn for_every_run(check: impl Fn(&str, &str) -> bool) {
    for (spec, least) in SPECS {
        let all: Vec<_> = algorithms::all().map(|algorithm| algorithm.name).collect();
        let names = if spec == "variants" { &VARIANTS[..] } else { &all[..] };
        let taken = names.iter().filter(|name| check(spec, name)).count();
        assert!(taken >= least, "only {taken} algorithms took {spec}");
    }
}

#[test]
fn ranks_change_no_bit() {
    for_every_run(|spec, name| {
        let options = ["--algorithm", name, "--iterations", "35"];
        let alone = solve(1, spec, &options);
        // A refusal tries every other algorithm, so once is enough for it.
        for ranks in if alone.is_ok() { 2..=4 } else { 2..=2 } {
            assert_eq!(solve(ranks, spec, &options), alone, "{spec}, {name}, {ranks} ranks");
        }
        alone.is_ok()
    });
}

#[test]
fn ranks_give_the_same_certificate() {
    for_every_run(|spec, name| {
        let options = ["--algorithm", name, "--iterations", "3", "--certify"];
        let alone = solve(1, spec, &options);
        if alone.is_ok() {
            assert_eq!(solve(3, spec, &options), alone, "{spec}, {name}");
        }
        alone.is_ok()
    });
}

#[test]
fn a_run_resumes_to_the_same_bits_on_other_ranks() {
    for_every_run(|spec, name| {
        let Ok(whole) = solve(1, spec, &["--algorithm", name, "--iterations", "45"]) else {
            return false;
        };
        let folder = tempfile::tempdir().expect("a scratch folder");
        let folder = folder.path().to_str().expect("Unicode");
        let leg = |ranks, iterations| {
            let options = ["--algorithm", name, "--checkpoint", folder, "--resume", "--iterations"];
            solve(ranks, spec, &[&options[..], &[iterations]].concat()).expect("a result")
        };
        leg(3, "13");
        // A budget that is already spent shows that the state came from the checkpoint.
        assert_eq!(leg(2, "0")["iterations"], 13, "{spec}, {name}");
        leg(1, "27");
        assert_eq!(leg(2, "45"), whole, "{spec}, {name}");
        true
    });
}
