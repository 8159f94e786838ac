//! Writing a file so that a failed or killed run leaves the old one whole.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes `bytes` beside `path`, then renames them into place.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).map_err(|error| Error::io("write", path, &error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        // A pipe or a device must be written to, not replaced.
        return fs::write(path, bytes);
    }
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, since a temporary file's usual permissions are for its owner alone.
    let mut partial = tempfile::Builder::new()
        .prefix(".samepix-")
        .suffix(".partial")
        .make_in(folder, |name| fs::File::create_new(name))?;
    partial.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        partial.as_file().set_permissions(existing.permissions())?;
    }
    partial.persist(path).map(drop).map_err(|failure| failure.error)
}
