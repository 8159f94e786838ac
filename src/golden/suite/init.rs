//! Writes a first suite for a folder of models.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{FILE_NAME, files_below};
use crate::{Error, Result, output};

const START: &str = "\
# A golden-image suite. `samepix test --update` records its goldens, and `samepix test` checks them.
version = 1

# Any view flag can be a key, here or in a case. A list repeats the case for each of its values.
[defaults]
size = \"320x240\"
view = [\"front\", \"iso\"]
";

/// Returns the suite's path. It never replaces one.
pub(crate) fn init(folder: &Path) -> Result<PathBuf> {
    let path = folder.join(FILE_NAME);
    if path.exists() {
        return Err(Error::new("a suite is already there").in_file(&path));
    }
    let is_hidden = |file: &PathBuf| {
        file.strip_prefix(folder)
            .is_ok_and(|it| it.iter().any(|part| part.as_encoded_bytes().starts_with(b".")))
    };
    let files = files_below(folder)
        .into_iter()
        .filter(|file| !is_hidden(file) && crate::load::has_model_extension(file));
    let spellings: BTreeSet<String> =
        files.filter_map(|file| Some(file.extension()?.to_str()?.into())).collect();
    let extensions: BTreeSet<String> = spellings.iter().map(|it| it.to_lowercase()).collect();
    let mut text = START.to_owned();
    for extension in &extensions {
        let is_plain =
            spellings.iter().all(|it| it == extension || !it.eq_ignore_ascii_case(extension));
        let any_case: String =
            extension.chars().map(|it| format!("[{it}{}]", it.to_ascii_uppercase())).collect();
        text += &format!(
            "\n[[case]]\nname = \"{extension}\"\ninput = \"**/*.{}\"\n",
            if is_plain { extension } else { &any_case }
        );
    }
    if extensions.is_empty() {
        text += "\n# The built-in scene, until this names a model.\n[[case]]\nname = \"still-life\"\n# input = \"models/*.obj\"\n";
    }
    output::create_folder_for(&path)?;
    output::write_atomically(&path, text.as_bytes())?;
    Ok(path)
}
