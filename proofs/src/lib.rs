//! Convergence proofs for decentralised methods, for every set of smooth functions in a class.
//!
//! A [`Prover`] searches for a [`Certificate`], in floating point, and for a [`Counterexample`].
//! [`Certificate::check`] verifies a certificate in exact arithmetic. The two share the file's format
//! and the parser of equations, and nothing else. `docs/proofs.md` gives the argument.
//!
//! ```
//! use proxnet_proofs::{Class, Prover};
//! use proxnet_solvers::algorithms::{MainParameter, Written};
//! use proxnet_solvers::network::{Graph, Network};
//!
//! let update = "x+ = W*x - step*y; y+ = W*y + grad(x+) - grad(x)";
//! let tracking = Written::new("y = grad(x)", update, &Default::default())?;
//! let (network, class) = (Network::new(Graph::complete(4)?)?, Class::new(1.0, 1.0)?);
//! let prover = Prover::new("tracking", &tracking, Some(MainParameter::step("step")), &network, class)?;
//! let answer = prover.answer();
//! let (certificate, failing) = (answer.certificate?, answer.counterexample.expect("one is found"));
//! assert!(certificate.check().is_ok());
//! assert!(Some(0.49) < certificate.value && certificate.value < Some(failing.value) && failing.value < 0.51);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod certificate;
mod check;
mod search;

pub use certificate::{Certificate, Operator, Potential, Unreadable};
pub use check::{Rejected, Theorem};
pub use search::{Answer, Class, Counterexample, NoProof, Prover};
