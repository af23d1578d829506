//! The cells of a workbook's one sheet of numbers.

use std::io::{Cursor, Read};
use std::path::Path;

use calamine::{Data, Reader, SheetType, SheetVisible, Xlsx};
use csv::StringRecord;

use crate::InputError;
use crate::field::is_number;

/// The most rows and columns that Excel allows.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;
/// A full sheet of a dozen columns unpacks to about this many bytes. A small archive can hold far more.
const MOST_UNPACKED: u64 = 1 << 29;
/// The cells that are read may take as many bytes, counting this many for the place of each, filled or not.
const BYTES_PER_CELL: usize = 16;
/// Each sheet is searched for numbers, and several can name the same part of the archive.
const MOST_SHEETS: usize = 200;
/// A sheet with fewer numbers than one pick has is a cover, or notes.
const FEWEST_NUMBERS: usize = 3;

/// The rows that are not empty, each with its number counted from 1, in order.
#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub rows: Vec<(usize, StringRecord)>,
}

enum Fault {
    Damaged(String),
    TooLarge,
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

impl Sheet {
    /// The one visible sheet that has numbers in it.
    pub fn read(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        let refusal = |message: String, help: &str| InputError::new(path, message, help);
        let mut sheets = sheets_of_numbers(bytes).map_err(|fault| match fault {
            Fault::Damaged(why) => {
                refusal(format!("is not a readable xlsx workbook: {why}"), "save it again as xlsx or CSV")
            }
            Fault::TooLarge => refusal("is too large a workbook".into(), "save the sheet that you want as CSV"),
        })?;
        if sheets.len() > 1 {
            let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
            let help = "hide the others, or save the sheet that you want as a file of its own";
            return Err(refusal(format!("several sheets hold numbers ({})", names.join(", ")), help));
        }
        let none =
            || refusal("no visible sheet holds numbers".into(), "unhide the sheet, or check that it is the right file");
        sheets.pop().map(|(_, sheet)| sheet).ok_or_else(none)
    }

    /// For the formats that are read by lines: each row on the line of its number, with tabs between the cells.
    pub fn to_lines(&self) -> String {
        let (mut text, mut line) = (String::new(), 1);
        for (number, cells) in &self.rows {
            text.extend(std::iter::repeat_n('\n', number - line));
            line = *number;
            for (column, cell) in cells.iter().enumerate() {
                text.extend((column > 0).then_some('\t'));
                text.extend(cell.chars().map(|c| if c.is_control() { ' ' } else { c }));
            }
        }
        text
    }

    fn has_numbers(&self) -> bool {
        // Text that was pasted into one column has several numbers to a cell.
        let words = self.rows.iter().flat_map(|(_, cells)| cells).flat_map(|cell| cell.split([' ', ',', ';']));
        words.filter(|word| is_number(word)).nth(FEWEST_NUMBERS - 1).is_some()
    }
}

fn sheets_of_numbers(bytes: &[u8]) -> Result<Vec<(String, Sheet)>, Fault> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let listed = workbook.sheets_metadata().iter();
    let shown = listed.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    if names.len() > MOST_SHEETS {
        return Err(Fault::TooLarge);
    }
    let (mut sheets, mut room) = (Vec::new(), MOST_UNPACKED as usize);
    for name in names {
        let sheet = cells(&mut workbook, &name, &mut room)?;
        if sheet.has_numbers() {
            sheets.push((name, sheet));
        }
    }
    Ok(sheets)
}

/// Unpacks every part, since the sizes that an archive declares may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Fault> {
    let (mut archive, mut room) = (zip::ZipArchive::new(Cursor::new(bytes))?, MOST_UNPACKED);
    for index in 0..archive.len() {
        let size = std::io::copy(&mut archive.by_index(index)?.take(room + 1), &mut std::io::sink())?;
        room = room.checked_sub(size).ok_or(Fault::TooLarge)?;
    }
    Ok(())
}

/// The sheet of this `name`, whose bytes are taken from `room`.
fn cells(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str, room: &mut usize) -> Result<Sheet, Fault> {
    let (mut reader, mut sheet, mut last) = (workbook.worksheet_cells_reader(name)?, Sheet::default(), None);
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = shown(cell.get_value().clone().into(), format.is_some_and(|format| is_percent(&format.format_code)));
        let (row, column) = cell.get_position();
        if row >= MOST_ROWS || column >= MOST_COLUMNS || last.replace((row, column)) >= Some((row, column)) {
            return Err(Fault::Damaged("a cell is out of order".into()));
        }
        let (number, text) = (row as usize + 1, text.trim());
        if text.is_empty() {
            continue;
        }
        let earlier = sheet.rows.pop_if(|(other, _)| *other == number);
        let mut cells = earlier.map_or_else(StringRecord::new, |(_, cells)| cells);
        let gap = column as usize - cells.len();
        *room = room.checked_sub(BYTES_PER_CELL * (gap + 1) + text.len()).ok_or(Fault::TooLarge)?;
        cells.extend(std::iter::repeat_n("", gap).chain([text]));
        sheet.rows.push((number, cells));
    }
    Ok(sheet)
}

/// Whether a number format shows a hundred times the value. A sign in quotes, or after a backslash, is only a label.
fn is_percent(code: &str) -> bool {
    code.split('"').step_by(2).any(|unquoted| unquoted.replace("\\%", "").contains('%'))
}

/// A cell as it would be typed.
fn shown(value: Data, is_percent: bool) -> String {
    match value {
        // A time of day is stored as a fraction of a day, which must not pass for seconds.
        Data::DateTime(_) => "a date".into(),
        Data::Float(fraction) if is_percent => format!("{}%", 100.0 * fraction),
        value => value.to_string().replace('\u{a0}', " "),
    }
}
