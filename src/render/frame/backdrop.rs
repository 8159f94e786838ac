//! What shows through glass: the frame without its glass, as light, with smaller copies for blur.
//!
//! A renderer draws this backdrop first, into the table that `tables::backdrop_light` reads.

use std::sync::Arc;

use super::{Frame, number_primitives};
use crate::Result;
use crate::render::constants::*;
use crate::render::features::*;
use crate::render::stages::tables::pack_light;

/// A larger picture gets a backdrop of half or a quarter of its size, so that one buffer holds it.
const MAX_SIDE: u32 = 4096;
/// An adapter's rows are a multiple of this many pixels, so the backdrop is widened to one.
const ROW_STEP: u32 = 64;
/// Scales the blur, which is measured for a box filter, since the tent filter spreads light
/// further.
const TENT_SHARE: f64 = 0.775;

pub(crate) struct Backdrop {
    pub frame: Frame,
    /// The size of each mip level that the roughest glass may need.
    pub levels: Vec<[u32; 2]>,
}

/// The words before the texels: where each level starts, the size of the first level, and the index
/// of the last.
fn header(levels: &[[u32; 2]]) -> Vec<u32> {
    let (mut words, mut start) = (vec![0; ROW_STEP as usize], ROW_STEP);
    for (word, [width, height]) in words.iter_mut().zip(levels) {
        (*word, start) = (start, start + width * height);
    }
    words[SIZES_START as usize..][..3].copy_from_slice(&[
        levels[0][0],
        levels[0][1],
        levels.len() as u32 - 1,
    ]);
    words
}

impl Backdrop {
    pub fn header(&self) -> Vec<u32> {
        header(&self.levels)
    }

    /// The length of its table, in words.
    pub fn length(&self) -> usize {
        self.levels.iter().map(|[width, height]| width * height).sum::<u32>() as usize
            + ROW_STEP as usize
    }
}

/// Inverts the PBR Neutral tone curve. This does not hold for highlights, which the curve
/// compresses.
fn before_neutral(color: [f32; 3]) -> [f32; 3] {
    let least = color.into_iter().fold(0.04, f32::min);
    color.map(|it| it + (0.4 * least.sqrt() - least))
}

impl Frame {
    /// Gives the frame a backdrop if it has any glass. `color` is its background, or a substitute
    /// if that is transparent.
    pub(super) fn add_backdrop(&mut self, color: [f32; 3]) -> Result<()> {
        let glass =
            self.materials.iter().map(|it| &it.params).filter(|it| uses(it.flags, TRANSMISSION));
        let Some(blurriest) = glass.clone().map(|it| it.roughness * it.blur_share).reduce(f32::max)
        else {
            return Ok(());
        };
        // The background is tone-mapped when seen through glass, but not when seen directly.
        let is_neutral = glass.clone().any(|it| uses(it.flags, NEUTRAL));
        let [r, g, b] = if is_neutral { before_neutral(color) } else { color };
        let mut frame = Self { prepasses: Vec::new(), ..self.clone() };
        frame.draws.retain(|it| !uses(self.material_of(it).params.flags, TRANSMISSION));
        number_primitives(&mut frame.draws)?;
        for material in &mut frame.materials {
            material.params.flags = material.params.flags & !NEUTRAL | BACKDROP;
        }
        (frame.params.flags, frame.params.background) =
            (frame.params.flags | BACKDROP, [r, g, b, 1.0]);
        let factor = self.size[0].max(self.size[1]).div_ceil(MAX_SIDE).next_power_of_two();
        frame.size = frame.size.map(|side| side.div_ceil(factor));
        frame.params.shrink(factor as f32);

        let blur_unit = f64::from(frame.size[0] * frame.size[1]).sqrt() / 1024.0 * TENT_SHARE;
        let widest = (libm::exp2(10.0 * f64::from(blurriest)) - 1.0) * blur_unit + 1.0;
        frame.size[0] = frame.size[0].next_multiple_of(ROW_STEP);
        let halved = |size: &[u32; 2]| (*size != [1; 2]).then(|| size.map(|it| it.div_ceil(2)));
        let levels = std::iter::successors(Some(frame.size), halved);
        let levels = levels.take(1 + libm::log2(widest).ceil() as usize).collect();
        self.params.backdrop_centre = frame.params.centre.map(|it| it as f32 / PIXEL as f32);
        self.params.backdrop_scale = frame.params.scale / PIXEL as f32;
        self.params.blur_unit = blur_unit as f32;
        // Until the backdrop is drawn, and for a renderer that draws none, glass shows the
        // background.
        let plain = pack_light::<f32>([r, g, b].into()).cast_unsigned();
        self.tables.backdrop = Arc::new([header(&[[1, 1]]), vec![plain]].concat());
        self.backdrop = Some(Arc::new(Backdrop { frame, levels }));
        Ok(())
    }
}
