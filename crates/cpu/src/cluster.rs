//! Cuts a mesh into clusters of neighbouring primitives, once, for the tuned rasterizer.
//!
//! A cluster has its own few vertices, so a tile can transform it in cache with no list of
//! triangles in between, or skip it whole when it is off screen or hidden. Primitives keep their
//! numbers, so the order of clusters changes no pixel.

use glam::Vec3;
use rayon::prelude::*;

use samepix_stages::geometry::Geometry;
use samepix_stages::wide::LANES;

/// Primitives in a cluster. The index of any of their corners must fit in a byte.
pub(crate) const CLUSTER_SIZE: usize = 64;

pub(crate) struct Cluster {
    pub count: usize,
    /// The number of each primitive in its mesh.
    pub primitives: [i32; CLUSTER_SIZE],
    /// For each of the three corners, each primitive's index into `positions`.
    pub corners: [[u8; CLUSTER_SIZE]; 3],
    /// The x, y and z of sixteen vertices at a time.
    pub positions: Box<[[[f32; LANES]; 3]]>,
}

/// For each of sixteen clusters, a bounding box and a bounding sphere that share a centre.
#[derive(Clone, Copy, Default)]
pub(crate) struct ClusterBounds {
    pub centre: [[f32; LANES]; 3],
    pub half_size: [[f32; LANES]; 3],
    pub radius: [f32; LANES],
}

pub(crate) struct Clusters {
    pub clusters: Vec<Cluster>,
    pub bounds: Vec<ClusterBounds>,
}

/// A primitive while it is being sorted: its centroid on a 16-bit grid, and its number.
#[derive(Clone, Copy)]
struct Placed {
    centre: [i16; 3],
    primitive: u32,
}

impl Clusters {
    pub fn new(mesh: &Geometry) -> Self {
        let position = |index: u32| Vec3::from(mesh.vertices[index as usize].position);
        let positions = mesh.vertices.iter().map(|it| Vec3::from(it.position));
        let (least, most) = box_around(positions);
        let (middle, size) = ((least + most) * 0.5, (most - least).max_element());
        let place = |primitive: usize| {
            let centre = mesh.corners(primitive).map(position).iter().sum::<Vec3>() / 3.0;
            let on_grid = (centre - middle) * (f32::from(u16::MAX) / size);
            Placed { centre: on_grid.to_array().map(|it| it as i16), primitive: primitive as u32 }
        };
        let mut placed: Vec<Placed> = (0..mesh.primitives()).into_par_iter().map(place).collect();
        divide(&mut placed);
        let clusters: Vec<Cluster> =
            placed.par_chunks(CLUSTER_SIZE).map(|it| Cluster::new(mesh, it)).collect();
        let bounds = clusters.par_chunks(LANES).map(ClusterBounds::around).collect();
        Self { clusters, bounds }
    }
}

fn box_around(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    points.fold((Vec3::MAX, Vec3::MIN), |(least, most), it| (least.min(it), most.max(it)))
}

/// Orders primitives as the leaves of a k-d tree: halved along the longest side, again and again.
fn divide(placed: &mut [Placed]) {
    if placed.len() <= CLUSTER_SIZE {
        return;
    }
    // A subset of the primitives is enough to find the longest side.
    let sample = placed.iter().step_by(placed.len() / 32);
    let extent = |axis: &usize| {
        let along = sample.clone().map(|it| i32::from(it.centre[*axis]));
        along.clone().max().unwrap_or(0) - along.min().unwrap_or(0)
    };
    let axis = (0..3).max_by_key(extent).unwrap_or(0);
    let middle = placed.len().div_ceil(2 * CLUSTER_SIZE) * CLUSTER_SIZE;
    placed.select_nth_unstable_by_key(middle, |it| it.centre[axis]);
    let (low, high) = placed.split_at_mut(middle);
    if high.len() > 4096 {
        rayon::join(|| divide(low), || divide(high));
    } else {
        divide(low);
        divide(high);
    }
}

impl Cluster {
    fn new(mesh: &Geometry, placed: &[Placed]) -> Self {
        let mut primitives = [0; CLUSTER_SIZE];
        let mut corners = [[0; CLUSTER_SIZE]; 3];
        let mut vertices: Vec<u32> = Vec::with_capacity(3 * CLUSTER_SIZE);
        // Where a vertex was last put, by the hash of its index. A collision only repeats a vertex.
        let mut seen = [0_u8; 1024];
        for (slot, &Placed { primitive, .. }) in placed.iter().enumerate() {
            primitives[slot] = primitive.cast_signed();
            for (corner, index) in mesh.corners(primitive as usize).into_iter().enumerate() {
                let local = &mut seen[(index.wrapping_mul(0x9e37_79b9) >> 22) as usize];
                if vertices.get(usize::from(*local)) != Some(&index) {
                    *local = vertices.len() as u8;
                    vertices.push(index);
                }
                corners[corner][slot] = *local;
            }
        }
        let positions = vertices.chunks(LANES).map(|group| {
            // Spare lanes repeat a vertex, so that they need no mask.
            let position =
                |lane: usize| mesh.vertices[group[lane.min(group.len() - 1)] as usize].position;
            let positions: [[f32; 3]; LANES] = std::array::from_fn(position);
            [0, 1, 2].map(|axis| positions.map(|it| it[axis]))
        });
        Self { count: placed.len(), primitives, corners, positions: positions.collect() }
    }

    fn points(&self) -> impl Iterator<Item = Vec3> {
        self.positions
            .iter()
            .flat_map(|[x, y, z]| (0..LANES).map(|lane| Vec3::new(x[lane], y[lane], z[lane])))
    }
}

impl ClusterBounds {
    fn around(clusters: &[Cluster]) -> Self {
        let mut bounds = Self::default();
        for (lane, cluster) in clusters.iter().enumerate() {
            let (least, most) = box_around(cluster.points());
            let centre = (least + most) * 0.5;
            for axis in 0..3 {
                bounds.centre[axis][lane] = centre[axis];
                bounds.half_size[axis][lane] = (most - least)[axis] * 0.5;
            }
            bounds.radius[lane] =
                cluster.points().map(|it| it.distance_squared(centre)).fold(0.0, f32::max).sqrt();
        }
        bounds
    }
}
