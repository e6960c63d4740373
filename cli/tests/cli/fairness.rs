//! Comparisons and guarantees that do not mislead.

use crate::*;

/// Compares on a table of `tests/units`, and saves in the folder `page`.
fn compare(table: &str, arguments: &str) -> (TempDir, Value) {
    let folder = folder_with(&[("t.csv", &read(root().join("cli/tests/units").join(table)))]);
    let run =
        proxnet_in(folder.path(), &format!("compare --data t.csv {arguments} --out page --json"));
    (folder, parse(&run.stdout))
}

fn remarks(table: &str, arguments: &str) -> String {
    compare(table, arguments).1["remarks"].to_string()
}

#[test]
fn remarks_name_what_would_mislead() {
    let plain =
        |arguments| remarks("plain.csv", &format!("--loss least-squares --agents 20 {arguments}"));
    assert!(
        plain("--topology path --algorithms extra,gadmm,saga").contains("ignored by gadmm, saga")
    );
    let twins = plain("--algorithms prox-gpda,extra,pprox-pda,sonata,next");
    assert!(
        twins.contains("prox-gpda and pprox-pda coincide")
            && twins.contains("sonata and next coincide")
    );
    assert!(
        plain("--algorithms extra,saga --iterations 300 --tolerance 0")
            .contains("budgets of work were unequal")
    );
    assert_eq!(plain("--algorithms extra,diging"), "[]");

    // Projecting the starts before or after averaging them leads to different ends of the box.
    let agent = "[[problem.agents]]\nq = [[-1]]\nc = [0.3]\n";
    let spec = format!(
        "[problem]\nloss = 'quadratic'\nconstraint = {{ kind = 'box', lower = -1, upper = 1 }}\n{agent}{agent}[run]\nstart = [[5], [-3]]"
    );
    let corners = proxnet_with(
        &[("s.toml", &spec)],
        "compare s.toml --algorithms sonata,proximal-gradient --json",
    );
    assert!(corners.json(0)["remarks"].to_string().contains("converged runs disagree"));
}

#[test]
fn a_method_that_picks_gets_the_same_work() {
    let arguments = "--loss least-squares --agents 20 --topology complete --algorithms extra,saga,sgd --iterations 300";
    let (_folder, result) = compare("plain.csv", arguments);
    assert_eq!(result["runs"][1]["status"], "converged");
    assert_close(&result["runs"][2]["cost"]["gradient_evaluations"], &json!(6040), 40.0);
}

#[test]
fn no_method_wins_by_the_units() {
    for (table, options) in [("small-units.csv", ""), ("large-target.csv", "--intercept")] {
        let (_folder, result) =
            compare(table, &format!("--loss least-squares {options} --algorithms prox-gpda,saga"));
        let objectives = [0, 1].map(|run| numbers(&result["runs"][run]["objective"])[0]);
        assert!((objectives[0] / objectives[1] - 1.0).abs() < 1e-9);
        for row in list(&result["cost_to_accuracy"]) {
            assert!(row["reached"] == 1 && row["iterations"].as_f64() > Some(0.0), "{row}");
        }
    }
}

#[test]
fn tuning_loses_no_trial_that_converges_untuned() {
    let folder = folder_with(&[("t.csv", &read(root().join("data/wdbc.csv")))]);
    let compare = "compare --data t.csv --loss logistic --standardize --split by-label --penalty smooth-l0:0.05 \
        --topology erdos-renyi --agents 8 --algorithms gpda --trials 5 --iterations 4000 --tune 6 --json";
    let result = proxnet_in(folder.path(), compare).json(0);
    assert_eq!(result["tuning"]["draws"], 3);
    assert!(
        read(folder.path().join("reports/latest/compare/index/cost-to-accuracy.tex"))
            .contains("tuned for the accuracy $10^{-8}$")
    );
}

#[test]
fn a_saved_comparison_states_its_problem_and_repeats_it() {
    let arguments = "--loss logistic --intercept --penalty l2:0.01 --split shuffled --topology erdos-renyi --agents 6 \
        --algorithms extra,saga --trials 2 --tune 2 --seed 5 --accuracies 1e-3";
    let (folder, first) = compare("offsets.csv", arguments);
    let page = read(folder.path().join("page/index.md"));
    for text in [
        "t.csv",
        "100 rows",
        "logistic",
        "weight = 0.01",
        "shuffled",
        "erdos-renyi",
        "spectral gap",
        "same preconditioning",
    ] {
        assert!(page.contains(text), "{text}");
    }
    let edges = read(folder.path().join("page/index/graph.edges"));
    assert_eq!(edges.lines().count(), list(&first["network"]["edges"]).len());
    assert!(
        list(&first["runs"])
            .iter()
            .all(|run| run["setup_cost"]["gradient_evaluations"].as_u64() > Some(0))
    );

    let again = proxnet_in(folder.path(), "compare page/resolved.toml --out again --json").json(0);
    let runs =
        |of: &Value| list(&of["runs"]).iter().cloned().map(without_timing).collect::<Vec<_>>();
    assert_eq!((runs(&again), &again["tuning"]), (runs(&first), &first["tuning"]));
}

#[test]
fn one_given_parameter_keeps_the_stated_variables_for_all() {
    let spec = "[problem]\nloss = 'least-squares'\ndata = 't.csv'\n[[algorithms]]\nname = 'extra'\nstep = 0.5\n[[algorithms]]\nname = 'diging'";
    let files = [("s.toml", spec), ("t.csv", &read(root().join("cli/tests/units/plain.csv")))];
    let result = proxnet_with(&files, "compare s.toml --json").json(0);
    assert!(list(&result["runs"]).iter().all(|run| run["preconditioned"] == false));
}

#[test]
fn bounds_says_whether_a_given_value_is_covered() {
    let bounds = "bounds --data data/wdbc.csv --loss logistic --standardize --penalty smooth-l0:0.05 \
        --graph data/karate.edges --algorithm prox-gpda --proved-only --parameter";
    for (beta, verdict) in [(10, "10: not covered"), (100, "100: covered")] {
        let shown = proxnet(&format!("{bounds} beta={beta}")).stdout;
        assert!(shown.contains(verdict), "{shown}");
    }
}
