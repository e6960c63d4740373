//! Partial consensus, (10).

use nalgebra::DMatrix;

use super::consensus::descend;
use super::{PproxPda, PproxSolver, PproxValues};
use crate::algorithms::pieces;
use crate::error::{Error, nonnegative};
use crate::exchange::{Layout, LocalSolver, Method, Turn};
use crate::kernels::distance;
use crate::network::{Graph, Network};
use crate::problem::Problem;
use crate::ranks::Ranks;
use crate::run::{Cost, Snapshot, Solver};

/// The most numbers in all states together, 8 GB of them.
const MAX_STATE: usize = 1_000_000_000;

/// An agent's state is x_i, the parameters, and z_e and λ_e for each neighbour in turn. Both ends of
/// an edge keep these, with opposite signs, so only x_i is ever sent.
struct EdgeKeeper {
    method: PproxPda,
    slack: f64,
}

impl Method for EdgeKeeper {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        let degree = network.edge_graph()?.degrees().iter().copied().max().unwrap_or(0);
        let d = problem.dimension();
        let state = (2 * degree + 1).saturating_mul(d).saturating_add(PproxValues::LENGTH);
        if state.saturating_mul(problem.agents()) > MAX_STATE {
            return Err(Error::Unsupported(format!(
                "in partial consensus every agent has room for the largest degree, {degree}, which here takes over 8 GB"
            )));
        }
        Ok(Layout::new(state, d).with_scratch(2 * d))
    }

    fn takes_nonsmooth_terms(&self) -> bool {
        true
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let (d, degree) = (turn.oracle.dimension(), turn.inbox.degree());
        let [x, values, edges] = pieces(turn.state, [d, PproxValues::LENGTH, 2 * d * degree]);
        let [pull, gradient] = pieces(turn.scratch, [d, d]);
        let [previous, current] = self.method.advance(turn.iteration, values)?;
        let edge_step = 1.0 / (3.0 * current.weight());
        pull.fill(0.0);
        for ((_, other), edge) in turn.inbox.neighbours().zip(edges.chunks_exact_mut(2 * d)) {
            let (z, dual) = edge.split_at_mut(d);
            for k in 0..d {
                let residual = x[k] - other[k] - z[k];
                dual[k] = previous.ascend(dual[k], residual);
                let force = current.ascend(dual[k], residual);
                pull[k] += force;
                z[k] = (z[k] + edge_step * force).clamp(-self.slack, self.slack);
            }
        }
        descend(&mut turn.oracle, edge_step / degree as f64, pull, x, gradient);
        Ok(())
    }
}

/// [`PproxPda`] for min Σ f_i(x_i) + h_i(x_i), where neighbours differ by at most ξ in each entry.
///
/// The constraint is Ax − z = 0 with |z| ≤ ξ and z⁰ = 0, so G is 3 max(ρ, β) times the degree for
/// x_i, and 3 max(ρ, β) for z. The agents' points are the answer, and each is measured where it is:
/// the consensus error is the largest excess of a difference over ξ, and stationarity is the norm of
/// the unit-step KKT residual, complementarity included.
///
/// ```
/// use proxnet_solvers::algorithms::{PartialPproxPda, PproxPda};
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::network::{Graph, Network};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::run::{Run, Solver};
///
/// // The agents would like 1 and −1, but may differ only by 0.5.
/// let loss = |centre: f64| Quadratic::new(dmatrix![1.0], dvector![-centre]);
/// let problem = Problem::new([loss(1.0)?, loss(-1.0)?])?;
/// let network = Network::new(Graph::path(2)?)?;
/// let method = PproxPda::auto(&problem, &network)?;
/// let mut solver = PartialPproxPda::new(method, &problem, &network, 0.5, &dmatrix![0.0])?;
/// Run::default().solve(&mut solver)?;
/// assert!((solver.points() - dmatrix![0.25, -0.25]).norm() < 1e-7);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
pub struct PartialPproxPda<'a> {
    agents: LocalSolver<'a, EdgeKeeper>,
    problem: &'a Problem,
    graph: &'a Graph,
    slack: f64,
}

/// One entry of one edge (i, j).
struct Link {
    ends: (usize, usize),
    entry: usize,
    /// x_i − x_j.
    difference: f64,
    z: f64,
    dual: f64,
}

