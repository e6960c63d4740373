//! Relaxed ADMM over edges.

use std::sync::Arc;

use crate::algorithms::ProxPda;
use crate::algorithms::prelude::*;
use crate::algorithms::subproblem::{Subproblem, automatic_tolerance};

/// The largest condition number that the automatic ρ allows for.
const RAW_CONDITION: f64 = 2e6;

/// On a convex problem any relaxation below 1 converges, and the slowest modes move in proportion to it.
const OVER_RELAXED: f64 = 0.9;

/// Relaxed ADMM (Bastianello, Carli, Schenato and Todescato, 2021), which stays exact whatever is lost
/// and whoever sleeps. Agent i, of degree d_i, has a z_ij for each neighbour, at first ρx_i.
///
/// ```text
/// x_i = argmin f_i(x) + ρ d_i ‖x‖²/2 − x' Σ_j z_ij;    i sends j the vector 2ρx_i − z_ij;
/// if u arrives from j, then z_ij += relaxation (u − z_ij)
/// ```
///
/// An agent's nonsmooth terms go to one more neighbour, which it simulates and whose minimisation is
/// a proximal step.
///
/// The smooth update was checked against decent-bench's code, but not against the paper's text.
#[derive(Clone)]
pub struct Admm {
    rho: f64,
    relaxation: f64,
    inner_tolerance: f64,
    /// For each agent and each of its neighbours, the agent's place among that one's neighbours.
    places: Arc<[Vec<usize>]>,
    /// The largest degree, which sets the length of every message.
    degree: usize,
    dimension: usize,
    /// Whether each agent has the neighbour that holds its nonsmooth terms.
    has_prox: bool,
}

/// The keys of [`Admm`].
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct AdmmKeys {
    rho: Option<f64>,
    relaxation: Option<f64>,
    inner_tolerance: Option<f64>,
}

impl Admm {
    /// `admm`.
    pub fn algorithm() -> Algorithm<AdmmKeys, Self> {
        let info = Info::new("admm", "relaxed ADMM; exact with lost messages and sleeping agents");
        let info = info.taking(Links::Edges, Terms::Any).withstanding(Faults::Robust);
        Algorithm::on_network(
            info.varying(MainParameter::penalty("rho")).also_varying("relaxation"),
            |keys: &mut AdmmKeys, on, curvatures| {
                on.network.edge_graph()?;
                let auto = || automatic_rho(on, curvatures.model_for_speed());
                let rho = positive("rho", or_tuned(&mut keys.rho, auto)?)?;
                let is_slow = is_raw_and_convex(on) && on.channel.is_reliable();
                let usual = if is_slow { OVER_RELAXED } else { 0.5 };
                let relaxation = fraction("relaxation", *keys.relaxation.get_or_insert(usual))?;
                let inner_tolerance =
                    *keys.inner_tolerance.get_or_insert(automatic_tolerance(&on.problem));
                let inner_tolerance = fraction("inner_tolerance", inner_tolerance)?;

                // Each agent's neighbours ascend, so a receiver is the next that each of them has not yet met.
                let (weights, mut met) =
                    (on.network.stored_mixing(1), vec![0; on.network.agents()]);
                let places = weights.outer_iterator().enumerate().map(|(agent, row)| {
                    let others = row.indices().iter().filter(|&&other| other != agent);
                    let place = |&other: &usize| {
                        met[other] += 1;
                        met[other] - 1
                    };
                    others.map(place).collect::<Vec<usize>>()
                });
                let places: Arc<[Vec<usize>]> = places.collect();
                let degree = places.iter().map(Vec::len).max().unwrap_or(0);
                Ok(Self {
                    rho,
                    relaxation,
                    inner_tolerance,
                    places,
                    degree,
                    dimension: on.problem.dimension(),
                    has_prox: !on.problem.prox().is_identity(),
                })
            },
        )
    }
}

fn is_raw_and_convex(on: &Instance) -> bool {
    on.problem.has_scaled_curvature() && on.problem.weak_convexity() == 0.0
}

