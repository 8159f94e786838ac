//! Reading a file whole, within the limit, and remembering which files a command has read.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::limits::MAX_FILE_BYTES;
use crate::{Error, Result, memory};

/// The real paths of the command's inputs, which `output` will not replace. A program that uses
/// the library has no such list, since it may well load a picture and save it again.
static PROTECTED: OnceLock<Mutex<BTreeSet<PathBuf>>> = OnceLock::new();

/// From now on, every file that this process reads is protected.
#[cfg(feature = "cli")]
pub(crate) fn start_protecting() {
    PROTECTED.get_or_init(Mutex::default);
}

/// Whether this process is the command, and no program that uses the library.
pub(crate) fn is_command() -> bool {
    PROTECTED.get().is_some()
}

/// Whether `path` stands for standard input or output, as `-` does on a command line.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    is_command() && path.as_os_str() == "-"
}

/// Whether `path` is what git gives for a file that is added or deleted.
#[cfg(feature = "cli")]
pub(crate) fn is_nothing(path: &Path) -> bool {
    ["/dev/null", "nul"].iter().any(|it| path.as_os_str().eq_ignore_ascii_case(it))
}

/// The list and the real path of `file`, if both exist.
fn entry(file: &Path) -> Option<(MutexGuard<'static, BTreeSet<PathBuf>>, PathBuf)> {
    let (list, real) = (PROTECTED.get()?, file.canonicalize().ok()?);
    Some((list.lock().unwrap_or_else(PoisonError::into_inner), real))
}

/// For an input that is read later, or only for some pictures.
pub(crate) fn protect(file: &Path) {
    entry(file).map(|(mut list, real)| list.insert(real));
}

pub(crate) fn is_protected(file: &Path) -> bool {
    is_command()
        && !is_standard_stream(file)
        && entry(&reached_by(file))
            .is_some_and(|(list, real)| list.contains(&real) && real.is_file())
}

/// Where `path` will lead once its missing folders are made. `new/../a.png` is then `a.png`.
pub(crate) fn reached_by(path: &Path) -> PathBuf {
    let mut reached = PathBuf::new();
    for part in path.components() {
        let is_new = || reached.file_name().is_some() && !reached.exists();
        if part == Component::ParentDir && is_new() {
            reached.pop();
        } else {
            reached.push(part);
        }
    }
    reached
}

/// A pipe will do too, but not a device, which might never end.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    protect(path);
    read_replaceable(path)
}

/// For an earlier result, such as a golden, which the same command may write again.
pub(crate) fn read_replaceable(path: &Path) -> Result<Vec<u8>> {
    read_within_limit(path).map_err(|error| match error.downcast::<Error>() {
        Ok(refusal) => refusal.in_file(path),
        Err(error) => Error::io("read", path, &error),
    })
}

fn read_within_limit(path: &Path) -> io::Result<Vec<u8>> {
    if is_standard_stream(path) {
        return read_standard_input();
    }
    let file = File::open(path)?;
    let facts = file.metadata()?;
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_char_device(&facts.file_type()) {
        return Err(io::Error::other("it is a device and not a file"));
    }
    if facts.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    read_all(file, facts.len())
}

fn read_standard_input() -> io::Result<Vec<u8>> {
    static HAS_BEEN_READ: AtomicBool = AtomicBool::new(false);
    if io::stdin().is_terminal() {
        return Err(io::Error::other("standard input is a terminal; pipe a file into it"));
    }
    if HAS_BEEN_READ.swap(true, Ordering::Relaxed) {
        return Err(io::Error::other("standard input can be read only once"));
    }
    read_all(io::stdin().lock(), 0)
}

fn read_all(mut source: impl Read, expected_length: u64) -> io::Result<Vec<u8>> {
    /// How much more of a pipe is read at once.
    const STEP: u64 = 64 << 20;
    let (mut bytes, mut wanted): (Vec<u8>, u64) = (Vec::new(), expected_length + 1);
    loop {
        memory::ensure(wanted).map_err(io::Error::other)?;
        bytes.try_reserve_exact(usize::try_from(wanted).map_err(io::Error::other)?)?;
        if (source.by_ref().take(wanted).read_to_end(&mut bytes)? as u64) < wanted {
            return Ok(bytes);
        } else if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(too_large());
        }
        wanted = (bytes.len() as u64).clamp(1 << 16, STEP);
    }
}

fn too_large() -> io::Error {
    io::Error::other(format!("a file has at most {MAX_FILE_BYTES} bytes"))
}
