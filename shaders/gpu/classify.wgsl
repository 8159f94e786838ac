// Where the `gpu` backend's shading starts. A thread takes a run of pixels in a row. It fills an
// empty one, and queues any other for runs.wgsl or for points.wgsl. So the long lighting code runs
// only where there is something to light.

// A rank and a depth; see raster.wgsl. Whatever reads a fragment last makes it zeros again, so these
// are never cleared.
@group(0) @binding(8) var<storage, read_write> visibility: array<vec2u>;
@group(0) @binding(9) var<storage, read_write> layers: array<vec2u>;
// A tile's pixels start at the step's `first_word`.
@group(0) @binding(10) var<storage, read_write> pixels: array<u32>;

fn primitive_at(rank: u32) -> u32 {
    return (u32(NO_ID) - rank) >> 1u;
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

// Two runs across and many down, so that threads running in lockstep cover a squarish patch.
fn place_of_run(group: vec3u, local: u32) -> vec2u {
    return vec2((2u * group.x + (local & 1u)) * RUN, group.y * (GROUP_SIZE >> 1u) + (local >> 1u));
}

// Whether the floor's shadow may reach the run that starts at `pixel`.
fn is_over_floor(pixel: vec2i) -> bool {
    let least = vec2(from_integer(pixel.x), from_integer(pixel.y));
    let most = vec2(from_integer(pixel.x + i32(RUN)), from_integer(pixel.y + 1));
    return uses(frame.flags, FLOOR) & all(most > frame.floor_box.xy) & all(least < frame.floor_box.zw);
}

fn background_pixel() -> u32 {
    var sum = vec4(0.0);
    for (var sample = 0u; sample < 1u << sample_bits(); sample++) {
        var transmittance = 1.0;
        add_behind(&sum, &transmittance, empty_color());
    }
    if uses(frame.flags, FLOOR) {
        sum = add_background(0.0, sum);
    }
    return resolve(sum);
}

@compute @workgroup_size(GROUP_SIZE)
fn classify(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let place = place_of_run(group, local);
    let pixel = this_step.corner + vec2i(place);
    var queue = NO_QUEUE;
    if all(vec2i(place) < this_step.size) {
        let mark = atomicLoad(&queues.marks[mark_of(pixel)]) - this_step.mark;
        if (mark <= LAYERS_MARK) | is_over_floor(pixel) {
            let has_points = step_has(ALL_POINTS) | (step_has(HAS_LAYERS) & (mark == LAYERS_MARK));
            queue = select(RUNS_QUEUE, POINTS_QUEUE, has_points);
        } else {
            let background = background_pixel();
            for (var offset = 0u; offset < RUN; offset++) {
                pixels[this_step.first_word + index_in_tile(pixel) + offset] = background;
            }
        }
    }
    enqueue(local, queue, place.x | (place.y << 16u));
}
