//! GPDA and gradient ADMM for any sparse linear constraint.

use nalgebra::DVector;

use crate::algorithms::general_form::measures_of_one_point;
use crate::algorithms::prelude::*;
use crate::problem::LinearlyConstrained;

/// GPDA or gradient ADMM for min f(x) subject to Ax = b, on one machine.
///
/// Both take a gradient step of 1/β on f(x) + λ'(Ax − b) + (ρ/2)‖Ax − b‖², then add ρ(Ax − b) to λ.
/// As a [`Solver`] it has one agent; its stationarity is ‖∇f + A'λ‖ and its consensus error is
/// ‖Ax − b‖.
///
/// ```
/// use proxnet_solvers::algorithms::ConstrainedGpda;
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::problem::{LinearlyConstrained, Quadratic};
/// use proxnet_solvers::{run::Run, sprs::CsMat};
///
/// // Minimise 3x²/2 − y²/2 on the line x − y = 2.
/// let loss = Quadratic::new(dmatrix![3.0, 0.0; 0.0, -1.0], dvector![0.0, 0.0])?;
/// let a = CsMat::new((1, 2), vec![0, 2], vec![0, 1], vec![1.0, -1.0]);
/// let problem = LinearlyConstrained::new(loss, a, dvector![2.0])?;
/// let gpda = ConstrainedGpda::new(&problem, 20.0, 8.0, dvector![0.0, 0.0])?;
/// let admm = ConstrainedGpda::new(&problem, 20.0, 8.0, dvector![0.0, 0.0])?.alternating(1)?;
/// for mut solver in [gpda, admm] {
///     let outcome = Run::default().solve(&mut solver)?;
///     assert!((outcome.solution - dvector![-1.0, -3.0]).norm() < 1e-7);
/// }
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
pub struct ConstrainedGpda<'a> {
    problem: &'a LinearlyConstrained,
    beta: f64,
    rho: f64,
    /// The length of the first block; for GPDA, of all of x.
    split: usize,
    x: DVector<f64>,
    multipliers: DVector<f64>,
    /// Ax − b.
    residual: Vec<f64>,
    /// ∇f + A'λ.
    force: Vec<f64>,
    /// ρA'(Ax − b).
    pull: Vec<f64>,
    cost: Cost,
    iteration: u64,
}

fn check_vector(what: &str, vector: &DVector<f64>, length: usize) -> Result<(), Error> {
    if vector.len() != length {
        return Err(Error::Data(format!(
            "{what} must have {length} entries, not {}",
            vector.len()
        )));
    }
    finite(what, vector)
}

impl<'a> ConstrainedGpda<'a> {
    /// GPDA, (18) of the GPDA paper, from `start` and λ⁰ = 0.
    pub fn new(
        problem: &'a LinearlyConstrained,
        beta: f64,
        rho: f64,
        start: DVector<f64>,
    ) -> Result<Self, Error> {
        let (equations, d) = problem.a.shape();
        check_vector("the start", &start, d)?;
        let mut residual = vec![0.0; equations];
        problem.residual(start.as_slice(), &mut residual);
        Ok(Self {
            problem,
            beta: positive("beta", beta)?,
            rho: positive("rho", rho)?,
            split: d,
            x: start,
            multipliers: DVector::zeros(equations),
            residual,
            force: vec![0.0; d],
            pull: vec![0.0; d],
            cost: Cost::default(),
            iteration: 0,
        })
    }

    /// Makes it gradient ADMM, (41): the first `split` variables move first, and the others see the
    /// constraint at their new values.
    ///
    /// The paper's f(x) + g(y) subject to Ax + By = b has the loss f + g and the matrix [A B]. A loss
    /// that couples the blocks is allowed; its gradient is taken once, before either moves.
    pub fn alternating(self, split: usize) -> Result<Self, Error> {
        if split == 0 || split >= self.x.len() {
            return Err(Error::Data(format!(
                "each block needs a variable, but the first has {split} of {}",
                self.x.len()
            )));
        }
        Ok(Self { split, ..self })
    }

    /// Sets λ. The paper's escape from saddles assumes that it starts at random, as x does.
    pub fn with_multipliers(self, multipliers: DVector<f64>) -> Result<Self, Error> {
        check_vector("the multipliers", &multipliers, self.residual.len())?;
        Ok(Self { multipliers, ..self })
    }

    /// The dual variable λ, one entry for each equation.
    pub fn multipliers(&self) -> &[f64] {
        self.multipliers.as_slice()
    }
}

impl LinearlyConstrained {
    /// out = ∇f(x) + A'λ.
    fn lagrangian_gradient(&self, x: &DVector<f64>, multipliers: &DVector<f64>, out: &mut [f64]) {
        self.loss.gradient(x.as_slice(), out);
        self.add_transposed(1.0, multipliers.as_slice(), out);
    }
}

impl Solver for ConstrainedGpda<'_> {
    measures_of_one_point!();

    fn step(&mut self) -> Result<(), Error> {
        let Self { problem, beta, rho, split, x, multipliers, residual, force, pull, .. } = self;
        problem.lagrangian_gradient(x, multipliers, force);
        for block in [0..*split, *split..x.len()].into_iter().filter(|block| !block.is_empty()) {
            pull.fill(0.0);
            problem.add_transposed(*rho, residual, pull);
            let (beta, forces) = (*beta, [&force[block.clone()], &pull[block.clone()]]);
            entrywise([&mut x.as_mut_slice()[block]], forces, move |[x], [force, pull]| {
                [x - (force + pull) / beta]
            });
            problem.residual(x.as_slice(), residual);
        }
        add_scaled(*rho, residual, multipliers.as_mut_slice());
        self.cost.evaluate(1, 1);
        self.iteration += 1;
        Ok(())
    }

    fn stationarity(&self) -> f64 {
        let mut gradient = vec![0.0; self.x.len()];
        self.problem.lagrangian_gradient(&self.x, &self.multipliers, &mut gradient);
        norm(&gradient)
    }

    fn objective(&self) -> f64 {
        self.problem.loss.value(self.x.as_slice())
    }
}
