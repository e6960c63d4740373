//! The data of (5.22), streamed into a Gram matrix for each agent.

use std::collections::VecDeque;
use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use proxnet_solvers::problem::{Constraint, ErrorsInVariables, Loss, Problem};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::Size;
use crate::Error;
use crate::harness::{Trial, in_parallel};

/// The deviations of the noise in the covariates and in the observations.
pub(super) const COVARIATE_NOISE: f64 = 0.8;
pub(super) const OBSERVATION_NOISE: f64 = 0.5;

/// The rows that a builder holds at once, and the most builders at work together.
pub(super) const CHUNK_ROWS: usize = 1000;
pub(super) const BUILDERS: usize = 4;

/// Every number of agents is a multiple of this, so the batches of each fall into the same groups.
const GROUPS: usize = 10;

/// The sizes of the agents' batches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Batches {
    Uniform,
    /// Those of the first half of the agents are twice as large.
    NonUniform,
}

pub(super) const BATCHES: [Batches; 2] = [Batches::Uniform, Batches::NonUniform];

impl Batches {
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::NonUniform => "non-uniform",
        }
    }

    /// The first row of `agent`, of an even number.
    fn first_row(self, agent: usize, agents: usize, rows: usize) -> usize {
        match self {
            Self::Uniform => rows * agent / agents,
            Self::NonUniform => rows * 2 * (agent + agent.min(agents / 2)) / (3 * agents),
        }
    }
}

/// Some consecutive rows, and their loss.
pub(super) struct Batch {
    rows: Range<usize>,
    loss: ErrorsInVariables,
}

/// One trial's data. Each row has a stream of its own, so all batchings see the same rows.
pub(super) struct Data<'a> {
    trial: &'a Trial<'a>,
    size: Size,
    truth: DVector<f64>,
}

impl<'a> Data<'a> {
    pub fn new(trial: &'a Trial<'a>, size: Size) -> Self {
        let mut rng = trial.stream("truth");
        // The features are exchangeable, so the support may as well come first.
        let entry = |j, _| if j < size.nonzeros { rng.sample(StandardNormal) } else { 0.0 };
        Self { trial, size, truth: DVector::from_fn(size.features, entry) }
    }

    /// The batches of this many agents. Those of another number, if `earlier` has any, are cut up and
    /// joined again, which reads about a fifth of the rows.
    pub fn deal(
        &self,
        batches: Batches,
        agents: usize,
        earlier: Vec<Batch>,
    ) -> Result<Vec<Batch>, Error> {
        let first = |agent| batches.first_row(agent, agents, self.size.rows);
        let (share, mut earlier) = (earlier.len() / GROUPS, earlier.into_iter());
        let groups: Vec<VecDeque<_>> =
            (0..GROUPS).map(|_| earlier.by_ref().take(share).collect()).collect();
        let groups = groups.into_par_iter().enumerate().with_min_len(GROUPS / BUILDERS);
        let dealt = groups.map(|(group, mut earlier)| {
            let members = group * agents / GROUPS..(group + 1) * agents / GROUPS;
            members.map(|agent| self.take(first(agent)..first(agent + 1), &mut earlier)).collect()
        });
        Ok(dealt.collect::<Result<Vec<Vec<_>>, _>>()?.into_iter().flatten().collect())
    }

    /// The batch of these `rows`, which it takes from the front of `earlier` unless that is empty.
    fn take(&self, rows: Range<usize>, earlier: &mut VecDeque<Batch>) -> Result<Batch, Error> {
        let Some(mut taken) = earlier.pop_front() else { return self.batch(rows) };
        if taken.rows.end > rows.end {
            let [front, back] = self.cut(taken, rows.end)?;
            earlier.push_front(back);
            taken = front;
        } else if taken.rows.end < rows.end {
            taken.loss.merge(&self.take(taken.rows.end..rows.end, earlier)?.loss)?;
        }
        Ok(Batch { rows, ..taken })
    }

