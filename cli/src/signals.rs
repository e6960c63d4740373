//! Ctrl-C, and SIGTERM and SIGHUP, which act like it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::exit::Exit;
use crate::terminal::{note, print_json};

/// Signals this close together are one request: `timeout` and a closing terminal each send two.
const ECHO: Duration = Duration::from_secs(1);

/// Set by the first signal.
pub static INTERRUPT: AtomicBool = AtomicBool::new(false);

/// Whether there is a result so far that a signal should let the work keep.
static DEFERRED: AtomicBool = AtomicBool::new(false);

/// A signal ends the process with status 130: at once, or if deferred, the second time.
pub fn catch(json: bool) {
    let first = OnceLock::new();
    listen(move || {
        INTERRUPT.store(true, Ordering::Relaxed);
        let deferred = DEFERRED.load(Ordering::Relaxed);
        if !deferred {
            note("interrupted before there was a result");
            let _ = json.then(|| print_json(&serde_json::json!({ "error": "interrupted" })));
        }
        if !deferred || first.get_or_init(Instant::now).elapsed() > ECHO {
            std::process::exit(Exit::Interrupted as i32);
        }
    });
}

/// From now on a signal only sets the returned flag, which the caller must watch.
pub fn defer_interrupts() -> &'static AtomicBool {
    DEFERRED.store(true, Ordering::Relaxed);
    &INTERRUPT
}

/// Without a handler a signal still ends the process, so a failure here loses little.
#[cfg(unix)]
fn listen(handler: impl Fn() + Send + 'static) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // A run under `nohup` must go on. Only Linux shows whether SIGHUP is ignored.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    let hangup = ignored.filter(|mask| mask & (1 << (SIGHUP - 1)) == 0).map(|_| SIGHUP);
    let caught = [SIGINT, SIGTERM].into_iter().chain(hangup);
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(caught) {
        let _ =
            std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| handler()));
    }
}

#[cfg(not(unix))]
fn listen(handler: impl Fn() + Send + 'static) {
    let _ = ctrlc::set_handler(handler);
}
