//! What the scalar rasterizer and the tuned one can both do.

use samepix_stages::frame::FrameData;
use samepix_stages::outputs::ArraySlice;
use samepix_stages::visibility::Visibility;

/// A rasterizer as a trait object, which hides the instruction set of the tuned one.
pub(crate) trait Rasterize: Send {
    /// `arrays` is empty unless they are wanted.
    fn draw(&mut self, frame: &FrameData, pixels: &mut [[u8; 4]], arrays: ArraySlice);

    /// The bits of the depth of each pixel of a frame that has one sample.
    fn find_depths(&mut self, frame: &FrameData, words: &mut [u32]);

    /// Runs one of a prepass's filters over the table of `frame`.
    fn filter(&mut self, filter: u32, frame: &FrameData, source: &[u32], target: &mut [u32]);

    /// The visibility pass alone.
    fn find_visible(&mut self, frame: &FrameData, output: &mut Visibility);

    /// The numbers of the primitives that may cover `pixel`.
    fn candidates(&mut self, frame: &FrameData, pixel: [u32; 2]) -> Vec<u32>;
}
