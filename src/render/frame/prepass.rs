//! What a renderer draws before a picture: the depths of the scene from other cameras, side by side
//! in one table, and then some filters over that.
//!
//! A table is whole before any tile is shaded, so tiles need no margins.

use std::sync::Arc;

use bytemuck::{Zeroable, bytes_of};

use super::draw::DrawMaker;
use super::material::MaterialTable;
use super::{Appearance, CENTRE, Draw, Frame, Lens, Origin, Shot, number_primitives};
use crate::render::constants::*;
use crate::render::features::*;
use crate::render::params::{FrameParams, MaterialParams};
use crate::render::stages::tables::{Table, Tables};
use crate::scene::{Camera, Object, Settings, Topology};
use crate::{Bounds, Gamma, Result};

/// The sides of a filtered table are multiples of this, so that its rows are whole vectors.
pub(super) const SIDE_STEP: u32 = 16;

/// A translucent surface counts as solid where its alpha is at least this.
const SOLID_ENOUGH: f32 = 0.5;

/// Which table a prepass makes.
#[derive(Clone, Copy)]
pub(crate) enum Product {
    Shadows,
    Nearest,
    Floor,
}

impl Product {
    pub const COUNT: usize = 3;

    pub fn table(self, tables: &mut Tables) -> &mut Table {
        match self {
            Self::Shadows => &mut tables.shadows,
            Self::Nearest => &mut tables.nearest,
            Self::Floor => &mut tables.floor,
        }
    }

    #[cfg(feature = "gpu")]
    pub fn address(self, params: &mut FrameParams) -> &mut u32 {
        match self {
            Self::Shadows => &mut params.shadow_texels,
            Self::Nearest => &mut params.prepass_texels,
            Self::Floor => &mut params.floor_texels,
        }
    }
}

pub(crate) struct Prepass {
    pub product: Product,
    /// Each has one sample a pixel, and nothing translucent.
    pub frames: Vec<Frame>,
    /// The filters to run: `UNPROJECT` and the constants after it. A prepass with filters has one
    /// frame.
    pub filters: &'static [u32],
}

impl Prepass {
    /// Each frame, with the place in the table at which its depths start.
    pub fn parts(&self) -> impl Iterator<Item = (usize, &Frame)> {
        self.frames
            .iter()
            .scan(0, |end, frame| Some((std::mem::replace(end, *end + frame.pixels()), frame)))
    }

    /// The length of its table, in words. The last two are padding for `Lanes::fetch_three`.
    pub fn length(&self) -> usize {
        self.frames.iter().map(Frame::pixels).sum::<usize>() + 2
    }

    /// Whether the table of `other` would be the same. While the camera orbits a still scene, that
    /// holds for the floor and for lights that stay in their places.
    pub fn repeats(&self, other: &Self) -> bool {
        let is_same_draw = |(a, b): (&Draw, &Draw)| {
            Arc::ptr_eq(&a.mesh.0, &b.mesh.0) && bytes_of(&a.params) == bytes_of(&b.params)
        };
        let is_same = |(a, b): (&Frame, &Frame)| {
            (a.size, bytes_of(&a.params), a.draws.len())
                == (b.size, bytes_of(&b.params), b.draws.len())
                && a.materials == b.materials
                && a.draws.iter().zip(&b.draws).all(is_same_draw)
        };
        (self.filters, self.frames.len()) == (other.filters, other.frames.len())
            && self.frames.iter().zip(&other.frames).all(is_same)
    }
}

/// A draw of the picture that may cast a shadow or occlude others.
pub(super) struct Caster<'a> {
    pub draw: &'a Draw,
    pub object: &'a Object,
    pub is_glass: bool,
    /// Its material reduced to the alpha test, if it has one.
    stencil: Option<Appearance>,
}

impl Frame {
    pub(crate) fn pixels(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// The side of a square that has as many pixels.
    pub(super) fn mean_side(&self) -> u32 {
        self.pixels().isqrt() as u32
    }

    /// The draws that can cast shadows: point clouds, and faces that are not mostly transparent.
    pub(super) fn casters<'a>(&'a self, objects: &'a [Object]) -> Vec<Caster<'a>> {
        let caster = |draw: &'a Draw| {
            let (Origin::Part(part) | Origin::Cap(part)) = draw.origin else { return None };
            let (object, flags, material) =
                (&objects[part as usize], draw.params.flags, self.material_of(draw));
            let MaterialParams { opacity, cutoff, .. } = material.params;
            let cutoff =
                if has(flags, BLEND) && !has(flags, POINTS) { SOLID_ENOUGH } else { cutoff };
            let is_whole = draw.mesh.0.topology == object.mesh.0.topology;
            if !is_whole || object.mesh.0.topology == Topology::Lines || opacity < cutoff {
                return None;
            }
            let stencil = has(flags, CUTOUT).then(|| {
                let flags = material.params.flags & COLORED;
                let mut stencil = Appearance::new(MaterialParams {
                    flags,
                    opacity,
                    cutoff,
                    ..Zeroable::zeroed()
                });
                let color_map = material.maps.first().filter(|it| it.params.role == COLOR_ROLE);
                stencil.maps.extend(color_map.cloned());
                stencil.count_maps();
                stencil
            });
            let is_glass = material.params.transmission >= SOLID_ENOUGH;
            Some(Caster { draw, object, is_glass, stencil })
        };
        self.draws.iter().filter_map(caster).collect()
    }

