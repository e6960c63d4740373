//! The gradient-tracking methods of the paper's section 5, each by its own recursion.

use super::trial::Recursion;
use super::{StepSize, divide, track, tuning};
use crate::Error;
use crate::algorithms::pieces;
use crate::exchange::{Layout, Method, Turn};
use crate::network::Network;
use crate::problem::Problem;

macro_rules! method_with_a_step {
    ($(#[$documentation:meta])* $name:ident, $recursion:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            step: StepSize,
        }

        impl $name {
            /// The method with step α: a number, a [`Schedule`](crate::Schedule) or a [`StepSize`].
            pub fn new(step: impl Into<StepSize>) -> Result<Self, Error> {
                Ok(Self { step: step.into().validate()? })
            }

            /// A constant step that is safely inside the range of stability.
            pub fn auto(problem: &Problem, network: &Network) -> Result<Self, Error> {
                Self::new(tuning::stable_gain(problem, network, Recursion::$recursion, None)?)
            }

            /// The step.
            pub fn step(&self) -> &StepSize {
                &self.step
            }
        }
    };
}

method_with_a_step! {
    /// DIGing (Nedić, Olshevsky and Shi, 2017), for doubly stochastic weights, with g = ∇f(x).
    ///
    /// ```text
    /// x⁺ = Wx − αy,    y⁺ = Wy + g⁺ − g,    y⁰ = g⁰
    /// ```
    Diging, Caa
}

method_with_a_step! {
    /// Aug-DGM (Xu, Zhu, Soh and Xie, 2015), for doubly stochastic weights. It mixes the new
    /// gradient too, so an iteration takes two rounds.
    ///
    /// ```text
    /// x⁺ = W(x − αy),    y⁺ = W(y + g⁺ − g),    y⁰ = g⁰
    /// ```
    AugDgm, AugDgm
}

method_with_a_step! {
    /// Push-DIGing (Nedić, Olshevsky and Shi, 2017), for weights whose columns sum to 1.
    ///
    /// ```text
    /// z⁺ = A(z − αv),    φ⁺ = Aφ,    x⁺ = z⁺/φ⁺,    v⁺ = Av + g⁺ − g,    z⁰ = x⁰, φ⁰ = 1, v⁰ = g⁰
    /// ```
    PushDiging, Atc
}

method_with_a_step! {
    /// ADD-OPT (Xi, Xin and Khan, 2018), for weights whose columns sum to 1.
    ///
    /// ```text
    /// z⁺ = Az − αv,    φ⁺ = Aφ,    x⁺ = z⁺/φ⁺,    v⁺ = Av + g⁺ − g,    z⁰ = x⁰, φ⁰ = 1, v⁰ = g⁰
    /// ```
    AddOpt, Caa
}

/// The state is x, y, g and α.
impl Method for Diging {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        network.require_doubly_stochastic()?;
        self.step.check_agents(problem.agents())?;
        let d = problem.dimension();
        Ok(Layout::new(3 * d + 1, 2 * d).with_scratch(2 * d))
    }

    fn start(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let [x, y, gradient] = pieces(turn.state, [turn.oracle.dimension(); 3]);
        turn.oracle.gradient(x, gradient);
        y.copy_from_slice(gradient);
        Ok(())
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        let [x, y, gradient, step] = pieces(turn.state, [d, d, d, 1]);
        step[0] = self.step.next(turn.oracle.agent(), turn.iteration, step[0]);
        turn.inbox.mix(turn.scratch);
        let [mixed_x, mixed_y] = pieces(turn.scratch, [d, d]);
        (0..d).for_each(|j| x[j] = mixed_x[j] - step[0] * y[j]);
        y.copy_from_slice(mixed_y);
        turn.oracle.gradient(x, mixed_x);
        track(y, gradient, mixed_x);
        Ok(())
    }
}

