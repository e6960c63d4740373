//! The cross-entropy of a softmax, on the rows themselves or on a hidden layer.

use std::sync::{Mutex, PoisonError};

use fearless_simd::Level;
use rayon::prelude::*;

use super::units::Centring;
use super::{Dataset, Loss, Problem, Units};
use crate::kernels::{Design, LANES, add_scaled, entrywise, exponentiate, sum_of};
use crate::ranks::Ranks;
use crate::{Error, memory};

type Vectors = [[f64; LANES]];

/// The sizes of a classifier whose scores are s_k = x_k'a, or s_k = x_k' tanh(Ua) with a hidden layer.
///
/// As stated, its variables are a block for each row of U and then one for each class. With an
/// intercept, each block ends in its own. Inside a [`Problem`] the intercepts all come last, where no
/// penalty reaches, and [`Problem::to_stated`] puts them back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Layers {
    pub features: usize,
    /// 0 for no hidden layer.
    pub hidden: usize,
    pub classes: usize,
    pub intercept: bool,
}

impl Layers {
    /// The sizes, with 0 `hidden` units for a linear classifier.
    pub fn new(features: usize, hidden: usize, classes: usize, intercept: bool) -> Self {
        Self { features, hidden, classes, intercept }
    }

    /// The blocks that act on the rows.
    fn first_blocks(self) -> usize {
        if self.hidden > 0 { self.hidden } else { self.classes }
    }

    /// The number of weights in each block, without its intercept.
    fn blocks(self) -> impl Iterator<Item = usize> + Clone {
        let second =
            std::iter::repeat_n(self.hidden, if self.hidden > 0 { self.classes } else { 0 });
        std::iter::repeat_n(self.features, self.first_blocks()).chain(second)
    }

    fn weights(self) -> usize {
        self.first_blocks()
            .saturating_mul(self.features)
            .saturating_add(self.hidden.saturating_mul(self.classes))
    }

    /// The number of variables.
    pub fn dimension(self) -> usize {
        self.weights()
            .saturating_add(usize::from(self.intercept) * self.hidden.saturating_add(self.classes))
    }

    fn places(self) -> Vec<usize> {
        let (mut places, mut first) = (Vec::new(), 0);
        for (block, length) in self.blocks().enumerate() {
            places.extend(
                (first..first + length).chain(self.intercept.then(|| self.weights() + block)),
            );
            first += length;
        }
        places
    }

    /// Makes a start from standard normal entries. With a hidden layer, they get the variance 1 over
    /// the length of their block. Without one, their mean over the classes is removed: the loss does
    /// not depend on it, so only a regulariser could, and slowly.
    pub fn shape_random_start(self, x: &mut [f64]) {
        let (places, intercept) = (self.places(), usize::from(self.intercept));
        if self.hidden == 0 {
            let length = self.features + intercept;
            for entry in 0..length {
                let across = places.iter().skip(entry).step_by(length);
                let mean = across.clone().map(|&place| x[place]).sum::<f64>() / self.classes as f64;
                across.for_each(|&place| x[place] -= mean);
            }
            return;
        }
        let mut places = places.into_iter();
        for length in self.blocks().map(|weights| weights + intercept) {
            places.by_ref().take(length).for_each(|place| x[place] /= (length as f64).sqrt());
        }
    }

    /// The units in which each block that acts on the rows has those of one `linear` function of them.
    pub fn units(self, linear: &Units) -> Units {
        let (p, mut scales, mut centring) =
            (self.features, vec![1.0; self.dimension()], Vec::new());
        for block in 0..self.first_blocks() {
            let place = |j: usize| if j < p { block * p + j } else { self.weights() + block };
            linear.scales.iter().enumerate().for_each(|(j, &scale)| scales[place(j)] = scale);
            centring.extend(linear.centring.iter().map(|one| Centring {
                anchor: place(one.anchor),
                first: block * p,
                shifts: one.shifts[..p].to_vec(),
                offset: 0.0,
            }));
        }
        Units { scales, centring, objective: 1.0 }
    }
}

/// `weight` Σ ln Σ_k exp(s_k) − s_y over one agent's rows.
struct Multiclass {
    layers: Layers,
    design: Design,
    weight: f64,
    squared_norm: f64,
    /// Working space, since a gradient may not allocate. One agent is on one thread at a time.
    space: Mutex<Space>,
}

struct Space {
    /// A column of all rows for each hidden unit and each class, and two more.
    columns: Vec<[f64; LANES]>,
    /// A block with its intercept, and a row.
    block: Vec<f64>,
    row: Vec<f64>,
}

