//! A job: its keys, and where each of them came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use seistomo_formats::records::{foreign_waveform, is_record};
use seistomo_formats::{Checksum, InputError, ModelFile, PickFile, Text};
use seistomo_model::Polyline;
use toml::{Table, Value};

use crate::keys::{Keys, PicksKeys};
use crate::manual::render;
use crate::parse::{interpret, line_at, line_of};
use crate::values::Files;

/// Picks in memory.
#[derive(Debug)]
pub struct HeldPicks {
    /// Their rows.
    pub file: PickFile,
    /// The surface, if more is known of it than their stations show.
    pub surface: Option<Polyline>,
}

/// What to read and how to invert it.
#[derive(Clone, Debug)]
pub struct Job {
    pub(crate) keys: Keys,
    /// The job file, or else the pick file or the first of the records.
    pub(crate) path: PathBuf,
    /// The job file's text and checksum.
    pub(crate) source: Option<(String, Checksum)>,
    /// Each `key=value` given after it.
    pub(crate) overrides: Vec<String>,
    /// Its picks, if a program holds them.
    pub(crate) held: Option<Arc<HeldPicks>>,
    /// Its S picks, likewise.
    pub(crate) held_shear: Option<Arc<HeldPicks>>,
    /// The model to start from, likewise.
    pub(crate) held_start: Option<Arc<ModelFile>>,
}

