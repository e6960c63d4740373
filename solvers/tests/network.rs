//! Graphs, weights and spectra against closed forms.

use std::f64::consts::PI;

use proxnet_solvers::Error;
use proxnet_solvers::network::{Graph, Network, Weights};
use proxnet_solvers::random::stream;

#[test]
fn fixed_topologies_have_their_known_edges_and_spectra() -> Result<(), Error> {
    let wave = |angle: f64| 2.0 - 2.0 * angle.cos();
    for (graph, edges, connectivity, largest, bipartite) in [
        (Graph::ring(2)?, 1, 2.0, 2.0, true),
        (Graph::ring(7)?, 7, wave(2.0 * PI / 7.0), wave(6.0 * PI / 7.0), false),
        (Graph::path(5)?, 4, wave(PI / 5.0), wave(4.0 * PI / 5.0), true),
        (Graph::star(6)?, 5, 1.0, 6.0, true),
        (Graph::complete(5)?, 10, 5.0, 5.0, false),
        (Graph::grid(2, 3)?, 7, 1.0, 5.0, true),
        (Graph::torus(2, 2)?, 4, 2.0, 4.0, true),
        (Graph::torus(3, 4)?, 24, 2.0, 7.0, false),
    ] {
        let spectrum = graph.spectrum()?;
        assert_eq!((graph.edges().len(), graph.is_bipartite()), (edges, bipartite));
        assert!((spectrum.connectivity - connectivity).abs() < 1e-12, "{graph:?}");
        assert!((spectrum.laplacian_largest - largest).abs() < 1e-12, "{graph:?}");
        assert_eq!(spectrum.signless_smallest < 1e-12, bipartite);
        for (incidence, laplacian) in [
            (graph.incidence(), graph.laplacian()),
            (graph.signless_incidence(), graph.signless_laplacian()),
        ] {
            assert_eq!(
                (&incidence.transpose_view().to_csr() * &incidence).to_dense(),
                laplacian.to_dense()
            );
        }
    }
    Ok(())
}

#[test]
fn large_graphs_get_bounds_on_the_safe_side() -> Result<(), Error> {
    let ring = 2.0 - 2.0 * (2.0 * PI / 600.0).cos();
    for (graph, connectivity, signless, weight) in [
        (Graph::ring(600)?, ring, 4.0, 1.0 / 3.0),
        (Graph::star(600)?, 1.0, 600.0, 1.0 / 600.0),
        (Graph::complete(600)?, 600.0, 1198.0, 1.0 / 600.0),
    ] {
        let spectrum = graph.spectrum()?;
        assert!(!spectrum.exact && spectrum.signless_largest >= signless);
        assert!(spectrum.connectivity > 0.0 && spectrum.connectivity <= connectivity);
        let gap = Network::new(graph)?.mixing_spectrum().expect("symmetric").gap;
        assert!(gap > 0.0 && gap <= weight * connectivity * (1.0 + 1e-12));
    }
    Ok(())
}

#[test]
fn random_graphs_follow_their_laws() -> Result<(), Error> {
    let rng = &mut stream(1, 0, "graph");
    for (nodes, degree) in [(2, 1), (50, 2), (50, 3), (9, 4), (12, 9), (6, 5)] {
        let graph = Graph::regular(nodes, degree, rng)?;
        assert!(graph.degrees().iter().all(|&d| d == degree));
        graph.check_connected()?;
    }
    let share = |graph: Graph| graph.edges().len() as f64 / (1000.0 * 999.0 / 2.0);
    assert!((share(Graph::erdos_renyi(1000, 0.1, rng)?) - 0.1).abs() < 0.002);
    assert_eq!(share(Graph::erdos_renyi(1000, 1.0, rng)?), 1.0);
    // Two uniform points of the unit square are within r with this probability.
    let r = 0.2_f64;
    let expected = PI * r * r - 8.0 / 3.0 * r.powi(3) + r.powi(4) / 2.0;
    assert!((share(Graph::geometric(1000, r, rng)?) - expected).abs() < 0.005);
    assert!(Graph::regular(5, 3, rng).is_err());
    assert!(Graph::geometric(50, 1e-3, rng).is_err());
    Ok(())
}

#[test]
fn weights_are_stochastic_as_documented() -> Result<(), Error> {
    let star = Network::new(Graph::star(4)?)?;
    assert_eq!((star.mixing(1).get(1, 0), star.mixing(1).get(1, 1)), (Some(&0.25), Some(&0.75)));
    let spectrum = star.mixing_spectrum().expect("symmetric");
    assert!((spectrum.gap - 0.25).abs() < 1e-14 && spectrum.smallest.abs() < 1e-14);
    for (weights, rows, columns) in [
        (Weights::Metropolis, true, true),
        (Weights::PushSum, false, true),
        (Weights::NeighbourMean, true, false),
    ] {
        let network = star.clone().with_weights(weights)?;
        assert_eq!((network.is_row_stochastic(), network.is_column_stochastic()), (rows, columns));
    }
    Ok(())
}

#[test]
fn malformed_and_disconnected_graphs_are_refused() -> Result<(), Error> {
    assert!(Graph::undirected(3, [(0, 3)]).is_err());
    assert!(Graph::undirected(3, [(1, 1)]).is_err());
    assert!(
        Graph::ring(0).is_err()
            && Graph::complete(1_000_000).is_err()
            && Graph::grid(usize::MAX, 2).is_err()
    );
    let halves = Graph::undirected(4, [(0, 1), (2, 3)])?;
    assert!(matches!(
        Network::new(halves.clone()),
        Err(Error::Disconnected { from: 0, to: 2, .. })
    ));
    assert!(matches!(
        Network::new(Graph::directed(2, [(0, 1)])?),
        Err(Error::Disconnected { from: 1, to: 0, .. })
    ));
    assert!(Network::sequence(vec![halves, Graph::undirected(4, [(1, 2)])?]).is_ok());
    Ok(())
}
