//! Cheaper frames, to steer by while the camera moves. They need not be exact.

use std::sync::Arc;

use samepix_stages::frame::{Backdrop, FrameData, Prepass};

use super::Memo;
use crate::{Effect, Frame, Outputs, Result, Scene, View};

/// Two cores draw so many in about a thirtieth of a second.
const DRAFT_SPLATS: usize = 150_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Draft {
    #[cfg(feature = "_interactive")]
    OneSample,
    /// One sample, and no shadows or occlusion, which each rasterize the scene again. On `cpu` it has
    /// stand-ins for clusters of a few pixels, so its cost follows the pixels and not the model.
    /// A large cloud of splats is thinned.
    Coarse,
    /// Coarse, and half as wide and high.
    #[cfg(feature = "_interactive")]
    Halved,
}

impl Draft {
    pub fn frame(self, memo: &mut Memo, scene: &Scene, view: View) -> Result<Frame> {
        let view = match self {
            #[cfg(feature = "_interactive")]
            Self::OneSample => return memo.frame(scene, &view.aa(1), Outputs::Color),
            Self::Coarse => view,
            #[cfg(feature = "_interactive")]
            Self::Halved => {
                let whole = scene.size_in(&view);
                let half = whole.map(|it| it.div_ceil(2));
                View { intrinsics: view.intrinsics.map(|it| it.stretched(whole, half)), ..view }
                    .size(half)
            }
        };
        let view = view.aa(1).shadows(Effect::Off).occlusion(Effect::Off);
        let mut frame = memo.frame(scene, &view, Outputs::Color)?;
        allow_stand_ins(&mut frame.data);
        Ok(frame)
    }
}

fn allow_stand_ins(frame: &mut FrameData) {
    frame.is_draft = true;
    frame.splats = frame.splats.take().map(|it| Arc::new(it.thinned(DRAFT_SPLATS)));
    let prepasses = frame.prepasses.iter_mut().filter_map(Arc::<Prepass>::get_mut);
    prepasses.flat_map(|it| &mut it.frames).for_each(allow_stand_ins);
    frame
        .backdrop
        .iter_mut()
        .filter_map(Arc::<Backdrop>::get_mut)
        .for_each(|it| allow_stand_ins(&mut it.frame));
}
