//! What a command has to say when it is done.

use std::path::PathBuf;

use seistomo_formats::write;
use serde::Serialize;

/// The answer of a command, for people and for programs.
#[derive(Clone, Debug)]
pub struct Reply {
    /// As sentences and tables.
    pub text: String,
    /// As JSON.
    pub json: String,
    /// The files written.
    pub files: Vec<PathBuf>,
}

/// `value` as JSON, with `warnings` as its last key.
pub(crate) fn json_with_warnings(value: impl Serialize, warnings: &[String]) -> String {
    #[derive(Serialize)]
    struct Warned<'a, T> {
        #[serde(flatten)]
        value: T,
        warnings: &'a [String],
    }
    write::json(&Warned { value, warnings })
}
