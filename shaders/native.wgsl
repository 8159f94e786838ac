// The `native` backend: the adapter's own rasterizer, depth test and blending around the same
// lighting source, with plain arithmetic.

// lavapipe 22.3 crashes unless the uniforms that steer branches come first.
@group(0) @binding(0) var<uniform> frame: FrameParams;
@group(0) @binding(1) var<uniform> this_chunk: ChunkDraw;
@group(0) @binding(2) var<uniform> this_material: MaterialParams;
@group(0) @binding(3) var<uniform> lights: array<LightParams, LIGHT_SLOTS>;
@group(0) @binding(4) var<uniform> viewport: Viewport;
@group(0) @binding(5) var<storage> chunks: array<ChunkDraw>;
@group(0) @binding(6) var<storage> materials: array<MaterialParams>;
@group(0) @binding(7) var<storage> vertices: array<PaddedVertex>;
@group(0) @binding(8) var<storage> indices: array<u32>;
@group(0) @binding(9) var texel_pool: texture_2d_array<u32>;
@group(0) @binding(10) var<storage> map_table: array<MapParams>;

// With a constant index lavapipe would compile the light's place in, anew for each frame.
fn light_at(index: u32) -> LightParams {
    return lights[index + frame.zero];
}

// The `native` backend draws no shadow maps.
fn view_at(index: u32) -> ShadowView {
    return ShadowView();
}

// It runs no prepass either.
fn fetch_drawn(texels: u32, index: i32) -> u32 {
    return 0u;
}

// Its backdrop is one texel of the background, from the host.
fn fetch_backdrop(index: i32) -> u32 {
    return fetch(frame.backdrop_texels, index);
}

fn to_clip(eye: vec3f) -> vec4f {
    let w = w_of(eye.z);
    return vec4(eye.xy * frame.scale * viewport.scale + viewport.offset * w, eye.z * frame.depth_scale + frame.depth_offset, w);
}

// WebGPU's clip distances are optional, so fragments are discarded.
fn is_past_section(flags: u32, eye: vec3f) -> bool {
    return has(flags, SECTIONED) && clearance(SECTION_PLANE, eye) < 0.0;
}

// The classic way: vertex and index buffers, and interpolated varyings.

// Only the varyings that a plain lit surface needs. Some drivers interpolate whatever is declared.
struct Lean {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

@vertex
fn lean_vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Lean {
    let eye = to_eye(this_chunk.draw, position);
    return Lean(to_clip(eye), eye, normal_to_eye(this_chunk.draw, normal));
}

fn surface_of(position: vec3f, normal: vec3f, is_front: bool) -> Surface {
    let side = select(1.0, -1.0, !is_front && uses(this_material.flags, TWO_SIDED));
    return plain_surface(this_material, Point(position, normal, side));
}

@fragment
fn lean_fragment(in: Lean, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return shade(this_material, surface_of(in.position, in.normal, is_front));
}

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    // With Gouraud shading these are the `LitParts` of the front, then of the back.
    @location(3) color: vec4f,
    @location(4) gloss: vec3f,
    @location(5) back_color: vec3f,
    @location(6) back_gloss: vec3f,
}

@vertex
fn classic_vertex(
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) color: u32,
) -> Varyings {
    let material = this_material;
    var out: Varyings;
    out.position = to_eye(this_chunk.draw, position);
    out.clip = to_clip(out.position);
    out.normal = normal_to_eye(this_chunk.draw, normal);
    out.uvs = uvs;
    out.color = select(vec4(1.0), unpack(uses(material.flags, SRGB), color), uses(material.flags, COLORED));
    if uses(material.flags, GOURAUD) {
        let front = lit_parts(material, illuminate(material, out.position, normalized(out.normal), material.specular, unshadowed()), out.color.rgb);
        let back = lit_parts(material, illuminate(material, out.position, normalized(-out.normal), material.specular, unshadowed()), out.color.rgb);
        out.color = vec4(front.body, out.color.a);
        out.gloss = front.gloss;
        out.back_color = back.body;
        out.back_gloss = back.gloss;
    }
    return out;
}

// `uvs` are both sets of coordinates, and then their steps across and down.
fn texel_of(map: MapParams, uvs: array<vec4f, 3>) -> vec4f {
    let is_second = map_has(map.flags, SECOND_UVS);
    let steps = array(select(uvs[1].xy, uvs[1].zw, is_second), select(uvs[2].xy, uvs[2].zw, is_second));
    return sample_map(map, select(uvs[0].xy, uvs[0].zw, is_second), steps);
}

