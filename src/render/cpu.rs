//! The `cpu` backend, whose kernels are in crates/cpu.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rayon::{ThreadPool, ThreadPoolBuilder};
use samepix_cpu::{Engine, InstructionSet};
use samepix_stages::outputs::{Canvas, Pass};
#[cfg(feature = "_interactive")]
use {
    super::inspect::{Explanation, Probe, explanation, probe},
    samepix_stages::cache::Cache,
    samepix_stages::frame::{Backdrop, FrameData},
    std::borrow::Cow,
};

use crate::error::bail;
use crate::setting::choice;
use crate::{Error, Frame, Image, Pending, Rendered, Renderer, Result};

choice! {
    /// An instruction set for [`CpuRenderer`]. It changes the time and never the picture.
    pub enum Simd {
        /// The widest that this machine has.
        Auto = "auto",
        /// None: the short, slow, single-threaded rasterizer that defines the answer.
        Scalar = "scalar",
        /// What every x86-64 processor has.
        Sse2 = "sse2",
        /// x86-64 level 3.
        Avx2 = "avx2",
        /// AVX-512, as on Ice Lake, Zen 4 and later.
        Avx512 = "avx512",
        /// What every 64-bit ARM processor has.
        Neon = "neon",
        /// WebAssembly's, in a build with `-C target-feature=+simd128`.
        Simd128 = "simd128",
    }
}

impl Simd {
    /// The instruction sets that this machine has, widest first. The last is `Scalar`.
    pub fn available() -> Vec<Self> {
        let vectors = [Self::Avx512, Self::Avx2, Self::Sse2, Self::Neon, Self::Simd128].into_iter();
        vectors.filter(|simd| simd.engine(Arc::default()).is_some()).chain([Self::Scalar]).collect()
    }

    fn engine(self, is_abandoned: Arc<AtomicBool>) -> Option<Engine> {
        let set = match self {
            Self::Auto => return None,
            Self::Scalar => InstructionSet::Scalar,
            Self::Sse2 => InstructionSet::Sse2,
            Self::Avx2 => InstructionSet::Avx2,
            Self::Avx512 => InstructionSet::Avx512,
            Self::Neon => InstructionSet::Neon,
            Self::Simd128 => InstructionSet::Simd128,
        };
        Engine::new(set, is_abandoned)
    }
}

const MAX_THREADS: usize = 1024;

/// By default it has a thread for each core.
pub(crate) fn pool_of(threads: Option<usize>) -> Result<ThreadPool> {
    if let Some(threads) = threads.filter(|it| !(1..=MAX_THREADS).contains(it)) {
        bail!("the number of threads must be from 1 to {MAX_THREADS}, not {threads}");
    }
    ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build().map_err(Error::new)
}

/// Draws on the processor, to the same bytes as the `gpu` backend.
///
/// It keeps its buffers and its last shadows, so keep one for many frames.
pub struct CpuRenderer {
    simd: Simd,
    pub(super) engine: Engine,
    /// Rayon's global pool is used unless a number of threads was asked for.
    pool: Option<ThreadPool>,
    canvas: Canvas,
    /// The inspector asks about one frame many times, and glass needs its backdrop each time.
    #[cfg(feature = "_interactive")]
    probed: Cache<Backdrop, FrameData>,
}

impl CpuRenderer {
    /// A renderer that uses every core and the widest instruction set.
    pub fn new() -> Self {
        let simd = Simd::available()[0];
        Self {
            simd,
            engine: simd.engine(Arc::default()).unwrap_or_else(Engine::scalar),
            pool: None,
            canvas: Canvas::default(),
            #[cfg(feature = "_interactive")]
            probed: Cache::default(),
        }
    }

    /// Uses one instruction set. Fails if this machine lacks it.
    pub fn simd(self, simd: Simd) -> Result<Self> {
        let simd = if simd == Simd::Auto { Simd::available()[0] } else { simd };
        let Some(engine) = simd.engine(self.engine.is_abandoned.clone()) else {
            let names: Vec<String> = Simd::available().iter().map(Simd::to_string).collect();
            bail!("this processor has no {simd}; it has {}", names.join(", "))
        };
        Ok(Self { simd, engine, ..self })
    }

