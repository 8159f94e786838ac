// Twin of crates/stages/src/stages/floor.rs: a contact shadow on the background.

fn blur_weights(offset: f32) -> vec3f {
    return bell(frame.floor_blurs * offset) * (frame.floor_blurs * 0.9375);
}

fn blur_across(place: vec2f) -> u32 {
    var sum = vec3(0.0);
    for (var offset = -frame.floor_reach; offset <= frame.floor_reach; offset += 1.0) {
        let depth = bitcast<f32>(fetch_drawn(frame.prepass_texels, index_near(vec2(place.x + offset, place.y), 0.0)));
        let is_there = select(0.0, 1.0, FARTHEST < depth);
        let nearness = (depth - frame.floor_depth) * frame.floor_fades + 1.0;
        sum += (saturated3(nearness) * is_there) * blur_weights(offset);
    }
    let steps = min(sum, vec3(1.0)) * 1023.0 + 0.5;
    return u32(to_integer(steps.x) + (to_integer(steps.y) << 10u) + (to_integer(steps.z) << 20u));
}

fn blur_down(place: vec2f) -> u32 {
    var sum = vec3(0.0);
    for (var offset = -frame.floor_reach; offset <= frame.floor_reach; offset += 1.0) {
        let word = fetch_drawn(frame.prepass_texels, index_near(vec2(place.x, place.y + offset), 0.0));
        let steps = vec3i((vec3(word) >> vec3(0u, 10u, 20u)) & vec3(0x3ffu));
        sum += vec3(from_integer(steps.x), from_integer(steps.y), from_integer(steps.z)) * blur_weights(offset);
    }
    const strengths = FLOOR_STRENGTHS;
    let left = 1.0 - sum * 0x1p-10f * vec3(strengths[0], strengths[1], strengths[2]);
    return u32(to_integer((1.0 - left.x * left.y * left.z) * 65535.0 + 0.5));
}

fn darkness_at(pixel: vec2i) -> f32 {
    let place = vec2(from_integer(pixel.x), from_integer(pixel.y)) + 0.5;
    let room = min(place - frame.floor_box.xy, frame.floor_box.zw - place);
    if min(room.x, room.y) <= 0.0 {
        return 0.0;
    }
    let seen = matrix_times(frame.floor_rows, vec3(place, 1.0));
    let last = frame.floor_side - 2.0;
    let texel = min(max(seen.xy * reciprocal(max(seen.z, TINY)), vec2(0.0)), vec2(last));
    if min(min(min(texel.x, texel.y), last - max(texel.x, texel.y)), seen.z) <= TINY {
        return 0.0;
    }
    let first = floor(texel);
    let index = to_integer(first.y * frame.floor_side + first.x);
    var rows = vec2(0.0);
    for (var row = 0; row < 2; row++) {
        let words = vec3i(fetch_three(frame.floor_texels, index + row * to_integer(frame.floor_side)));
        let a = from_integer(words.x);
        rows = vec2(rows[1], a + (from_integer(words.y) - a) * (texel.x - first.x));
    }
    let darkness = (rows[0] + (rows[1] - rows[0]) * (texel.y - first.y)) * HALF_WORD_STEP;
    return darkness * min(min(room.x, room.y) * frame.floor_ramp, 1.0);
}

fn empty_color() -> vec4f {
    return select(frame.background, vec4(0.0), uses(frame.flags, FLOOR));
}

fn add_background(darkness: f32, sum: vec4f) -> vec4f {
    let samples = select(1.0, 4.0, frame.sample_share < 1.0);
    let uncovered = max(samples - sum.a, 0.0);
    let left = 1.0 - darkness;
    let light = select(left, left * left, uses(frame.flags, SRGB));
    return sum + vec4((light * uncovered) * frame.background.rgb, max(darkness, frame.background.a) * uncovered);
}