@fragment
fn classic_fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let material = this_material;
    let flags = this_chunk.draw.flags;
    let uvs = array(in.uvs, dpdx(in.uvs), dpdy(in.uvs));
    var surface = surface_of(in.position, in.normal, is_front);
    var tint = select(vec4(1.0), in.color, uses(material.flags, COLORED | GOURAUD));
    if uses(material.flags, GOURAUD) {
        let is_reversed = !is_front && uses(material.flags, TWO_SIDED);
        tint = vec4(select(tint.rgb, in.back_color, is_reversed), tint.a);
        surface.emission = select(in.gloss, in.back_gloss, is_reversed);
    }
    if uses(material.flags, COLOR_MAP) {
        tint *= texel_of(material.color_map, uvs);
    }
    if (has(flags, CUTOUT) && tint.a * material.opacity < material.cutoff) || is_past_section(flags, in.position) {
        discard;
    }
    surface.tint = tint.rgb;
    return shade(material, surface);
}

// Vertex pulling, for draws that need a whole primitive at once: flat shading, lines and points of
// any width, and translucent primitives, which arrive sorted from back to front. Physical materials
// and further maps use it too, so that they run the shared stages unchanged.

fn corner_at(index: u32) -> Corner {
    let it = vertices[index];
    return Corner(it.position, it.normal, it.uvs, it.color, it.tangent);
}

// `primitive` counts from the start of the chunk.
fn corners_of(chunk: ChunkDraw, primitive: u32) -> array<Corner, 3> {
    let count = 3u - u32(has(chunk.draw.flags, LINES)) - 2u * u32(has(chunk.draw.flags, POINTS));
    let first = chunk.first_index + primitive * count;
    return array(
        corner_at(chunk.first_vertex + indices[first]),
        corner_at(chunk.first_vertex + indices[first + (count >> 1u)]),
        corner_at(chunk.first_vertex + indices[first + count - 1u]),
    );
}

struct Pulled {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat, either) chunk_and_primitive: vec2u,
    @location(1) position: vec3f,
}

// Each primitive has six vertices: a parallelogram, or a triangle and an empty one.
fn pull(chunk_index: u32, primitive: u32, vertex: u32) -> Pulled {
    let chunk = chunks[chunk_index];
    let eye = corners_to_eye(chunk.draw, corners_of(chunk, primitive));
    var clip = to_clip(eye[min(vertex, 2u)]);
    if has(chunk.draw.flags, LINES | POINTS) {
        let segment = clip_segment(chunk.draw.flags, eye[0], eye[1]);
        let ends = array(project(segment.corners[0]), project(segment.corners[1]));
        let corner = widen(chunk.draw.flags, ends[0], ends[1])[array(0, 1, 2, 0, 2, 3)[vertex]];
        let place = vec2f(vec2(corner.x - frame.centre.x, frame.centre.y - corner.y)) * viewport.scale + viewport.offset;
        clip = vec4(place, select(-1.0, corner.depth, segment.count > 0u), 1.0);
    }
    return Pulled(clip, vec2(chunk_index, primitive), eye[min(vertex, 2u)]);
}

@vertex
fn pulled_vertex(@builtin(vertex_index) vertex: u32, @builtin(instance_index) chunk: u32) -> Pulled {
    return pull(chunk, vertex / 6u, vertex % 6u);
}

@vertex
fn sorted_vertex(@builtin(vertex_index) vertex: u32, @location(0) chunk_and_primitive: vec2u) -> Pulled {
    return pull(chunk_and_primitive.x, chunk_and_primitive.y, vertex);
}

@fragment
fn pulled_fragment(in: Pulled, @builtin(front_facing) is_anticlockwise: bool) -> @location(0) vec4f {
    let chunk = chunks[in.chunk_and_primitive.x];
    let draw = chunk.draw;
    let material = materials[draw.material];
    let is_back = is_anticlockwise == has(draw.flags, MIRRORED);
    let facet = prepare(draw, material, corners_of(chunk, in.chunk_and_primitive.y), i32(is_back));
    let ray = ray_through((viewport.corner + vec2i(in.clip.xy)) * PIXEL + PIXEL / 2);
    let is_cut = has(draw.flags, CUTOUT) && alpha_at(material, facet, ray) < material.cutoff;
    let is_past = !has(draw.flags, LINES | POINTS) && is_past_section(draw.flags, in.position);
    if is_cut || is_past || has(draw.flags, select(CULL_FRONT, CULL_BACK, is_back)) {
        discard;
    }
    let color = shade(material, surface_at(draw, material, facet, ray, locate(facet, ray)));
    return vec4(color.rgb * color.a, color.a);
}
