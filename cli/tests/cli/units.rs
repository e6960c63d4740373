//! Tables in any units. The synthetic ones are in `tests/units`, and the expected values are from
//! numpy, scipy and scikit-learn.

use crate::*;

pub fn on_tables(arguments: &str) -> Finished {
    proxnet_in(&root().join("cli/tests/units"), arguments)
}

#[track_caller]
fn assert_relatively_close(computed: &Value, expected: &[f64], share: f64) {
    let size = expected.iter().fold(0.0, |size, entry| entry.abs().max(size));
    assert_close(computed, &json!(expected), share * size);
}

#[test]
fn converged_means_solved() {
    let (fit, scaled) = ("--loss least-squares", "--loss least-squares --standardize --intercept");
    let small = [1.028152, -1.961507, 0.509234];
    let offsets = [-0.061527, -0.019368, 0.314424, 0.393385, -18.805757];
    let cases: [(String, Option<f64>, &[f64]); 12] = [
        (
            "large-nonnegative.toml".into(),
            Some(0.01721325195),
            &[1.000187e-9, 1.990798e-9, 5.086495e-10],
        ),
        (format!("--data small-units.csv {fit} --agents 1"), None, &small),
        (format!("--data small-units.csv {fit} --algorithm saga"), None, &small),
        (format!("--data small-units.csv {fit} --precondition no"), None, &small),
        ("--data small-pca.csv --loss pca".into(), Some(-8.655382616e-10), &[]),
        ("--data small-pca.csv --loss pca --precondition no".into(), Some(-8.655382616e-10), &[]),
        (
            format!("--data tiny-target.csv {scaled}"),
            Some(4.919108407e-23),
            &[1.105584e-10, -2.207179e-10, 0.511820e-10, 5.611833e-10],
        ),
        (format!("--data tiny-target.csv {scaled} --tolerance 1e-18"), Some(4.919108407e-23), &[]),
        (format!("--data large-target.csv {scaled}"), Some(5.27914566763e13), &[]),
        (
            format!("--data large-target.csv {scaled} --precondition no"),
            Some(5.27914566763e13),
            &[],
        ),
        (format!("--data timestamps.svm {scaled} --certify"), Some(0.0044594018275), &[]),
        (
            "--data offsets.csv --loss logistic --intercept --penalty l2:0.01".into(),
            Some(0.3300641622),
            &offsets,
        ),
    ];
    for (arguments, objective, solution) in cases {
        let result = on_tables(&format!("solve {arguments} --iterations 20000 --json")).json(0);
        objective.iter().for_each(|&it| assert_relatively_close(&result["objective"], &[it], 1e-9));
        if !solution.is_empty() {
            assert_relatively_close(&result["solution"], solution, 1e-6);
        }
    }
}

#[test]
fn a_quadratic_in_small_units_is_solved_unless_the_criterion_is_absolute() {
    let agent = "[[problem.agents]]\nq = [[1e-10, 0], [0, 3e-10]]\nc = [-2e-10, 3e-10]\n";
    let spec = format!("[problem]\nloss = 'quadratic'\n{agent}{agent}");
    let solve = |spec: &str| proxnet_with(&[("s.toml", spec)], "solve s.toml --json").json(0);
    assert_close(&solve(&spec)["solution"], &json!([2.0, -1.0]), 1e-7);
    let absolute = solve(&format!("{spec}[run]\ncriterion = 'absolute'\nstart = 'zeros'"));
    assert_eq!((&absolute["iterations"], &absolute["status"]), (&json!(0), &json!("converged")));
}

