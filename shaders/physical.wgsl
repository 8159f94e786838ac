// Twin of crates/stages/src/stages/physical.rs: the light that leaves a physical material.
//
// A loop that starts at `frame.zero` cannot be unrolled, so a driver compiles its body once.

struct Layers {
    to_viewer: vec3f,
    n_dot_v: f32,
    alpha: f32,
    base_color: vec3f,
    dielectric: vec3f,
    film: array<vec3f, 2>,
    axes: array<vec3f, 2>,
    coat_share: f32,
    sheen_albedo: f32,
    sheen_lambda: f32,
    transmitted: vec3f,
}

fn base_layer(material: MaterialParams, surface: Surface) -> Layers {
    let finish = surface.finish;
    let to_viewer = towards_viewer(material.flags, surface.position);
    let n_dot_v = min(max(dot3(surface.normal, to_viewer), MIN_COSINE), 1.0);
    var layers: Layers;
    layers.to_viewer = to_viewer;
    layers.n_dot_v = n_dot_v;
    layers.alpha = min(max(finish.roughness * finish.roughness, MIN_ALPHA), 1.0);
    layers.base_color = min(max(surface.tint * material.diffuse, vec3(0.0)), vec3(1.0));
    layers.dielectric = min(surface.specular, vec3(1.0)) * finish.specular_weight;
    return layers;
}

fn layers_at(material: MaterialParams, surface: Surface) -> Layers {
    let finish = surface.finish;
    var layers = base_layer(material, surface);
    let to_viewer = layers.to_viewer;
    let n_dot_v = layers.n_dot_v;
    if uses(material.flags, IRIDESCENCE) {
        let film = film_at(material.film_ior, finish.film_thickness, n_dot_v);
        for (var index = frame.zero; index < 2u; index++) {
            let base = select(layers.dielectric, layers.base_color, index == 1u);
            layers.film = array(layers.film[1], film_reflectance(film, base));
        }
    }
    if uses(material.flags, ANISOTROPY) {
        let across = normalized(cross3(surface.normal, finish.stretch));
        layers.axes = array(cross3(across, surface.normal), across);
    }
    if uses(material.flags, CLEARCOAT) {
        let share = fresnel_weight(dot3(finish.coat_normal, to_viewer));
        layers.coat_share = finish.coat * (share + (1.0 - share) * COAT_REFLECTANCE);
    }
    if uses(material.flags, SHEEN) {
        layers.sheen_albedo = albedo_at(SHEEN_ALBEDOS, n_dot_v, finish.sheen_roughness).x;
        layers.sheen_lambda = sheen_lambda(sheen_alpha(finish), n_dot_v);
    }
    if uses(material.flags, TRANSMISSION) {
        let depth = -finish.thickness * material.absorption;
        layers.transmitted = layers.base_color * vec3(exponential(depth.x), exponential(depth.y), exponential(depth.z));
    }
    return layers;
}

fn sheen_alpha(finish: Finish) -> f32 {
    return min(max(finish.sheen_roughness * finish.sheen_roughness, MIN_SHEEN_ALPHA), 1.0);
}

struct Shares {
    mirror: vec3f,
    body: f32,
}

fn split_energy(flags: u32, finish: Finish, layers: Layers, bare: array<vec3f, 2>) -> Shares {
    var dielectric = bare[0];
    var metal = bare[1];
    if uses(flags, IRIDESCENCE) {
        let strength = finish.iridescence * min(finish.film_thickness, 1.0);
        dielectric = lerp(dielectric, layers.film[0], strength);
        metal = lerp(metal, layers.film[1], strength);
    }
    let body = (1.0 - finish.metallic) * (1.0 - largest(dielectric));
    return Shares(lerp(dielectric, metal, finish.metallic), max(body, 0.0));
}

fn mirrored(direction: vec3f, normal: vec3f) -> vec3f {
    return normal * (dot3(normal, direction) * 2.0) - direction;
}

