//! Reading a file whole, within the limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::limits::MAX_FILE_BYTES;
use crate::{Error, Result};

/// A pipe will do too, but not a device, which might never end.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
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
