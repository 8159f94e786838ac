//! What shows through glass: the frame without its glass, as light, with smaller copies for blur.

use std::sync::Arc;

use samepix_stages::constants::*;
use samepix_stages::features::*;
use samepix_stages::frame::{Backdrop, FrameData, Origin};
use samepix_stages::tables::pack_light;

use super::draw::number_primitives;
use crate::Result;

/// A larger picture gets a backdrop of half or a quarter of its size, so that one buffer holds it.
const MAX_SIDE: u32 = 4096;
/// Scales the blur, which is measured for a box filter, since the tent filter spreads light
/// further.
const TENT_SHARE: f64 = 0.775;

/// Inverts the PBR Neutral tone curve. This does not hold for highlights, which the curve
/// compresses.
fn before_neutral(color: [f32; 3]) -> [f32; 3] {
    let least = color.into_iter().fold(0.04, f32::min);
    color.map(|it| it + (0.4 * least.sqrt() - least))
}

/// Gives the picture a backdrop if it has any glass. `color` is its background, or a substitute
/// if that is transparent.
pub(super) fn add_backdrop(picture: &mut FrameData, color: [f32; 3]) -> Result<()> {
    let glass = picture
        .draws
        .iter()
        .map(|it| &picture.material_of(it).params)
        .filter(|it| uses(it.flags, TRANSMISSION));
    let Some(blurriest) = glass.clone().map(|it| it.roughness * it.blur_share).reduce(f32::max)
    else {
        return Ok(());
    };
    // The background is tone-mapped when seen through glass, but not when seen directly.
    let is_neutral = glass.clone().any(|it| uses(it.flags, NEUTRAL));
    let [r, g, b] = if is_neutral { before_neutral(color) } else { color };
    let mut frame = FrameData { prepasses: Vec::new(), ..picture.clone() };
    let draws = Arc::make_mut(&mut frame.draws);
    draws.retain(|it| !uses(picture.material_of(it).params.flags, TRANSMISSION));
    draws.retain(|it| !matches!(it.origin, Origin::Overlay));
    number_primitives(draws)?;
    frame.change_materials(|it| it.params.flags = it.params.flags & !NEUTRAL | BACKDROP);
    (frame.params.flags, frame.params.background) = (frame.params.flags | BACKDROP, [r, g, b, 1.0]);
    let factor = picture.size[0].max(picture.size[1]).div_ceil(MAX_SIDE).next_power_of_two();
    frame.size = frame.size.map(|side| side.div_ceil(factor));
    frame.params.shrink(factor as f32);

    let blur_unit = f64::from(frame.size[0] * frame.size[1]).sqrt() / 1024.0 * TENT_SHARE;
    let widest = (libm::exp2(10.0 * f64::from(blurriest)) - 1.0) * blur_unit + 1.0;
    frame.size[0] = frame.size[0].next_multiple_of(Backdrop::ROW_STEP);
    let halved = |size: &[u32; 2]| (*size != [1; 2]).then(|| size.map(|it| it.div_ceil(2)));
    let levels = std::iter::successors(Some(frame.size), halved);
    let levels = levels.take(1 + libm::log2(widest).ceil() as usize).collect();
    picture.params.backdrop_centre = frame.params.centre.map(|it| it as f32 / PIXEL as f32);
    picture.params.backdrop_scale = frame.params.scale.map(|it| it / PIXEL as f32);
    picture.params.blur_unit = blur_unit as f32;
    // Until the backdrop is drawn, and for a renderer that draws none, glass shows the
    // background.
    let plain = pack_light::<f32>([r, g, b].into()).cast_unsigned();
    picture.tables.backdrop = Arc::new(Backdrop::plain_table(plain));
    picture.backdrop = Some(Arc::new(Backdrop { frame, levels }));
    Ok(())
}
