//! Writing an output folder so that a failure loses nothing.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use seistomo_formats::records::{PersonalPick, read_personal};
use seistomo_formats::{Checksum, InputError};
use seistomo_job::RESOLVED_HEADER;
use tempfile::TempPath;

use crate::claim;
use crate::disk::{Call, Disk, Writer};
use crate::error::Error;
use crate::result::PICKS;

/// Files written under temporary names, and renamed into place together. Dropping it removes them.
pub struct Folder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    /// The picks of a person's that the new table has, so that the old one may go.
    carried_over: Vec<PersonalPick>,
    staged: Vec<(TempPath, PathBuf)>,
    /// The folders whose lists of files change.
    changed: BTreeSet<PathBuf>,
    disk: Disk,
}

impl Folder {
    /// Files in `inputs` will not be replaced.
    pub fn new(path: &Path, inputs: &[Checksum]) -> Result<Self, Error> {
        let mut folder = Self::planned(path, inputs);
        folder.make(path).map_err(|cause| Error::write(path, cause))?;
        Ok(folder)
    }

    fn planned(path: &Path, inputs: &[Checksum]) -> Self {
        let inputs = inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect();
        Self {
            path: path.to_owned(),
            inputs,
            carried_over: Vec::new(),
            staged: Vec::new(),
            changed: BTreeSet::new(),
            disk: Box::new(|call| call.make()),
        }
    }

    /// Makes a `folder` that is to get files.
    fn make(&mut self, folder: &Path) -> io::Result<()> {
        let new = folder.ancestors().take_while(|folder| !folder.exists());
        self.changed.extend(new.filter_map(Path::parent).chain([folder]).map(Path::to_owned));
        std::fs::create_dir_all(folder)
    }

    /// Checks that the folder could be written, and leaves no trace.
    pub fn probe(path: &Path) -> Result<(), Error> {
        let existing = path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
        claim::temporary(existing, "").map(drop).map_err(|cause| Error::write(path, plain(cause)))
    }

    /// Checks beforehand that files of these `names` would replace none of the user's.
    pub fn spare(path: &Path, inputs: &[Checksum], names: &[&str]) -> Result<(), InputError> {
        let folder = Self::planned(path, inputs);
        names.iter().try_for_each(|name| folder.target(name).map(drop))
    }

