//! `proxnet compare`.

use crate::*;

const PROBLEM: &str = "[problem]\nloss = 'quadratic'\nagents = [
    { q = [[3.0, 0.0], [0.0, 0.5]], c = [1.0, 0.0] },
    { q = [[1.0, 0.5], [0.5, 1.0]], c = [4.0, 1.0] },
    { q = [[2.0, 0.0], [0.0, 0.1]], c = [-2.0, 2.0] },
]\n";

/// A folder with `s.toml`, which has these inline tables as its algorithms and `run` as its `[run]`.
fn spec(algorithms: &str, run: &str) -> TempDir {
    folder_with(&[("s.toml", &format!("algorithms = [{algorithms}]\n{PROBLEM}[run]\n{run}"))])
}

fn compare(folder: &TempDir, options: &str) -> Finished {
    proxnet_in(folder.path(), &format!("compare s.toml --json --out o {options}"))
}

fn written(folder: &TempDir, name: &str) -> String {
    read(folder.path().join("o").join(name))
}

fn field<'a>(items: &'a Value, key: &str) -> Vec<&'a Value> {
    list(items).iter().map(|item| &item[key]).collect()
}

#[test]
fn the_released_fields_and_files_remain() {
    let folder = spec("{ name = 'extra' }, { name = 'extra', step = 0.1 }", "");
    let result = compare(&folder, "").json(0);
    assert_eq!(field(&result["runs"], "label"), ["extra #1", "extra #2"]);
    assert!(written(&folder, "result.json").contains("\"format_version\": 1"));
    assert!(written(&folder, "index.md").contains("`proxnet compare s.toml`"));
    for name in ["stationarity", "consensus"] {
        assert!(written(&folder, &format!("index/{name}.svg")).contains("extra #2"));
        let csv = written(&folder, &format!("index/{name}.csv"));
        assert!(csv.starts_with("series,x,y,lower,upper\nextra #1,0.0,"));
    }
}

#[test]
fn each_trial_is_the_solve_of_its_seed() {
    let problem = "--json --data data/wdbc.csv --loss logistic --standardize --agents 6 \
        --topology erdos-renyi --split shuffled --iterations 20 --tolerance 0";
    let out = folder_with(&[]);
    let options = format!("compare {problem} --algorithms extra,saga --trials 2 --seed 7 --out");
    let finished = finish(command(&root(), &options).arg(out.path()));
    let result = parse(&finished.stdout);
    assert_eq!(field(&result["runs"], "seed"), [7, 7, 8, 8]);
    assert_eq!(finished.stderr.matches("569 rows").count(), 1);
    for run in list(&result["runs"]) {
        let (name, seed) = (run["label"].as_str().expect("a label"), &run["seed"]);
        let alone = proxnet(&format!("solve {problem} --algorithm {name} --seed {seed}")).json(0);
        assert_eq!(run["solution"], alone["solution"]);
    }
    assert_ne!(result["runs"][0]["solution"], result["runs"][2]["solution"]);
}

#[test]
fn split_overrides_that_of_the_spec() {
    let spec =
        "[problem]\nloss = 'logistic'\ndata = 'd.csv'\nsplit = 'shuffled'\n[network]\nagents = 2";
    let folder = folder_with(&[("s.toml", spec), ("d.csv", "x,y\n1,1\n2,0\n4,1\n8,0\n")]);
    let agents = |split: &str| {
        let options = format!("--algorithms extra --iterations 1 --tolerance 0 --split {split}");
        compare(&folder, &options).json(0)["runs"][0]["agents"].clone()
    };
    assert_ne!(agents("even"), agents("by-label"));
}

#[test]
fn algorithms_are_chosen_by_name_or_label_and_keep_their_parameters() {
    let folder = spec("{ name = 'dsg' }, { name = 'extra', label = 'mine', step = 0.125 }", "");
    let result = compare(&folder, "--algorithms diging,mine,extra").json(0);
    assert_eq!(field(&result["runs"], "label"), ["diging", "mine"]);
    assert_eq!(result["runs"][1]["parameters"]["step"], 0.125);
}

#[test]
fn bad_options_are_refused_before_anything_is_written() {
    let folder = spec("", "");
    for (options, cause) in [
        ("", "--algorithms"),
        ("--algorithms extra,digign", "did you mean `diging`"),
        ("--algorithms extra --accuracies 1e-9", "--tolerance"),
        ("--algorithms extra --accuracies 0", "positive number"),
        ("--algorithms extra --trials 0", "--trials"),
        ("--algorithms extra --tolerance -1", "tolerance"),
        ("--algorithms extra --standardize", "the quadratic loss takes"),
    ] {
        compare(&folder, options).assert_refused(cause);
        assert!(!folder.path().join("o").exists(), "{options}");
    }
}

