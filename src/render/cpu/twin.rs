//! Two blocks shaded side by side.
//!
//! Lighting is one long chain in which each step waits for the last. With a block in a single
//! AVX-512 register that leaves most of the processor idle, and a second chain fills the gaps.

use std::ops::{Add, BitAnd, Mul, Neg, Shl, Shr, Sub};

use fearless_simd::Simd;

use super::wide::{Blocks, Floats};
use crate::render::stages::lanes::Lanes;

#[derive(Clone, Copy)]
pub(super) struct Twin<T>(T, T);

impl<S: Simd> Blocks<S> for Twin<Floats<S>> {
    const COUNT: usize = 2;

    #[inline(always)]
    fn join(first: Floats<S>, second: Floats<S>) -> Self {
        Self(first, second)
    }

    #[inline(always)]
    fn block(self, index: usize) -> Floats<S> {
        if index == 0 { self.0 } else { self.1 }
    }
}

macro_rules! with_each_other {
    ($($operator:ident $method:ident),*) => {$(
        impl<T: $operator<Output = T>> $operator for Twin<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }
    )*};
}

macro_rules! with_a_scalar {
    ($($operator:ident $method:ident $scalar:ty),*) => {$(
        impl<T: $operator<$scalar, Output = T>> $operator<$scalar> for Twin<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $scalar) -> Self {
                Self(self.0.$method(other), self.1.$method(other))
            }
        }
    )*};
}

with_each_other!(Add add, Sub sub, Mul mul);
with_a_scalar!(Add add f32, Sub sub f32, Mul mul f32);
with_a_scalar!(Add add i32, Sub sub i32, BitAnd bitand i32, Shl shl u32, Shr shr u32);

impl<T: Neg<Output = T>> Neg for Twin<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

/// Functions whose arguments and result are all twins.
macro_rules! on_both {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name($($argument: $kind),*) -> $result {
            Twin(F::$name($($argument.0),*), F::$name($($argument.1),*))
        }
    )*};
}

impl<F: Lanes> Lanes for Twin<F> {
    type Int = Twin<F::Int>;

    on_both! {
        fn min(self: Self, other: Self) -> Self;
        fn max(self: Self, other: Self) -> Self;
        fn abs(self: Self) -> Self;
        fn floor(self: Self) -> Self;
        fn if_below(self: Self, limit: Self, then: Self, otherwise: Self) -> Self;
        fn bits(self: Self) -> Self::Int;
        fn with_bits(bits: Self::Int) -> Self;
        fn to_integer(self: Self) -> Self::Int;
        fn from_integer(integer: Self::Int) -> Self;
    }

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        Self(self.0.constant(value), self.0.constant(value))
    }

    #[inline(always)]
    fn any_positive(self) -> bool {
        self.0.max(self.1).any_positive()
    }

    #[inline(always)]
    fn fetch(words: &[u32], index: Self::Int) -> Self::Int {
        Twin(F::fetch(words, index.0), F::fetch(words, index.1))
    }
}
