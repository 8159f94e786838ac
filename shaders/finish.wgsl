// Twin of crates/stages/src/stages/finish.rs: what a physical material is like at one point.

struct Finish {
    specular_tint: vec3f,
    emission_tint: vec3f,
    normal: vec3f,
    coat_normal: vec3f,
    stretch: vec3f,
    sheen: vec3f,
    metallic: f32,
    roughness: f32,
    openness: f32,
    specular_weight: f32,
    coat: f32,
    coat_roughness: f32,
    sheen_roughness: f32,
    anisotropy: f32,
    iridescence: f32,
    film_thickness: f32,
    transmission: f32,
    thickness: f32,
}

fn plain_finish(material: MaterialParams) -> Finish {
    let up = vec3(0.0, 0.0, 1.0);
    return Finish(
        vec3(1.0),
        vec3(1.0),
        up,
        up,
        vec3(material.anisotropy_turn, 0.0),
        material.sheen,
        material.metallic,
        material.roughness,
        1.0,
        material.specular_weight,
        material.coat,
        material.coat_roughness,
        material.sheen_roughness,
        material.anisotropy,
        material.iridescence,
        material.film_thickness[1],
        material.transmission,
        material.thickness,
    );
}

fn apply_map(material: MaterialParams, role: u32, texel: vec4f, finish: ptr<function, Finish>) {
    let rgb = texel.rgb;
    let direction = rgb * 2.0 - 1.0;
    switch role {
        case EMISSION_ROLE { finish.emission_tint = rgb; }
        case SPECULAR_ROLE { finish.specular_tint = rgb; }
        case NORMAL_ROLE { finish.normal = vec3(direction.xy * material.normal_scale, direction.z); }
        case METAL_ROUGH_ROLE {
            finish.roughness *= rgb.y;
            finish.metallic *= rgb.z;
        }
        case METAL_ROLE { finish.metallic *= rgb.x; }
        case ROUGH_ROLE { finish.roughness *= rgb.x; }
        case SPECULAR_GLOSS_ROLE {
            finish.specular_tint = rgb;
            finish.roughness = 1.0 - (1.0 - finish.roughness) * texel.a;
        }
        case OCCLUSION_ROLE { finish.openness = (rgb.x - 1.0) * material.occlusion_strength + 1.0; }
        case SPECULAR_WEIGHT_ROLE { finish.specular_weight *= texel.a; }
        case COAT_ROLE { finish.coat *= rgb.x; }
        case COAT_ROUGH_ROLE { finish.coat_roughness *= rgb.y; }
        case COAT_NORMAL_ROLE { finish.coat_normal = vec3(direction.xy * material.coat_normal_scale, direction.z); }
        case SHEEN_ROLE { finish.sheen *= rgb; }
        case SHEEN_ROUGH_ROLE { finish.sheen_roughness *= texel.a; }
        case ANISOTROPY_ROLE {
            let turn = material.anisotropy_turn;
            finish.stretch.x = direction.x * turn.x - direction.y * turn.y;
            finish.stretch.y = direction.x * turn.y + direction.y * turn.x;
            finish.anisotropy *= rgb.z;
        }
        case IRIDESCENCE_ROLE { finish.iridescence *= rgb.x; }
        case FILM_ROLE {
            finish.film_thickness = (1.0 - rgb.y) * material.film_thickness[0] + rgb.y * material.film_thickness[1];
        }
        case TRANSMISSION_ROLE { finish.transmission *= rgb.x; }
        case THICKNESS_ROLE { finish.thickness *= rgb.y; }
        default {}
    }
}

fn from_basis(basis: array<vec3f, 3>, v: vec3f) -> vec3f {
    return normalized((basis[0] * v.x + basis[1] * v.y) + basis[2] * v.z);
}

fn orient(material: MaterialParams, normal: vec3f, given_tangent: vec3f, handedness: f32, finish: ptr<function, Finish>) {
    let tangent = normalized(given_tangent - normal * dot3(normal, given_tangent));
    let basis = array(tangent, cross3(normal, tangent) * handedness, normal);
    finish.normal = from_basis(basis, finish.normal);
    if uses(material.flags, CLEARCOAT) {
        finish.coat_normal = from_basis(basis, finish.coat_normal);
    }
    if uses(material.flags, ANISOTROPY) {
        finish.stretch = from_basis(basis, finish.stretch);
    }
}
