//! `proxnet bounds`.

use std::path::Path;

use proxnet_reproductions::report::format_number;
use proxnet_study::{Instance, Range, Registry, Study, Yours};
use proxnet_theory::{Limit, Threshold};

use super::{Output, saving_json};
use crate::arguments::BoundsOptions;
use crate::exit::{Exit, Failure};
use crate::terminal::{Terminal, columns};

pub fn run(options: BoundsOptions, out: Option<&Path>) -> Result<Output, Failure> {
    let (registry, terminal) = (Registry::builtin(), Terminal::default());
    let mut spec = options.problem.spec(options.spec.as_deref())?;
    options.parameters.apply(&mut spec, options.algorithm.as_deref())?;
    let mut study = Study::from_spec(&registry, spec);
    study.monitor = &terminal;
    saving_json((out, "bounds.json"), &study.inputs(), || {
        let bounds = study.bounds(!options.proved_only)?;
        let text = [constants(&bounds.instance), table(&bounds.ranges), bounds.remarks.join("\n")];
        Ok(Output { text: text.join("\n"), json: bounds.json(), exit: Exit::Success })
    })
}

/// The numbers of the problem and the network that the ranges are made of.
fn constants(Instance { problem, network, .. }: &Instance) -> String {
    let from_below = |exact: bool, value: f64| {
        format!("{}{}", if exact { "" } else { "at least " }, format_number(value))
    };
    let mut rows = vec![
        ("agents", problem.agents().to_string()),
        ("Lipschitz constant L", format_number(problem.lipschitz())),
        ("largest concavity", format_number(problem.weak_convexity())),
    ];
    if let Some(spectrum) = network.fixed_undirected().and_then(|graph| graph.spectrum().ok()) {
        let from_above = |value: f64| {
            format!("{}{}", if spectrum.exact { "" } else { "at most " }, format_number(value))
        };
        rows.extend([
            ("algebraic connectivity", from_below(spectrum.exact, spectrum.connectivity)),
            ("norm of the Laplacian", from_above(spectrum.laplacian_largest)),
            ("norm of the signless Laplacian", from_above(spectrum.signless_largest)),
        ]);
    }
    rows.extend(match network.mixing_spectrum() {
        Some(weights) => [
            ("spectral gap of the weights", from_below(weights.exact, weights.gap)),
            (
                "their least eigenvalue",
                from_below(weights.exact, (weights.smallest * 1e12).round() / 1e12),
            ),
        ],
        None => [
            ("least weight", format_number(network.least_weight())),
            (
                "iterations to connect, B",
                network.connectivity_window().map_or("unbounded".into(), |count| count.to_string()),
            ),
        ],
    });
    columns(rows.into_iter().map(|(name, value)| [name.into(), value]))
}

fn table(ranges: &[Range]) -> String {
    let header = [
        "algorithm",
        "parameter",
        "as printed",
        "proved",
        "certified",
        "auto",
        "measured edge",
        "best measured",
        if ranges.iter().all(|range| range.yours.is_empty()) { "" } else { "yours" },
    ];
    let row = |range: &Range| {
        let side = |number: Option<String>| {
            number.map_or("-".into(), |number| format!("{} {number}", range.works))
        };
        let [printed, proved] = range.limits.map(|limit| {
            let threshold = match limit? {
                Limit::Number(number) if range.works == "above" => Threshold::above(number),
                Limit::Number(number) => Threshold::below(number),
                Limit::Tiny(magnitude) => magnitude.into(),
            };
            Some(threshold.to_string())
        });
        let best = match (range.best.map(format_number), range.best_iterations, range.best_residual)
        {
            (Some(best), Some(iterations), _) => format!("{best} ({iterations} iterations)"),
            (Some(best), _, Some(residual)) => format!("{best} (residual {residual:.0e})"),
            _ => "-".into(),
        };
        [
            range.name().into(),
            range.parameter.into(),
            side(printed),
            side(proved),
            range.certified.map_or("-".into(), |value| value.to_string()),
            format_number(range.auto),
            side(range.measured_edge.map(format_number)),
            best,
            range.yours.iter().map(verdict).collect::<Vec<_>>().join("; "),
        ]
    };
    columns(std::iter::once(header.map(String::from)).chain(ranges.iter().map(row)))
}

fn verdict(yours: &Yours) -> String {
    let value = if yours.value.is_number() { yours.value.to_string() } else { "as given".into() };
    let verdict = match (yours.covered, yours.certified) {
        (true, _) => "covered",
        (_, true) => "not covered by a theorem, but certified",
        _ => "not covered",
    };
    format!("{value}: {verdict}")
}