#[test]
fn divergence_is_marked_counted_and_said_once() {
    let folder = spec("{ name = 'extra', step = 2.0 }, { name = 'diging' }", "");
    let finished = compare(&folder, "--trials 3 --accuracies 1e-3");
    let costs = &finished.json(1)["cost_to_accuracy"];
    assert_eq!(field(costs, "reached"), [0, 3]);
    assert!(costs[0]["rounds"].is_null() && costs[1]["rounds"].is_number());
    assert_eq!(finished.stderr.matches("extra diverged").count(), 1);
    for cost in ["iterations", "gradients", "rounds", "floats", "time"] {
        assert!(written(&folder, &format!("index/gap-{cost}.svg")).contains("diverged"));
    }
}

#[test]
fn tuning_gives_each_the_same_runs_and_work_and_keeps_what_is_fixed() {
    let algorithms = "{ name = 'dsg' }, { name = 'sgd' }, { name = 'prox-pda' }, \
        { name = 'gpda', rho = 0.75 }, { name = 'extra', step = 0.01 }, \
        { name = 'prox-gpda', tuning = 'safe' }, { name = 'nestt-g', eta = 50.0 }";
    let folder = spec(algorithms, "iterations = 20\ntolerance = 0");
    let result = compare(&folder, "--tune 4 --trials 2 --accuracies 1e-14").json(0);
    let (tuning, untuned) = (&result["tuning"], compare(&folder, "").json(0));
    assert_eq!(tuning["budget"], 60);
    assert!(!field(&result["runs"], "seed").contains(&&tuning["seed"]));
    let (searched, fixed) = list(&tuning["algorithms"]).split_at(4);
    for search in searched {
        assert_eq!(field(&search["candidates"], "spent"), [60; 4], "{search}");
    }
    assert!(fixed.iter().all(|search| search["not_tuned"].is_string()));
    assert_eq!(
        field(&result["runs"], "parameters")[4..7],
        field(&untuned["runs"], "parameters")[4..]
    );
    assert_eq!(result["runs"][3]["parameters"]["rho"], 0.75);
    let factor = |run: usize| searched[run]["best_factor"].as_f64().expect("a factor");
    assert_ne!(factor(0), 1.0);
    for (run, dial) in [(0, "/step/scale"), (1, "/step/scale"), (2, "/beta"), (3, "/beta")] {
        let value = |result: &Value| result["runs"][run]["parameters"].pointer(dial)?.as_f64();
        assert_eq!(value(&result), Some(factor(run) * value(&untuned).expect("a number")));
    }
}

#[test]
fn a_value_that_cannot_be_the_best_is_stopped_and_the_excess_is_over_the_minimum() {
    let data = root().join("data/wdbc.csv");
    let spec = format!(
        "[problem]\nloss = 'logistic'\ndata = '{}'\nstandardize = true\n\
        penalty = {{ kind = 'l2', weight = 0.3 }}\n[network]\nagents = 4",
        data.display()
    );
    let folder = folder_with(&[("s.toml", &spec)]);
    let run = |options: &str| {
        proxnet_in(
            folder.path(),
            &format!("compare s.toml --algorithms extra --out o --json {options}"),
        )
        .json(0)
    };
    let tuned = run("--tune 8");
    let candidates = list(&tuned["tuning"]["algorithms"][0]["candidates"]);
    let mut best = f64::INFINITY;
    for candidate in candidates {
        // Three draws share the work of the best, and a run may pass it by an iteration.
        assert!(numbers(&candidate["spent"])[0] <= 3.0 * best + 40.0, "{candidate} after {best}");
        if candidate["result"] == "reached" {
            best = best.min(numbers(&candidate["work"])[0]);
        }
    }
    assert!(best.is_finite() && candidates.iter().any(|it| it["result"] == "overtaken"));
    assert_close(&tuned["runs"][0]["optimum"], &tuned["runs"][0]["objective"], 1e-13);

    // The best run of a short comparison is still far from the minimum, and its curve says so.
    let short = &run("--iterations 3 --tolerance 0")["runs"][0];
    let curve = read(folder.path().join("o/index/excess-rounds.csv"));
    let excess = numbers(&short["objective"])[0] - numbers(&short["optimum"])[0];
    let last =
        curve.lines().last().expect("a point").split(',').filter_map(|it| it.parse::<f64>().ok());
    assert!(
        excess > 1e-3 && last.into_iter().any(|it| (it / excess - 1.0).abs() < 1e-4),
        "{excess}: {curve}"
    );
}

