//! How far a load has come, for another thread to show.

use std::sync::atomic::{AtomicU32, Ordering};

#[derive(Default)]
pub(crate) struct Progress(AtomicU32);

impl Progress {
    /// Cheap enough to call for every record of a file.
    #[inline]
    pub(super) fn set(&self, done: usize, total: usize) {
        self.0.store((done as f32 / total as f32).to_bits(), Ordering::Relaxed);
    }

    /// The share of the file that has been read.
    #[cfg(feature = "cli")]
    pub fn share(&self) -> f32 {
        f32::from_bits(self.0.load(Ordering::Relaxed))
    }
}
