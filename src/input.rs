//! Reading a file whole, within the limit, and remembering which files a command has read.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::limits::MAX_FILE_BYTES;
use crate::{Error, Result};

/// The real paths of the command's inputs, which `output` will not replace. A program that uses
/// the library has no such list, since it may well load a picture and save it again.
static PROTECTED: OnceLock<Mutex<BTreeSet<PathBuf>>> = OnceLock::new();

/// From now on, every file that this process reads is protected.
#[cfg(feature = "cli")]
pub(crate) fn start_protecting() {
    PROTECTED.get_or_init(Mutex::default);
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
    entry(file).is_some_and(|(list, real)| list.contains(&real) && real.is_file())
}

/// A pipe will do too, but not a device, which might never end.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    protect(path);
    read_replaceable(path)
}

/// For an earlier result, such as a golden, which the same command may write again.
pub(crate) fn read_replaceable(path: &Path) -> Result<Vec<u8>> {
    read_within_limit(path).map_err(|error| Error::io("read", path, &error))
}

fn read_within_limit(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("a file has at most {MAX_FILE_BYTES} bytes"));
    let file = File::open(path)?;
    let facts = file.metadata()?;
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_char_device(&facts.file_type()) {
        return Err(io::Error::other("it is a device and not a file"));
    }
    if facts.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes: Vec<u8> = Vec::new();
    bytes.try_reserve_exact(usize::try_from(facts.len()).map_err(io::Error::other)?)?;
    let length = file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if length as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}
