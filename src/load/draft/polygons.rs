//! Polygons whose corners index each attribute by itself, and the primitives that they make.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::arrays::Arrays;
use crate::color::linear_from_srgb;
use crate::error::bail;
use crate::load::gltf::schema::{
    Attributes, FLOAT, Faces, Primitive, UNSIGNED_INT, UNSIGNED_SHORT,
};
use crate::load::polygon::Triangulator;
use crate::scene::{Positions, Smoothing, compact_indices, weld};
use crate::{Result, memory};

/// The strongest so many joints move a point.
const MOST_INFLUENCES: usize = 16;

/// One attribute of some polygons.
#[derive(Clone, Default)]
pub(in crate::load) struct Layer<'a> {
    pub numbers: Cow<'a, [f64]>,
    /// How many of those make one value.
    pub width: usize,
    /// The value at each corner.
    pub indices: Vec<u32>,
}

impl Layer<'_> {
    /// `None` if the corner has no value, or its index is out of range.
    fn at<const N: usize>(&self, corner: usize) -> Option<[f64; N]> {
        let start = (*self.indices.get(corner)? as usize).checked_mul(self.width)?;
        let value = self.numbers.get(start..)?.get(..self.width)?;
        Some(std::array::from_fn(|at| value.get(at).copied().unwrap_or(0.0)))
    }

    /// The indices of a layer that has a value for each of some polygons.
    pub fn of_polygons(sizes: &[u32]) -> Vec<u32> {
        sizes
            .iter()
            .zip(0..)
            .flat_map(|(size, it)| std::iter::repeat_n(it, *size as usize))
            .collect()
    }

    /// Replaces each of `indices` by the one that it picks of a list, if there is a list.
    pub fn look_up(indices: &mut [u32], listed: &[u32]) {
        if !listed.is_empty() {
            indices
                .iter_mut()
                .for_each(|it| *it = listed.get(*it as usize).copied().unwrap_or(u32::MAX));
        }
    }

    /// Makes sRGB colours linear.
    pub fn decoded(mut self) -> Self {
        self.numbers.to_mut().iter_mut().for_each(|it| *it = linear_from_srgb(*it));
        self
    }
}

/// What a full weight adds to some points, and to their normals if that is known.
#[derive(Default)]
pub(in crate::load) struct Morph {
    pub name: String,
    pub points: Vec<u32>,
    pub shifts: Vec<f64>,
    pub turns: Vec<f64>,
}

#[derive(Default)]
pub(in crate::load) struct Polygons<'a> {
    pub points: Layer<'a>,
    /// The corners of each polygon. Two make a line, and one a point.
    pub sizes: Vec<u32>,
    /// For a polygon with holes, where among its corners those of each start. Each ring has at least three.
    pub holes: BTreeMap<usize, Vec<u32>>,
    /// Each polygon's slot for a material, or `Polygons::NOWHERE`. Any past the end has the last.
    pub slots: Vec<u32>,
    pub normals: Option<Layer<'a>>,
    /// With v up.
    pub uvs: Vec<Layer<'a>>,
    /// In linear RGB.
    pub colors: Option<Layer<'a>>,
    /// Each polygon's group for normals that must be made; see [`Smoothing`]. Any past the end has the last.
    pub smoothing: Vec<u32>,
    /// For each point, its joints and their weights.
    pub influences: Vec<Vec<(u16, f64)>>,
    pub morphs: Vec<Morph>,
}

/// The polygons of one primitive: each one's number and corners.
type Group = Vec<(usize, Range<usize>)>;

