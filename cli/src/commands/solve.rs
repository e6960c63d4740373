//! `proxnet solve`.

use super::with_details;
use std::path::Path;

use proxnet_solvers::instruction_set;
use proxnet_solvers::ranks::Ranks;
use proxnet_solvers::run::{Cost, Status};
use proxnet_solvers::second_order::{Class, SecondOrder};
use proxnet_study::{Kept, Registry, Solved, Study};

use super::{Output, override_run};
use crate::arguments::SolveOptions;
use crate::exit::{Exit, Failure};
use crate::terminal::{Terminal, columns};

/// The solution is printed in full up to this many entries, or if it could not be saved.
const MAX_PRINTED_ENTRIES: usize = 40;

/// Every rank runs this.
pub fn run(
    given: SolveOptions,
    (out, pdf): (Option<&Path>, bool),
    ranks: &Ranks,
) -> Result<Output, Failure> {
    let mut spec =
        ranks.agree(given.problem.spec(given.spec.as_deref())).map_err(Failure::Input)?;
    override_run(&mut spec, given.seed, given.tolerance, given.iterations);
    given.parameters.apply(&mut spec, given.algorithm.as_deref())?;
    let (registry, terminal) = (Registry::builtin(), Terminal::default());
    let mut study = Study::from_spec(&registry, spec);
    study.monitor = &terminal;
    let (mut options, saving) = (proxnet_study::SolveOptions::default(), given.checkpoints);
    (options.algorithm, options.certify) = (given.algorithm, given.certify);
    (options.out, options.ranks) = (out.map(Into::into), ranks.clone());
    (options.checkpoint, options.resume) = (saving.checkpoint, saving.resume);
    (options.checkpoint_every, options.pdf) = (saving.checkpoint_every, pdf);
    let (solved, failure) = match study.solve(&options) {
        Err(Failure::AfterResult { cause, result: Kept::Solved(kept), .. }) => {
            (*kept, Some(*cause))
        }
        ended => (ended?, None),
    };
    let shown = if failure.is_some() { usize::MAX } else { MAX_PRINTED_ENTRIES };
    let exit = Exit::of_runs(solved.outcome.status == Status::Interrupted, solved.fell_short());
    Ok(Output { text: describe(&solved, &solved.names, shown), json: solved.json(), exit }
        .followed_by(failure))
}

fn describe(solved: &Solved, names: &[String], shown: usize) -> String {
    let (last, guarantee) = (solved.outcome.last, &solved.guarantee);
    let rounding = if solved.outcome.is_at_rounding { ", at the level of rounding" } else { "" };
    let mut rows = vec![
        ("algorithm", with_details(&solved.algorithm, &solved.parameter_list())),
        (
            "status",
            format!("{} after {} iterations{rounding}", solved.outcome.status, last.iteration),
        ),
        ("objective", format!("{:.12e}", last.objective)),
        ("stationarity", format!("{:.2e}", last.stationarity)),
        ("consensus error", format!("{:.2e}", last.consensus_error)),
    ];
    if solved.has_scaled_parameters && !solved.parameters.is_empty() {
        let meaning = "the parameters are for scaled variables; the results are in your units";
        rows.insert(1, ("preconditioned", meaning.into()));
    }
    rows.extend(solved.second_order.map(|test| ("second order", second_order(test))));
    rows.extend([
        ("guarantee", guarantee.to_string()),
        (
            "cost",
            format!(
                "{} gradients, {} rounds, {} floats sent",
                (100.0 * last.cost.gradients()).round() / 100.0,
                last.cost.rounds,
                last.cost.floats_sent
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
    rows.extend((solved.setup_cost.work() > 0).then(|| {
        let gradients = solved.setup_cost.gradient_evaluations;
        ("set-up", format!("{gradients} more gradients, in a centralised pilot and test runs"))
    }));
    let Cost { row_gradients, bits_sent, floats_sent, messages_lost, simulated_seconds, .. } =
        last.cost;
    let finer = [
        (solved.parameters.contains_key("batch"), format!("{row_gradients} row gradients")),
        (bits_sent != 64 * floats_sent, format!("{bits_sent} bits sent")),
        (messages_lost > 0, format!("{messages_lost} messages lost")),
        (simulated_seconds > 0.0, format!("{simulated_seconds:.4e} simulated seconds")),
    ];
    let finer: Vec<_> =
        finer.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect();
    rows.extend((!finer.is_empty()).then(|| ("other costs", finer.join(", "))));
    rows.extend(solved.test.map(|test| {
        let scores =
            [("accuracy", test.accuracy), ("precision", test.precision), ("recall", test.recall)];
        let scores: String = scores
            .iter()
            .filter_map(|(name, score)| Some(format!(", {name} {:.4}", (*score)?)))
            .collect();
        ("held out", format!("loss {:.6e}{scores}, on {} rows", test.loss, test.rows))
    }));
    rows.extend(solved.traffic.map(|traffic| {
        let (ranks, messages, bytes) = (solved.ranks, traffic.messages, traffic.bytes);
        ("ranks", format!("{ranks}, whose steps sent {messages} messages of {bytes} bytes in all"))
    }));
    rows.extend(solved.certificate.as_ref().map(|certificate| {
        let summary = match (certificate.checked, certificate.violations.len()) {
            (0, _) => "no claim applies to this run".into(),
            (checked, violated) => format!(
                "{checked} comparisons; {violated} violated. Checked: {}",
                certificate.claims.join(", ")
            ),
        };
        let parts = std::iter::once(&summary).chain(&certificate.notes).map(String::as_str);
        ("certificate", parts.collect::<Vec<_>>().join(". "))
    }));
    let entries = names.iter().zip(&solved.outcome.solution).take(shown);
    let rest = match names.len().saturating_sub(shown) {
        0 => String::new(),
        more => format!("  and {more} more, which --json and --out give"),
    };
    format!(
        "{}solution\n{}{rest}",
        columns(rows.into_iter().map(|(name, value)| [name.into(), value])),
        columns(entries.map(|(name, value)| [format!("  {name}"), format!("{value:>16.8e}")]))
    )
}

fn second_order(test: SecondOrder) -> String {
    let (Some(curvature), Some(resolution)) = (test.curvature, test.resolution) else {
        return "not tested: the solution is not stationary".into();
    };
    match test.class {
        Class::Degenerate => format!(
            "degenerate: the smallest curvature, {curvature:.2e}, is within {resolution:.1e} of 0"
        ),
        Class::Undecided => format!(
            "undecided: {} Hessian products found no curvature below {curvature:.2e}, but may have missed some",
            test.products
        ),
        class => format!("{class}: the smallest curvature is {curvature:.2e}"),
    }
}
