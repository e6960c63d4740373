//! Problems whose losses are spread over ranks.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Dataset, LinearModel, Loss, Problem, RowLoss};
use crate::Error;
use crate::ranks::Ranks;

/// What every rank knows of a loss that another rank holds.
#[derive(Serialize, Deserialize)]
struct Elsewhere {
    dimension: usize,
    lipschitz: f64,
    weak_convexity: f64,
    lower_bound: Option<f64>,
    work: usize,
}

impl Elsewhere {
    fn of(loss: &impl Loss) -> Self {
        Self {
            dimension: loss.dimension(),
            lipschitz: loss.lipschitz(),
            weak_convexity: loss.weak_convexity(),
            lower_bound: loss.lower_bound(),
            work: loss.work(),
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
        if ranks.size() == 1 {
            return Self::new(losses);
        }
        let own: Vec<L> = losses.into_iter().collect();
        let blocks = ranks.gather(own.iter().map(Elsewhere::of).collect::<Vec<_>>());
        let agents = blocks.iter().map(Vec::len).sum();
        if (0..ranks.size()).any(|rank| blocks[rank].len() != ranks.block_of(rank, agents).len()) {
            return Err(Error::Data("each rank must give the losses of its own block".into()));
        }
        let mut all: Vec<Box<dyn Loss>> =
            blocks.into_iter().flatten().map(|loss| Box::new(loss) as _).collect();
        all.splice(ranks.block(agents), own.into_iter().map(|loss| Box::new(loss) as _));
        let mut problem = Self::of_boxes(all)?;
        problem.ranks = ranks.clone();
        Ok(problem)
    }

    /// As [`from_data`](Problem::from_data), from the rows of each agent in this rank's
    /// [block](Ranks::block). Collective.
    pub fn from_shards(ranks: &Ranks, loss: RowLoss, shards: Vec<Dataset>) -> Result<Self, Error> {
        let rows: usize = shards.iter().map(Dataset::rows).sum();
        let sizes = ranks.gather((rows, shards.iter().any(Dataset::has_intercept)));
        let weight = 1.0 / sizes.iter().map(|(rows, _)| rows).sum::<usize>() as f64;
        let losses = shards.into_par_iter().map(|shard| LinearModel::new(loss, &shard, weight));
        let losses = ranks.agree(losses.collect::<Result<Vec<_>, _>>()).map_err(Error::Data)?;
        Self::on_ranks(ranks, losses)?.of_rows(loss, sizes.iter().any(|&(_, intercept)| intercept))
    }

    /// The processes that hold the losses.
    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }
}
