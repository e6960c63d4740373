//! Which agent the centre picks.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::FiniteSum;
use crate::error::{Error, positive};
use crate::random::{ChaCha8Rng, position, seek, stream};

/// The probabilities p_i and the source of the picks. A draw takes constant time, and a clone makes
/// the same draws.
#[derive(Clone, Debug)]
pub struct Sampling {
    probabilities: Arc<[f64]>,
    source: Source,
    rng: ChaCha8Rng,
}

#[derive(Clone, Debug)]
enum Source {
    Uniform,
    Weighted(Arc<WeightedAliasIndex<f64>>),
    Listed { picks: Arc<[usize]>, next: usize },
}

impl Sampling {
    /// p_i = 1/N.
    pub fn uniform(agents: usize, seed: u64) -> Result<Self, Error> {
        Self::weighted(&vec![1.0; agents], seed)
    }

    /// p_i in proportion to √L_i, as in the NESTT paper's (2.14).
    pub fn sqrt_lipschitz(sum: &FiniteSum<'_>, seed: u64) -> Result<Self, Error> {
        Self::weighted(&sum.constants().map(f64::sqrt).collect::<Vec<_>>(), seed)
    }

    /// p_i in proportion to these positive weights.
    pub fn weighted(weights: &[f64], seed: u64) -> Result<Self, Error> {
        let total = weights.iter().map(|&weight| positive("probabilities", weight));
        let total = positive("probabilities", total.sum::<Result<f64, _>>()?)?;
        let probabilities: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        let source = if weights.iter().all(|&weight| weight == weights[0]) {
            Source::Uniform
        } else {
            let alias = WeightedAliasIndex::new(probabilities.clone());
            Source::Weighted(Arc::new(
                alias.map_err(|cause| Error::Data(format!("`probabilities`: {cause}")))?,
            ))
        };
        Ok(Self { probabilities: probabilities.into(), source, rng: stream(seed, 0, "picks") })
    }

    /// The agents in turn, with p_i = 1/N.
    pub fn cyclic(agents: usize) -> Result<Self, Error> {
        Self::uniform(agents, 0)?.with_picks((0..agents).collect())
    }

    /// Takes these agents, over and over, in place of random draws. The probabilities stay, for the
    /// methods that weight a pick by them.
    pub fn with_picks(self, picks: Vec<usize>) -> Result<Self, Error> {
        let agents = self.probabilities.len();
        if picks.is_empty() || picks.iter().any(|&pick| pick >= agents) {
            return Err(Error::Data(format!(
                "`picks` must list at least one agent, each numbered from 0 to {}",
                agents - 1
            )));
        }
        Ok(Self { source: Source::Listed { picks: picks.into(), next: 0 }, ..self })
    }

    /// Every p_i.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// p_i. With many agents, not looking up an equal one saves a wait for memory.
    #[inline]
    pub(crate) fn probability(&self, agent: usize) -> f64 {
        self.probabilities[if matches!(self.source, Source::Uniform) { 0 } else { agent }]
    }

    /// Whether the picks are drawn, and not listed.
    pub fn is_random(&self) -> bool {
        !matches!(self.source, Source::Listed { .. })
    }

    /// How far the draws have come.
    pub(crate) fn position(&self) -> [u64; 2] {
        match self.source {
            Source::Listed { next, .. } => [next as u64, 0],
            _ => position(&self.rng),
        }
    }

    pub(crate) fn seek(&mut self, position: [u64; 2]) {
        match &mut self.source {
            Source::Listed { picks, next } => *next = position[0] as usize % picks.len(),
            _ => seek(&mut self.rng, position),
        }
    }

    #[inline]
    pub(crate) fn draw(&mut self) -> usize {
        match &mut self.source {
            Source::Uniform => self.rng.random_range(0..self.probabilities.len()),
            Source::Weighted(alias) => alias.sample(&mut self.rng),
            Source::Listed { picks, next } => {
                let pick = picks[*next];
                *next = (*next + 1) % picks.len();
                pick
            }
        }
    }
}
