// Lights the points of a frame that has heavy features, cut at the seams of `shade` into kernels that
// are quick to compile and fit a GPU's registers (Laine, Karras and Aila, "Megakernels Considered
// Harmful", 2013). Each works on the points of its own kind of material.

// Whether the step is for a material with these flags.
fn is_own(flags: u32) -> bool {
    return ((this_step.needs_any == 0u) | ((flags & this_step.needs_any) != 0u)) & ((flags & this_step.needs_none) == 0u);
}

fn own_point(group: vec3u, local: u32) -> Task {
    var task = place_in_chunk(group, local);
    if task.exists {
        task.exists = is_own(take_material(task.entry).flags);
    }
    return task;
}

@compute @workgroup_size(GROUP_SIZE)
fn find_surfaces(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = place_in_chunk(group, local);
    if task.exists {
        let part = part_at(task.entry);
        let material = material_of(part);
        put_surface(task.entry, part, material, surface_of_point(task.entry, part, material));
    }
}

// `find_surfaces` lights no vertex. This replaces what depends on that, and a driver leaves out the
// rest of the surface.
@compute @workgroup_size(GROUP_SIZE)
fn light_vertices(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = own_point(group, local);
    if task.exists {
        put_colors(task.entry, surface_of_point(task.entry, part_at(task.entry), take_material(task.entry)));
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn find_shadows(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = own_point(group, local);
    if task.exists {
        let material = take_material(task.entry);
        let surface = take_surface(task.entry, material);
        put_shadowing(task.entry, shadowing_at(material, surface));
    }
}

// All the rest, for a material that is not `LAYERED`.
@compute @workgroup_size(GROUP_SIZE)
fn light_points(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = own_point(group, local);
    if task.exists {
        let material = take_material(task.entry);
        let surface = take_surface(task.entry, material);
        let light = radiance(material, surface, take_shadowing(task.entry, material));
        set_color(task.entry, vec4(tone_map(material, light), surface.alpha));
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn find_layers(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = own_point(group, local);
    if task.exists {
        let material = take_material(task.entry);
        let surface = take_surface(task.entry, material);
        put_layers(task.entry, layers_at(material, surface));
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn light_indirectly(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = own_point(group, local);
    if task.exists {
        let material = take_material(task.entry);
        let surface = take_surface(task.entry, material);
        let light = indirect_light(material, surface, take_layers(task.entry, material, surface));
        put(task.entry, INDIRECT_ROW, vec4(light[0], 0.0));
        put(task.entry, INDIRECT_ROW + 1u, vec4(light[1], 0.0));
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn light_layers(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = own_point(group, local);
    if task.exists {
        let material = take_material(task.entry);
        let surface = take_surface(task.entry, material);
        let layers = take_layers(task.entry, material, surface);
        let indirect = array(take(task.entry, INDIRECT_ROW).rgb, take(task.entry, INDIRECT_ROW + 1u).rgb);
        let lit = add_lights(material, surface, layers, take_shadowing(task.entry, material), indirect);
        set_color(task.entry, vec4(tone_map(material, physical_sum(surface, layers, lit)), surface.alpha));
    }
}
