//! Jobs on the threads of the pool, begun in order.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The results of the jobs numbered below `count`, or the first error. No job is begun after one.
///
/// A free thread takes the next job, so a long one near the front does not wait behind others.
pub(crate) fn in_parallel<T: Send, E: Send>(
    count: usize,
    job: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    work_through(count, &|number| {
        let result = job(number);
        results[number].lock().is_ok_and(|mut slot| slot.insert(result).is_ok())
    });
    results.into_iter().filter_map(|slot| slot.into_inner().ok()?).collect()
}

/// `job` says whether to go on. This is not generic, so that rayon's code is compiled once.
fn work_through(count: usize, job: &(dyn Fn(usize) -> bool + Sync)) {
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(number) = Some(next.fetch_add(1, Relaxed)).filter(|&it| it < count) {
            if !job(number) {
                next.store(count, Relaxed);
            }
        }
    };
    rayon::scope(|scope| {
        (1..count.min(rayon::current_num_threads())).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}

#[cfg(test)]
#[test]
fn results_keep_their_order_and_an_error_ends_the_work() {
    assert_eq!(in_parallel(100, |k| Ok::<_, ()>(2 * k)), Ok((0..200).step_by(2).collect()));
    let begun = AtomicUsize::new(0);
    let failing = |k| {
        begun.fetch_add(1, Relaxed);
        if k < 3 { Ok(k) } else { Err(k) }
    };
    assert_eq!(in_parallel(10_000, failing), Err(3));
    assert!(begun.into_inner() <= 3 + rayon::current_num_threads());
}
