//! Plans the depth prepass: a small depth buffer from the frame's own camera, which ambient
//! occlusion and eye-dome lighting read.

use glam::{DVec2, IVec2};
use samepix_stages::frame::{FrameData, Prepass, Product};

use super::prepass::{Caster, SIDE_STEP, of_depths};
use super::{Shot, bounded};
use crate::Result;
use samepix_stages::constants::*;
use samepix_stages::features::*;

/// The limits of the table's longer side, which is otherwise half the picture's. It is never more
/// than the picture's own.
const SIDES: [f64; 2] = [640.0, 2048.0];
/// Texels beyond the picture's edges, so that the filters treat the edges as they do the middle.
const MARGIN: u32 = 4;

/// The occlusion radius, as a fraction of the scene's diagonal. On the screen it is limited to the
/// same fraction of the picture's diagonal.
const REACH: f64 = 0.1;

/// `flags` is the union of the flags of the frame's materials.
pub(super) fn plan(
    picture: &FrameData,
    shot: Shot,
    casters: &[Caster],
    flags: u32,
) -> Result<Prepass> {
    // The filters take texels to be square, whatever shape the picture's pixels have.
    let mut params = picture.params;
    let shape = DVec2::new(std::mem::replace(&mut params.pixel_aspect, 1.0).into(), 1.0);
    (params.scale[0], params.inverse_scale[0]) = (params.scale[1], params.inverse_scale[1]);
    let sides = IVec2::from(picture.size.map(u32::cast_signed));
    let extent = sides.as_dvec2() * shape;
    let off_centre = (IVec2::from(params.centre) - sides * PIXEL / 2).as_dvec2() * shape;

    let longest = extent.max_element();
    let factor = longest / (longest / 2.0).clamp(SIDES[0].min(longest), SIDES[1]);
    let [width, height] = extent.to_array().map(|side| (side / factor).ceil() as u32);
    let size = [(width + 2 * MARGIN).next_multiple_of(SIDE_STEP), height + 2 * MARGIN];

    params.shrink(factor as f32);
    let middle = IVec2::from([width, height].map(|side| (side + 2 * MARGIN) as i32 * PIXEL / 2));
    params.centre = (middle + (off_centre / factor).round().as_ivec2()).into();
    // A smaller point could fall between the samples.
    let least = PIXEL as f32 / 2.0;
    (params.half_point, params.point_growth[2]) =
        (params.half_point.max(least), params.point_growth[2].max(least));
    params.prepass_centre = params.centre.map(|it| it as f32 / PIXEL as f32 - 0.5);
    params.prepass_step = params.inverse_scale[1] * PIXEL as f32;
    let diagonal = shot.framing().map_or(0.0, |it| it.size().length());
    params.occlusion_radius = bounded(REACH * diagonal / shot.lens.unit);
    params.occlusion_limit = (REACH * libm::hypot(width.into(), height.into())).max(2.0) as f32;

    let draws = casters.iter().filter(|it| !it.is_glass).map(|it| (it.draw.clone(), it));
    let filters: &[u32] = if uses(flags, OCCLUDED) {
        &[UNPROJECT, OCCLUDE, SMOOTH, SMOOTH_WIDELY]
    } else {
        &[UNPROJECT]
    };
    let frames = vec![of_depths(size, params, draws)?];
    Ok(Prepass { product: Product::Nearest, frames, filters })
}
