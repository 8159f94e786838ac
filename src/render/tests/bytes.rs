//! From a byte to light and back.

use samepix_stages::features::SRGB;
use samepix_stages::lanes::{Rgba, V3};
use samepix_stages::params::FrameParams;
use samepix_stages::resolve::resolve;
use samepix_stages::texture::unpack;

use crate::color::{linear_from_srgb, srgb_from_linear};

#[test]
fn every_byte_survives_decoding_and_encoding() {
    let plain = FrameParams { sample_share: 1.0, ..bytemuck::Zeroable::zeroed() };
    let srgb = FrameParams { flags: SRGB, ..plain };
    let byte_of =
        |frame, light: f32| resolve(frame, Rgba { rgb: V3::splat(light), alpha: 1.0 }) & 0xff;
    for byte in 0..=255 {
        let light = unpack::<f32>(true, byte).rgb.x;
        assert!((srgb_from_linear(light as f64) * 255.0 - byte as f64).abs() < 0.06);
        assert_eq!(byte_of(&srgb, light), byte);
        assert_eq!(byte_of(&srgb, linear_from_srgb(byte as f64 / 255.0) as f32), byte);
        assert_eq!(byte_of(&plain, unpack::<f32>(false, byte).rgb.x), byte);
    }
}

#[test]
fn a_full_alpha_byte_is_exactly_one() {
    assert_eq!(unpack::<f32>(true, -1).alpha, 1.0);
}
