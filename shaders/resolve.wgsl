// Twin of crates/stages/src/stages/resolve.rs: from the colours at a pixel's samples to its four bytes.

fn add_behind(sum: ptr<function, vec4f>, transmittance: ptr<function, f32>, surface: vec4f) {
    let share = *transmittance * surface.a;
    *sum = vec4((*sum).rgb + surface.rgb * share, (*sum).a + share);
    *transmittance -= share;
}

fn encode(light: f32) -> f32 {
    let curve = power(light, ENCODE_EXPONENT) * 1.055f - 0.055f;
    return select(curve, light * 12.92f, light < 0.0031308f);
}

fn to_byte(level: f32) -> u32 {
    let byte = u32(to_integer(min(max(level, 0.0), 1.0) * 255.0 + 0.5));
    return select(byte, bitcast<u32>(max(level, TINY)) & 0xffu, frame.pixel_format == LAST_BITS);
}

fn color_byte(light: f32) -> u32 {
    return to_byte(select(light, encode(light), uses(frame.flags, SRGB)));
}

fn resolve(sum: vec4f) -> u32 {
    if uses(frame.flags, BACKDROP) {
        return pack_light(sum.rgb * frame.sample_share);
    }
    var scale = frame.sample_share;
    var alpha = 255u;
    if frame.background.a == 0.0 {
        alpha = to_byte(sum.a * frame.sample_share);
        scale = select(reciprocal(max(sum.a, TINY)), 0.0, alpha == 0u);
    }
    let rgb = sum.rgb * scale;
    return color_byte(rgb.x) | (color_byte(rgb.y) << 8u) | (color_byte(rgb.z) << 16u) | (alpha << 24u);
}
