//! Gradients of some of an agent's rows.

use rand::RngExt;

use super::Oracle;
use crate::Error;
use crate::kernels::add_scaled;
use crate::problem::Problem;
use crate::random::substream;

/// How agents draw batches of their rows. An agent's k-th batch depends only on the seed and on k.
#[derive(Clone, Debug, Default)]
pub struct Batches {
    /// Absent if gradients are full, or if there is a script.
    size: Option<usize>,
    /// For each agent, the batches that it takes in turn.
    script: Vec<Vec<Vec<u32>>>,
    seed: u64,
}

/// An agent's working space for its draws.
#[derive(Debug, Default)]
pub struct Urn {
    /// Its rows in order, except while a batch is drawn.
    rows: Vec<u32>,
    swaps: Vec<usize>,
    batch: Vec<u32>,
}

impl Batches {
    /// Batches of this `size`, or those that a `script` lists, or else all rows.
    pub fn new(
        problem: &Problem,
        size: Option<usize>,
        script: Option<&[Vec<Vec<u32>>]>,
        seed: u64,
    ) -> Result<Self, Error> {
        let is_batch = |batch: &Vec<u32>, rows: u64| {
            let distinct: std::collections::BTreeSet<_> = batch.iter().collect();
            distinct.len() == batch.len()
                && distinct.last().is_some_and(|&&last| u64::from(last) < rows)
        };
        let fits = |(own, &rows): (&Vec<Vec<u32>>, &u64)| {
            !own.is_empty() && own.iter().all(|batch| is_batch(batch, rows))
        };
        if size == Some(0) {
            return Err(Error::Data("`batch` must be at least 1".into()));
        }
        if script.is_some_and(|all| {
            all.len() != problem.agents() || !all.iter().zip(&problem.rows).all(fits)
        }) {
            return Err(Error::Data(format!(
                "`batches` must have a list for each of the {} agents, of batches of its own distinct rows, numbered from 0",
                problem.agents()
            )));
        }
        Ok(Self {
            size: size.filter(|_| script.is_none()),
            script: script.unwrap_or_default().to_vec(),
            seed,
        })
    }

    /// Whether every gradient is exact.
    #[inline]
    pub fn are_full(&self) -> bool {
        self.size.is_none() && self.script.is_empty()
    }

    /// The usual size of a batch of an agent with so many `rows`.
    pub fn size(&self, agent: usize, rows: usize) -> usize {
        self.script.get(agent).map_or(self.size.unwrap_or(rows).min(rows), |own| own[0].len())
    }

    /// The factor on a step for full gradients that keeps it stable with these batches. Collective.
    pub(crate) fn caution(&self, problem: &Problem) -> f64 {
        if self.are_full() {
            return 1.0;
        }
        // A batch of b out of m rows can be stiffer than the whole by m/b − 1 times the stiffest row.
        let stiffness = |agent: usize| {
            let rows = problem.rows[agent] as usize;
            let excess = rows as f64 / self.size(agent, rows) as f64 - 1.0;
            problem.local_lipschitz(agent)
                + excess
                    * problem.loss_lipschitz(agent)
                    * problem.losses[agent].row_curvature_share()
        };
        let stiffest =
            problem.ranks().largest(problem.ranks().block(problem.agents()).map(stiffness));
        (problem.lipschitz() / stiffest).min(1.0)
    }

    /// The working space of one agent.
    pub fn urn(&self, oracle: &Oracle<'_>) -> Urn {
        let (rows, size) =
            self.size.map_or((0, 0), |size| (oracle.rows(), size.min(oracle.rows())));
        Urn { rows: (0..rows as u32).collect(), swaps: vec![0; size], batch: vec![0; size] }
    }

    /// The agent's next batch, or `None` for all its rows. `count` is that of its draws so far, and
    /// belongs in its state.
    pub fn draw<'a>(
        &'a self,
        agent: usize,
        count: &mut f64,
        urn: &'a mut Urn,
    ) -> Option<&'a [u32]> {
        let number = std::mem::replace(count, *count + 1.0) as u64;
        if let Some(own) = self.script.get(agent) {
            return Some(&own[number as usize % own.len()]);
        }
        let Urn { rows, swaps, batch } =
            Some(urn).filter(|urn| urn.batch.len() < urn.rows.len())?;
        // A partial shuffle, which is then undone, so that the next draw does not depend on it.
        let rng = &mut substream(self.seed, number, "batch", agent as u64);
        for (place, swap) in swaps.iter_mut().enumerate() {
            *swap = rng.random_range(place..rows.len());
            rows.swap(place, *swap);
        }
        batch.copy_from_slice(&rows[..swaps.len()]);
        swaps.iter().enumerate().rev().for_each(|(place, &swap)| rows.swap(place, swap));
        Some(batch)
    }
}

impl Oracle<'_, Problem> {
    /// The number of the agent's rows, m.
    pub fn rows(&self) -> usize {
        self.problem.rows[self.agent] as usize
    }

    /// Overwrites `out` with m/b times the sum of the gradients of the b rows in `batch`, plus the
    /// exact gradient of the agent's smooth penalties. Without a batch it is ∇f_i(x). `scratch` is as
    /// long as `out`.
    pub fn batch_gradient(
        &mut self,
        batch: Option<&[u32]>,
        x: &[f64],
        out: &mut [f64],
        scratch: &mut [f64],
    ) {
        let Some(batch) = batch else { return self.gradient(x, out) };
        let factor = self.rows() as f64 / batch.len() as f64;
        out.fill(0.0);
        self.each_row_gradient(batch.iter().map(|&row| row as usize), x, scratch, |_, term| {
            add_scaled(factor, term, out)
        });
        self.add_penalty_gradient(x, out);
    }

    /// Shows `visit` each of these `rows` with its loss's gradient at x, which it puts in `scratch`.
    pub fn each_row_gradient(
        &mut self,
        rows: impl ExactSizeIterator<Item = usize>,
        x: &[f64],
        scratch: &mut [f64],
        mut visit: impl FnMut(usize, &[f64]),
    ) {
        self.cost.evaluate_batch(rows.len() as u64, self.problem.rows[self.agent]);
        for row in rows {
            self.problem.losses[self.agent].row_gradient(row, x, scratch);
            visit(row, scratch);
        }
    }

    /// Adds the gradient of the agent's smooth penalties to `out`, which costs nothing.
    pub fn add_penalty_gradient(&self, x: &[f64], out: &mut [f64]) {
        self.problem.add_penalty_gradients(self.agent, x, out);
    }
}
