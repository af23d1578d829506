//! The results that a command on several is given, and their names.

use std::collections::BTreeSet;
use std::path::PathBuf;

use seistomo_store::finished_jobs;

/// Each result in `paths` with its name, where a batch's folder stands for its finished jobs.
///
/// The names are those of their folders if those differ, and otherwise their paths.
pub(crate) fn named(paths: &[PathBuf]) -> Vec<(String, PathBuf)> {
    let runs: Vec<PathBuf> =
        paths.iter().flat_map(|path| finished_jobs(path).unwrap_or_else(|| vec![path.clone()])).collect();
    let folder = |path: &PathBuf| {
        let folder = if path.is_dir() { path } else { path.parent()? };
        Some(folder.file_name()?.to_string_lossy().into_owned())
    };
    let mut names: Vec<String> = runs.iter().filter_map(folder).collect();
    if BTreeSet::from_iter(&names).len() < runs.len() {
        names = runs.iter().map(|path| path.display().to_string()).collect();
    }
    names.into_iter().zip(runs).collect()
}
