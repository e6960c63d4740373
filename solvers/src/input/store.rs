//! The rows that a rank keeps, each written straight to its place in its shard.

use std::ops::Range;

use nalgebra::DMatrix;
use sprs::CsMat;

use super::TableOptions;
use super::dealing::Kept;
use super::labels::{Labels, Place};
use super::libsvm::Indices;
use super::limits::{MAX_VALUES, table_bytes, too_many_values};
use super::number::NumberParser;
use super::schema::Schema;
use super::summary::Notes;
use crate::memory;
use crate::problem::Features;

/// What a shard takes beyond its numbers, here and as a data set.
const SHARD_BYTES: usize = 512;

/// A row of a shard.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    shard: usize,
    row: usize,
}

struct Shard {
    /// Numbers, or the codes of labels.
    targets: Vec<f64>,
    /// Dense values by columns, or sparse ones as they arrive.
    values: Vec<f64>,
    /// The index of each sparse value, as written.
    indices: Vec<usize>,
    /// Where each sparse row is.
    spans: Vec<Range<usize>>,
}

pub(super) struct Store {
    shards: Vec<Shard>,
    /// The place of each shard's first row.
    starts: Vec<usize>,
    /// Numbers that may still be stored.
    room: usize,
    pub keeps_features: bool,
    pub labels: Labels,
    pub indices: Indices,
    /// What the kept rows showed.
    pub notes: Notes,
}

impl Store {
    /// Room for shards of these `lengths`: for their targets alone if there is no `schema`.
    pub fn new(lengths: &[usize], schema: Option<&Schema>) -> Result<Self, String> {
        let (width, rows) = (schema.map_or(0, Schema::width), lengths.iter().sum::<usize>());
        let room =
            MAX_VALUES.checked_sub(rows.saturating_mul(width + 1)).ok_or_else(too_many_values)?;
        let is_sparse = schema.is_some_and(|schema| schema.is_sparse);
        let shards = (lengths.len() * SHARD_BYTES) as f64;
        memory::require("the table", table_bytes(rows, width, is_sparse.then_some(0)) + shards)
            .map_err(|cause| cause.to_string())?;
        let shard = |&rows: &usize| Shard {
            targets: vec![0.0; rows],
            values: vec![0.0; rows * width],
            indices: Vec::new(),
            spans: vec![0..0; if is_sparse { rows } else { 0 }],
        };
        let starts = lengths.iter().scan(0, |end, rows| Some(std::mem::replace(end, *end + rows)));
        Ok(Self {
            shards: lengths.iter().map(shard).collect(),
            starts: starts.collect(),
            room,
            keeps_features: schema.is_some(),
            labels: Labels::default(),
            indices: Indices::default(),
            notes: Notes::default(),
        })
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, feature: usize, value: f64) {
        let shard = &mut self.shards[slot.shard];
        shard.values[feature * shard.targets.len() + slot.row] = value;
    }

    pub fn set_sparse(
        &mut self,
        slot: Slot,
        entries: &[(usize, f64)],
        indices: Indices,
    ) -> Result<(), String> {
        self.room = self.room.checked_sub(entries.len()).ok_or_else(too_many_values)?;
        self.indices = self.indices.merge(indices);
        let shard = &mut self.shards[slot.shard];
        memory::grow("the table", &mut shard.indices, entries.len())
            .and_then(|()| memory::grow("the table", &mut shard.values, entries.len()))
            .map_err(|cause| cause.to_string())?;
        shard.spans[slot.row] = shard.values.len()..shard.values.len() + entries.len();
        shard.indices.extend(entries.iter().map(|&(index, _)| index));
        shard.values.extend(entries.iter().map(|&(_, value)| value));
        Ok(())
    }

    /// Replaces the codes of labels by their targets, given the labels of `all` ranks.
    pub fn settle_targets(&mut self, all: &Labels, many: bool) {
        let settled = self.labels.targets(all, many);
        if !settled.is_empty() {
            let targets = self.shards.iter_mut().flat_map(|shard| &mut shard.targets);
            targets.for_each(|target| *target = settled[*target as usize]);
        }
    }

    pub fn into_targets(mut self) -> Vec<f64> {
        self.shards.remove(0).targets
    }

    /// The most that `into_shards` allocates at once.
    pub fn bytes_to_finish(&self) -> usize {
        let starts: usize = self.shards.iter().map(|shard| shard.spans.len()).sum();
        let unsorted = self.shards.iter().filter(|shard| !is_in_order(&shard.spans));
        8 * (starts + unsorted.map(|shard| shard.indices.len()).max().unwrap_or(0))
    }

