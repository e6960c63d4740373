//! The `proxnet` command, run as a user would.

mod back_off;
mod baselines;
mod bounds;
mod cases;
mod certify;
mod checkpoints;
mod commands;
mod compare;
mod errors;
mod fairness;
mod folders;
mod gpda;
mod input;
#[cfg(target_os = "linux")]
mod limits;
mod links;
mod losses;
#[cfg(feature = "mpi")]
mod mpi;
mod nestt;
mod pprox_pda;
mod prove;
mod readme;
mod saved;
#[cfg(unix)]
mod signals;
mod solve;
mod sonata;
mod sweep;
mod trials;
mod tuning;
mod units;
mod verify;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

struct Finished {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Finished {
    /// Standard output, which must be one JSON document, of a run that ended with `status`.
    #[track_caller]
    fn json(&self, status: i32) -> Value {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        parse(&self.stdout)
    }

    #[track_caller]
    fn assert_says(&self, text: &str) {
        assert!(self.stderr.contains(text), "{text:?} not in: {}", self.stderr);
    }

    /// The input was refused, with a message that names the `cause`.
    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        assert_eq!(self.status, Some(2), "{cause}: {}", self.stderr);
        self.assert_says(cause);
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_proxnet"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

fn proxnet_in(folder: &Path, arguments: &str) -> Finished {
    finish(&mut command(folder, arguments))
}

fn finish(command: &mut Command) -> Finished {
    let output = command.output().expect("the binary starts");
    let text = |bytes| String::from_utf8(bytes).expect("UTF-8");
    Finished {
        status: output.status.code(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

fn proxnet(arguments: &str) -> Finished {
    proxnet_in(&root(), arguments)
}

/// Runs in a scratch folder that holds these files.
fn proxnet_with(files: &[(&str, &str)], arguments: &str) -> Finished {
    proxnet_in(folder_with(files).path(), arguments)
}

/// Every name that `list` gives.
fn algorithms() -> Vec<String> {
    let listed = proxnet("list --json").json(0);
    let name = |entry: &Value| entry["name"].as_str().expect("a name").into();
    list(&listed["algorithms"]).iter().map(name).collect()
}

#[cfg(unix)]
fn send_signal(name: &str, process: impl std::fmt::Display) {
    Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().expect("a shell");
}

fn files_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    fs::read_dir(folder).expect("a folder").map(|entry| entry.expect("an entry").path()).collect()
}

/// A scratch folder that holds these files.
fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (name, contents) in files {
        fs::write(folder.path().join(name), contents).expect("a writable folder");
    }
    folder
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{}: {cause}", path.as_ref().display()))
}

#[track_caller]
fn parse(text: &str) -> Value {
    serde_json::from_str(text).expect("one JSON document")
}

/// A result of `solve` without what describes the machine and its speed.
fn without_timing(mut result: Value) -> Value {
    let fields = result.as_object_mut().expect("an object");
    fields.retain(|key, _| !["solve_seconds", "threads", "ranks", "traffic"].contains(&&**key));
    result
}

#[track_caller]
fn list(value: &Value) -> &[Value] {
    value.as_array().expect("a list")
}

/// Every number in a value, in order.
fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        other => vec![other.as_f64().expect("a number")],
    }
}

#[track_caller]
fn assert_close(computed: &Value, expected: &Value, tolerance: f64) {
    let (a, b) = (numbers(computed), numbers(expected));
    assert!(
        a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| (a - b).abs() <= tolerance),
        "{computed} against {expected}"
    );
}
