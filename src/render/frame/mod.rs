//! One moment of a scene through one camera: all that a renderer is told.
//!
//! Everything here runs in f64 on the host, once, and rounds to the f32 that every renderer
//! starts from. It also bounds those numbers, so that no stage can overflow.

mod backdrop;
mod build;
mod cloud;
mod draw;
mod floor;
mod legend;
mod lens;
mod lights;
mod looks;
mod material;
mod memo;
mod nearest;
mod numbering;
mod outline;
mod overlay;
mod physical;
mod prepass;
mod shadows;
mod sight;
mod sketch;
mod sky;
mod splats;
mod wardrobe;
mod wires;

use std::fmt;
use std::sync::Arc;

use glam::DVec3;
use samepix_stages::constants::*;
use samepix_stages::frame::FrameData;
use samepix_stages::outputs::Pass;

use crate::scene::fixtures::Joint;
use crate::scene::paint::Painting;
use crate::scene::{Camera, Cap, Object, Settings};
use crate::{Bounds, Color, Effect, Gamma, Mode, Result, Scene, View};
use lens::Lens;
#[cfg(feature = "_interactive")]
pub(crate) use lights::DEFAULT_AMBIENT;
pub(crate) use memo::Memo;
pub(super) use numbering::Numbering;

/// What a [`Frame`] is drawn for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outputs {
    /// Its picture.
    Color,
    /// Its [`Arrays`](crate::Arrays), with nothing lit. As a picture, such a frame shows its normals.
    Arrays,
    /// Both. With one sample a pixel and no splats and nothing translucent, outlined or cut open, they come from
    /// one pass.
    ColorAndArrays,
}

/// A scene as one view sees it, ready for any [`Renderer`](crate::Renderer). It never changes.
#[derive(Clone)]
pub struct Frame {
    pub(crate) data: FrameData,
    outputs: Outputs,
    /// What the arrays are drawn from, if the picture's own pass does not serve them.
    for_arrays: Option<FrameData>,
    pub(super) numbering: Numbering,
    pub(super) warnings: Vec<String>,
}

/// What a frame is made from.
#[derive(Clone, Copy)]
struct Shot<'a> {
    scene: &'a Scene,
    view: &'a Settings,
    camera: &'a Camera,
    lens: &'a Lens,
    objects: &'a [Object],
    /// A box around each of those, in the world.
    boxes: &'a [Option<Bounds>],
    /// Whether those are of a moment, and not the scene's at rest.
    has_moved: bool,
    joints: &'a [Joint],
    painting: Option<&'a Painting>,
}

impl Shot<'_> {
    fn framing(self) -> Option<Bounds> {
        self.scene.framing(self.view)
    }

    /// The section plane in the eye units of `lens`.
    fn section_through(self, lens: &Lens) -> [f32; 4] {
        self.section().map_or([0.0; 4], |(normal, point)| lens.section_plane(normal, point))
    }

    /// Its normal, and a point of it.
    fn section(self) -> Option<(DVec3, DVec3)> {
        let section = self.view.section?;
        Some((
            section.normal,
            section.point.or_else(|| self.framing().map(Bounds::centre)).unwrap_or_default(),
        ))
    }

    /// For each part, the faces that fill its section, if the view has any.
    fn caps(self) -> Result<Option<Arc<[Option<Cap>]>>> {
        let has_caps = self.view.caps == Effect::On
            && matches!(self.view.mode_or_solid(), Mode::Solid | Mode::Edges);
        let plane = self
            .section()
            .filter(|_| has_caps)
            .map(|(normal, point)| normal.extend(-normal.dot(point)));
        plane.map(|it| self.scene.caps(self.objects, it)).transpose()
    }
}

impl Frame {
    /// Looks at `scene` through `view`. Fails if the view makes no sense or is past a limit.
    ///
    /// For many frames of one scene, [`Prepared`](crate::Prepared) is quicker.
    pub fn new(scene: &Scene, view: &View) -> Result<Self> {
        Memo::for_one_frame().frame(scene, view, Outputs::Color)
    }

    /// What the file has and this picture leaves out, beyond [`Scene::warnings`].
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The width and height of its picture.
    pub fn size(&self) -> [u32; 2] {
        self.data.size
    }

    /// What it is drawn for.
    pub fn outputs(&self) -> Outputs {
        self.outputs
    }

    /// The passes that draw its outputs.
    pub(crate) fn passes(&self) -> Vec<Pass<'_>> {
        let own = Pass {
            frame: &self.data,
            has_color: self.outputs != Outputs::Arrays,
            has_arrays: self.outputs != Outputs::Color && self.for_arrays.is_none(),
        };
        let other =
            self.for_arrays.iter().map(|frame| Pass { frame, has_color: false, has_arrays: true });
        [own].into_iter().chain(other).collect()
    }

    /// This frame with each channel's byte replaced by the last eight bits of the float that it is
    /// rounded from. A wrong last bit, which changes a few bytes in a million, then changes most.
    #[cfg(any(test, feature = "gpu", feature = "cli"))]
    pub(crate) fn unrounded(&self) -> Self {
        let mut frame = self.clone();
        frame.data.params.pixel_format = LAST_BITS;
        frame
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let FrameData { size: [width, height], draws, .. } = &self.data;
        write!(out, "Frame({width}x{height}, {} draws)", draws.len())
    }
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