#[test]
fn every_algorithm_is_tuned_from_its_automatic_value() {
    let names = algorithms();
    let folder = spec("", "iterations = 30\ntolerance = 0");
    let run =
        |tune: &str| compare(&folder, &format!("--algorithms {} {tune}", names.join(","))).json(0);
    let (untuned, once, twice) = (run(""), run("--tune 1"), run("--tune 2"));
    assert_eq!(field(&once["runs"], "solution"), field(&untuned["runs"], "solution"));
    let (newton, searches) = list(&twice["tuning"]["algorithms"]).split_last().expect("some");
    assert_eq!(newton, &json!({ "label": "newton", "not_tuned": "it has no parameter" }));
    for search in searches {
        let gaps: Vec<_> =
            list(&search["candidates"]).iter().filter(|run| run["spent"] != 0).collect();
        assert!(gaps.len() == 2 && gaps[0]["gap"] != gaps[1]["gap"], "{search}");
    }
    assert_eq!(
        field(&once["tuning"]["algorithms"], "at_edge")[..searches.len()],
        vec![&json!(true); searches.len()]
    );
    assert!(written(&folder, "index.html").contains("best, at the edge of the grid"));
}

#[test]
fn trials_and_tuning_that_are_not_independent_are_pointed_out() {
    let said = |start: &str| {
        let folder = spec("{ name = 'extra' }", &format!("start = '{start}'"));
        let stderr = compare(&folder, "--trials 2 --tune 3").stderr;
        ["gave the same iterates", "the same as the measured"].map(|remark| stderr.contains(remark))
    };
    assert_eq!([said("zeros"), said("random")], [[true; 2], [false; 2]]);
}

#[test]
fn labels_and_file_names_stay_text() {
    let spec = format!("algorithms = [{{ name = 'extra', label = '=<b>|\\x,%' }}]\n{PROBLEM}");
    let folder = folder_with(&[("a&amp;$b.toml", &spec)]);
    proxnet_in(folder.path(), "compare a&amp;$b.toml --json --out o --tune 2").json(0);
    for (file, text) in [
        ("index.html", "Comparison: a&amp;amp;$b.toml"),
        ("index.html", "proxnet compare 'a&amp;amp;$b.toml' --tune 2<"),
        ("index.html", r"=&lt;b&gt;|\x,%"),
        ("index/gap-rounds.svg", r"=&lt;b&gt;|\x,%"),
        ("index/cost-to-accuracy.md", r"| =&lt;b&gt;\|\\x,% |"),
        (
            "index/cost-to-accuracy.tex",
            r"=\textless{}b\textgreater{}\textbar{}\textbackslash{}x,\%",
        ),
        ("index/cost-to-accuracy.csv", r#","'=<b>|\x,%","#),
        ("index/traces.csv", "\n\"'=<b>|\\x,%\",1,"),
    ] {
        let contents = written(&folder, file);
        assert!(contents.contains(text), "{file}: {text}");
        assert!(file.ends_with("csv") || !contents.contains("<b>"), "{file}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_trials() {
    use std::io::{BufRead, BufReader};

    let folder =
        spec("{ name = 'extra' }, { name = 'diging' }", "iterations = 100000\ntolerance = 0");
    let mut command = command(folder.path(), "compare s.toml --json --out o --trials 1000");
    let mut child =
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().expect("it starts");
    let mut notes =
        BufReader::new(child.stderr.take().expect("a pipe")).lines().map_while(Result::ok);
    assert!(notes.any(|note| note.starts_with("trial 3 ")));
    send_signal("INT", child.id());
    let output = child.wait_with_output().expect("it ends");
    let result: Value = serde_json::from_slice(&output.stdout).expect("JSON");
    assert_eq!(output.status.code(), Some(130));
    assert_eq!(list(&result["runs"]).last().map(|run| &run["status"]), Some(&json!("interrupted")));
    let trials = result["trials"].as_u64().expect("a count");
    assert!(trials >= 2);
    assert!(field(&result["cost_to_accuracy"], "trials").iter().all(|&n| n == trials));
    assert!(written(&folder, "index.html").contains(&format!("stopped after {trials} of 1000")));
}
