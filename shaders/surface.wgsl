// Twin of src/render/stages/surface.rs: the colour of one primitive at one sample.

struct Corner {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: u32,
}

struct Ramp {
    base: vec3f,
    change: array<vec3f, 2>,
}

fn ramp(a: vec3f, b: vec3f, c: vec3f) -> Ramp {
    return Ramp(a, array(sub3(b, a), sub3(c, a)));
}

fn change_over(values: Ramp, weights: vec2f) -> vec3f {
    return add3(scaled(values.change[0], weights[0]), scaled(values.change[1], weights[1]));
}

fn value_at(values: Ramp, weights: vec2f) -> vec3f {
    return add3(values.base, change_over(values, weights));
}

struct Facet {
    eye: array<vec3f, 3>,
    side: f32,
    normal: Ramp,
    uv_alpha: Ramp,
    color: Ramp,
    gloss: Ramp,
}

fn prepare(draw: DrawParams, corners: array<Corner, 3>, id: i32) -> Facet {
    let a = corners[0];
    let b = corners[1];
    let c = corners[2];
    var facet: Facet;
    facet.eye = corners_to_eye(draw, corners);
    facet.side = select(1.0, -1.0, has(draw.flags, TWO_SIDED) & ((id & 1) == 1));
    facet.normal = ramp(a.normal, b.normal, c.normal);
    if !has(draw.flags, COLORED | TEXTURED | FLAT | GOURAUD) {
        return facet;
    }
    var colors = array(vec4(1.0f), vec4(1.0f), vec4(1.0f));
    if has(draw.flags, COLORED) {
        colors = array(unpack(draw.flags, a.color), unpack(draw.flags, b.color), unpack(draw.flags, c.color));
    }
    facet.color = ramp(colors[0].rgb, colors[1].rgb, colors[2].rgb);
    facet.uv_alpha = ramp(vec3(a.uv, colors[0].a), vec3(b.uv, colors[1].a), vec3(c.uv, colors[2].a));
    if has(draw.flags, FLAT | GOURAUD) {
        let lit = light_corners(draw, facet, array(a.normal, b.normal, c.normal), colors);
        facet.color = ramp(lit[0].body, lit[1].body, lit[2].body);
        facet.gloss = ramp(lit[0].gloss, lit[1].gloss, lit[2].gloss);
    }
    return facet;
}

// One loop serves both kinds of shading, so that a driver compiles the lighting once.
fn light_corners(draw: DrawParams, facet: Facet, normals: array<vec3f, 3>, colors: array<vec4f, 3>) -> array<Coats, 3> {
    let a = facet.eye[0];
    let b = facet.eye[1];
    let c = facet.eye[2];
    let is_flat = has(draw.flags, FLAT);
    let scale = mul(facet.side, select(MAGNIFY, -MAGNIFY, has(draw.flags, MIRRORED)));
    let face_normal = scaled(cross3(sub3(b, a), sub3(c, a)), scale);
    let middle = scaled(add3(add3(a, b), c), THIRD);
    var lit: Lit;
    var lit_corners: array<Coats, 3>;
    for (var corner = 0; corner < 3; corner++) {
        if !is_flat || corner == 0 {
            let own_normal = scaled(normal_to_eye(draw, normals[corner]), facet.side);
            let normal = unit(select(own_normal, face_normal, is_flat));
            lit = illuminate(draw, select(facet.eye[corner], middle, is_flat), normal);
        }
        lit_corners[corner] = coats(draw, lit, colors[corner].rgb);
    }
    return lit_corners;
}

struct Hit {
    weights: vec2f,
    offsets: array<vec3f, 3>,
    inverse_total: f32,
}

fn offset_from(eye: vec3f, ray: vec2f) -> vec3f {
    let w = w_of(eye.z);
    return vec3(sub(eye.x, mul(ray.x, w)), sub(eye.y, mul(ray.y, w)), w);
}

fn opposite_areas(x: vec3f, y: vec3f) -> vec3f {
    return cross3(x, y);
}

fn sum_of(v: vec3f) -> f32 {
    return add(add(v.x, v.y), v.z);
}

