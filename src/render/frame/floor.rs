//! Places the floor under a scene, and finds where its shadow lies in the picture.

use glam::{DMat3, DVec2, DVec3};

use samepix_stages::frame::{FrameData, Prepass, Product};

use super::prepass::{Cast, Caster, SIDE_STEP, has_size, mean_side};
use super::sight::Sights;
use super::{Shot, bounded};
use crate::scene::Camera;
use crate::{Bounds, Result};
use samepix_stages::constants::*;
use samepix_stages::params::FrameParams;

/// The limits of the side of the floor's shadow table, which is otherwise a quarter of the
/// picture's.
const SIDES: [u32; 2] = [32, 160];
/// The most and the least that the shadow spreads, as fractions of the scene's diagonal. Between
/// them it spreads as far as the scene is tall, since a flat scene blocks little light.
const SPREADS: [f64; 2] = [0.2, 0.05];
/// The radius of each blur, and the height up to which objects darken it, as multiples of the
/// spread.
const RADII: [f64; 3] = [0.12, 0.4, 1.0];
const HEIGHTS: [f64; 3] = [0.15, 0.8, 4.0];

/// On a transparent background, the shadow fades out over this fraction of the picture at each
/// edge.
const RAMP: f32 = 0.08;

/// The floor's prepass, and the params of a picture that shows it.
pub(super) struct Floor {
    pub prepass: Prepass,
    rows: [[f32; 4]; 3],
    extent: [f32; 4],
}

impl Floor {
    pub fn set_params(&self, params: &mut FrameParams, size: [u32; 2]) {
        (params.floor_rows, params.floor_box) = (self.rows, self.extent);
        params.floor_side = self.prepass.frames[0].size[0] as f32;
        params.floor_ramp = 1.0;
        // A transparent picture may be laid over a wider one, where the shadow must not end
        // abruptly.
        if params.background[3] == 0.0 {
            let ([left, top, right, bottom], [width, height]) =
                (self.extent, size.map(|it| it as f32));
            params.floor_box = [left.max(0.0), top.max(0.0), right.min(width), bottom.min(height)];
            params.floor_ramp = (RAMP * width.min(height)).recip();
        }
    }
}

/// The floor, which lies under the scene's rest pose. `None` if it does not show, as from
/// below.
pub(super) fn plan(
    picture: &FrameData,
    shot: Shot,
    casters: &[Caster],
    sights: &mut Sights,
) -> Result<Option<Floor>> {
    let (Some(cast), Some(rest)) = (Cast::new(shot, casters.iter()), shot.framing()) else {
        return Ok(None);
    };
    let up = shot.camera.up.front_view().y_axis;
    // The boxes around rotated objects are loose, so they are used only if something has moved.
    let reach = if shot.has_moved { rest.union(cast.bounds) } else { rest };
    let middle = reach.centre() + up * (rest.foot(up) - reach.centre()).dot(up);
    let diagonal = rest.size().length();
    let spread = rest.size().dot(up.abs()).clamp(SPREADS[1] * diagonal, SPREADS[0] * diagonal);
    let to_eye = if shot.camera.ortho {
        shot.camera.axes().z_axis
    } else {
        (shot.camera.eye - middle).normalize_or_zero()
    };
    if to_eye.dot(up) < 1e-6 || !has_size(rest) {
        return Ok(None);
    }

    let side = (mean_side(picture) / 4).clamp(SIDES[0], SIDES[1]).next_multiple_of(SIDE_STEP);
    let width = (reach.size() * (1.0 - up.abs())).max_element();
    // The shadow ends before the last two texels, which are never read.
    let texel = (width + 2.0 * spread) / f64::from(side - 4);
    let eye = middle - up * (texel * f64::from(side) / 2.0);
    let camera = Camera::plain(eye, middle, shot.camera.up, 90.0, true);
    let (mut frame, lens) = cast.seen_by(&camera, sights.next(), side, |_| false)?;
    let params = &mut frame.params;
    let depth_scale = f64::from(params.depth_scale);
    let level = lens.world_to_eye.transform_point3(middle).z;
    params.floor_depth = bounded(level * depth_scale + f64::from(params.depth_offset));
    params.floor_fades = HEIGHTS.map(|it| bounded(lens.unit / (depth_scale * it * spread)));
    let radii = RADII.map(|it| (it * spread / texel).max(2.0));
    (params.floor_blurs, params.floor_reach) =
        (radii.map(|it| it.recip() as f32), radii[2].floor() as f32);

    let (axes, half) = (camera.axes() * texel, f64::from(side - 1) / 2.0);
    let corner = middle + (axes.y_axis - axes.x_axis) * half;
    let to_picture = homography(picture, corner, [axes.x_axis, -axes.y_axis]);
    let to_floor = to_picture.inverse();
    let to_floor = to_floor / to_floor.row(2).abs().max_element();
    let prepass = Prepass {
        product: Product::Floor,
        frames: vec![frame],
        filters: &[BLUR_ACROSS, BLUR_DOWN],
    };
    let rows = [0, 1, 2].map(|row| to_floor.row(row).extend(0.0).to_array().map(bounded));
    Ok(to_floor.is_finite().then(|| Floor { prepass, rows, extent: extent(to_picture, side) }))
}

/// From the coordinates of a plane in the world to homogeneous pixels.
fn homography(picture: &FrameData, origin: DVec3, axes: [DVec3; 2]) -> DMat3 {
    let FrameParams { scale, w_scale, w_offset, centre, .. } = picture.params;
    let scale = DVec2::from(scale.map(f64::from)) / f64::from(PIXEL);
    let centre = DVec2::from(centre.map(f64::from)) / f64::from(PIXEL);
    let [u, v, origin] = [axes[0].extend(0.0), axes[1].extend(0.0), origin.extend(1.0)].map(|it| {
        let eye = picture.world_to_eye * it;
        let w = eye.z * f64::from(w_scale) + eye.w * f64::from(w_offset);
        (DVec2::new(eye.x, -eye.y) * scale + centre * w).extend(w)
    });
    DMat3::from_cols(u, v, origin)
}

/// The box around the floor's table in the picture. It is unbounded if part of the table is behind
/// the eye.
fn extent(to_picture: DMat3, side: u32) -> [f32; 4] {
    let far = f64::from(side);
    let corners = [[0.0, 0.0], [far, 0.0], [0.0, far], [far, far]]
        .map(|[u, v]| to_picture * DVec3::new(u, v, 1.0));
    let in_front = corners.iter().all(|it| it.z > 0.0);
    let Bounds { min, max } = Bounds::around(corners.map(|it| it / it.z))
        .filter(|_| in_front)
        .unwrap_or(Bounds { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY });
    [min.x.floor(), min.y.floor(), max.x.ceil(), max.y.ceil()].map(bounded)
}
