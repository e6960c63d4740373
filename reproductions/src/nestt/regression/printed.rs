//! The numbers in the paper.

use super::data::Batches;
use super::runs::Arm;

/// The numbers of agents in Table 2.
pub(super) const AGENTS: [usize; 5] = [10, 20, 30, 40, 50];

/// The index in [`AGENTS`] of Fig. 1.
pub(super) const FIGURE: usize = 4;

/// A column of Table 2, if the paper has one for this arm.
pub(super) fn column(arm: Arm, batches: Batches) -> Option<[f64; 5]> {
    let columns = match arm {
        Arm::Sgd => {
            [[3.4054, 0.6370, 0.2260, 0.0574, 0.0154], [0.2265, 6.9087, 0.1639, 0.3193, 0.0409]]
        }
        Arm::NesttE => {
            [[2.6e-16, 2.4e-9, 3.2e-6, 5.8e-4, 8.3e-4], [6.16e-19, 5.9e-9, 2.7e-6, 8.1e-5, 7.1e-4]]
        }
        Arm::NesttG => {
            [[2.3e-21, 1.2e-10, 4.5e-7, 1.8e-5, 1.2e-4], [6.1e-24, 2.9e-11, 1.4e-7, 3.1e-5, 2.7e-4]]
        }
        Arm::Saga => {
            [[2.7e-17, 7.7e-7, 2.5e-5, 4.1e-5, 2.5e-4], [2.8022, 11.3435, 0.1253, 0.7385, 3.3187]]
        }
        _ => return None,
    };
    Some(columns[batches as usize])
}
