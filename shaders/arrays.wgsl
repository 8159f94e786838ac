// Twin of crates/stages/src/stages/arrays.rs: what the arrays hold of a surface.

struct Measures {
    z: f32,
    normal: vec3f,
    barycentrics: vec3f,
}

fn flushed(x: f32) -> f32 {
    return select(x, 0.0, abs(x) < 2.0 * TINY);
}

fn flushed3(v: vec3f) -> vec3f {
    return vec3(flushed(v.x), flushed(v.y), flushed(v.z));
}

fn measure(draw_flags: u32, surface: Surface, hit: Hit) -> Measures {
    var weights = vec3(max(1.0 - (hit.weights[0] + hit.weights[1]), 0.0), hit.weights);
    if has(draw_flags, LINES | POINTS) {
        weights = vec3(0.0);
    }
    return Measures(flushed(surface.position.z), flushed3(surface.normal), flushed3(weights));
}
