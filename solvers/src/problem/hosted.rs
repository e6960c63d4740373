//! Problems whose losses are spread over ranks.

use crate::error::positive;
use nalgebra::DMatrix;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::bundling::{bundled_kind, is_one_kind};
use super::{Dataset, LinearModel, Loss, Problem, Quadratic, RowLoss};
use crate::Error;
use crate::kernels::add_scaled;
use crate::problem::worthwhile_threads;
use crate::ranks::Ranks;

/// The numbers of the terms of a sum that are held in memory together, unless the threads need more.
const NUMBERS_AT_ONCE: usize = 1 << 17;

pub(super) fn is_single_row(loss: &impl Loss) -> bool {
    loss.as_linear_model().is_some_and(|model| model.design.rows() == 1)
}

/// What every rank knows of a loss that another rank holds.
#[derive(Serialize, Deserialize)]
struct Elsewhere {
    dimension: usize,
    lipschitz: f64,
    weak_convexity: f64,
    lower_bound: Option<f64>,
    work: usize,
    rows: usize,
    bundled_kind: Option<RowLoss>,
}

impl Elsewhere {
    fn of(loss: &impl Loss) -> Self {
        Self {
            dimension: loss.dimension(),
            lipschitz: loss.lipschitz(),
            weak_convexity: loss.weak_convexity(),
            lower_bound: loss.lower_bound(),
            work: loss.work(),
            rows: loss.rows(),
            bundled_kind: bundled_kind(loss),
        }
    }
}

impl Loss for Elsewhere {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn value(&self, _: &[f64]) -> f64 {
        unreachable!("only its host evaluates a loss")
    }

    fn gradient(&self, _: &[f64], _: &mut [f64]) {
        unreachable!("only its host evaluates a loss")
    }

    fn lipschitz(&self) -> f64 {
        self.lipschitz
    }

    fn weak_convexity(&self) -> f64 {
        self.weak_convexity
    }

    fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn work(&self) -> usize {
        self.work
    }
}

impl Problem {
    /// The problem of all the ranks' `losses`, each giving those of its [block](Ranks::block).
    /// Collective, and so is every evaluation of the result.
    pub fn on_ranks<L: Loss + 'static>(
        ranks: &Ranks,
        losses: impl IntoIterator<Item = L>,
    ) -> Result<Self, Error> {
        if ranks.is_alone() {
            return Self::new(losses);
        }
        let own: Vec<L> = losses.into_iter().collect();
        let blocks = ranks.gather(own.iter().map(Elsewhere::of).collect::<Vec<_>>());
        let agents = blocks.iter().map(Vec::len).sum();
        if (0..ranks.size()).any(|rank| blocks[rank].len() != ranks.block_of(rank, agents).len()) {
            return Err(Error::Data("each rank must give the losses of its own block".into()));
        }
        let [other_losses] = ranks.any([!own.iter().all(is_single_row)]);
        let small_rows = is_one_kind(blocks.iter().flatten().map(|loss| loss.bundled_kind));
        let mut all: Vec<Box<dyn Loss>> =
            blocks.into_iter().flatten().map(|loss| Box::new(loss) as _).collect();
        all.splice(ranks.block(agents), own.into_iter().map(|loss| Box::new(loss) as _));
        let mut problem = Self::of_boxes(all)?;
        (problem.ranks, problem.single_rows) = (ranks.clone(), !other_losses);
        problem.small_rows = small_rows;
        Ok(problem)
    }

    /// As [`from_data`](Problem::from_data), from the rows of each agent in this rank's
    /// [block](Ranks::block). Collective.
    pub fn from_shards(ranks: &Ranks, loss: RowLoss, shards: Vec<Dataset>) -> Result<Self, Error> {
        Self::from_shards_with_width(ranks, loss, 1.0, shards)
    }

    /// The same for δ² times the `loss` of the rows over δ, which is a robust loss of this `width` δ.
    pub fn from_shards_with_width(
        ranks: &Ranks,
        loss: RowLoss,
        width: f64,
        mut shards: Vec<Dataset>,
    ) -> Result<Self, Error> {
        let (rows, intercept) = Dataset::totals(ranks, &shards);
        if positive("delta", width)? != 1.0 {
            Dataset::divide(&mut shards, width);
        }
        let weight = width * width / rows as f64;
        let is_alone = shards.len() == 1 && ranks.is_alone();
        let losses = shards.into_par_iter().map(|shard| {
            LinearModel::of_design(loss, shard.into_design(is_alone), weight, is_alone)
        });
        let losses = ranks.agree(losses.collect::<Result<Vec<_>, _>>()).map_err(Error::Data)?;
        Self::on_ranks(ranks, losses)?.of_rows(loss, intercept)
    }

    /// The processes that hold the losses.
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    pub(crate) fn host(&self, agent: usize) -> usize {
        assert!(agent < self.agents(), "there is no agent {agent}");
        if self.ranks.is_alone() { 0 } else { self.ranks.host(agent, self.agents()) }
    }

    /// The agent's host will `fill` `out`, and the other ranks get a copy.
    pub(crate) fn fill_at_host(
        &self,
        agent: usize,
        out: &mut [f64],
        fill: impl FnOnce(&mut [f64]),
    ) {
        let host = self.host(agent);
        if host == self.ranks.rank() {
            fill(out);
        }
        self.ranks.broadcast(host, out);
    }

    /// What `quadratic` gives on the agent's host.
    pub(super) fn quadratic_at_host(
        &self,
        agent: usize,
        quadratic: impl FnOnce() -> Option<Quadratic>,
    ) -> Option<Quadratic> {
        if self.ranks.is_alone() {
            return quadratic();
        }
        let terms = |f: Quadratic| (f.q().as_slice().to_vec(), f.c().as_slice().to_vec());
        let (q, c) = self.ranks.announce(self.host(agent), || quadratic().map(terms))?;
        Quadratic::new(DMatrix::from_vec(c.len(), c.len(), q), c.into()).ok()
    }

    /// Each rank computes its own agents' terms, on threads. They are added in the order of the
    /// agents, so the bits depend on neither.
    pub(crate) fn sum_over_agents(
        &self,
        length: usize,
        term: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Vec<f64> {
        let block = self.ranks.block(self.agents());
        let at_once = (NUMBERS_AT_ONCE / length.max(1)).max(4 * rayon::current_num_threads());
        let compute = |first: usize, terms: &mut Vec<f64>| {
            terms.resize((block.end - first).min(at_once) * length, 0.0);
            let fill = |(offset, out): (usize, &mut [f64])| term(first + offset, out);
            if worthwhile_threads(self, 0) > 1 {
                terms.par_chunks_mut(length).enumerate().for_each(fill);
            } else {
                terms.chunks_mut(length).enumerate().for_each(fill);
            }
        };
        // The ranks compute their first terms at the same time, and take turns only to add them.
        let (mut terms, mut sum) = (Vec::new(), vec![0.0; length]);
        compute(block.start, &mut terms);
        self.ranks.add_in_order(&mut sum, |sum| {
            for first in block.clone().step_by(at_once) {
                if first > block.start {
                    compute(first, &mut terms);
                }
                for term in terms.chunks(length) {
                    add_scaled(1.0, term, sum);
                }
            }
        });
        sum
    }
}
