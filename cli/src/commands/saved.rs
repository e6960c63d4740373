//! The files that `solve --out` writes.

use std::path::Path;

use serde_json::Value;

use super::files;
use super::solved::Solved;
use crate::failure::Failure;
use crate::spec::{Setup, Spec};
use crate::terminal::note;

pub fn write(
    out: &Path,
    _spec: &Spec,
    _setup: &Setup,
    solved: &Solved,
    result: &Value,
) -> Result<(), Failure> {
    files::write_json(out, "result.json", result)?;
    files::write(out, "trace.csv", solved.trace_csv().as_bytes())?;
    files::write(out, "convergence.svg", solved.convergence_plot().to_svg().as_bytes())?;
    note(format_args!("wrote result.json, trace.csv and convergence.svg to {}", out.display()));
    Ok(())
}
