//! `proxnet solve`.

use std::path::Path;

use proxnet_solvers::instruction_set;
use proxnet_solvers::ranks::Ranks;
use serde_json::json;

use super::attempts::Task;
use super::checkpoints::Checkpoints;
use super::solved::{Keep, Solved};
use super::{Output, files, saved, second_order};
use crate::algorithms;
use crate::arguments::SolveOptions;
use crate::failure::{At, Failure};
use crate::spec::{AlgorithmSpec, Setup, Spec};
use crate::terminal::{columns, note};

/// The solution is printed in full up to this many entries.
const MAX_PRINTED_ENTRIES: usize = 40;

/// Every rank runs this, and rank 0 alone writes files. What can fail on one rank and not on
/// another goes through [`Ranks::agree`], so that none is left waiting.
pub fn run(options: SolveOptions, out: Option<&Path>, ranks: &Ranks) -> Result<Output, Failure> {
    let spec =
        options.spec.as_deref().map_or_else(|| Spec::from_options(options.problem), Spec::read);
    let mut spec = ranks.agree(spec).map_err(Failure::input)?;
    spec.require_same_copies(ranks)?;
    spec.seed = options.seed.or(spec.seed);
    spec.run.tolerance = options.tolerance.unwrap_or(spec.run.tolerance);
    if let Some(iterations) = options.iterations {
        spec.run.set_iterations(iterations);
    }
    let (named, place) = named_algorithm(&spec, options.algorithm.as_deref())?;
    named.iter().try_for_each(|named| algorithms::find(named).map(drop)).at(&place)?;

    let setup = spec.setup_on(ranks)?;
    let checkpoints = Checkpoints::open(&options.checkpoints, ranks)?;
    let entry = named.unwrap_or_else(|| default_algorithm(&setup, checkpoints.as_ref()));
    checkpoints.iter().try_for_each(|checkpoints| checkpoints.admit(&entry, &setup))?;
    let own_out = out.filter(|_| ranks.rank() == 0);
    ranks.agree(own_out.map(files::prepare).transpose()).map_err(Failure::input)?;

    // A checkpoint has the trace, in case the run that resumes it is to save one.
    let keep = Keep { trace: out.is_some() || checkpoints.is_some(), certificate: options.certify };
    let (place, checkpoints) = (&place, checkpoints.as_ref());
    let solved =
        Task { entry: &entry, place, spec: &spec, setup: &setup, keep, checkpoints }.run()?;
    solved.notes().for_each(note);

    let mut json = solved.json();
    json["variables"] = json!(setup.names);
    if let Some(out) = own_out {
        saved::write(out, &spec, &setup, &solved, &json)?;
    }
    Ok(Output { text: describe(&solved, &setup.names), json, exit: solved.exit() })
}

/// That of the checkpoint to resume, or else one that suits the problem.
fn default_algorithm(setup: &Setup, checkpoints: Option<&Checkpoints>) -> AlgorithmSpec {
    if let Some((_, stored)) = checkpoints.and_then(Checkpoints::resumed) {
        return AlgorithmSpec::named(&stored.algorithm);
    }
    let (algorithm, reason) = algorithms::choose(setup);
    note(format_args!("using {}: {reason}", algorithm.name));
    algorithm
}

/// The algorithm that the command line or the spec names, if either does, and where.
fn named_algorithm(
    spec: &Spec,
    name: Option<&str>,
) -> Result<(Option<AlgorithmSpec>, String), Failure> {
    // An entry goes by its label, or by its name if it has none; failing that, by its name.
    let called =
        |entry: &AlgorithmSpec| Some(entry.label.as_deref().unwrap_or(&entry.name)) == name;
    let any_called = spec.algorithms.iter().any(called);
    let mut listed = spec.algorithms.iter().enumerate().filter(|(_, entry)| {
        if any_called { called(entry) } else { name.is_none_or(|name| entry.name == name) }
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
    rows.extend(solved.traffic.map(|traffic| {
        let (ranks, messages, bytes) = (solved.ranks, traffic.messages, traffic.bytes);
        ("ranks", format!("{ranks}, whose steps sent {messages} messages of {bytes} bytes in all"))
    }));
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
