//! The tuned rasterizer: it culls clusters, sorts them into bands, and paints tiles in parallel.
//!
//! Tiles share nothing that changes, and within one the nearest depth and then the lowest id wins
//! in any order. So neither the number of threads nor their timing can change a pixel.

use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::cluster::Clusters;
use super::cull::{VisibleCluster, cull};
use super::layer::{SampleGrid, TILE, TileContext};
use super::painter::Painter;
use super::prepass::filtered;
use super::raster::Job;
use super::rasterizer::Rasterize;
use super::wide::{Floats, Ints, LANE_NUMBERS, LANES, with_simd};
use crate::render::cache::Cache;
use crate::render::features::{FLOOR, uses};
use crate::render::stages::floor::{add_background, empty_color};
use crate::render::stages::lanes::Rgba;
use crate::render::stages::resolve::{add_behind, resolve};
#[cfg(feature = "gpu")]
use crate::render::visibility::Visibility;
use crate::scene::MeshData;
use crate::{Frame, Image};

/// Groups of sixteen clusters that one task culls.
const CULL_TASK: usize = 128;

pub(super) struct Scheduler<S: Simd> {
    simd: S,
    clusters: Cache<MeshData, Arc<Clusters>>,
    idle_painters: Mutex<Vec<Box<Painter<S>>>>,
}

/// What is done to a tile, given the clusters of its band.
type Paint<S> = fn(&mut Painter<S>, &Job, &TileContext, &[VisibleCluster], &mut [&mut [[u8; 4]]]);

impl<S: Simd> Scheduler<S> {
    pub fn boxed(simd: S) -> Box<dyn Rasterize> {
        Box::new(Self { simd, clusters: Cache::new(), idle_painters: Mutex::default() })
    }

    fn job<'a>(&mut self, frame: &'a Frame) -> Job<'a> {
        self.clusters.forget_dropped();
        let clusters = frame.draws.iter().map(|draw| &draw.mesh.0).map(|mesh| {
            self.clusters.get_or_insert_with(mesh, || Arc::new(Clusters::new(mesh))).clone()
        });
        let (grid, background) = (SampleGrid::new(frame.samples), background_pixel(frame));
        Job { frame, grid, clusters: clusters.collect(), background }
    }

    fn cull(&self, job: &Job) -> Vec<Vec<VisibleCluster>> {
        let tasks = job.clusters.par_iter().enumerate().flat_map(|(draw, clusters)| {
            (0..clusters.bounds.len())
                .into_par_iter()
                .step_by(CULL_TASK)
                .map(move |first| (draw, clusters, first))
        });
        let found = tasks.fold(Vec::new, |mut visible, (draw, clusters, first)| {
            let groups = first..clusters.bounds.len().min(first + CULL_TASK);
            with_simd!(self.simd, cull(self.simd, job.frame, draw, clusters, groups, &mut visible));
            visible
        });
        found.collect()
    }

    fn lease(&self) -> Lease<'_, Box<Painter<S>>> {
        let idle = self.idle_painters.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let painter = idle.unwrap_or_else(|| Box::new(Painter::new(self.simd)));
        Lease { painter: Some(painter), pool: &self.idle_painters }
    }

    /// Calls `paint` to fill the rows of each tile of `pixels`.
    fn paint_tiles(&mut self, frame: &Frame, pixels: &mut [[u8; 4]], paint: Paint<S>) {
        let job = self.job(frame);
        let visible = self.cull(&job);
        let bands = pixels.par_chunks_mut(frame.size[0] as usize * TILE).enumerate();
        bands.with_max_len(1).for_each(|(index, pixels)| {
            self.paint_band(&job, &band_of(&visible, index * TILE), index * TILE, pixels, paint);
        });
    }

    /// Paints the row of tiles that starts at pixel row `top`.
    fn paint_band(
        &self,
        job: &Job,
        band: &[VisibleCluster],
        top: usize,
        pixels: &mut [[u8; 4]],
        paint: Paint<S>,
    ) {
        let width = job.frame.size[0] as usize;
        let mut tiles: Vec<[&mut [[u8; 4]]; TILE]> = Vec::new();
        tiles.resize_with(width.div_ceil(TILE), || std::array::from_fn(|_| Default::default()));
        let height = pixels.len() / width;
        for (y, row) in pixels.chunks_mut(width).enumerate() {
            for (tile, part) in tiles.iter_mut().zip(row.chunks_mut(TILE)) {
                tile[y] = part;
            }
        }
        tiles.par_iter_mut().enumerate().with_max_len(1).for_each(|(index, rows)| {
            if let Some(painter) = &mut self.lease().painter {
                paint(painter, job, &tile_at(job, [index * TILE, top]), band, &mut rows[..height]);
            }
        });
    }
}

