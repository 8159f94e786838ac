//! Lights the patches that have been gathered from a strip.

use fearless_simd::prelude::*;

use crate::arrays::{ArrayStrip, Entries};
use crate::facets::Dealer;
use crate::gather::Gatherer;
use crate::palette::Patch;
use crate::strip::Strip;
use samepix_stages::facet::{Hit, locate};
use samepix_stages::features::*;
use samepix_stages::frame::Draw;
use samepix_stages::frame::FrameData;
use samepix_stages::lanes::{Lanes, Rgba, V3};
use samepix_stages::params::{DrawParams, MaterialParams};
use samepix_stages::shade::{phong_sum, shade, shadowing_at, tone_map};
use samepix_stages::surface::{Point, Surface, color_at, plain_surface, point_at, surface_at};
use samepix_stages::wide::{Floats, with_simd};

const UNUSUAL_DRAW: u32 = Word::Draw.tagged(tag::UNUSUAL);
const UNUSUAL_MATERIAL: u32 = Word::Material.tagged(tag::UNUSUAL);
/// The unusual features that a plain draw may have all the same, at the cost of one more loop.
/// It may be blended too.
const TINTS: u32 = COLORED | COLOR_MAP;
const BEYOND_PHONG: u32 = RICH | UNLIT | VERTEX_LIT | DEBUG_VIEW;

/// Patches are shaded this many at a time, so the data passed between loops stays in the L1 cache.
const MAX_PATCHES: usize = 16;

pub(crate) struct Shader<S: Simd> {
    simd: S,
    pub dealer: Dealer<S>,
    /// For a plain draw's patches: where their rays meet it.
    hits: [Hit<Floats<S>>; MAX_PATCHES],
    points: [Point<Floats<S>>; MAX_PATCHES],
    normals: [V3<Floats<S>>; MAX_PATCHES],
    tints: [Rgba<Floats<S>>; MAX_PATCHES],
    entries: [Entries; MAX_PATCHES],
}

/// Some patches of one draw.
#[derive(Clone, Copy)]
struct Work<'a, S: Simd> {
    frame: &'a FrameData,
    draw: &'a Draw,
    gatherer: &'a Gatherer<S>,
    patches: &'a [Patch],
}

impl<S: Simd> Shader<S> {
    pub fn new(simd: S) -> Self {
        let zero = Floats::splat(simd, 0.0);
        let origin = V3::new(zero, zero, zero);
        Self {
            simd,
            dealer: Dealer::new(simd),
            hits: [Hit { weights: [zero; 2], inverse_total: zero }; _],
            points: [Point { position: origin, normal: origin, side: zero }; _],
            normals: [origin; _],
            tints: [Rgba { rgb: origin, alpha: zero }; _],
            entries: Default::default(),
        }
    }

    /// Shades the gathered patches into `strip`, calling `meanwhile` before each loop over a batch.
    pub fn shade(
        &mut self,
        frame: &FrameData,
        gatherer: &Gatherer<S>,
        strip: &mut Strip<S>,
        mut arrays: Option<&mut ArrayStrip>,
        mut meanwhile: impl FnMut(),
    ) {
        for patches in gatherer.patches.patches.chunk_by(|a, b| a.draw == b.draw) {
            let (simd, draw) = (self.simd, &frame.draws[patches[0].draw]);
            let flags = frame.material_of(draw).params.flags;
            let is_plain = !has(draw.params.flags, UNUSUAL_DRAW & !BLEND)
                && !uses(flags, UNUSUAL_MATERIAL & !TINTS);
            for patches in patches.chunks(MAX_PATCHES) {
                let work = Work { frame, draw, gatherer, patches };
                meanwhile();
                if is_plain {
                    with_simd!(simd, self.find_plain_points(work));
                    meanwhile();
                    with_simd!(simd, self.shade_plain(work, strip));
                    if let Some(arrays) = &mut arrays {
                        with_simd!(simd, self.measure_plain(work, arrays));
                    }
                } else if uses(flags, BEYOND_PHONG) {
                    with_simd!(simd, self.shade_any::<false>(work, strip, arrays.as_deref()));
                } else {
                    with_simd!(simd, self.shade_any::<true>(work, strip, arrays.as_deref()));
                }
                if let Some(arrays) = &mut arrays {
                    with_simd!(simd, arrays.write(draw, patches, &self.entries));
                }
            }
        }
    }

