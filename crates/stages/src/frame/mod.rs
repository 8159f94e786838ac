//! All that a renderer is told of one picture.

mod appearance;
mod backdrop;
mod prepass;
mod splats;

use std::sync::Arc;

use glam::DMat4;

use crate::constants::PIXEL;
use crate::geometry::Geometry;
use crate::params::{DrawParams, FrameParams};
use crate::tables::Tables;
pub use appearance::Appearance;
pub use backdrop::Backdrop;
pub use prepass::{Prepass, Product};
pub use splats::Splats;

pub const CENTRE: [i32; 2] = [PIXEL / 2; 2];

/// A flat list of draws, with their materials and lights, as one camera sees them.
#[derive(Clone)]
pub struct FrameData {
    pub size: [u32; 2],
    /// Where the samples lie in a pixel, in subpixels from its top left corner.
    pub samples: &'static [[i32; 2]],
    /// Whether a primitive is lit once in a pixel, and not at each of its several samples.
    pub shades_pixels: bool,
    /// Whether a renderer may draw stand-ins for what is too small to make out. It is then not exact.
    pub is_draft: bool,
    pub params: FrameParams,
    /// In order of submission, which settles ties in depth. None is empty.
    pub draws: Arc<Vec<Draw>>,
    /// Draws that look alike share a row. Some rows may have no draw.
    pub materials: Arc<Vec<Appearance>>,
    pub splats: Option<Arc<Splats>>,
    pub tables: Tables,
    /// The tables that are to be drawn first.
    pub prepasses: Vec<Arc<Prepass>>,
    /// What is to be drawn next, if it has any glass.
    pub backdrop: Option<Arc<Backdrop>>,
    pub world_to_eye: DMat4,
}

#[derive(Clone)]
pub struct Draw {
    pub mesh: Arc<Geometry>,
    pub params: DrawParams,
    pub origin: Origin,
}

/// What a draw stands for.
#[derive(Clone, Copy)]
pub enum Origin {
    /// A part of the scene, by its number.
    Part(u32),
    /// The back faces of a solid part that the section plane has opened, which look like a cut face.
    Inside(u32),
    /// The face that the section plane leaves on a part.
    Cap(u32),
    /// The wireframe over a part, an outline, or the ends of lines.
    Edges,
    Grid,
    /// The environment, behind everything.
    Sky,
    /// A legend, rings and bones, in front of everything.
    Overlay,
}

impl Origin {
    /// The part whose surface it shows.
    pub fn surface_of(self) -> Option<u32> {
        if let Self::Part(part) | Self::Inside(part) | Self::Cap(part) = self {
            Some(part)
        } else {
            None
        }
    }
}

impl Draw {
    /// Added to the number of a cap's part, until the arrays are collected.
    pub const CAP_MARK: i32 = 1 << 30;

    /// What the arrays call it: its part's number, or -1.
    #[inline]
    pub fn part(&self) -> i32 {
        match self.origin {
            Origin::Part(part) => part.cast_signed(),
            Origin::Cap(part) => part.cast_signed() + Self::CAP_MARK,
            _ => -1,
        }
    }
}

impl FrameData {
    pub fn pixels(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    pub fn primitives(&self) -> u32 {
        self.draws.last().map_or(0, |it| it.params.first_primitive + it.params.primitives)
    }

    /// Its draws, and then those of its splats.
    pub fn all_draws(&self) -> impl Iterator<Item = &Draw> + Clone {
        self.draws.iter().chain(self.splat_draws())
    }

    pub fn splat_draws(&self) -> &[Draw] {
        self.splats.as_ref().map_or(&[], |it| &it.draws)
    }

    /// The length of one eye unit in the world. It is a power of two.
    pub fn eye_unit(&self) -> f64 {
        libm::exp2(-libm::log2(self.world_to_eye.x_axis.length()).round())
    }

    #[inline]
    pub fn material_of(&self, draw: &Draw) -> &Appearance {
        &self.materials[draw.params.material as usize]
    }

    /// The draw that a primitive's number belongs to.
    #[inline]
    pub fn draw_of(&self, primitive: u32) -> &Draw {
        &self.draws[self.index_of_draw(primitive)]
    }

    #[inline]
    pub fn index_of_draw(&self, primitive: u32) -> usize {
        self.draws.partition_point(|it| it.params.first_primitive <= primitive) - 1
    }

    /// Changes every row of its table of materials.
    pub fn change_materials(&mut self, change: impl FnMut(&mut Appearance)) {
        Arc::make_mut(&mut self.materials).iter_mut().for_each(change);
    }
}
