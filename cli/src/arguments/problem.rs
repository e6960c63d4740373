//! The options that describe a problem without a spec.

use std::path::PathBuf;

use clap::builder::BoolishValueParser;
use clap::{Args, value_parser};

use crate::spec::{DecimalMark, LossName, NodeOrderName, PenaltySpec, SplitName, Topology};

#[derive(Args)]
#[command(next_help_heading = "The problem, without a spec")]
pub struct ProblemOptions {
    /// A CSV, TSV, LIBSVM or .npy file, gzipped or not
    #[arg(long, value_name = "FILE", requires = "loss")]
    pub data: Option<PathBuf>,
    /// The loss of a row
    #[arg(long, value_enum)]
    pub loss: Option<LossName>,
    /// The target's name, or its number from 1 [default: the last column]. For pca, a column to leave out
    #[arg(long, value_name = "COLUMN")]
    pub target: Option<String>,
    /// A column to leave out, by name or number from 1; may be repeated
    #[arg(long, value_name = "COLUMN")]
    pub ignore: Vec<String>,
    /// The number of agents [default: the graph's nodes, or 10]
    #[arg(long, value_name = "N")]
    pub agents: Option<usize>,
    /// The shape of the network [default: ring]
    #[arg(long, value_enum, value_name = "NAME", conflicts_with = "graph")]
    pub topology: Option<Topology>,
    /// An edge list
    #[arg(long, value_name = "FILE")]
    pub graph: Option<PathBuf>,
    /// Edges are one-way: the first node of a line sends to the second
    #[arg(long)]
    pub directed: bool,
    /// Whether the edge list's first row holds names of columns, where the file leaves it open
    #[arg(long, value_name = "yes|no", requires = "graph", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub graph_header: Option<bool>,
    /// How the edge list's nodes become agents 0, 1, ... [default: sorted]
    #[arg(long, value_enum, value_name = "ORDER", requires = "graph")]
    pub node_order: Option<NodeOrderName>,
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
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub header: Option<bool>,
    /// The first index of a LIBSVM file [default: 0 if the file uses it, else 1]
    #[arg(long, value_name = "0|1", value_parser = value_parser!(u8).range(0..=1))]
    pub index_base: Option<u8>,
}
