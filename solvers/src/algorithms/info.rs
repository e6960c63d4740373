//! What is known of an algorithm before it runs.

use super::baselines::check_symmetric_weights;
use super::{DcSplit, Written};
use crate::channel::Compressor;
use crate::network::Network;
use crate::problem::{Form, Problem};
use crate::{Error, Instance};

type Writing = fn(&toml::Table, &Network) -> Result<Written, Error>;

/// An algorithm's name, what it needs, and which of its parameters a search varies.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Info {
    /// Its name in a spec.
    pub name: &'static str,
    /// One line on what it is.
    pub summary: &'static str,
    /// The networks that it takes.
    pub links: Links,
    /// The nonsmooth terms that it takes.
    pub terms: Terms,
    /// Whether it takes the [forms](crate::problem::Form) other than consensus too.
    pub takes_any_form: bool,
    /// What it makes of lost messages and sleeping agents.
    pub faults: Faults,
    /// The parameter that decides whether it is stable.
    pub main: Option<MainParameter>,
    /// The parameter to tune in place of that, unless it is given.
    pub tuned_first: Option<MainParameter>,
    /// Another that is worth tuning, after that one.
    pub second: Option<MainParameter>,
    /// Its equations with the given keys, on a smooth problem and a fixed, undirected graph. Proofs
    /// are sought for these.
    pub written: Option<Writing>,
    /// Its keys as they are listed, if they are not just the fields of their struct in order.
    pub keys: Option<&'static [&'static str]>,
}

/// What an algorithm needs of the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Links {
    /// Nothing: the agents talk to a centre, and the graph plays no part.
    Centre,
    /// A fixed, undirected graph of at least two agents; its weights play no part.
    Edges,
    /// A fixed, undirected graph with symmetric weights.
    Symmetric,
    /// Weights whose rows and columns sum to 1.
    DoublyStochastic,
    /// Weights whose columns sum to 1, on any graphs.
    ColumnStochastic,
    /// Any graphs; the weights play no part.
    Any,
    /// A fixed graph, which may be directed; its weights play no part.
    Fixed,
}

/// What an algorithm makes of an imperfect [channel](crate::channel::Channel). Unless noted, it runs
/// with noise and with naive compression, and is then inexact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Faults {
    /// It needs every message and every agent. If it mixes, lost messages can be forced on it.
    Fragile,
    /// It stays exact while agents sleep, provided that the weights are symmetric.
    SurvivesSleep,
    /// It runs with both, but is inexact.
    Tolerant,
    /// It stays exact with both, and takes no compression.
    Robust,
    /// It keeps copies of its neighbours' variables, up to date through compressed differences. Any
    /// fault would let them drift apart.
    KeepsCopies,
    /// Nothing is known of it, so it runs with all of them.
    Unknown,
}

/// The l1 terms and constraints that an algorithm takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Terms {
    /// None.
    Smooth,
    /// Any l1 terms, but no constraint.
    Penalties,
    /// Any l1 terms and bounds on the entries, but no ball.
    Entrywise,
    /// Those that all agents know.
    Shared,
    /// Also each agent's own.
    Any,
}

/// A parameter that a [`Search`](crate::tuning::Search) may vary.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use]
pub struct MainParameter {
    /// Its key.
    pub name: &'static str,
    /// True for a step, and false for a penalty parameter.
    pub larger_is_bolder: bool,
    /// Whether its automatic value is a constant. If not, it is a schedule with a `scale`.
    pub is_constant: bool,
    /// The keys that keep their automatic values while it varies.
    pub held: &'static [&'static str],
    /// A key that fixes it in another way.
    pub overridden_by: Option<&'static str>,
    /// A key that keeps runs from converging if it is given, so that they show no edge of stability.
    /// The solver shows the error that it leaves as the [variable](crate::run::Solver::variable) `bias`.
    pub bias: Option<&'static str>,
}

impl MainParameter {
    /// One of which more is bolder.
    pub const fn step(name: &'static str) -> Self {
        let (larger_is_bolder, is_constant) = (true, true);
        Self { name, larger_is_bolder, is_constant, held: &[], overridden_by: None, bias: None }
    }

    /// One of which less is bolder.
    pub const fn penalty(name: &'static str) -> Self {
        Self { larger_is_bolder: false, ..Self::step(name) }
    }

    /// The same, as a schedule.
    pub const fn scheduled(self) -> Self {
        Self { is_constant: false, ..self }
    }

    /// The same, with these keys [held](Self::held).
    pub const fn holding(self, held: &'static [&'static str]) -> Self {
        Self { held, ..self }
    }

    /// The keys that fix it.
    pub fn keys(&self) -> impl Iterator<Item = &'static str> + use<> {
        [self.name].into_iter().chain(self.overridden_by)
    }

    /// `value`, made bolder by this `factor`.
    pub fn bolder(&self, value: f64, factor: f64) -> f64 {
        if self.larger_is_bolder { value * factor } else { value / factor }
    }
}

impl Info {
    /// A method for smooth consensus with doubly stochastic weights, whose main parameter is `step`.
    pub const fn new(name: &'static str, summary: &'static str) -> Self {
        Self {
            name,
            summary,
            links: Links::DoublyStochastic,
            terms: Terms::Smooth,
            takes_any_form: false,
            faults: Faults::Fragile,
            main: Some(MainParameter::step("step")),
            tuned_first: None,
            second: None,
            written: None,
            keys: None,
        }
    }

