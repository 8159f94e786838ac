//! Chooses the shadow maps of each light.
//!
//! A map is fitted to the scene and its light, and not to the camera's direction. Its texels have
//! one of a few sizes and lie on a grid through the world's origin. So a shadow stays where it is
//! while the camera orbits, and while other things move.

use glam::{DMat3, DMat4, DVec3};

use samepix_stages::frame::{FrameData, Prepass, Product};

use super::prepass::{Cast, Caster, mean_side};
use super::sight::Sights;
use super::{Lens, Shot, bounded};
use crate::scene::{Camera, Topology};
use crate::{Axis, Bounds, Result};
use samepix_stages::constants::{PENUMBRA, PIXEL};
use samepix_stages::features::*;
use samepix_stages::params::ShadowView;

/// The limits of a map's side in texels, which is otherwise about that of the picture.
const SIDES: [u32; 2] = [64, 768];
/// Texels at a map's rim that the filter cannot be centred on.
const RIM: f64 = PENUMBRA as f64 + 2.0;
/// From this many of the scene's radii away, a light's rays count as parallel.
const FAR_AWAY: f64 = 1000.0;
/// The tangent of the widest half angle that one map covers. A wider light gets a cube of six maps.
const WIDEST: f64 = 1.75;

/// The share of the key light that no shadow stops while the eye is inside the scene.
const INDOOR_LIGHT: f64 = 0.4;

/// Where a light that casts shadows is, in the world.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The default light, from this direction.
    Key(DVec3),
    Sun(DVec3),
    /// A spot light's cone is its axis and its half angle.
    Lamp {
        position: DVec3,
        cone: Option<(DVec3, f64)>,
    },
}

/// The camera of one map, and how much the map's weight rises with each texel in from its rim.
type Viewpoint = (Camera, f64);

/// A sphere around the shadow casters, and the side of their map in texels.
#[derive(Clone, Copy)]
struct Fit {
    centre: DVec3,
    radius: f64,
    side: f64,
}

impl Fit {
    /// What a map must span to have `extent` within its rim.
    fn with_rim(self, extent: f64) -> f64 {
        extent * self.side / (self.side - 2.0 * RIM)
    }

    fn parallel(self, towards: DVec3, centre: DVec3, radius: f64) -> Camera {
        let mut camera = Camera::plain(towards, DVec3::ZERO, Axis::Y, 90.0, true);
        let (axes, half) = (camera.axes(), self.with_rim(radius));
        let texel = 2.0 * half / self.side;
        camera.target = axes * ((axes.transpose() * centre / texel).round() * texel);
        Camera { eye: camera.target + axes.z_axis * half, ..camera }
    }

    /// The cascades of a directional light, finest first: up to three maps around the camera's
    /// target if the camera is close, then one of the whole scene. The finest covers what the
    /// picture shows at the target.
    fn sun(self, towards: DVec3, shot: Shot) -> Vec<Viewpoint> {
        let seen = shot.camera.radius_seen(shot.view.size);
        let is_near = shot.camera.target.distance(self.centre) <= 2.0 * self.radius;
        let most = libm::log2(self.radius / seen).clamp(0.0, 12.0) as usize * usize::from(is_near);
        let fine = (1..=most).rev().step_by(most.div_ceil(3).max(2)).map(|halvings| {
            let radius = libm::ldexp(self.radius, -(halvings as i32));
            (self.parallel(towards, shot.camera.target, radius), 16.0 / self.side)
        });
        fine.chain([(self.parallel(towards, self.centre, self.radius), 1.0)]).collect()
    }

    fn perspective(self, eye: DVec3, axis: DVec3, tangent: f64) -> Viewpoint {
        let fov = 2.0 * libm::atan(self.with_rim(tangent)).to_degrees();
        let target = eye + axis * self.radius;
        (Camera::plain(eye, target, Axis::Y, fov, false), 1.0)
    }

    /// One map of the lamp's own cone or of the cone around the scene, whichever is narrower. If
    /// both are too wide, the six faces of a cube.
    fn lamp(self, position: DVec3, cone: Option<(DVec3, f64)>) -> Vec<Viewpoint> {
        let (offset, distance) = (self.centre - position, self.centre.distance(position));
        let around = (distance > self.radius)
            .then(|| (offset / distance, libm::asin(self.radius / distance)));
        let narrowest = around.into_iter().chain(cone).min_by(|a, b| a.1.total_cmp(&b.1));
        match narrowest.filter(|(_, angle)| *angle <= libm::atan(WIDEST)) {
            Some((axis, angle)) => {
                vec![self.perspective(position, axis, libm::tan(angle).max(1.0 / FAR_AWAY))]
            }
            None => {
                let axes = DVec3::AXES.into_iter().flat_map(|it| [it, -it]);
                axes.map(|axis| self.perspective(position, axis, 1.0)).collect()
            }
        }
    }

