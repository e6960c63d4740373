//! The algorithms, a file or a folder each. `auto` constructors pick parameters that work in practice; the
//! proved ranges are in the `proxnet-theory` crate.
//!
//! "The Prox-PDA paper" is Hong, Hajinezhad and Zhao, *Prox-PDA: The Proximal Primal-Dual Algorithm
//! for Fast Distributed Nonconvex Optimization and Learning Over Networks*, ICML 2017.

mod constrained_prox_pda;
mod dsg;
mod dual;
mod extra;
mod extra_ao;
mod gpda;
mod nestt;
mod pilot;
mod pprox_pda;
mod prox_gpda;
mod prox_pda;
mod prox_pda_factorisation;
mod sonata;
mod subgradient_push;
mod subproblem;
mod tuning;

pub use constrained_prox_pda::ConstrainedProxPda;
pub use dsg::Dsg;
pub use extra::Extra;
pub use extra_ao::ExtraAo;
pub use gpda::{ConstrainedGpda, Gadmm, GadmmSolver, Gpda};
pub use nestt::{
    CompactNesttG, FiniteSum, NesttE, NesttG, NesttParameters, PickMethod, PickSolver,
    ProximalGradient, Sag, Saga, Sampling, Sgd, TwoDrawSaga,
};
pub use pilot::Pilot;
pub use pprox_pda::{
    ConstrainedPproxPda, PartialPproxPda, PproxPda, PproxSolver, PproxValues, SubspaceAdmm,
    SubspacePproxPda,
};
pub use prox_gpda::ProxGpda;
pub use prox_pda::ProxPda;
pub use prox_pda_factorisation::ProxPdaFactorisation;
pub use sonata::{
    AddOpt, AugDgm, ConvexModel, DcSplit, Diging, Mixing, ModelPoint, Next, ProjectedGradient,
    PushDiging, PushSum, Sonata, SonataSnapshot, StepSize, Surrogate,
};
pub use subgradient_push::SubgradientPush;

/// Cuts consecutive pieces of the given lengths from the front of `buffer`.
#[inline(always)]
fn pieces<const N: usize>(mut buffer: &mut [f64], lengths: [usize; N]) -> [&mut [f64]; N] {
    // A loop, since `map` stays a call.
    let mut pieces = [(); N].map(|()| Default::default());
    for (piece, length) in pieces.iter_mut().zip(lengths) {
        (*piece, buffer) = buffer.split_at_mut(length);
    }
    pieces
}
