//! Formats that list the picks shot by shot.

use super::{Format, PickFile, RawPick};
use crate::field::parse_number;
use crate::line::Line;
use crate::table::Table;
use crate::{InputError, LengthUnit, Text};

/// A signature, the number of shots, and for each a row of its x and trace count and then its traces.
pub(super) fn seisimager(text: &Text) -> Result<PickFile, InputError> {
    let mut lines = text.body().skip(1);
    let header = lines
        .next()
        .ok_or_else(|| text.error("ends before the number of shots", "check that the file was copied whole"))?;
    let (shots, mut picks) = (header.count(1, "number of shots")?, Vec::new());
    for found in 0..shots {
        let shot =
            lines.next().filter(|line| line.width() == 3).ok_or_else(|| header.cut_short(shots, found, "shots"))?;
        let (source, traces) = ([shot.number(0, "shot position")?, 0.0, 0.0], shot.count(1, "number of traces")?);
        for found in 0..traces {
            let line =
                lines.next().filter(|line| line.width() > 2).ok_or_else(|| shot.cut_short(traces, found, "traces"))?;
            line.expect(&["receiver position", "time", "layer"])?;
            picks.push(RawPick {
                source,
                receiver: [line.number(0, "receiver position")?, 0.0, 0.0],
                time: line.measurement(1, "time")?,
                line: line.number,
                ..RawPick::default()
            });
        }
    }
    let mut file = PickFile::new(text, Format::Seisimager, picks).with_columns(&["receiver_x", "time", ""]);
    if let Some(line) = lines.find(|line| line.fields().any(|field| parse_number(field) != Some(0.0))) {
        let help = "check the number of shots; if these are elevations, give them as picks.topography";
        file.warnings.push(line.error(format!("what follows the {shots} declared shots was not read"), help));
    }
    Ok(file)
}

/// A header, then for each shot a line of labelled values, a line of titles and its traces.
pub(super) fn gremix(text: &Text) -> Result<PickFile, InputError> {
    let mut file = PickFile::new(text, Format::Gremix, Vec::new()).with_columns(&["receiver_x", "time", "receiver_z"]);
    let unit = text
        .lines()
        .next()
        .and_then(|line| line.fields().filter_map(|word| LengthUnit::parse(&word.to_lowercase())).last());
    file.length_unit = unit.unwrap_or(LengthUnit::M);
    let mut shot = None;
    for line in text.lines() {
        let upper = line.data.to_uppercase();
        let labelled = |label: &str| {
            let after = upper.split_once(label).map_or("", |(_, after)| after);
            text.number(after.split_whitespace().next().unwrap_or(""), line.number, &format!("value of {label}"))
        };
        if upper.contains("SHOT:") {
            // The sign of a depth is not documented, but a shot cannot be in the air.
            shot = Some(([labelled("LOCATION:")?, 0.0, labelled("ELEVATION:")?], labelled("DEPTH:")?.abs()));
        } else if let (Some((source, depth)), false) = (shot, upper.starts_with("POSITION")) {
            line.expect(&["receiver position", "time", "elevation"])?;
            let (x, z) = (line.number(0, "receiver position")?, line.number(2, "elevation")?);
            file.picks.push(RawPick {
                source,
                receiver: [x, 0.0, z],
                depths: [depth, 0.0],
                time: line.measurement(1, "time")?,
                line: line.number,
                ..RawPick::default()
            });
        }
    }
    Ok(file)
}

/// The first line and the position on it, if the file starts with a number, a comma and words.
pub(super) fn single_shot(text: &Text) -> Option<(Line<'_>, &str)> {
    let mut lines = text.lines();
    let first = lines.next()?;
    let (position, words) = first.data.split_once([';', '\t']).or_else(|| first.data.split_once(','))?;
    let is_shot = parse_number(position.trim()).is_some() && parse_number(words.trim()).is_none();
    (is_shot && Table::starting_at(lines.next()?).width() == 2).then_some((first, position.trim()))
}

/// One shot's position, then rows of receiver position and time.
pub(super) fn single(text: &Text) -> Result<PickFile, InputError> {
    let malformed = || {
        text.error(
            "does not start as the file of one shot does",
            "start with a row such as `12, shot`, then rows of position and time",
        )
    };
    let (first, position) = single_shot(text).ok_or_else(malformed)?;
    let source = [text.number(position, first.number, "shot position")?, 0.0, 0.0];
    let mut picks = Vec::new();
    for row in Table::starting_at(text.lines().nth(1).ok_or_else(malformed)?).rows() {
        let row = row?;
        let (x, time) = (row.number(0, "receiver position")?, row.measurement(1, "time")?);
        picks.push(RawPick { source, receiver: [x, 0.0, 0.0], time, line: row.line, ..RawPick::default() });
    }
    Ok(PickFile::new(text, Format::Gather, picks).with_columns(&["receiver_x", "time"]))
}
