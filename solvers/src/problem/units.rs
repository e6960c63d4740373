//! Variables in which a problem has no units.

use crate::kernels::norm;

/// The change of variables x = Tz + t, with F(x) = c G(z), from scaled variables z to the stated ones.
///
/// Entry j is x_j = s_j z_j. If the columns of a table are centred, one more term goes to the
/// coefficient of its constant column, the *anchor*.
#[derive(Clone, Debug, PartialEq)]
pub struct Units {
    /// Each s_j.
    pub(crate) scales: Vec<f64>,
    /// One for each linear function of the columns.
    pub(super) centring: Vec<Centring>,
    /// c.
    pub(super) objective: f64,
}

/// x_anchor gains `offset` − Σ shift_j x_j, with j from `first` on. The anchor's own shift is 0.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Centring {
    pub anchor: usize,
    pub first: usize,
    pub shifts: Vec<f64>,
    pub offset: f64,
}

impl Centring {
    fn shift_of(&self, x: &[f64]) -> f64 {
        self.shifts.iter().zip(&x[self.first..]).map(|(shift, x)| shift * x).sum()
    }
}

/// Which way a [`Units`] is applied.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Toward {
    Stated,
    Scaled,
}

impl Units {
    /// The unit c of the objective.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The scale of every entry, if T is a multiple of the identity.
    pub(crate) fn common_scale(&self) -> Option<f64> {
        let mut shifts = self.centring.iter().flat_map(|centring| &centring.shifts);
        let is_common = self.scales.iter().all(|&scale| scale == self.scales[0]);
        (is_common && shifts.all(|&shift| shift == 0.0)).then_some(self.scales[0])
    }

    /// Whether the columns are centred, which takes an intercept.
    pub fn are_centred(&self) -> bool {
        !self.centring.is_empty()
    }

    /// The largest scale.
    pub fn largest_scale(&self) -> f64 {
        self.scales.iter().copied().fold(0.0, f64::max)
    }

    /// Whether the Hessian is the same in both variables, so that a step means the same in both.
    pub(super) fn keeps_curvature(&self) -> bool {
        self.common_scale().is_some_and(|scale| scale * scale == self.objective)
    }

    /// Converts a difference of two points.
    pub(crate) fn convert_direction(&self, toward: Toward, v: &mut [f64]) {
        self.convert(toward, 0.0, v);
    }

    pub(crate) fn convert_point(&self, toward: Toward, x: &mut [f64]) {
        self.convert(toward, 1.0, x);
    }

    /// The offsets are multiplied by `affine`.
    fn convert(&self, toward: Toward, affine: f64, x: &mut [f64]) {
        if toward == Toward::Stated {
            x.iter_mut().zip(&self.scales).for_each(|(z, scale)| *z *= scale);
        }
        for centring in &self.centring {
            let term = affine * centring.offset - centring.shift_of(x);
            x[centring.anchor] += if toward == Toward::Stated { term } else { -term };
        }
        if toward == Toward::Scaled {
            x.iter_mut().zip(&self.scales).for_each(|(x, scale)| *x /= scale);
        }
    }

    /// ∇G = T'∇F/c, or the reverse.
    pub(crate) fn convert_gradient(&self, toward: Toward, g: &mut [f64]) {
        if toward == Toward::Stated {
            g.iter_mut().zip(&self.scales).for_each(|(g, scale)| *g *= self.objective / scale);
        }
        for Centring { anchor, first, shifts, .. } in &self.centring {
            let along = if toward == Toward::Stated { g[*anchor] } else { -g[*anchor] };
            g[*first..].iter_mut().zip(shifts).for_each(|(g, shift)| *g += shift * along);
        }
        if toward == Toward::Scaled {
            g.iter_mut().zip(&self.scales).for_each(|(g, scale)| *g *= scale / self.objective);
        }
    }

    /// The distance of `point` from `centre` after both are converted. `scratch` is as long as they are.
    pub(crate) fn converted_distance(
        &self,
        toward: Toward,
        [point, centre]: [&[f64]; 2],
        scratch: &mut [f64],
    ) -> f64 {
        (0..scratch.len()).for_each(|j| scratch[j] = point[j] - centre[j]);
        self.convert_direction(toward, scratch);
        norm(scratch)
    }
}
