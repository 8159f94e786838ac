//! Writes a first suite for a folder of models.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ignore::gitignore::Gitignore;

use super::find::Finder;
use super::{FILE_NAME, Version};
use crate::load::{Formats, needs_another_build};
use crate::{Error, Result, output};

const START: &str = "\
# A golden-image suite. `samepix test --update` records its goldens, and `samepix test` checks them.
version = 2
";

const SCRIPTS: &str = r#"
[[case]]
# Every script, which has a look of its own.
input = "."
exclude = ["*", "!*.mdl"]
sheets = ["sides", "animations"]
"#;

const MODELS: &str = r#"
[[case]]
# Every model in this folder and below it, but for those that an ignore file names.
input = "."
formats = "all"
# exclude = ["drafts/", "*.ply"]
look = "studio2"
# Saving a model with its triangles in another order then changes no pixel.
order = "sorted"

# Each sheet is one golden, which holds four views of the model, or six moments of an animation.
sheets = ["sides", "backfaces", "animations", "variants"]

# Any view flag can be a key. A list repeats the case for each of its values.
# size = "480x480"

# So can any rule of `samepix check`, and one that fails a change of names, hierarchy, skeleton or clips.
# solid = true
# max-triangles = 50000
# keep-structure = true
"#;

const EXCLUDE: &str = r#"# exclude = ["drafts/", "*.ply"]"#;

const STAND_IN: &str = "
# The built-in scene, so that there is something to test until the folder has a model.
[[case]]
name = \"still-life\"
size = \"320x240\"
";

/// A suite that has just been written.
pub(crate) struct Started {
    pub path: PathBuf,
    pub models: usize,
    /// The models that ignore files keep out of the suite.
    pub ignored: Vec<PathBuf>,
    /// Those that it excludes, since this build cannot read them.
    pub unreadable: Vec<PathBuf>,
}

/// Writes a suite in `folder`. Fails if one is already there.
pub(crate) fn init(folder: &Path) -> Result<Started> {
    let path = folder.join(FILE_NAME);
    if path.exists() {
        return Err(Error::new("a suite is already there").in_file(&path));
    }
    output::create_folder_for(&path)?;
    let find = |obeys_ignore_files: bool| -> Result<Vec<PathBuf>> {
        let (version, excluded) = (Version::Two, Gitignore::empty());
        let finder =
            Finder { folder, version, excluded, obeys_ignore_files, formats: Formats::All };
        let found = finder.models(".")?;
        Ok(found.into_iter().map(|it| it.path).collect())
    };
    // An ignored folder need not be readable.
    let (mut models, mut ignored) = (find(true)?, find(false).unwrap_or_default());
    let taken: foldhash::HashSet<&PathBuf> = models.iter().collect();
    ignored.retain(|it| !taken.contains(it));
    let is_script = |it: &PathBuf| it.extension().is_some_and(|it| it.eq_ignore_ascii_case("mdl"));
    let has_scripts = models.iter().any(is_script);
    // The first run of a new suite should pass.
    let unreadable: Vec<PathBuf> = models.extract_if(.., |it| needs_another_build(it)).collect();
    let endings = unreadable.iter().filter_map(|it| it.extension()?.to_str());
    let endings = endings.chain(has_scripts.then_some("mdl"));
    let patterns: BTreeSet<String> = endings.map(|it| format!("*.{}", it.to_lowercase())).collect();
    let exclude = match Vec::from_iter(patterns) {
        patterns if patterns.is_empty() => EXCLUDE.into(),
        patterns => format!("exclude = {patterns:?}"),
    };
    let text = [
        START,
        if has_scripts { SCRIPTS } else { "" },
        &MODELS.replace(EXCLUDE, &exclude),
        if models.is_empty() { STAND_IN } else { "" },
    ]
    .concat();
    output::write_atomically(&path, text.as_bytes())?;
    Ok(Started { path, models: models.len(), ignored, unreadable })
}
