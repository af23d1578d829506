//! Taking turns at a folder, with no help from file locks, which shared file systems often lack.
//!
//! A process makes a file of a name that is its own, and has the folder if it then sees no other.
//! Since names are never reused, the claim of a killed process can be removed without a race.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use tempfile::{Builder, TempPath};

const PREFIX: &str = ".seistomo-";
const CLAIM: &str = ".claim";
/// A claim is held for a few renames. One that stands this long was left by a process on another machine.
const ABANDONED: Duration = Duration::from_secs(20);

/// A process that finds a rival waits this many milliseconds, and up to the second more: a few renames' time.
const PAUSE: (u64, u64) = (5, 50);

/// The start of the name of each temporary file of a process on this machine.
fn machine_prefix() -> String {
    let host = gethostname::gethostname().to_string_lossy().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("{PREFIX}{host}-")
}

/// A new temporary file in `folder`, named for this machine and process.
pub(crate) fn temporary(folder: &Path, suffix: &str) -> io::Result<tempfile::NamedTempFile> {
    let prefix = format!("{}{}-", machine_prefix(), std::process::id());
    // An ordinary file, so that it gets the permissions of the user's umask.
    Builder::new().prefix(&prefix).suffix(suffix).make_in(folder, |path| std::fs::File::create_new(path))
}

/// Whether `name` is a temporary file of a process of this machine that has ended.
fn is_orphan(name: &str) -> bool {
    let process = name.strip_prefix(&machine_prefix()).and_then(|rest| rest.split('-').next()?.parse::<u32>().ok());
    process.is_some_and(|process| Path::new("/proc/self").exists() && !Path::new(&format!("/proc/{process}")).exists())
}

/// The names in `folder`, after removing the temporary files that killed processes left.
pub(crate) fn tidy(folder: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if is_orphan(&name) {
            // Another process may be tidying too.
            let _ = std::fs::remove_file(folder.join(name));
        } else {
            names.push(name);
        }
    }
    Ok(names)
}

/// Waits for `folder`, which is this process's until the result is dropped.
pub(crate) fn claim(folder: &Path) -> io::Result<TempPath> {
    let mut first_seen: HashMap<String, Instant> = HashMap::new();
    loop {
        let own = temporary(folder, CLAIM)?.into_temp_path();
        let is_rival = |name: &String| name.starts_with(PREFIX) && name.ends_with(CLAIM) && !own.ends_with(name);
        let mut contested = false;
        for rival in tidy(folder)?.into_iter().filter(is_rival) {
            if first_seen.entry(rival.clone()).or_insert_with(Instant::now).elapsed() < ABANDONED {
                contested = true;
            } else {
                let _ = std::fs::remove_file(folder.join(rival));
            }
        }
        if !contested {
            return Ok(own);
        }
        // The name is random, so two that collide wait for different times.
        let pause = own.as_os_str().as_encoded_bytes().iter().map(|&byte| u64::from(byte)).sum::<u64>() % PAUSE.1;
        drop(own);
        std::thread::sleep(Duration::from_millis(PAUSE.0 + pause));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    #[test]
    fn only_one_holds_the_folder_at_a_time() {
        let (folder, held) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
        std::thread::scope(|scope| {
            for _ in 0..6 {
                scope.spawn(|| {
                    for _ in 0..10 {
                        let _claim = claim(folder.path()).unwrap();
                        assert!(!held.swap(true, Ordering::SeqCst));
                        std::thread::sleep(Duration::from_millis(1));
                        held.store(false, Ordering::SeqCst);
                    }
                });
            }
        });
        assert!(tidy(folder.path()).unwrap().is_empty());
    }

    #[test]
    fn the_claim_of_a_dead_process_is_removed_and_other_files_are_not() {
        let folder = tempfile::tempdir().unwrap();
        for name in [format!("{}{}-abc{CLAIM}", machine_prefix(), u32::MAX), ".seistomo-notes".into()] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        drop(claim(folder.path()).unwrap());
        assert_eq!(tidy(folder.path()).unwrap(), [".seistomo-notes"]);
    }
}
