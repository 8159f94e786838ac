//! The rasterizer that defines the answer: one thread, one sample at a time, no shortcuts.

use std::cmp::Ordering;

use crate::limits::MAX_LAYERS;
use crate::render::constants::*;
use crate::render::frame::Draw;
use crate::render::params::{DrawParams, FrameParams, has};
use crate::render::stages::clip::outline;
use crate::render::stages::coverage::{covers, depth_at, id_of, set_up};
use crate::render::stages::lanes::Rgba;
use crate::render::stages::resolve::{add_behind, resolve};
use crate::render::stages::surface::{Corner, Facet, alpha_at, prepare, shade};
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
        let centre = frame.centre(offset);
        let mut opaque = vec![Fragment { depth: FARTHEST, id: NO_ID }; sums.len()];
        let mut translucent: Vec<(usize, Fragment)> = Vec::new();
        for draw in &frame.draws {
            rasterize(frame, draw, centre, |[x, y], fragment| {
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

        let mut stacks = translucent.chunk_by(|a, b| a.0 == b.0).peekable();
        for (index, sum) in sums.iter_mut().enumerate() {
            let pixel = [(index % width) as i32, (index / width) as i32];
            let stack = stacks.next_if(|stack| stack[0].0 == index).unwrap_or_default();
            let layers = stack.iter().take(MAX_LAYERS).map(|(_, fragment)| fragment);
            let mut transmittance = 1.0;
            for fragment in layers.chain([&opaque[index]]) {
                add_behind(sum, &mut transmittance, color_of(frame, centre, pixel, fragment.id));
            }
        }
    }
    for (pixel, sum) in image.pixels_mut().iter_mut().zip(sums) {
        *pixel = resolve(&frame.params, sum).to_le_bytes();
    }
}

/// Calls `emit` with the pixel of every sample that a primitive of `draw` covers.
pub(crate) fn rasterize(
    frame: &Frame,
    draw: &Draw,
    centre: [i32; 2],
    mut emit: impl FnMut([i32; 2], Fragment),
) {
    let picture = [[0, 0], frame.size.map(|side| side as i32 - 1)];
    for primitive in 0..draw.mesh.0.primitives() as u32 {
        rasterize_primitive(frame, draw, primitive, centre, picture, &mut emit);
    }
}

/// Likewise for one primitive, from the `first` pixel of a rectangle to the `last`.
pub(super) fn rasterize_primitive(
    frame: &Frame,
    draw: &Draw,
    primitive: u32,
    centre: [i32; 2],
    [first, last]: [[i32; 2]; 2],
    mut emit: impl FnMut([i32; 2], Fragment),
) {
    let (params, flags, corners) = (&frame.params, draw.params.flags, corners_of(draw, primitive));
    let eye = corners.map(|corner| to_eye(&draw.params, corner.position));
    for triangle in
        outline(params, flags, centre, eye).fan().filter_map(|it| set_up(params, flags, it))
    {
        let id = id_of(draw.params.first_primitive + primitive, triangle.is_back);
        let cutout = has(flags, CUTOUT).then(|| facet_of(params, &draw.params, corners, id));
        let span = |axis: usize| {
            triangle.first[axis].max(first[axis])..=triangle.last[axis].min(last[axis])
        };
        let pixels = span(1).flat_map(|y| span(0).map(move |x| [x, y]));
        for pixel in pixels.filter(|&pixel| covers(&triangle, pixel)) {
            let ray = ray_through(params, centre, pixel);
            let alpha =
                |facet: &Facet<f32>| alpha_at(params, &draw.params, draw.texels(), facet, ray);
            if cutout.as_ref().is_none_or(|facet| alpha(facet) >= draw.params.cutoff) {
                let depth = depth_at(&triangle.plane, pixel.map(|it| (it * PIXEL) as f32));
                emit(pixel, Fragment { depth, id });
            }
        }
    }
}

pub(crate) fn corners_of(draw: &Draw, primitive: u32) -> [Corner<f32>; 3] {
    let mesh = &draw.mesh.0;
    mesh.corners(primitive as usize).map(|index| mesh.vertices[index as usize].into())
}

pub(crate) fn facet_of(
    frame: &FrameParams,
    draw: &DrawParams,
    corners: [Corner<f32>; 3],
    id: i32,
) -> Facet<f32> {
    let mut facet = Facet::blank(0.0);
    prepare(frame, draw, &corners, id, &mut facet);
    facet
}

fn color_of(frame: &Frame, centre: [i32; 2], pixel: [i32; 2], id: i32) -> Rgba<f32> {
    if id == NO_ID {
        return Rgba::constant(0.0, frame.params.background);
    }
    let draw = frame.draw_of((id >> 1) as u32);
    let ray = ray_through(&frame.params, centre, pixel);
    let corners = corners_of(draw, (id >> 1) as u32 - draw.params.first_primitive);
    shade(
        &frame.params,
        &draw.params,
        draw.texels(),
        &facet_of(&frame.params, &draw.params, corners, id),
        ray,
    )
}
