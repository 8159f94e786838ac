//! Fits eye units and the near and far planes to a scene.

use glam::{DMat4, DVec2, DVec3};

use super::bounded;
use super::sight::box_seen;
use crate::error::bail;
use crate::scene::{Camera, Object, Settings};
use crate::{Bounds, Intrinsics, MatrixStack, Result};
use samepix_stages::constants::{GUARD, PIXEL, two_to_the};
use samepix_stages::frame::Origin;
use samepix_stages::params::FrameParams;

/// An f32 cannot tell distances apart that are this much smaller than the scene.
const FINEST: f64 = two_to_the(-24) as f64;

pub(super) struct Lens {
    /// From the world to eye units.
    pub world_to_eye: DMat4,
    /// One eye unit in the world's units: a power of two.
    pub unit: f64,
    /// The near plane's z, in eye units.
    pub near_z: f64,
    /// The z of the scene's back and of its front, in eye units.
    pub depths: [f64; 2],
    /// The z just behind the near plane, and one behind all of the scene.
    extremes: [f64; 2],
    projection: DMat4,
    intrinsics: Option<Intrinsics>,
}

impl Lens {
    /// `bounds` is the box around the scene in the camera's coordinates.
    /// `ground` is kept between the near and far planes, but does not count towards `depths`.
    pub fn new(
        bounds: Option<Bounds>,
        ground: Option<&Object>,
        view: &Settings,
        camera: &Camera,
        has_splats: bool,
    ) -> Result<Self> {
        let view_matrix = camera.view_matrix();
        let target = DVec3::NEG_Z * camera.distance();
        let bounds = bounds.unwrap_or(Bounds { min: target, max: target });
        let framing = view.framing.map(|it| it.transformed(&view_matrix));
        let depths = framing.map_or([bounds.min.z, bounds.max.z], |it| [it.min.z, it.max.z]);
        // The planes leave ample room around a framing, so an edit of the scene does not move them,
        // and does not change how other depths round. Anything beyond that room is still drawn.
        let bounds = framing.map_or(bounds, |it| {
            Bounds { min: it.min - it.size().length(), max: it.max + it.size().length() }
                .union(bounds)
        });
        let bounds =
            ground.and_then(|it| box_seen(&view_matrix, it)).map_or(bounds, |it| it.union(bounds));
        let reach = bounds.min.abs().max(bounds.max.abs()).length().max(camera.distance() * FINEST);
        let unit = libm::ldexp(2.0, libm::ilogb(reach));

        if let (Some(near), Some(far)) = (view.near, view.far)
            && near >= far
        {
            bail!("the near plane ({near}) must be nearer than the far plane ({far})");
        }
        let (near, far) = if camera.ortho {
            // A capture's surroundings would hide it from every side, so they end at the eye, as in perspective.
            let front = framing.filter(|_| has_splats).map(|it| (-it.max.z).min(0.0));
            parallel_planes([view.near.or(front), view.far], bounds, unit)
        } else {
            perspective_planes(view, bounds, unit, camera.distance())?
        };
        // The whole scene is within one unit of the eye.
        let last = if camera.ortho { far } else { far.min(2.0 * unit.max(near)) };
        let hair = |length: f64| {
            (length / 4096.0).max(if camera.ortho { 8.0 * FINEST * unit } else { 0.0 })
        };
        let first = near + hair(if camera.ortho { last - near } else { near.min(last - near) });
        let to_units = DVec3::splat(unit.recip());
        Ok(Self {
            world_to_eye: MatrixStack::new().scale(to_units).compose(view_matrix).top(),
            unit,
            near_z: -near / unit,
            depths: [depths[0].max(-far), depths[1].min(-near)].map(|z| z / unit),
            extremes: [first, last - hair(last - near)].map(|it| -it / unit),
            projection: camera.projection(near, far, unit),
            intrinsics: camera.intrinsics,
        })
    }

