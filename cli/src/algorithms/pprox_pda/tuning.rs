//! Filling in the parameters that a spec leaves out.

use proxnet_solvers::algorithms::PproxPda;
use proxnet_solvers::{Error, Schedule};
use proxnet_theory::pprox_pda::{Formulation, least_gamma, least_rho};

use crate::algorithms::Scales;
use crate::algorithms::refusals::no_safe_tuning;
use crate::spec::{AlgorithmSpec, Form, Setup, Tuning};

/// Algorithm 2's steps shrink as 1/ρ, so its automatic ρ takes this many iterations to double.
const DOUBLING: u64 = 1_000_000;

/// How far inside a strict bound safe tuning stays.
const MARGIN: f64 = 1.01;

/// The γ of safe tuning: the paper's 1e-4, in units of 1/L. The proved ρ grows as 1/√γ.
pub(super) fn safe_gamma(lipschitz: f64) -> f64 {
    1e-4 / if lipschitz > 0.0 { lipschitz } else { 1.0 }
}

pub(super) fn method(
    spec: &AlgorithmSpec,
    setup: &Setup,
    scales: &Scales<'_>,
    formulation: &Formulation<'_>,
    increasing: bool,
) -> Result<PproxPda, Error> {
    let given = |name| spec.schedule(name)?.map(|given| given.validate(name)).transpose();
    let (mut rho, mut gamma) = (given("rho")?, given("gamma")?);
    let fills_safely = spec.tuning == Tuning::Safe && (rho.is_none() || gamma.is_none());
    if fills_safely && !increasing {
        (rho, gamma) = safe(rho, gamma, formulation.lipschitz())?;
    }
    let mut offset: Option<u64> = spec.parameter("offset")?;
    let rho = match rho {
        Some(rho) => rho,
        None if increasing => {
            // A given γ is read from r = 1, unless the spec shifts it.
            let offset = *offset.get_or_insert(if gamma.is_none() { DOUBLING } else { 0 });
            Schedule::Linear { scale: practical_rho(setup, scales, gamma)? / (offset as f64 + 1.0) }
        }
        None => practical_rho(setup, scales, gamma)?.into(),
    };
    let method = gamma.map_or_else(|| PproxPda::nearly_unbiased(rho), |g| PproxPda::new(rho, g))?;
    let method =
        method.with_beta(given("beta")?.unwrap_or(rho))?.with_offset(offset.unwrap_or(0))?;
    match formulation.guarantee(&method) {
        guarantee if fills_safely && !guarantee.covered => Err(no_safe_tuning(&guarantee.reason)),
        _ => Ok(method),
    }
}

/// The automatic ρ, unless `gamma` is too large to go with it.
fn practical_rho(
    setup: &Setup,
    scales: &Scales<'_>,
    gamma: Option<Schedule>,
) -> Result<f64, Error> {
    let method = match &setup.form {
        Form::Subspace(problem) => PproxPda::auto_subspace(problem),
        // A given γ leaves a bias, which a trial would take for a lack of progress.
        _ if gamma.is_some() => PproxPda::auto(&setup.problem, &setup.network),
        _ => PproxPda::auto(scales.model(), &setup.network),
    };
    let rho = method?.rho().first();
    match gamma.map(|gamma| gamma.first()) {
        Some(gamma) if rho * gamma >= 1.0 => Err(Error::Data(format!(
            "`gamma` is {gamma}, but it must be below {:.3e} to go with the automatic `rho`",
            1.0 / rho
        ))),
        _ => Ok(rho),
    }
}

/// Completes ρ and γ so that they meet (33). With L = 0 any values do, so they stay automatic.
fn safe(
    rho: Option<Schedule>,
    gamma: Option<Schedule>,
    lipschitz: f64,
) -> Result<(Option<Schedule>, Option<Schedule>), Error> {
    if lipschitz == 0.0 {
        return Ok((rho, gamma));
    }
    let (rho, gamma) = match (rho, gamma.unwrap_or(safe_gamma(lipschitz).into())) {
        (Some(rho), _) => (rho, (MARGIN * least_gamma(lipschitz, rho.first())).into()),
        (None, gamma) => ((MARGIN * least_rho(lipschitz, gamma.first())).into(), gamma),
    };
    if Schedule::first(&rho) * Schedule::first(&gamma) >= 1.0 {
        let least = 3.0 * lipschitz;
        return Err(no_safe_tuning(format!(
            "(33) needs both rho and 1/gamma to be clearly above 3 L = {least:.3e}"
        )));
    }
    Ok((Some(rho), Some(gamma)))
}
