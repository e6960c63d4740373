//! The search. A mistake here can cost a proof, but cannot make a false one.

mod counterexample;
mod graph;
mod program;
mod recurrence;
mod semidefinite;
mod values;

use std::cell::RefCell;
use std::collections::BTreeMap;

use proxnet_solvers::Error;
use proxnet_solvers::algorithms::{MainParameter, Written};
use proxnet_solvers::network::Network;

pub use self::counterexample::Counterexample;
use self::graph::Modes;
use self::recurrence::{Recurrence, Shape};
use self::values::{bisect, bracket, rounded};
use crate::Certificate;
use crate::certificate::FORMAT_VERSION;

/// The shares of a value that is known to fail at which a proof is tried, until one is found.
const SHARES: [f64; 11] = [0.996, 0.98, 0.92, 0.75, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-4, 1e-6];

/// A potential that spans two iterates is dearer. It is tried if it could gain this factor.
const WORTHWHILE: f64 = 1.04;

/// The functions whose curvature lies between −m and L everywhere.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Class {
    /// L.
    pub lipschitz: f64,
    /// m.
    pub weak_convexity: f64,
}

impl Class {
    /// It needs 0 ≤ m ≤ L, and L above 0.
    pub fn new(lipschitz: f64, weak_convexity: f64) -> Result<Self, Error> {
        if !(1e-100..=1e100).contains(&lipschitz) {
            Err(Error::Data(format!(
                "`lipschitz` must be from 1e-100 to 1e100, but it is {lipschitz:e}"
            )))
        } else if !(0.0..=lipschitz).contains(&weak_convexity) {
            Err(Error::Data(format!(
                "`weak_convexity` must be from 0 to the Lipschitz constant {lipschitz}, but it is {weak_convexity}"
            )))
        } else {
            Ok(Self { lipschitz, weak_convexity })
        }
    }
}

/// Why no proof was found. That is no claim that the method fails.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct NoProof(String);

/// Both sides of a method's limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// One that the checker has accepted.
    pub certificate: Result<Certificate, NoProof>,
    /// The most cautious value that was seen to diverge.
    pub counterexample: Option<Counterexample>,
    /// From this value on, agents of equal curvature have an orbit that never converges. The curvature
    /// may be negative, and then their sum is bounded below only if they are changed far from it.
    pub cycle: Option<f64>,
}

/// Seeks proofs and counterexamples for one method, graph and class.
pub struct Prover<'a> {
    name: &'a str,
    written: &'a Written,
    main: Option<MainParameter>,
    class: Class,
    modes: Modes,
    shape: Shape,
    /// By the bits of the value and of the tie.
    known: RefCell<BTreeMap<[u64; 2], Option<Recurrence>>>,
}

/// A value of the main parameter, and what any tied one is as a multiple of it.
#[derive(Clone, Copy)]
struct Choice {
    value: f64,
    tie: f64,
}

impl<'a> Prover<'a> {
    /// For the method of this `name`. If `written` has a value for the `main` parameter, that value is
    /// the one to prove.
    pub fn new(
        name: &'a str,
        written: &'a Written,
        main: Option<MainParameter>,
        network: &Network,
        class: Class,
    ) -> Result<Self, NoProof> {
        if written.equations.has_prox() {
            return Err(NoProof(
                "`prox` is not linear, and the proofs are for smooth problems".into(),
            ));
        }
        let (modes, known) = (Modes::new(&written.equations, network)?, RefCell::default());
        let mut prover = Self { name, written, main, class, modes, shape: Shape::default(), known };
        // Values that no coincidence is likely to meet.
        let generic = Choice { value: rounded(0.7319 * prover.guess()), tie: 0.4127 };
        prover.shape = Shape::find(&written.equations, &prover.parameters(generic))?;
        Ok(prover)
    }

    /// The proof of the given value, or else of the boldest that has one.
    pub fn certificate(&self) -> Result<Certificate, NoProof> {
        self.best().1
    }

    /// The same, with the other side.
    pub fn answer(&self) -> Answer {
        let (tie, certificate) = self.best();
        Answer {
            certificate,
            cycle: self.cycle(tie),
            counterexample: counterexample::find(self, tie),
        }
    }

    fn bolder(&self, value: f64, factor: f64) -> f64 {
        self.main.map_or(value, |main| main.bolder(value, factor))
    }

    /// How many times bolder `value` is than `other`.
    fn boldness(&self, value: f64, other: f64) -> f64 {
        self.bolder(1.0, value / other)
    }

    fn guess(&self) -> f64 {
        self.bolder(1.0, self.class.lipschitz.recip())
    }

    fn parameters(&self, Choice { value, tie }: Choice) -> BTreeMap<String, f64> {
        let mut parameters = self.written.parameters.clone();
        parameters.extend(self.main.map(|main| (main.name.into(), value)));
        parameters
            .extend(self.written.tied.as_ref().map(|tied| (tied.0.into(), rounded(tie * value))));
        parameters
    }

    fn recurrence(&self, choice: Choice) -> Option<Recurrence> {
        let derive = || {
            let unit = (self.class.lipschitz, self.modes.least_mass());
            self.shape.recurrence(&self.written.equations, &self.parameters(choice), unit).ok()
        };
        self.known
            .borrow_mut()
            .entry([choice.value, choice.tie].map(f64::to_bits))
            .or_insert_with(derive)
            .clone()
    }

