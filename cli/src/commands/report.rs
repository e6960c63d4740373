//! `proxnet report`, and its halves `verify` and `reproduce`.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use indicatif::ProgressBar;
use proxnet_reproductions::{
    Error, Experiment, Finding, Monitor, Options, Practice, ReadingKind, Reproduction, Scale,
    report_site,
};
use proxnet_solvers::unknown_name;
use proxnet_study::files::{Folder, Lock};
use proxnet_theory::Claim;
use serde_json::json;

use super::{Destination, Output, verify};
use crate::arguments::{CheckOptions, ExperimentOptions};
use crate::exit::{Exit, Failure};
use crate::signals::defer_interrupts;
use crate::terminal::{Terminal, columns, note, progress_bar};

/// The folder, inside the report's, from which an interrupted run resumes.
const SAVED_TRIALS: &str = ".trials";

/// Each half takes the IDs that select its work, none meaning all.
pub fn run(
    verify: Option<(&[String], CheckOptions)>,
    reproduce: Option<(&[String], ExperimentOptions)>,
    seed: u64,
    Destination { path: out, if_busy, has_pdf }: Destination<'_>,
) -> Result<Output, Failure> {
    let claims = verify.map(|(ids, options)| {
        select("claim", proxnet_theory::claims(), |claim| &claim.id, ids)
            .map(|claims| (claims, options))
    });
    let claims = claims.transpose()?;
    let keep_trials = reproduce.as_ref().is_some_and(|(_, options)| options.keep_trials);
    let trials = out.join(SAVED_TRIALS);
    let stems = stems(claims.as_ref().map(|it| &it.0[..]), reproduce.as_ref().map(|it| it.0))?;
    let inputs = reproduce.iter().flat_map(|(_, given)| given.image.iter().chain(&given.genes));
    let inputs: Vec<_> = inputs.cloned().collect();
    let experiments =
        reproduce.map(|(ids, options)| plan(ids, options, seed, &trials)).transpose()?;
    let lock = Lock::new(out, if_busy, &Terminal::default())?;
    let folder = Folder::new(lock, stems.iter().flat_map(|it| Folder::page_names(it)), &inputs)?;

    let mut output = Output { text: String::new(), json: json!({}), exit: Exit::Success };
    let verification = claims
        .map(|(claims, options)| verify::check(claims, &options, seed, out, &mut output))
        .transpose()?;
    let mut reproductions = Vec::new();
    let (mut stopped, mut practice) = (Ok(()), None);
    if let Some((experiments, options)) = &experiments {
        stopped = experiments.iter().try_for_each(|(experiment, options)| {
            note(format_args!("running {} at {} scale", experiment.id, options.scale));
            reproductions.push(experiment.run(options, &Bar(progress_bar(experiment.id, 0)))?);
            Ok(())
        });
        output.json["experiments"] = json!(reproductions);
        output.text += &findings_table(&reproductions);
        if stopped.is_ok() && verification.is_some() {
            note("measuring proved against practical parameters");
            let measured = Practice::measure(options, &Bar(progress_bar("practice", 0)));
            stopped = measured.map(|measured| practice = Some(measured));
            output.json["practice"] = json!(practice);
        }
    }
    // What finished before an interrupt is still written.
    if verification.is_some() || !reproductions.is_empty() {
        let files = report_site(verification.as_ref(), &reproductions, practice.as_ref())
            .with_pdf(has_pdf)
            .files();
        match files.map_err(Failure::from).and_then(|files| folder.save(&files)) {
            Ok(saved) => note(format_args!("wrote {}{saved}", out.join("index.html").display())),
            Err(unsaved) => return Ok(output.followed_by(Some(unsaved))),
        }
    }
    if matches!(stopped, Err(Error::Interrupted)) {
        note(format_args!("the same command resumes from the trials in {}", trials.display()));
    }
    stopped.map_err(failure)?;
    if let Some((experiments, options)) = experiments.filter(|_| !keep_trials) {
        let removals = experiments.iter().map(|(each, options)| each.remove_saved_trials(options));
        let removals = removals.chain(practice.map(|_| Practice::remove_saved_trials(&options)));
        for error in removals.filter_map(Result::err) {
            note(format_args!("saved trials were left in {}: {error}", trials.display()));
        }
        // It stays if it holds the trials of another run.
        let _ = std::fs::remove_dir(trials);
    }
    Ok(output)
}

