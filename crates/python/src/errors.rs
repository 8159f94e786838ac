//! The library's errors and panics as Python's exceptions.

use std::error::Error as _;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use samepix::{Error, ErrorKind, embed};

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    let source = error.source().and_then(|it| it.downcast_ref::<io::Error>());
    match (error.kind(), source) {
        (_, Some(source)) => match source.raw_os_error().filter(|_| cfg!(unix)) {
            // Python picks the subclass by the number.
            Some(number) => PyOSError::new_err((number, message)),
            None => io::Error::new(source.kind(), message).into(),
        },
        (ErrorKind::Backend, _) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// PyO3's own exception for a panic would slip past `except Exception`.
pub fn guarded<T>(work: impl FnOnce() -> samepix::Result<T>) -> PyResult<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = embed::text_of_panic(&*panic);
        PyRuntimeError::new_err(format!("this is a fault in samepix; please report it: {text}"))
    });
    outcome?.map_err(exception)
}

/// Each panic becomes an exception, which has its message. The hook is this module's alone.
pub fn silence_panics() {
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|it| it == "0") {
        std::panic::set_hook(Box::new(|_| ()));
    }
}
