//! What section 8.1 reports, as predicates on the mean last values.

use super::printed::{self, AGENTS, ByAgents, FIGURE};
use super::runs::Algorithm::{self, Dsg, Gpda, GpdaIp, PushSum};
use super::runs::Measure::{self, Gap, Violation};
use super::runs::{Arm, Beta, MEASURES, Topology};
use crate::Finding;
use crate::report::format_number as number;

/// "Significantly" better or worse.
const SIGNIFICANT: f64 = 10.0;
/// The factor allowed against a printed number, since the paper's data and graphs are unknown.
const AGREEMENT: f64 = 100.0;
/// Squared residuals below this count as solved, however they compare with each other.
const SOLVED: f64 = 1e-20;
/// A gap above this has not converged.
const UNCONVERGED: f64 = 1e-3;

/// The column of Table 1 or 2 that we measured for an arm.
type Columns<'a> = &'a dyn Fn(Arm, Measure) -> ByAgents<f64>;

/// The four methods on one kind of graph, with one choice of Prox-GPDA's β.
#[derive(Clone, Copy)]
struct Setting<'a> {
    columns: Columns<'a>,
    gpda: Algorithm,
    topology: Topology,
}

type Judged = (bool, String);

pub(super) fn judge(columns: Columns<'_>) -> Vec<Finding> {
    let setting = |beta, topology| Setting { columns, gpda: Gpda(beta), topology };
    let all = [
        ("Printed setting", setting(Beta::Printed, Topology::Geometric)),
        ("Retuned: repaired bound", setting(Beta::Repaired, Topology::Geometric)),
        ("Retuned: β = L", setting(Beta::Lipschitz, Topology::Geometric)),
        ("Retuned: β = L, ring", setting(Beta::Lipschitz, Topology::Ring)),
    ];
    // Prox-GPDA's β does not matter to the other methods.
    let graphs = [all[0], ("Retuned: ring", all[3].1)];
    let accuracy = format!(
        "for every N, both means are at most {AGREEMENT} times the printed ones, or below {SOLVED:e}."
    );
    let superiority = |name, measure| {
        Finding::judge(
            format!("Both proposed methods beat DSG and push-sum significantly in the {name}."),
            format!(
                "for every N, the worse proposed method's mean is at most 1/{SIGNIFICANT} of the better baseline's."
            ),
            &all,
            |s| s.proposed_are_better(measure),
        )
    };
    vec![
        Finding::judge(
            "With 20 agents, Prox-GPDA outperforms the other three methods.",
            "its mean gap and mean violation are both the lowest.",
            &all,
            Setting::gpda_is_best,
        ),
        Finding::judge(
            "With 20 agents, push-sum does not converge within 1000 iterations.",
            format!("its mean gap is still above {UNCONVERGED}."),
            &graphs,
            Setting::push_sum_stalls,
        ),
        superiority("gap (Table 1)", Gap),
        superiority("violation (Table 2)", Violation),
        Finding::judge("Prox-GPDA reaches the accuracy of Tables 1 and 2.", &accuracy, &all, |s| {
            s.reaches_print(s.gpda)
        }),
        Finding::judge(
            "Prox-GPDA-IP reaches the accuracy of Tables 1 and 2.",
            &accuracy,
            &graphs,
            |s| s.reaches_print(GpdaIp),
        ),
        Finding::judge(
            "Prox-GPDA's gap grows with the number of agents (Table 1).",
            format!("its mean gap at N = 50 is over {SIGNIFICANT} times that at N = 10."),
            &all,
            |s| s.gap_trend(s.gpda, |few, many| many > SIGNIFICANT * few),
        ),
        Finding::judge(
            "DSG's gap falls with the number of agents (Table 1).",
            format!("its mean gap at N = 10 is over {SIGNIFICANT} times that at N = 50."),
            &graphs,
            |s| s.gap_trend(Dsg, |few, many| few > SIGNIFICANT * many),
        ),
        Finding::judge(
            "Push-sum stays far from consensus (Table 2).",
            format!(
                "for every N, its mean violation is at least 1/{AGREEMENT} of the printed one."
            ),
            &graphs,
            Setting::push_sum_disagrees,
        ),
    ]
}

