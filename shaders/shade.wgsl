// Twin of src/render/stages/shade.rs: from a surface to its colour.

fn radiance(material: MaterialParams, surface: Surface) -> vec3f {
    if uses(material.flags, UNLIT) {
        return surface.tint * material.diffuse + surface.emission;
    } else if uses(material.flags, FLAT | GOURAUD) {
        return surface.tint + surface.emission;
    } else if uses(material.flags, DEBUG_VIEW) {
        return surface.normal * material.diffuse + (surface.specular * surface.position.z + surface.emission);
    }
    let lit = illuminate(material, surface.position, surface.normal, surface.specular);
    return (lit.ambient + lit.diffuse) * surface.tint + (lit.specular + surface.emission);
}

fn tone_map(light: vec3f) -> vec3f {
    return min(light, vec3(1.0));
}

fn shade(material: MaterialParams, surface: Surface) -> vec4f {
    return vec4(tone_map(radiance(material, surface)), surface.alpha);
}