/// The clusters that touch the row of tiles at `top`: nearest first, so that what is hidden can be
/// skipped, and the opaque before the translucent.
fn band_of(visible: &[Vec<VisibleCluster>], top: usize) -> Vec<VisibleCluster> {
    let touches = |it: &&VisibleCluster| {
        usize::from(it.first[1]) < top + TILE && usize::from(it.last[1]) >= top
    };
    let mut band: Vec<VisibleCluster> = visible.iter().flatten().filter(touches).copied().collect();
    band.sort_unstable_by_key(|it| {
        u64::from(it.is_translucent) << 32 | u64::from(!it.nearest.to_bits())
    });
    band
}

fn tile_at<'a>(job: &'a Job, corner: [usize; 2]) -> TileContext<'a> {
    let last =
        [0, 1].map(|axis| (job.frame.size[axis] as usize - corner[axis]).min(TILE) as i32 - 1);
    TileContext {
        frame: &job.frame.params,
        grid: &job.grid,
        corner: corner.map(|it| it as i32),
        last,
    }
}

/// A painter on loan, which goes back to its pool when dropped.
struct Lease<'a, T> {
    painter: Option<T>,
    pool: &'a Mutex<Vec<T>>,
}

impl<T> Drop for Lease<'_, T> {
    fn drop(&mut self) {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner).extend(self.painter.take());
    }
}

impl<S: Simd> Rasterize for Scheduler<S> {
    fn draw(&mut self, frame: &Frame, image: &mut Image) {
        self.paint_tiles(frame, image.pixels_mut(), Painter::paint);
    }

    fn find_depths(&mut self, frame: &Frame, words: &mut [u32]) {
        self.paint_tiles(frame, bytemuck::cast_slice_mut(words), Painter::paint_depths);
    }

    fn filter(&mut self, filter: u32, frame: &Frame, source: &[u32], target: &mut [u32]) {
        let (simd, rows) = (self.simd, target.par_chunks_mut(frame.size[0] as usize));
        rows.enumerate().with_max_len(16).for_each(|(y, row)| {
            with_simd!(simd, {
                let (mut x, y) = (
                    Ints::load_array(simd, LANE_NUMBERS).to_float(),
                    Floats::splat(simd, y as f32),
                );
                for words in bytemuck::cast_slice_mut(row).chunks_exact_mut(LANES) {
                    filtered(filter, &frame.params, source, [x, y]).store_slice(words);
                    x += LANES as f32;
                }
            });
        });
    }

    #[cfg(feature = "gpu")]
    fn find_visible(&mut self, frame: &Frame, output: &mut Visibility) {
        let job = self.job(frame);
        let (visible, output) = (self.cull(&job), Mutex::new(output));
        let [width, height] = frame.size.map(|side| side as usize);
        (0..height).into_par_iter().step_by(TILE).for_each(|top| {
            let (band, mut lease) = (band_of(&visible, top), self.lease());
            let Some(painter) = &mut lease.painter else { return };
            for left in (0..width).step_by(TILE) {
                let tile = tile_at(&job, [left, top]);
                let layer = painter.find_opaque(&job, &tile, &band);
                layer.copy_to(&tile, &mut output.lock().unwrap_or_else(PoisonError::into_inner));
            }
        });
    }

    #[cfg(feature = "viewer")]
    fn candidates(&mut self, frame: &Frame, pixel: [u32; 2]) -> Vec<u32> {
        let job = self.job(frame);
        let visible = self.cull(&job);
        let covers = |it: &&VisibleCluster| {
            (0..2).all(|axis| (it.first[axis].into()..=it.last[axis].into()).contains(&pixel[axis]))
        };
        let numbers = visible.iter().flatten().filter(covers).flat_map(|it| {
            let cluster = &job.clusters[it.draw as usize].clusters[it.cluster as usize];
            let first = frame.draws[it.draw as usize].params.first_primitive;
            cluster.primitives[..cluster.count].iter().map(move |it| first + *it as u32)
        });
        numbers.collect()
    }
}

fn background_pixel(frame: &Frame) -> [u8; 4] {
    let mut sum: Rgba<f32> = Rgba::default();
    for _ in frame.samples {
        add_behind(&mut sum, &mut 1.0, Rgba::constant(0.0, empty_color(&frame.params)));
    }
    if uses(frame.params.flags, FLOOR) {
        sum = add_background(&frame.params, 0.0, sum);
    }
    resolve(&frame.params, sum).to_le_bytes()
}
