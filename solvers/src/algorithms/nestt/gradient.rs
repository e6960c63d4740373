//! NESTT-G, in its two forms.

use super::centre::{Centre, Memory, Update};
use super::table::Table;
use super::{FiniteSum, NesttParameters};
use crate::kernels::add_scaled;
use crate::{Error, Schedule};

/// NESTT-G in primal-dual form: Algorithm 1 of the NESTT paper.
///
/// The picked agent takes a gradient step on the augmented Lagrangian from z, the others copy z, and
/// the centre minimises over z with the duals from before the pick.
#[derive(Clone, Debug)]
pub struct NesttG(NesttParameters);

impl NesttG {
    /// The method with these η_i and α_i.
    pub fn new(parameters: NesttParameters) -> Self {
        Self(parameters)
    }
}

#[derive(Clone)]
pub struct PrimalDual {
    duals: Table,
    picked_point: Vec<f64>,
    /// The point of every other agent: the previous z.
    common_point: Vec<f64>,
}

impl Memory for PrimalDual {
    fn common(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.duals.common(visit);
        visit(&mut self.picked_point);
        visit(&mut self.common_point);
    }

    fn of_agents(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.duals.of_agents(visit);
    }
}

impl Update for NesttG {
    type State = PrimalDual;

    fn schedule(&self) -> Schedule {
        self.0.step().into()
    }

    fn start(&self, centre: &mut Centre<'_>) -> Result<PrimalDual, Error> {
        self.0.check(&centre.agents.sum)?;
        let (picked_point, common_point) = (centre.z.clone(), centre.z.clone());
        Ok(PrimalDual { duals: Table::filled(centre, -1.0), picked_point, common_point })
    }

    fn update(
        &self,
        state: &mut PrimalDual,
        centre: &mut Centre<'_>,
        pick: usize,
    ) -> Result<(), Error> {
        let (sum, eta) = (centre.agents.sum, self.0.eta()[pick]);
        let penalty = self.0.alpha()[pick] * eta;
        // (2.4) and (2.6): x_q − z = −(λ_q + ∇f_q(z))/(α_q η_q), and x_j = z.
        let (dual, offset) = state.duals.entry_and_change(pick);
        centre.agents.gradient(pick, &centre.z, offset);
        offset
            .iter_mut()
            .zip(dual)
            .for_each(|(offset, dual)| *offset = -(*dual + *offset) / penalty);
        state.common_point.copy_from_slice(&centre.z);
        state.picked_point.copy_from_slice(&centre.z);
        sum.add_packed(pick, 1.0, offset, &mut state.picked_point);
        // (2.7): β Σ (η_i x_i + λ_i) = z + β (η_q (x_q − z) + Σ λ_i).
        sum.add_packed(pick, centre.step * eta, offset, &mut centre.z);
        add_scaled(centre.step, &state.duals.total, &mut centre.z);
        // (2.5).
        state.duals.commit(&sum, pick, penalty);
        centre.resolve()
    }

    fn point(state: &PrimalDual, _: usize, picked: bool) -> Option<&[f64]> {
        Some(if picked { &state.picked_point } else { &state.common_point })
    }

    fn dual(state: &PrimalDual, sum: &FiniteSum<'_>, agent: usize) -> Option<Vec<f64>> {
        Some(state.duals.unpacked(sum, agent, 1.0))
    }
}

/// NESTT-G in the compact form (4.21), which has a table of gradients and no x_i.
#[derive(Clone, Debug)]
pub struct CompactNesttG(NesttParameters);

impl CompactNesttG {
    /// The method with these α_i. Of the η_i, only their sum matters.
    pub fn new(parameters: NesttParameters) -> Self {
        Self(parameters)
    }
}

impl Update for CompactNesttG {
    type State = Table;

    fn schedule(&self) -> Schedule {
        self.0.step().into()
    }

    fn start(&self, centre: &mut Centre<'_>) -> Result<Table, Error> {
        self.0.check(&centre.agents.sum).map(|()| Table::filled(centre, 1.0))
    }

    fn update(&self, table: &mut Table, centre: &mut Centre<'_>, pick: usize) -> Result<(), Error> {
        table.compare(centre, pick);
        table.descend(centre, pick, self.0.alpha()[pick])
    }

    fn dual(table: &Table, sum: &FiniteSum<'_>, agent: usize) -> Option<Vec<f64>> {
        Some(table.unpacked(sum, agent, -1.0))
    }
}
