//! Studies over several settings, their figures, and typed methods in a comparison.

use crate::*;

const SPEC: &str = "algorithms = [{ name = 'extra' }, { name = 'diging', latex = '\\textsc{DIG}$_\\alpha$' }]
    problem = { loss = 'logistic', data = 'rows.csv', test = 'rows.csv', standardize = true, penalty = { kind = 'l2', weight = 0.1 } }
    run = { tolerance = 1e-5 }\n";

fn study(rest: &str) -> TempDir {
    folder_with(&[
        ("s.toml", &format!("{SPEC}{rest}")),
        ("rows.csv", &read(root().join("cli/tests/runs/rows.csv"))),
    ])
}

fn runs(cell: &Value) -> Vec<Value> {
    list(&cell["runs"]).iter().cloned().map(without_timing).collect()
}

#[test]
fn each_cell_is_the_comparison_that_the_options_give() {
    let folder =
        study("[sweep]\n'network.topology' = ['ring', 'star']\n'network.agents' = [4, 6, 9]");
    let run = |options: &str| {
        proxnet_in(folder.path(), &format!("compare s.toml --json {options}")).json(0)
    };
    let result = run("--out o --figures pdf --trials 2");
    assert_eq!(list(&result["cells"]).len(), 6);
    for cell in list(&result["cells"]) {
        let (topology, agents) = (
            cell["at"]["network.topology"].as_str().expect("a name"),
            &cell["at"]["network.agents"],
        );
        assert_eq!(
            runs(&run(&format!("--topology {topology} --agents {agents} --trials 2"))),
            runs(cell)
        );
    }
    let again = proxnet_in(folder.path(), "compare o/resolved.toml --json").json(0);
    assert_eq!(runs(&again["cells"][5]), runs(&result["cells"][5]));

    // Six cells, two methods, two trials and three accuracies.
    let assets = folder.path().join("o/index");
    assert_eq!(read(assets.join("sweep.csv")).lines().count(), 1 + 6 * 2 * 2 * 3);
    let table = read(assets.join("rounds.tex"));
    assert!(
        table.contains(r"\textsc{DIG}$_\alpha$") && table.matches(r"\textbf").count() >= 6,
        "{table}"
    );
    let figures: Vec<_> = files_in(&assets)
        .into_iter()
        .filter(|it| it.extension().is_some_and(|it| it == "svg"))
        .collect();
    assert!(figures.iter().any(|it| it.to_string_lossy().contains("accuracy")));
    for figure in figures {
        let pdf = String::from_utf8_lossy(&fs::read(figure.with_extension("pdf")).expect("a PDF"))
            .into_owned();
        assert!(pdf.starts_with("%PDF") && pdf.contains("/FontFile2") && !pdf.contains("/Image"));
    }
}

#[test]
fn a_slope_is_that_of_the_least_squares_line_through_the_logarithms() {
    let folder = study("");
    let result = proxnet_in(
        folder.path(),
        "compare s.toml --json --agents 6,9,20 --algorithms diging --accuracies 1e-5",
    )
    .json(0);
    let point = |cell: &Value| {
        [&cell["at"]["network.agents"], &cell["cost_to_accuracy"][0]["rounds"]]
            .map(|it| numbers(it)[0].ln())
    };
    let points: Vec<_> = list(&result["cells"]).iter().map(point).collect();
    let mean = |of: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(of).sum::<f64>() / 3.0;
    let [x, y] = [0, 1].map(|axis| mean(&|it| it[axis]));
    let slope = mean(&|it| (it[0] - x) * (it[1] - y)) / mean(&|it| (it[0] - x).powi(2));
    let is_it = |fit: &&Value| fit["cost"] == "rounds" && fit["against"] == "network.agents";
    assert_close(
        &list(&result["slopes"]).iter().find(is_it).expect("a slope")["slope"],
        &json!(slope),
        1e-12,
    );
}

#[test]
fn a_wrong_sweep_is_refused_before_anything_runs() {
    for (sweep, cause) in [
        ("'network.agnets' = [4]", "agnets"),
        ("'network.agents' = []", "network.agents"),
        ("'network.agents' = [4, 'many']", "many"),
    ] {
        let folder = study(&format!("[sweep]\n{sweep}"));
        proxnet_in(folder.path(), "compare s.toml --out o").assert_refused(cause);
        assert!(!folder.path().join("o/.cells").exists(), "{sweep}");
    }
}