#[test]
fn the_measures_are_those_of_the_stated_problem() {
    let problem = "[problem]\nloss = 'logistic'\ndata = 't.csv'\nintercept = true\n#\n[network]\nagents = 2\n";
    let run = "[run]\niterations = 0\ntolerance = 0\nstart = [[0.1, -0.02, 0.3, 0.4, -9], [0, 0.01, 0.2, 0.1, -3]]";
    let table = read(root().join("cli/tests/units/offsets.csv"));
    for terms in [
        "penalty = { kind = 'smooth-l0', weight = 0.1 }",
        "penalty = { kind = 'log', weight = 0.1 }\nconstraint = { kind = 'ball', radius = 2 }",
    ] {
        let [scaled, stated] = [true, false].map(|is_on| {
            let spec = problem.replace('#', &format!("{terms}\nprecondition = {is_on}")) + run;
            let result =
                proxnet_with(&[("s.toml", &spec), ("t.csv", &table)], "solve s.toml --json")
                    .json(0);
            assert_eq!(result["preconditioned"], is_on);
            result
        });
        for field in
            ["objective", "stationarity", "consensus_error", "scaled_gap", "solution", "agents"]
        {
            assert_relatively_close(&scaled[field], &numbers(&stated[field]), 1e-11);
        }
    }
}

#[test]
fn the_curvature_is_that_of_the_stated_problem() {
    let curvature = |option| {
        let solve =
            format!("solve --data plain.csv --loss least-squares --intercept {option} --json");
        numbers(&on_tables(&solve).json(0)["second_order"]["curvature"])
    };
    assert_relatively_close(&json!(curvature("")), &curvature("--precondition no"), 1e-7);
}

#[test]
fn raw_wdbc_reaches_the_objective_of_scikit_learn() {
    for (problem, objective) in [
        ("logistic --penalty l2:0.01 --intercept", 0.102997307213),
        ("least-squares --penalty l1:0.01 --intercept", 0.038249077849),
        ("least-squares --penalty l1:0.001 --intercept", 0.032542840721),
        ("least-squares --penalty l1:0.1", 0.068372819547),
    ] {
        let solve =
            format!("solve --data data/wdbc.csv --iterations 50000 --json --loss {problem}");
        assert_relatively_close(&parse(&proxnet(&solve).stdout)["objective"], &[objective], 1e-7);
    }
}

#[test]
fn a_given_parameter_is_for_the_stated_variables() {
    // One step of gradient descent from 0 on (100x − 300)²/2.
    let files = [
        ("t.csv", "a,y\n100,300\n"),
        ("s.toml", "[problem]\nloss = 'least-squares'\ndata = 't.csv'\n[run]\nstart = 'zeros'"),
    ];
    let result = proxnet_with(
        &files,
        "solve s.toml --algorithm extra --step 1e-5 --iterations 1 --tolerance 0 --json",
    )
    .json(0);
    assert_close(&result["solution"], &json!([0.3]), 1e-15);
}

#[test]
fn a_run_that_stalls_at_rounding_is_repeated_and_resumed_to_the_bit() {
    let folder = folder_with(&[("t.csv", &read(root().join("cli/tests/units/large-target.csv")))]);
    let run = |arguments: &str| proxnet_in(folder.path(), &format!("solve {arguments} --json"));
    let solve = "--data t.csv --loss least-squares --intercept --algorithm pprox-pda";
    let whole = run(&format!("{solve} --out fit")).json(0);
    assert_eq!(whole["at_rounding"], true);
    let nearly = whole["iterations"].as_u64().expect("a count") - 20;
    run(&format!("{solve} --checkpoint state --iterations {nearly}")).json(1);
    for again in [run(&format!("{solve} --checkpoint state --resume")), run("fit/resolved.toml")] {
        for field in ["iterations", "solution", "stationarity"] {
            assert_eq!(again.json(0)[field], whole[field]);
        }
    }
}

#[test]
fn sparse_fits_have_exact_zeros() {
    for options in ["", "--precondition no", "--algorithm pprox-pda", "--algorithm nestt-e"] {
        let solve = format!(
            "solve --data lasso.csv --loss least-squares --penalty l1:2.67 --agents 40 {options} --json"
        );
        assert!(
            numbers(&on_tables(&solve).json(0)["solution"]).iter().all(|&entry| entry == 0.0),
            "{options}"
        );
    }
}
