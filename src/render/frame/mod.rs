//! One moment of a scene through one camera: all that a renderer is told.
//!
//! Everything here runs in f64 on the host, once, and rounds to the f32 that every renderer
//! starts from. It also bounds those numbers, so that no stage can overflow.

mod arrays;
mod backdrop;
mod cloud;
mod draw;
mod floor;
mod lens;
mod lights;
mod looks;
mod material;
mod nearest;
mod outline;
mod physical;
mod prepass;
mod shadows;
mod wires;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use bytemuck::Zeroable;
use glam::DMat4;

use super::constants::*;
use super::environment::{EnvironmentMap, albedos};
use super::features::*;
use super::params::{DrawParams, FrameParams};
use super::stages::tables::Tables;
use crate::limits::MAX_LIGHTS;
use crate::scene::{Camera, Object, Settings, check_primitives, grid};
use crate::{
    Background, Bounds, Color, Effect, Error, Gamma, Mesh, Result, Scene, Shade, Sides, Specular,
    View, Viewer,
};
pub use arrays::Arrays;
pub(crate) use backdrop::Backdrop;
use lens::Lens;
#[cfg(feature = "viewer")]
pub(crate) use lights::DEFAULT_AMBIENT;
pub(crate) use material::Appearance;
use material::MaterialTable;
pub(crate) use prepass::{Prepass, Product};
use shadows::Source;

/// A scene as one view sees it, ready for any [`Renderer`](crate::Renderer). It never changes.
#[derive(Clone)]
pub struct Frame {
    pub(crate) size: [u32; 2],
    /// Where the samples lie in a pixel, in subpixels from its top left corner.
    pub(crate) samples: &'static [[i32; 2]],
    /// Whether a primitive is lit once in a pixel, and not at each of its several samples.
    pub(crate) shades_pixels: bool,
    pub(crate) params: FrameParams,
    /// In order of submission, which settles ties in depth. None is empty.
    pub(crate) draws: Vec<Draw>,
    /// Draws that look alike share a row.
    pub(crate) materials: Vec<Appearance>,
    pub(crate) tables: Tables,
    /// The tables that are to be drawn first.
    pub(crate) prepasses: Vec<Arc<Prepass>>,
    /// What is to be drawn next, if it has any glass.
    pub(crate) backdrop: Option<Arc<Backdrop>>,
    warnings: Vec<String>,
    pub(crate) world_to_eye: DMat4,
}

#[derive(Clone)]
pub(crate) struct Draw {
    pub mesh: Mesh,
    pub params: DrawParams,
    pub origin: Origin,
}

/// What a draw stands for.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// A part of the scene, by its number.
    Part(u32),
    /// The face that the section plane leaves on a part.
    Cap(u32),
    /// The wireframe over a part, an outline, or the ends of lines.
    Edges,
    Grid,
}

/// What a frame is made from.
#[derive(Clone, Copy)]
struct Shot<'a> {
    scene: &'a Scene,
    view: &'a Settings,
    camera: &'a Camera,
    lens: &'a Lens,
    objects: &'a [Object],
    /// Whether those are of a moment, and not the scene's at rest.
    has_moved: bool,
}

impl Shot<'_> {
    fn framing(self) -> Option<Bounds> {
        self.scene.framing(self.view)
    }

    /// The section plane in the eye units of `lens`.
    fn section_through(self, lens: &Lens) -> [f32; 4] {
        let Some(section) = self.view.section else { return [0.0; 4] };
        let point = section.point.or_else(|| self.framing().map(Bounds::centre));
        lens.section_plane(section.normal, point.unwrap_or_default())
    }
}

pub(crate) const CENTRE: [i32; 2] = [PIXEL / 2; 2];
/// The standard four-sample pattern of Vulkan and Direct3D.
const ROTATED_GRID: &[[i32; 2]] = &[[96, 32], [224, 96], [32, 160], [160, 224]];

impl Frame {
    /// Looks at `scene` through `view`. Fails if the view makes no sense or is past a limit.
    pub fn new(scene: &Scene, view: &View) -> Result<Self> {
        Self::through(scene, view, &Camera::new(scene, view)?)
    }

