//! The registry, and what it drives.

use proxnet_solvers::algorithms::{Links, Terms};
use proxnet_solvers::nalgebra::{self, dmatrix};
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Constraint, Loss, Problem, Quadratic, Sparsity};
use proxnet_solvers::{Error as Refusal, Instance};
use proxnet_study::spec::Tuning;
use proxnet_study::{AlgorithmSpec, Error, Registry, SolveOptions, Study};

fn instance(terms: Terms, network: Network) -> Result<Instance, Refusal> {
    let problem = Problem::new(vec![Quadratic::new(dmatrix![1.0], vec![1.0].into())?; 3])?;
    let problem = match terms {
        Terms::Smooth => problem,
        Terms::Penalties => problem.with_agent_penalty(0, Sparsity::l1(0.1)?)?,
        Terms::Shared => problem.with_constraint(Constraint::Nonnegative)?,
        Terms::Entrywise => problem.with_agent_constraint(0, Constraint::Nonnegative)?,
        _ => problem.with_agent_constraint(0, Constraint::Ball { radius: 2.0 })?,
    };
    Instance::new(problem, network, dmatrix![1.0])
}

#[test]
fn every_algorithm_takes_just_what_it_declares() -> Result<(), Refusal> {
    let (registry, ring) = (Registry::builtin(), || Network::new(Graph::ring(3)?));
    for terms in [Terms::Smooth, Terms::Penalties, Terms::Shared, Terms::Entrywise, Terms::Any] {
        for network in [
            ring()?,
            ring()?.with_link_failures(0.2, 1)?,
            Network::random_digraph(3, 1, 1)?,
            Network::new(Graph::directed(3, [(0, 1), (1, 2), (2, 0), (0, 2)])?)?,
        ] {
            let on = instance(terms, network)?;
            for (info, keys) in registry.algorithms() {
                let entry = AlgorithmSpec::named(info.name);
                // This builds the method whatever it declares, so it shows what the method takes.
                match (registry.start(&entry, &on), info.check(&on)) {
                    (Ok(started), Ok(())) => {
                        assert!(started.parameters.keys().all(|key| keys.contains(key)))
                    }
                    (Err(Error::Unsuitable { able, .. }), Err(_)) => {
                        assert!(!able.contains(&entry.name))
                    }
                    (started, _) => panic!("{} on {terms:?}: {:?}", info.name, started.err()),
                }
                for main in info.main.iter().chain(&info.tuned_first) {
                    let mut named = main.keys().chain(main.held.iter().copied()).chain(main.bias);
                    assert!(named.all(|key| keys.contains(&key.into())), "{}", info.name);
                }
            }
        }
    }
    Ok(())
}

#[test]
fn the_docs_have_the_table_of_the_registry() {
    let mut table =
        String::from("| `name` | Network | Nonsmooth terms | Parameters |\n|---|---|---|---|\n");
    for (info, keys) in Registry::builtin().algorithms() {
        let links = match info.links {
            Links::Centre => "a server",
            Links::Edges => "fixed, undirected",
            Links::Symmetric => "fixed, symmetric weights",
            Links::DoublyStochastic => "doubly stochastic weights",
            Links::Fixed => "fixed",
            _ => "any",
        };
        let terms = match info.terms {
            Terms::Smooth => "none",
            Terms::Penalties => "regularisers",
            Terms::Shared => "shared ones",
            Terms::Entrywise => "any but balls",
            _ => "any",
        };
        table += &format!("| `{}` | {links} | {terms} | {} |\n", info.name, keys.join(", "));
    }
    let page = std::fs::read_to_string(crate::root().join("docs/algorithms.md")).expect("a page");
    assert!(
        page.replace('\r', "").contains(&format!("{table}\n")),
        "the page should have\n{table}"
    );
}

/// (x² − 4)²/4, whose curvature is −4 at 0 and 8 at its minimisers.
struct DoubleWell;

impl Loss for DoubleWell {
    fn dimension(&self) -> usize {
        1
    }

    fn value(&self, x: &[f64]) -> f64 {
        (x[0] * x[0] - 4.0).powi(2) / 4.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out[0] = x[0] * (x[0] * x[0] - 4.0);
    }
}

#[test]
fn a_loss_with_no_global_constant_is_solved_but_never_covered() -> Result<(), Error> {
    let registry = Registry::builtin();
    let mut study = Study::new(&registry, |_| {
        let problem = Problem::new([DoubleWell, DoubleWell, DoubleWell])?;
        // The curvature nearly vanishes at this start.
        Instance::new(problem, Network::new(Graph::ring(3)?)?, dmatrix![1.15])
    });
    for (info, _) in registry.algorithms().filter(|it| it.0.main.is_some_and(|it| it.is_constant)) {
        study.algorithms = vec![AlgorithmSpec::named(info.name)];
        let solved = study.solve(&SolveOptions::default())?;
        assert!((solved.outcome.solution[0] - 2.0).abs() < 1e-8, "{}", info.name);
        assert!(!solved.guarantee.covered && !solved.fell_short(), "{}", info.name);
        study.algorithms[0].tuning = Tuning::Safe;
        let refused = study.solve(&SolveOptions::default()).err();
        assert!(matches!(
            refused,
            Some(Error::Parameters { source: Refusal::NoSafeTuning(_), .. })
        ));
    }
    Ok(())
}
