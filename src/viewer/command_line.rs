//! The command that draws the viewer's picture again.

use std::path::{Path, PathBuf};

use super::state::engines::Engine;
use crate::{Error, Result, View};

/// Quoted for this system's shell.
pub(super) fn command(
    files: &[PathBuf],
    view: &View,
    engine: Engine,
    output: &Path,
) -> Result<String> {
    let mut words: Vec<String> = vec!["samepix".into(), "render".into()];
    for file in files {
        let name = file.to_str().filter(|it| !it.contains(char::is_control));
        words
            .push(name.ok_or_else(|| Error::new("its name cannot be typed").in_file(file))?.into());
    }
    for (name, value) in view.flags() {
        let is_switch = View::is_switch(name);
        match value.as_str() {
            "true" if is_switch => words.push(format!("--{name}")),
            _ if is_switch => words.push(format!("--{name}={value}")),
            _ => words.extend([format!("--{name}"), value]),
        }
    }
    if engine == Engine::Native {
        words.extend(["--backend".into(), "native".into()]);
    }
    let output = output.to_string_lossy().into_owned();
    words.extend([
        "-o".into(),
        if output.starts_with('-') { format!("./{output}") } else { output },
    ]);
    let quoted = if cfg!(windows) { quoted_for_windows } else { quoted_for_posix };
    Ok(words.iter().map(|word| quoted(word)).collect::<Vec<String>>().join(" "))
}

fn quoted_for_posix(word: &str) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "-_./,:=+".contains(it);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// PowerShell and cmd both take double quotes. A word that either would expand within those is quoted
/// for PowerShell alone, since cmd has no way to keep it.
fn quoted_for_windows(word: &str) -> String {
    // PowerShell splits a word at a comma, and at a dot or a colon after a leading dash.
    let marks = if word.starts_with('-') { "-_=" } else { r"-_=./\:+" };
    if !word.is_empty() && word.chars().all(|it| it.is_ascii_alphanumeric() || marks.contains(it)) {
        return word.into();
    }
    // It takes typographic quotes for plain ones.
    if word.contains(['$', '`', '"', '“', '”', '„'])
        || word.matches('%').count() > 1
        || word.ends_with('\\')
    {
        let doubled = word
            .chars()
            .flat_map(|it| std::iter::repeat_n(it, 1 + usize::from("'‘’‚‛".contains(it))));
        return format!("'{}'", doubled.collect::<String>());
    }
    format!("\"{word}\"")
}

#[test]
fn words_are_quoted_as_the_shells_of_windows_need() {
    for (word, quoted) in [
        (r"C:\models\gear.obj", r"C:\models\gear.obj"),
        ("--ortho=false", "--ortho=false"),
        (r"C:\Ann's parts\a & b.obj", r#""C:\Ann's parts\a & b.obj""#),
        ("1,2,3", r#""1,2,3""#),
        ("-y:0.5", r#""-y:0.5""#),
        ("", r#""""#),
        ("Ann's $5.obj", "'Ann''s $5.obj'"),
        ("a%20b%20c.obj", "'a%20b%20c.obj'"),
    ] {
        assert_eq!(quoted_for_windows(word), quoted);
    }
}
