// Twin of crates/stages/src/stages/occlusion.rs: what shading reads from the depth prepass's table.

fn place_among(position: vec3f, texels: f32) -> vec2f {
    let place = vec2(position.x * texels, -(position.y * texels)) + frame.prepass_centre;
    return min(max(place, vec2(0.0)), frame.prepass_size - 2.0);
}

fn openness_at(position: vec3f, normal: vec3f) -> f32 {
    let texels = texels_at(position.z);
    let place = place_among(position, texels);
    let first = floor(place);
    let share = place - first;
    let strictness = min(texels * (abs(normal.z) * 0.25 + 0.05f), 0.25 * Z_STEPS);
    let index = index_near(first, 0.0);
    var closed = 0.0;
    var total = 0.0;
    for (var corner = 0; corner < 4; corner++) {
        let step = vec2(corner & 1, corner >> 1u);
        let word = fetch_drawn(frame.prepass_texels, index + step.y * to_integer(frame.prepass_size.x) + step.x);
        let nearness = select(1.0 - share, share, step == vec2(1));
        let apart = abs(z_of(word) - position.z);
        let weight = saturated(2.0 - apart * strictness) * (nearness.x * nearness.y + 0.01f);
        closed += weight * from_integer(0xff - i32(word & 0xffu));
        total += weight;
    }
    return max(1.0 - closed * BYTE_STEP * reciprocal(max(total, 0.005f)), 0.0);
}

fn eye_dome(position: vec3f) -> f32 {
    let texels = texels_at(position.z);
    let centre = place_among(position, texels);
    let radius = min(max(texels * frame.dome_radius, 1.5), 32.0);
    let gain = texels * reciprocal(radius);
    var turn = 0.0;
    var tilt = vec3(0.0, 0.0, DOME_HEIGHT);
    var hollow = 0.0;
    for (var count = 0u; count < DOME_STEPS; count++) {
        let way = vec3(cosine_of_turns(turn), cosine_of_turns(turn - 0.25), 0.0);
        let place = floor(vec2(way.x, -way.y) * radius + centre + 0.5);
        let z = z_of(fetch_drawn(frame.prepass_texels, index_near(place, 0.0)));
        let step = min((z - position.z) * gain, 3.0);
        let least = select(-3.0, min(-step - 6.0, 0.0), -2.0 < z);
        let rise = max(step, least);
        tilt -= way * rise;
        hollow += rise;
        turn += DOME_TURN;
    }
    const towards = KEY_DIRECTION;
    let normal = normalized(tilt);
    let key = max(dot3(normal, vec3(towards[0], towards[1], towards[2])), 0.0);
    return (key * 0.625 + normal.z * 0.25 + 0.1875) * exponential(max(hollow, 0.0) * -0.09375);
}
