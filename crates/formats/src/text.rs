//! The one place where files become text and numbers, however they were saved.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sha2::{Digest, Sha256};

use crate::InputError;
use crate::error::quoted;
use crate::field::{is_missing, parse_number};
use crate::line::Line;
use crate::records::{Listing, foreign};
use crate::spreadsheet::Sheet;

/// The largest input file, in bytes.
const LARGEST_FILE: u64 = 1 << 30;
/// No coordinate, time or velocity is larger than this.
pub(crate) const LARGEST_NUMBER: f64 = 1e12;
/// A checksum reads this many bytes at a time: enough that the calls cost nothing beside the digest.
const CHUNK: u64 = 1 << 16;

/// A file that was read, and the SHA-256 of its bytes in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checksum {
    /// Where it was.
    pub path: PathBuf,
    /// Its digest.
    pub sha256: String,
}

impl Checksum {
    /// The checksum of the file at `path`, of any size. That of a folder is of the names of the records in it.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        if path.is_dir() {
            return Ok(Listing::read(path)?.checksum(path));
        }
        if !path.is_file() {
            // A pipe or a device may never end.
            return Ok(Self::of(path, &read_bytes(path)?));
        }
        let file = std::fs::File::open(path).map_err(|cause| unreadable(path, &cause))?;
        let (mut digest, mut chunk) = (Sha256::new(), Vec::new());
        while (&file).take(CHUNK).read_to_end(&mut chunk).map_err(|cause| unreadable(path, &cause))? > 0 {
            digest.update(&chunk);
            chunk.clear();
        }
        Ok(Self::finished(path, digest))
    }

    /// The checksum of `bytes`, which are those of `path`.
    pub fn of(path: &Path, bytes: &[u8]) -> Self {
        Self::finished(path, Sha256::new_with_prefix(bytes))
    }

    fn finished(path: &Path, digest: Sha256) -> Self {
        Self { path: path.to_owned(), sha256: digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect() }
    }
}

pub(crate) fn unreadable(path: &Path, cause: &std::io::Error) -> InputError {
    InputError::new(path, format!("cannot be read: {cause}"), "check the path and its permissions")
}

/// The bytes of an input file.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let unreadable = |cause| unreadable(path, &cause);
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    let declared = file.metadata().map_err(unreadable)?.len();
    if declared > LARGEST_FILE
        || file.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > LARGEST_FILE
    {
        return Err(InputError::new(path, "is larger than 1 GiB", "check that it is the right file, or split it"));
    }
    Ok(bytes)
}

/// A decoded file with `\n` line ends, or the sheet of a workbook.
#[derive(Debug)]
pub struct Text {
    checksum: Checksum,
    content: String,
    sheet: Option<Sheet>,
    /// The decimal mark of the numbers read so far, and the line that showed it.
    mark: Cell<Option<(u8, usize)>>,
}

impl Text {
    /// Reads UTF-8, UTF-16, a Windows code page or an xlsx workbook.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::from_bytes(path, &read_bytes(path)?)
    }

    /// As [`Self::read`], for bytes already in memory.
    pub fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        if let Some(error) = foreign::refusal(path, bytes) {
            return Err(error);
        }
        let sheet = bytes.starts_with(b"PK\x03\x04").then(|| Sheet::read(path, bytes)).transpose()?;
        let decoded = sheet.as_ref().map_or_else(|| decode(bytes), |sheet| sheet.to_lines().into());
        // DOS programs end a file with Ctrl-Z, and joined files keep their byte-order marks.
        let mut content = decoded.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n");
        if !content.is_ascii() {
            content = content.replace(['\u{feff}', '\u{200b}'], "").replace('\u{a0}', " ");
        }
        if content.bytes().any(|byte| byte < b'\t') {
            return Err(InputError::new(path, "is a binary file, not text", "export it as text, CSV or xlsx"));
        }
        if content.trim().is_empty() {
            return Err(InputError::new(path, "is empty", "check that it is the right file and was copied whole"));
        }
        Ok(Self { checksum: Checksum::of(path, bytes), content, sheet, mark: Cell::new(None) })
    }

    /// The whole text. That of a sheet has a line for each row, and tabs between the cells.
    pub fn content(&self) -> &str {
        &self.content
    }

    /// The file and its digest.
    pub fn checksum(&self) -> &Checksum {
        &self.checksum
    }

    pub(crate) fn sheet(&self) -> Option<&Sheet> {
        self.sheet.as_ref()
    }

    pub(crate) fn error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        InputError::new(&self.checksum.path, message, help)
    }

    /// Every line that has data or a comment.
    pub(crate) fn all_lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        let lines = self.content.lines().enumerate().map(|(index, line)| Line::new(self, index + 1, line));
        lines.filter(|line| !line.data.is_empty() || !line.comment.is_empty())
    }

    /// Every line that has data.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        self.all_lines().filter(|line| !line.data.is_empty())
    }

    /// The lines from the first that is all numbers: whatever is above it is a title.
    pub(crate) fn body(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        self.lines().skip_while(Line::is_title)
    }

    /// As [`Self::number`], for a time or an error: `None` if it is marked as missing.
    pub(crate) fn measurement(&self, field: &str, line: usize, what: &str) -> Result<Option<f64>, InputError> {
        if is_missing(field) { Ok(None) } else { self.number(field, line, what).map(Some) }
    }

    /// `field` as a finite number, with a decimal point or a decimal comma. `what` names it in errors.
    ///
    /// A file may not use both marks, since one of them would then be grouping thousands.
    pub(crate) fn number(&self, field: &str, line: usize, what: &str) -> Result<f64, InputError> {
        let Some(value) = parse_number(field).filter(|value| value.abs() <= LARGEST_NUMBER) else {
            let found = if field.is_empty() {
                "is missing".into()
            } else {
                format!("is {}, not a usable number", quoted(field))
            };
            return Err(self.error(format!("the {what} {found}"), "correct it, or remove the row").on_line(line));
        };
        match (field.bytes().find(|byte| b".,".contains(byte)), self.mark.get()) {
            (Some(mark), None) => self.mark.set(Some((mark, line))),
            (Some(mark), Some((other, other_line))) if mark != other => {
                let message = format!(
                    "{} has `{}` in it, but line {other_line} uses `{}`",
                    quoted(field),
                    mark as char,
                    other as char
                );
                return Err(self
                    .error(message, "use one decimal mark throughout, and no thousands separator")
                    .on_line(line));
            }
            _ => {}
        }
        Ok(value)
    }
}

fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let zeros_from =
        |first: usize| bytes.len() > 3 && bytes.iter().skip(first).step_by(2).take(2).all(|&byte| byte == 0);
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros_from(1) => UTF_16LE,
        None if zeros_from(0) => UTF_16BE,
        None if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        // Numbers and keywords are ASCII in every code page, so a wrong guess can only garble a title.
        None => WINDOWS_1252,
    };
    encoding.decode(bytes).0
}
