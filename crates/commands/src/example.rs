//! Writing out the example files.

use std::path::{Path, PathBuf};

use seistomo_formats::InputError;
use seistomo_store::Folder;

use crate::error::Error;

/// Writes each (name, content) into `out`. A file there that differs is the user's, and is an error.
pub fn write_examples(files: &[(&str, &str)], out: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut folder = Folder::new(out, &[])?;
    for (name, content) in files {
        if std::fs::read(out.join(name)).is_ok_and(|old| old != content.as_bytes()) {
            return Err(InputError::new(
                out.join(name),
                "this file of yours would be overwritten",
                "choose another folder",
            )
            .into());
        }
        folder.add(name, content)?;
    }
    Ok(folder.commit()?)
}
