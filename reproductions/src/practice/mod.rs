//! Proved parameter ranges against measured ones, over topologies and network sizes.

mod certified;
mod methods;
mod page;
mod setting;

use crate::harness::in_parallel;
use std::sync::atomic::Ordering;

use serde::Serialize;

use self::certified::Limits;
use self::methods::{Cell, Method};
use self::setting::{Topology, instance};
use crate::harness::Store;
use crate::report::Page;
use crate::{Error, Monitor, Options, Scale};

/// How far each paper's proved range is from where its method stops working, ready for
/// [`write_report`](crate::write_report).
///
/// ```no_run
/// use proxnet_reproductions::{Options, Practice, write_report};
///
/// let practice = Practice::measure(&Options::default(), &())?;
/// write_report("reports/latest".as_ref(), None, &[], Some(&practice))?;
/// # Ok::<(), proxnet_reproductions::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Practice {
    scale: Scale,
    seed: u64,
    cells: Vec<Cell>,
    certified: Vec<Limits>,
}

impl Practice {
    /// Runs on the current rayon pool, with the scale and seed of `options`. The result is the same
    /// for any number of threads.
    pub fn measure(options: &Options, monitor: &dyn Monitor) -> Result<Self, Error> {
        let sizes: &[usize] =
            if options.scale == Scale::Quick { &[4, 9, 16, 25] } else { &[4, 9, 16, 25, 36, 64] };
        let practice = Self::of_sizes(sizes, options, monitor)?;
        let cases: Vec<_> = certified::METHODS
            .iter()
            .flat_map(|method| certified::SETTINGS.map(|setting| (method, setting)))
            .collect();
        monitor.begin(certified::STEM, cases.len() as u64);
        let certified = in_parallel(cases.len(), |case| {
            let (method, setting) = cases[case];
            stop_if_asked(monitor)?;
            certified::limits(method, setting).inspect(|_| monitor.advance(1))
        });
        Ok(Self { certified: certified?, ..practice })
    }

    /// Deletes the [results](Options::saved_trials) that a run with these options has saved.
    pub fn remove_saved_trials(options: &Options) -> Result<(), Error> {
        Store::remove(page::STEM, &without_inputs(options))
    }

    fn of_sizes(sizes: &[usize], options: &Options, monitor: &dyn Monitor) -> Result<Self, Error> {
        let pairs = Method::ALL
            .into_iter()
            .flat_map(|method| method.topologies().iter().map(move |&topology| (method, topology)));
        let cases: Vec<(Method, Topology, usize)> = pairs
            .flat_map(|(method, topology)| sizes.iter().map(move |&size| (method, topology, size)))
            .collect();
        let store = Store::open(page::STEM, &without_inputs(options), monitor)?;
        monitor.begin(page::STEM, cases.len() as u64);
        let cells = in_parallel(cases.len(), |case| {
            let (method, topology, agents) = cases[case];
            stop_if_asked(monitor)?;
            let key = format!("{}/{}/{agents}", method.names()[0], topology.name());
            let examine =
                || Ok(method.examine(topology, &instance(topology, agents, options.seed)?)?);
            let cell = store.recall_or(&key, || {}, examine)?;
            monitor.advance(1);
            Ok::<_, Error>(cell)
        });
        Ok(Self { scale: options.scale, seed: options.seed, cells: cells?, certified: Vec::new() })
    }

    /// Its page, with `data` attached.
    pub(crate) fn page(&self, data: String) -> Page {
        page::page(self, data)
    }

    /// The page of certified parameters.
    pub(crate) fn proofs_page(&self) -> Page {
        certified::page(&self.certified)
    }

    /// The overview's section on it.
    pub(crate) fn summarise(&self, overview: Page) -> Page {
        certified::summary(&self.certified, page::summary(self, overview))
    }
}

fn stop_if_asked(monitor: &dyn Monitor) -> Result<(), Error> {
    if monitor.interrupt().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
        Err(Error::Interrupted)
    } else {
        Ok(())
    }
}

fn without_inputs(options: &Options) -> Options {
    Options { image: None, genes: None, target: None, ..options.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_proved_range_lies_inside_the_measured_one() -> Result<(), Error> {
        let practice = Practice::of_sizes(&[4], &Options::default(), &())?;
        assert_eq!(practice.cells.len(), 18);
        for cell in &practice.cells {
            assert!(cell.log10_caution().is_some_and(|caution| caution > 0.0), "{cell:?}");
            let bolder = |a: f64, b: f64| if cell.method.has_a_step() { a > b } else { a < b };
            let edge = cell.edge.expect("an edge");
            assert!(
                bolder(edge, cell.auto) && bolder(edge, cell.best.expect("a best")),
                "{cell:?}"
            );
        }
        Ok(())
    }
}
