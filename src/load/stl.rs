//! STL, text and binary. Stored normals are ignored, since exporters often leave them zero.

use std::hash::Hash;

use glam::{DMat4, DVec3, Vec3};

use super::Source;
use super::flaws::Flaws;
use super::stream::Stream;
use super::text::{self, DECIMAL_COMMAS, Lines, quoted};
use crate::error::bail;
use crate::scene::{Positions, Topology, bytes_to_finish, check_primitives, compact_indices, weld};
use crate::{Axis, Error, Material, MeshBuilder, Result, Scene, View, memory};

const HEADER: usize = 84;
const FACET: usize = 50;

fn declared_facets(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?) as usize)
}

/// Whether a file of this `length` is exactly as long as the count of facets in its `head` says.
pub(super) fn has_binary_length(head: &[u8], length: usize) -> bool {
    declared_facets(head)
        .is_some_and(|count| count > 0 && (length - HEADER) as u64 == count as u64 * FACET as u64)
}

pub(super) fn has_room_for_count(bytes: &[u8]) -> bool {
    declared_facets(bytes)
        .is_some_and(|count| (1..=(bytes.len() - HEADER) / FACET).contains(&count))
}

/// Whether a short file has a binary facet count, whose two high bytes are zero as in no text.
pub(super) fn has_binary_count(bytes: &[u8]) -> bool {
    bytes.len() < 1024
        && declared_facets(bytes).is_some_and(|count| (1..1 << 16).contains(&count))
        && !bytes[..4].contains(&0)
}

/// Whether the first facets start with unit normals.
pub(super) fn has_binary_facets(bytes: &[u8]) -> bool {
    let facets = bytes.get(HEADER..).unwrap_or_default().as_chunks::<FACET>().0;
    !facets.is_empty()
        && facets.iter().take(4).all(|facet| (vector_in(facet, 0).length() - 1.0).abs() < 1e-3)
}

/// Whether `head`, the start of a file in lower case, has the keywords of a text facet.
pub(super) fn has_text_facets(head: &str) -> bool {
    head.starts_with("solid") && ["facet", "loop", "vertex "].iter().all(|it| head.contains(it))
}

fn vector_in(facet: &[u8; FACET], index: usize) -> Vec3 {
    let numbers = facet.as_chunks::<4>().0;
    [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[3 * index + axis])).into()
}

const NO_COLOR: [u8; 4] = [0; 4];

/// Joins the corners that facets repeat. Returns the distinct ones, and each one's index among those.
fn join<T: Hash + Eq>(count: usize, corner: impl Fn(usize) -> T + Sync) -> (Vec<T>, Vec<u32>) {
    let mut indices = weld(count, &corner);
    (compact_indices(&mut indices).into_iter().map(|it| corner(it as usize)).collect(), indices)
}

fn scene_of(source: &mut Source, mut mesh: MeshBuilder, mut flaws: Flaws) -> Result<Scene> {
    source.vertices = Some(mesh.indices.len());
    if mesh.indices.is_empty() {
        bail!("the file has no facets, so it is empty");
    }
    flaws.drop_non_finite(&mut mesh, &mut Vec::new());
    flaws.report(source)?;
    let mut material = Material::default();
    if mesh.colors.iter().all(|color| *color == NO_COLOR) {
        mesh.colors = Vec::new();
    } else {
        let clay = super::colors::clay();
        mesh.colors.iter_mut().filter(|color| **color == NO_COLOR).for_each(|color| *color = clay);
        material = Material::for_vertex_colors();
    }
    let mut scene = Scene { view: View::new().up(Axis::Z), ..Scene::new() };
    scene.add(&mesh.build()?, &material, DMat4::IDENTITY);
    Ok(scene)
}

/// How many facets are to be read.
fn count_facets(source: &mut Source, stream: &mut Stream) -> Result<usize> {
    let length = stream.length;
    let Some(declared) = declared_facets(stream.peek(HEADER)?) else {
        return Err(Error::new("the file is truncated inside its header").at_offset(length));
    };
    let present = (length - HEADER) / FACET;
    if present < declared {
        let cause =
            format!("the file is truncated: it declares {declared} facets and holds {present}");
        return Err(Error::new(cause).at_offset(length));
    }
    stream.move_to(HEADER + declared * FACET);
    if present == declared || !stream.has_any(|byte| *byte != 0)? {
        return Ok(declared);
    }
    // Writers that stream their facets sometimes never go back to fill in the count.
    let read = if length == HEADER + present * FACET { present } else { declared };
    source.warn(Error::new(format!(
        "the file declares {declared} facets but has room for {present}; {read} were read"
    )));
    Ok(read)
}

