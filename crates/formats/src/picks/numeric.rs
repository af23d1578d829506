//! Formats that are a plain block of numbers, one pick to a row.

use std::collections::HashMap;
use std::path::PathBuf;

use seistomo_model::statistics::median;

use super::{Format, PickFile, RawPick, Vertical};
use crate::table::{Row, Table};
use crate::{InputError, Text, TimeUnit};

/// The picks that `pick` makes of the rows of `table`, which must have one of these `widths`.
fn read_rows(
    text: &Text,
    table: Option<Table<'_>>,
    widths: &[usize],
    pick: impl Fn(&Row<'_>, usize) -> Result<RawPick, InputError>,
) -> Result<Vec<RawPick>, InputError> {
    let Some(table) = table else { return Ok(Vec::new()) };
    if !widths.contains(&table.width()) {
        let widths: Vec<String> = widths.iter().map(usize::to_string).collect();
        let message = format!("the rows have {} columns, but this format has {}", table.width(), widths.join(" or "));
        return Err(text
            .error(message, "check picks.format, or map the columns with picks.columns")
            .on_line(table.header_line + 1));
    }
    table.rows().map(|row| row.and_then(|row| Ok(RawPick { line: row.line, ..pick(&row, table.width())? }))).collect()
}

/// Time, a code, and then source and receiver in two or three coordinates each.
pub(super) fn tom(text: &Text, stated: Option<Format>) -> Result<PickFile, InputError> {
    let six_columns = Table::bare(text).is_some_and(|table| table.width() == 6);
    let picks = read_rows(text, Table::bare(text), &[6, 8], |row, width| {
        let (time, source, receiver) = if width == 6 {
            let [time, _, sx, sz, rx, rz] =
                row.numbers(["time", "code", "source x", "source z", "receiver x", "receiver z"])?;
            (time, [sx, 0.0, sz], [rx, 0.0, rz])
        } else {
            let [time, _, sx, sy, sz, rx, ry, rz] = row.numbers([
                "time",
                "code",
                "source x",
                "source y",
                "source z",
                "receiver x",
                "receiver y",
                "receiver z",
            ])?;
            (time, [sx, sy, sz], [rx, ry, rz])
        };
        Ok(RawPick { source, receiver, time: Some(time), ..RawPick::default() })
    })?;
    let mut file = PickFile::new(text, stated.unwrap_or(Format::Tom), picks);
    if six_columns {
        file.time_unit = TimeUnit::S;
        file.vertical = match stated {
            Some(Format::Abem) => Vertical::Elevation,
            Some(_) => Vertical::Depth,
            None => Vertical::Unknown,
        };
    }
    Ok(file)
}

pub(super) fn positions(text: &Text) -> Result<PickFile, InputError> {
    let picks = read_rows(text, Table::bare(text), &[3], |row, _| {
        let [shot, geophone, time] = row.numbers(["shot position", "geophone position", "time"])?;
        Ok(RawPick { source: [shot, 0.0, 0.0], receiver: [geophone, 0.0, 0.0], time: Some(time), ..RawPick::default() })
    })?;
    Ok(PickFile::new(text, Format::Positions, picks))
}

/// A title, a count, that many names, and rows whose order is fixed whatever the names say.
pub(super) fn eas(text: &Text) -> Result<PickFile, InputError> {
    /// Radar waves travel between these speeds, in m/ns. Read as m/ms they would be too slow for rock.
    const RADAR: std::ops::Range<f64> = 0.03..0.3;

    let mut lines = text.body();
    let count = lines.next().ok_or_else(|| text.error("has no number of columns", "check picks.format"))?;
    let declared = count.count(0, "number of columns")?;
    let names = lines.clone().take_while(|line| line.width() < 5 || line.is_title()).count();
    let table = lines.nth(names).map(Table::starting_at);
    if names != declared || table.as_ref().is_some_and(|table| table.width() != declared) {
        let found = if names == declared { table.map_or(0, |table| table.width()) } else { names };
        return Err(count.cut_short(declared, found, "columns"));
    }
    let picks = read_rows(text, table, &[6, 8], |row, width| {
        let (source, receiver, time, error) = if width == 6 {
            let [sx, sz, rx, rz, time, error] =
                row.numbers(["source x", "source depth", "receiver x", "receiver depth", "time", "error"])?;
            ([sx, 0.0, sz], [rx, 0.0, rz], time, error)
        } else {
            let [sx, sy, sz, rx, ry, rz, time, error] = row.numbers([
                "source x",
                "source y",
                "source depth",
                "receiver x",
                "receiver y",
                "receiver depth",
                "time",
                "error",
            ])?;
            ([sx, sy, sz], [rx, ry, rz], time, error)
        };
        Ok(RawPick { source, receiver, time: Some(time), error: Some(error), ..RawPick::default() })
    })?;
    let speed = |pick: &RawPick| {
        Some((0..3).map(|axis| (pick.source[axis] - pick.receiver[axis]).powi(2)).sum::<f64>().sqrt() / pick.time?)
    };
    let radar = median(picks.iter().filter_map(speed)).is_some_and(|speed| RADAR.contains(&speed));
    Ok(PickFile {
        time_unit: if radar { TimeUnit::Ns } else { TimeUnit::S },
        ..PickFile::new(text, Format::Eas, picks)
    })
}

/// Where PyRefra keeps the shots and the receivers of a pick file.
pub(super) fn pyrefra_geometry(text: &Text) -> [PathBuf; 2] {
    ["shots.geo", "receivers.geo"].map(|name| text.checksum().path.with_file_name(name))
}

/// Shot number, receiver number, time, and the earliest and latest plausible times.
pub(super) fn pyrefra(text: &Text) -> Result<PickFile, InputError> {
    let [shots, receivers] = pyrefra_geometry(text).map(|path| Text::read(&path));
    let geometry = [shots?, receivers?];
    let mut stations = [HashMap::new(), HashMap::new()];
    for (stations, text) in stations.iter_mut().zip(&geometry) {
        for line in text.body() {
            let position =
                [line.number(1, "x coordinate")?, line.number(2, "y coordinate")?, line.number(3, "z coordinate")?];
            if stations.insert(line.count(0, "station number")?, position).is_some_and(|earlier| earlier != position) {
                return Err(line.error("this station number is listed twice, in different places", "remove one"));
            }
        }
    }
    let picks = read_rows(text, Table::bare(text), &[5], |row, _| {
        let [shot, receiver, time, earliest, latest] =
            row.numbers(["shot number", "receiver number", "time", "earliest time", "latest time"])?;
        let station = |end: usize, number: f64| {
            let listed = stations[end].get(&(number as usize)).filter(|_| number.fract() == 0.0 && number >= 0.0);
            listed.copied().ok_or_else(|| {
                row.error(
                    format!("station {number} is not in {}", geometry[end].checksum().path.display()),
                    "add it there, or correct the number",
                )
            })
        };
        let error = Some(0.5 * (latest - earliest));
        Ok(RawPick {
            source: station(0, shot)?,
            receiver: station(1, receiver)?,
            time: Some(time),
            error,
            ..RawPick::default()
        })
    })?;
    let mut file = PickFile::new(text, Format::Pyrefra, picks);
    file.checksums.extend(geometry.iter().map(|text| text.checksum().clone()));
    Ok(file)
}
