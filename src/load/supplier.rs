//! Files that a page reads only when they are wanted: those that were dropped on it, or that lie
//! beside a model on its server.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::text;
use crate::{Error, Result};

/// Gives the content of a file by its name, or says why it cannot.
pub type Supply = Arc<dyn Fn(&str) -> std::result::Result<Vec<u8>, String> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Supplier {
    supply: Supply,
    /// Only fetching a file shows that it exists, so the last one found waits here to be read.
    found: Arc<Mutex<BTreeMap<String, Vec<u8>>>>,
}

impl Supplier {
    #[cfg(feature = "_page")]
    pub fn new(supply: Supply) -> Self {
        Self { supply, found: Arc::default() }
    }

    fn found(&self) -> MutexGuard<'_, BTreeMap<String, Vec<u8>>> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        let found = self.found().remove(name);
        let read = found.map_or_else(|| (self.supply)(name), Ok);
        read.map_err(|cause| Error::new(format!("cannot read it: {cause}")))
    }

    fn has(&self, name: &str) -> bool {
        self.read(name).map(|bytes| *self.found() = [(name.into(), bytes)].into()).is_ok()
    }

    /// Each try may be a request to a server, so there are few: the name as it is written, unless that
    /// starts at a root or a host, and then its last part. `place` makes a whole path of either.
    pub fn find(&self, name: &str, place: impl Fn(&str) -> Option<PathBuf>) -> Option<PathBuf> {
        let decoded = text::percent_decoded(name);
        let is_relative = !name.starts_with(['/', '\\']) && !name.contains(':');
        let parts = [&*decoded, name].map(text::parts_of_path);
        let whole = parts.iter().filter(|_| is_relative).map(|it| it.join("/"));
        let mut tries: Vec<String> =
            whole.chain(parts[0].last().map(|it| it.to_string())).collect();
        tries.dedup();
        tries.iter().filter_map(|it| place(it)).find(|it| self.has(&it.to_string_lossy()))
    }
}
