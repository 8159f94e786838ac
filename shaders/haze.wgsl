// Twin of crates/stages/src/stages/haze.rs: blends a pixel's splats, and puts them among the surfaces.

fn splat_alpha(shape: vec3f, peak: f32, offset: vec2f) -> f32 {
    let u = offset.x * shape.x + offset.y * shape.y;
    let v = offset.y * shape.z;
    let level = (peak - v * v) - u * u;
    return select(min(exponential(level), DENSEST_ALPHA), 0.0, level < FAINTEST_LEVEL);
}

fn add_splat(haze: vec4f, color: vec3f, alpha: f32, is_measured: bool) -> vec4f {
    let share = select(0.0, alpha * (1.0 - haze.a), haze.a < FULL_HAZE);
    let total = haze.a + share;
    let is_median = (haze.a < MEDIAN_HAZE) & (total >= MEDIAN_HAZE);
    return vec4(haze.rgb + color * select(share, select(0.0, 1.0, is_median), is_measured), total);
}

struct Mixture {
    surfaces: vec4f,
    splats: vec4f,
}

fn add_haze(mixture: ptr<function, Mixture>, share: f32, haze: vec4f) {
    (*mixture).splats += haze * share;
}

fn add_through(mixture: ptr<function, Mixture>, transmittance: ptr<function, f32>, surface: vec4f, haze: vec4f) {
    let share = *transmittance * surface.a;
    let clear = share * (1.0 - haze.a);
    (*mixture).surfaces += vec4(surface.rgb * clear, clear);
    add_haze(mixture, share, haze);
    *transmittance -= share;
}

fn mixed(light: f32, splats: f32, share: f32) -> f32 {
    let is_srgb = uses(frame.flags, SRGB);
    let is_backdrop = uses(frame.flags, BACKDROP);
    let is_light = is_srgb & (frame.splat_colors == LINEAR_SPLATS);
    let behind = select(min(light, 1.0), encode(light), is_srgb & !is_light);
    let level = saturated(behind + (splats - behind) * share);
    if is_light & !is_backdrop {
        return encode(level);
    }
    return select(level, decode(level), is_srgb & !is_light & is_backdrop);
}

fn resolve_mixture(darkness: f32, mixture: Mixture) -> u32 {
    let splats = mixture.splats;
    var sum = vec4(mixture.surfaces.rgb, mixture.surfaces.a + splats.a);
    if uses(frame.flags, FLOOR) {
        sum = add_background(darkness, sum);
    }
    let plain = resolve(sum);
    if splats.a < TINY {
        return plain;
    }
    let light = sum.rgb * reciprocal(max(sum.a - splats.a, TINY));
    let mean = splats.rgb * reciprocal(max(splats.a, TINY));
    let share = splats.a * reciprocal(max(sum.a, TINY));
    let rgb = vec3(mixed(light.x, mean.x, share), mixed(light.y, mean.y, share), mixed(light.z, mean.z, share));
    if uses(frame.flags, BACKDROP) {
        return pack_light(rgb);
    }
    let alpha = plain & 0xff000000u;
    return select(to_byte(rgb.x) | (to_byte(rgb.y) << 8u) | (to_byte(rgb.z) << 16u) | alpha, plain, alpha == 0u);
}
