//! Draws one tile from start to finish, in buffers that stay in one core's cache.

use std::sync::Arc;

use fearless_simd::Simd;

use super::cluster::Clusters;
use super::fill::{Cutout, Open, Peel, fill};
use super::geometry::{Projections, Span, Window, find_spans};
use super::layer::{Layer, TILE};
use super::shading::{Facets, Totals, Turn};
use super::survey::Sighting;
use super::wide::with_simd;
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
pub(super) struct Painter<S: Simd> {
    sightings: Vec<Sighting>,
    opaque: Box<Layer>,
    peeled: [Box<Layer>; 2],
    totals: Totals<S>,
    rasterizer: Rasterizer<S>,
}

struct Rasterizer<S: Simd> {
    simd: S,
    projections: Projections,
    spans: Vec<Span>,
    facets: Facets<S>,
}

impl<S: Simd> Painter<S> {
    pub fn new(simd: S) -> Self {
        Self {
            sightings: Vec::new(),
            opaque: Layer::new(),
            peeled: [Layer::new(), Layer::new()],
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
        let Self { sightings, opaque, peeled: [current, previous], totals, rasterizer } = self;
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
        for (sample, &offset) in frame.samples.iter().enumerate() {
            let window = Window {
                frame: &frame.params,
                centre: frame.centre(offset),
                corner: corner.map(|it| it as i32),
            };
            let mut turn =
                Turn { is_first_sample: sample == 0, is_first_layer: true, elsewhere: [0.0; 4] };
            let mut add = |layer: &Layer, turn: Turn, facets: &mut Facets<S>| {
                with_simd!(simd, totals.add(frame, &window, layer, turn, facets))
            };
            rasterizer.draw(job, &window, solid, opaque, None);
            for _ in 0..MAX_LAYERS {
                let peel = Peel { opaque, previous: (!turn.is_first_layer).then_some(previous) };
                rasterizer.draw(job, &window, translucent, current, Some(peel));
                if current.is_empty {
                    break;
                }
                add(current, turn, &mut rasterizer.facets);
                turn.is_first_layer = false;
                std::mem::swap(current, previous);
            }
            add(
                opaque,
                Turn { elsewhere: frame.params.background, ..turn },
                &mut rasterizer.facets,
            );
        }
        with_simd!(simd, totals.resolve(&frame.params, job.background, rows));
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
        for sighting in sightings {
            let in_tile = |pixel: [u16; 2]| {
                [0, 1].map(|axis| {
                    (i32::from(pixel[axis]) - window.corner[axis]).clamp(0, TILE as i32 - 1)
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
            let cluster = &job.clusters[sighting.draw as usize].clusters[sighting.cluster as usize];
            with_simd!(
                simd,
                find_spans(simd, window, draw, cluster, sighting.may_clip, projections, spans)
            );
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
