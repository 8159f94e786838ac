//! The rasterizer that defines the answer: one thread, one sample at a time, no shortcuts.

pub mod splats;

use std::cmp::Ordering;

use samepix_stages::arrays::measure;
use samepix_stages::clip::outline;
use samepix_stages::constants::*;
use samepix_stages::coverage::{covers, depth_at, id_of, pixels_in_box, set_up};
use samepix_stages::facet::{Corner, Facet, locate, prepare};
use samepix_stages::features::*;
use samepix_stages::floor::{add_background, darkness_at, empty_color};
use samepix_stages::frame::FrameData;
use samepix_stages::frame::{CENTRE, Draw};
use samepix_stages::haze::{Mixture, add_haze, add_through, resolve_mixture};
use samepix_stages::lanes::Rgba;
use samepix_stages::limits::MAX_LAYERS;
use samepix_stages::outputs::{ArraySlice, distance_of};
use samepix_stages::resolve::{add_behind, resolve};
use samepix_stages::shade::shade;
use samepix_stages::surface::{Surface, alpha_at, surface_at};
use samepix_stages::transform::{ray_through, to_eye};
use samepix_stages::visibility::Visibility;

use crate::prepass::filtered;
use crate::rasterizer::Rasterize;
use splats::Hazes;

/// One primitive at one sample.
#[derive(Clone, Copy)]
pub struct Fragment {
    pub depth: f32,
    pub id: i32,
    /// Before lighting, as a cut-out's test finds it.
    pub alpha: f32,
}

impl Fragment {
    pub fn nearest_first(&self, other: &Self) -> Ordering {
        other.depth.total_cmp(&self.depth).then(self.id.cmp(&other.id))
    }
}

pub(crate) struct Scalar;

impl Rasterize for Scalar {
    fn draw(&mut self, frame: &FrameData, pixels: &mut [[u8; 4]], arrays: ArraySlice) {
        draw(frame, pixels);
        if !arrays.depths.is_empty() {
            draw_arrays(frame, arrays);
        }
    }

    fn find_depths(&mut self, frame: &FrameData, words: &mut [u32]) {
        let fragments = find_visible(frame, CENTRE).0;
        words.iter_mut().zip(fragments).for_each(|(word, it)| *word = it.depth.to_bits());
    }

    fn filter(&mut self, filter: u32, frame: &FrameData, source: &[u32], target: &mut [u32]) {
        let width = frame.size[0] as usize;
        for (index, word) in target.iter_mut().enumerate() {
            let place = [(index % width) as f32, (index / width) as f32];
            *word = filtered(filter, &frame.params, source, place).cast_unsigned();
        }
    }

    fn find_visible(&mut self, frame: &FrameData, output: &mut Visibility) {
        let width = frame.size[0] as usize;
        for (sample, &offset) in frame.samples.iter().enumerate() {
            let (opaque, translucent) = find_visible(frame, offset);
            for (index, it) in opaque.into_iter().enumerate() {
                output.set([index % width, index / width], sample, it.depth, it.id);
            }
            for (index, it) in translucent.chunk_by(|a, b| a.0 == b.0).flat_map(layers_of) {
                output.add_layer([index % width, index / width], sample, it.depth, it.id);
            }
        }
    }

    fn candidates(&mut self, frame: &FrameData, _: [u32; 2]) -> Vec<u32> {
        (0..frame.primitives()).collect()
    }
}

