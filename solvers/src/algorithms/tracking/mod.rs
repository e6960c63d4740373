//! What the methods that track the mean gradient share.

pub(super) mod gain;
mod push_sum;
mod scalar_model;
mod split;
pub(super) mod step_size;

pub use push_sum::PushSum;
pub(super) use scalar_model::Recursion;
pub use split::DcSplit;
pub use step_size::{StepSize, TrackingStep};

use super::Written;
use crate::Error;
use crate::kernels::entrywise;

/// Gradient tracking as equations, in which x moves by `gain` times y before it is mixed, or after.
pub(super) fn written(
    gain: &str,
    moves_first: bool,
    given: &toml::Table,
) -> Result<Written, Error> {
    let next = if moves_first { format!("W*(x - {gain}*y)") } else { format!("W*x - {gain}*y") };
    Written::new("y = grad(x)", &format!("x+ = {next}\ny+ = W*y + grad(x+) - grad(x)"), given)
}

/// Adds the change of the gradient to `tracker`, and keeps the `fresh` one.
#[inline(always)]
pub(super) fn track(tracker: &mut [f64], gradient: &mut [f64], fresh: &[f64]) {
    entrywise([tracker, gradient], [fresh], |[tracker, gradient], [fresh]| {
        [tracker + (fresh - gradient), fresh]
    });
}

/// The factor on the step of an agent with this `mass`.
#[inline(always)]
pub(super) fn damping(mass: f64, damping_mass: Option<f64>) -> f64 {
    damping_mass.map_or(1.0, |floor| (mass / floor).min(1.0))
}

/// out = `numerator` / `mass`.
#[inline(always)]
pub(super) fn divide(out: &mut [f64], numerator: &[f64], mass: f64) {
    let inverse = mass.recip();
    entrywise([out], [numerator], move |_, [numerator]| [numerator * inverse]);
}

/// Declares a tracking method whose one parameter is its step, and which is tuned as `$recursion`.
macro_rules! tracking_method {
    ($(#[$documentation:meta])* $name:ident, $recursion:ident, $info:expr) => {
        $(#[$documentation])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            step: StepSize,
        }

        impl $name {
            /// Its entry for a registry.
            pub fn algorithm() -> Algorithm<TrackingStep, Self> {
                Algorithm::on_network($info, |keys: &mut TrackingStep, on, curvatures| {
                    let auto = || Ok(Self::auto(curvatures.model(), &on.network)?.step);
                    Self::new($crate::algorithms::algorithm::or_tuned(&mut keys.step, auto)?)
                })
            }

            /// The method with step α: a number, a [`Schedule`](crate::Schedule) or a [`StepSize`].
            pub fn new(step: impl Into<StepSize>) -> Result<Self, Error> {
                Ok(Self { step: step.into().validate()? })
            }

            /// A constant step that is safely inside the range of stability.
            pub fn auto(problem: &Problem, network: &Network) -> Result<Self, Error> {
                use $crate::algorithms::tracking::{Recursion, gain::stable_gain};
                Self::new(stable_gain(problem, network, Recursion::$recursion, None)?)
            }

            /// The step.
            pub fn step(&self) -> &StepSize {
                &self.step
            }
        }
    };
}
pub(super) use tracking_method;
