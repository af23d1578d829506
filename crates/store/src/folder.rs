//! Writing an output folder so that a failure loses nothing.

use std::io::Write;
use std::path::{Path, PathBuf};

use seistomo_formats::{Checksum, InputError};
use seistomo_job::RESOLVED_HEADER;
use tempfile::TempPath;

use crate::claim;
use crate::error::Error;

/// Files written under temporary names, and renamed into place together. Dropping it removes them.
pub struct Folder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    staged: Vec<(TempPath, PathBuf)>,
}

impl Folder {
    /// Files in `inputs` will not be replaced.
    pub fn new(path: &Path, inputs: &[Checksum]) -> Result<Self, Error> {
        std::fs::create_dir_all(path).map_err(|cause| Error::write(path, cause))?;
        let inputs = inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect();
        Ok(Self { path: path.to_owned(), inputs, staged: Vec::new() })
    }

    /// Checks that the folder could be written, and leaves no trace.
    pub fn probe(path: &Path) -> Result<(), Error> {
        let existing = path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
        claim::temporary(existing, "").map(drop).map_err(|cause| Error::write(path, plain(cause)))
    }

    /// Writes the file that will be `name`, which may be in a folder of its own.
    pub fn add(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<(), Error> {
        let target = self.path.join(name);
        if self.is_the_users(name, &target) {
            let message = "this file of yours would be overwritten by the results";
            return Err(InputError::new(&target, message, "choose another folder with --out").into());
        }
        let stage = || {
            let parent = target.parent().unwrap_or(&self.path);
            std::fs::create_dir_all(parent)?;
            if target.is_dir() {
                return Err(std::io::ErrorKind::IsADirectory.into());
            }
            let mut file = claim::temporary(&self.path, "")?;
            file.as_file_mut().write_all(content.as_ref())?;
            // A shared file system may report a full disk only now.
            if name.ends_with(".h5") || name.ends_with("checkpoint.json") {
                file.as_file().sync_data()?;
            }
            Ok(file.into_temp_path())
        };
        let staged = stage().map_err(|cause| Error::write(&target, plain(cause)))?;
        self.staged.push((staged, target));
        Ok(())
    }

    /// [`Self::add`] for each name and content.
    pub fn add_all(&mut self, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<(), Error> {
        files.into_iter().try_for_each(|(name, content)| self.add(&name, content))
    }

    /// A resolved job may be run again where it lies, but an input or a job that the user wrote is never replaced.
    fn is_the_users(&self, name: &str, target: &Path) -> bool {
        if name == "job.toml" {
            target.exists() && !std::fs::read(target).is_ok_and(|old| old.starts_with(RESOLVED_HEADER.as_bytes()))
        } else {
            target.canonicalize().is_ok_and(|target| self.inputs.contains(&target))
        }
    }

    /// Renames the files into place in the order added, and returns their paths.
    ///
    /// The last of several vouches for the others: its earlier version goes first, so that it is
    /// never found beside a mixture of old files and new.
    pub fn commit(self) -> Result<Vec<PathBuf>, Error> {
        let _claim = claim::claim(&self.path).map_err(|cause| Error::write(&self.path, plain(cause)))?;
        if let [_, .., (_, last)] = &self.staged[..] {
            match std::fs::remove_file(last) {
                Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => return Err(Error::write(last, cause)),
                _ => {}
            }
        }
        let rename = |(staged, target): (TempPath, PathBuf)| match staged.persist(&target) {
            Ok(()) => Ok(target),
            Err(failure) => Err(Error::write(target, failure.error)),
        };
        self.staged.into_iter().map(rename).collect()
    }
}

/// The error without the temporary file's name, which means nothing to the user.
fn plain(error: std::io::Error) -> std::io::Error {
    error.kind().into()
}
