//! Automatic tuning, and the choice of an algorithm.

use crate::*;

const WDBC: &str = "solve --json --data data/wdbc.csv --loss logistic --standardize";

/// The methods whose default parameters change with the iteration.
const SCHEDULED: [&str; 9] = [
    "prox-pda-ip",
    "prox-gpda-ip",
    "pprox-pda-ia",
    "sgd",
    "dsg",
    "subgradient-push",
    "projected-gradient",
    "dsgd",
    "choco-sgd",
];

pub fn constant_algorithms() -> Vec<String> {
    algorithms().into_iter().filter(|name| !SCHEDULED.contains(&name.as_str())).collect()
}

#[test]
fn every_method_with_constant_parameters_finds_the_same_minimum_soon() {
    // With the global constants, Prox-GPDA takes over 30000 iterations here.
    let problem = format!("{WDBC} --penalty l2:0.01 --graph data/karate.edges --iterations 15000");
    let expected = proxnet(&format!("{problem} --algorithm proximal-gradient")).json(0);
    for name in constant_algorithms() {
        let result = proxnet(&format!("{problem} --algorithm {name}")).json(0);
        assert_close(&result["solution"], &expected["solution"], 2e-6);
    }
}

#[test]
fn the_default_for_an_l1_penalty_converges_and_is_sparse() {
    for (network, name) in [("--agents 10", "sonata"), ("--agents 40", "pprox-pda")] {
        let result =
            proxnet(&format!("{WDBC} --penalty l1:0.1 {network} --iterations 80000")).json(0);
        assert_eq!(result["algorithm"], name);
        assert!(numbers(&result["solution"]).iter().filter(|x| x.abs() < 1e-12).count() > 20);
    }
}

#[test]
fn a_stated_constant_takes_the_place_of_the_pilot() {
    let step = |key: &str| {
        let spec = format!(
            "[problem]\nloss = 'logistic'\ndata = 'd.csv'\nstandardize = true\n{key}\npenalty = {{ kind = 'l2', weight = 0.01 }}\n[network]\nagents = 1\n[[algorithms]]\nname = 'proximal-gradient'"
        );
        let files = [("s.toml", &*spec), ("d.csv", &read(root().join("data/wdbc.csv")))];
        numbers(&proxnet_with(&files, "solve s.toml --json").json(0)["parameters"]["step"])[0]
    };
    assert_eq!(step("lipschitz = 3.99"), 0.25);
    assert!(step("") > 2.5);
}

#[test]
fn tuning_does_not_depend_on_the_threads() {
    let tuned = |threads: u8| {
        let options = format!("--agents 150 --iterations 1 --tolerance 0 --threads {threads}");
        proxnet(&format!("{WDBC} --penalty l2:0.1 {options}")).json(0)["parameters"].take()
    };
    assert_eq!(tuned(1), tuned(3));
}

#[test]
fn tiny_networks_are_solved_or_refused_by_every_method() {
    let data = "a,b,y\n1,2,1\n-1,0.5,0\n2,-1,1\n0.5,1,0\n-2,1,0\n1,1,1\n0,-1,0\n-1,2,1\n";
    let folder = folder_with(&[("d.csv", data)]);
    let (all, constant) = (algorithms(), constant_algorithms());
    for network in ["--agents 1", "--agents 2", "--agents 4 --topology torus"] {
        let solve = |options: &str| {
            let problem = "--json --data d.csv --loss logistic";
            proxnet_in(folder.path(), &format!("solve {problem} {network} {options}"))
        };
        assert_eq!(solve("--penalty l1:0.05").json(0)["status"], "converged");
        let expected = solve("--penalty l2:0.1").json(0);
        for name in &all {
            let limit = if constant.contains(name) { "" } else { "--iterations 50 --tolerance 0" };
            let finished = solve(&format!("--penalty l2:0.1 --algorithm {name} {limit}"));
            if finished.status == Some(2) {
                assert!(network == "--agents 1" && finished.stderr.contains("at least two agents"));
            } else if constant.contains(name) {
                assert_close(&finished.json(0)["solution"], &expected["solution"], 1e-6);
            } else {
                assert_eq!(finished.json(0)["iterations"], 50);
            }
        }
    }
}

#[test]
fn the_reason_for_a_choice_is_true_of_the_problem() {
    let (l1, own_set) =
        ("penalty = { kind = 'l1', weight = 0.1 }", "constraint = { kind = 'nonnegative' }");
    let (own_l1, own_set) = (format!(", {l1}"), format!(", {own_set}"));
    let (directed, failing) = ("directed = true", "link_failure = 0.1");
    let partial = "partial_consensus = { slack = 0.1 }";
    for (agents, problem, own, network, reason) in [
        (1, "", &own_l1[..], "", "newton: there is one agent, and the problem is convex"),
        (
            1,
            "penalty = { kind = 'smooth-l0', weight = 0.1 }",
            "",
            "",
            "extra: the problem is smooth, and with one agent",
        ),
        (
            1,
            "constraint = { kind = 'ball', radius = 1 }",
            "",
            "",
            "proximal-gradient: there is one agent",
        ),
        (3, "", "", "", "prox-gpda: the problem is smooth"),
        (3, l1, "", "", "sonata: all agents share a nonsmooth"),
        (3, "", &own_l1, "", "pprox-pda: it takes nonsmooth terms"),
        (3, "", "", directed, "sonata: the network is directed or changes, and it converges"),
        (3, l1, "", failing, "sonata: the network is directed or changes, and it takes"),
        (3, "", &own_l1, directed, "subgradient-push: it takes agents' own l1"),
        (3, "", &own_set, directed, "projected-gradient: it takes agents' own constraints"),
        (3, partial, "", "", "pprox-pda: only PProx-PDA solves partial"),
    ] {
        let agents = format!("{{ q = [[1.0]], c = [1.0]{own} }},").repeat(agents);
        let spec = format!(
            "[problem]\nloss = 'quadratic'\n{problem}\nagents = [{agents}]\n[network]\n{network}"
        );
        let command = "solve s.toml --json --iterations 2 --tolerance 0";
        let finished = proxnet_with(&[("s.toml", &spec)], command);
        let chosen: Value = finished.json(0)["algorithm"].take();
        assert!(reason.starts_with(chosen.as_str().expect("a name")), "{chosen}: {spec}");
        finished.assert_says(reason);
    }
}

#[test]
fn every_method_converges_at_once_when_all_curvatures_are_equal() {
    // The box would hide a step that is too large, since nothing could diverge.
    let spec = "[problem]\nloss = 'quadratic'\nagents = [{ q = [[1.0]], c = [0.5] }, \
        { q = [[1.0]], c = [-0.25] }, { q = [[1.0]], c = [-1.0] }]\n";
    let boxed = format!("{spec}constraint = {{ kind = 'box', lower = -1.0, upper = 1.0 }}\n");
    let folder = folder_with(&[("free.toml", spec), ("boxed.toml", &boxed)]);
    for name in constant_algorithms() {
        for spec in ["free", "boxed"] {
            let options = format!("solve {spec}.toml --json --iterations 1000 --algorithm {name}");
            let finished = proxnet_in(folder.path(), &options);
            if spec == "free" || finished.status != Some(2) {
                let result = finished.json(0);
                assert_close(&result["solution"], &json!([0.25]), 1e-8);
                assert_eq!(result.get("back_offs"), None, "{name}");
            }
        }
    }
}
