// The `gpu` backend's lighting. A thread takes a run of pixels in a row, whose samples mostly show
// the same primitive, and writes their bytes.
//
// A cheap kernel, `classify`, first fills the empty runs, and queues the others by the shader that
// they need. So the long lighting code runs only where there is something to light.

// A rank and a depth; see raster.wgsl.
@group(0) @binding(8) var<storage, read_write> visibility: array<vec2u>;
@group(0) @binding(9) var<storage, read_write> layers: array<vec2u>;
@group(0) @binding(10) var<storage, read_write> pixels: array<u32>;

fn primitive_at(rank: u32) -> u32 {
    return (u32(NO_ID) - rank) >> 1u;
}

// The bytes of a pixel, from the sum of its samples.
fn finished(pixel: vec2i, sum: vec4f) -> u32 {
    if uses(frame.flags, FLOOR) {
        return resolve(add_background(darkness_at(pixel), sum));
    }
    return resolve(sum);
}

// The queue for the opaque samples of a run.
fn kind_of_run(first_index: u32) -> u32 {
    var queue = NO_QUEUE;
    var first_primitive = 0u;
    var primitives = 0u;
    for (var sample = 0u; (sample < RUN << sample_bits()) & (queue != MIXED_QUEUE); sample++) {
        let rank = visibility[(first_index << sample_bits()) + sample].x;
        if rank != 0u && primitive_at(rank) - first_primitive >= primitives {
            let part = parts[search_parts(primitive_at(rank), false)];
            first_primitive = part.draw.first_primitive;
            primitives = part.draw.primitives;
            queue = select(MIXED_QUEUE, part.kind, queue == NO_QUEUE || queue == part.kind);
        }
    }
    return queue;
}

// Two runs across and many down, so that threads running in lockstep cover a squarish patch.
fn place_of_run(group: vec3u, local: u32) -> vec2u {
    return vec2((2u * group.x + (local & 1u)) * RUN, group.y * (GROUP_SIZE >> 1u) + (local >> 1u));
}

@compute @workgroup_size(GROUP_SIZE)
fn classify(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let place = place_of_run(group, local);
    let pixel = this_step.corner + vec2i(place);
    var queue = NO_QUEUE;
    if all(vec2i(place) < this_step.size) {
        let index = index_in_tile(pixel);
        let mark = atomicLoad(&queues.marks[mark_of(pixel)]);
        if mark == HAS_LAYERS {
            queue = LAYERED_QUEUE;
        } else if mark == HAS_OPAQUE {
            queue = 0u;
            if step_has(MANY_KINDS) {
                queue = kind_of_run(index);
            }
        }
        if queue == NO_QUEUE {
            var sum = vec4(0.0);
            for (var sample = 0u; sample < 1u << sample_bits(); sample++) {
                var transmittance = 1.0;
                add_behind(&sum, &transmittance, empty_color());
            }
            var background = resolve(sum);
            for (var offset = 0u; offset < RUN; offset++) {
                if uses(frame.flags, FLOOR) {
                    background = finished(pixel + vec2(i32(offset), 0), sum);
                }
                pixels[index + offset] = background;
            }
        }
    }
    enqueue(local, queue, place.x | (place.y << 16u));
}

// The primitive that this thread shaded last.
var<private> held_rank: u32;
var<private> held_part: Part;
var<private> held_material: MaterialParams;
var<private> held_facet: Facet;

fn color_of(rank: u32, pixel: vec2i, sample: u32) -> vec4f {
    var part = this_step.part;
    var material = this_step.material;
    if step_has(MANY_PARTS) {
        if primitive_at(rank) - held_part.draw.first_primitive >= held_part.draw.primitives {
            held_part = find_part(primitive_at(rank), false);
            held_material = material_of(held_part);
        }
        part = held_part;
        material = held_material;
    }
    if rank != held_rank {
        let corners = corners_of(part, material.flags, primitive_at(rank) - part.draw.first_primitive);
        held_facet = prepare(part.draw, material, corners, NO_ID - i32(rank));
        held_rank = rank;
    }
    let ray = ray_through(pixel * PIXEL + select(offset_of(sample), vec2(PIXEL / 2), step_has(PER_PIXEL)));
    return shade(material, surface_at(part.draw, material, held_facet, ray, locate(held_facet, ray)));
}

fn first_pixel_of(task: Task) -> vec2i {
    return this_step.corner + vec2i(vec2(task.entry & 0xffffu, task.entry >> 16u));
}

fn ranks_at(index: u32) -> vec4u {
    if !step_has(FOUR_SAMPLES) {
        return vec4(visibility[index].x, 0u, 0u, 0u);
    }
    let first = index << 2u;
    return vec4(visibility[first].x, visibility[first + 1u].x, visibility[first + 2u].x, visibility[first + 3u].x);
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
        let color = color_of(rank, pixel, sample);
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
fn shade_opaque(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = task_at(this_step.queue, (number_of(group) << GROUP_BITS) + local);
    for (var offset = 0; task.exists & (offset < i32(RUN)); offset++) {
        let pixel = first_pixel_of(task) + vec2(offset, 0);
        pixels[index_in_tile(pixel)] = finished(pixel, opaque_sum(pixel));
    }
}

// The order of the sum affects its rounding, so it is fixed: sample by sample, each from front to
// back. It empties the layers as it reads them, so their buffer is never cleared.
fn layered_sum(pixel: vec2i) -> vec4f {
    var sum = vec4(0.0);
    // The previous sample's rank and colour at each layer.
    var ranks: array<u32, MAX_LAYERS + 1u>;
    var colors: array<vec4f, MAX_LAYERS + 1u>;
    for (var sample = 0u; sample < 1u << sample_bits(); sample++) {
        var transmittance = 1.0;
        var is_opaque = false;
        for (var layer = 0u; !is_opaque; layer++) {
            let slot = first_layer(pixel, sample) + layer;
            var rank = 0u;
            if layer < MAX_LAYERS {
                rank = layers[slot].x;
            }
            is_opaque = rank == 0u;
            if is_opaque {
                rank = visibility[(index_in_tile(pixel) << sample_bits()) + sample].x;
            } else {
                layers[slot] = vec2(0u);
            }
            var color = empty_color();
            if rank != 0u && step_has(PER_PIXEL) && rank == ranks[layer] {
                color = colors[layer];
            } else if rank != 0u {
                color = color_of(rank, pixel, sample);
            }
            if step_has(PER_PIXEL) {
                ranks[layer] = rank;
                colors[layer] = color;
            }
            add_behind(&sum, &transmittance, color);
        }
    }
    return sum;
}

@compute @workgroup_size(GROUP_SIZE)
fn shade_layers(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = task_at(this_step.queue, (number_of(group) << GROUP_BITS) + local);
    for (var offset = 0; task.exists & (offset < i32(RUN)); offset++) {
        let pixel = first_pixel_of(task) + vec2(offset, 0);
        pixels[index_in_tile(pixel)] = finished(pixel, layered_sum(pixel));
    }
}

// Leaves the visibility buffer empty for the next tile, and touches only what was drawn in.
@compute @workgroup_size(GROUP_SIZE)
fn erase(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let place = vec2i(place_of_run(group, local));
    let pixel = this_step.corner + place;
    if all(place < this_step.size) && atomicLoad(&queues.marks[mark_of(pixel)]) != 0u {
        let first = index_in_tile(pixel) << sample_bits();
        for (var sample = 0u; sample < RUN << sample_bits(); sample++) {
            visibility[first + sample] = vec2(0u);
        }
    }
}
