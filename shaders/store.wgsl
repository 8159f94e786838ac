// Twin of src/render/gpu/store.rs: the meshes and texels that stay on the adapter.

struct PaddedVertex {
    position: vec3f,
    color: u32,
    normal: vec3f,
    uv: vec2f,
}

struct Part {
    draw: DrawParams,
    primitives: u32,
    first_work: u32,
    first_index: u32,
    first_vertex: u32,
    first_texel: u32,
    // Spelled out, since naga drops `@size` when it writes GLSL.
    padding: array<vec4u, 2>,
}

@group(0) @binding(2) var<storage> parts: array<Part>;
@group(0) @binding(3) var<storage> vertices: array<PaddedVertex>;
@group(0) @binding(4) var<storage> indices: array<u32>;
@group(0) @binding(5) var texel_pool: texture_2d_array<u32>;

fn fetch(texels: u32, index: i32) -> u32 {
    let address = texels + u32(index);
    let place = (vec2(address) >> vec2(0u, POOL_BITS)) & vec2((1u << POOL_BITS) - 1u);
    return textureLoad(texel_pool, place, address >> (2u * POOL_BITS), 0).x;
}

fn corner_at(index: u32) -> Corner {
    let it = vertices[index];
    return Corner(it.position, it.normal, it.uv, it.color);
}

// `primitive` counts from the start of the part.
fn corners_of(part: Part, primitive: u32) -> array<Corner, 3> {
    let count = 3u - u32(has(part.draw.flags, LINES)) - 2u * u32(has(part.draw.flags, POINTS));
    let first = part.first_index + primitive * count;
    return array(
        corner_at(part.first_vertex + indices[first]),
        corner_at(part.first_vertex + indices[first + (count >> 1u)]),
        corner_at(part.first_vertex + indices[first + count - 1u]),
    );
}
