//! From a Gaussian in space to an ellipse and a colour in the picture (Kerbl and others, "3D Gaussian Splatting", 2023).
//!
//! `words` is the cloud's table of [`Gaussians`](crate::gaussians::Gaussians), and `first` the index of the splat's first word.

use super::arrays::flushed;
use super::clip::clearance;
use super::lanes::{Lanes, V3};
use super::strict::{cross3, dot3, logarithm, normalized, reciprocal, root, rsqrt};
use super::transform::{matrix_times, w_of};
use crate::constants::*;
use crate::features::*;
use crate::params::{DrawParams, FrameParams};

/// A splat in the picture, where pixels have their centres at whole numbers.
#[derive(Clone, Copy, Default)]
pub struct Ellipse<F> {
    pub centre: [F; 2],
    /// The base-2 logarithm of its alpha at an offset dx, dy is `peak` - (x dx + y dy)² - (z dy)². Unlike
    /// the inverse of the covariance, that loses nothing to cancellation when it is thin.
    pub shape: V3<F>,
    pub peak: F,
    /// That of its centre, or zero if it is left out.
    pub depth: F,
    /// The first and last pixel of a box, outside which it adds nothing. So any larger box gives the same picture.
    pub least: [F; 2],
    pub most: [F; 2],
}

/// A word's two signed numbers.
#[inline(always)]
fn halves<F: Lanes>(word: F::Int) -> [F; 2] {
    [F::from_integer((word << 16) >> 16), F::from_integer(word >> 16)]
}

#[inline(always)]
fn limited<F: Lanes>(v: V3<F>) -> V3<F> {
    v.at_least(-WIDEST_AXIS).at_most(WIDEST_AXIS)
}

#[inline(always)]
fn pixel_below<F: Lanes>(place: F) -> F {
    place.at_least(-LAST_PIXEL).at_most(LAST_PIXEL).floor()
}

/// For each of its three axes, the x in eye units, then the y and the z.
#[inline(always)]
fn axes_of<F: Lanes>(draw: &DrawParams, scale: V3<F>, rotation: [F::Int; 2]) -> [V3<F>; 3] {
    let ([x, y], [z, w]) = (halves::<F>(rotation[0]), halves::<F>(rotation[1]));
    let (x, y, z, w) = (x * ROTATION_STEP, y * ROTATION_STEP, z * ROTATION_STEP, w * ROTATION_STEP);
    let a = V3::new((y * y + z * z).complement(), x * y + w * z, x * z - w * y);
    let b = V3::new(x * y - w * z, (x * x + z * z).complement(), y * z + w * x);
    let c = V3::new(x * z + w * y, y * z - w * x, (x * x + y * y).complement());
    let rows = &draw.model_view;
    let (a, b, c) = (matrix_times(rows, a), matrix_times(rows, b), matrix_times(rows, c));
    [
        limited(V3::new(a.x, b.x, c.x) * scale),
        limited(V3::new(a.y, b.y, c.y) * scale),
        limited(V3::new(a.z, b.z, c.z) * scale),
    ]
}

/// `eye` is its centre.
#[inline(always)]
pub fn ellipse_of<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    words: &[u32],
    first: F::Int,
    eye: V3<F>,
) -> Ellipse<F> {
    let ([sx, sy, sz], [xy, zw, opacity]) =
        (F::fetch_three(words, first), F::fetch_three(words, first + 3));
    let scale = V3::new(F::with_bits(sx), F::with_bits(sy), F::with_bits(sz));
    let [xs, ys, zs] = axes_of(draw, scale, [xy, zw]);

    let inverse_w = reciprocal(w_of(frame, eye.z).at_least(TINY));
    let zoom_x = (inverse_w * (frame.scale[0] * SUBPIXEL)).at_most(LARGE);
    let zoom_y = (inverse_w * (frame.scale[1] * SUBPIXEL)).at_most(LARGE);
    let [left, bottom, right, top] = frame.splat_slopes;
    let slope_x = (eye.x * inverse_w).at_least(left).at_most(right) * frame.w_scale;
    let slope_y = (eye.y * inverse_w).at_least(bottom).at_most(top) * frame.w_scale;
    let across = limited((xs - zs.scaled(slope_x)).scaled(zoom_x));
    let down = limited((zs.scaled(slope_y) - ys).scaled(zoom_y));
    let place = limited(V3::new(eye.x * zoom_x, eye.y * zoom_y, eye.z));
    let x = place.x + (f32::from_integer(frame.centre[0]) * SUBPIXEL - 0.5);
    let y = -place.y + (f32::from_integer(frame.centre[1]) * SUBPIXEL - 0.5);

    // By Lagrange's identity the covariance's determinant is a sum of squares.
    let (width, height, normal) =
        (dot3(across, across) + SPLAT_BLUR, dot3(down, down) + SPLAT_BLUR, cross3(across, down));
    let area = dot3(normal, normal);
    let narrowness = rsqrt(area + ((width + height) - SPLAT_BLUR) * SPLAT_BLUR);
    let steepness = rsqrt(height) * GAUSSIAN_SCALE;
    let shape = V3::new(
        height * steepness * narrowness,
        -(dot3(across, down) * steepness * narrowness),
        steepness,
    );
    let mut alpha = F::with_bits(opacity);
    if words[FADING_WORD as usize] != 0 {
        alpha = alpha * (root(area) * narrowness);
    }
    let peak = logarithm(alpha.at_least(TINY));

    let (zero, room) = (x.constant(0.0), peak - FAINTEST_LEVEL);
    let mut depth = ((eye.z * frame.depth_scale + frame.depth_offset) * inverse_w).at_most(1.0);
    depth = depth.if_below(x.constant(FARTHEST), zero, depth);
    depth = x.constant(frame.near_z).if_below(eye.z, zero, depth);
    depth = room.if_below(zero, zero, depth);
    if has(draw.flags, SECTIONED) {
        depth = clearance(frame, SECTION_PLANE, eye).if_below(zero, zero, depth);
    }
    // The margins are far more than rounding can move its rim.
    let reach_x = root(width * (room + 0.001)) * SPLAT_REACH + 0.01;
    let reach_y = root(height * (room + 0.001)) * SPLAT_REACH + 0.01;
    let least = [-pixel_below(reach_x - x), -pixel_below(reach_y - y)];
    Ellipse {
        centre: [x, y],
        shape,
        peak,
        depth,
        least,
        most: [pixel_below(x + reach_x), pixel_below(y + reach_y)],
    }
}

