//! Stanford PLY, as text or in either byte order: meshes, edges and point clouds.

mod artec;
mod body;
mod columns;
mod header;
mod splats;
mod usual;

use std::sync::Arc;

use glam::{DVec3, Vec2};

use super::colors::Levels;
use super::labels::is_standard;
use super::soup::Soup;
use super::splats::{FOURTH_DEGREE, room_for};
use super::stream::{Stream, WINDOW};
use super::{Source, text};
use crate::error::bail;
use crate::scene::{Topology, bytes_to_finish};
use crate::{Axis, Error, MeshBuilder, Result, Scene, memory};
use artec::Atlas;
use body::{Binary, Body, Text};
use columns::{Columns, Range};
use header::{Element, Encoding, Header};
use splats::Trained;
use usual::{Usual, read_faces};

pub(super) fn is_binary(head: &[u8]) -> bool {
    Header::parse(head).is_ok_and(|it| it.encoding != Encoding::Text)
}

pub(super) fn read(source: &mut Source, mut bytes: Vec<u8>) -> Result<Scene> {
    if text::is_utf_16(&bytes) {
        bytes = text::decode(bytes)?.into_bytes();
    }
    let header = Header::parse(&bytes)?;
    if header.encoding != Encoding::Text {
        return read_binary(source, bytes.into());
    }
    let text = String::from_utf8_lossy(&bytes[header.length..]);
    let soup =
        read_body(source, &header, Text::new(text.trim_end_matches(['\0', '\x1a']), header.lines))?;
    drop(bytes);
    finish(source, header, soup)
}

pub(super) fn read_binary(source: &mut Source, mut stream: Stream) -> Result<Scene> {
    let header = Header::parse(stream.peek(WINDOW)?)?;
    let start = header.length;
    stream.pass(start);
    let soup = match header.encoding {
        Encoding::BigEndian => read_body(source, &header, Binary::<true> { stream, start }),
        _ => read_body(source, &header, Binary::<false> { stream, start }),
    }?;
    finish(source, header, soup)
}

fn finish(source: &mut Source, header: Header, soup: Soup) -> Result<Scene> {
    let has_atlas = header.elements.iter().any(|it| it.name == "multi_texture_face");
    let is_compressed = splats::is_compressed(&header);
    let is_named = !has_atlas || !header.textures.is_empty();
    let textures = if is_named { header.textures } else { artec::image_names(source, &soup) };
    textures.iter().for_each(|it| source.folder().protect(it));
    let has_splats = header.elements.iter().any(|it| Trained::of(it).is_some());
    let soup = Soup { textures, ..soup };
    let mut scene = if is_compressed { soup.into_splats(source) } else { soup.into_scene(source) }?;
    if has_splats && scene.splats() == 0 {
        source.warn(Error::new("it has faces, so its Gaussian splats are only their corners"));
    } else if header.elements.iter().any(splats::has_fourth_degree) {
        source.warn(Error::new(FOURTH_DEGREE));
    }
    Arc::make_mut(&mut scene.contents).has_trainers_axes = scene.splats() > 0;
    scene.view.up = is_compressed.then_some(Axis::NegY);
    Ok(scene)
}

fn read_body(source: &mut Source, header: &Header, mut body: impl Body) -> Result<Soup> {
    if splats::is_compressed(header) {
        return splats::read_compressed(source, header, body);
    }
    memory::ensure(bytes_to_draw(header, body.remaining()))?;
    let declared: Vec<Range> =
        header.elements.iter().map(|it| Columns::of(it).declared_range(it)).collect();
    let (soup, found) = read_records(source, header, &mut body, &declared)?;
    // Few files have colours in another range than their type's, and those are read again.
    if found == declared {
        return Ok(soup);
    }
    drop(soup);
    body.rewind();
    Ok(read_records(source, header, &mut body, &found)?.0)
}

