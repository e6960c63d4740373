//! Proofs about an algorithm on an instance.

use proxnet_proofs::{Certificate, Class, Prover};
use proxnet_solvers::algorithms::{Info, Written};
use proxnet_solvers::problem::Problem;
use proxnet_solvers::{Error as Refusal, Instance};
use proxnet_theory::Threshold;

use crate::AlgorithmSpec;

/// The curvatures of the problem's f_i, rounded outward to six digits.
pub(crate) fn class_of(problem: &Problem) -> Result<Class, Refusal> {
    if !problem.has_global_constants() {
        return Err(Refusal::Unsupported("the loss has no global Lipschitz constant".into()));
    }
    let outward =
        |value: f64| if value > 0.0 { Threshold::at_least(value).rounded(5) } else { 0.0 };
    let lipschitz = outward(problem.lipschitz());
    Class::new(lipschitz, outward(problem.weak_convexity()).min(lipschitz))
}

/// The equations of `entry`, if the proofs are about such a run.
fn written(info: Info, entry: &AlgorithmSpec, on: &Instance) -> Result<Written, String> {
    let cause = match info.written {
        None => "it is not written as equations that are linear in its state and its gradients",
        _ if !on.is_consensus() || !on.problem.prox().is_identity() => {
            "the proofs are for smooth consensus problems, with no l1 term and no constraint"
        }
        _ if !on.channel.is_reliable() => {
            "the proofs assume that every message arrives as it was sent"
        }
        Some(written) => {
            return written(&entry.parameters, &on.network).map_err(|cause| cause.to_string());
        }
    };
    Err(cause.into())
}

/// What `ask` gets from the prover for `entry`, or why there is none.
pub(crate) fn with_prover<T>(
    info: Info,
    entry: &AlgorithmSpec,
    on: &Instance,
    ask: impl FnOnce(&Prover<'_>) -> T,
) -> Result<T, String> {
    let (written, class) =
        (written(info, entry, on)?, class_of(&on.problem).map_err(|cause| cause.to_string())?);
    let prover = Prover::new(info.name, &written, info.main, &on.network, class);
    prover.map(|prover| ask(&prover)).map_err(|cause| cause.to_string())
}

/// That of the entry's main parameter if it gives one, and else of the boldest that has one.
pub(crate) fn certificate(
    info: Info,
    entry: &AlgorithmSpec,
    on: &Instance,
) -> Result<Certificate, String> {
    with_prover(info, entry, on, |prover| prover.certificate())?.map_err(|cause| cause.to_string())
}

/// The parameters of a certificate, with the main one.
pub(crate) fn parameters(certificate: &Certificate) -> impl Iterator<Item = (&String, &f64)> {
    certificate.parameter.iter().zip(&certificate.value).chain(&certificate.parameters)
}
