//! `proxnet bounds`.

mod range;
mod text;

use std::path::Path;

use serde_json::json;

use self::range::Range;
use super::{Output, files};
use crate::algorithms;
use crate::arguments::BoundsOptions;
use crate::failure::{At, Exit, Failure};
use crate::spec::{AlgorithmSpec, Setup, Spec};
use crate::terminal::progress_bar;

pub fn run(options: &BoundsOptions, out: Option<&Path>) -> Result<Output, Failure> {
    let spec = Spec::read(&options.spec)?;
    let setup = spec.setup()?;
    let entries =
        if spec.algorithms.is_empty() { applicable(&setup) } else { spec.algorithms.clone() };
    out.map(files::prepare).transpose()?;
    let (mut ranges, mut remarks) = (Vec::<Range>::new(), Vec::new());
    let bar = progress_bar("measuring", entries.len() as u64);
    for (index, entry) in entries.iter().enumerate() {
        let key = format!("algorithms[{index}]");
        let place = spec.place(if spec.algorithms.is_empty() { "problem" } else { &key });
        let algorithm = algorithms::find(entry).at(&place)?;
        bar.set_message(algorithm.name);
        match &algorithm.knob {
            Some(knob) => {
                let entry = range::without_knob(entry, knob);
                let repeats = |range: &Range| {
                    range.algorithm == algorithm.name && range.given == entry.parameters
                };
                if !ranges.iter().any(repeats) {
                    let measure = !options.proved_only;
                    ranges.push(Range::of(algorithm, knob, &entry, &setup, measure).at(place)?);
                }
            }
            None => remarks.push(format!("{} has no constant parameter to bound", algorithm.name)),
        }
        bar.inc(1);
    }
    remarks.extend(text::remarks(&ranges));

    let Setup { problem, network, .. } = &setup;
    let spectrum = network.fixed_undirected().and_then(|graph| graph.spectrum().ok());
    let json = json!({
        "agents": problem.agents(),
        "lipschitz": problem.lipschitz(),
        "weak_convexity": problem.weak_convexity(),
        "spectrum": spectrum,
        "mixing_spectrum": network.mixing_spectrum(),
        "connectivity_window": network.connectivity_window(),
        "least_weight": network.least_weight(),
        "algorithms": ranges,
        "remarks": remarks,
    });
    out.map(|out| files::write_json(out, "bounds.json", &json)).transpose()?;
    let (constants, table) = (text::constants(&setup, spectrum), text::table(&ranges));
    let text = format!("{constants}\n{table}\n{}", remarks.join("\n"));
    Ok(Output { text, json, exit: Exit::Success })
}

/// Every method that takes the problem and has a constant main parameter. If there is none, it is
/// the default choice, whose refusal says why.
fn applicable(setup: &Setup) -> Vec<AlgorithmSpec> {
    let able = algorithms::all()
        .filter(|algorithm| algorithm.knob.is_some() && algorithms::accepts(algorithm, setup));
    let entries: Vec<_> = able.map(|algorithm| AlgorithmSpec::named(algorithm.name)).collect();
    if entries.is_empty() { vec![algorithms::choose(setup).0] } else { entries }
}
