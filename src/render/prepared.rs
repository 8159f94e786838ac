//! A scene that keeps its work from one frame to the next.

use std::fmt;

use super::frame::Memo;
use crate::{Frame, Outputs, Result, Scene, View};

/// A scene with what has been worked out about its parts, for drawing it many times.
///
/// Its frames are exactly those of [`Frame::new`]. But materials are worked out again only when the
/// view changes how they look, and a part is placed again only when it or the camera has moved.
///
/// ```
/// use samepix::glam::{DMat4, DVec3};
/// use samepix::{Backend, Outputs, Prepared, Scene, View};
///
/// let (mut prepared, mut renderer) = (Prepared::new(Scene::builtin()), Backend::Cpu.renderer()?);
/// let view = View::new().size([64, 48]).aa(1).eye([4.0, 3.0, 5.0]).target(DVec3::ZERO);
/// let mut pending = Vec::new();
/// for height in [0.0, 0.5, 1.0] {
///     prepared.scene_mut().set_transform(1, DMat4::from_translation(DVec3::Y * height))?;
///     pending.push(renderer.submit(&prepared.frame_for(&view, Outputs::ColorAndArrays)?)?);
/// }
/// for frame in pending {
///     let rendered = frame.collect()?;
///     assert!(rendered.image.is_some() && rendered.into_arrays()?.parts.contains(&1));
/// }
/// # Ok::<(), samepix::Error>(())
/// ```
pub struct Prepared {
    scene: Scene,
    memo: Memo,
}

impl Prepared {
    /// The work is done by the first frame.
    pub fn new(scene: Scene) -> Self {
        Self { scene, memo: Memo::default() }
    }

    /// The scene that it draws.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The scene, to add parts to or to move them in. What has not changed keeps its work.
    pub fn scene_mut(&mut self) -> &mut Scene {
        &mut self.scene
    }

    /// The frame of the picture that `view` sees.
    pub fn frame(&mut self, view: &View) -> Result<Frame> {
        self.frame_for(view, Outputs::Color)
    }

    /// Likewise for any outputs, which [`Renderer::submit`](crate::Renderer::submit) draws.
    pub fn frame_for(&mut self, view: &View, outputs: Outputs) -> Result<Frame> {
        self.memo.frame(&self.scene, view, outputs)
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Prepared({} parts)", self.scene.objects.len())
    }
}
