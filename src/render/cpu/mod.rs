//! The `cpu` backend: a scalar rasterizer that defines the answer, and a fast one that is tested
//! against it.

mod backdrop;
mod cluster;
mod compose;
mod cull;
#[cfg(feature = "viewer")]
mod explanation;
mod facets;
mod fill;
mod gather;
mod layer;
mod painter;
mod palette;
mod parts;
mod prepass;
#[cfg(feature = "viewer")]
mod probe;
mod raster;
mod rasterizer;
pub(super) mod scalar;
mod scheduler;
mod setup;
mod shading;
mod strip;
mod wide;

#[cfg(test)]
mod watertight_tests;

use std::borrow::Cow;

use fearless_simd::Level;
use rayon::{ThreadPool, ThreadPoolBuilder};

#[cfg(feature = "viewer")]
use super::cache::Cache;
#[cfg(feature = "viewer")]
use super::frame::Backdrop;
use super::frame::CENTRE;
#[cfg(feature = "gpu")]
use super::visibility::Visibility;
use crate::error::bail;
use crate::setting::choice;
use crate::{Error, Frame, Image, Renderer, Result};
pub(crate) use parts::{Shown, parts_shown};
use prepass::Prepasses;
use rasterizer::Rasterize;
use scheduler::Scheduler;
#[cfg(feature = "viewer")]
pub(crate) use {explanation::Explanation, probe::Probe};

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
    }
}

impl Simd {
    /// The instruction sets that this machine has, widest first. The last is `Scalar`.
    pub fn available() -> Vec<Self> {
        let vectors = [Self::Avx512, Self::Avx2, Self::Sse2, Self::Neon].into_iter();
        vectors.filter(|simd| simd.rasterizer().is_some()).chain([Self::Scalar]).collect()
    }

    fn rasterizer(self) -> Option<Box<dyn Rasterize>> {
        match self {
            Self::Scalar => Some(Box::new(Scalar)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse2 => Level::new().as_sse2().map(Scheduler::boxed),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Scheduler::boxed),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Scheduler::boxed),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().map(Scheduler::boxed),
            _ => None,
        }
    }
}

struct Scalar;

impl Rasterize for Scalar {
    fn draw(&mut self, frame: &Frame, image: &mut Image) {
        scalar::draw(frame, image);
    }

    fn find_depths(&mut self, frame: &Frame, words: &mut [u32]) {
        let fragments = scalar::find_visible(frame, CENTRE).0;
        words.iter_mut().zip(fragments).for_each(|(word, it)| *word = it.depth.to_bits());
    }

    fn filter(&mut self, filter: u32, frame: &Frame, source: &[u32], target: &mut [u32]) {
        let width = frame.size[0] as usize;
        for (index, word) in target.iter_mut().enumerate() {
            let place = [(index % width) as f32, (index / width) as f32];
            *word = prepass::filtered(filter, &frame.params, source, place).cast_unsigned();
        }
    }

    #[cfg(feature = "gpu")]
    fn find_visible(&mut self, frame: &Frame, output: &mut Visibility) {
        let width = frame.size[0] as usize;
        for (sample, &offset) in frame.samples.iter().enumerate() {
            for (index, it) in scalar::find_visible(frame, offset).0.into_iter().enumerate() {
                output.set([index % width, index / width], sample, it.depth, it.id);
            }
        }
    }

    #[cfg(feature = "viewer")]
    fn candidates(&mut self, frame: &Frame, _: [u32; 2]) -> Vec<u32> {
        (0..frame.draws.iter().map(|it| it.mesh.0.primitives() as u32).sum()).collect()
    }
}

const MAX_THREADS: usize = 1024;

/// Draws on the processor, to the same bytes as the `gpu` backend.
///
/// It remembers what it has worked out about each mesh, so keep one for many frames.
pub struct CpuRenderer {
    simd: Simd,
    rasterizer: Box<dyn Rasterize>,
    /// Rayon's global pool is used unless a number of threads was asked for.
    pool: Option<ThreadPool>,
    canvas: Image,
    prepasses: Prepasses,
    /// The inspector asks about one frame many times, and glass needs its backdrop each time.
    #[cfg(feature = "viewer")]
    probed: Cache<Backdrop, Frame>,
}

impl CpuRenderer {
    /// A renderer that uses every core and the widest instruction set.
    pub fn new() -> Self {
        let simd = Simd::available()[0];
        let rasterizer = simd.rasterizer().unwrap_or_else(|| Box::new(Scalar));
        Self {
            simd,
            rasterizer,
            pool: None,
            canvas: Image::default(),
            prepasses: Prepasses::default(),
            #[cfg(feature = "viewer")]
            probed: Cache::new(),
        }
    }

