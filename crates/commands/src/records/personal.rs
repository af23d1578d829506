//! The picks that a person has made, matched to their traces.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use seistomo_formats::records::{PersonalPick, read_personal};
use seistomo_formats::{Checksum, InputError};
use seistomo_input::Records;

/// A person's picks, from the table that the job names and from the one in the output folder.
#[derive(Clone, Debug, Default)]
pub(super) struct Corrections {
    /// By the position of their channel among all.
    pub of_row: BTreeMap<usize, PersonalPick>,
    /// Those in the output folder, as they were read.
    pub in_output: Vec<PersonalPick>,
    /// Of the table that the job names, unless that is the one in the output folder.
    pub checksum: Option<Checksum>,
    /// Where the two differ.
    pub doubts: Vec<InputError>,
}

impl Corrections {
    /// Where both tables have a trace, the `named` one holds.
    pub fn read(records: &Records, named: Option<&Path>, output: Option<&Path>) -> Result<Self, InputError> {
        let key = |(row, (gather, channel)): (usize, (&seistomo_input::Gather, &seistomo_input::Channel))| {
            ((gather.name.clone(), channel.trace), row)
        };
        let rows: HashMap<(String, usize), usize> = records.channels().enumerate().map(key).collect();
        let row_of = |pick: &PersonalPick, table: &Path| {
            rows.get(&(pick.file.clone(), pick.trace)).copied().ok_or_else(|| {
                let message =
                    format!("a person picked trace {} of {}, which the job does not have", pick.trace, pick.file);
                let help = "give the records that the table was made of, remove the row, or write to another folder";
                InputError::new(table, message, help).on_line(pick.line)
            })
        };

        let mut corrections = Self::default();
        let output = output.filter(|table| table.is_file());
        if let Some(table) = output {
            corrections.in_output = read_personal(table)?;
            for pick in &corrections.in_output {
                corrections.of_row.insert(row_of(pick, table)?, pick.clone());
            }
        }
        let is_output =
            |named: &Path| output.is_some_and(|table| table.canonicalize().ok() == named.canonicalize().ok());
        let Some(table) = named.filter(|named| !is_output(named)) else { return Ok(corrections) };
        corrections.checksum = Some(Checksum::read(table)?);
        let mut overruled = Vec::new();
        for pick in read_personal(table)? {
            let replaced = corrections.of_row.insert(row_of(&pick, table)?, pick.clone());
            overruled.extend(
                replaced.filter(|other| (other.time, other.valid) != (pick.time, pick.valid && pick.time.is_some())),
            );
        }
        if let Some((first, output)) = overruled.first().zip(output) {
            let message =
                format!("{} picks of a person's differ from those in {}, which hold", overruled.len(), table.display());
            let help = "make corrections in that table, or remove records.picks";
            corrections.doubts.push(InputError::new(output, message, help).on_line(first.line));
        }
        Ok(corrections)
    }
}