    /// The rows before `row` and the rest. Only the shorter part is read.
    fn cut(&self, mut whole: Batch, row: usize) -> Result<[Batch; 2], Error> {
        let (front, back) = (whole.rows.start..row, row..whole.rows.end);
        let [short, long] = if front.len() <= back.len() { [front, back] } else { [back, front] };
        let short = self.batch(short)?;
        whole.loss.remove(&short.loss)?;
        let mut parts = [short, Batch { rows: long, ..whole }];
        parts.sort_by_key(|part| part.rows.start);
        Ok(parts)
    }

    fn batch(&self, rows: Range<usize>) -> Result<Batch, Error> {
        let features = self.size.features;
        let mut loss = if self.size.is_packed() {
            ErrorsInVariables::packed(features)
        } else {
            ErrorsInVariables::new(features)
        }?;
        for first in rows.clone().step_by(CHUNK_ROWS) {
            self.trial.stop_if_interrupted()?;
            let chunk = first..rows.end.min(first + CHUNK_ROWS);
            let mut streams: Vec<_> =
                chunk.map(|row| self.trial.stream(&format!("row {row}"))).collect();
            let count = streams.len();
            let mut normal = |row: usize, deviation: f64| {
                deviation * streams[row].sample::<f64, _>(StandardNormal)
            };
            let covariates = DMatrix::from_fn(count, features, |row, _| normal(row, 1.0));
            let noise = DMatrix::from_fn(count, features, |row, _| normal(row, COVARIATE_NOISE));
            let errors = DVector::from_fn(count, |row, _| normal(row, OBSERVATION_NOISE));
            let targets = &covariates * &self.truth + errors;
            loss.add_rows(1.0 / self.size.rows as f64, &covariates, &noise, &targets)?;
        }
        Ok(Batch { rows, loss })
    }

    /// (5.22), with R = ‖ν‖₁. It shares the Gram matrices.
    pub fn problem(&self, batches: &[Batch]) -> Result<Problem, Error> {
        // Each loss keeps its constant, so they can be found in parallel first.
        in_parallel(batches.len(), |agent| {
            self.trial.stop_if_interrupted().map(|()| batches[agent].loss.lipschitz())
        })?;
        let problem = Problem::new(batches.iter().map(|batch| batch.loss.clone()))?;
        Ok(problem.with_constraint(Constraint::L1Ball { radius: self.truth.lp_norm(1) })?)
    }

    /// The loss of all the rows, from all the `batches`.
    pub fn whole(&self, batches: Vec<Batch>) -> Result<ErrorsInVariables, Error> {
        Ok(self.take(0..self.size.rows, &mut batches.into())?.loss)
    }
}

#[cfg(test)]
#[test]
fn batches_that_are_cut_and_joined_equal_fresh_ones() -> Result<(), Error> {
    let firsts = (0..=4).map(|agent| Batches::NonUniform.first_row(agent, 4, 1000));
    assert!(firsts.eq([0, 333, 666, 833, 1000]));
    let size = Size { rows: 997, features: 3, nonzeros: 2, passes: 4, trials: 1 };
    let context = crate::harness::Context::new(&super::EXPERIMENT, &Default::default(), &())?;
    let compare = |&batches: &Batches, trial: &Trial<'_>| {
        let (data, mut dealt) = (Data::new(trial, size), Vec::new());
        for agents in [50, 40, 30, 20, 10, 50] {
            dealt = data.deal(batches, agents, dealt)?;
            assert_eq!(dealt.len(), agents);
            for (made, fresh) in dealt.iter().zip(data.deal(batches, agents, Vec::new())?) {
                let z = [0.3, -1.0, 2.0];
                assert!((made.loss.gram() - fresh.loss.gram()).amax() < 1e-15);
                assert!((made.loss.value(&z) - fresh.loss.value(&z)).abs() < 1e-14);
            }
        }
        Ok(())
    };
    context.trials(&BATCHES, 1, 0, compare).map(drop)
}
