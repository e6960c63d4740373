//! Sparse regression with noisy covariates (Fig. 1, Table 2), and the gradient counts of Table 1.

mod counts;
mod data;
mod findings;
mod memory;
mod page;
mod printed;
mod readings;
mod runs;

use crate::harness::Context;
use crate::reading::distinct;
use crate::{Error, Experiment, Reproduction, Scale};

pub(crate) const EXPERIMENT: Experiment = Experiment {
    id: "nestt/regression",
    title: "NESTT: sparse regression with noisy covariates",
    source: "Sections 4 and 5: Fig. 1, Tables 1 and 2",
    headline: (
        "methods-non-uniform",
        "Fig. 1: sparse regression on 50 agents. With section 5's step, NESTT-G is SAGA with one draw.",
    ),
    reads: None,
    check: |options| memory::check(Size::of(options.scale)[0], memory::available()),
    run: |context| run(context, Size::of(context.options.scale)),
};

#[derive(Clone, Copy)]
struct Size {
    /// M.
    rows: usize,
    /// P.
    features: usize,
    /// K.
    nonzeros: usize,
    /// A multiple of 4.
    passes: u64,
    /// Trials run at once, so only a size that is small in memory may have several.
    trials: usize,
}

const PAPER: Size = Size { rows: 100_000, features: 5000, nonzeros: 22, passes: 100, trials: 1 };
const QUICK: Size = Size { rows: 1600, features: 80, nonzeros: 9, passes: 100, trials: 3 };

impl Size {
    /// Whether the Gram matrices are so large that they are kept in single precision.
    fn is_packed(self) -> bool {
        self.features > 1000
    }

    /// Of the printed problem, and of that with 200 rows for each feature.
    fn of(scale: Scale) -> [Self; 2] {
        match scale {
            Scale::Quick => [QUICK, Self { rows: 4000, features: 20, nonzeros: 4, ..QUICK }],
            Scale::Paper => [PAPER, Self { features: 500, ..PAPER }],
        }
    }
}

fn run(context: &Context<'_>, sizes: [Size; 2]) -> Result<Reproduction, Error> {
    let sizes = sizes.map(|size| Size { trials: context.allowed(size.trials), ..size });
    let readings = context.covered(&readings::READINGS);
    let problems = distinct(readings.iter().map(|(_, choices)| choices.problem));
    let measure = |problem: usize| {
        let arms = std::array::from_fn(|index| readings::arms(&readings, problem, index));
        runs::measure(context, sizes[problem], arms, problem == 0)
    };
    let results = problems.into_iter().map(measure).collect::<Result<Vec<_>, _>>()?;
    Ok(page::write(context, sizes, &results, findings::judge(&readings, &results)))
}

#[cfg(test)]
#[test]
fn threads_do_not_change_the_report() {
    let tiny = Size { rows: 150, features: 6, nonzeros: 2, passes: 4, trials: 2 };
    crate::harness::assert_independent_of_threads(&EXPERIMENT, |context| run(context, [tiny; 2]));
}
