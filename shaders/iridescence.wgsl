// Twin of crates/stages/src/stages/iridescence.rs: the reflectance of a thin film over a base.

struct Film {
    ior: f32,
    outer: f32,
    inner_share: f32,
    responses: array<vec3f, 2>,
}

// The loops here rotate a vector by one place for each item, so that their bodies are compiled
// once.
fn response(path: f32) -> vec3f {
    var amplitudes = vec4(FILM_AMPLITUDES[0], FILM_AMPLITUDES[1], FILM_AMPLITUDES[2], FILM_AMPLITUDES[3]);
    var frequencies = vec4(FILM_FREQUENCIES[0], FILM_FREQUENCIES[1], FILM_FREQUENCIES[2], FILM_FREQUENCIES[3]);
    var dampings = vec4(FILM_DAMPINGS[0], FILM_DAMPINGS[1], FILM_DAMPINGS[2], FILM_DAMPINGS[3]);
    var waves = vec4(0.0);
    for (var index = frame.zero; index < 4u; index++) {
        let damping = exponential(path * path * dampings.x);
        waves = vec4(waves.yzw, cosine_of_turns(path * frequencies.x) * damping * amplitudes.x);
        amplitudes = amplitudes.yzwx;
        frequencies = frequencies.yzwx;
        dampings = dampings.yzwx;
    }
    return vec3(waves[0] + waves[3], waves[1], waves[2]);
}

fn film_at(ior: f32, thickness: f32, cosine: f32) -> Film {
    let contrast = (ior - 1.0) * reciprocal(ior + 1.0);
    let f0 = contrast * contrast;
    let slanted = root(ior * ior - (1.0 - cosine * cosine));
    let path = slanted * thickness * 2.0;
    return Film(
        ior,
        f0 + (1.0 - f0) * fresnel_weight(cosine),
        fresnel_weight(slanted * reciprocal(ior)),
        array(response(path), response(path * 2.0)),
    );
}

fn airy_terms(film: Film, base: f32) -> vec4f {
    let r = root(min(base + 0.0001f, 0.9999f));
    let below = r + 1.0;
    let above = film.ior * (1.0 - r);
    let contrast = (below - above) * reciprocal(below + above);
    let f0 = contrast * contrast;
    let inner = f0 + (1.0 - f0) * film.inner_share;
    let round_trip = min(max(film.outer * inner, 1e-5f), 0.9999f);
    let through = 1.0 - film.outer;
    let returned = through * through * inner * reciprocal(1.0 - round_trip);
    let amplitude = (returned - through) * 2.0;
    return vec4(film.outer + returned, amplitude * root(round_trip), amplitude * round_trip, select(-1.0, 1.0, below < above));
}

fn rgb_from_xyz(xyz: vec3f) -> vec3f {
    const m = RGB_FROM_XYZ;
    return vec3(
        dot3(vec3(m[0][0], m[0][1], m[0][2]), xyz),
        dot3(vec3(m[1][0], m[1][1], m[1][2]), xyz),
        dot3(vec3(m[2][0], m[2][1], m[2][2]), xyz),
    );
}

fn film_reflectance(film: Film, base: vec3f) -> vec3f {
    var channels = base;
    var r: vec4f;
    var g: vec4f;
    var b: vec4f;
    for (var index = frame.zero; index < 3u; index++) {
        r = g;
        g = b;
        b = airy_terms(film, channels.x);
        channels = channels.yzx;
    }
    let first = rgb_from_xyz(film.responses[0] * vec3(r[3], g[3], b[3]));
    let second = rgb_from_xyz(film.responses[1]);
    let waves = first * vec3(r[1], g[1], b[1]) + second * vec3(r[2], g[2], b[2]);
    return min(max(vec3(r[0], g[0], b[0]) + waves, vec3(0.0)), vec3(1.0));
}