fn locate(flags: u32, eye: array<vec3f, 3>, ray: vec2f) -> Hit {
    let a = offset_from(eye[0], ray);
    let b = offset_from(eye[1], ray);
    let c = offset_from(eye[2], ray);
    var areas: vec3f;
    if has(flags, LINES | POINTS) {
        let run = abs(sub(mul(b.x, a.z), mul(a.x, b.z)));
        let rise = max(abs(sub(mul(b.y, a.z), mul(a.y, b.z))), TINY_SQUARED);
        areas = vec3(select(b.x, b.y, run < rise), -select(a.x, a.y, run < rise), 0.0);
    } else {
        areas = opposite_areas(vec3(a.x, b.x, c.x), vec3(a.y, b.y, c.y));
    }
    areas = max(select(areas, -areas, sum_of(areas) < -TINY_SQUARED), vec3(TINY_SQUARED));
    let inverse_total = reciprocal(sum_of(areas));
    return Hit(scaled(areas, inverse_total).yz, array(a, b, c), inverse_total);
}

fn uv_step(facet: Facet, hit: Hit, change: vec3f) -> vec2f {
    let total = sum_of(change);
    let scale = mul(hit.inverse_total, frame.footprint);
    let second = min(max(mul(sub(change.y, mul(hit.weights[0], total)), scale), -MAGNIFY), MAGNIFY);
    let third = min(max(mul(sub(change.z, mul(hit.weights[1], total)), scale), -MAGNIFY), MAGNIFY);
    return change_over(facet.uv_alpha, vec2(second, third)).xy;
}

fn tint_at(draw: DrawParams, texels: u32, facet: Facet, hit: Hit) -> vec4f {
    if !has(draw.flags, COLORED | TEXTURED | FLAT | GOURAUD) {
        return vec4(1.0, 1.0, 1.0, draw.opacity);
    }
    let uv_alpha = value_at(facet.uv_alpha, hit.weights);
    let tint = vec4(value_at(facet.color, hit.weights), mul(uv_alpha.z, draw.opacity));
    if !has(draw.flags, TEXTURED) {
        return tint;
    }
    var steps: array<vec2f, 2>;
    if !has(draw.flags, LINES | POINTS) {
        let a = hit.offsets[0];
        let b = hit.offsets[1];
        let c = hit.offsets[2];
        let x = vec3(a.x, b.x, c.x);
        let y = vec3(a.y, b.y, c.y);
        let w = vec3(a.z, b.z, c.z);
        steps = array(uv_step(facet, hit, opposite_areas(w, y)), uv_step(facet, hit, opposite_areas(x, w)));
    }
    let texel = trilinear(draw, texels, uv_alpha.xy, steps);
    return vec4(mul3(tint.rgb, texel.rgb), mul(tint.a, texel.a));
}

fn alpha_at(draw: DrawParams, texels: u32, facet: Facet, ray: vec2f) -> f32 {
    return tint_at(draw, texels, facet, locate(draw.flags, facet.eye, ray)).a;
}

fn shade(draw: DrawParams, texels: u32, facet: Facet, ray: vec2f) -> vec4f {
    let hit = locate(draw.flags, facet.eye, ray);
    let tint = tint_at(draw, texels, facet, hit);
    var rgb: vec3f;
    if has(draw.flags, UNLIT) {
        rgb = unlit_color(draw, tint.rgb);
    } else if has(draw.flags, FLAT | GOURAUD) {
        rgb = add3(tint.rgb, value_at(facet.gloss, hit.weights));
    } else {
        let z = value_at(ramp(facet.eye[0], facet.eye[1], facet.eye[2]), hit.weights).z;
        let w = w_of(z);
        let normal = normal_to_eye(draw, value_at(facet.normal, hit.weights));
        var side = facet.side;
        if has(draw.flags, LINES | POINTS) {
            let backwards = vec3(mul(ray.x, frame.w_scale), mul(ray.y, frame.w_scale), 1.0);
            side = select(1.0, -1.0, dot3(normal, backwards) < -TINY);
        }
        let lit = illuminate(draw, vec3(mul(ray.x, w), mul(ray.y, w), z), unit(scaled(normal, side)));
        rgb = lit_color(draw, lit, tint.rgb);
    }
    let alpha = select(1.0, min(max(tint.a, 0.0), 1.0), has(draw.flags, BLEND));
    return vec4(min(rgb, vec3(1.0)), alpha);
}
