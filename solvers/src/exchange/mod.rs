//! Methods as what one agent does, and the exchange that moves their messages.
//!
//! In each iteration every agent publishes one message, then updates its state from the messages of
//! its neighbours. It can read nothing else, and the [`Oracle`] and the exchange count its costs.
//! The source of [`Diging`](crate::algorithms::Diging) shows a method with more state, and a start.
//!
//! ```
//! use proxnet_solvers::exchange::{Layout, LocalSolver, Method, Turn};
//! use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
//! use proxnet_solvers::network::{Graph, Network};
//! use proxnet_solvers::problem::{Problem, Quadratic};
//! use proxnet_solvers::{Error, run::Solver};
//!
//! /// Mix, then take a gradient step from the mixed point.
//! struct Diffusion { step: f64 }
//!
//! impl Method for Diffusion {
//!     type Cache = ();
//!
//!     fn layout(&self, problem: &Problem, _: &Network) -> Result<Layout, Error> {
//!         let d = problem.dimension();
//!         Ok(Layout::new(d, d).with_scratch(d))
//!     }
//!
//!     fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
//!         turn.inbox.mix(turn.state);
//!         turn.oracle.gradient(turn.state, turn.scratch);
//!         turn.state.iter_mut().zip(turn.scratch).for_each(|(x, g)| *x -= self.step * *g);
//!         Ok(())
//!     }
//! }
//!
//! let problem = Problem::new(vec![Quadratic::new(dmatrix![1.0], dvector![0.0])?; 2])?;
//! let network = Network::new(Graph::path(2)?)?;
//! let mut solver = LocalSolver::new(Diffusion { step: 0.5 }, &problem, &network, &dmatrix![0.0, 4.0])?;
//! solver.step()?;
//! assert_eq!(solver.points(), dmatrix![1.0, 1.0]);
//! assert_eq!(solver.cost().gradient_evaluations, 2);
//! # Ok::<(), Error>(())
//! ```

mod batch;
mod block;
mod ensemble;
mod faults;
mod halo;
mod hosted;
mod inbox;
mod local;
mod method;
mod mover;
mod oracle;
mod recurrence;
mod rounds;
mod share;
mod wire;

pub use batch::{Batches, Urn};
pub(crate) use block::Block;
pub use ensemble::Ensemble;
pub use inbox::Inbox;
pub use local::LocalSolver;
pub use method::{Layout, Method, Turn, pieces};
pub use oracle::Oracle;
pub(crate) use recurrence::{Group, Occasion, Recurrence, update_by_recurrence};

use crate::problem::{Model, States};
