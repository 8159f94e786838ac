//! The tuned rasterizer: it culls clusters, deals them to tiles, and paints those in parallel.
//!
//! Tiles share nothing that changes, and within one the nearest depth and then the lowest id wins
//! in any order. So neither the number of threads nor their timing can change a pixel.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::prelude::*;
use rayon::prelude::*;

use crate::cull::{Kind, Visible, cull, open};
use crate::layer::{SampleGrid, TILE, TileContext};
use crate::painter::{Painter, TileRows};
use crate::prepass::filtered;
use crate::raster::{Job, Model};
use crate::rasterizer::Rasterize;
use crate::splats::Projection;
use samepix_stages::features::{FLOOR, uses};
use samepix_stages::floor::{add_background, empty_color};
use samepix_stages::frame::{CENTRE, FrameData};
use samepix_stages::hierarchy::size_of_cluster;
use samepix_stages::lanes::Rgba;
use samepix_stages::outputs::ArraySlice;
use samepix_stages::params::Outlook;
use samepix_stages::resolve::{add_behind, resolve};
use samepix_stages::visibility::Visibility;
use samepix_stages::wide::{Floats, Ints, LANE_NUMBERS, LANES, with_simd};

pub(crate) struct Scheduler<S: Simd> {
    simd: S,
    is_abandoned: Arc<AtomicBool>,
    idle_painters: Mutex<Vec<Box<Painter<S>>>>,
    splats: Projection,
}

/// What is done to a tile, given what touches it.
type Paint<S> = fn(&mut Painter<S>, &Job, &TileContext, &mut [Visible], TileRows);

impl<S: Simd> Scheduler<S> {
    pub fn boxed(simd: S, is_abandoned: Arc<AtomicBool>) -> Box<dyn Rasterize> {
        Box::new(Self {
            simd,
            is_abandoned,
            idle_painters: Mutex::default(),
            splats: Projection::default(),
        })
    }

    fn job<'a>(&'a self, frame: &'a FrameData) -> Job<'a> {
        let models = frame.draws.iter().map(|draw| Model {
            hierarchy: draw.mesh.hierarchy(),
            packs: draw.mesh.packs(),
            outlook: Outlook::new(&frame.params, &draw.params),
        });
        Job {
            frame,
            grid: SampleGrid::new(frame.samples),
            models: models.collect(),
            background: background_pixel(frame),
            splats: frame.splats.as_ref().map(|_| &self.splats),
            eye_unit: frame.eye_unit(),
            is_abandoned: &self.is_abandoned,
        }
    }

    fn cull(&self, job: &Job) -> Vec<Vec<Visible>> {
        let tasks = job.models.par_iter().enumerate().flat_map(|(draw, model)| {
            let sixteens = 0..model.hierarchy.set_bounds.len().max(1);
            sixteens.into_par_iter().map(move |sixteen| (draw as u32, sixteen))
        });
        let found = tasks.fold(Vec::new, |mut visible, (draw, sixteen)| {
            cull(self.simd, job, draw, sixteen, &mut visible);
            visible
        });
        found.collect()
    }

    fn lease(&self) -> Lease<'_, Box<Painter<S>>> {
        let idle = self.idle_painters.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let painter = idle.unwrap_or_else(|| Box::new(Painter::new(self.simd)));
        Lease { painter: Some(painter), pool: &self.idle_painters }
    }

    /// Calls `paint` to fill the rows of each tile of `pixels` and `arrays`.
    fn paint_tiles(
        &self,
        frame: &FrameData,
        pixels: &mut [[u8; 4]],
        mut arrays: ArraySlice,
        paint: Paint<S>,
    ) {
        if self.is_abandoned.load(Ordering::Relaxed) {
            return;
        }
        let job = self.job(frame);
        let visible = self.cull(&job);
        let bands = pixels.chunks_mut(frame.size[0] as usize * TILE);
        let bands: Vec<_> = bands.map(|it| (arrays.take(it.len()), it)).collect();
        bands.into_par_iter().enumerate().with_max_len(1).for_each(|(index, (arrays, pixels))| {
            let band = band_of(&job, &visible, index * TILE);
            self.paint_band(&job, band, index * TILE, pixels, arrays, paint);
        });
    }

    /// Paints the row of tiles that starts at pixel row `top`.
    fn paint_band(
        &self,
        job: &Job,
        band: Vec<Vec<Visible>>,
        top: usize,
        pixels: &mut [[u8; 4]],
        mut arrays: ArraySlice,
        paint: Paint<S>,
    ) {
        // One long stretch is cleared several times as fast as the short rows of its tiles.
        arrays.clear();
        let width = job.frame.size[0] as usize;
        type Rows<'a> = [&'a mut [[u8; 4]]; TILE];
        let mut tiles: Vec<(Rows, Vec<ArraySlice>)> = Vec::new();
        let (height, has_arrays) = (pixels.len() / width, !arrays.depths.is_empty());
        tiles.resize_with(width.div_ceil(TILE), || {
            let arrays = Vec::with_capacity(if has_arrays { height } else { 0 });
            (std::array::from_fn(|_| Default::default()), arrays)
        });
        for (y, row) in pixels.chunks_mut(width).enumerate() {
            for (tile, part) in tiles.iter_mut().zip(row.chunks_mut(TILE)) {
                if has_arrays {
                    tile.1.push(arrays.take(part.len()));
                }
                tile.0[y] = part;
            }
        }
        let tiles = tiles.par_iter_mut().zip(band).enumerate().with_max_len(1);
        tiles.for_each(|(index, ((pixels, arrays), mut visible))| {
            if let Some(painter) = &mut self.lease().painter {
                let rows = TileRows { pixels: &mut pixels[..height], arrays };
                paint(painter, job, &tile_at(job, [index * TILE, top]), &mut visible, rows);
            }
        });
    }
}