    #[inline(always)]
    fn shade_any<const IS_PHONG: bool>(
        &mut self,
        Work { frame, draw, gatherer, patches }: Work<S>,
        strip: &mut Strip<S>,
        arrays: Option<&ArrayStrip>,
    ) {
        let mut entries = self.entries.iter_mut();
        let (params, appearance) = (&frame.params, frame.material_of(draw));
        let flags = appearance.params.flags & !bits_if(IS_PHONG, BEYOND_PHONG);
        let (material, maps) = (&MaterialParams { flags, ..appearance.params }, &appearance.maps);
        for patches in patches.chunk_by(|a, b| a.selection == b.selection) {
            let (ids, slots) = gatherer.patches.selection_of(&patches[0]);
            let facet = self.dealer.deal(frame, draw, ids, slots);
            for patch in patches {
                let ray = gatherer.ray_of(patch);
                let hit = locate(facet, ray);
                let surface = surface_at(params, &draw.params, material, maps, facet, ray, &hit);
                if let Some((arrays, entries)) = arrays.zip(entries.next()) {
                    arrays.measure(draw, patch, &surface, &hit, entries);
                }
                let color = match IS_PHONG {
                    true => shade_phong(frame, material, &surface),
                    false => shade(params, material, &frame.tables, &surface),
                };
                strip.set_lanes(patch.place, patch.lanes, color);
            }
        }
    }

    /// Exact arithmetic is one long dependency chain. So a plain draw is shaded in four short
    /// loops, whose iterations the processor can overlap, and from which the compiler leaves out
    /// the unusual features.
    #[inline(always)]
    fn find_plain_points(&mut self, Work { frame, draw, gatherer, patches }: Work<S>) {
        let plain_draw = DrawParams { flags: draw.params.flags & !UNUSUAL_DRAW, ..draw.params };
        let (appearance, mut first) = (frame.material_of(draw), 0);
        for patches in patches.chunk_by(|a, b| a.selection == b.selection) {
            let (ids, slots) = gatherer.patches.selection_of(&patches[0]);
            let facet = self.dealer.deal(frame, draw, ids, slots);
            for (index, patch) in (first..).zip(patches) {
                self.hits[index % MAX_PATCHES] = locate(facet, gatherer.ray_of(patch));
            }
            for (index, patch) in (first..).zip(patches) {
                let (ray, hit) = (gatherer.ray_of(patch), &self.hits[index % MAX_PATCHES]);
                self.points[index % MAX_PATCHES] =
                    point_at(&frame.params, &plain_draw, facet, ray, hit);
            }
            if is_tinted(frame, draw) {
                for index in (first..first + patches.len()).map(|it| it % MAX_PATCHES) {
                    let (material, hit) = (&appearance.params, &self.hits[index]);
                    self.tints[index] = color_at(
                        &frame.params,
                        &plain_draw,
                        material,
                        &appearance.maps,
                        facet,
                        hit,
                    );
                }
            }
            first += patches.len();
        }
    }

    #[inline(always)]
    fn shade_plain(&mut self, Work { frame, draw, patches, .. }: Work<S>, strip: &mut Strip<S>) {
        let material = &frame.material_of(draw).params;
        let (is_tinted, is_blended) = (is_tinted(frame, draw), has(draw.params.flags, BLEND));
        let material = MaterialParams { flags: material.flags & !UNUSUAL_MATERIAL, ..*material };
        for (normal, point) in self.normals.iter_mut().zip(&self.points).take(patches.len()) {
            *normal = plain_surface(&material, *point).normal;
        }
        for (((patch, &point), &tint), &normal) in
            patches.iter().zip(&self.points).zip(&self.tints).zip(&self.normals)
        {
            let mut surface = Surface { normal, ..plain_surface(&material, point) };
            if is_tinted {
                surface.tint = tint.rgb;
            }
            if is_blended {
                surface.alpha = tint.alpha.saturated();
            }
            strip.set_lanes(patch.place, patch.lanes, shade_phong(frame, &material, &surface));
        }
    }

    #[inline(always)]
    fn measure_plain(&mut self, Work { frame, draw, patches, .. }: Work<S>, arrays: &ArrayStrip) {
        let material = &frame.material_of(draw).params;
        for (index, patch) in patches.iter().enumerate().take(MAX_PATCHES) {
            let surface = Surface {
                normal: self.normals[index],
                ..plain_surface(material, self.points[index])
            };
            arrays.measure(draw, patch, &surface, &self.hits[index], &mut self.entries[index]);
        }
    }
}

/// `shade` for a material that has nothing `BEYOND_PHONG`. For those features `shade` lends its
/// arguments to functions that are compiled apart. So the compiler would keep all of the surface in
/// memory, and forget which flags are clear.
#[inline(always)]
fn shade_phong<S: Simd>(
    frame: &FrameData,
    material: &MaterialParams,
    surface: &Surface<Floats<S>>,
) -> Rgba<Floats<S>> {
    let shadowing = shadowing_at(&frame.params, material, &frame.tables, surface);
    let light = phong_sum(&frame.params, material, surface, &shadowing);
    Rgba { rgb: tone_map(material, light), alpha: surface.alpha }
}

/// Whether a plain draw needs the colour and the alpha of `color_at`.
#[inline(always)]
fn is_tinted(frame: &FrameData, draw: &Draw) -> bool {
    uses(frame.material_of(draw).params.flags, TINTS) || has(draw.params.flags, BLEND)
}
