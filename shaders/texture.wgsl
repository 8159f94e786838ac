// Twin of src/render/stages/texture.rs: trilinear filtering by hand.
// Where Rust takes a slice of texels, this takes the address of the first one in the pool.

fn channel(word: u32, shift: u32) -> f32 {
    return from_integer(i32((word >> shift) & 0xffu)) * BYTE_STEP;
}

fn decode(level: f32) -> f32 {
    return select(quartic(level, DECODE_TERMS), level * DECODE_SLOPE, level < 0.04045f);
}

fn unpack(flags: u32, word: u32) -> vec4f {
    var rgb = vec3(channel(word, 0u), channel(word, 8u), channel(word, 16u));
    if has(flags, SRGB) {
        rgb = vec3(decode(rgb.x), decode(rgb.y), decode(rgb.z));
    }
    return vec4(rgb, channel(word, 24u));
}

fn blend(a: vec4f, b: vec4f, t: f32) -> vec4f {
    return vec4(lerp(a.rgb, b.rgb, t), a.a + (b.a - a.a) * t);
}

fn wrap(flags: u32, axis: u32, u: f32) -> f32 {
    if has(flags, WRAP_REPEAT << axis) {
        return u - floor(u);
    } else if has(flags, WRAP_MIRROR << axis) {
        return min(abs(u - floor(u * 0.5 + 0.5) * 2.0), 1.0);
    }
    return min(max(u, 0.0), 1.0);
}

struct Taps {
    first: i32,
    second: i32,
    share: f32,
}

fn taps(flags: u32, axis: u32, u: f32, size: f32) -> Taps {
    let last = to_integer(size) - 1;
    let place = wrap(flags, axis, u) * size - 0.5;
    let first = to_integer(floor(place));
    let before = select(0, last, has(flags, WRAP_REPEAT << axis));
    let after = last - before;
    let share = place - floor(place);
    return Taps(
        select(first, before, first < 0),
        select(after, first + 1, first < last),
        select(share, floor(share + 0.5), has(flags, NEAREST)),
    );
}

fn bilinear(draw: DrawParams, texels: u32, uv: vec2f, level: f32) -> vec4f {
    let shrink = bitcast<f32>((127 - to_integer(level)) << 23u);
    let width = max(floor(shrink * draw.texture_size.x), 1.0);
    let height = max(floor(shrink * draw.texture_size.y), 1.0);
    let across = taps(draw.flags, 0u, uv.x, width);
    let down = taps(draw.flags, 1u, uv.y, height);
    let start = i32(fetch(texels, to_integer(level)));
    let upper = filter_row(draw.flags, texels, start + down.first * to_integer(width), across);
    let lower = filter_row(draw.flags, texels, start + down.second * to_integer(width), across);
    return blend(upper, lower, down.share);
}

fn filter_row(flags: u32, texels: u32, row: i32, across: Taps) -> vec4f {
    let left = unpack(flags, fetch(texels, row + across.first));
    let right = unpack(flags, fetch(texels, row + across.second));
    return blend(left, right, across.share);
}

fn texels_squared(draw: DrawParams, stride: vec2f) -> f32 {
    let across = stride.x * draw.texture_size.x;
    let down = stride.y * draw.texture_size.y;
    return across * across + down * down;
}

fn trilinear(draw: DrawParams, texels: u32, uv: vec2f, steps: array<vec2f, 2>) -> vec4f {
    let longest = max(texels_squared(draw, steps[0]), texels_squared(draw, steps[1]));
    let detail = min(logarithm(max(longest, 1.0)) * 0.5, draw.last_level);
    var level = floor(detail);
    let share = detail - level;
    // A loop where Rust has two calls, which halves what a driver must compile. Blending from
    // zero with a share of one gives the finer level exactly.
    var color = vec4(0.0);
    for (var turn = 0; turn < select(1, 2, share > 0.0); turn++) {
        color = blend(color, bilinear(draw, texels, uv, level), select(share, 1.0, turn == 0));
        level = min(level + 1.0, draw.last_level);
    }
    return color;
}
