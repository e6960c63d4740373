//! Minimising a quadratic plus an l1 term in a box, by Newton steps on one face after another.
//!
//! On a face each entry keeps its sign, so the objective is smooth there. An entry that reaches a kink
//! or a bound stays at it until its slope says to leave (Moré and Toraldo, 1991; Keskar, Nocedal,
//! Öztoprak and Wächter, 2016).

use super::hessian::Hessian;
use crate::kernels::{clip, norm, sum_of};

/// The share of the residual that may remain when the Hessian is a matrix, whose steps cost little.
const EXACT: f64 = 1e-9;

/// The faces that an iterative solve visits. After that, a new gradient is worth more.
const FEW_FACES: usize = 20;

/// One variable of the model.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub at: f64,
    /// Of the smooth part.
    slope: f64,
    /// Of its absolute value.
    weight: f64,
    bounds: [f64; 2],
}

impl Entry {
    pub fn new((weight, bounds): (f64, [f64; 2]), at: f64, slope: f64) -> Self {
        Self { at, slope, weight, bounds }
    }

    /// Whether it is at no kink and no bound.
    pub fn is_free(&self) -> bool {
        self.bounds[0] < self.at
            && self.at < self.bounds[1]
            && (self.at != 0.0 || self.weight == 0.0)
    }

    /// The derivative in whichever direction is allowed and downhill, or else 0.
    pub fn residual(&self) -> f64 {
        let up = self.slope + if self.at >= 0.0 { self.weight } else { -self.weight };
        let down = self.slope + if self.at > 0.0 { self.weight } else { -self.weight };
        match self.bounds {
            [_, upper] if up < 0.0 && self.at < upper => up,
            [lower, _] if down > 0.0 && self.at > lower => down,
            _ => 0.0,
        }
    }

    /// How much a move `to` a value gains, but for the curvature.
    pub fn fall_to(&self, to: f64) -> f64 {
        self.slope * (self.at - to) + self.weight * (self.at.abs() - to.abs())
    }

    /// The interval in which it is smooth, on its downhill side if it is at an end of one.
    fn interval(&self) -> [f64; 2] {
        let [mut lower, mut upper] = self.bounds;
        let side = if self.at == 0.0 { -self.residual() } else { self.at };
        if self.weight > 0.0 {
            (lower, upper) =
                if side > 0.0 { (lower.max(0.0), upper) } else { (lower, upper.min(0.0)) };
        }
        [lower.min(self.at), upper.max(self.at)]
    }
}

/// Moves the `entries` toward the minimiser, until this `share` of the residual remains.
pub(super) fn minimise(hessian: &Hessian<'_>, entries: &mut [Entry], share: f64) {
    let pulls = |entries: &[Entry]| Vec::from_iter(entries.iter().map(|entry| -entry.residual()));
    let is_smooth = entries
        .iter()
        .all(|it| it.weight == 0.0 && it.bounds == [f64::NEG_INFINITY, f64::INFINITY]);
    let (share, faces) = match (hessian.is_matrix(), is_smooth) {
        (true, true) => (EXACT, 2),
        (true, false) => (EXACT, 20 + 4 * entries.len()),
        (false, _) => (share, FEW_FACES),
    };
    let (tolerance, mut was_stopped) = (share * norm(&pulls(entries)), false);
    let (mut last_face, mut last_residual) = (Vec::new(), f64::INFINITY);
    for _ in 0..faces {
        let pull = pulls(entries);
        if norm(&pull) <= tolerance || hessian.is_spent() {
            return;
        }
        // With exact solves, entries are released only at the minimiser of a face, so no face comes twice.
        let releases = !(was_stopped && hessian.is_matrix());
        let is_released = |j: usize| !entries[j].is_free();
        let mut face: Vec<_> =
            (0..pull.len()).filter(|&j| !is_released(j) || releases && pull[j] != 0.0).collect();
        if releases {
            // A face that comes again with no progress has only rounding left.
            if face == last_face && 2.0 * norm(&pull) > last_residual {
                return;
            }
            (last_face, last_residual) = (face.clone(), norm(&pull));
        }
        let accuracy = if is_smooth { tolerance } else { tolerance.max(0.1 * norm(&pull)) };
        let intervals: Vec<_> = entries.iter().map(Entry::interval).collect();
        let room = [0, 1].map(|end| {
            Vec::from_iter(entries.iter().zip(&intervals).map(|(entry, it)| it[end] - entry.at))
        });
        let direction = loop {
            let mut direction = hessian.solve(&face, &pull, (accuracy, [&room[0], &room[1]]));
            let is_uphill = |&j: &usize| is_released(j) && direction.along[j] * pull[j] < 0.0;
            let uphill: Vec<_> = face.iter().copied().filter(is_uphill).collect();
            // Leaving such an entry where it is only makes the direction steeper.
            uphill.iter().for_each(|&j| direction.along[j] = 0.0);
            if uphill.is_empty() || !hessian.is_matrix() {
                break direction;
            }
            face.retain(|j| uphill.binary_search(j).is_err());
        };
        if is_smooth && !hessian.is_matrix() {
            return entries
                .iter_mut()
                .zip(direction.along)
                .for_each(|(entry, along)| entry.at += along);
        }
        match advance(hessian, entries, &intervals, &direction.along) {
            _ if direction.is_indefinite => return,
            None if releases => return,
            stopped => was_stopped = stopped == Some(true),
        }
    }
}

/// Moves along `direction`, with each entry stopping at the end of its interval, as far as lowers the
/// model. It says whether one stopped, or gives `None` if there was no way down.
fn advance(
    hessian: &Hessian<'_>,
    entries: &mut [Entry],
    intervals: &[[f64; 2]],
    direction: &[f64],
) -> Option<bool> {
    let room =
        |j: usize| (intervals[j][usize::from(direction[j] > 0.0)] - entries[j].at) / direction[j];
    // A little beyond the first stop, so that rounding cannot leave that entry short of it.
    let first_stop =
        (0..entries.len()).filter(|&j| direction[j] != 0.0).map(room).fold(f64::INFINITY, f64::min)
            * (1.0 + 1e-12);
    let mut length = 1.0;
    for attempt in 0..60 {
        let reach = |j: usize| {
            clip(entries[j].at + length * direction[j], intervals[j][0], intervals[j][1])
        };
        let reached: Vec<_> = (0..entries.len()).map(reach).collect();
        let step: Vec<_> = entries.iter().zip(&reached).map(|(entry, to)| to - entry.at).collect();
        if norm(&step) == 0.0 {
            return None;
        }
        let gain =
            -entries.iter().zip(&step).map(|(entry, step)| entry.residual() * step).sum::<f64>();
        let bent = hessian.product(&step);
        if gain > 0.0 && sum_of([&step, &bent], |[step, bent]| step * bent) / 2.0 <= 0.99 * gain {
            for ((entry, to), bent) in entries.iter_mut().zip(reached).zip(bent) {
                (entry.at, entry.slope) = (to, entry.slope + bent);
            }
            return Some(length >= first_stop);
        }
        // Up to the first stop the model falls for certain. A singular matrix can put that very near.
        let is_late = attempt >= 4 && hessian.is_matrix();
        length = if length > first_stop && (is_late || length / 2.0 < first_stop) {
            first_stop
        } else {
            length / 2.0
        };
    }
    None
}
