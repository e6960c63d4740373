//! The units of a problem on a table: centring and scaling its columns and its target.

use super::standardization::all_rows;
use super::units::Centring;
use super::{Dataset, RowLoss, Standardization, Units};
use crate::Error;
use crate::kernels::Extent;
use crate::ranks::Ranks;

/// Units stay within this factor of 1, so that their squares are numbers.
const RANGE: f64 = 1e150;

/// Near a good fit most rows lie where a classification loss is flat, so its curvature is taken to
/// be this share of the largest.
const TYPICAL_CURVATURE: f64 = 0.1;

/// What a change of variables must respect.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ScalingRules<'a> {
    /// The curvature of the penalty's smooth part, which adds to that of each column.
    pub penalty_curvature: f64,
    /// Whether there is neither a penalty nor a constraint, so that any constant column can take
    /// the place of an intercept.
    pub is_free: bool,
    /// Whether all entries must keep one scale, as where one slack bounds them all.
    pub is_uniform: bool,
    /// What was done to the features, if they were standardised. They are then left as they are.
    pub standardized: Option<&'a Standardization>,
}

/// The [`Units`] of a table, and the map of its numbers that goes with them.
///
/// Each column is divided by its spread, and is first centred if the model has an intercept. The
/// target of least squares is treated alike. The result depends neither on the units of the table
/// nor on how its rows are stored, ordered or dealt.
#[derive(Clone, Debug)]
pub struct Scaling {
    units: Units,
    /// Each column's mean and spread.
    moments: Vec<Moments>,
    columns: Standardization,
    /// The target y becomes (y − `.0`)/`.1`.
    target: (f64, f64),
    target_moments: Moments,
}

/// The mean and the standard deviation of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Moments {
    pub mean: f64,
    pub deviation: f64,
}

impl Moments {
    /// Of the first `columns` features, with their extents. Collective.
    fn of(ranks: &Ranks, shards: &[Dataset], columns: usize) -> (Vec<Self>, Vec<Extent>) {
        let (extents, Standardization { means, factors }) =
            Standardization::with_extents(ranks, shards, columns);
        let deviation = |factor: f64| if factor > 0.0 { factor.recip() } else { 0.0 };
        let pairs = means.into_iter().zip(factors);
        (pairs.map(|(mean, factor)| Self { mean, deviation: deviation(factor) }).collect(), extents)
    }

    /// The root of the mean square, after centring if the column `is_centred`.
    fn spread(self, is_centred: bool) -> f64 {
        if is_centred { self.deviation } else { self.deviation.hypot(self.mean) }
    }
}

/// The first of `sizes` above 0, or 1.
fn first_unit(sizes: &[f64]) -> f64 {
    sizes.iter().find(|&&size| size > 0.0).map_or(1.0, |size| size.clamp(RANGE.recip(), RANGE))
}