fn draw(frame: &FrameData, pixels: &mut [[u8; 4]]) {
    let (width, hazes) = (frame.size[0] as usize, Hazes::new(frame, false));
    let mut sums: Vec<Mixture<f32>> = vec![Mixture::default(); pixels.len()];
    for &offset in frame.samples {
        let (opaque, translucent) = find_visible(frame, offset);
        let mut stacks = translucent.chunk_by(|a, b| a.0 == b.0).peekable();
        for (index, sum) in sums.iter_mut().enumerate() {
            let pixel = [(index % width) as i32, (index / width) as i32];
            let lit_at = subpixels(pixel, if frame.shades_pixels { CENTRE } else { offset });
            let stack = stacks.next_if(|stack| stack[0].0 == index).unwrap_or_default();
            let layers = layers_of(stack).map(|(_, fragment)| fragment);
            let mut transmittance = 1.0;
            for fragment in layers.chain([&opaque[index]]) {
                let color = color_of(frame, lit_at, fragment.id);
                match &hazes {
                    Some(hazes) => add_through(
                        sum,
                        &mut transmittance,
                        color,
                        hazes.before(pixel, fragment.depth),
                    ),
                    None => add_behind(&mut sum.surfaces, &mut transmittance, color),
                }
            }
            hazes.iter().for_each(|it| add_haze(sum, transmittance, it.before(pixel, FARTHEST)));
        }
    }
    let (params, has_floor) = (&frame.params, uses(frame.params.flags, FLOOR));
    for (index, (pixel, sum)) in pixels.iter_mut().zip(sums).enumerate() {
        let place = [(index % width) as i32, (index / width) as i32];
        let darkness = if has_floor { darkness_at(params, &frame.tables, place) } else { 0.0 };
        let word = match hazes {
            Some(_) => resolve_mixture(params, darkness, sum),
            None if has_floor => resolve(params, add_background(params, darkness, sum.surfaces)),
            None => resolve(params, sum.surfaces),
        };
        *pixel = word.to_le_bytes();
    }
}

/// What shows of one sample's translucent fragments, which are nearest first.
fn layers_of(stack: &[(usize, Fragment)]) -> impl Iterator<Item = &(usize, Fragment)> {
    let solid = stack.iter().position(|it| it.1.alpha >= NEARLY_SOLID);
    let backstop = solid.filter(|it| *it >= MAX_LAYERS).map(|it| &stack[it]);
    stack.iter().take(MAX_LAYERS).chain(backstop)
}

fn draw_arrays(frame: &FrameData, mut arrays: ArraySlice) {
    let (width, unit) = (frame.size[0] as usize, frame.eye_unit());
    arrays.clear();
    let fragments = find_visible(frame, CENTRE).0;
    for (index, &Fragment { id, .. }) in fragments.iter().enumerate().filter(|it| it.1.id != NO_ID)
    {
        let draw = frame.draw_of((id >> 1) as u32);
        let sample = subpixels([(index % width) as i32, (index / width) as i32], CENTRE);
        let hit = locate(&facet_of(frame, draw, id), ray_through(&frame.params, sample));
        let found = measure(draw.params.flags, &surface_of(frame, draw, sample, id), &hit);
        arrays.depths[index] = distance_of(found.z, draw.part(), unit);
        arrays.normals[index] = [found.normal.x, found.normal.y, found.normal.z];
        arrays.parts[index] = draw.part();
        if !has(draw.params.flags, LINES | POINTS) {
            let weights = found.barycentrics;
            arrays.faces[index] = (id >> 1) - draw.params.first_primitive.cast_signed();
            arrays.barycentrics[index] = [weights.x, weights.y, weights.z];
        }
    }
    let Some(hazes) = Hazes::new(frame, true) else { return };
    for (index, fragment) in fragments.iter().enumerate() {
        let pixel = [(index % width) as i32, (index / width) as i32];
        arrays.put_splat(index, hazes.before(pixel, fragment.depth), unit);
    }
}

/// For the sample at `offset`: each pixel's nearest opaque fragment, and the translucent ones in
/// front of those, by the index of their pixel and then nearest first.
fn find_visible(frame: &FrameData, offset: [i32; 2]) -> (Vec<Fragment>, Vec<(usize, Fragment)>) {
    let [width, height] = frame.size.map(|side| side as usize);
    let mut opaque = vec![Fragment { depth: FARTHEST, id: NO_ID, alpha: 1.0 }; width * height];
    let mut translucent: Vec<(usize, Fragment)> = Vec::new();
    for draw in frame.draws.iter() {
        rasterize(frame, draw, offset, |[x, y], fragment| {
            let index = y as usize * width + x as usize;
            if has(draw.params.flags, BLEND) {
                translucent.push((index, fragment));
            } else if fragment.nearest_first(&opaque[index]).is_lt() {
                opaque[index] = fragment;
            }
        });
    }
    translucent.retain(|(index, fragment)| fragment.depth >= opaque[*index].depth);
    translucent.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.nearest_first(&b.1)));
    translucent.dedup_by(|a, b| a.0 == b.0 && a.1.nearest_first(&b.1).is_eq());
    (opaque, translucent)
}

