//! The tuned rasterizer: it surveys clusters, sorts them into bands, and paints tiles in parallel.
//!
//! Tiles share nothing that changes, and within one the nearest depth and then the lowest id wins
//! in any order. So neither the number of threads nor their timing can change a pixel.

use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::Simd;
use rayon::prelude::*;

use super::cluster::Clusters;
use super::layer::TILE;
use super::survey::{Sighting, survey};
use super::tile::{Job, Painter};
use super::wide::{Blocks, with_simd};
use crate::render::cache::Cache;
use crate::render::stages::lanes::Rgba;
use crate::render::stages::resolve::{add_behind, resolve};
use crate::scene::MeshData;
use crate::{Frame, Image};

/// Groups of sixteen clusters that one task surveys.
const SURVEY_TASK: usize = 128;

pub(super) struct Tiled<S: Simd, B> {
    simd: S,
    clusters: Cache<MeshData, Arc<Clusters>>,
    idle_painters: Mutex<Vec<Box<Painter<S, B>>>>,
}

/// [`Tiled`] with its instruction set forgotten.
pub(super) trait Rasterize: Send {
    fn draw(&mut self, frame: &Frame, image: &mut Image);

    /// The numbers of the primitives that may cover `pixel`.
    #[cfg(feature = "viewer")]
    fn candidates(&mut self, frame: &Frame, pixel: [u32; 2]) -> Vec<u32>;
}

impl<S: Simd, B: Blocks<S>> Tiled<S, B> {
    pub fn boxed(simd: S) -> Box<dyn Rasterize> {
        Box::new(Self { simd, clusters: Cache::new(), idle_painters: Mutex::default() })
    }

    fn clusters_of(&mut self, frame: &Frame) -> Vec<Arc<Clusters>> {
        self.clusters.forget_dropped();
        let meshes = frame.draws.iter().map(|draw| &draw.mesh.0);
        meshes
            .map(|mesh| {
                self.clusters.get_or_insert_with(mesh, || Arc::new(Clusters::new(mesh))).clone()
            })
            .collect()
    }

    fn survey(&self, job: &Job) -> Vec<Vec<Sighting>> {
        let tasks = job.clusters.par_iter().enumerate().flat_map(|(draw, clusters)| {
            (0..clusters.hulls.len())
                .into_par_iter()
                .step_by(SURVEY_TASK)
                .map(move |first| (draw, clusters, first))
        });
        let found = tasks.fold(Vec::new, |mut sightings, (draw, clusters, first)| {
            let groups = first..clusters.hulls.len().min(first + SURVEY_TASK);
            with_simd!(
                self.simd,
                survey(self.simd, job.frame, draw, clusters, groups, &mut sightings)
            );
            sightings
        });
        found.collect()
    }

    /// Paints the row of tiles that starts at pixel row `top`.
    fn paint_band(
        &self,
        job: &Job,
        sightings: &[Vec<Sighting>],
        top: usize,
        pixels: &mut [[u8; 4]],
    ) {
        let touches = |it: &&Sighting| {
            usize::from(it.first[1]) < top + TILE && usize::from(it.last[1]) >= top
        };
        let mut band: Vec<Sighting> = sightings.iter().flatten().filter(touches).copied().collect();
        // Nearest first, so that what is hidden can be skipped.
        band.sort_unstable_by_key(|it| {
            u64::from(it.is_translucent) << 32 | u64::from(!it.nearest.to_bits())
        });

        let width = job.frame.size[0] as usize;
        let mut tiles: Vec<[&mut [[u8; 4]]; TILE]> = Vec::new();
        tiles.resize_with(width.div_ceil(TILE), || std::array::from_fn(|_| Default::default()));
        let height = pixels.len() / width;
        for (y, row) in pixels.chunks_mut(width).enumerate() {
            for (tile, part) in tiles.iter_mut().zip(row.chunks_mut(TILE)) {
                tile[y] = part;
            }
        }
        let idle = || self.idle_painters.lock().unwrap_or_else(PoisonError::into_inner);
        let painter = || Lease {
            painter: Some(idle().pop().unwrap_or_else(|| Box::new(Painter::new(self.simd)))),
            pool: &self.idle_painters,
        };
        tiles.par_iter_mut().enumerate().with_max_len(1).for_each_init(
            painter,
            |lease, (index, rows)| {
                if let Some(painter) = &mut lease.painter {
                    painter.paint(job, &band, [index * TILE, top], &mut rows[..height]);
                }
            },
        );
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

impl<S: Simd, B: Blocks<S>> Rasterize for Tiled<S, B> {
    fn draw(&mut self, frame: &Frame, image: &mut Image) {
        let clusters = self.clusters_of(frame);
        let job = Job { frame, clusters: &clusters, background: background_pixel(frame) };
        let sightings = self.survey(&job);
        let bands = image.pixels_mut().par_chunks_mut(frame.size[0] as usize * TILE);
        bands
            .enumerate()
            .with_max_len(1)
            .for_each(|(index, pixels)| self.paint_band(&job, &sightings, index * TILE, pixels));
    }

    #[cfg(feature = "viewer")]
    fn candidates(&mut self, frame: &Frame, pixel: [u32; 2]) -> Vec<u32> {
        let clusters = self.clusters_of(frame);
        let sightings = self.survey(&Job { frame, clusters: &clusters, background: [0; 4] });
        let covers = |it: &&Sighting| {
            (0..2).all(|axis| (it.first[axis].into()..=it.last[axis].into()).contains(&pixel[axis]))
        };
        let numbers = sightings.iter().flatten().filter(covers).flat_map(|it| {
            let cluster = &clusters[it.draw as usize].clusters[it.cluster as usize];
            let first = frame.draws[it.draw as usize].params.first_primitive;
            cluster.primitives[..cluster.count].iter().map(move |it| first + *it as u32)
        });
        numbers.collect()
    }
}

fn background_pixel(frame: &Frame) -> [u8; 4] {
    let mut sum: Rgba<f32> = Rgba::default();
    for _ in frame.samples {
        add_behind(&mut sum, &mut 1.0, Rgba::constant(0.0, frame.params.background));
    }
    resolve(&frame.params, sum).to_le_bytes()
}
