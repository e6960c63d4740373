//! The `proxnet` command: arguments and terminal text. The Python package runs it too.

mod arguments;
mod commands;
mod exit;
mod job;
mod signals;
mod terminal;

use std::ffi::OsString;
use std::sync::atomic::AtomicBool;

use proxnet_solvers::ranks::Ranks;
use serde_json::{Value, json};

use crate::arguments::{Arguments, Command};
use crate::commands::Output;
use crate::exit::{Exit, Failure};
use crate::job::Job;

/// Runs the command line `words`, which begins with the program's name, and gives the exit status.
/// It takes over the process's signals and threads, so call it once.
pub fn run(words: Vec<OsString>) -> u8 {
    let is_follower = job::is_follower(&words);
    let arguments = match Arguments::of(words) {
        Ok(arguments) => arguments,
        Err(_) if is_follower => return Exit::Success as u8,
        Err(usage) => {
            let _ = usage.print();
            return usage.exit_code() as u8;
        }
    };
    let json = arguments.common.json;
    let backend = match &arguments.command {
        Command::Solve(options) => Some(options.backend),
        _ => None,
    };
    let job = match Job::start(backend) {
        Ok(job) => job,
        Err(_) if is_follower => return Exit::Success as u8,
        Err(failure) => return present(Err(failure), json) as u8,
    };
    let result =
        prepare_process(&arguments, &job).and_then(|()| commands::run(arguments, &job.ranks));
    job.finish(present(result, json))
}

/// What that command line prints with `--json`, for a program that lives on. Notes still go to
/// standard error, and setting [`interrupt`] acts like Ctrl-C.
pub fn json_of(words: Vec<OsString>) -> Result<Value, Failure> {
    let arguments = Arguments::of(words).map_err(|usage| {
        Failure::input(
            usage.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "),
        )
    })?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.common.threads.map_or(0, usize::from))
        .build();
    let output =
        pool.map_err(Failure::input)?.install(|| commands::run(arguments, &Ranks::default()))?;
    output.json["error"].as_str().map(Failure::input).map_or(Ok(output.json), Err)
}

/// The flag that a signal sets.
pub fn interrupt() -> &'static AtomicBool {
    &signals::INTERRUPT
}

fn prepare_process(arguments: &Arguments, job: &Job) -> Result<(), Failure> {
    signals::catch(arguments.common.json);
    let threads = arguments.common.threads.map(usize::from).or(job.share_of_cores());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build_global();
    job.ranks
        .agree(pool)
        .map_err(|cause| Failure::input(format!("cannot start the threads: {cause}")))
}

/// Prints a command's result, its error, or both.
fn present(result: Result<Output, Failure>, as_json: bool) -> Exit {
    let Output { text, json, mut exit } = result.unwrap_or_else(|failure| Output {
        text: String::new(),
        json: json!({ "error": failure.to_string() }),
        exit: if matches!(failure, Failure::Interrupted) {
            Exit::Interrupted
        } else {
            Exit::BadInput
        },
    });
    let printed = if as_json { terminal::print_json(&json) } else { terminal::print(&text) };
    if let Some(error) = json["error"].as_str() {
        terminal::note(format_args!("error: {error}"));
    }
    if let Err(cause) = printed {
        terminal::note(format_args!("error: cannot write to standard output: {cause}"));
        exit = Exit::BadInput;
    }
    exit
}