pub fn subpixels(pixel: [i32; 2], offset: [i32; 2]) -> [i32; 2] {
    [0, 1].map(|axis| pixel[axis] * PIXEL + offset[axis])
}

/// Calls `emit` with every pixel whose sample at `offset` a primitive of `draw` covers.
pub fn rasterize(
    frame: &FrameData,
    draw: &Draw,
    offset: [i32; 2],
    mut emit: impl FnMut([i32; 2], Fragment),
) {
    let picture = [[0, 0], frame.size.map(|side| side as i32 - 1)];
    for primitive in 0..draw.params.primitives {
        rasterize_primitive(frame, draw, primitive, offset, picture, &mut emit);
    }
}

/// As [`rasterize`], for one primitive, from the `first` pixel of a rectangle to the `last`.
pub fn rasterize_primitive(
    frame: &FrameData,
    draw: &Draw,
    primitive: u32,
    offset: [i32; 2],
    [first, last]: [[i32; 2]; 2],
    mut emit: impl FnMut([i32; 2], Fragment),
) {
    let (params, flags, material) = (&frame.params, draw.params.flags, frame.material_of(draw));
    let eye = corners_of(draw, primitive).map(|corner| to_eye(&draw.params, corner.position));
    for triangle in outline(params, flags, eye).fan().filter_map(|it| set_up(params, flags, it)) {
        let id = id_of(draw.params.first_primitive + primitive, triangle.is_back);
        let cutout = has(flags, CUTOUT).then(|| facet_of(frame, draw, id));
        let [least, most] = pixels_in_box(&triangle, offset);
        let span = |axis: usize| least[axis].max(first[axis])..=most[axis].min(last[axis]);
        for pixel in span(1).flat_map(|y| span(0).map(move |x| [x, y])) {
            let sample = subpixels(pixel, offset);
            if !covers(&triangle, sample) {
                continue;
            }
            let alpha = cutout.as_ref().map_or(material.params.opacity, |facet| {
                let ray = ray_through(params, sample);
                alpha_at(params, &material.params, &material.maps, facet, ray)
            });
            if cutout.is_none() || alpha >= material.params.cutoff {
                let depth = depth_at(&triangle.plane, sample.map(|it| it as f32));
                emit(pixel, Fragment { depth, id, alpha });
            }
        }
    }
}

pub fn corners_of(draw: &Draw, primitive: u32) -> [Corner<f32>; 3] {
    let mesh = &draw.mesh;
    mesh.corners(primitive as usize).map(|index| {
        let vertex = mesh.vertices.at(index as usize);
        Corner {
            position: vertex.position.into(),
            normal: vertex.normal.into(),
            uvs: mesh.uvs(index as usize),
            color: vertex.color.cast_signed(),
            tangent: mesh.tangent(index as usize).cast_signed(),
        }
    })
}

pub fn facet_of(frame: &FrameData, draw: &Draw, id: i32) -> Facet<f32> {
    let corners = corners_of(draw, (id >> 1) as u32 - draw.params.first_primitive);
    let mut facet = Facet::blank(0.0);
    prepare(&frame.params, &draw.params, &frame.material_of(draw).params, &corners, id, &mut facet);
    facet
}

pub fn surface_of(frame: &FrameData, draw: &Draw, sample: [i32; 2], id: i32) -> Surface<f32> {
    let (material, facet) = (frame.material_of(draw), facet_of(frame, draw, id));
    let ray = ray_through(&frame.params, sample);
    let hit = locate(&facet, ray);
    surface_at(&frame.params, &draw.params, &material.params, &material.maps, &facet, ray, &hit)
}

fn color_of(frame: &FrameData, sample: [i32; 2], id: i32) -> Rgba<f32> {
    if id == NO_ID {
        return Rgba::constant(0.0, empty_color(&frame.params));
    }
    let draw = frame.draw_of((id >> 1) as u32);
    let surface = surface_of(frame, draw, sample, id);
    shade(&frame.params, &frame.material_of(draw).params, &frame.tables, &surface)
}
