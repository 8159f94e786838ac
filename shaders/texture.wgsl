// Twin of crates/stages/src/stages/texture.rs: trilinear filtering by hand.
// Where Rust takes a slice of texels, this has the address of the first one in the pool.

fn channel(word: u32, shift: u32) -> f32 {
    return from_integer(i32((word >> shift) & 0xffu)) * BYTE_STEP;
}

fn decode(level: f32) -> f32 {
    return select(quartic(level, DECODE_TERMS), level * DECODE_SLOPE, level < 0.04045f);
}

fn unpack(is_srgb: bool, word: u32) -> vec4f {
    var rgb = vec3(channel(word, 0u), channel(word, 8u), channel(word, 16u));
    if is_srgb {
        rgb = vec3(decode(rgb.x), decode(rgb.y), decode(rgb.z));
    }
    return vec4(rgb, channel(word, 24u));
}

fn blend(a: vec4f, b: vec4f, t: f32) -> vec4f {
    return vec4(lerp(a.rgb, b.rgb, t), a.a + (b.a - a.a) * t);
}

fn wrap(flags: u32, axis: u32, u: f32) -> f32 {
    if map_has(flags, REPEAT_U << axis) {
        return u - floor(u);
    } else if map_has(flags, MIRROR_U << axis) {
        return min(abs(u - floor(u * 0.5 + 0.5) * 2.0), 1.0);
    }
    return min(max(u, 0.0), 1.0);
}

struct Taps {
    first: i32,
    second: i32,
    share: f32,
}

fn taps(flags: u32, axis: u32, u: f32, size: f32, detail: f32) -> Taps {
    let last = to_integer(size) - 1;
    let place = wrap(flags, axis, u) * size - 0.5;
    let first = to_integer(floor(place));
    let before = select(0, last, map_has(flags, REPEAT_U << axis));
    let after = last - before;
    let share = place - floor(place);
    let is_nearest = map_has(flags, NEAREST) != (map_has(flags, MIN_FILTER_DIFFERS) & (detail > 0.0));
    return Taps(
        select(first, before, first < 0),
        select(after, first + 1, first < last),
        select(share, floor(share + 0.5), is_nearest),
    );
}

fn bilinear(map: MapParams, uv: vec2f, level: f32, detail: f32) -> vec4f {
    let texels = map.first_texel;
    let shrink = bitcast<f32>((127 - to_integer(level)) << 23u);
    let width = max(floor(shrink * map.size.x), 1.0);
    let height = max(floor(shrink * map.size.y), 1.0);
    let across = taps(map.flags, 0u, uv.x, width, detail);
    let down = taps(map.flags, 1u, uv.y, height, detail);
    let start = i32(fetch(texels, to_integer(level)));
    let rows = start + vec2(down.first, down.second) * to_integer(width);
    let upper = vec2(fetch(texels, rows.x + across.first), fetch(texels, rows.x + across.second));
    let lower = vec2(fetch(texels, rows.y + across.first), fetch(texels, rows.y + across.second));
    return blend(filter_row(map.flags, upper, across.share), filter_row(map.flags, lower, across.share), down.share);
}

fn filter_row(flags: u32, pair: vec2u, share: f32) -> vec4f {
    let is_srgb = map_has(flags, SRGB_TEXELS);
    return blend(unpack(is_srgb, pair.x), unpack(is_srgb, pair.y), share);
}

fn texels_squared(map: MapParams, stride: vec2f) -> f32 {
    let across = stride.x * map.size.x;
    let down = stride.y * map.size.y;
    return across * across + down * down;
}

fn trilinear(map: MapParams, uv: vec2f, steps: array<vec2f, 2>) -> vec4f {
    let longest = max(texels_squared(map, steps[0]), texels_squared(map, steps[1]));
    let detail = logarithm(max(longest, 1.0)) * 0.5;
    var wanted = min(detail, map.last_level);
    if map_has(map.flags, NEAREST_LEVEL) {
        wanted = floor(wanted + 0.5);
    }
    var level = floor(wanted);
    let share = wanted - level;
    // A loop where Rust has two calls, which halves what a driver must compile. Blending from
    // zero with a share of one gives the finer level exactly.
    var color = vec4(0.0);
    for (var turn = 0; turn < select(1, 2, share > 0.0); turn++) {
        color = blend(color, bilinear(map, uv, level, detail), select(share, 1.0, turn == 0));
        level = min(level + 1.0, map.last_level);
    }
    return color;
}

fn turned(map: MapParams, stride: vec2f) -> vec2f {
    let moved = stride.x * vec2(map.u_row.x, map.v_row.x) + stride.y * vec2(map.u_row.y, map.v_row.y);
    return min(max(moved, vec2(-MAGNIFY)), vec2(MAGNIFY));
}

fn sample_map(map: MapParams, given_uv: vec2f, given_steps: array<vec2f, 2>) -> vec4f {
    var uv = given_uv;
    var steps = given_steps;
    if map_has(map.flags, TRANSFORMED) {
        uv = turned(map, uv) + vec2(map.u_row.z, map.v_row.z);
        steps = array(turned(map, steps[0]), turned(map, steps[1]));
    }
    return trilinear(map, uv, steps);
}
