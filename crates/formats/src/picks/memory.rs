//! Picks that a program holds, as if they were a file.

use super::{Format, PickFile, RawPick, Vertical};
use crate::error::PICKS_IN_MEMORY;
use crate::{Checksum, LengthUnit, TimeUnit};

impl PickFile {
    /// Of at least one row, in metres and seconds with z up. The `line` of each is its index.
    pub fn in_memory(picks: Vec<RawPick>) -> Self {
        let numbers = |row: &RawPick| {
            let [time, error] = [row.time, row.error].map(|value| value.unwrap_or(0.0));
            [row.source[0], row.source[2], row.receiver[0], row.receiver[2], time, error, f64::from(row.reflector)]
        };
        let bytes: Vec<u8> = picks.iter().flat_map(numbers).flat_map(f64::to_le_bytes).collect();
        Self {
            format: Format::Table,
            picks,
            time_unit: TimeUnit::S,
            length_unit: LengthUnit::M,
            vertical: Vertical::Elevation,
            has_elevations: true,
            is_of_records: false,
            columns: Vec::new(),
            warnings: Vec::new(),
            checksums: vec![Checksum::of(PICKS_IN_MEMORY.as_ref(), &bytes)],
        }
    }
}
