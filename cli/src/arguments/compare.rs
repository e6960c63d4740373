//! The options of `compare`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::ProblemOptions;

#[derive(Args)]
pub struct CompareOptions {
    /// A spec, in place of --data. The options override its keys
    #[arg(value_name = "SPEC.toml", required_unless_present = "data")]
    pub spec: Option<PathBuf>,
    /// Names, or labels in the spec, whose entries keep their parameters [default: all the spec's]
    #[arg(long, value_name = "A,B", value_delimiter = ',', required_unless_present = "spec")]
    pub algorithms: Vec<String>,
    /// Independent trials; in each, all algorithms share the start, the split and the network [default: the spec's, or 1]
    #[arg(long, value_name = "T", value_parser = value_parser!(u16).range(1..=1000))]
    pub trials: Option<u16>,
    /// The seed of the first trial; the others have S + 1, S + 2, ... [default: the spec's, or 1]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Tune each algorithm's one or two parameters by trying N values of each with equal budgets, on separate trials
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=50))]
    pub tune: Option<u8>,
    /// The budget of a tuning run, in gradients for each agent [default: 2000, or the most iterations if fewer]
    #[arg(long, value_name = "P", requires = "tune", value_parser = value_parser!(u64).range(1..))]
    pub tune_passes: Option<u64>,
    /// The gaps in the cost table [default: those of 1e-2,1e-4,1e-6,1e-8 above the tolerance, and the tolerance]
    #[arg(long, value_name = "E,F", value_delimiter = ',', value_parser = accuracy, allow_negative_numbers = true)]
    pub accuracies: Vec<f64>,
    /// Stop a run when its gap is this small; 0 runs all the iterations [default: the spec's, or 1e-8]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// The most iterations of a run, or passes for a method that picks one agent at a time [default: the spec's, or 1000000]
    #[arg(long, value_name = "K")]
    pub iterations: Option<u64>,
    /// Compare for each of these values of a spec's key, such as links.drop=0,0.1; may be repeated
    #[arg(long, value_name = "KEY=A,B", value_parser = super::parameters::list)]
    pub sweep: Vec<(String, Vec<proxnet_study::toml::Value>)>,
    /// The printed width of the figures, whose text stays at 8 points [default: 85, and 175 for small multiples]
    #[arg(long, value_name = "MM", value_parser = value_parser!(u16).range(50..=500))]
    pub figure_width: Option<u16>,
    #[command(flatten)]
    pub problem: ProblemOptions,
}

fn accuracy(text: &str) -> Result<f64, &'static str> {
    let value = text.trim().parse().ok().filter(|&value: &f64| value > 0.0 && value.is_finite());
    value.ok_or("expected a positive number, such as 1e-6")
}
