//! `proxnet bounds`.

use std::path::Path;

use proxnet_reproductions::report::format_number;
use proxnet_theory::stability_edge;
use serde::Serialize;
use serde_json::{Value, json};

use super::{Output, files};
use crate::algorithms::{self, Algorithm, Knob};
use crate::arguments::BoundsOptions;
use crate::failure::{At, Exit, Failure};
use crate::spec::{AlgorithmSpec, Setup, Spec};
use crate::terminal::{columns, progress_bar};

/// What is known of one algorithm's main parameter.
#[derive(Serialize)]
struct Range {
    algorithm: &'static str,
    parameter: &'static str,
    /// `above` or `below`: the side of each limit on which the method works.
    works: &'static str,
    proved: Option<f64>,
    printed: Option<f64>,
    auto: f64,
    measured_edge: Option<f64>,
    constants: Option<Value>,
    /// Why nothing is proved.
    reason: Option<String>,
}

pub fn run(options: &BoundsOptions, out: Option<&Path>) -> Result<Output, Failure> {
    let path = &options.spec;
    let spec = Spec::read(path)?;
    let setup = spec.setup()?;
    let entries = if spec.algorithms.is_empty() {
        vec![algorithms::choose(&setup).0]
    } else {
        spec.algorithms.clone()
    };
    out.map(files::prepare).transpose()?;
    let (mut ranges, mut remarks) = (Vec::<Range>::new(), Vec::new());
    let bar = progress_bar("measuring", entries.len() as u64);
    for (index, entry) in entries.iter().enumerate() {
        let place = spec.place(&format!("algorithms[{index}]"));
        let algorithm = algorithms::find(entry).at(&place)?;
        match &algorithm.knob {
            Some(_) if ranges.iter().any(|range| range.algorithm == algorithm.name) => {}
            Some(knob) => ranges.push(examine(algorithm, knob, entry, &setup).at(place)?),
            None => remarks.push(format!("{} has no constant parameter to bound", algorithm.name)),
        }
        bar.inc(1);
    }
    remarks.extend(ranges.iter().filter_map(|range| {
        Some(format!("{} has no proved range: {}", range.algorithm, range.reason.as_ref()?))
    }));

    remarks.extend(ranges.iter().filter_map(|range| {
        let gamma = range.constants.as_ref()?.get("gamma").filter(|_| range.parameter == "rho")?;
        Some(format!(
            "{}: the proved range is for gamma = {}, which leaves a bias; auto and the measured edge have a negligible gamma",
            range.algorithm,
            format_number(gamma.as_f64()?)
        ))
    }));

    let spectrum = setup.network.fixed_undirected().and_then(|graph| graph.spectrum().ok());
    let json = json!({
        "agents": setup.problem.agents(),
        "lipschitz": setup.problem.lipschitz(),
        "spectrum": spectrum,
        "mixing_spectrum": setup.network.mixing_spectrum(),
        "algorithms": ranges,
        "remarks": remarks,
    });
    out.map(|out| files::write_json(out, "bounds.json", &json)).transpose()?;

    let connectivity = spectrum.map_or_else(String::new, |spectrum| {
        format!(
            ", algebraic connectivity {} {}",
            if spectrum.exact { "=" } else { ">=" },
            format_number(spectrum.connectivity)
        )
    });
    let constants = format!(
        "{} agents, L = {}{connectivity}",
        setup.problem.agents(),
        format_number(setup.problem.lipschitz())
    );
    Ok(Output {
        text: format!("{constants}\n\n{}\n{}", table(&ranges), remarks.join("\n")),
        json,
        exit: Exit::Success,
    })
}

fn examine(
    algorithm: &Algorithm,
    knob: &Knob,
    entry: &AlgorithmSpec,
    setup: &Setup,
) -> Result<Range, String> {
    let mut trial = AlgorithmSpec {
        parameters: entry.parameters.clone(),
        ..AlgorithmSpec::named(algorithm.name)
    };
    trial.parameters.remove(knob.parameter);
    // NESTT's list of penalties would override its knob.
    trial.parameters.remove("eta");
    let at_gamma = algorithms::range_at_gamma(&mut trial, setup);
    let tuned = algorithms::prepare(&trial, setup)?.parameters;
    let auto = tuned
        .get(knob.parameter)
        .and_then(Value::as_f64)
        .ok_or_else(|| format!("`{}` is not a constant", knob.parameter))?;
    let bolder = |factor: f64| if knob.larger_is_bolder { auto * factor } else { auto / factor };
    let edge = stability_edge(|factor| {
        trial.parameters.insert(knob.parameter.into(), bolder(factor).into());
        Ok(algorithm.start(&trial, setup)?.solver)
    });
    let proved = at_gamma.unwrap_or_else(|| (knob.proved)(setup));
    Ok(Range {
        algorithm: algorithm.name,
        parameter: knob.parameter,
        works: if knob.larger_is_bolder { "below" } else { "above" },
        proved: proved.as_ref().ok().map(|range| range.limit),
        printed: proved.as_ref().ok().and_then(|range| range.printed),
        auto,
        measured_edge: edge.map_err(|cause| cause.to_string())?.map(bolder),
        reason: proved.as_ref().err().map(ToString::to_string),
        constants: proved.ok().map(|range| range.constants),
    })
}

fn table(ranges: &[Range]) -> String {
    let header = ["algorithm", "parameter", "as printed", "proved", "auto", "measured edge"]
        .map(String::from);
    let row = |range: &Range| {
        let limit = |limit: Option<f64>| {
            limit.map_or_else(
                || "-".into(),
                |limit| format!("{} {}", range.works, format_number(limit)),
            )
        };
        [
            range.algorithm.into(),
            range.parameter.into(),
            limit(range.printed),
            limit(range.proved),
            format_number(range.auto),
            limit(range.measured_edge),
        ]
    };
    columns(std::iter::once(header).chain(ranges.iter().map(row)))
}
