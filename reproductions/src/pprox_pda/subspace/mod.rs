//! Section 4.2: sparse subspace estimation with MCP (Figs. 3 to 6, Tables 2 and 3).

mod findings;
mod page;
mod setting;

use self::setting::{Case, FIGURE, ROWS};
use super::runs::Runs;
use crate::harness::{Context, checkpoints};
use crate::{Error, Experiment, Reproduction, Scale};

pub(super) const EXPERIMENT: Experiment = Experiment {
    id: "pprox-pda/subspace",
    title: "PProx-PDA: sparse subspace estimation",
    source: "Section 4.2: Figs. 3 to 6, Tables 2 and 3",
    reads: None,
    check: |_| Ok(()),
    run: |context| run(context, if context.options.scale == Scale::Paper { PAPER } else { QUICK }),
};

#[derive(Clone, Copy)]
struct Size {
    /// The p that stands for the paper's 128; its 200 shrinks in proportion.
    features: usize,
    iterations: u64,
    trials: usize,
}

const PAPER: Size = Size { features: 128, iterations: 200, trials: 20 };
const QUICK: Size = Size { features: 48, trials: 3, ..PAPER };

impl Size {
    fn features(self, printed: usize) -> usize {
        printed * self.features / PAPER.features
    }
}

fn run(context: &Context<'_>, size: Size) -> Result<Reproduction, Error> {
    let runs = Runs::gather(
        context,
        Case::all(),
        size.trials,
        checkpoints(size.iterations, 5),
        |case| case.row == FIGURE,
        |case, trial, checkpoints| {
            case.run(size.features(ROWS[case.row].features), trial, checkpoints)
        },
    )?;
    let findings = findings::judge(&|case, measure, iteration| match iteration {
        Some(iteration) => runs.at(case, measure, iteration).centre,
        None => runs.last(case, measure).centre,
    });
    Ok(page::write(context, size, &runs, findings))
}

#[cfg(test)]
#[test]
fn threads_do_not_change_the_report() {
    let tiny = Size { features: 12, iterations: 20, trials: 2 };
    crate::harness::assert_independent_of_threads(&EXPERIMENT, |context| run(context, tiny));
}
