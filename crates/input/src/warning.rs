//! What the user should know of the input.

use std::fmt;
use std::path::PathBuf;

use seistomo_formats::{InputError, line_word};

use crate::reasons::Reason;

/// A warning names this many of its lines; the summary lists them all.
const LINES_SHOWN: usize = 8;

/// Something that does not stop the work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Warning {
    /// What may be a fault of a file, with its remedy.
    Doubt(InputError),
    /// What was found and dealt with, or is harmless. It does not count against a section.
    Note(InputError),
    /// The picks on these lines of a file were not used.
    SetAside(PathBuf, Reason, Vec<usize>),
}

impl Warning {
    /// What it says is wrong, if it counts against a section.
    pub fn doubt(&self) -> Option<String> {
        if let Self::Doubt(doubt) = self { Some(doubt.message.clone()) } else { None }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Doubt(doubt) | Self::Note(doubt) => f.write_str(&doubt.to_warning()),
            Self::SetAside(file, reason, lines) => {
                let shown: Vec<String> = lines.iter().take(LINES_SHOWN).map(usize::to_string).collect();
                let plural = if lines.len() > 1 { "s" } else { "" };
                let more = if lines.len() > LINES_SHOWN { ", …" } else { "" };
                let (count, reason) = (lines.len(), reason.describe());
                write!(
                    f,
                    "{}: {count} pick{plural} set aside, {reason} ({}{plural} {}{more})",
                    file.display(),
                    line_word(file),
                    shown.join(", ")
                )
            }
        }
    }
}
