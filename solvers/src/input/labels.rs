//! Collects the labels of all files and ranks, and maps them to -1 and +1, or numbers them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::InputError;
use super::error::quoted;
use super::number::is_missing;
use super::schema::Schema;

/// The most labels of a target that may have more than two.
pub(super) const MAX_LABELS: usize = 1000;

/// Where a label stands, in the order of reading.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Place {
    pub file: usize,
    /// The row, if `in_array`.
    pub line: usize,
    pub cell: usize,
    pub in_array: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct Label {
    text: String,
    /// Compared in place of the text, so that 1, +1 and 1.0 are one label.
    number: Option<f64>,
    first_seen: Place,
}

/// The distinct labels in order of appearance, up to the first that is one too many.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Labels(Vec<Label>);

impl Labels {
    fn find(&self, text: &str, number: Option<f64>) -> Option<usize> {
        let same =
            |label: &Label| (number.is_some() && label.number == number) || label.text == text;
        self.0.iter().position(same)
    }

    /// The position of a number that has been seen.
    pub fn find_number(&self, number: f64) -> Option<usize> {
        self.0.iter().position(|label| label.number == Some(number))
    }

    /// The label's position among those seen. The error is a message, which the caller places.
    pub fn code(
        &mut self,
        cell: &str,
        number: Option<f64>,
        place: Place,
        many: bool,
    ) -> Result<usize, String> {
        if let Some(position) = self.find(cell, number) {
            return Ok(position);
        }
        if is_missing(cell) {
            return Err(format!(
                "the label {} is missing or not finite; fill it in or remove the row",
                quoted(cell)
            ));
        }
        if self.0.len() <= if many { MAX_LABELS } else { 2 } {
            self.0.push(Label { text: cell.to_owned(), number, first_seen: place });
        }
        Ok(self.0.len() - 1)
    }

    /// What one reader of all the rows would have seen.
    pub fn merged(parts: Vec<Self>) -> Self {
        let mut all: Vec<_> = parts.into_iter().flat_map(|part| part.0).collect();
        all.sort_by_key(|label| label.first_seen);
        let mut merged = Self::default();
        for label in all {
            if merged.find(&label.text, label.number).is_none() {
                merged.0.push(label);
            }
        }
        merged
    }

    /// The error for one label too many, if there is one.
    pub fn excess(&self, paths: &[PathBuf], schema: &Schema, many: bool) -> Option<InputError> {
        let third = self.0.get(if many { MAX_LABELS } else { 2 })?;
        let [first, second, text] =
            [&self.0[0], &self.0[1], third].map(|label| quoted(&label.text));
        let message = match many {
            true => format!(
                "with {text} there are over {MAX_LABELS} labels; check --target, or use a regression loss"
            ),
            false => format!(
                "{text} is a third label, after {first} and {second}; correct it, choose a column with two values with --target, or use the loss softmax or a regression loss"
            ),
        };
        let message = schema.about(schema.target, message);
        let Place { file, line, cell, in_array } = third.first_seen;
        Some(if in_array {
            InputError::in_array(&paths[file], line, cell, &message)
        } else {
            InputError::in_cell(&paths[file], line, cell, message)
        })
    }

    /// The labels in ascending order: as numbers if all are, and otherwise as text.
    fn sorted(&self) -> Vec<&Label> {
        let (mut sorted, are_numbers) =
            (Vec::from_iter(&self.0), self.0.iter().all(|it| it.number.is_some()));
        sorted.sort_by(|a, b| match a.number.zip(b.number).filter(|_| are_numbers) {
            Some((a, b)) => a.total_cmp(&b),
            None => a.text.cmp(&b.text),
        });
        sorted
    }

    /// Their texts in ascending order. Unless there may be `many`, one alone is an error.
    pub fn classes(&self, many: bool) -> Result<Vec<String>, String> {
        match &self.0[..] {
            [only] if !many => Err(format!(
                "every row of the data has the label {}, but two classes are needed; check --target",
                quoted(&only.text)
            )),
            _ => Ok(self.sorted().into_iter().map(|label| label.text.clone()).collect()),
        }
    }

    /// The target for each of this reader's codes, given the labels of `all` readers.
    pub fn targets(&self, all: &Self, many: bool) -> Vec<f64> {
        let sorted = Self(all.sorted().into_iter().cloned().collect());
        let rank = |label: &Label| sorted.find(&label.text, label.number).unwrap_or(0) as f64;
        self.0
            .iter()
            .map(|label| if many { rank(label) } else { 2.0 * rank(label) - 1.0 })
            .collect()
    }
}
