//! NESTT-G and NESTT-E.

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{FiniteSum, NesttE, NesttG, NesttParameters, Sampling};
use proxnet_theory::nestt::{
    check_bounded_below, exact_guarantee, gradient_guarantee, proved_eta_scale, proved_step,
};
use serde_json::json;

use super::picking::{Picking, SQRT_LIPSCHITZ, per_agent};
use crate::algorithms::scales::LEAST_EXACT_PENALTY;
use crate::algorithms::{Prepared, ProvedRange, Scales};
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
pub(super) fn tuned_step(picking: &Picking<'_, '_>, scales: &Scales<'_>) -> f64 {
    let Picking { sum, sampling, .. } = picking;
    if picking.is_safe() { proved_step(sum, sampling) } else { picking.practical_step(scales) }
}

pub(super) fn nestt_g<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
) -> Result<Prepared<'a>, Error> {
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
    let step = match (step, &eta) {
        (Some(step), _) => step,
        (None, Some(eta)) => eta.iter().sum::<f64>().recip(),
        (None, None) => share * tuned_step(&picking, scales),
    };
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

pub(super) fn nestt_e<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
) -> Result<Prepared<'a>, Error> {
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
        } else if eta.is_none() && alpha.iter().all(|&alpha| alpha == 1.0) {
            // The scale is in units of the problem's own constants, not the model's.
            let model = FiniteSum::new(scales.model_for_speed());
            let [modelled, own] = [&model, &picking.sum].map(|sum| sum.constants().sum::<f64>());
            // The model keeps the least curvature as a ridge, which may be nearly all there is.
            let modelled = modelled.max(model.centre_lipschitz().min(own));
            (model.practical_eta_scale(&alpha) * modelled / own).max(LEAST_EXACT_PENALTY)
        } else {
            // Other factors α can make even a convex problem unstable.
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

/// The range that ends at `limit`, provided that the picks are random and the objective is bounded
/// below.
pub(super) fn proved_range(
    sum: &FiniteSum<'_>,
    sampling: &Sampling,
    limit: f64,
) -> Result<ProvedRange, Error> {
    check_bounded_below(sum)?;
    if !sampling.is_random() {
        return Err(Error::Unsupported("the picks are listed, not random".into()));
    }
    let constants = json!({
        "sum_of_lipschitz": sum.constants().sum::<f64>(),
        "sum_of_roots": sum.constants().map(f64::sqrt).sum::<f64>(),
        "centre_lipschitz": sum.centre_lipschitz(),
    });
    Ok(ProvedRange::new(limit, constants))
}

pub(super) fn proved_for_nestt_g(
    spec: &AlgorithmSpec,
    setup: &Setup,
) -> Result<ProvedRange, Error> {
    if spec.parameters.contains_key("alpha") {
        return Err(Error::Unsupported("(2.14) leaves `alpha` no freedom, so leave it out".into()));
    }
    let Picking { sum, sampling, .. } = Picking::new(spec, setup, SQRT_LIPSCHITZ)?;
    let roots: f64 = sum.constants().map(f64::sqrt).sum();
    let range = proved_range(&sum, &sampling, proved_step(&sum, &sampling))?;
    Ok(range.with_printed(1.0 / (3.0 * roots * roots)))
}

pub(super) fn proved_for_nestt_e(
    spec: &AlgorithmSpec,
    setup: &Setup,
) -> Result<ProvedRange, Error> {
    let Picking { sum, sampling, .. } = Picking::uniform(spec, setup)?;
    let least = per_agent(spec, "alpha", setup)?.into_iter().flatten().reduce(f64::min);
    proved_range(&sum, &sampling, proved_eta_scale(&sum, least.unwrap_or(1.0)))
}