fn in_axes(layers: Layers, v: vec3f, height: f32) -> vec3f {
    return vec3(dot3(layers.axes[0], v), dot3(layers.axes[1], v), height);
}

fn scatter(material: MaterialParams, surface: Surface, layers: Layers, to_light: vec3f) -> array<vec3f, 2> {
    let flags = material.flags;
    let normal = surface.normal;
    let finish = surface.finish;
    let to_viewer = layers.to_viewer;
    let n_dot_v = layers.n_dot_v;
    let alpha = layers.alpha;
    let cosine = dot3(normal, to_light);
    let n_dot_l = max(cosine, 0.0);
    let behind = max(-cosine, 0.0);
    var in_front = to_light;
    if uses(flags, TRANSMISSION) {
        in_front += normal * (behind * 2.0);
    }
    let half = normalized(in_front + to_viewer);
    let grazing = fresnel_weight(dot3(half, to_viewer));
    let dielectric = schlick(layers.dielectric, finish.specular_weight, grazing);
    let metal = schlick(layers.base_color, 1.0, grazing);
    let shares = split_energy(flags, finish, layers, array(dielectric, metal));
    var lobe: f32;
    if uses(flags, ANISOTROPY) {
        let along = alpha + (1.0 - alpha) * (finish.anisotropy * finish.anisotropy);
        let viewer = in_axes(layers, to_viewer, n_dot_v);
        let light = in_axes(layers, to_light, n_dot_l);
        lobe = anisotropic_ggx(vec2(along, alpha), viewer, light, in_axes(layers, half, dot3(normal, half)));
    } else {
        lobe = ggx(alpha, normal, half, n_dot_v, n_dot_l);
    }
    var body = layers.base_color * n_dot_l;
    if uses(flags, TRANSMISSION) {
        let through = layers.transmitted * ggx(max(alpha * material.blur_share, MIN_ALPHA), normal, half, n_dot_v, behind);
        body = lerp(body, through, finish.transmission);
    }
    body *= shares.body;
    var mirror = shares.mirror * lobe;
    if uses(flags, SHEEN) {
        let albedo = albedo_at(SHEEN_ALBEDOS, abs(cosine), finish.sheen_roughness).x;
        let left = 1.0 - largest(finish.sheen) * max(albedo, layers.sheen_albedo);
        let lobe = charlie(sheen_alpha(finish), normal, half, n_dot_v, n_dot_l, layers.sheen_lambda);
        body *= left;
        mirror = mirror * left + finish.sheen * lobe;
    }
    if uses(flags, CLEARCOAT) {
        let lobe = ggx(
            max(finish.coat_roughness * finish.coat_roughness, MIN_ALPHA),
            finish.coat_normal,
            normalized(to_light + to_viewer),
            max(dot3(finish.coat_normal, to_viewer), MIN_COSINE),
            max(dot3(finish.coat_normal, to_light), 0.0),
        );
        body *= 1.0 - layers.coat_share;
        mirror = lerp(mirror, vec3(lobe), layers.coat_share);
    }
    return array(body, mirror);
}

fn specular_albedo(f0: vec3f, grazing: f32, albedo: vec3f) -> vec3f {
    let once = f0 * albedo.x + grazing * albedo.y;
    let again = schlick(f0, grazing, MEAN_FRESNEL) * (1.0 - (albedo.x + albedo.y));
    return once * vec3(reciprocal(1.0 - again.x), reciprocal(1.0 - again.y), reciprocal(1.0 - again.z));
}

