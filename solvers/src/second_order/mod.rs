//! The second-order test of a stationary point.
//!
//! A point is classed by the smallest eigenvalue of the reduced Hessian Z'∇²f Z, where Z spans the
//! directions that keep the constraints. The Hessian is reached only through its products with
//! vectors, taken as central differences of the gradient, so any [`Loss`](crate::problem::Loss) will do.
//!
//! ```
//! use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
//! use proxnet_solvers::problem::{Problem, Quadratic};
//! use proxnet_solvers::second_order::{Class, Classifier};
//!
//! let problem = Problem::new([Quadratic::new(dmatrix![2.0, 0.0; 0.0, -1.0], dvector![0.0, 0.0])?])?;
//! let origin = Classifier::default().classify(&problem, &[0.0, 0.0])?;
//! assert_eq!(origin.class, Class::StrictSaddle);
//! assert!(origin.curvature.is_some_and(|curvature| (curvature + 1.0).abs() < 1e-9));
//! assert_eq!(Classifier::default().classify(&problem, &[1.0, 0.0])?.class, Class::NotStationary);
//! # Ok::<(), proxnet_solvers::Error>(())
//! ```

mod hessian;
mod null_space;

use std::fmt;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use self::hessian::ReducedHessian;
use self::null_space::NullSpace;
use crate::eigenvalues::{DENSE_ORDER, smallest};
use crate::error::{Error, nonnegative};
use crate::kernels::norm;
use crate::problem::{LinearlyConstrained, Model, Problem, TableHessian, Toward, Units};

/// The multiplications that a test may take by default: under a second.
const AFFORDABLE_WORK: usize = 1_000_000_000;
/// From this much work in a gradient, the Hessian of a convex fit comes from its rows.
const COSTLY_GRADIENT: usize = 1_000_000;
const FEWEST_PRODUCTS: usize = 100;
const MOST_PRODUCTS: usize = 4000;

/// What kind of point it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Class {
    /// The curvature is positive in every feasible direction: a strict local minimum.
    Minimum,
    /// It is negative in some feasible direction. A local maximum counts too.
    StrictSaddle,
    /// The smallest curvature cannot be told from 0, so second derivatives do not decide.
    Degenerate,
    /// No negative curvature was found, but the products allowed were too few to rule it out.
    Undecided,
    /// The first-order conditions are not met, so the curvature was not examined.
    NotStationary,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Minimum => "minimum",
            Self::StrictSaddle => "strict-saddle",
            Self::Degenerate => "degenerate",
            Self::Undecided => "undecided",
            Self::NotStationary => "not-stationary",
        })
    }
}

/// The result of the test.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SecondOrder {
    /// What kind of point it is.
    pub class: Class,
    /// The smallest eigenvalue of the reduced Hessian; on a large problem, an estimate from above.
    /// Absent if the point is not stationary or is the only feasible one.
    pub curvature: Option<f64>,
    /// The size up to which a curvature counts as 0.
    pub resolution: Option<f64>,
    /// The Hessian-vector products taken, at two gradients each.
    pub products: usize,
}

impl SecondOrder {
    fn without_curvature(class: Class, products: usize) -> Self {
        Self { class, curvature: None, resolution: None, products }
    }
}

/// The test's settings.
///
/// Up to 300 variables, it forms the Hessian if the products allow. Otherwise it runs Lanczos'
/// method in the memory of a few vectors, from a fixed random start; the chance that a start
/// makes it call a saddle a minimum is under 1e-4.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Classifier {
    tolerance: f64,
    products: usize,
}

impl Default for Classifier {
    fn default() -> Self {
        Self { tolerance: 1e-8, products: 0 }
    }
}

impl Classifier {
    /// Counts a point as stationary if its first-order residuals are at most this; by default 1e-8.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Allows at least this many Hessian-vector products. The default is as many as cost about 1e9
    /// multiplications, but between 100 and 4000.
    pub fn allow_products(self, products: usize) -> Self {
        Self { products, ..self }
    }

    /// Classes `x` as a point of the objective Σ f_i, which must be smooth and unconstrained. If the
    /// problem is preconditioned, `x` is in its variables, but the curvature is in the stated ones.
    pub fn classify(&self, problem: &Problem, x: &[f64]) -> Result<SecondOrder, Error> {
        if problem.needs_prox() {
            return Err(Error::Unsupported(
                "the second-order test takes no nonsmooth penalty and no constraint".into(),
            ));
        }
        self.check(x, problem.dimension())?;
        let units = problem.has_scaled_curvature().then(|| problem.units());
        let is_costly = problem.work() >= COSTLY_GRADIENT;
        if is_costly && !self.accepts(problem.stationarity(x)) {
            return Ok(SecondOrder::without_curvature(Class::NotStationary, 0));
        }
        let table = is_costly.then(|| problem.table_hessian(x, (0..x.len()).collect())).flatten();
        if let Some(table) = table.as_ref().filter(|it| x.len() > DENSE_ORDER && it.has_ridges()) {
            return Ok(Self::of_strictly_convex(table, units));
        }
        let lipschitz = (0..problem.agents()).map(|agent| problem.local_lipschitz(agent)).sum();
        let gradient = |x: &[f64]| DVector::from(problem.gradient(x));
        let work = problem.work() + problem.agents() * (20 + 2 * x.len());
        let mut hessian = ReducedHessian::new(&gradient, lipschitz, problem.objective(x), x, None);
        let is_needed = x.len() <= DENSE_ORDER && self.accepts(hessian.slope());
        hessian.matrix = table.filter(|it| is_needed && it.is_small()).map(|it| it.matrix());
        let products =
            if hessian.matrix.is_some() { x.len().max(self.products) } else { self.products };
        Self { products, ..*self }.examine(&hessian, work, units)
    }

