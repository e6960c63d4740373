//! The commands, a file each.

mod bounds;
mod compare;
mod list;
mod prove;
mod report;
mod solve;
mod verify;

use std::path::{Path, PathBuf};

use proxnet_solvers::ranks::Ranks;
use proxnet_study::Spec;
use proxnet_study::files::{Folder, IfBusy, Lock, json_file};
use serde_json::Value;

use crate::arguments::{Arguments, Command, FigureFormat};
use crate::exit::{Exit, Failure};

/// A command's result, in both forms.
pub struct Output {
    pub text: String,
    pub json: Value,
    pub exit: Exit,
}

impl Output {
    /// The same result, with the error that came after it, if one did.
    fn followed_by(mut self, failure: Option<Failure>) -> Self {
        if let Some(failure) = failure {
            (self.json["error"], self.exit) = (failure.to_string().into(), Exit::BadInput);
        }
        self
    }
}

/// The folder of a command that always saves.
#[derive(Clone, Copy)]
pub struct Destination<'a> {
    path: &'a Path,
    if_busy: IfBusy,
    has_pdf: bool,
}

impl<'a> Destination<'a> {
    /// Two runs that were given one folder are a mistake, but those that were given none take turns.
    fn new(out: Option<&'a Path>, default: &'a str, has_pdf: bool) -> Self {
        let if_busy = if out.is_some() { IfBusy::Refuse } else { IfBusy::Wait };
        Self { path: out.unwrap_or(default.as_ref()), if_busy, has_pdf }
    }
}

/// Does the `work`, and saves its JSON as `name` if there is a folder.
fn saving_json(
    (out, name): (Option<&Path>, &str),
    inputs: &[PathBuf],
    work: impl FnOnce() -> Result<Output, Failure>,
) -> Result<Output, Failure> {
    let take = |out| Folder::new(Lock::new(out, IfBusy::Refuse, &())?, [name], inputs);
    let (folder, output) = (out.map(take).transpose()?, work()?);
    let failure = folder.and_then(|folder| folder.save(&[json_file(name, &output.json)]).err());
    Ok(output.followed_by(failure))
}

pub fn run(
    Arguments { command, common, words }: Arguments,
    ranks: &Ranks,
) -> Result<Output, Failure> {
    let (out, has_pdf) = (common.out.as_deref(), common.figures == FigureFormat::Pdf);
    let reports = Destination::new(out, "reports/latest", has_pdf);
    match command {
        Command::Report { checks, experiments, seed } => {
            report::run(Some((&[], checks)), Some((&[], experiments)), seed.seed, reports)
        }
        Command::Verify(options) => verify::run(options, reports),
        Command::Reproduce { ids, experiments, seed } => {
            report::run(None, Some((&ids, experiments)), seed.seed, reports)
        }
        Command::Solve(options) => solve::run(*options, (out, has_pdf), ranks),
        Command::Compare(options) => {
            compare::run(*options, Destination::new(out, "reports/latest/compare", has_pdf), &words)
        }
        Command::Bounds(options) => bounds::run(options, out),
        Command::Prove(options) => prove::run(options, out),
        Command::List => saving_json((out, "list.json"), &[], || Ok(list::run())),
    }
}

/// Lets the options that are given replace the spec's keys.
fn override_run(
    spec: &mut Spec,
    seed: Option<u64>,
    tolerance: Option<f64>,
    iterations: Option<u64>,
) {
    let given = [
        ("seed", seed.is_some()),
        ("run.tolerance", tolerance.is_some()),
        ("run.iterations", iterations.is_some()),
    ];
    given.into_iter().filter(|it| it.1).for_each(|(key, _)| spec.fix(key));
    (spec.seed, spec.run.tolerance) = (seed.or(spec.seed), tolerance.unwrap_or(spec.run.tolerance));
    iterations.into_iter().for_each(|iterations| spec.run.set_iterations(iterations));
}

/// `text`, followed by any `details` in brackets.
fn with_details(text: &str, details: &str) -> String {
    if details.is_empty() { text.into() } else { format!("{text} ({details})") }
}
