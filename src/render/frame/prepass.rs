//! What the prepasses share: the draws that cast shadows, and frames of their depths alone.

use std::sync::Arc;

use bytemuck::Zeroable;
use samepix_stages::constants::*;
use samepix_stages::features::*;
use samepix_stages::frame::{Appearance, CENTRE, Draw, FrameData};
use samepix_stages::params::{DrawParams, FrameParams, MaterialParams};
use samepix_stages::tables::Tables;

use super::draw::{DrawMaker, number_primitives};
use super::material::MaterialTable;
use super::sight::{Placing, Sight};
use super::{Lens, Shot};
use crate::scene::{Camera, Object, Settings, Topology};
use crate::{Bounds, Gamma, Result};

/// The sides of a filtered table are multiples of this, so that its rows are whole vectors.
pub(super) const SIDE_STEP: u32 = 16;

/// A translucent surface counts as solid where its alpha is at least this.
const SOLID_ENOUGH: f32 = 0.5;

/// A draw of the picture that may cast a shadow or occlude others.
pub(super) struct Caster<'a> {
    pub draw: &'a Draw,
    part: usize,
    pub object: &'a Object,
    pub is_glass: bool,
    /// Its material reduced to the alpha test, if it has one.
    stencil: Option<Box<Appearance>>,
}

/// The side of a square that has as many pixels.
pub(super) fn mean_side(frame: &FrameData) -> u32 {
    frame.pixels().isqrt() as u32
}

/// The draws that can cast shadows: point clouds, and faces that are not mostly transparent.
pub(super) fn casters<'a>(frame: &'a FrameData, objects: &'a [Object]) -> Vec<Caster<'a>> {
    let caster = |draw: &'a Draw| {
        let part = draw.origin.surface_of()?;
        let (object, flags, material) =
            (&objects[part as usize], draw.params.flags, frame.material_of(draw));
        let MaterialParams { opacity, cutoff, .. } = material.params;
        let cutoff = if has(flags, BLEND) && !has(flags, POINTS) { SOLID_ENOUGH } else { cutoff };
        let is_whole = draw.mesh.topology == object.mesh.0.topology;
        if !is_whole || object.mesh.0.topology == Topology::Lines || opacity < cutoff {
            return None;
        }
        let stencil = has(flags, CUTOUT).then(|| {
            let flags = material.params.flags & COLORED;
            let mut stencil =
                Appearance::new(MaterialParams { flags, opacity, cutoff, ..Zeroable::zeroed() });
            let color_map = material.maps.first().filter(|it| it.params.role == COLOR_ROLE);
            stencil.maps.extend(color_map.cloned());
            stencil.count_maps();
            Box::new(stencil)
        });
        let is_glass = material.params.transmission >= SOLID_ENOUGH;
        Some(Caster { draw, part: part as usize, object, is_glass, stencil })
    };
    let mut casters: Vec<Caster> = Vec::with_capacity(objects.len());
    casters.extend(frame.draws.iter().filter_map(caster));
    casters
}

/// A frame that is drawn only for its depths.
pub(super) fn of_depths<'a>(
    size: [u32; 2],
    params: FrameParams,
    draws: impl Iterator<Item = (Draw, &'a Caster<'a>)>,
) -> Result<FrameData> {
    let mut table = MaterialTable::default();
    let whole = table.row_of(Appearance::new(Zeroable::zeroed()));
    let draws = draws.map(|(mut draw, caster)| {
        let stencil = caster.stencil.clone();
        draw.params.flags =
            draw.params.flags & !(BLEND | CUTOUT) | bits_if(stencil.is_some(), CUTOUT);
        draw.params.material = stencil.map_or(whole, |it| table.row_of(*it));
        draw
    });
    let mut draws: Vec<Draw> = draws.collect();
    number_primitives(&mut draws)?;
    let pixel = params.inverse_scale[1] * PIXEL as f32;
    Ok(FrameData {
        size,
        samples: &[CENTRE],
        shades_pixels: false,
        is_draft: false,
        params: FrameParams {
            sample_offsets: CENTRE.map(i32::cast_unsigned),
            sample_share: 1.0,
            sample_footprint: pixel,
            line_reach: 0.0,
            flags: 0,
            prepass_size: size.map(|it| it as f32),
            ..params
        },
        draws: Arc::new(draws),
        materials: table.rows,
        splats: None,
        tables: Tables::default(),
        prepasses: Vec::new(),
        backdrop: None,
        world_to_eye: glam::DMat4::IDENTITY,
    })
}

/// Whether a box is large enough for f64 to tell points in it apart, and to invert the matrices of
/// a camera that frames it.
pub(super) fn has_size(bounds: Bounds) -> bool {
    bounds.size().length() > (bounds.centre().length() * 1e-9).max(1e-60)
}

/// A set of casters, one for each object, to be seen from cameras other than the picture's.
pub(super) struct Cast<'a> {
    shot: Shot<'a>,
    casters: Vec<&'a Caster<'a>>,
    /// The view's framing, or else the box around them.
    pub bounds: Bounds,
}

impl<'a> Cast<'a> {
    /// `None` if there are no casters, or their box is too small.
    pub fn new(shot: Shot<'a>, casters: impl Iterator<Item = &'a Caster<'a>>) -> Option<Self> {
        let mut casters: Vec<&Caster> = casters.collect();
        casters.dedup_by(|a, b| a.part == b.part);
        let bounds = casters.iter().filter_map(|it| shot.boxes[it.part]).reduce(Bounds::union)?;
        let bounds = shot.view.framing.unwrap_or(bounds);
        has_size(bounds).then_some(Self { shot, casters, bounds })
    }

    /// A square depth map of the casters. Back faces are culled where `culls` says so, and on
    /// closed solids, whose front faces hide them anyway.
    pub fn seen_by(
        &self,
        camera: &Camera,
        sight: &mut Sight,
        side: u32,
        culls: impl Fn(&Caster) -> bool,
    ) -> Result<(FrameData, Lens)> {
        let Settings { section, framing, .. } = *self.shot.view;
        let view = Settings { section, framing, ..Settings::default() };
        let (objects, parts) = (self.shot.objects, self.casters.iter().map(|it| it.part));
        let lens = Lens::new(sight.bounds(camera, objects, parts), None, &view, camera, false)?;
        let placings = sight.placings(lens.world_to_eye, objects.len());
        let mut params = FrameParams {
            half_point: PIXEL as f32,
            point_growth: super::cloud::NO_GROWTH,
            section: self.shot.section_through(&lens),
            ..FrameParams::zeroed()
        };
        lens.set_projection(&mut params, [side; 2]);
        let maker = DrawMaker { view: &view, gamma: Gamma::None, lens: &lens, frame: &params };
        let draws = self.casters.iter().map(|&caster| {
            let Caster { draw, object, part, stencil, .. } = caster;
            let placing =
                placings[*part].get_or_insert_with(|| Placing::new(&lens.world_to_eye, object));
            let flags = placing.params.flags | maker.clipping(placing);
            let mut params =
                DrawParams { flags, primitives: draw.params.primitives, ..placing.params };
            let is_solid =
                || stencil.is_none() && view.section.is_none() && object.mesh.0.is_solid();
            params.flags |= match object.mesh.0.topology {
                Topology::Points => POINTS,
                _ => bits_if(culls(caster) || is_solid(), CULL_BACK),
            };
            (Draw { mesh: draw.mesh.clone(), params, origin: draw.origin }, caster)
        });
        Ok((of_depths([side; 2], params, draws)?, lens))
    }
}
