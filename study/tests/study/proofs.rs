//! Proofs, against the solvers that they are about.

use proxnet_study::proofs::{Certificate, Operator};
use proxnet_study::solvers::input::read_edges;
use proxnet_study::solvers::nalgebra::{DMatrix, DVector};
use proxnet_study::solvers::network::{Graph, Network};
use proxnet_study::solvers::problem::{Loss, Problem};
use proxnet_study::solvers::random::{normal_start, stream};
use proxnet_study::spec::Tuning;
use proxnet_study::{AlgorithmSpec, Instance, Proof, ProveOptions, Registry, Study};
use rand::RngExt;
use rayon::prelude::*;
use serde_json::{Value, json};

/// A function whose curvature swings between −`concavity` and 1.
struct Wave {
    concavity: f64,
    frequency: f64,
    phase: f64,
    centre: f64,
}

impl Loss for Wave {
    fn dimension(&self) -> usize {
        1
    }

    fn value(&self, x: &[f64]) -> f64 {
        let swing = (self.frequency * x[0] + self.phase).cos() / self.frequency.powi(2);
        (1.0 - self.concavity) * (x[0] - self.centre).powi(2) / 4.0
            - (1.0 + self.concavity) * swing / 2.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let swing = (self.frequency * x[0] + self.phase).sin() / self.frequency;
        out[0] =
            ((1.0 - self.concavity) * (x[0] - self.centre) + (1.0 + self.concavity) * swing) / 2.0;
    }

    fn lipschitz(&self) -> f64 {
        1.0
    }

    fn weak_convexity(&self) -> f64 {
        self.concavity
    }

    fn lower_bound(&self) -> Option<f64> {
        Some(-self.frequency.powi(-2))
    }
}

fn waves(graph: &Graph, concavity: f64, seed: u64) -> Instance {
    let mut rng = stream(seed, 0, "waves");
    let losses = (0..graph.nodes()).map(|_| Wave {
        concavity,
        frequency: rng.random_range(0.2..3.0),
        phase: rng.random_range(0.0..6.3),
        centre: rng.random_range(-3.0..3.0),
    });
    let (problem, network) = (Problem::new(losses).unwrap(), Network::new(graph.clone()).unwrap());
    Instance::new(problem, network, 2.0 * normal_start(1, graph.nodes(), seed)).unwrap()
}

fn prove(entry: &AlgorithmSpec, graph: &Graph, concavity: f64) -> Proof {
    let registry = Registry::builtin();
    let mut study = Study::new(&registry, |seed| Ok(waves(graph, concavity, seed)));
    study.algorithms = vec![entry.clone()];
    study.prove(&ProveOptions::default()).unwrap().proofs.remove(0)
}

fn iterates(entry: &AlgorithmSpec, on: &Instance) -> (Vec<DVector<f64>>, Option<Certificate>) {
    let mut started = Registry::builtin().start(entry, on).unwrap();
    let mut all = vec![on.start.row(0).transpose()];
    for _ in 0..80 {
        started.solver.step().unwrap();
        all.push(started.solver.points().row(0).transpose());
    }
    (all, started.certified)
}

/// The method that a certificate is about.
fn typed(certificate: &Certificate) -> AlgorithmSpec {
    let entry = AlgorithmSpec::named("typed")
        .with("start", &*certificate.start)
        .with("update", &*certificate.update);
    let parameters =
        certificate.parameter.iter().zip(&certificate.value).chain(&certificate.parameters);
    parameters.fold(entry, |entry, (key, &value)| entry.with(key, value))
}

fn polynomial(coefficients: &[String], mu: f64) -> f64 {
    let fraction = |text: &str| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
    };
    coefficients.iter().rev().fold(0.0, |sum, it| sum * mu + fraction(it))
}

