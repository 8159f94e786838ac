//! What a renderer is asked for, and where it leaves that.

use bytemuck::Zeroable;

use crate::constants::MEDIAN_HAZE;
use crate::frame::FrameData;
use crate::lanes::Rgba;

/// One visibility pass, and what is made of it. Only a frame with one sample and nothing
/// translucent has arrays, and one with splats has no colour beside them.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub frame: &'a FrameData,
    pub has_color: bool,
    pub has_arrays: bool,
}

impl<'a> Pass<'a> {
    pub fn color(frame: &'a FrameData) -> Self {
        Self { frame, has_color: true, has_arrays: false }
    }
}

/// What some passes have drawn. Whatever none of them had is empty.
#[derive(Default)]
pub struct Canvas {
    pub pixels: Vec<[u8; 4]>,
    pub arrays: ArrayData,
}

impl Canvas {
    /// Gives each output the length that `passes` need, and reuses its memory where it can.
    pub fn reserve(&mut self, passes: &[Pass]) {
        let length =
            |has: fn(&&Pass) -> bool| passes.iter().find(has).map_or(0, |it| it.frame.pixels());
        make_room(&mut self.pixels, length(|it| it.has_color));
        self.arrays.reserve(length(|it| it.has_arrays));
    }
}

/// New memory is not touched here, so that the threads that draw share the cost of its pages.
fn make_room<T: Zeroable>(values: &mut Vec<T>, length: usize) {
    if values.len() != length {
        *values = bytemuck::zeroed_vec(length);
    }
}

/// What is nearest at the centre of each pixel, row by row. `samepix::Arrays` explains each.
#[derive(Default)]
pub struct ArrayData {
    pub depths: Vec<f32>,
    pub normals: Vec<[f32; 3]>,
    pub parts: Vec<i32>,
    pub faces: Vec<i32>,
    pub barycentrics: Vec<[f32; 3]>,
    /// Whether nothing has been written to its memory, which then holds zeros.
    pub is_new: bool,
}

impl ArrayData {
    /// Makes room for so many pixels, all of which must then be written.
    fn reserve(&mut self, pixels: usize) {
        self.is_new = self.normals.len() != pixels && self.barycentrics.len() != pixels;
        make_room(&mut self.depths, pixels);
        make_room(&mut self.normals, pixels);
        make_room(&mut self.parts, pixels);
        make_room(&mut self.faces, pixels);
        make_room(&mut self.barycentrics, pixels);
    }

    pub fn all(&mut self) -> ArraySlice<'_> {
        let Self { depths, normals, parts, faces, barycentrics, is_new } = self;
        ArraySlice { depths, normals, parts, faces, barycentrics, is_new: std::mem::take(is_new) }
    }
}

/// The same consecutive pixels of each array.
#[derive(Default)]
pub struct ArraySlice<'a> {
    pub depths: &'a mut [f32],
    pub normals: &'a mut [[f32; 3]],
    pub parts: &'a mut [i32],
    pub faces: &'a mut [i32],
    pub barycentrics: &'a mut [[f32; 3]],
    is_new: bool,
}

impl ArraySlice<'_> {
    /// Splits off its first `count` pixels, or all if it has fewer.
    pub fn take(&mut self, count: usize) -> Self {
        let first = ..count.min(self.depths.len());
        Self {
            depths: self.depths.split_off_mut(first).unwrap_or_default(),
            normals: self.normals.split_off_mut(first).unwrap_or_default(),
            parts: self.parts.split_off_mut(first).unwrap_or_default(),
            faces: self.faces.split_off_mut(first).unwrap_or_default(),
            barycentrics: self.barycentrics.split_off_mut(first).unwrap_or_default(),
            is_new: self.is_new,
        }
    }

    /// Puts a splat in place of what a pixel shows, if the `haze` before that is half opaque.
    #[inline]
    pub fn put_splat(&mut self, index: usize, haze: Rgba<f32>, unit: f64) {
        if haze.alpha >= MEDIAN_HAZE {
            let part = haze.rgb.y as i32;
            (self.depths[index], self.parts[index], self.faces[index]) =
                (distance_of(haze.rgb.x, part, unit), part, -1);
            (self.normals[index], self.barycentrics[index]) = ([0.0; 3], [0.0; 3]);
        }
    }

    /// Marks all its pixels as showing nothing.
    pub fn clear(&mut self) {
        self.depths.fill(f32::INFINITY);
        self.parts.fill(-1);
        self.faces.fill(-1);
        // The system need not even hand out the pages of new memory that stay empty.
        if !self.is_new {
            self.normals.as_flattened_mut().fill(0.0);
            self.barycentrics.as_flattened_mut().fill(0.0);
        }
    }
}

/// The entry of `ArrayData::depths` where `part` has this `z`, in eye units of the length `unit`.
///
/// The host scales it, since the product may be denormal or too large for an f32.
#[inline(always)]
pub fn distance_of(z: f32, part: i32, unit: f64) -> f32 {
    if part < 0 { f32::INFINITY } else { (0.0 - f64::from(z) * unit) as f32 }
}
