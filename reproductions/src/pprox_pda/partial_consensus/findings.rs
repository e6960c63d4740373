//! What section 4.3 reports, as predicates on the mean last values.

use super::setting::{BORROWED, Case, DISAGREEMENT, FIGURE_8, GAP, GRIDS, MATCHED, SLACK, SLACKS};
use crate::Finding;
use crate::report::format_number as number;

/// A gap below this is vanishing; at the start it is above 1.
const VANISHING: f64 = 1e-6;
/// How much a tenfold smaller ξ must reduce the disagreement.
const CLOSER: f64 = 2.0;

const AS_BEFORE: &str = "Parameters of section 4.1";

pub(super) fn judge(means: &dyn Fn(Case, usize) -> f64) -> Vec<Finding> {
    let gap = |tuning| means(Case { tuning, slack: SLACK }, GAP);
    let gaps = [
        (AS_BEFORE, BORROWED.map(gap)),
        ("Retuned: ρ = 0.1 against 0.0001 r, which ends there", MATCHED.map(gap)),
        (
            "Retuned: the best of three penalties each",
            GRIDS.map(|grid| grid.map(gap).into_iter().fold(f64::INFINITY, f64::min)),
        ),
    ];
    let shown = |[first, second]: [f64; 2]| {
        format!("PProx-PDA {}, PProx-PDA-IA {}", number(first), number(second))
    };
    let [borrowed, retuned] =
        FIGURE_8.map(|tuning| SLACKS.map(|slack| means(Case { tuning, slack }, DISAGREEMENT)));
    vec![
        Finding::judge(
            "The stationarity gap of both methods vanishes (Fig. 7).",
            format!("both mean gaps end below {VANISHING:e}."),
            &gaps,
            |&gaps| (gaps.iter().all(|gap| *gap < VANISHING), shown(gaps)),
        ),
        Finding::judge(
            "PProx-PDA-IA appears to be faster than PProx-PDA (Fig. 7).",
            format!("its mean gap ends below PProx-PDA's, and below {VANISHING:e}."),
            &gaps,
            |&gaps| (gaps[1] < gaps[0].min(VANISHING), shown(gaps)),
        ),
        Finding::judge(
            "A smaller tolerance ξ gives closer consensus (Fig. 8).",
            format!(
                "each tenfold fall of ξ, from 0.1 to 0.0001, divides the mean of ‖Ax‖ by at least {CLOSER}."
            ),
            &[(AS_BEFORE, borrowed), ("Retuned: ρ = 0.01", retuned)],
            |norms| {
                let falls =
                    norms.windows(2).all(|pair| CLOSER * pair[1] <= pair[0] && pair[0].is_finite());
                (falls, norms.map(number).join(", "))
            },
        ),
    ]
}

#[cfg(test)]
#[test]
fn outcomes_follow_the_data() {
    use super::setting::Tuning;

    let outcomes = |means: &dyn Fn(Case, usize) -> f64| crate::pprox_pda::outcomes(&judge(means));
    let as_reported = |case: Case, measure| match (measure, case.tuning) {
        (DISAGREEMENT, _) => case.slack,
        (_, Tuning::Increasing(..)) => 1e-10,
        _ => 1e-8,
    };
    assert_eq!(outcomes(&as_reported), "rrr");
    assert_eq!(
        outcomes(&|case, m| if BORROWED.contains(&case.tuning) {
            1.0
        } else {
            as_reported(case, m)
        }),
        "ttt"
    );
    assert_eq!(outcomes(&|_, _| f64::INFINITY), "nnn");
}
