//! The file that holds a proof.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) const FORMAT_VERSION: u32 = 1;

/// By rows.
pub(crate) type Matrix = Vec<Vec<f64>>;

/// A statement and its proof. Each number stands for the shortest decimal that gives it, except that
/// the graph's weights are the floating-point numbers themselves.
///
/// The method takes its gradients at the points X. With ℓ the Lipschitz constant and B = I, or for
/// [`Operator::WeightedLaplacian`] with B = D and ℓ that constant over the least degree, G stands for
/// B⁻¹∇f(X)/ℓ, H for the same at the agents' mean X̄, and F for Σ f_i/ℓ. Means and inner products are
/// weighted by B.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Certificate {
    pub(crate) format_version: u32,
    /// What the method is called. The statement is about its equations.
    pub algorithm: String,
    /// The name of the main parameter, if it has one.
    pub parameter: Option<String>,
    /// The value that is proved.
    pub value: Option<f64>,
    /// The other parameters.
    pub parameters: BTreeMap<String, f64>,
    /// The equations of the start.
    pub start: String,
    /// Those of an iteration.
    pub update: String,
    /// L: no f_i has a curvature above it.
    pub lipschitz: f64,
    /// m: no f_i has a curvature below −m.
    pub weak_convexity: f64,
    /// The matrix M through which the agents communicate.
    pub operator: Operator,
    /// The number of iterations before the recurrence holds.
    pub delay: usize,
    /// With δ the forward difference in time, δⁿX + Σ α_j(M) δʲX = Σ β_j(M) δʲG over j < n. Each
    /// polynomial is its coefficients from the constant on, as fractions.
    pub alpha: Vec<Vec<String>>,
    /// See [`alpha`](Self::alpha).
    pub beta: Vec<Vec<String>>,
    /// The function V that descends.
    pub potential: Potential,
    /// ε: V falls in each iteration by at least ε (‖mean of H‖² + ‖X − X̄‖²).
    pub rate: f64,
    /// For each ordered pair of the points X, X̄, X⁺, X̄⁺ and so on, the multiplier of the class's
    /// inequality between them in the proof of that descent.
    pub descent: Matrix,
    /// The same for the proof that V is bounded below.
    pub floor: Matrix,
    /// The degree of the Bernstein basis in which the forms are definite.
    pub degree: usize,
    /// The number of agents.
    pub agents: usize,
    /// The graph's edges, in ascending order.
    pub edges: Vec<(usize, usize)>,
    /// The entry of W for each edge; its diagonal makes the rows sum to 1. Empty for other operators.
    pub weights: Vec<f64>,
}

/// A matrix with the eigenvalue 0 for agreement, and positive ones otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Operator {
    /// I − W.
    #[serde(rename = "I - W")]
    Mixing,
    /// K.
    #[serde(rename = "K")]
    Laplacian,
    /// D⁻¹K.
    #[serde(rename = "D^-1 K")]
    WeightedLaplacian,
}

/// A weighted sum of values of F, plus a quadratic form in each mode of M. It spans w iterates, for
/// which s counts from 0.
///
/// Let η₁ = X and η_{j+1} = δη_j + α_{n−j}X − β_{n−j}G, and let small letters be the parts in one mode.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Potential {
    /// For each s, the weight of F(X_s) − ⟨H₀, X_s − X̄_s⟩ and then that of F(X̄_s).
    pub values: Vec<f64>,
    /// The form in the mode of the mean: in η_j − α_{n−j+1}x for 1 < j < n, then each g_s and h_s.
    pub mean: Matrix,
    /// They cut the range of M's other eigenvalues into pieces.
    pub knots: Vec<f64>,
    /// For each piece, from μ₀ on, the Bernstein coefficients of (μ/μ₀)² times the form there. It is in
    /// x; η_j + β_{n−j+1}g₀ for j > 1, of which the last also loses α₁x/2; g₀ − h₀; and then each later
    /// g_s − h₀ and h_s − h₀.
    pub pieces: Vec<Vec<Matrix>>,
}

/// Why a text is not a certificate.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unreadable(String);

impl Certificate {
    /// Reads one, whether or not it proves anything.
    pub fn from_json(text: &str) -> Result<Self, Unreadable> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u32,
        }
        let unreadable = |cause| Unreadable(format!("this is not a certificate: {cause}"));
        match serde_json::from_str::<Version>(text).map_err(unreadable)?.format_version {
            FORMAT_VERSION => serde_json::from_str(text).map_err(unreadable),
            other => Err(Unreadable(format!(
                "`format_version` is {other}, but this proxnet reads {FORMAT_VERSION}"
            ))),
        }
    }

    /// With a line for each field.
    pub fn to_json(&self) -> String {
        let fields = serde_json::json!(self);
        let lines = fields
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, value)| format!("  \"{key}\": {value}"));
        format!("{{\n{}\n}}\n", lines.collect::<Vec<_>>().join(",\n"))
    }
}
