//! NESTT-E.

use super::centre::{Centre, Memory, Update};
use super::local_minimiser::LocalMinimiser;
use super::table::Table;
use super::{FiniteSum, NesttParameters};
use crate::Schedule;
use crate::algorithms::subproblem::DEFAULT_TOLERANCE;
use crate::error::{Error, fraction};
use crate::kernels::add_scaled;

/// NESTT-E: Algorithm 2 of the NESTT paper.
///
/// The centre minimises the augmented Lagrangian over z; then the picked agent minimises its own
/// term exactly, and the others keep their points. A quadratic is factorised once, the loss of one
/// row needs the root of one equation, and anything else takes an inner solver.
#[derive(Clone, Debug)]
pub struct NesttE {
    parameters: NesttParameters,
    inner_tolerance: f64,
}

impl NesttE {
    /// The method with these η_i and α_i. Each α_i η_i must exceed the concavity of f_i.
    pub fn new(parameters: NesttParameters) -> Self {
        Self { parameters, inner_tolerance: DEFAULT_TOLERANCE }
    }

    /// Sets the inner solver's residual, relative to the size of its terms; 1e-12 by default.
    pub fn with_inner_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        Ok(Self { inner_tolerance: fraction("inner_tolerance", tolerance)?, ..self })
    }

    /// The inner solver's relative accuracy.
    pub fn inner_tolerance(&self) -> f64 {
        self.inner_tolerance
    }
}

#[derive(Clone)]
pub struct Copies {
    duals: Table,
    /// Every x_i, in order.
    points: Vec<f64>,
    /// β Σ η_i x_i.
    mean: Vec<f64>,
    /// What rounding has dropped from `mean`. With many agents an increment can be below its last
    /// digit, and losing those would bias the solution.
    dropped: Vec<f64>,
    minimiser: LocalMinimiser,
}

impl Memory for Copies {
    fn common(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.duals.common(visit);
        visit(&mut self.mean);
        visit(&mut self.dropped);
    }

    fn of_agents(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.duals.of_agents(visit);
        visit(&mut self.points);
    }
}

impl Update for NesttE {
    type State = Copies;

    fn schedule(&self) -> Schedule {
        self.parameters.step().into()
    }

    fn start(&self, centre: &mut Centre<'_>) -> Result<Copies, Error> {
        let sum = centre.agents.sum;
        self.parameters.check(&sum)?;
        Ok(Copies {
            minimiser: LocalMinimiser::new(&sum, &self.parameters, self.inner_tolerance)?,
            duals: Table::filled(centre, -1.0),
            points: centre.z.repeat(sum.problem().agents()),
            mean: centre.z.clone(),
            dropped: vec![0.0; centre.z.len()],
        })
    }

    fn update(
        &self,
        state: &mut Copies,
        centre: &mut Centre<'_>,
        pick: usize,
    ) -> Result<(), Error> {
        let (sum, eta, d) = (centre.agents.sum, self.parameters.eta()[pick], centre.z.len());
        // (3.15).
        centre.z.copy_from_slice(&state.mean);
        add_scaled(centre.step, &state.duals.total, &mut centre.z);
        centre.resolve()?;
        // (3.16).
        let (dual, offset) = state.duals.entry_and_change(pick);
        centre.agents.minimise(&mut state.minimiser, pick, (&centre.z, dual), offset)?;
        let (point, moved) = (&mut state.points[pick * d..][..d], &mut centre.scratch[..d]);
        moved.copy_from_slice(&centre.z);
        sum.add_packed(pick, 1.0, offset, moved);
        let share = centre.step * eta;
        let sums = state.mean.iter_mut().zip(&mut state.dropped);
        for ((mean, dropped), (point, moved)) in sums.zip(point.iter_mut().zip(moved)) {
            let (before, increment) = (*mean, share * (*moved - *point) + *dropped);
            *mean += increment;
            (*dropped, *point) = (increment - (*mean - before), *moved);
        }
        // (3.17).
        state.duals.commit(&sum, pick, self.parameters.alpha()[pick] * eta);
        Ok(())
    }

    fn point(state: &Copies, agent: usize, _: bool) -> Option<&[f64]> {
        state.points.chunks_exact(state.mean.len()).nth(agent)
    }

    fn dual(state: &Copies, sum: &FiniteSum<'_>, agent: usize) -> Option<Vec<f64>> {
        Some(state.duals.unpacked(sum, agent, 1.0))
    }
}
