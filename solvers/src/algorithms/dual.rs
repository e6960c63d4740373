//! The dual step and the proximal model that every network form of Prox-PDA shares.

use crate::Schedule;
use crate::exchange::Inbox;
use crate::kernels::entrywise;

/// Readies an agent's primal step for iterate r + 1, and returns its weight w = 2 β^{r+1} d_i.
///
/// With B = |A| the augmented Lagrangian plus the proximal term separates into
/// f_i(x) + pull'(x − x_i^r) + (w/2) ‖x − x_i^r‖², where pull = p_i^r + β^{r+1} (A'A x^r)_i and
/// p = A'μ. The dual step (7b) for x^r needs the same messages, so it is taken here, one call late:
/// an iteration then has one round. `beta` moves from β^r to β^{r+1}; it starts at 0, so μ^0 = 0.
#[inline(always)]
pub(super) fn advance(
    schedule: &Schedule,
    iteration: u64,
    inbox: &Inbox<'_>,
    beta: &mut f64,
    dual: &mut [f64],
    pull: &mut [f64],
) -> f64 {
    let (previous, current) = (*beta, schedule.next(iteration, *beta));
    *beta = current;
    inbox.disagreement(pull);
    entrywise([dual, pull], [], move |[dual, disagreement], []| {
        let dual = dual + previous * disagreement;
        [dual, dual + current * disagreement]
    });
    2.0 * current * inbox.degree() as f64
}

/// x −= `step` (`gradient` + `pull`).
#[inline(always)]
pub(super) fn descend(x: &mut [f64], step: f64, gradient: &[f64], pull: &[f64]) {
    entrywise([x], [gradient, pull], move |[x], [gradient, pull]| [x - step * (gradient + pull)]);
}