fn surroundings(material: MaterialParams, surface: Surface, layers: Layers) -> array<vec3f, 3> {
    let finish = surface.finish;
    var lights = array(material.ambient, material.ambient, material.ambient);
    if !uses(material.flags, ENVIRONMENT) {
        return lights;
    }
    var bent = surface.normal;
    if uses(material.flags, ANISOTROPY) {
        let leaning = normalized(cross3(cross3(layers.axes[1], layers.to_viewer), layers.axes[1]));
        let kept = 1.0 - finish.anisotropy * (1.0 - finish.roughness);
        bent = normalized(lerp(leaning, surface.normal, (kept * kept) * (kept * kept)));
    }
    var look = vec4(surface.normal, 1.0);
    var next = vec4(mirrored(layers.to_viewer, bent), finish.roughness);
    let last = vec4(mirrored(layers.to_viewer, finish.coat_normal), finish.coat_roughness);
    for (var index = frame.zero; index < select(2u, 3u, uses(material.flags, CLEARCOAT)); index++) {
        let light = material.ambient + environment_light(look.xyz, look.w);
        lights = array(select(lights[0], light, index == 0u), select(lights[1], light, index == 1u), light);
        look = next;
        next = last;
    }
    return lights;
}

fn seen_through(material: MaterialParams, surface: Surface, layers: Layers) -> vec3f {
    let ratio = material.inverse_ior;
    let n_dot_v = layers.n_dot_v;
    let inside = root(1.0 - (1.0 - n_dot_v * n_dot_v) * ratio * ratio);
    let refracted = surface.normal * (n_dot_v * ratio - inside) - layers.to_viewer * ratio;
    let exit = surface.position + refracted * surface.finish.thickness;
    let blur = exponential(surface.finish.roughness * material.blur_share * 10.0) - 1.0;
    return backdrop_light(exit, blur) * layers.transmitted * material.backdrop_weight;
}

fn indirect_light(material: MaterialParams, surface: Surface, layers: Layers) -> array<vec3f, 2> {
    let flags = material.flags;
    let finish = surface.finish;
    let albedo = albedo_at(0, layers.n_dot_v, finish.roughness);
    let dielectric = specular_albedo(layers.dielectric, finish.specular_weight, albedo);
    let metal = specular_albedo(layers.base_color, 1.0, albedo);
    let shares = split_energy(flags, finish, layers, array(dielectric, metal));
    let around = surroundings(material, surface, layers);
    let scattered = shares.body * (1.0 - finish.transmission);
    var ambient = (around[0] * layers.base_color) * scattered + around[1] * shares.mirror;
    var passed = shares.body * finish.transmission * finish.openness;
    if uses(flags, SHEEN) {
        let left = 1.0 - largest(finish.sheen) * layers.sheen_albedo;
        ambient = ambient * left + (around[0] * finish.sheen) * layers.sheen_albedo;
        passed *= left;
    }
    if uses(flags, CLEARCOAT) {
        ambient = lerp(ambient, around[2], layers.coat_share);
        passed *= 1.0 - layers.coat_share;
    }
    if uses(flags, TRANSMISSION) {
        return array(ambient, seen_through(material, surface, layers) * passed);
    }
    return array(ambient, vec3(0.0));
}

fn add_lights(material: MaterialParams, surface: Surface, layers: Layers, shadowing: Shadowing, indirect: array<vec3f, 2>) -> Lit {
    let flags = material.flags;
    var diffuse = indirect[1];
    var specular = vec3(0.0);
    for (var index = 0u; index < frame.light_count; index++) {
        let light = light_at(index);
        let arrived = arrival(light, flags & light.flags, surface.position);
        let strength = in_shadow(flags, shadowing, index, arrived.strength);
        let leaving = scatter(material, surface, layers, arrived.to_light);
        diffuse += (leaving[0] * light.diffuse) * strength;
        specular += (leaving[1] * light.specular) * strength;
    }
    let openness = min(surface.finish.openness, shadowing.ambient);
    return Lit(indirect[0] * (openness * material.terms[0]), diffuse * material.terms[1], specular * material.terms[2]);
}

fn illuminate_physical(material: MaterialParams, surface: Surface, layers: Layers, shadowing: Shadowing) -> Lit {
    return add_lights(material, surface, layers, shadowing, indirect_light(material, surface, layers));
}

fn physical_sum(surface: Surface, layers: Layers, lit: Lit) -> vec3f {
    return (lit.ambient + lit.diffuse) + (lit.specular + surface.emission * (1.0 - layers.coat_share));
}
