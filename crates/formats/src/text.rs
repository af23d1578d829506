//! The one place where files become text and numbers, however they were saved.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::disk::read_bytes;
use crate::error::quoted;
use crate::field::{LARGEST_NUMBER, is_missing, parse_number};
use crate::records::foreign;
use crate::spreadsheet::Sheet;
use crate::{Checksum, InputError};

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
