//! All that the command prints: results on standard output, and messages on standard error.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::error::{Printable, bail};
use crate::output::to_standard_output;
use crate::{Result, input};

/// Set once standard output is to carry a file, and so nothing else.
static IS_PIPED: OnceLock<()> = OnceLock::new();

/// Takes the name of a file that the command is to write.
pub(crate) fn claim(path: PathBuf) -> Result<PathBuf> {
    if input::is_standard_stream(&path) {
        if io::IsTerminal::is_terminal(&io::stdout()) {
            bail!("standard output is a terminal; pipe it on, or name a file");
        }
        IS_PIPED.get_or_init(|| ());
    }
    Ok(path)
}

/// Prints a line of results.
pub(crate) fn say(line: impl Display) -> Result<()> {
    let print = |out: &mut dyn Write| writeln!(out, "{}", Printable(line));
    if IS_PIPED.get().is_none() {
        return to_standard_output(print);
    }
    drop(print(&mut io::stderr()));
    Ok(())
}

/// As [`warn`], for what each of many frames may have to say.
pub(crate) fn warn_once(warning: String) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.clone()) {
        warn(warning);
    }
}

/// Tells the user of something that did not stop the work.
pub(crate) fn warn(warning: impl Display) {
    drop(writeln!(io::stderr(), "warning: {}", Printable(warning)));
}

/// Tells the user of something that could not be done.
pub(crate) fn complain(error: impl Display) {
    drop(writeln!(io::stderr(), "error: {}", Printable(error)));
}
