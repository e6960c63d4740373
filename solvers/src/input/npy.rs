//! Reads a NumPy `.npy` file: a matrix, or a list of records with numeric fields.

use std::io::Read;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::limits::{MAX_COLUMNS, MAX_ROWS};
use super::schema::{Columns, Schema};
use super::source::{NPY, Source};
use super::store::Filling;
use super::text::BLOCK_BYTES;
use super::{InputError, TableOptions};

const MAX_HEADER_BYTES: usize = 1 << 20;
const DAMAGED: &str = "the .npy header is damaged; save the array again with numpy.save";

/// How one number is stored.
#[derive(Clone, Copy)]
struct Scalar {
    kind: TypeChar,
    size: usize,
    is_big_endian: bool,
}

impl Scalar {
    fn of(dtype: &DType) -> Result<Self, String> {
        if let DType::Plain(plain) = dtype
            && let (TypeChar::Float, 2 | 4 | 8)
            | (TypeChar::Int | TypeChar::Uint | TypeChar::Bool, 1 | 2 | 4 | 8) =
                (plain.type_char(), plain.size_field())
        {
            let is_big_endian = plain.endianness() == Endianness::Big;
            return Ok(Self {
                kind: plain.type_char(),
                size: plain.size_field() as usize,
                is_big_endian,
            });
        }
        let name: String = dtype.descr().chars().take(40).collect();
        Err(format!(
            "the dtype {name} is not a real number of up to 64 bits; save array.astype(float), or write a CSV file"
        ))
    }

