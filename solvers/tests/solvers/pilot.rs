//! The pilot's constants, and its trial of a bold step.

use crate::*;

/// Nine of ten labels agree, so the minimiser is ln 9, where the curvature is 0.09 and not 0.25.
fn lopsided() -> Result<Problem, Error> {
    let labels = (0..10).map(|row| if row == 0 { -1.0 } else { 1.0 }).collect();
    let data = Dataset::new(Features::Dense(dmatrix![1.0].resize(10, 1, 1.0)), labels)?;
    Problem::from_data(RowLoss::Logistic, &data, &[(0..10).collect()])
}

#[test]
fn the_models_lead_from_the_curvature_at_the_minimiser_toward_the_bound() -> Result<(), Error> {
    let pilot = Pilot::run(&lopsided()?, &[0.0]).expect("a pilot");
    let constants: Vec<f64> = pilot.models().map(|model| model.lipschitz()).collect();
    assert!((constants[0] - 1.25 * 0.09).abs() < 1e-4, "{constants:?}");
    assert!(constants.is_sorted() && (0.2..0.25).contains(&constants[3]), "{constants:?}");
    Ok(())
}

#[test]
fn a_step_that_cycles_without_diverging_is_not_confirmed() -> Result<(), Error> {
    let (problem, network) = (lopsided()?, Network::new(Graph::path(1)?)?);
    let pilot = Pilot::run(&problem, &[0.0]).expect("a pilot");
    let solver =
        |step: f64| LocalSolver::new(Extra::new(step)?, &problem, &network, &dmatrix![0.0]);
    assert!(pilot.confirms(&mut solver(15.0)?));
    for step in [25.0, 40.0, 300.0] {
        let status = Run::default().iterations(5000).solve(&mut solver(step)?)?.status;
        assert_eq!(status, Status::IterationLimit);
        assert!(!pilot.confirms(&mut solver(step)?), "{step}");
    }
    // Some of these chaotic runs meet the tolerance by chance.
    for step in (0..400).map(|k| 30.0 + f64::from(k) / 20.0) {
        assert!(!pilot.confirms(&mut solver(step)?), "{step}");
    }
    Ok(())
}

#[test]
fn there_is_no_pilot_without_a_bottom_or_with_a_stated_constant() -> Result<(), Error> {
    let concave = scalars(&[(-1.0, 1.0)])?;
    assert!(Pilot::run(&concave, &[2.0]).is_none());
    let stated = lopsided()?.with_penalty(L2::new(0.1)?).with_lipschitz(1.0)?;
    assert!(Pilot::run(&stated, &[0.0]).is_none());
    assert!(Pilot::run(&lopsided()?, &[0.0, 0.0]).is_none());
    Ok(())
}

#[test]
fn of_many_agents_a_sample_decides_whether_all_are_measured() -> Result<(), Error> {
    // With one label in `period` against the others, the curvature falls to about 4/period of its bound.
    let first_constant = |period: usize| {
        let agents = 30_000;
        let labels = (0..agents).map(|row| if row % period == 0 { -1.0 } else { 1.0 }).collect();
        let data = Dataset::new(Features::Dense(DMatrix::from_element(agents, 1, 1.0)), labels)?;
        let problem = dealt(RowLoss::Logistic, &data, agents, Split::InOrder)?;
        let model = Pilot::run(&problem, &[0.0]).and_then(|pilot| pilot.models().next());
        Ok::<_, Error>(model.expect("a model").lipschitz() / problem.lipschitz())
    };
    assert!((first_constant(10)? - 1.0).abs() < 1e-12);
    assert!((first_constant(100)? - 1.25 * 4.0 * 0.01 * 0.99).abs() < 1e-3);
    Ok(())
}
