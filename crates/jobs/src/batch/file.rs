//! Reading a batch file.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use seistomo_formats::{InputError, Text};
use serde::Deserialize;
use toml::{Table, Value};

use super::Batch;
use super::names::{entries, sources};
use crate::job::{line_at, line_of};
use crate::{Error, Job};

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
pub(super) struct Slurm {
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

/// One job of a batch.
#[derive(Debug)]
pub(super) struct Entry {
    /// The name of its folder.
    pub name: String,
    /// Its job file or pick file.
    pub source: Arc<Path>,
    pub settings: Arc<Settings>,
}

/// One combination of the swept keys.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    /// The value of each swept key, as written.
    pub values: Vec<String>,
    /// Every `key=value` to apply, with absolute paths.
    assignments: Vec<String>,
}

impl Entry {
    pub fn job(&self) -> Result<Job, Error> {
        Job::load_with(&self.source, &self.settings.assignments)
    }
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
pub(super) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl Batch {
    /// Reads the batch file at `path`, whose jobs get `overrides` and go into `out`.
    pub fn load(path: &Path, overrides: &[String], out: &Path) -> Result<Self, Error> {
        let text = Text::read(path)?;
        let file: File = toml::from_str(text.content()).map_err(|error| {
            let help = "a batch has `jobs = [\"lines/*.sgt\"]`, and may have `members`, [set], [sweep] and [slurm]";
            InputError {
                line: error.span().map(|span| line_at(text.content(), span.start)),
                ..InputError::new(path, error.message().trim(), help)
            }
        })?;
        let blame = |table: &str, key: &str, message: String, help: String| {
            let quoted =
                text.content().lines().position(|line| !key.is_empty() && line.contains(key)).map(|index| index + 1);
            InputError {
                line: quoted.or(line_of(text.content(), &format!("{table}.{key}"))),
                ..InputError::new(path, message, help)
            }
        };
        let absolute = |path: &Path| {
            std::path::absolute(path).map_err(|error| InputError::new(path, error.to_string(), "check the path"))
        };
        let whole = absolute(path)?;
        let home = whole.parent().map(|home| home.canonicalize().unwrap_or(home.to_owned())).unwrap_or_default();
        let assign = |table: &str, key: &str, value: &Value| {
            Job::rebased(&format!("{key}={value}"), &home).map_err(|error| blame(table, key, error.message, error.help))
        };

        let mut shared = Settings::default();
        for (key, value) in flattened(file.set) {
            shared.assignments.push(assign("set", &key, &value)?);
        }
        let overrides: Vec<String> =
            overrides.iter().map(|each| Job::rebased(each, &absolute(".".as_ref())?)).collect::<Result<_, _>>()?;
        shared.assignments.extend(overrides.iter().cloned());
        let mut sweep = flattened(file.sweep);
        sweep.extend(
            file.members.map(|count| {
                ("ensemble.member".into(), (1..=count.min(MOST_JOBS as u32 + 1)).collect::<Vec<_>>().into())
            }),
        );
        let sources = sources(&file.jobs, &home, &whole, &absolute(out)?)
            .map_err(|(pattern, message, help)| blame("jobs", &pattern, message, help.into()))?;

        let mut combinations = vec![shared];
        for (index, (key, values)) in sweep.iter().enumerate() {
            let fault = |message: &str, help: &str| blame("sweep", key, format!("{key}: {message}"), help.into());
            let values = values
                .as_array()
                .filter(|values| !values.is_empty())
                .ok_or_else(|| fault("it has no list of values", "write [a, b], or put it under [set]"))?;
            if sweep[..index].iter().any(|earlier| earlier.0 == *key)
                || overrides.iter().any(|each| each.starts_with(&format!("{key}=")))
            {
                return Err(fault("it is swept, and also set by `members` or --set", "give it once").into());
            }
            if values.iter().map(plain).collect::<BTreeSet<_>>().len() < values.len() {
                return Err(fault("a value is listed twice", "remove one").into());
            }
            if combinations.len().saturating_mul(values.len()).saturating_mul(sources.len()) > MOST_JOBS {
                return Err(fault(&format!("that makes over {MOST_JOBS} jobs"), "split the batch").into());
            }
            let assignments = values.iter().map(|value| assign("sweep", key, value)).collect::<Result<Vec<_>, _>>()?;
            let extend = |settings: &Settings, (value, assignment): (&Value, &String)| Settings {
                values: [&settings.values[..], &[plain(value)]].concat(),
                assignments: [&settings.assignments[..], std::slice::from_ref(assignment)].concat(),
            };
            combinations = combinations
                .iter()
                .flat_map(|settings| values.iter().zip(&assignments).map(|each| extend(settings, each)))
                .collect();
        }
        let swept: Vec<String> = sweep.into_iter().map(|entry| entry.0).collect();
        let entries = entries(&sources, &home, &swept, combinations.into_iter().map(Arc::new).collect());
        Ok(Self { path: whole, out: out.to_owned(), overrides, swept, entries, slurm: file.slurm })
    }
}