/// The form's matrix for the eigenvalue `mu`, which is not 0.
fn form_at(certificate: &Certificate, mu: f64) -> DMatrix<f64> {
    let (knots, pieces) = (&certificate.potential.knots, &certificate.potential.pieces);
    let piece =
        knots.windows(2).position(|ends| (ends[0]..=ends[1]).contains(&mu)).expect("a piece");
    let share = (mu - knots[piece]) / (knots[piece + 1] - knots[piece]);
    let mut points: Vec<_> = pieces[piece].iter().map(|it| matrix(it)).collect();
    while points.len() > 1 {
        points = points.windows(2).map(|it| &it[0] * (1.0 - share) + &it[1] * share).collect();
    }
    &points[0] * (knots[piece] / mu).powi(2)
}

fn matrix(rows: &[Vec<f64>]) -> DMatrix<f64> {
    DMatrix::from_row_slice(rows.len(), rows.len(), &rows.concat())
}

/// Evaluates the potential as the documentation of [`Certificate`] defines it, along `x`.
#[track_caller]
fn assert_descends(certificate: &Certificate, on: &Instance, x: &[DVector<f64>]) {
    let Certificate { agents, edges, weights, potential, alpha, beta, .. } = certificate;
    let mut laplacian = DMatrix::zeros(*agents, *agents);
    for (index, &(i, j)) in edges.iter().enumerate() {
        for (at, sign) in [((i, i), 1.0), ((j, j), 1.0), ((i, j), -1.0), ((j, i), -1.0)] {
            laplacian[at] += sign * weights.get(index).unwrap_or(&1.0);
        }
    }
    let is_weighted = certificate.operator == Operator::WeightedLaplacian;
    let mass: DVector<f64> =
        laplacian.diagonal().map(|degree| if is_weighted { degree } else { 1.0 });
    let (unit, root) = (certificate.lipschitz / mass.min(), mass.map(f64::sqrt));
    let modes = laplacian.component_div(&(&root * root.transpose())).symmetric_eigen();
    let mean = |x: &DVector<f64>| DVector::repeat(*agents, x.dot(&mass) / mass.sum());
    let value = |x: &DVector<f64>| {
        (0..*agents).map(|i| on.problem.local_value(i, &[x[i]]) / unit).sum::<f64>()
    };
    let gradient = |x: &DVector<f64>| {
        DVector::from_fn(*agents, |i, _| {
            let mut out = [0.0];
            on.problem.local_gradient(i, &[x[i]], &mut out);
            out[0] / unit / mass[i]
        })
    };
    let (n, memory) = (alpha.len(), potential.values.len() / 2);
    // The potential at t, and what it must then fall by.
    let at = |t: usize| {
        let (window, tilt) = (&x[t..t + n + memory], gradient(&mean(&x[t])).component_mul(&mass));
        let values = potential.values.chunks(2).zip(window).map(|(weights, x)| {
            weights[0] * (value(x) - tilt.dot(&(x - mean(x)))) + weights[1] * value(&mean(x))
        });
        let (mut total, mut fall) = (values.sum::<f64>(), 0.0);
        for (&mu, mode) in modes.eigenvalues.iter().zip(modes.eigenvectors.column_iter()) {
            let parts = |of: &dyn Fn(&DVector<f64>) -> DVector<f64>| {
                Vec::from_iter(window.iter().map(|x| mode.dot(&of(x).component_mul(&root))))
            };
            let (x, g, h) =
                (parts(&Clone::clone), parts(&gradient), parts(&|x| gradient(&mean(x))));
            let (a, b) =
                (|j: usize| polynomial(&alpha[j], mu), |j: usize| polynomial(&beta[j], mu));
            let mut eta = vec![x.clone()];
            for j in 1..n {
                let steps = eta[j - 1].windows(2).enumerate();
                eta.push(
                    steps
                        .map(|(s, it)| it[1] - it[0] + a(n - j) * x[s] - b(n - j) * g[s])
                        .collect(),
                );
            }
            let slopes = (0..memory).flat_map(|s| [g[s], h[s]]);
            let (form, state, measured): (_, Vec<_>, _) = if mu < 1e-9 {
                let inner = (1..n - 1).map(|j| eta[j][0] - a(n - j) * x[0]);
                (matrix(&potential.mean), inner.chain(slopes).collect(), h[0])
            } else {
                let lost = |j| if j == n - 1 { a(1) * x[0] / 2.0 } else { 0.0 };
                let inner = (1..n).map(|j| eta[j][0] + b(n - j) * g[0] - lost(j));
                let tilted = slopes.enumerate().filter(|it| it.0 != 1).map(|it| it.1 - h[0]);
                (
                    form_at(certificate, mu),
                    [x[0]].into_iter().chain(inner).chain(tilted).collect(),
                    x[0],
                )
            };
            let state = DVector::from(state);
            total += state.dot(&(form * &state));
            fall += certificate.rate * measured * measured;
        }
        (total, fall)
    };
    let along: Vec<_> = (certificate.delay..x.len() - n - memory).map(at).collect();
    assert!(along[0].0 > along[along.len() - 1].0);
    for (t, pair) in along.windows(2).enumerate() {
        let ((now, fall), (next, _)) = (pair[0], pair[1]);
        let rounding = 1e-11 * (now.abs() + along[0].0.abs());
        assert!(next <= now - fall + rounding, "{}: {now} to {next} at {t}", certificate.update);
    }
}

