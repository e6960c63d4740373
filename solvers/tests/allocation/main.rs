//! No step allocates. This binary has one test, because the counter sees every thread.

mod gpda;
mod nestt;
mod pprox_pda;
mod prox_pda;
mod sonata;

use std::alloc::System;

use proxnet_solvers::Error;
use proxnet_solvers::run::Solver;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn check(name: &str, mut solver: impl Solver) -> Result<(), Error> {
    // The least of several counts: the pool's threads allocate once, whenever they first run.
    let mut least = usize::MAX;
    for _ in 0..5 {
        let region = Region::new(ALLOCATOR);
        (0..20).try_for_each(|_| solver.step())?;
        least = least.min(region.change().allocations + region.change().reallocations);
    }
    assert_eq!(least, 0, "{name}");
    Ok(())
}

#[test]
fn steps_do_not_allocate() -> Result<(), Error> {
    // Inside the pool, as in the driver.
    rayon::scope(|_| {
        [
            prox_pda::check_all,
            gpda::check_all,
            pprox_pda::check_all,
            nestt::check_all,
            sonata::check_all,
        ]
        .into_iter()
        .try_for_each(|check_all| check_all())
    })
}
