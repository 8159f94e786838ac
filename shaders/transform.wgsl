// Twin of crates/stages/src/stages/transform.rs: from stored positions to the subpixel grid.

struct Projected {
    x: i32,
    y: i32,
    depth: f32,
}

fn matrix_times(rows: array<vec4f, 3>, v: vec3f) -> vec3f {
    return vec3(dot3(rows[0].xyz, v), dot3(rows[1].xyz, v), dot3(rows[2].xyz, v));
}

fn to_eye(draw: DrawParams, stored: vec3f) -> vec3f {
    let rows = draw.model_view;
    return matrix_times(rows, stored) + vec3(rows[0].w, rows[1].w, rows[2].w);
}

// No twin: Rust maps over the corners.
fn corners_to_eye(draw: DrawParams, corners: array<Corner, 3>) -> array<vec3f, 3> {
    return array(
        to_eye(draw, corners[0].position),
        to_eye(draw, corners[1].position),
        to_eye(draw, corners[2].position),
    );
}

fn normal_to_eye(draw: DrawParams, stored: vec3f) -> vec3f {
    return matrix_times(draw.normal_matrix, stored);
}

fn w_of(eye_z: f32) -> f32 {
    return eye_z * frame.w_scale + frame.w_offset;
}

fn snap(subpixels: f32) -> i32 {
    return to_integer(floor(min(max(subpixels, -GUARD), GUARD) + 0.5));
}

fn project(eye: vec3f) -> Projected {
    let inverse_w = reciprocal(max(w_of(eye.z), TINY));
    let scale = inverse_w * frame.scale;
    return Projected(
        frame.centre.x + snap(eye.x * scale.x),
        frame.centre.y - snap(eye.y * scale.y),
        (eye.z * frame.depth_scale + frame.depth_offset) * inverse_w,
    );
}

fn ray_through(subpixels: vec2i) -> vec2f {
    return vec2(
        from_integer(subpixels.x - frame.centre.x) * frame.inverse_scale.x,
        from_integer(frame.centre.y - subpixels.y) * frame.inverse_scale.y,
    );
}
