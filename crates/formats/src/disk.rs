//! Reading an input file whole.

use std::io::Read;
use std::path::Path;

use crate::InputError;

/// The largest input file, in bytes.
const LARGEST_FILE: u64 = 1 << 30;

pub(crate) fn unreadable(path: &Path, cause: &std::io::Error) -> InputError {
    InputError::new(path, format!("cannot be read: {cause}"), "check the path and its permissions")
}

/// The bytes of an input file.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let unreadable = |cause| unreadable(path, &cause);
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    let declared = file.metadata().map_err(unreadable)?.len();
    if declared > LARGEST_FILE
        || file.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > LARGEST_FILE
    {
        return Err(InputError::new(path, "is larger than 1 GiB", "check that it is the right file, or split it"));
    }
    Ok(bytes)
}
