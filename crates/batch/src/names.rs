//! Finding the files of a batch, and naming its jobs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use seistomo_formats::Checksum;
use seistomo_formats::records::Listing;
use seistomo_store::KEPT;

use crate::entry::{Entry, Settings};

/// File systems allow names of 255 bytes.
const LONGEST_NAME: usize = 150;

/// The files, and the folders of records, that `patterns` name, each once, but for the batch itself and its output.
pub(crate) fn sources(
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
                    && (!home.starts_with(&out) || path.with_file_name(crate::record::NAME).exists())
            };
            let (files, others): (Vec<_>, Vec<_>) =
                matches.into_iter().filter(|path| !is_output(path)).partition(|path| path.is_file());
            // A pattern that is meant for files also matches the folders beside them.
            let has_records = |folder: &PathBuf| Listing::read(folder).is_ok_and(|listing| !listing.records.is_empty());
            if files.is_empty() { others.into_iter().filter(has_records).collect() } else { files }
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
        Err((String::new(), "there are no jobs".into(), "list job files, pick files or folders of records as `jobs`"))
    } else {
        Ok(sources)
    }
}

/// A job is named for its file's path from the batch file, and for its swept values.
pub(crate) fn entries(
    sources: &[Arc<Path>],
    home: &Path,
    swept: &[String],
    combinations: Vec<Arc<Settings>>,
) -> Vec<Entry> {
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
        let reserved = ["", "slurm", KEPT, "figures", "summary.csv", "report.html"].contains(&name.as_str())
            || name.starts_with('.');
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
