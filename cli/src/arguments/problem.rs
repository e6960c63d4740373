//! The options that describe a problem without a spec.

use std::path::PathBuf;

use clap::Args;

use crate::spec::{DecimalMark, LossName, PenaltySpec, SplitName, Topology};

#[derive(Args)]
#[command(next_help_heading = "The problem, without a spec")]
pub struct ProblemOptions {
    /// A CSV, TSV or LIBSVM file, gzipped or not
    #[arg(long, value_name = "FILE", requires = "loss")]
    pub data: Option<PathBuf>,
    /// The loss of a row
    #[arg(long, value_enum)]
    pub loss: Option<LossName>,
    /// The target's name, or its number from 1 [default: the last column]. For pca, a column to leave out
    #[arg(long, value_name = "COLUMN")]
    pub target: Option<String>,
    /// The number of agents [default: the graph's nodes, or 10]
    #[arg(long, value_name = "N")]
    pub agents: Option<usize>,
    /// The shape of the network [default: ring]
    #[arg(long, value_enum, value_name = "NAME", conflicts_with = "graph")]
    pub topology: Option<Topology>,
    /// An edge list
    #[arg(long, value_name = "FILE")]
    pub graph: Option<PathBuf>,
    /// A penalty, such as l2:0.01
    #[arg(long, value_name = "KIND:WEIGHT")]
    pub penalty: Option<PenaltySpec>,
    /// Give each feature mean 0 and variance 1
    #[arg(long)]
    pub standardize: bool,
    /// Add an unpenalised constant term, as the last entry of the solution
    #[arg(long)]
    pub intercept: bool,
    /// How rows are dealt to agents [default: in-order]
    #[arg(long, value_enum)]
    pub split: Option<SplitName>,
    /// The decimal mark, where the file leaves it open
    #[arg(long, value_enum)]
    pub decimal: Option<DecimalMark>,
    /// Whether the first row holds names, where the file leaves it open
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new())]
    pub header: Option<bool>,
}
