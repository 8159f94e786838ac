// The `gpu` backend's lighting: shades one layer of one sample, and adds it to each pixel's
// running sum. The last such step writes the pixel.
//
// A light pass first settles the runs of eight samples that are empty and queues the others, so
// the long lighting code runs only where there is something to light.

struct Total {
    sum: array<f32, 4>,
    transmittance: f32,
}

// See raster.wgsl. Here it is read two samples at a time: a rank, a depth, a rank and a depth.
@group(0) @binding(6) var<storage, read_write> visibility: array<vec4u>;
@group(0) @binding(8) var<storage, read_write> totals: array<Total>;
@group(0) @binding(9) var<storage, read_write> pixels: array<u32>;

// The ranks of the run that starts at `index`.
fn ranks_of(index: u32) -> array<vec4u, 2> {
    let first = (this_step.layer + index) >> 1u;
    return array(
        vec4(visibility[first].xz, visibility[first + 1u].xz),
        vec4(visibility[first + 2u].xz, visibility[first + 3u].xz),
    );
}

fn keeps_totals() -> bool {
    return has(this_step.role, KEEPS_TOTALS);
}

// Adds a surface behind those that the sample has seen.
fn accumulate(index: u32, color: vec4f) {
    var sum = vec4(0.0);
    var transmittance = 1.0;
    if keeps_totals() && !(plays(FIRST_SAMPLE) && plays(FIRST_LAYER)) {
        let total = totals[index];
        sum = vec4(total.sum[0], total.sum[1], total.sum[2], total.sum[3]);
        transmittance = select(total.transmittance, 1.0, plays(FIRST_LAYER));
    }
    add_behind(&sum, &transmittance, color);
    if !keeps_totals() || plays(LAST_STEP) {
        pixels[index] = resolve(sum);
    } else {
        totals[index] = Total(array(sum.r, sum.g, sum.b, sum.a), transmittance);
    }
}

// What an empty sample shows: the background behind the opaque layer, and otherwise nothing.
fn emptiness() -> vec4f {
    return select(vec4(0.0), frame.background, this_step.layer == 0u);
}

// Adding nothing matters only where it starts the sum.
fn emptiness_matters() -> bool {
    return this_step.layer == 0u || plays(FIRST_LAYER);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn find_runs(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    let place = vec2(thread.x * RUN, thread.y);
    if any(vec2i(place) >= this_step.size) {
        return;
    }
    let index = index_in_tile(this_step.corner + vec2i(place));
    let ranks = ranks_of(index);
    if any((ranks[0] | ranks[1]) != vec4(0u)) {
        enqueue(RUN_QUEUE, place.x | (place.y << 16u));
    } else if !keeps_totals() {
        let background = resolve(frame.background);
        for (var offset = 0u; offset < RUN; offset++) {
            pixels[index + offset] = background;
        }
    } else if emptiness_matters() {
        for (var offset = 0u; offset < RUN; offset++) {
            accumulate(index + offset, emptiness());
        }
    }
}

// A thread takes a whole run, whose samples mostly show the same primitive.
@compute @workgroup_size(GROUP_SIZE)
fn shade_runs(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    let task = task_of(thread);
    let first_pixel = this_step.corner + vec2i(vec2(task.work & 0xffffu, task.work >> 16u));
    let first_index = index_in_tile(first_pixel);
    var ranks = ranks_of(first_index);
    var held = NO_ID;
    var held_part: Part;
    var facet: Facet;
    for (var offset = 0u; task.exists & (offset < RUN); offset++) {
        let id = NO_ID - i32(ranks[0].x);
        ranks = array(vec4(ranks[0].yzw, ranks[1].x), ranks[1].yzww);
        // Each batch shades its own primitives, and the first one also takes the empty samples.
        var color = emptiness();
        var is_own = plays(FIRST_BATCH) && emptiness_matters();
        if id != NO_ID {
            if id != held {
                held_part = find_part(u32(id >> 1u), false);
            }
            let part = only_part_or(held_part);
            let primitive = u32(id >> 1u) - part.draw.first_primitive;
            is_own = primitive < part.primitives;
            if is_own && id != held {
                facet = prepare(part.draw, corners_of(part, primitive), id);
            }
            held = id;
            if is_own {
                let ray = ray_through(this_step.centre, first_pixel + vec2(i32(offset), 0));
                color = shade(part.draw, part.first_texel, facet, ray);
            }
        }
        if is_own {
            accumulate(first_index + offset, color);
        }
    }
}