/// The pages of a report on these `claims`, and on the `experiments` that these IDs select.
fn stems(claims: Option<&[Claim]>, experiments: Option<&[String]>) -> Result<Vec<String>, Failure> {
    let mut stems = vec![String::from("index")];
    let papers = claims.into_iter().flatten().map(Claim::paper);
    stems.extend(papers.flat_map(|paper| [format!("{paper}/claims"), format!("{paper}/errata")]));
    if let Some(ids) = experiments {
        let all = proxnet_reproductions::experiments().iter().map(|it| String::from(it.id));
        stems.extend(select("experiment", all.collect(), String::as_str, ids)?);
        stems.extend(claims.into_iter().flat_map(|_| ["practice".into(), "proofs".into()]));
    }
    stems.sort();
    stems.dedup();
    Ok(stems)
}

fn failure(error: Error) -> Failure {
    if matches!(error, Error::Interrupted) { Failure::Interrupted } else { Failure::input(error) }
}

/// The items that `ids` name, each by its own ID or its paper's, in catalogue order.
pub fn select<T>(
    kind: &str,
    items: Vec<T>,
    id_of: impl Fn(&T) -> &str,
    ids: &[String],
) -> Result<Vec<T>, Failure> {
    let names = |item: &T, id: &str| id_of(item) == id || id_of(item).split('/').next() == Some(id);
    if let Some(id) = ids.iter().find(|id| !items.iter().any(|item| names(item, id))) {
        let mut known: Vec<&str> =
            items.iter().filter_map(|item| id_of(item).split('/').next()).collect();
        known.dedup();
        if id.contains('/') {
            known.extend(items.iter().map(&id_of));
        }
        return Err(Failure::input(format!(
            "{} (`proxnet list` shows every ID)",
            unknown_name(&format!("{kind} or paper"), id, &known)
        )));
    }
    Ok(items
        .into_iter()
        .filter(|item| ids.is_empty() || ids.iter().any(|id| names(item, id)))
        .collect())
}

/// An experiment with its own options.
type Planned = (&'static Experiment, Options);

/// The experiments to run, once their inputs are known to be usable, and the options as given.
fn plan(
    ids: &[String],
    given: ExperimentOptions,
    seed: u64,
    trials: &Path,
) -> Result<(Vec<Planned>, Options), Failure> {
    let named = |ids| {
        let all = proxnet_reproductions::experiments().iter().collect();
        select("experiment", all, |experiment: &&Experiment| experiment.id, ids)
    };
    let experiments = named(ids)?;
    let quick = if given.quick.is_empty() { Vec::new() } else { named(&given.quick)? };
    let mut options = Options::default();
    options.scale = given.scale;
    options.max_trials = given.max_trials;
    options.seed = seed;
    options.image = given.image;
    options.genes = given.genes;
    options.target = given.target;
    options.first_reading_only = given.first_reading;
    options.saved_trials = Some(trials.into());
    let files = options.image.iter().chain(&options.genes).count();
    if experiments.iter().filter(|experiment| experiment.reads_a_file_of(&options)).count() < files
    {
        note(
            "not every file is used: --image is for prox-pda/dictionary, and --genes for sonata/genes",
        );
    }
    let planned = experiments.into_iter().map(|experiment| {
        let mut own = options.clone();
        if quick.iter().any(|it| it.id == experiment.id) {
            own.scale = Scale::Quick;
        }
        experiment.check(&own).map(|()| (experiment, own))
    });
    Ok((planned.collect::<Result<_, _>>().map_err(failure)?, options))
}

fn findings_table(reproductions: &[Reproduction]) -> String {
    let row = |finding: &Finding| {
        let (verdict, statement) = (format!("  {}", finding.reading), finding.statement.clone());
        match finding.reading {
            ReadingKind::First => [verdict, statement],
            ReadingKind::None => [format!("  {}", finding.outcome), statement],
            _ => [verdict, format!("{statement} [{}]", finding.holds_under().join("; "))],
        }
    };
    let sections = reproductions
        .iter()
        .map(|run| format!("{}\n{}\n", run.id, columns(run.findings.iter().map(row))));
    let key = "A finding is reproduced under our first reading of its paper, under another that is\nadmissible (it contradicts nothing printed), flagged (one printed item is changed) or\nretuned (our own tuning), or not at all.\n\n";
    sections.chain((!reproductions.is_empty()).then(|| key.into())).collect()
}

struct Bar(ProgressBar);

impl Monitor for Bar {
    fn begin(&self, label: &str, total: u64) {
        self.0.set_prefix(label.to_owned());
        self.0.set_length(total);
        self.0.set_position(0);
    }

    fn advance(&self, units: u64) {
        self.0.inc(units);
    }

    fn resume(&self, results: usize) {
        self.0.suspend(|| note(format_args!("resuming with {results} saved results")));
    }

    fn cannot_save(&self, error: &Error) {
        self.0.suspend(|| note(format_args!("going on without saving trials: {error}")));
    }

    fn interrupt(&self) -> Option<&AtomicBool> {
        Some(defer_interrupts())
    }
}
