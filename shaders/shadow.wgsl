// Twin of src/render/stages/shadow.rs: how much of a light the shadow maps let through.

fn shadow_view(index: u32) -> ShadowView {
    let first = i32(index) * 24;
    let rows = array(four_floats(first), four_floats(first + 4), four_floats(first + 8));
    let lens = four_floats(first + 12);
    let scales = four_floats(first + 16);
    let rest = four_words(first + 20);
    return ShadowView(rows, lens.x, lens.y, lens.z, lens.w, scales.x, scales.y, scales.z, scales.w, bitcast<f32>(rest.x), rest.y, rest.z, bitcast<f32>(rest.w));
}

// No twin: Rust casts the words.
fn four_words(first: i32) -> vec4u {
    return vec4(fetch_three(frame.shadow_view_texels, first), fetch(frame.shadow_view_texels, first + 3));
}

// No twin: likewise.
fn four_floats(first: i32) -> vec4f {
    return bitcast<vec4f>(four_words(first));
}

struct Receiver {
    place: vec2f,
    depth: f32,
    gain: f32,
    slope: vec2f,
    bias: f32,
    inside: f32,
}

fn receiver_in(view: ShadowView, footing: Footing) -> Receiver {
    let rows = view.rows;
    let normal = matrix_times(rows, footing.normal);
    let moved = matrix_times(rows, footing.position) * view.zoom + vec3(rows[0].w, rows[1].w, rows[2].w);
    let flat = min(max(moved, vec3(-4.0)), vec3(4.0));
    let lean = reciprocal(max(flat.z * view.w_scale + view.w_offset, TINY)) * view.w_scale;
    let facing = normal.z + (normal.x * flat.x + normal.y * flat.y) * lean;
    let height = min(footing.lift * view.zoom, 1.0) * saturated(2.0 - facing * 4.0);
    let seen = flat + normal * height;

    let w = max(seen.z * view.w_scale + view.w_offset, TINY);
    let inverse_w = reciprocal(w);
    let offset = seen.xy * inverse_w * view.scale;
    let middle = view.side * 0.5 - 0.5;
    let room = (middle - PENUMBRA) - max(abs(offset.x), abs(offset.y));
    let inside = select(saturated(room * view.fade), 0.0, w < 2.0 * TINY);
    let steepness = reciprocal(max(facing, 0.125));
    let last = middle * 2.0 - PENUMBRA;
    return Receiver(
        min(max(vec2(offset.x, -offset.y) + middle, vec2(PENUMBRA)), vec2(last)),
        (seen.z * view.depth_scale + view.depth_offset) * inverse_w,
        w * view.depth_gain,
        vec2(-normal.x, normal.y) * steepness,
        steepness * SHADOW_BIAS,
        inside,
    );
}

fn blocked_share(view: ShadowView, receiver: Receiver) -> f32 {
    let first = floor(receiver.place) - (PENUMBRA - 1.0);
    let corner = to_integer(first.y * view.side + first.x) + i32(view.first_texel);
    var lit = 0.0;
    var blocked = 0.0;
    for (var half = 0; half < 2; half++) {
        let across = ((first.x - receiver.place.x) + from_integer(half) * 3.0) + vec3(0.0, 1.0, 2.0);
        let plane = across * receiver.slope.x;
        let cone = abs(across) * SHADOW_CONE;
        var lit_columns = vec3(0.0);
        var blocked_columns = vec3(0.0);
        var index = corner + half * 3;
        var down = first.y - receiver.place.y;
        for (var row = 0; row < 6; row++) {
            let depths = bitcast<vec3f>(fetch_three(frame.shadow_texels, index));
            let rise = (depths - receiver.depth) * receiver.gain - plane;
            let level = down * receiver.slope.y + receiver.bias;
            let weight = bell(vec3(down * THIRD)).x;
            let below = saturated3((level + 1.0) - rise);
            let above = saturated3((rise - cone) - (level + abs(down) * SHADOW_CONE));
            lit_columns += below * weight;
            blocked_columns += above * weight;
            index += to_integer(view.side);
            down += 1.0;
        }
        let weights = bell(across * THIRD);
        lit += dot3(lit_columns, weights);
        blocked += dot3(blocked_columns, weights);
    }
    return blocked * reciprocal(max(lit + blocked, 0.25));
}

fn shadows_at(footing: Footing) -> vec4f {
    var shares = vec4(1.0);
    var light = 0u;
    var undecided = 1.0;
    for (var index = 0u; index < frame.shadow_views; index++) {
        let view = shadow_view(index);
        if view.light != light {
            light = view.light;
            undecided = 1.0;
        }
        let receiver = receiver_in(view, footing);
        let weight = undecided * receiver.inside;
        if weight > 0.0 {
            let share = max(shares[light] - weight * view.darkness * blocked_share(view, receiver), 0.0);
            shares = select(shares, vec4(share), vec4(0u, 1u, 2u, 3u) == vec4(light));
            undecided -= weight;
        }
    }
    return shares;
}
