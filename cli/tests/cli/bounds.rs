//! `proxnet bounds`.

use crate::tuning::constant_algorithms;
use crate::*;

#[test]
fn bounds_finds_the_edge_that_the_eigenvalues_predict() {
    // With f_i = x²/2 on one edge, the mode x₁ = −x₂ of Prox-GPDA is stable for β > 1, and EXTRA's for α < 5/4.
    let agent = "[[problem.agents]]\nq = [[1]]\nc = [1]\n";
    let spec = format!(
        "[problem]\nloss = 'quadratic'\n{agent}{agent}[[algorithms]]\nname = 'prox-gpda'\n[[algorithms]]\nname = 'extra'"
    );
    let result = proxnet_with(&[("spec.toml", &spec)], "bounds spec.toml --json").json(0);
    let (gpda, extra) = (&result["algorithms"][0], &result["algorithms"][1]);
    assert_close(&gpda["measured_edge"], &json!(1.0), 0.015);
    assert_close(&extra["measured_edge"], &json!(1.25), 0.015);
    assert_close(&gpda["proved"], &json!((9.0 + 89_f64.sqrt()) / 2.0), 1e-12);
    assert!(extra["proved"].is_null() && numbers(&extra["auto"])[0] < 1.25);
}

#[test]
fn bounds_runs_methods_that_pick_for_whole_passes() {
    let spec = "[problem]\nloss = 'logistic'\ndata = 'wdbc.csv'\nstandardize = true\npenalty = { kind = 'l2', weight = 0.1 }\n[network]\nagents = 569\n[[algorithms]]\nname = 'nestt-g'";
    let files = [("spec.toml", spec), ("wdbc.csv", &read(root().join("data/wdbc.csv")))];
    let range = &proxnet_with(&files, "bounds spec.toml --json").json(0)["algorithms"][0];
    assert!(numbers(&range["measured_edge"]) > numbers(&range["auto"]), "{range}");
}

const PROBLEM: &str = "[problem]\nloss = 'least-squares'\ndata = 'd.csv'\n";
const DATA: &str = "a,b,y\n1,2,1\n-1,0.5,0\n2,-1,3\n0.5,1,0\n-2,1,-1\n1,1,1\n0,-1,0\n-1,2,1\n";

fn run(command: &str, rest: &str) -> Finished {
    proxnet_with(&[("s.toml", &format!("{PROBLEM}{rest}")), ("d.csv", DATA)], command)
}

#[test]
fn with_no_algorithm_every_range_is_given_and_safe_tuning_lies_inside_it() {
    let result = run("bounds s.toml --json", "[network]\nagents = 3").json(0);
    let ranges = result["algorithms"].as_array().expect("ranges");
    let names: Vec<_> = ranges.iter().filter_map(|range| range["algorithm"].as_str()).collect();
    // `newton` has no parameter.
    assert_eq!([&names[..], &["newton"]].concat(), constant_algorithms());
    for (name, range) in names.into_iter().zip(ranges) {
        let bolder =
            |a: &Value, b: &Value| (numbers(a) > numbers(b)) == (range["works"] == "below");
        let edge = &range["measured_edge"];
        assert!(range["best_iterations"].is_u64(), "{range}");
        for key in ["best", "auto"] {
            assert!(edge.is_null() || bolder(edge, &range[key]), "{range}");
        }
        if range["proved"].is_null() {
            assert!(range["reason"].is_string(), "{range}");
            continue;
        }
        assert!(edge.is_null() || bolder(edge, &range["proved"]), "{range}");
        let safe =
            format!("[network]\nagents = 3\n[[algorithms]]\nname = '{name}'\ntuning = 'safe'");
        let solved = run("solve s.toml --json --iterations 1 --tolerance 0", &safe).json(0);
        let value = &solved["parameters"][range["parameter"].as_str().expect("a name")];
        let share = numbers(value)[0] / numbers(&range["proved"])[0];
        let inside = if range["works"] == "below" { 0.98..=1.0 } else { 1.0..=1.3 };
        assert!(inside.contains(&share), "{name}: {share}");
    }
}

#[test]
fn a_proved_limit_can_be_copied_from_the_table_into_a_spec() {
    let given = [("gpda", "rho = 100.0"), ("sonata", "tau = 7.0"), ("pprox-pda", "gamma = 0.001")];
    let automatic = ["prox-gpda", "gpda", "gadmm", "sonata", "nestt-g", "proximal-gradient"];
    for (name, keys) in given.into_iter().chain(automatic.map(|name| (name, ""))) {
        let spec = format!("[network]\nagents = 3\n[[algorithms]]\nname = '{name}'\n");
        let text = run("bounds s.toml --proved-only", &format!("{spec}{keys}")).stdout;
        let row = text.lines().find(|line| line.starts_with(&format!("{name} "))).expect("a row");
        let words: Vec<_> = row.split_whitespace().collect();
        let side = words.iter().rposition(|word| ["above", "below"].contains(word)).expect(row);
        // The remark names the other key that the limit is for.
        let other = text.split_once(" = ").map_or(String::new(), |(before, after)| {
            let value = after.split([',', '\n']).next().expect("a value");
            format!("{} = {value}", before.rsplit(' ').next().expect("a key"))
        });
        assert!(other.starts_with(keys), "{text}");
        let copied = format!("{spec}{other}\n{} = {}", words[1], words[side + 1]);
        let solved = run("solve s.toml --json --iterations 1 --tolerance 0", &copied).json(0);
        assert_eq!(solved["guarantee"]["covered"], true, "{text}{}", solved["guarantee"]);
    }
}

#[test]
fn a_given_rho_that_allows_no_proof_gets_no_range() {
    let spec = "[network]\nagents = 3\n[[algorithms]]\nname = 'gpda'\nrho = 0.01";
    let range = &run("bounds s.toml --json --proved-only", spec).json(0)["algorithms"][0];
    assert!(range["proved"].is_null() && range["reason"].to_string().contains("needs rho >= "));
}

#[test]
fn the_best_step_of_gradient_descent_is_found() {
    // The curvatures 1 and 9 give the best step 2/10 and the edge 2/9.
    let spec = "[problem]\nloss = 'quadratic'\nagents = [{ q = [[1, 0], [0, 9]], c = [1, 1] }]\n[[algorithms]]\nname = 'proximal-gradient'";
    let range = &proxnet_with(&[("s.toml", spec)], "bounds s.toml --json").json(0)["algorithms"][0];
    assert_close(&range["best"], &json!(0.2), 0.015);
    assert_close(&range["measured_edge"], &json!(2.0 / 9.0), 0.003);
}

#[test]
fn a_range_too_small_for_a_float_is_shown_from_its_logarithm() {
    let agents = "{ q = [[1.0]], c = [1.0] },".repeat(30);
    let spec = format!(
        "[problem]\nloss = 'quadratic'\nagents = [{agents}]\n[network]\ntopology = 'random-digraph'\n[[algorithms]]\nname = 'sonata'"
    );
    let folder = folder_with(&[("s.toml", &spec)]);
    let result = proxnet_in(folder.path(), "bounds s.toml --json --proved-only").json(0);
    let range = &result["algorithms"][0];
    let log10 = numbers(&range["proved_log10"])[0];
    assert!(range["proved"].is_null());
    assert!(range["best"].is_null());
    assert!((-1800.0..-1780.0).contains(&log10));
    let text = proxnet_in(folder.path(), "bounds s.toml --proved-only").stdout;
    assert!(text.contains(&format!("e{}", log10.floor())), "{text}");
    assert!(text.contains("no safe tuning"), "{text}");
}
