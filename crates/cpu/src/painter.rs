//! Draws one tile from start to finish, in buffers that stay in one core's cache.

use std::sync::atomic::Ordering;

use fearless_simd::prelude::*;

use crate::arrays::ArrayStrip;
use crate::compose::{Colors, quads_over_floor, write_pixels, write_splats};
use crate::cull::Visible;
use crate::fill::Peel;
use crate::gather::Gatherer;
use crate::layer::{Layer, TileContext};
use crate::raster::{Job, Rasterizer};
use crate::shading::Shader;
use crate::splats::Hazes;
use crate::strip::{QUAD, Strip};
use samepix_stages::constants::{FARTHEST, NEARLY_SOLID};
use samepix_stages::floor::empty_color;
use samepix_stages::lanes::Rgba;
use samepix_stages::limits::{LAYER_SLOTS, MAX_LAYERS};
use samepix_stages::outputs::ArraySlice;
use samepix_stages::wide::{Floats, prefetch, with_simd};

/// The rows of one tile in each output. `arrays` is empty unless they are wanted.
pub(crate) struct TileRows<'a, 'b> {
    pub pixels: &'a mut [&'b mut [[u8; 4]]],
    pub arrays: &'a mut [ArraySlice<'b>],
}

/// One thread's buffers, kept from frame to frame.
pub(crate) struct Painter<S: Simd> {
    rasterizer: Rasterizer<S>,
    gatherer: Gatherer<S>,
    shader: Shader<S>,
    /// The opaque layer, and then as many translucent ones as any tile has needed, nearest first.
    layers: Vec<Layer>,
    /// One strip for each layer.
    strips: Vec<Strip<S>>,
    colors: Colors<S>,
    hazes: Hazes<S>,
}

impl<S: Simd> Painter<S> {
    pub fn new(simd: S) -> Self {
        Self {
            rasterizer: Rasterizer::new(simd),
            gatherer: Gatherer::new(simd),
            shader: Shader::new(simd),
            layers: vec![Layer::new()],
            strips: Vec::new(),
            hazes: Hazes::new(simd),
            colors: [[Rgba::constant(Floats::splat(simd, 0.0), [0.0; 4]); 4]; _],
        }
    }

    /// The visibility pass for what is opaque. It puts what is `visible` in the tile in order.
    fn find_opaque(&mut self, job: &Job, tile: &TileContext, visible: &mut [Visible]) -> &Layer {
        visible.sort_unstable_by_key(Visible::rank);
        let solid = &visible[..visible.partition_point(|it| !it.is_translucent)];
        self.rasterizer.draw(job, tile, solid, &mut self.layers[0], None);
        &self.layers[0]
    }

    /// Peels the layers in front of the opaque one, and returns how many there are.
    fn find_translucent(&mut self, job: &Job, tile: &TileContext, visible: &[Visible]) -> usize {
        let translucent = &visible[visible.partition_point(|it| !it.is_translucent)..];
        let mut count = 0;
        while !translucent.is_empty() && count < LAYER_SLOTS {
            if self.layers.len() == count + 1 {
                self.layers.push(Layer::new());
            }
            let (found, next) = self.layers.split_at_mut(count + 1);
            let (opaque, previous) = (&found[0], found[1..].last());
            let peel = match count {
                MAX_LAYERS => Peel { opaque, previous: None, least_alpha: NEARLY_SOLID },
                _ => Peel { opaque, previous, least_alpha: 0.0 },
            };
            self.rasterizer.draw(job, tile, translucent, &mut next[0], Some(peel));
            if count == MAX_LAYERS {
                next[0].keep_behind(&found[count]);
            }
            if next[0].is_empty {
                break;
            }
            count += 1;
        }
        count
    }

    /// The visibility pass alone: the opaque layer, and then the translucent ones.
    pub fn find_layers(
        &mut self,
        job: &Job,
        tile: &TileContext,
        visible: &mut [Visible],
    ) -> &[Layer] {
        self.find_opaque(job, tile, visible);
        let count = 1 + self.find_translucent(job, tile, visible);
        &self.layers[..count]
    }

    /// Writes the bits of the depths, for a frame that has one sample and a width that is a
    /// multiple of `QUAD`.
    pub fn paint_depths(
        &mut self,
        job: &Job,
        tile: &TileContext,
        visible: &mut [Visible],
        TileRows { pixels: rows, .. }: TileRows,
    ) {
        let layer = self.find_opaque(job, tile, visible);
        for (y, row) in rows.iter_mut().enumerate() {
            if layer.touched[y / QUAD] == 0 {
                row.fill(FARTHEST.to_ne_bytes());
                continue;
            }
            for (x, part) in row.as_chunks_mut::<QUAD>().0.iter_mut().enumerate() {
                *part = bytemuck::cast(
                    layer.block([x, y / QUAD]).depth.as_chunks::<QUAD>().0[y % QUAD],
                );
            }
        }
    }

    pub fn paint(
        &mut self,
        job: &Job,
        tile: &TileContext,
        visible: &mut [Visible],
        TileRows { pixels: rows, arrays }: TileRows,
    ) {
        let is_empty = self.find_opaque(job, tile, visible).is_empty;
        let count = 1 + self.find_translucent(job, tile, visible);
        let has_floor =
            (0..rows.len()).step_by(QUAD).any(|y| quads_over_floor(tile, y / QUAD) != 0);
        let (layers, is_measured) = (&self.layers[..count], !arrays.is_empty());
        let splats = job.splats.filter(|_| !job.is_abandoned.load(Ordering::Relaxed));
        let has_splats = splats.is_some_and(|it| self.hazes.draw(it, tile, layers, is_measured));
        if is_empty && count == 1 && !has_floor && !has_splats {
            return rows.iter_mut().for_each(|row| row.fill(job.background));
        }
        let (simd, gatherer, shader) = (self.rasterizer.simd, &mut self.gatherer, &mut self.shader);
        if self.strips.len() < count {
            self.strips.resize_with(count, || Strip::new(simd));
        }
        let strips = &mut self.strips[..count];
        shader.dealer.palette.forget();
        let mut array_strips = arrays.chunks_mut(QUAD);
        with_simd!(simd, gatherer.start_tile(job.frame, tile));
        for (row, rows) in rows.chunks_mut(QUAD).enumerate() {
            // The picture is far larger than the cache, so its rows are prefetched during shading.
            // They go one at a time, since a processor can have only a few cache misses
            // outstanding.
            let mut unfetched = rows.iter();
            let mut fetch_row = || unfetched.next().into_iter().for_each(|it| prefetch(&**it));
            let (layer, eye_unit) = (&self.layers[0], job.eye_unit);
            let mut arrays =
                array_strips.next().map(|rows| ArrayStrip { rows, layer, row, eye_unit });
            for (index, (layer, strip)) in self.layers.iter().zip(&mut *strips).enumerate() {
                strip.elsewhere = if index == 0 { empty_color(tile.frame) } else { [0.0; 4] };
                gatherer.gather(job.frame, layer, row, strip);
                shader.shade(job.frame, gatherer, strip, arrays.as_mut(), &mut fetch_row);
            }
            with_simd!(simd, write_pixels(job, tile, row, strips, &mut self.colors, rows));
            if has_splats && !is_measured {
                with_simd!(
                    simd,
                    write_splats(job, tile, row, strips, &self.hazes, &mut self.colors, rows)
                );
            }
        }
        if has_splats {
            self.hazes.measure(arrays, job.eye_unit);
        }
    }
}
