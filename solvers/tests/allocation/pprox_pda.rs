//! PProx-PDA and its baselines.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{
    ConstrainedPproxPda, Dsg, PartialPproxPda, PproxPda, SubspaceAdmm, SubspacePproxPda,
};
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::nalgebra::DVector;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{
    Composite, Constraint, LinearlyConstrained, Problem, Prox, Quadratic, Sparsity, Subspace,
};
use proxnet_solvers::random::normal_start as normal;

use crate::check;

pub fn check_all() -> Result<(), Error> {
    let (method, set) = (PproxPda::new(20.0, 0.01)?, Constraint::L1Ball { radius: 1.0 });
    let loss = Quadratic::new(normal(4, 4, 1), DVector::from_element(4, 1.0))?;
    let problem = Problem::new(vec![loss.clone(); 4])?
        .with_penalty(Sparsity::l1(0.1)?)
        .with_constraint(set)?;
    let (network, start) = (Network::new(Graph::star(4)?)?, normal(4, 4, 2));
    check("pprox-pda", LocalSolver::new(method, &problem, &network, &start)?.with_threads(2))?;
    check("partial", PartialPproxPda::new(method, &problem, &network, 0.1, &start)?)?;
    let projected = Dsg::new(0.1)?.mixing_first();
    check("projected dsg", LocalSolver::new(projected, &problem, &network, &start)?)?;

    let smooth = LinearlyConstrained::new(loss, Graph::ring(4)?.incidence(), DVector::zeros(4))?;
    let general = Composite::new(smooth, [Prox::new(3, 0.1, &[set])?])?;
    check("general form", ConstrainedPproxPda::new(method, &general, DVector::zeros(4))?)?;

    let subspace = Subspace::new(normal(12, 12, 3), 3)?.with_penalty(Sparsity::mcp(0.1, 3.0)?);
    check("subspace", SubspacePproxPda::new(method, &subspace, &subspace.centre())?)?;
    check("admm", SubspaceAdmm::new(5.0, &subspace, &subspace.centre())?)
}