    fn viewpoints(self, source: Source, shot: Shot) -> Vec<Viewpoint> {
        match source {
            Source::Key(towards) | Source::Sun(towards) => self.sun(towards, shot),
            Source::Lamp { position, .. }
                if position.distance(self.centre) > FAR_AWAY * self.radius =>
            {
                self.sun((position - self.centre).normalize(), shot)
            }
            Source::Lamp { position, cone } => self.lamp(position, cone),
        }
    }
}

/// `sources` correspond to the frame's first lights. Returns the maps, and the view of each.
pub(super) fn plan(
    picture: &FrameData,
    shot: Shot,
    casters: &[Caster],
    sources: &[Source],
    sights: &mut Sights,
) -> Result<Option<(Prepass, Vec<ShadowView>)>> {
    let solid = casters
        .iter()
        .filter(|it| !it.is_glass && it.object.mesh.0.topology == Topology::Triangles);
    let Some(cast) = Cast::new(shot, solid).filter(|_| !sources.is_empty()) else {
        return Ok(None);
    };
    let side = (mean_side(picture) * 9 / 8).clamp(SIDES[0], SIDES[1]).next_multiple_of(4);
    let eighths = libm::ceil(8.0 * libm::log2(cast.bounds.size().length() / 2.0));
    let fit =
        Fit { centre: cast.bounds.centre(), radius: libm::exp2(eighths / 8.0), side: side.into() };
    let indoors = indoors(shot.camera, cast.bounds);

    let (mut frames, mut views): (Vec<FrameData>, Vec<ShadowView>) = Default::default();
    for (light, &source) in (0..).zip(sources) {
        // The key light is there to show the scene. So it passes through faces that the picture
        // culls, and into a room: wholly through thin walls, and partly through thick ones.
        let is_key = matches!(source, Source::Key(_));
        let is_culled =
            |it: &Caster| has(it.draw.params.flags, CULL_BACK) && shot.view.section.is_none();
        let culls = |it: &Caster| is_key && (indoors > 0.0 || is_culled(it));
        let darkness = if is_key { 1.0 - INDOOR_LIGHT * indoors } else { 1.0 } as f32;
        for (camera, fade) in fit.viewpoints(source, shot) {
            let (frame, lens) = cast.seen_by(&camera, sights.next(), side, culls)?;
            let first_texel = frames.len() as u32 * side * side;
            let view = shadow_view(&frame, &lens, shot.lens);
            views.push(ShadowView { light, first_texel, fade: fade as f32, darkness, ..view });
            frames.push(frame);
        }
    }
    let prepass = Prepass { product: Product::Shadows, frames, filters: &[] };
    Ok(Some((prepass, views)))
}

/// From 0 where the eye is outside `bounds`, to 1 where it is inside by a tenth of their size.
fn indoors(camera: &Camera, Bounds { min, max }: Bounds) -> f64 {
    let shares =
        (camera.eye - min).min(max - camera.eye) / (max - min).max(DVec3::splat(f64::MIN_POSITIVE));
    if camera.ortho { 0.0 } else { (shares.min_element() * 10.0).clamp(0.0, 1.0) }
}

/// `map` is drawn through `lens`, and the picture through `picture`.
fn shadow_view(map: &FrameData, lens: &Lens, picture: &Lens) -> ShadowView {
    let (params, zoom) = (&map.params, picture.unit / lens.unit);
    let matrix = lens.world_to_eye * picture.world_to_eye.inverse();
    let matrix =
        DMat4::from_mat3_translation(DMat3::from_mat4(matrix) / zoom, matrix.w_axis.truncate());
    let scale = params.scale[1] / PIXEL as f32;
    // In perspective depth is near / w, and otherwise a multiple of z.
    let depth_range = if params.w_scale == 0.0 { params.depth_scale } else { params.depth_offset };
    ShadowView {
        rows: [0, 1, 2].map(|row| matrix.row(row).to_array().map(bounded)),
        w_scale: params.w_scale,
        w_offset: params.w_offset,
        depth_scale: params.depth_scale,
        depth_offset: params.depth_offset,
        zoom: bounded(zoom),
        scale,
        depth_gain: bounded(f64::from(scale) / f64::from(depth_range)),
        side: map.size[0] as f32,
        ..bytemuck::Zeroable::zeroed()
    }
}