    /// Likewise from any camera, such as one at a light.
    pub(crate) fn through(scene: &Scene, view: &View, camera: &Camera) -> Result<Self> {
        let chosen = scene.chosen(view)?;
        let mut warnings: Vec<String> = scene.omission(view).into_iter().collect();
        let found = chosen.iter().flat_map(|it| &it.warnings);
        warnings.extend(found.filter(|it| !scene.warnings.contains(it)).cloned());
        let scene = chosen.as_deref().unwrap_or(scene);
        let (objects, fixtures) = (scene.objects_in(view)?, scene.fixtures_in(view)?);
        let view = scene.settings(view)?;
        let size = view.size;
        let samples = if view.aa == 1 { &[CENTRE] } else { ROTATED_GRID };
        // A debug view's numbers are stored as they are.
        let is_debug_view = view.is_debug_view();
        let gamma = if is_debug_view { Gamma::None } else { view.gamma };
        let ground = view.grid.then(|| scene.framing(&view)).flatten();
        let ground = ground.map(|it| grid::under(it, view.up, view.background_color()));
        let lens = Lens::new(&objects, ground.as_ref(), &view, camera)?;
        let has_moved = matches!(objects, Cow::Owned(_));
        let shot = Shot { scene, view: &view, camera, lens: &lens, objects: &objects, has_moved };

        let half_width = |pixels: f64| (pixels * f64::from(PIXEL) / 2.0).round() as f32;
        let viewer =
            view.viewer.unwrap_or(if camera.ortho { Viewer::Infinite } else { Viewer::Local });
        let mut params = FrameParams {
            background: background(&view, gamma),
            centre: size.map(|side| side as i32 * PIXEL / 2),
            sample_offsets: [0, 1].map(|axis| {
                samples.iter().rev().fold(0, |packed, offset| packed << 8 | offset[axis] as u32)
            }),
            half_line: half_width(view.line_width),
            half_point: half_width(view.point_size.unwrap_or(3.0)),
            pixel_format: COLOR_BYTES,
            point_growth: cloud::NO_GROWTH,
            section: shot.section_through(&lens),
            sample_share: 1.0 / samples.len() as f32,
            flags: bits_if(gamma == Gamma::Srgb, SRGB)
                | bits_if(view.specular == Specular::Blinn, BLINN)
                | bits_if(viewer == Viewer::Local, LOCAL_VIEWER)
                | bits_if(view.sides != Sides::One, TWO_SIDED),
            ..FrameParams::zeroed()
        };
        lens.set_projection(&mut params, size[1]);
        let shades_pixels = view.shade == Shade::Pixel && samples.len() > 1;
        let pixel = params.inverse_scale * PIXEL as f32;
        params.sample_footprint = pixel * params.sample_share.sqrt();
        params.shading_footprint = if shades_pixels { pixel } else { params.sample_footprint };
        cloud::size_points(&mut params, shot);
        let (extra, sources) =
            lights::set_lights(&mut params, &view, &fixtures.lamps, gamma, &lens);
        if extra > 0 {
            let cause = format!(
                "a picture has at most {MAX_LIGHTS} lights, so its {extra} faintest are off"
            );
            warnings.push(Error::new(cause).in_file(&scene.contents.file).to_string());
        }
        let environment_map = EnvironmentMap::of(&view.environment)?;
        if let Some(environment_map) = &environment_map {
            lights::set_environment(&mut params, &view, environment_map, camera);
        }

        let maker = draw::DrawMaker { view: &view, gamma, lens: &lens, frame: &params };
        let (mut draws, mut table) = (Vec::with_capacity(objects.len()), MaterialTable::default());
        looks::for_each_draw(maker, shot, ground.as_ref(), |mut draw, appearance| {
            if draw.mesh.0.primitives() > 0 {
                draw.params.material = table.row_of(appearance);
                draws.push(draw);
            }
        })?;
        number_primitives(&mut draws)?;
        let lies_on_faces = |kind: u32| {
            draws.iter().any(|it| has(it.params.flags, kind) && !matches!(it.origin, Origin::Grid))
        };
        let line = if lies_on_faces(LINES) { params.half_line } else { 0.0 };
        let point = if lies_on_faces(POINTS) { params.half_point } else { 0.0 };
        params.line_reach = line.max(point) * 1.125;
        let (materials, world_to_eye) = (table.rows, lens.world_to_eye);
        let (tables, backdrop) = (tables_for(&materials, environment_map.as_deref()), None);
        let mut frame = Self {
            size,
            samples,
            shades_pixels,
            params,
            draws,
            materials,
            tables,
            prepasses: Vec::new(),
            backdrop,
            warnings,
            world_to_eye,
        };
        if !is_debug_view {
            frame.add_prepasses(shot, &sources)?;
        }
        frame.add_backdrop(background_light(&view, gamma))?;
        Ok(frame)
    }

