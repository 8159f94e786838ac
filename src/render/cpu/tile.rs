//! Draws one tile from start to finish, in buffers that stay in one core's cache.

use std::sync::Arc;

use fearless_simd::Simd;

use super::cluster::Clusters;
use super::facets::Facets;
use super::fill::{Cutout, Open, Peel, fill};
use super::geometry::{Projections, Span, Window, find_spans};
use super::layer::{BLOCK, BLOCKS_ACROSS, Layer, TILE};
use super::shading::Shader;
use super::survey::Sighting;
use super::totals::{Totals, Turn, write_pixels};
use super::wide::{Blocks, Floats, prefetch, with_simd};
use crate::Frame;
use crate::limits::MAX_LAYERS;
use crate::render::constants::CUTOUT;
use crate::render::params::has;

/// What every tile of a frame reads.
pub(super) struct Job<'a> {
    pub frame: &'a Frame,
    /// For each draw.
    pub clusters: &'a [Arc<Clusters>],
    /// The pixel where nothing is drawn.
    pub background: [u8; 4],
}

/// One thread's buffers, kept from frame to frame.
pub(super) struct Painter<S: Simd, B> {
    sightings: Vec<Sighting>,
    opaque: Box<Layer>,
    peeled: [Box<Layer>; 2],
    shader: Shader<S, B>,
    totals: Totals<S>,
    rasterizer: Rasterizer<S>,
}

struct Rasterizer<S: Simd> {
    simd: S,
    projections: Projections,
    spans: Vec<Span>,
    /// For cut-outs.
    facets: Facets<S, Floats<S>>,
}

impl<S: Simd, B: Blocks<S>> Painter<S, B> {
    pub fn new(simd: S) -> Self {
        Self {
            sightings: Vec::new(),
            opaque: Layer::new(),
            peeled: [Layer::new(), Layer::new()],
            shader: Shader::new(simd),
            totals: Totals::new(simd),
            rasterizer: Rasterizer {
                simd,
                projections: Projections::new(),
                spans: Vec::new(),
                facets: Facets::new(simd),
            },
        }
    }

    /// Draws the tile at pixel `corner` into `rows`. `band` holds the sightings of its row of
    /// tiles: the opaque ones and then the translucent ones, each nearest first.
    pub fn paint(
        &mut self,
        job: &Job,
        band: &[Sighting],
        corner: [usize; 2],
        rows: &mut [&mut [[u8; 4]]],
    ) {
        let Self { sightings, opaque, peeled: [current, previous], shader, totals, rasterizer } =
            self;
        let touches = |it: &&Sighting| {
            usize::from(it.first[0]) < corner[0] + TILE && usize::from(it.last[0]) >= corner[0]
        };
        sightings.clear();
        sightings.extend(band.iter().filter(touches));
        if sightings.is_empty() {
            rows.iter_mut().for_each(|row| row.fill(job.background));
            return;
        }
        let (solid, translucent) =
            sightings.split_at(sightings.partition_point(|it| !it.is_translucent));
        let (frame, simd) = (job.frame, rasterizer.simd);
        rasterizer.facets.forget();
        shader.facets.forget();
        let last = [rows[0].len() as i32 - 1, rows.len() as i32 - 1];
        let columns = rows[0].len().div_ceil(BLOCK);
        for (sample, &offset) in frame.samples.iter().enumerate() {
            let window = Window {
                frame: &frame.params,
                centre: frame.centre(offset),
                corner: corner.map(|it| it as i32),
                last,
            };
            let mut shade = |layer: &Layer, turn: Turn, is_last: bool| {
                for (row, (blocks, rows)) in
                    layer.blocks.chunks(BLOCKS_ACROSS).zip(rows.chunks_mut(BLOCK)).enumerate()
                {
                    with_simd!(
                        simd,
                        shader.shade_strip(frame, &window, row, &blocks[..columns], turn.elsewhere)
                    );
                    // One opaque surface is its own sum.
                    if !(turn.is_first_sample && turn.is_first_layer && is_last) {
                        with_simd!(simd, totals.add(row, columns, &mut shader.strip, turn));
                    }
                    if is_last {
                        with_simd!(
                            simd,
                            write_pixels(&frame.params, &shader.strip, job.background, rows)
                        );
                    }
                }
            };
            let mut turn =
                Turn { is_first_sample: sample == 0, is_first_layer: true, elsewhere: [0.0; 4] };
            rasterizer.draw(job, &window, solid, opaque, None);
            for _ in 0..MAX_LAYERS {
                let peel = Peel { opaque, previous: (!turn.is_first_layer).then_some(previous) };
                rasterizer.draw(job, &window, translucent, current, Some(peel));
                if current.is_empty {
                    break;
                }
                shade(current, turn, false);
                turn.is_first_layer = false;
                std::mem::swap(current, previous);
            }
            shade(
                opaque,
                Turn { elsewhere: frame.params.background, ..turn },
                sample + 1 == frame.samples.len(),
            );
        }
    }
}

impl<S: Simd> Rasterizer<S> {
    /// Leaves in `layer` the nearest surface of `sightings`, or with `peel` the next one.
    fn draw(
        &mut self,
        job: &Job,
        window: &Window,
        sightings: &[Sighting],
        layer: &mut Layer,
        peel: Option<Peel>,
    ) {
        let Self { simd, projections, spans, facets } = self;
        let simd = *simd;
        with_simd!(simd, layer.clear());
        let cluster_of =
            |it: &Sighting| &job.clusters[it.draw as usize].clusters[it.cluster as usize];
        for (index, sighting) in sightings.iter().enumerate() {
            if let Some([_, next, after_next]) = sightings[index..].first_chunk() {
                prefetch(&*cluster_of(next).positions);
                prefetch(cluster_of(after_next));
            }
            let in_tile = |pixel: [u16; 2]| {
                [0, 1].map(|axis| {
                    (i32::from(pixel[axis]) - window.corner[axis]).clamp(0, window.last[axis])
                        as usize
                })
            };
            let (first, last) = (in_tile(sighting.first), in_tile(sighting.last));
            let hides =
                |layer: &Layer| with_simd!(simd, layer.hides(simd, first, last, sighting.nearest));
            if hides(layer) || peel.is_some_and(|peel| hides(peel.opaque)) {
                continue;
            }
            let draw = &job.frame.draws[sighting.draw as usize];
            let cluster = cluster_of(sighting);
            with_simd!(
                simd,
                find_spans(simd, window, draw, cluster, sighting.may_clip, projections, spans)
            );
            // Shading will want the corners of what shows.
            let (mesh, first) = (&draw.mesh.0, draw.params.first_primitive as usize);
            for span in spans.iter() {
                prefetch(
                    &mesh.indices[((span.id >> 1) as usize - first) * mesh.topology.corners()],
                );
            }
            match peel {
                _ if has(draw.params.flags, CUTOUT) => {
                    with_simd!(
                        simd,
                        fill(
                            simd,
                            window,
                            spans,
                            layer,
                            &mut Cutout { window, draw, peel, facets }
                        )
                    );
                }
                Some(mut peel) => with_simd!(simd, fill(simd, window, spans, layer, &mut peel)),
                None => with_simd!(simd, fill(simd, window, spans, layer, &mut Open)),
            }
        }
    }
}