    /// The section plane in eye units. It is moved out slightly, so that a face lying in it stays
    /// whole.
    pub fn section_plane(&self, normal: DVec3, point: DVec3) -> [f32; 4] {
        let normal = self.world_to_eye.transform_vector3(normal.normalize() * self.unit);
        // The whole scene is within one unit of the eye.
        let offset = normal.dot(self.world_to_eye.transform_point3(point)).clamp(-2.0, 2.0);
        // Never zero, so that no distance from the plane is a denormal number.
        let offset = Some(offset + 8.0 * FINEST).filter(|it| bounded(*it) != 0.0).unwrap_or(FINEST);
        normal.extend(offset).to_array().map(bounded)
    }

    /// From pixels, counted from the picture's top left corner, to a plane behind all else for the sky, or else
    /// to one in front of it.
    pub fn pixels_to_eye(&self, params: &FrameParams, origin: Origin) -> DMat4 {
        let z = self.extremes[usize::from(matches!(origin, Origin::Sky))];
        let w = z * f64::from(params.w_scale) + f64::from(params.w_offset);
        let step = DVec2::new(w, -w) / DVec2::from(params.scale.map(f64::from));
        let corner = -DVec2::from(params.centre.map(f64::from)) * step;
        let scale = (step * f64::from(PIXEL)).extend(0.0);
        MatrixStack::new().translate(corner.extend(z)).scale(scale).top()
    }

    pub fn set_projection(&self, params: &mut FrameParams, size: [u32; 2]) {
        let pixel = f64::from(PIXEL);
        let middle = DVec2::from(size.map(f64::from)) * pixel / 2.0;
        let viewport = [middle.y, middle.y, 1.0];
        let matrix = MatrixStack::new().scale(viewport).compose(self.projection).top();
        let (scale, centre) = match self.intrinsics {
            Some(it) => (it.focal() * pixel, (it.centre() * pixel).round()),
            None => (DVec2::splat(matrix.y_axis.y.clamp(1.0, two_to_the(40).into())), middle),
        };
        params.centre = centre.as_ivec2().into();
        params.scale = scale.as_vec2().into();
        params.inverse_scale = scale.recip().as_vec2().into();
        params.pixel_aspect = (scale.y / scale.x) as f32;
        params.guard_slope = (f64::from(GUARD) / scale.max_element()) as f32;
        params.near_z = bounded(self.near_z);
        [params.w_scale, params.w_offset] = [matrix.z_axis.w, matrix.w_axis.w].map(bounded);
        [params.depth_scale, params.depth_offset] = [matrix.z_axis.z, matrix.w_axis.z].map(bounded);
    }
}

/// A parallel projection has no eye to be behind, so by default it cuts nothing away.
fn parallel_planes([near, far]: [Option<f64>; 2], bounds: Bounds, unit: f64) -> (f64, f64) {
    let margin = bounds.size().length() + unit * FINEST * 256.0;
    let (first, last) = (-bounds.max.z - margin / 8.0, -bounds.min.z + margin);
    let near = near.map_or(first, |near| near.clamp(first, last));
    let far = far.map_or(last, |far| far.min(last));
    (near, far.max(near + unit * FINEST))
}

fn perspective_planes(
    view: &Settings,
    bounds: Bounds,
    unit: f64,
    distance: f64,
) -> Result<(f64, f64)> {
    if let Some(plane) = [view.near, view.far].into_iter().flatten().find(|it| *it <= 0.0) {
        bail!("in perspective the near and far planes must be in front of the eye, not at {plane}");
    }
    // A calibrated camera has no target to tell how near the things of interest are.
    let is_calibrated = view.pose.is_some() || view.intrinsics.is_some();
    let least = if is_calibrated { unit * FINEST * 16.0 } else { distance.min(unit) / 1024.0 };
    let fitted = (-bounds.max.z / 2.0).max(least);
    let near = view.near.unwrap_or(fitted).clamp(unit * FINEST, unit * 2.0);
    let far = view.far.map_or(f64::INFINITY, |far| far.max(near * (1.0 + 16.0 * FINEST)));
    Ok((near, far))
}
