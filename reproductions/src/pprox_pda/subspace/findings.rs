//! What section 4.2 reports, as predicates on the means over trials.

use super::setting::{COMPARED, Case, ERROR, FIGURE, FPR, GAP, MEASURES, ROWS, TPR};
use crate::Finding;
use crate::harness::Spread;
use crate::pprox_pda::{Judged, PRINTED};
use crate::report::format_number as number;

/// The iteration at which speed is compared.
const EARLY: u64 = 10;
/// An error is lower if it is below this share of the other.
const LOWER: f64 = 0.95;
/// The rows of the printed Table 2 in which PProx-PDA-IA's error is lower in that sense.
const PRINTED_WINS: usize = 6;
/// The factor allowed against a printed error.
const AGREEMENT: f64 = 2.0;

/// The mean of a measure at an iteration, or after the last.
type Means<'a> = &'a dyn Fn(Case, usize, Option<u64>) -> f64;

/// The last means of PProx-PDA-IA and ADMM, by row.
type Column = [[f64; 2]; ROWS.len()];

pub(super) fn judge(means: Means<'_>) -> Vec<Finding> {
    let figure = |statement: &str, measure: usize, iteration: Option<u64>| {
        let values =
            COMPARED.map(|method| means(Case::new(FIGURE, method, false), measure, iteration));
        let when =
            iteration.map_or("after the last iteration".into(), |r| format!("at iteration {r}"));
        let criterion =
            format!("{when}, its mean {} is below {LOWER} of ADMM's.", MEASURES[measure]);
        Finding::judge(statement, criterion, &[(PRINTED, values)], |&[ours, admm]| {
            (ours < LOWER * admm, format!("{} against {}", number(ours), number(admm)))
        })
    };
    let table = |statement: &str, criterion: String, measure, predicate: fn(&Column) -> Judged| {
        let column = |retuned| -> Column {
            std::array::from_fn(|row| {
                COMPARED.map(|method| means(Case::new(row, method, retuned), measure, None))
            })
        };
        let settings = [(PRINTED, column(false)), ("Retuned: v = 0.5 for k = 5", column(true))];
        Finding::judge(statement, criterion, &settings, predicate)
    };
    vec![
        figure("PProx-PDA-IA converges faster than ADMM in the gap (Fig. 3).", GAP, Some(EARLY)),
        figure("PProx-PDA-IA converges faster than ADMM in the error (Fig. 5).", ERROR, Some(EARLY)),
        figure("PProx-PDA-IA reaches better solutions than ADMM (Fig. 5).", ERROR, None),
        table(
            "In every row of Table 2, PProx-PDA-IA outperforms ADMM.",
            format!("as in the printed table, its mean error is below {LOWER} of ADMM's in at least {PRINTED_WINS} rows, and ADMM's is that much lower in none."),
            ERROR,
            outperforms,
        ),
        table(
            "The errors are those of Table 2.",
            format!("every mean error is at most {AGREEMENT} times the printed one."),
            ERROR,
            agrees,
        ),
        table("Both methods find the whole support (Table 3).", "every mean TPR rounds to 1.0.".into(), TPR, finds_support),
        table(
            "PProx-PDA-IA has fewer false positives than ADMM (Table 3).",
            "its mean FPR is lower in each row with k = 5, the only ones where the printed values differ.".into(),
            FPR,
            has_fewer_false_positives,
        ),
    ]
}

fn outperforms(errors: &Column) -> Judged {
    let wins =
        |side: usize| errors.iter().filter(|pair| pair[side] < LOWER * pair[1 - side]).count();
    let ratios = Spread::mean(errors.map(|[ours, admm]| ours / admm)).range();
    let shown = format!(
        "its error is {ratios} of ADMM's; it wins {} of {} rows, and ADMM wins {}",
        wins(0),
        ROWS.len(),
        wins(1)
    );
    (wins(0) >= PRINTED_WINS && wins(1) == 0, shown)
}

fn agrees(errors: &Column) -> Judged {
    let ratios =
        errors.iter().zip(ROWS).flat_map(|(ours, row)| [0, 1].map(|j| ours[j] / row.error[j]));
    let worst = ratios.fold(0.0, f64::max);
    (worst <= AGREEMENT, format!("the largest ratio to a printed error is {}", number(worst)))
}

fn finds_support(rates: &Column) -> Judged {
    let least = rates.as_flattened().iter().copied().fold(1.0, f64::min);
    (least >= 0.95, format!("the least mean TPR is {}", number(least)))
}

fn has_fewer_false_positives(rates: &Column) -> Judged {
    let rows = || rates.iter().zip(ROWS).filter(|(_, row)| row.rank > 1).map(|(pair, _)| *pair);
    let shown = rows().map(|[ours, admm]| format!("{} against {}", number(ours), number(admm)));
    (rows().all(|[ours, admm]| ours < admm), shown.collect::<Vec<_>>().join("; "))
}

#[cfg(test)]
#[test]
fn outcomes_follow_the_data() {
    let outcomes = |means: Means<'_>| crate::pprox_pda::outcomes(&judge(means));
    let printed = |case: Case, measure, _| {
        let side = usize::from(case.algorithm == COMPARED[1]);
        match measure {
            GAP | ERROR => ROWS[case.row].error[side],
            FPR => ROWS[case.row].fpr[side],
            _ => 1.0,
        }
    };
    assert_eq!(outcomes(&printed), "rrrrrrr");
    assert_eq!(outcomes(&|_, _, _| 0.9), "nnnnnnn");
    let spoilt = |case: Case| ROWS[case.row].rank > 1 && !case.retuned;
    assert_eq!(
        outcomes(&|case, m, r| if spoilt(case) { 0.9 } else { printed(case, m, r) }),
        "rrrtttt"
    );
}
