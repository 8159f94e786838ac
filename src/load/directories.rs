//! The names in the folders on a disk, and in an archive. Each is listed once, however many files are
//! sought in it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use super::archive::Archive;
use super::text::spellings;
use crate::Result;

/// A folder's names, by each of their folded spellings.
type Names = HashMap<String, OsString>;

/// By default it serves one load, so the next sees files that have come since.
#[derive(Clone)]
pub(super) struct Directories(Arc<Known>);

#[derive(Default)]
struct Known {
    folders: Mutex<HashMap<PathBuf, Names>>,
    /// The last archive that was opened: as it is, and with the archives in it opened too.
    archive: Mutex<(PathBuf, [Option<Archive>; 2])>,
}

static SHARED: OnceLock<Directories> = OnceLock::new();

/// From now on all loads share their lists. This is for a command that reads many files and ends.
#[cfg(feature = "cli")]
pub(crate) fn list_folders_once() {
    SHARED.get_or_init(Directories::unshared);
}

impl Default for Directories {
    fn default() -> Self {
        SHARED.get().cloned().unwrap_or_else(Self::unshared)
    }
}

impl Directories {
    pub fn unshared() -> Self {
        Self(Arc::default())
    }

    /// What in `folder` may be spelled as the folded name `wanted`.
    pub fn name_in(&self, folder: &Path, wanted: &str) -> Option<OsString> {
        // Many models may reach one folder, each by a path of its own.
        let folder = folder.join(".");
        let real = folder.canonicalize().unwrap_or(folder);
        let mut known = self.0.folders.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(real).or_insert_with_key(|it| names_in(it)).get(wanted).cloned()
    }

    /// The archive at `path`, in which to look for `member`. `read` gives its bytes.
    pub fn archive(
        &self,
        path: &Path,
        member: &Path,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Archive> {
        let mut last = self.0.archive.lock().unwrap_or_else(PoisonError::into_inner);
        if last.0.as_os_str() != path.as_os_str() {
            *last = (path.into(), Default::default());
        }
        let [plain, unfolded] = &mut last.1;
        let plain = match plain {
            Some(known) => known,
            none => none.insert(Archive::outermost(path, read()?)?),
        };
        Ok(match unfolded {
            _ if plain.is_file(member) => plain,
            Some(known) => known,
            none => {
                let mut archive = plain.for_another_load();
                archive.open_inner_archives()?;
                none.insert(archive)
            }
        }
        .for_another_load())
    }
}

fn names_in(folder: &Path) -> Names {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<OsString> = entries.map(|it| it.file_name()).collect();
    // The least comes last and wins, so that the choice does not depend on the order of the listing.
    names.sort_unstable_by(|a, b| b.cmp(a));
    names.iter().flat_map(|name| spellings(name).into_iter().map(|it| (it, name.clone()))).collect()
}
