//! Collects the labels of all files and ranks, and maps the two of them to -1 and +1.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::InputError;
use super::error::quoted;
use super::number::is_missing;
use super::schema::Schema;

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

/// The distinct labels in order of appearance, up to the third, which is an error.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Labels(Vec<Label>);

impl Labels {
    fn find(&self, text: &str, number: Option<f64>) -> Option<usize> {
        let same =
            |label: &Label| (number.is_some() && label.number == number) || label.text == text;
        self.0.iter().position(same)
    }

    /// The label's position among those seen. The error is a message, which the caller places.
    pub fn code(&mut self, cell: &str, number: Option<f64>, place: Place) -> Result<usize, String> {
        if let Some(position) = self.find(cell, number) {
            return Ok(position);
        }
        if is_missing(cell) {
            return Err(format!(
                "the label {} is missing or not finite; fill it in or remove the row",
                quoted(cell)
            ));
        }
        if self.0.len() < 3 {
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

    /// The error for a third label, if there is one.
    pub fn third(&self, paths: &[PathBuf], schema: &Schema) -> Option<InputError> {
        let [first, second, third, ..] = &self.0[..] else { return None };
        let message = format!(
            "{} is a third label, after {} and {}; correct it, choose a column with two values with --target, or use a regression loss",
            quoted(&third.text),
            quoted(&first.text),
            quoted(&second.text)
        );
        let message = schema.about(schema.target, message);
        let Place { file, line, cell, in_array } = third.first_seen;
        Some(if in_array {
            InputError::in_array(&paths[file], line, cell, &message)
        } else {
            InputError::in_cell(&paths[file], line, cell, message)
        })
    }

    /// The labels that become -1 and +1, if there are labels.
    pub fn classes(&self) -> Result<Option<[String; 2]>, String> {
        match &self.0[..] {
            [] => Ok(None),
            [only] => Err(format!(
                "every row of the data has the label {}, but two classes are needed; check --target",
                quoted(&only.text)
            )),
            [first, second, ..] => {
                let order = if self.positive() == 1 { [first, second] } else { [second, first] };
                Ok(Some(order.map(|label| label.text.clone())))
            }
        }
    }

    /// The position of the larger label.
    fn positive(&self) -> usize {
        let [first, second, ..] = &self.0[..] else { return 0 };
        usize::from(match (first.number, second.number) {
            (Some(first), Some(second)) => second > first,
            _ => second.text > first.text,
        })
    }

    /// The sign of each of this reader's codes, given the labels of `all` readers.
    pub fn signs(&self, all: &Self) -> Vec<f64> {
        let is_positive =
            |label: &Label| all.find(&label.text, label.number) == Some(all.positive());
        self.0.iter().map(|label| if is_positive(label) { 1.0 } else { -1.0 }).collect()
    }
}
