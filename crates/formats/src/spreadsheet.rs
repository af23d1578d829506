//! Workbooks as tab-separated text.

use std::io::Cursor;
use std::path::Path;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use crate::InputError;

/// Cells right of this are notes, not data. The limit keeps a stray cell from filling the memory.
const MOST_COLUMNS: u32 = 64;
/// The most rows that a sheet can have.
const MOST_ROWS: u32 = 1 << 20;

/// The one sheet that has numbers in it, with each row on the line of the same number.
pub(crate) fn to_text(path: &Path, bytes: &[u8]) -> Result<String, InputError> {
    let damaged = |error: XlsxError| {
        InputError::new(path, format!("is not a readable xlsx workbook: {error}"), "save it again as xlsx or CSV")
    };
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    for name in workbook.sheet_names() {
        match sheet_text(&mut workbook, &name) {
            Ok(text) if text.split_whitespace().filter(|cell| cell.parse::<f64>().is_ok()).count() > 2 => {
                sheets.push((name, text))
            }
            Ok(_) | Err(XlsxError::NotAWorksheet(_)) => {}
            Err(error) => return Err(damaged(error)),
        }
    }
    if sheets.len() > 1 {
        let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
        let message = format!("several sheets hold numbers ({})", names.join(", "));
        return Err(InputError::new(path, message, "save the sheet that you want as a file of its own"));
    }
    Ok(sheets.pop().map(|(_, text)| text).unwrap_or_default())
}

fn sheet_text(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<String, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    let (mut text, mut row, mut column) = (String::new(), 0, 0);
    while let Some(cell) = cells.next_cell()? {
        let (cell_row, cell_column) = cell.get_position();
        if cell_row >= MOST_ROWS || cell_column >= MOST_COLUMNS || *cell.get_value() == DataRef::Empty {
            continue;
        }
        while row < cell_row {
            text.push('\n');
            (row, column) = (row + 1, 0);
        }
        while column < cell_column {
            text.push('\t');
            column += 1;
        }
        let value = calamine::Data::from(cell.get_value().clone());
        // A time of day is a fraction of a day, and an error cell starts like a comment.
        let shown = if matches!(value, calamine::Data::DateTime(_)) { "a date".into() } else { value.to_string() };
        text.extend(shown.chars().map(|c| {
            if c.is_control() || c == '"' || (c == '#' && matches!(value, calamine::Data::Error(_))) { ' ' } else { c }
        }));
    }
    Ok(text)
}
