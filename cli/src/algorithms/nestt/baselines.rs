//! SAGA, SAG, IAG, SGD and proximal gradient descent.

use std::convert::identity;

use proxnet_solvers::algorithms::{FiniteSum, NesttParameters, PickMethod, ProximalGradient, Saga};
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::Guarantee;
use proxnet_theory::nestt::{check_bounded_below, gradient_guarantee, proved_step};

use super::picking::Picking;
use super::primal_dual::{proved_range, tuned_step};
use crate::algorithms::{Prepared, ProvedRange, Scales};
use crate::spec::{AlgorithmSpec, Setup};

const UNPROVED: &str =
    "no theorem of the NESTT paper covers this method; Theorem 2.1 covers `saga` and `nestt-g`";

pub(super) fn unproved() -> Error {
    Error::Unsupported(UNPROVED.into())
}

pub(super) fn unproved_method<'a, M: PickMethod + 'a>(
    picking: Picking<'_, 'a>,
    method: fn(Schedule) -> Result<M, Error>,
    auto: impl FnOnce(&Picking<'_, '_>) -> Schedule,
) -> Result<Prepared<'a>, Error> {
    let given = picking.spec.schedule("step")?;
    let step = given.unwrap_or_else(|| auto(&picking));
    let prepared = picking.prepare(
        method(step)?,
        (Guarantee::not_covered(UNPROVED), given.is_none()),
        identity,
    )?;
    Ok(prepared.with_schedule("step", step))
}

pub(super) fn saga<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
) -> Result<Prepared<'a>, Error> {
    let (picking, given) = (Picking::uniform(spec, setup)?, spec.schedule("step")?);
    let step = given.unwrap_or_else(|| tuned_step(&picking, scales).into());
    let method = Saga::new(step)?;
    let as_nestt = step
        .constant()
        .map(|step| NesttParameters::for_step(step, &picking.sampling))
        .transpose()?;
    let mut guarantee = as_nestt.as_ref().map_or_else(
        || Guarantee::not_covered("Theorem 2.1 of the NESTT paper needs a constant step"),
        |parameters| gradient_guarantee(&picking.sum, parameters, &picking.sampling),
    );
    guarantee.reason.insert_str(0, "as a case of NESTT-G (Proposition 4.1): ");
    let prepared = picking.prepare(method, (guarantee, given.is_none()), move |certifier| {
        as_nestt
            .iter()
            .fold(certifier, |certifier, parameters| certifier.with_gradient_claims(parameters))
    })?;
    Ok(prepared.with_schedule("step", step))
}

pub(super) fn proved_for_saga(spec: &AlgorithmSpec, setup: &Setup) -> Result<ProvedRange, Error> {
    let Picking { sum, sampling, .. } = Picking::uniform(spec, setup)?;
    proved_range(&sum, &sampling, proved_step(&sum, &sampling))
}

pub(super) fn proximal_gradient<'a>(
    spec: &AlgorithmSpec,
    setup: &'a Setup,
    scales: &Scales<'_>,
) -> Result<Prepared<'a>, Error> {
    let (picking, given) = (Picking::cyclic(spec, setup)?, spec.schedule("step")?);
    let safe = ProximalGradient::safe_step(&picking.sum);
    let step = given.unwrap_or_else(|| {
        let model = if picking.is_safe() { &setup.problem } else { scales.model() };
        ProximalGradient::safe_step(&FiniteSum::new(model)).into()
    });
    let guarantee = match check_bounded_below(&picking.sum) {
        Err(error) => Guarantee::not_covered(error.to_string()),
        // The step of a model with the same constants differs by rounding.
        Ok(()) if step.constant().is_some_and(|step| step <= safe * (1.0 + 1e-9)) => {
            Guarantee::covered(format!("the descent lemma: step <= 1/L = {safe:.3e}"))
        }
        Ok(()) => Guarantee::not_covered(format!(
            "the step is not a constant of at most 1/L = {safe:.3e}"
        )),
    };
    let prepared =
        picking.prepare(ProximalGradient::new(step)?, (guarantee, given.is_none()), identity)?;
    Ok(prepared.with_schedule("step", step))
}

pub(super) fn proved_for_proximal_gradient(
    spec: &AlgorithmSpec,
    setup: &Setup,
) -> Result<ProvedRange, Error> {
    let Picking { sum, sampling, .. } = Picking::uniform(spec, setup)?;
    proved_range(&sum, &sampling, ProximalGradient::safe_step(&sum))
}
