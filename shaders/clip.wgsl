// Twin of crates/stages/src/stages/clip.rs: from a primitive to its outline on the subpixel grid.

fn planes(flags: u32) -> u32 {
    return SECTION_PLANE + u32(has(flags, SECTIONED));
}

fn clearance(plane: u32, eye: vec3f) -> f32 {
    if plane == 0u {
        return frame.near_z - eye.z;
    }
    // `has` leaves this out of a pipeline that draws no section.
    if has(SECTIONED, SECTIONED) && plane == SECTION_PLANE {
        return frame.section.w - dot3(frame.section.xyz, eye);
    }
    let guard = w_of(eye.z) * frame.guard_slope;
    let coordinate = select(eye.y, eye.x, plane <= 2u);
    return guard + select(-coordinate, coordinate, (plane & 1u) == 1u);
}

fn crossing(plane: u32, inside: vec3f, outside: vec3f) -> vec3f {
    let within = clearance(plane, inside);
    let beyond = clearance(plane, outside);
    let t = min(within * reciprocal(max(within - beyond, TINY_SQUARED)), 1.0);
    let point = lerp(inside, outside, t);
    return vec3(point.xy, select(min(point.z, frame.near_z), frame.near_z, plane == 0u));
}

struct Polygon {
    count: u32,
    corners: array<vec3f, MAX_CORNERS>,
}

// An array with a variable index is kept out of any struct. Inside one, FXC (Direct3D's older
// compiler) refuses to write to the array, and reads it by multiplying.
fn push(corners: ptr<function, array<vec3f, MAX_CORNERS>>, count: ptr<function, u32>, corner: vec3f) {
    if *count < MAX_CORNERS {
        (*corners)[*count] = corner;
        *count += 1u;
    }
}

fn clip_triangle(flags: u32, eye: array<vec3f, 3>) -> Polygon {
    var corners: array<vec3f, MAX_CORNERS>;
    corners[0] = eye[0];
    corners[1] = eye[1];
    corners[2] = eye[2];
    var count = 3u;
    for (var plane = 0u; plane < planes(flags); plane++) {
        var uncut = corners;
        let length = count;
        count = 0u;
        for (var index = 0u; index < length; index++) {
            let here = uncut[index];
            let next = uncut[select(index + 1u, 0u, index + 1u == length)];
            let here_is_inside = clearance(plane, here) >= 0.0;
            if here_is_inside {
                push(&corners, &count, here);
            }
            if here_is_inside != (clearance(plane, next) >= 0.0) {
                let inside = select(next, here, here_is_inside);
                let outside = select(here, next, here_is_inside);
                push(&corners, &count, crossing(plane, inside, outside));
            }
        }
    }
    return Polygon(count, corners);
}

fn clip_segment(flags: u32, from_end: vec3f, to_end: vec3f) -> Polygon {
    var segment: Polygon;
    var a = from_end;
    var b = to_end;
    for (var plane = 0u; plane < planes(flags); plane++) {
        let a_is_inside = clearance(plane, a) >= 0.0;
        let b_is_inside = clearance(plane, b) >= 0.0;
        if !a_is_inside && !b_is_inside {
            return segment;
        }
        if a_is_inside != b_is_inside {
            let point = crossing(plane, select(b, a, a_is_inside), select(a, b, a_is_inside));
            a = select(point, a, a_is_inside);
            b = select(point, b, b_is_inside);
        }
    }
    segment.count = 2u;
    segment.corners[0] = a;
    segment.corners[1] = b;
    return segment;
}

fn shifted(point: Projected, x: i32, y: i32) -> Projected {
    return Projected(point.x + x, point.y + y, point.depth);
}

fn widen(flags: u32, a: Projected, b: Projected) -> array<Projected, 4> {
    let is_point = has(flags, POINTS);
    let growth = frame.point_growth;
    let half_point = min(max(a.depth * growth[0] + growth[1], growth[2]), frame.half_point);
    let half = to_integer(select(frame.half_line, half_point, is_point));
    let along = select(0, half, is_point);
    let x = select(0, half, abs(b.x - a.x) < abs(b.y - a.y) && !is_point);
    let y = half - x;
    return array(
        shifted(a, -along - x, -y),
        shifted(b, along - x, -y),
        shifted(b, along + x, y),
        shifted(a, x - along, y),
    );
}

struct Outline {
    count: u32,
    corners: array<Projected, MAX_CORNERS>,
}

fn is_cut_away(flags: u32, eye: array<vec3f, 3>) -> bool {
    let most = max(clearance(SECTION_PLANE, eye[0]), clearance(SECTION_PLANE, eye[1]));
    return has(flags, SECTIONED) && max(most, clearance(SECTION_PLANE, eye[2])) < 0.0;
}

fn outline(flags: u32, eye: array<vec3f, 3>) -> Outline {
    let is_thin = has(flags, LINES | POINTS);
    var polygon: Polygon;
    if is_cut_away(flags, eye) {
        return Outline();
    } else if is_thin {
        polygon = clip_segment(flags, eye[0], eye[1]);
    } else {
        polygon = clip_triangle(flags, eye);
    }
    var clipped = polygon.corners;
    var corners: array<Projected, MAX_CORNERS>;
    for (var index = 0u; index < polygon.count; index++) {
        corners[index] = project(clipped[index]);
    }
    if is_thin && polygon.count > 0u {
        let widened = widen(flags, corners[0], corners[1]);
        corners[0] = widened[0];
        corners[1] = widened[1];
        corners[2] = widened[2];
        corners[3] = widened[3];
        return Outline(4u, corners);
    }
    return Outline(polygon.count, corners);
}
