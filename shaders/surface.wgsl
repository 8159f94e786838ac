// Twin of crates/stages/src/stages/surface.rs: what is at a sample, before any light.

struct Surface {
    position: vec3f,
    normal: vec3f,
    shadow_point: ShadowPoint,
    tint: vec3f,
    alpha: f32,
    specular: vec3f,
    emission: vec3f,
    finish: Finish,
}

struct ShadowPoint {
    position: vec3f,
    normal: vec3f,
    lift: f32,
    flatness: f32,
}

struct Point {
    position: vec3f,
    normal: vec3f,
    side: f32,
}

fn point_at(draw: DrawParams, facet: Facet, ray: vec2f, hit: Hit) -> Point {
    let z = facet.z.x + (facet.z.y * hit.weights[0] + facet.z.z * hit.weights[1]);
    let w = w_of(z);
    let normal = normal_to_eye(draw, value_at(facet.normal, hit.weights));
    var side = facet.side;
    if has(draw.flags, LINES | POINTS) {
        let backwards = vec3(ray * frame.w_scale, 1.0);
        side = select(1.0, -1.0, dot3(normal, backwards) < -TINY);
    }
    return Point(vec3(ray * w, z), normal, side);
}

fn plain_surface(material: MaterialParams, point: Point) -> Surface {
    let normal = point.normal * (inverse_length(point.normal) * point.side);
    return Surface(point.position, normal, ShadowPoint(point.position, normal, 0.0, 1.0), vec3(1.0), 1.0, material.specular, material.emission, plain_finish(material));
}

fn on_plane(facet: Facet, ray: vec2f) -> vec3f {
    let sum = facet.z.y * area_at(facet.areas[0], ray) + facet.z.z * area_at(facet.areas[1], ray);
    let change = sum * reciprocal(max(area_at(facet.areas[2], ray), TINY_SQUARED));
    let least = min(min(facet.z.y, facet.z.z), 0.0);
    let most = max(max(facet.z.y, facet.z.z), 0.0);
    let z = facet.z.x + min(max(change, least), most);
    return vec3(ray * w_of(z), z);
}

fn lift(draw: DrawParams, facet: Facet, hit: Hit, normal: vec3f) -> f32 {
    let second = hit.weights[0];
    let third = hit.weights[1];
    let first = 1.0 - (second + third);
    let height = dot3(facet.bulge, vec3(second * third, third * first, first * second));
    let outwards = matrix_times(draw.model_view, value_at(facet.normal, hit.weights));
    return max(height * dot3(outwards, normal), 0.0);
}

fn weight_step(hit: Hit, change: vec3f, footprint: f32) -> vec2f {
    let scale = hit.inverse_total * footprint;
    return min(max((change.xy - hit.weights * change.z) * scale, vec2(-MAGNIFY)), vec2(MAGNIFY));
}

fn map_at(map: MapParams, facet: Facet, hit: Hit, footprint: f32) -> vec4f {
    var uvs = facet.uv_alpha;
    if map_has(map.flags, SECOND_UVS) {
        uvs = facet.second_uv;
    }
    let areas = facet.areas;
    let width = footprint * frame.pixel_aspect;
    let across = change_over(uvs, weight_step(hit, vec3(areas[0].x, areas[1].x, areas[2].x), width));
    let up = change_over(uvs, weight_step(hit, vec3(areas[0].y, areas[1].y, areas[2].y), footprint));
    let uv = value_at(uvs, hit.weights);
    return sample_map(map, uv.xy, array(across.xy, up.xy));
}

fn tint_at(material: MaterialParams, facet: Facet, hit: Hit) -> vec4f {
    if !uses(material.flags, TINTED) {
        return vec4(1.0, 1.0, 1.0, material.opacity);
    }
    let alpha = value_at(facet.uv_alpha, hit.weights).z * material.opacity;
    return vec4(value_at(facet.color, hit.weights), alpha);
}

fn alpha_at(material: MaterialParams, facet: Facet, ray: vec2f) -> f32 {
    let hit = locate(facet, ray);
    let alpha = tint_at(material, facet, hit).a;
    if !uses(material.flags, COLOR_MAP) {
        return alpha;
    }
    return alpha * map_at(material.color_map, facet, hit, frame.sample_footprint).a;
}

fn surface_at(draw: DrawParams, material: MaterialParams, facet: Facet, ray: vec2f, hit: Hit) -> Surface {
    var surface = plain_surface(material, point_at(draw, facet, ray, hit));
    let tint = tint_at(material, facet, hit);
    surface.tint = tint.rgb;
    surface.alpha = tint.a;
    if has(draw.flags, DECODES_LATE) {
        surface.tint = vec3(decode(tint.r), decode(tint.g), decode(tint.b));
    }
    if uses(material.flags, SHADOWED | OCCLUDED) {
        surface.shadow_point.position = on_plane(facet, ray);
    }
    if uses(material.flags, SHADOWED) {
        surface.shadow_point.lift = lift(draw, facet, hit, surface.normal);
        surface.shadow_point.flatness = facet.flatness;
    }
    if uses(material.flags, VERTEX_LIT) {
        surface.emission = value_at(facet.gloss, hit.weights);
    }
    // Found before the loop, this holds three registers during it, and not eighteen.
    var tangent: vec3f;
    if uses(material.flags, TANGENTS) {
        tangent = matrix_times(draw.model_view, value_at(facet.tangent, hit.weights)) * facet.side;
    }
    var finish = surface.finish;
    // One loop where Rust has two calls, which halves what a driver must compile. The colour map
    // has the index -1, also in the table.
    if uses(material.flags, ANY_MAP) {
        let more_maps = select(0, i32(material.more_maps), uses(material.flags, MORE_MAPS));
        for (var index = -i32(uses(material.flags, COLOR_MAP)); index < more_maps; index++) {
            var map = material.color_map;
            if may_use(MORE_MAPS) {
                map = map_table[material.first_map + u32(index)];
            }
            let texel = map_at(map, facet, hit, frame.shading_footprint);
            if index < 0 {
                surface.tint *= texel.rgb;
                surface.alpha *= texel.a;
            } else if uses(material.flags, MORE_MAPS) {
                apply_map(material, map.role, texel, &finish);
            }
        }
    }
    if uses(material.flags, MORE_MAPS) {
        surface.specular *= finish.specular_tint;
        surface.emission *= finish.emission_tint;
    }
    if uses(material.flags, TANGENTS) {
        orient(material, surface.normal, tangent, facet.handedness * facet.side, &finish);
        surface.normal = finish.normal;
    } else {
        finish.coat_normal = surface.normal;
    }
    surface.finish = finish;
    surface.alpha = select(1.0, min(max(surface.alpha, 0.0), 1.0), has(draw.flags, BLEND));
    return surface;
}
