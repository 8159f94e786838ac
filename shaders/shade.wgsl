// Twin of crates/stages/src/stages/shade.rs: from a surface to its colour.

fn shadowing_at(material: MaterialParams, surface: Surface) -> Shadowing {
    var shadowing = unshadowed();
    if uses(material.flags, SHADOWED) {
        shadowing.lights = shadows_at(surface.shadow_point);
    }
    if uses(material.flags, OCCLUDED) {
        shadowing.ambient = openness_at(surface.shadow_point.position, surface.shadow_point.normal);
    }
    if uses(material.flags, EYE_DOME) {
        shadowing.ambient = eye_dome(surface.shadow_point.position);
    }
    return shadowing;
}

fn shadow_ratios(material: MaterialParams, surface: Surface, given: Shadowing) -> array<vec3f, 2> {
    var sums: array<array<vec3f, 2>, 2>;
    var shadowing = given;
    for (var turn = 0; turn < 2; turn++) {
        let lit = illuminate(material, surface.position, surface.normal, surface.specular, shadowing);
        sums = array(sums[1], array((lit.ambient + lit.diffuse) + BYTE_STEP, (lit.specular + material.emission) + BYTE_STEP));
        shadowing = unshadowed();
    }
    return array(sums[0][0] * reciprocals(sums[1][0]), sums[0][1] * reciprocals(sums[1][1]));
}

fn reciprocals(v: vec3f) -> vec3f {
    return vec3(reciprocal(v.x), reciprocal(v.y), reciprocal(v.z));
}

fn phong_sum(material: MaterialParams, surface: Surface, shadowing: Shadowing) -> vec3f {
    let lit = illuminate(material, surface.position, surface.normal, surface.specular, shadowing);
    return (lit.ambient + lit.diffuse) * surface.tint + (lit.specular + surface.emission);
}

fn radiance(material: MaterialParams, surface: Surface, shadowing: Shadowing) -> vec3f {
    if uses(material.flags, UNLIT) {
        return (surface.tint * material.diffuse) * shadowing.ambient + surface.emission;
    } else if uses(material.flags, VERTEX_LIT) {
        if uses(material.flags, SHADOWED | OCCLUDED) {
            let shares = shadow_ratios(material, surface, shadowing);
            return surface.tint * shares[0] + surface.emission * shares[1];
        }
        return surface.tint + surface.emission;
    } else if uses(material.flags, DEBUG_VIEW) {
        return surface.normal * material.diffuse + (surface.specular * surface.position.z + surface.emission);
    } else if uses(material.flags, PHYSICAL) {
        let layers = layers_at(material, surface);
        return physical_sum(surface, layers, illuminate_physical(material, surface, layers, shadowing));
    }
    return phong_sum(material, surface, shadowing);
}

fn neutral(unbounded: vec3f) -> vec3f {
    var light = min(max(unbounded, vec3(0.0)), vec3(MAGNIFY));
    let least = min(min(min(light.x, light.y), light.z), 0.08f);
    light -= least - least * least * 6.25;
    let peak = max(largest(light), 0.76f);
    let compressed = 1.0 - reciprocal(peak - 0.52f) * 0.0576f;
    let whiteness = 1.0 - reciprocal((peak - compressed) * 0.15f + 1.0);
    return lerp(light * (compressed * reciprocal(peak)), vec3(compressed), whiteness);
}

fn tone_map(material: MaterialParams, given: vec3f) -> vec3f {
    var light = given;
    if uses(material.flags, EXPOSED) {
        light *= material.exposure;
    }
    if uses(material.flags, NEUTRAL) {
        light = neutral(light);
    }
    return min(light, vec3(select(1.0, MAX_LIGHT, uses(material.flags, BACKDROP))));
}

fn shade(material: MaterialParams, surface: Surface) -> vec4f {
    return vec4(tone_map(material, radiance(material, surface, shadowing_at(material, surface))), surface.alpha);
}
