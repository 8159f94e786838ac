//! Works out the numbers of one picture, and plans what must be drawn before it.

use std::sync::Arc;

use bytemuck::Zeroable;
use samepix_stages::constants::*;
use samepix_stages::features::*;
use samepix_stages::frame::{CENTRE, Draw, FrameData, Origin};
use samepix_stages::params::FrameParams;
use samepix_stages::tables::Tables;

use super::backdrop::add_backdrop;
use super::draw::DrawMaker;
use super::prepass::casters;
use super::shadows::Source;
use super::sight::{Sight, Sights};
use super::splats::add_splats;
use super::wardrobe::Wardrobe;
use super::{Lens, Shot, cloud, floor, lights, nearest, shadows};
use crate::limits::MAX_LIGHTS;
use crate::render::environment::{EnvironmentMap, albedos};
use crate::scene::fixtures::Fixtures;
use crate::scene::{Camera, Object, Settings, grid};
use crate::{
    Background, Bounds, Effect, Error, Gamma, Result, Scene, Shade, Sides, Specular, Viewer,
};

/// The standard four-sample pattern of Vulkan and Direct3D.
const ROTATED_GRID: &[[i32; 2]] = &[[96, 32], [224, 96], [32, 160], [160, 224]];

/// A scene at one moment, and the camera that looks at it.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub objects: &'a [Object],
    pub boxes: &'a [Option<Bounds>],
    pub fixtures: &'a Fixtures,
    pub has_moved: bool,
}

/// Makes one kind of picture again and again, and keeps what it can for the next.
#[derive(Default)]
pub(super) struct Builder {
    pub wardrobe: Wardrobe,
    /// The picture's own camera, and those of its prepasses.
    pub sight: Sight,
    pub others: Sights,
}

