//! Algorithms for distributed nonconvex optimisation.
//!
//! A [`Problem`](problem::Problem) gives each agent a smooth loss, a [`Network`](network::Network)
//! says who talks to whom, a [`Method`](exchange::Method) says what one agent does in an iteration,
//! and a [`Run`](run::Run) drives the iterations to a typed stop.
//!
//! ```
//! use proxnet_solvers::algorithms::ProxGpda;
//! use proxnet_solvers::exchange::LocalSolver;
//! use proxnet_solvers::nalgebra::{self, DMatrix, dmatrix, dvector};
//! use proxnet_solvers::network::{Graph, Network};
//! use proxnet_solvers::problem::{Problem, Quadratic};
//! use proxnet_solvers::run::{Run, Status};
//!
//! // Agent i holds (x - i)^2 / 2, so the sum is least at the mean of 0..5.
//! let losses = (0..5).map(|i| Quadratic::new(dmatrix![1.0], dvector![-f64::from(i)]));
//! let problem = Problem::new(losses.collect::<Result<Vec<_>, _>>()?)?;
//! let network = Network::new(Graph::ring(5)?)?;
//! let method = ProxGpda::auto(&problem, &network)?;
//! let mut solver = LocalSolver::new(method, &problem, &network, &DMatrix::zeros(1, 5))?;
//! let outcome = Run::default().solve(&mut solver)?;
//! assert_eq!(outcome.status, Status::Converged);
//! assert!((outcome.solution[0] - 2.0).abs() < 1e-8);
//! # Ok::<(), proxnet_solvers::Error>(())
//! ```

pub mod algorithms;
pub mod channel;
mod eigenvalues;
mod error;
pub mod exchange;
pub mod input;
mod instance;
mod kernels;
pub mod memory;
pub mod network;
pub mod problem;
pub mod random;
pub mod ranks;
mod row_loss;
pub mod run;
mod schedule;
pub mod second_order;
pub mod tuning;

pub use eigenvalues::settled_extremes;
pub use error::{Error, nearest_name, unknown_name};
pub use instance::Instance;
pub use kernels::instruction_set;
pub use schedule::{Schedule, number_or_rule};
pub use {nalgebra, sprs};
