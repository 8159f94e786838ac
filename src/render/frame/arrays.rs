//! Depths, normals and part numbers as arrays of numbers.
//!
//! Each is drawn as a debug view's colour, by any exact backend, into pixels whose four bytes hold
//! one whole float. So they are exact for the same reasons as a picture is.

use std::fmt;

use super::{Frame, Origin, number_primitives};
use crate::render::constants::*;
use crate::{CpuRenderer, Image, Mode, Renderer, Result, Scene, Show, View};

/// What is nearest at the centre of each pixel, row by row from the top left. Like a picture, it is
/// the same bit for bit on `cpu` and `gpu`.
///
/// A translucent surface counts as solid, a cut-out keeps its holes, and the grid, outlines and
/// edges over faces are left out.
///
/// ```
/// use samepix::{Material, Scene, View, glam::DMat4, shapes};
///
/// let mut scene = Scene::new();
/// scene.add(&shapes::cuboid([2.0; 3]), &Material::default(), DMat4::IDENTITY);
/// let arrays = scene.arrays(&View::new().size([9, 9]).eye([0.0, 0.0, 9.0]))?;
/// let middle = 4 * 9 + 4;
/// assert!((arrays.depths[middle] - 8.0).abs() < 1e-4 && arrays.normals[middle][2] > 0.9999);
/// assert_eq!([arrays.parts[middle], arrays.parts[0]], [0, -1]);
/// # Ok::<(), samepix::Error>(())
/// ```
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Arrays {
    /// The width and the height.
    pub size: [u32; 2],
    /// The distance from the eye along the camera's axis, in the scene's units. Infinite where
    /// there is nothing.
    pub depths: Vec<f32>,
    /// The unit normal that lighting would use, in the camera's axes: x right, y up and z towards
    /// the eye. Zero where there is nothing, and on lines and points that have none.
    pub normals: Vec<[f32; 3]>,
    /// The index among [`Scene::parts`], or -1 where there is nothing.
    pub parts: Vec<i32>,
}

impl Scene {
    /// Draws its depths, normals and part numbers on the CPU.
    pub fn arrays(&self, view: &View) -> Result<Arrays> {
        Arrays::new(self, view, &mut CpuRenderer::new())
    }
}

impl Arrays {
    /// Draws them with `renderer`, which must be an exact one.
    pub fn new(scene: &Scene, view: &View, renderer: &mut dyn Renderer) -> Result<Self> {
        Self::drawn_by(scene, view, &mut |frame| renderer.render(frame))
    }

    pub(crate) fn drawn_by(
        scene: &Scene,
        view: &View,
        paint: &mut dyn FnMut(&Frame) -> Result<Image>,
    ) -> Result<Self> {
        let mode = view.mode.map(|it| if it == Mode::Edges { Mode::Solid } else { it });
        let view = View { mode, ..view.clone() }.show(Show::Normals).aa(1).grid(false);
        let mut frame = Frame::new(scene, &view)?;
        frame.draws.retain(|it| matches!(it.origin, Origin::Part(_)));
        number_primitives(&mut frame.draws)?;
        frame.params.background = [0.0, 0.0, 0.0, 1.0];
        let mut floats = |frame: &mut Frame, channel: u32| -> Result<Vec<f32>> {
            frame.params.pixel_format = channel;
            let floats = paint(frame)?.into_pixels().into_iter().map(f32::from_le_bytes);
            // Backends may differ in a zero's sign, and in numbers that are all but zero.
            Ok(floats.map(|it| if it.abs() < TINY { 0.0 } else { it }).collect())
        };

        // A debug view's colour is its normal times `diffuse`, its z times `specular`, and `emission`.
        // Colours are clamped to 1, so each is scaled down or negative.
        for material in &mut frame.materials {
            (material.params.diffuse, material.params.emission) = ([0.5; 3], [0.0; 3]);
        }
        let [x, y, z] = [RED_FLOAT, GREEN_FLOAT, BLUE_FLOAT].map(|it| floats(&mut frame, it));
        let normals =
            x?.into_iter().zip(y?).zip(z?).map(|((x, y), z)| [x, y, z].map(|it| 2.0 * it));
        let normals = normals.collect();

        let shared = std::mem::take(&mut frame.materials);
        for draw in &mut frame.draws {
            let Origin::Part(part) = draw.origin else { continue };
            let own = frame.materials.push_mut(shared[draw.params.material as usize].clone());
            (own.params.diffuse, own.params.specular) = ([0.0; 3], [0.5, 0.0, 0.0]);
            own.params.emission = [0.0, -1.0 - part as f32, 0.0];
            draw.params.material = frame.materials.len() as u32 - 1;
        }
        let unit = frame.eye_unit();
        let parts: Vec<i32> =
            floats(&mut frame, GREEN_FLOAT)?.iter().map(|it| -1 - *it as i32).collect();
        let depths =
            floats(&mut frame, RED_FLOAT)?.into_iter().zip(&parts).map(|(half_z, part)| {
                if *part < 0 {
                    f32::INFINITY
                } else {
                    (0.0 - 2.0 * f64::from(half_z) * unit) as f32
                }
            });
        Ok(Self { size: frame.size, depths: depths.collect(), normals, parts })
    }
}

impl fmt::Debug for Arrays {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Arrays({}x{})", self.size[0], self.size[1])
    }
}
