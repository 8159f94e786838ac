//! Sixteen lanes: a block of samples, or sixteen vertices or primitives.
//!
//! Every instruction set uses this width. AVX-512 holds it in one register, AVX2 in two and NEON
//! in four, which gives the narrower ones independent work to overlap.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x16, u8x64, u32x16};

use crate::lanes::Lanes;

pub const LANES: usize = 16;

pub type Floats<S> = f32x16<S>;
pub type Ints<S> = i32x16<S>;

/// Each lane's column and row in a square of 4x4.
pub const COLUMNS: [i32; LANES] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
pub const ROWS: [i32; LANES] = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];

pub const LANE_NUMBERS: [i32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
pub const ALL_LANES: u64 = (1 << LANES) - 1;

/// Runs `$work` in a function of its own that has the instruction set of `$simd` enabled.
#[macro_export]
macro_rules! with_simd {
    ($simd:expr, $work:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || $work,
        )
    };
}
pub use with_simd;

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
        let (runs, mut fetched) = (Runs::<1>::new(words, index), [0; LANES]);
        for (lane, word) in fetched.iter_mut().enumerate() {
            *word = runs.at(lane)[0].cast_signed();
        }
        Ints::load_array(index.simd, fetched)
    }

    #[inline(always)]
    fn fetch_three(words: &[u32], index: Ints<S>) -> [Ints<S>; 3] {
        let [a, b, c, _] = transposed(index.simd, Runs::<4>::new(words, index));
        [a.bitcast(), b.bitcast(), c.bitcast()]
    }

    #[inline(never)]
    fn run_apart<R>(self, work: impl FnOnce() -> R) -> R {
        self.simd.vectorize(work)
    }
}

/// For each lane, the lane that it is to be copied from.
pub struct Permutation<S: Simd> {
    #[cfg_attr(not(any(target_arch = "x86", target_arch = "x86_64")), expect(dead_code))]
    lanes: Ints<S>,
    bytes: u8x64<S>,
}

impl<S: Simd> Permutation<S> {
    #[inline(always)]
    pub fn new(lanes: Ints<S>) -> Self {
        Self { lanes, bytes: (lanes * 0x0404_0404 + 0x0302_0100).bitcast() }
    }

    #[inline(always)]
    pub fn of(&self, values: Floats<S>) -> Floats<S> {
        // Below AVX-512, x86 has no quick way to move bytes across so many registers.
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if <S::f32s as SimdBase<S>>::LEN < LANES {
            let (simd, values, lanes) = (values.simd, values.to_array(), self.lanes.to_array());
            let permuted = match simd.level().as_avx2() {
                Some(avx2) => permute_avx2(avx2, values, lanes),
                None => permute_one_by_one(&values, &lanes),
            };
            return Floats::load_array(simd, permuted);
        }
        values.swizzle_dyn(self.bytes)
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
#[inline(never)]
fn permute_one_by_one(values: &[f32; LANES], lanes: &[i32; LANES]) -> [f32; LANES] {
    std::array::from_fn(|lane| values[lanes[lane] as usize % LANES])
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
fearless_simd::kernel!(
    #[inline(always)]
    fn permute_avx2(avx2: Avx2, values: [f32; LANES], lanes: [i32; LANES]) -> [f32; LANES] {
        #[cfg(target_arch = "x86")]
        use std::arch::x86::*;
        #[cfg(target_arch = "x86_64")]
        use std::arch::x86_64::*;
        let ([low, high], [first, second]): ([__m256; 2], [__m256i; 2]) =
            (bytemuck::cast(values), bytemuck::cast(lanes));
        let half = |lanes: __m256i| {
            let is_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(lanes));
            let from_low = _mm256_permutevar8x32_ps(low, lanes);
            _mm256_blendv_ps(from_low, _mm256_permutevar8x32_ps(high, lanes), is_high)
        };
        bytemuck::cast([half(first), half(second)])
    }
);

/// Asks for `value` to be brought into the cache. A large mesh is far bigger than the cache, and
/// the processor cannot guess which part a tile will want next.
#[inline(always)]
pub fn prefetch<T: ?Sized>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of_val(value) + std::ptr::from_ref(value).addr() % 64).step_by(64) {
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

/// The indices of the set bits of a mask of `N` bits. Knowing `N` spares each use a bounds check.
pub struct SetBits<const N: usize>(pub u64);

impl<const N: usize> Iterator for SetBits<N> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize % N);
        self.0 &= self.0.wrapping_sub(1);
        lane
    }
}

/// Sixteen records of four numbers, found by their lanes.
pub trait Records {
    fn record(&self, lane: usize) -> [f32; 4];
}

/// `N` words in a row of a table, for each lane. All of them are within the table.
struct Runs<'a, const N: usize> {
    words: &'a [u32],
    starts: [u32; LANES],
}

impl<'a, const N: usize> Runs<'a, N> {
    /// Checks all lanes at once, since a check for each takes as long as the reading.
    #[inline(always)]
    fn new<S: Simd>(words: &'a [u32], starts: Ints<S>) -> Self {
        let starts: u32x16<S> = starts.bitcast();
        let last = u32::try_from(words.len().checked_sub(N).expect("a table is too short"));
        assert!(starts.simd_le(last.unwrap_or(u32::MAX)).all_true(), "an index is past its table");
        Self { words, starts: starts.to_array() }
    }

    #[inline(always)]
    fn at(&self, lane: usize) -> [u32; N] {
        // SAFETY: `new` has checked that `N` words follow each of the starts.
        #[expect(unsafe_code)]
        unsafe {
            self.words.as_ptr().add(self.starts[lane] as usize).cast::<[u32; N]>().read()
        }
    }
}

impl Records for Runs<'_, 4> {
    #[inline(always)]
    fn record(&self, lane: usize) -> [f32; 4] {
        bytemuck::cast(self.at(lane))
    }
}

/// Each of the four numbers of the records, across the lanes. Loading records whole and
/// transposing them is several times faster than a gather instruction for each number.
#[inline(always)]
pub fn transposed<S: Simd>(simd: S, records: impl Records) -> [Floats<S>; 4] {
    // Below AVX-512 a shuffle across 128 bits is costly, so 4x4 squares are transposed first.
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
pub fn store_records<S: Simd>(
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
