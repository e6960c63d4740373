//! From text to rows of cells.

use std::io::{Cursor, SeekFrom};
use std::ops::Range;
use std::path::Path;

use csv::StringRecord;

use super::InputError;
use super::limits::MAX_COLUMNS;
use super::number::starts_with_spreadsheet_error;
pub(super) use super::record::Record;
use super::source::Source;
use super::summary::Notes;
use super::text::Blocks;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Whitespace,
    Bar,
}

impl Separator {
    /// In order of preference: the usual ones, rarest inside a cell first.
    pub const ALL: [Self; 5] =
        [Self::Tab, Self::Semicolon, Self::Comma, Self::Whitespace, Self::Bar];

    pub fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Comma => b',',
            Self::Whitespace => b' ',
            Self::Bar => b'|',
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Tab => "tab-separated",
            Self::Semicolon => "semicolon-separated",
            Self::Comma => "comma-separated",
            Self::Whitespace => "whitespace-separated",
            Self::Bar => "bar-separated",
        }
    }
}

/// Whether a line, without its indentation, is a comment or a Markdown code fence.
pub(super) fn is_comment(line: &str) -> bool {
    let is_percent_comment = |rest: &str| rest.is_empty() || rest.starts_with([' ', '%']);
    (line.starts_with('#') && !starts_with_spreadsheet_error(line))
        || line.strip_prefix('%').is_some_and(is_percent_comment)
        || line.starts_with("```")
}

/// Calls `visit` at each row of a file from `first_line` on, until it returns false. It may split
/// the row into the record that it is lent.
pub(super) fn each_row(
    source: &Source,
    (separator, first_line): (Separator, usize),
    notes: &mut Notes,
    mut visit: impl FnMut(&mut Records, &mut Record) -> Result<bool, InputError>,
) -> Result<(), InputError> {
    let (mut blocks, mut record, mut lines_read) = (Blocks::new(source)?, Record::default(), 0);
    let mut next = Some(blocks.head()?);
    while let Some(block) = next {
        let mut records = Records { lines_read, ..Records::new(source.path, &block, separator) };
        while records.find_row(first_line, &mut record)? {
            if !visit(&mut records, &mut record)? {
                return Ok(());
            }
        }
        records.report_skipped(notes);
        (lines_read, next) = (records.lines_read, blocks.next()?);
    }
    blocks.report_encoding(notes);
    Ok(())
}

/// A cursor over the rows of a text.
pub(super) struct Records<'a> {
    path: &'a Path,
    text: &'a str,
    separator: Separator,
    offset: usize,
    pub lines_read: usize,
    /// The number and the extent of the line at which the current row starts.
    current: (usize, Range<usize>),
    comments: usize,
    empty_rows: usize,
    quoted_reader: csv::Reader<Cursor<&'a [u8]>>,
    quoted_cells: StringRecord,
}

impl<'a> Records<'a> {
    pub fn new(path: &'a Path, text: &'a str, separator: Separator) -> Self {
        let quoted_reader = csv::ReaderBuilder::new()
            .delimiter(separator.byte())
            .has_headers(false)
            .flexible(true)
            // Every seek refills the buffer.
            .buffer_capacity(512)
            .from_reader(Cursor::new(text.as_bytes()));
        Self {
            path,
            text,
            separator,
            offset: 0,
            lines_read: 0,
            current: (0, 0..0),
            comments: 0,
            empty_rows: 0,
            quoted_reader,
            quoted_cells: StringRecord::new(),
        }
    }

    /// The first rows: enough to see past a long preamble, but few if they are wide.
    pub fn sample(mut self) -> Result<Vec<Record>, InputError> {
        let (mut rows, mut record) = (Vec::new(), Record::default());
        while rows.len() < 200
            && (rows.len() < 8 || self.offset < 1 << 16)
            && self.advance(&mut record)?
        {
            rows.push(record.clone());
        }
        Ok(rows)
    }

    /// Reads the next row into `record`, and returns false at the end of the text.
    pub fn advance(&mut self, record: &mut Record) -> Result<bool, InputError> {
        let found = self.find_row(0, record)?;
        if found {
            self.split(record)?;
        }
        Ok(found)
    }

    /// Moves to the next row from `first_line` on, splitting lines into `scratch` only if it must.
    /// Returns false at the end of the text.
    pub fn find_row(
        &mut self,
        first_line: usize,
        scratch: &mut Record,
    ) -> Result<bool, InputError> {
        while self.offset < self.text.len() {
            let rest = &self.text.as_bytes()[self.offset..];
            let end = self.offset + memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1);
            self.lines_read += 1;
            self.current = (self.lines_read, self.offset..end);
            self.offset = end;
            let (line, is_above) = (self.line(), self.lines_read < first_line);
            if is_comment(line.trim_start()) {
                self.comments += 1;
                continue;
            }
            if is_above || !line.bytes().any(|byte| byte.is_ascii_alphanumeric()) {
                self.split(scratch)?;
                if scratch.width() == 0 {
                    self.empty_rows += 1;
                    continue;
                }
            }
            if !is_above {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The text of the current row's first line.
    pub fn line(&self) -> &'a str {
        &self.text[self.current.1.clone()]
    }

    pub fn report_skipped(&self, notes: &mut Notes) {
        notes.skip(self.comments, "comment line");
        notes.skip(self.empty_rows, "empty row");
    }

    /// Splits the current row into `record`.
    pub fn split(&mut self, record: &mut Record) -> Result<(), InputError> {
        let (line, start) = (self.line(), self.current.1.start);
        (self.lines_read, self.offset) = (self.current.0, self.current.1.end);
        record.start(self.lines_read, line);
        let separator = self.separator.byte();
        let too_wide = match self.separator {
            _ if line.len() < MAX_COLUMNS => false,
            Separator::Whitespace => line.split_whitespace().count() > MAX_COLUMNS,
            _ => line.bytes().filter(|&byte| byte == separator).count() >= MAX_COLUMNS,
        };
        if too_wide {
            let message =
                format!("the row is above the limit of {MAX_COLUMNS} cells; check its line ends");
            return Err(InputError::on_line(self.path, record.line, message));
        }
        if self.separator == Separator::Whitespace {
            record.split_words(line);
        } else if !record.split_simply(line, separator) {
            self.split_quoted(start, record).map_err(|cause| {
                InputError::on_line(self.path, record.line, format!("{cause}; check the quotes"))
            })?;
        }
        Ok(())
    }

    fn split_quoted(&mut self, start: usize, record: &mut Record) -> csv::Result<()> {
        let mut position = csv::Position::new();
        position.set_byte(start as u64);
        self.quoted_reader.seek_raw(SeekFrom::Start(start as u64), position)?;
        self.quoted_reader.read_record(&mut self.quoted_cells)?;
        for cell in &self.quoted_cells {
            // The csv crate leaves the quotes on a cell that has a space before it.
            let unquoted = cell
                .strip_prefix(' ')
                .and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
            record.push(unquoted.unwrap_or(cell));
        }
        let end = self.quoted_reader.position().byte() as usize;
        if let Some(continuation) = self.text.get(self.offset..end).filter(|rest| !rest.is_empty())
        {
            record.spans_lines = true;
            self.lines_read += continuation.lines().count();
            self.offset = end;
        }
        Ok(())
    }
}
