//! Writing an output folder so that nothing is lost: not by a failure, and not what someone has changed in it.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use seistomo_formats::{Checksum, InputError};
use seistomo_job::RESOLVED_HEADER;
use tempfile::TempPath;

use crate::claim;
use crate::disk::{Call, Disk, Writer};
use crate::error::Error;
use crate::kept::{Claimed, Keeper};
use crate::ledger::{LEDGER, Ledger};
use crate::picks::{Carried, PICKS, spare_picks};

/// Files written under temporary names, and renamed into place together. Dropping it removes them.
pub struct Folder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    /// The digests of files whose content has been taken in, so that they may go although they were changed.
    read: Vec<String>,
    /// The digest of the table of picks that the new one is made from, and how much of it that has.
    carried_over: Option<(String, Carried)>,
    staged: Vec<Staged>,
    /// The folders whose lists of files change.
    changed: BTreeSet<PathBuf>,
    disk: Disk,
}

/// A complete file, and the name that it is to have.
struct Staged {
    file: TempPath,
    name: String,
}

impl Folder {
    /// Files in `inputs` will not be replaced.
    pub fn new(path: &Path, inputs: &[Checksum]) -> Result<Self, Error> {
        let mut folder = Self::planned(path, inputs);
        folder.make(path).map_err(|cause| Error::write(path, cause))?;
        Ok(folder)
    }

