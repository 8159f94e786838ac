// Twin of crates/cpu/src/arrays.rs: writes the arrays of the runs that show something.

// For a tile's pixels: every z, every normal, every part, every face and every three barycentrics.
// Parts and faces count from 1, so that zeros stand for nothing.
@group(0) @binding(17) var<storage, read_write> arrays: array<u32>;

fn put_three(first: u32, values: vec3f) {
    arrays[first] = bitcast<u32>(values.x);
    arrays[first + 1u] = bitcast<u32>(values.y);
    arrays[first + 2u] = bitcast<u32>(values.z);
}

@compute @workgroup_size(GROUP_SIZE)
fn write_arrays(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let task = task_at(select(RUNS_QUEUE, POINTS_QUEUE, step_has(ALL_POINTS)), (number_of(group) << GROUP_BITS) + local);
    let length = u32(this_step.stride * this_step.size.y);
    for (var offset = 0; task.exists & (offset < i32(RUN)); offset++) {
        let pixel = first_pixel_of(task) + vec2(offset, 0);
        let index = index_in_tile(pixel);
        let rank = visibility[index].x;
        if rank != 0u {
            let found = find_in_run(rank, pixel, 0u);
            let draw = found.part.draw;
            let measures = measure(draw.flags, found.surface, found.hit);
            arrays[index] = bitcast<u32>(measures.z);
            put_three(length + 3u * index, measures.normal);
            arrays[4u * length + index] = u32(found.part.number + 1);
            arrays[5u * length + index] = select(primitive_at(rank) - draw.first_primitive + 1u, 0u, has(draw.flags, LINES | POINTS));
            put_three(6u * length + 3u * index, measures.barycentrics);
            if step_has(ERASES) {
                visibility[index] = vec2(0u);
            }
        }
    }
}
