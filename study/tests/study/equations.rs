//! Methods that are typed as equations.

use proxnet_study::solvers::nalgebra::{DMatrix, DVector};
use proxnet_study::solvers::network::{Graph, Network};
use proxnet_study::solvers::problem::{Problem, Quadratic};
use proxnet_study::solvers::random::{normal_start, stream};
use proxnet_study::{AlgorithmSpec, Instance, Registry};
use rand::RngExt;

const AGENTS: usize = 5;

fn instance() -> Instance {
    let loss = |i: usize| {
        Quadratic::new(
            DMatrix::identity(2, 2) * (1.0 + i as f64) / 5.0,
            DVector::from_fn(2, |j, _| (i + j) as f64),
        )
    };
    let problem = Problem::new((0..AGENTS).map(|i| loss(i).unwrap())).unwrap();
    let graph = Graph::undirected(AGENTS, [(0, 1), (1, 2), (2, 3), (1, 3), (3, 4)]).unwrap();
    Instance::new(problem, Network::new(graph).unwrap(), normal_start(2, AGENTS, 1)).unwrap()
}

fn typed(start: &str, update: &str) -> AlgorithmSpec {
    AlgorithmSpec::named("typed").with("start", start).with("update", update)
}

/// An expression, as text and as a function of x, y, z and their next values.
type Random = (String, Box<dyn Fn(&Instance, &[DMatrix<f64>]) -> DMatrix<f64>>);

const NAMES: [&str; 6] = ["x", "y", "z", "x+", "y+", "z+"];

/// One in the first `known` names.
fn random(rng: &mut impl RngExt, depth: usize, known: usize) -> Random {
    if depth == 0 {
        let name = rng.random_range(0..known);
        return (format!("({})", NAMES[name]), Box::new(move |_, all| all[name].clone()));
    }
    let depths = [depth - 1, rng.random_range(0..depth)];
    let [(a, first), (b, second)] = depths.map(|depth| random(rng, depth, known));
    let product = |on: &Instance, name: char| {
        let graph = on.network.fixed_undirected().unwrap();
        let sparse =
            if name == 'W' { on.network.mixing(1).into_owned() } else { graph.laplacian() };
        DMatrix::from_fn(AGENTS, AGENTS, |i, j| sparse.get(i, j).copied().unwrap_or(0.0))
    };
    match rng.random_range(0..7) {
        0 => (
            format!("({a} - 0.5*{b})"),
            Box::new(move |on, all| first(on, all) - second(on, all) / 2.0),
        ),
        1 => (
            format!("(-{a}/4 + {b})"),
            Box::new(move |on, all| second(on, all) - first(on, all) / 4.0),
        ),
        2 => (format!("(W*{a})"), Box::new(move |on, all| product(on, 'W') * first(on, all))),
        3 => (
            format!("((I + W^2)/2*{a})"),
            Box::new(move |on, all| {
                (first(on, all) + product(on, 'W').pow(2) * first(on, all)) / 2.0
            }),
        ),
        4 => (
            format!("(D^-1*K*{a})"),
            Box::new(move |on, all| {
                let laplacian = product(on, 'K');
                DMatrix::from_diagonal(&laplacian.diagonal().map(f64::recip))
                    * laplacian
                    * first(on, all)
            }),
        ),
        _ => (
            format!("grad({a})"),
            Box::new(move |on, all| {
                first(on, all)
                    .map_with_location(|i, j, x| (1.0 + i as f64) / 5.0 * x + (i + j) as f64)
            }),
        ),
    }
}

/// The compiler reorders, reuses and batches work, and none of that may change an iterate.
#[test]
fn random_equations_give_the_iterates_of_plain_matrix_arithmetic() {
    let (on, registry) = (instance(), Registry::builtin());
    for seed in 0..300 {
        let mut rng = stream(seed, 0, "equations");
        let start = random(&mut rng, seed as usize % 3, 1);
        let lines: Vec<_> =
            (0..3).map(|line| random(&mut rng, 1 + (seed as usize + line) % 3, 3 + line)).collect();
        let update = Vec::from_iter(
            lines.iter().zip(&NAMES[3..]).map(|(line, name)| format!("{name} = {}", line.0)),
        )
        .join("\n");
        let entry = typed(&format!("y = {}", start.0), &update);
        let mut solver = registry.start(&entry, &on).expect(&update).solver;
        let mut all = vec![on.start.transpose()];
        all.extend([start.1(&on, &all), DMatrix::zeros(AGENTS, 2)]);
        for _ in 0..5 {
            lines.iter().for_each(|line| all.push(line.1(&on, &all)));
            all.drain(..3);
            solver.step().unwrap();
            let error = (solver.points().transpose() - &all[0]).amax();
            assert!(error < 1e-11 * (1.0 + all[0].amax()), "y = {}\n{update}", start.0);
        }
    }
}

#[test]
fn work_that_the_previous_iteration_did_is_not_counted_again() {
    let (on, registry) = (instance(), Registry::builtin());
    // The gradients of each agent, the rounds, and the vectors on each link, in one iteration.
    let cases = [
        ("y = grad(x)", "x+ = W*x - 0.1*y; y+ = W*y + grad(x+) - grad(x)", [1, 1, 2]),
        ("y = grad(x)", "x+ = W*(x - 0.1*y); y+ = W*(y + grad(x+) - grad(x))", [1, 2, 2]),
        (
            "old = x",
            "x+ = (I + W)*x - (I + W)/2*old - 0.1*(grad(x) - grad(old)); old+ = x",
            [1, 1, 1],
        ),
        ("", "x+ = W*W*W*x - 0.1*grad(x - 0.1*grad(x))", [2, 3, 3]),
    ];
    for (start, update, expected) in cases {
        let mut solver = registry.start(&typed(start, update), &on).unwrap().solver;
        let [before, after] = [3, 1].map(|steps| {
            (0..steps).for_each(|_| solver.step().unwrap());
            let cost = solver.cost();
            [cost.gradient_evaluations / AGENTS as u64, cost.rounds, cost.floats_sent / 20]
        });
        assert_eq!([0, 1, 2].map(|kind| after[kind] - before[kind]), expected, "{update}");
    }
}

#[test]
fn a_mistake_is_located_and_explained() {
    let (on, registry) = (instance(), Registry::builtin());
    let (deep, long) =
        (format!("x+ = {}x", "(".repeat(4000)), format!("x+ = x{}", " + x".repeat(3000)));
    let cases = [
        ("x+ = W*x -", "line 1, column 11", "expected"),
        ("y+ = y\nx+ = W*(x - y", "line 2, column 14", ")"),
        ("x+ = W*x - gard(x)", "line 1, column 12", "grad"),
        ("x+ = x - y+\ny+ = x", "line 1, column 10", "y+"),
        ("x+ = x*x", "line 1, column 7", "variable"),
        ("x+ = x + 1", "line 1, column 8", "number"),
        ("x+ = W*x - alpha*grad(x)", "line 1, column 12", "alpha = 0.5"),
        ("W = I\nx+ = x", "line 1, column 1", "another name"),
        ("y+ = x", "line 1, column 1", "never move"),
        (&deep, "line 1", "100"),
        (&long, "line 1", "10000"),
    ];
    for (update, place, cause) in cases {
        let said = registry.start(&typed("", update), &on).err().expect(update).to_string();
        assert!(said.contains(place) && said.contains(cause) && said.len() < 500, "{said}");
    }
}