    #[inline]
    fn decode(self, bytes: &[u8]) -> f64 {
        let bits = match bytes.as_array() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        };
        let unused = 64 - 8 * self.size;
        let bits = if self.is_big_endian { bits.swap_bytes() >> unused } else { bits };
        match (self.kind, self.size) {
            (TypeChar::Float, 8) => f64::from_bits(bits),
            (TypeChar::Float, 4) => f32::from_bits(bits as u32).into(),
            (TypeChar::Float, _) => half(bits),
            (TypeChar::Int, _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

/// IEEE 754 binary16. Infinities become NaN, since both are refused.
fn half(bits: u64) -> f64 {
    let (exponent, fraction) = (bits >> 10 & 31, bits & 1023);
    let size = match exponent {
        0 => fraction as f64,
        31 => f64::NAN,
        _ => ((1024 + fraction) << (exponent - 1)) as f64,
    } / f64::from(1 << 24);
    if bits >> 15 == 0 { size } else { -size }
}

pub(super) struct Array {
    pub columns: Columns,
    /// For each column of the file, ignored or not.
    scalars: Vec<Scalar>,
    rows: usize,
    by_columns: bool,
}

impl Array {
    pub fn open(source: &Source) -> Result<Self, InputError> {
        let header = read_header(source, &mut source.bytes()?)?;
        Self::of(&header).map_err(|message| source.invalid(message))
    }

    fn of(header: &NpyHeader) -> Result<Self, String> {
        let (rows, scalars, names): (_, Vec<_>, _) = match (header.dtype(), header.shape()) {
            (DType::Record(fields), &[rows]) => {
                let scalars = fields.iter().map(|field| Scalar::of(&field.dtype));
                let names = fields.iter().map(|field| field.name.clone()).collect();
                (rows, scalars.collect::<Result<_, _>>()?, Some(names))
            }
            (dtype, &[rows, columns]) if columns <= MAX_COLUMNS as u64 => {
                (rows, vec![Scalar::of(&dtype)?; columns as usize], None)
            }
            (_, &[_, columns]) => {
                return Err(format!(
                    "{columns} columns are above the limit of {MAX_COLUMNS}; samples go in rows"
                ));
            }
            (_, shape) => {
                return Err(format!(
                    "the array has the shape {shape:?}; save a matrix with a row for each sample, such as numpy.column_stack([X, y])"
                ));
            }
        };
        if rows > MAX_ROWS as u64 {
            return Err(format!("{rows} rows are above the limit of {MAX_ROWS}; split the array"));
        }
        Ok(Self {
            rows: if scalars.is_empty() { 0 } else { rows as usize },
            by_columns: header.order() == Order::Fortran && names.is_none(),
            columns: Columns { positions: (0..scalars.len()).collect(), names },
            scalars,
        })
    }

    pub fn description(&self) -> String {
        format!("NumPy array{}", if self.columns.names.is_some() { " of records" } else { "" })
    }

    /// Checks that all values are there and finite, and counts the rows.
    pub fn survey(
        &self,
        source: &Source,
        schema: &Schema,
        options: &TableOptions,
    ) -> Result<usize, InputError> {
        let left_out = schema.target.filter(|_| !options.has_target());
        self.each_value(source, |row, position, bytes| {
            if self.scalars[position].decode(bytes).is_finite() {
                return Ok(());
            }
            let column = self.columns.positions.binary_search(&position).ok();
            if column.is_none() || column == left_out {
                return Ok(());
            }
            let message =
                "the value is missing or not finite; give a finite number or remove the row";
            let message = schema.about(column, message.into());
            Err(InputError::in_array(source.path, row + 1, position, &message))
        })?;
        Ok(self.rows)
    }

    pub fn load(&self, source: &Source, filling: &mut Filling) -> Result<(), InputError> {
        let (mut wanted, mut slot) = (vec![None; self.scalars.len()], None);
        for column in filling.wanted_columns() {
            wanted[self.columns.positions[column]] = Some(column);
        }
        self.each_value(source, |row, position, bytes| {
            if self.by_columns && row == 0 {
                filling.rewind();
            }
            if self.by_columns || position == 0 {
                slot = filling.next_row();
            }
            let Some((slot, column)) = slot.zip(wanted[position]) else { return Ok(()) };
            let value = self.scalars[position].decode(bytes);
            match filling.schema.feature(column) {
                Some(feature) => filling.store.set(slot, feature, value),
                None => filling.set_array_target(slot, value, position).map_err(|message| {
                    InputError::in_array(source.path, row + 1, position, &message)
                })?,
            }
            Ok(())
        })
    }

    /// Visits the row, the column and the bytes of every value, in the file's order.
    fn each_value(
        &self,
        source: &Source,
        mut visit: impl FnMut(usize, usize, &[u8]) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let mut bytes = source.bytes()?;
        read_header(source, &mut bytes)?;
        let (rows, columns) = (self.rows, self.scalars.len());
        let (outer, inner) = if self.by_columns { (columns, rows) } else { (rows, columns) };
        let (mut buffer, mut used) = (Vec::new(), 0);
        for i in 0..outer {
            for j in 0..inner {
                let (row, column) = if self.by_columns { (j, i) } else { (i, j) };
                let size = self.scalars[column].size;
                if used + size > buffer.len() {
                    buffer.drain(..std::mem::take(&mut used));
                    source.read(&mut bytes, BLOCK_BYTES, &mut buffer)?;
                }
                let value = buffer.get(used..used + size).ok_or_else(|| {
                    source.invalid(format!(
                        "the file is too short for its {rows} x {columns} array; copy or save it again"
                    ))
                })?;
                visit(row, column, value)?;
                used += size;
            }
        }
        if source.read(&mut bytes, 1, &mut buffer)? || used < buffer.len() {
            return Err(source.invalid("more data follows the array; save one array in a file"));
        }
        Ok(())
    }
}

/// npyz trusts the header's length, nesting and sizes, so they are bounded first.
fn read_header(source: &Source, bytes: &mut dyn Read) -> Result<NpyHeader, InputError> {
    let (start, length) = match source.start[..] {
        [_, _, _, _, _, _, 1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0]) as usize),
        [_, _, _, _, _, _, 2 | 3, _, a, b, c, d, ..] => {
            (12, u32::from_le_bytes([a, b, c, d]) as usize)
        }
        _ => return Err(source.invalid(DAMAGED)),
    };
    let mut header = Vec::new();
    if length > MAX_HEADER_BYTES || !source.read(bytes, start + length, &mut header)? {
        return Err(source.invalid(DAMAGED));
    }
    // Before version 3 the text is Latin-1, which npyz does not decode.
    let text = match header[6] {
        3 => String::from_utf8_lossy(&header[start..]),
        _ => encoding_rs::mem::decode_latin1(&header[start..]),
    };
    let header = [NPY, &[3, 0], &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let (mut depth, mut deepest) = (0_i32, 0);
    for character in text.chars() {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        deepest = deepest.max(depth);
    }
    let shape = text.rsplit("shape").next().unwrap_or_default();
    let sizes = shape.split(|c: char| !c.is_ascii_digit()).filter_map(|size| size.parse().ok());
    if sizes.map(|size: f64| size.max(1.0)).product::<f64>() > 1e18 {
        return Err(
            source.invalid("the array's shape is above the limit; use fewer rows or columns")
        );
    }
    let parsed = (deepest <= 6).then(|| NpyHeader::from_reader(&header[..]).ok());
    parsed.flatten().ok_or_else(|| source.invalid(DAMAGED))
}
