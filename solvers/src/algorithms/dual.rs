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
    entrywise([dual, pull], [], move |[dual, sum], []| ascend([previous, current], dual, sum));
    weight(current, inbox.degree())
}

/// w.
#[inline(always)]
pub(super) fn weight(beta: f64, degree: usize) -> f64 {
    2.0 * beta * degree as f64
}

/// An entry of p^r and of the pull, from those of p^{r−1} and A'A x^r.
#[inline(always)]
fn ascend([previous, current]: [f64; 2], dual: f64, disagreement: f64) -> [f64; 2] {
    let dual = dual + previous * disagreement;
    [dual, dual + current * disagreement]
}

/// The [formula](crate::exchange::Recurrence::formula) of that dual step with these two `penalties`,
/// and of x −= `step` (gradient + pull).
#[inline(always)]
pub(super) fn linearised(
    penalties: [f64; 2],
    step: f64,
) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] {
    move |[x, dual], [disagreement, gradient]| {
        let [dual, pull] = ascend(penalties, dual, disagreement);
        [x - step * (gradient + pull), dual]
    }
}
