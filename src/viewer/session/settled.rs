//! The frames of the last view that could be drawn.

use std::sync::Arc;

use glam::DVec3;

use crate::render::{Draft, Memo};
use crate::scene::{Camera, Room};
use crate::setting::tidy;
use crate::{Background, Frame, Outputs, Result, Scene, View};

/// The work that is kept between the frames of the scene, and of its earlier version.
#[derive(Default)]
pub(super) struct Memos {
    scene: Memo,
    older: Memo,
    pub draft: Memo,
}

/// A view with its camera. Where it leaves that open, the scene is fitted to a room.
pub(super) struct Placed {
    flags: View,
    pub camera: Camera,
    room: Option<Room>,
}

impl Placed {
    pub fn new(scene: &Scene, view: &View, room: Room) -> Result<Self> {
        let settings = scene.chosen(view)?.as_deref().unwrap_or(scene).settings(view)?;
        let room = (settings.eye.is_none() && settings.target.is_none()).then_some(room);
        let mut flags = opaque(view);
        if let Some(room) = room.filter(|it| *it != Room::WHOLE) {
            let [eye, target] = tidied(&Camera::within(room, scene, view, None)?).map(Some);
            flags = View { preset: None, eye, target, ..flags };
        }
        Ok(Self { camera: Camera::new(scene, &flags)?, flags, room })
    }
}

/// Its eye and its target. Finer digits would not show, and would only lengthen the printed command.
pub(super) fn tidied(camera: &Camera) -> [DVec3; 2] {
    let scale = camera.distance().min(camera.half_height() * 10.0);
    [camera.eye, camera.target].map(|point| point.map(|it| tidy(it, scale)))
}

/// The last view that could be drawn.
pub(crate) struct Settled {
    pub view: View,
    /// What `render` needs to draw the same picture.
    pub flags: View,
    /// What the scene was fitted to, unless the view places the camera.
    pub(super) room: Option<Room>,
    /// The numbers of the hidden parts, in order.
    pub hidden: Vec<u32>,
    /// The edition of the scene that the view asks for, unless that is the loaded one.
    pub(super) chosen: Option<Arc<Scene>>,
    pub camera: Camera,
    pub frame: Frame,
    /// That of the earlier version, if there is one.
    pub older: Option<Frame>,
    /// A cheaper frame of the same view, once one has been wanted.
    pub(super) draft: Option<(Draft, Frame)>,
    /// Rises with each new frame.
    pub revision: u64,
}

impl Settled {
    pub(super) fn new(
        (scene, older): (&Scene, Option<&Scene>),
        view: View,
        room: Room,
        revision: u64,
        memos: &mut Memos,
    ) -> Result<Self> {
        let Placed { flags, camera, room } = Placed::new(scene, &view, room)?;
        let fixed = camera.pinned_in(&flags);
        let frame = memos.scene.frame(scene, &fixed, Outputs::Color)?;
        // It may lack the chosen animation, variant or part, and may give itself another size.
        let fixed = fixed.size(frame.size());
        let plain = View { framing: fixed.framing, ..for_any_file(&fixed) };
        let mut frame_of =
            |scene: &Scene, view: &View| memos.older.frame(scene, view, Outputs::Color);
        let older = older.map(|it| frame_of(it, &fixed).or_else(|_| frame_of(it, &plain)));
        let (older, chosen) = (older.transpose()?, scene.chosen(&view)?);
        let objects = &chosen.as_deref().unwrap_or(scene).objects;
        let hidden = view.hide.as_ref().map(|it| it.among(objects)).transpose()?;
        let hidden = hidden.into_iter().flatten().collect();
        Ok(Self { chosen, view, flags, room, hidden, camera, frame, older, draft: None, revision })
    }

    /// The draft that was last prepared if that is the one asked for, and else the exact frame.
    pub fn frame_as(&self, draft: Option<Draft>) -> &Frame {
        self.draft.as_ref().filter(|it| Some(it.0) == draft).map_or(&self.frame, |it| &it.1)
    }
}

/// A window is opaque, so it shows the usual background in place of a transparent one.
fn opaque(view: &View) -> View {
    View { background: view.background.filter(|it| *it != Background::Transparent), ..view.clone() }
}

/// `view` without what holds only for one file.
pub(super) fn for_any_file(view: &View) -> View {
    let view = View { scene: None, camera: None, variant: None, framing: None, ..view.clone() };
    View {
        crop: None,
        range: None,
        hide: None,
        knobs: None,
        time: None,
        frame: None,
        animation: None,
        ..view
    }
}