    /// The same, for these networks and terms.
    pub const fn taking(self, links: Links, terms: Terms) -> Self {
        Self { links, terms, ..self }
    }

    /// The same, under these faults.
    pub const fn withstanding(self, faults: Faults) -> Self {
        Self { faults, ..self }
    }

    /// The same, with these keys listed.
    pub const fn listing(self, keys: &'static [&'static str]) -> Self {
        Self { keys: Some(keys), ..self }
    }

    /// The same, with this main parameter.
    pub const fn varying(self, main: MainParameter) -> Self {
        Self { main: Some(main), ..self }
    }

    /// The same, with this [second](Self::second) parameter, of which more is bolder.
    pub const fn also_varying(self, second: &'static str) -> Self {
        Self { second: Some(MainParameter::step(second)), ..self }
    }

    /// The same, with these [equations](Self::written).
    pub const fn written_as(self, written: Writing) -> Self {
        Self { written: Some(written), ..self }
    }

    /// The same, with a step that is by default a schedule.
    pub const fn diminishing(self) -> Self {
        self.varying(MainParameter::step("step").scheduled())
    }

    /// Says if the instance poses a task other than consensus that the algorithm does not solve.
    pub fn check_form(&self, on: &Instance) -> Result<(), Error> {
        let refusal = || Error::Unsupported(format!("it does not solve {}", on.form.name()));
        (self.takes_any_form || on.is_consensus()).then_some(()).ok_or_else(refusal)
    }

    /// Says why the algorithm cannot take this instance, whatever its parameters.
    pub fn check(&self, on: &Instance) -> Result<(), Error> {
        let Instance { problem, network, form, .. } = on;
        self.check_form(on)?;
        if !matches!(form, Form::Subspace(_)) {
            self.check_links(network)?;
        }
        self.check_terms(problem)?;
        self.check_channel(on).map_err(|cause| Error::Unsupported(cause.into()))
    }

    pub(super) fn check_links(&self, network: &Network) -> Result<(), Error> {
        match self.links {
            Links::Fixed if network.is_random() || network.period() > 1 => {
                Err(Error::Unsupported("it needs a fixed graph".into()))
            }
            Links::Centre | Links::Any | Links::Fixed => Ok(()),
            Links::Edges => network.edge_graph().map(drop),
            Links::Symmetric => check_symmetric_weights(network, |_| 1.0),
            Links::DoublyStochastic => network.require_doubly_stochastic(),
            Links::ColumnStochastic => network.require_column_stochastic(),
        }
    }

    fn mixes(&self) -> bool {
        !matches!(self.links, Links::Centre | Links::Edges)
    }

    fn check_channel(&self, on: &Instance) -> Result<(), &'static str> {
        let (channel, is_symmetric) =
            (&on.channel, || check_symmetric_weights(&on.network, |_| 1.0).is_ok());
        let is_forced = channel.force == Some(true) && self.mixes();
        match self.faults {
            _ if !on.is_consensus() && (channel.is_timed() || !channel.is_reliable()) => {
                Err("`[links]` is only for consensus problems")
            }
            _ if channel.is_reliable() => Ok(()),
            _ if self.links == Links::Centre => {
                Err("its agents talk to a server, over links that have no faults")
            }
            Faults::KeepsCopies => Err(
                "drops, sleep and noise would let its copies of its neighbours' variables drift apart",
            ),
            Faults::Tolerant | Faults::Robust | Faults::Unknown => Ok(()),
            Faults::SurvivesSleep if channel.sleeps() && !is_symmetric() => {
                Err("it takes sleeping agents only with symmetric weights")
            }
            Faults::Fragile if channel.sleeps() => {
                Err("it needs every agent in every iteration, so none may sleep")
            }
            _ if !channel.drops() || is_forced => Ok(()),
            _ if self.mixes() => Err(
                "lost messages would lead it to a wrong point (`force = true` in [links] runs it all the same)",
            ),
            _ => Err("lost messages would lead it to a wrong point"),
        }
    }

    /// Says why its messages cannot be compressed in this way.
    pub fn check_compressor(&self, compressor: &Compressor) -> Result<(), Error> {
        let cause = match self.faults {
            _ if matches!(compressor, Compressor::None {}) => return Ok(()),
            Faults::KeepsCopies if compressor.is_unbiased() => {
                "it needs a compressor that contracts, which an `unbiased` one does not"
            }
            Faults::Robust => "its messages must arrive exactly, so it takes no compression",
            _ if !self.mixes() => {
                "only a method that mixes its neighbours' messages can compress them"
            }
            _ => return Ok(()),
        };
        Err(Error::Unsupported(cause.into()))
    }

    pub(super) fn check_terms(&self, problem: &Problem) -> Result<(), Error> {
        let refused = match self.terms {
            Terms::Smooth if !problem.prox().is_identity() => "nonsmooth penalty and no constraint",
            Terms::Penalties if problem.prox().is_constrained() => "constraint",
            Terms::Entrywise if !problem.prox().is_entrywise() => "ball as a constraint",
            Terms::Shared => return DcSplit::new(problem).map(drop),
            _ => return Ok(()),
        };
        Err(Error::Unsupported(format!("it takes no {refused}")))
    }
}
