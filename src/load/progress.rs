//! How far a load has come and which files it has asked for, for another thread to see.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::directories::Directories;
use crate::error::bail;
use crate::{Result, memory};

/// Reading is reported in so many steps.
const STEPS: u32 = 128;

/// What OpenCascade has made of each STEP text, by the text's SHA-256.
pub(crate) type Meshings = std::collections::BTreeMap<[u8; 32], Vec<u8>>;

#[derive(Default)]
pub(crate) struct Progress {
    step: AtomicU32,
    /// Whether it waits for the STEP reader to be compiled.
    #[cfg(any(feature = "cli", feature = "step"))]
    pub(super) is_compiling: AtomicBool,
    is_cancelled: AtomicBool,
    files: Arc<Mutex<BTreeSet<PathBuf>>>,
    /// Kept only for a load that is to be done again where there is no OpenCascade.
    pub meshings: Option<Arc<Mutex<Meshings>>>,
    /// Warnings of files that were taken in place of those that it names.
    guesses: Mutex<BTreeSet<String>>,
    /// The folders in which it has looked for them.
    pub(super) directories: Directories,
}

impl Progress {
    #[cfg(feature = "cli")]
    pub fn with_meshings(meshings: &Arc<Mutex<Meshings>>) -> Self {
        Self { meshings: Some(meshings.clone()), ..Self::default() }
    }

    /// For the load of another edition of the same file, which adds to the same notes.
    pub fn for_edition(&self) -> Self {
        Self { files: self.files.clone(), meshings: self.meshings.clone(), ..Self::default() }
    }

    /// Fails if the load has been cancelled, or if a large one is about to run out of memory. It is
    /// cheap enough to call for every record of a file.
    #[inline]
    pub(super) fn set(&self, done: usize, total: usize) -> Result<()> {
        let step = (done as f32 / total as f32 * STEPS as f32) as u32;
        if self.step.load(Ordering::Relaxed) == step { Ok(()) } else { self.reach(step, total) }
    }

    #[cold]
    fn reach(&self, step: u32, total: usize) -> Result<()> {
        self.step.store(step, Ordering::Relaxed);
        self.heed_cancel()?;
        // Enough for the next step: no reader keeps eight times as many bytes as it reads.
        memory::ensure(total as u64 * 8 / u64::from(STEPS))
    }

    pub(super) fn heed_cancel(&self) -> Result<()> {
        if self.is_cancelled() {
            bail!("loading was cancelled");
        }
        Ok(())
    }

    #[cfg(feature = "viewer")]
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// What is being done, and how much of the file has been read.
    #[cfg(feature = "cli")]
    pub fn stage(&self) -> (&'static str, f32) {
        if self.is_compiling.load(Ordering::Relaxed) {
            return ("Compiling OpenCascade, only this once, for", 1.0);
        }
        let step = self.step.load(Ordering::Relaxed);
        (
            if step + 1 < STEPS { "Reading" } else { "Preparing" },
            (step + 1).min(STEPS) as f32 / STEPS as f32,
        )
    }

    pub fn note(&self, file: PathBuf) {
        crate::input::protect(&file);
        self.files.lock().unwrap_or_else(PoisonError::into_inner).insert(file);
    }

    pub(super) fn note_guess(&self, named: &str, taken: &Path) {
        let warning = format!("{} was read in place of {named}", taken.display());
        self.guesses.lock().unwrap_or_else(PoisonError::into_inner).insert(warning);
    }

    /// Takes over what another has noted of files.
    #[cfg(feature = "usd")]
    pub(super) fn adopt(&self, other: &Self) {
        let files = other.files.lock().unwrap_or_else(PoisonError::into_inner);
        files.iter().for_each(|it| self.note(it.clone()));
        self.guesses.lock().unwrap_or_else(PoisonError::into_inner).extend(other.take_guesses());
    }

    pub(super) fn take_guesses(&self) -> BTreeSet<String> {
        std::mem::take(&mut self.guesses.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The files that were read, and where those that were missing should have been.
    #[cfg(feature = "cli")]
    pub fn files(&self) -> Vec<PathBuf> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }
}