    /// Uses one instruction set. Fails if this machine lacks it.
    pub fn simd(self, simd: Simd) -> Result<Self> {
        let simd = if simd == Simd::Auto { Simd::available()[0] } else { simd };
        let Some(rasterizer) = simd.rasterizer() else {
            let names: Vec<String> = Simd::available().iter().map(Simd::to_string).collect();
            bail!("this processor has no {simd}; it has {}", names.join(", "))
        };
        Ok(Self { simd, rasterizer, ..self })
    }

    /// Uses a pool of its own, with this many threads.
    pub fn threads(self, threads: usize) -> Result<Self> {
        if !(1..=MAX_THREADS).contains(&threads) {
            bail!("the number of threads must be from 1 to {MAX_THREADS}, not {threads}");
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(Error::new)?;
        Ok(Self { pool: Some(pool), ..self })
    }

    /// What shows at the centre of `pixel`, unless that is the background.
    #[cfg(feature = "viewer")]
    pub(crate) fn probe(&mut self, frame: &Frame, pixel: [u32; 2]) -> Option<Probe> {
        let is_inside = pixel[0] < frame.size[0] && pixel[1] < frame.size[1];
        let candidates = is_inside.then(|| self.rasterizer.candidates(frame, pixel))?;
        probe::probe(frame, pixel.map(|it| it as i32), candidates)
    }

    /// Why `pixel` has its colour, given what [`probe`](Self::probe) found there.
    #[cfg(feature = "viewer")]
    pub(crate) fn explain(
        &mut self,
        frame: &Frame,
        pixel: [u32; 2],
        probe: Option<&Probe>,
    ) -> Explanation {
        self.probed.forget_dropped();
        let mut ready = || with_tables(&mut *self.rasterizer, &mut self.prepasses, frame);
        let frame = match &frame.backdrop {
            Some(it) => Cow::Borrowed(self.probed.get_or_insert_with(it, || ready().into_owned())),
            None => ready(),
        };
        explanation::explain(&frame, pixel.map(|it| it.min(i16::MAX as u32) as i32), probe)
    }

    /// The depths, and if asked the ids, of what is opaque, with nothing lit.
    #[cfg(feature = "gpu")]
    pub(crate) fn visibility(&mut self, frame: &Frame, has_ids: bool) -> Visibility {
        let mut output = Visibility::new(frame, has_ids);
        self.rasterizer.find_visible(frame, &mut output);
        output
    }

    #[cfg(all(test, feature = "gpu"))]
    pub(crate) fn with_tables(&mut self, frame: &Frame) -> Frame {
        with_tables(&mut *self.rasterizer, &mut self.prepasses, frame).into_owned()
    }

    /// Draws into `image`, whose memory is reused if it has the right size.
    pub(crate) fn paint(&mut self, frame: &Frame, image: &mut Image) {
        let [width, height] = frame.size;
        if [image.width(), image.height()] != frame.size {
            *image = Image::blank(width, height);
        }
        let (rasterizer, prepasses) = (&mut *self.rasterizer, &mut self.prepasses);
        let mut draw = || {
            let ready = with_tables(rasterizer, prepasses, frame);
            rasterizer.draw(&ready, image);
        };
        match &self.pool {
            Some(pool) => pool.install(draw),
            None => rayon::scope(|_| draw()),
        }
    }
}

/// `frame` with its prepasses and then its backdrop drawn into its tables.
fn with_tables<'a>(
    rasterizer: &mut dyn Rasterize,
    prepasses: &mut Prepasses,
    frame: &'a Frame,
) -> Cow<'a, Frame> {
    if frame.prepasses.is_empty() && frame.backdrop.is_none() {
        *prepasses = Prepasses::default();
        return Cow::Borrowed(frame);
    }
    let mut ready = frame.clone();
    prepasses.draw(rasterizer, &mut ready);
    if let Some(backdrop) = ready.backdrop.take() {
        let mut behind = backdrop.frame.clone();
        behind.tables = ready.tables.clone();
        let mut drawn = Image::blank(behind.size[0], behind.size[1]);
        rasterizer.draw(&behind, &mut drawn);
        ready.tables.backdrop = backdrop::table(&backdrop, &drawn);
    }
    Cow::Owned(ready)
}

impl Default for CpuRenderer {
    fn default() -> Self {
        Self::new()
    }
}

impl Renderer for CpuRenderer {
    fn describe(&self) -> String {
        let pooled = self
            .pool
            .as_ref()
            .map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads);
        let threads = if self.simd == Simd::Scalar { 1 } else { pooled };
        format!("cpu ({}, {threads} thread{})", self.simd, if threads == 1 { "" } else { "s" })
    }

    fn render(&mut self, frame: &Frame) -> Result<Image> {
        let mut image = std::mem::take(&mut self.canvas);
        self.paint(frame, &mut image);
        Ok(image)
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        self.canvas = self.render(frame)?;
        Ok(())
    }
}
