//! The names in the folders on a disk. Each folder is listed once, however many files are sought in it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use super::text::spellings;

/// A folder's names, by each of their folded spellings.
type Names = HashMap<String, OsString>;

/// By default it serves one load, so the next sees files that have come since.
#[derive(Clone)]
pub(super) struct Directories(Arc<Mutex<HashMap<PathBuf, Names>>>);

static SHARED: OnceLock<Directories> = OnceLock::new();

/// From now on all loads share their lists. This is for a command that reads many files and ends.
#[cfg(feature = "cli")]
pub(crate) fn list_folders_once() {
    SHARED.get_or_init(|| Directories(Arc::default()));
}

impl Default for Directories {
    fn default() -> Self {
        SHARED.get().cloned().unwrap_or_else(|| Self(Arc::default()))
    }
}

impl Directories {
    /// What in `folder` may be spelled as the folded name `wanted`.
    pub fn name_in(&self, folder: &Path, wanted: &str) -> Option<OsString> {
        // Many models may reach one folder, each by a path of its own.
        let folder = folder.join(".");
        let real = folder.canonicalize().unwrap_or(folder);
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(real).or_insert_with_key(|it| names_in(it)).get(wanted).cloned()
    }
}

fn names_in(folder: &Path) -> Names {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<OsString> = entries.map(|it| it.file_name()).collect();
    // The least comes last and wins, so that the choice does not depend on the order of the listing.
    names.sort_unstable_by(|a, b| b.cmp(a));
    names.iter().flat_map(|name| spellings(name).into_iter().map(|it| (it, name.clone()))).collect()
}
