//! Writing results. A failed or killed run leaves an old file whole, and no input is replaced.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
#[cfg(feature = "cli")]
use std::path::PathBuf;
use std::time::Duration;

use crate::error::bail;
use crate::{Error, Result, input};

const PARTIAL_START: &str = ".samepix-";
const PARTIAL_END: &str = ".partial";

/// Writes `bytes` beside `path`, then renames them into place.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    stream_atomically(path, |out| out.write_all(bytes))
}

/// Likewise, for a file that is too large to hold in memory.
pub(crate) fn stream_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    check(path)?;
    if input::is_standard_stream(path) {
        return to_standard_output(|out| buffered(out, write));
    }
    if input::is_command() {
        create_folder_for(path)?;
    }
    replace(path, write).map_err(|error| Error::io("write", path, &error))
}

/// Puts a copy of a finished file in place.
#[cfg(feature = "cli")]
pub(crate) fn copy_atomically(finished: &Path, path: &Path) -> Result<()> {
    stream_atomically(path, |out| io::copy(&mut fs::File::open(finished)?, out).map(drop))
}

/// A folder for files on their way, which goes when it is dropped.
#[cfg(feature = "cli")]
pub(crate) fn scratch_folder() -> Result<tempfile::TempDir> {
    tempfile::tempdir().map_err(|error| Error::io("write in", &std::env::temp_dir(), &error))
}

fn buffered(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = io::BufWriter::new(out);
    write(&mut buffered).and_then(|()| buffered.flush())
}

/// A reader that has gone away, as `head` does, is no failure.
pub(crate) fn to_standard_output(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    match write(&mut io::stdout()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// Fails if writing `path` would destroy an input. Every write asks this itself; a command may
/// ask sooner, before long work or before the first of several files.
pub(crate) fn check(path: &Path) -> Result<()> {
    if input::is_protected(path) {
        return Err(Error::new("this is also an input, and would be lost").in_file(path));
    }
    Ok(())
}

/// A file that is not there is no failure.
pub(crate) fn remove(path: &Path) -> Result<()> {
    check(path)?;
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Error::io("remove", path, &error))
        }
        _ => Ok(()),
    }
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        // A pipe or a device must be written to, not replaced.
        return buffered(&mut fs::File::create(path)?, write);
    }
    // What a link points to is replaced, and not the link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, since a temporary file's usual permissions are for its owner alone.
    let mut partial = tempfile::Builder::new()
        .prefix(PARTIAL_START)
        .suffix(PARTIAL_END)
        .make_in(folder, |name| fs::File::create_new(name))?;
    buffered(partial.as_file_mut(), write)?;
    if let Some(existing) = existing {
        partial.as_file().set_permissions(existing.permissions())?;
        // Some file systems tell of a full disk only now, and a crash must not leave neither file.
        partial.as_file().sync_all()?;
    }
    // tempfile's own rename knows neither Windows' long paths nor its open files, and std's does.
    let mut partial = partial.into_temp_path();
    match fs::rename(&partial, &path) {
        Err(error) if is_held_open(&error) => replace_held_file(&partial, &path),
        renamed => renamed.inspect(|()| partial.disable_cleanup(true)),
    }
}

/// Windows refuses to replace a file that a reader has opened in the usual way.
fn is_held_open(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

/// A virus scanner soon lets go. A viewer may not, and then the finished file is copied into the old one.
fn replace_held_file(finished: &Path, path: &Path) -> io::Result<()> {
    for milliseconds in [10, 30, 100, 300] {
        std::thread::sleep(Duration::from_millis(milliseconds));
        if fs::rename(finished, path).is_ok() {
            return Ok(());
        }
    }
    let (mut new, mut old) =
        (fs::File::open(finished)?, fs::OpenOptions::new().write(true).open(path)?);
    // The room is taken first, so that a full disk leaves the old bytes.
    let length = new.metadata()?.len();
    old.set_len(length.max(old.metadata()?.len()))?;
    io::copy(&mut new, &mut old)?;
    old.set_len(length).and_then(|()| old.sync_all())
}

pub(crate) fn create_folder_for(path: &Path) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, &error))
}

/// Whether this is the name of a file that is being written, or was when its writer was killed.
#[cfg(feature = "cli")]
pub(crate) fn is_partial(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with(PARTIAL_START) && name.ends_with(PARTIAL_END)
}

/// Whether a name, joined to a folder, could mean something not below it on some system.
#[cfg(feature = "cli")]
pub(crate) fn may_leave_folder(name: &str) -> bool {
    name.split('/').any(|part| ["", ".."].contains(&part))
        || name.contains(['\\', ':'])
        || name.contains(char::is_control)
}

/// `folder` joined with a `name` from a file, which must not lead out of it, even through a link.
#[cfg(feature = "cli")]
pub(crate) fn confined(folder: &Path, name: &str) -> Result<PathBuf> {
    if may_leave_folder(name) {
        return Err(Error::new(format!(
            "`{name}` must be a relative path below the output folder"
        )));
    }
    let mut parts = name.split('/').filter(|part| *part != ".");
    parts.try_fold(folder.to_owned(), |path, part| {
        let path = path.join(part);
        refuse_link(&path).map(|()| path)
    })
}

pub(crate) fn refuse_link(path: &Path) -> Result<()> {
    if path.is_symlink() {
        bail!("{} is a link, and samepix writes through none", path.display());
    }
    Ok(())
}

/// The last part of a path, for people to read.
#[cfg(feature = "cli")]
pub(crate) fn name_of(file: &Path) -> String {
    file.file_name().unwrap_or(file.as_os_str()).to_string_lossy().into()
}

/// What pictures of `file`, or of the built-in scene, are named after.
#[cfg(feature = "cli")]
pub(crate) fn stem(file: Option<&Path>) -> String {
    if file.is_some_and(input::is_standard_stream) {
        return "stdin".into();
    }
    file.and_then(Path::file_stem).map_or("still-life".into(), |it| it.to_string_lossy().into())
}
