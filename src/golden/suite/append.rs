//! Adds one case to a suite, with its golden.

use std::path::{Path, PathBuf};

use super::{Case, Suite, Version, names};
use crate::golden::sheet::Paint;
use crate::scene::Camera;
use crate::{Environment, Error, Look, Result, Scene, View, output};

/// Creates the suite if there is none, and changes nothing already in it. `scene` is the scene
/// loaded from `input`. Returns the case's name.
pub(crate) fn append(
    path: &Path,
    input: Option<&Path>,
    scene: &Scene,
    view: &View,
    paint: Paint,
) -> Result<String> {
    let mut text = match std::fs::read_to_string(path) {
        Ok(text) => text,
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => "version = 2\n".into(),
        Err(error) => return Err(Error::io("read", path, &error)),
    };
    // A placeholder case is appended, so that a suite with no cases can be parsed.
    let suite =
        Suite::of_text(path, &format!("{text}\n[[case]]\nname = \"\u{fffd}\"\ndefaults = false"));
    let suite = suite.map_err(|error| error.within("cannot add a case").in_file(path))?;
    let stem = names::safe(&output::stem(input), suite.version);
    let is_free = |case: &Case| {
        let name = case.name.to_lowercase();
        suite.cases.iter().all(|it| it.name.to_lowercase() != name)
            && !suite.check(case, false).golden("").expected.exists()
    };
    let mut cases = (1..).map(|number: u32| Case::new(format!("{stem}-{number}"), None));
    let mut case = cases.find(is_free).ok_or_else(|| Error::new("no name is free"))?;
    case.view = view.clone();
    if suite.version == Version::Two {
        // Version 2's default look and camera would differ from the window's, so both are set.
        let view = Camera::new(scene, view)?.pinned_in(view);
        case.view = View { look: view.look.or(Some(Look::Classic)), ..view };
    }

    let mut lines: Vec<String> =
        vec!["".into(), "[[case]]".into(), format!("name = {}", quoted(&case.name))];
    if let Some(input) = input {
        let input = seen_from(suite.folder(), input);
        let name =
            input.to_str().ok_or_else(|| Error::new("a suite can name files only in UTF-8"))?;
        lines.push(format!("input = {}", quoted(name)));
    }
    lines.push("defaults = false".into());
    let mut view = case.view.clone();
    if let Some(Environment::File(path)) = &mut view.environment {
        *path = seen_from(suite.folder(), path);
    }
    for flags in view.flags().chunk_by(|a, b| a.0 == b.0) {
        let values =
            flags.iter().map(|(_, value)| quoted(value)).collect::<Vec<String>>().join(", ");
        let value = if flags.len() > 1 { format!("[{values}]") } else { values };
        lines.push(format!("{} = {value}", flags[0].0));
    }
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    text.extend((!text.ends_with('\n')).then_some(line_end));
    text.extend(lines.iter().flat_map(|line| [line, line_end]));

    suite.test(&case, scene, paint, true)?;
    output::write_atomically(path, text.as_bytes())?;
    Ok(case.name)
}

/// A JSON string is also a valid TOML string.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// `file` relative to `folder` if it lies below it, so that the path survives a checkout elsewhere.
fn seen_from(folder: &Path, file: &Path) -> PathBuf {
    if file.is_relative() && folder.as_os_str().is_empty() {
        return file.into();
    }
    let [folder, file] =
        [&folder.join("."), file].map(|it| std::path::absolute(it).unwrap_or(it.into()));
    file.strip_prefix(folder).map_or_else(|_| file.clone(), Path::to_owned)
}