impl Scaling {
    /// Of the table whose rows are all ranks' `shards`. They have so many `features`, and perhaps an
    /// `intercept` after them. Collective.
    pub fn of(
        ranks: &Ranks,
        shards: &[Dataset],
        loss: RowLoss,
        (features, intercept): (usize, bool),
        rules: ScalingRules<'_>,
    ) -> Self {
        let (mut moments, extents) = match rules.standardized {
            None => Moments::of(ranks, shards, features),
            Some(done) => {
                let unit = |&factor| Moments { mean: 0.0, deviation: f64::from(factor > 0.0) };
                (done.factors.iter().map(unit).collect(), Vec::new())
            }
        };
        moments.extend(intercept.then_some(Moments { mean: 1.0, deviation: 0.0 }));
        let is_uniform = rules.is_uniform || loss == RowLoss::Pca;
        let is_anchor = |&j: &usize| {
            (j >= features || rules.is_free)
                && moments[j].deviation == 0.0
                && moments[j].mean != 0.0
        };
        let anchor = (0..moments.len()).rev().find(is_anchor).filter(|_| !is_uniform);
        let is_centred = |j: usize| anchor.is_some_and(|anchor| j != anchor);
        let spreads: Vec<_> =
            (0..moments.len()).map(|j| moments[j].spread(is_centred(j))).collect();
        let widest = first_unit(&[spreads.iter().copied().fold(0.0, f64::max)]);

        // A rare feature is measured partly by its non-zeros. By its variance alone, the few agents
        // that hold it would get a curvature far above the others'.
        let rows = all_rows(ranks, shards) as f64;
        let share = |j: usize| extents.get(j).map_or(1.0, |it| it.nonzeros as f64 / rows);
        let curvature =
            loss.curvature() * if loss.needs_labels() { TYPICAL_CURVATURE } else { 1.0 };
        let penalty = (rules.penalty_curvature / curvature).sqrt();
        let size = |j: usize| match rules.standardized {
            Some(_) => 1.0,
            None if is_uniform => widest,
            None => {
                let own = if spreads[j] > 0.0 { spreads[j] / share(j).sqrt().sqrt() } else { 0.0 };
                let penalty = if j < features { penalty } else { 0.0 };
                first_unit(&[own.hypot(penalty), moments[j].mean.abs(), widest])
            }
        };
        let sizes: Vec<_> = (0..moments.len()).map(size).collect();
        let means: Vec<_> =
            (0..sizes.len()).map(|j| if is_centred(j) { moments[j].mean } else { 0.0 }).collect();

        let targets = Dataset::of_targets(shards);
        let target_moments = Moments::of(ranks, targets.as_slice(), 1).0[0];
        let (centre, unit) = match loss {
            _ if loss.is_regression() => (
                if anchor.is_some() { target_moments.mean } else { 0.0 },
                first_unit(&[target_moments.spread(anchor.is_some()), target_moments.mean.abs()]),
            ),
            // The unit ball fixes the scale of x, so it is the objective that has the data's units.
            RowLoss::Pca => (0.0, sizes[0]),
            _ => (0.0, 1.0),
        };
        let centring = anchor.map(|anchor| {
            let level = moments[anchor].mean;
            let shifts = means.iter().map(|mean| mean / level).collect();
            Centring { anchor, first: 0, shifts, offset: centre / level }
        });
        let scales = sizes.iter().map(|size| unit / size).collect();
        let factor = |(size, &spread): (&f64, _)| if spread > 0.0 { size.recip() } else { 0.0 };
        let factors = sizes.iter().zip(&spreads).map(factor).collect();
        Self {
            units: Units {
                scales,
                centring: centring.into_iter().collect(),
                objective: unit * unit,
            },
            columns: Standardization { means, factors },
            target: (centre, unit),
            moments,
            target_moments,
        }
    }

    /// The change of variables.
    pub fn units(&self) -> &Units {
        &self.units
    }

    /// The unit of the target.
    pub fn target_unit(&self) -> f64 {
        self.target.1
    }

    /// Those of each column, and those of the target.
    pub fn moments(&self) -> (&[Moments], Moments) {
        (&self.moments, self.target_moments)
    }

    /// The columns that play no part in the loss: those of zeros, and constant ones beside an intercept.
    pub fn empty_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.moments.len()).filter(|&j| self.columns.factors[j] == 0.0)
    }

    /// Turns the rows into those of the scaled problem. Sparse rows stay sparse. Collective.
    pub fn apply(&self, ranks: &Ranks, shards: &mut [Dataset]) -> Result<(), Error> {
        if self.moments.iter().chain([&self.target_moments]).any(|it| it.spread(false) > RANGE) {
            let cause = "the numbers are so large that their squares overflow; rescale them";
            return Err(Error::Data(cause.into()));
        }
        let Standardization { means, factors } = &self.columns;
        let is_kept = |j: usize| {
            let is_zero = self.moments[j].spread(false) == 0.0;
            means[j] == 0.0 && (factors[j] == 1.0 || is_zero)
        };
        if !(0..means.len()).all(is_kept) {
            self.columns.apply(ranks, shards);
        }
        shards.iter_mut().for_each(|shard| shard.rescale_targets(self.target));
        Ok(())
    }
}
