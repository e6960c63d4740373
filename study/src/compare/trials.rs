//! The measured trials.

use std::collections::BTreeSet;

use proxnet_solvers::algorithms::Newton;
use proxnet_solvers::run::{Cost, Outcome, Status};
use serde_json::{Value, json};

use super::Draw;
use super::entries::Entry;
use super::tuning::Tuned;
use crate::error::{At, Error};
use crate::solve::{MAX_LISTED_NUMBERS, Task};
use crate::spec::{Scores, Setup, Statement};
use crate::{AlgorithmSpec, Solved, Study};

pub struct Measured {
    /// The seed of the first trial.
    pub seed: u64,
    pub trials: usize,
    /// Trial by trial, so that an interrupt leaves every algorithm with the same ones.
    pub runs: Vec<Finished>,
    /// The least objective of each trial so far, where the reference solver finds it.
    pub optima: Vec<Option<f64>>,
    pub fell_short: bool,
    /// The problem of the first trial.
    pub statement: Statement,
    /// What stationarity and consensus error are on it.
    pub meanings: [&'static str; 2],
    /// Two objectives that differ by less are the same to the tolerance.
    pub resolution: f64,
    /// What the problem and the runs had to say.
    pub notes: Vec<String>,
    /// Those notes without their numbers, each with the position of the entry that it is about.
    said: BTreeSet<(Option<usize>, String)>,
}

pub struct Finished {
    /// The position of its entry.
    pub position: usize,
    pub outcome: Outcome,
    pub parameters: String,
    pub setup_cost: Cost,
    pub test: Option<Scores>,
    pub json: Value,
}

impl Measured {
    pub fn new(study: &Study<'_>, trials: usize, first: &Setup) -> Self {
        Self {
            seed: study.seed,
            trials,
            runs: Vec::new(),
            optima: Vec::new(),
            fell_short: false,
            statement: first.statement(),
            meanings: first.instance.form.measures(),
            resolution: 100.0 * study.run.tolerance * first.instance.problem.units().objective(),
            notes: first.warnings.clone(),
            said: BTreeSet::new(),
        }
    }

    /// The seed of a trial, counted from 1.
    pub fn seed_of(&self, trial: usize) -> u64 {
        self.seed.wrapping_add(trial as u64 - 1)
    }

    /// `first` is the set-up of the first trial.
    pub fn run(
        &mut self,
        study: &Study<'_>,
        entries: &[Entry],
        mut tuned: Option<&mut Tuned>,
        first: Setup,
        draw: Draw<'_>,
    ) -> Result<(), Error> {
        let mut first = Some(first);
        for trial in 1..=self.trials {
            let seed = self.seed_of(trial);
            if self.trials > 1 {
                study.monitor.note(&format!("trial {trial} of {}, with seed {seed}", self.trials));
            }
            let setup = first.take().map_or_else(|| draw(seed), Ok);
            let ended = setup.and_then(|setup| {
                self.optima.push(Newton::optimum(&setup.instance, study.monitor.interrupt()));
                entries.iter().enumerate().try_for_each(|(position, entry)| {
                    let run = |algorithm: &AlgorithmSpec| {
                        let task = Task::new(study, algorithm, &setup);
                        Task { diagnose: trial == 1, equal_work: true, ..task }.run()
                    };
                    let solved = match tuned.as_mut() {
                        Some(tuned) => tuned.run(study, (trial, position), entry, &setup, &run),
                        None => run(&entry.algorithm),
                    }?;
                    let status = solved.outcome.status;
                    self.report(study, trial, (position, entry), &solved);
                    self.keep(trial, (position, entry), solved, &setup);
                    if status == Status::Interrupted { Err(Error::Interrupted) } else { Ok(()) }
                })
            });
            match ended {
                Err(Error::Interrupted) => return ended,
                _ if trial > 1 => ended.at(format_args!("trial {trial}, with seed {seed}"))?,
                _ => ended?,
            }
        }
        Ok(())
    }

    /// Passes on the notes of a run, except those that an earlier trial gave with other numbers.
    fn report(
        &mut self,
        study: &Study<'_>,
        trial: usize,
        (position, entry): (usize, &Entry),
        solved: &Solved,
    ) {
        for said in solved.notes() {
            let about = said.starts_with(&entry.algorithm.name).then_some(position);
            if !self.said.insert((about, said.replace(|c: char| !c.is_alphabetic(), ""))) {
                continue;
            }
            let label = about
                .filter(|_| entry.look.label != entry.algorithm.name)
                .map(|_| format!("{}: ", entry.look.label));
            let trial =
                about.filter(|_| self.trials > 1).map(|_| format!("first in trial {trial}: "));
            let line: String = trial.into_iter().chain(label).chain([said]).collect();
            study.monitor.note(&line);
            self.notes.push(line);
        }
    }

    fn keep(
        &mut self,
        trial: usize,
        (position, entry): (usize, &Entry),
        solved: Solved,
        setup: &Setup,
    ) {
        let mut json = solved.json();
        json["label"] = json!(entry.look.label);
        json["trial"] = json!(trial);
        json["optimum"] = json!(self.optima[trial - 1]);
        json["seed"] = json!(setup.instance.seed);
        if let Some(fields) = json.as_object_mut()
            && self.trials > 1
            && self.trials * setup.instance.start.len() > MAX_LISTED_NUMBERS
        {
            fields.shift_remove("agents");
        }
        self.fell_short |= solved.fell_short();
        let (parameters, setup_cost) = (solved.parameter_list(), solved.setup_cost);
        self.runs.push(Finished {
            position,
            outcome: solved.outcome,
            parameters,
            setup_cost,
            test: solved.test,
            json,
        });
    }
}
