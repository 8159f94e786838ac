//! Sixteen lanes: a block of 4x4 samples, or sixteen vertices or primitives.
//!
//! Every instruction set uses this width. AVX-512 holds it in one register, AVX2 in two and NEON
//! in four, which gives the narrower ones independent work to overlap.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x16};

use crate::render::stages::lanes::Lanes;

pub(super) const LANES: usize = 16;

pub(super) type Floats<S> = f32x16<S>;
pub(super) type Ints<S> = i32x16<S>;

/// Each lane's column and row in a block.
pub(super) const COLUMNS: [i32; LANES] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
pub(super) const ROWS: [i32; LANES] = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];

/// Runs `$work` in a function of its own that has the instruction set of `$simd` enabled.
macro_rules! with_simd {
    ($simd:expr, $work:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || $work,
        )
    };
}
pub(super) use with_simd;

impl<S: Simd> Lanes for Floats<S> {
    type Int = Ints<S>;

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        SimdBase::min(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        SimdBase::max(self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        SimdBase::abs(self)
    }

    #[inline(always)]
    fn floor(self) -> Self {
        SimdFloat::floor(self)
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        self.simd_lt(limit).select(then, otherwise)
    }

    #[inline(always)]
    fn any_positive(self) -> bool {
        self.simd_gt(0.0).any_true()
    }

    #[inline(always)]
    fn bits(self) -> Ints<S> {
        self.bitcast()
    }

    #[inline(always)]
    fn with_bits(bits: Ints<S>) -> Self {
        bits.bitcast()
    }

    #[inline(always)]
    fn to_integer(self) -> Ints<S> {
        self.to_int()
    }

    #[inline(always)]
    fn from_integer(integer: Ints<S>) -> Self {
        integer.to_float()
    }

    #[inline(always)]
    fn fetch(words: &[u32], index: Ints<S>) -> Ints<S> {
        let mut fetched = index.to_array();
        for lane in &mut fetched {
            *lane = words[*lane as usize].cast_signed();
        }
        Ints::load_array(index.simd, fetched)
    }
}

/// The lanes of the one or two blocks that are shaded at once.
pub(super) trait Blocks<S: Simd>: Lanes + Send + Sync + 'static {
    const COUNT: usize;
    /// One block ignores the second argument.
    fn join(first: Floats<S>, second: Floats<S>) -> Self;
    fn block(self, index: usize) -> Floats<S>;

    #[inline(always)]
    fn join_ints(first: Ints<S>, second: Ints<S>) -> Self::Int {
        Self::join(Lanes::with_bits(first), Lanes::with_bits(second)).bits()
    }
}

impl<S: Simd> Blocks<S> for Floats<S> {
    const COUNT: usize = 1;

    #[inline(always)]
    fn join(first: Self, _: Self) -> Self {
        first
    }

    #[inline(always)]
    fn block(self, _: usize) -> Self {
        self
    }
}

/// Asks for `value` to be brought into the cache. A large mesh lives far outside it, and the
/// processor cannot guess which part a tile will want next.
#[inline(always)]
pub(super) fn prefetch<T: ?Sized>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of_val(value)).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch is only a hint, which cannot fault, and every x86-64 has SSE.
        #[expect(unsafe_code)]
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(
                std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset),
            );
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// The indices of the set bits of a lane mask.
pub(super) struct SetBits(pub u64);

impl Iterator for SetBits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % LANES);
        self.0 &= self.0.wrapping_sub(1);
        lane
    }
}

/// Sixteen records of four numbers, found by their lanes.
pub(super) trait Records {
    fn record(&self, lane: usize) -> [f32; 4];
}

/// Each of the four numbers of the records, across the lanes. Loading records whole and
/// transposing them is several times faster than a gather instruction for each number.
#[inline(always)]
pub(super) fn transposed<S: Simd>(simd: S, records: impl Records) -> [Floats<S>; 4] {
    // Below AVX-512 a shuffle across 128 bits is costly, so small squares are turned first.
    if <S::f32s as SimdBase<S>>::LEN < LANES {
        let (a, b) = (square(simd, &records, 0), square(simd, &records, 4));
        let (c, d) = (square(simd, &records, 8), square(simd, &records, 12));
        return [
            a[0].combine(b[0]).combine(c[0].combine(d[0])),
            a[1].combine(b[1]).combine(c[1].combine(d[1])),
            a[2].combine(b[2]).combine(c[2].combine(d[2])),
            a[3].combine(b[3]).combine(c[3].combine(d[3])),
        ];
    }
    let (a, b) = (four_records(simd, &records, 0), four_records(simd, &records, 4));
    let (c, d) = (four_records(simd, &records, 8), four_records(simd, &records, 12));
    let ((ab_even, ab_odd), (cd_even, cd_odd)) = (a.deinterleave(b), c.deinterleave(d));
    let ((first, third), (second, fourth)) =
        (ab_even.deinterleave(cd_even), ab_odd.deinterleave(cd_odd));
    [first, second, third, fourth]
}

/// Four records, transposed.
#[inline(always)]
fn square<S: Simd>(simd: S, records: &impl Records, lane: usize) -> [f32x4<S>; 4] {
    let (a, b) = (records.record(lane), records.record(lane + 1));
    let (ac_low, ac_high) = f32x4::load_array(simd, a).interleave(records.record(lane + 2));
    let (bd_low, bd_high) = f32x4::load_array(simd, b).interleave(records.record(lane + 3));
    let ((first, second), (third, fourth)) =
        (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    [first, second, third, fourth]
}

#[inline(always)]
fn four_records<S: Simd>(simd: S, records: &impl Records, lane: usize) -> Floats<S> {
    let low = f32x4::load_array(simd, records.record(lane)).combine(records.record(lane + 1));
    let high = f32x4::load_array(simd, records.record(lane + 2)).combine(records.record(lane + 3));
    low.combine(high)
}

/// The inverse of [`transposed`]: writes sixteen records.
#[inline(always)]
pub(super) fn store_records<S: Simd>(
    [first, second, third, fourth]: [Floats<S>; 4],
    records: &mut [[f32; 4]],
) {
    let ((ab_even, cd_even), (ab_odd, cd_odd)) =
        (first.interleave(third), second.interleave(fourth));
    let ((a, b), (c, d)) = (ab_even.interleave(ab_odd), cd_even.interleave(cd_odd));
    let numbers = &mut records.as_flattened_mut()[..4 * LANES];
    a.store_slice(&mut numbers[..LANES]);
    b.store_slice(&mut numbers[LANES..2 * LANES]);
    c.store_slice(&mut numbers[2 * LANES..3 * LANES]);
    d.store_slice(&mut numbers[3 * LANES..]);
}