#[test]
fn each_description_gives_its_solvers_iterates_and_its_potential_descends_along_them() {
    let written = Registry::builtin()
        .algorithms()
        .filter(|it| it.0.written.is_some())
        .map(|it| it.0.name)
        .collect::<Vec<_>>();
    for name in
        ["prox-gpda", "gpda", "extra", "diging", "sonata", "aug-dgm", "nids", "exact-diffusion"]
    {
        assert!(written.contains(&name), "{name}");
    }
    let uneven = Graph::undirected(6, [(0, 1), (1, 2), (2, 3), (1, 4), (2, 4), (1, 5)]).unwrap();
    written.par_iter().for_each(|name| {
        for (graph, concavity) in [(&uneven, 1.0), (&Graph::ring(7).unwrap(), 0.1)] {
            let (on, mut entry) = (waves(graph, concavity, 3), AlgorithmSpec::named(name));
            entry.tuning = Tuning::Certified;
            let (built_in, certificate) = iterates(&entry, &on);
            let certificate = certificate.expect("a certificate");
            for (x, same) in built_in.iter().zip(iterates(&typed(&certificate), &on).0) {
                assert!((x - same).amax() < 1e-10, "{name}");
            }
            assert!(certificate.check().unwrap().is_about_iterates, "{name}");
            assert_descends(&certificate, &on, &built_in);
        }
    });
}

