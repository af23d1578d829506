//! Pick files, recognised by their content. `docs/input.md` describes each format.
//!
//! The readers return what a file says, in its own units and axes, with the line of every pick.

mod crustal;
mod evidence;
mod file;
mod gathers;
mod memory;
mod named;
mod pyrefra;
mod recognise;
mod rows;
mod shot_columns;
mod stations;
mod unified;
mod unnamed;

use std::path::Path;

pub use self::file::{ColumnUse, Format, PickFile, RawPick, ReadOptions, Vertical};
use self::recognise::{Recognised, recognise};
use crate::{InputError, Text};

impl Format {
    fn read(self, text: &Text, options: &ReadOptions) -> Result<PickFile, InputError> {
        match self {
            Self::Unified => unified::read(text),
            Self::Table => named::read(text, options),
            Self::Sheet => shot_columns::read(text),
            Self::Seisimager => gathers::seisimager(text),
            Self::Gremix => gathers::gremix(text),
            Self::Gather => gathers::single(text),
            Self::Tom | Self::Abem | Self::Positions | Self::Reflexw | Self::Numbered => unnamed::read(text, self),
            Self::Eas => unnamed::eas(text),
            Self::Pyrefra => pyrefra::read(text),
            Self::Rayinvr => crustal::rayinvr(text),
            Self::Tomo2d => crustal::tomo2d(text),
        }
    }

    /// `error`, saying that the file was taken for this format, since that may be the fault.
    fn blamed(self, error: InputError) -> InputError {
        InputError { help: format!("{} (it was read as picks.format={})", error.help, self.name()), ..error }
    }
}

impl PickFile {
    /// Reads a pick file.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        Self::parse(&Text::read(path)?, options)
    }

    /// As [`Self::read`], for text already in memory.
    pub fn parse(text: &Text, options: &ReadOptions) -> Result<Self, InputError> {
        let stated = options.format.or((!options.columns.is_empty()).then_some(Format::Table));
        let mut file = match stated {
            Some(format) => format.read(text, options)?,
            None => match recognise(text)? {
                Recognised::Format(format) => format.read(text, options).map_err(|error| format.blamed(error))?,
                Recognised::Read(file) => file,
            },
        };
        clear_sentinels(&mut file.picks);
        if file.picks.is_empty() {
            return Err(text.error("holds no picks", "check that it is the right file and was copied whole"));
        }
        Ok(file)
    }
}

/// Takes away times such as 9999 that mark a trace with no pick: those of nothing but nines, far beyond all others.
fn clear_sentinels(picks: &mut [RawPick]) {
    /// No real pick is this many times as late as every other.
    const FAR_BEYOND: f64 = 2.0;
    /// The least that is used as a mark.
    const LEAST: f64 = 9.99;
    let is_nines = |time: f64| time >= LEAST && time.to_string().bytes().all(|byte| b"9.".contains(&byte));
    let latest = picks.iter().filter_map(|pick| pick.time).filter(|&time| !is_nines(time)).reduce(f64::max);
    for pick in picks {
        pick.time.take_if(|time| is_nines(*time) && latest.is_some_and(|latest| *time > FAR_BEYOND * latest));
    }
}
