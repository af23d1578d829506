//! The records in a folder, in the order that a person would give them.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use super::is_record;
use crate::InputError;
use crate::disk::unreadable;

/// What a folder holds, in natural order. The folders in it are not entered.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// The records.
    pub records: Vec<PathBuf>,
    /// Everything else.
    pub others: Vec<PathBuf>,
}

impl Listing {
    /// Looks at the start of each file in `folder`.
    pub fn read(folder: &Path) -> Result<Self, InputError> {
        let mut paths: Vec<PathBuf> = std::fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
            .map_err(|cause| unreadable(folder, &cause))?;
        paths.sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
        let mut listing = Self::default();
        for path in paths {
            if is_record(&path)? { listing.records.push(path) } else { listing.others.push(path) }
        }
        Ok(listing)
    }
}

/// Compares names with their digits as numbers, so that `2.dat` comes before `10.dat`, and whatever their case.
pub fn natural_order(first: &str, second: &str) -> Ordering {
    runs(first).cmp(runs(second)).then_with(|| first.cmp(second))
}

/// A number, by its count of digits and then by those, or the text between numbers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Run {
    Number(usize, Vec<u8>),
    Text(Vec<u8>),
}

fn runs(name: &str) -> impl Iterator<Item = Run> {
    name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| {
        if !run[0].is_ascii_digit() {
            return Run::Text(run.to_ascii_lowercase());
        }
        let digits: Vec<u8> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
        Run::Number(digits.len(), digits)
    })
}