/// Adds the pair of coefficients that starts at `first`, each times its harmonic.
#[inline(always)]
fn add_pair<F: Lanes>(sum: V3<F>, words: &[u32], first: F::Int, low: F, high: F) -> V3<F> {
    let [r, g, b] = F::fetch_three(words, first);
    let (r, g, b) = (halves::<F>(r), halves::<F>(g), halves::<F>(b));
    sum + (V3::new(r[0], g[0], b[0]).scaled(low) + V3::new(r[1], g[1], b[1]).scaled(high))
}

/// Its spherical harmonics, along the line of sight in its cloud's own axes.
#[inline(always)]
pub fn splat_color<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    words: &[u32],
    first: F::Int,
    eye: V3<F>,
) -> V3<F> {
    if frame.splat_colors == GREY_SPLATS {
        return V3::splat((eye.z * frame.splat_ramp[0] + frame.splat_ramp[1]).saturated());
    }
    let sight =
        normalized(V3::new(eye.x * -frame.w_scale, eye.y * -frame.w_scale, -w_of(frame, eye.z)));
    // The normal matrix, transposed, is the inverse of the draw's own.
    let [a, b, c] = &draw.normal_matrix;
    let V3 { x, y, z } = normalized(
        (V3::splat(sight.x) * [a[0], a[1], a[2]] + V3::splat(sight.y) * [b[0], b[1], b[2]])
            + V3::splat(sight.z) * [c[0], c[1], c[2]],
    );
    let (stride, first) =
        (words[STRIDE_WORD as usize].cast_signed() - SHAPE_WORDS, first + SHAPE_WORDS);
    let mut sum =
        add_pair(V3::constant(x, [0.0; 3]), words, first, x.constant(1.0), y * -0.488_602_5);
    if stride > 3 {
        sum = add_pair(sum, words, first + 3, z * 0.488_602_5, x * -0.488_602_5);
    }
    let (xx, yy, zz) = (x * x, y * y, z * z);
    if stride > 6 {
        sum = add_pair(sum, words, first + 6, x * y * 1.092_548_5, y * z * -1.092_548_5);
        sum = add_pair(
            sum,
            words,
            first + 9,
            (zz * 2.0 - (xx + yy)) * 0.315_391_57,
            x * z * -1.092_548_5,
        );
        sum = add_pair(
            sum,
            words,
            first + 12,
            (xx - yy) * 0.546_274_24,
            y * (xx * 3.0 - yy) * -0.590_043_6,
        );
    }
    if stride > 15 {
        let band = (zz * 4.0 - (xx + yy)) * -0.457_045_8;
        sum = add_pair(sum, words, first + 15, x * y * z * 2.890_611_4, y * band);
        sum = add_pair(
            sum,
            words,
            first + 18,
            z * (zz * 2.0 - (xx + yy) * 3.0) * 0.373_176_34,
            x * band,
        );
        sum = add_pair(
            sum,
            words,
            first + 21,
            z * (xx - yy) * 1.445_305_7,
            x * (xx - yy * 3.0) * -0.590_043_6,
        );
    }
    (sum * [HARMONIC_STEP; 3]).at_least(0.0)
}

/// What stands for its colour when the arrays are drawn: its z, and the number of its part.
#[inline(always)]
pub fn splat_measures<F: Lanes>(part: i32, eye: V3<F>) -> V3<F> {
    V3::new(flushed(eye.z), eye.z.constant(f32::from_integer(part)), eye.z.constant(0.0))
}