impl<'a> PartialPproxPda<'a> {
    /// Starts as [`LocalSolver::new`] does, with ξ = `slack`.
    pub fn new(
        method: PproxPda,
        problem: &'a Problem,
        network: &'a Network,
        slack: f64,
        start: &DMatrix<f64>,
    ) -> Result<Self, Error> {
        let slack = nonnegative("slack", slack)?;
        let agents = LocalSolver::new(EdgeKeeper { method, slack }, problem, network, start)?;
        Ok(Self { agents, problem, graph: network.edge_graph()?, slack })
    }

    /// As [`LocalSolver::with_threads`].
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { agents: self.agents.with_threads(threads), ..self }
    }

    fn values(&self) -> PproxValues {
        PproxValues::read(&self.agents.state(0)[self.problem.dimension()..])
    }

    /// Every link, edge by edge, with the dual step that the agents have yet to take.
    fn links(&self) -> impl Iterator<Item = Link> {
        let (d, values) = (self.problem.dimension(), self.values());
        // Edges ascend, so they meet each agent's neighbours in the order of its state.
        let mut met = vec![0; self.agents()];
        self.graph.edges().iter().flat_map(move |&(i, j)| {
            let edge = &self.agents.state(i)[d + PproxValues::LENGTH + 2 * d * met[i]..];
            met[i] += 1;
            met[j] += 1;
            (0..d).map(move |entry| {
                let (difference, z) = (self.point(i)[entry] - self.point(j)[entry], edge[entry]);
                let dual = values.ascend(edge[d + entry], difference - z);
                Link { ends: (i, j), entry, difference, z, dual }
            })
        })
    }
}

impl Solver for PartialPproxPda<'_> {
    fn step(&mut self) -> Result<(), Error> {
        self.agents.step()
    }

    fn iteration(&self) -> u64 {
        self.agents.iteration()
    }

    fn agents(&self) -> usize {
        self.agents.agents()
    }

    fn point(&self, agent: usize) -> &[f64] {
        self.agents.point(agent)
    }

    fn objective(&self) -> f64 {
        let points = self.points();
        let value = |agent| self.problem.own_value(agent, points.column(agent).as_slice());
        self.problem.sum_over_agents(1, |agent, out| out[0] = value(agent))[0]
    }

    fn stationarity(&self) -> f64 {
        let d = self.problem.dimension();
        let (mut pulls, mut squares) = (vec![0.0; d * self.agents()], 0.0);
        for Link { ends: (i, j), entry, difference, dual, .. } in self.links() {
            pulls[i * d + entry] += dual;
            pulls[j * d + entry] -= dual;
            squares += (difference - (difference + dual).clamp(-self.slack, self.slack)).powi(2);
        }
        let points = self.points();
        let residuals = self.problem.sum_over_agents(1, |agent, out| {
            let (x, pull) = (&points.as_slice()[agent * d..][..d], &pulls[agent * d..]);
            let mut gradient = vec![0.0; d];
            self.problem.own_gradient(agent, x, &mut gradient);
            let mut moved: Vec<f64> = (0..d).map(|k| x[k] - (gradient[k] + pull[k])).collect();
            self.problem.local_prox(agent).apply(1.0, &mut moved, &mut gradient);
            out[0] = distance(x, &moved).powi(2);
        });
        (squares + residuals[0]).sqrt()
    }

    fn consensus_error(&self) -> f64 {
        let excesses = self.links().map(|link| link.difference.abs() - self.slack);
        excesses.fold(0.0, |most, next| if next > most || next.is_nan() { next } else { most })
    }

    fn cost(&self) -> Cost {
        self.agents.cost()
    }

    fn threads(&self) -> usize {
        self.agents.threads()
    }

    fn ranks(&self) -> &Ranks {
        self.agents.ranks()
    }

    fn deferred_failure(&mut self) -> Result<(), Error> {
        self.agents.deferred_failure()
    }

    fn snapshot(&self) -> Result<Snapshot, Error> {
        self.agents.snapshot()
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        self.agents.restore(snapshot)
    }
}

impl PproxSolver for PartialPproxPda<'_> {
    fn primal(&self) -> DMatrix<f64> {
        let mut entries: Vec<f64> = self.points().data.into();
        entries.extend(self.links().map(|link| link.z));
        DMatrix::from_vec(
            self.problem.dimension(),
            self.agents() + self.graph.edges().len(),
            entries,
        )
    }

    fn bias(&self) -> f64 {
        self.values().gamma * self.links().map(|link| link.dual.abs()).fold(0.0, f64::max)
    }
}
