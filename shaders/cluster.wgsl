// Twin of crates/stages/src/stages/cluster.rs: whether a cluster may show, where, and how near.

struct ClusterBounds {
    centre: vec3f,
    radius: f32,
    half_size: vec3f,
    spread: f32,
    axis: vec3f,
    inradius: f32,
}

struct Footprint {
    least: vec2i,
    most: vec2i,
    nearest: f32,
    farthest: f32,
    presence: f32,
    clearance: f32,
    backness: f32,
}

fn over_w(low: f32, high: f32, inverse_w: vec2f) -> vec2f {
    return vec2(min(low * inverse_w.x, low * inverse_w.y), max(high * inverse_w.x, high * inverse_w.y));
}

fn turned_away(outlook: Outlook, bounds: ClusterBounds, sight: vec3f, inverse_w: vec2f, slope: f32) -> f32 {
    let along = dot3(sight, bounds.axis) * select(1.0, -1.0, outlook.facing_gain < 0.0);
    let doubt = root(dot3(sight, sight)) * bounds.spread + bounds.radius * abs(outlook.sight.w);
    let least = saturated(along - (doubt + ROUNDING));
    let inradius = (least * bounds.inradius) * abs(outlook.facing_gain);
    let far = min(inverse_w.y, 65536.0);
    let near = inverse_w.x;
    let obliquity = min(slope, 65536.0) * 1.5 + 1.0;
    let scale = max(frame.scale.x, frame.scale.y);
    let slip = min(near * (largest(outlook.row_errors) * scale), GUARD) * obliquity + 2.0;
    return (inradius * far) * (far * far) - (slip * obliquity) * near;
}

fn footprint(draw: DrawParams, outlook: Outlook, bounds: ClusterBounds) -> Footprint {
    let centre = to_eye(draw, bounds.centre);
    let rows = draw.model_view;
    let by_box = matrix_times(array(abs(rows[0]), abs(rows[1]), abs(rows[2])), bounds.half_size);
    let reach = min(by_box, outlook.row_lengths * bounds.radius) + outlook.row_errors;
    let low = centre - reach;
    let high = centre + reach;

    let nearest_z = min(high.z, frame.near_z);
    let inverse_w = vec2(reciprocal(max(w_of(nearest_z), TINY)), reciprocal(max(w_of(low.z), TINY)));
    let x = over_w(low.x, high.x, inverse_w);
    let y = over_w(low.y, high.y, inverse_w);
    let slope = max(max(max(x.y, y.y), -min(x.x, y.x)), 0.0);
    var presence = frame.near_z - low.z;
    var room = min(frame.near_z - high.z, frame.guard_slope * 0.99 - slope);
    if has(draw.flags, SECTIONED) {
        let middle = frame.section.w - dot3(frame.section.xyz, centre);
        let span = dot3(abs(frame.section.xyz), reach) + ROUNDING;
        presence = min(presence, middle + span);
        room = min(room, middle - span);
    }
    let sight = bounds.centre * outlook.sight.w + outlook.sight.xyz;
    if outlook.facing_gain != 0.0 {
        let margin = min(turned_away(outlook, bounds, sight, inverse_w, slope), room);
        presence = select(presence, -1.0, margin > 0.0);
    }

    let depth_error = abs(nearest_z) * abs(frame.depth_scale) + abs(frame.depth_offset);
    let nearest = ((nearest_z * frame.depth_scale + frame.depth_offset) + depth_error * ROUNDING) * inverse_w.x;
    var half_width = select(0.0, frame.half_line, has(draw.flags, LINES));
    if has(draw.flags, POINTS) {
        half_width = min(max(nearest * frame.point_growth.x + frame.point_growth.y, frame.point_growth.z), frame.half_point);
    }
    let margin = to_integer(half_width) + 2;
    return Footprint(
        frame.centre + vec2(snap(x.x * frame.scale.x), -snap(y.y * frame.scale.y)) - margin,
        frame.centre + vec2(snap(x.y * frame.scale.x), -snap(y.x * frame.scale.y)) + margin,
        nearest,
        (low.z * frame.depth_scale + frame.depth_offset) * inverse_w.y,
        presence,
        room,
        dot3(sight, bounds.axis),
    );
}
