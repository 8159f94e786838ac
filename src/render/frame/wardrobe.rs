//! Lists a picture's draws. Those of each part, and their materials, are kept from frame to frame
//! and only placed anew, until the view changes how things look.

use std::sync::Arc;

use glam::DVec3;
use samepix_stages::features::BACKS_YIELD;
use samepix_stages::frame::{Appearance, Draw, Origin};

use super::draw::{DrawAndMaterial, DrawMaker, number_primitives, unplaced};
use super::looks::{add_part, as_shown, cap, is_rigid};
use super::material::MaterialTable;
use super::sight::{Placing, Seen, Sight};
use super::wires::EndMarks;
use super::{Shot, outline, overlay, sky};
use crate::scene::{Cap, Object, Settings, Topology};
use crate::{Mode, Result};

/// The draws of one part, which have yet to be placed.
struct Outfit {
    draws: Vec<Draw>,
    is_outlined: bool,
    is_rigid: bool,
    /// What the view had made of the part, if it repaints parts.
    painted: Option<Object>,
}

/// All that an outfit follows from, besides its part.
#[derive(Clone, PartialEq)]
struct Dress {
    view: Settings,
    frame_flags: u32,
    has_outlines: bool,
    back_to_back: Arc<[u32]>,
}

impl Dress {
    fn of(maker: DrawMaker, shot: Shot) -> Self {
        let Settings { size, fov, roll, ortho, .. } = Settings::default();
        let view =
            Settings { size, fov, roll, ortho, intrinsics: None, pose: None, ..maker.view.clone() };
        let view = Settings { eye: None, target: None, preset: None, camera: None, ..view };
        let view = Settings { near: None, far: None, time: None, frame: None, knobs: None, ..view };
        let (has_outlines, back_to_back) =
            (outline::is_wanted(shot), shot.scene.back_to_back().clone());
        Self { view, frame_flags: maker.frame.flags, has_outlines, back_to_back }
    }
}

#[derive(Default)]
pub(super) struct Wardrobe {
    dress: Option<Dress>,
    table: MaterialTable,
    outfits: Vec<Option<Outfit>>,
    /// How many draws the last frame had.
    length: usize,
}

impl Wardrobe {
    pub fn forget(&mut self, part: usize) {
        self.outfits.get_mut(part).into_iter().for_each(|it| *it = None);
    }

    /// The table that the last draws refer to.
    pub fn materials(&self) -> Arc<Vec<Appearance>> {
        self.table.rows.clone()
    }