pub(super) fn read_binary(source: &mut Source, mut stream: Stream) -> Result<Scene> {
    /// So many facets are joined by themselves first, and only what is left of them is kept.
    const BATCH: usize = 1 << 18;
    let count = count_facets(source, &mut stream)?;
    check_primitives(count as u64)?;
    // A facet has three indices, and about half a vertex of its own once they are welded.
    memory::ensure(18 * count as u64 + bytes_to_finish(Topology::Triangles, count / 2, count))?;
    stream.move_to(0);
    let header = stream.peek(HEADER)?.get(..HEADER).unwrap_or_default();
    let object_color = memchr::memmem::find(header, b"COLOR=").map(|at| {
        let color = header[..HEADER - 4].get(at + 6..at + 9);
        color.map_or(NO_COLOR, |it| [it[0], it[1], it[2], 255])
    });
    stream.move_to(HEADER);
    // The bits of a position, and of a colour.
    let (mut corners, mut indices): (Vec<[u32; 4]>, Vec<u32>) =
        (Vec::new(), Vec::with_capacity(3 * count));
    for first in (0..count).step_by(BATCH) {
        let (size, offset) = (BATCH.min(count - first), stream.offset());
        let Some(records) = stream.peek(size * FACET)?.as_chunks::<FACET>().0.get(..size) else {
            return Err(Error::new("the file was cut short while it was read").at_offset(offset));
        };
        let (distinct, own) = join(3 * size, |index| {
            let record = &records[index / 3];
            let color = facet_color(u16::from_le_bytes([record[48], record[49]]), object_color);
            let [x, y, z] = vector_in(record, 1 + index % 3).to_array().map(f32::to_bits);
            [x, y, z, u32::from_le_bytes(color)]
        });
        indices.extend(own.into_iter().map(|it| it + corners.len() as u32));
        corners.extend(distinct);
        stream.pass(size * FACET);
        source.progress.set((first + size) * FACET, count * FACET)?;
    }
    drop(stream);
    if count > BATCH {
        let index_of: Vec<u32>;
        (corners, index_of) = join(corners.len(), |it| corners[it]);
        indices.iter_mut().for_each(|it| *it = index_of[*it as usize]);
    }
    let (positions, colors) = corners
        .into_iter()
        .map(|[x, y, z, color]| ([x, y, z].map(f32::from_bits), color.to_le_bytes()))
        .unzip();
    let mesh = MeshBuilder::new(Topology::Triangles, Vec::new(), indices);
    scene_of(
        source,
        MeshBuilder { positions: Positions::Single(positions), colors, ..mesh },
        Flaws::default(),
    )
}

/// Five bits a channel. Materialise Magics puts red lowest and clears the top bit to mark the
/// colour as valid; VisCAM and SolidView do the opposite of both. Only Magics has an
/// `object_color`, in its header.
fn facet_color(word: u16, object_color: Option<[u8; 4]>) -> [u8; 4] {
    let [low, middle, high] = [0, 5, 10].map(|shift| ((word >> shift & 31) * 255 / 31) as u8);
    match (object_color, word >> 15) {
        // Many writers name a colour in the header and then leave every facet's word zero.
        (Some(_), 0) if word != 0 => [low, middle, high, 255],
        (Some(color), 1) => color,
        (None, 1) => [high, middle, low, 255],
        _ => NO_COLOR,
    }
}

pub(super) fn read_text(source: &mut Source, text: &str) -> Result<Scene> {
    let mut words = Lines::new(text)
        .flat_map(|(line, text)| {
            // A solid's name is free text, unless the whole file is on one line.
            let is_name = text
                .trim_start()
                .get(..9)
                .is_some_and(|it| it.to_ascii_lowercase().contains("solid"))
                && !text.contains("outer loop");
            let keywords = 1 + usize::from(
                text.trim_start().get(..4).is_some_and(|it| it.eq_ignore_ascii_case("end ")),
            );
            text.split_whitespace()
                .take(if is_name { keywords } else { usize::MAX })
                .map(move |word| (line, word))
        })
        .peekable();
    let mut flaws = Flaws::default();
    let mut positions: Vec<DVec3> = Vec::new();
    let (mut corners, mut is_open, mut last_line, mut has_warned) = (0, false, 1, false);
    while let Some((line, word)) = words.next() {
        last_line = line;
        // `end loop` is `endloop`.
        let second = words.next_if(|_| word.eq_ignore_ascii_case("end")).map(|it| it.1);
        let is = |keyword: &str| match (second, keyword.strip_prefix("end")) {
            (Some(second), Some(rest)) => second.eq_ignore_ascii_case(rest),
            _ => word.eq_ignore_ascii_case(keyword),
        };
        if is("vertex") {
            source.progress.set(word.as_ptr().addr() - text.as_ptr().addr(), text.len())?;
            let mut position = DVec3::ZERO;
            for axis in 0..3 {
                let Some((line, word)) = words.next() else { return Err(truncated(line)) };
                let Some((number, has_comma)) = text::number(word) else {
                    return Err(
                        Error::new(format!("{} is not a number", quoted(word))).at_line(line)
                    );
                };
                if has_comma && !std::mem::replace(&mut has_warned, true) {
                    source.warn(Error::new(DECIMAL_COMMAS).at_line(line));
                }
                position[axis] = number;
            }
            // A loop of more than three corners is a fan.
            if corners >= 3 {
                positions.extend([positions[positions.len() - 3], positions[positions.len() - 1]]);
            }
            let is_number = |it: &(usize, &str)| {
                !it.1.starts_with(char::is_alphabetic) && text::number(it.1).is_some()
            };
            flaws.long_lines += usize::from(words.peek().is_some_and(is_number));
            positions.push(position);
            (corners, is_open) = (corners + 1, true);
        } else if is("endloop") || is("endfacet") || is("facet") || is("endsolid") {
            if (1..3).contains(&corners) {
                return Err(Error::new(format!("a facet has only {corners} of its 3 vertices"))
                    .at_line(line));
            }
            (corners, is_open) = (0, !is("endsolid"));
        }
    }
    if corners > 0 {
        return Err(truncated(last_line));
    }
    if is_open {
        source.warn(
            Error::new("the file has no `endsolid`, so it may be truncated").at_line(last_line),
        );
    }
    check_primitives(positions.len() as u64 / 3)?;
    let (distinct, indices) =
        join(positions.len(), |it| positions[it].to_array().map(f64::to_bits));
    positions = distinct.into_iter().map(|it| it.map(f64::from_bits).into()).collect();
    scene_of(source, MeshBuilder::new(Topology::Triangles, positions, indices), flaws)
}

fn truncated(line: usize) -> Error {
    Error::new("the file is truncated inside a facet").at_line(line)
}
