//! Solving, comparing, bounding and proving: the library under the `proxnet` command.
//!
//! A [`Study`] takes its problem from a [`Spec`] or from a function, and its algorithms from a
//! [`Registry`], to which you can add your own. It never prints: notes and progress go to a
//! [`Monitor`]. `examples/race.rs` races a new method on a new loss.
//!
//! ```
//! use proxnet_study::solvers::nalgebra::{self, dmatrix, dvector};
//! use proxnet_study::solvers::network::{Graph, Network};
//! use proxnet_study::solvers::problem::{Problem, Quadratic};
//! use proxnet_study::{Instance, Registry, SolveOptions, Study};
//!
//! // Three agents hold (x - 1)^2 / 2.
//! let registry = Registry::builtin();
//! let study = Study::new(&registry, |_seed| {
//!     let problem = Problem::new(vec![Quadratic::new(dmatrix![1.0], dvector![-1.0])?; 3])?;
//!     Instance::new(problem, Network::new(Graph::ring(3)?)?, dmatrix![0.0])
//! });
//! let solved = study.solve(&SolveOptions::default())?;
//! assert!((solved.outcome.solution[0] - 1.0).abs() < 1e-8);
//! # Ok::<(), proxnet_study::Error>(())
//! ```

mod bounds;
mod compare;
pub mod comparison;
mod error;
pub mod files;
mod monitor;
mod prove;
mod registry;
mod solve;
pub mod spec;
mod study;
mod sweep;

pub use bounds::{Bounds, Range, Yours};
pub use compare::{CompareOptions, Compared, Figures};
pub use error::{Error, Kept};
pub use monitor::Monitor;
pub use prove::{Proof, ProveOptions, Proved, statement};
pub use proxnet_proofs as proofs;
pub use proxnet_solvers as solvers;
pub use proxnet_solvers::Instance;
pub use registry::{Registry, Started};
pub use solve::{SolveOptions, Solved};
pub use spec::{AlgorithmSpec, Spec};
pub use study::Study;
pub use sweep::Swept;
pub use toml;
