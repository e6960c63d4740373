//! Feeds any bytes to the readers of specs, certificates and equations, and runs what they accept.
//!
//! A spec begins with `[`, and changes to a certificate with `#`. Anything else is `START|UPDATE`.

#![no_main]

use proxnet_solvers::algorithms::{MainParameter, Written};
use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Problem, Quadratic};
use proxnet_study::proofs::{Certificate, Class, Prover};
use proxnet_study::{AlgorithmSpec, Instance, Registry, SolveOptions, Spec, Study};

const CERTIFICATE: &str = include_str!("../../cli/tests/certificates/prox-gpda-certificate.json");

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    match input {
        [b'[', ..] => _ = spec(&text),
        [b'#', changes @ ..] => certificate(changes),
        _ => _ = equations(text.split_once('|').unwrap_or(("", &text))),
    }
});

fn spec(text: &str) -> Option<()> {
    let (registry, spec) = (Registry::builtin(), Spec::from_keys(text.parse().ok()?).ok()?);
    // A spec that names a file, or a large number, would take most of the time.
    let mut numbers = text.split(|it: char| !it.is_ascii_digit());
    if text.contains("data") || text.contains("file") || numbers.any(|it| it.len() > 3) {
        return None;
    }
    let mut study = Study::from_spec(&registry, spec);
    study.run.set_iterations(3);
    study.solve(&SolveOptions::default()).ok().map(drop)
}

/// Each three bytes give a place, and the character to put there.
fn certificate(changes: &[u8]) {
    let mut bytes = Vec::from(CERTIFICATE);
    for &[high, low, new] in changes.as_chunks().0.iter().take(4) {
        bytes[usize::from(u16::from_be_bytes([high, low])) % CERTIFICATE.len()] = new;
    }
    let _ = Certificate::from_json(&String::from_utf8_lossy(&bytes)).map(|it| it.check());
}

fn equations((start, update): (&str, &str)) -> Option<()> {
    let written = Written::new(start, update, &Default::default()).ok()?;
    let loss = |q| Quadratic::new(dmatrix![q], dvector![q - 1.0]).unwrap();
    let problem = Problem::new([1.0, -0.5, 0.7].map(loss)).unwrap();
    let on = Instance::new(problem, Network::new(Graph::path(3).unwrap()).unwrap(), dmatrix![1.0])
        .unwrap();
    let entry = AlgorithmSpec::named("typed").with("start", start).with("update", update);
    let entry = if written.equations.mentions("step") { entry.with("step", 0.02) } else { entry };
    let mut solver = Registry::builtin().start(&entry, &on).ok()?.solver;
    (0..4).try_for_each(|_| solver.step()).ok()?;

    let written = Written::new(
        start,
        update,
        &entry.parameters.into_iter().filter(|it| it.0 == "step").collect(),
    )
    .ok()?;
    let main = written.equations.mentions("step").then(|| MainParameter::step("step"));
    let prover = Prover::new("typed", &written, main, &on.network, Class::new(1.0, 0.5).unwrap());
    prover.ok()?.certificate().ok()?;
    // What is proved must not diverge.
    (0..2000).try_for_each(|_| solver.step()).unwrap();
    assert!(!solver.has_diverged());
    Some(())
}
