//! Running an algorithm, and again with a more cautious parameter when one that we tuned diverges.

use std::time::{Duration, Instant};

use proxnet_solvers::run::{Checkpoint, Progress, Recording, Status};
use proxnet_solvers::tuning::Search;
use serde::{Deserialize, Serialize};

use super::checkpoints::Checkpoints;
use super::solved::Solved;
use crate::error::{At, Error};
use crate::spec::{Setup, Tuning, parameter_table};
use crate::{AlgorithmSpec, Started, Study};

/// Each halves a step or doubles a penalty, so together they span a factor of 1e9.
const MAX_BACK_OFFS: usize = 30;

/// A value that failed, and the one that was tried next.
#[derive(Clone, Serialize, Deserialize)]
pub struct BackOff {
    parameter: String,
    from: f64,
    to: f64,
    /// How long the failed attempt ran.
    iterations: u64,
}

/// One algorithm on one problem.
pub struct Task<'a> {
    pub study: &'a Study<'a>,
    pub entry: &'a AlgorithmSpec,
    pub setup: &'a Setup,
    pub trace: Recording,
    pub certify: bool,
    pub checkpoints: Option<&'a Checkpoints<'a>>,
    /// Whether to look for reasons why the problem has no single answer.
    pub diagnose: bool,
    /// Whether its budget is one of work, as in a comparison, and not of iterations.
    pub equal_work: bool,
}

impl<'a> Task<'a> {
    /// With a trace and a diagnosis, and nothing else.
    pub fn new(study: &'a Study<'a>, entry: &'a AlgorithmSpec, setup: &'a Setup) -> Self {
        Self {
            study,
            entry,
            setup,
            trace: Recording::Thinning,
            certify: false,
            checkpoints: None,
            diagnose: true,
            equal_work: false,
        }
    }

    /// The last attempt. Each begins at the same start.
    pub fn run(&self) -> Result<Solved, Error> {
        let (began, resumed) = (Instant::now(), self.checkpoints.and_then(Checkpoints::resumed));
        let back_offs = resumed.map_or_else(Vec::new, |(_, stored)| stored.back_offs.clone());
        let mut started = self.start(back_offs.last())?;
        // Another release may tune otherwise, but a run goes on as it began.
        if let Some((_, stored)) = resumed.filter(|(_, it)| it.parameters != started.parameters) {
            let mut entry = AlgorithmSpec::named_at(&self.entry.name, "--resume");
            entry.parameters = parameter_table(&stored.parameters).at("--resume")?;
            started = self.study.registry.start(&entry, &self.setup.instance)?;
        }
        started.setup_cost =
            resumed.and_then(|(_, it)| it.setup_cost).unwrap_or(started.setup_cost);
        let main = started.info.main.filter(|main| {
            self.entry.tuning == Tuning::Auto && !main.keys().any(|key| self.entry.gives(key))
        });
        let tuned =
            main.and_then(|main| Some((main, started.parameters.get(main.name)?.as_f64()?)));
        let attempts = (1 + MAX_BACK_OFFS).saturating_sub(back_offs.len());
        let mut solved =
            self.attempt(started, back_offs, resumed.map(|it| it.0), Duration::ZERO)?;
        let Some((main, mut from)) = tuned else { return Ok(solved) };

        let mut search = Search::until_working(from, main.bolder(1.0, 0.5), attempts);
        loop {
            search.record(Some(&solved.outcome));
            let (last, status) = (solved.outcome.last, solved.outcome.status);
            let Some(to) = search.next_boldness().filter(|_| !solved.is_unbounded()) else { break };
            let next =
                BackOff { parameter: main.name.into(), from, to, iterations: last.iteration };
            // The parameters that the user gave may rule out a more cautious one.
            let Ok(mut started) = self.start(Some(&next)) else { break };
            started.setup_cost = started.setup_cost + solved.setup_cost + last.cost;
            self.study.monitor.note(&format!(
                "{} {} by iteration {} with {} = {from:.3e}; starting again with {to:.3e}",
                self.entry.name,
                if status == Status::Diverged { "diverged" } else { "failed" },
                last.iteration,
                main.name,
            ));
            let back_offs = solved.back_offs.into_iter().chain([next]).collect();
            (solved, from) = (self.attempt(started, back_offs, None, began.elapsed())?, to);
        }
        Ok(solved)
    }

    fn start(&self, latest: Option<&BackOff>) -> Result<Started<'a>, Error> {
        self.study.monitor.begin(&format!("tuning {}", self.entry.name), None);
        let entry =
            latest.iter().fold(self.entry.clone(), |it, last| it.with(&last.parameter, last.to));
        self.study.registry.start(&entry, &self.setup.instance)
    }

    /// Earlier attempts have `spent` some of the time allowed.
    fn attempt(
        &self,
        started: Started<'_>,
        back_offs: Vec<BackOff>,
        resumed: Option<&Checkpoint>,
        spent: Duration,
    ) -> Result<Solved, Error> {
        let Study { monitor, run, .. } = self.study;
        let (passes, is_given) = run.passes();
        let work = |passes: u64| passes.saturating_mul(self.setup.instance.problem.agents() as u64);
        let equal_work = self.equal_work && run.tolerance > 0.0 && !self.entry.gives("picks");
        let run = self.setup.measuring(run.driver(self.trace, spent).at(self.study.place("run"))?);
        monitor.begin(&self.entry.name, Some(run.budget(&*started.solver)));
        // Some methods take a pass or two before their first iteration.
        let run = match (equal_work, is_given) {
            (true, false) => run.least_work(work(passes)).work_limit(work(passes + 2)),
            (true, true) => run.least_work(work(passes)),
            (false, _) => run,
        };
        let show = |progress: Progress| monitor.advance(progress.iteration, progress.residual);
        let run =
            monitor.interrupt().iter().fold(run.progress(&show), |run, flag| run.interrupt(flag));
        let scores = self.setup.held_out.as_ref().filter(|_| self.equal_work).map(|rows| {
            move |solution: &[f64]| {
                let scores = rows.scores(solution);
                [scores.loss, scores.accuracy.unwrap_or(f64::NAN)]
            }
        });
        let run = scores.iter().fold(run, |run, scores| run.scoring(scores));
        let saver = self.checkpoints.map(|checkpoints| {
            let stored = checkpoints.label(
                (self.entry, self.setup),
                &started.parameters,
                &back_offs,
                started.setup_cost,
            );
            (checkpoints.period, move |checkpoint| checkpoints.write(checkpoint, &stored))
        });
        let run = saver.iter().fold(run, |run, (period, save)| run.saving(*period, save));
        let run = resumed.iter().fold(run, |run, checkpoint| run.resume(checkpoint));
        let mut solved = Solved::run(self, started, &run)?;
        solved.back_offs = back_offs;
        Ok(solved)
    }
}
