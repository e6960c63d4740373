//! A problem from data files, of which each rank keeps the rows of its own agents.

use proxnet_solvers::input::{
    Decimal, Shards, TableOptions, Target, read_partitioned, read_shards,
};
use proxnet_solvers::problem::{
    Dataset, Layers, Partition, RowLoss, Scaling, ScalingRules, Standardization,
};
use proxnet_solvers::ranks::Ranks;

use super::cautions::Table;
use super::model::Model;
use super::problem::{Built, Column, ProblemSpec};
use super::values::OneOrMany;
use super::{DecimalMark, Given, HeldOut, LossName, Spec, SplitSpec};
use crate::Monitor;
use crate::error::{At, Error};

pub(super) const DEFAULT_AGENTS: usize = 10;

/// What the entries of a solution mean in the user's data.
#[derive(Default)]
pub struct Variables {
    /// The names of the entries, without the intercept, which follows them.
    pub features: Vec<String>,
    pub has_intercept: bool,
    /// Of the whole table.
    pub rows: usize,
    /// Present for a loss of one margin, and `layers` for a classifier with a block for each class.
    pub loss: Option<RowLoss>,
    pub layers: Option<Layers>,
    /// In ascending order.
    pub labels: Vec<String>,
    pub standardization: Option<Standardization>,
    /// The labels that became -1 and +1.
    pub classes: Option<[String; 2]>,
    pub(super) target: Option<String>,
    /// For LIBSVM files, whether their indices start at 0.
    pub(super) zero_based: Option<bool>,
}

impl Variables {
    pub const INTERCEPT: &str = "(intercept)";

    pub fn has_uncentred_columns(&self) -> bool {
        self.loss.is_some() && !self.has_intercept && self.standardization.is_none()
    }

    pub(super) fn numbered(count: usize) -> Self {
        Self { features: (1..=count).map(|j| format!("x{j}")).collect(), ..Self::default() }
    }

    /// The name of each variable.
    pub(super) fn entry_names(&self) -> Vec<String> {
        let Some(Layers { hidden, .. }) = self.layers else { return self.names() };
        let units: Vec<_> = (1..=hidden).map(|unit| format!("unit {unit}")).collect();
        let block = |output: &String, inputs: &[String]| {
            let inputs = inputs
                .iter()
                .map(String::as_str)
                .chain(self.has_intercept.then_some(Self::INTERCEPT));
            inputs.map(|input| format!("{output}: {input}")).collect::<Vec<_>>()
        };
        let last = self
            .labels
            .iter()
            .map(|label| block(label, if hidden > 0 { &units } else { &self.features }));
        units.iter().map(|unit| block(unit, &self.features)).chain(last).flatten().collect()
    }

    /// The name of each column.
    pub(super) fn names(&self) -> Vec<String> {
        let intercept = self.has_intercept.then(|| Self::INTERCEPT.into());
        self.features.iter().cloned().chain(intercept).collect()
    }
}