    /// Writes the file that will be `name`, which may be in a folder of its own.
    pub fn add(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<(), Error> {
        self.add_streamed(name, |file| file.write_all(content.as_ref()))
    }

    /// As [`Self::add`], for content that is too large to hold.
    pub fn add_streamed(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let target = self.target(name)?;
        let staged = self.stage(&target, write).map_err(|cause| Error::write(&target, cause))?;
        self.staged.push((staged, target));
        Ok(())
    }

    /// Lets the table of picks be replaced if those of a person's in it are still these.
    pub fn carry_over(&mut self, picks: Vec<PersonalPick>) {
        self.carried_over = picks;
    }

    /// [`Self::add`] for each name and content.
    pub fn add_all(&mut self, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<(), Error> {
        files.into_iter().try_for_each(|(name, content)| self.add(&name, content))
    }

    /// A resolved job may be run again where it lies, but an input or a job that the user wrote is never replaced.
    fn target(&self, name: &str) -> Result<PathBuf, InputError> {
        let target = self.path.join(name);
        let is_the_users = if name == "job.toml" {
            target.exists() && !std::fs::read(&target).is_ok_and(|old| old.starts_with(RESOLVED_HEADER.as_bytes()))
        } else {
            target.canonicalize().is_ok_and(|target| self.inputs.contains(&target))
        };
        if is_the_users {
            let message = "this file of yours would be overwritten by the results";
            return Err(InputError::new(&target, message, "choose another folder with --out"));
        }
        // A table that cannot be read is an error too, since a person may have been editing it.
        if name == PICKS && has_origins(&target) && read_personal(&target)? != self.carried_over {
            let message = "this has picks of a person's, which would be overwritten";
            return Err(InputError::new(
                &target,
                message,
                "run its records again, or choose another folder with --out",
            ));
        }
        Ok(target)
    }

    fn stage(&mut self, target: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<TempPath> {
        if target.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        target.parent().map_or(Ok(()), |parent| self.make(parent))?;
        let (file, path) = claim::temporary(&self.path, "").map_err(plain)?.into_parts();
        let mut writer = BufWriter::new(Writer { disk: &mut self.disk, file: &file });
        write(&mut writer).and_then(|()| writer.flush())?;
        drop(writer);
        (self.disk)(Call::Sync(&file))?;
        (self.disk)(Call::Close(file))?;
        Ok(path)
    }

    /// Renames the files into place in the order added, and returns their paths.
    ///
    /// The last of several vouches for the others. Its earlier version goes first and it comes last, with a sync
    /// after each of the three stages. So not even a power cut leaves it beside a mixture of old files and new.
    pub fn commit(mut self) -> Result<Vec<PathBuf>, Error> {
        let _claim = claim::claim(&self.path).map_err(|cause| Error::write(&self.path, plain(cause)))?;
        let mut others = std::mem::take(&mut self.staged);
        let Some(last) = others.pop() else { return Ok(Vec::new()) };
        let home = last.1.parent().unwrap_or(&self.path).to_owned();
        if !others.is_empty() {
            self.call(Call::Remove(&last.1), &last.1)?;
            self.call(Call::SyncFolder(&home), &home)?;
        }
        let mut written = others.into_iter().map(|file| self.rename(file)).collect::<Result<Vec<_>, _>>()?;
        for folder in std::mem::take(&mut self.changed).iter().filter(|&folder| !written.is_empty() || *folder != home)
        {
            self.call(Call::SyncFolder(folder), folder)?;
        }
        written.push(self.rename(last)?);
        self.call(Call::SyncFolder(&home), &home)?;
        Ok(written)
    }

    fn call(&mut self, call: Call<'_>, blamed: &Path) -> Result<(), Error> {
        (self.disk)(call).map_err(|cause| Error::write(blamed, cause))
    }

    fn rename(&mut self, (mut staged, target): (TempPath, PathBuf)) -> Result<PathBuf, Error> {
        self.call(Call::Rename(&staged, &target), &target)?;
        staged.disable_cleanup(true);
        Ok(target)
    }
}

/// Whether the table at `path` says who made its picks. Its first line tells, so a long table is not read for nothing.
fn has_origins(path: &Path) -> bool {
    let header = File::open(path).ok().and_then(|file| BufReader::new(file).split(b'\n').next()?.ok());
    // A spreadsheet may have saved it as UTF-16.
    header.is_some_and(|header| String::from_utf8_lossy(&header).replace('\0', "").to_lowercase().contains("origin"))
}

/// The error without the temporary file's name, which means nothing to the user.
fn plain(error: io::Error) -> io::Error {
    error.kind().into()
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    const NAMES: [&str; 3] = ["model.csv", "figures/section.svg", "summary.json"];

    /// Writes every file with `content`, failing the call of this number. Returns the outcome and the calls' names.
    fn write(path: &Path, content: &str, failing: Option<usize>) -> (Result<Vec<PathBuf>, Error>, Vec<String>) {
        let (log, calls) = mpsc::channel();
        let mut count = 0..;
        let disk = move |call: Call<'_>| {
            log.send(format!("{call:?}").split('(').next().unwrap().to_owned()).unwrap();
            if count.next() == failing { Err(io::ErrorKind::QuotaExceeded.into()) } else { call.make() }
        };
        let mut folder = Folder { disk: Box::new(disk), ..Folder::new(path, &[]).unwrap() };
        let outcome = NAMES.iter().try_for_each(|name| folder.add(name, content)).and_then(|()| folder.commit());
        (outcome, calls.try_iter().collect())
    }

    #[test]
    fn every_file_is_synced_and_the_summary_comes_between_syncs_of_the_folders() {
        let calls = write(tempfile::tempdir().unwrap().path(), "new", None).1.join(" ");
        let commit = "Remove SyncFolder Rename Rename SyncFolder SyncFolder Rename SyncFolder";
        assert_eq!(calls, "Write Sync Close ".repeat(3) + commit);
    }

    #[test]
    fn whichever_call_fails_is_reported_and_a_summary_stands_only_beside_its_own_files() {
        for failing in 0..17 {
            let folder = tempfile::tempdir().unwrap();
            write(folder.path(), "old", None).0.unwrap();
            let (outcome, calls) = write(folder.path(), "new", Some(failing));
            assert!(outcome.unwrap_err().to_string().contains("quota"), "{calls:?}");
            let [model, figure, summary] = NAMES.map(|name| std::fs::read_to_string(folder.path().join(name)).ok());
            assert!(summary.is_none() || (summary == model && summary == figure), "{calls:?}");
            assert!(calls.contains(&"Remove".into()) || summary.as_deref() == Some("old"), "{calls:?}");
            assert!(model.is_some() && figure.is_some());
            assert!(claim::tidy(folder.path()).unwrap().iter().all(|name| !name.starts_with('.')), "{calls:?}");
        }
    }
}
