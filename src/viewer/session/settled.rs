//! The frames of the last view that could be drawn.

use std::sync::Arc;

use crate::render::{Draft, Memo};
use crate::scene::Camera;
use crate::{Background, Frame, Outputs, Result, Scene, View};

/// The work that is kept between the frames of the scene, and of its earlier version.
#[derive(Default)]
pub(super) struct Memos {
    scene: Memo,
    older: Memo,
    pub draft: Memo,
}

/// The last view that could be drawn.
pub(crate) struct Settled {
    pub view: View,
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
        scene: &Scene,
        older: Option<&Scene>,
        view: View,
        revision: u64,
        memos: &mut Memos,
    ) -> Result<Self> {
        let camera = Camera::new(scene, &view)?;
        let fixed = camera.pinned_in(&opaque(&view));
        let frame = memos.scene.frame(scene, &fixed, Outputs::Color)?;
        // It may lack the chosen animation, variant or part, and may give itself another size.
        let fixed = fixed.size(frame.size());
        let plain = View { framing: fixed.framing, ..for_any_file(&fixed) };
        let mut frame_of =
            |scene: &Scene, view: &View| memos.older.frame(scene, view, Outputs::Color);
        let older = older.map(|it| frame_of(it, &fixed).or_else(|_| frame_of(it, &plain)));
        let (older, chosen) = (older.transpose()?, scene.chosen(&view)?);
        Ok(Self { chosen, view, camera, frame, older, draft: None, revision })
    }

    /// The draft that was last prepared if that is the one asked for, and else the exact frame.
    pub fn frame_as(&self, draft: Option<Draft>) -> &Frame {
        self.draft.as_ref().filter(|it| Some(it.0) == draft).map_or(&self.frame, |it| &it.1)
    }
}

/// A window is opaque, so it shows the usual background in place of a transparent one.
pub(crate) fn opaque(view: &View) -> View {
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