impl Spec {
    /// Collective; it fails on all ranks or none.
    pub(super) fn data_problem(
        &self,
        (ranks, monitor): (&Ranks, &dyn Monitor),
        model: Model,
        agents: Option<usize>,
    ) -> Result<Built, Error> {
        let (spec, files) = (&self.problem, self.data_files());
        ranks.agree(self.check_data_keys(files.len())).map_err(Error::Input)?;
        let (loss, options) = (model.row_loss(), spec.table_options(model));
        let split = spec.split.as_ref().unwrap_or(&SplitSpec::InOrder).kind(self.seed());
        let listed =
            if let Err(Partition::Sizes { rows }) = split { Some(rows.len()) } else { None };
        let listed = listed.filter(|_| self.network.agents.is_none() && !self.network.is_listed());
        let agents = |rows: usize| listed.or(agents).unwrap_or(DEFAULT_AGENTS.min(rows));
        let first_file =
            &files.first().map_or("the data".into(), |file| file.display().to_string());
        let mut shards = match (&spec.given, split.map_err(|partition| (partition, self.seed()))) {
            (Some(Given::Table(table, _)), split) => {
                table.shards(&options, split, agents(table.features.rows())).at(first_file)
            }
            (_, Ok(split)) => {
                read_shards(ranks, &files, &options, split, agents).map_err(Error::input)
            }
            (_, Err(partition)) => read_partitioned(ranks, &files[0], &options, partition, agents)
                .map_err(Error::input),
        }?;
        files.first().into_iter().for_each(|_| monitor.note(&shards.summary));
        let layers = model.layers(shards.columns.len(), shards.labels.len(), spec.intercept);
        if layers.is_some() && shards.labels.len() < 2 {
            return Err("every row has the same label, but two classes are needed; check --target")
                .at(first_file);
        }
        let dimension =
            layers.map_or(shards.columns.len() + usize::from(spec.intercept), Layers::dimension);
        ranks.agree(super::footprint::require(&shards, dimension)).at(first_file)?;
        let standardization = spec.standardize.then(|| shards.standardize());
        let Shards {
            mut data,
            columns: features,
            target,
            classes,
            labels,
            zero_based,
            fingerprint,
            ..
        } = shards;
        if spec.intercept {
            data = data.into_iter().map(Dataset::with_intercept).collect();
        }
        let rows = ranks.gather(data.iter().map(Dataset::rows).sum::<usize>()).iter().sum();
        let variables = Variables {
            features,
            has_intercept: spec.intercept,
            rows,
            loss: layers.is_none().then_some(loss),
            layers,
            labels,
            standardization,
            classes,
            target,
            zero_based,
        };
        let mut rules = ScalingRules::default();
        rules.penalty_curvature = spec.penalty.map_or(0.0, |penalty| penalty.constants()[1]);
        rules.is_free = spec.penalty.is_none() && spec.constraint.is_none();
        rules.is_uniform = spec.partial_consensus.is_some();
        rules.standardized = variables.standardization.as_ref();
        let shape = (variables.features.len(), spec.intercept);
        let scaling = Scaling::of(ranks, &data, loss, shape, rules);
        let mut unit = 1.0;
        if spec.precondition == Some(true) {
            scaling.apply(ranks, &mut data).at(first_file)?;
            unit = scaling.target_unit();
        }
        let held_out = match (&spec.test, &spec.given) {
            (Some(file), _) => Some(HeldOut::read(&self.resolve(file), options, model, &variables)),
            (_, Some(Given::Table(_, Some(rows)))) => {
                Some(HeldOut::of_rows(rows, options, model, &variables))
            }
            _ => None,
        };
        let held_out = ranks.agree(held_out.transpose()).map_err(Error::Input)?;
        Ok(Built {
            warnings: self.cautions(&Table {
                loss,
                rows,
                variables: &variables,
                scaling: &scaling,
            }),
            form: self.form(&data)?,
            problem: model.problem(ranks, &variables, data, unit).at(first_file)?,
            held_out,
            variables,
            scaling: Some(scaling),
            data: fingerprint,
        })
    }

    fn check_data_keys(&self, files: usize) -> Result<(), Error> {
        let spec = &self.problem;
        if files == 0 && !spec.has_table() || !spec.agents.is_empty() {
            Err("this loss takes `data`, and no `[[problem.agents]]`").at(self.place("problem"))
        } else if files > 1 && spec.split.as_ref().is_some_and(|split| *split != SplitSpec::InOrder)
        {
            Err("with a file for each agent, the files are the split")
                .at(self.place("problem.split"))
        } else if spec.precondition == Some(true) && spec.states_constants() {
            Err("`lipschitz` is for the stated variables, so it rules out a change of them, as `weak_convexity` does")
                .at(self.place("problem.precondition"))
        } else if spec.partial_consensus.is_some()
            && matches!(spec.loss, LossName::Softmax | LossName::Mlp)
        {
            Err("it takes neither softmax nor mlp").at(self.place("problem.partial_consensus"))
        } else if spec.subspace.is_some() && spec.test.is_some() {
            Err("a subspace has no held-out loss").at(self.place("problem.test"))
        } else if spec.index_base.is_some_and(|base| base > 1) {
            Err("it must be 0 or 1").at(self.place("problem.index_base"))
        } else {
            Ok(())
        }
    }
}

impl ProblemSpec {
    fn table_options(&self, model: Model) -> TableOptions {
        let (loss, mut options) = (model.row_loss(), TableOptions::default());
        options.many_labels = matches!(model, Model::Multiclass(_));
        let text = |column: &Column| match column {
            Column::Name(name) => name.clone(),
            Column::Number(number) => number.to_string(),
        };
        options.ignore = self.ignore.iter().flat_map(OneOrMany::as_slice).map(text).collect();
        let column = self.target.as_ref().map(text);
        options.target = match loss {
            RowLoss::Pca => column.map_or(Target::None, Target::LeftOut),
            _ => column.map_or(Target::Last, Target::Named),
        };
        options.labels = loss.needs_labels();
        (options.header, options.skips_fingerprint) = (self.header, self.skips_fingerprint);
        options.zero_based = self.index_base.map(|base| base == 0);
        options.decimal = self.decimal.map(|mark| match mark {
            DecimalMark::Point => Decimal::Point,
            DecimalMark::Comma => Decimal::Comma,
        });
        options
    }
}
