// Twin of src/render/params.rs, which explains the fields. A test compares the two layouts.
// The constants in capitals come from src/render/constants.rs and features.rs.
//
// Each backend declares `frame`; `light_at`, which reads the last field of Rust's `FrameParams`;
// `view_at`, which reads the views of the shadow maps; and `map_table`.

struct FrameParams {
    background: vec4f,
    section: vec4f,
    ambient: vec3f,
    light_count: u32,
    centre: vec2i,
    sample_offsets: vec2u,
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
    sample_footprint: f32,
    shading_footprint: f32,
    sample_share: f32,
    flags: u32,
    zero: u32,
    pixel_format: u32,
    environment_texels: u32,
    albedo_texels: u32,
    backdrop_texels: u32,
    backdrop_centre: vec2f,
    backdrop_scale: f32,
    blur_unit: f32,
    to_environment: array<vec4f, 3>,
    irradiance: array<vec4f, 9>,
    floor_rows: array<vec4f, 3>,
    floor_box: vec4f,
    floor_fades: vec3f,
    floor_depth: f32,
    floor_blurs: vec3f,
    floor_reach: f32,
    point_growth: vec3f,
    shadow_views: u32,
    prepass_size: vec2f,
    prepass_centre: vec2f,
    prepass_step: f32,
    occlusion_radius: f32,
    occlusion_limit: f32,
    dome_radius: f32,
    floor_side: f32,
    prepass_texels: u32,
    floor_texels: u32,
    shadow_texels: u32,
    floor_ramp: f32,
}

struct LightParams {
    place: vec3f,
    flags: u32,
    spot_axis: vec3f,
    spot_cosine: f32,
    attenuation: vec3f,
    spot_exponent: f32,
    ambient: vec3f,
    inverse_range_squared: f32,
    diffuse: vec3f,
    cone_scale: f32,
    specular: vec3f,
    cone_offset: f32,
}

struct ShadowView {
    rows: array<vec4f, 3>,
    w_scale: f32,
    w_offset: f32,
    depth_scale: f32,
    depth_offset: f32,
    zoom: f32,
    scale: f32,
    depth_gain: f32,
    fade: f32,
    side: f32,
    light: u32,
    first_texel: u32,
    darkness: f32,
}

struct DrawParams {
    model_view: array<vec4f, 3>,
    normal_matrix: array<vec4f, 3>,
    flags: u32,
    material: u32,
    first_primitive: u32,
    primitives: u32,
}

struct MaterialParams {
    ambient: vec3f,
    shininess: f32,
    diffuse: vec3f,
    opacity: f32,
    specular: vec3f,
    cutoff: f32,
    emission: vec3f,
    flags: u32,
    min_specular_cosine: f32,
    exposure: f32,
    first_map: u32,
    more_maps: u32,
    color_map: MapParams,
    terms: vec3f,
    metallic: f32,
    sheen: vec3f,
    sheen_roughness: f32,
    absorption: vec3f,
    roughness: f32,
    anisotropy_turn: vec2f,
    anisotropy: f32,
    specular_weight: f32,
    coat: f32,
    coat_roughness: f32,
    iridescence: f32,
    film_ior: f32,
    film_thickness: vec2f,
    transmission: f32,
    thickness: f32,
    inverse_ior: f32,
    blur_share: f32,
    backdrop_weight: f32,
    normal_scale: f32,
    coat_normal_scale: f32,
    occlusion_strength: f32,
}

struct MapParams {
    u_row: vec3f,
    flags: u32,
    v_row: vec3f,
    first_texel: u32,
    size: vec2f,
    last_level: f32,
    role: u32,
}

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
    return vec3(fetch(texels, index), fetch(texels, index + 1), fetch(texels, index + 2));
}

fn largest(v: vec3f) -> f32 {
    return max(max(v.x, v.y), v.z);
}

// The constants are combined with each other first, or AMD's compiler would not fold them.
fn has_any(flags: u32, features: u32, possible: u32, certain: u32) -> bool {
    return ((flags & (possible & features)) | (certain & features)) != 0u;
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
