// Twin of crates/stages/src/stages/lighting.rs: the lighting sum. docs/lighting.md has the formulas.

struct LightSample {
    to_light: vec3f,
    strength: f32,
}

fn arrival(light: LightParams, flags: u32, position: vec3f) -> LightSample {
    var strength = 1.0;
    if !uses(flags, POSITIONAL) {
        return LightSample(light.place, strength);
    }
    let offset = light.place - position;
    let square = max(dot3(offset, offset), TINY_SQUARED);
    let inverse_distance = rsqrt(square);
    let to_light = offset * inverse_distance;
    if uses(flags, ATTENUATED) {
        let k = light.attenuation;
        let divisor = ((square * inverse_distance) * k[1] + k[0]) + square * k[2];
        strength = reciprocal(max(divisor, TINY));
    }
    if uses(flags, SPOT) {
        let cosine = dot3(to_light, light.spot_axis);
        let inside = strength * power(cosine, light.spot_exponent);
        strength = select(inside, 0.0, cosine < light.spot_cosine);
    }
    if uses(flags, WINDOWED) {
        let reach = min(square * light.inverse_range_squared, 1.0);
        let cosine = dot3(to_light, light.spot_axis);
        let cone = saturated(cosine * light.cone_scale + light.cone_offset);
        strength *= (1.0 - reach * reach) * (cone * cone);
    }
    return LightSample(to_light, strength);
}

fn towards_viewer(flags: u32, position: vec3f) -> vec3f {
    if uses(flags, LOCAL_VIEWER) {
        return position * -inverse_length(position);
    }
    return vec3(0.0, 0.0, 1.0);
}

// Written out where Rust has a loop, since a variable index would put the arrays in memory.
fn irradiance(n: vec3f) -> vec3f {
    let c = frame.irradiance;
    let linear = (n.x * c[0].rgb + n.y * c[1].rgb) + n.z * c[2].rgb;
    let squares = ((linear + (n.x * n.x) * c[3].rgb) + (n.y * n.y) * c[4].rgb) + (n.z * n.z) * c[5].rgb;
    let sum = ((squares + (n.x * n.y) * c[6].rgb) + (n.y * n.z) * c[7].rgb) + (n.z * n.x) * c[8].rgb;
    return max(sum, vec3(0.0));
}

struct Lit {
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
}

struct Shadowing {
    lights: vec4f,
    ambient: f32,
}

fn unshadowed() -> Shadowing {
    return Shadowing(vec4(1.0), 1.0);
}

// No twin: it is indexing, which FXC would do by a dot product that need not be exact.
fn component(vector: vec4f, index: u32) -> f32 {
    let pair = select(vector.xy, vector.zw, (index & 2u) != 0u);
    return select(pair.x, pair.y, (index & 1u) != 0u);
}

fn in_shadow(flags: u32, shadowing: Shadowing, index: u32, strength: f32) -> f32 {
    if uses(flags, SHADOWED) {
        return select(strength, strength * component(shadowing.lights, index), index < 4u);
    }
    return strength;
}

fn illuminate(material: MaterialParams, position: vec3f, normal: vec3f, specular_color: vec3f, shadowing: Shadowing) -> Lit {
    var to_viewer = vec3(0.0, 0.0, 1.0);
    if uses(material.flags, SPECULAR) {
        to_viewer = towards_viewer(material.flags, position);
    }
    let twice_n_dot_e = dot3(normal, to_viewer) * 2.0;
    var ambient = frame.ambient;
    if uses(material.flags, ENVIRONMENT) {
        ambient += irradiance(normal);
    }
    var diffuse = vec3(0.0);
    var specular = vec3(0.0);
    for (var index = 0u; index < select(LIGHTS, frame.light_count, LIGHTS == 0u); index++) {
        let light = light_at(index);
        let flags = material.flags & light.flags;
        let arrived = arrival(light, flags, position);
        let n_dot_l = dot3(normal, arrived.to_light);
        if uses(flags, AMBIENT) {
            ambient += light.ambient * arrived.strength;
        }
        let strength = in_shadow(material.flags, shadowing, index, arrived.strength);
        diffuse += light.diffuse * (strength * max(n_dot_l, 0.0));
        if uses(flags, SPECULAR) {
            var cosine: f32;
            if uses(material.flags, BLINN) {
                cosine = dot3(normal, normalized(arrived.to_light + to_viewer));
            } else {
                cosine = n_dot_l * twice_n_dot_e - dot3(arrived.to_light, to_viewer);
            }
            if n_dot_l >= TINY && cosine > material.min_specular_cosine {
                let highlight = power(cosine, material.shininess);
                specular += light.specular * (strength * highlight);
            }
        }
    }
    if uses(material.flags, OCCLUDED) {
        ambient *= shadowing.ambient;
    }
    return Lit(ambient * material.ambient, diffuse * material.diffuse, specular * specular_color);
}

struct LitParts {
    body: vec3f,
    gloss: vec3f,
}

fn lit_parts(material: MaterialParams, lit: Lit, tint: vec3f) -> LitParts {
    let gloss = min(lit.specular + material.emission, vec3(1.0));
    let room = vec3(1.0) - gloss;
    return LitParts(min((lit.ambient + lit.diffuse) * tint, room), gloss);
}
