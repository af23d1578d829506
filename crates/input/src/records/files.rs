//! Finding the records of a job, and the names that they go by in tables.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use seistomo_formats::records::{Listing, foreign_waveform, natural_order};
use seistomo_formats::{Checksum, InputError};

/// A message lists this many names.
const NAMES_SHOWN: usize = 8;

/// A record of the job.
pub(super) struct NamedFile {
    pub path: PathBuf,
    pub name: String,
    /// The folders down to it from the root, and then its own name.
    parts: Vec<String>,
}

/// What the paths of a job lead to.
#[derive(Default)]
pub(super) struct Found {
    /// In the natural order of their names; at least one.
    pub files: Vec<NamedFile>,
    pub skipped: Vec<PathBuf>,
    pub folders: Vec<Checksum>,
}

impl Found {
    pub fn search(paths: &[PathBuf]) -> Result<Self, InputError> {
        let mut found = Self::default();
        let mut seen = HashSet::new();
        for path in paths {
            if !seen.insert(canonical(path)?) {
                continue;
            }
            if !path.is_dir() {
                found.files.push(NamedFile::new(path.clone())?);
                continue;
            }
            let listing = Listing::read(path)?;
            if listing.records.is_empty() {
                let help = "name the folder that has the records themselves, since folders in it are not searched";
                let none = || InputError::new(path, "this folder holds no SEG-2, SEG-Y or SU record", help);
                return Err(listing.others.iter().find_map(|other| foreign_waveform(other)).unwrap_or_else(none));
            }
            found.folders.push(listing.checksum(path));
            found.skipped.extend(listing.others);
            for record in listing.records {
                if seen.insert(canonical(&record)?) {
                    found.files.push(NamedFile::new(record)?);
                }
            }
        }
        if found.files.is_empty() {
            return Err(InputError::new("records.file", "names no record", "give a record or a folder of them"));
        }
        found.name_files();
        Ok(found)
    }

    /// Gives all files the same number of folders in their names, so that those of one folder stay together.
    fn name_files(&mut self) {
        let deepest = self.files.iter().map(|file| file.parts.len()).max().unwrap_or(1);
        let are_distinct = |&count: &usize| {
            self.files.iter().map(|file| file.last_parts(count)).collect::<HashSet<_>>().len() == self.files.len()
        };
        let count = (1..deepest).find(are_distinct).unwrap_or(deepest);
        for file in &mut self.files {
            file.name = file.last_parts(count).join("/");
        }
        self.files.sort_by(|a, b| natural_order(&a.name, &b.name));
    }

    /// The first of the skipped files that is a waveform, and so probably a shot that is missing.
    pub fn unread_waveform(&self) -> Option<InputError> {
        self.skipped.iter().find_map(|path| foreign_waveform(path))
    }

    pub fn skipped_warning(&self) -> Option<InputError> {
        let folder = self.skipped.first()?.parent()?;
        let names = self.skipped.iter().map(|path| path.strip_prefix(folder).unwrap_or(path).display().to_string());
        let message = format!("skipped what is not a SEG-2, SEG-Y or SU record: {}", listed(names));
        Some(InputError::new(folder, message, "if any of that is a record, export it in one of those formats"))
    }

    /// The indexes of the files that a user may mean by `written`: a name, the end of a path, or failing those a
    /// name in another case or with no extension.
    pub fn named(&self, written: &str) -> Vec<usize> {
        let parts: Vec<&str> = written.split(['/', '\\']).filter(|part| !["", ".", ".."].contains(part)).collect();
        let tests: [&dyn Fn(&NamedFile) -> bool; 4] = [
            &|file| file.name == written,
            &|file| file.last_parts(parts.len().max(1)) == parts,
            &|file| file.name.eq_ignore_ascii_case(written),
            &|file| file.name.rsplit_once('.').is_some_and(|(stem, _)| stem == written),
        ];
        let mut matches =
            tests.iter().map(|test| Vec::from_iter((0..self.files.len()).filter(|&file| test(&self.files[file]))));
        matches.find(|files| !files.is_empty()).unwrap_or_default()
    }

    /// The names of these `files`, for a message.
    pub fn names(&self, files: impl IntoIterator<Item = usize>) -> String {
        listed(files.into_iter().map(|file| self.files[file].name.clone()))
    }
}

impl NamedFile {
    /// A link keeps its own name, but the folder is the same by whatever path it was reached.
    fn new(path: PathBuf) -> Result<Self, InputError> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let whole = canonical(folder)?.join(path.file_name().unwrap_or_default());
        let names = whole.components().filter(|part| matches!(part, Component::Normal(_)));
        let parts = names.map(|part| part.as_os_str().to_string_lossy().into_owned()).collect();
        Ok(Self { path, name: String::new(), parts })
    }

    fn last_parts(&self, count: usize) -> &[String] {
        &self.parts[self.parts.len().saturating_sub(count)..]
    }
}

fn canonical(path: &Path) -> Result<PathBuf, InputError> {
    path.canonicalize().map_err(|cause| {
        InputError::new(path, format!("cannot be read: {cause}"), "check the path and its permissions")
    })
}

/// The first few of `names`, and how many more there are.
pub fn listed(names: impl Iterator<Item = String>) -> String {
    let names: Vec<String> = names.collect();
    match names.split_at_checked(NAMES_SHOWN) {
        Some((shown, rest)) if !rest.is_empty() => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => names.join(", "),
    }
}