impl Polygons<'_> {
    /// The slot of a polygon that is not drawn.
    pub const NOWHERE: u32 = u32::MAX;

    /// Later sets of texture coordinates are not kept.
    pub const MOST_UV_SETS: usize = 4;

    /// One for each slot and kind of primitive.
    pub(super) fn primitives(&self, arrays: &mut Arrays) -> Result<Vec<(usize, Primitive)>> {
        let corners: u64 = self.sizes.iter().copied().map(u64::from).sum();
        if corners > self.points.indices.len() as u64 {
            let listed = self.points.indices.len();
            bail!("its polygons have {corners} corners, and it lists {listed}");
        }
        let count = self.points.numbers.len() / self.points.width.max(1);
        if let Some(index) = self.points.indices.iter().find(|it| **it as usize >= count) {
            bail!("vertex index {} is out of range: the mesh has {count}", index.cast_signed());
        }
        memory::ensure(64 * corners)?;
        let (mut groups, mut start): (BTreeMap<(u32, u32), Group>, usize) = Default::default();
        for (polygon, &size) in self.sizes.iter().enumerate() {
            let slot = self.slots.get(polygon).or(self.slots.last()).copied().unwrap_or(0);
            if size > 0 && slot != Self::NOWHERE {
                let group = groups.entry((slot, size.min(3))).or_default();
                group.push((polygon, start..start + size as usize));
            }
            start += size as usize;
        }
        let primitives = groups.into_iter().rev().map(|((slot, size), group)| {
            Ok((slot as usize, self.primitive(arrays, size, &group)?))
        });
        let mut primitives: Vec<(usize, Primitive)> = primitives.collect::<Result<_>>()?;
        // Within a slot, faces stay before lines.
        primitives.sort_by_key(|it| it.0);
        Ok(primitives)
    }

    fn uv_sets(&self) -> impl Iterator<Item = &Layer<'_>> {
        self.uvs.iter().take(Self::MOST_UV_SETS)
    }

    fn primitive(&self, arrays: &mut Arrays, size: u32, group: &Group) -> Result<Primitive> {
        let corners: Vec<usize> = group.iter().flat_map(|it| it.1.clone()).collect();
        // Lines and points with normals would be lit.
        let normals = self.normals.as_ref().filter(|_| size == 3);
        let mut places = weld(corners.len(), |at| {
            let bits = |layer: Option<&Layer>| {
                let value = layer.and_then(|it| it.at::<3>(corners[at])).unwrap_or_default();
                value.map(|it| (it as f32).to_bits())
            };
            let uvs: [_; Polygons::MOST_UV_SETS] =
                std::array::from_fn(|set| bits(self.uvs.get(set)));
            (self.points.indices[corners[at]], bits(normals), bits(self.colors.as_ref()), uvs)
        });
        // A corner for each vertex.
        let vertices: Vec<usize> =
            compact_indices(&mut places).into_iter().map(|it| corners[it as usize]).collect();
        drop(corners);

        let positions = vertices.iter().map(|it| self.points.at::<3>(*it).unwrap_or_default());
        let mut attributes =
            Attributes::from([("POSITION".into(), arrays.add_exact(positions.clone())?)]);
        if let Some(layer) = normals {
            let rows = vertices.iter().map(|it| layer.at::<3>(*it).unwrap_or_default());
            attributes.insert("NORMAL".into(), arrays.add(FLOAT, rows)?);
        }
        for (set, layer) in self.uv_sets().enumerate() {
            let rows = vertices.iter().map(|it| layer.at(*it).unwrap_or_default());
            let rows = rows.map(|[u, v]| [u, 1.0 - v]);
            attributes.insert(format!("TEXCOORD_{set}"), arrays.add(FLOAT, rows)?);
        }
        if let Some(layer) = &self.colors {
            let rows = vertices.iter().map(|it| layer.at(*it).unwrap_or([1.0; 3]));
            attributes.insert("COLOR_0".into(), arrays.add(FLOAT, rows)?);
        }
        let points: Vec<u32> = vertices.iter().map(|it| self.points.indices[*it]).collect();
        self.add_influences(arrays, &points, &mut attributes)?;
        let targets = self.targets(arrays, &points, normals.is_some())?;

        let mut faces: Option<Arc<Faces>> = None;
        if size == 3 {
            let mut flat = Positions::default();
            flat.extend(positions.map(DVec3::from));
            let (indices, made) = self.triangles(&flat, &places, group);
            (places, faces) = (indices, Some(Arc::new(made)));
        }
        let indices = Some(arrays.add(UNSIGNED_INT, places.iter().map(|it| [f64::from(*it)]))?);
        let mode = Some([0, 1, 4][size as usize - 1]);
        Ok(Primitive { attributes, indices, mode, targets, faces, ..Primitive::default() })
    }

    /// `places` has the vertex at each corner of `group`.
    fn triangles(
        &self,
        positions: &Positions,
        mut places: &[u32],
        group: &Group,
    ) -> (Vec<u32>, Faces) {
        let (mut triangles, mut groups) = (Triangulator::new(), Vec::new());
        for (polygon, corners) in group {
            let own = places.split_off(..corners.len()).unwrap_or_default();
            triangles.add_with_holes(
                positions,
                own,
                self.holes.get(polygon).map_or(&[], Vec::as_slice),
            );
            if let Some(&own) = self.smoothing.get(*polygon).or(self.smoothing.last()) {
                groups.resize(triangles.diagonals.len(), own);
            }
        }
        let smoothing =
            if groups.is_empty() { Smoothing::ByAngle } else { Smoothing::Groups(groups) };
        let Triangulator { indices, mut diagonals, .. } = triangles;
        if diagonals.iter().all(|it| *it == 0) {
            diagonals = Vec::new();
        }
        (indices, Faces { smoothing, diagonals })
    }

    /// `points` has the point of each vertex.
    fn add_influences(
        &self,
        arrays: &mut Arrays,
        points: &[u32],
        attributes: &mut Attributes,
    ) -> Result<()> {
        if self.influences.is_empty() {
            return Ok(());
        }
        let strongest = points.iter().map(|point| {
            let mut own = self.influences.get(*point as usize).cloned().unwrap_or_default();
            own.sort_by(|a, b| b.1.total_cmp(&a.1));
            own.truncate(MOST_INFLUENCES);
            own
        });
        let strongest: Vec<Vec<(u16, f64)>> = strongest.collect();
        for set in 0..strongest.iter().map(|it| it.len().div_ceil(4)).max().unwrap_or(0) {
            let rows = strongest.iter().map(|own| -> [(u16, f64); 4] {
                std::array::from_fn(|at| own.get(4 * set + at).copied().unwrap_or_default())
            });
            let joints = rows.clone().map(|it| it.map(|(joint, _)| f64::from(joint)));
            attributes.insert(format!("JOINTS_{set}"), arrays.add(UNSIGNED_SHORT, joints)?);
            let weights = rows.map(|it| it.map(|(_, weight)| weight));
            attributes.insert(format!("WEIGHTS_{set}"), arrays.add(FLOAT, weights)?);
        }
        Ok(())
    }

    fn targets(
        &self,
        arrays: &mut Arrays,
        points: &[u32],
        has_normals: bool,
    ) -> Result<Vec<Attributes>> {
        if self.morphs.is_empty() {
            return Ok(Vec::new());
        }
        let mut by_point: Vec<(u32, u32)> = points.iter().copied().zip(0..).collect();
        by_point.sort_unstable();
        let vertices_at = |point: u32| {
            let from = by_point[by_point.partition_point(|it| it.0 < point)..].iter();
            from.take_while(move |it| it.0 == point).map(|it| it.1)
        };
        let mut target = |morph: &Morph| {
            let mut target = Attributes::new();
            let turns = if has_normals { &morph.turns[..] } else { &[] };
            arrays.spend(morph.points.len() + 16)?;
            for (name, numbers) in [("POSITION", &morph.shifts[..]), ("NORMAL", turns)] {
                let mut rows: Vec<(u32, [f64; 3])> = Vec::new();
                for (point, vector) in morph.points.iter().zip(numbers.as_chunks::<3>().0) {
                    let moved = vertices_at(*point).filter(|_| *vector != [0.0; 3]);
                    // A point that is listed again and again must not fill the memory.
                    rows.extend(moved.take(points.len() - rows.len()).map(|it| (it, *vector)));
                }
                if !rows.is_empty() {
                    target.insert(name.into(), arrays.add_sparse(points.len(), &rows)?);
                }
            }
            Ok(target)
        };
        self.morphs.iter().map(&mut target).collect()
    }
}