/// The figures of an independent prototype, which has the same class and Metropolis weights.
#[test]
fn the_certified_values_reach_those_of_the_prototype_and_stay_short_of_its_counterexamples() {
    let karate = read_edges(&crate::root().join("data/karate.edges"), false).unwrap();
    let graphs = [
        Graph::complete(10),
        Graph::star(10),
        Graph::path(10),
        Graph::ring(20),
        Graph::undirected(karate.nodes, karate.edges),
        Graph::ring(20),
        Graph::ring(20),
    ];
    #[rustfmt::skip]
    let table: [(_, &[_]); 7] = [
        ("extra", &[(0.496, 0.5), (0.0496, 0.05), (0.0162, 0.0163), (0.0162, 0.0163), (0.0155, 0.0156), (0.129, 0.131), (0.992, 1.0)]),
        ("nids", &[(0.929, 1.0), (0.0522, 0.0526), (0.0164, 0.0166), (0.0164, 0.0166), (0.0157, 0.0159), (0.132, 0.133), (1.98, 2.0)]),
        ("diging", &[(0.496, 0.5), (0.0996, 0.106), (0.0324, 0.0361), (0.0324, 0.0326), (0.0312, 0.0387), (0.0913, 0.182), (0.22, 0.222)]),
        ("sonata", &[(1.98, 2.0), (0.105, 0.112), (0.033, 0.0367), (0.0329, 0.0332), (0.0314, 0.0394), (0.0933, 0.186), (1.07, 2.0)]),
        ("aug-dgm", &[(1.98, 2.0), (0.111, 0.118), (0.0336, 0.0373), (0.0335, 0.0337), (0.032, 0.0401), (0.0922, 0.19), (0.195, 2.0)]),
        ("prox-gpda", &[(0.101, 0.1), (1.01, 1.0), (16.6, 10.1), (10.3, 10.2), (7.62, 2.06), (1.3, 1.28), (0.504, 0.5)]),
        ("gpda", &[(2.01, 1.25), (8.07, 8.0), (32.0, 30.4), (32.8, 31.1), (31.1, 29.5)]),
    ];
    table.par_iter().for_each(|(name, row)| {
        let columns = graphs.iter().zip([1.0, 1.0, 1.0, 1.0, 1.0, 0.125, 0.0]);
        for (&(reached, failing), (graph, concavity)) in row.iter().zip(columns) {
            let proof = prove(&AlgorithmSpec::named(name), graph.as_ref().unwrap(), concavity);
            let (value, sign) =
                (proof.certified().expect(name), if failing > reached { 1 } else { -1 });
            // The counterexamples are printed to three digits.
            assert!(
                (value / reached).powi(sign) > 0.97 && (value / failing).powi(sign) < 1.003,
                "{name}: {value} for {reached}"
            );
        }
    });
}

/// Tracking or primal-dual updates with one or two rounds of random lazy mixing, and sometimes momentum.
fn random_method(rng: &mut impl RngExt) -> AlgorithmSpec {
    let (is_tracking, momentum) = (rng.random_bool(0.5), rng.random_range(-4..5).max(0));
    let rounds = rng.random_range(1..=2);
    let mut lazy = |least| {
        let share = f64::from(rng.random_range(least..=4)) / 4.0;
        format!("({} * I + {share} * W^{rounds})", 1.0 - share)
    };
    let moved = format!("old+ = x\nx+ = {}*x + 0.{momentum}*(x - old)", lazy(2));
    let (start, update) = if is_tracking {
        let (a, b, c) = (lazy(0), lazy(1), lazy(0));
        (
            "y = grad(x); old = x",
            format!("{moved} - step*{a}*y\ny+ = {b}*y + {c}*(grad(x+) - grad(x))"),
        )
    } else {
        ("old = x", format!("{moved} - step*grad(x) - u\nu+ = u + (I - {})/4*x", lazy(1)))
    };
    AlgorithmSpec::named("random").with("start", start).with("update", update)
}

#[test]
fn no_random_method_is_proved_where_it_fails_and_each_potential_descends() {
    let trial = |seed: u64| {
        let mut rng = stream(seed, 0, "methods");
        let (entry, agents) = (random_method(&mut rng), rng.random_range(2..9));
        let mut edges: Vec<_> = (1..agents).map(|node| (rng.random_range(0..node), node)).collect();
        let pairs = (0..agents).flat_map(|j| (0..j).map(move |i| (i, j)));
        let extra: Vec<_> =
            pairs.filter(|it| !edges.contains(it) && rng.random_bool(0.25)).collect();
        edges.extend(extra);
        let (graph, concavity) =
            (Graph::undirected(agents, edges).unwrap(), [0.0, 0.3, 1.0][rng.random_range(0..3)]);
        let proof = prove(&entry, &graph, concavity);
        let failing =
            proof.counterexample.iter().map(|it| it.value).chain(proof.cycle).reduce(f64::min);
        let (certificate, failing) = (proof.certificate.ok()?, failing?);
        assert!(certificate.value.unwrap() < failing, "seed {seed}");
        assert!(
            prove(&entry.with("step", failing), &graph, concavity).certificate.is_err(),
            "seed {seed}"
        );
        let on = waves(&graph, concavity, seed);
        assert_descends(&certificate, &on, &iterates(&typed(&certificate), &on).0);
        Some(())
    };
    let decided = (0..24).into_par_iter().filter_map(trial).count();
    assert!(decided >= 18, "only {decided} had both a proof and a counterexample");
}