impl Builder {
    pub fn build(
        &mut self,
        Moment { scene, camera, objects, boxes, fixtures, has_moved }: Moment,
        view: &Settings,
        warnings: &mut Vec<String>,
    ) -> Result<FrameData> {
        let size = view.size;
        let samples = if view.aa == 1 { &[CENTRE] } else { ROTATED_GRID };
        // A debug view's numbers are stored as they are.
        let gamma = if view.is_debug_view() { Gamma::None } else { view.gamma };
        let ground = view.grid.then(|| scene.framing(view)).flatten();
        let ground = ground.map(|it| grid::under(it, view.up, view.background_color()));
        let seen = self.sight.bounds(camera, objects, 0..objects.len());
        let has_splats = objects.iter().any(|it| view.splats_of(it));
        let lens = Lens::new(seen, ground.as_ref(), view, camera, has_splats)?;
        let (painting, Fixtures { lamps, joints, .. }) = (scene.painting(objects, view)?, fixtures);
        let painting = painting.as_deref();
        let shot =
            Shot { scene, view, camera, lens: &lens, objects, boxes, has_moved, joints, painting };

        let half_width = |pixels: f64| (pixels * f64::from(PIXEL) / 2.0).round() as f32;
        let viewer =
            view.viewer.unwrap_or(if camera.ortho { Viewer::Infinite } else { Viewer::Local });
        let mut params = FrameParams {
            background: background(view, gamma),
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
        lens.set_projection(&mut params, size);
        let shades_pixels = view.shade == Shade::Pixel && samples.len() > 1;
        let pixel = params.inverse_scale[1] * PIXEL as f32;
        params.sample_footprint = pixel * params.sample_share.sqrt();
        params.shading_footprint = if shades_pixels { pixel } else { params.sample_footprint };
        cloud::size_points(&mut params, shot);
        let (extra, sources) = lights::set_lights(&mut params, view, lamps, gamma, &lens);
        if extra > 0 {
            let cause = format!(
                "a picture has at most {MAX_LIGHTS} lights, so its {extra} faintest are off"
            );
            warnings.push(Error::new(cause).in_file(&scene.contents.file).to_string());
        }
        let environment_map = EnvironmentMap::of(&view.environment)?;
        if let Some(environment_map) = &environment_map {
            lights::set_environment(&mut params, view, environment_map, camera);
        }

        let maker = DrawMaker { view, gamma, lens: &lens, frame: &params };
        let [draws, splats] = self.wardrobe.draws(maker, shot, ground.as_ref(), &mut self.sight)?;
        let materials = self.wardrobe.materials();
        let flags_of = |it: &Draw| materials[it.params.material as usize].params.flags;
        let flags = draws.iter().fold(0, |all, it| all | flags_of(it));
        let on_faces = draws.iter().filter(|it| !matches!(it.origin, Origin::Grid));
        let kinds = on_faces.fold(0, |all, it| all | it.params.flags);
        let line = if has(kinds, LINES) { params.half_line } else { 0.0 };
        let point = if has(kinds, POINTS) { params.half_point } else { 0.0 };
        params.line_reach = line.max(point) * 1.125;
        let mut frame = FrameData {
            size,
            samples,
            shades_pixels,
            is_draft: false,
            params,
            draws: Arc::new(draws),
            materials,
            splats: None,
            tables: tables_for(flags, environment_map.as_deref()),
            prepasses: Vec::new(),
            backdrop: None,
            world_to_eye: lens.world_to_eye,
        };
        add_splats(&mut frame, splats, shot, warnings)?;
        self.others.start_frame();
        if !view.is_debug_view() {
            self.add_prepasses(&mut frame, shot, &sources, flags)?;
        }
        if uses(flags, TRANSMISSION) {
            add_backdrop(&mut frame, background_light(view, gamma))?;
        }
        Ok(frame)
    }

    /// Plans the tables that its shadows, its occlusion and its floor need. `flags` is the union of
    /// the flags of its draws' materials.
    fn add_prepasses(
        &mut self,
        frame: &mut FrameData,
        shot: Shot,
        sources: &[Source],
        flags: u32,
    ) -> Result<()> {
        let has_floor = shot.view.floor == Effect::On;
        if !has_floor && !uses(flags, DARKENED) {
            return Ok(());
        }
        let casters = casters(frame, shot.objects);
        // The floor goes first, since it has the same camera whatever the others do.
        let floor = has_floor.then(|| floor::plan(frame, shot, &casters, &mut self.others));
        let floor = floor.transpose()?.flatten();
        let sources = if uses(flags, SHADOWED) { sources } else { &[] };
        let shadows = shadows::plan(frame, shot, &casters, sources, &mut self.others)?;
        let nearest =
            uses(flags, OCCLUDED | EYE_DOME).then(|| nearest::plan(frame, shot, &casters, flags));
        let nearest = nearest.transpose()?;
        if let Some((prepass, views)) = shadows {
            (frame.params.shadow_views, frame.tables.shadow_views) =
                (prepass.frames.len() as u32, views.into());
            frame.prepasses.push(Arc::new(prepass));
        }
        if let Some(prepass) = nearest {
            let FrameParams { prepass_size, prepass_centre, prepass_step, .. } =
                prepass.frames[0].params;
            frame.params =
                FrameParams { prepass_size, prepass_centre, prepass_step, ..frame.params };
            frame.prepasses.push(Arc::new(prepass));
        }
        if let Some(floor) = floor {
            floor.set_params(&mut frame.params, frame.size);
            frame.params.flags |= FLOOR;
            frame.prepasses.push(Arc::new(floor.prepass));
        }
        Ok(())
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

/// Only those that materials with `flags` read.
fn tables_for(flags: u32, environment_map: Option<&EnvironmentMap>) -> Tables {
    if !uses(flags, PHYSICAL) {
        return Tables::default();
    }
    let environment = environment_map.map(EnvironmentMap::filtered).unwrap_or_default();
    Tables { environment, albedos: albedos::table(uses(flags, SHEEN)), ..Tables::default() }
}
