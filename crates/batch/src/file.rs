//! Reading a batch file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use seistomo_formats::{InputError, Text};
use seistomo_job::{Job, line_at, line_of};
use serde::Deserialize;
use toml::{Table, Value};

use crate::Batch;
use crate::entry::Settings;
use crate::names::{entries, sources};

/// A folder of more jobs than this strains most file systems.
const MOST_JOBS: usize = 1_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    jobs: Vec<String>,
    members: Option<u32>,
    #[serde(default)]
    set: Table,
    #[serde(default)]
    sweep: Table,
    #[serde(default)]
    slurm: Slurm,
}

/// What each task of the array asks of Slurm.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Slurm {
    pub partition: Option<String>,
    pub time: Option<Value>,
    pub memory: Option<Value>,
    pub account: Option<String>,
    pub cpus: Option<std::num::NonZeroU32>,
    pub max_running: Option<std::num::NonZeroU32>,
    pub max_tasks: Option<std::num::NonZeroU32>,
    #[serde(default)]
    pub options: Vec<String>,
}

/// Each key of a table as `section.key`, whether it was written in quotes or not.
fn flattened(table: Table) -> Vec<(String, Value)> {
    let keys = |(name, value): (String, Value)| match value {
        Value::Table(section) if !name.contains('.') => {
            section.into_iter().map(|(key, value)| (format!("{name}.{key}"), value)).collect()
        }
        value => vec![(name, value)],
    };
    table.into_iter().flat_map(keys).collect()
}

/// `value` as people would write it.
pub(crate) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The text of a batch file, with the means to name its lines.
struct Source<'a> {
    path: &'a Path,
    text: Text,
    /// The folder that its paths are relative to.
    home: PathBuf,
}

fn absolute(path: &Path) -> Result<PathBuf, InputError> {
    std::path::absolute(path).map_err(|error| InputError::new(path, error.to_string(), "check the path"))
}

impl Source<'_> {
    fn parse(&self) -> Result<File, InputError> {
        toml::from_str(self.text.content()).map_err(|error| {
            let help = "a batch has `jobs = [\"lines/*.sgt\"]`, and may have `members`, [set], [sweep] and [slurm]";
            let line = error.span().map(|span| line_at(self.text.content(), span.start));
            InputError { line, ..InputError::new(self.path, error.message().trim(), help) }
        })
    }

    fn blame(&self, table: &str, key: &str, message: String, help: &str) -> InputError {
        let text = self.text.content();
        let quoted = text.lines().position(|line| !key.is_empty() && line.contains(key)).map(|index| index + 1);
        InputError {
            line: quoted.or(line_of(text, &format!("{table}.{key}"))),
            ..InputError::new(self.path, message, help)
        }
    }

    /// `key=value`, checked and with absolute paths.
    fn assignment(&self, table: &str, key: &str, value: &Value) -> Result<String, InputError> {
        Job::rebased(&format!("{key}={value}"), &self.home)
            .map_err(|error| self.blame(table, key, error.message, &error.help))
    }

    /// `shared` with every combination of the values in `sweep`, for so many `sources`.
    fn combinations(
        &self,
        shared: Settings,
        sweep: &[(String, Value)],
        overrides: &[String],
        sources: usize,
    ) -> Result<Vec<Settings>, InputError> {
        let mut combinations = vec![shared];
        for (index, (key, values)) in sweep.iter().enumerate() {
            let fault = |message: &str, help: &str| self.blame("sweep", key, format!("{key}: {message}"), help);
            let values = values
                .as_array()
                .filter(|values| !values.is_empty())
                .ok_or_else(|| fault("it has no list of values", "write [a, b], or put it under [set]"))?;
            if sweep[..index].iter().any(|earlier| earlier.0 == *key)
                || overrides.iter().any(|each| each.starts_with(&format!("{key}=")))
            {
                return Err(fault("it is swept, and also set by `members` or --set", "give it once"));
            }
            if values.iter().map(plain).collect::<BTreeSet<_>>().len() < values.len() {
                return Err(fault("a value is listed twice", "remove one"));
            }
            if combinations.len().saturating_mul(values.len()).saturating_mul(sources) > MOST_JOBS {
                return Err(fault(&format!("that makes over {MOST_JOBS} jobs"), "split the batch"));
            }
            let assignments =
                values.iter().map(|value| self.assignment("sweep", key, value)).collect::<Result<Vec<_>, _>>()?;
            let extend = |settings: &Settings, (value, assignment): (&Value, &String)| Settings {
                values: [&settings.values[..], &[plain(value)]].concat(),
                assignments: [&settings.assignments[..], std::slice::from_ref(assignment)].concat(),
            };
            combinations = combinations
                .iter()
                .flat_map(|settings| values.iter().zip(&assignments).map(|each| extend(settings, each)))
                .collect();
        }
        Ok(combinations)
    }
}

impl Batch {
    /// Reads the batch file at `path`, whose jobs get `overrides` and go into `out`.
    pub fn load(path: &Path, overrides: &[String], out: &Path) -> Result<Self, InputError> {
        let whole = absolute(path)?;
        let home = whole.parent().map(|home| home.canonicalize().unwrap_or(home.to_owned())).unwrap_or_default();
        let source = Source { path, text: Text::read(path)?, home };
        let file = source.parse()?;

        let mut shared = Settings::default();
        for (key, value) in flattened(file.set) {
            shared.assignments.push(source.assignment("set", &key, &value)?);
        }
        let here = absolute(".".as_ref())?;
        let overrides: Vec<String> =
            overrides.iter().map(|each| Job::rebased(each, &here)).collect::<Result<_, _>>()?;
        shared.assignments.extend(overrides.iter().cloned());
        let mut sweep = flattened(file.sweep);
        if let Some(count) = file.members {
            sweep.push(("ensemble.member".into(), (1..=count.min(MOST_JOBS as u32 + 1)).collect::<Vec<_>>().into()));
        }
        let sources = sources(&file.jobs, &source.home, &whole, &absolute(out)?)
            .map_err(|(pattern, message, help)| source.blame("jobs", &pattern, message, help))?;
        let combinations = source.combinations(shared, &sweep, &overrides, sources.len())?;
        let swept: Vec<String> = sweep.into_iter().map(|entry| entry.0).collect();
        let entries = entries(&sources, &source.home, &swept, combinations.into_iter().map(Arc::new).collect());
        let text = source.text.content().to_owned();
        Ok(Self { path: whole, text, out: out.to_owned(), overrides, swept, entries, slurm: file.slurm })
    }
}