    /// Each shard's features and targets. Sparse ones have these `indices`.
    pub fn into_shards(self, indices: Option<Range<usize>>) -> Vec<(Features, Vec<f64>)> {
        let finish = |Shard { targets, values, indices: written, spans }| {
            let rows = Vec::len(&targets);
            let Some(indices) = &indices else {
                let matrix = DMatrix::from_vec(rows, Vec::len(&values) / rows, values);
                return (Features::Dense(matrix), targets);
            };
            let (mut written, values) = (in_order(written, &spans), in_order(values, &spans));
            written.iter_mut().for_each(|index| *index -= indices.start);
            let ends = spans.iter().scan(0, |end, span| {
                *end += span.len();
                Some(*end)
            });
            let mut starts = Vec::with_capacity(rows + 1);
            starts.extend([0].into_iter().chain(ends));
            (Features::Sparse(CsMat::new((rows, indices.len()), starts, written, values)), targets)
        };
        self.shards.into_iter().map(finish).collect()
    }
}

fn is_in_order(spans: &[Range<usize>]) -> bool {
    spans.is_sorted_by_key(|span| span.start)
}

/// The `spans` of `entries`, one after another.
fn in_order<T: Copy>(entries: Vec<T>, spans: &[Range<usize>]) -> Vec<T> {
    if is_in_order(spans) {
        return entries;
    }
    let mut ordered = Vec::with_capacity(entries.len());
    spans.iter().for_each(|span| ordered.extend_from_slice(&entries[span.clone()]));
    ordered
}

/// A store while the rows of one file pass by.
pub(super) struct Filling<'a> {
    pub store: &'a mut Store,
    pub schema: &'a Schema,
    pub options: &'a TableOptions,
    /// The file's number among all.
    file: usize,
    kept: &'a Kept,
    rows_passed: usize,
    rows_kept: usize,
    /// That of the last row kept.
    shard: usize,
}

impl<'a> Filling<'a> {
    pub fn new(
        store: &'a mut Store,
        (schema, options): (&'a Schema, &'a TableOptions),
        (file, kept): (usize, &'a Kept),
    ) -> Self {
        Self { store, schema, options, file, kept, rows_passed: 0, rows_kept: 0, shard: 0 }
    }

    /// Where the next row goes, if it is kept.
    #[inline]
    pub fn next_row(&mut self) -> Option<Slot> {
        self.rows_passed += 1;
        let [_, place] =
            self.kept.get(self.rows_kept).filter(|[row, _]| row + 1 == self.rows_passed)?;
        self.rows_kept += 1;
        // Rows in order fall in the last one's shard or in the next, which saves a search among all.
        let starts = &self.store.starts[..];
        let holds = |&shard: &usize| {
            starts.get(shard).is_some_and(|&start| start <= place)
                && starts.get(shard + 1).is_none_or(|&end| place < end)
        };
        let near = [self.shard, self.shard + 1].into_iter().find(holds);
        self.shard = near.unwrap_or_else(|| starts.partition_point(|&start| start <= place) - 1);
        Some(Slot { shard: self.shard, row: place - starts[self.shard] })
    }

    /// Goes back to the first row, for a file that is stored by columns.
    pub fn rewind(&mut self) {
        (self.rows_passed, self.rows_kept) = (0, 0);
    }

    pub fn is_complete(&self) -> bool {
        self.kept.get(self.rows_kept).is_none()
    }

    /// The dense columns that the store takes.
    pub fn wanted_columns(&self) -> Range<usize> {
        match self.schema.target {
            Some(target) if !self.store.keeps_features => target..target + 1,
            _ => 0..self.schema.names.len(),
        }
    }

    /// The error is a message, which the caller places.
    pub fn set_target(
        &mut self,
        slot: Slot,
        text: &str,
        numbers: &mut NumberParser,
        (line, cell): (usize, usize),
    ) -> Result<(), String> {
        if !self.options.has_target() {
            return Ok(());
        }
        let place = Place { file: self.file, line, cell, in_array: false };
        self.store.shards[slot.shard].targets[slot.row] = match numbers.parse(text) {
            number if self.options.labels => {
                self.store.labels.code(text, number, place, self.options.many_labels)? as f64
            }
            Some(number) => number,
            None => {
                return Err(format!("the target must be numeric, but {}", numbers.complaint(text)));
            }
        };
        Ok(())
    }

    /// As `set_target`, for the current row of an array.
    pub fn set_array_target(&mut self, slot: Slot, value: f64, cell: usize) -> Result<(), String> {
        let place = Place { file: self.file, line: self.rows_passed, cell, in_array: true };
        self.store.shards[slot.shard].targets[slot.row] = match self.options {
            options if !options.has_target() => 0.0,
            options if options.labels => {
                let labels = &mut self.store.labels;
                let known = labels.find_number(value).map(Ok);
                known.unwrap_or_else(|| {
                    labels.code(&value.to_string(), Some(value), place, options.many_labels)
                })? as f64
            }
            _ => value,
        };
        Ok(())
    }
}
