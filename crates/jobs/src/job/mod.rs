//! A job: its keys, and where each of them came from.

pub(crate) mod keys;
mod manual;
pub(crate) mod number;

use std::path::{Path, PathBuf};

use seistomo_formats::{Checksum, InputError, Text};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use self::keys::{Files, Keys};
pub(crate) use self::manual::{RESOLVED_HEADER, render};
use crate::Error;

/// What to read and how to invert it.
#[derive(Clone, Debug)]
pub struct Job {
    pub(crate) keys: Keys,
    /// The job file, or the bare pick file.
    path: PathBuf,
    /// The job file's text and checksum.
    source: Option<(String, Checksum)>,
    /// Each `key=value` given after it.
    overrides: Vec<String>,
    /// Whether every pick is taken for a reflection, whatever its phase.
    pub(crate) all_reflections: bool,
}

impl Job {
    /// Reads a `.toml` job file. Any other file is taken as picks, to be inverted with the defaults.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if !Self::is_file(path) {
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
    pub fn load_with(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self, Error> {
        let mut job = Self::load(path)?;
        overrides.iter().try_for_each(|assignment| job.set(assignment))?;
        Ok(job)
    }

    /// Whether `path` is the name of a job file.
    pub(crate) fn is_file(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    }

    /// `assignment`, checked, with any path in it taken from `folder`.
    pub(crate) fn rebased(assignment: &str, folder: &Path) -> Result<String, InputError> {
        let mut job = Self::parse(folder, "")?;
        job.assign(assignment)?;
        let mut paths = job.keys.paths_mut();
        paths.iter_mut().for_each(|path| **path = folder.join(&path));
        let (any, key) = (!paths.is_empty(), assignment.split('=').next().unwrap_or_default().trim());
        let table = Table::try_from(&job.keys).unwrap_or_default();
        let value = key.split_once('.').and_then(|(section, name)| table.get(section)?.get(name)).filter(|_| any);
        Ok(value.map_or(assignment.trim().to_owned(), |value| format!("{key}={value}")))
    }

    /// The job in `text`, with its paths as written.
    pub(crate) fn parse(path: &Path, text: &str) -> Result<Self, InputError> {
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
        Ok(Self { keys, path: path.to_owned(), source: None, overrides: Vec::new(), all_reflections: false })
    }

    /// Changes one key, as in `set("rays.method=straight")`. A path is relative to the working folder.
    pub fn set(&mut self, assignment: &str) -> Result<(), Error> {
        Ok(self.assign(assignment)?)
    }

    fn assign(&mut self, assignment: &str) -> Result<(), InputError> {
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
    pub(crate) fn blame(&self, key: &str, message: impl AsRef<str>, help: impl Into<String>) -> InputError {
        let message = format!("{key}: {}", message.as_ref());
        match self.overrides.iter().rev().find(|assignment| assignment.starts_with(key)) {
            Some(assignment) => InputError::new(format!("--set {assignment}"), message, help),
            None => InputError {
                line: self.source.as_ref().and_then(|(text, _)| line_of(text, key)),
                ..InputError::new(&self.path, message, help)
            },
        }
    }

    /// The job file, or the bare pick file.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn checksum(&self) -> Option<&Checksum> {
        self.source.as_ref().map(|(_, checksum)| checksum)
    }
}

/// A key that cannot be understood.
struct Fault {
    key: String,
    message: String,
    help: String,
}

fn interpret(mut table: Table) -> Result<Keys, Fault> {
    for section in table.iter_mut().filter_map(|(_, section)| section.as_table_mut()) {
        let is_known = |name: &str| manual::all_keys().any(|key| key.ends_with(&format!(".{name}")));
        section.retain(|name, value| value.as_str() != Some("auto") || !is_known(name));
    }
    serde_path_to_error::deserialize(table).map_err(|error| {
        let (key, message) = (error.path().to_string(), error.inner().message());
        // serde quotes the word that it found, and then each that it knows.
        let mut words = message.split('`').skip(1).step_by(2);
        if !message.starts_with("unknown ") {
            let help = manual::advice(&key).unwrap_or_else(|| "see docs/jobs.md".into());
            return Fault {
                message: format!("{key}: {}", message.replace("f64", "a number").replace("usize", "a whole number")),
                key,
                help,
            };
        }
        let (found, known) = (words.next().unwrap_or(""), words.collect::<Vec<_>>());
        if !key.ends_with(found) {
            return Fault {
                message: format!("{key}: `{found}` is not known"),
                help: format!("use one of {}", known.join(", ")),
                key,
            };
        }
        let parent = &key[..key.len() - found.len()];
        let likeness = |name: &&str| (1e6 * strsim::jaro_winkler(&found.to_lowercase(), name)) as u32;
        let sibling = known.iter().copied().max_by_key(likeness).map(|name| format!("{parent}{name}"));
        let elsewhere = manual::all_keys().find(|known| known.ends_with(&format!(".{found}"))).map(str::to_owned);
        let help = format!(
            "did you mean `{}`? The keys here are {}",
            elsewhere.or(sibling).unwrap_or_default(),
            known.join(", ")
        );
        Fault { message: format!("the key `{key}` is not known"), key, help }
    })
}

pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The line of `key`, such as `model.layers[1].dip`, or of as much of it as the text has.
pub(crate) fn line_of(text: &str, key: &str) -> Option<usize> {
    let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let (mut value, mut offset) = (&root, None);
    for part in key.split(['.', '[', ']']).filter(|part| !part.is_empty()) {
        let Some(inner) = part.parse::<usize>().map_or_else(|_| value.get(part), |index| value.get(index)) else {
            break;
        };
        (value, offset) = (inner.get_ref(), Some(inner.span().start));
    }
    offset.map(|offset| line_at(text, offset))
}
