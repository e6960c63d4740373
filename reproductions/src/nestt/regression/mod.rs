//! Sparse regression with noisy covariates (Fig. 1, Table 2), and the gradient counts of Table 1.

mod counts;
mod data;
mod findings;
mod memory;
mod page;
mod printed;
mod runs;

use crate::harness::Context;
use crate::{Error, Experiment, Reproduction, Scale};

pub(crate) const EXPERIMENT: Experiment = Experiment {
    id: "nestt/regression",
    title: "NESTT: sparse regression with noisy covariates",
    source: "Sections 4 and 5: Fig. 1, Tables 1 and 2",
    reads: None,
    check: |options| memory::check(Size::of(options.scale), memory::available()),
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
    fn of(scale: Scale) -> Self {
        match scale {
            Scale::Quick => QUICK,
            Scale::Paper => PAPER,
        }
    }
}

fn run(context: &Context<'_>, size: Size) -> Result<Reproduction, Error> {
    let results = runs::measure(context, size)?;
    Ok(page::write(context, size, &results, findings::judge(&results)))
}

#[cfg(test)]
#[test]
fn threads_do_not_change_the_report() {
    let tiny = Size { rows: 150, features: 6, nonzeros: 2, passes: 4, trials: 2 };
    crate::harness::assert_independent_of_threads(&EXPERIMENT, |context| run(context, tiny));
}
