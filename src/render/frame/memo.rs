//! Makes frames, and keeps what was worked out about each part for as long as it holds.
//!
//! Whatever is kept is checked against the scene and the view that it is asked for with. So a frame
//! is the same whatever frames came before it.

use std::borrow::Cow;
use std::sync::Arc;

use samepix_stages::constants::COLOR_ROLE;
use samepix_stages::features::{BLEND, COLORED, UNLIT, has};
use samepix_stages::frame::{CENTRE, Draw, FrameData, Origin};
use samepix_stages::params::FrameParams;

use super::build::{Builder, Moment};
use super::draw::number_primitives;
use super::{Frame, Numbering, Outputs};
use crate::scene::{Camera, Object, Settings, check_transform};
use crate::{Bounds, Effect, Mode, Order, Result, Scene, Show, View};

#[derive(Default)]
pub(crate) struct Memo {
    /// The parts as they were in the last frame, and a box around each.
    objects: Vec<Object>,
    boxes: Vec<Option<Bounds>>,
    for_color: Builder,
    for_arrays: Builder,
}

impl Memo {
    /// One that does not keep what only a later frame could use.
    pub fn for_one_frame() -> Self {
        let mut memo = Self::default();
        memo.for_color.others.is_for_one_frame = true;
        memo
    }

    pub fn frame(&mut self, scene: &Scene, view: &View, outputs: Outputs) -> Result<Frame> {
        self.through(scene, view, &Camera::new(scene, view)?, outputs)
    }

    /// Likewise from any camera.
    pub fn through(
        &mut self,
        scene: &Scene,
        view: &View,
        camera: &Camera,
        outputs: Outputs,
    ) -> Result<Frame> {
        let chosen = scene.chosen(view)?;
        let mut warnings: Vec<String> = scene.omissions(view);
        let found = chosen.iter().flat_map(|it| &it.warnings);
        warnings.extend(found.filter(|it| !scene.warnings.contains(it)).cloned());
        let scene = chosen.as_deref().unwrap_or(scene);
        let (mut objects, fixtures) = (scene.objects_in(view)?, scene.fixtures_in(view)?);
        let view = scene.settings(view)?;
        let has_moved = matches!(objects, Cow::Owned(_));
        if view.order == Order::Sorted {
            // A cropped mesh was sorted before it was cut.
            let uncut = objects.to_mut().iter_mut().filter(|it| it.mesh.0.pieces.is_none());
            uncut.for_each(|it| it.mesh = it.mesh.sorted().clone());
        }
        self.follow(&objects)?;
        let moment = Moment {
            scene,
            camera,
            objects: &objects,
            boxes: &self.boxes,
            fixtures: &fixtures,
            has_moved,
        };

        let numbering = Numbering::of(
            if outputs == Outputs::Color { &[] } else { &objects },
            view.section.is_some(),
        );
        let mut for_arrays = |warnings: &mut Vec<String>| {
            only_parts(self.for_arrays.build(moment, &as_arrays_see_it(&view), warnings)?)
        };
        if outputs == Outputs::Arrays {
            return Ok(Frame {
                data: for_arrays(&mut warnings)?,
                outputs,
                for_arrays: None,
                numbering,
                warnings,
            });
        }
        let data = self.for_color.build(moment, &view, &mut warnings)?;
        let needs_own = outputs != Outputs::Color && !serves_arrays(&data, &view);
        let for_arrays = needs_own.then(|| for_arrays(&mut Vec::new())).transpose()?;
        Ok(Frame { data, outputs, for_arrays, numbering, warnings })
    }

    /// Forgets what is known of each part that has changed since the last frame.
    fn follow(&mut self, objects: &[Object]) -> Result<()> {
        if objects.len() < self.objects.len() {
            *self = Self::default();
        }
        for (part, object) in objects.iter().enumerate() {
            let known = self.objects.get(part);
            let looks_the_same = known.is_some_and(|it| it.looks_like(object));
            if looks_the_same && known.is_some_and(|it| it.transform == object.transform) {
                continue;
            }
            check_transform(part, object.transform)?;
            if known.is_none() {
                self.objects.push(object.clone());
                self.boxes.push(object.bounds());
                continue;
            }
            (self.objects[part], self.boxes[part]) = (object.clone(), object.bounds());
            for builder in [&mut self.for_color, &mut self.for_arrays] {
                builder.sight.forget(part);
                builder.others.forget(part);
                if !looks_the_same {
                    builder.wardrobe.forget(part);
                }
            }
        }
        Ok(())
    }
}

/// The arrays show what a view of the normals does, in which whatever is translucent is solid.
fn as_arrays_see_it(view: &Settings) -> Settings {
    let mode = view.mode.map(|it| if it == Mode::Edges { Mode::Solid } else { it });
    let view = Settings { skeleton: false, legend: Effect::Off, ..view.clone() };
    Settings { mode, show: Show::Normals, aa: 1, grid: false, ..view }
}

fn is_part(draw: &Draw) -> bool {
    matches!(draw.origin, Origin::Part(_) | Origin::Cap(_))
}

impl Frame {
    /// A frame of the arrays of a picture's parts, as they are drawn there.
    pub(in crate::render) fn of_arrays(picture: FrameData) -> Result<Self> {
        let params = FrameParams {
            sample_offsets: CENTRE.map(i32::cast_unsigned),
            sample_share: 1.0,
            flags: 0,
            ..picture.params
        };
        let bare = FrameData { params, samples: &[CENTRE], shades_pixels: false, ..picture };
        let mut data = only_parts(FrameData { prepasses: Vec::new(), backdrop: None, ..bare })?;
        // Only what cuts holes is left, since lighting would need the prepasses.
        data.change_materials(|it| {
            it.params.flags = it.params.flags & COLORED | UNLIT;
            it.maps.retain(|it| it.params.role == COLOR_ROLE);
            it.count_maps();
        });
        let (numbering, warnings) = Default::default();
        Ok(Self { data, outputs: Outputs::Arrays, for_arrays: None, numbering, warnings })
    }
}

fn only_parts(mut frame: FrameData) -> Result<FrameData> {
    if !frame.draws.iter().all(is_part) {
        let draws = Arc::make_mut(&mut frame.draws);
        draws.retain(is_part);
        number_primitives(draws)?;
    }
    Ok(frame)
}

/// Whether a picture has the same surface at each pixel's centre as its arrays do.
fn serves_arrays(picture: &FrameData, view: &Settings) -> bool {
    (view.aa, view.grid, view.section) == (1, false, None)
        && view.show != Show::Backfaces
        && !view.show.repaints()
        && picture.splats.is_none()
        && picture.draws.iter().all(|it| is_part(it) && !has(it.params.flags, BLEND))
}
