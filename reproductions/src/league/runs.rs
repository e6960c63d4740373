//! The settings, the entrants and their runs.

use proxnet_solvers::algorithms::Links;
use proxnet_solvers::channel::Drops;
use proxnet_solvers::nalgebra::DMatrix;
use proxnet_solvers::network::{Graph, Network};
use proxnet_solvers::problem::{Dataset, Features, L2, Partition, Problem, RowLoss};
use proxnet_solvers::random::normal_start;
use proxnet_solvers::{Error as Refusal, Instance};
use proxnet_study::{AlgorithmSpec, CompareOptions, Registry, Study, toml};
use serde::{Deserialize, Serialize};

use super::Size;
use crate::Error;
use crate::harness::Context;

/// The Wisconsin breast cancer data; `assets/README.md` has the credit.
const TABLE: &str = include_str!("../../assets/wdbc.csv");

pub(super) const AGENTS: usize = 10;
pub(super) const RIDGE: f64 = 0.05;
pub(super) const ALPHA: f64 = 0.3;
pub(super) const DROP: f64 = 0.2;

/// The methods of the five papers.
const OF_THE_PAPERS: [&str; 11] = [
    "prox-pda",
    "prox-gpda",
    "prox-pda-ip",
    "prox-gpda-ip",
    "gpda",
    "gadmm",
    "nestt-g",
    "nestt-e",
    "pprox-pda",
    "pprox-pda-ia",
    "sonata",
];

/// What each method was made for. Without these keys it repeats another.
const KEYS: [(&str, &str, &str); 6] = [
    ("gt-saga", "batches of 16", "batch = 16"),
    ("gt-sarah", "batches of 16", "batch = 16"),
    ("led", "4 local steps", "local_steps = 4"),
    ("k-gt", "4 local steps", "local_steps = 4"),
    ("choco-sgd", "top quarter", "compress = { kind = 'top-k', fraction = 0.25 }"),
    ("beer", "top quarter", "compress = { kind = 'top-k', fraction = 0.25 }"),
];

#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub name: &'static str,
    is_even: bool,
    /// A 4-regular graph, or else a path.
    is_well_connected: bool,
    pub is_lossy: bool,
}

pub(super) const SETTINGS: [Setting; 5] = {
    const fn setting(
        name: &'static str,
        [is_even, is_well_connected, is_lossy]: [bool; 3],
    ) -> Setting {
        Setting { name, is_even, is_well_connected, is_lossy }
    }
    [
        setting("Even split, well connected", [true, true, false]),
        setting("Uneven split, well connected", [false, true, false]),
        setting("Even split, badly connected", [true, false, false]),
        setting("Uneven split, badly connected", [false, false, false]),
        setting("Uneven split, well connected, lossy links", [false, true, true]),
    ]
};

/// One method in one setting.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Standing {
    pub label: String,
    pub is_of_a_paper: bool,
    pub has_server: bool,
    /// The median rounds, gradients and bits to the accuracy, if most trials reached it.
    pub costs: Option<[f64; 3]>,
    /// The median gap at the end, if it is finite.
    pub gap: Option<f64>,
    /// The rounds and the gap along the first trial.
    pub curve: Vec<(f64, f64)>,
}

fn data() -> Result<Dataset, Refusal> {
    let cells = |line: &str| line.split(',').filter_map(|cell| cell.trim().parse().ok()).collect();
    let rows: Vec<Vec<f64>> = TABLE.lines().skip(1).map(cells).collect();
    let width = rows[0].len() - 1;
    let features = DMatrix::from_fn(rows.len(), width, |i, j| rows[i][j]);
    let labels = rows.iter().map(|row| 2.0 * row[width] - 1.0).collect();
    Ok(Dataset::new(Features::Dense(features), labels)?.standardized())
}

