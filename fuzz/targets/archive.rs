//! ZIP and gzip as they are, or else names and contents in turn, with an `@` between them.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") || bytes.starts_with(b"\x1f\x8b") {
        return samepix_fuzz::open("a.zip", bytes);
    }
    let parts: Vec<&[u8]> = bytes.split(|it| *it == b'@').collect();
    let files = parts.chunks_exact(2).filter_map(|it| Some((str::from_utf8(it[0]).ok()?, it[1])));
    samepix_fuzz::open("a.zip", &samepix_fuzz::zip(files));
});
