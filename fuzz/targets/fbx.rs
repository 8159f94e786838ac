//! FBX, as text or binary.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    samepix_fuzz::open("a.fbx", bytes);
});
