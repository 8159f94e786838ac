// The `native` backend: the adapter's own rasterizer, depth test and blending around the same
// lighting source, with plain arithmetic.

// Twin of `Viewport` in src/render/gpu/native.rs.
struct Viewport {
    centre: vec2i,
    corner: vec2i,
    scale: vec2f,
    offset: vec2f,
}

// lavapipe 22.3 crashes unless the uniforms that steer branches come first.
@group(0) @binding(0) var<uniform> frame: FrameParams;
@group(0) @binding(1) var<uniform> this_part: Part;
@group(0) @binding(6) var<uniform> lights: array<LightParams, LIGHT_SLOTS>;
@group(0) @binding(7) var<uniform> viewport: Viewport;

fn to_clip(eye: vec3f) -> vec4f {
    let w = w_of(eye.z);
    return vec4(eye.xy * frame.scale * viewport.scale + viewport.offset * w, eye.z * frame.depth_scale + frame.depth_offset, w);
}

// WebGPU's clip distances are optional, so fragments are discarded.
fn is_past_section(flags: u32, eye: vec3f) -> bool {
    return has(flags, SECTIONED) && clearance(SECTION_PLANE, eye) < 0.0;
}

// The classic way: vertex and index buffers, and interpolated varyings.

// All that a plain lit surface needs. Some drivers interpolate whatever is declared.
struct Lean {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

@vertex
fn lean_vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Lean {
    let eye = to_eye(this_part.draw, position);
    return Lean(to_clip(eye), eye, normal_to_eye(this_part.draw, normal));
}

@fragment
fn lean_fragment(in: Lean, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let draw = this_part.draw;
    let normal = normalized(select(in.normal, -in.normal, !is_front && has(draw.flags, TWO_SIDED)));
    return vec4(point_color(draw, in.position, normal, vec3(1.0)), 1.0);
}

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    // With Gouraud shading these are the body and gloss coats of the front, then of the back.
    @location(3) color: vec4f,
    @location(4) gloss: vec3f,
    @location(5) back_color: vec3f,
    @location(6) back_gloss: vec3f,
}

@vertex
fn classic_vertex(
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: u32,
) -> Varyings {
    let draw = this_part.draw;
    var out: Varyings;
    out.position = to_eye(draw, position);
    out.clip = to_clip(out.position);
    out.normal = normal_to_eye(draw, normal);
    out.uv = uv;
    out.color = select(vec4(1.0), unpack(draw.flags, color), has(draw.flags, COLORED));
    if has(draw.flags, GOURAUD) {
        let front = lit_parts(draw, illuminate(draw, out.position, normalized(out.normal)), out.color.rgb);
        let back = lit_parts(draw, illuminate(draw, out.position, normalized(-out.normal)), out.color.rgb);
        out.color = vec4(front.body, out.color.a);
        out.gloss = front.gloss;
        out.back_color = back.body;
        out.back_gloss = back.gloss;
    }
    return out;
}

@fragment
fn classic_fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let draw = this_part.draw;
    let is_reversed = !is_front && has(draw.flags, TWO_SIDED);
    let steps = array(dpdx(in.uv), dpdy(in.uv));
    var tint = select(vec4(1.0), in.color, has(draw.flags, COLORED | GOURAUD));
    if has(draw.flags, GOURAUD) && is_reversed {
        tint = vec4(in.back_color, tint.a);
    }
    if has(draw.flags, TEXTURED) {
        tint *= trilinear(draw, this_part.first_texel, in.uv, steps);
    }
    if (has(draw.flags, CUTOUT) && tint.a * draw.opacity < draw.cutoff) || is_past_section(draw.flags, in.position) {
        discard;
    }
    if has(draw.flags, UNLIT) {
        return vec4(unlit_color(draw, tint.rgb), 1.0);
    }
    if has(draw.flags, GOURAUD) {
        return vec4(tint.rgb + select(in.gloss, in.back_gloss, is_reversed), 1.0);
    }
    let normal = normalized(select(in.normal, -in.normal, is_reversed));
    return vec4(point_color(draw, in.position, normal, tint.rgb), 1.0);
}

// What needs a whole primitive at once pulls its own vertices: flat shading, lines and points of
// any width, and translucent primitives, which arrive sorted from back to front.

struct Pulled {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat, either) part_and_primitive: vec2u,
    @location(1) position: vec3f,
}

// Each primitive has six vertices: a parallelogram, or a triangle and an empty one.
fn pull(part_index: u32, primitive: u32, vertex: u32) -> Pulled {
    let part = parts[part_index];
    let eye = corners_to_eye(part.draw, corners_of(part, primitive));
    var clip = to_clip(eye[min(vertex, 2u)]);
    if has(part.draw.flags, LINES | POINTS) {
        let segment = clip_segment(part.draw.flags, eye[0], eye[1]);
        let ends = array(project(vec2(0), segment.corners[0]), project(vec2(0), segment.corners[1]));
        let corner = widen(part.draw.flags, ends[0], ends[1])[array(0, 1, 2, 0, 2, 3)[vertex]];
        let place = vec2f(vec2(corner.x, -corner.y)) * viewport.scale + viewport.offset;
        clip = vec4(place, select(-1.0, corner.depth, segment.count > 0u), 1.0);
    }
    return Pulled(clip, vec2(part_index, primitive), eye[min(vertex, 2u)]);
}

@vertex
fn pulled_vertex(@builtin(vertex_index) vertex: u32, @builtin(instance_index) part: u32) -> Pulled {
    return pull(part, vertex / 6u, vertex % 6u);
}

@vertex
fn sorted_vertex(@builtin(vertex_index) vertex: u32, @location(0) part_and_primitive: vec2u) -> Pulled {
    return pull(part_and_primitive.x, part_and_primitive.y, vertex);
}

@fragment
fn pulled_fragment(in: Pulled, @builtin(front_facing) is_anticlockwise: bool) -> @location(0) vec4f {
    let part = parts[in.part_and_primitive.x];
    let draw = part.draw;
    let is_back = is_anticlockwise == has(draw.flags, MIRRORED);
    let facet = prepare(draw, corners_of(part, in.part_and_primitive.y), i32(is_back));
    let ray = ray_through(viewport.centre, viewport.corner + vec2i(in.clip.xy));
    let is_cut = has(draw.flags, CUTOUT) && alpha_at(draw, part.first_texel, facet, ray) < draw.cutoff;
    let is_past = !has(draw.flags, LINES | POINTS) && is_past_section(draw.flags, in.position);
    if is_cut || is_past || has(draw.flags, select(CULL_FRONT, CULL_BACK, is_back)) {
        discard;
    }
    let color = shade(draw, part.first_texel, facet, ray);
    return vec4(color.rgb * color.a, color.a);
}