#[test]
fn two_rounds_of_mixing_about_double_the_step_on_a_ring() {
    let [one, two] = ["W", "W*W"].map(|mixing| {
        let update = format!("x+ = {mixing}*x - step*y; y+ = {mixing}*y + grad(x+) - grad(x)");
        let entry = AlgorithmSpec::named("own").with("start", "y = grad(x)").with("update", update);
        prove(&entry, &Graph::ring(20).unwrap(), 1.0).certified().expect(mixing)
    });
    assert!((1.9..2.0).contains(&(two / one)), "{one} and {two}");
}

#[test]
fn a_method_that_cannot_be_proved_gets_a_reason() {
    let typed = |start: &str, update: &str| {
        AlgorithmSpec::named("own").with("start", start).with("update", update)
    };
    let cases = [
        (AlgorithmSpec::named("dsg"), "not written as equations"),
        (AlgorithmSpec::named("extra").with("step", 0.6), "from step = 0.5 on"),
        (typed("", "x+ = W*x - step*grad(x)"), "stationary"),
        (typed("", "x+ = W*x - step*y; y+ = W*y + grad(x+) - grad(x)"), "start"),
        (typed("", "x+ = prox(W*x - step*grad(x), step)"), "prox"),
    ];
    for (entry, reason) in cases {
        let said = prove(&entry, &Graph::complete(4).unwrap(), 1.0).certificate.expect_err(reason);
        assert!(said.contains(reason), "{said}");
    }
}

/// The path of every number in `value`, below `path`.
fn numbers(value: &Value, path: String) -> Vec<String> {
    match value {
        Value::Array(items) => items
            .iter()
            .enumerate()
            .flat_map(|(i, it)| numbers(it, format!("{path}/{i}")))
            .collect(),
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, it)| numbers(it, format!("{path}/{key}"))).collect()
        }
        _ => Vec::from_iter(value.is_f64().then_some(path)),
    }
}

#[test]
fn an_altered_certificate_is_rejected() {
    let graph = Graph::path(4).unwrap();
    let original = json!(prove(&AlgorithmSpec::named("extra"), &graph, 0.5).certificate.unwrap());
    let is_accepted = |path: &str, value: Value| {
        let mut altered = original.clone();
        *altered.pointer_mut(path).expect(path) = value;
        Certificate::from_json(&altered.to_string()).is_ok_and(|it| it.check().is_ok())
    };
    let number = |path: &str| original.pointer(path).and_then(Value::as_f64).expect(path);
    assert!(
        is_accepted("/algorithm", json!("any name"))
            && is_accepted("/rate", json!(number("/rate") / 2.0))
    );
    let false_statements = [
        ("/value", json!(number("/value") * 1.000001)),
        ("/lipschitz", json!(1.01)),
        ("/weak_convexity", json!(0.55)),
        ("/rate", json!(0.0)),
        ("/agents", json!(5)),
        ("/edges/1", json!([0, 1])),
        ("/weights/1", json!(0.25)),
        ("/weights/1", json!(0.6)),
        ("/start", json!("u = x")),
        ("/update", json!("x+ = W*x - step*grad(x)")),
        ("/alpha/0/1", json!("1/3")),
        ("/potential/knots/0", json!(number("/potential/knots/0") * 1.05)),
        ("/format_version", json!(2)),
    ];
    for (path, value) in false_statements {
        assert!(!is_accepted(path, value), "{path}");
    }
    // Each number of the proof matters.
    numbers(&original, String::new()).par_iter().for_each(|path| {
        assert!(!is_accepted(path, json!(1e9 * (1.0 + number(path).abs()))), "{path}");
    });
}
