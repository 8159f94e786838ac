//! What the scalar rasterizer and the tuned one can both do.

#[cfg(feature = "gpu")]
use crate::render::visibility::Visibility;
use crate::{Frame, Image};

/// A rasterizer as a trait object, which hides the instruction set of the tuned one.
pub(super) trait Rasterize: Send {
    fn draw(&mut self, frame: &Frame, image: &mut Image);

    /// The bits of the depth of each pixel of a frame that has one sample.
    fn find_depths(&mut self, frame: &Frame, words: &mut [u32]);

    /// Runs one of a prepass's filters over the table of `frame`.
    fn filter(&mut self, filter: u32, frame: &Frame, source: &[u32], target: &mut [u32]);

    /// The visibility pass alone.
    #[cfg(feature = "gpu")]
    fn find_visible(&mut self, frame: &Frame, output: &mut Visibility);

    /// The numbers of the primitives that may cover `pixel`.
    #[cfg(feature = "viewer")]
    fn candidates(&mut self, frame: &Frame, pixel: [u32; 2]) -> Vec<u32>;
}
