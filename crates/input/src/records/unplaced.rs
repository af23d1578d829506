//! What to tell a user whose headers do not place the traces, and the table for them to fill in.

use std::path::Path;

use seistomo_formats::cells::name_field;
use seistomo_formats::{InputError, LengthUnit};

use super::positions::{Fault, is_on_map, place};
use super::shots::{Shot, ShotFile};
use crate::error::Error;

const SHOTS: &str = "give the x of each shot, as in --set 'records.shots=[-2, 23, 48]'";
const BOTH: &str = "give the spread, as in --set records.first_geophone=0 --set records.spacing=2, and the x of \
                    each shot, as in --set 'records.shots=[-2, 23, 48]'";

/// The error for a `fault` in the record at `path`, with a table of all `files` that would be read in `unit`.
pub(super) fn error(fault: Fault, path: &Path, files: &[ShotFile<'_>], unit: LengthUnit) -> Error {
    let on_map = files.iter().flat_map(|file| &file.shots).any(is_on_map);
    let message = match fault {
        Fault::NoSource => "the headers give no position for the shot".into(),
        Fault::NoGeophone(trace) => format!("the headers give no position for the geophone of trace {trace}"),
        Fault::GeophonesTogether => "the headers put all geophones at one place".into(),
        Fault::RecordersFixes => "the headers give the recorder's own GPS fix, and not the geophones' positions".into(),
        Fault::OnlyOffsets => "the headers give only each geophone's offset from its shot".into(),
        Fault::SourceFarAtZero => "the headers put the shot at zero, far from its geophones".into(),
        Fault::SourcesAtZero => "the headers put every shot at zero".into(),
        Fault::MapAndLine => "the headers have map coordinates, which do not go with a distance along the line".into(),
    };
    let is_of_source = matches!(fault, Fault::NoSource | Fault::SourcesAtZero | Fault::OnlyOffsets);
    let keys = if is_of_source && !on_map { SHOTS } else { BOTH };
    let help = format!("{keys}; or give a table of positions as records.geometry");
    Error::NoPositions { error: InputError::new(path, message, help), table: table(fault, files, unit) }
}

/// A row for each shot, with what is known. The headers still stand for a cell that stays empty.
fn table(fault: Fault, files: &[ShotFile<'_>], unit: LengthUnit) -> String {
    let suffix = if unit == LengthUnit::M { "" } else { "_m" };
    let mut text = format!("file,source_x{suffix},first_geophone{suffix},spacing{suffix}\n");
    for file in files {
        for shot in &file.shots {
            let stated = shot.entries.first().map(|entry| entry.stated).unwrap_or_default();
            let source = stated.source.x.or(header_source(shot).filter(|_| fault != Fault::SourcesAtZero));
            let cells = [source, stated.first_geophone, stated.spacing]
                .map(|value| value.map_or_else(String::new, |value| value.to_string()));
            text += &format!("{},{}\n", name_field(file.name), cells.join(","));
        }
    }
    text
}

/// The x that the headers give to a shot, if it is a distance along the line and not just a blank.
fn header_source(shot: &Shot) -> Option<f64> {
    let [x, y, _] = shot.entries.first()?.header.source?;
    (y == 0.0 && !is_on_map(shot) && (x != 0.0 || place(shot).is_ok())).then_some(x)
}
