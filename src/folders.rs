//! The user's folders, in which the program keeps things between runs.

use std::env;
use std::path::PathBuf;

/// For what can be made again.
#[cfg(feature = "step")]
pub(crate) fn cache() -> Option<PathBuf> {
    let usual = || usual("LOCALAPPDATA", "Library/Caches", ["XDG_CACHE_HOME", ".cache"]);
    named("SAMEPIX_CACHE").or_else(usual)
}

#[cfg(feature = "viewer")]
pub(crate) fn settings() -> Option<PathBuf> {
    let usual = || usual("APPDATA", "Library/Application Support", ["XDG_CONFIG_HOME", ".config"]);
    named("SAMEPIX_CONFIG").or_else(usual)
}

fn named(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|it| !it.is_empty()).map(PathBuf::from)
}

/// Windows has a variable, macOS a folder in the home, and the others the one or else the other.
fn usual(windows: &str, macos: &str, [variable, in_home]: [&str; 2]) -> Option<PathBuf> {
    let shared = match env::consts::OS {
        "windows" => named(windows),
        "macos" => Some(env::home_dir()?.join(macos)),
        _ => named(variable).or_else(|| Some(env::home_dir()?.join(in_home))),
    };
    Some(shared?.join("samepix"))
}
