//! A test that every experiment takes.

use rayon::ThreadPoolBuilder;

use super::Context;
use crate::{Error, Experiment, Options, Reproduction, write_site};

/// Asserts that `run` gives the same page and data on 1 and 3 threads, and others for another seed.
pub(crate) fn assert_independent_of_threads(
    experiment: &Experiment,
    run: impl Fn(&Context<'_>) -> Result<Reproduction, Error> + Sync,
) {
    let reproduce = |threads, seed| {
        let options = Options { seed, ..Options::default() };
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&Context::new(experiment, &options, &()))).unwrap()
    };
    let serial = reproduce(1, 7);
    // The debug form holds every block of the page, with each number in full.
    assert!(format!("{serial:?}") == format!("{:?}", reproduce(3, 7)));
    assert_ne!(serial.findings, reproduce(1, 8).findings);
    write_site(tempfile::tempdir().unwrap().path(), None, &[serial]).unwrap();
}
