//! NESTT-G and NESTT-E.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{FiniteSum, NesttE, NesttG, NesttParameters, Sampling};
use proxnet_theory::nestt::{
    check_bounded_below, exact_guarantee, gradient_guarantee, proved_eta_scale, proved_step,
};
use serde_json::json;

use super::picking::{Picking, SQRT_LIPSCHITZ, per_agent};
use crate::algorithms::{Prepared, ProvedRange};
use crate::spec::{AlgorithmSpec, Setup};

/// The given `eta`, for which `shorthand` is another way to give it.
fn given_eta(
    spec: &AlgorithmSpec,
    setup: &Setup,
    shorthand: &str,
) -> Result<Option<Vec<f64>>, Error> {
    let eta = per_agent(spec, "eta", setup)?;
    if eta.is_some() && spec.parameters.contains_key(shorthand) {
        return Err(Error::Data(format!("give `eta` or `{shorthand}`, not both")));
    }
    Ok(eta)
}

/// The step of NESTT-G or SAGA for this tuning.
pub(super) fn tuned_step(picking: &Picking<'_, '_>) -> f64 {
    let Picking { sum, sampling, .. } = picking;
    if picking.is_safe() { proved_step(sum, sampling) } else { sum.practical_step(sampling) }
}

pub(super) fn nestt_g<'a>(spec: &AlgorithmSpec, setup: &'a Setup) -> Result<Prepared<'a>, Error> {
    let (eta, step) = (given_eta(spec, setup, "step")?, spec.parameter::<f64>("step")?);
    let (alpha, tuned) = (per_agent(spec, "alpha", setup)?, eta.is_none() && step.is_none());
    // The theory ties p_i to η_i, so given penalties set the default sampling.
    let mut completed = spec.clone();
    if let Some(eta) = &eta {
        NesttParameters::new(eta.clone(), vec![1.0; eta.len()])?;
    }
    let default = spec.parameters.get("eta").cloned().unwrap_or_else(|| SQRT_LIPSCHITZ.into());
    completed.parameters.entry("probabilities").or_insert(default);
    let picking = Picking::new(&completed, setup, SQRT_LIPSCHITZ)?;

    // A pick is weighted by 1/α_i, so an α_i below p_i needs a step that much smaller.
    let shares =
        alpha.iter().flatten().zip(picking.sampling.probabilities()).map(|(alpha, p)| alpha / p);
    let share = shares.filter(|&share| share > 0.0).fold(1.0, f64::min);
    let step = step.unwrap_or_else(|| share * tuned_step(&picking));
    let tied = NesttParameters::for_step(step, &picking.sampling)?;
    let shown = eta.is_none().then_some(step);
    let parameters = NesttParameters::new(
        eta.unwrap_or_else(|| tied.eta().into()),
        alpha.unwrap_or_else(|| tied.alpha().into()),
    )?;
    let guarantee = gradient_guarantee(&picking.sum, &parameters, &picking.sampling);
    let mut prepared =
        picking.prepare(NesttG::new(parameters.clone()), (guarantee, tuned), move |certifier| {
            certifier.with_gradient_claims(&parameters)
        })?;
    prepared.parameters.extend(shown.map(|step| ("step".into(), json!(step))));
    Ok(prepared)
}

pub(super) fn nestt_e<'a>(spec: &AlgorithmSpec, setup: &'a Setup) -> Result<Prepared<'a>, Error> {
    let picking = Picking::uniform(spec, setup)?;
    let (eta, scale) = (given_eta(spec, setup, "eta_scale")?, spec.parameter::<f64>("eta_scale")?);
    let tuned = eta.is_none() && scale.is_none();
    let ones = vec![1.0; setup.problem.agents()];
    let alpha = per_agent(spec, "alpha", setup)?.unwrap_or_else(|| ones.clone());
    NesttParameters::new(ones, alpha.clone())?;

    let scale = scale.unwrap_or_else(|| {
        let least = alpha.iter().copied().fold(f64::INFINITY, f64::min);
        if picking.is_safe() {
            1.01 * proved_eta_scale(&picking.sum, least)
        } else {
            picking.sum.practical_eta_scale(&alpha)
        }
    });
    let shown = eta.is_none().then_some(scale);
    let scaled = NesttParameters::scaled(&picking.sum, scale, 1.0)?;
    let parameters = NesttParameters::new(eta.unwrap_or_else(|| scaled.eta().into()), alpha)?;
    let method = NesttE::new(parameters.clone());
    let default = method.inner_tolerance();
    let method = spec
        .parameter("inner_tolerance")?
        .into_iter()
        .try_fold(method, NesttE::with_inner_tolerance)?;
    let (guarantee, accuracy) =
        (exact_guarantee(&picking.sum, &parameters, &picking.sampling), method.inner_tolerance());
    let mut prepared = picking.prepare(method, (guarantee, tuned), move |certifier| {
        certifier.with_exact_claims(&parameters, accuracy)
    })?;
    prepared.parameters.extend(shown.map(|scale| ("eta_scale".into(), json!(scale))));
    prepared.parameters.entry("alpha").or_insert(json!(1.0));
    Ok(prepared.with_inner_tolerance(accuracy, default))
}

/// The range that ends at `limit`, provided that the objective is bounded below.
pub(super) fn proved_range(
    setup: &Setup,
    limit: impl FnOnce(&FiniteSum<'_>) -> Result<f64, Error>,
) -> Result<ProvedRange, Error> {
    let sum = FiniteSum::new(&setup.problem);
    check_bounded_below(&sum)?;
    let constants = json!({
        "sum_of_lipschitz": sum.constants().sum::<f64>(),
        "sum_of_roots": sum.constants().map(f64::sqrt).sum::<f64>(),
        "centre_lipschitz": sum.centre_lipschitz(),
    });
    Ok(ProvedRange { limit: limit(&sum)?, printed: None, constants })
}

/// For the default sampling.
pub(super) fn proved_for_nestt_g(setup: &Setup) -> Result<ProvedRange, Error> {
    let range =
        proved_range(setup, |sum| Ok(proved_step(sum, &Sampling::sqrt_lipschitz(sum, 0)?)))?;
    let roots: f64 = FiniteSum::new(&setup.problem).constants().map(f64::sqrt).sum();
    Ok(ProvedRange { printed: Some(1.0 / (3.0 * roots * roots)), ..range })
}

/// For the default α = 1.
pub(super) fn proved_for_nestt_e(setup: &Setup) -> Result<ProvedRange, Error> {
    proved_range(setup, |sum| Ok(proved_eta_scale(sum, 1.0)))
}
