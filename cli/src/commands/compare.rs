//! `proxnet compare`.

use std::ffi::OsString;
use std::path::Path;

use proxnet_reproductions::report::format_number;
use proxnet_study::comparison::CostToAccuracy;
use proxnet_study::{Compared, Kept, Registry, Study};

use super::{Destination, Output, override_run};
use crate::arguments::CompareOptions;
use crate::exit::{Exit, Failure};
use crate::terminal::{Terminal, columns};

pub fn run(
    given: CompareOptions,
    out: Destination<'_>,
    words: &[OsString],
) -> Result<Output, Failure> {
    let mut spec = given.problem.swept_spec(given.spec.as_deref())?;
    override_run(&mut spec, given.seed, given.tolerance, given.iterations);
    given.sweep.into_iter().for_each(|(key, values)| spec.sweep_over(&key, values));
    let (registry, terminal) = (Registry::builtin(), Terminal::default());
    let mut study = Study::from_spec(&registry, spec);
    study.monitor = &terminal;
    let mut options = proxnet_study::CompareOptions::of(&given.algorithms);
    (options.trials, options.accuracies) = (given.trials.map_or(0, usize::from), given.accuracies);
    (options.tune, options.tune_passes) = (given.tune.map(usize::from), given.tune_passes);
    (options.out, options.command) = (Some(out.path.into()), Some(command(words)));
    (options.if_busy, options.figures.pdf) = (out.if_busy, out.has_pdf);
    options.figures.width = given.figure_width.map(f64::from);
    if study.has_sweep() {
        return sweep(&study, &options);
    }
    let (compared, failure) = match study.compare(&options) {
        Err(Failure::AfterResult { cause, result: Kept::Compared(kept), .. }) => {
            (*kept, Some(*cause))
        }
        ended => (ended?, None),
    };
    let exit = Exit::of_runs(compared.interrupted, compared.fell_short());
    Ok(Output { text: text(&compared), json: compared.json(), exit }.followed_by(failure))
}

fn sweep(study: &Study<'_>, options: &proxnet_study::CompareOptions) -> Result<Output, Failure> {
    let (swept, failure) = match study.sweep(options) {
        Err(Failure::AfterResult { cause, result: Kept::Swept(kept), .. }) => (*kept, Some(*cause)),
        ended => (ended?, None),
    };
    let text = swept
        .tables()
        .into_iter()
        .map(|(caption, rows)| format!("{}{caption}\n\n", columns(rows)))
        .collect();
    let exit = Exit::of_runs(swept.interrupted, swept.fell_short());
    Ok(Output { text, json: swept.json(), exit }.followed_by(failure))
}

fn text(compared: &Compared) -> String {
    if compared.run_rows().next().is_none() {
        return String::new();
    }
    let shown = compared.comparison.shown_costs();
    let cost = |row: CostToAccuracy| {
        let names = [
            format!("{:e}", row.accuracy),
            row.label.clone(),
            format!("{} of {}", row.reached, row.trials),
        ];
        let medians = row.medians().filter(|(key, _)| shown.iter().any(|it| it.0 == *key));
        let medians = medians
            .map(|(_, cost)| if cost.is_finite() { format_number(cost) } else { "-".into() });
        Vec::from_iter(names.into_iter().chain(medians))
    };
    let header =
        ["accuracy", "algorithm", "reached"].into_iter().chain(shown.iter().map(|it| it.1));
    let costs = compared.comparison.costs().into_iter().map(cost);
    let tests = compared.test_rows();
    let tests = if tests.is_empty() { String::new() } else { format!("\n{}", columns(tests)) };
    let dashes = match compared.comparison.trials() {
        0 | 1 => "",
        _ => "\nA trial that missed an accuracy counts as infinite, shown by a dash.",
    };
    format!(
        "{}{tests}\n{}\n{}{dashes}",
        columns(std::iter::once(Compared::HEADER.map(String::from)).chain(compared.run_rows())),
        columns(std::iter::once(Vec::from_iter(header.map(String::from))).chain(costs)),
        compared.run_caption(),
    )
}

/// The command as typed, without the options that change no result and without the user's folders.
fn command(words: &[OsString]) -> String {
    let mut typed = words.iter().map(|word| word.to_string_lossy().into_owned());
    let mut words = vec![String::from("proxnet")];
    while let Some(word) = typed.next() {
        let split = word.split_once('=').filter(|_| word.starts_with("--"));
        let parts = split.map_or(vec![word.as_str()], |(option, value)| vec![option, value]);
        match parts[..] {
            ["--out" | "--threads"] => drop(typed.next()),
            ["--out" | "--threads" | "--json", ..] => {}
            _ => words.push(parts.into_iter().map(argument).collect::<Vec<_>>().join("=")),
        }
    }
    words.join(" ")
}

fn argument(word: &str) -> String {
    let path = Path::new(word);
    let name = path.file_name().filter(|_| path.is_file());
    let word = name.map_or(word.into(), |name| name.to_string_lossy());
    shlex::try_quote(&word).map_or_else(|_| word.to_string(), Into::into)
}
