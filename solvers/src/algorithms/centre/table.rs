//! A vector for each agent, with their running sum.

use fearless_simd::Level;

use super::FiniteSum;
use super::update::{Agents, Centre, Memory};
use crate::Error;
use crate::kernels::add_scaled;

/// Remembered gradients or duals, [packed](FiniteSum::packed_length).
#[derive(Clone, Debug)]
pub struct Table {
    entries: Vec<f64>,
    /// The sum of the unpacked entries.
    pub(crate) total: Vec<f64>,
    /// A packed vector that is about to be added to an entry.
    pub(crate) change: Vec<f64>,
    row_step: RowStep,
}

/// The factors of a step along one row. It is so short that working them out each time would show.
#[derive(Clone, Copy, Debug, Default)]
struct RowStep {
    /// The step and the probability that they are for.
    given: [f64; 2],
    /// What a ridge leaves of each entry, if that is all there is to g_0.
    shrink: Option<f64>,
    /// On z, on the total and on the change.
    factors: [f64; 3],
    is_smooth: bool,
}

impl RowStep {
    fn new(sum: &FiniteSum<'_>, given @ [step, probability]: [f64; 2]) -> Self {
        let shrink = sum.shrink_of_every_entry(step);
        let keep = shrink.unwrap_or(1.0);
        let factors = [keep, -keep * step, -keep * step / probability];
        Self { given, shrink, factors, is_smooth: sum.prox().is_identity() }
    }
}

impl Table {
    /// Entry i is `sign` ∇f_i(z). This takes one pass.
    pub(crate) fn filled(centre: &mut Centre<'_>, sign: f64) -> Self {
        let sum = centre.agents.sum;
        let length = sum.packed_length();
        let mut entries = vec![0.0; sum.problem().agents() * length];
        let mut total = vec![0.0; centre.z.len()];
        for agent in sum.hosted() {
            let entry = &mut entries[agent * length..][..length];
            centre.agents.gradient(agent, &centre.z, entry);
            entry.iter_mut().for_each(|entry| *entry *= sign);
        }
        sum.problem().ranks().add_in_order(&mut total, |total| {
            for agent in sum.hosted() {
                sum.add_packed(agent, 1.0, &entries[agent * length..][..length], total);
            }
        });
        Self { entries, total, change: vec![0.0; length], row_step: RowStep::default() }
    }

    /// The agent's entry, and the change.
    pub(crate) fn entry_and_change(&mut self, agent: usize) -> (&mut [f64], &mut [f64]) {
        let length = self.change.len();
        (&mut self.entries[agent * length..][..length], &mut self.change)
    }

    /// Sets the change to ∇f_i(z) less the agent's entry.
    #[inline]
    pub(crate) fn compare(&mut self, centre: &mut Centre<'_>, agent: usize) {
        let (entry, change) = self.entry_and_change(agent);
        centre.agents.gradient(agent, &centre.z, change);
        change.iter_mut().zip(entry).for_each(|(change, entry)| *change -= *entry);
    }

    /// Adds `factor` times the change to the agent's entry.
    pub(crate) fn commit(&mut self, sum: &FiniteSum<'_>, agent: usize, factor: f64) {
        let (entry, change) = self.entry_and_change(agent);
        add_scaled(factor, change, entry);
        sum.add_packed(agent, factor, &self.change, &mut self.total);
    }

    /// Takes the agent's [change](Self::compare), moves z against the centre's step times the total
    /// and the change over `probability`, resolves it, and commits the change.
    pub(crate) fn descend(
        &mut self,
        centre: &mut Centre<'_>,
        agent: usize,
        probability: f64,
    ) -> Result<(), Error> {
        let step = centre.step;
        let Some(model) = centre.agents.sum.row_before(agent, centre.agents.coming) else {
            self.compare(centre, agent);
            add_scaled(-step, &self.total, &mut centre.z);
            add_scaled(-step / probability, &self.change, &mut centre.z);
            self.commit(&centre.agents.sum, agent, 1.0);
            return centre.resolve();
        };
        centre.agents.count_request(agent);
        let Centre { agents: Agents { sum, .. }, z, scratch, .. } = centre;
        if self.row_step.given != [step, probability] {
            self.row_step = RowStep::new(sum, [step, probability]);
        }
        let (entry, row_step, weight) = (&mut self.entries[agent], &self.row_step, model.weight);
        let factors = move |slope: f64| {
            let change = weight * slope - *entry;
            *entry += change;
            let [keep, drift, along] = row_step.factors;
            [keep, drift, along * change, change]
        };
        model.row.step_along((Level::new(), model.loss), factors, z, &mut self.total);
        let Some(shrink) = row_step.shrink else { return centre.resolve() };
        if !row_step.is_smooth {
            sum.prox().apply(shrink * step, z, scratch);
        }
        Ok(())
    }

    /// `sign` times the agent's entry, unpacked.
    pub(crate) fn unpacked(&self, sum: &FiniteSum<'_>, agent: usize, sign: f64) -> Vec<f64> {
        let (length, mut out) = (self.change.len(), vec![0.0; self.total.len()]);
        let entry = &self.entries[agent * length..][..length];
        sum.problem().fill_at_host(agent, &mut out, |out| sum.add_packed(agent, sign, entry, out));
        out
    }
}

impl Memory for Table {
    fn common(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        visit(&mut self.total);
    }

    fn of_agents(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        visit(&mut self.entries);
    }
}