impl Multiclass {
    fn new(layers: Layers, data: Dataset, weight: f64) -> Result<Self, Error> {
        let design = data.into_design(false);
        if design.columns() != layers.features + usize::from(layers.intercept)
            || !design
                .targets()
                .iter()
                .all(|&y| y.fract() == 0.0 && (0.0..layers.classes as f64).contains(&y))
        {
            return Err(Error::Data(
                "the rows must fit the layers, and their targets must number the classes from 0"
                    .into(),
            ));
        }
        let vectors = (layers.hidden + layers.classes + 2) * design.rows().div_ceil(LANES);
        memory::require("the scores of the rows", 64.0 * vectors as f64)?;
        let block = vec![0.0; design.columns()];
        let space = Space { columns: vec![[0.0; LANES]; vectors], row: block.clone(), block };
        Ok(Self {
            layers,
            squared_norm: design.squared_norm()?,
            design,
            weight,
            space: space.into(),
        })
    }

    /// Computes the scores of all rows, or of the `only` one, and hands them to `read` by classes. With
    /// an `out`, it then overwrites that with the gradient.
    fn pass(
        &self,
        only: Option<usize>,
        x: &[f64],
        read: &mut dyn FnMut(&Vectors),
        out: Option<&mut [f64]>,
    ) {
        let (Layers { features: p, hidden, classes, intercept }, level) =
            (self.layers, Level::new());
        let Space { columns, block, row } =
            &mut *self.space.lock().unwrap_or_else(PoisonError::into_inner);
        let targets =
            &self.design.targets()[only.map_or(0..self.design.rows(), |row| row..row + 1)];
        let (height, (weights, intercepts)) =
            (targets.len().div_ceil(LANES), x.split_at(self.layers.weights()));
        let (layers, spare) = columns.split_at_mut((hidden + classes) * height);
        let (top, total) = spare[..2 * height].as_flattened_mut().split_at_mut(height * LANES);
        only.iter().for_each(|&only| self.design.row(only).copy(row));

        let first_blocks = self.layers.first_blocks();
        for (k, margins) in layers.chunks_exact_mut(height).take(first_blocks).enumerate() {
            block[..p].copy_from_slice(&weights[k * p..][..p]);
            block[p..].copy_from_slice(intercepts.get(k..=k).unwrap_or_default());
            match only {
                Some(_) => margins[0] = [sum_of([row, block], |[a, x]| a * x); LANES],
                None => self.design.forward(level, block, margins),
            }
        }
        let (units, scores) = layers.split_at_mut(hidden * height);
        let second = |class: usize, unit: usize| hidden * p + class * hidden + unit;
        if hidden > 0 {
            // tanh(t) = 1 − 2/(1 + exp(2t)).
            entrywise([units.as_flattened_mut()], [], |[t], []| [2.0 * t]);
            exponentiate(units);
            entrywise([units.as_flattened_mut()], [], |[e], []| [1.0 - 2.0 / (1.0 + e)]);
            for (class, score) in
                scores.chunks_exact_mut(height).map(Vectors::as_flattened_mut).enumerate()
            {
                score.fill(intercepts.get(hidden + class).copied().unwrap_or(0.0));
                for (unit, values) in units.chunks_exact(height).enumerate() {
                    add_scaled(weights[second(class, unit)], values.as_flattened(), score);
                }
            }
        }
        read(scores);
        let Some(out) = out else { return };

        // The scores become the slopes: the weight times the probabilities less the labels.
        top.fill(f64::NEG_INFINITY);
        total.fill(0.0);
        scores.chunks_exact(height).for_each(|it| {
            entrywise([top], [it.as_flattened()], |[top], [s]| [if s > top { s } else { top }])
        });
        for score in scores.chunks_exact_mut(height) {
            add_scaled(-1.0, top, score.as_flattened_mut());
            exponentiate(score);
            add_scaled(1.0, score.as_flattened(), total);
        }
        let weight = self.weight;
        for slopes in scores.chunks_exact_mut(height).map(Vectors::as_flattened_mut) {
            entrywise([slopes], [total], move |[e], [total]| [weight * e / total]);
            slopes[targets.len()..].fill(0.0);
        }
        for (row, &class) in targets.iter().enumerate() {
            scores.as_flattened_mut()[class as usize * height * LANES + row] -= weight;
        }
        let (of_weights, of_intercepts) = out.split_at_mut(weights.len());
        for (unit, values) in
            units.chunks_exact_mut(height).map(Vectors::as_flattened_mut).enumerate()
        {
            total.fill(0.0);
            for (class, slopes) in
                scores.chunks_exact(height).map(Vectors::as_flattened).enumerate()
            {
                of_weights[second(class, unit)] = sum_of([slopes, values], |[slope, h]| slope * h);
                add_scaled(weights[second(class, unit)], slopes, total);
                if intercept && unit == 0 {
                    of_intercepts[hidden + class] = sum_of([slopes], |[slope]| slope);
                }
            }
            entrywise([values], [total], |[h], [back]| [back * (1.0 - h * h)]);
        }
        for (k, slopes) in layers.chunks_exact(height).take(first_blocks).enumerate() {
            block.fill(0.0);
            match only {
                Some(_) => add_scaled(slopes[0][0], row, block),
                None => self.design.backward(level, slopes, block),
            }
            of_weights[k * p..][..p].copy_from_slice(&block[..p]);
            of_intercepts.get_mut(k..=k).unwrap_or_default().copy_from_slice(&block[p..]);
        }
    }

