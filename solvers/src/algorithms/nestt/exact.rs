//! NESTT-E.

use super::local_minimiser::LocalMinimiser;
use super::parameters::given_eta;
use super::{FiniteSum, NesttParameters};
use crate::algorithms::Picking;
use crate::algorithms::centre::{Centre, Draws, Memory, PerAgent, Table, Update};
use crate::algorithms::prelude::*;
use crate::algorithms::subproblem::{DEFAULT_INNER_TOLERANCE, automatic_tolerance};
use crate::tuning::rules::LEAST_EXACT_PENALTY;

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

/// The keys of NESTT-E.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct NesttEKeys {
    /// η_i / l_i.
    pub eta_scale: Option<f64>,
    eta: Option<PerAgent>,
    alpha: Option<PerAgent>,
    #[serde(flatten)]
    draws: Draws,
    inner_tolerance: Option<f64>,
}

fn tune(
    keys: &mut NesttEKeys,
    on: &Instance,
    from: &Curvatures<'_>,
) -> Result<Picking<NesttE>, Error> {
    let (sum, agents) = (FiniteSum::new(&on.problem), on.problem.agents());
    let sampling = keys.draws.sampling(on, false)?;
    let eta = given_eta(&keys.eta, ("eta_scale", keys.eta_scale.is_some()), agents)?;
    keys.alpha.get_or_insert(PerAgent::Common(1.0));
    let alpha = PerAgent::values(&keys.alpha, "alpha", agents)?.unwrap_or_default();
    NesttParameters::new(vec![1.0; agents], alpha.clone())?;
    let auto = || {
        // Other factors α can make even a convex problem unstable.
        if alpha.iter().any(|&alpha| alpha != 1.0) {
            return sum.practical_eta_scale(&alpha);
        }
        // The scale is in units of the problem's own constants, not the model's.
        let model = FiniteSum::new(from.model_for_speed());
        let [modelled, own] = [&model, &sum].map(|sum| sum.constants().sum::<f64>());
        // The model keeps the least curvature as a ridge, which may be nearly all there is.
        let modelled = modelled.max(model.centre_lipschitz().min(own));
        (model.practical_eta_scale(&alpha) * modelled / own).max(LEAST_EXACT_PENALTY)
    };
    let eta = match eta {
        Some(eta) => eta,
        None => NesttParameters::scaled(&sum, *keys.eta_scale.get_or_insert_with(auto), 1.0)?
            .eta()
            .into(),
    };
    let accuracy = *keys.inner_tolerance.get_or_insert(automatic_tolerance(&on.problem));
    let method = NesttE::new(NesttParameters::new(eta, alpha)?).with_inner_tolerance(accuracy)?;
    Ok(keys.draws.complete(method, sampling, on))
}

impl NesttE {
    /// `nestt-e`.
    pub fn algorithm() -> Algorithm<NesttEKeys, Picking<Self>> {
        let summary = "NESTT in which the picked agent minimises its function exactly";
        let scale =
            MainParameter { overridden_by: Some("eta"), ..MainParameter::penalty("eta_scale") };
        Picking::algorithm(Info::new("nestt-e", summary).varying(scale), tune)
    }

    /// Its η_i and α_i.
    pub fn parameters(&self) -> &NesttParameters {
        &self.parameters
    }

    /// The method with these η_i and α_i. Each α_i η_i must exceed the concavity of f_i.
    pub fn new(parameters: NesttParameters) -> Self {
        Self { parameters, inner_tolerance: DEFAULT_INNER_TOLERANCE }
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
        sum.require_room(2)?;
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
