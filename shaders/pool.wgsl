// Twin of crates/gpu/src/pool.rs: an array of any length, kept in the rows and layers of a texture.

fn load(pool: texture_2d_array<u32>, row_bits: u32, address: u32) -> vec4u {
    let place = vec2(address, address >> POOL_BITS) & ((vec2(1u) << vec2(POOL_BITS, row_bits)) - 1u);
    return textureLoad(pool, place, address >> (POOL_BITS + row_bits), 0);
}

// Each backend binds `texel_pool`.
fn fetch(texels: u32, index: i32) -> u32 {
    return load(texel_pool, TEXEL_ROW_BITS, texels + u32(index)).x;
}
