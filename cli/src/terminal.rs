//! Standard output, standard error and progress bars.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use proxnet_reproductions::report::is_unprintable;
use proxnet_study::Monitor;
use serde_json::Value;

use crate::signals::defer_interrupts;

/// Set on every rank but the first.
static SILENT: AtomicBool = AtomicBool::new(false);

/// From now on this process prints nothing.
#[cfg(feature = "mpi")]
pub fn silence() {
    SILENT.store(true, Ordering::Relaxed);
}

fn is_silent() -> bool {
    SILENT.load(Ordering::Relaxed)
}

/// Writes a command's result, with the user's control characters made visible.
pub fn print(text: &str) -> io::Result<()> {
    write_out(&escaped(text, |character| character.escape_default().to_string()))
}

/// The same for JSON, in which such characters can only be inside strings.
pub fn print_json(document: &Value) -> io::Result<()> {
    write_out(&escaped(&format!("{document:#}"), |it| format!("\\u{:04x}", u32::from(it))))
}

/// Line ends stay.
fn escaped(text: &str, escape: fn(char) -> String) -> Cow<'_, str> {
    let is_hidden = |character| character != '\n' && is_unprintable(character);
    if !text.contains(is_hidden) {
        return text.into();
    }
    text.chars().map(|it| if is_hidden(it) { escape(it) } else { it.into() }).collect()
}

/// A reader that stops early, such as `head`, is no error.
fn write_out(text: &str) -> io::Result<()> {
    if text.is_empty() || is_silent() {
        return Ok(());
    }
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Writes a line to standard error, with the user's control characters made visible. A line is
/// written once, however many trials give rise to it.
pub fn note(line: impl Display) {
    static WRITTEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let text = line.to_string().lines().map(printable).collect::<Vec<_>>().join("\n");
    if !is_silent() && WRITTEN.lock().unwrap_or_else(PoisonError::into_inner).insert(text.clone()) {
        let _ = writeln!(io::stderr(), "{text}");
    }
}

fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if is_unprintable(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// A bar on standard error, drawn only on a terminal and cleared when dropped.
pub fn progress_bar(label: &str, total: u64) -> ProgressBar {
    if is_silent() {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("{prefix} [{bar:30}] {human_pos}/{human_len} {elapsed} {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::new(total)
        .with_style(style)
        .with_prefix(label.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

/// A line on standard error that shows the time passing, on the same terms as a bar.
fn spinner(label: &str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {elapsed}");
    let bar = progress_bar(label, 0)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    if !bar.is_hidden() {
        bar.enable_steady_tick(std::time::Duration::from_millis(250));
    }
    bar
}

/// Shows a study's notes, and its current stage as a bar.
#[derive(Default)]
pub struct Terminal(Mutex<Option<ProgressBar>>);

impl Terminal {
    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Monitor for Terminal {
    fn note(&self, line: &str) {
        self.bar().take();
        note(line);
    }

    fn begin(&self, label: &str, total: Option<u64>) {
        self.bar().take();
        *self.bar() =
            Some(total.map_or_else(|| spinner(label), |total| progress_bar(label, total)));
    }

    fn advance(&self, done: u64, gap: Option<f64>) {
        if let Some(bar) = self.bar().as_ref().filter(|bar| !bar.is_hidden()) {
            bar.set_position(done);
            gap.into_iter().for_each(|gap| bar.set_message(format!("residual {gap:.1e}")));
        }
    }

    fn interrupt(&self) -> Option<&AtomicBool> {
        Some(defer_interrupts())
    }
}

/// Rows of cells, in aligned columns.
pub fn columns(rows: impl IntoIterator<Item = impl AsRef<[String]>>) -> String {
    let rows: Vec<Vec<String>> = rows
        .into_iter()
        .map(|row| row.as_ref().iter().map(|cell| printable(cell)).collect())
        .collect();
    let width = |j: usize| rows.iter().filter_map(|row| Some(row.get(j)?.chars().count())).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width + 2 - cell.chars().count())));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}