    /// Uses a pool of its own, with this many threads.
    pub fn threads(self, threads: usize) -> Result<Self> {
        Ok(Self { pool: Some(pool_of(Some(threads))?), ..self })
    }

    /// One like this on rayon's current pool, whose frames end soon while `is_abandoned` is set.
    #[cfg(feature = "cli")]
    pub(super) fn abandoned_by(&self, is_abandoned: Arc<AtomicBool>) -> Self {
        let engine = self.simd.engine(is_abandoned).unwrap_or_else(Engine::scalar);
        Self { simd: self.simd, engine, ..Self::new() }
    }

    /// One like this with threads of its own, so that its frames hold up no other work.
    #[cfg(feature = "viewer")]
    pub(crate) fn apart(&self) -> Result<Self> {
        Self::new().simd(self.simd)?.threads(self.pooled_threads().min(MAX_THREADS))
    }

    /// While this is set its frames end soon, with any pixels at all.
    #[cfg(feature = "viewer")]
    pub(crate) fn abandoner(&self) -> Arc<AtomicBool> {
        self.engine.is_abandoned.clone()
    }

    fn pooled_threads(&self) -> usize {
        self.pool.as_ref().map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads)
    }

    /// What shows at the centre of `pixel`, unless that is the background.
    #[cfg(feature = "_interactive")]
    pub(crate) fn probe(
        &mut self,
        Frame { data: frame, .. }: &Frame,
        pixel: [u32; 2],
    ) -> Option<Probe> {
        let is_inside = pixel[0] < frame.size[0] && pixel[1] < frame.size[1];
        let candidates = is_inside.then(|| self.engine.candidates(frame, pixel))?;
        probe::probe(frame, pixel.map(|it| it as i32), candidates)
    }

    /// Why `pixel` has its colour, given what [`probe`](Self::probe) found there.
    #[cfg(feature = "_interactive")]
    pub(crate) fn explain(
        &mut self,
        Frame { data: frame, .. }: &Frame,
        pixel: [u32; 2],
        probe: Option<&Probe>,
    ) -> Explanation {
        self.probed.forget_dropped();
        let mut ready = || self.engine.with_tables(frame);
        let frame = match &frame.backdrop {
            Some(it) => Cow::Borrowed(self.probed.get_or_insert_with(it, || ready().into_owned())),
            None => ready(),
        };
        explanation::explain(&frame, pixel.map(|it| it.min(i16::MAX as u32) as i32), probe)
    }

    /// Draws into `image`, whose memory is reused if it has the right size.
    #[cfg(feature = "_interactive")]
    pub(crate) fn paint(&mut self, frame: &Frame, image: &mut Image) -> Result<()> {
        self.canvas.pixels = std::mem::take(image).into_pixels();
        self.render(frame).map(|drawn| *image = drawn)
    }

    fn draw_passes(&mut self, passes: &[Pass]) {
        let mut draw = || self.engine.draw(passes, &mut self.canvas);
        match &self.pool {
            Some(pool) => pool.install(draw),
            None => rayon::scope(|_| draw()),
        }
    }

    pub(super) fn fetch(&mut self, size: [u32; 2], passes: &[Pass]) -> Result<Rendered> {
        self.draw_passes(passes);
        Rendered::of(size, std::mem::take(&mut self.canvas))
    }
}

impl Default for CpuRenderer {
    fn default() -> Self {
        Self::new()
    }
}

impl Renderer for CpuRenderer {
    fn describe(&self) -> String {
        let threads = if self.simd == Simd::Scalar { 1 } else { self.pooled_threads() };
        format!("cpu ({}, {threads} thread{})", self.simd, if threads == 1 { "" } else { "s" })
    }

    fn render(&mut self, frame: &Frame) -> Result<Image> {
        self.fetch(frame.size(), &[Pass::color(&frame.data)])?.into_image()
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        self.draw_passes(&frame.passes());
        Ok(())
    }

    fn submit(&mut self, frame: &Frame) -> Result<Pending> {
        self.fetch(frame.size(), &frame.passes()).map(|it| Pending::drawn(it, frame))
    }

    fn recycle(&mut self, spent: Rendered) {
        self.canvas = spent.into_canvas();
    }
}
