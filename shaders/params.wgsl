// Twin of src/render/params.rs, which explains the fields. A test compares the two layouts.
// The constants in capitals come from src/render/constants.rs.
//
// Each backend declares `frame`, and `lights`, which is the last field of Rust's `FrameParams`.

struct FrameParams {
    background: vec4f,
    section: vec4f,
    ambient: vec3f,
    light_count: u32,
    scale: f32,
    inverse_scale: f32,
    guard_slope: f32,
    near_z: f32,
    w_scale: f32,
    w_offset: f32,
    depth_scale: f32,
    depth_offset: f32,
    half_line: f32,
    half_point: f32,
    line_reach: f32,
    footprint: f32,
    sample_share: f32,
    flags: u32,
    zero: u32,
    is_unrounded: u32,
}

struct LightParams {
    place: vec3f,
    flags: u32,
    spot_axis: vec3f,
    spot_cosine: f32,
    attenuation: vec3f,
    spot_exponent: f32,
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
}

struct DrawParams {
    model_view: array<vec4f, 3>,
    normal_matrix: array<vec4f, 3>,
    ambient: vec3f,
    shininess: f32,
    diffuse: vec3f,
    opacity: f32,
    specular: vec3f,
    cutoff: f32,
    emission: vec3f,
    flags: u32,
    texture_size: vec2f,
    last_level: f32,
    first_primitive: u32,
    min_specular_cosine: f32,
}

// The flag bits that some draw or light may have, and those that every draw has.
// They are fixed when a pipeline is made, so the code for the others is left out of it.
override POSSIBLE: u32;
override CERTAIN: u32;
// The number of lights, so that their loop can be unrolled; or 0 where it is not fixed.
override LIGHTS: u32;

// The constants meet each other first, or AMD's compiler would not fold this.
fn has(flags: u32, features: u32) -> bool {
    return ((flags & (POSSIBLE & features)) | (CERTAIN & features)) != 0u;
}
