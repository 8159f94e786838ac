//! The visibility pass over one tile: from its clusters to a layer of depths and ids.

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Simd;

use crate::cull::{Kind, Visible, open};
use crate::facets::FacetCache;
use crate::fill::{Cutout, Open, Peel, SampleTest, fill};
use crate::layer::{Layer, SampleGrid, TileContext};
use crate::setup::{Projections, TriangleSetup, set_up_cluster};
use crate::splats::Projection;
use crate::squares::Squares;
use samepix_stages::constants::SUBPIXEL_BITS;
use samepix_stages::coverage::id_of;
use samepix_stages::features::*;
use samepix_stages::frame::{Draw, FrameData};
use samepix_stages::hierarchy::{Hierarchy, Pack};
use samepix_stages::params::Outlook;
use samepix_stages::wide::{prefetch, with_simd};

/// What every tile of a frame reads.
pub(crate) struct Job<'a> {
    pub frame: &'a FrameData,
    pub grid: SampleGrid,
    /// One for each draw.
    pub models: Vec<Model<'a>>,
    /// The pixel where nothing is drawn.
    pub background: [u8; 4],
    /// Only `paint` may read them.
    pub splats: Option<&'a Projection>,
    pub eye_unit: f64,
    pub is_abandoned: &'a AtomicBool,
}

/// A draw's clusters, and how the camera sees them.
pub(crate) struct Model<'a> {
    pub hierarchy: &'a Hierarchy,
    pub packs: &'a [Pack],
    pub outlook: Outlook,
}

/// What the clusters of one layer of a tile are drawn into.
struct Target<'a> {
    job: &'a Job<'a>,
    tile: &'a TileContext<'a>,
    layer: &'a mut Layer,
    peel: Option<Peel<'a>>,
}

pub(crate) struct Rasterizer<S: Simd> {
    pub simd: S,
    /// The clusters of the group that is being drawn.
    opened: Vec<Visible>,
    projections: Projections,
    /// A cluster becomes one or the other.
    triangles: Vec<TriangleSetup>,
    squares: Squares,
    /// For cut-outs.
    facets: FacetCache<S>,
}

impl<S: Simd> Rasterizer<S> {
    pub fn new(simd: S) -> Self {
        let (opened, triangles, squares) = (Vec::new(), Vec::new(), Squares::new());
        let (projections, facets) = (Projections::new(), FacetCache::new(simd));
        Self { simd, opened, projections, triangles, squares, facets }
    }

    /// Leaves in `layer` the nearest surface of `visible`, or with `peel` the next translucent one.
    pub fn draw(
        &mut self,
        job: &Job,
        tile: &TileContext,
        visible: &[Visible],
        layer: &mut Layer,
        peel: Option<Peel>,
    ) {
        self.facets.forget();
        with_simd!(self.simd, layer.clear());
        self.draw_each(&mut Target { job, tile, layer, peel }, visible);
    }

    fn draw_each(&mut self, target: &mut Target, visible: &[Visible]) {
        let (job, tile) = (target.job, target.tile);
        for (index, seen) in visible.iter().enumerate() {
            if let Some([_, next, after_next]) = visible[index..].first_chunk() {
                prefetch_entry(job, after_next);
                prefetch_positions(job, next);
            }
            if job.is_abandoned.load(Ordering::Relaxed) || self.is_hidden(target, seen) {
                continue;
            }
            if seen.kind == Kind::Group {
                let mut opened = std::mem::take(&mut self.opened);
                opened.clear();
                open(self.simd, job, seen.draw, seen.index, &mut opened);
                opened.retain(|it| tile.touches(it));
                opened.iter().for_each(|it| prefetch_entry(job, it));
                opened.sort_unstable_by_key(Visible::rank);
                self.draw_each(target, &opened);
                self.opened = opened;
            } else {
                self.draw_one(target, seen);
            }
        }
    }

    #[inline(always)]
    fn is_hidden(&self, Target { tile, layer, peel, .. }: &Target, seen: &Visible) -> bool {
        let block_of =
            |pixel: [u16; 2]| tile.within(pixel).map(|it| it as usize >> tile.grid.pixel_bits);
        let (simd, first, last) = (self.simd, block_of(seen.first), block_of(seen.last));
        let hides = |layer: &Layer| with_simd!(simd, layer.hides(simd, first, last, seen.nearest));
        hides(layer) || peel.is_some_and(|peel| hides(peel.opaque))
    }

