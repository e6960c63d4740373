//! `proxnet prove`.

use std::path::Path;

use proxnet_study::proofs::Certificate;
use proxnet_study::{Kept, Proof, Proved, Registry, Spec, Study, statement, toml};
use serde_json::json;

use super::{Output, saving_json};
use crate::arguments::ProveOptions;
use crate::exit::{Exit, Failure};
use crate::terminal::{Terminal, columns};

pub fn run(given: ProveOptions, out: Option<&Path>) -> Result<Output, Failure> {
    if let Some(file) = &given.check {
        return saving_json((out, "check.json"), std::slice::from_ref(file), || {
            Proof::read_certificate(file).map(check)
        });
    }
    let mut spec =
        match given.lipschitz.filter(|_| given.spec.is_none() && given.problem.data.is_none()) {
            Some(lipschitz) => given
                .problem
                .applied_to(Spec::from_keys(toml::toml! { problem.lipschitz = lipschitz })?, false),
            None => given.problem.spec(given.spec.as_deref()),
        }?;
    spec.problem.lipschitz = given.lipschitz.or(spec.problem.lipschitz);
    spec.problem.weak_convexity = given.weak_convexity.or(spec.problem.weak_convexity);
    given.parameters.apply(&mut spec, given.algorithm.as_deref())?;
    let (registry, terminal) = (Registry::builtin(), Terminal::default());
    let mut study = Study::from_spec(&registry, spec);
    study.monitor = &terminal;
    let mut options = proxnet_study::ProveOptions::default();
    options.out = out.map(Into::into);
    let (proved, failure) = match study.prove(&options) {
        Err(Failure::AfterResult { cause, result: Kept::Proved(kept), .. }) => {
            (*kept, Some(*cause))
        }
        ended => (ended?, None),
    };
    let exit = Exit::of_runs(false, proved.proofs.iter().any(|proof| proof.certificate.is_err()));
    Ok(Output { text: text(&proved), json: proved.json(), exit }.followed_by(failure))
}

fn text(proved: &Proved) -> String {
    let remarks = proved.proofs.iter().filter_map(|proof| match &proof.certificate {
        Err(cause) => Some(format!("{}: no proof found: {cause}\n", proof.label)),
        Ok(certificate) => {
            let others: Vec<_> = certificate
                .parameters
                .iter()
                .filter(|it| it.0 != "agents")
                .map(|(key, value)| format!("{key} = {value}"))
                .collect();
            (!others.is_empty()).then(|| format!("{}: with {}\n", proof.label, others.join(", ")))
        }
    });
    let table = columns([Proved::HEADER.map(String::from)].into_iter().chain(proved.rows()));
    format!("{}\n\n{table}\n{}", proved.setting(), String::from_iter(remarks))
}

fn check(certificate: Certificate) -> Output {
    let Certificate { algorithm, parameter, value, start, update, .. } = &certificate;
    let verdict =
        certificate.check().map(|theorem| statement(&certificate, theorem.is_about_iterates));
    let lines = |text: &str| {
        String::from_iter(text.trim().lines().map(|line| format!("  {}\n", line.trim())))
    };
    let start =
        if start.trim().is_empty() { String::new() } else { format!("start\n{}", lines(start)) };
    Output {
        text: match &verdict {
            Ok(statement) => format!("proved: {statement}\n\n{start}update\n{}", lines(update)),
            Err(cause) => format!("not proved: {cause}"),
        },
        json: json!({
            "status": if verdict.is_ok() { "proved" } else { "rejected" },
            "algorithm": algorithm,
            "parameter": parameter,
            "value": value,
            "statement": verdict.as_ref().ok(),
            "reason": verdict.as_ref().err().map(ToString::to_string),
        }),
        exit: Exit::of_runs(false, verdict.is_err()),
    }
}
