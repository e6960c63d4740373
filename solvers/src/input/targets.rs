//! Collects the target column over all files, and maps two labels to -1 and +1.

use std::path::Path;

use super::error::quoted;
use super::number::{NumberParser, is_missing};
use super::{InputError, TableOptions, Target};

struct Label {
    text: String,
    /// Compared in place of the text, so that 1, +1 and 1.0 are one label.
    number: Option<f64>,
}

pub(super) struct Targets {
    are_left_out: bool,
    are_labels: bool,
    labels: Vec<Label>,
    /// Numbers, or positions in `labels`.
    values: Vec<f64>,
}

impl Targets {
    pub fn new(options: &TableOptions) -> Self {
        Self {
            are_left_out: matches!(options.target, Target::LeftOut(_)),
            are_labels: options.labels,
            labels: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Adds one row's target. The error is a message, which the caller places.
    pub fn push(&mut self, cell: &str, numbers: &mut NumberParser) -> Result<(), String> {
        if self.are_left_out {
            return Ok(());
        }
        let value = match numbers.parse(cell) {
            number if self.are_labels => self.label_position(cell, number)? as f64,
            Some(number) => number,
            None => {
                return Err(format!("the target must be numeric, but {}", numbers.complaint(cell)));
            }
        };
        self.values.push(value);
        Ok(())
    }

    fn label_position(&mut self, cell: &str, number: Option<f64>) -> Result<usize, String> {
        let same =
            |label: &Label| label.text == cell || (number.is_some() && label.number == number);
        if let Some(position) = self.labels.iter().position(same) {
            return Ok(position);
        }
        if is_missing(cell) {
            return Err(format!(
                "the label {} is missing or not finite; fill it in or remove the row",
                quoted(cell)
            ));
        }
        if let [first, second] = &self.labels[..] {
            return Err(format!(
                "{} is a third label, after {} and {}; correct it, choose a column with two values with --target, or use a regression loss",
                quoted(cell),
                quoted(&first.text),
                quoted(&second.text)
            ));
        }
        self.labels.push(Label { text: cell.to_owned(), number });
        Ok(self.labels.len() - 1)
    }

    /// The targets, and how labels were mapped, if they were.
    pub fn finish(mut self, path: &Path) -> Result<(Vec<f64>, Option<String>), InputError> {
        let (first, second) = match &self.labels[..] {
            [] => return Ok((self.values, None)),
            [only] => {
                let message = format!(
                    "every row of the data has the label {}, but two classes are needed; check --target",
                    quoted(&only.text)
                );
                return Err(InputError::in_file(path, message));
            }
            [first, second, ..] => (first, second),
        };
        let positive = usize::from(match (first.number, second.number) {
            (Some(first), Some(second)) => second > first,
            _ => second.text > first.text,
        });
        for value in &mut self.values {
            *value = if *value == positive as f64 { 1.0 } else { -1.0 };
        }
        let name = |position: usize| quoted(&self.labels[position].text);
        let mapping = format!("{} is +1, {} is -1", name(positive), name(1 - positive));
        Ok((self.values, Some(mapping)))
    }
}
