//! The options of `prove`.

use std::path::PathBuf;

use clap::Args;

use super::{ParameterOptions, ProblemOptions};

#[derive(Args)]
pub struct ProveOptions {
    /// Verify this certificate in exact arithmetic, and do nothing else
    #[arg(long, value_name = "FILE", conflicts_with_all = ["spec", "algorithm", "lipschitz", "ProblemOptions", "ParameterOptions"])]
    pub check: Option<PathBuf>,
    /// The algorithm [default: those of the spec, or every one that is written as equations]
    #[arg(long, value_name = "NAME")]
    pub algorithm: Option<String>,
    #[command(flatten)]
    pub parameters: ParameterOptions,
    /// The largest curvature of any agent's function; with it, no data are needed [default: the problem's]
    #[arg(long, value_name = "L", allow_negative_numbers = true)]
    pub lipschitz: Option<f64>,
    /// No curvature is below -M [default: the problem's, or else L]
    #[arg(long, value_name = "M", allow_negative_numbers = true, conflicts_with = "check")]
    pub weak_convexity: Option<f64>,
    /// A spec. The options override its keys
    #[arg(value_name = "SPEC.toml", required_unless_present_any = ["data", "lipschitz", "check"])]
    pub spec: Option<PathBuf>,
    #[command(flatten)]
    pub problem: ProblemOptions,
}
