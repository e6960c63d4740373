//! The options that describe a problem, or override a spec.

use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use clap::{Args, value_parser};
use proxnet_study::spec::{
    DecimalMark, LossName, NodeOrderName, PenaltySpec, ProblemSpec, Spec, SplitSpec, Topology,
};
use proxnet_study::toml::Value;
use serde::Serialize;

use crate::exit::Failure;

#[derive(Args)]
#[command(next_help_heading = "The problem, without a spec or in place of its keys")]
pub struct ProblemOptions {
    /// A CSV, TSV, LIBSVM or .npy file, gzipped or not
    #[arg(long, value_name = "FILE")]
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
    /// The number of agents [default: the graph's nodes, or 10]. With several, compare sweeps over them
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub agents: Vec<usize>,
    /// The shape of the network [default: ring]. With several, compare sweeps over them
    #[arg(long, value_enum, value_name = "NAME", value_delimiter = ',', conflicts_with = "graph")]
    pub topology: Vec<Topology>,
    /// An edge list
    #[arg(long, value_name = "FILE")]
    pub graph: Option<PathBuf>,
    /// Edges are one-way: the first node of a line sends to the second
    #[arg(long)]
    pub directed: bool,
    /// Whether the edge list's first row holds names of columns, where the file leaves it open
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub graph_header: Option<bool>,
    /// How the edge list's nodes become agents 0, 1, ... [default: sorted]
    #[arg(long, value_enum, value_name = "ORDER")]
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
    /// Whether methods work on centred and scaled variables, which changes neither the problem nor the units of the results [default: yes, unless a parameter is given]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub precondition: Option<bool>,
    /// How rows are dealt to agents: in-order, shuffled, by-label, stratified, dirichlet:ALPHA, shards:EACH, labels:EACH or sizes:A,B,... [default: in-order]
    #[arg(long)]
    pub split: Option<SplitSpec>,
    /// A table of held-out rows, on which the fit is scored
    #[arg(long, value_name = "FILE")]
    pub test: Option<PathBuf>,
    /// The width of the loss huber or cauchy [default: 1]
    #[arg(long, value_name = "D")]
    pub delta: Option<f64>,
    /// The hidden units of the loss mlp [default: 16]
    #[arg(long, value_name = "H")]
    pub hidden: Option<usize>,
    /// The decimal mark, where the file leaves it open
    #[arg(long, value_enum)]
    pub decimal: Option<DecimalMark>,
    /// Whether the first row holds names, where the file leaves it open
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub header: Option<bool>,
    /// The first index of a LIBSVM file [default: 0 if the file uses it, else 1]
    #[arg(long, value_name = "0|1", value_parser = value_parser!(u8).range(0..=1))]
    pub index_base: Option<u8>,
    /// Any other key of a spec, such as links.drop=0.1; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = super::parameters::parameter)]
    pub set: Vec<(String, Value)>,
}

impl ProblemOptions {
    /// The spec in `file`, or else that of `--data` and `--loss`, with the options in place of its keys.
    pub fn spec(self, file: Option<&Path>) -> Result<Spec, Failure> {
        let has_list = self.agents.len() > 1 || self.topology.len() > 1;
        let refusal =
            || Failure::input("only `compare` takes several values of --agents or --topology");
        if has_list { Err(refusal()) } else { self.swept_spec(file) }
    }

    /// The same, where an option may list values to sweep over.
    pub fn swept_spec(self, file: Option<&Path>) -> Result<Spec, Failure> {
        let spec = match (file, &self.data, self.loss) {
            (Some(file), ..) => Spec::read(file)?,
            (_, Some(data), Some(loss)) => Spec::new(ProblemSpec::of_table(loss, data.clone())),
            _ => return Err(Failure::input("give a spec, or --data and --loss")),
        };
        self.applied_to(spec, file.is_some())
    }

    /// The files that a spec names are relative to it if it `is_from_file`, and those of options never are.
    pub fn applied_to(self, mut spec: Spec, is_from_file: bool) -> Result<Spec, Failure> {
        let path = |file: Option<PathBuf>| {
            file.map(|it| if is_from_file { std::path::absolute(&it).unwrap_or(it) } else { it })
        };
        let (data, test, graph) =
            (path(self.data).filter(|_| is_from_file), path(self.test), path(self.graph));
        let flag = |is_given: bool| is_given.then_some(true);
        let keys = [
            ("problem.data", value(data)?),
            ("problem.loss", value(self.loss.filter(|_| is_from_file))?),
            ("problem.target", value(self.target)?),
            ("problem.ignore", value(Some(self.ignore).filter(|columns| !columns.is_empty()))?),
            ("problem.standardize", value(flag(self.standardize))?),
            ("problem.intercept", value(flag(self.intercept))?),
            ("problem.split", value(self.split)?),
            ("problem.penalty", value(self.penalty)?),
            ("problem.decimal", value(self.decimal)?),
            ("problem.header", value(self.header)?),
            ("problem.index_base", value(self.index_base)?),
            ("problem.precondition", value(self.precondition)?),
            ("problem.test", value(test)?),
            ("problem.delta", value(self.delta)?),
            ("problem.hidden", value(self.hidden)?),
            ("network.file", value(graph)?),
            ("network.directed", value(flag(self.directed))?),
            ("network.header", value(self.graph_header)?),
            ("network.node_order", value(self.node_order)?),
        ];
        let topologies = self.topology.into_iter().filter_map(|it| value(Some(it)).transpose());
        let agents = self
            .agents
            .into_iter()
            .map(|count| Value::Integer(count.try_into().unwrap_or(i64::MAX)));
        for (key, mut values) in [
            ("network.topology", topologies.collect::<Result<Vec<_>, _>>()?),
            ("network.agents", agents.collect()),
        ] {
            match values.len() {
                0 => {}
                1 => spec.set(key, values.remove(0))?,
                _ => spec.sweep_over(key, values),
            }
        }
        let given = keys.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
        given.chain(self.set).try_for_each(|(key, value)| spec.set(&key, value))?;
        Ok(spec)
    }
}

fn value(option: Option<impl Serialize>) -> Result<Option<Value>, Failure> {
    option.map(Value::try_from).transpose().map_err(Failure::input)
}
