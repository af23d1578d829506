//! Reading a batch file, and naming its jobs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use seistomo_formats::{Checksum, InputError, Text};
use serde::Deserialize;
use toml::{Table, Value};

use super::Batch;
use crate::job::{line_at, line_of};
use crate::{Error, Job};

const MOST_JOBS: usize = 1_000_000;
/// File systems allow names of 255 bytes.
const LONGEST_NAME: usize = 150;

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

/// The files that `patterns` name, each once, but for the batch itself and its output.
fn sources(
    patterns: &[String],
    home: &Path,
    batch: &Path,
    out: &Path,
) -> Result<Vec<Arc<Path>>, (String, String, &'static str)> {
    let real = |path: &Path| path.canonicalize().unwrap_or(path.to_owned());
    let (mut seen, mut sources, out) = (BTreeSet::from([real(batch)]), Vec::new(), real(out));
    for pattern in patterns {
        // A plain name that is missing fails as a job, so that the rest can run.
        let found: Vec<PathBuf> = if !pattern.contains(['*', '?', '[']) || home.join(pattern).is_file() {
            vec![home.join(pattern)]
        } else {
            let whole = Path::new(&glob::Pattern::escape(&home.to_string_lossy())).join(pattern);
            let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
            let matches = glob::glob_with(&whole.to_string_lossy(), options).map_err(|error| {
                (pattern.clone(), format!("`{pattern}`: {}", error.msg), "use *, ? and ** as a shell does")
            })?;
            let matches: Vec<PathBuf> = matches
                .collect::<Result<_, _>>()
                .map_err(|error| (pattern.clone(), error.to_string(), "check its permissions"))?;
            let is_output = |path: &Path| {
                real(path).starts_with(&out)
                    && (!home.starts_with(&out) || path.with_file_name(super::record::NAME).exists())
            };
            matches.into_iter().filter(|path| path.is_file() && !is_output(path)).collect()
        };
        if found.is_empty() {
            return Err((
                pattern.clone(),
                format!("no file matches `{pattern}`"),
                "paths are relative to the batch file",
            ));
        }
        sources.extend(found.into_iter().filter(|path| seen.insert(real(path))).map(Arc::from));
    }
    if sources.is_empty() {
        Err((String::new(), "there are no jobs".into(), "list job files or pick files as `jobs`"))
    } else {
        Ok(sources)
    }
}

/// A job is named for its file's path from the batch file, and for its swept values.
fn entries(sources: &[Arc<Path>], home: &Path, swept: &[String], combinations: Vec<Arc<Settings>>) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    let relative =
        |source: &Path| source.strip_prefix(home).unwrap_or(source.file_name().unwrap_or_default().as_ref()).to_owned();
    for source in sources {
        let stem = relative(source).with_extension("");
        let parts = stem
            .components()
            .filter_map(|part| if let Component::Normal(name) = part { Some(name.to_string_lossy()) } else { None });
        let stem = parts.collect::<Vec<_>>().join("-");
        for settings in &combinations {
            let values = swept
                .iter()
                .zip(&settings.values)
                .map(|(key, value)| format!("_{}={}", key.rsplit('.').next().unwrap_or(key), value.replace(' ', "")));
            let name = values
                .fold(stem.clone(), |name, value| name + &value)
                .replace(|c: char| !c.is_alphanumeric() && !"._=+-".contains(c), "_");
            *uses.entry(name.to_lowercase()).or_default() += 1;
            entries.push(Entry { name, source: source.clone(), settings: settings.clone() });
        }
    }
    for Entry { name, source, settings } in &mut entries {
        let reserved =
            ["", "slurm", "figures", "summary.csv", "report.html"].contains(&name.as_str()) || name.starts_with('.');
        if uses[&name.to_lowercase()] > 1 || name.len() > LONGEST_NAME || reserved {
            let identity = format!("{} {:?}", source.strip_prefix(home).unwrap_or(source).display(), settings.values);
            let kept: String = name
                .trim_start_matches('.')
                .char_indices()
                .take_while(|(at, _)| *at < LONGEST_NAME)
                .map(|(_, letter)| letter)
                .collect();
            *name = format!("{kept}_{}", &Checksum::of(source, identity.as_bytes()).sha256[..8]);
        }
    }
    entries
}
