// Copies a tile of finished pixels to the window, byte for byte.

// The tile's first pixel, its stride, and whether the window's format encodes sRGB by itself.
@group(0) @binding(0) var<uniform> tile: vec4u;
@group(0) @binding(1) var<storage> pixels: array<u32>;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4(vec2f(vec2(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn copy(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let place = vec2u(position.xy) - tile.xy;
    let color = unpack4x8unorm(pixels[place.y * tile.z + place.x]).rgb;
    let light = select(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, color <= vec3(0.04045));
    return vec4(select(color, light, tile.w == 1u), 1.0);
}