impl Job {
    /// Reads a `.toml` job file. A shot record or a folder is taken as records, and any other file as picks, to be
    /// inverted with the defaults.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        // A file that cannot be read gets its error when it is read as picks.
        if path.is_dir() || is_record(path).unwrap_or(false) {
            let mut job = Self::parse(path, "")?;
            job.keys.records.file = Some(Files::One(path.to_owned()));
            return Ok(job);
        }
        if !Self::is_file(path) {
            foreign_waveform(path).map_or(Ok(()), Err)?;
            let mut job = Self::parse(path, "")?;
            job.keys.picks.file = Some(Files::One(path.to_owned()));
            return Ok(job);
        }
        let text = Text::read(path)?;
        let mut job = Self::parse(path, text.content())?;
        job.source = Some((text.content().to_owned(), text.checksum().clone()));
        for named in job.keys.paths_mut() {
            *named = path.parent().unwrap_or(Path::new("")).join(&named);
        }
        Ok(job)
    }

    /// As [`Self::load`], and then [`Self::set`] for each of `overrides`.
    pub fn load_with(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self, InputError> {
        let mut job = Self::load(path)?;
        job.set_all(overrides)?;
        Ok(job)
    }

    /// As [`Self::load_with`] for one path. Several must all be records or folders, and make one job.
    pub fn load_all(paths: &[PathBuf], overrides: &[String]) -> Result<Self, InputError> {
        let first = match paths {
            [] => return Err(InputError::new("the command", "names no input", "give a job, picks or records")),
            [only] => return Self::load_with(only, overrides),
            [first, ..] => first,
        };
        for path in paths {
            if !path.exists() {
                return Err(InputError::new(path, "there is no such file or folder", "check the path"));
            }
            if !path.is_dir() && !is_record(path)? {
                let message = "is not a shot record or a folder, and only those can be given several at a time";
                let help = "give the folder to have its other files skipped; to merge pick files, list them as \
                            picks.file in a job";
                return Err(foreign_waveform(path).unwrap_or_else(|| InputError::new(path, message, help)));
            }
        }
        let mut job = Self::parse(first, "")?;
        job.keys.records.file = Some(Files::Many(paths.to_vec()));
        job.set_all(overrides)?;
        Ok(job)
    }

    /// This job, keeping the picks that a person made in the table at `path`.
    pub fn with_personal_picks(&self, path: impl AsRef<Path>) -> Self {
        let mut job = self.clone();
        job.keys.records.picks = Some(path.as_ref().to_owned());
        job
    }

    /// [`Self::set`] for each of `overrides`.
    pub fn set_all(&mut self, overrides: &[String]) -> Result<(), InputError> {
        overrides.iter().try_for_each(|assignment| self.set(assignment))
    }

    /// Traces rays as the `earlier` job of a result did, and reads that job's own pick files as it did.
    pub fn inherit(&mut self, earlier: Self) {
        let Keys { rays, picks, water, .. } = earlier.keys;
        self.keys.rays.method = self.keys.rays.method.or(rays.method);
        self.keys.rays.frequency = self.keys.rays.frequency.or(rays.frequency);
        let own = self.path.canonicalize().ok();
        let is_own = |file: &PathBuf| own.is_some() && file.canonicalize().ok() == own;
        if self.source.is_none() && picks.file.iter().flat_map(Files::paths).any(is_own) {
            self.keys.picks = PicksKeys { file: self.keys.picks.file.take(), skip_shots: None, ..picks };
            self.keys.water.on_floor = water.on_floor;
        }
    }

    /// Whether `path` is the name of a job file.
    pub fn is_file(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    }

    /// `assignment`, checked, with any path in it taken from `folder`.
    pub fn rebased(assignment: &str, folder: &Path) -> Result<String, InputError> {
        let mut job = Self::parse(folder, "")?;
        job.set(assignment)?;
        let mut paths = job.keys.paths_mut();
        paths.iter_mut().for_each(|path| **path = folder.join(&path));
        let (any, key) = (!paths.is_empty(), assignment.split('=').next().unwrap_or_default().trim());
        let table = Table::try_from(&job.keys).unwrap_or_default();
        let value = key.split_once('.').and_then(|(section, name)| table.get(section)?.get(name)).filter(|_| any);
        Ok(value.map_or(assignment.trim().to_owned(), |value| format!("{key}={value}")))
    }

    /// The job in `text`, with its paths as written.
    pub fn parse(path: &Path, text: &str) -> Result<Self, InputError> {
        let table = text.parse::<Table>().map_err(|error| {
            let help =
                "write `key = value` under a [section]; put words and paths in quotes, Windows paths in single quotes";
            let fault = InputError::new(path, format!("this is not valid TOML: {}", error.message().trim()), help);
            InputError { line: error.span().map(|span| line_at(text, span.start)), ..fault }
        })?;
        let keys = interpret(table).map_err(|fault| InputError {
            line: line_of(text, &fault.key),
            ..InputError::new(path, fault.message, fault.help)
        })?;
        Ok(Self {
            keys,
            path: path.to_owned(),
            source: None,
            overrides: Vec::new(),
            held: None,
            held_shear: None,
            held_start: None,
        })
    }

    /// Changes one key, as in `set("rays.method=straight")`. A path is relative to the working folder.
    pub fn set(&mut self, assignment: &str) -> Result<(), InputError> {
        let place = format!("--set {assignment}");
        let malformed = || {
            InputError::new(
                &place,
                "this is not of the form section.key=value",
                "write, for example, --set grid.cell_size=2",
            )
        };
        let (key, text) = assignment.split_once('=').ok_or_else(malformed)?;
        let (sections, name) = key.trim().rsplit_once('.').ok_or_else(malformed)?;
        let table = Table::try_from(&self.keys)
            .map_err(|error| InputError::new(&self.path, error.to_string(), "rename the file"))?;
        let with = |value: Value| {
            let mut table = table.clone();
            let mut inner = &mut table;
            for section in sections.split('.') {
                inner =
                    inner.entry(section).or_insert_with(|| Table::new().into()).as_table_mut().ok_or_else(malformed)?;
            }
            inner.insert(name.to_owned(), value);
            interpret(table).map_err(|fault| InputError::new(&place, fault.message, fault.help))
        };
        // The shell has taken any quotes away, so a word may come bare, even one that looks like a number.
        let word = || with(Value::String(text.trim().to_owned()));
        self.keys = match text.trim().parse::<Value>() {
            Ok(value) => with(value).or_else(|error| word().map_err(|_| error))?,
            Err(_) => word()?,
        };
        self.overrides.push(assignment.trim().to_owned());
        Ok(())
    }

    /// An error about the value of `key`, placed where that value was given.
    pub fn blame(&self, key: &str, message: impl AsRef<str>, help: impl Into<String>) -> InputError {
        let message = format!("{key}: {}", message.as_ref());
        match self
            .overrides
            .iter()
            .rev()
            .find(|assignment| assignment.starts_with(key.split('[').next().unwrap_or(key)))
        {
            Some(assignment) => InputError::new(format!("--set {assignment}"), message, help),
            None => InputError {
                line: self.source.as_ref().and_then(|(text, _)| line_of(text, key)),
                ..InputError::new(&self.path, message, help)
            },
        }
    }

    /// The job file, or else the pick file or the first of the records.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The checksum of the job file, if it has one.
    pub fn checksum(&self) -> Option<&Checksum> {
        self.source.as_ref().map(|(_, checksum)| checksum)
    }

    /// The text of `job.toml`: the keys that are set, with absolute paths.
    pub fn text(&self) -> String {
        render(&self.keys, false)
    }

    /// The same as a job to edit, with every other key as a comment.
    pub fn template(&self) -> String {
        render(&self.keys, true)
    }

    /// A digest of the keys that are set.
    pub fn digest(&self) -> String {
        self.keys.digest()
    }

    /// A digest of all that decides the numbers. `inputs` count by their content and not by their paths, so
    /// that a folder can be moved to another machine.
    pub fn numerical_digest(&self, inputs: &[Checksum]) -> String {
        let mut numerical = Keys { output: Default::default(), ..self.keys.clone() };
        numerical.paths_mut().into_iter().for_each(|path| *path = PathBuf::new());
        let text = inputs.iter().fold(numerical.digest(), |text, input| text + &input.sha256);
        Checksum::of(&self.path, text.as_bytes()).sha256
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::manual::{KEYS, all_keys};

    #[test]
    fn every_example_is_a_valid_value_that_survives_rendering() {
        let mut job = Job::load("line.sgt").unwrap();
        for (key, example, _) in KEYS {
            job.set(&format!("{key}={example}")).unwrap();
        }
        let again = Job::parse("job.toml".as_ref(), &job.template()).unwrap();
        assert_eq!(format!("{:?}", again.keys), format!("{:?}", job.keys));
    }

    #[test]
    fn no_key_of_an_inversion_is_missing_from_the_manual() {
        let mut job = Job::load("line.sgt").unwrap();
        for section in [
            "picks",
            "records",
            "shear",
            "grid",
            "water",
            "rays",
            "start",
            "inversion",
            "reflector",
            "known",
            "ensemble",
            "output",
        ] {
            let complaint = job.set(&format!("{section}.zzz=1")).unwrap_err().to_string();
            let listed: Vec<_> = all_keys().filter_map(|key| key.strip_prefix(&format!("{section}."))).collect();
            assert!(complaint.ends_with(&format!("are {}", listed.join(", "))), "{complaint}");
        }
    }
}
