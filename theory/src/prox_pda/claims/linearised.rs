//! Section 5: the analysis carried over to Prox-GPDA.

use serde_json::Value;

use super::cases::{Case, any_parameters, at_later_steps, proved_parameters};
use super::theorem_1::{self, bounded_below, summable_gaps};
use crate::prox_pda::Trajectory;
use crate::prox_pda::Variant::{self, Exact, Linearised};
use crate::{Claim, Correction, CorrectionKind, Evidence, Property};

pub(super) fn claims() -> Vec<Claim> {
    let standstill = || {
        let example = r"Two agents with $f_{1,2} = x^2/2 \mp 41 x$, $x^0 = (21, -21)$ and $\beta = 10$. Then $x^1 = x^2 = (1, -1)$ and $Hw = 0$, so the right side vanishes at $r = 1$, while the dual still moves.";
        (example, Case::pair([(1.0, -41.0, 21.0), (1.0, 41.0, -21.0)], 10.0, 2))
    };
    let slowdown = || {
        let example = r"Two agents with $f_1 = x^2/2$, $f_2 = 0$, $x^0 = (0, 1)$, $\beta = 10$ and $c = 4$. Then $x^1 = (1/2, 1/2)$ and $x^2 = (19/40, 1/2)$: the long first step drives the second, and $P$ rises from $1/8$ to $471/3200$.";
        (example, Case::pair([(1.0, 0.0, 0.0), (0.0, 0.0, 1.0)], 10.0, 2))
    };
    vec![
        carried_over(
            1,
            |run, form, _, evidence| run.lemma_1(form, evidence),
            r"\frac{1}{\beta}\|\mu^{r+1} - \mu^r\|^2 \le k \|\Delta x\|^2 + \frac{2\beta}{\sigma} \|H w\|^2",
            r"\frac{1}{\beta}\|\mu^{r+1} - \mu^r\|^2 \le k \|\Delta x^-\|^2 + \frac{2\beta}{\sigma} \|H w\|^2",
            standstill(),
        ),
        carried_over(
            2,
            |run, form, _, evidence| run.lemma_2(form, evidence),
            r"L_\beta^{r+1} - L_\beta^r + \frac{\beta - L}{2}\|\Delta x\|^2 \le k \|\Delta x\|^2 + \frac{2\beta\|H\|}{\sigma} \|w\|_H^2",
            r"L_\beta^{r+1} - L_\beta^r + \frac{\beta - L}{2}\|\Delta x\|^2 \le k \|\Delta x^-\|^2 + \frac{2\beta\|H\|}{\sigma} \|w\|_H^2",
            standstill(),
        ),
        carried_over(
            3,
            |run, form, _, evidence| run.lemma_3(form, evidence),
            r"\frac{\beta}{2}\left(C^{r+1} + \|w\|_H^2 + \|A \Delta x\|^2\right) \le L \|\Delta x\|^2 + \frac{\beta}{2} C^r",
            r"\frac{\beta}{2}\left(C^{r+1} + \|w\|_H^2 + \|A \Delta x\|^2\right) \le \frac{L}{2}\left(\|\Delta x\|^2 + \|\Delta x^-\|^2\right) + \frac{\beta}{2} C^r",
            slowdown(),
        ),
        carried_over(
            4,
            |run, form, c, evidence| run.lemma_4(form, c, evidence),
            r"a \|\Delta x\|^2 + e \|w\|_H^2 \le P^r - P^{r+1}",
            r"a \|\Delta x\|^2 + e \|w\|_H^2 \le P_g^r - P_g^{r+1}, \qquad P_g^r = P^r + \left(k + \frac{cL}{2}\right)\|x^r - x^{r-1}\|^2",
            slowdown(),
        ),
        Claim::new("prox-pda/gpda-lemma-5", "Lemma 5 for Prox-GPDA", Property::new(proved_parameters, |case, evidence| bounded_below(case, Linearised, evidence)))
            .source("Text after (18)")
            .hypotheses(theorem_1::HYPOTHESES)
            .limit("Some finite number lies below the potential of Prox-GPDA.")
            .statement(r"P_g^1 - P_g^r \le P_g^1 - f_{\mathrm{low}} \quad \text{for all } r \ge 1")
            .remark("The statement is ours."),
        Claim::new("prox-pda/gpda-theorem-1", "Theorem 1 for Prox-GPDA", Property::new(proved_parameters, |case, evidence| summable_gaps(case, Linearised, evidence)))
            .source("Text after (18)")
            .hypotheses(theorem_1::HYPOTHESES)
            .limit("Prox-GPDA converges as Theorem 1 says of Prox-PDA.")
            .statement(r"\sum_{r=1}^{T} Q^{r+1} \le \nu \left(P_g^1 - P_g^{T+1}\right) + \frac{k}{\beta}\|x^1 - x^0\|^2")
            .remark(r"The statement is ours. $\nu$ is that of Theorem 1, with $(\beta\|H\| + L)^2$ for $\beta^2\|H\|^2$."),
    ]
}

/// A lemma that fails for Prox-GPDA in its form for Prox-PDA, and holds with the gradient's lag.
fn carried_over(
    number: u32,
    lemma: fn(&Trajectory<'_>, Variant, f64, &mut Evidence),
    unchanged: &str,
    repaired: &str,
    (example, counterexample): (&str, Value),
) -> Claim {
    let in_form = |form| {
        at_later_steps(any_parameters, Linearised, move |run, c, evidence| {
            lemma(run, form, c, evidence)
        })
    };
    Claim::new(format!("prox-pda/gpda-lemma-{number}"), format!("Lemma {number} for Prox-GPDA"), in_form(Linearised))
        .source("Text after (18)")
        .hypotheses(r"A1 and $r \ge 1$.")
        .statement(repaired)
        .remark("The paper says only that the analysis is similar, and does not print the lemma for Prox-GPDA. What fails is using it unchanged, since it needs an exact primal step. The repair is ours.")
        .corrected(
            Correction::new(CorrectionKind::UnstatedHypothesis, unchanged, in_form(Exact), counterexample)
                .example(example)
                .consequence("Theorem 1 carries over to Prox-GPDA under the same (13) and (14)."),
        )
}
