//! From the traces of records, and any picks on them, to the input of an inversion.

use std::path::Path;

use seistomo_formats::{Checksum, Format, InputError, LengthUnit, PickFile, RawPick, TimeUnit, Vertical};
use seistomo_job::InputOptions;
use seistomo_model::{Point, Polyline, Survey};

use super::Records;
use crate::error::Error;
use crate::input::Input;
use crate::units;
use crate::warning::Warning;
use crate::water::Waters;

/// The line of the first row in the table of picks, under its header.
const FIRST_LINE: usize = 2;

/// What the picking of a trace has come to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// A first break, in seconds.
    Picked {
        /// Its time.
        time: f64,
        /// The standard error of that.
        error: f64,
    },
    /// None.
    Unpicked,
    /// The trace of another blow holds that of their stack.
    Stacked,
}

impl Input {
    /// As [`Self::read`], with a row for each channel of `records`.
    ///
    /// `picks` has the outcome of each. Messages about a pick name its line in `table`, which
    /// is to have the same rows; those about a position name the record and the trace. The checksums include those
    /// of the `records`, but their warnings are left to the caller.
    pub fn of_records(
        options: &InputOptions,
        records: &Records,
        picks: &[Outcome],
        table: &Path,
        waters: Waters,
    ) -> Result<Self, Error> {
        let count = records.channels().count();
        if count == 0 || picks.len() != count {
            let message = format!("there are {} rows for {count} traces", picks.len());
            return Err(InputError::new(table, message, "give one for each trace, with or without a time").into());
        }
        let file = as_table(records, picks, table);
        let at_trace = |error: InputError| at_trace(error, records, table);
        units::check_elevations(&file).map_err(at_trace)?;
        // Whatever unit the headers had, the job's own must stay as it is for the next run to read them alike.
        let units = (options.picks.time_unit, options.picks.length_unit);
        let files = [file];
        let placed = |waters: Waters| {
            let input = Self::of_files(options, &files, units, records.checksums.clone(), waters, Vec::new());
            input.map_err(|error| if let Error::File(error) = error { Error::File(at_trace(error)) } else { error })
        };
        let under_water = records.channels().find(|(_, channel)| channel.water_depths.iter().any(|&depth| depth > 0.0));
        let mut waters = waters;
        let is_floor_open = under_water.is_some() && waters.floor.is_none() && options.picks.topography.is_none();
        if let Some(water) = waters.water.filter(|_| is_floor_open) {
            waters.floor = floor(records, &placed(Waters::default())?.picks.survey, water.level);
        }
        let doubt = under_water.filter(|_| waters.water.is_none()).map(|(gather, channel)| {
            let depth = channel.water_depths[0].max(channel.water_depths[1]);
            let message = format!("the headers give {depth} m of water (bytes 61-68), which is imaged as ground");
            let help = "set water.velocity, and water.level if that is not zero; the floor then comes from the headers";
            Warning::Doubt(InputError::new(&gather.path, message, help))
        });
        let mut input = placed(waters)?;
        input.provenance.warnings.extend(doubt);
        for warning in &mut input.provenance.warnings {
            if let Warning::Doubt(doubt) | Warning::Note(doubt) = warning {
                *doubt = at_trace(doubt.clone());
            }
        }
        input.provenance.unpicked_traces = (0..count).filter(|&row| picks[row] == Outcome::Unpicked).collect();
        Ok(input)
    }
}

/// The floor that the headers of `records` give, under water at this `level`. Their traces are placed as in `survey`.
fn floor(records: &Records, survey: &Survey, level: f64) -> Option<Polyline> {
    let ends = records
        .channels()
        .enumerate()
        .flat_map(|(row, (_, channel))| <[Point; 2]>::from(survey.ends(row)).into_iter().zip(channel.water_depths));
    Polyline::new(ends.filter(|&(_, depth)| depth > 0.0).map(|(end, depth)| Point::new(end.x, level - depth)).collect())
}

fn as_table(records: &Records, picks: &[Outcome], table: &Path) -> PickFile {
    let rows = records.channels().zip(picks).zip(FIRST_LINE..).map(|(((_, channel), pick), line)| RawPick {
        source: channel.source,
        receiver: channel.receiver,
        depths: channel.depths,
        time: if let Outcome::Picked { time, .. } = *pick { Some(time) } else { None },
        error: if let Outcome::Picked { error, .. } = *pick { Some(error) } else { None },
        is_stacked: *pick == Outcome::Stacked,
        line,
        ..RawPick::default()
    });
    PickFile {
        format: Format::Table,
        picks: rows.collect(),
        time_unit: TimeUnit::S,
        length_unit: LengthUnit::M,
        vertical: Vertical::Elevation,
        has_elevations: records.channels().any(|(_, channel)| channel.source[2] != 0.0 || channel.receiver[2] != 0.0),
        is_of_records: true,
        columns: Vec::new(),
        warnings: Vec::new(),
        // This only names the table, which need not exist yet.
        checksums: vec![Checksum::of(table, &[])],
    }
}

/// `error` about a line of the `table`, as one about the trace on that line.
fn at_trace(error: InputError, records: &Records, table: &Path) -> InputError {
    let row = error.line.filter(|_| error.file == table).and_then(|line| line.checked_sub(FIRST_LINE));
    match row.and_then(|row| records.channels().nth(row)) {
        Some((gather, channel)) => {
            InputError::new(&gather.path, format!("trace {}: {}", channel.trace, error.message), error.help)
        }
        None => error,
    }
}
