//! Why a frame could not be drawn.

#[derive(Clone, Debug)]
pub enum Error {
    /// The frame is too large for the adapter.
    Limit(String),
    /// There is no adapter, or it has failed.
    Backend(String),
}

pub type Result<T> = std::result::Result<T, Error>;

/// Returns early with an [`Error`] of this kind, whose cause is formatted from the arguments.
macro_rules! bail {
    ($kind:ident, $($cause:tt)*) => {
        return Err($crate::Error::$kind(format!($($cause)*)))
    };
}
pub(crate) use bail;