/// About how much memory the model will take. A count that `length` bytes cannot hold is left out,
/// since the file is then to be refused as truncated.
fn bytes_to_draw(header: &Header, length: usize) -> u64 {
    let named = |name: &str| {
        let fits = |it: &&Element| it.count.saturating_mul(it.properties.len().max(4)) <= length;
        header.elements.iter().filter(fits).find(|it| it.name == name)
    };
    let Some(vertices) = named("vertex") else { return 0 };
    let (columns, faces) = (Columns::of(vertices), named("face").map_or(0, |it| it.count));
    let each = 12 + columns.color.map_or(0, |_| 4) + columns.uv.map_or(0, |_| 8);
    let rest = match faces {
        0 => {
            (5 + columns.normal.map_or(0, |_| 12)) * vertices.count as u64
                + bytes_to_finish(Topology::Points, 0, vertices.count)
        }
        _ => 12 * faces as u64 + bytes_to_finish(Topology::Triangles, vertices.count, faces),
    };
    each * vertices.count as u64 + rest
}

/// Reads the records, assuming `ranges` for each element's colours. Also returns the ranges that
/// the colours turned out to have.
fn read_records(
    source: &mut Source,
    header: &Header,
    body: &mut impl Body,
    ranges: &[Range],
) -> Result<(Soup, Vec<Range>)> {
    let (mut soup, mut found): (Soup, Vec<Range>) = (Soup::new(), Vec::new());
    let vertices: usize =
        header.elements.iter().find(|it| it.name == "vertex").map_or(0, |it| it.count);
    let (length, mut atlas) = (body.remaining(), Atlas::default());
    for (element, range) in header.elements.iter().zip(ranges) {
        let (columns, width) = (Columns::of(element), element.properties.len());
        soup.has_standard_classes |=
            columns.class.is_some_and(|it| is_standard(&element.properties[it].name));
        let (mut values, mut lists) = (vec![0.0; width], vec![Vec::new(); width]);
        let mut seen: [Levels; 2] = Default::default();
        let trained = Trained::of(element).filter(|_| soup.vertices.positions.is_empty());
        if let Some(trained) = &trained {
            // A count that the file cannot hold is refused below, as truncated.
            let room =
                room_for(trained.training(), element.count.min(body.remaining() / (4 * width)));
            soup.vertices.gaussians = Some(room?);
        }
        let (usual, mut done) = (Usual::of(element, &columns).filter(|_| trained.is_none()), 0);
        while width > 0 && done < element.count {
            source.progress.set(length - body.remaining(), length)?;
            let left = element.count - done;
            let many = body.read_many(|window| match &usual {
                Some(Usual::Vertices(it)) => {
                    it.read(window, left, &mut soup, (*range, &mut seen[1]))
                }
                Some(Usual::Faces) => read_faces(window, left, &mut soup, vertices),
                None => (0, 0),
            })?;
            done += many.max(1);
            if many > 0 {
                continue;
            }
            let added = body.record(element, &mut values, &mut lists).and_then(|is_whole| {
                if !is_whole {
                    bail!("the file is truncated");
                }
                let levels = columns.levels(&values).inspect(|levels| {
                    seen[0].add_color([levels[0], levels[1], levels[2]]);
                    seen[1].add(levels[3]);
                    soup.flaws.colors += usize::from(!levels.iter().all(|it| it.is_finite()));
                });
                if let Some((trained, centre)) = trained.as_ref().zip(columns.position) {
                    soup.add_gaussian(
                        centre.map(|it| values[it]).into(),
                        &trained.gaussian(&values),
                    );
                }
                let record = Record {
                    values: &values,
                    lists: &lists,
                    color: levels.map(|it| range.bytes(it)),
                };
                add(&mut soup, &mut atlas, element, &columns, record, vertices)
            });
            added.map_err(|error| {
                let record = format!("{} {done} of {}", element.name, element.count);
                body.locate(error.within(record))
            })?;
        }
        found.push(if element.count == 0 { *range } else { columns.range(element, &seen) });
        if columns.harmonics.is_some() && trained.is_none() {
            source.warn(Error::new("its Gaussian splats lack their opacities, scales or rotations, so they are drawn as points"));
        }
    }
    body.check_end().map_err(|error| body.locate(error))?;
    check_vertices(&soup.vertices, vertices)?;
    atlas.apply_to(&mut soup)?;
    soup.flaws.long_lines = body.long_lines();
    if let Some(warning) = body.warning()? {
        source.warn(warning);
    }
    Ok((soup, found))
}

