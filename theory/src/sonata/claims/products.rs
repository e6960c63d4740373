//! Section 3.2 and Appendix A: products of the weights.

use nalgebra::DMatrix;
use proxnet_solvers::Error;
use proxnet_solvers::algorithms::PushSum;

use super::networks::{Matrices, Transitions, any_networks, spectral_norm};
use super::push_sum::digraph_constants;
use crate::{Claim, Evidence, Property, Rounded, RoundedMatrix};

const ROUNDS: usize = 20;

/// The rounds k from which products start. The networks have periods of up to 4.
const STARTS: std::ops::Range<usize> = 0..4;

const HYPOTHESES: &str = r"Assumptions B–D, $I \ge 2$ and $\phi^0 = \mathbf{1}$.";

pub(super) fn claims() -> Vec<Claim> {
    vec![
        Claim::new("sonata/eq-20", "Mixing keeps the weighted mean", Property::new(any_networks, eq_20))
            .source("(20)")
            .hypotheses("Assumptions C and D.")
            .statement(r"J^{n+1} W^{n:k} = J^k = W^{n:k} J^k")
            .remark("The shipped push-sum, started from the unit vectors, must also give the same products."),
        Claim::new("sonata/lemma-3", "The products approach the weighted mean", Property::new(any_networks, lemma_3))
            .source("Lemma 3, (24)")
            .hypotheses(format!("{HYPOTHESES} $t = n - k + 1$."))
            .statement(r"\|W^{n:k} - J^k\| \le \min\left(\sqrt{2} I,\ 2 c_0 I \rho^{\lfloor t/T \rfloor},\ I (1 - \kappa^{2T})^{\lfloor t/T \rfloor}\right)")
            .remark(r"The second bound is above the first until $t$ is astronomical, except for two agents, so it tests nothing. The third is ours and implies both."),
        Claim::new("sonata/eq-25", "The norm of the projection on disagreement", Property::new(any_networks, eq_25))
            .source("(25)")
            .hypotheses(r"$I \ge 2$, and $\phi > 0$ with sum $I$.")
            .statement(r"\|\mathrm{Id} - J\| = \frac{\|\phi\|}{\sqrt{I}} \le \sqrt{2I}")
            .remark(r"The equality is ours. It shows that $\sqrt{I}$ would do."),
        Claim::new("sonata/lemma-15", "The entries of the products", Property::new(any_networks, lemma_15))
            .source("Lemma 15, (106)–(108)")
            .hypotheses(format!(r"{HYPOTHESES} $t = n - k + 1$ and $\xi^k = \phi^k/I$."))
            .statement(r"\begin{aligned} & \phi_{\mathrm{lb}} \le (A^{n:0} \mathbf{1})_i \le \phi_{\mathrm{ub}}, \\ & |W^{n:k}_{ij} - \xi^k_j| \le (1 - \kappa^{2T})^{\lfloor t/T \rfloor} \le c_0 \rho^{\lfloor t/T \rfloor} \end{aligned}")
            .remark(r"The middle term is ours: every entry of a product of $T$ weights is at least $\kappa^{2T}/I$. The paper has only the last, which is far above 1 on any run that can be computed."),
    ]
}

fn eq_20(matrices: &Matrices, evidence: &mut Evidence) -> Result<(), Error> {
    let network = matrices.network()?;
    let run = Transitions::from_unit_masses(&network, ROUNDS)?;
    let mut consensus =
        PushSum::new(&network, DMatrix::identity(network.agents(), network.agents()))?;
    for product in run.products(0) {
        evidence.equal_matrices(
            "the shipped product",
            &consensus.values().transpose().into(),
            &product,
        );
        consensus.average();
    }
    for k in STARTS {
        let mean = run.averaging(k);
        for (t, product) in run.products(k).enumerate() {
            evidence.at((k + t) as u64).equal_matrices(
                "(a)",
                &(&run.averaging(k + t) * &product),
                &mean,
            );
            evidence.equal_matrices("(b)", &(&product * &mean), &mean);
        }
    }
    Ok(())
}

fn lemma_3(matrices: &Matrices, evidence: &mut Evidence) -> Result<(), Error> {
    let network = matrices.network()?;
    let (run, constants) =
        (Transitions::from_unit_masses(&network, ROUNDS)?, digraph_constants(&network)?);
    for k in STARTS {
        for (t, distance) in run.distances(k).enumerate().skip(1) {
            let bound = constants.lambda(t).min(network.agents() as f64 * constants.entry_decay(t));
            evidence.at((k + t) as u64).at_most("distance from the mean", distance, bound);
        }
    }
    Ok(())
}

fn eq_25(matrices: &Matrices, evidence: &mut Evidence) -> Result<(), Error> {
    let (run, agents) =
        (Transitions::from_unit_masses(&matrices.network()?, ROUNDS)?, matrices.agents());
    let identity = RoundedMatrix::from(DMatrix::identity(agents, agents));
    for (n, masses) in run.masses.iter().enumerate() {
        let norm = spectral_norm(&(&identity - &run.averaging(n)));
        evidence.at(n as u64).equal("the exact norm", norm, masses.norm() / (agents as f64).sqrt());
        evidence.at_most("its bound", norm, (2.0 * agents as f64).sqrt());
    }
    Ok(())
}

fn lemma_15(matrices: &Matrices, evidence: &mut Evidence) -> Result<(), Error> {
    let network = matrices.network()?;
    let (run, constants) =
        (Transitions::from_unit_masses(&network, ROUNDS)?, digraph_constants(&network)?);
    let floor = constants.least_mass.value();
    for masses in &run.masses {
        evidence.at_most("(106)", floor, masses.min());
        evidence.at_most(
            "(107)",
            Rounded::from_terms(masses.max(), ROUNDS, masses.sum()) + floor,
            masses.len() as f64,
        );
    }
    for k in STARTS {
        for (t, product) in run.products(k).enumerate().skip(1) {
            let difference = &product - &run.averaging(k);
            let largest = Rounded::from(difference.values().amax()).with_error(difference.error());
            let bound = constants.entry_decay(t).min(constants.decay(t as f64));
            evidence.at((k + t) as u64).at_most("(108)", largest, bound);
        }
    }
    Ok(())
}