#[test]
fn a_cell_that_fails_costs_no_other() {
    let folder = study("[sweep]\n'network.agents' = [4000, 4]");
    let result = proxnet_in(folder.path(), "compare s.toml --json --out o").json(2);
    assert!(result["cells"][0]["error"].is_string() && runs(&result["cells"][1]).len() == 2);
    assert!(folder.path().join("o/index/sweep.csv").exists());
}

#[cfg(unix)]
#[test]
fn a_killed_sweep_goes_on_from_its_saved_cells_unless_the_data_changed() {
    let folder = study("");
    let start = |last: &str| {
        format!(
            "compare s.toml --json --out o --threads 1 --tolerance 0 --sweep run.iterations=5,{last}"
        )
    };
    let saved = || {
        fs::read_dir(folder.path().join("o/.cells"))
            .into_iter()
            .flatten()
            .flatten()
            .any(|it| it.path().extension().is_some_and(|it| it == "bin"))
    };
    for is_changed in [false, true] {
        let mut child = command(folder.path(), &start("100000000000"))
            .stderr(Stdio::null())
            .spawn()
            .expect("a start");
        while !saved() {
            assert!(child.try_wait().expect("a status").is_none());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        child.kill().and_then(|()| child.wait()).expect("it ends");
        let rows = folder.path().join("rows.csv");
        let extra = read(&rows).lines().last().filter(|_| is_changed).map(|row| format!("{row}\n"));
        fs::write(&rows, read(&rows) + &extra.unwrap_or_default()).expect("a file");
        let resumed = proxnet_in(folder.path(), &start("7"));
        assert_eq!(resumed.stderr.contains("1 of 2"), !is_changed, "{}", resumed.stderr);
        assert_eq!(saved(), is_changed);
        let fresh = proxnet_in(folder.path(), &start("7")).json(0);
        assert_eq!(runs(&resumed.json(0)["cells"][0]), runs(&fresh["cells"][0]));
    }
}

#[test]
fn typed_tracking_has_the_iterates_and_costs_of_the_built_in_method() {
    let typed =
        "start = 'y = grad(x)', update = 'x+ = W*x - step*y; y+ = W*y + grad(x+) - grad(x)'";
    let (folder, problem) = (study(""), SPEC.lines().nth(1).expect("the problem"));
    let stochastic = "{ name = 'dsgt', mixing = 'caa' }";
    let spec = format!("algorithms = [{{ name = 'typed', {typed} }}, {stochastic}]\n{problem}");
    fs::write(folder.path().join("s.toml"), spec).expect("a file");
    for (name, options) in [
        ("diging", ""),
        ("diging", "--set network.link_failure=0.3"),
        ("diging", "--set links.drop=0.2 --set links.force=true"),
        ("dsgt", "--parameter batch=2"),
    ] {
        let [built_in, typed] = [name, "typed"].map(|name| {
            let run = "solve s.toml --json --tolerance 0 --iterations 40 --step 0.3";
            proxnet_in(folder.path(), &format!("{run} --algorithm {name} {options}")).json(0)
        });
        assert_eq!(typed["cost"], built_in["cost"], "{options}");
        assert_close(&typed["agents"], &built_in["agents"], 1e-12);
    }
}

#[test]
fn tuning_searches_both_parameters() {
    let folder = folder_with(&[]);
    let arguments = "compare --algorithms heavy-tracking --json --tune 4 --tolerance 1e-5";
    let result =
        finish(command(folder.path(), arguments).arg(root().join("examples/equations.toml")))
            .json(0);
    let (tuned, used) = (&result["tuning"]["algorithms"][0], &result["runs"][0]["parameters"]);
    for (search, name) in [(tuned, "step"), (&tuned["second"], "momentum")] {
        let is_best = |it: &&Value| it["factor"] == search["best_factor"];
        let best = list(&search["candidates"]).iter().find(is_best).expect("a best value");
        assert_eq!((&search["parameter"], &best["value"]), (&json!(name), &used[name]), "{tuned}");
    }
    assert_eq!(list(&tuned["second"]["candidates"]).len(), 4);
}
