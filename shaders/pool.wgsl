// Twin of src/render/gpu/pool.rs: an array of any length, kept in the rows and layers of a texture.

fn place_in_layer(address: u32) -> vec2u {
    return (vec2(address) >> vec2(0u, POOL_BITS)) & vec2((1u << POOL_BITS) - 1u);
}

fn layer_of(address: u32) -> u32 {
    return address >> (2u * POOL_BITS);
}

// Each backend binds `texel_pool`.
fn fetch(texels: u32, index: i32) -> u32 {
    let address = texels + u32(index);
    return textureLoad(texel_pool, place_in_layer(address), layer_of(address), 0).x;
}
