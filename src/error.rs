//! One error type, which names the file, the place in it and the cause.

use std::fmt::{self, Display, Write};
use std::io;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done. It prints as `FILE:LINE: cause`, as far as those are known.
///
/// ```
/// use samepix::{ErrorKind, Scene};
///
/// let error = Scene::from_bytes("a.obj", "v 0 0 0\nv 1 x 0").unwrap_err();
/// assert_eq!((error.kind(), error.line()), (ErrorKind::InvalidFile, Some(2)));
/// assert_eq!(error.to_string(), "a.obj:2: `x` is not a number");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    /// `None` until the code that knows it has seen the error.
    kind: Option<ErrorKind>,
    file: Option<PathBuf>,
    place: Option<Place>,
    cause: String,
    source: Option<Source>,
}

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written. [`source`](std::error::Error::source) is the
    /// [`io::Error`].
    Io,
    /// A file is damaged, or breaks the rules of its format.
    InvalidFile,
    /// A file is in a format, or needs a feature, that this build does not read.
    Unsupported,
    /// Something is too large. docs/limits.md has the limits.
    Limit,
    /// A view, a mesh or another argument makes no sense.
    InvalidArgument,
    /// There is no graphics adapter, or it has failed.
    Backend,
    /// A parser panicked. The file is probably damaged, but this is a fault in samepix too.
    Panic,
}

/// An [`io::Error`] that an [`Error`] can clone and compare. It never changes, so no panic can
/// leave it half made.
#[derive(Clone)]
struct Source(Arc<AssertUnwindSafe<io::Error>>);

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.0.kind() == other.0.kind()
    }
}

impl Eq for Source {}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Line(usize),
    Offset(usize),
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind.unwrap_or(ErrorKind::InvalidArgument)
    }

    /// The file at fault, which may be a companion of the one that was asked for.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line of that file, counted from 1, if it is text and one line is at fault.
    pub fn line(&self) -> Option<usize> {
        if let Some(Place::Line(line)) = self.place { Some(line) } else { None }
    }

    pub(crate) fn new(cause: impl Display) -> Self {
        Self { kind: None, file: None, place: None, cause: cause.to_string(), source: None }
    }

    /// Gives it a kind, unless a nearer caller already has.
    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.kind.get_or_insert(kind);
        self
    }

    /// For a `format` that this build leaves out.
    pub(crate) fn not_built(format: &str, feature: &str) -> Self {
        Self::new(format!(
            "{format} needs samepix's cargo feature `{feature}`, which this build lacks; \
             in its source folder, `cargo install --locked --path . --features {feature}` adds it"
        ))
        .of_kind(ErrorKind::Unsupported)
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
    pub(crate) fn io(verb: &str, file: &Path, error: &io::Error) -> Self {
        let text = error.to_string().to_lowercase();
        let reason = text.split(" (os error").next().unwrap_or(&text);
        let copy = match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(error.kind(), reason),
        };
        let source = Some(Source(Arc::new(AssertUnwindSafe(copy))));
        let error = Self::new(format!("cannot {verb} it: {reason}")).of_kind(ErrorKind::Io);
        Self { source, ..error.in_file(file) }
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

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|it| &it.0.0 as _)
    }
}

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

/// The message of a panic that has been caught.
pub fn text_of_panic(panic: &dyn std::any::Any) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason was given")
}

/// Runs a parser. Its errors are the file's fault unless they say otherwise, and its panic becomes
/// an error too: files go through other crates' code, and must not take down a viewer or a suite.
pub(crate) fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = std::panic::catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|panic| {
        let text = text_of_panic(&*panic);
        bail!(Panic, "the file could not be read, and is likely damaged: {text}")
    });
    outcome.map_err(|error| error.of_kind(ErrorKind::InvalidFile))
}

/// Returns early with an [`Error`] whose cause is formatted from the arguments. An [`ErrorKind`]
/// may come first.
macro_rules! bail {
    ($kind:ident, $($cause:tt)*) => {
        return Err($crate::Error::new(format!($($cause)*)).of_kind($crate::ErrorKind::$kind))
    };
    ($($cause:tt)*) => {
        return Err($crate::Error::new(format!($($cause)*)))
    };
}
pub(crate) use bail;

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
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Panic);
    }
}
