// Twin of crates/stages/src/stages/shadow.rs: how much of a light the shadow maps let through.

struct Receiver {
    place: vec2f,
    depth: f32,
    gain: f32,
    slope: vec2f,
    bias: f32,
    flatness: f32,
    inside: f32,
}

fn receiver_in(view: ShadowView, shadow_point: ShadowPoint) -> Receiver {
    let rows = view.rows;
    let normal = matrix_times(rows, shadow_point.normal);
    let moved = matrix_times(rows, shadow_point.position) * view.zoom + vec3(rows[0].w, rows[1].w, rows[2].w);
    let flat = min(max(moved, vec3(-1024.0)), vec3(1024.0));
    let lean = reciprocal(max(flat.z * view.w_scale + view.w_offset, TINY)) * view.w_scale;
    let facing = normal.z + (normal.x * flat.x + normal.y * flat.y) * lean;
    let height = min(shadow_point.lift * view.zoom, 1.0) * saturated(2.0 - facing * 4.0);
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
        max((seen.z * view.depth_scale + view.depth_offset) * inverse_w, view.w_offset * 0.25),
        w * view.depth_gain,
        vec2(-normal.x, normal.y) * steepness,
        steepness * SHADOW_BIAS,
        shadow_point.flatness,
        inside,
    );
}

fn blocked_share(view: ShadowView, receiver: Receiver) -> f32 {
    let first = floor(receiver.place) - (PENUMBRA - 1.0);
    let corner = to_integer(first.y * view.side + first.x) + i32(view.first_texel);
    var votes = vec3(0.0);
    for (var half = 0; half < 2; half++) {
        let across = ((first.x - receiver.place.x) + from_integer(half) * 3.0) + vec3(0.0, 1.0, 2.0);
        let plane = across * receiver.slope.x;
        var lit = vec3(0.0);
        var blocked = vec3(0.0);
        var close = vec3(0.0);
        var index = corner + half * 3;
        var down = first.y - receiver.place.y;
        for (var row = 0; row < 6; row++) {
            let depths = bitcast<vec3f>(fetch_three(frame.shadow_texels, index));
            let rise = ((depths - receiver.depth) * receiver.gain - plane) - (down * receiver.slope.y + receiver.bias);
            let weight = bell(vec3(down * THIRD)).x;
            let distance = abs(across) + abs(down);
            lit += saturated3(1.0 - rise) * weight;
            blocked += saturated3(rise - distance * SHADOW_CONE) * weight;
            if (row > 0) & (row < 5) & (receiver.flatness > 0.0) {
                let is_low = 2.0 - rise * CONTACT_FADE;
                let is_close = saturated3(min(rise + (rise - distance), is_low));
                close += is_close * ((weight * weight) * (weight * weight));
            }
            index += to_integer(view.side);
            down += 1.0;
        }
        let weights = bell(across * THIRD);
        let narrow = (weights * weights) * (weights * weights);
        votes += vec3(dot3(lit, weights), dot3(blocked, weights), dot3(close, narrow));
    }
    let share = votes.y * reciprocal(max(votes.x + votes.y, 0.25));
    return share + (1.0 - share) * (min(votes.z * CONTACT_GAIN, 1.0) * receiver.flatness);
}

fn shadows_at(shadow_point: ShadowPoint) -> vec4f {
    var shares = vec4(1.0);
    var light = 0u;
    var undecided = 1.0;
    for (var index = 0u; index < frame.shadow_views; index++) {
        let view = view_at(index);
        if view.light != light {
            light = view.light;
            undecided = 1.0;
        }
        let receiver = receiver_in(view, shadow_point);
        let weight = undecided * receiver.inside;
        if weight > 0.0 {
            let share = max(component(shares, light) - weight * view.darkness * blocked_share(view, receiver), 0.0);
            shares = select(shares, vec4(share), vec4(0u, 1u, 2u, 3u) == vec4(light));
            undecided -= weight;
        }
    }
    return shares;
}
