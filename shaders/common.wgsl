// What every stage builds on. The constants in capitals and the structs of parameters are written
// from constants.rs, features.rs and params.rs in crates/stages/src/.
//
// Each backend declares `frame` and `map_table`, and these functions: `light_at` and `view_at`, which
// read the lights and the views of the shadow maps; and `fetch`, `fetch_drawn` and `fetch_backdrop`,
// which read what the host has made, the tables of the prepasses, and the backdrop.

// For each word of flags, the features that some of a pipeline's work may have, and those that all
// of it has. They are fixed when a pipeline is made, so the code for the others is left out of it.
override DRAW_POSSIBLE: u32;
override DRAW_CERTAIN: u32;
override MATERIAL_POSSIBLE: u32;
override MATERIAL_CERTAIN: u32;
override MAP_POSSIBLE: u32;
override MAP_CERTAIN: u32;
override STEP_POSSIBLE: u32;
override STEP_CERTAIN: u32;
// The number of lights, so that their loop can be unrolled; or 0 where it is not fixed.
override LIGHTS: u32;

// In Rust these are methods of `Lanes` and `V3`.
fn saturated(x: f32) -> f32 {
    return min(max(x, 0.0), 1.0);
}

fn saturated3(v: vec3f) -> vec3f {
    return min(max(v, vec3(0.0)), vec3(1.0));
}

fn fetch_three(texels: u32, index: i32) -> vec3u {
    return vec3(fetch_drawn(texels, index), fetch_drawn(texels, index + 1), fetch_drawn(texels, index + 2));
}

fn largest(v: vec3f) -> f32 {
    return max(max(v.x, v.y), v.z);
}

// The constants are combined with each other first, or AMD's compiler would not fold them.
fn has_any(flags: u32, features: u32, possible: u32, certain: u32) -> bool {
    return ((flags & (possible & features)) | (certain & features)) != 0u;
}

// Whether any material that the kernel serves may have one of these. It is a constant.
fn may_use(features: u32) -> bool {
    return (MATERIAL_POSSIBLE & features) != 0u;
}

fn has(draw_flags: u32, features: u32) -> bool {
    return has_any(draw_flags, features, DRAW_POSSIBLE, DRAW_CERTAIN);
}

fn uses(material_flags: u32, features: u32) -> bool {
    return has_any(material_flags, features, MATERIAL_POSSIBLE, MATERIAL_CERTAIN);
}

fn map_has(map_flags: u32, features: u32) -> bool {
    return has_any(map_flags, features, MAP_POSSIBLE, MAP_CERTAIN);
}
