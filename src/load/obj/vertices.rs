//! From tobj's separate lists of positions, coordinates and normals to one list of vertices.

use foldhash::HashMap;
use glam::{DVec3, Vec2};

use super::corners::{Corners, HAS_NORMAL, HAS_UV};
use super::filter::NO_COLOR;
use crate::MeshBuilder;
use crate::load::colors::{self, Levels};
use crate::load::flaws::{Flaws, is_direction};
use crate::scene::Topology;

/// Joins tobj's groups into one list of vertices, and one of each corner's index into it.
pub(super) fn join(
    groups: Vec<tobj::Mesh>,
    Corners { forms, counts, .. }: &Corners,
    flaws: &mut Flaws,
) -> (MeshBuilder, Vec<u32>) {
    let has = |bit: u8, list: usize| counts[list] > 0 && forms.iter().any(|form| form & bit != 0);
    let triples = || groups.iter().flat_map(|it| it.vertex_color.as_chunks::<3>().0).copied();
    let attributes = Attributes {
        has_uvs: has(HAS_UV, 1),
        has_normals: has(HAS_NORMAL, 2),
        colors_are_normals: colors::are_normals(triples().filter(|it| it[0] != NO_COLOR)),
        full_color: triples().collect::<Levels>().full(),
    };
    let mut vertices = MeshBuilder::new(Topology::Triangles, Vec::new(), Vec::new());
    let mut corners: Vec<u32> = Vec::with_capacity(forms.len());
    for mut group in groups {
        let keys = unify(&mut group, &forms[corners.len()..]);
        corners.extend(group.indices.iter().map(|index| index + vertices.positions.len() as u32));
        attributes.append(&group, &keys, &mut vertices, flaws);
    }
    (vertices, corners)
}

const NONE: u32 = u32::MAX;

/// OBJ indexes positions, texture coordinates and normals apart. Returns each combination in use,
/// and points the group's `indices` at those.
fn unify(group: &mut tobj::Mesh, forms: &[u8]) -> Vec<[u32; 3]> {
    const UNUSED: [u32; 3] = [NONE; 3];
    // Most positions have one combination, which keeps the position's own index.
    let mut keys: Vec<[u32; 3]> = vec![UNUSED; group.positions.len() / 3];
    let mut others: HashMap<[u32; 3], u32> = HashMap::default();
    for (at, (corner, form)) in group.indices.iter_mut().zip(forms).enumerate() {
        let index = |indices: &[u32], bit: u8| {
            indices.get(at).copied().filter(|_| form & bit != 0).unwrap_or(NONE)
        };
        let key = [
            *corner,
            index(&group.texcoord_indices, HAS_UV),
            index(&group.normal_indices, HAS_NORMAL),
        ];
        let first = &mut keys[*corner as usize];
        if [UNUSED, key].contains(first) {
            *first = key;
        } else {
            *corner = *others.entry(key).or_insert_with(|| {
                keys.push(key);
                keys.len() as u32 - 1
            });
        }
    }
    keys
}

/// What the whole file's vertices have.
struct Attributes {
    has_uvs: bool,
    has_normals: bool,
    /// Some scanners write a normal after each position, where others write a colour.
    colors_are_normals: bool,
    /// The number that stands for a channel's full level.
    full_color: f64,
}

impl Attributes {
    fn append(
        &self,
        group: &tobj::Mesh,
        keys: &[[u32; 3]],
        vertices: &mut MeshBuilder,
        flaws: &mut Flaws,
    ) {
        let triple = |list: &[f64], index: u32| {
            list.as_chunks::<3>().0.get(index as usize).map(|it| DVec3::from(*it))
        };
        vertices
            .positions
            .extend(keys.iter().map(|key| triple(&group.positions, key[0]).unwrap_or_default()));
        if self.has_uvs {
            // OBJ counts v upwards from the image's bottom.
            let uv = |key: &[u32; 3]| {
                group.texcoords.as_chunks::<2>().0.get(key[1] as usize).copied().unwrap_or_default()
            };
            vertices
                .uvs
                .extend(keys.iter().map(uv).map(|[u, v]| Vec2::new(u as f32, (1.0 - v) as f32)));
        }
        let after =
            |key: &[u32; 3]| triple(&group.vertex_color, key[0]).filter(|it| it.x != NO_COLOR);
        if self.has_normals || self.colors_are_normals {
            vertices.normals.extend(keys.iter().map(|key| {
                let own = after(key).filter(|_| self.colors_are_normals);
                let normal = triple(&group.normals, key[2]).or(own);
                flaws.normals += usize::from(normal.is_some_and(|it| !is_direction(it)));
                normal.unwrap_or_default().normalize_or_zero().as_vec3()
            }));
        }
        if !group.vertex_color.is_empty() && !self.colors_are_normals {
            vertices.colors.extend(keys.iter().map(|key| {
                // Some exporters write -1 for a vertex that has no colour.
                let Some(color) = after(key).filter(|it| it.x > -1.0 || it.x.is_nan()) else {
                    return [255; 4];
                };
                flaws.colors += usize::from(!color.is_finite());
                let [r, g, b] = color.to_array().map(|it| colors::byte(it, self.full_color));
                [r, g, b, 255]
            }));
        }
    }
}
