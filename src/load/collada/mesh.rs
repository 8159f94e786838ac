//! A Collada mesh: groups of primitives, whose corners index shared sources.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::xml::Element;
use crate::error::bail;
use crate::load::Source;
use crate::load::draft::{Draft, Layer, Polygons};
use crate::load::text::DECIMAL_COMMAS;
use crate::{Error, Result};

const GROUPS: [&str; 7] =
    ["triangles", "polylist", "polygons", "trifans", "tristrips", "lines", "linestrips"];

pub(super) struct Geometry {
    /// In the draft.
    pub number: usize,
    /// For each slot, the symbol of its material and the numbers of its sets of texture coordinates.
    pub slots: Vec<(String, Vec<usize>)>,
}

/// One attribute of a group's corners.
struct Input<'a> {
    semantic: String,
    set: usize,
    /// Which of a corner's indices it takes.
    offset: usize,
    source: Element<'a>,
}

fn inputs_of(group: Element<'_>) -> Result<Vec<Input<'_>>> {
    let mut inputs: Vec<Input> = Vec::new();
    for outer in group.all("input") {
        let offset = outer.index("offset").or(outer.index("idx")).unwrap_or(0);
        let vertices = outer.follow("source", "vertices");
        for input in vertices
            .into_iter()
            .flat_map(|it| it.all("input"))
            .chain(vertices.is_none().then_some(outer))
        {
            let semantic =
                input.attribute("semantic").unwrap_or_default().replace("VERTEX", "POSITION");
            let is_drawn = ["POSITION", "NORMAL", "TEXCOORD", "COLOR"].contains(&&*semantic);
            match input.follow("source", "source") {
                Some(source) if is_drawn => inputs.push(Input {
                    semantic,
                    set: input.index("set").unwrap_or(0),
                    offset,
                    source,
                }),
                None if semantic == "POSITION" => {
                    return Err(input.locate(Error::new("its positions were not found")));
                }
                _ => {}
            }
        }
    }
    Ok(inputs)
}

/// The numbers of a source, and how many make one value.
fn values_of(source: &mut Source, element: Element) -> Result<(Vec<f64>, usize)> {
    let accessor = element.find("technique_common/accessor");
    let array =
        accessor.and_then(|it| it.follow("source", "float_array")).or(element.find("float_array"));
    let (mut numbers, has_commas) = array.map(Element::numbers).transpose()?.unwrap_or_default();
    if has_commas {
        source.warn(Error::new(DECIMAL_COMMAS));
    }
    numbers.drain(..accessor.and_then(|it| it.index("offset")).unwrap_or(0).min(numbers.len()));
    Ok((numbers, accessor.and_then(|it| it.index("stride")).unwrap_or(3).max(1)))
}

/// The indices of a group's corners, `width` for each, and its polygons without their layers.
fn corners_of(group: Element, width: usize) -> Result<(Vec<u32>, Polygons<'static>)> {
    let list = |it: Element| -> Result<Vec<u32>> {
        Ok(it.numbers()?.0.into_iter().map(|it| it as i64 as u32).collect())
    };
    let (mut indices, mut sizes): (Vec<u32>, Vec<u32>) = Default::default();
    let mut holes: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
    for child in group.children() {
        let mut listed: Vec<u32> = match child.name() {
            "p" => list(child)?,
            "ph" if group.name() == "polygons" => child.find("p").map_or(Ok(Vec::new()), list)?,
            _ => continue,
        };
        for hole in child.all("h").filter(|_| child.name() == "ph") {
            let (hole, start) = (list(hole)?, listed.len() / width);
            if start >= 3 && hole.len() / width >= 3 {
                holes.entry(sizes.len()).or_default().push(start as u32);
                listed.splice(start * width.., hole);
            }
        }
        let corners: Vec<&[u32]> = listed.chunks_exact(width).collect();
        let mut add = |corners: &[&[u32]]| {
            corners.iter().for_each(|it| indices.extend_from_slice(it));
            sizes.push(corners.len() as u32);
        };
        match group.name() {
            "triangles" => corners.chunks_exact(3).for_each(add),
            "lines" => corners.chunks_exact(2).for_each(add),
            "linestrips" => corners.windows(2).for_each(add),
            "trifans" => corners.windows(2).skip(1).for_each(|it| add(&[corners[0], it[0], it[1]])),
            "tristrips" => corners
                .windows(3)
                .enumerate()
                .for_each(|(at, it)| add(&[it[at % 2], it[1 - at % 2], it[2]])),
            _ => add(&corners),
        }
    }
    let sizes =
        group.find("vcount").filter(|_| group.name() == "polylist").map_or(Ok(sizes), list)?;
    Ok((indices, Polygons { sizes, holes, ..Polygons::default() }))
}

pub(super) fn read(
    source: &mut Source,
    draft: &mut Draft,
    mesh: Element,
    is_linear: bool,
) -> Result<Geometry> {
    let groups = mesh.children().filter(|it| GROUPS.contains(&it.name()));
    let groups: Vec<(Element, Vec<Input>)> =
        groups.map(|it| Ok((it, inputs_of(it)?))).collect::<Result<_>>()?;
    let mut values: BTreeMap<usize, Layer> = BTreeMap::new();
    for input in groups.iter().flat_map(|it| &it.1) {
        if let Entry::Vacant(slot) = values.entry(input.source.number) {
            let (numbers, width) = values_of(source, input.source)?;
            draft.spend(numbers.len() / width)?;
            let layer = Layer { numbers: numbers.into(), width, indices: Vec::new() };
            slot.insert(if input.semantic == "COLOR" && !is_linear {
                layer.decoded()
            } else {
                layer
            });
        }
    }
    let (mut parts, mut slots): (Vec<Polygons>, Vec<(String, Vec<usize>)>) = Default::default();
    for (group, inputs) in &groups {
        let offsets = group.all("input").filter_map(|it| it.index("offset").or(it.index("idx")));
        let width = offsets.max().unwrap_or(0) + 1;
        let (indices, outlines) = corners_of(*group, width)?;
        let layers =
            |semantic: &'static str| inputs.iter().filter(move |it| it.semantic == semantic);
        let layer = |input: &Input| {
            let (own, indices) =
                (&values[&input.source.number], indices.iter().skip(input.offset).step_by(width));
            Layer {
                numbers: (&*own.numbers).into(),
                width: own.width,
                indices: indices.copied().collect(),
            }
        };
        let Some(points) = layers("POSITION").next().map(layer) else {
            if indices.is_empty() {
                continue;
            }
            bail!("a <{}> has no positions", group.name());
        };
        let uvs = layers("TEXCOORD").take(Polygons::MOST_UV_SETS);
        parts.push(Polygons {
            points,
            slots: vec![slots.len() as u32],
            normals: layers("NORMAL").next().map(layer),
            uvs: uvs.clone().map(layer).collect(),
            colors: layers("COLOR").next().map(layer),
            ..outlines
        });
        slots.push((
            group.attribute("material").unwrap_or_default().into(),
            uvs.map(|it| it.set).collect(),
        ));
    }
    Ok(Geometry { number: draft.add_geometry(source, &parts)?, slots })
}
