//! The measured trials.

use std::collections::BTreeSet;

use proxnet_solvers::run::{Outcome, Status};
use serde_json::{Value, json};

use super::entries::Entry;
use super::running;
use super::tuning::Tuned;
use crate::commands::solved::{MAX_LISTED_NUMBERS, Solved};
use crate::failure::{At, Exit, Failure};
use crate::spec::{Setup, Spec};
use crate::terminal::note;

pub struct Measured {
    /// The seed of the first trial.
    pub seed: u64,
    pub trials: usize,
    /// Trial by trial, so that an interrupt leaves every algorithm with the same ones.
    pub runs: Vec<Finished>,
    pub exit: Exit,
    /// What the runs had to say.
    pub notes: Vec<String>,
    /// Those notes without their numbers, each with the position of its entry.
    said: BTreeSet<(usize, String)>,
}

pub struct Finished {
    /// The position of its entry.
    pub position: usize,
    pub outcome: Outcome,
    pub parameters: String,
    pub json: Value,
}

impl Measured {
    pub fn new(seed: u64, trials: usize) -> Self {
        let (runs, notes, said) = Default::default();
        Self { seed, trials, runs, exit: Exit::Success, notes, said }
    }

    /// The seed of a trial, counted from 1.
    pub fn seed_of(&self, trial: usize) -> u64 {
        self.seed.wrapping_add(trial as u64 - 1)
    }

    /// `first` is the set-up of the first trial.
    pub fn run(
        &mut self,
        entries: &[Entry],
        tuned: Option<&Tuned>,
        spec: &mut Spec,
        first: Setup,
    ) -> Result<(), Failure> {
        let mut first = Some(first);
        for trial in 1..=self.trials {
            spec.seed = Some(self.seed_of(trial));
            if self.trials > 1 {
                note(format_args!("trial {trial} of {}, with seed {}", self.trials, spec.seed()));
            }
            let setup = first.take().map_or_else(|| spec.setup(), Ok);
            match setup.and_then(|setup| self.run_trial(trial, entries, tuned, spec, &setup)) {
                Err(Failure::Input(cause)) if trial > 1 => {
                    return Err(cause).at(format_args!("trial {trial}, with seed {}", spec.seed()));
                }
                ended => ended?,
            }
        }
        Ok(())
    }

    fn run_trial(
        &mut self,
        trial: usize,
        entries: &[Entry],
        tuned: Option<&Tuned>,
        spec: &Spec,
        setup: &Setup,
    ) -> Result<(), Failure> {
        for (position, entry) in entries.iter().enumerate() {
            let turned = tuned.map_or(Ok(None), |tuned| tuned.apply(position, entry, setup))?;
            let algorithm = turned.as_ref().unwrap_or(&entry.algorithm);
            let solved = running::solve(algorithm, &entry.place, spec, setup, None)?;
            let status = solved.outcome.status;
            self.report(trial, position, entry, &solved);
            self.keep(trial, position, entry, solved, setup);
            if status == Status::Interrupted {
                return Err(Failure::Interrupted);
            }
        }
        Ok(())
    }

    /// Prints the notes of a run, except those that an earlier trial gave with other numbers.
    fn report(&mut self, trial: usize, position: usize, entry: &Entry, solved: &Solved) {
        for said in solved.notes() {
            if !self.said.insert((position, said.replace(|c: char| !c.is_alphabetic(), ""))) {
                continue;
            }
            let label = (entry.label != entry.algorithm.name).then(|| format!("{}: ", entry.label));
            let trial = (self.trials > 1).then(|| format!("first in trial {trial}: "));
            let line: String = trial.into_iter().chain(label).chain([said]).collect();
            note(&line);
            self.notes.push(line);
        }
    }

    fn keep(
        &mut self,
        trial: usize,
        position: usize,
        entry: &Entry,
        solved: Solved,
        setup: &Setup,
    ) {
        let mut json = solved.json();
        json["label"] = json!(entry.label);
        json["trial"] = json!(trial);
        json["seed"] = json!(setup.seed);
        if let Some(fields) = json.as_object_mut()
            && self.trials > 1
            && self.trials * setup.start.len() > MAX_LISTED_NUMBERS
        {
            fields.shift_remove("agents");
        }
        self.exit = self.exit.max(solved.exit());
        let parameters = solved.parameter_list();
        self.runs.push(Finished { position, outcome: solved.outcome, parameters, json });
    }
}
