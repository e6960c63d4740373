//! Stacks the rows of LIBSVM files, `label index:value ...`, into a sparse matrix.

use std::path::Path;

use sprs::CsMat;

use super::error::quoted;
use super::limits::{MAX_COLUMNS, MAX_VALUES};
use super::number::{DECIMAL_OPTION, NumberParser};
use super::records::is_comment;
use super::summary::Notes;
use super::table::Stacked;
use super::targets::Targets;
use super::{Decimal, InputError, TableOptions, Target};
use crate::problem::Features;

/// The line without its comment, which may follow the data.
fn content(line: &str) -> &str {
    let line = line.trim();
    if is_comment(line) {
        return "";
    }
    // A leading # that is no comment is a spreadsheet error, which must be reported.
    line.split_once('#').filter(|(data, _)| !data.is_empty()).map_or(line, |(data, _)| data)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the text is LIBSVM, or `None` if it has only lone labels, which fit either format.
pub(super) fn recognise(text: &str) -> Option<bool> {
    let is_pair = |word: &str| {
        word.split_once(':')
            .is_some_and(|(index, value)| is_digits(index) && !value.contains([':', ';']))
    };
    let (mut sparse, mut other) = (0, 0);
    for line in text.lines().map(content) {
        let mut words = line.split_ascii_whitespace().filter(|word| !word.starts_with("qid:"));
        let first = words.next().unwrap_or("");
        let is_delimited = first.contains([',', ';']);
        match words.next() {
            Some(second)
                if is_pair(second) && !first.contains(';') && first.matches(',').count() < 2 =>
            {
                sparse += 1
            }
            None if !is_delimited => sparse += usize::from(is_pair(first)),
            _ => other += 1,
        }
        if sparse + other == 20 {
            break;
        }
    }
    (sparse + other > 0).then_some(sparse >= other)
}

#[derive(Default)]
pub(super) struct SparseRows {
    row_starts: Vec<usize>,
    /// As written: the base is known only after the last file.
    indices: Vec<usize>,
    values: Vec<f64>,
    largest_index: Option<usize>,
    zero_based: bool,
    has_target: bool,
}

impl SparseRows {
    /// Adds the rows of one file and returns their number.
    pub fn append(
        &mut self,
        path: &Path,
        text: &str,
        options: &TableOptions,
        targets: &mut Targets,
        notes: &mut Notes,
    ) -> Result<usize, InputError> {
        self.has_target = match &options.target {
            Target::None => false,
            Target::Named(name) | Target::LeftOut(name) if name != "label" && name != "1" => {
                let message = format!(
                    "there is no target column {}: a LIBSVM file's target is its label; leave out --target",
                    quoted(name)
                );
                return Err(InputError::in_file(path, message));
            }
            _ => true,
        };
        let mut numbers = NumberParser::new(options.decimal.unwrap_or(Decimal::Point));
        let mut entries = Vec::new();
        let rows_before = self.row_starts.len();
        for (raw, line) in text.lines().zip(1..) {
            let mut words = content(raw).split_ascii_whitespace().enumerate().peekable();
            if words.peek().is_none() {
                notes.skip(1, if raw.trim().is_empty() { "empty row" } else { "comment line" });
                continue;
            }
            let in_word = |word, message| InputError::in_cell(path, line, word, message);
            match (words.next_if(|(_, word)| !word.contains(':')), self.has_target) {
                (Some((_, label)), true) => {
                    targets.push(label, &mut numbers).map_err(|message| in_word(0, message))?
                }
                (Some(_), false) => notes.skip(1, "label"),
                (None, true) => {
                    return Err(in_word(0, "the label is missing; start the row with one".into()));
                }
                (None, false) => {}
            }
            if words.next_if(|(_, word)| word.starts_with("qid:")).is_some() {
                notes.skip(1, "query id");
            }
            entries.clear();
            for (position, word) in words.take(MAX_COLUMNS + 2) {
                entries.push(
                    parse_entry(word, &mut numbers)
                        .map_err(|message| in_word(position, message))?,
                );
            }
            self.push_row(&mut entries)
                .map_err(|message| InputError::on_line(path, line, message))?;
        }
        if numbers.saw_thousands {
            let message = format!(
                "some values have thousands separators or another decimal mark; remove the separators, or name the mark with {DECIMAL_OPTION}"
            );
            return Err(InputError::in_file(path, message));
        }
        match self.row_starts.len() - rows_before {
            0 => Err(InputError::in_file(
                path,
                "the file has no data rows; check that it was saved completely",
            )),
            rows => Ok(rows),
        }
    }

    fn push_row(&mut self, entries: &mut [(usize, f64)]) -> Result<(), String> {
        entries.sort_unstable_by_key(|&(index, _)| index);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!("the index {} appears twice; keep one of its values", pair[0].0));
        }
        if self.values.len() + self.row_starts.len() + entries.len() > MAX_VALUES {
            return Err(format!(
                "the table is above the limit of {MAX_VALUES} values; use fewer rows"
            ));
        }
        self.zero_based |= matches!(entries.first(), Some((0, _)));
        self.largest_index = self.largest_index.max(entries.last().map(|&(index, _)| index));
        self.row_starts.push(self.values.len());
        for &(index, value) in entries.iter().filter(|&&(_, value)| value != 0.0) {
            self.indices.push(index);
            self.values.push(value);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Stacked {
        let base = usize::from(!self.zero_based);
        let end = self.largest_index.map_or(base, |largest| largest + 1);
        let columns: Vec<_> = (base..end).map(|index| format!("x{index}")).collect();
        for index in &mut self.indices {
            *index -= base;
        }
        let shape = (self.row_starts.len(), columns.len());
        self.row_starts.push(self.values.len());
        Stacked {
            format: format!("LIBSVM, indices from {base}, {} non-zero", self.values.len()),
            features: Features::Sparse(CsMat::new(
                shape,
                self.row_starts,
                self.indices,
                self.values,
            )),
            columns,
            target: self.has_target.then(|| "the label".into()),
        }
    }
}

fn parse_entry(word: &str, numbers: &mut NumberParser) -> Result<(usize, f64), String> {
    let digits = word.bytes().take_while(u8::is_ascii_digit).count();
    let (index, rest) = word.split_at(digits);
    let Some(value) = rest.strip_prefix(':').filter(|_| digits > 0) else {
        return Err(format!(
            "{} is not index:value with a whole index of 0 or more; write it like 3:0.5",
            quoted(word)
        ));
    };
    let Some(index) = index.parse().ok().filter(|&index| index <= MAX_COLUMNS) else {
        return Err(format!(
            "the index {} is above the limit of {MAX_COLUMNS}; number the features consecutively",
            quoted(index)
        ));
    };
    Ok((index, numbers.parse(value).ok_or_else(|| numbers.complaint(value))?))
}
