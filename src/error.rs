//! One error type, which names the file, the place in it and the cause.

use std::fmt::{self, Display, Write};
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done. It prints as `FILE:LINE: cause`, as far as those are known.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    file: Option<PathBuf>,
    place: Option<Place>,
    cause: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Line(usize),
    Offset(usize),
}

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { file: None, place: None, cause: cause.to_string() }
    }

    /// For a `format` that this build leaves out.
    pub(crate) fn not_built(format: &str, feature: &str) -> Self {
        Self::new(format!(
            "{format} needs samepix's cargo feature `{feature}`, which this build lacks"
        ))
    }

    /// Names the file, unless a nearer caller already has.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        // A scene that no file held has an empty name.
        if !file.as_os_str().is_empty() {
            self.file.get_or_insert_with(|| file.to_owned());
        }
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.place.get_or_insert(Place::Line(line));
        self
    }

    pub(crate) fn at_offset(mut self, offset: usize) -> Self {
        self.place.get_or_insert(Place::Offset(offset));
        self
    }

    /// Names the part of a file that has no line of its own, such as `mesh 3`.
    pub(crate) fn within(self, part: impl Display) -> Self {
        Self { cause: format!("{part}: {}", self.cause), ..self }
    }

    /// An input or output failure, such as `cannot read it: permission denied`.
    pub(crate) fn io(verb: &str, file: &Path, error: &std::io::Error) -> Self {
        let text = error.to_string().to_lowercase();
        let reason = text.split(" (os error").next().unwrap_or(&text);
        Self::new(format!("cannot {verb} it: {reason}")).in_file(file)
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_deref().map(|file| Printable(file.display()));
        match (file, self.place) {
            (Some(file), Some(Place::Line(line))) => write!(out, "{file}:{line}: ")?,
            (Some(file), Some(Place::Offset(at))) => write!(out, "{file}: byte {at}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, Some(Place::Line(line))) => write!(out, "line {line}: ")?,
            (None, Some(Place::Offset(at))) => write!(out, "byte {at}: ")?,
            (None, None) => {}
        }
        Printable(&self.cause).fmt(out)
    }
}

// `unwrap` and a failing `main` print this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}

/// Prints text from a file with its control characters escaped, so it cannot drive a terminal.
pub(crate) struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for letter in self.0.to_string().chars() {
            match letter {
                '\t' | '\r' => write!(out, "{}", letter.escape_default())?,
                // As JSON writes it, so that what is printed as JSON stays so.
                _ if letter.is_control() && letter != '\n' => {
                    write!(out, "\\u{:04x}", u32::from(letter))?
                }
                _ => out.write_char(letter)?,
            }
        }
        Ok(())
    }
}

/// Makes an error of a panic in `read`. Files go through other crates' parsers, and a bad file
/// must not take down a viewer or a whole suite.
pub(crate) fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason was given");
        Err(Error::new(format!("the file could not be read, and is likely damaged: {text}")))
    })
}

/// Returns early with an [`Error`] whose cause is formatted from the arguments.
macro_rules! bail {
    ($($cause:tt)*) => {
        return Err($crate::Error::new(format!($($cause)*)))
    };
}
pub(crate) use bail;

/// As [`warn`], for what each of many frames may have to say.
#[cfg(feature = "cli")]
pub(crate) fn warn_once(warning: String) {
    use std::sync::{Mutex, PoisonError};
    static SAID: Mutex<std::collections::BTreeSet<String>> =
        Mutex::new(std::collections::BTreeSet::new());
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.clone()) {
        warn(warning);
    }
}

/// Tells the user of something that did not stop the work.
#[cfg(feature = "cli")]
pub(crate) fn warn(warning: impl Display) {
    use std::io::Write;
    drop(writeln!(std::io::stderr(), "warning: {}", Printable(warning)));
}

/// Tells the user of something that could not be done.
#[cfg(feature = "cli")]
pub(crate) fn complain(error: impl Display) {
    use std::io::Write;
    drop(writeln!(std::io::stderr(), "error: {}", Printable(error)));
}

/// The end of a message that offers the nearest of `known` words, if one is near.
pub(crate) fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    const LONGEST: usize = 40;
    let known = known.take(1000).filter(|it| it.len().max(word.len()) <= LONGEST);
    let distances =
        known.map(|it| (strsim::damerau_levenshtein(&word.to_lowercase(), &it.to_lowercase()), it));
    let nearest = distances.min().filter(|(distance, it)| *distance <= it.len().div_ceil(3));
    nearest.map_or(String::new(), |(_, it)| format!("; did you mean `{it}`?"))
}

#[test]
fn a_panic_in_a_parser_or_on_its_threads_is_an_error() {
    // tobj panics on a colour with one number.
    let parse =
        || tobj::load_mtl_buf(&mut &b"newmtl a\nKa 0.1\n"[..]).map(drop).map_err(Error::new);
    for outcome in [guarded(parse), guarded(|| rayon::join(|| (), parse).1)] {
        assert!(outcome.unwrap_err().to_string().starts_with("the file could not be read"));
    }
}