/// For each tile of the row at `top`, what touches it.
fn band_of(job: &Job, visible: &[Vec<Visible>], top: usize) -> Vec<Vec<Visible>> {
    let mut tiles: Vec<Vec<Visible>> =
        vec![Vec::new(); (job.frame.size[0] as usize).div_ceil(TILE)];
    for seen in visible.iter().flatten() {
        if usize::from(seen.first[1]) < top + TILE && usize::from(seen.last[1]) >= top {
            let columns = usize::from(seen.first[0]) / TILE..usize::from(seen.last[0]) / TILE + 1;
            tiles[columns].iter_mut().for_each(|it| it.push(*seen));
        }
    }
    tiles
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
    fn draw(&mut self, frame: &FrameData, pixels: &mut [[u8; 4]], arrays: ArraySlice) {
        self.splats.fill(self.simd, frame, !arrays.depths.is_empty());
        self.paint_tiles(frame, pixels, arrays, Painter::paint);
    }

    fn find_depths(&mut self, frame: &FrameData, words: &mut [u32]) {
        let pixels = bytemuck::cast_slice_mut(words);
        self.paint_tiles(frame, pixels, ArraySlice::default(), Painter::paint_depths);
    }

    fn filter(&mut self, filter: u32, frame: &FrameData, source: &[u32], target: &mut [u32]) {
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

    fn find_visible(&mut self, frame: &FrameData, output: &mut Visibility) {
        let job = self.job(frame);
        let (visible, output) = (self.cull(&job), Mutex::new(output));
        (0..frame.size[1] as usize).into_par_iter().step_by(TILE).for_each(|top| {
            let (band, mut lease) = (band_of(&job, &visible, top), self.lease());
            let Some(painter) = &mut lease.painter else { return };
            for (left, mut visible) in (0..).step_by(TILE).zip(band) {
                let tile = tile_at(&job, [left, top]);
                let layers = painter.find_layers(&job, &tile, &mut visible);
                let mut output = output.lock().unwrap_or_else(PoisonError::into_inner);
                layers[0]
                    .for_each(&tile, |at, sample, depth, id| output.set(at, sample, depth, id));
                for layer in &layers[1..] {
                    layer.for_each(&tile, |at, sample, depth, id| {
                        output.add_layer(at, sample, depth, id)
                    });
                }
            }
        });
    }

    fn candidates(&mut self, frame: &FrameData, pixel: [u32; 2]) -> Vec<u32> {
        // A probe looks at a pixel's centre, which may be none of the frame's samples.
        let job = Job { grid: SampleGrid::new(&[CENTRE]), ..self.job(frame) };
        let visible = self.cull(&job);
        let covers = |it: &&Visible| {
            (0..2).all(|axis| (it.first[axis].into()..=it.last[axis].into()).contains(&pixel[axis]))
        };
        let mut clusters: Vec<Visible> = Vec::new();
        for seen in visible.iter().flatten().filter(covers) {
            match seen.kind {
                Kind::Group => open(self.simd, &job, seen.draw, seen.index, &mut clusters),
                _ => clusters.push(*seen),
            }
        }
        let numbers =
            clusters.iter().filter(covers).filter(|it| it.kind == Kind::Cluster).flat_map(|it| {
                let members = &job.models[it.draw as usize].hierarchy.clusters[it.index as usize];
                let first = frame.draws[it.draw as usize].params.first_primitive;
                members[..size_of_cluster(members)].iter().map(move |it| first + it)
            });
        numbers.collect()
    }
}

fn background_pixel(frame: &FrameData) -> [u8; 4] {
    let mut sum: Rgba<f32> = Rgba::default();
    for _ in frame.samples {
        add_behind(&mut sum, &mut 1.0, Rgba::constant(0.0, empty_color(&frame.params)));
    }
    if uses(frame.params.flags, FLOOR) {
        sum = add_background(&frame.params, 0.0, sum);
    }
    resolve(&frame.params, sum).to_le_bytes()
}