    /// The draws of meshes, and those of splats.
    pub fn draws(
        &mut self,
        maker: DrawMaker,
        shot: Shot,
        ground: Option<&Object>,
        sight: &mut Sight,
    ) -> Result<[Vec<Draw>; 2]> {
        let (dress, objects, world_to_eye) =
            (Dress::of(maker, shot), shot.objects, maker.lens.world_to_eye);
        // Materials that change with each frame leave rows behind.
        if self.dress.as_ref() != Some(&dress) || self.table.rows.len() > 2 * self.length + 64 {
            *self = Self { dress: Some(dress.clone()), ..Self::default() };
        }
        self.outfits.resize_with(objects.len(), || None);
        let hidden = maker.view.hide.as_ref().map(|it| it.among(objects)).transpose()?;
        let caps = maker.faces_section().then(|| shot.caps()).transpose()?.flatten();
        let Seen { placings, silhouettes } =
            sight.with_silhouettes(world_to_eye, shot.camera.ortho, objects.len());

        let mut draws: Vec<Draw> = Vec::with_capacity(self.length.max(objects.len()));
        let mut splats: Vec<Draw> = Vec::new();
        let (mut end_marks, mut ends) = (EndMarks::default(), Vec::<DVec3>::new());
        for (part, object) in objects.iter().enumerate() {
            if hidden.as_ref().is_some_and(|it| it.contains(&(part as u32))) {
                continue;
            }
            if maker.view.splats_of(object) {
                let placing =
                    placings[part].get_or_insert_with(|| Placing::new(&world_to_eye, object));
                let draw = unplaced(&object.mesh, 0, Origin::Part(part as u32));
                splats.extend(
                    (draw.params.primitives > 0).then(|| maker.placed(&draw, object, placing)),
                );
                continue;
            }
            let painted = shot.painting.map(|it| &it.objects[part]);
            let is_stale = |it: &Object| !painted.is_some_and(|now| it.looks_like(now));
            self.outfits[part]
                .take_if(|it| !it.is_rigid || it.painted.as_ref().is_some_and(is_stale));
            let outfit = self.outfits[part].get_or_insert_with(|| {
                Outfit::new(maker, part, object, painted, &dress, &mut self.table)
            });
            let placing = placings[part].get_or_insert_with(|| Placing::new(&world_to_eye, object));
            draws.extend(outfit.draws.iter().map(|it| maker.placed(it, object, placing)));
            if let Some(Cap { faces, rim }) = caps.as_ref().and_then(|it| it[part].as_ref()) {
                let faces = cap(maker, part as u32, painted.unwrap_or(object), faces);
                let both = [Some(faces), outfit.is_outlined.then(|| maker.rim(rim))];
                let both =
                    both.into_iter().flatten().filter_map(|it| with_row(it, &mut self.table));
                draws.extend(both.map(|it| maker.placed(&it, object, placing)));
            }
            if outfit.is_outlined && maker.faces_section() {
                ends.extend(maker.silhouette(object));
            } else if outfit.is_outlined {
                ends.extend_from_slice(
                    silhouettes[part].get_or_insert_with(|| maker.silhouette(object)),
                );
            }
            if object.style.plots_ends && maker.view.mode != Some(Mode::Points) {
                end_marks.add(maker, shot.camera, object);
            }
        }

        let mut add = |maker: DrawMaker, object: &Object, draw: DrawAndMaterial| {
            let placing = Placing::new(&world_to_eye, object);
            draws.extend(
                with_row(draw, &mut self.table).map(|it| maker.placed(&it, object, &placing)),
            );
        };
        for marks in end_marks.into_objects() {
            add(maker, &marks, as_shown(maker, maker.surface(&marks, &marks.mesh, Origin::Edges)));
        }
        if !ends.is_empty() {
            let (object, draw) = maker.silhouettes(ends);
            add(maker, &object, draw);
        }
        for lines in shot.painting.iter().flat_map(|it| &it.lines) {
            add(maker, lines, maker.ink(&lines.mesh, lines.material.diffuse, Origin::Edges));
        }
        // Nothing that the view says of materials or of a section holds for the ground.
        let plain = DrawMaker { view: &Settings::default(), ..maker };
        ground.into_iter().for_each(|it| add(plain, it, plain.surface(it, &it.mesh, Origin::Grid)));
        let sheets =
            [(Origin::Sky, sky::sheet(maker, shot)?), (Origin::Overlay, overlay::sheet(shot))];
        for (origin, object) in sheets.into_iter().filter_map(|(origin, it)| Some((origin, it?))) {
            let placing = Placing::new(&maker.lens.pixels_to_eye(maker.frame, origin), &object);
            let draw = with_row(plain.surface(&object, &object.mesh, origin), &mut self.table);
            draws.extend(draw.map(|it| plain.placed(&it, &object, &placing)));
        }
        self.length = draws.len();
        number_primitives(&mut draws).map(|()| [draws, splats])
    }
}

/// `None` if the draw is empty.
fn with_row((mut draw, appearance): DrawAndMaterial, table: &mut MaterialTable) -> Option<Draw> {
    (draw.params.primitives > 0).then(|| {
        draw.params.material = table.row_of(appearance);
        draw
    })
}

impl Outfit {
    fn new(
        maker: DrawMaker,
        part: usize,
        object: &Object,
        painted: Option<&Object>,
        dress: &Dress,
        table: &mut MaterialTable,
    ) -> Self {
        let is_outlined = dress.has_outlines && maker.outlines(object);
        let mut draws: Vec<Draw> = Vec::with_capacity(1 + usize::from(is_outlined));
        let mut add = |draw: DrawAndMaterial| draws.extend(with_row(draw, table));
        add_part(maker, part as u32, object, painted.unwrap_or(object), &mut add);
        is_outlined.then(|| maker.creases(object)).flatten().into_iter().for_each(add);
        if dress.back_to_back.binary_search(&(part as u32)).is_ok() {
            let has_faces = |it: &&mut Draw| {
                matches!(it.origin, Origin::Part(_)) && it.mesh.topology == Topology::Triangles
            };
            draws.iter_mut().filter(has_faces).for_each(|it| it.params.flags |= BACKS_YIELD);
        }
        Self {
            draws,
            is_outlined,
            is_rigid: is_rigid(maker.view, object),
            painted: painted.cloned(),
        }
    }
}
