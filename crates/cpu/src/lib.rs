//! samepix's `cpu` backend: a scalar rasterizer that defines the answer, and a fast one that is
//! tested against it. This crate is a private part of `samepix`, and any release may change it.

mod arrays;
mod backdrop;
mod compose;
mod cull;
mod facets;
mod fill;
mod gather;
mod layer;
mod painter;
mod palette;
mod prepass;
mod raster;
mod rasterizer;
pub mod scalar;
mod scheduler;
mod setup;
mod shading;
mod splats;
mod squares;
mod strip;

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Level;
use samepix_stages::frame::FrameData;
use samepix_stages::outputs::{ArraySlice, Canvas, Pass};
use samepix_stages::visibility::Visibility;

use prepass::Prepasses;
use rasterizer::Rasterize;
use scalar::Scalar;
use scheduler::Scheduler;

#[derive(Clone, Copy)]
pub enum InstructionSet {
    Scalar,
    Sse2,
    Avx2,
    Avx512,
    Neon,
    Simd128,
}

/// Draws on rayon's current pool, and keeps its buffers and its last tables for the next frame.
pub struct Engine {
    rasterizer: Box<dyn Rasterize>,
    prepasses: Prepasses,
    /// Takes the pixels of a pass that is drawn only for its arrays.
    unwanted: Vec<[u8; 4]>,
    /// Another thread sets this to have a frame end soon, with any pixels at all.
    pub is_abandoned: Arc<AtomicBool>,
}

impl Engine {
    pub fn scalar() -> Self {
        Self::around(Box::new(Scalar), Arc::default())
    }

    /// `None` if this processor lacks the instruction set.
    pub fn new(set: InstructionSet, is_abandoned: Arc<AtomicBool>) -> Option<Self> {
        let (level, flag) = (Level::new(), is_abandoned.clone());
        let rasterizer = match set {
            InstructionSet::Scalar => Box::new(Scalar),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Sse2 => Scheduler::boxed(level.as_sse2()?, flag),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Avx2 => Scheduler::boxed(level.as_avx2()?, flag),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Avx512 => Scheduler::boxed(level.as_avx512()?, flag),
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => Scheduler::boxed(level.as_neon()?, flag),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            InstructionSet::Simd128 => Scheduler::boxed(level.as_wasm_simd128()?, flag),
            _ => return None,
        };
        Some(Self::around(rasterizer, is_abandoned))
    }

    fn around(rasterizer: Box<dyn Rasterize>, is_abandoned: Arc<AtomicBool>) -> Self {
        Self { rasterizer, prepasses: Prepasses::default(), unwanted: Vec::new(), is_abandoned }
    }

    pub fn draw(&mut self, passes: &[Pass], canvas: &mut Canvas) {
        canvas.reserve(passes);
        for &Pass { frame, has_color, has_arrays } in passes {
            let arrays = if has_arrays { canvas.arrays.all() } else { ArraySlice::default() };
            if has_color {
                let ready = self.with_tables(frame);
                self.rasterizer.draw(&ready, &mut canvas.pixels, arrays);
            } else {
                self.unwanted.resize(frame.pixels(), [0; 4]);
                self.rasterizer.draw(frame, &mut self.unwanted, arrays);
            }
        }
        if self.is_abandoned.load(Ordering::Relaxed) {
            self.prepasses = Prepasses::default();
        }
    }

    /// `frame` with its prepasses and then its backdrop drawn into its tables.
    pub fn with_tables<'a>(&mut self, frame: &'a FrameData) -> Cow<'a, FrameData> {
        if frame.prepasses.is_empty() && frame.backdrop.is_none() {
            self.prepasses = Prepasses::default();
            return Cow::Borrowed(frame);
        }
        let mut ready = frame.clone();
        self.prepasses.draw(&mut *self.rasterizer, &mut ready);
        if let Some(backdrop) = ready.backdrop.take() {
            let behind = FrameData { tables: ready.tables.clone(), ..backdrop.frame.clone() };
            let mut drawn = vec![[0; 4]; behind.pixels()];
            self.rasterizer.draw(&behind, &mut drawn, ArraySlice::default());
            ready.tables.backdrop = backdrop::table(&backdrop, &drawn);
        }
        Cow::Owned(ready)
    }

    /// The depths of what is opaque, with nothing lit. With ids it has the translucent layers too.
    pub fn visibility(&mut self, frame: &FrameData, has_ids: bool) -> Visibility {
        let mut output = Visibility::new(frame, has_ids);
        self.rasterizer.find_visible(frame, &mut output);
        output.sorted()
    }

    /// The numbers of the primitives that may cover `pixel`.
    pub fn candidates(&mut self, frame: &FrameData, pixel: [u32; 2]) -> Vec<u32> {
        self.rasterizer.candidates(frame, pixel)
    }
}
