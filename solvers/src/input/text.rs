//! From the bytes of a file to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::InputError;
use super::limits::MAX_BYTES;
use super::summary::Notes;

const GZIP: &[u8] = b"\x1f\x8b";
const EXPORT: &str = "export the data as CSV";
const UNPACK: &str = "unpack it, or compress it with gzip instead";
const CHOOSE: &str = "give a text file instead";
const RESAVE: &str = "save it as UTF-8";

/// The first bytes, the name and the fix for files that are often mistaken for readable ones.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (
        b"PK\x03\x04",
        "a zip archive (such as .xlsx, .ods or .npz)",
        "unpack it, or export the data as CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "an Excel .xls or other Office file", EXPORT),
    (b"\x93NUMPY", "a NumPy .npy array", "write it with numpy.savetxt"),
    (b"MATLAB 5.0 MAT", "a MATLAB .mat file", "write it with writematrix"),
    (b"MATLAB 7.3 MAT", "a MATLAB .mat file", "write it with writematrix"),
    (b"\x89HDF", "an HDF5 file", EXPORT),
    (b"PAR1\x15", "a Parquet file", EXPORT),
    (b"SQLite format 3\0", "an SQLite database", EXPORT),
    (b"X\n\0\0\0", "an R .rds file", "write it with write.csv"),
    (b"RDX3\nX\n", "an R .RData file", "write it with write.csv"),
    (b"%PDF-", "a PDF document", EXPORT),
    (b"\x89PNG", "a PNG image", CHOOSE),
    (b"\xff\xd8\xff", "a JPEG image", CHOOSE),
    (b"BZh91AY", "a bzip2 archive", UNPACK),
    (b"\xfd7zXZ", "an xz archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (GZIP, "compressed twice with gzip", "unpack it once"),
    (b"\xff\xfe\0\0", "UTF-32 text", RESAVE),
    (b"\0\0\xfe\xff", "UTF-32 text", RESAVE),
];

/// Reads a text file, gzipped or not, and returns it with `\n` line ends and no byte-order mark.
///
/// The encoding is UTF-16 or UTF-8, or Windows-1252 where the bytes are neither.
///
/// # Errors
/// If the file is unreadable, binary, damaged, or above 1 GiB before or after decompression.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    read_noting_encoding(path, &mut Notes::default())
}

pub(super) fn read_noting_encoding(path: &Path, notes: &mut Notes) -> Result<String, InputError> {
    let bytes = read_bytes(path, MAX_BYTES)?;
    if let Some((_, kind, fix)) = SIGNATURES.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(InputError::in_file(path, format!("this file is {kind}; {fix}")));
    }
    let mut text = decode(bytes, notes).map_err(|message| InputError::in_file(path, message))?;
    if text.contains('\0') {
        return Err(InputError::in_file(
            path,
            format!("this is a binary file, not text; {EXPORT}"),
        ));
    }
    // Joining files leaves byte-order marks in the middle.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}

fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let unreadable = |cause| InputError::Unreadable { path: path.to_owned(), cause };
    let too_large = || {
        let message = format!(
            "the content is above the limit of {} MiB; split it into several files",
            limit >> 20
        );
        InputError::in_file(path, message)
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > limit {
        return Err(too_large());
    }
    let bytes = read_up_to(file, size, limit).map_err(unreadable)?.ok_or_else(too_large)?;
    if !bytes.starts_with(GZIP) {
        return Ok(bytes);
    }
    read_up_to(MultiGzDecoder::new(&bytes[..]), size, limit)
        .map_err(|cause| {
            let message = format!(
                "the gzip data is damaged or cut short ({cause}); copy or compress it again"
            );
            InputError::in_file(path, message)
        })?
        .ok_or_else(too_large)
}

/// Pipes and gzip streams have no trustworthy size, so the limit applies while reading.
fn read_up_to(source: impl Read, expected: u64, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::with_capacity(expected as usize);
    source.take(limit + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

fn decode(bytes: Vec<u8>, notes: &mut Notes) -> Result<String, String> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or_else(|| unmarked_utf16(&bytes)) {
        let (text, damaged) = encoding.decode_with_bom_removal(&bytes);
        if !damaged {
            return Ok(text.into_owned());
        }
        let kind = if encoding == UTF_8 { "UTF-8" } else { "UTF-16" };
        return Err(format!("this is a binary file or damaged {kind} text; {RESAVE}"));
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| {
        notes.remark("not UTF-8, so read as Windows-1252");
        WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
    }))
}

/// Digits and separators are ASCII, which UTF-16 pads with a zero byte on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(2048);
    let padded = |side: usize| {
        let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        3 * units().filter(|unit| unit[side] == 0 && is_text(unit[1 - side])).count()
            > units().count()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(side, encoding)| padded(side).then_some(encoding))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn the_limit_applies_after_decompression() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut encoder = flate2::write::GzEncoder::new(file.as_file(), Default::default());
        encoder.write_all(&[b'1'; 5000]).unwrap();
        encoder.finish().unwrap();
        assert_eq!(read_bytes(file.path(), 5000).unwrap().len(), 5000);
        let error = read_bytes(file.path(), 4999).unwrap_err();
        assert!(error.to_string().contains("above the limit"));
    }
}
