//! `proxnet compare`.

mod dial;
mod entries;
mod page;
mod running;
mod summary;
mod trials;
mod tuning;

use std::path::Path;

use proxnet_reproductions::report::Site;

use self::summary::Summary;
use self::trials::Measured;
use self::tuning::{Budget, Tuned};
use super::{Output, files};
use crate::algorithms;
use crate::arguments::CompareOptions;
use crate::failure::{At, Exit, Failure};
use crate::spec::Spec;
use crate::terminal::note;

const DEFAULT_ACCURACIES: [f64; 4] = [1e-2, 1e-4, 1e-6, 1e-8];

/// The default budget of a tuning run, in gradients for each agent.
const DEFAULT_PASSES: u64 = 2000;

pub fn run(options: CompareOptions, out: &Path) -> Result<Output, Failure> {
    let title = page::title(options.spec.as_deref().or(options.problem.data.as_deref()));
    let split = options.problem.split;
    let mut spec =
        options.spec.as_deref().map_or_else(|| Spec::from_options(options.problem), Spec::read)?;
    split.into_iter().for_each(|split| spec.set_split(split));
    spec.seed = options.seed.or(spec.seed);
    spec.run.tolerance = options.tolerance.unwrap_or(spec.run.tolerance);
    options.iterations.into_iter().for_each(|iterations| spec.run.set_iterations(iterations));
    if spec.run.tolerance < 0.0 || !spec.run.tolerance.is_finite() {
        return Err("`tolerance` must be finite and at least 0").at(spec.place("run"));
    }
    let accuracies = accuracies(options.accuracies, spec.run.tolerance)?;
    let entries = entries::select(&spec, &options.algorithms)?;

    let (seed, setup) = (spec.seed(), spec.setup()?);
    let driver = spec.run.driver(false, std::time::Duration::ZERO).at(spec.place("run"))?;
    // All are prepared first, so that a mistake in the last does not waste the runs before it.
    let mut passes = DEFAULT_PASSES;
    for entry in &entries {
        let prepared = algorithms::prepare(&entry.algorithm, &setup).at(&entry.place)?;
        passes = passes.min(driver.budget(&*prepared.solver).max(1));
    }
    files::prepare(out)?;

    let meanings = setup.form.measures();
    let mut tuned = options.tune.map(|runs| {
        let passes = options.tune_passes.unwrap_or(passes);
        let work = passes.saturating_mul(setup.problem.agents() as u64);
        let target = accuracies.iter().copied().fold(f64::INFINITY, f64::min);
        // The trials count up from `seed`, so this is none of theirs however many there are.
        Tuned::new(Budget { runs: runs.into(), work, target, seed: seed.wrapping_sub(1) })
    });
    let mut measured = Measured::new(seed, options.trials.into());
    let ended = tuned
        .as_mut()
        .map_or(Ok(()), |tuned| tuned.search(&entries, &mut spec))
        .and_then(|()| measured.run(&entries, tuned.as_ref(), &mut spec, setup));
    let has_results = !measured.runs.is_empty() || tuned.as_ref().is_some_and(Tuned::has_begun);
    let ended = match ended {
        Err(failure) if !has_results => return Err(failure),
        ended => ended,
    };

    // What finished before an interrupt or an error is still written.
    let summary = Summary::new(&entries, accuracies, measured, tuned);
    summary.remarks.iter().for_each(note);
    let json = summary.json();
    files::write_json(out, "result.json", &json)?;
    let page = page::page(&title, &summary, meanings);
    Site::new("proxnet").page(page).write(out).map_err(Failure::input)?;
    note(format_args!("wrote {}", out.join("index.html").display()));
    let exit = match ended {
        Ok(()) => summary.measured.exit,
        Err(Failure::Interrupted) => Exit::Interrupted,
        Err(failure) => return Err(failure),
    };
    Ok(Output { text: summary.text(), json, exit })
}

/// Runs stop at the tolerance, so a finer accuracy would be missed through no fault of theirs.
fn accuracies(given: Vec<f64>, tolerance: f64) -> Result<Vec<f64>, Failure> {
    if let Some(finer) = given.iter().find(|&&accuracy| accuracy < tolerance) {
        return Err(Failure::input(format!(
            "--accuracies: runs stop at the tolerance {tolerance:e}, before they reach {finer:e}; lower it with --tolerance"
        )));
    }
    if !given.is_empty() {
        return Ok(given);
    }
    let coarser = DEFAULT_ACCURACIES.into_iter().filter(|&accuracy| accuracy > tolerance);
    Ok(coarser.chain((tolerance > 0.0).then_some(tolerance)).collect())
}
