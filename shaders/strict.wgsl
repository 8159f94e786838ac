// Twin of crates/stages/src/stages/strict.rs, which gives the ranges and errors.

// No twin: it is a method of `Lanes`. Exact, for the magnitudes up to 2^24 that the stages give it.
fn to_integer(x: f32) -> i32 {
    return i32(x);
}

// No twin: it is a method of `Lanes`.
fn from_integer(integer: i32) -> f32 {
    return f32(integer);
}

fn reciprocal(x: f32) -> f32 {
    let guess = bitcast<f32>(0x7ef311c7 - bitcast<i32>(x));
    let error = 1.0 - x * guess;
    let better = guess + guess * (error + error * error);
    return better + better * (1.0 - x * better);
}

fn rsqrt(x: f32) -> f32 {
    let guess = bitcast<f32>(0x5f1ffff9 - (bitcast<i32>(x) >> 1u));
    let better = guess * (1.6819139f - (x * 0.70395225f * guess) * guess);
    return better * (1.5000004f - (x * 0.5 * better) * better);
}

fn root(x: f32) -> f32 {
    return max(x, 0.0) * rsqrt(max(x, TINY_SQUARED));
}

fn quartic(x: f32, c: array<f32, 5>) -> f32 {
    let square = x * x;
    return (x * c[1] + c[0]) + square * ((x * c[3] + c[2]) + square * c[4]);
}

fn logarithm(x: f32) -> f32 {
    let exponent = (bitcast<i32>(x) - 0x3f3504f3) >> 23u;
    let excess = bitcast<f32>(bitcast<i32>(x) - (exponent << 23u)) - 1.0;
    return from_integer(exponent) + excess * quartic(excess, LOGARITHM_TERMS);
}

fn exponential(unbounded: f32) -> f32 {
    const c = EXPONENTIAL_TERMS;
    let x = max(unbounded, -60.0);
    let whole = floor(x);
    let mantissa = quartic(x - whole, array(1.0f, c[0], c[1], c[2], c[3]));
    return bitcast<f32>(bitcast<i32>(mantissa) + (to_integer(whole) << 23u));
}

fn power(x: f32, exponent: f32) -> f32 {
    return exponential(logarithm(min(max(x, TINY_SQUARED), 1.0)) * exponent);
}

fn cosine_of_turns(x: f32) -> f32 {
    let nearest = x - floor(x + 0.5);
    return quartic(nearest * nearest, COSINE_TERMS);
}

fn arc_cosine(x: f32) -> f32 {
    let acute = root(1.0 - abs(x)) * quartic(abs(x), ARC_COSINE_TERMS);
    return select(acute, PI - acute, x < -TINY);
}

fn bell(x: vec3f) -> vec3f {
    let inside = max(1.0 - x * x, vec3(0.0));
    return inside * inside;
}

fn dot3(a: vec3f, b: vec3f) -> f32 {
    return (a.x * b.x + a.y * b.y) + a.z * b.z;
}

fn cross3(a: vec3f, b: vec3f) -> vec3f {
    return a.yzx * b.zxy - a.zxy * b.yzx;
}

fn inverse_length(v: vec3f) -> f32 {
    return rsqrt(max(dot3(v, v), TINY_SQUARED));
}

fn normalized(v: vec3f) -> vec3f {
    return v * inverse_length(v);
}

fn lerp(a: vec3f, b: vec3f, t: f32) -> vec3f {
    return a + (b - a) * t;
}
