// Twin of crates/cpu/src/backdrop.rs: makes one level of a backdrop from the one before it.
// `this_step.size` is the size of the source level.

fn narrowed(row: i32, columns: vec4i) -> vec3f {
    let at = vec4(row) + columns;
    return tent(array(unpack_light(backdrop[at.x]), unpack_light(backdrop[at.y]), unpack_light(backdrop[at.z]), unpack_light(backdrop[at.w])));
}

@compute @workgroup_size(8, 8)
fn halve(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    let size = this_step.size;
    let half_size = (size + 1) >> vec2(1u);
    let place = vec2i(thread.xy);
    if all(place < half_size) {
        let columns = min(max(2 * place.x + vec4(-1, 0, 1, 2), vec4(0)), vec4(size.x - 1));
        var lines: array<vec3f, 4>;
        for (var tap = -1; tap < 3; tap++) {
            let row = min(max(2 * place.y + tap, 0), size.y - 1);
            lines = array(lines[1], lines[2], lines[3], narrowed(i32(backdrop[this_step.level - 1u]) + row * size.x, columns));
        }
        backdrop[backdrop[this_step.level] + u32(place.y * half_size.x + place.x)] = pack_light(tent(lines));
    }
}
