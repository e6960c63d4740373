//! Section 7.1: sparse regression with the log penalty (Fig. 1).

mod findings;

use nalgebra::{DMatrix, DVector};
use proxnet_solvers::problem::{Problem, RowLoss, Sparsity};
use proxnet_solvers::random::stream;

use super::runs::Algorithm::{Linearised, PartiallyLinearised, SubgradientPush};
use super::runs::{Arm, Instance, Results, Setting, normal_matrix, row_loss};
use super::{AGENTS, page};
use crate::harness::{Context, Trial};
use crate::report::Text;
use crate::{Error, Experiment, Reproduction, Scale};

pub(super) const EXPERIMENT: Experiment = Experiment {
    id: "sonata/regression",
    title: "SONATA: sparse regression",
    source: "Section 7.1: Fig. 1",
    reads: None,
    check: |_| Ok(()),
    run: |context| run(context, if context.options.scale == Scale::Paper { PAPER } else { QUICK }),
};

#[derive(Clone, Copy)]
struct Size {
    /// Of each agent.
    rows: usize,
    variables: usize,
    iterations: u64,
    trials: usize,
}

const PAPER: Size = Size { rows: 20, variables: 500, iterations: 800, trials: 100 };

/// The same ratio of rows to variables, which sets the curvature and so the stable steps.
const QUICK: Size = Size { rows: 8, variables: 200, trials: 3, ..PAPER };

const LAMBDA: f64 = 0.1;
const THETA: f64 = 2.0;
const NOISE: f64 = 0.1;
const MU: f64 = 0.01;

/// SONATA-L and SONATA-PL with one tuning, and the baseline with its printed one.
const fn arms(tau: f64, first: f64) -> [Arm; 3] {
    [
        Arm::new(Linearised { tau }, first, MU),
        Arm::new(PartiallyLinearised { tau }, first, MU),
        Arm::new(SubgradientPush, 0.5, MU),
    ]
}

/// Each step comes with the printed τ, then with a smaller one.
const SETTINGS: [Setting; 4] = [
    Setting { key: "printed", name: "Printed setting", arms: &arms(1.5, 0.5) },
    Setting { key: "printed-small-tau", name: "Printed step, τ = 0.3", arms: &arms(0.3, 0.5) },
    Setting { key: "retuned", name: "Retuned: α⁰ = 0.025", arms: &arms(1.5, 0.025) },
    Setting {
        key: "retuned-small-tau",
        name: "Retuned: α⁰ = 0.025, τ = 0.3",
        arms: &arms(0.3, 0.025),
    },
];

const SUMMARY: &str = "Thirty agents recover a sparse signal over a digraph that changes at every iteration. SONATA with the linearised (L) and the partially linearised (PL) surrogate is compared with subgradient-push.";

const CHOICES: [(&str, &str); 5] = [
    ("Noise", "“$N(0, 0.1)$” is read as a standard deviation of 0.1."),
    (
        "The tracking term",
        r"Section 7.1 does not define its $\tilde{\pi}_i$. We use $I y_i - \nabla f_i(x_i)$, as in (28).",
    ),
    (
        "SONATA-PL",
        "Its subproblem is solved to rounding by Newton's method on the dual, where the paper uses FLEXA to $10^{-8}$.",
    ),
    (
        "Subgradient-push",
        r"The paper gives no formula. Each agent takes $1/I$ of a subgradient of $G$, which is 0 at 0, and moves before it mixes. It keeps its printed step in every setting.",
    ),
    (
        "Smaller τ",
        "The paper does not say how far it reduces $\\tau$. We take a fifth, chosen after pilot runs at the retuned step: with a third the gain was too small for our criterion, and with a tenth SONATA-PL diverged.",
    ),
];

fn run(context: &Context<'_>, size: Size) -> Result<Reproduction, Error> {
    let signal = sparse_signal(size.variables, context.options.seed);
    let results = Results::measure(context, &SETTINGS, size.trials, size.iterations, |trial| {
        instance(trial, size, &signal)
    })?;
    let findings = findings::judge(&results);
    let sizes = [size, PAPER].map(|Size { rows, variables, iterations, trials }| {
        format!("{variables} variables, {rows} rows an agent, {iterations} exchanges and {trials} trials")
    });
    let page = context
        .open_page(SUMMARY, sizes, &findings)
        .heading("setting", "Setting")
        .paragraph(Text::markup(r"A fifth of the entries of $x^\star$ are not 0. Agent $i$ holds $b_i = A_i x^\star + n_i$, where $A_i$ has normal rows of unit length. With $\lambda = 0.1$ and $\theta = 2$, the agents start at 0 and minimise"))
        .formula(r"\sum_{i=1}^{30} \|b_i - A_i x\|^2 + \lambda \sum_j \frac{\log(1 + \theta |x_j|)}{\log(1 + \theta)}.")
        .paragraph(Text::markup(r"Steps follow $\alpha^{n} = \alpha^{n-1}(1 - \mu \alpha^{n-1})$. $J$ is the largest entry of a unit prox-gradient step from $\bar{x}$, $D$ that of any $x_i - \bar{x}$, and the NMSE is the mean of $\|x_i - x^\star\|^2/\|x^\star\|^2$."))
        .paragraph(Text::markup(r"In the **printed setting**, SONATA-L moves by $\alpha^0/\tau = 1/3$ times the gradient of the whole sum. The sum's largest curvature is near $2(1 + \sqrt{1.2})^2 = 8.8$, so even one machine would need a factor below $0.23$. The **retuned** settings are ours, and lower SONATA's first step."));
    let printed = "The paper's panels span about 800 exchanges, with $J$ and $D$ from $10^{-5}$ to $10$, and mark an NMSE of **0.026**. Its curves were not legible in our copy.";
    let page = page::with_results(page, "Fig. 1", printed, &SETTINGS, &results);
    Ok(context.close_page(page, findings, &page::choices(&CHOICES), page::data(&results)))
}

/// Normal entries, of which the smallest 80% are set to 0. All trials share it.
fn sparse_signal(variables: usize, seed: u64) -> DVector<f64> {
    let draws = normal_matrix(variables, 1, &mut stream(seed, 0, "signal"));
    let mut sizes: Vec<f64> = draws.iter().map(|entry| entry.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    draws.column(0).map(|entry| if entry.abs() < sizes[variables * 4 / 5] { 0.0 } else { entry })
}

fn instance(trial: &Trial<'_>, size: Size, signal: &DVector<f64>) -> Result<Instance, Error> {
    let rng = &mut trial.stream("data");
    let losses = (0..AGENTS).map(|_| {
        let mut rows = normal_matrix(size.rows, size.variables, rng);
        rows.row_iter_mut().for_each(|mut row| row /= row.norm());
        let targets = &rows * signal + normal_matrix(size.rows, 1, rng) * NOISE;
        // The row loss has a factor 1/2 that the paper's lacks.
        row_loss(RowLoss::LeastSquares, rows, targets.as_slice().to_vec(), 2.0)
    });
    let problem = Problem::new(losses.collect::<Result<Vec<_>, _>>()?)?;
    Ok(Instance {
        problem: problem.with_penalty(Sparsity::log(LAMBDA, THETA)?),
        start: DMatrix::zeros(size.variables, 1),
        answers: vec![signal.clone()],
    })
}

#[cfg(test)]
#[test]
fn threads_do_not_change_the_report() {
    let tiny = Size { rows: 2, variables: 20, iterations: 20, trials: 3 };
    crate::harness::assert_independent_of_threads(&EXPERIMENT, |context| run(context, tiny));
}
