// Twin of crates/stages/src/stages/horizon.rs: the filters that make the depth prepass's table.

fn index_near(place: vec2f, margin: f32) -> i32 {
    let inside = min(max(place, vec2(margin)), (frame.prepass_size - 1.0) - margin);
    return to_integer(inside.y * frame.prepass_size.x + inside.x);
}

fn z_of(word: u32) -> f32 {
    return from_integer(bitcast<i32>(word) >> 8u) * Z_STEP;
}

fn with_openness(word: u32, openness: f32) -> u32 {
    return (word & 0xffffff00u) + u32(to_integer(saturated(openness) * 255.0 + 0.5));
}

fn texels_at(z: f32) -> f32 {
    return reciprocal(max(w_of(z) * frame.prepass_step, TINY));
}

fn unproject(place: vec2f) -> u32 {
    let depth = bitcast<f32>(fetch_drawn(frame.prepass_texels, index_near(place, 0.0)));
    let divisor = max(frame.depth_scale - depth * frame.w_scale, TINY);
    let found = (depth * frame.w_offset - frame.depth_offset) * reciprocal(divisor);
    let z = select(-2.0, min(max(found, -1.0), 1.0), FARTHEST < depth);
    return (bitcast<u32>(to_integer(floor(z * Z_STEPS))) << 8u) + 0xffu;
}

fn smaller_step(before: f32, here: f32, after: f32) -> f32 {
    let back = here - before;
    let on = after - here;
    return select(on, back, abs(back) < abs(on));
}

struct Origin {
    z: f32,
    texels: f32,
    backwards: vec3f,
}

fn offset_to(origin: Origin, step: vec2f, rise: f32) -> vec3f {
    let spread = rise * (frame.w_scale * frame.prepass_step) + 1.0;
    return vec3(origin.backwards.xy * rise + step * spread, rise);
}

fn sky_integral(cosine: f32, along: f32, towards: f32) -> f32 {
    let square = 1.0 - cosine * cosine;
    return towards * square + along * (arc_cosine(cosine) - cosine * root(square));
}

fn occlude(place: vec2f) -> u32 {
    let words = frame.prepass_texels;
    let width = to_integer(frame.prepass_size.x);
    let index = index_near(place, 1.0);
    let row = fetch_three(words, index - 1);
    let z = z_of(row[1]);
    if z <= -2.0 {
        return row[1];
    }
    let above = fetch_drawn(words, index - width);
    let below = fetch_drawn(words, index + width);
    let lean = frame.w_scale * frame.prepass_step;
    let backwards = vec3(vec2(place.x - frame.prepass_centre.x, frame.prepass_centre.y - place.y) * lean, 1.0);
    let origin = Origin(z, texels_at(z), backwards);
    let across = min(max(smaller_step(z_of(row[0]), z, z_of(row[2])) * origin.texels, -16.0), 16.0);
    let up = min(max(smaller_step(z_of(below), z, z_of(above)) * origin.texels, -16.0), 16.0);
    let normal = normalized(cross3(offset_to(origin, vec2(1.0, 0.0), across), offset_to(origin, vec2(0.0, 1.0), up)));
    let to_eye = normalized(backwards);
    let towards = max(dot3(normal, to_eye), MIN_COSINE);
    let radius = min(max(origin.texels * frame.occlusion_radius, 2.0), frame.occlusion_limit);
    let falloff = reciprocal(radius) * 2.0;
    let least_sine = origin.texels * (4.0 * Z_STEP) + 0.125;

    let in_cell = place - floor((place + 0.5) * THIRD) * 3.0;
    let cell = in_cell.x + in_cell.y * 3.0;
    var turn = (cell + 0.5) * NINTH * HORIZON_TURN;
    var jitter = (cell * 4.0 + 0.5) * NINTH;
    var seen = 0.0;
    var whole = 0.0;
    for (var direction = 0u; direction < HORIZONS; direction++) {
        let way = vec3(cosine_of_turns(turn), cosine_of_turns(turn - 0.25), 0.0);
        let along = dot3(normal, normalized(way - to_eye * dot3(way, to_eye)));
        let level = -along * rsqrt(along * along + towards * towards);
        var highest = 0.0;
        var sum = 0.0;
        var share = (jitter - floor(jitter)) * HORIZON_SHARE;
        for (var count = 0u; count < HORIZON_STEPS; count++) {
            let distance = share * share * (radius - 1.0) + 1.0;
            let step = floor(way.xy * distance + 0.5);
            let found = fetch_drawn(words, index_near(place + vec2(step.x, -step.y), 0.0));
            let rise = min(max((z_of(found) - origin.z) * origin.texels, -MAGNIFY), MAGNIFY);
            let offset = offset_to(origin, step, rise);
            let square = max(dot3(offset, offset), TINY);
            let inverse = rsqrt(square);
            let rises = saturated((dot3(offset, normal) * inverse - least_sine) * 6.0);
            let is_near = saturated(2.0 - (square * inverse) * falloff);
            let cosine = dot3(offset, to_eye) * inverse;
            let height = max(cosine - level, 0.0) * (rises * is_near);
            highest = max(highest, height);
            sum += height;
            share += HORIZON_SHARE;
        }
        let horizon = level + min(highest, sum * 0.5);
        seen += sky_integral(horizon, along, towards);
        whole += sky_integral(level, along, towards);
        turn += HORIZON_TURN;
        jitter += 0.381966f;
    }
    let openness = seen * reciprocal(max(whole, TINY));
    return with_openness(row[1], openness * openness);
}

fn row_at(middle: i32, stride: i32) -> array<vec3f, 2> {
    let words = frame.prepass_texels;
    let row = vec3(fetch_drawn(words, middle - stride), fetch_drawn(words, middle), fetch_drawn(words, middle + stride));
    let levels = vec3i(row & vec3(0xffu));
    return array(
        vec3(z_of(row.x), z_of(row.y), z_of(row.z)),
        vec3(from_integer(levels.x), from_integer(levels.y), from_integer(levels.z)),
    );
}

fn smoothed(place: vec2f, stride: i32) -> u32 {
    let index = index_near(place, 2.0);
    let below = to_integer(frame.prepass_size.x) * stride;
    let word = fetch_drawn(frame.prepass_texels, index);
    let z = z_of(word);
    if z <= -2.0 {
        return word;
    }
    var rows = array(row_at(index - below, stride), row_at(index, stride), row_at(index + below, stride));
    let across = smaller_step(rows[1][0].x, z, rows[1][0].z);
    let down = smaller_step(rows[0][0].y, z, rows[2][0].y);
    let texel = w_of(z) * frame.prepass_step;
    let slack = min(abs(across) + abs(down), texel * 16.0) + texel * 3.0;
    let strictness = reciprocal(max(slack, Z_STEP));
    var sum = 0.0;
    var total = 0.0;
    for (var count = 0; count < 3; count++) {
        let weights = saturated3(2.0 - abs(rows[0][0] - z) * strictness);
        sum += dot3(weights, rows[0][1]);
        total += (weights.x + weights.y) + weights.z;
        rows = array(rows[1], rows[2], rows[2]);
    }
    return with_openness(word, sum * BYTE_STEP * reciprocal(total));
}
