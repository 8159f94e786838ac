// Twin of src/render/stages/surface.rs: the colour of one primitive at one sample.

struct Corner {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: u32,
}

struct Interpolant {
    base: vec3f,
    change: array<vec3f, 2>,
}

fn interpolant(a: vec3f, b: vec3f, c: vec3f) -> Interpolant {
    return Interpolant(a, array(b - a, c - a));
}

fn change_over(values: Interpolant, weights: vec2f) -> vec3f {
    return values.change[0] * weights[0] + values.change[1] * weights[1];
}

fn value_at(values: Interpolant, weights: vec2f) -> vec3f {
    return values.base + change_over(values, weights);
}

struct Facet {
    eye: array<vec3f, 3>,
    rise: vec2f,
    areas: array<vec3f, 3>,
    side: f32,
    normal: Interpolant,
    uv_alpha: Interpolant,
    color: Interpolant,
    gloss: Interpolant,
}

fn homogeneous(eye: vec3f) -> vec3f {
    return vec3(eye.xy, w_of(eye.z));
}

fn sign_of(x: f32) -> f32 {
    return select(1.0, -1.0, x < -TINY_SQUARED);
}

fn area_planes(flags: u32, eye: array<vec3f, 3>) -> array<vec3f, 3> {
    let a = homogeneous(eye[0]);
    let to_b = homogeneous(eye[1]) - a;
    if has(flags, LINES | POINTS) {
        let moment = cross3(a, to_b);
        let run = abs(moment.y);
        let rise = max(abs(moment.x), TINY_SQUARED);
        let axis = select(vec3(0.0, 1.0, 0.0), vec3(1.0, 0.0, 0.0), run < rise);
        let minor = axis * sign_of(dot3(axis, moment));
        return array(cross3(minor, a), vec3(0.0f), cross3(to_b, minor));
    }
    let to_c = homogeneous(eye[2]) - a;
    let whole = cross3(to_b, to_c);
    let turn = sign_of(dot3(a, whole));
    let turned = a * turn;
    return array(cross3(to_c, turned), cross3(turned, to_b), whole * turn);
}

fn prepare(draw: DrawParams, corners: array<Corner, 3>, id: i32) -> Facet {
    let a = corners[0];
    let b = corners[1];
    let c = corners[2];
    var facet: Facet;
    facet.eye = corners_to_eye(draw, corners);
    facet.rise = vec2(facet.eye[1].z - facet.eye[0].z, facet.eye[2].z - facet.eye[0].z);
    facet.areas = area_planes(draw.flags, facet.eye);
    facet.side = select(1.0, -1.0, has(draw.flags, TWO_SIDED) & ((id & 1) == 1));
    facet.normal = interpolant(a.normal, b.normal, c.normal);
    if !has(draw.flags, COLORED | TEXTURED | FLAT | GOURAUD) {
        return facet;
    }
    var colors = array(vec4(1.0f), vec4(1.0f), vec4(1.0f));
    if has(draw.flags, COLORED) {
        colors = array(unpack(draw.flags, a.color), unpack(draw.flags, b.color), unpack(draw.flags, c.color));
    }
    facet.color = interpolant(colors[0].rgb, colors[1].rgb, colors[2].rgb);
    facet.uv_alpha = interpolant(vec3(a.uv, colors[0].a), vec3(b.uv, colors[1].a), vec3(c.uv, colors[2].a));
    if has(draw.flags, FLAT | GOURAUD) {
        let lit = light_corners(draw, facet, array(a.normal, b.normal, c.normal), colors);
        facet.color = interpolant(lit[0].body, lit[1].body, lit[2].body);
        facet.gloss = interpolant(lit[0].gloss, lit[1].gloss, lit[2].gloss);
    }
    return facet;
}

