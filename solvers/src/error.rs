//! Why a problem, a network or a method was refused.

/// An error in setting up or running a method.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its range.
    #[error("`{name}` must be {requirement}, but it is {value}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is needed.
        requirement: &'static str,
    },
    /// Sizes disagree, or the data cannot be used.
    #[error("{0}")]
    Data(String),
    /// The graph or its weights are malformed.
    #[error("{0}")]
    Graph(String),
    /// Some agent cannot reach another.
    #[error("the network is not connected: no path leads from node {from} to node {to}")]
    #[non_exhaustive]
    Disconnected {
        /// A node.
        from: usize,
        /// A node that `from` cannot reach.
        to: usize,
    },
    /// The method cannot take this problem or network.
    #[error("{0}")]
    Unsupported(String),
    /// A step's minimisation has no unique solution, or was not solved to its accuracy.
    #[error("{0}")]
    Subproblem(String),
    /// The work needs more memory than the process can get.
    #[error("{0}")]
    Memory(String),
    /// The step is so long that it could leave the constraint set.
    #[error("{0}")]
    InfeasibleStep(String),
    /// The equations of a typed method have a mistake.
    #[error("`{key}`, line {line}, column {column}: {cause}")]
    #[non_exhaustive]
    Equations {
        /// `start` or `update`.
        key: &'static str,
        /// The line of that text, from 1.
        line: usize,
        /// The character of that line, from 1.
        column: usize,
        /// What is wrong, and the line with a mark under the place.
        cause: String,
    },
    /// No parameters are known that a theorem covers, for this reason.
    #[error("there is no safe tuning, because {0}")]
    NoSafeTuning(String),
}

fn require(
    name: &'static str,
    value: f64,
    met: bool,
    requirement: &'static str,
) -> Result<f64, Error> {
    if met && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::Parameter { name, value, requirement })
    }
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    require(name, value, value > 0.0, "positive and finite")
}

pub(crate) fn nonnegative(name: &'static str, value: f64) -> Result<f64, Error> {
    require(name, value, value >= 0.0, "finite and at least 0")
}

pub(crate) fn fraction(name: &'static str, value: f64) -> Result<f64, Error> {
    require(name, value, value > 0.0 && value <= 1.0, "above 0 and at most 1")
}

pub(crate) fn finite<'a>(
    what: &str,
    values: impl IntoIterator<Item = &'a f64>,
) -> Result<(), Error> {
    match values.into_iter().find(|value| !value.is_finite()) {
        Some(value) => Err(Error::Data(format!("{what} must be finite, but one entry is {value}"))),
        None => Ok(()),
    }
}

/// Says that `name` is no known `kind`, and suggests the nearest or lists them all.
pub fn unknown_name(kind: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    let known = known.iter().map(AsRef::as_ref);
    let advice = match nearest_name(name, known.clone()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("choose from {}", known.collect::<Vec<_>>().join(", ")),
    };
    format!("unknown {kind} `{name}`; {advice}")
}

/// Names in proxnet, each with what other papers and programs call the same thing.
const SYNONYMS: &[(&str, &str)] = &[
    (
        "dsg",
        "dgd dsgd d-sgd prox-dgd decentralized-gradient-descent decentralised-gradient-descent distributed-gradient-descent distributed-subgradient",
    ),
    ("diging", "gradient-tracking tracking gt dgt gta"),
    ("aug-dgm", "atc-diging atc-tracking"),
    ("subgradient-push", "push-sum gradient-push sgp"),
    ("proximal-gradient", "gd gradient-descent pgd ista prox-grad forward-backward"),
    ("gadmm", "admm consensus-admm"),
    ("prox-pda", "d-admm dadmm decentralized-admm decentralised-admm"),
    ("l1", "lasso"),
    ("l2", "ridge tikhonov weight-decay"),
    ("least-squares", "mse ols ls squared squared-error linear regression"),
    ("logistic", "logit log-loss cross-entropy"),
    ("ring", "cycle circle"),
    ("path", "line chain"),
    ("complete", "full fully-connected clique"),
    ("erdos-renyi", "er gnp random"),
    ("step", "lr learning-rate step-size stepsize alpha eta gamma"),
    ("weight", "lambda strength"),
    ("iterations", "max-iter max-iters maxiter iters steps"),
    ("tolerance", "tol eps"),
    ("agents", "nodes workers clients"),
    ("penalty", "regularizer regulariser regularization regularisation"),
];

/// The known name that `name` is most likely a synonym or a slip for.
pub fn nearest_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (known, plain) = (Vec::from_iter(known), name.to_lowercase().replace(['_', ' '], "-"));
    let meant = SYNONYMS.iter().filter(|(_, others)| others.split(' ').any(|it| it == plain));
    if let Some(ours) = meant.filter_map(|(ours, _)| known.iter().find(|&it| it == ours)).next() {
        return Some(ours);
    }
    let likeness = |known| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), known);
    let alike = known.into_iter().filter(|known| likeness(known) >= 0.5);
    alike.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
