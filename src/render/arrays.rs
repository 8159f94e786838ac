//! What is at each pixel's centre, as arrays of numbers.

use std::fmt;

use samepix_stages::outputs::ArrayData;

use super::frame::Memo;
use crate::{CpuRenderer, Outputs, Renderer, Result, Scene, View};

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
    /// The index of the triangle in that part's mesh, whatever [`Order`](crate::Order) it is drawn in,
    /// or -1 where there is none.
    pub faces: Vec<i32>,
    /// The weights of that triangle's three corners, which are right in perspective and add up to 1.
    /// Zero where there is no triangle.
    pub barycentrics: Vec<[f32; 3]>,
}

impl Scene {
    /// Draws its arrays on the CPU.
    pub fn arrays(&self, view: &View) -> Result<Arrays> {
        Arrays::new(self, view, &mut CpuRenderer::new())
    }
}

impl Arrays {
    /// Draws them with `renderer`, which must be an exact one.
    pub fn new(scene: &Scene, view: &View, renderer: &mut dyn Renderer) -> Result<Self> {
        let frame = Memo::for_one_frame().frame(scene, view, Outputs::Arrays)?;
        renderer.submit(&frame)?.collect()?.into_arrays()
    }

    pub(super) fn of(size: [u32; 2], data: ArrayData) -> Self {
        let ArrayData { depths, normals, parts, faces, barycentrics, .. } = data;
        Self { size, depths, normals, parts, faces, barycentrics }
    }

    pub(super) fn into_data(self) -> ArrayData {
        let Self { depths, normals, parts, faces, barycentrics, .. } = self;
        ArrayData { depths, normals, parts, faces, barycentrics, is_new: false }
    }
}

impl fmt::Debug for Arrays {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Arrays({}x{})", self.size[0], self.size[1])
    }
}
