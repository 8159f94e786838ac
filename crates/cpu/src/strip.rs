//! The colours of one layer along one row of a tile's quads. A quad is 4x4 pixels.
//!
//! Colours are kept in the order in which they were lit, sixteen at a time:
//! - with one sample, each quad's pixels;
//! - with four, each quad's four blocks;
//! - with one colour for each primitive in a pixel, each quad's first samples, and after all of
//!   those, packed together, the other samples that show something new in their pixel.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use crate::layer::TILE;
use samepix_stages::lanes::{Rgba, V3};
use samepix_stages::wide::{ALL_LANES, Floats, Ints, LANES, Records, transposed};

/// Pixels along a quad's side.
pub(crate) const QUAD: usize = 4;
pub(crate) const QUADS: usize = TILE / QUAD;
/// Where the packed samples start.
pub(crate) const PACKED: usize = QUADS * LANES;

/// One colour channel, padded so that a vector load can start at its last value.
#[repr(align(64))]
struct Channel([f32; (4 * QUADS + 1) * LANES]);

pub(crate) struct Strip<S: Simd> {
    pub simd: S,
    channels: Box<[Channel; 4]>,
    /// What shows where the layer is empty: the background behind the opaque layer, else nothing.
    pub elsewhere: [f32; 4],
    /// A bit for each quad that shows anything. Only those have colours.
    pub drawn: u32,
    /// For each quad, when shading by the pixel: its ids sample by sample, and where its packed
    /// samples start.
    pub ids: [[Ints<S>; 4]; QUADS],
    pub first_packed: [usize; QUADS],
}

/// The four samples of each pixel of a quad, from the sixteen numbers of each of its blocks.
pub(crate) struct QuadRecords<'a, T>(pub [&'a [T; LANES]; 4]);

impl<T: bytemuck::Pod> Records for QuadRecords<'_, T> {
    #[inline(always)]
    fn record(&self, lane: usize) -> [f32; 4] {
        let (x, y) = (lane % QUAD, lane / QUAD);
        bytemuck::cast(self.0[y / 2 * 2 + x / 2].as_chunks::<4>().0[y % 2 * 2 + x % 2])
    }
}

/// The pixels whose sample `index` shows a primitive that no earlier sample of the pixel shows.
#[inline(always)]
pub(crate) fn new_samples<S: Simd>(ids: &[Ints<S>; 4], index: usize) -> mask32x16<S> {
    let mut is_new = ids[index].simd_ne(ids[0]);
    for earlier in &ids[1..index] {
        is_new &= ids[index].simd_ne(*earlier);
    }
    is_new
}

#[inline(always)]
pub(crate) fn choose<S: Simd>(
    mask: mask32x16<S>,
    a: Rgba<Floats<S>>,
    b: Rgba<Floats<S>>,
) -> Rgba<Floats<S>> {
    let rgb = V3::new(
        mask.select(a.rgb.x, b.rgb.x),
        mask.select(a.rgb.y, b.rgb.y),
        mask.select(a.rgb.z, b.rgb.z),
    );
    Rgba { rgb, alpha: mask.select(a.alpha, b.alpha) }
}

impl<S: Simd> Strip<S> {
    pub fn new(simd: S) -> Self {
        Self {
            simd,
            channels: Box::new([0; 4].map(|_| Channel([0.0; _]))),
            elsewhere: [0.0; 4],
            drawn: 0,
            ids: [[Ints::splat(simd, 0); 4]; QUADS],
            first_packed: [0; QUADS],
        }
    }

    #[inline(always)]
    fn channel(&self, channel: usize, place: usize) -> Floats<S> {
        Floats::from_slice(self.simd, &self.channels[channel].0[place..place + LANES])
    }

    #[inline(always)]
    pub fn get(&self, place: usize) -> Rgba<Floats<S>> {
        let rgb = V3::new(self.channel(0, place), self.channel(1, place), self.channel(2, place));
        Rgba { rgb, alpha: self.channel(3, place) }
    }

    #[inline(always)]
    pub fn set(&mut self, place: usize, Rgba { rgb, alpha }: Rgba<Floats<S>>) {
        let [red, green, blue, opacity] = &mut *self.channels;
        rgb.x.store_slice(&mut red.0[place..][..LANES]);
        rgb.y.store_slice(&mut green.0[place..][..LANES]);
        rgb.z.store_slice(&mut blue.0[place..][..LANES]);
        alpha.store_slice(&mut opacity.0[place..][..LANES]);
    }

    #[inline(always)]
    pub fn set_lanes(&mut self, place: usize, lanes: u64, color: Rgba<Floats<S>>) {
        let color = match lanes {
            ALL_LANES => color,
            _ => choose(mask32x16::from_bitmask(self.simd, lanes), color, self.get(place)),
        };
        self.set(place, color);
    }

    /// The colour of a quad that shows nothing.
    #[inline(always)]
    pub fn empty(&self) -> Rgba<Floats<S>> {
        Rgba::constant(Floats::splat(self.simd, 0.0), self.elsewhere)
    }

    #[inline(always)]
    fn by_sample(&self, channel: usize, quad: usize) -> [Floats<S>; 4] {
        let blocks = &self.channels[channel].0.as_chunks().0[4 * quad..][..4];
        transposed(self.simd, QuadRecords([&blocks[0], &blocks[1], &blocks[2], &blocks[3]]))
    }

    /// A quad's colours sample by sample, when every sample was lit separately.
    #[inline(always)]
    pub fn lit_by_sample(&self, quad: usize, colors: &mut [Rgba<Floats<S>>; 4]) {
        let (red, green) = (self.by_sample(0, quad), self.by_sample(1, quad));
        let (blue, alpha) = (self.by_sample(2, quad), self.by_sample(3, quad));
        for (sample, color) in colors.iter_mut().enumerate() {
            let rgb = V3::new(red[sample], green[sample], blue[sample]);
            *color = Rgba { rgb, alpha: alpha[sample] };
        }
    }

    /// A quad's colours sample by sample, when each primitive was lit once in each pixel.
    #[inline(always)]
    pub fn lit_by_pixel(&self, quad: usize, colors: &mut [Rgba<Floats<S>>; 4]) {
        let (ids, mut place) = (&self.ids[quad], self.first_packed[quad]);
        *colors = [self.get(quad * LANES); 4];
        if (ids[1].simd_eq(ids[0]) & ids[2].simd_eq(ids[0]) & ids[3].simd_eq(ids[0])).all_true() {
            return;
        }
        for sample in 1..4 {
            let (is_new, Rgba { rgb, alpha }) = (new_samples(ids, sample), self.get(place));
            let rgb = V3::new(rgb.x.expand(is_new), rgb.y.expand(is_new), rgb.z.expand(is_new));
            let mut color = Rgba { rgb, alpha: alpha.expand(is_new) };
            for earlier in 0..sample {
                color = choose(ids[sample].simd_eq(ids[earlier]), colors[earlier], color);
            }
            colors[sample] = color;
            place += is_new.to_bitmask().count_ones() as usize;
        }
    }
}
