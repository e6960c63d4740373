//! A run in progress, and its bytes.

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use super::gauge::Halving;
use super::{Cost, Record, Snapshot};
use crate::Error;

const MAGIC: &[u8] = b"proxnet checkpoint\n";

const FORMAT_VERSION: u32 = 1;

/// What [`Run::saving`](super::Run::saving) hands out and [`Run::resume`](super::Run::resume) takes.
///
/// ```
/// use std::sync::Mutex;
/// use std::time::Duration;
/// use proxnet_solvers::nalgebra::{self, dmatrix, dvector};
/// use proxnet_solvers::problem::{Problem, Quadratic};
/// use proxnet_solvers::{algorithms::Gadmm, run::{Checkpoint, Run}};
///
/// let problem = Problem::new(vec![Quadratic::new(dmatrix![1.0], dvector![-1.0])?; 3])?;
/// let start = || Gadmm::auto(&problem)?.start(&problem, &dmatrix![0.0]);
/// let file = Mutex::new(Vec::new());
/// let save = |checkpoint: Checkpoint| *file.lock().unwrap() = checkpoint.to_bytes();
/// Run::default().iterations(7).saving(Some(Duration::ZERO), &save).solve(&mut start()?)?;
///
/// let checkpoint = Checkpoint::from_bytes(&file.lock().unwrap())?;
/// let resumed = Run::default().resume(&checkpoint).solve(&mut start()?)?;
/// assert_eq!(resumed.solution, Run::default().solve(&mut start()?)?.solution);
/// # Ok::<(), proxnet_solvers::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The caller's own text, such as what identifies the problem. It is empty at first.
    pub label: String,
    /// The solver's state.
    pub snapshot: Snapshot,
    /// The records before the snapshot's iteration.
    pub(super) trace: Vec<Record>,
    /// The time spent in steps.
    pub(super) seconds: f64,
    /// What the test for a stall remembers.
    pub(super) halving: Option<Halving>,
}

/// Version 1, in postcard's encoding: the fields in order, without names. A [`Tail`] may follow.
#[derive(Serialize, Deserialize)]
struct Body {
    label: String,
    iteration: u64,
    cost: [u64; 4],
    numbers: Vec<f64>,
    counters: Vec<u64>,
    seconds: f64,
    /// The iteration, the cost, and the objective, stationarity, consensus error and seconds.
    trace: Vec<(u64, [u64; 4], [f64; 4])>,
}

/// What the first release did not write.
#[derive(Serialize, Deserialize)]
struct Tail {
    halving: Option<Halving>,
    /// The further counts of the snapshot's cost, and then of each record's.
    costs: Vec<[u64; 5]>,
}

impl Checkpoint {
    /// The line `proxnet checkpoint`, the format version in 4 bytes, the contents, and the XXH3 hash
    /// of all that in 8 bytes. Both numbers are little-endian.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Snapshot { iteration, cost, numbers, counters } = self.snapshot.clone();
        let record = |r: &Record| {
            let measures = [r.objective, r.stationarity, r.consensus_error, r.seconds];
            (r.iteration, r.cost.counts().0, measures)
        };
        let body = Body {
            label: self.label.clone(),
            iteration,
            cost: cost.counts().0,
            numbers,
            counters,
            seconds: self.seconds,
            trace: self.trace.iter().map(record).collect(),
        };
        let header = [MAGIC, &FORMAT_VERSION.to_le_bytes()].concat();
        let costs = [cost].into_iter().chain(self.trace.iter().map(|record| record.cost));
        let tail = Tail { halving: self.halving, costs: costs.map(|it| it.counts().1).collect() };
        let bytes = postcard::to_extend(&(body, tail), header);
        let mut bytes = bytes.expect("plain data, into a vector");
        bytes.extend(XxHash3_64::oneshot(&bytes).to_le_bytes());
        bytes
    }

    /// Refuses bytes that are damaged, or of a later format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let refusal = |cause: &str| Error::Data(cause.into());
        let damaged = || refusal("the checkpoint is damaged: its checksum does not match");
        if !bytes.starts_with(MAGIC) {
            return Err(refusal("this is not a proxnet checkpoint, or its beginning is damaged"));
        }
        let (hashed, hash) = bytes.split_last_chunk().ok_or_else(damaged)?;
        let versioned = hashed.get(MAGIC.len()..).and_then(<[u8]>::split_first_chunk);
        let (version, body) = versioned.ok_or_else(damaged)?;
        let version = u32::from_le_bytes(*version);
        if version != FORMAT_VERSION {
            return Err(refusal(&format!(
                "the checkpoint has format version {version}, but this proxnet reads {FORMAT_VERSION}: it is from a later release, or damaged"
            )));
        }
        if XxHash3_64::oneshot(hashed) != u64::from_le_bytes(*hash) {
            return Err(damaged());
        }
        let unreadable = |cause| refusal(&format!("the checkpoint is damaged: {cause}"));
        let (Body { label, iteration, cost, numbers, counters, seconds, trace }, rest) =
            postcard::take_from_bytes(body).map_err(unreadable)?;
        let tail = (!rest.is_empty()).then(|| postcard::from_bytes::<Tail>(rest));
        let (halving, costs) =
            tail.transpose().map_err(unreadable)?.map(|it| (it.halving, it.costs)).unzip();
        // Without a tail, numbers were sent whole, and a run fills in the rows that it knows.
        let mut costs = costs.into_iter().flatten();
        let mut whole = |counts: [u64; 4]| {
            Cost::of_counts((
                counts,
                costs.next().unwrap_or([0, counts[3].saturating_mul(64), 0, 0, 0]),
            ))
        };
        let (cost, halving) = (whole(cost), halving.flatten());
        let record = |(iteration, cost, measures): (u64, [u64; 4], [f64; 4])| {
            let [objective, stationarity, consensus_error, seconds] = measures;
            let cost = whole(cost);
            Record {
                iteration,
                objective,
                stationarity,
                consensus_error,
                cost,
                seconds,
                scaled_gap: 0.0,
                held_out: None,
            }
        };
        let snapshot = Snapshot { iteration, cost, numbers, counters };
        Ok(Self {
            label,
            snapshot,
            trace: trace.into_iter().map(record).collect(),
            seconds,
            halving,
        })
    }
}
