//! EXTRA-AO for matrix factorisation.

use super::extra;
use crate::algorithms::prelude::*;
use crate::problem::Factorisation;

/// EXTRA-AO (Wai, Chang and Scaglione, 2015), the baseline of the Prox-PDA paper's section 8.2:
/// one [`Extra`](super::Extra) step in the dictionary, then one proximal gradient step in the
/// coefficients. That paper gives no formulas, so this is our reading of the name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExtraAo {
    dictionary_step: f64,
    coefficient_step: f64,
}

impl ExtraAo {
    /// The method with the steps α_AO and β_AO.
    pub fn new(dictionary_step: f64, coefficient_step: f64) -> Result<Self, Error> {
        Ok(Self {
            dictionary_step: positive("dictionary_step", dictionary_step)?,
            coefficient_step: positive("coefficient_step", coefficient_step)?,
        })
    }
}

impl Method<Factorisation> for ExtraAo {
    type Cache = ();

    fn layout(&self, problem: &Factorisation, network: &Network) -> Result<Layout, Error> {
        extra::check_symmetric_weights(network, |_| 1.0)?;
        let (m, k, p) = problem.sizes();
        Ok(Layout::new(2 * m * k + k * p, m * k).with_scratch(2 * m * k + m * p + k * p))
    }

    fn start(&self, turn: Turn<'_, Factorisation>, _: &mut ()) -> Result<(), Error> {
        let (m, k, p) = turn.oracle.problem().sizes();
        turn.state.copy_within(..m * k, m * k + k * p);
        Ok(())
    }

    fn update(&self, mut turn: Turn<'_, Factorisation>, _: &mut ()) -> Result<(), Error> {
        let problem = turn.oracle.problem();
        let (m, k, p) = problem.sizes();
        let [x, y, memory] = pieces(turn.state, [m * k, k * p, m * k]);
        let [mixed, x_gradient, residual, y_gradient] =
            pieces(turn.scratch, [m * k, m * k, m * p, k * p]);

        turn.inbox.mix(mixed);
        turn.oracle.dictionary_gradient(x, y, residual, x_gradient);
        entrywise([x, memory], [mixed, x_gradient], extra::recursion(self.dictionary_step));

        turn.oracle.coefficient_gradient(x, y, residual, mixed, y_gradient);
        y.iter_mut()
            .zip(y_gradient)
            .for_each(|(y, gradient)| *y -= self.coefficient_step * *gradient);
        problem.prox(self.coefficient_step, y);
        Ok(())
    }
}