fn instance(data: &Dataset, setting: Setting, seed: u64) -> Result<Instance, Refusal> {
    let split = if setting.is_even {
        Partition::Stratified {}
    } else {
        Partition::Dirichlet { alpha: ALPHA }
    };
    let shares = split.deal(data.targets(), AGENTS, seed)?.into_iter();
    let shares: Vec<Vec<_>> =
        shares.map(|rows| rows.into_iter().map(|row| row as usize).collect()).collect();
    let problem =
        Problem::from_data(RowLoss::Logistic, data, &shares)?.with_penalty(L2::new(RIDGE)?);
    let graph = match setting.is_well_connected {
        true => Graph::regular(AGENTS, 4, &mut proxnet_solvers::random::stream(seed, 0, "graph")),
        false => Graph::path(AGENTS),
    };
    let start = normal_start(problem.dimension(), AGENTS, seed);
    let mut on = Instance::new(problem, Network::new(graph?)?, start)?;
    on.channel.drop = setting.is_lossy.then_some(Drops::Rate(DROP));
    Ok(on)
}

fn standing(
    study: &mut Study<'_>,
    (name, links): (&str, Links),
    size: Size,
) -> Result<Standing, proxnet_study::Error> {
    let (mut entry, mut label) = (AlgorithmSpec::named(name), name.to_owned());
    if let Some((_, words, keys)) = KEYS.iter().find(|(method, ..)| *method == name) {
        entry.parameters = keys.parse::<toml::Table>().map_err(proxnet_study::Error::input)?;
        label += &format!(" ({words})");
    }
    (study.algorithms, study.run.tolerance) = (vec![entry], size.accuracy);
    match links {
        Links::Centre => study.run.set_passes(size.iterations),
        _ => study.run.set_iterations(size.iterations),
    }
    let mut options = CompareOptions::default();
    (options.trials, options.tune, options.tune_passes) =
        (size.trials, Some(size.values), Some(size.passes));
    options.accuracies = vec![size.accuracy];
    let comparison = study.compare(&options)?.comparison;
    let medians: Vec<_> =
        comparison.costs().iter().flat_map(|row| row.medians().collect::<Vec<_>>()).collect();
    let median = |key| medians.iter().find(|it| it.0 == key).map_or(f64::INFINITY, |it| it.1);
    let costs = ["rounds", "gradient_evaluations", "bits_sent"].map(median);
    let records = comparison.runs(0).iter().take(1).flat_map(|run| &run.trace);
    Ok(Standing {
        label,
        is_of_a_paper: OF_THE_PAPERS.contains(&name),
        has_server: links == Links::Centre,
        costs: Some(costs).filter(|costs| costs[0].is_finite()),
        gap: Some(comparison.median_at_end(0, |last| last.gap())).filter(|gap| gap.is_finite()),
        curve: records
            .map(|it| (it.cost.rounds as f64, it.gap()))
            .filter(|point| point.1.is_finite())
            .collect(),
    })
}

/// For each setting, every method that takes it. One with a server ignores the graph, and so runs
/// only on the first.
pub(super) fn measure(context: &Context<'_>, size: Size) -> Result<Vec<Vec<Standing>>, Error> {
    let (registry, data, mut cases) = (Registry::builtin(), data()?, Vec::new());
    for (place, &setting) in SETTINGS.iter().enumerate() {
        let on = instance(&data, setting, context.options.seed)?;
        let able = registry
            .able(&on)
            // It is the reference, and no entrant: its server needs the Hessian.
            .filter(|info| info.name != "newton")
            .filter(|info| setting.is_well_connected || info.links != Links::Centre);
        cases.extend(able.map(|info| (place, (info.name, info.links))));
    }
    let results = context.trials(&cases, 1, size.iterations, |&(place, method), trial| {
        let mut study = Study::new(&registry, |seed| instance(&data, SETTINGS[place], seed));
        study.seed = context.options.seed;
        let standing = standing(&mut study, method, size).map_err(Refusal::from)?;
        trial.advance(size.iterations);
        Ok(standing)
    })?;
    let mut tables = vec![Vec::new(); SETTINGS.len()];
    cases.iter().zip(results).for_each(|(&(place, _), one)| tables[place].extend(one));
    Ok(tables)
}