    /// See [`Answer::cycle`].
    fn cycle(&self, tie: f64) -> Option<f64> {
        let holds = |value| {
            self.recurrence(Choice { value, tie })
                .is_some_and(|it| !counterexample::cycles(self, &it))
        };
        let ends = bracket(self.main?, self.guess(), holds)?;
        Some(bisect(ends, 1.001, holds)[1])
    }

    /// The best tie, and the certificate.
    fn best(&self) -> (f64, Result<Certificate, NoProof>) {
        let ties = self.written.tied.as_ref().map_or(&[1.0][..], |tied| &tied.1);
        let given =
            self.main.map_or(Some(1.0), |main| self.written.parameters.get(main.name).copied());
        let mut limits: Vec<_> = ties.iter().map(|&tie| (tie, self.cycle(tie))).collect();
        let order = |limit: Option<f64>| limit.map_or(0.0, |limit| -self.boldness(limit, 1.0));
        limits.sort_by(|a, b| order(a.1).total_cmp(&order(b.1)));
        let first = Choice {
            value: given.or(limits[0].1).unwrap_or_else(|| rounded(self.guess())),
            tie: limits[0].0,
        };
        if let Some(cause) = self.recurrence(first).and_then(|it| it.inexactness()) {
            return (first.tie, Err(NoProof(cause.into())));
        }
        let found = match given {
            Some(value) => Vec::from_iter([1, 2].into_iter().find_map(|memory| {
                limits
                    .iter()
                    .find_map(|&(tie, _)| Some((tie, self.attempt(Choice { value, tie }, memory)?)))
            })),
            None => self.ever_bolder(&limits),
        };
        // Rounding may spoil the boldest, and then the one before stands.
        let mut checked = found.into_iter().rev().map(|(tie, certificate)| {
            (
                tie,
                certificate
                    .check()
                    .map(|_| certificate)
                    .map_err(|cause| NoProof(cause.to_string())),
            )
        });
        let Some(boldest) = checked.next() else {
            let cause = match (given, self.main, limits[0].1) {
                (Some(value), Some(main), Some(limit)) if self.boldness(value, limit) >= 1.0 => {
                    format!(
                        "from {} = {limit} on, some functions of the class have an orbit that never converges",
                        main.name
                    )
                }
                (Some(_), ..) => {
                    "no potential of the form that is searched descends with these parameters"
                        .into()
                }
                _ => "no potential of the form that is searched descends at any value tried".into(),
            };
            return (first.tie, Err(NoProof(cause)));
        };
        if boldest.1.is_ok() { boldest } else { checked.find(|it| it.1.is_ok()).unwrap_or(boldest) }
    }

    /// Certificates with their ties, in the order found. Each of the `limits` is a tie with the value at
    /// which it fails.
    fn ever_bolder(&self, limits: &[(f64, Option<f64>)]) -> Vec<(f64, Certificate)> {
        let mut best: Vec<(f64, Certificate)> = Vec::new();
        for (memory, gain, width) in [(1, 1.01, 1.005), (2, WORTHWHILE, 1.02)] {
            for &(tie, limit) in limits {
                let mut failing =
                    limit.unwrap_or_else(|| rounded(self.bolder(self.guess(), 100.0)));
                let tries: Vec<f64> = match best.last() {
                    Some((chosen, _)) if memory > 1 && *chosen != tie => continue,
                    Some((_, known)) => {
                        Vec::from_iter(known.value.map(|value| self.bolder(value, gain)))
                    }
                    // The dearer search gets a few chances where the other has found nothing.
                    None => SHARES
                        .iter()
                        .step_by(2 * memory - 1)
                        .map(|&share| self.bolder(failing, share))
                        .collect(),
                };
                let mut holds = |value| {
                    let found = self.attempt(Choice { value, tie }, memory);
                    found.map(|certificate| best.push((tie, certificate))).is_some()
                };
                for value in tries.into_iter().map(rounded) {
                    if self.boldness(value, failing) >= 1.0 {
                        break;
                    } else if holds(value) {
                        bisect([value, failing], width, holds);
                        break;
                    }
                    failing = value;
                }
            }
        }
        best
    }

    /// A certificate that is yet to be checked, whose potential spans `memory` iterates.
    fn attempt(&self, choice: Choice, memory: usize) -> Option<Certificate> {
        let Class { lipschitz, weak_convexity } = self.class;
        let recurrence = self.recurrence(choice).filter(|it| it.inexactness().is_none())?;
        let found =
            program::solve(&recurrence, self.modes.range, weak_convexity / lipschitz, memory)?;
        let (mut parameters, [start, update]) =
            (self.parameters(choice), self.written.equations.texts());
        let [alpha, beta] = recurrence.exact;
        Some(Certificate {
            format_version: FORMAT_VERSION,
            algorithm: self.name.into(),
            parameter: self.main.map(|main| main.name.into()),
            value: self.main.and_then(|main| parameters.remove(main.name)),
            parameters,
            start: start.into(),
            update: update.into(),
            lipschitz,
            weak_convexity,
            operator: self.modes.operator,
            delay: self.shape.delay,
            alpha,
            beta,
            potential: found.potential,
            rate: found.rate,
            descent: found.descent,
            floor: found.floor,
            degree: found.degree,
            agents: self.modes.masses.len(),
            edges: self.modes.edges.clone(),
            weights: self.modes.weights.clone(),
        })
    }
}
