//! What the columns of a pick table can mean, and the names that they go by.

use serde::{Deserialize, Serialize};

/// The meaning of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names are the job file's, and say it all")]
pub enum Role {
    SourceX,
    SourceY,
    SourceZ,
    SourceDepth,
    SourceId,
    ReceiverX,
    ReceiverY,
    ReceiverZ,
    ReceiverDepth,
    ReceiverId,
    Time,
    Error,
    Valid,
    Phase,
    Reflection,
}

/// A column of a table, as a job refers to it.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(untagged, expecting = "a column's name, or its number counted from 1")]
pub enum Column {
    /// By its position, counted from 1.
    Number(usize),
    /// By its heading.
    Name(String),
}

/// The x, y, z, depth and name of the source, and then of the receiver.
pub(crate) const ENDS: [[Role; 5]; 2] = [
    [Role::SourceX, Role::SourceY, Role::SourceZ, Role::SourceDepth, Role::SourceId],
    [Role::ReceiverX, Role::ReceiverY, Role::ReceiverZ, Role::ReceiverDepth, Role::ReceiverId],
];

const END_WORDS: [&[&str]; 2] =
    [&["source", "shot", "src", "sou", "s", "tx"], &["receiver", "geophone", "rec", "rcv", "geo", "r", "g", "rx"]];

/// The words for the parts of a station, in the order of [`ENDS`].
pub(crate) const PART_WORDS: [&[&str]; 5] = [
    &["x", "pos", "position", "location", "easting", "distance"],
    &["y", "northing"],
    &["z", "elevation", "elev", "height", "altitude"],
    &["depth"],
    &["id", "no", "nr", "num", "number", "index", "station", "name"],
];

impl Role {
    /// Its name in a job.
    pub(crate) fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }

    /// The role of a column whose heading, in lower case and without punctuation or unit, is `name`.
    pub(crate) fn of(name: &str) -> Option<Self> {
        match name {
            "time" | "t" | "tt" | "traveltime" | "pick" | "picktime" | "firstbreak" | "fb" | "firstarrival"
            | "arrivaltime" | "tobs" => return Some(Self::Time),
            "error" | "err" | "sigma" | "std" | "uncertainty" | "timeerror" | "pickerror" | "terr" => {
                return Some(Self::Error);
            }
            "valid" | "used" | "use" => return Some(Self::Valid),
            "phase" => return Some(Self::Phase),
            "reflection" => return Some(Self::Reflection),
            // Alone, these are the transmitter or its x, and the receiver or its x.
            "rx" => return Some(Self::ReceiverX),
            "tx" => return Some(Self::SourceX),
            _ => {}
        }
        ENDS.iter().zip(END_WORDS).find_map(|(roles, words)| {
            words.iter().find_map(|word| {
                let parts = [name.strip_prefix(word), name.strip_suffix(word)];
                let index = parts.into_iter().flatten().find_map(|part| {
                    if part.is_empty() { Some(4) } else { PART_WORDS.iter().position(|words| words.contains(&part)) }
                })?;
                Some(roles[index])
            })
        })
    }

    /// Whether a heading that has no role still seems to describe a station.
    pub(crate) fn hints_at_a_coordinate(name: &str) -> bool {
        let words = END_WORDS.iter().flat_map(|words| &words[..2]).chain(&PART_WORDS[2][1..]).chain(PART_WORDS[3]);
        name == "z" || words.into_iter().any(|word| name.contains(word))
    }
}
