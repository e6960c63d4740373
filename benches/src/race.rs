//! Timing several things in turn, so that their ratios hold on a machine whose speed drifts.

use std::time::Instant;

use proxnet_solvers::run::{Run, Solver};

/// Does a fixed piece of work, and gives its seconds.
pub type Runner<'a> = Box<dyn FnMut() -> f64 + 'a>;

/// Times a call of `work`.
pub fn timed<'a>(mut work: impl FnMut() + 'a) -> Runner<'a> {
    Box::new(move || {
        let began = Instant::now();
        work();
        began.elapsed().as_secs_f64()
    })
}

/// Takes this many more steps, and gives the mean time of one, as the driver measures it.
pub fn stepping<'a>(mut solver: impl Solver + 'a, steps: u64) -> Runner<'a> {
    Box::new(move || {
        let end = solver.iteration() + steps;
        let outcome = Run::default().tolerance(0.0).iterations(end).solve(&mut solver);
        let last = outcome.expect("valid settings").last;
        assert_eq!(last.iteration, end, "a run stopped early");
        last.seconds / steps as f64
    })
}

/// The median seconds of the first runner, and for each other the median of its time over the
/// first's in the same lap.
pub fn race(laps: usize, runners: &mut [Runner<'_>]) -> (f64, Vec<f64>) {
    let mut lap = || runners.iter_mut().map(|runner| runner()).collect::<Vec<_>>();
    lap();
    let laps: Vec<_> = (0..laps).map(|_| lap()).collect();
    let median = |value: &dyn Fn(&Vec<f64>) -> f64| {
        let mut values: Vec<_> = laps.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    (median(&|lap| lap[0]), (1..runners.len()).map(|k| median(&|lap| lap[k] / lap[0])).collect())
}

/// Whether `cargo bench` was given no filter, or one that is part of `name`. Under `cargo test`, no.
pub fn is_selected(name: &str) -> bool {
    let words: Vec<_> = std::env::args().collect();
    // A word after one of criterion's options is its value.
    let is_filter = |pair: &&[String]| {
        !pair[1].starts_with('-') && (pair[0] == "--bench" || !pair[0].starts_with('-'))
    };
    let mut filters = words.windows(2).filter(is_filter);
    words.contains(&"--bench".into()) && filters.all(|pair| name.contains(&pair[1]))
}

/// Prints the head of a Markdown table.
pub fn heading(cells: &[&str]) {
    println!("\n| {} |\n|{}", cells.join(" | "), "---|".repeat(cells.len()));
}

/// Prints a row of it, with each number to about three digits.
pub fn row(name: &str, numbers: impl IntoIterator<Item = f64>) {
    let cell = |number: f64| {
        let decimals = usize::from(number < 100.0) + usize::from(number < 10.0);
        format!(" {number:.decimals$} |")
    };
    println!("| {name} |{}", numbers.into_iter().map(cell).collect::<String>());
}
