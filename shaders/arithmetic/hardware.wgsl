// The functions of strict.wgsl on the adapter's own built-ins, for `native`.

fn to_integer(x: f32) -> i32 { return i32(x); }
fn from_integer(integer: i32) -> f32 { return f32(integer); }
fn reciprocal(x: f32) -> f32 { return 1.0 / x; }
fn rsqrt(x: f32) -> f32 { return inverseSqrt(x); }
fn quartic(x: f32, c: array<f32, 5>) -> f32 { return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4]))); }
fn logarithm(x: f32) -> f32 { return log2(x); }
fn power(x: f32, exponent: f32) -> f32 { return pow(clamp(x, TINY_SQUARED, 1.0), exponent); }
fn dot3(a: vec3f, b: vec3f) -> f32 { return dot(a, b); }
fn cross3(a: vec3f, b: vec3f) -> vec3f { return cross(a, b); }
fn inverse_length(v: vec3f) -> f32 { return inverseSqrt(max(dot(v, v), TINY_SQUARED)); }
fn normalized(v: vec3f) -> vec3f { return v * inverse_length(v); }
fn lerp(a: vec3f, b: vec3f, t: f32) -> vec3f { return mix(a, b, t); }
fn root(x: f32) -> f32 { return sqrt(max(x, 0.0)); }
fn exponential(x: f32) -> f32 { return exp2(max(x, -60.0)); }
fn cosine_of_turns(x: f32) -> f32 { return cos(6.2831853 * fract(x)); }
fn arc_cosine(x: f32) -> f32 { return acos(clamp(x, -1.0, 1.0)); }
fn bell(x: vec3f) -> vec3f { return pow(max(1.0 - x * x, vec3(0.0)), vec3(2.0)); }
