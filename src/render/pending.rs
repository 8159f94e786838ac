//! A frame that a renderer has been given, and what comes of it.

use std::fmt;

use samepix_stages::outputs::Canvas;

use super::frame::Numbering;
use crate::{Arrays, Error, Frame, Image, Result};

/// The [`Outputs`](crate::Outputs) of a frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rendered {
    /// Its picture, if it was drawn for that.
    pub image: Option<Image>,
    /// Its arrays, if it was drawn for those.
    pub arrays: Option<Arrays>,
}

impl Rendered {
    pub(super) fn of(size: [u32; 2], Canvas { pixels, arrays }: Canvas) -> Result<Self> {
        let image = (!pixels.is_empty()).then(|| Image::new(size[0], size[1], pixels));
        let arrays = (!arrays.depths.is_empty()).then(|| Arrays::of(size, arrays));
        Ok(Self { image: image.transpose()?, arrays })
    }

    pub(super) fn into_canvas(self) -> Canvas {
        let pixels = self.image.map(Image::into_pixels).unwrap_or_default();
        Canvas { pixels, arrays: self.arrays.map(Arrays::into_data).unwrap_or_default() }
    }

    /// Takes the picture. Fails if the frame was not drawn for one.
    pub fn into_image(self) -> Result<Image> {
        self.image.ok_or_else(|| Error::new("the frame was drawn only for its arrays"))
    }

    /// Takes the arrays. Fails if the frame was not drawn for them.
    pub fn into_arrays(self) -> Result<Arrays> {
        self.arrays.ok_or_else(|| Error::new("the frame was drawn only for its picture"))
    }
}

/// A frame that was given to [`Renderer::submit`](crate::Renderer::submit), and may still be being
/// drawn. Any number can be pending at once, and they may be collected in any order.
#[must_use = "a frame that fails says so only when it is collected"]
pub struct Pending(State, Numbering);

enum State {
    Done(Rendered),
    #[cfg(feature = "gpu")]
    OnAdapter(samepix_gpu::Submission, [u32; 2]),
}

impl State {
    fn finish(self) -> Result<Rendered> {
        match self {
            Self::Done(rendered) => Ok(rendered),
            #[cfg(feature = "gpu")]
            Self::OnAdapter(submission, size) => Rendered::of(size, submission.collect()?),
        }
    }
}

impl Pending {
    #[cfg(feature = "gpu")]
    pub(super) fn done(rendered: Rendered) -> Self {
        Self(State::Done(rendered), Numbering::default())
    }

    /// For what has just been drawn of `frame`, whose faces have the rasterizer's numbers.
    pub(super) fn drawn(rendered: Rendered, frame: &Frame) -> Self {
        Self(State::Done(rendered), frame.numbering.clone())
    }

    #[cfg(feature = "gpu")]
    pub(super) fn on_adapter(submission: samepix_gpu::Submission, frame: &Frame) -> Self {
        Self(State::OnAdapter(submission, frame.size()), frame.numbering.clone())
    }

    /// Whether [`collect`](Self::collect) would return without waiting for an adapter.
    pub fn is_ready(&self) -> bool {
        match &self.0 {
            State::Done(_) => true,
            #[cfg(feature = "gpu")]
            State::OnAdapter(submission, _) => submission.is_ready(),
        }
    }

    /// Waits for the frame and fetches it. Fails unless all of it was drawn.
    pub fn collect(self) -> Result<Rendered> {
        let mut rendered = self.0.finish()?;
        if let Some(Arrays { parts, faces, barycentrics, .. }) = &mut rendered.arrays {
            self.1.restore(parts, faces, barycentrics);
        }
        Ok(rendered)
    }
}

impl fmt::Debug for Pending {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Pending")
    }
}
