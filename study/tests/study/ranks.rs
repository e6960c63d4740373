//! `solve` on ranks that are threads, so that these tests need no MPI.

use proxnet_solvers::ranks::Ranks;
use proxnet_study::{Registry, SolveOptions, Spec, Study};
use serde_json::Value;

/// Each spec of `cli/tests/runs`, and how many of the algorithms tried must take it.
const SPECS: [(&str, usize); 11] = [
    ("smooth", 26),
    ("digraph", 10),
    ("sequence", 12),
    ("failures", 12),
    ("single-rows", 12),
    ("partial", 2),
    ("subspace", 2),
    ("few-agents", 24),
    ("variants", 6),
    ("channel", 4),
    ("typed", 2),
];

const VARIANTS: [&str; 6] =
    ["caa", "convexified", "random-output", "listed", "decaying", "scheduled"];

/// The result without what describes the machine, or the error. Every rank must have the same.
fn solve(
    ranks: usize,
    [spec, name]: [&str; 2],
    iterations: u64,
    options: &SolveOptions,
) -> Result<Value, String> {
    let mut results = Ranks::on_threads(ranks, |ranks| {
        let file = crate::root().join(format!("cli/tests/runs/{spec}.toml"));
        let (registry, mut options) = (Registry::builtin(), options.clone());
        let mut study = Study::from_spec(&registry, Spec::read(&file).expect("a spec"));
        study.run.set_iterations(iterations);
        (options.algorithm, options.ranks) = (Some(name.into()), ranks);
        let mut json = study.solve(&options).map_err(|cause| cause.to_string())?.json();
        let fields = json.as_object_mut().expect("an object");
        fields.retain(|key, _| !["solve_seconds", "threads", "ranks", "traffic"].contains(&&**key));
        Ok(json)
    });
    results.dedup();
    assert_eq!(results.len(), 1, "the ranks disagree on {spec} with {name}");
    results.remove(0)
}

/// Runs `check` on each spec with each algorithm, and counts those that it says took the spec.
fn for_every_run(check: impl Fn(&str, &str) -> bool) {
    for (spec, least) in SPECS {
        let all: Vec<_> = Registry::builtin().algorithms().map(|(info, _)| info.name).collect();
        let names = match spec {
            "variants" => &VARIANTS[..],
            "typed" => &["tracking", "noisy"],
            _ => &all[..],
        };
        let taken = names.iter().filter(|name| check(spec, name)).count();
        assert!(taken >= least, "only {taken} algorithms took {spec}");
    }
}

#[test]
fn ranks_change_no_bit() {
    for_every_run(|spec, name| {
        let options = SolveOptions::default();
        let alone = solve(1, [spec, name], 35, &options);
        for ranks in 2..=4 {
            assert_eq!(
                solve(ranks, [spec, name], 35, &options),
                alone,
                "{spec}, {name}, {ranks} ranks"
            );
        }
        alone.is_ok()
    });
}

#[test]
fn ranks_give_the_same_certificate() {
    for_every_run(|spec, name| {
        let mut options = SolveOptions::default();
        options.certify = true;
        let alone = solve(1, [spec, name], 3, &options);
        if alone.is_ok() {
            assert_eq!(solve(3, [spec, name], 3, &options), alone, "{spec}, {name}");
        }
        alone.is_ok()
    });
}

#[test]
fn a_run_resumes_to_the_same_bits_on_other_ranks() {
    for_every_run(|spec, name| {
        let mut options = SolveOptions::default();
        let Ok(whole) = solve(1, [spec, name], 45, &options) else { return false };
        let folder = tempfile::tempdir().expect("a scratch folder");
        (options.checkpoint, options.resume) = (Some(folder.path().into()), true);
        let leg =
            |ranks, iterations| solve(ranks, [spec, name], iterations, &options).expect("a result");
        // A run that converges early has shorter legs.
        let end = whole["iterations"].as_u64().expect("a count");
        let first = 13.min(end / 2);
        leg(3, first);
        // A budget that is already spent shows that the state came from the checkpoint.
        assert_eq!(leg(2, 0)["iterations"], first, "{spec}, {name}");
        leg(1, 27.min(end - 1));
        assert_eq!(leg(2, 45), whole, "{spec}, {name}");
        true
    });
}
