//! Numbers that the Rust stages and the shaders share. The shaders get them from here.

use crate::shared;

/// What a map is for. `finish::apply_map` applies each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Color,
    Emission,
    Specular,
    Normal,
    MetalRough,
    Metal,
    Rough,
    SpecularGloss,
    Occlusion,
    SpecularWeight,
    Coat,
    CoatRough,
    CoatNormal,
    Sheen,
    SheenRough,
    Anisotropy,
    Iridescence,
    Film,
    Transmission,
    Thickness,
}

impl Role {
    /// Whether its red, green and blue are a colour, and not plain numbers.
    pub fn is_color(self) -> bool {
        matches!(
            self,
            Self::Color | Self::Emission | Self::Specular | Self::SpecularGloss | Self::Sheen
        )
    }
}

pub const fn two_to_the(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

shared! {
    /// Vertices snap to a grid of 1/256 pixel.
    SUBPIXEL_BITS: u32 = 8;
    /// One pixel, in subpixels.
    PIXEL: i32 = 1 << SUBPIXEL_BITS;
    /// One subpixel, in pixels.
    SUBPIXEL: f32 = 1.0 / PIXEL as f32;
    /// How far from the eye's axis a vertex may lie, in subpixels. With the widest line
    /// added, any two coordinates differ by less than 2^23, so an f32 holds the difference.
    GUARD: f32 = 16_000.0 * PIXEL as f32;
    /// Primitives are clipped to the near plane, the four sides of the guard band, and then the
    /// section plane, which has this index.
    SECTION_PLANE: u32 = 5;
    /// A clipped triangle gains at most one corner at each plane.
    MAX_CORNERS: u32 = 3 + SECTION_PLANE + 1;

    /// A sample of less depth than this lies beyond the far plane.
    FARTHEST: f32 = two_to_the(-40);
    /// The fraction of its depth by which a face is pushed back behind lines, to cover rounding
    /// error.
    DEPTH_SLACK: f32 = two_to_the(-18);
    /// A back face that yields is pushed back by its slope over this many subpixels. Snapping moves
    /// it and the face in front of it by half of one each.
    YIELD_REACH: f32 = 4.0;
    /// A safety margin for culling, many times the relative rounding error of a transform.
    ROUNDING: f32 = two_to_the(-19);
    /// From this alpha on, a translucent fragment may be a sample's backstop.
    NEARLY_SOLID: f32 = 0.9;
    /// The id that stands for no primitive. Every real id is less than it.
    NO_ID: i32 = i32::MAX;

    /// Lower bounds for values that are then inverted or tested for sign. They keep denormal
    /// numbers, which some devices flush to zero, from ever mattering.
    TINY: f32 = two_to_the(-40);
    /// Its inverse.
    LARGE: f32 = two_to_the(40);
    /// The lower bound for squares and areas.
    TINY_SQUARED: f32 = two_to_the(-80);
    /// Lifts the cross product of a small triangle's sides clear of `TINY` before it is normalised.
    MAGNIFY: f32 = two_to_the(24);

    /// log2(1 + x) / x for x from √½ - 1 to √2 - 1; a minimax fit with a relative error of 5e-5.
    LOGARITHM_TERMS: [f32; 5] = [1.442_646_3, -0.720_554_95, 0.485_306_53, -0.390_892_57, 0.254_751_86];
    /// (2^x - 1) / x for x from 0 to 1; a minimax fit, which gives 2^x within 3e-6.
    EXPONENTIAL_TERMS: [f32; 4] = [0.693_044_84, 0.241_280_21, 0.052_242_465, 0.013_426_688_5];
    /// The sRGB decoding curve above its linear segment; a minimax fit, within 0.06 of a level.
    DECODE_TERMS: [f32; 5] = [0.001_079_488, 0.027_619_112, 0.565_409_5, 0.515_748_1, -0.109_856_19];
    /// cos(2πx) in powers of x², for x within a half of zero; a minimax fit, within 5e-5.
    COSINE_TERMS: [f32; 5] = [0.999_959_8, -19.731_045, 64.673_46, -82.403_725, 45.646_862];
    /// The step between two 8-bit levels, on a scale from 0 to 1.
    BYTE_STEP: f32 = 1.0 / 255.0;
    /// The slope of the sRGB decoding curve's linear segment.
    DECODE_SLOPE: f32 = 1.0 / 12.92;
    /// The exponent of the encoding curve.
    ENCODE_EXPONENT: f32 = 1.0 / 2.4;
    /// One third, as for the centroid of a triangle.
    THIRD: f32 = 1.0 / 3.0;

    /// The length of `FrameParams::lights`.
    LIGHT_SLOTS: u32 = crate::limits::MAX_LIGHTS as u32;

    /// What a map is for: the values of `MapParams::role`.
    COLOR_ROLE: u32 = Role::Color as u32;
    EMISSION_ROLE: u32 = Role::Emission as u32;
    SPECULAR_ROLE: u32 = Role::Specular as u32;
    NORMAL_ROLE: u32 = Role::Normal as u32;
    METAL_ROUGH_ROLE: u32 = Role::MetalRough as u32;
    METAL_ROLE: u32 = Role::Metal as u32;
    ROUGH_ROLE: u32 = Role::Rough as u32;
    SPECULAR_GLOSS_ROLE: u32 = Role::SpecularGloss as u32;
    OCCLUSION_ROLE: u32 = Role::Occlusion as u32;
    SPECULAR_WEIGHT_ROLE: u32 = Role::SpecularWeight as u32;
    COAT_ROLE: u32 = Role::Coat as u32;
    COAT_ROUGH_ROLE: u32 = Role::CoatRough as u32;
    COAT_NORMAL_ROLE: u32 = Role::CoatNormal as u32;
    SHEEN_ROLE: u32 = Role::Sheen as u32;
    SHEEN_ROUGH_ROLE: u32 = Role::SheenRough as u32;
    ANISOTROPY_ROLE: u32 = Role::Anisotropy as u32;
    IRIDESCENCE_ROLE: u32 = Role::Iridescence as u32;
    FILM_ROLE: u32 = Role::Film as u32;
    TRANSMISSION_ROLE: u32 = Role::Transmission as u32;
    THICKNESS_ROLE: u32 = Role::Thickness as u32;

    /// The least alpha, which is roughness squared. At zero a highlight would have no width.
    MIN_ALPHA: f32 = two_to_the(-9);
    /// The least alpha of a sheen, whose fitted curve does not hold below this value.
    MIN_SHEEN_ALPHA: f32 = two_to_the(-7);
    /// The least N·V. A shading normal may face away from the eye where its triangle does not.
    MIN_COSINE: f32 = two_to_the(-10);
    /// A clear coat's reflectance at normal incidence, for an index of refraction of 1.5.
    COAT_REFLECTANCE: f32 = 0.04;
    /// The mean of (1 - cos)^5 over a hemisphere, weighted by the cosine.
    MEAN_FRESNEL: f32 = 1.0 / 21.0;
    LOG2_E: f32 = std::f32::consts::LOG2_E;

    /// The eye's response as four Gaussians, in Fourier space (Belcour and Barla, 2017): one for
    /// each of X, Y and Z, and a second one for X. For a path in nanometres, each gives amplitude x
    /// cos(2π frequency path) x 2^(damping path²).
    FILM_AMPLITUDES: [f32; 4] = [0.846_59, 1.000_221_8, 1.001_122_5, 0.153_868_3];
    FILM_FREQUENCIES: [f32; 4] = [1.681e-3, 1.7953e-3, 2.2084e-3, 2.2399e-3];
    FILM_DAMPINGS: [f32; 4] = [-2.464_912_3e-7, -5.299_464e-7, -3.765_942_4e-7, -2.579_050_7e-7];
    /// The rows of the matrix from XYZ to linear sRGB.
    RGB_FROM_XYZ: [[f32; 3]; 3] = [
        [3.240_454_2, -1.537_138_5, -0.498_531_4],
        [-0.969_266, 1.876_010_8, 0.041_556],
        [0.055_643_4, -0.204_025_9, 1.057_225_2],
    ];

    /// The largest value that a packed texel holds, and the smallest that affects its exponent.
    MAX_LIGHT: f32 = 511.0 * 128.0;
    MIN_LIGHT: f32 = two_to_the(-16);
    /// An environment or backdrop table starts with each level's offset. Sizes start at this index.
    SIZES_START: i32 = 16;
    /// An environment's levels are for roughness 0, 1/8 and so on. The last level also serves as
    /// the irradiance.
    LAST_ENVIRONMENT_LEVEL: f32 = 8.0;
    /// A table of albedos has this many steps of N·V across, and of roughness down.
    ALBEDO_STEPS: i32 = 32;
    /// Each word of the albedo table holds two 16-bit fractions, in steps of this size.
    HALF_WORD_STEP: f32 = 1.0 / 65_535.0;
    /// Where the table for a sheen starts, after that for GGX.
    SHEEN_ALBEDOS: i32 = (ALBEDO_STEPS + 1) * (ALBEDO_STEPS + 1);

    /// A shadow's edge is blurred over this many texels to each side.
    PENUMBRA: f32 = 3.0;
    /// How many texels an occluder must be above a surface before it can shadow that surface.
    SHADOW_BIAS: f32 = 0.625;
    /// The extra height, in texels, that an occluder needs for each texel of sideways distance.
    SHADOW_CONE: f32 = 2.5;
    /// An occluder counts fully as a contact up to a height of 1 / `CONTACT_FADE` texels, and not
    /// at all at twice that height.
    CONTACT_FADE: f32 = 0.125;
    /// The weight of a contact texel in the middle of the filter, where 1 makes a full shadow.
    CONTACT_GAIN: f32 = 4.0;

    /// A word of the depth prepass's table holds z in these steps of an eye unit, above a low byte
    /// of openness (ambient visibility). Where nothing was drawn, z is -2.
    Z_STEP: f32 = two_to_the(-22);
    Z_STEPS: f32 = 1.0 / Z_STEP;
    /// Each texel searches for its horizon in `HORIZONS` directions, with `HORIZON_STEPS` in each.
    HORIZONS: u32 = 6;
    HORIZON_STEPS: u32 = 4;
    HORIZON_TURN: f32 = 1.0 / HORIZONS as f32;
    HORIZON_SHARE: f32 = 1.0 / HORIZON_STEPS as f32;
    NINTH: f32 = 1.0 / 9.0;
    /// acos(x) / √(1 - x) for x from 0 to 1 (Abramowitz and Stegun, 4.4.45), within 7e-5.
    ARC_COSINE_TERMS: [f32; 5] = [1.570_728_8, -0.212_114_4, 0.074_261, -0.018_729_3, 0.0];
    PI: f32 = std::f32::consts::PI;

    /// Eye-dome lighting samples a ring of this many texels, and lights it from `KEY_DIRECTION`.
    DOME_STEPS: u32 = 12;
    DOME_TURN: f32 = 1.0 / DOME_STEPS as f32;
    /// The length of the ring's summed tilt on a surface whose slope is 1.
    DOME_HEIGHT: f32 = DOME_STEPS as f32 / 2.0;
    KEY_DIRECTION: [f32; 3] = [-0.5, 0.64, 0.58];

    /// A table of Gaussians starts with the words that each takes, and with whether they fade as they are blurred.
    STRIDE_WORD: i32 = 0;
    FADING_WORD: i32 = 1;
    SPLAT_HEADER: i32 = 2;
    /// The words of a splat before its harmonics.
    SHAPE_WORDS: i32 = 6;
    /// A step of its quaternion, times √2, so that a product of two components has the 2 of the rotation matrix.
    ROTATION_STEP: f32 = std::f32::consts::SQRT_2 / i16::MAX as f32;
    /// A step of its harmonics, which so reach to 8.
    HARMONIC_STEP: f32 = two_to_the(-12);
    /// Bounds its axes and its place, in any unit, so that no product overflows.
    WIDEST_AXIS: f32 = two_to_the(24);
    /// Bounds its box, in pixels. No picture reaches so far.
    LAST_PIXEL: f32 = two_to_the(15);
    /// The variance that is added to it in the picture, in square pixels.
    SPLAT_BLUR: f32 = 0.3;
    /// A Gaussian is 2 to the minus the square of this many times the standard deviations.
    GAUSSIAN_SCALE: f32 = 0.849_321_8;
    /// One over that, and a thousandth more.
    SPLAT_REACH: f32 = 1.001 / GAUSSIAN_SCALE;
    /// The base-2 logarithm of the least alpha that counts, 1/255, and the greatest alpha.
    FAINTEST_LEVEL: f32 = -7.994_353_3;
    DENSEST_ALPHA: f32 = 0.99;
    /// From this alpha on, a pixel takes no more splats. What is left is a quarter of a level.
    FULL_HAZE: f32 = 1.0 - two_to_the(-10);
    /// The arrays show the splat with which a pixel's alpha reaches this.
    MEDIAN_HAZE: f32 = 0.5;
    /// What splats' colours are: a display's numbers, linear light, or a grey that follows their depth.
    DISPLAY_SPLATS: u32 = 0;
    LINEAR_SPLATS: u32 = 1;
    GREY_SPLATS: u32 = 2;

    /// What a pixel's four bytes hold: its colour, or the last eight bits of each channel's float.
    COLOR_BYTES: u32 = 0;
    LAST_BITS: u32 = 1;

    /// The filters that a prepass may run over its table.
    UNPROJECT: u32 = 0;
    OCCLUDE: u32 = 1;
    SMOOTH: u32 = 2;
    SMOOTH_WIDELY: u32 = 3;
    BLUR_ACROSS: u32 = 4;
    BLUR_DOWN: u32 = 5;
    /// How dark each of the floor's three blurs makes its shadow, narrowest first.
    FLOOR_STRENGTHS: [f32; 3] = [0.4, 0.3, 0.3];
}
