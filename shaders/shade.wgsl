// The `gpu` backend's lighting pass: a thread for each pixel of a tile shades one layer of one
// sample, and adds it to the pixel's running sum. The last such pass writes the pixel.

struct Total {
    sum: array<f32, 4>,
    clarity: f32,
}

@group(0) @binding(6) var<storage, read_write> visibility: array<u32>;
@group(0) @binding(8) var<storage, read_write> totals: array<Total>;
@group(0) @binding(9) var<storage, read_write> pixels: array<u32>;

// Adds a surface behind those that the sample has seen.
fn accumulate(index: u32, color: vec4f) {
    var sum = vec4(0.0);
    var clarity = 1.0;
    let keeps_totals = has(this_step.role, KEEPS_TOTALS);
    if keeps_totals && !(plays(FIRST_SAMPLE) && plays(FIRST_LAYER)) {
        let total = totals[index];
        sum = vec4(total.sum[0], total.sum[1], total.sum[2], total.sum[3]);
        clarity = select(total.clarity, 1.0, plays(FIRST_LAYER));
    }
    add_behind(&sum, &clarity, color);
    if !keeps_totals || plays(LAST_STEP) {
        pixels[index] = resolve(sum);
    } else {
        totals[index] = Total(array(sum.r, sum.g, sum.b, sum.a), clarity);
    }
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn shade_layer(@builtin(global_invocation_id) thread: vec3u) {
    if any(vec2i(thread.xy) >= this_step.size) {
        return;
    }
    let pixel = this_step.corner + vec2i(thread.xy);
    let index = index_in_tile(pixel);
    let id = NO_ID - i32(visibility[this_step.layer + 2u * index + 1u]);
    let is_opaque_layer = this_step.layer == 0u;

    // Each batch shades its own primitives, and the first one also takes the empty samples.
    var color = select(vec4(0.0), frame.background, is_opaque_layer);
    var is_own = plays(FIRST_BATCH) && (is_opaque_layer || plays(FIRST_LAYER));
    if id != NO_ID {
        let part = find_part(u32(id >> 1u), false);
        let primitive = u32(id >> 1u) - part.draw.first_primitive;
        is_own = primitive < part.primitives;
        if is_own {
            let facet = prepare(part.draw, corners_of(part, primitive), id);
            color = shade(part.draw, part.first_texel, facet, ray_through(this_step.centre, pixel));
            if has(part.draw.flags, BLEND) && atomicLoad(&queues.found) == 0u {
                atomicStore(&queues.found, 1u);
            }
        }
    }
    if is_own {
        accumulate(index, color);
    }
}
