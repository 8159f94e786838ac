// Twin of crates/stages/src/stages/splat.rs: from a Gaussian in space to an ellipse and a colour.
// Where Rust takes a slice of words, this has the address of the first one in the pool.

struct Ellipse {
    centre: vec2f,
    shape: vec3f,
    peak: f32,
    depth: f32,
    least: vec2f,
    most: vec2f,
}

// No twin: it is a method of `Lanes`.
fn three_words(words: u32, first: i32) -> vec3u {
    return vec3(fetch(words, first), fetch(words, first + 1), fetch(words, first + 2));
}

fn halves(word: u32) -> vec2f {
    return vec2(from_integer(bitcast<i32>(word << 16u) >> 16u), from_integer(bitcast<i32>(word) >> 16u));
}

fn limited(v: vec3f) -> vec3f {
    return min(max(v, vec3(-WIDEST_AXIS)), vec3(WIDEST_AXIS));
}

fn pixel_below(place: vec2f) -> vec2f {
    return floor(min(max(place, vec2(-LAST_PIXEL)), vec2(LAST_PIXEL)));
}

fn axes_of(draw: DrawParams, scale: vec3f, rotation: vec2u) -> array<vec3f, 3> {
    let q = vec4(halves(rotation.x), halves(rotation.y)) * ROTATION_STEP;
    let a = matrix_times(draw.model_view, vec3(1.0 - (q.y * q.y + q.z * q.z), q.x * q.y + q.w * q.z, q.x * q.z - q.w * q.y));
    let b = matrix_times(draw.model_view, vec3(q.x * q.y - q.w * q.z, 1.0 - (q.x * q.x + q.z * q.z), q.y * q.z + q.w * q.x));
    let c = matrix_times(draw.model_view, vec3(q.x * q.z + q.w * q.y, q.y * q.z - q.w * q.x, 1.0 - (q.x * q.x + q.y * q.y)));
    return array(limited(vec3(a.x, b.x, c.x) * scale), limited(vec3(a.y, b.y, c.y) * scale), limited(vec3(a.z, b.z, c.z) * scale));
}

fn ellipse_of(draw: DrawParams, words: u32, first: i32, eye: vec3f) -> Ellipse {
    let rest = three_words(words, first + 3);
    let axes = axes_of(draw, bitcast<vec3f>(three_words(words, first)), rest.xy);

    let inverse_w = reciprocal(max(w_of(eye.z), TINY));
    let zoom = min(inverse_w * (frame.scale * SUBPIXEL), vec2(LARGE));
    let slope = min(max(eye.xy * inverse_w, frame.splat_slopes.xy), frame.splat_slopes.zw) * frame.w_scale;
    let across = limited((axes[0] - axes[2] * slope.x) * zoom.x);
    let down = limited((axes[2] * slope.y - axes[1]) * zoom.y);
    let place = limited(vec3(eye.xy * zoom, eye.z));
    let axis = vec2(from_integer(frame.centre.x), from_integer(frame.centre.y)) * SUBPIXEL - 0.5;
    let centre = vec2(place.x, -place.y) + axis;

    let width = dot3(across, across) + SPLAT_BLUR;
    let height = dot3(down, down) + SPLAT_BLUR;
    let normal = cross3(across, down);
    let area = dot3(normal, normal);
    let narrowness = rsqrt(area + ((width + height) - SPLAT_BLUR) * SPLAT_BLUR);
    let steepness = rsqrt(height) * GAUSSIAN_SCALE;
    let shape = vec3(height * steepness * narrowness, -(dot3(across, down) * steepness * narrowness), steepness);
    var alpha = bitcast<f32>(rest.z);
    if fetch(words, FADING_WORD) != 0u {
        alpha *= root(area) * narrowness;
    }
    let peak = logarithm(max(alpha, TINY));

    let room = peak - FAINTEST_LEVEL;
    let depth = min((eye.z * frame.depth_scale + frame.depth_offset) * inverse_w, 1.0);
    let is_cut = has(draw.flags, SECTIONED) & (clearance(SECTION_PLANE, eye) < 0.0);
    let is_out = (depth < FARTHEST) | (frame.near_z < eye.z) | (room < 0.0) | is_cut;
    let reach = vec2(root(width * (room + 0.001f)), root(height * (room + 0.001f))) * SPLAT_REACH + 0.01f;
    return Ellipse(centre, shape, peak, select(depth, 0.0, is_out), -pixel_below(reach - centre), pixel_below(centre + reach));
}

fn add_pair(sum: vec3f, words: u32, first: i32, low: f32, high: f32) -> vec3f {
    let channels = three_words(words, first);
    let r = halves(channels.x);
    let g = halves(channels.y);
    let b = halves(channels.z);
    return sum + (vec3(r.x, g.x, b.x) * low + vec3(r.y, g.y, b.y) * high);
}

fn splat_color(draw: DrawParams, words: u32, first_of_shape: i32, eye: vec3f) -> vec3f {
    if frame.splat_colors == GREY_SPLATS {
        return vec3(saturated(eye.z * frame.splat_ramp.x + frame.splat_ramp.y));
    }
    let sight = normalized(vec3(eye.xy * -frame.w_scale, -w_of(eye.z)));
    let rows = draw.normal_matrix;
    let way = normalized((rows[0].xyz * sight.x + rows[1].xyz * sight.y) + rows[2].xyz * sight.z);
    let x = way.x;
    let y = way.y;
    let z = way.z;
    let stride = i32(fetch(words, STRIDE_WORD)) - SHAPE_WORDS;
    let first = first_of_shape + SHAPE_WORDS;
    var sum = add_pair(vec3(0.0), words, first, 1.0, y * -0.4886025f);
    if stride > 3 {
        sum = add_pair(sum, words, first + 3, z * 0.4886025f, x * -0.4886025f);
    }
    let xx = x * x;
    let yy = y * y;
    let zz = z * z;
    if stride > 6 {
        sum = add_pair(sum, words, first + 6, x * y * 1.0925485f, y * z * -1.0925485f);
        sum = add_pair(sum, words, first + 9, (zz * 2.0 - (xx + yy)) * 0.31539157f, x * z * -1.0925485f);
        sum = add_pair(sum, words, first + 12, (xx - yy) * 0.54627424f, y * (xx * 3.0 - yy) * -0.5900436f);
    }
    if stride > 15 {
        let band = (zz * 4.0 - (xx + yy)) * -0.4570458f;
        sum = add_pair(sum, words, first + 15, x * y * z * 2.8906114f, y * band);
        sum = add_pair(sum, words, first + 18, z * (zz * 2.0 - (xx + yy) * 3.0) * 0.37317634f, x * band);
        sum = add_pair(sum, words, first + 21, z * (xx - yy) * 1.4453057f, x * (xx - yy * 3.0) * -0.5900436f);
    }
    return max(sum * HARMONIC_STEP, vec3(0.0));
}

fn splat_measures(part: i32, eye: vec3f) -> vec3f {
    return vec3(flushed(eye.z), from_integer(part), 0.0);
}