// One loop serves both kinds of shading, so that a driver compiles the lighting once.
fn light_corners(draw: DrawParams, facet: Facet, normals: array<vec3f, 3>, colors: array<vec4f, 3>) -> array<LitParts, 3> {
    let a = facet.eye[0];
    let b = facet.eye[1];
    let c = facet.eye[2];
    let is_flat = has(draw.flags, FLAT);
    let scale = facet.side * select(MAGNIFY, -MAGNIFY, has(draw.flags, MIRRORED));
    let face_normal = cross3(b - a, c - a) * scale;
    let middle = ((a + b) + c) * THIRD;
    var eye = facet.eye;
    var lit: Lit;
    var lit_corners: array<LitParts, 3>;
    for (var corner = 0; corner < 3; corner++) {
        if !is_flat || corner == 0 {
            let own_normal = normal_to_eye(draw, normals[corner]) * facet.side;
            let normal = normalized(select(own_normal, face_normal, is_flat));
            lit = illuminate(draw, select(eye[corner], middle, is_flat), normal);
        }
        lit_corners[corner] = lit_parts(draw, lit, colors[corner].rgb);
    }
    return lit_corners;
}

struct Hit {
    weights: vec2f,
    inverse_total: f32,
}

fn area_at(plane: vec3f, ray: vec2f) -> f32 {
    return plane.x * ray.x + (plane.y * ray.y + plane.z);
}

fn locate(facet: Facet, ray: vec2f) -> Hit {
    let second = max(area_at(facet.areas[0], ray), TINY_SQUARED);
    let third = max(area_at(facet.areas[1], ray), TINY_SQUARED);
    let inverse_total = reciprocal(max(area_at(facet.areas[2], ray), second + third));
    return Hit(vec2(second * inverse_total, third * inverse_total), inverse_total);
}

fn uv_step(facet: Facet, hit: Hit, change: vec3f) -> vec2f {
    let scale = hit.inverse_total * frame.footprint;
    let second = min(max((change.x - hit.weights[0] * change.z) * scale, -MAGNIFY), MAGNIFY);
    let third = min(max((change.y - hit.weights[1] * change.z) * scale, -MAGNIFY), MAGNIFY);
    return change_over(facet.uv_alpha, vec2(second, third)).xy;
}

fn tint_at(draw: DrawParams, texels: u32, facet: Facet, hit: Hit) -> vec4f {
    if !has(draw.flags, COLORED | TEXTURED | FLAT | GOURAUD) {
        return vec4(1.0, 1.0, 1.0, draw.opacity);
    }
    let uv_alpha = value_at(facet.uv_alpha, hit.weights);
    let tint = vec4(value_at(facet.color, hit.weights), uv_alpha.z * draw.opacity);
    if !has(draw.flags, TEXTURED) {
        return tint;
    }
    let areas = facet.areas;
    let across = uv_step(facet, hit, vec3(areas[0].x, areas[1].x, areas[2].x));
    let steps = array(across, uv_step(facet, hit, vec3(areas[0].y, areas[1].y, areas[2].y)));
    let texel = trilinear(draw, texels, uv_alpha.xy, steps);
    return vec4(tint.rgb * texel.rgb, tint.a * texel.a);
}

fn alpha_at(draw: DrawParams, texels: u32, facet: Facet, ray: vec2f) -> f32 {
    return tint_at(draw, texels, facet, locate(facet, ray)).a;
}

fn shade(draw: DrawParams, texels: u32, facet: Facet, ray: vec2f) -> vec4f {
    let hit = locate(facet, ray);
    let tint = tint_at(draw, texels, facet, hit);
    var rgb: vec3f;
    if has(draw.flags, UNLIT) {
        rgb = unlit_color(draw, tint.rgb);
    } else if has(draw.flags, FLAT | GOURAUD) {
        rgb = tint.rgb + value_at(facet.gloss, hit.weights);
    } else {
        let z = facet.eye[0].z + (facet.rise[0] * hit.weights[0] + facet.rise[1] * hit.weights[1]);
        let w = w_of(z);
        let normal = normal_to_eye(draw, value_at(facet.normal, hit.weights));
        var side = facet.side;
        if has(draw.flags, LINES | POINTS) {
            let backwards = vec3(ray.x * frame.w_scale, ray.y * frame.w_scale, 1.0);
            side = select(1.0, -1.0, dot3(normal, backwards) < -TINY);
        }
        let position = vec3(ray.x * w, ray.y * w, z);
        rgb = point_color(draw, position, normal * (inverse_length(normal) * side), tint.rgb);
    }
    let alpha = select(1.0, min(max(tint.a, 0.0), 1.0), has(draw.flags, BLEND));
    return vec4(min(rgb, vec3(1.0)), alpha);
}
