//! Stacks the rows of delimited files into a dense matrix.

mod header;
mod layout;

use std::path::{Path, PathBuf};

use nalgebra::DMatrix;

use self::layout::Layout;
use super::error::quoted;
use super::limits::MAX_VALUES;
use super::number::{DECIMAL_OPTION, NumberParser, readings};
use super::records::{Record, Records, Separator};
use super::summary::{Notes, counted};
use super::table::Stacked;
use super::targets::Targets;
use super::{Decimal, InputError, TableOptions, Target};
use crate::problem::Features;

#[derive(Default)]
pub(super) struct DenseRows {
    schema: Option<Schema>,
    /// Row after row.
    values: Vec<f64>,
    rows: usize,
}

impl DenseRows {
    /// Adds the rows of one file and returns their number.
    pub fn append(
        &mut self,
        path: &Path,
        text: &str,
        options: &TableOptions,
        targets: &mut Targets,
        notes: &mut Notes,
    ) -> Result<usize, InputError> {
        let layout = Layout::detect(path, text, options, notes)?;
        let schema = match &mut self.schema {
            Some(schema) => schema,
            empty => empty.insert(Schema::new(path, &layout, &options.target)?),
        };
        schema.require_match(path, &layout, notes)?;
        let decimal = match options.decimal {
            Some(decimal) => decimal,
            None => detect_decimal(path, text, &layout)?,
        };
        let mut numbers = NumberParser::new(decimal);
        let mut records = Records::new(path, text, layout.separator);
        let mut record = Record::default();
        let rows_before = self.rows;
        while records.advance(&mut record)? {
            if record.line < layout.first_line {
                continue;
            }
            require_shape(path, &record, &layout)?;
            if self.values.len() + layout.columns.len() > MAX_VALUES {
                let message = format!(
                    "the table is above the limit of {MAX_VALUES} values; use fewer rows or columns"
                );
                return Err(InputError::on_line(path, record.line, message));
            }
            for (position, &column) in layout.columns.iter().enumerate() {
                let cell = record.cell(column);
                let outcome = if schema.target == Some(position) {
                    targets.push(cell, &mut numbers)
                } else {
                    numbers
                        .parse(cell)
                        .map(|value| self.values.push(value))
                        .ok_or_else(|| numbers.complaint(cell))
                };
                outcome.map_err(|message| {
                    let message = match &layout.names {
                        Some(names) => format!("in {}, {message}", quoted(&names[position])),
                        None => message,
                    };
                    InputError::in_cell(path, record.line, column, message)
                })?;
            }
            self.rows += 1;
        }
        records.report_skipped(notes);
        if decimal == Decimal::Comma {
            notes.remark("decimal commas");
        }
        if numbers.saw_thousands {
            notes.remark("thousands separators removed");
        }
        Ok(self.rows - rows_before)
    }

    pub fn finish(self) -> Stacked {
        let Schema { mut names, target, format, .. } = self.schema.unwrap_or_default();
        let target = target.map(|position| quoted(&names.remove(position)));
        let features =
            Features::Dense(DMatrix::from_row_slice(self.rows, names.len(), &self.values));
        Stacked { features, columns: names, format, target }
    }
}

/// The columns of the first file, which the others must share.
#[derive(Default)]
struct Schema {
    path: PathBuf,
    names: Vec<String>,
    has_header: bool,
    /// A position in `names`.
    target: Option<usize>,
    format: String,
}

impl Schema {
    fn new(path: &Path, layout: &Layout, target: &Target) -> Result<Self, InputError> {
        let name = |(position, column): (usize, &usize)| match &layout.names {
            Some(names) if !names[position].is_empty() => names[position].clone(),
            _ => format!("x{}", column + 1),
        };
        let names: Vec<_> = layout.columns.iter().enumerate().map(name).collect();
        let target = match target {
            Target::Last => names.len().checked_sub(1),
            Target::Named(wanted) | Target::LeftOut(wanted) => Some(
                find_column(wanted.trim(), &names, layout)
                    .map_err(|message| InputError::in_file(path, message))?,
            ),
            Target::None => None,
        };
        let has_header = layout.names.is_some();
        let format = format!(
            "{}, {} header",
            layout.separator.description(),
            if has_header { "with a" } else { "no" }
        );
        Ok(Self { path: path.to_owned(), names, has_header, target, format })
    }

