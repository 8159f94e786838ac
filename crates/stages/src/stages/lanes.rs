//! The only operations that a stage may use, on one number or on many at once.
//!
//! Add, subtract and multiply round to nearest even, one at a time. The rest are exact. There is
//! no division, square root or fused multiply-add, since GPUs do not agree on those.

use std::ops::{Add, BitAnd, Mul, Neg, Shl, Shr, Sub};

/// One f32, or a SIMD vector of them.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
    + Neg<Output = Self>
{
    type Int: Copy
        + Add<Output = Self::Int>
        + Sub<Output = Self::Int>
        + Mul<Output = Self::Int>
        + Add<i32, Output = Self::Int>
        + Sub<i32, Output = Self::Int>
        + BitAnd<i32, Output = Self::Int>
        + Shl<u32, Output = Self::Int>
        + Shr<u32, Output = Self::Int>
        + Neg<Output = Self::Int>;

    /// `value` in every lane. `self` only proves that the instruction set is available.
    fn constant(self, value: f32) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn floor(self) -> Self;
    /// `then` where `self < limit`, and `otherwise` elsewhere.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;
    /// Whether any lane is above zero. Only for skipping work that would change nothing.
    fn any_positive(self) -> bool;
    fn bits(self) -> Self::Int;
    fn with_bits(bits: Self::Int) -> Self;
    /// Towards zero, for magnitudes up to 2^24.
    fn to_integer(self) -> Self::Int;
    /// Exact up to 2^24.
    fn from_integer(integer: Self::Int) -> Self;
    /// Reads `words` at an index in each lane.
    fn fetch(words: &[u32], index: Self::Int) -> Self::Int;
    /// Reads three consecutive words at an index in each lane. `words` must have a fourth after
    /// them.
    fn fetch_three(words: &[u32], index: Self::Int) -> [Self::Int; 3];
    /// Runs `work` in a function of its own, which has the instruction set enabled. See [`apart`].
    fn run_apart<R>(self, work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn at_least(self, least: f32) -> Self {
        self.max(self.constant(least))
    }

    #[inline(always)]
    fn at_most(self, most: f32) -> Self {
        self.min(self.constant(most))
    }

    /// Clamped between 0 and 1.
    #[inline(always)]
    fn saturated(self) -> Self {
        self.at_least(0.0).at_most(1.0)
    }

    /// `1 - self`.
    #[inline(always)]
    fn complement(self) -> Self {
        self.constant(1.0) - self
    }
}

/// Wraps the body of a long stage so that it is compiled once, and not inlined into each caller.
/// `$like` is any value of the stage's `Lanes` type.
macro_rules! apart {
    ($like:expr, $body:block) => {
        $like.run_apart(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use apart;

impl Lanes for f32 {
    type Int = i32;

    #[inline]
    fn constant(self, value: f32) -> Self {
        value
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        self.if_below(other, self, other)
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        self.if_below(other, other, self)
    }

    #[inline]
    fn abs(self) -> Self {
        f32::abs(self)
    }

    #[inline]
    fn floor(self) -> Self {
        f32::floor(self)
    }

    #[inline]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        // Devices disagree on NaN and infinity, so the stages must never make one.
        debug_assert!(self.is_finite() && limit.is_finite(), "{self} < {limit}");
        if self < limit { then } else { otherwise }
    }

    #[inline]
    fn any_positive(self) -> bool {
        self > 0.0
    }

    #[inline]
    fn bits(self) -> i32 {
        self.to_bits().cast_signed()
    }

    #[inline]
    fn with_bits(bits: i32) -> Self {
        Self::from_bits(bits.cast_unsigned())
    }

    #[inline]
    fn to_integer(self) -> i32 {
        debug_assert!(self.abs() <= 16_777_216.0, "{self} is too large to convert");
        self as i32
    }

    #[inline]
    fn from_integer(integer: i32) -> Self {
        debug_assert!(integer.abs() <= 1 << 24, "{integer} is too large to convert");
        integer as f32
    }

    #[inline]
    fn fetch(words: &[u32], index: i32) -> i32 {
        words[index as usize].cast_signed()
    }

    #[inline]
    fn fetch_three(words: &[u32], index: i32) -> [i32; 3] {
        [0, 1, 2].map(|step| Self::fetch(words, index + step))
    }

    #[inline]
    fn run_apart<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// A point, a direction or a colour in each lane. The operators work component by component.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct V3<F> {
    pub x: F,
    pub y: F,
    pub z: F,
}

impl<F: Lanes> V3<F> {
    #[inline(always)]
    pub fn new(x: F, y: F, z: F) -> Self {
        Self { x, y, z }
    }

    /// `value` in every lane. `like` only supplies the type and the instruction set.
    #[inline(always)]
    pub fn constant(like: F, value: [f32; 3]) -> Self {
        Self::new(like.constant(value[0]), like.constant(value[1]), like.constant(value[2]))
    }

    #[inline(always)]
    pub fn splat(value: F) -> Self {
        Self::new(value, value, value)
    }

    #[inline(always)]
    pub fn scaled(self, factor: F) -> Self {
        self * Self::new(factor, factor, factor)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::new(self.x.min(other.x), self.y.min(other.y), self.z.min(other.z))
    }

    #[inline(always)]
    pub fn at_most(self, most: f32) -> Self {
        self.min(Self::constant(self.x, [most; 3]))
    }

    #[inline(always)]
    pub fn at_least(self, least: f32) -> Self {
        Self::new(self.x.at_least(least), self.y.at_least(least), self.z.at_least(least))
    }

    #[inline(always)]
    pub fn saturated(self) -> Self {
        self.at_least(0.0).at_most(1.0)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs(), self.z.abs())
    }

    /// Its largest component.
    #[inline(always)]
    pub fn largest(self) -> F {
        self.x.max(self.y).max(self.z)
    }
}

impl From<[f32; 3]> for V3<f32> {
    #[inline]
    fn from([x, y, z]: [f32; 3]) -> Self {
        Self { x, y, z }
    }
}

macro_rules! componentwise {
    ($($operator:ident $method:ident),*) => {$(
        impl<F: Lanes> $operator for V3<F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }

        impl<F: Lanes> $operator<[f32; 3]> for V3<F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: [f32; 3]) -> Self {
                self.$method(Self::constant(self.x, other))
            }
        }
    )*};
}

componentwise!(Add add, Sub sub, Mul mul);

/// A colour in the space that lighting uses, and its alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgba<F> {
    pub rgb: V3<F>,
    pub alpha: F,
}

impl<F: Lanes> Rgba<F> {
    #[inline(always)]
    pub fn constant(like: F, [r, g, b, alpha]: [f32; 4]) -> Self {
        Self { rgb: V3::constant(like, [r, g, b]), alpha: like.constant(alpha) }
    }
}
