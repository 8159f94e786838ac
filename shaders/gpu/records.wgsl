// What the kernels of heavy.wgsl hand one another about a point. The floats are stored whole, so
// cutting the lighting into kernels changes no bit.

// Each row holds four numbers for every point of a chunk.
@group(0) @binding(19) var<storage, read_write> records: array<vec4u>;

const SURFACE_ROW = 0u;
// First the `ShadowPoint`, and then the `Shadowing`.
const SHADOW_ROW = 6u;
// Only a `LAYERED` material has the rest.
const FINISH_ROW = BASE_ROWS;
const LAYERS_ROW = FINISH_ROW + 4u;
const INDIRECT_ROW = LAYERS_ROW + 5u;
const_assert SHADOW_ROW + 2u == BASE_ROWS && INDIRECT_ROW + 2u == LAYERED_ROWS;

fn put(place: u32, row: u32, values: vec4f) {
    records[row * this_step.chunk_length + place] = bitcast<vec4u>(values);
}

fn take(place: u32, row: u32) -> vec4f {
    return bitcast<vec4f>(records[row * this_step.chunk_length + place]);
}

// For a material that has no finish.
fn put_colors(place: u32, surface: Surface) {
    put(place, SURFACE_ROW + 2u, vec4(surface.tint, 0.0));
    put(place, SURFACE_ROW + 4u, vec4(surface.emission, 1.0));
}

fn put_surface(place: u32, part: Part, material: MaterialParams, surface: Surface) {
    let finish = surface.finish;
    records[SURFACE_ROW * this_step.chunk_length + place] = vec4(bitcast<vec3u>(surface.position), part.draw.material);
    put(place, SURFACE_ROW + 1u, vec4(surface.normal, surface.alpha));
    put(place, SURFACE_ROW + 2u, vec4(surface.tint, finish.metallic));
    put(place, SURFACE_ROW + 3u, vec4(surface.specular, finish.roughness));
    put(place, SURFACE_ROW + 4u, vec4(surface.emission, finish.openness));
    put(place, SURFACE_ROW + 5u, vec4(finish.specular_weight, finish.transmission, finish.thickness, finish.film_thickness));
    put(place, SHADOW_ROW, vec4(surface.shadow_point.position, surface.shadow_point.lift));
    put(place, SHADOW_ROW + 1u, vec4(surface.shadow_point.normal, surface.shadow_point.flatness));
    if uses(material.flags, LAYERED) {
        put(place, FINISH_ROW, vec4(finish.coat_normal, finish.coat));
        put(place, FINISH_ROW + 1u, vec4(finish.stretch, finish.anisotropy));
        put(place, FINISH_ROW + 2u, vec4(finish.sheen, finish.sheen_roughness));
        put(place, FINISH_ROW + 3u, vec4(finish.coat_roughness, finish.iridescence, 0.0, 0.0));
    }
}

fn take_material(place: u32) -> MaterialParams {
    return materials[records[SURFACE_ROW * this_step.chunk_length + place].w];
}

// A driver leaves out the loads of what a kernel does not use.
fn take_surface(place: u32, material: MaterialParams) -> Surface {
    var surface: Surface;
    let normal = take(place, SURFACE_ROW + 1u);
    let tint = take(place, SURFACE_ROW + 2u);
    let specular = take(place, SURFACE_ROW + 3u);
    let emission = take(place, SURFACE_ROW + 4u);
    let more = take(place, SURFACE_ROW + 5u);
    let shadow_position = take(place, SHADOW_ROW);
    let shadow_normal = take(place, SHADOW_ROW + 1u);
    surface.position = take(place, SURFACE_ROW).xyz;
    surface.normal = normal.xyz;
    surface.alpha = normal.w;
    surface.tint = tint.rgb;
    surface.finish.metallic = tint.w;
    surface.specular = specular.rgb;
    surface.finish.roughness = specular.w;
    surface.emission = emission.rgb;
    surface.finish.openness = emission.w;
    surface.finish.specular_weight = more.x;
    surface.finish.transmission = more.y;
    surface.finish.thickness = more.z;
    surface.finish.film_thickness = more.w;
    surface.shadow_point = ShadowPoint(shadow_position.xyz, shadow_normal.xyz, shadow_position.w, shadow_normal.w);
    if uses(material.flags, LAYERED) {
        let coat = take(place, FINISH_ROW);
        let stretch = take(place, FINISH_ROW + 1u);
        let sheen = take(place, FINISH_ROW + 2u);
        let rest = take(place, FINISH_ROW + 3u);
        surface.finish.coat_normal = coat.xyz;
        surface.finish.coat = coat.w;
        surface.finish.stretch = stretch.xyz;
        surface.finish.anisotropy = stretch.w;
        surface.finish.sheen = sheen.rgb;
        surface.finish.sheen_roughness = sheen.w;
        surface.finish.coat_roughness = rest.x;
        surface.finish.iridescence = rest.y;
    }
    return surface;
}

fn put_shadowing(place: u32, shadowing: Shadowing) {
    put(place, SHADOW_ROW, shadowing.lights);
    put(place, SHADOW_ROW + 1u, vec4(shadowing.ambient));
}

fn take_shadowing(place: u32, material: MaterialParams) -> Shadowing {
    if uses(material.flags, DARKENED) {
        return Shadowing(take(place, SHADOW_ROW), take(place, SHADOW_ROW + 1u).x);
    }
    return unshadowed();
}

// The `base_layer` is quicker to find again than to store.
fn put_layers(place: u32, layers: Layers) {
    put(place, LAYERS_ROW, vec4(layers.film[0], layers.coat_share));
    put(place, LAYERS_ROW + 1u, vec4(layers.film[1], layers.sheen_albedo));
    put(place, LAYERS_ROW + 2u, vec4(layers.axes[0], layers.sheen_lambda));
    put(place, LAYERS_ROW + 3u, vec4(layers.axes[1], 0.0));
    put(place, LAYERS_ROW + 4u, vec4(layers.transmitted, 0.0));
}

fn take_layers(place: u32, material: MaterialParams, surface: Surface) -> Layers {
    var layers = base_layer(material, surface);
    let over_dielectric = take(place, LAYERS_ROW);
    let over_metal = take(place, LAYERS_ROW + 1u);
    let along = take(place, LAYERS_ROW + 2u);
    layers.film = array(over_dielectric.rgb, over_metal.rgb);
    layers.axes = array(along.xyz, take(place, LAYERS_ROW + 3u).xyz);
    layers.coat_share = over_dielectric.w;
    layers.sheen_albedo = over_metal.w;
    layers.sheen_lambda = along.w;
    layers.transmitted = take(place, LAYERS_ROW + 4u).rgb;
    return layers;
}
