//! Reciprocals, roots and powers built from add, subtract and multiply, so that they round the
//! same way everywhere.
//!
//! The first guesses treat a float's bits as its logarithm (Blinn, "Floating-Point Tricks", 1997).

use super::lanes::{Lanes, V3};
use crate::constants::*;

/// 1 / x, for x from 2^-120 to 2^120. Within two units in the last place.
#[inline(always)]
pub fn reciprocal<F: Lanes>(x: F) -> F {
    let one = x.constant(1.0);
    let guess = F::with_bits(-x.bits() + 0x7ef3_11c7);
    // A third-order step takes the error from 5e-2 to 1e-4, and Newton's to below an f32's.
    let error = one - x * guess;
    let better = guess + guess * (error + error * error);
    better + better * (one - x * better)
}

/// 1 / √x, for x from 2^-120 to 2^120. Within 5e-7, which a highlight's exponent of 1000 needs.
#[inline(always)]
pub fn rsqrt<F: Lanes>(x: F) -> F {
    // Two of Newton's steps, with their constants nudged to centre the error: 7e-4 after the first.
    let guess = F::with_bits(-(x.bits() >> 1) + 0x5f1f_fff9);
    let better = guess * (x.constant(1.681_913_9) - (x * 0.703_952_25 * guess) * guess);
    better * (x.constant(1.500_000_4) - (x * 0.5 * better) * better)
}

/// √x, for x up to 2^120. It is zero for an x that is not positive.
#[inline(always)]
pub fn root<F: Lanes>(x: F) -> F {
    x.at_least(0.0) * rsqrt(x.at_least(TINY_SQUARED))
}

/// c0 + c1 x + c2 x² + c3 x³ + c4 x⁴, in pairs so that the steps can overlap.
#[inline(always)]
pub fn quartic<F: Lanes>(x: F, c: [f32; 5]) -> F {
    let square = x * x;
    (x * c[1] + c[0]) + square * ((x * c[3] + c[2]) + square * c[4])
}

/// log2(x), for positive normal x. The error is relative, so it vanishes near x = 1.
#[inline(always)]
pub fn logarithm<F: Lanes>(x: F) -> F {
    // Counting from the bits of √½ leaves a mantissa between √½ and √2.
    let exponent = (x.bits() - 0x3f35_04f3) >> 23;
    let excess = F::with_bits(x.bits() - (exponent << 23)) - 1.0;
    F::from_integer(exponent) + excess * quartic(excess, LOGARITHM_TERMS)
}

/// 2^x, for x up to 60. It never falls below 2^-60.
#[inline(always)]
pub fn exponential<F: Lanes>(x: F) -> F {
    let c = EXPONENTIAL_TERMS;
    let x = x.at_least(-60.0);
    let whole = x.floor();
    let mantissa = quartic(x - whole, [1.0, c[0], c[1], c[2], c[3]]);
    F::with_bits(mantissa.bits() + (whole.to_integer() << 23))
}

/// x to the power of `exponent`, with x clamped between `TINY_SQUARED` and 1.
#[inline(always)]
pub fn power<F: Lanes>(x: F, exponent: f32) -> F {
    exponential(logarithm(x.at_least(TINY_SQUARED).at_most(1.0)) * exponent)
}

/// cos(2πx).
#[inline(always)]
pub fn cosine_of_turns<F: Lanes>(x: F) -> F {
    let nearest = x - (x + 0.5).floor();
    quartic(nearest * nearest, COSINE_TERMS)
}

/// acos(x), for x from -1 to 1.
#[inline(always)]
pub fn arc_cosine<F: Lanes>(x: F) -> F {
    let acute = root(x.abs().complement()) * quartic(x.abs(), ARC_COSINE_TERMS);
    x.if_below(x.constant(-TINY), -acute + PI, acute)
}

/// The biweight kernel: a bell of height 1, which ends smoothly at -1 and at 1.
#[inline(always)]
pub fn bell<F: Lanes>(x: V3<F>) -> V3<F> {
    let inside = (V3::constant(x.x, [1.0; 3]) - x * x).at_least(0.0);
    inside * inside
}

#[inline(always)]
pub fn dot3<F: Lanes>(a: V3<F>, b: V3<F>) -> F {
    (a.x * b.x + a.y * b.y) + a.z * b.z
}

#[inline(always)]
pub fn cross3<F: Lanes>(a: V3<F>, b: V3<F>) -> V3<F> {
    V3::new(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
}

/// A vector shorter than `TINY` counts as that long.
#[inline(always)]
pub fn inverse_length<F: Lanes>(v: V3<F>) -> F {
    rsqrt(dot3(v, v).at_least(TINY_SQUARED))
}

#[inline(always)]
pub fn normalized<F: Lanes>(v: V3<F>) -> V3<F> {
    v.scaled(inverse_length(v))
}

/// The point a share `t` of the way from `a` to `b`.
#[inline(always)]
pub fn lerp<F: Lanes>(a: V3<F>, b: V3<F>, t: F) -> V3<F> {
    a + (b - a).scaled(t)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst_error(range: [f32; 2], ours: fn(f32) -> f32, truth: fn(f64) -> f64) -> f64 {
        let inputs = (range[0].to_bits()..range[1].to_bits()).step_by(997).map(f32::from_bits);
        inputs.map(|x| (ours(x) as f64 / truth(x as f64) - 1.0).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn reciprocal_and_inverse_root_meet_their_stated_errors() {
        let range = [two_to_the(-120), two_to_the(120)];
        assert!(worst_error(range, reciprocal, f64::recip) < 1.2e-7);
        assert!(worst_error(range, rsqrt, |x| x.sqrt().recip()) < 5e-7);
    }

    #[test]
    fn logarithm_and_exponential_meet_their_stated_errors() {
        assert!(worst_error([TINY_SQUARED, 1e30], logarithm, f64::log2) < 5.1e-5);
        assert!(worst_error([1e-9, 60.0], |x| exponential(-x), |x| (-x).exp2()) < 3.2e-6);
    }

    #[test]
    fn the_cosine_meets_its_stated_error() {
        for turns in (-3000..3000).map(|it| it as f32 / 997.0) {
            let truth = (f64::from(turns) * std::f64::consts::TAU).cos();
            assert!((f64::from(cosine_of_turns(turns)) - truth).abs() < 5e-5, "{turns}");
        }
    }

    #[test]
    fn the_arc_cosine_meets_its_stated_error() {
        for x in (-1000..=1000).map(|it| it as f32 / 1000.0) {
            assert!((f64::from(arc_cosine(x)) - f64::from(x).acos()).abs() < 7e-5, "{x}");
        }
    }

    #[test]
    fn powers_are_smooth_up_to_an_exponent_of_a_thousand() {
        for exponent in [0.0, 1.0, 32.0, 1000.0] {
            for step in 0..=100_000 {
                let x = 1.0 - (step as f32 / 100_000.0).powi(3);
                let error = power(x, exponent) as f64 - (x as f64).powf(exponent as f64);
                assert!(error.abs() < 3e-5, "{x}^{exponent} is off by {error}");
            }
        }
    }
}
