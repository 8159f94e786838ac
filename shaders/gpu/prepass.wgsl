// Twin of crates/cpu/src/prepass.rs: makes the table of a prepass.

// Takes a tile's depths out of the visibility buffer, which it leaves empty.
@compute @workgroup_size(8, 8)
fn keep_depths(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    let pixel = this_step.corner + vec2i(thread.xy);
    if all(vec2i(thread.xy) < this_step.size) {
        let index = this_step.first_word + u32(pixel.y * to_integer(frame.prepass_size.x) + pixel.x);
        tables[index] = max(visibility[index_in_tile(pixel)].y, bitcast<u32>(FARTHEST));
        visibility[index_in_tile(pixel)] = vec2(0u);
    }
}

fn filtered(which: u32, place: vec2f) -> u32 {
    if which == UNPROJECT {
        return unproject(place);
    } else if which == OCCLUDE {
        return occlude(place);
    } else if which == SMOOTH || which == SMOOTH_WIDELY {
        return smoothed(place, select(2, 1, which == SMOOTH));
    } else if which == BLUR_ACROSS {
        return blur_across(place);
    }
    return blur_down(place);
}

// Runs one filter. It reads the table at `frame.prepass_texels`, and writes one at `first_word`.
@compute @workgroup_size(8, 8)
fn run_filter(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    let place = vec2i(thread.xy);
    if all(place < this_step.size) {
        tables[this_step.first_word + u32(place.y * this_step.size.x + place.x)] = filtered(this_step.which_filter, vec2(from_integer(place.x), from_integer(place.y)));
    }
}
