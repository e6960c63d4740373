//! GPDA and gradient ADMM.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{ConstrainedGpda, Gadmm, Gpda};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::{DMatrix, DVector};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{LinearlyConstrained, Problem, Quadratic};

use crate::check;

pub fn check_all() -> Result<(), Error> {
    let loss = Quadratic::new(DMatrix::identity(5, 5), DVector::repeat(5, 1.0))?;
    let (problem, ring) = (Problem::new(vec![loss.clone(); 5])?, Graph::ring(5)?);
    let general = LinearlyConstrained::new(loss, ring.incidence(), DVector::zeros(5))?;
    let (network, start) = (Network::new(ring)?, DMatrix::identity(5, 5));
    for threads in [1, 2] {
        let gpda = LocalSolver::new(Gpda::new(9.0, 1.0)?, &problem, &network, &start)?;
        check("gpda", gpda.with_threads(threads))?;
        check("gadmm", Gadmm::new(9.0, 1.0)?.start(&problem, &start)?.with_threads(threads))?;
    }
    let solver = || ConstrainedGpda::new(&general, 9.0, 1.0, DVector::zeros(5));
    check("general gpda", solver()?)?;
    check("general gadmm", solver()?.alternating(2)?)
}
