//! The rasterizer that defines the answer: one thread, one sample at a time, no shortcuts.

use std::cmp::Ordering;

use crate::limits::MAX_LAYERS;
use crate::render::constants::*;
use crate::render::features::*;
use crate::render::frame::{CENTRE, Draw};
use crate::render::stages::clip::outline;
use crate::render::stages::coverage::{covers, depth_at, id_of, pixels_in_box, set_up};
use crate::render::stages::facet::{Corner, Facet, locate, prepare};
use crate::render::stages::floor::{add_background, darkness_at, empty_color};
use crate::render::stages::lanes::Rgba;
use crate::render::stages::resolve::{add_behind, resolve};
use crate::render::stages::shade::shade;
use crate::render::stages::surface::{Surface, alpha_at, surface_at};
use crate::render::stages::transform::{ray_through, to_eye};
use crate::{Frame, Image};

/// One primitive at one sample.
#[derive(Clone, Copy)]
pub(crate) struct Fragment {
    pub depth: f32,
    pub id: i32,
}

impl Fragment {
    pub fn nearest_first(&self, other: &Self) -> Ordering {
        other.depth.total_cmp(&self.depth).then(self.id.cmp(&other.id))
    }
}

pub(crate) fn draw(frame: &Frame, image: &mut Image) {
    let width = frame.size[0] as usize;
    let mut sums: Vec<Rgba<f32>> = vec![Rgba::default(); image.pixels().len()];
    for &offset in frame.samples {
        let (opaque, translucent) = find_visible(frame, offset);
        let mut stacks = translucent.chunk_by(|a, b| a.0 == b.0).peekable();
        for (index, sum) in sums.iter_mut().enumerate() {
            let pixel = [(index % width) as i32, (index / width) as i32];
            let lit_at = subpixels(pixel, if frame.shades_pixels { CENTRE } else { offset });
            let stack = stacks.next_if(|stack| stack[0].0 == index).unwrap_or_default();
            let layers = stack.iter().take(MAX_LAYERS).map(|(_, fragment)| fragment);
            let mut transmittance = 1.0;
            for fragment in layers.chain([&opaque[index]]) {
                add_behind(sum, &mut transmittance, color_of(frame, lit_at, fragment.id));
            }
        }
    }
    for (index, (pixel, mut sum)) in image.pixels_mut().iter_mut().zip(sums).enumerate() {
        if uses(frame.params.flags, FLOOR) {
            let place = [(index % width) as i32, (index / width) as i32];
            let darkness = darkness_at(&frame.params, &frame.tables, place);
            sum = add_background(&frame.params, darkness, sum);
        }
        *pixel = resolve(&frame.params, sum).to_le_bytes();
    }
}

/// For the sample at `offset`: each pixel's nearest opaque fragment, and the translucent ones in
/// front of those, by the index of their pixel and then nearest first.
pub(super) fn find_visible(
    frame: &Frame,
    offset: [i32; 2],
) -> (Vec<Fragment>, Vec<(usize, Fragment)>) {
    let [width, height] = frame.size.map(|side| side as usize);
    let mut opaque = vec![Fragment { depth: FARTHEST, id: NO_ID }; width * height];
    let mut translucent: Vec<(usize, Fragment)> = Vec::new();
    for draw in &frame.draws {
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

pub(super) fn subpixels(pixel: [i32; 2], offset: [i32; 2]) -> [i32; 2] {
    [0, 1].map(|axis| pixel[axis] * PIXEL + offset[axis])
}

/// Calls `emit` with every pixel whose sample at `offset` a primitive of `draw` covers.
pub(crate) fn rasterize(
    frame: &Frame,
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
pub(super) fn rasterize_primitive(
    frame: &Frame,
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
            let is_solid = |facet: &Facet<f32>| {
                let ray = ray_through(params, sample);
                alpha_at(params, &material.params, &material.maps, facet, ray)
                    >= material.params.cutoff
            };
            if covers(&triangle, sample) && cutout.as_ref().is_none_or(is_solid) {
                let depth = depth_at(&triangle.plane, sample.map(|it| it as f32));
                emit(pixel, Fragment { depth, id });
            }
        }
    }
}

pub(crate) fn corners_of(draw: &Draw, primitive: u32) -> [Corner<f32>; 3] {
    let mesh = &draw.mesh.0;
    mesh.corners(primitive as usize).map(|index| {
        let vertex = mesh.vertices[index as usize];
        Corner {
            position: vertex.position.into(),
            normal: vertex.normal.into(),
            uvs: mesh.uvs(index as usize),
            color: vertex.color.cast_signed(),
            tangent: mesh.tangent(index as usize).cast_signed(),
        }
    })
}

pub(super) fn facet_of(frame: &Frame, draw: &Draw, id: i32) -> Facet<f32> {
    let corners = corners_of(draw, (id >> 1) as u32 - draw.params.first_primitive);
    let mut facet = Facet::blank(0.0);
    prepare(&frame.params, &draw.params, &frame.material_of(draw).params, &corners, id, &mut facet);
    facet
}

pub(super) fn surface_of(frame: &Frame, draw: &Draw, sample: [i32; 2], id: i32) -> Surface<f32> {
    let (material, facet) = (frame.material_of(draw), facet_of(frame, draw, id));
    let ray = ray_through(&frame.params, sample);
    let hit = locate(&facet, ray);
    surface_at(&frame.params, &draw.params, &material.params, &material.maps, &facet, ray, &hit)
}

fn color_of(frame: &Frame, sample: [i32; 2], id: i32) -> Rgba<f32> {
    if id == NO_ID {
        return Rgba::constant(0.0, empty_color(&frame.params));
    }
    let draw = frame.draw_of((id >> 1) as u32);
    let surface = surface_of(frame, draw, sample, id);
    shade(&frame.params, &frame.material_of(draw).params, &frame.tables, &surface)
}
