//! The files that `solve --out` writes.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::solved::Solved;
use super::{coefficients, files};
use crate::failure::Failure;
use crate::spec::{Setup, Spec};
use crate::terminal::note;

/// Uses no collective, so one rank may call it alone.
pub fn write(
    out: &Path,
    spec: &Spec,
    setup: &Setup,
    solved: &Solved,
    result: &Value,
) -> Result<(), Failure> {
    let outcome = &solved.outcome;
    let table = coefficients::csv(setup, outcome.solution.as_slice(), &result["agents"]);
    let mut contents = vec![
        ("result", "json", files::versioned(result)),
        ("coefficients", "csv", table),
        ("trace", "csv", solved.trace_csv()),
        ("convergence", "svg", solved.convergence_plot().to_svg()),
    ];
    match spec.resolved(setup, (&solved.algorithm, &solved.parameters), outcome) {
        Ok(resolved) => contents.push(("resolved", "toml", resolved)),
        Err(cause) => note(format_args!("warning: the run cannot be saved as a spec: {cause}")),
    }
    let inputs: Vec<_> = spec.inputs().iter().flat_map(|input| input.canonicalize()).collect();
    let mut names = Vec::new();
    for (stem, extension, text) in contents {
        let name = spare_name(out, stem, extension, &inputs);
        files::write(out, &name, text.as_bytes())?;
        names.push(name);
    }
    note(format_args!("wrote {} to {}", names.join(", "), out.display()));
    coefficients::explanation(setup).into_iter().for_each(note);
    Ok(())
}

/// The usual name, unless that is one of the run's `inputs`; then a numbered one that no file has.
fn spare_name(folder: &Path, stem: &str, extension: &str, inputs: &[PathBuf]) -> String {
    let usual = format!("{stem}.{extension}");
    if !folder.join(&usual).canonicalize().is_ok_and(|file| inputs.contains(&file)) {
        return usual;
    }
    note(format_args!("{usual} is an input of this run, so it is left as it is"));
    let mut numbered = (2_u64..).map(|number| format!("{stem}-{number}.{extension}"));
    numbered.find(|name| !folder.join(name).exists()).expect("numbers never run out")
}
