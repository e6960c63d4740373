//! The data of (5.22), streamed into a Gram matrix for each agent.

use nalgebra::{DMatrix, DVector};
use proxnet_solvers::problem::{Constraint, ErrorsInVariables, Loss, Problem};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::Size;
use crate::Error;
use crate::harness::Trial;

/// The deviations of the noise in the covariates and in the observations.
pub(super) const COVARIATE_NOISE: f64 = 0.8;
pub(super) const OBSERVATION_NOISE: f64 = 0.5;

/// The rows that a builder holds at once, and the most builders at work together.
pub(super) const CHUNK_ROWS: usize = 1000;
pub(super) const BUILDERS: usize = 8;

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

    /// The first row of `agent`, of an even number. Merging neighbours gives the batches of half as many.
    fn first_row(self, agent: usize, agents: usize, rows: usize) -> usize {
        match self {
            Self::Uniform => rows * agent / agents,
            Self::NonUniform => rows * 2 * (agent + agent.min(agents / 2)) / (3 * agents),
        }
    }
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

    pub fn losses(&self, batches: Batches, agents: usize) -> Result<Vec<ErrorsInVariables>, Error> {
        let first = |agent| batches.first_row(agent, agents, self.size.rows);
        let each = (0..agents).into_par_iter().with_min_len(agents.div_ceil(BUILDERS));
        each.map(|agent| self.loss(first(agent), first(agent + 1))).collect()
    }

    fn loss(&self, first: usize, end: usize) -> Result<ErrorsInVariables, Error> {
        let features = self.size.features;
        let mut loss = ErrorsInVariables::new(features)?;
        for first in (first..end).step_by(CHUNK_ROWS) {
            let rows = first..end.min(first + CHUNK_ROWS);
            let mut streams: Vec<_> =
                rows.map(|row| self.trial.stream(&format!("row {row}"))).collect();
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
        Ok(loss)
    }

    /// (5.22), with R = ‖ν‖₁. It shares the Gram matrices.
    pub fn problem(&self, losses: &[ErrorsInVariables]) -> Result<Problem, Error> {
        // Each loss keeps its constant, so they can be found in parallel first.
        losses.par_iter().for_each(|loss| _ = loss.lipschitz());
        let radius = self.truth.lp_norm(1);
        Ok(Problem::new(losses.iter().cloned())?.with_constraint(Constraint::L1Ball { radius })?)
    }
}

/// Adds up each run of `group` losses, freeing them as it goes.
pub(super) fn merged(
    losses: Vec<ErrorsInVariables>,
    group: usize,
) -> Result<Vec<ErrorsInVariables>, Error> {
    let (mut rest, mut sums) = (losses.into_iter(), Vec::new());
    while let Some(mut sum) = rest.next() {
        rest.by_ref().take(group - 1).try_for_each(|next| sum.merge(&next))?;
        sums.push(sum);
    }
    Ok(sums)
}

#[cfg(test)]
#[test]
fn batches_cover_the_rows_and_merge_into_those_of_half_the_agents() {
    let firsts = |batches: Batches, agents| {
        (0..=agents).map(|agent| batches.first_row(agent, agents, 1000)).collect::<Vec<_>>()
    };
    assert_eq!(firsts(Batches::NonUniform, 4), [0, 333, 666, 833, 1000]);
    for batches in BATCHES {
        assert!(firsts(batches, 40).into_iter().step_by(4).eq(firsts(batches, 10)));
    }
}