/// The state is x, the message, y, g and α.
impl Method for AugDgm {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        self.step.check_agents(problem.agents())?;
        network.require_doubly_stochastic()?;
        let d = problem.dimension();
        Ok(Layout::new(4 * d + 1, d).with_scratch(d).with_rounds(2))
    }

    fn start(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let [x, _, y, gradient] = pieces(turn.state, [turn.oracle.dimension(); 4]);
        turn.oracle.gradient(x, y);
        gradient.copy_from_slice(y);
        self.descend(turn);
        Ok(())
    }

    fn publish(&self, state: &[f64], message: &mut [f64]) {
        message.copy_from_slice(&state[message.len()..][..message.len()]);
    }

    fn update(&self, mut turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let [x, message, y, gradient] = pieces(turn.state, [turn.oracle.dimension(); 4]);
        if turn.round == 0 {
            turn.inbox.mix(x);
            turn.oracle.gradient(x, turn.scratch);
            message.copy_from_slice(y);
            track(message, gradient, turn.scratch);
        } else {
            turn.inbox.mix(y);
            self.descend(turn);
        }
        Ok(())
    }
}

impl AugDgm {
    /// Makes the message x − αy, with the step of the next iterate.
    fn descend(&self, turn: Turn<'_>) {
        let d = turn.oracle.dimension();
        let [x, message, y, _, step] = pieces(turn.state, [d, d, d, d, 1]);
        step[0] = self.step.next(turn.oracle.agent(), turn.iteration + 1, step[0]);
        (0..d).for_each(|j| message[j] = x[j] - step[0] * y[j]);
    }
}

/// Both push methods have the state x; the message z, v and φ; then g and α.
fn push_layout(step: &StepSize, problem: &Problem, network: &Network) -> Result<Layout, Error> {
    network.require_column_stochastic()?;
    step.check_agents(problem.agents())?;
    let d = problem.dimension();
    Ok(Layout::new(4 * d + 2, 2 * d + 1).with_scratch(d))
}

fn push_start(step: &StepSize, mut turn: Turn<'_>) {
    let d = turn.oracle.dimension();
    let [x, z, v, mass, gradient, first] = pieces(turn.state, [d, d, d, 1, d, 1]);
    z.copy_from_slice(x);
    turn.oracle.gradient(x, gradient);
    v.copy_from_slice(gradient);
    (mass[0], first[0]) = (1.0, step.next(turn.oracle.agent(), 1, 0.0));
}

/// Given z⁺, Av and φ⁺, completes x⁺ and v⁺, and moves on to the step of the next iterate.
fn push_finish(rule: &StepSize, mut turn: Turn<'_>) {
    let d = turn.oracle.dimension();
    let [x, z, v, mass, gradient, step] = pieces(turn.state, [d, d, d, 1, d, 1]);
    divide(x, z, mass[0]);
    turn.oracle.gradient(x, turn.scratch);
    track(v, gradient, turn.scratch);
    step[0] = rule.next(turn.oracle.agent(), turn.iteration + 1, step[0]);
}

impl Method for PushDiging {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        push_layout(&self.step, problem, network)
    }

    fn start(&self, turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        push_start(&self.step, turn);
        Ok(())
    }

    fn publish(&self, state: &[f64], message: &mut [f64]) {
        let (d, step) = (message.len() / 2, state[state.len() - 1]);
        message.copy_from_slice(&state[d..=3 * d]);
        let [z, v] = pieces(message, [d, d]);
        z.iter_mut().zip(v).for_each(|(z, v)| *z -= step * *v);
    }

    fn update(&self, turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        turn.inbox.mix(&mut turn.state[d..=3 * d]);
        push_finish(&self.step, turn);
        Ok(())
    }
}

impl Method for AddOpt {
    type Cache = ();

    fn layout(&self, problem: &Problem, network: &Network) -> Result<Layout, Error> {
        push_layout(&self.step, problem, network)
    }

    fn start(&self, turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        push_start(&self.step, turn);
        Ok(())
    }

    fn publish(&self, state: &[f64], message: &mut [f64]) {
        let d = message.len() / 2;
        message.copy_from_slice(&state[d..=3 * d]);
    }

    fn update(&self, turn: Turn<'_>, _: &mut ()) -> Result<(), Error> {
        let d = turn.oracle.dimension();
        let [_, mixed, _, step] = pieces(turn.state, [d, 2 * d + 1, d, 1]);
        turn.scratch.copy_from_slice(&mixed[d..2 * d]);
        turn.inbox.mix(mixed);
        mixed.iter_mut().zip(&*turn.scratch).for_each(|(z, v)| *z -= step[0] * v);
        push_finish(&self.step, turn);
        Ok(())
    }
}