/// A header may declare vertices twice, or with no properties, and so leave some without values.
fn check_vertices(vertices: &MeshBuilder, declared: usize) -> Result<()> {
    if vertices.positions.len() < declared {
        bail!("the vertices lack one of the properties x, y and z");
    }
    let lengths = [vertices.normals.len(), vertices.uvs.len(), vertices.colors.len()];
    if lengths.iter().any(|it| (1..declared).contains(it)) {
        bail!("the header has several vertex elements, whose properties differ");
    }
    Ok(())
}

struct Record<'a> {
    values: &'a [f64],
    lists: &'a [Vec<f64>],
    color: Option<[u8; 4]>,
}

fn flipped(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, (1.0 - v) as f32)
}

#[inline]
fn add(
    soup: &mut Soup,
    atlas: &mut Atlas,
    element: &Element,
    columns: &Columns,
    Record { values, lists, color }: Record,
    vertices: usize,
) -> Result<()> {
    let index = |number: f64| match number as u32 {
        index if f64::from(index) == number && (index as usize) < vertices => Ok(index),
        _ => bail!("vertex index {number} is out of range: the file has {vertices}"),
    };
    let triple = |columns: [usize; 3]| DVec3::from(columns.map(|it| values[it]));
    match (element.name.as_str(), columns.corners) {
        ("vertex", _) => {
            let Some(position) = columns.position else {
                bail!("the vertices lack one of the properties x, y and z")
            };
            let is_clear = columns.is_clear_splat(values);
            soup.vertices.positions.push(if is_clear { DVec3::NAN } else { triple(position) });
            soup.vertices.normals.extend(columns.normal.map(|it| triple(it).as_vec3()));
            soup.vertices.uvs.extend(columns.uv.map(|[u, v]| flipped(values[u], values[v])));
            soup.vertices.colors.extend(color);
            soup.intensities.extend(columns.intensity.map(|it| values[it] as f32));
            soup.classes.extend(columns.class.map(|it| values[it] as u8));
        }
        ("face", None) => bail!("the faces have no list called vertex_indices"),
        ("face", Some(corners)) => {
            for &number in &lists[corners] {
                soup.corners.push(index(number)?);
            }
            soup.sizes.push(lists[corners].len() as u32);
            soup.face_colors.extend(color);
            soup.face_textures.extend(columns.texture.map(|it| values[it] as u32));
            if let Some(uvs) = columns.corner_uvs {
                soup.corner_uvs
                    .extend(lists[uvs].as_chunks().0.iter().map(|&[u, v]| flipped(u, v)));
                soup.corner_uvs.resize(soup.corners.len(), Vec2::ZERO);
            }
        }
        ("tristrips", Some(corners)) => {
            for (at, three) in lists[corners]
                .split(|it| *it == -1.0)
                .flat_map(|strip| strip.windows(3).enumerate())
            {
                soup.corners.extend([
                    index(three[at % 2])?,
                    index(three[1 - at % 2])?,
                    index(three[2])?,
                ]);
                soup.sizes.push(3);
            }
        }
        ("multi_texture_vertex", _) => {
            atlas.uvs.extend(columns.uv.map(|it| Vec2::from(it.map(|it| values[it] as f32))));
        }
        ("multi_texture_face", Some(corners)) => {
            let number = |column: Option<usize>| column.map(|it| values[it] as u32);
            let face = number(columns.face).unwrap_or(atlas.faces.len() as u32);
            atlas.faces.push([
                number(columns.texture).unwrap_or(0),
                face,
                lists[corners].len() as u32,
            ]);
            atlas.corners.extend(lists[corners].iter().map(|it| *it as u32));
        }
        ("edge", _) => {
            if let Some(ends) = columns.ends {
                soup.segments.extend([index(values[ends[0]])?, index(values[ends[1]])?]);
                soup.segment_colors.extend(color);
            }
        }
        _ => {}
    }
    Ok(())
}
