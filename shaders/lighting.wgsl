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
    let offset = light.place - position;
    let square = max(dot3(offset, offset), TINY_SQUARED);
    let inverse_distance = rsqrt(square);
    let to_light = offset * inverse_distance;
    if has(flags, ATTENUATED) {
        let k = light.attenuation;
        let divisor = ((square * inverse_distance) * k[1] + k[0]) + square * k[2];
        strength = reciprocal(max(divisor, TINY));
    }
    if has(flags, SPOT) {
        let cosine = dot3(to_light, light.spot_axis);
        let inside = strength * power(cosine, light.spot_exponent);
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
        to_viewer = position * -inverse_length(position);
    }
    let twice_n_dot_e = dot3(normal, to_viewer) * 2.0;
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
            ambient += light.ambient * arrived.strength;
        }
        diffuse += light.diffuse * (arrived.strength * max(n_dot_l, 0.0));
        if has(flags, SPECULAR) {
            var cosine: f32;
            if has(draw.flags, BLINN) {
                cosine = dot3(normal, normalized(arrived.to_light + to_viewer));
            } else {
                cosine = n_dot_l * twice_n_dot_e - dot3(arrived.to_light, to_viewer);
            }
            if n_dot_l >= TINY && cosine > draw.min_specular_cosine {
                let highlight = power(cosine, draw.shininess);
                specular += light.specular * (arrived.strength * highlight);
            }
        }
    }
    return Lit(ambient * draw.ambient, diffuse * draw.diffuse, specular * draw.specular);
}

struct LitParts {
    body: vec3f,
    gloss: vec3f,
}

fn lit_parts(draw: DrawParams, lit: Lit, tint: vec3f) -> LitParts {
    let gloss = min(lit.specular + draw.emission, vec3(1.0));
    let room = vec3(1.0) - gloss;
    return LitParts(min((lit.ambient + lit.diffuse) * tint, room), gloss);
}

fn lit_color(draw: DrawParams, lit: Lit, tint: vec3f) -> vec3f {
    return (lit.ambient + lit.diffuse) * tint + (lit.specular + draw.emission);
}

fn unlit_color(draw: DrawParams, tint: vec3f) -> vec3f {
    return tint * draw.diffuse + draw.emission;
}

fn point_color(draw: DrawParams, position: vec3f, normal: vec3f, tint: vec3f) -> vec3f {
    if has(draw.flags, DEBUG_VIEW) {
        let depth = draw.specular * position.z;
        return normal * draw.diffuse + (depth + draw.emission);
    }
    return lit_color(draw, illuminate(draw, position, normal), tint);
}