impl Setting<'_> {
    fn column(&self, algorithm: Algorithm, measure: Measure) -> ByAgents<f64> {
        (self.columns)((algorithm, self.topology), measure)
    }

    fn gpda_is_best(&self) -> Judged {
        let [(gap, rival_gap), (violation, rival_violation)] = MEASURES.map(|measure| {
            let at = |algorithm| self.column(algorithm, measure)[FIGURE];
            (at(self.gpda), at(GpdaIp).min(at(Dsg)).min(at(PushSum)))
        });
        let [a, b, c, d] = [gap, rival_gap, violation, rival_violation].map(number);
        (
            gap < rival_gap && violation < rival_violation,
            format!("gap {a} against the best other {b}; violation {c} against {d}"),
        )
    }

    fn push_sum_stalls(&self) -> Judged {
        let gap = self.column(PushSum, Gap)[FIGURE];
        (gap > UNCONVERGED, format!("gap {}", number(gap)))
    }

    fn proposed_are_better(&self, measure: Measure) -> Judged {
        let sides = |measure, network: usize| {
            let at = |algorithm| self.column(algorithm, measure)[network];
            (at(self.gpda).max(at(GpdaIp)), at(Dsg).min(at(PushSum)))
        };
        let (place, proposed, baseline) = largest_ratio(&[measure], sides);
        (
            proposed.is_finite() && SIGNIFICANT * proposed <= baseline,
            format!("at worst, {place}: {} against {}", number(proposed), number(baseline)),
        )
    }

    fn reaches_print(&self, algorithm: Algorithm) -> Judged {
        let (place, ours, allowed) = largest_ratio(&MEASURES, |measure, network| {
            let allowed = AGREEMENT * printed::column(algorithm, measure)[network];
            (self.column(algorithm, measure)[network], allowed.max(SOLVED))
        });
        let measured =
            format!("at worst, {place}: {}, with {} allowed", number(ours), number(allowed));
        (ours <= allowed, measured)
    }

    fn gap_trend(&self, algorithm: Algorithm, holds: fn(f64, f64) -> bool) -> Judged {
        let [few, .., many] = self.column(algorithm, Gap);
        (holds(few, many), format!("{} at N = 10 and {} at N = 50", number(few), number(many)))
    }

    fn push_sum_disagrees(&self) -> Judged {
        let (place, printed, ours) = largest_ratio(&[Violation], |measure, network| {
            (printed::column(PushSum, measure)[network], self.column(PushSum, measure)[network])
        });
        (
            AGREEMENT * ours >= printed,
            format!("at worst, {place}: {} against the printed {}", number(ours), number(printed)),
        )
    }
}

/// The table entry, in words, at which the first of `sides` is largest against the second, and both.
fn largest_ratio(
    measures: &[Measure],
    sides: impl Fn(Measure, usize) -> (f64, f64),
) -> (String, f64, f64) {
    let entries = measures.iter().flat_map(|&measure| {
        let (sides, name) = (&sides, if measure == Gap { "gap" } else { "violation" });
        AGENTS.iter().enumerate().map(move |(network, agents)| {
            let (left, right) = sides(measure, network);
            (format!("the {name} at N = {agents}"), left, right)
        })
    });
    // `abs` clears the sign of ∞/∞, so that it sorts last on every processor.
    entries.max_by(|a, b| (a.1 / a.2).abs().total_cmp(&(b.1 / b.2).abs())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Outcome::{self, NotReproduced, Reproduced, ReproducedRetuned};

    fn outcomes(columns: impl Fn(Arm, Measure) -> ByAgents<f64>) -> Vec<Outcome> {
        judge(&columns).iter().map(|finding| finding.outcome).collect()
    }

    /// The proposed methods stall and the baselines converge.
    fn contrary(algorithm: Algorithm) -> ByAgents<f64> {
        [if matches!(algorithm, Dsg | PushSum) { 1e-9 } else { 1.0 }; 5]
    }

    #[test]
    fn the_printed_tables_meet_every_criterion() {
        assert_eq!(outcomes(|(algorithm, _), m| printed::column(algorithm, m)), [Reproduced; 9]);
    }

    #[test]
    fn contrary_data_meet_none() {
        assert_eq!(outcomes(|(algorithm, _), _| contrary(algorithm)), [NotReproduced; 9]);
    }

    #[test]
    fn agreement_on_the_ring_alone_is_labelled_retuned() {
        let columns = |(algorithm, topology), measure| match topology {
            Topology::Ring => printed::column(algorithm, measure),
            Topology::Geometric => contrary(algorithm),
        };
        assert_eq!(outcomes(columns), [ReproducedRetuned; 9]);
    }

    #[test]
    fn divergence_is_never_a_success() {
        let outcomes = outcomes(|_, _| [f64::INFINITY; 5]);
        assert_eq!([0, 2, 3, 4, 5].map(|index| outcomes[index]), [NotReproduced; 5]);
    }
}
