//! Methods with a centre that picks one agent in each iteration.
//!
//! Equation numbers are those of Hajinezhad, Hong, Zhao and Wang, *NESTT: A Nonconvex Primal-Dual
//! Splitting Method for Distributed and Stochastic Optimization* (2016). The code works on
//! f_i = g_i/N, whose gradient has the Lipschitz constant l_i = L_i/N.

mod baselines;
mod centre;
mod exact;
mod finite_sum;
mod gradient;
mod local_minimiser;
mod parameters;
mod progress;
mod saga;
mod sampling;
mod scout;
mod solver;
mod table;

pub use baselines::{ProximalGradient, Sgd};
pub use exact::NesttE;
pub use finite_sum::FiniteSum;
pub use gradient::{CompactNesttG, NesttG};
pub use parameters::NesttParameters;
pub use saga::{Sag, Saga, TwoDrawSaga};
pub use sampling::Sampling;
pub use solver::{PickMethod, PickSolver};