    /// Plans the tables that its shadows, its occlusion and its floor need.
    fn add_prepasses(&mut self, shot: Shot, sources: &[Source]) -> Result<()> {
        let flags = self.materials.iter().fold(0, |all, it| all | it.params.flags);
        let has_floor = shot.view.floor == Effect::On;
        if !has_floor && !uses(flags, SHADOWED | OCCLUDED | EYE_DOME) {
            return Ok(());
        }
        let casters = self.casters(shot.objects);
        let shadows =
            self.shadows(shot, &casters, if uses(flags, SHADOWED) { sources } else { &[] })?;
        let nearest = uses(flags, OCCLUDED | EYE_DOME)
            .then(|| self.nearest(shot, &casters, flags))
            .transpose()?;
        let floor = if has_floor { self.floor(shot, &casters)? } else { None };
        if let Some((prepass, views)) = shadows {
            (self.params.shadow_views, self.tables.shadow_views) =
                (prepass.frames.len() as u32, views.into());
            self.prepasses.push(Arc::new(prepass));
        }
        if let Some(prepass) = nearest {
            let FrameParams { prepass_size, prepass_centre, prepass_step, .. } =
                prepass.frames[0].params;
            self.params = FrameParams { prepass_size, prepass_centre, prepass_step, ..self.params };
            self.prepasses.push(Arc::new(prepass));
        }
        if let Some(floor) = floor {
            floor.set_params(&mut self.params, self.size);
            self.params.flags |= FLOOR;
            self.materials.iter_mut().for_each(|it| it.params.flags |= FLOOR);
            self.prepasses.push(Arc::new(floor.prepass));
        }
        Ok(())
    }

    /// This frame with nothing that reads the table of a prepass.
    #[cfg(feature = "gpu")]
    pub(crate) fn without_prepasses(&self) -> Cow<'_, Self> {
        const READERS: u32 = SHADOWED | OCCLUDED | EYE_DOME | FLOOR;
        if self.prepasses.is_empty() {
            return Cow::Borrowed(self);
        }
        let mut frame = Self { prepasses: Vec::new(), ..self.clone() };
        frame.params.flags &= !READERS;
        frame.materials.iter_mut().for_each(|it| it.params.flags &= !READERS);
        Cow::Owned(frame)
    }

    /// What the file has and this picture leaves out, beyond [`Scene::warnings`].
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The width and height of its picture.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// This frame with each channel's byte replaced by the last eight bits of the float that it is
    /// rounded from. A wrong last bit, which changes a few bytes in a million, then changes most.
    #[cfg(any(feature = "gpu", feature = "cli"))]
    pub(crate) fn unrounded(&self) -> Self {
        Self { params: FrameParams { pixel_format: LAST_BITS, ..self.params }, ..self.clone() }
    }

    /// The length of one eye unit in the world. It is a power of two.
    fn eye_unit(&self) -> f64 {
        libm::exp2(-libm::log2(self.world_to_eye.x_axis.length()).round())
    }

    pub(crate) fn material_of(&self, draw: &Draw) -> &Appearance {
        &self.materials[draw.params.material as usize]
    }

    /// The draw that a primitive's number belongs to.
    pub(crate) fn draw_of(&self, primitive: u32) -> &Draw {
        &self.draws[self.index_of_draw(primitive)]
    }

    pub(crate) fn index_of_draw(&self, primitive: u32) -> usize {
        self.draws.partition_point(|it| it.params.first_primitive <= primitive) - 1
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Frame({}x{}, {} draws)", self.size[0], self.size[1], self.draws.len())
    }
}

fn background(view: &Settings, gamma: Gamma) -> [f32; 4] {
    if view.background == Background::Transparent {
        return [0.0; 4];
    }
    let [r, g, b] = background_light(view, gamma);
    [r, g, b, 1.0]
}

fn background_light(view: &Settings, gamma: Gamma) -> [f32; 3] {
    // Whole bytes first, so that a level halfway between two does not hang on rounding.
    gamma.decode(view.background_color().to_bytes().map(|byte| f32::from(byte) / 255.0).into())
}

/// Only those that `materials` read.
fn tables_for(materials: &[Appearance], environment_map: Option<&EnvironmentMap>) -> Tables {
    let flags = materials.iter().fold(0, |all, it| all | it.params.flags);
    if !uses(flags, PHYSICAL) {
        return Tables::default();
    }
    let environment = environment_map.map(EnvironmentMap::filtered).unwrap_or_default();
    Tables { environment, albedos: albedos::table(uses(flags, SHEEN)), ..Tables::default() }
}

fn number_primitives(draws: &mut [Draw]) -> Result<()> {
    let mut total: u64 = 0;
    for draw in draws {
        draw.params.first_primitive = total as u32;
        draw.params.primitives = draw.mesh.0.primitives() as u32;
        total += draw.mesh.0.primitives() as u64;
    }
    check_primitives(total)
}

/// Rounds to an f32 that is zero, or else between 2^-40 and 2^40 in size.
fn bounded(value: f64) -> f32 {
    let value = value as f32;
    if value.abs() >= TINY { value.clamp(-TINY.recip(), TINY.recip()) } else { 0.0 }
}

/// The amounts of light in a colour, none negative or enormous.
fn linear_rgb(color: Color, gamma: Gamma) -> [f32; 3] {
    gamma.decode(color).map(|amount| bounded(amount.into()).clamp(0.0, 1024.0))
}
