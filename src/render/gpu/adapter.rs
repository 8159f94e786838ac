//! The graphics adapters of this machine.

use std::fmt;

use samepix_gpu::headless_instance;

use crate::{Error, ErrorKind, Result};

/// An open graphics adapter: a GPU, or a driver that imitates one. Cloning shares it.
///
/// The variables `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the choice.
#[derive(Clone)]
pub struct Adapter(pub(crate) samepix_gpu::Adapter);

impl Adapter {
    /// Opens the best adapter, preferring hardware. Fails if there is none.
    pub fn find() -> Result<Self> {
        Ok(Self(samepix_gpu::Adapter::best(&headless_instance(), None)?))
    }

    /// Tries to open every adapter, best first.
    pub fn all() -> Vec<Result<Self>> {
        Self::each().collect()
    }

    /// Likewise, but each is opened only when it is reached.
    pub(super) fn each() -> impl Iterator<Item = Result<Self>> {
        samepix_gpu::Adapter::each(&headless_instance(), None).map(|it| Ok(Self(it?)))
    }

    /// The one that a browser offers, if it offers any.
    #[cfg(feature = "_page")]
    pub(crate) async fn of_browser() -> Option<Result<Self>> {
        Some(samepix_gpu::Adapter::of_browser().await?.map(Self).map_err(Error::from))
    }

    /// Its name, and the graphics interface that reaches it.
    pub fn name(&self) -> String {
        self.0.name()
    }

    /// The name and version of its driver.
    pub fn driver(&self) -> String {
        self.0.driver()
    }

    /// Whether it is a real GPU, and not software.
    pub fn is_hardware(&self) -> bool {
        self.0.is_hardware()
    }
}

impl fmt::Debug for Adapter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

#[doc(hidden)]
impl From<samepix_gpu::Error> for Error {
    fn from(error: samepix_gpu::Error) -> Self {
        match error {
            samepix_gpu::Error::Limit(cause) => Self::new(cause).of_kind(ErrorKind::Limit),
            samepix_gpu::Error::Backend(cause) => Self::new(cause).of_kind(ErrorKind::Backend),
        }
    }
}