    fn draw_one(&mut self, Target { job, tile, layer, peel }: &mut Target, seen: &Visible) {
        let Self { simd, projections, triangles, squares, facets, .. } = self;
        let (simd, frame, model, peel) = (*simd, job.frame, &job.models[seen.draw as usize], *peel);
        let draw = &frame.draws[seen.draw as usize];
        let (is_cutout, material) = (has(draw.params.flags, CUTOUT), frame.material_of(draw));
        let least_alpha = peel.map_or(0.0, |it| it.least_alpha);
        if !is_cutout && material.params.opacity < least_alpha {
            return;
        }
        triangles.clear();
        squares.wanted = 0;
        if let Kind::StandIn { shows_back } = seen.kind {
            set_stand_in(tile, draw, seen, shows_back, squares);
        } else {
            let members = &model.hierarchy.clusters[seen.index as usize];
            match model.packs.get(seen.index as usize) {
                Some(pack) => {
                    let cluster = (members, pack, seen.may_clip);
                    with_simd!(
                        simd,
                        set_up_cluster(simd, tile, draw, cluster, projections, triangles)
                    );
                    mark(draw, triangles, layer);
                }
                None => {
                    with_simd!(simd, squares.set_points(simd, tile, draw, members, seen.may_clip))
                }
            }
        }
        match peel {
            _ if is_cutout => {
                let cutoff = material.params.cutoff.max(least_alpha);
                let mut cutout = Cutout { frame, tile, draw, cutoff, peel, facets };
                fill_either(simd, tile, (triangles, squares), layer, &mut cutout);
            }
            Some(mut peel) => fill_either(simd, tile, (triangles, squares), layer, &mut peel),
            None => fill_either(simd, tile, (triangles, squares), layer, &mut Open),
        }
    }
}

#[inline(always)]
fn fill_either<S: Simd>(
    simd: S,
    tile: &TileContext,
    (triangles, squares): (&[TriangleSetup], &Squares),
    layer: &mut Layer,
    test: &mut impl SampleTest<S>,
) {
    if !triangles.is_empty() {
        with_simd!(simd, fill(simd, tile, triangles, layer, test));
    } else if squares.wanted != 0 {
        with_simd!(simd, squares.fill(simd, tile, layer, test));
    }
}

/// Marks the blocks that some triangles may touch, and prefetches their indices for shading.
fn mark(draw: &Draw, triangles: &[TriangleSetup], layer: &mut Layer) {
    let (mesh, first) = (&draw.mesh, draw.params.first_primitive as usize);
    let (mut columns, mut rows) = (0_u64, 0_u64);
    for TriangleSetup { id, first: [left, top], last: [right, bottom], .. } in triangles {
        prefetch(&mesh.indices[((id >> 1) as usize - first) * mesh.topology.corners()]);
        (columns, rows) = (columns | 1 << left | 1 << right, rows | 1 << top | 1 << bottom);
    }
    let Some(last_row) = rows.checked_ilog2() else { return };
    let span = [columns.trailing_zeros(), columns.ilog2()].map(u32::cast_signed);
    (rows.trailing_zeros()..last_row + 1).for_each(|row| layer.touch(row.cast_signed(), span));
}

/// Sets `squares` to a stand-in, unless the side that it shows is culled.
#[inline(always)]
fn set_stand_in(
    tile: &TileContext,
    draw: &Draw,
    seen: &Visible,
    shows_back: bool,
    squares: &mut Squares,
) {
    if has(draw.params.flags, if shows_back { CULL_BACK } else { CULL_FRONT }) {
        return;
    }
    let bits = SUBPIXEL_BITS - tile.grid.unit_bits;
    let ([left, top], [right, bottom]) = (tile.within(seen.first), tile.within(seen.last));
    let lines =
        [[left << bits, top << bits], [((right + 1) << bits) - 1, ((bottom + 1) << bits) - 1]];
    squares.set_one(
        lines,
        seen.nearest,
        id_of(draw.params.first_primitive + seen.index, shows_back),
    );
}

#[inline(always)]
fn prefetch_entry(job: &Job, seen: &Visible) {
    let (Model { hierarchy, packs, .. }, index) =
        (&job.models[seen.draw as usize], seen.index as usize);
    match seen.kind {
        Kind::Group => prefetch(&hierarchy.groups[index]),
        Kind::Cluster => {
            prefetch(&hierarchy.clusters[index]);
            packs.get(index).into_iter().for_each(prefetch);
        }
        _ => {}
    }
}

#[inline(always)]
fn prefetch_positions(job: &Job, seen: &Visible) {
    if seen.kind != Kind::Cluster {
        return;
    }
    let (model, mesh) =
        (&job.models[seen.draw as usize], &job.frame.draws[seen.draw as usize].mesh);
    match model.packs.get(seen.index as usize) {
        Some(pack) => prefetch(&*pack.positions),
        None if mesh.needs_no_indices() => {
            for point in &model.hierarchy.clusters[seen.index as usize] {
                prefetch(&mesh.vertices.positions[*point as usize][0]);
            }
        }
        None => {}
    }
}
