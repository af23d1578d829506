//! The calls on the file system that decide whether a result is safe. A test can make each of them fail.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// One call.
#[derive(Debug)]
pub(crate) enum Call<'a> {
    Write(&'a File, &'a [u8]),
    /// A shared file system may report a full disk or a quota only now, or only on closing.
    Sync(&'a File),
    Close(File),
    /// Of a file that may not be there.
    Remove(&'a Path),
    Rename(&'a Path, &'a Path),
    /// Makes the renames and removals in a folder last through a power cut.
    SyncFolder(&'a Path),
}

/// What carries out the calls.
pub(crate) type Disk = Box<dyn FnMut(Call<'_>) -> io::Result<()> + Send>;

/// A file that is written through a [`Disk`].
pub(crate) struct Writer<'a> {
    pub disk: &'a mut Disk,
    pub file: &'a File,
}

impl Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.disk)(Call::Write(self.file, bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Call<'_> {
    pub fn make(self) -> io::Result<()> {
        // Some file systems cannot sync a folder, or anything at all; and a folder may be writable but not readable.
        let cannot_sync = [ErrorKind::Unsupported, ErrorKind::InvalidInput, ErrorKind::PermissionDenied];
        match self {
            Self::Write(mut file, content) => file.write_all(content),
            Self::Sync(file) => excusing(file.sync_data(), &cannot_sync[..2]),
            Self::Close(file) => close(file),
            Self::Remove(path) => excusing(std::fs::remove_file(path), &[ErrorKind::NotFound]),
            Self::Rename(from, to) => std::fs::rename(from, to),
            Self::SyncFolder(path) => {
                excusing(File::open(Path::new(".").join(path)).and_then(|folder| folder.sync_all()), &cannot_sync)
            }
        }
    }
}

fn excusing(outcome: io::Result<()>, kinds: &[ErrorKind]) -> io::Result<()> {
    outcome.or_else(|error| if kinds.contains(&error.kind()) { Ok(()) } else { Err(error) })
}

/// Dropping a file closes it too, but throws any error away.
#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

#[cfg(not(unix))]
fn close(_: File) -> io::Result<()> {
    Ok(())
}
