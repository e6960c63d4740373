//! Every claim comes out as recorded, with a test of its own.

use proxnet_theory::{Claim, claims};

const CASES: u32 = 300;

fn claim(paper: &str, name: &str) -> Claim {
    let id = format!("{paper}/{name}");
    claims()
        .into_iter()
        .find(|claim| claim.id.replace(['-', '.'], "_") == id)
        .unwrap_or_else(|| panic!("no claim {id}"))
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

/// A test for each claim of a paper, and two for a corrected one. Names have `_` for `-` and `.`.
macro_rules! paper {
    ($paper:ident, holds: [$($holds:ident),* $(,)?], corrected: [$($corrected:ident),* $(,)?] $(,)?) => {
        mod claims {
            use crate::*;

            $(#[test]
            fn $holds() {
                let claim = claim(stringify!($paper), stringify!($holds));
                assert!(claim.correction.is_none());
                assert_holds(&claim);
            })*

            $(mod $corrected {
                use crate::*;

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

mod gpda;
mod nestt;
mod pprox_pda;
mod prox_pda;
mod sonata;
