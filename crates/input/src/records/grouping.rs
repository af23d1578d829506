//! Grouping the placed traces of all files into gathers.

use seistomo_formats::{InputError, LengthUnit};

use super::gather::{Channel, Gather};
use super::positions::{Fault, Placed, place};
use super::shots::{ShotFile, grouped, identity};
use super::unplaced;
use crate::error::Error;

/// The gathers of all `files`, or an error with a table to fill in, which would be read in `unit`.
pub(super) fn gathers(
    files: &[ShotFile<'_>],
    unit: LengthUnit,
    doubts: &mut Vec<InputError>,
) -> Result<Vec<Gather>, Error> {
    let mut gathers = Vec::new();
    for file in files {
        for shot in &file.shots {
            let placed = place(shot).map_err(|fault| unplaced::error(fault, file.path, files, unit))?;
            let by_source = grouped(placed, |(_, channel)| identity(channel.source, channel.depths[0]));
            gathers.extend(by_source.iter().map(|placed| gather(file, placed)));
        }
    }
    let Some(first) = gathers.first() else {
        let path = files.first().map_or("records.file".as_ref(), |file| file.path);
        return Err(InputError::new(path, "has no trace of a geophone", "check that these are shot records").into());
    };
    if gathers.len() > 1 && gathers.iter().all(|gather| !gather.are_positions_stated && is_repeat(gather, first)) {
        if first.channels[0].source == [0.0; 3] {
            return Err(unplaced::error(Fault::SourcesAtZero, &first.path, files, unit));
        }
        let message = format!("by their headers, all {} shots were fired at one place", gathers.len());
        doubts.push(InputError::new(&first.path, message, "if they were not, give their positions as records.shots"));
    }
    Ok(gathers)
}

fn is_repeat(gather: &Gather, other: &Gather) -> bool {
    let layout = |channel: &Channel| (channel.source, channel.receiver, channel.depths);
    gather.channels.iter().map(layout).eq(other.channels.iter().map(layout))
}

fn gather(file: &ShotFile<'_>, placed: &[Placed<'_>]) -> Gather {
    Gather {
        path: file.path.to_owned(),
        name: file.name.to_owned(),
        channels: placed.iter().map(|(_, channel)| *channel).collect(),
        is_start_stated: placed.iter().all(|(entry, _)| entry.stated.start_time.is_some()),
        are_positions_stated: placed.iter().all(|(entry, _)| entry.stated.source.x.is_some()),
        blocks: placed.iter().map(|(entry, channel)| (channel.trace, entry.header.block)).collect(),
    }
}
