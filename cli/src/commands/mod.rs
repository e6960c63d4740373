//! The commands, a file each.

mod attempts;
mod bounds;
mod checkpoints;
mod coefficients;
mod compare;
mod files;
mod list;
#[cfg(test)]
mod on_ranks;
mod report;
mod saved;
mod second_order;
mod solve;
mod solved;
mod trace;
mod verify;

use proxnet_solvers::ranks::Ranks;
use serde_json::Value;

use crate::arguments::{Arguments, Command};
use crate::failure::{Exit, Failure};

/// A command's result, in both forms.
pub struct Output {
    pub text: String,
    pub json: Value,
    pub exit: Exit,
}

pub fn run(Arguments { command, common }: Arguments, ranks: &Ranks) -> Result<Output, Failure> {
    let out = common.out.as_deref();
    let reports = out.unwrap_or("reports/latest".as_ref());
    match command {
        Command::Report { checks, experiments, seed } => {
            report::run(Some((&[], checks)), Some((&[], experiments)), seed.seed, reports)
        }
        Command::Verify(options) => verify::run(options, reports),
        Command::Reproduce { ids, experiments, seed } => {
            report::run(None, Some((&ids, experiments)), seed.seed, reports)
        }
        Command::Solve(options) => solve::run(*options, out, ranks),
        Command::Compare(options) => {
            compare::run(*options, &out.map_or_else(|| reports.join("compare"), Into::into))
        }
        Command::Bounds(options) => bounds::run(&options, out),
        Command::List => list::run(out),
    }
}
