//! Every claim comes out as recorded, with a test of its own.

use proxnet_theory::{Claim, claims};

const CASES: u32 = 300;

fn claim(paper: &str, name: &str) -> Claim {
    let id = format!("{paper}/{name}").replace('_', "-");
    claims().into_iter().find(|claim| claim.id == id).unwrap_or_else(|| panic!("no claim {id}"))
}

fn assert_holds(claim: &Claim) {
    let report = claim.check(CASES, 1);
    assert!(report.as_recorded, "{report:#?}");
    assert_eq!((report.verdict, report.cases), (claim.recorded_verdict(), CASES));
}

fn assert_printed_form_fails(claim: &Claim) {
    let correction = claim.correction.as_ref().expect("a corrected claim");
    let evidence =
        correction.property.replay(&correction.counterexample).expect("a valid instance");
    let violation = evidence.violation().expect("the printed form fails");
    assert!(violation.left - violation.right > 1e6 * violation.tolerance, "{violation}");
}

macro_rules! paper {
    ($paper:ident, holds: [$($holds:ident),* $(,)?], corrected: [$($corrected:ident),* $(,)?] $(,)?) => {
        mod $paper {
            use super::*;

            $(#[test]
            fn $holds() {
                let claim = claim(stringify!($paper), stringify!($holds));
                assert!(claim.correction.is_none());
                assert_holds(&claim);
            })*

            $(mod $corrected {
                use super::*;

                #[test]
                fn printed_form_fails_on_its_counterexample() {
                    assert_printed_form_fails(&claim(stringify!($paper), stringify!($corrected)));
                }

                #[test]
                fn repair_holds() {
                    assert_holds(&claim(stringify!($paper), stringify!($corrected)));
                }
            })*

            #[test]
            fn no_claim_lacks_a_test() {
                let paper = stringify!($paper).replace('_', "-");
                let tested = [$(stringify!($holds),)* $(stringify!($corrected),)*].len();
                assert_eq!(claims().iter().filter(|claim| claim.paper() == paper).count(), tested);
            }
        }
    };
}

paper!(
    prox_pda,
    holds: [
        assumption_1, algorithm_1, lemma_1, lemma_2, lemma_3, lemma_4, eq_13, potential_descent,
        lemma_5, theorem_1, gpda_lemma_5, gpda_theorem_1, eq_21, theorem_2, eq_23,
        extra_equivalence, algorithm_2, eq_30, eq_30_feasible, theorem_3,
    ],
    corrected: [
        first_step, eq_14, gpda_lemma_1, gpda_lemma_2, gpda_lemma_3, gpda_lemma_4, eq_22,
        extra_special_case,
    ],
);