/// With relaxation 1/2 it is Prox-PDA with β = ρ/2, and the best ρ falls as 1/√κ. That rule trusts the
/// pilot's κ only so far, but the columns of a raw table can be far closer to dependent.
fn automatic_rho(on: &Instance, model: &Problem) -> Result<f64, Error> {
    let usual = 2.0 * ProxPda::auto(model, &on.network)?.beta().first();
    if !is_raw_and_convex(on) || std::ptr::eq(model, &on.problem) {
        return Ok(usual);
    }
    Ok(usual
        * (rules::condition_number(model) / rules::condition_number_up_to(model, RAW_CONDITION))
            .sqrt())
}

/// The state is x, the z_ij, and any z for and of the simulated neighbour. A round without messages minimises, and the next one updates z.
impl Method for Admm {
    type Cache = Subproblem;

    fn layout(&self, _: &Problem, _: &Network) -> Result<Layout, Error> {
        let d = self.dimension;
        let layout =
            Layout::new((1 + self.degree + 2 * usize::from(self.has_prox)) * d, self.degree * d)
                .with_sent(d);
        Ok(layout.with_scratch(d + Subproblem::scratch(d)).with_rounds(2))
    }

    fn start(&self, turn: Turn<'_>, subproblem: &mut Subproblem) -> Result<(), Error> {
        let ((x, duals), rho) = (turn.state.split_at_mut(self.dimension), self.rho);
        duals.chunks_exact_mut(x.len()).for_each(|z| entrywise([z], [x], move |_, [x]| [rho * x]));
        let metric = vec![(turn.inbox.degree() + usize::from(self.has_prox)) as f64; x.len()];
        *subproblem = Subproblem::new(metric, turn.oracle.profile(), self.inner_tolerance);
        subproblem.check(rho)
    }

    fn takes_nonsmooth_terms(&self) -> bool {
        true
    }

    fn communicates(&self, _: u64, round: usize) -> bool {
        round == 1
    }

    fn publish(&self, state: &[f64], message: &mut [f64]) {
        let ((x, duals), rho) = (state.split_at(self.dimension), self.rho);
        for (part, z) in message.chunks_exact_mut(x.len()).zip(duals.chunks_exact(x.len())) {
            entrywise([part], [x, z], move |_, [x, z]| [2.0 * rho * x - z]);
        }
    }

    fn update(&self, mut turn: Turn<'_>, subproblem: &mut Subproblem) -> Result<(), Error> {
        let (d, rho, relaxation) = (self.dimension, self.rho, self.relaxation);
        let (x, duals) = turn.state.split_at_mut(d);
        let (duals, local) = duals.split_at_mut(self.degree * d);
        let (duals, (near, far)) = (
            duals.chunks_exact_mut(d).take(turn.inbox.degree()),
            local.split_at_mut(local.len() / 2),
        );
        if turn.round == 1 {
            if self.has_prox {
                let [y, spare] = pieces(turn.scratch, [d, d]);
                entrywise([y], [far], move |_, [z]| [z / rho]);
                turn.oracle.prox().apply(rho.recip(), y, spare);
                entrywise([near, far], [x, y], move |[near, far], [x, y]| {
                    [
                        near + relaxation * (2.0 * rho * y - far - near),
                        far + relaxation * (2.0 * rho * x - near - far),
                    ]
                });
            }
            for ((z, arrival), place) in
                duals.zip(turn.inbox.arrivals()).zip(&self.places[turn.oracle.agent()])
            {
                let Some(message) = arrival else { continue };
                entrywise([z], [&message[place * d..][..d]], move |[z], [u]| {
                    [z + relaxation * (u - z)]
                });
            }
            return Ok(());
        }
        let (pull, scratch) = turn.scratch.split_at_mut(d);
        pull.fill(0.0);
        duals
            .chain(self.has_prox.then_some(near))
            .for_each(|z| entrywise([pull], [x, z], move |[pull], [x, z]| [pull + (rho * x - z)]));
        turn.oracle.local_solve(|oracle| {
            subproblem.minimise(rho, pull, x, scratch, |z, out| oracle.gradient(z, out))
        })
    }
}
