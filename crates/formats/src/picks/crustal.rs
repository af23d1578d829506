//! The formats of the wide-angle programs, whose picks carry a phase.

use super::{Format, PickFile, RawPick};
use crate::line::Line;
use crate::{InputError, Text};

/// Rows of three numbers and a code: 0 for a shot, −1 for the end, and otherwise a pick's phase.
pub(super) fn rayinvr(text: &Text) -> Result<PickFile, InputError> {
    const COLUMNS: [&str; 4] = ["receiver_x", "time", "error", "phase"];
    let (mut source, mut picks, mut lines) = (None, Vec::new(), text.body());
    while let Some(line) = lines.next() {
        line.expect(&COLUMNS)?;
        let (x, code) = (line.number(0, "position")?, line.number(3, "phase")?);
        if code == -1.0 {
            return match lines.next() {
                Some(more) => {
                    Err(more
                        .error("data goes on after the row that ends the file", "remove the row ending in -1 above it"))
                }
                None => Ok(PickFile::new(text, Format::Rayinvr, picks).with_columns(&COLUMNS)),
            };
        }
        if code == 0.0 {
            source = Some([x, 0.0, 0.0]);
            continue;
        }
        let source = source
            .ok_or_else(|| line.error("a pick comes before any shot", "start with a shot's row, which ends in 0"))?;
        let (time, error, phase) = (line.measurement(1, "time")?, line.measurement(2, "error")?, Some(code as i64));
        picks.push(RawPick {
            source,
            receiver: [x, 0.0, 0.0],
            time,
            error,
            phase,
            line: line.number,
            ..RawPick::default()
        });
    }
    Err(text.error(
        "ends without the closing row",
        "check that the file was copied whole; its last row should be `0 0 0 -1`",
    ))
}

/// The number of sources, then for each an `s` row and its `r` rows.
pub(super) fn tomo2d(text: &Text) -> Result<PickFile, InputError> {
    const COLUMNS: [&str; 6] = ["kind of row", "receiver_x", "receiver_z", "phase", "time", "error"];
    let mut lines = text.body().peekable();
    let header = lines.next().ok_or_else(|| text.error("has no number of sources", "check picks.format"))?;
    let (mut sources, mut picks) = (0, Vec::new());
    while let Some(line) = lines.next() {
        let shot = after_tag(&line, 's')
            .ok_or_else(|| line.error("a source's row, which starts with s, is expected here", "correct the row"))?;
        let ([x, z, _], declared) =
            (shot.numbers(["x", "depth", "number of receivers"])?, shot.count(2, "number of receivers")?);
        let first = picks.len();
        while let Some(row) = lines.peek().and_then(|line| after_tag(line, 'r')) {
            lines.next();
            row.expect(&COLUMNS[1..])?;
            let (rx, rz, phase) = (row.number(0, "x")?, row.number(1, "depth")?, Some(row.number(2, "phase")? as i64));
            let (time, error) = (row.measurement(3, "time")?, row.measurement(4, "error")?);
            picks.push(RawPick {
                source: [x, 0.0, z],
                receiver: [rx, 0.0, rz],
                time,
                error,
                phase,
                reflector: u8::from(phase == Some(1)),
                line: row.number,
                ..RawPick::default()
            });
        }
        if picks.len() - first != declared {
            return Err(shot.cut_short(declared, picks.len() - first, "receivers"));
        }
        sources += 1;
    }
    match header.count(0, "number of sources")? {
        declared if declared == sources => Ok(PickFile::new(text, Format::Tomo2d, picks).with_columns(&COLUMNS)),
        declared => Err(header.cut_short(declared, sources, "sources")),
    }
}

fn after_tag<'a>(line: &Line<'a>, tag: char) -> Option<Line<'a>> {
    Some(Line { data: line.data.strip_prefix([tag, tag.to_ascii_uppercase()])?, ..*line })
}
