//! Push-DIGing and ADD-OPT, which differ in whether an agent moves before or after mixing.

use crate::algorithms::prelude::*;
use crate::algorithms::tracking::*;

tracking_method! {
    /// Push-DIGing (Nedić, Olshevsky and Shi, 2017), for weights whose columns sum to 1.
    ///
    /// ```text
    /// z⁺ = A(z − αv),    φ⁺ = Aφ,    x⁺ = z⁺/φ⁺,    v⁺ = Av + g⁺ − g,    z⁰ = x⁰, φ⁰ = 1, v⁰ = g⁰
    /// ```
    PushDiging, Atc,
    Info::new("push-diging", "gradient tracking on digraphs, moving before mixing; a baseline")
        .taking(Links::ColumnStochastic, Terms::Smooth)
        .written_as(|given, _| written("step", true, given))
}

tracking_method! {
    /// ADD-OPT (Xi, Xin and Khan, 2018), for weights whose columns sum to 1.
    ///
    /// ```text
    /// z⁺ = Az − αv,    φ⁺ = Aφ,    x⁺ = z⁺/φ⁺,    v⁺ = Av + g⁺ − g,    z⁰ = x⁰, φ⁰ = 1, v⁰ = g⁰
    /// ```
    AddOpt, Caa,
    Info::new("add-opt", "gradient tracking on digraphs, moving after mixing; a baseline")
        .taking(Links::ColumnStochastic, Terms::Smooth)
        .written_as(|given, _| written("step", false, given))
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