    /// A stationary point of a convex fit with a ridge is a minimum, so no product is needed. The least
    /// curvature along an axis is the estimate from above.
    fn of_strictly_convex(hessian: &TableHessian<'_>, units: Option<&Units>) -> SecondOrder {
        let diagonal = DVector::from(hessian.diagonal());
        let stated = |j: usize| units.map_or(1.0, |units| units.scales[j].powi(-2)) * diagonal[j];
        let axis =
            (0..diagonal.len()).min_by(|&a, &b| stated(a).total_cmp(&stated(b))).unwrap_or(0);
        let mut direction = DVector::from_fn(diagonal.len(), |j, _| f64::from(j == axis));
        let factor = units.map_or(1.0, |units| {
            units.convert_direction(Toward::Stated, direction.as_mut_slice());
            units.objective() / direction.norm_squared()
        });
        let (curvature, resolution) = (Some(factor * diagonal[axis]), Some(0.0));
        SecondOrder { class: Class::Minimum, curvature, resolution, products: 0 }
    }

    /// Classes `x` as a point of f on the set Ax = b. A may have any rank.
    pub fn classify_constrained(
        &self,
        problem: &LinearlyConstrained,
        x: &[f64],
    ) -> Result<SecondOrder, Error> {
        let loss = &problem.loss;
        self.check(x, loss.dimension())?;
        let mut residual = vec![0.0; problem.b.len()];
        problem.residual(x, &mut residual);
        if !self.accepts(norm(&residual)) {
            return Ok(SecondOrder::without_curvature(Class::NotStationary, 0));
        }
        let gradient = |x: &[f64]| {
            let mut out = DVector::zeros(x.len());
            loss.gradient(x, out.as_mut_slice());
            out
        };
        let space = NullSpace::of(&problem.a);
        let hessian =
            ReducedHessian::new(&gradient, loss.lipschitz(), loss.value(x), x, Some(&space));
        // A projection is taken to cost about 50 passes over A.
        self.examine(&hessian, loss.work() + 50 * problem.a.nnz(), None)
    }

    fn check(&self, x: &[f64], dimension: usize) -> Result<(), Error> {
        nonnegative("tolerance", self.tolerance)?;
        if x.len() == dimension {
            return Ok(());
        }
        Err(Error::Data(format!("the point must have {dimension} entries, not {}", x.len())))
    }

    /// False for NaN too.
    fn accepts(&self, residual: f64) -> bool {
        residual <= self.tolerance
    }

    /// `work` is the cost of one gradient.
    fn examine(
        &self,
        hessian: &ReducedHessian<'_>,
        work: usize,
        units: Option<&Units>,
    ) -> Result<SecondOrder, Error> {
        let slope = hessian.slope();
        if !self.accepts(slope) {
            hessian.check_projections()?;
            return Ok(SecondOrder::without_curvature(Class::NotStationary, 0));
        }
        let affordable = (AFFORDABLE_WORK / 2 / work.max(1)).clamp(FEWEST_PRODUCTS, MOST_PRODUCTS);
        let products = affordable.max(self.products);
        let lowest = smallest(hessian.order(), products, hessian.noise(), |v| hessian.apply(v))
            .ok_or_else(|| Error::Data("the gradient is not finite near the point".into()))?;
        let Some(direction) = hessian.feasible_direction(lowest.vector) else {
            hessian.check_projections()?;
            return Ok(SecondOrder::without_curvature(Class::Minimum, hessian.products()));
        };
        let (curvature, resolution) = hessian.curvature_along(&direction, slope);
        hessian.check_projections()?;
        let class = if curvature < -resolution {
            Class::StrictSaddle
        } else if curvature > resolution {
            if lowest.none_missed { Class::Minimum } else { Class::Undecided }
        } else {
            Class::Degenerate
        };
        let factor = units.map_or(1.0, |units| {
            let exact = (class == Class::Minimum).then(|| hessian.least_stated_curvature(units));
            let mut stated = direction;
            units.convert_direction(Toward::Stated, stated.as_mut_slice());
            exact.flatten().map_or(units.objective() / stated.norm_squared(), |it| it / curvature)
        });
        Ok(SecondOrder {
            class,
            curvature: Some(factor * curvature),
            resolution: Some(factor * resolution),
            products: hessian.products(),
        })
    }
}
