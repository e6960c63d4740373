//! The memory that a size needs, and whether the machine has it.

use std::fs::read_to_string;

use super::Size;
use super::data::{BUILDERS, CHUNK_ROWS};
use super::printed::{AGENTS, FIGURE};
use crate::Error;

/// The program, the solvers' vectors and the pages.
const OVERHEAD: f64 = 160e6;

/// In bytes: a Gram matrix for each agent, and for each builder one more, X, W, a transpose and two
/// copies in single precision.
pub(super) fn needed(size: Size) -> f64 {
    let agents = AGENTS[FIGURE];
    let chunk = CHUNK_ROWS.min(2 * size.rows / agents);
    let builders = BUILDERS.min(rayon::current_num_threads());
    let gram = if size.is_packed() { size.features / 4 } else { size.features };
    let columns = agents * gram + builders * (gram + 4 * chunk);
    OVERHEAD + 8.0 * (size.trials * columns * size.features) as f64
}

/// The bytes that this process could take, where the system says: on Linux, within any cgroup limit.
pub(super) fn available() -> Option<f64> {
    let free = read_to_string("/proc/meminfo").ok().and_then(|text| available_in(&text));
    let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .map(|path| read_to_string(path).ok()?.trim().parse().ok());
    limits.into_iter().chain([free]).flatten().reduce(f64::min)
}

fn available_in(meminfo: &str) -> Option<f64> {
    let line = meminfo.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    Some(1024.0 * line.split_whitespace().next()?.parse::<f64>().ok()?)
}

pub(super) fn check(size: Size, available: Option<f64>) -> Result<(), Error> {
    let needed = needed(size);
    match available {
        Some(available) if available < needed => Err(Error::Resources(format!(
            "nestt/regression needs {:.1} GB of memory at this scale, but only {:.1} GB is available. Free some, or add `--quick nestt/regression` to run this one at quick scale",
            needed / 1e9,
            available / 1e9
        ))),
        _ => Ok(()),
    }
}

#[cfg(test)]
#[test]
fn the_paper_scale_fits_in_4_gb_and_is_refused_in_2() {
    use super::{PAPER, QUICK};
    let small = available_in("MemTotal: 9000000 kB\nMemAvailable:    1953125 kB\n");
    let message = check(PAPER, small).unwrap_err().to_string();
    assert!(message.contains("only 2.0 GB"), "{message}");
    assert!(
        check(PAPER, Some(4e9)).is_ok()
            && check(QUICK, small).is_ok()
            && check(PAPER, None).is_ok()
    );
}