    fn planned(path: &Path, inputs: &[Checksum]) -> Self {
        Self {
            path: path.to_owned(),
            inputs: inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect(),
            read: inputs.iter().map(|input| input.sha256.clone()).collect(),
            carried_over: None,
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
        let file = self.stage(&target, write).map_err(|cause| Error::write(&target, cause))?;
        self.staged.push(Staged { file, name: name.to_owned() });
        Ok(())
    }

    /// Lets the `table` of picks be replaced, although it has a person's, as long as it stays as it was read.
    pub fn carry_over(&mut self, table: &Checksum, carried: Carried) {
        self.read.extend((carried == Carried::Everything).then(|| table.sha256.clone()));
        self.carried_over = Some((table.sha256.clone(), carried));
    }

    /// Whether there is a file of this `name`, or one has been added.
    pub fn will_have(&self, name: &str) -> bool {
        self.staged.iter().any(|staged| staged.name == name) || self.path.join(name).is_file()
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
        if name == PICKS {
            spare_picks(&target, self.carried_over.as_ref().map(|(sha256, _)| sha256.as_str()))?;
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
    /// A file that someone has changed, and that has not been read, is first moved into [`KEPT`](crate::KEPT). `mention` is told.
    pub fn commit(mut self, mention: &dyn Fn(&str)) -> Result<Vec<PathBuf>, Error> {
        let digests: Vec<_> = self.staged.par_iter().map(|staged| Checksum::read(&staged.file)).collect();
        let digests = digests.into_iter().collect::<Result<Vec<_>, _>>()?;
        let _claim = self.claim()?;
        let mut ledger = Ledger::read(&self.path);
        let enter = |(Staged { name, .. }, new): (&Staged, &Checksum)| {
            Some((name.clone(), ledger.enter(&self.path, name, &new.sha256, &self.read)?))
        };
        let mut claimed: BTreeMap<_, _> = self.staged.iter().zip(&digests).filter_map(enter).collect();
        if matches!(self.carried_over, Some((_, Carried::Part))) {
            claimed.insert(PICKS.into(), Claimed::Overruled);
        }
        let keeper = Keeper::new(&self.path, claimed);
        self.add(LEDGER, ledger.text())?;
        self.staged.pop().map(|ledger| self.rename(ledger)).transpose()?;
        self.replace(&keeper, mention)
    }

    /// As [`Self::commit`], for a record of the work in hand, which is no one else's to change.
    pub fn commit_own(mut self) -> Result<Vec<PathBuf>, Error> {
        let _claim = self.claim()?;
        self.replace(&Keeper::default(), &|_| {})
    }

    fn claim(&self) -> Result<TempPath, Error> {
        claim::claim(&self.path).map_err(|cause| Error::write(&self.path, plain(cause)))
    }

    /// The last of several files vouches for the others. Its earlier version goes first and it comes last, with a sync
    /// after each of the three stages. So not even a power cut leaves it beside a mixture of old files and new.
    fn replace(&mut self, keeper: &Keeper, mention: &dyn Fn(&str)) -> Result<Vec<PathBuf>, Error> {
        let mut others = std::mem::take(&mut self.staged);
        let Some(last) = others.pop() else { return Ok(Vec::new()) };
        let voucher = self.path.join(&last.name);
        let home = voucher.parent().unwrap_or(&self.path).to_owned();
        self.keep(&last.name, keeper, mention)?;
        if !others.is_empty() {
            self.call(Call::Remove(&voucher), &voucher)?;
            self.call(Call::SyncFolder(&home), &home)?;
        }
        let mut written = Vec::new();
        for staged in others {
            self.keep(&staged.name, keeper, mention)?;
            written.push(self.rename(staged)?);
        }
        for folder in std::mem::take(&mut self.changed).iter().filter(|&folder| !written.is_empty() || *folder != home)
        {
            self.call(Call::SyncFolder(folder), folder)?;
        }
        written.push(self.rename(last)?);
        self.call(Call::SyncFolder(&home), &home)?;
        Ok(written)
    }

    /// Moves the file `name` out of the way, if it is one of the `keeper`'s.
    fn keep(&mut self, name: &str, keeper: &Keeper, mention: &dyn Fn(&str)) -> Result<(), Error> {
        let Some((to, why)) = keeper.place(name) else { return Ok(()) };
        let (from, home) = (self.path.join(name), to.parent().unwrap_or(&to));
        self.make(home).map_err(|cause| Error::write(home, cause))?;
        self.call(Call::Rename(&from, &to), &to)?;
        mention(&format!("{} {why}, and is kept as {}", from.display(), to.display()));
        Ok(())
    }

    fn call(&mut self, call: Call<'_>, blamed: &Path) -> Result<(), Error> {
        (self.disk)(call).map_err(|cause| Error::write(blamed, cause))
    }

    fn rename(&mut self, Staged { mut file, name }: Staged) -> Result<PathBuf, Error> {
        let target = self.path.join(name);
        self.call(Call::Rename(&file, &target), &target)?;
        file.disable_cleanup(true);
        Ok(target)
    }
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
        let outcome = NAMES.iter().try_for_each(|name| folder.add(name, content)).and_then(|()| folder.commit(&|_| {}));
        (outcome, calls.try_iter().collect())
    }

    #[test]
    fn every_file_is_synced_and_the_summary_comes_between_syncs_of_the_folders() {
        let calls = write(tempfile::tempdir().unwrap().path(), "new", None).1.join(" ");
        let commit = "Remove SyncFolder Rename Rename SyncFolder SyncFolder Rename SyncFolder";
        let ledger = "Write Sync Close Rename ";
        assert_eq!(calls, "Write Sync Close ".repeat(3) + ledger + commit);
    }

    #[test]
    fn whichever_call_fails_is_reported_and_a_summary_stands_only_beside_its_own_files() {
        for failing in 0..21 {
            let folder = tempfile::tempdir().unwrap();
            write(folder.path(), "old", None).0.unwrap();
            let (outcome, calls) = write(folder.path(), "new", Some(failing));
            assert!(outcome.unwrap_err().to_string().contains("quota"), "{calls:?}");
            let [model, figure, summary] = NAMES.map(|name| std::fs::read_to_string(folder.path().join(name)).ok());
            assert!(summary.is_none() || (summary == model && summary == figure), "{calls:?}");
            assert!(calls.contains(&"Remove".into()) || summary.as_deref() == Some("old"), "{calls:?}");
            assert!(model.is_some() && figure.is_some());
            let is_litter = |name: &String| name.starts_with('.') && name != LEDGER;
            assert!(!claim::tidy(folder.path()).unwrap().iter().any(is_litter), "{calls:?}");
            // Whichever version of a file was left is known to be ours.
            assert_eq!(mentioned(folder.path(), "newer", &[]), [""; 0], "{calls:?}");
        }
    }

    /// Writes every file with `content`, having read `inputs`, and returns what is mentioned.
    fn mentioned(path: &Path, content: &str, inputs: &[Checksum]) -> Vec<String> {
        let (log, mentions) = mpsc::channel();
        let mut folder = Folder::new(path, inputs).unwrap();
        NAMES.iter().for_each(|name| folder.add(name, content).unwrap());
        folder.commit(&|mention| log.send(mention.replace(path.to_str().unwrap(), "")).unwrap()).unwrap();
        mentions.try_iter().collect()
    }

    #[test]
    fn a_changed_file_outlasts_any_failure_and_the_next_try() {
        for (name, failing) in NAMES.into_iter().flat_map(|name| (0..25).map(move |failing| (name, failing))) {
            let folder = tempfile::tempdir().unwrap();
            mentioned(folder.path(), "old", &[]);
            std::fs::write(folder.path().join(name), "mine").unwrap();
            let calls = write(folder.path(), "new", Some(failing)).1;
            mentioned(folder.path(), "new", &[]);
            let kept = ["kept/1", "kept/2"].map(|kept| std::fs::read(folder.path().join(kept).join(name)).ok());
            assert_eq!(Vec::from_iter(kept.into_iter().flatten()), [b"mine"], "{name} {calls:?}");
        }
    }

    #[test]
    fn each_change_is_kept_once_unless_it_was_read() {
        let folder = tempfile::tempdir().unwrap();
        let (path, table) = (folder.path(), folder.path().join("model.csv"));
        mentioned(path, "old", &[]);
        for (number, content) in ["first", "second"].into_iter().enumerate() {
            std::fs::write(&table, content).unwrap();
            let kept = format!("kept/{}/model.csv", number + 1);
            let mention = format!("/model.csv was changed after it was written, and is kept as /{kept}");
            assert_eq!(mentioned(path, "new", &[]), [mention]);
            assert_eq!(std::fs::read_to_string(path.join(kept)).unwrap(), content);
        }
        std::fs::write(&table, "third").unwrap();
        assert_eq!(mentioned(path, "newer", &[Checksum::of("a copy".as_ref(), b"third")]), [""; 0]);
        assert_eq!(mentioned(path, "newest", &[]), [""; 0]);
    }

    #[test]
    fn without_a_ledger_only_tables_that_differ_are_kept() {
        for (ledger, content, count) in [(None, "old", 0), (None, "new", 1), (Some("{damaged"), "new", 1)] {
            let folder = tempfile::tempdir().unwrap();
            mentioned(folder.path(), "old", &[]);
            std::fs::remove_file(folder.path().join(LEDGER)).unwrap();
            ledger.inspect(|text| std::fs::write(folder.path().join(LEDGER), text).unwrap());
            let mentions = mentioned(folder.path(), content, &[]);
            assert!(mentions.len() == count && mentions.iter().all(|text| text.starts_with("/model.csv may hold")));
        }
    }
}
