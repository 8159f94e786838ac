//! Numbers that the Rust stages and the shaders share. The shaders get them from here.

macro_rules! shared {
    ($($(#[$doc:meta])* $name:ident: $kind:ty = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: $kind = $value;)*

        /// Every constant as a WGSL declaration.
        #[cfg(feature = "gpu")]
        pub(crate) fn wgsl() -> String {
            use $crate::render::constants::Literal;
            [$(format!("const {} = {};\n", stringify!($name), $name.literal()),)*].concat()
        }
    };
}
#[cfg(feature = "gpu")]
pub(crate) use shared;

/// A value written in WGSL. It always has a suffix: WGSL folds constants without one in f64.
#[cfg(feature = "gpu")]
pub(crate) trait Literal {
    fn literal(&self) -> String;
}

#[cfg(feature = "gpu")]
mod literals {
    use super::Literal;

    impl Literal for u32 {
        fn literal(&self) -> String {
            format!("{self}u")
        }
    }

    impl Literal for i32 {
        fn literal(&self) -> String {
            format!("{self}i")
        }
    }

    impl Literal for f32 {
        fn literal(&self) -> String {
            format!("{self:e}f")
        }
    }

    impl<T: Literal, const N: usize> Literal for [T; N] {
        fn literal(&self) -> String {
            format!("array({})", self.each_ref().map(Literal::literal).join(", "))
        }
    }
}

pub(crate) const fn two_to_the(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

shared! {
    /// Vertices snap to a grid of 1/256 pixel.
    SUBPIXEL_BITS: u32 = 8;
    /// One pixel, in subpixels.
    PIXEL: i32 = 1 << SUBPIXEL_BITS;
    /// How far from the picture's centre a vertex may lie, in subpixels. With the widest line
    /// added, any two coordinates differ by less than 2^23, so an f32 holds the difference.
    GUARD: f32 = 16_000.0 * PIXEL as f32;
    /// Primitives are clipped to the near plane, the four sides of the guard band, and then this.
    SECTION_PLANE: u32 = 5;
    /// A clipped triangle gains at most one corner at each plane.
    MAX_CORNERS: u32 = 3 + SECTION_PLANE + 1;

    /// A sample of less depth than this lies beyond the far plane.
    FARTHEST: f32 = two_to_the(-40);
    /// The share of its depth by which a face steps back from lines, to cover rounding.
    DEPTH_SLACK: f32 = two_to_the(-18);
    /// The id of no primitive, which every id is less than.
    NO_ID: i32 = i32::MAX;

    /// Floors for values that are then inverted or tested for sign. They keep denormal numbers,
    /// which some devices flush to zero, from ever mattering.
    TINY: f32 = two_to_the(-40);
    /// The floor for squares and areas.
    TINY_SQUARED: f32 = two_to_the(-80);
    /// Lifts the cross product of a small triangle's sides clear of `TINY` before it is normalised.
    MAGNIFY: f32 = two_to_the(24);

    /// log2(1 + x) / x for x from √½ - 1 to √2 - 1; a minimax fit with a relative error of 5e-5.
    LOGARITHM_TERMS: [f32; 5] = [1.442_646_3, -0.720_554_95, 0.485_306_53, -0.390_892_57, 0.254_751_86];
    /// (2^x - 1) / x for x from 0 to 1; a minimax fit, which gives 2^x within 3e-6.
    EXPONENTIAL_TERMS: [f32; 4] = [0.693_044_84, 0.241_280_21, 0.052_242_465, 0.013_426_688_5];
    /// The sRGB decoding curve above its straight foot; a minimax fit, within 0.06 of a level.
    DECODE_TERMS: [f32; 5] = [0.001_079_488, 0.027_619_112, 0.565_409_5, 0.515_748_1, -0.109_856_19];
    /// One level of a byte.
    BYTE_STEP: f32 = 1.0 / 255.0;
    /// The slope of the decoding curve's foot.
    DECODE_SLOPE: f32 = 1.0 / 12.92;
    /// The exponent of the encoding curve.
    ENCODE_EXPONENT: f32 = 1.0 / 2.4;
    /// For the centre of a triangle.
    THIRD: f32 = 1.0 / 3.0;

    /// The length of `FrameParams::lights`.
    LIGHT_SLOTS: u32 = crate::limits::MAX_LIGHTS as u32;
    /// The length of `MaterialParams::maps`.
    MAP_SLOTS: u32 = 3;
}
