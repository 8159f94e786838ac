//! Files that a page reads only when they are wanted: those that were dropped on it, or that lie
//! beside a model on its server.

use std::path::PathBuf;
use std::sync::Arc;

use super::text;
use crate::{Error, Result};

/// Gives the content of a file by its name, or says why it cannot.
pub type Supply = Arc<dyn Fn(&str) -> std::result::Result<Vec<u8>, String> + Send + Sync>;

#[derive(Clone)]
pub(super) struct Supplier(Supply);

impl Supplier {
    #[cfg(feature = "_page")]
    pub fn new(supply: Supply) -> Self {
        Self(supply)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        self.0(name).map_err(|cause| Error::new(format!("cannot read it: {cause}")))
    }

    /// Each try may be a request to a server, so there are few: the name as it is written, unless that
    /// starts at a root or a host, and then its last part. `place` makes a whole path of either.
    pub fn find(&self, name: &str, place: impl Fn(&str) -> Option<PathBuf>) -> Option<PathBuf> {
        let bytes: Vec<u8> = percent_encoding::percent_decode_str(name).collect();
        let decoded = text::decode_words(&bytes);
        let is_relative = !name.starts_with(['/', '\\']) && !name.contains(':');
        let parts = [&*decoded, name].map(text::parts_of_path);
        let whole = parts.iter().filter(|_| is_relative).map(|it| it.join("/"));
        let mut tries: Vec<String> =
            whole.chain(parts[0].last().map(|it| it.to_string())).collect();
        tries.dedup();
        tries.iter().filter_map(|it| place(it)).find(|it| self.0(&it.to_string_lossy()).is_ok())
    }
}
