//! The last column of a table of picks, which says what each row was when it was written.
//!
//! It travels with its row through sorting, copying and any spreadsheet. So a row can always be traced to its samples
//! and to the time zero that its time was counted from, and an edit shows although nothing else marks it.

use std::fmt;

use super::samples::TraceDigest;

/// The version of the table's layout. As a first part, it also keeps the stamp text in a spreadsheet.
const VERSION: &str = "v2";
/// No program takes this for the end of a cell.
const SEPARATOR: char = '_';
const LETTERS: [(Origin, &str); 3] = [(Origin::Automatic, "a"), (Origin::Person, "p"), (Origin::Imported, "i")];

/// Who made a pick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The picker.
    Automatic,
    /// A person, whose pick is kept when the records are picked again.
    Person,
    /// A person, in a file that the job names. Only the stamp tells it from a correction in the table itself.
    Imported,
}

impl Origin {
    /// Its word in the table.
    pub fn name(self) -> &'static str {
        if self.is_personal() { "person" } else { "automatic" }
    }

    /// Whether it is not the picker.
    pub fn is_personal(self) -> bool {
        self != Self::Automatic
    }
}

/// A row as it was written. Times are in seconds after the shot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    /// The samples of its trace.
    pub digest: TraceDigest,
    /// The time of the first of them.
    pub start_time: f64,
    /// The first break.
    pub time: Option<f64>,
    /// Its error.
    pub error: Option<f64>,
    /// Whether it was to be used.
    pub valid: bool,
    /// Whether an inversion had used it.
    pub used: bool,
    /// Who made it.
    pub origin: Origin,
}

impl Stamp {
    /// The one that `field` spells, if it is one.
    pub(super) fn parse(field: &str) -> Option<Self> {
        let parts: Vec<&str> = field.split(SEPARATOR).collect();
        let [VERSION, digest, start_time, time, error, valid, used, letter] = parts[..] else { return None };
        let number = |part: &str| part.parse().ok().filter(|number: &f64| number.is_finite());
        let optional = |part: &str| if part.is_empty() { Some(None) } else { number(part).map(Some) };
        Some(Self {
            digest: TraceDigest::parse(digest)?,
            start_time: number(start_time)?,
            time: optional(time)?,
            error: optional(error)?,
            valid: valid == "1",
            used: used == "1",
            origin: LETTERS.iter().find(|(_, other)| *other == letter)?.0,
        })
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = [Some(self.start_time), self.time, self.error, Some(self.valid.into()), Some(self.used.into())];
        write!(formatter, "{VERSION}{SEPARATOR}{}", self.digest)?;
        for number in numbers {
            write!(formatter, "{SEPARATOR}{}", number.map_or(String::new(), |number| number.to_string()))?;
        }
        let letter = LETTERS.iter().find(|(origin, _)| *origin == self.origin).map_or("", |(_, letter)| letter);
        write!(formatter, "{SEPARATOR}{letter}")
    }
}
