//! The record: a JSON file beside a model's goldens, with their layout and what the model held.
//!
//! It is a file of its own, so a diff shows it and a PNG optimiser cannot strip it. Each case has
//! one, so shards never write the same file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::file::read_if_there;
use super::inventory::Inventory;
use super::layout::Layout;
use crate::{Error, Result, output};

/// The newest format that this build reads.
const VERSION: u32 = 1;

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(rename = "samepix record")]
    version: u32,
    pub layout: Layout,
    /// The inventory explains a failure, and causes none unless a rule says so.
    #[serde(default)]
    pub model: Inventory,
}

/// What every version of the format has.
#[derive(Deserialize)]
struct Header {
    #[serde(rename = "samepix record")]
    version: u32,
}

impl Record {
    pub fn new(layout: Layout, model: Inventory) -> Self {
        Self { version: VERSION, layout, model }
    }

    /// With `update`, a damaged record counts as missing, since it is about to be written again.
    pub fn read(path: &Path, update: bool) -> Result<Option<Self>> {
        let Some(bytes) = read_if_there(path)? else { return Ok(None) };
        let text = crate::load::text::decode(bytes).unwrap_or_default();
        if let Ok(Header { version }) = serde_json::from_str(&text)
            && version > VERSION
        {
            let cause = format!(
                "the record is of version {version}, and this samepix reads up to {VERSION}; upgrade it"
            );
            return Err(Error::new(cause).in_file(path));
        }
        match serde_json::from_str(&text) {
            Ok(record) => Ok(Some(record)),
            Err(_) if update => Ok(None),
            Err(error) => {
                let cause = error.to_string();
                let cause = cause.split(" at line ").next().unwrap_or_default();
                Err(Error::new(format!(
                    "the record is damaged: {cause}; an update writes it again"
                ))
                .at_line(error.line().max(1))
                .in_file(path))
            }
        }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let text = serde_json::to_string_pretty(self).map_err(Error::new)? + "\n";
        output::create_folder_for(path)?;
        output::write_atomically(path, text.as_bytes())
    }

    /// Whether the file is a record, and not some other JSON.
    #[cfg(feature = "cli")]
    pub fn is_at(path: &Path) -> bool {
        let text = read_if_there(path).ok().flatten().map(crate::load::text::decode);
        text.is_some_and(|it| it.is_ok_and(|it| serde_json::from_str::<Header>(&it).is_ok()))
    }
}
