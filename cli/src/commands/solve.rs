//! `proxnet solve`.

use std::path::Path;

use proxnet_solvers::instruction_set;
use serde_json::json;

use super::solved::{Keep, Solved};
use super::{Output, files, saved, second_order};
use crate::algorithms;
use crate::arguments::{Backend, SolveOptions};
use crate::failure::{At, Failure};
use crate::spec::{AlgorithmSpec, Spec};
use crate::terminal::{columns, note};

/// The solution is printed in full up to this many entries.
const MAX_PRINTED_ENTRIES: usize = 40;

pub fn run(options: SolveOptions, out: Option<&Path>) -> Result<Output, Failure> {
    if options.backend == Backend::Mpi {
        return Err(Failure::input("--backend mpi: this build has only the local back end"));
    }
    let mut spec =
        options.spec.as_deref().map_or_else(|| Spec::from_options(options.problem), Spec::read)?;
    spec.seed = options.seed.or(spec.seed);
    spec.run.tolerance = options.tolerance.unwrap_or(spec.run.tolerance);
    if let Some(iterations) = options.iterations {
        spec.run.set_iterations(iterations);
    }
    let (named, place) = named_algorithm(&spec, options.algorithm.as_deref())?;
    named.iter().try_for_each(|named| algorithms::find(named).map(drop)).at(&place)?;

    let setup = spec.setup()?;
    let algorithm = named.unwrap_or_else(|| {
        let (algorithm, reason) = algorithms::choose(&setup);
        note(format_args!("using {}: {reason}", algorithm.name));
        algorithm
    });
    let prepared = algorithms::prepare(&algorithm, &setup).at(place)?;
    out.map(files::prepare).transpose()?;
    let solved = Solved::run(
        &algorithm.name,
        prepared,
        &spec,
        &setup,
        Keep { trace: out.is_some(), certificate: options.certify },
    )?;
    solved.notes().for_each(note);

    let mut json = solved.json();
    json["variables"] = json!(setup.names);
    if let Some(out) = out {
        saved::write(out, &spec, &setup, &solved, &json)?;
    }
    Ok(Output { text: describe(&solved, &setup.names), json, exit: solved.exit() })
}

/// The algorithm that the command line or the spec names, if either does, and where.
fn named_algorithm(
    spec: &Spec,
    name: Option<&str>,
) -> Result<(Option<AlgorithmSpec>, String), Failure> {
    let mut listed = spec.algorithms.iter().enumerate().filter(|(_, entry)| {
        name.is_none_or(|name| entry.name == name || entry.label.as_deref() == Some(name))
    });
    match (listed.next(), listed.next()) {
        (None, _) => Ok((name.map(AlgorithmSpec::named), "--algorithm".into())),
        (Some((index, entry)), None) => Ok((Some(entry.clone()), spec.place(&format!("algorithms[{index}]")))),
        _ => Err("`solve` runs one algorithm, and there are several: pick one by name or label with --algorithm, or use `proxnet compare`").at(spec.place("algorithms")),
    }
}

fn describe(solved: &Solved, names: &[String]) -> String {
    let (last, guarantee) = (solved.outcome.last, &solved.guarantee);
    let mut rows = vec![
        ("algorithm", format!("{} ({})", solved.algorithm, solved.parameter_list())),
        ("status", format!("{} after {} iterations", solved.outcome.status, last.iteration)),
        ("objective", format!("{:.12e}", last.objective)),
        ("stationarity", format!("{:.2e}", last.stationarity)),
        ("consensus error", format!("{:.2e}", last.consensus_error)),
    ];
    rows.extend(solved.second_order.map(|test| ("second order", second_order::describe(test))));
    rows.extend([
        (
            "guarantee",
            format!("{}: {}", if guarantee.covered { "covered" } else { "none" }, guarantee.reason),
        ),
        (
            "cost",
            format!(
                "{} gradients, {} rounds, {} floats sent",
                last.cost.gradient_evaluations, last.cost.rounds, last.cost.floats_sent
            ),
        ),
        (
            "time",
            format!(
                "{:.3} s (threads: {}, vectors: {})",
                last.seconds,
                solved.threads,
                instruction_set()
            ),
        ),
    ]);
    rows.extend(solved.certificate.as_ref().map(|certificate| {
        let summary = match (certificate.checked, certificate.violations.len()) {
            (0, _) => "no claim applies to this run".into(),
            (checked, violated) => format!(
                "{checked} comparisons of {} claims; {violated} violated",
                certificate.claims.len()
            ),
        };
        ("certificate", summary)
    }));
    let entries = names.iter().zip(&solved.outcome.solution).take(MAX_PRINTED_ENTRIES);
    let rest = match names.len().saturating_sub(MAX_PRINTED_ENTRIES) {
        0 => String::new(),
        more => format!("  and {more} more, which --json and --out give"),
    };
    format!(
        "{}solution\n{}{rest}",
        columns(rows.into_iter().map(|(name, value)| [name.into(), value])),
        columns(entries.map(|(name, value)| [format!("  {name}"), format!("{value:>16.8e}")]))
    )
}
