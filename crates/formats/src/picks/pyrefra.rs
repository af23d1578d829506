//! PyRefra's picks, whose stations are in two files beside them.

use std::collections::HashMap;
use std::path::PathBuf;

use super::{Format, PickFile, RawPick};
use crate::table::{Row, Table};
use crate::{InputError, Text};

pub(super) const COLUMNS: [&str; 5] = ["source_id", "receiver_id", "time", "earliest time", "latest time"];

/// Where the shots and the receivers of a pick file are.
pub(super) fn geometry(text: &Text) -> [PathBuf; 2] {
    ["shots.geo", "receivers.geo"].map(|name| text.checksum().path.with_file_name(name))
}

/// The position of each station, by its number.
struct Listed {
    text: Text,
    positions: HashMap<usize, [f64; 3]>,
}

impl Listed {
    fn read(text: Text) -> Result<Self, InputError> {
        let mut positions = HashMap::new();
        for line in text.body() {
            let position =
                [line.number(1, "x coordinate")?, line.number(2, "y coordinate")?, line.number(3, "z coordinate")?];
            if positions.insert(line.count(0, "station number")?, position).is_some_and(|earlier| earlier != position) {
                return Err(line.error("this station number is listed twice, in different places", "remove one"));
            }
        }
        Ok(Self { text, positions })
    }

    /// The number in this `column` of a pick's `row`, and the position of that station.
    fn station(&self, row: &Row<'_>, column: usize) -> Result<(usize, [f64; 3]), InputError> {
        let number = row.number(column, "station number")?;
        let position = self.positions.get(&(number as usize)).filter(|_| number.fract() == 0.0 && number >= 0.0);
        position.map(|&position| (number as usize, position)).ok_or_else(|| {
            let message = format!("station {number} is not in {}", self.text.checksum().path.display());
            row.error(message, "add it there, or correct the number")
        })
    }
}

/// Shot number, receiver number, time, and the earliest and latest plausible times.
///
/// A trace can have several picks, of which only the earliest is its first arrival.
pub(super) fn read(text: &Text) -> Result<PickFile, InputError> {
    let [shots, receivers] = geometry(text).map(|path| Listed::read(Text::read(&path)?));
    let (shots, receivers) = (shots?, receivers?);
    let mut file = PickFile::new(text, Format::Pyrefra, Vec::new()).with_columns(&COLUMNS);
    file.checksums.extend([&shots, &receivers].map(|listed| listed.text.checksum().clone()));
    let Some(table) = Table::bare(text) else { return Ok(file) };
    if table.width() != COLUMNS.len() {
        let message = format!("the rows have {} columns, but this format has {}", table.width(), COLUMNS.len());
        return Err(table.header_error(message, "check picks.format, or map the columns with picks.columns"));
    }
    let (mut traces, mut earliest) = (Vec::new(), HashMap::new());
    for row in table.rows() {
        let row = row?;
        let ((shot, source), (channel, receiver)) = (shots.station(&row, 0)?, receivers.station(&row, 1)?);
        let time = row.measurement(2, "time")?;
        let bounds = row.measurement(3, "earliest time")?.zip(row.measurement(4, "latest time")?);
        let error = bounds.map(|(from, to)| 0.5 * (to - from));
        file.picks.push(RawPick { source, receiver, time, error, line: row.line, ..RawPick::default() });
        traces.push((shot, channel));
        let first = earliest.entry((shot, channel)).or_insert(f64::INFINITY);
        *first = time.map_or(*first, |time| time.min(*first));
    }
    for (pick, trace) in file.picks.iter_mut().zip(traces) {
        pick.is_later = pick.time.is_some_and(|time| time > earliest[&trace]);
    }
    Ok(file)
}
