//! Each reason to stop, and what is recorded.

use std::num::NonZeroU64;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::*;

fn setting() -> Result<(Problem, Network), Error> {
    Ok((scalars(&[(3.0, 1.0), (-1.0, 1.0)])?, edge()?))
}

#[test]
fn each_budget_gives_its_status() -> Result<(), Error> {
    let (problem, network) = setting()?;
    let run = |beta: f64, run: Run<'_>| {
        run.solve(&mut LocalSolver::new(ProxGpda::new(beta)?, &problem, &network, &dmatrix![1.0])?)
    };

    let converged = run(5.0, Run::default())?;
    assert_eq!(converged.status, Status::Converged);
    assert!(converged.last.stationarity <= 1e-8 && (converged.solution[0] + 1.0).abs() < 1e-8);
    let exact = run(5.0, Run::default().tolerance(0.0).iterations(1003))?;
    assert_eq!((exact.status, exact.last.iteration), (Status::IterationLimit, 1003));
    assert_eq!(run(5.0, Run::default().time_limit(Duration::ZERO))?.status, Status::TimeLimit);
    let diverged = run(0.01, Run::default())?;
    assert!(diverged.status == Status::Diverged && diverged.last.iteration < 100);
    assert!(run(5.0, Run::default().tolerance(-1.0)).is_err());
    Ok(())
}

#[test]
fn an_interrupt_keeps_the_trace_so_far() -> Result<(), Error> {
    let (problem, network) = setting()?;
    let mut solver = LocalSolver::new(ProxGpda::new(5.0)?, &problem, &network, &dmatrix![1.0])?;
    let flag = AtomicBool::new(false);
    let run = Run::default()
        .interrupt(&flag)
        .recording(Recording::Every(NonZeroU64::new(3).expect("positive")));
    let outcome =
        run.observe(&mut solver, |solver| flag.store(solver.iteration() == 7, Ordering::Relaxed))?;
    assert_eq!(outcome.status, Status::Interrupted);
    assert_eq!(
        outcome.trace.iter().map(|record| record.iteration).collect::<Vec<_>>(),
        [0, 3, 6, 7]
    );
    assert_eq!(outcome.last.cost.gradient_evaluations, 14);
    Ok(())
}

#[test]
fn a_trace_is_thinned_once_it_is_full() -> Result<(), Error> {
    let (problem, network) = setting()?;
    let mut solver = LocalSolver::new(ProxGpda::new(5.0)?, &problem, &network, &dmatrix![1.0])?;
    let full = proxnet_solvers::run::MAX_RECORDS as u64;
    let run = Run::default().tolerance(0.0).recording(Recording::Every(NonZeroU64::MIN));
    let trace = run.iterations(full + 50_000).solve(&mut solver)?.trace;
    let ends: Vec<_> = trace[full as usize..].iter().map(|record| record.iteration).collect();
    assert_eq!(ends, [full, full + 40_001, full + 50_000]);
    Ok(())
}

#[test]
fn a_penalty_that_falls_below_the_concavity_fails_the_step() -> Result<(), Error> {
    let (problem, network) = setting()?;
    let method = ProxPda::new(Schedule::Inverse { scale: 2.2 })?;
    let outcome = solve(method, &problem, &network, &dmatrix![1.0])?;
    assert_eq!((outcome.status, outcome.last.iteration), (Status::StepFailed, 5));
    assert!(matches!(outcome.failure, Some(Error::Subproblem(_))));
    Ok(())
}

#[test]
fn short_steps_are_all_observed_and_stop_at_the_very_limit() -> Result<(), Error> {
    let problem = dealt(RowLoss::Logistic, &samples(50, 9)?, 50, Split::InOrder)?;
    let solver = || {
        PickSolver::new(
            Saga::new(0.1)?,
            FiniteSum::new(&problem),
            Sampling::uniform(50, 1)?,
            &[0.0; 9],
        )
    };
    let (flag, mut seen) = (AtomicBool::new(false), Vec::new());
    let every = Recording::Every(NonZeroU64::new(170).expect("not 0"));
    let run = Run::default().tolerance(0.0).recording(every).interrupt(&flag);
    // The table's first pass is 50 of these gradients.
    let limited = run.work_limit(523).observe(&mut solver()?, |it| seen.push(it.iteration()))?;
    assert!(seen.into_iter().eq(0..=473));
    assert!(limited.trace.iter().map(|it| it.iteration).eq([0, 170, 340, 473]));
    let stop = |it: &PickSolver<'_, Saga>| flag.store(it.iteration() >= 77, Ordering::Relaxed);
    let stopped = run.observe(&mut solver()?, stop)?;
    assert!(stopped.status == Status::Interrupted && stopped.last.iteration <= 78);
    Ok(())
}
