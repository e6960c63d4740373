//! The ratios of docs/performance.md that need no peer. Both sides of each are timed in turn.

mod bandwidth;
mod limits;
mod methods;
mod readers;
mod sparsity;

use std::hint::black_box;

use proxnet_benches::*;
use proxnet_solvers::algorithms::*;
use proxnet_solvers::exchange::LocalSolver;
use proxnet_solvers::problem::*;
use proxnet_solvers::random::normal_start;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn main() -> Outcome {
    let tables: [(_, fn() -> Outcome); 7] = [
        ("ratios/limits", limits::table),
        ("ratios/methods", methods::beside_extra),
        ("ratios/typed", methods::typed),
        ("ratios/threads", methods::threads),
        ("ratios/bandwidth", bandwidth::table),
        ("ratios/sparsity", sparsity::table),
        ("ratios/readers", readers::table),
    ];
    tables.into_iter().filter(|(name, _)| is_selected(name)).try_for_each(|(_, table)| table())
}