    /// A frame that is drawn only for its depths.
    pub(super) fn of_depths<'a>(
        size: [u32; 2],
        params: FrameParams,
        draws: impl Iterator<Item = (Draw, &'a Caster<'a>)>,
    ) -> Result<Self> {
        let mut table = MaterialTable::default();
        let whole = table.row_of(Appearance::new(Zeroable::zeroed()));
        let draws = draws.map(|(mut draw, caster)| {
            let stencil = caster.stencil.clone();
            draw.params.flags =
                draw.params.flags & !(BLEND | CUTOUT) | bits_if(stencil.is_some(), CUTOUT);
            draw.params.material = stencil.map_or(whole, |it| table.row_of(it));
            draw
        });
        let mut draws: Vec<Draw> = draws.collect();
        number_primitives(&mut draws)?;
        let pixel = params.inverse_scale * PIXEL as f32;
        Ok(Self {
            size,
            samples: &[CENTRE],
            shades_pixels: false,
            params: FrameParams {
                sample_offsets: CENTRE.map(i32::cast_unsigned),
                sample_share: 1.0,
                sample_footprint: pixel,
                line_reach: 0.0,
                flags: 0,
                prepass_size: size.map(|it| it as f32),
                ..params
            },
            draws,
            materials: table.rows,
            tables: Tables::default(),
            prepasses: Vec::new(),
            backdrop: None,
            warnings: Vec::new(),
            world_to_eye: glam::DMat4::IDENTITY,
        })
    }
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
    objects: Vec<Object>,
    /// The view's framing, or else the box around them.
    pub bounds: Bounds,
}

impl<'a> Cast<'a> {
    /// `None` if there are no casters, or their box is too small.
    pub fn new(shot: Shot<'a>, casters: impl Iterator<Item = &'a Caster<'a>>) -> Option<Self> {
        let mut casters: Vec<&Caster> = casters.collect();
        casters.dedup_by(|a, b| std::ptr::eq(a.object, b.object));
        let objects: Vec<Object> = casters.iter().map(|it| it.object.clone()).collect();
        let bounds = objects.iter().filter_map(Object::bounds).reduce(Bounds::union)?;
        let bounds = shot.view.framing.unwrap_or(bounds);
        has_size(bounds).then_some(Self { shot, casters, objects, bounds })
    }

    /// A square depth map of the casters. Back faces are culled where `culls` says so, and on
    /// closed solids, whose front faces hide them anyway.
    pub fn seen_by(
        &self,
        camera: &Camera,
        side: u32,
        culls: impl Fn(&Caster) -> bool,
    ) -> Result<(Frame, Lens)> {
        let Settings { section, framing, .. } = *self.shot.view;
        let view = Settings { section, framing, ..Settings::default() };
        let lens = Lens::new(&self.objects, None, &view, camera)?;
        let mut params = FrameParams {
            centre: [side as i32 * PIXEL / 2; 2],
            half_point: PIXEL as f32,
            point_growth: super::cloud::NO_GROWTH,
            section: self.shot.section_through(&lens),
            ..FrameParams::zeroed()
        };
        lens.set_projection(&mut params, side);
        let maker = DrawMaker { view: &view, gamma: Gamma::None, lens: &lens, frame: &params };
        let draws = self.casters.iter().map(|&caster| {
            let Caster { draw, object, stencil, .. } = caster;
            let mut params = maker.placed(object);
            let is_solid =
                || stencil.is_none() && view.section.is_none() && object.mesh.0.is_solid();
            params.flags |= match object.mesh.0.topology {
                Topology::Points => POINTS,
                _ => bits_if(culls(caster) || is_solid(), CULL_BACK),
            };
            (Draw { params, ..(*draw).clone() }, caster)
        });
        Ok((Frame::of_depths([side; 2], params, draws)?, lens))
    }
}
