//! LAS, LAZ, PCD and E57. The pages of an E57 file get the right checksums, so that none stops the search.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    if bytes.starts_with(b"ASTM-E57") {
        for page in bytes.chunks_exact_mut(1024) {
            let (data, sum) = page.split_at_mut(1020);
            sum.copy_from_slice(&crc32c::crc32c(data).to_be_bytes());
        }
    }
    samepix_fuzz::open("a.las", &bytes);
});
