//! Reads the usual binary records many at a time: those that scanners write by the hundred million.
//!
//! It stops at any record that is cut off or faulty, which is then read number by number.

use glam::DVec3;

use super::body::Window;
use super::columns::{Columns, Range};
use super::header::{Element, Scalar};
use crate::load::colors::{Levels, byte};
use crate::load::soup::Soup;
use crate::scene::Positions;

/// Where the numbers of a vertex lie in its record. Its colour is of bytes, and its normal of floats.
pub(super) struct VertexLayout {
    size: usize,
    position: [usize; 3],
    is_double: bool,
    normal: Option<[usize; 3]>,
    color: Option<[usize; 3]>,
    alpha: Option<usize>,
    intensity: Option<(usize, Scalar)>,
    class: Option<(usize, Scalar)>,
}

pub(super) enum Usual {
    Vertices(VertexLayout),
    /// A byte for the count, and then indices of 32 bits.
    Faces,
}

#[inline(always)]
fn bytes_at<const N: usize>(record: &[u8], at: usize, is_big_endian: bool) -> [u8; N] {
    let mut bytes = [0; N];
    bytes.copy_from_slice(&record[at..at + N]);
    if is_big_endian {
        bytes.reverse();
    }
    bytes
}

impl Usual {
    pub fn of(element: &Element, columns: &Columns) -> Option<Self> {
        let properties = &element.properties;
        if let ("face", Some(_), [list]) = (&*element.name, columns.corners, &properties[..]) {
            let is_usual =
                list.length == Some(Scalar::U8) && matches!(list.scalar, Scalar::I32 | Scalar::U32);
            return is_usual.then_some(Self::Faces);
        }
        let are = |columns: &[usize], scalar: Scalar| {
            columns.iter().all(|it| properties[*it].scalar == scalar)
        };
        let offset = |column: usize| properties[..column].iter().map(|it| it.scalar.size()).sum();
        let position = columns.position?;
        let is_usual = element.name == "vertex"
            && properties.iter().all(|it| it.length.is_none())
            && (columns.uv, columns.packed, columns.harmonics) == (None, None, None)
            && (are(&position, Scalar::F32) || are(&position, Scalar::F64))
            && columns.normal.is_none_or(|it| are(&it, Scalar::F32))
            && columns.color.is_none_or(|it| are(&it, Scalar::U8))
            && are(columns.alpha.as_slice(), Scalar::U8);
        is_usual.then(|| {
            Self::Vertices(VertexLayout {
                size: offset(properties.len()),
                position: position.map(offset),
                is_double: are(&position, Scalar::F64),
                normal: columns.normal.map(|it| it.map(offset)),
                color: columns.color.map(|it| it.map(offset)),
                alpha: columns.alpha.map(offset),
                intensity: columns.intensity.map(|it| (offset(it), properties[it].scalar)),
                class: columns.class.map(|it| (offset(it), properties[it].scalar)),
            })
        })
    }
}

impl VertexLayout {
    /// Reads up to `most` records. Returns how many it read, and their length.
    pub fn read(
        &self,
        Window { bytes, is_big_endian }: Window,
        most: usize,
        soup: &mut Soup,
        (range, alphas): (Range, &mut Levels),
    ) -> (usize, usize) {
        let count = most.min(bytes.len() / self.size);
        let (records, mesh) =
            (bytes[..count * self.size].chunks_exact(self.size), &mut soup.vertices);
        let floats = |record: &[u8], at: [usize; 3]| {
            at.map(|it| f32::from_le_bytes(bytes_at(record, it, is_big_endian)))
        };
        let doubles = |record: &[u8]| {
            self.position.map(|it| f64::from_le_bytes(bytes_at(record, it, is_big_endian)))
        };
        match (&mut mesh.positions, self.is_double) {
            (Positions::Single(all), false) => {
                all.extend(records.clone().map(|it| floats(it, self.position)))
            }
            (all, false) => all.extend(
                records.clone().map(|it| DVec3::from(floats(it, self.position).map(f64::from))),
            ),
            (all, true) => all.extend(records.clone().map(|it| DVec3::from(doubles(it)))),
        }
        if let Some(normal) = self.normal {
            mesh.normals.extend(records.clone().map(|it| glam::Vec3::from(floats(it, normal))));
        }
        let numbers = |column: Option<(usize, Scalar)>| {
            let of_column = |(at, scalar): (usize, Scalar)| {
                records.clone().map(move |record| {
                    let (mut bytes, size) = ([0; 8], scalar.size());
                    bytes[..size].copy_from_slice(&record[at..at + size]);
                    if is_big_endian {
                        bytes[..size].reverse();
                    }
                    scalar.value_of(&bytes)
                })
            };
            column.into_iter().flat_map(of_column)
        };
        soup.intensities.extend(numbers(self.intensity).map(|it| it as f32));
        soup.classes.extend(numbers(self.class).map(|it| it as u8));
        if let Some([r, g, b]) = self.color {
            let alpha = |record: &[u8]| self.alpha.map_or(0, |it| record[it]);
            // Of bytes, only the highest tells their range.
            alphas.add(records.clone().map(alpha).max().unwrap_or(0).into());
            let scaled: [u8; 256] = std::array::from_fn(|it| byte(it as f64, range.alpha));
            mesh.colors
                .extend(records.map(|it| [it[r], it[g], it[b], scaled[usize::from(alpha(it))]]));
        }
        (count, count * self.size)
    }
}

/// Likewise for faces, whose indices must be below `vertices`.
pub(super) fn read_faces(
    Window { bytes, is_big_endian }: Window,
    most: usize,
    soup: &mut Soup,
    vertices: usize,
) -> (usize, usize) {
    // A negative index is beyond this too.
    let limit = vertices.min(i32::MAX as usize) as u32;
    let index = |bytes: &[u8; 4]| u32::from_le_bytes(bytes_at(bytes, 0, is_big_endian));
    let (mut count, mut triangles) = (0, [[0; 3]; 256]);
    for records in bytes.as_chunks::<13>().0.chunks(triangles.len()) {
        let mut sound = 0;
        for (record, triangle) in records.iter().zip(&mut triangles).take(most - count) {
            let [size, list @ ..] = record;
            let list = list.as_chunks::<4>().0;
            *triangle = [index(&list[0]), index(&list[1]), index(&list[2])];
            if *size != 3 || triangle[0].max(triangle[1]).max(triangle[2]) >= limit {
                break;
            }
            sound += 1;
        }
        soup.corners.extend_from_slice(triangles[..sound].as_flattened());
        count += sound;
        if sound < records.len() {
            break;
        }
    }
    soup.sizes.add(3, count);

    let mut rest = &bytes[13 * count..];
    while count < most
        && let Some((&size, after)) = rest.split_first()
        && let Some((list, after)) = after.split_at_checked(4 * usize::from(size))
        && list.as_chunks().0.iter().all(|it| index(it) < limit)
    {
        soup.corners.extend(list.as_chunks().0.iter().map(index));
        soup.sizes.push(size.into());
        (count, rest) = (count + 1, after);
    }
    (count, bytes.len() - rest.len())
}