    /// `of_row` for each row's scores and its class.
    fn map_rows(&self, x: &[f64], of_row: impl Fn(&[f64], usize) -> f64) -> Vec<f64> {
        let (mut results, mut own) = (Vec::new(), vec![0.0; self.layers.classes]);
        let mut read = |scores: &Vectors| {
            let stride = scores.as_flattened().len() / own.len();
            for (row, &class) in self.design.targets().iter().enumerate() {
                own.iter_mut()
                    .enumerate()
                    .for_each(|(k, score)| *score = scores.as_flattened()[k * stride + row]);
                results.push(of_row(&own, class as usize));
            }
        };
        self.pass(None, x, &mut read, None);
        results
    }
}

/// The first of the largest.
fn best(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |best, k| if scores[k] > scores[best] { k } else { best })
}

impl Loss for Multiclass {
    fn dimension(&self) -> usize {
        self.layers.dimension()
    }

    fn value(&self, x: &[f64]) -> f64 {
        let terms = self.map_rows(x, |scores, class| {
            let top = scores[best(scores)];
            scores.iter().map(|score| (score - top).exp()).sum::<f64>().ln() + top - scores[class]
        });
        self.weight * sum_of([&terms], |[term]| term)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        self.pass(None, x, &mut |_| {}, Some(out));
    }

    /// With a hidden layer there is no such constant.
    fn lipschitz(&self) -> f64 {
        if self.layers.hidden > 0 { f64::INFINITY } else { self.weight * self.squared_norm / 2.0 }
    }

    fn weak_convexity(&self) -> f64 {
        if self.layers.hidden > 0 { f64::INFINITY } else { 0.0 }
    }

    fn lower_bound(&self) -> Option<f64> {
        Some(0.0)
    }

    fn rows(&self) -> usize {
        self.design.rows()
    }

    fn row_gradient(&self, row: usize, x: &[f64], out: &mut [f64]) {
        self.pass(Some(row), x, &mut |_| {}, Some(out));
    }

    fn row_curvature_share(&self) -> f64 {
        (self.design.largest_row() / self.squared_norm).min(1.0)
    }

    fn predictions(&self, x: &[f64]) -> Vec<f64> {
        self.map_rows(x, |scores, _| best(scores) as f64)
    }

    fn work(&self) -> usize {
        let Layers { hidden, classes, .. } = self.layers;
        self.layers.first_blocks() * self.design.work()
            + 3 * (hidden + 10) * classes * self.design.rows()
    }
}

impl Problem {
    /// The mean cross-entropy of a classifier with these `layers`, from the rows of each agent in this
    /// rank's [block](Ranks::block). Targets number the classes from 0. Collective.
    pub fn multiclass(ranks: &Ranks, layers: Layers, shards: Vec<Dataset>) -> Result<Self, Error> {
        let weight = 1.0 / Dataset::totals(ranks, &shards).0 as f64;
        let losses = shards.into_par_iter().map(|shard| Multiclass::new(layers, shard, weight));
        let losses = ranks.agree(losses.collect::<Result<Vec<_>, _>>()).map_err(Error::Data)?;
        let mut problem = Self::on_ranks(ranks, losses)?;
        if layers.intercept {
            (problem.penalised, problem.places) = (layers.weights(), layers.places());
        }
        Ok(problem)
    }
}
