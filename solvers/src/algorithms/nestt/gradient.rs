//! NESTT-G, in its two forms.

use super::parameters::given_eta;
use super::{FiniteSum, NesttParameters};
use crate::algorithms::Picking;
use crate::algorithms::centre::{Centre, Draws, Memory, PerAgent, Probabilities, Table, Update};
use crate::algorithms::prelude::*;

/// NESTT-G in primal-dual form: Algorithm 1 of the NESTT paper.
///
/// The picked agent takes a gradient step on the augmented Lagrangian from z, the others copy z, and
/// the centre minimises over z with the duals from before the pick.
#[derive(Clone, Debug)]
pub struct NesttG(NesttParameters);

/// The keys of NESTT-G.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct NesttGKeys {
    alpha: Option<PerAgent>,
    eta: Option<PerAgent>,
    #[serde(flatten)]
    draws: Draws,
    /// β, which gives η_i = p_i/β.
    pub step: Option<f64>,
}

impl NesttGKeys {
    /// Whether they give the α_i, which are otherwise the probabilities.
    pub fn gives_alpha(&self) -> bool {
        self.alpha.is_some()
    }
}

fn tune(
    keys: &mut NesttGKeys,
    on: &Instance,
    from: &Curvatures<'_>,
) -> Result<Picking<NesttG>, Error> {
    let agents = on.problem.agents();
    let eta = given_eta(&keys.eta, ("step", keys.step.is_some()), agents)?;
    let alpha = PerAgent::values(&keys.alpha, "alpha", agents)?;
    eta.iter()
        .try_for_each(|eta| NesttParameters::new(eta.clone(), vec![1.0; agents]).map(drop))?;
    // The theory ties p_i to η_i, so given penalties set the default sampling.
    let named = Probabilities::Named("sqrt-lipschitz".into());
    keys.draws.probabilities.get_or_insert(keys.eta.clone().map_or(named, Probabilities::Weights));
    let sampling = keys.draws.sampling(on, false)?;
    // A draw is weighted by 1/α_i, so an α_i below p_i needs a step that much smaller.
    let shares = alpha.iter().flatten().zip(sampling.probabilities()).map(|(alpha, p)| alpha / p);
    let share = shares.filter(|&share| share > 0.0).fold(1.0, f64::min);
    let auto = || share * FiniteSum::new(from.model()).practical_step(&sampling);
    let step = match &eta {
        Some(eta) => eta.iter().sum::<f64>().recip(),
        None => *keys.step.get_or_insert_with(auto),
    };
    let tied = NesttParameters::for_step(step, &sampling)?;
    let (eta, alpha) = (eta.unwrap_or(tied.eta().into()), alpha.unwrap_or(tied.alpha().into()));
    Ok(keys.draws.complete(NesttG(NesttParameters::new(eta, alpha)?), sampling, on))
}

impl NesttG {
    /// `nestt-g`.
    pub fn algorithm() -> Algorithm<NesttGKeys, Picking<Self>> {
        let summary = "stochastic primal-dual splitting with a centre; the picked agent takes a gradient step";
        let step = MainParameter { overridden_by: Some("eta"), ..MainParameter::step("step") };
        let keys = Some(&["step", "eta", "alpha", "probabilities", "picks", "seed", "output"][..]);
        Picking::algorithm(Info { keys, ..Info::new("nestt-g", summary).varying(step) }, tune)
    }

    /// Its η_i and α_i.
    pub fn parameters(&self) -> &NesttParameters {
        &self.0
    }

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
        table.descend(centre, pick, self.0.alpha()[pick])
    }

    fn dual(table: &Table, sum: &FiniteSum<'_>, agent: usize) -> Option<Vec<f64>> {
        Some(table.unpacked(sum, agent, -1.0))
    }
}
