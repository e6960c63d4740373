//! The algorithms: a folder for each paper, and the baselines.
//!
//! Each file gives a method's source, equations, parameters, tuning and step. Its `algorithm()` is
//! the [`Algorithm`] that a registry takes. The `auto` constructors pick parameters that work in
//! practice; the proved ranges are in the `proxnet-theory` crate.
//!
//! "The Prox-PDA paper" is Hong, Hajinezhad and Zhao, *Prox-PDA: The Proximal Primal-Dual Algorithm
//! for Fast Distributed Nonconvex Optimization and Learning Over Networks*, ICML 2017.

mod algorithm;
mod baselines;
mod centre;
mod dual;
mod equations;
mod general_form;
mod gossip;
mod gpda;
mod info;
mod nestt;
mod newton;
mod open_keys;
mod pprox_pda;
mod prelude;
mod prox_pda;
mod sonata;
mod subproblem;
mod tracking;

pub use algorithm::{Algorithm, Step, Tuned};
pub use baselines::*;
pub use centre::{FiniteSum, PickMethod, PickSolver, PickStep, Picking, Sampling};
pub use equations::{Equations, Expression, Line, Term, TypedMethod, Written};
pub use gossip::{Gossip, GossipKeys};
pub use gpda::{ConstrainedGpda, Gadmm, GadmmSolver, Gpda, GpdaKeys};
pub use info::{Faults, Info, Links, MainParameter, Terms};
pub use nestt::{CompactNesttG, NesttE, NesttEKeys, NesttG, NesttGKeys, NesttParameters};
pub use newton::Newton;
pub use pprox_pda::{
    ConstrainedPproxPda, PartialPproxPda, PproxKeys, PproxPda, PproxSolver, PproxValues,
    SubspaceAdmm, SubspacePproxPda,
};
pub use prox_pda::{ConstrainedProxPda, ProxGpda, ProxPda, ProxPdaFactorisation, ProxPdaKeys};
pub use sonata::{
    ConvexModel, Mixing, ModelPoint, Next, Sonata, SonataKeys, SonataSnapshot, Surrogate,
};
pub use subproblem::DEFAULT_INNER_TOLERANCE;
pub use tracking::{DcSplit, PushSum, StepSize, TrackingStep};

pub use crate::tuning::Pilot;
