//! A race saves work, and finds the value that whole runs would.

use proxnet_solvers::tuning::{Score, Search};

use crate::*;

const BUDGET: u64 = 4000;

/// Gradient descent on one agent, whose draws differ in their two `curvatures`.
fn descend(curvatures: [f64; 2], boldness: f64, work: u64) -> Result<Outcome, Error> {
    let loss =
        Quadratic::new(DMatrix::from_diagonal(&curvatures.to_vec().into()), dvector![1.0, 1.0])?;
    let (problem, network) = (Problem::new([loss])?, Network::new(Graph::path(1)?)?);
    let method = Extra::new(0.3 * boldness)?;
    let run = Run::default().recording(Recording::Arrival).work_limit(work);
    run.solve(&mut LocalSolver::new(method, &problem, &network, &dmatrix![0.0; 0.0])?)
}

/// The search by races, the work of its best value if run whole, the least such work, and its runs.
fn raced(draws: &[[f64; 2]]) -> Result<(Search, [u64; 2], usize), Error> {
    let (mut search, mut runs) = (Search::new(10, 1e-8), 0);
    while let Some(boldness) = search.next_boldness() {
        search.race((draws.len(), BUDGET), |draw, limit| {
            runs += 1;
            descend(draws[draw], boldness, limit).map(Some)
        })?;
    }
    let whole = |boldness: f64| {
        let work = |&draw| Some(descend(draw, boldness, BUDGET).ok()?.reaching(1e-8)?.cost.work());
        draws.iter().map(work).sum::<Option<u64>>().unwrap_or(u64::MAX)
    };
    let least = search.candidates().iter().map(|it| whole(it.boldness)).min();
    let works = [search.best().map(|it| whole(it.boldness)), least].map(|it| it.expect("a best"));
    Ok((search, works, runs))
}

#[test]
fn on_unlike_draws_no_value_that_could_win_is_dropped() -> Result<(), Error> {
    // The best values lose on the first draw, which is the stiffest.
    let (search, [best, least], _) = raced(&[[0.5, 1.0], [0.02, 0.5], [0.05, 0.3]])?;
    assert_eq!(best, least);
    assert!(search.best().is_some_and(|it| it.boldness > 5.0));
    assert!(search.candidates().iter().any(|it| matches!(it.score, Score::Overtaken { .. })));
    Ok(())
}

#[test]
fn on_like_draws_a_losing_value_takes_one_run() -> Result<(), Error> {
    let (search, [best, least], runs) = raced(&[[0.1, 1.0], [0.101, 1.0], [0.102, 1.0]])?;
    assert_eq!(best, least);
    let losers = search.candidates().iter().filter(|it| !matches!(it.score, Score::Reached { .. }));
    let losers = losers.count();
    assert!(losers >= 3 && runs == losers + 3 * (10 - losers), "{runs} runs for {losers}");
    Ok(())
}
