// Twin of crates/stages/src/stages/brdf.rs: the terms of glTF's BRDF.

fn fresnel_weight(cosine: f32) -> f32 {
    let rest = max(1.0 - abs(cosine), 0.0);
    let square = rest * rest;
    return (square * square) * rest;
}

fn schlick(f0: vec3f, grazing: f32, share: f32) -> vec3f {
    return lerp(f0, vec3(grazing), share);
}

fn sine_squared(normal: vec3f, half: vec3f) -> f32 {
    let across = cross3(normal, half);
    return dot3(across, across);
}

fn ggx(alpha: f32, normal: vec3f, half: vec3f, n_dot_v: f32, n_dot_l: f32) -> f32 {
    let square = alpha * alpha;
    let along = dot3(normal, half) * alpha;
    let spread = max(sine_squared(normal, half) + along * along, square);
    let rest = 1.0 - square;
    let masking = n_dot_l * root(n_dot_v * n_dot_v * rest + square) + n_dot_v * root(n_dot_l * n_dot_l * rest + square);
    return square * n_dot_l * reciprocal(spread * spread * masking * 2.0);
}

fn anisotropic_ggx(alphas: vec2f, to_viewer: vec3f, to_light: vec3f, half: vec3f) -> f32 {
    let area = alphas[0] * alphas[1];
    let stretched = half * vec3(alphas[1], alphas[0], area);
    let peak = area * reciprocal(max(dot3(stretched, stretched), area * area));
    let viewer = vec3(to_viewer.xy * alphas, to_viewer.z);
    let light = vec3(to_light.xy * alphas, to_light.z);
    let masking = to_light.z * root(dot3(viewer, viewer)) + to_viewer.z * root(dot3(light, light));
    return area * (peak * peak) * to_light.z * reciprocal(max(masking, TINY) * 2.0);
}

fn sheen_curve(x: f32, smoothness: f32) -> f32 {
    let a = smoothness * 3.7772f + 21.5473f;
    let b = smoothness * -0.50552f + 3.82987f;
    let c = smoothness * -0.03022f + 0.19823f;
    let d = smoothness * 0.70367f - 1.9776f;
    let e = smoothness * -0.53913f - 4.32054f;
    let raised = exponential(logarithm(max(x, TINY)) * c);
    return (a * reciprocal(b * raised + 1.0) + d * x) + e;
}

fn sheen_lambda(alpha: f32, cosine: f32) -> f32 {
    let smoothness = (1.0 - alpha) * (1.0 - alpha);
    let near = sheen_curve(min(cosine, 1.0 - cosine), smoothness);
    return exponential(select(sheen_curve(0.5, smoothness) * 2.0 - near, near, cosine < 0.5) * LOG2_E);
}

fn charlie(alpha: f32, normal: vec3f, half: vec3f, n_dot_v: f32, n_dot_l: f32, viewer_lambda: f32) -> f32 {
    let exponent = reciprocal(alpha) * 0.5;
    let sine = min(max(sine_squared(normal, half), TINY), 1.0);
    let distribution = (exponent + 1.0) * exponential(logarithm(sine) * exponent);
    let masking = (viewer_lambda + sheen_lambda(alpha, n_dot_l)) + 1.0;
    return distribution * n_dot_l * reciprocal(max(masking * (n_dot_v * n_dot_l * 4.0), 1.0));
}
