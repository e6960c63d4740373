//! What section 8.2 reports, as predicates on the median curves.

use super::runs::Measure::{self, Objective, Violation};
use super::runs::{ALGORITHMS, Algorithm, Patches};
use crate::Finding;
use crate::report::format_number as number;

/// An objective within this factor of the better final one has converged.
const NEAR_BEST: f64 = 1.1;
/// A violation below this is consensus.
const AGREED: f64 = 1e-3;
/// A final objective within this factor of the rival's is "reasonably good".
const REASONABLE: f64 = 1.25;

type Curves<'a> = &'a dyn Fn(Patches, Algorithm, Measure) -> Vec<f64>;

pub(super) fn judge(checkpoints: &[u64], curves: Curves<'_>) -> Vec<Finding> {
    let settings =
        [("Printed setting", Patches::Raw), ("Retuned: means removed", Patches::MeanRemoved)];
    let both = |patches, measure| ALGORITHMS.map(|algorithm| curves(patches, algorithm, measure));
    vec![
        Finding::judge(
            "Prox-PDA-IP converges faster than EXTRA-AO in the objective.",
            format!(
                "its median objective is the first to stay within {NEAR_BEST} times the lower of the two final values."
            ),
            &settings,
            |&patches| {
                let curves = both(patches, Objective);
                race(checkpoints, &curves, NEAR_BEST * last(&curves[0]).min(last(&curves[1])))
            },
        ),
        Finding::judge(
            "Prox-PDA-IP converges faster than EXTRA-AO in consensus.",
            format!(
                "its median violation is the first to stay below {AGREED}. The paper's text does not say which measure it means, so we judge both."
            ),
            &settings,
            |&patches| race(checkpoints, &both(patches, Violation), AGREED),
        ),
        Finding::judge(
            "EXTRA-AO performs reasonably well in practice.",
            format!(
                "its final median objective is at most {REASONABLE} times Prox-PDA-IP's, and its final median violation is below {AGREED}."
            ),
            &settings,
            |&patches| {
                let [rival, objective] = both(patches, Objective).map(|curve| last(&curve));
                let violation = last(&curves(patches, Algorithm::ExtraAo, Violation));
                let [a, b, c] = [objective, rival, violation].map(number);
                (
                    objective.is_finite() && objective <= REASONABLE * rival && violation < AGREED,
                    format!("objective {a} against {b}; violation {c}"),
                )
            },
        ),
    ]
}

fn last(curve: &[f64]) -> f64 {
    curve.last().copied().unwrap_or(f64::INFINITY)
}

/// Whether Prox-PDA-IP's curve settles below `level` before EXTRA-AO's.
fn race(checkpoints: &[u64], curves: &[Vec<f64>; 2], level: f64) -> (bool, String) {
    let settled = curves.each_ref().map(|curve| {
        let below = |(_, value): &(&u64, &f64)| value.is_finite() && **value <= level;
        checkpoints.iter().zip(curve).rev().take_while(below).last().map(|(&from, _)| from)
    });
    let [prox_pda, extra_ao] = [0, 1].map(|index| {
        let when = settled[index].map_or("never".into(), |from| format!("from iteration {from}"));
        format!("{} {when}, ending at {}", ALGORITHMS[index].name(), number(last(&curves[index])))
    });
    (
        settled[0].is_some_and(|ours| settled[1].is_none_or(|theirs| ours < theirs)),
        format!("stays below {}: {prox_pda}; {extra_ao}", number(level)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Outcome::{self, NotReproduced, Reproduced, ReproducedRetuned};

    const FAST: [f64; 3] = [9.0, 1e-4, 1e-4];
    const SLOW: [f64; 3] = [9.0, 5.0, 1e-4];
    const DIVERGED: [f64; 3] = [9.0, 1e-4, f64::INFINITY];

    /// Both measures follow the curves of Prox-PDA-IP and EXTRA-AO given for each kind of patches.
    fn outcomes(raw: [[f64; 3]; 2], mean_removed: [[f64; 3]; 2]) -> Vec<Outcome> {
        let curves = |patches: Patches, algorithm: Algorithm, _: Measure| {
            [raw, mean_removed][patches as usize][algorithm as usize].to_vec()
        };
        judge(&[0, 10, 20], &curves).iter().map(|finding| finding.outcome).collect()
    }

    #[test]
    fn outcomes_follow_the_curves() {
        assert_eq!(outcomes([FAST, SLOW], [SLOW, FAST]), [Reproduced; 3]);
        assert_eq!(outcomes([DIVERGED; 2], [FAST, SLOW]), [ReproducedRetuned; 3]);
        assert_eq!(outcomes([SLOW, FAST], [FAST; 2]), [NotReproduced, NotReproduced, Reproduced]);
    }

    #[test]
    fn a_curve_that_rises_again_has_not_converged() {
        let curves = [SLOW, DIVERGED];
        assert_eq!(outcomes(curves, curves), [Reproduced, Reproduced, NotReproduced]);
    }
}
