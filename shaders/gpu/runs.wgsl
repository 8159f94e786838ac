// The quick way to light opaque surfaces that have no heavy feature. A thread takes a run of pixels,
// whose samples mostly show the same primitive, from their ranks to their bytes.

// A surface, and what it was found from.
struct Found {
    part: Part,
    material: MaterialParams,
    hit: Hit,
    surface: Surface,
}

fn facet_of(part: Part, material: MaterialParams, rank: u32) -> Facet {
    let corners = corners_of(part, material.flags, primitive_at(rank) - part.draw.first_primitive);
    return prepare(part.draw, material, corners, NO_ID - i32(rank));
}

fn ray_of(pixel: vec2i, sample: u32) -> vec2f {
    return ray_through(pixel * PIXEL + select(offset_of(sample), vec2(PIXEL / 2), step_has(PER_PIXEL)));
}

// The primitive that this thread looked at last.
var<private> held_rank: u32;
var<private> held_row: u32;
var<private> held_part: Part;
var<private> held_material: MaterialParams;
var<private> held_facet: Facet;

fn find_in_run(rank: u32, pixel: vec2i, sample: u32) -> Found {
    var part = this_step.part;
    var material = this_step.material;
    if may_use(ANY_MAP) {
        // Filtering leaves no registers in which to hold these two.
        if rank != held_rank {
            held_row = search_parts(primitive_at(rank), false);
        }
        part = parts[held_row];
        material = material_of(part);
    } else if step_has(MANY_PARTS) {
        if primitive_at(rank) - held_part.draw.first_primitive >= held_part.draw.primitives {
            held_part = find_part(primitive_at(rank), false);
            held_material = material_of(held_part);
        }
        part = held_part;
        material = held_material;
    }
    if rank != held_rank {
        held_facet = facet_of(part, material, rank);
        held_rank = rank;
    }
    let ray = ray_of(pixel, sample);
    let hit = locate(held_facet, ray);
    return Found(part, material, hit, surface_at(part.draw, material, held_facet, ray, hit));
}

fn erase(index: u32) {
    visibility[index << sample_bits()] = vec2(0u);
    if step_has(FOUR_SAMPLES) {
        visibility[4u * index + 1u] = vec2(0u);
        visibility[4u * index + 2u] = vec2(0u);
        visibility[4u * index + 3u] = vec2(0u);
    }
}

// Lights a pixel's samples primitive by primitive, and then adds them up in their own order.
fn opaque_sum(pixel: vec2i) -> vec4f {
    var pending = ranks_at(index_in_tile(pixel));
    var colors = array(empty_color(), empty_color(), empty_color(), empty_color());
    var highest = max(max(pending.x, pending.y), max(pending.z, pending.w));
    while highest != 0u {
        let rank = select(highest, held_rank, (held_rank != 0u) & any(pending == vec4(held_rank)));
        let shows = pending == vec4(rank);
        let sample = select(select(select(3u, 2u, shows.z), 1u, shows.y), 0u, shows.x);
        let found = find_in_run(rank, pixel, sample);
        let color = shade(found.material, found.surface);
        let is_done = select(vec4(0u, 1u, 2u, 3u) == vec4(sample), shows, step_has(PER_PIXEL));
        colors = array(
            select(colors[0], color, is_done.x),
            select(colors[1], color, is_done.y),
            select(colors[2], color, is_done.z),
            select(colors[3], color, is_done.w),
        );
        pending = select(pending, vec4(0u), is_done);
        highest = max(max(pending.x, pending.y), max(pending.z, pending.w));
    }
    // Each sample is opaque or all zeros, with nothing in front, so `add_behind` is a plain sum
    // here.
    return select(colors[0], ((colors[0] + colors[1]) + colors[2]) + colors[3], step_has(FOUR_SAMPLES));
}

@compute @workgroup_size(GROUP_SIZE)
fn shade_runs(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    // As a value of each thread's own it takes none of the scarce registers that threads share.
    only_light = lights[frame.zero & local];
    let task = task_at(RUNS_QUEUE, (number_of(group) << GROUP_BITS) + local);
    for (var offset = 0; task.exists & (offset < i32(RUN)); offset++) {
        let pixel = first_pixel_of(task) + vec2(offset, 0);
        pixels[this_step.first_word + index_in_tile(pixel)] = resolve(opaque_sum(pixel));
        erase(index_in_tile(pixel));
    }
}
