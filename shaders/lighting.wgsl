// Twin of src/render/stages/lighting.rs: the lighting sum. docs/lighting.md has the formulas.

struct Arrival {
    to_light: vec3f,
    strength: f32,
}

fn arrival(light: LightParams, flags: u32, position: vec3f) -> Arrival {
    var strength = 1.0;
    if !has(flags, POSITIONAL) {
        return Arrival(light.place, strength);
    }
    let offset = sub3(light.place, position);
    let square = max(dot3(offset, offset), TINY_SQUARED);
    let inverse_distance = inverse_root(square);
    let to_light = scaled(offset, inverse_distance);
    if has(flags, ATTENUATED) {
        let k = light.attenuation;
        let divisor = add(affine(mul(square, inverse_distance), k[1], k[0]), mul(square, k[2]));
        strength = reciprocal(max(divisor, TINY));
    }
    if has(flags, SPOT) {
        let cosine = dot3(to_light, light.spot_axis);
        let inside = mul(strength, power(cosine, light.spot_exponent));
        strength = select(inside, 0.0, cosine < light.spot_cosine);
    }
    return Arrival(to_light, strength);
}

struct Lit {
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
}

fn illuminate(draw: DrawParams, position: vec3f, normal: vec3f) -> Lit {
    var to_viewer = vec3(0.0, 0.0, 1.0);
    if has(draw.flags, SPECULAR) && has(draw.flags, LOCAL_VIEWER) {
        to_viewer = scaled(position, -inverse_length(position));
    }
    let twice_n_dot_e = mul(dot3(normal, to_viewer), 2.0);
    var ambient = frame.ambient;
    var diffuse = vec3(0.0);
    var specular = vec3(0.0);
    for (var index = 0u; index < select(LIGHTS, frame.light_count, LIGHTS == 0u); index++) {
        // With a constant index lavapipe would compile the light's place in, anew for each frame.
        let light = lights[index + frame.zero];
        let flags = draw.flags & light.flags;
        let arrived = arrival(light, flags, position);
        let n_dot_l = dot3(normal, arrived.to_light);
        if has(flags, AMBIENT) {
            ambient = add3(ambient, scaled(light.ambient, arrived.strength));
        }
        diffuse = add3(diffuse, scaled(light.diffuse, mul(arrived.strength, max(n_dot_l, 0.0))));
        if has(flags, SPECULAR) {
            var cosine: f32;
            if has(draw.flags, BLINN) {
                cosine = dot3(normal, unit(add3(arrived.to_light, to_viewer)));
            } else {
                cosine = sub(mul(n_dot_l, twice_n_dot_e), dot3(arrived.to_light, to_viewer));
            }
            if n_dot_l >= TINY && cosine > draw.dullest {
                let highlight = power(cosine, draw.shininess);
                specular = add3(specular, scaled(light.specular, mul(arrived.strength, highlight)));
            }
        }
    }
    return Lit(mul3(ambient, draw.ambient), mul3(diffuse, draw.diffuse), mul3(specular, draw.specular));
}

struct Coats {
    body: vec3f,
    gloss: vec3f,
}

fn coats(draw: DrawParams, lit: Lit, tint: vec3f) -> Coats {
    let gloss = min(add3(lit.specular, draw.emission), vec3(1.0));
    let room = sub3(vec3(1.0), gloss);
    return Coats(min(mul3(add3(lit.ambient, lit.diffuse), tint), room), gloss);
}

fn lit_color(draw: DrawParams, lit: Lit, tint: vec3f) -> vec3f {
    return add3(mul3(add3(lit.ambient, lit.diffuse), tint), add3(lit.specular, draw.emission));
}

fn unlit_color(draw: DrawParams, tint: vec3f) -> vec3f {
    return add3(mul3(tint, draw.diffuse), draw.emission);
}

fn point_color(draw: DrawParams, position: vec3f, normal: vec3f, tint: vec3f) -> vec3f {
    if has(draw.flags, GAUGE) {
        let depth = scaled(draw.specular, position.z);
        return add3(mul3(normal, draw.diffuse), add3(depth, draw.emission));
    }
    return lit_color(draw, illuminate(draw, position, normal), tint);
}
