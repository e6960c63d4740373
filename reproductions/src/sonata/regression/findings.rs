//! What section 7.1 reports, as predicates on the mean curves.

use super::SETTINGS;
use crate::Finding;
use crate::report::format_number as number;
use crate::sonata::runs::Measure::{self, Disagreement, Nmse, Stationarity};
use crate::sonata::runs::{Arm, Results};

/// The NMSE that Fig. 1(b) marks.
const PRINTED_NMSE: f64 = 0.026;

/// “Much faster”, as a factor between last values.
const MUCH: f64 = 10.0;

/// “Faster”, as a factor between last values.
const CLEARLY: f64 = 2.0;

/// “Up to one order of magnitude faster”, as a factor between numbers of exchanges.
const SPEED_UP: f64 = 3.0;

/// The methods at one first step.
#[derive(Clone, Copy)]
struct Comparison<'a> {
    results: &'a Results,
    linear: Arm,
    partial: Arm,
    baseline: Arm,
    /// The first two with a smaller τ.
    bolder: [Arm; 2],
}

type Judged = (bool, String);

pub(super) fn judge(results: &Results) -> Vec<Finding> {
    let settings = [0, 2].map(|index| {
        let (arms, bolder) = (SETTINGS[index].arms, SETTINGS[index + 1].arms);
        let (linear, partial, baseline) = (arms[0], arms[1], arms[2]);
        (
            SETTINGS[index].name,
            Comparison { results, linear, partial, baseline, bolder: [bolder[0], bolder[1]] },
        )
    });
    vec![
        Finding::judge(
            "Both versions of SONATA are much faster than subgradient-push.",
            format!(
                "at the end, the worse version's J and D are both at most 1/{MUCH} of the baseline's."
            ),
            &settings,
            Comparison::beats_baseline,
        ),
        Finding::judge(
            format!("SONATA reaches an NMSE of {PRINTED_NMSE}."),
            "both versions end with a mean NMSE of at most that.",
            &settings,
            |s| {
                (
                    s.worse(Nmse) <= PRINTED_NMSE,
                    format!("the worse one has {}", number(s.worse(Nmse))),
                )
            },
        ),
        Finding::judge(
            "Under the same tuning, SONATA-PL converges faster than SONATA-L.",
            format!("its last J is below 1, and at most 1/{CLEARLY} of SONATA-L's."),
            &settings,
            |s| s.is_clearly_ahead(s.partial, s.linear),
        ),
        Finding::judge(
            "With a smaller τ, SONATA-PL is up to an order of magnitude faster than SONATA-L.",
            format!(
                "with a fifth of the τ, it reaches SONATA-L's last J, which must be below 1, in at most 1/{SPEED_UP} of the exchanges."
            ),
            &settings,
            Comparison::speeds_up,
        ),
        Finding::judge(
            "A smaller τ slows SONATA-L down.",
            format!(
                "its last J is below 1, and at most 1/{CLEARLY} of that with a fifth of the τ. Divergence counts as slower."
            ),
            &settings,
            |s| s.is_clearly_ahead(s.linear, s.bolder[0]),
        ),
    ]
}

impl Comparison<'_> {
    fn last(&self, arm: Arm, measure: Measure) -> f64 {
        self.results.last(arm, measure).centre
    }

    fn worse(&self, measure: Measure) -> f64 {
        self.last(self.linear, measure).max(self.last(self.partial, measure))
    }

    fn beats_baseline(&self) -> Judged {
        let sides = [Stationarity, Disagreement]
            .map(|measure| [self.worse(measure), self.last(self.baseline, measure)]);
        let [[j, baseline_j], [d, baseline_d]] = sides.map(|pair| pair.map(number));
        (
            sides.iter().all(|&[ours, baseline]| ours.is_finite() && MUCH * ours <= baseline),
            format!("J {j} against {baseline_j}; D {d} against {baseline_d}"),
        )
    }

    fn is_clearly_ahead(&self, first: Arm, second: Arm) -> Judged {
        let [ahead, behind] = [first, second].map(|arm| self.last(arm, Stationarity));
        (
            ahead < 1.0 && CLEARLY * ahead <= behind,
            format!("J {} against {}", number(ahead), number(behind)),
        )
    }

    fn speeds_up(&self) -> Judged {
        let (goal, checkpoints) = (self.last(self.linear, Stationarity), &self.results.checkpoints);
        if goal >= 1.0 {
            return (false, format!("SONATA-L ends with J = {}", number(goal)));
        }
        let history = self.results.history(self.bolder[1], Stationarity);
        let all = checkpoints[checkpoints.len() - 1];
        match history
            .iter()
            .position(|spread| spread.centre <= goal)
            .map(|index| checkpoints[index])
        {
            Some(needed) => (
                SPEED_UP * needed as f64 <= all as f64,
                format!("J {} by {needed} exchanges, against {all}", number(goal)),
            ),
            None => (false, format!("it never reaches J = {}", number(goal))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Outcome::{self, NotReproduced, Reproduced, ReproducedRetuned};
    use crate::sonata::runs::Algorithm::{Linearised, PartiallyLinearised};

    fn outcomes(value: impl Fn(Arm, f64) -> f64) -> Vec<Outcome> {
        judge(&Results::made_up(&SETTINGS, value)).iter().map(|finding| finding.outcome).collect()
    }

    fn as_reported(arm: Arm, time: f64) -> f64 {
        let decades = match arm.algorithm {
            Linearised { tau } => 2.0 * tau,
            PartiallyLinearised { tau } => 6.0 / tau,
            _ => 1.0,
        };
        10_f64.powf(-decades * time)
    }

    #[test]
    fn curves_as_reported_meet_every_criterion() {
        assert_eq!(outcomes(as_reported), [Reproduced; 5]);
    }

    #[test]
    fn equal_or_diverged_curves_meet_none() {
        assert_eq!(outcomes(|_, time| 10_f64.powf(-time)), [NotReproduced; 5]);
        assert_eq!(outcomes(|_, _| f64::INFINITY), [NotReproduced; 5]);
    }

    #[test]
    fn agreement_at_the_small_step_alone_is_labelled_retuned() {
        let value = |arm: Arm, time| if arm.first == 0.5 { 10.0 } else { as_reported(arm, time) };
        assert_eq!(outcomes(value), [ReproducedRetuned; 5]);
    }
}
