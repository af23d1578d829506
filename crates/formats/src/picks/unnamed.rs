//! Tables with no header, whose columns are known by their place.

use seistomo_model::statistics::median;

use super::evidence::Evidence;
use super::rows::RowReader;
use super::{Format, PickFile, RawPick, Vertical};
use crate::columns::Role::{self, Error, ReceiverX, ReceiverY, ReceiverZ, SourceX, SourceY, SourceZ, Time};
use crate::field::parse_number;
use crate::table::{Row, Table};
use crate::{InputError, Text, TimeUnit};

/// A format, and the role of each of its columns.
type Layout = (Format, &'static [Option<Role>]);

#[rustfmt::skip]
const LAYOUTS: [Layout; 11] = [
    (Format::Positions, &[Some(SourceX), Some(ReceiverX), Some(Time)]),
    (Format::Tom, &[Some(Time), None, Some(SourceX), Some(SourceZ), Some(ReceiverX), Some(ReceiverZ)]),
    (Format::Abem, &[Some(Time), None, Some(SourceX), Some(SourceZ), Some(ReceiverX), Some(ReceiverZ)]),
    (Format::Tom, &[Some(Time), None, Some(SourceX), Some(SourceY), Some(SourceZ), Some(ReceiverX), Some(ReceiverY), Some(ReceiverZ)]),
    (Format::Reflexw, &[None, Some(Time), Some(SourceX), None, None, Some(ReceiverX), None]),
    (Format::Numbered, &[None, Some(SourceX), Some(ReceiverX), Some(Time)]),
    (Format::Numbered, &[None, Some(SourceX), Some(SourceZ), Some(ReceiverX), Some(ReceiverZ), Some(Time)]),
    (Format::Numbered, &[None, Some(SourceX), Some(SourceY), Some(SourceZ), Some(ReceiverX), Some(ReceiverY), Some(ReceiverZ), Some(Time)]),
    (Format::Numbered, &[None, Some(SourceX), Some(SourceY), Some(SourceZ), Some(ReceiverX), Some(ReceiverY), Some(ReceiverZ), Some(Time), None]),
    (Format::Eas, &[Some(SourceX), Some(SourceZ), Some(ReceiverX), Some(ReceiverZ), Some(Time), Some(Error)]),
    (Format::Eas, &[Some(SourceX), Some(SourceY), Some(SourceZ), Some(ReceiverX), Some(ReceiverY), Some(ReceiverZ), Some(Time), Some(Error)]),
];
/// The columns of ReflexW's seven that are zero in the one file known. What else they can hold is not documented.
const REFLEXW_ZEROS: [usize; 3] = [3, 4, 6];
/// The marks of a format are looked for in this many rows.
const ROWS_SEEN: usize = 50;
/// The code in a `.tom` file is a single digit.
const CODES: f64 = 10.0;
/// Radar waves travel between these speeds, in m/ns. Read as m/ms they would be too slow for rock.
const RADAR: std::ops::Range<f64> = 0.03..0.3;

const MAP_THEM: &str = "map the columns by number, as in --set picks.columns.time=3";

/// The file in a `format` that the job states.
pub(super) fn read(text: &Text, format: Format) -> Result<PickFile, InputError> {
    let Some(table) = Table::bare(text) else { return Ok(PickFile::new(text, format, Vec::new())) };
    let mut file = read_table(&table, format)?;
    if file.vertical == Vertical::Unknown && format == Format::Tom {
        file.vertical = Vertical::Depth;
    }
    Ok(file)
}

fn read_table(table: &Table<'_>, format: Format) -> Result<PickFile, InputError> {
    let layouts = || LAYOUTS.iter().filter(|layout| layout.0 == format).map(|layout| layout.1);
    let Some(roles) = layouts().find(|roles| roles.len() == table.width()) else {
        let widths: Vec<String> = layouts().map(|roles| roles.len().to_string()).collect();
        let message = format!("the rows have {} columns, but this format has {}", table.width(), widths.join(" or "));
        return Err(table.header_error(message, format!("check picks.format, or {MAP_THEM}")));
    };
    let mut file = PickFile::new(table.text, format, Vec::new());
    let columns = roles.iter().enumerate().filter_map(|(column, role)| Some(((*role)?, column))).collect();
    let reader = RowReader::new(table, columns, None, &mut file)?;
    for row in table.rows() {
        let row = row?;
        if let Some(column) = filled_zero(&row).filter(|_| format == Format::Reflexw) {
            return Err(
                row.error(format!("column {} is not zero, and what it holds is not known", column + 1), MAP_THEM)
            );
        }
        file.picks.push(reader.pick(&row)?);
    }
    let is_above_zero = |pick: &RawPick| pick.source[2].max(pick.receiver[2]) > 0.0;
    match (format, table.width()) {
        (Format::Tom, 6) => (file.time_unit, file.vertical) = (TimeUnit::S, Vertical::Unknown),
        (Format::Numbered, _) if file.picks.iter().any(is_above_zero) => file.vertical = Vertical::Unknown,
        _ => {}
    }
    Ok(file)
}

fn filled_zero(row: &Row<'_>) -> Option<usize> {
    REFLEXW_ZEROS.into_iter().find(|&column| parse_number(row.field(column)) != Some(0.0))
}

/// Whether the `first` rows have what sets `format` apart, besides its number of columns.
fn has_marks(format: Format, first: &[Row<'_>]) -> bool {
    let whole = |row: &Row<'_>, column: usize| parse_number(row.field(column)).filter(|number| number.fract() == 0.0);
    match format {
        Format::Positions | Format::Reflexw => true,
        Format::Tom => first.iter().all(|row| whole(row, 1).is_some_and(|code| code.abs() < CODES)),
        Format::Numbered => {
            let numbers: Option<Vec<f64>> = first.iter().map(|row| whole(row, 0)).collect();
            numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
        }
        _ => false,
    }
}

/// The one reading of `table` that makes a survey of it; `None` if no format has its shape.
pub(super) fn recognise(table: &Table<'_>) -> Option<Result<PickFile, InputError>> {
    let first: Vec<Row<'_>> = table.rows().take(ROWS_SEEN).flatten().collect();
    let shaped = LAYOUTS.iter().filter(|(format, roles)| roles.len() == table.width() && has_marks(*format, &first));
    let attempts: Vec<_> =
        shaped.map(|&(format, _)| read_table(table, format).map_err(|error| format.blamed(error))).collect();
    if !attempts.iter().any(Result::is_ok) {
        return attempts.into_iter().next();
    }
    let readings = attempts.into_iter().flatten().map(|file| (Evidence::of(&file.picks), file)).collect();
    Some(choose(table, readings))
}

fn choose(table: &Table<'_>, readings: Vec<(Evidence, PickFile)>) -> Result<PickFile, InputError> {
    // Misplaced shots spoil the rise, and a level-by-level scan between boreholes repeats no station.
    let is_possible = |evidence: Evidence, format: Format| {
        evidence.repeat == [true; 2]
            || (evidence.is_too_little && matches!(format, Format::Positions | Format::Tom | Format::Reflexw))
            || (format == Format::Tom && evidence.repeat == [false; 2])
    };
    let any_strong = readings.iter().any(|(evidence, _)| evidence.is_strong());
    let (mut kept, refuted): (Vec<_>, Vec<_>) = readings.into_iter().partition(|(evidence, file)| {
        if any_strong { evidence.is_strong() } else { is_possible(*evidence, file.format) }
    });
    let described = |file: &PickFile| {
        let roles: Vec<&str> =
            file.columns.iter().map(|column| column.meaning.as_deref().unwrap_or("unused")).collect();
        format!("{} ({})", file.format.name(), roles.join(", "))
    };
    if kept.len() > 1 {
        let names: Vec<String> = kept.iter().map(|(_, file)| described(file)).collect();
        let message = format!("the columns can be read as {}", names.join(" or as "));
        return Err(table.header_error(message, "say which with picks.format"));
    }
    kept.pop().map(|(_, file)| file).ok_or_else(|| {
        let objections: Vec<String> =
            refuted.iter().map(|(evidence, file)| format!("as {}, {}", described(file), evidence.objection())).collect();
        let help = format!(
            "if each column is a shot, add a header such as `x, shot at -2 m, shot at 48 m`; otherwise {MAP_THEM}, or insist with picks.format"
        );
        table.header_error(format!("the columns are of no known format: {}", objections.join("; ")), help)
    })
}

/// A title, a count, that many names, and rows whose order is fixed whatever the names say.
pub(super) fn eas(text: &Text) -> Result<PickFile, InputError> {
    let mut lines = text.body();
    let count = lines.next().ok_or_else(|| text.error("has no number of columns", "check picks.format"))?;
    let declared = count.count(0, "number of columns")?;
    let names = lines.clone().take_while(|line| line.width() < 5 || line.is_title()).count();
    let table = lines.nth(names).map(Table::starting_at);
    if names != declared || table.as_ref().is_some_and(|table| table.width() != declared) {
        let found = if names == declared { table.map_or(0, |table| table.width()) } else { names };
        return Err(count.cut_short(declared, found, "columns"));
    }
    let Some(table) = table else { return Ok(PickFile::new(text, Format::Eas, Vec::new())) };
    let mut file = read_table(&table, Format::Eas)?;
    let speeds = file.picks.iter().filter_map(|pick| Some(pick.offset() / pick.time?));
    if median(speeds).is_some_and(|speed| RADAR.contains(&speed)) {
        file.time_unit = TimeUnit::Ns;
    }
    Ok(file)
}
