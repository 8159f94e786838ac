// Twin of crates/stages/src/stages/tables.rs: the environment, the lobes' albedos and the backdrop.
// Where Rust takes a table, this has its address.

fn pack_light(unbounded: vec3f) -> u32 {
    let light = min(max(unbounded, vec3(0.0)), vec3(MAX_LIGHT));
    let exponent = (bitcast<u32>(max(largest(light), MIN_LIGHT)) + 0x4000u) >> 23u;
    let steps = light * bitcast<f32>((262u - exponent) << 23u) + 0.5;
    let channels = to_integer(steps.x) + (to_integer(steps.y) << 9u) + (to_integer(steps.z) << 18u);
    return u32(channels) + ((exponent - 111u) << 27u);
}

fn unpack_light(word: u32) -> vec3f {
    let steps = vec3i((vec3(word) >> vec3(0u, 9u, 18u)) & vec3(0x1ffu));
    let scale = bitcast<f32>(((word >> 27u) + 103u) << 23u);
    return vec3(from_integer(steps.x), from_integer(steps.y), from_integer(steps.z)) * scale;
}

// No twin: Rust passes either table as a slice.
fn light_texel(is_backdrop: bool, index: i32) -> vec3f {
    if is_backdrop {
        return unpack_light(fetch_backdrop(index));
    }
    return unpack_light(fetch(frame.environment_texels, index));
}

fn filter_light(is_backdrop: bool, start: i32, size: vec2f, given_place: vec2f) -> vec3f {
    let last = size - 1.0;
    let place = min(max(given_place, vec2(0.0)), last);
    let first = floor(place);
    let second = min(first + 1.0, last);
    let share = place - first;
    let columns = vec2(to_integer(first.x), to_integer(second.x));
    let upper = start + to_integer(first.y) * to_integer(size.x) + columns;
    let lower = start + to_integer(second.y) * to_integer(size.x) + columns;
    return lerp(
        lerp(light_texel(is_backdrop, upper[0]), light_texel(is_backdrop, upper[1]), share.x),
        lerp(light_texel(is_backdrop, lower[0]), light_texel(is_backdrop, lower[1]), share.x),
        share.y,
    );
}

fn unfold(direction: vec3f) -> vec2f {
    let size = abs(direction);
    let upper = direction.xz * reciprocal(max((size.x + size.y) + size.z, TINY));
    let folded = 1.0 - abs(upper.yx);
    return select(upper, select(folded, -folded, upper < vec2(-TINY)), direction.y < -TINY) * 0.5 + 0.5;
}

// As in `trilinear`, blending from zero with a share of one gives the first level exactly.
fn environment_light(direction: vec3f, roughness: f32) -> vec3f {
    let uv = unfold(matrix_times(frame.to_environment, direction));
    let wanted = saturated(roughness) * LAST_ENVIRONMENT_LEVEL;
    let words = frame.environment_texels;
    var level = floor(wanted);
    let share = wanted - level;
    var light = vec3(0.0);
    for (var turn = 0; turn < select(1, 2, share > 0.0); turn++) {
        let start = i32(fetch(words, to_integer(level)));
        let side = from_integer(i32(fetch(words, to_integer(level) + SIZES_START)));
        light = lerp(light, filter_light(false, start, vec2(side), uv * (side - 1.0)), select(share, 1.0, turn == 0));
        level = min(level + 1.0, LAST_ENVIRONMENT_LEVEL);
    }
    return light;
}

fn backdrop_light(point: vec3f, blur: f32) -> vec3f {
    let whole = vec2(from_integer(i32(fetch_backdrop(SIZES_START))), from_integer(i32(fetch_backdrop(SIZES_START + 1))));
    let last_level = from_integer(i32(fetch_backdrop(SIZES_START + 2)));
    let scale = reciprocal(max(w_of(point.z), TINY)) * frame.backdrop_scale;
    let place = vec2(point.x * scale.x, -(point.y * scale.y)) + frame.backdrop_centre;
    let wanted = min(logarithm(max(blur * frame.blur_unit + 1.0, 1.0)), last_level);
    var level = floor(wanted);
    let share = wanted - level;
    var light = vec3(0.0);
    for (var turn = 0; turn < select(1, 2, share > 0.0); turn++) {
        let shrink = bitcast<f32>((127 - to_integer(level)) << 23u);
        let size = -floor(-shrink * whole);
        let start = i32(fetch_backdrop(to_integer(level)));
        light = lerp(light, filter_light(true, start, size, place * shrink - 0.5), select(share, 1.0, turn == 0));
        level = min(level + 1.0, last_level);
    }
    return light;
}

fn tent(line: array<vec3f, 4>) -> vec3f {
    return (line[0] + line[3]) * 0.125 + (line[1] + line[2]) * 0.375;
}

fn unpack_halves(word: u32) -> vec3f {
    return vec3(vec2(from_integer(i32(word & 0xffffu)), from_integer(i32(word >> 16u))) * HALF_WORD_STEP, 0.0);
}

fn albedo_at(start: i32, cosine: f32, roughness: f32) -> vec3f {
    let words = frame.albedo_texels;
    let steps = from_integer(ALBEDO_STEPS);
    let place = vec2(saturated(cosine), saturated(roughness)) * steps;
    let first = min(floor(place), vec2(steps - 1.0));
    let share = place - first;
    let upper = to_integer(first.y * (steps + 1.0) + first.x) + start;
    let lower = upper + (ALBEDO_STEPS + 1);
    return lerp(
        lerp(unpack_halves(fetch(words, upper)), unpack_halves(fetch(words, upper + 1)), share.x),
        lerp(unpack_halves(fetch(words, lower)), unpack_halves(fetch(words, lower + 1)), share.x),
        share.y,
    );
}
