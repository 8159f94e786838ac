//! Collects the warnings about a batch of views of one scene.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{blank, idle_flags};
use crate::{Frame, Outputs, Rendered, Scene, View};

/// What there is to say of a batch, each thing once.
pub struct Advice {
    warnings: Mutex<Vec<String>>,
    /// Some cameras may well look past the model, so only a batch that is all blank gets a warning.
    may_be_blank: AtomicBool,
    why_blank: OnceLock<Option<String>>,
}

impl Advice {
    /// To explain a blank batch takes several more frames.
    pub fn new(explains_blanks: bool) -> Self {
        Self {
            warnings: Mutex::default(),
            may_be_blank: explains_blanks.into(),
            why_blank: OnceLock::new(),
        }
    }

    /// Takes in one frame of `scene`. The first also comes with its view.
    pub fn note(&self, scene: &Scene, first: Option<View>, frame: &Frame, rendered: &Rendered) {
        let is_blank = self.may_be_blank.load(Ordering::Relaxed) && blank::is_even(rendered);
        self.may_be_blank.fetch_and(is_blank, Ordering::Relaxed);
        let idle = first.as_ref().and_then(|view| idle_flags::warnings(scene, view));
        if let Some(view) = first.filter(|_| is_blank) {
            drop(self.why_blank.set(blank::warning(scene, &view, frame, rendered)));
        }
        let mut known = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        for warning in idle.iter().flatten().chain(picture_warnings(frame)) {
            if !known.contains(warning) {
                known.push(warning.clone());
            }
        }
    }

    /// Once every frame has been noted.
    pub fn into_warnings(self) -> Vec<String> {
        let mut all = self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        all.extend(
            self.why_blank.into_inner().flatten().filter(|_| self.may_be_blank.into_inner()),
        );
        all
    }
}

/// What a picture leaves out matters little to the arrays.
pub(super) fn picture_warnings(frame: &Frame) -> &[String] {
    if frame.outputs() == Outputs::Arrays { &[] } else { frame.warnings() }
}
