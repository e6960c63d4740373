//! The `proxnet` command: specs, commands and terminal output.

mod algorithms;
mod arguments;
mod commands;
mod failure;
mod spec;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use serde_json::json;

use crate::arguments::Arguments;
use crate::failure::{Exit, Failure};

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let json = arguments.common.json;
    let (exit, printed) = match prepare_process(&arguments).and_then(|()| commands::run(arguments))
    {
        Ok(output) if json => (output.exit, format!("{:#}", output.json)),
        Ok(output) => (output.exit, output.text),
        Err(failure) => {
            terminal::note(format_args!("error: {failure}"));
            (
                failure.exit(),
                if json {
                    format!("{:#}", json!({ "error": failure.to_string() }))
                } else {
                    String::new()
                },
            )
        }
    };
    match terminal::print(&printed) {
        Ok(()) => exit.into(),
        Err(cause) => {
            terminal::note(format_args!("error: cannot write to standard output: {cause}"));
            Exit::BadInput.into()
        }
    }
}

fn prepare_process(arguments: &Arguments) -> Result<(), Failure> {
    terminal::catch_interrupts();
    let threads = arguments.common.threads.map_or(0, usize::from);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()
        .map_err(|cause| Failure::input(format!("cannot start the threads: {cause}")))
}
