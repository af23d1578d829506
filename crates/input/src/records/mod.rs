//! From shot records to gathers of placed traces.
//!
//! A position or a start time comes from the geometry table, or else from the job's numbers, or else from the
//! headers. Only headers are held; [`Gather::samples`] reads the samples of one shot when they are wanted.

mod archive;
mod components;
mod degrees;
mod elevations;
mod files;
mod gather;
mod grouping;
mod picks;
mod positions;
mod queries;
mod shots;
mod spread;
mod stated;
mod unplaced;

use std::collections::BTreeSet;
use std::path::PathBuf;

use seistomo_formats::records::{GeometryTable, TraceGeometry, geometry_csv};
use seistomo_formats::{Checksum, LengthUnit, Vertical};
use seistomo_job::{PickOptions, RecordOptions};

pub use self::archive::Archive;
use self::files::Found;
pub use self::files::listed;
pub use self::gather::{Channel, Gather};
pub use self::picks::Outcome;
use self::shots::ShotFile;
use self::stated::Rows;
use crate::error::Error;
use crate::warning::Warning;

/// The shots of a job.
#[derive(Clone, Debug)]
pub struct Records {
    /// In the natural order of the files' names, and then as they come in a file; at least one.
    pub gathers: Vec<Gather>,
    /// What the folders hold besides records.
    pub skipped: Vec<PathBuf>,
    /// The file and the number of each trace that is of another component than the one that is picked.
    pub passed_over: BTreeSet<(String, usize)>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
    /// Of the records that were read, the folders and the geometry table.
    pub checksums: Vec<Checksum>,
    /// The unit in which a geometry table is read.
    length_unit: LengthUnit,
    /// Elevation over the z of such a table: 1, or −1 if z is depth.
    upward: f64,
    /// What has been taken off every start time, and will be taken off those of such a table.
    delay: f64,
}

impl Records {
    /// Reads the headers of the records, and places their traces.
    pub fn open(options: &RecordOptions, picks: &PickOptions) -> Result<Self, Error> {
        let length_unit = picks.length_unit.unwrap_or(LengthUnit::M);
        let upward = if picks.vertical == Some(Vertical::Depth) { -1.0 } else { 1.0 };
        let found = Found::search(&options.files)?;
        let (mut notes, mut doubts) =
            (Vec::from_iter(found.skipped_warning()), Vec::from_iter(found.unread_waveform()));
        let table = options.geometry.as_deref().map(|path| GeometryTable::read(path, length_unit)).transpose()?;
        let rows = table.as_ref().map(|table| Rows::match_files(table, &found, &mut doubts)).transpose()?;

        let wanted = (0..found.files.len()).filter(|&file| rows.as_ref().is_none_or(|rows| rows.names(file)));
        let mut files =
            wanted.map(|file| ShotFile::open(&found, file, options, picks)).collect::<Result<Vec<_>, _>>()?;
        let passed_over = files.iter().flat_map(ShotFile::passed_over).collect();
        notes.extend(components::note(&files, picks.wave).into_iter().chain(spread::fix_note(&files)));
        doubts.extend(components::doubt(&files, picks.wave));
        stated::apply_job(options, &found, &mut files)?;
        if let Some(rows) = &rows {
            files.iter_mut().try_for_each(|file| rows.apply(file, picks))?;
        }
        notes.extend(spread::gap_note(&files));
        shots::leave_out_others(&mut files, &mut notes);
        doubts.extend(degrees::to_local_metres(&mut files));
        doubts.extend(shots::unit_doubt(&files, picks));

        let mut gathers = grouping::gathers(&files, length_unit, &mut doubts)?;
        for channel in gathers.iter_mut().flat_map(|gather| &mut gather.channels) {
            channel.source[2] *= upward;
            channel.receiver[2] *= upward;
        }
        let stated_elevations = stated::elevations(&files);
        doubts.extend(elevations::from_depths(&mut gathers));
        doubts.extend(elevations::complete(&mut gathers, stated_elevations, picks.topography.is_some()));
        doubts.extend(queries::late_start(&files));
        gathers
            .iter_mut()
            .flat_map(|gather| &mut gather.channels)
            .for_each(|channel| channel.start_time -= picks.delay);

        let mut checksums = files.iter().map(|file| Checksum::read(file.path)).collect::<Result<Vec<_>, _>>()?;
        checksums.extend(found.folders.iter().cloned().chain(table.iter().map(|table| table.checksum.clone())));
        let warnings = notes.into_iter().map(Warning::Note).chain(doubts.into_iter().map(Warning::Doubt));
        let warnings = warnings.chain(queries::open(&files, options)).collect();
        Ok(Self {
            gathers,
            skipped: found.skipped,
            passed_over,
            warnings,
            checksums,
            length_unit,
            upward,
            delay: picks.delay,
        })
    }

    /// The table for `records.geometry` that gives every trace as it now is.
    pub fn geometry_csv(&self) -> String {
        let end = |[x, y, z]: [f64; 3], depth: f64| [x, y, self.upward * z, depth];
        let rows = self.channels().map(|(gather, channel)| TraceGeometry {
            file: &gather.name,
            trace: channel.trace,
            ends: [end(channel.source, channel.depths[0]), end(channel.receiver, channel.depths[1])],
            start_time: channel.start_time + self.delay,
        });
        geometry_csv(&rows.collect::<Vec<_>>(), self.length_unit)
    }

    /// Every channel with its gather, in order.
    pub fn channels(&self) -> impl Iterator<Item = (&Gather, &Channel)> {
        self.gathers.iter().flat_map(|gather| gather.channels.iter().map(move |channel| (gather, channel)))
    }
}
