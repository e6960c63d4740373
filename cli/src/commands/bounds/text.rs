//! The result of `bounds`, for a terminal.

use proxnet_reproductions::report::format_number;
use proxnet_solvers::network::Spectrum;

use super::range::Range;
use crate::algorithms::Limit;
use crate::spec::Setup;
use crate::terminal::columns;

/// The numbers of the problem and the network that the ranges are made of.
pub fn constants(setup: &Setup, spectrum: Option<Spectrum>) -> String {
    let Setup { problem, network, .. } = setup;
    let from_below = |exact: bool, value: f64| {
        format!("{}{}", if exact { "" } else { "at least " }, format_number(value))
    };
    let mut rows = vec![
        ("agents", problem.agents().to_string()),
        ("Lipschitz constant L", format_number(problem.lipschitz())),
        ("largest concavity", format_number(problem.weak_convexity())),
    ];
    if let Some(spectrum) = spectrum {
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

fn name(range: &Range) -> &str {
    range.label.as_deref().unwrap_or(range.algorithm)
}

pub fn table(ranges: &[Range]) -> String {
    let header = [
        "algorithm",
        "parameter",
        "as printed",
        "proved",
        "auto",
        "measured edge",
        "best measured",
    ];
    let row = |range: &Range| {
        let side = |limit: Option<Limit>| match limit {
            Some(Limit::Number(number)) => format!("{} {}", range.works, format_number(number)),
            Some(Limit::Tiny(magnitude)) => format!("{} {magnitude}", range.works),
            None => "-".into(),
        };
        let best = match (range.best.map(format_number), range.best_iterations, range.best_residual)
        {
            (Some(best), Some(iterations), _) => format!("{best} ({iterations} iterations)"),
            (Some(best), _, Some(residual)) => format!("{best} (residual {residual:.0e})"),
            _ => "-".into(),
        };
        [
            name(range).into(),
            range.parameter.into(),
            side(range.limits[0]),
            side(range.limits[1]),
            format_number(range.auto),
            side(range.measured_edge.map(Limit::from)),
            best,
        ]
    };
    columns(std::iter::once(header.map(String::from)).chain(ranges.iter().map(row)))
}

/// What the table cannot say. Methods of which the same is to be said share a line.
pub fn remarks(ranges: &[Range]) -> Vec<String> {
    let mut groups: Vec<(Vec<&str>, String)> = Vec::new();
    for range in ranges {
        let unproved = range.reason.as_ref().map(|reason| format!("no proved range: {reason}"));
        let edgeless = (range.best.is_some() && range.measured_edge.is_none())
            .then(|| "runs settle even at a value 4096 times bolder than auto".into());
        for remark in [unproved, range.remark.clone(), edgeless].into_iter().flatten() {
            match groups.iter_mut().find(|(_, known)| *known == remark) {
                Some((names, _)) => names.push(name(range)),
                None => groups.push((vec![name(range)], remark)),
            }
        }
    }
    groups.into_iter().map(|(names, remark)| format!("{}: {remark}", names.join(", "))).collect()
}