    fn require_match(
        &self,
        path: &Path,
        layout: &Layout,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        let mismatch = |here: String, there: String| {
            let first = self.path.display();
            let message = format!(
                "this file has {here} where {first} has {there}; give every file the same columns in the same order"
            );
            Err(InputError::in_file(path, message))
        };
        if layout.columns.len() != self.names.len() {
            return mismatch(counted(layout.columns.len(), "column"), self.names.len().to_string());
        }
        match (&layout.names, self.has_header) {
            (Some(names), true) => {
                let differ = |(here, there): &(&String, &String)| {
                    !here.is_empty() && !same_name(here, there)
                };
                if let Some((here, there)) = names.iter().zip(&self.names).find(differ) {
                    return mismatch(format!("the column {}", quoted(here)), quoted(there));
                }
            }
            (None, false) => {}
            _ => notes.remark("only some files have a header, so columns are matched by position"),
        }
        Ok(())
    }
}

fn same_name(first: &str, second: &str) -> bool {
    first == second || first.to_lowercase() == second.to_lowercase()
}

/// The position of the target: by exact name, else by name in any case, else by column number.
fn find_column(wanted: &str, names: &[String], layout: &Layout) -> Result<usize, String> {
    let tests: [fn(&str, &str) -> bool; 2] = [|first, second| first == second, same_name];
    for test in tests {
        let mut matches = (0..names.len()).filter(|&position| test(&names[position], wanted));
        match (matches.next(), matches.next()) {
            (Some(only), None) => return Ok(only),
            (Some(first), Some(second)) => {
                let [first, second] = [first, second].map(|position| layout.columns[position] + 1);
                return Err(format!(
                    "columns {first} and {second} are both named {}; give the target by number",
                    quoted(wanted)
                ));
            }
            _ => {}
        }
    }
    let numbered = wanted.parse::<usize>().ok();
    if let Some(position) = layout.columns.iter().position(|column| Some(column + 1) == numbered) {
        return Ok(position);
    }
    let range = format!(
        "a column number from {} to {}",
        layout.columns.first().map_or(1, |first| first + 1),
        layout.width
    );
    let lowercase = wanted.to_lowercase();
    let nearest =
        names.iter().min_by_key(|name| strsim::osa_distance(&name.to_lowercase(), &lowercase));
    let advice = match nearest {
        _ if numbered.is_some() => format!("give {range}"),
        Some(name) if layout.names.is_some() => {
            format!("did you mean {}? Give a header name or {range}", quoted(name))
        }
        _ => format!(
            "no header was found, so give {range}, or --header yes if the first row has the names"
        ),
    };
    Err(format!("there is no target column {}; {advice}", quoted(wanted)))
}

fn require_shape(path: &Path, record: &Record, layout: &Layout) -> Result<(), InputError> {
    record.require_one_line(path)?;
    if record.len() < layout.width || record.width() > layout.width {
        let message = format!(
            "the row has {} but the table has {} ({}); complete or remove the row, and quote any cell that holds the separator",
            counted(record.width(), "cell"),
            counted(layout.width, "column"),
            layout.separator.description()
        );
        return Err(InputError::on_line(path, record.line, message));
    }
    match layout.blank_columns.iter().find(|&&column| !record.cell(column).is_empty()) {
        Some(&column) => {
            let message = format!(
                "{} is in a column that is empty above; fill in or remove the column",
                quoted(record.cell(column))
            );
            Err(InputError::in_cell(path, record.line, column, message))
        }
        None => Ok(()),
    }
}

/// The mark of the first number that has only one reading.
fn detect_decimal(path: &Path, text: &str, layout: &Layout) -> Result<Decimal, InputError> {
    let may_have_commas =
        text.contains(if layout.separator == Separator::Comma { '"' } else { ',' });
    // Semicolons suggest a locale in which 1.234 is a whole number.
    let points_may_group = layout.separator == Separator::Semicolon;
    if !may_have_commas && !points_may_group {
        return Ok(Decimal::Point);
    }
    let mut records = Records::new(path, text, layout.separator);
    let mut record = Record::default();
    let mut ambiguity = None;
    while records.advance(&mut record)? {
        if record.line < layout.first_line {
            continue;
        }
        for &column in &layout.columns {
            let cell = record.cell(column);
            if !cell.contains(['.', ',']) {
                continue;
            }
            match readings(cell) {
                [Some(_), None] => return Ok(Decimal::Point),
                [None, Some(_)] => return Ok(Decimal::Comma),
                [Some(point), Some(comma)]
                    if ambiguity.is_none() && (points_may_group || cell.contains(',')) =>
                {
                    let message = format!(
                        "{} could mean {point} or {comma}; say which with {DECIMAL_OPTION}",
                        quoted(cell)
                    );
                    ambiguity = Some(InputError::in_cell(path, record.line, column, message));
                }
                _ => {}
            }
        }
    }
    ambiguity.map_or(Ok(Decimal::Point), Err)
}
