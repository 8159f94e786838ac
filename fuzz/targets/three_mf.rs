//! 3MF. The input is its parts, with an `@` between them, so that no checksum stops the search.

#![no_main]

const PARTS: [&str; 6] = [
    "3D/3dmodel.model",
    "3D/b.model",
    "Metadata/model_settings.config",
    "Metadata/project_settings.config",
    "_rels/.rels",
    "a.ppm",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = PARTS.into_iter().zip(bytes.split(|it| *it == b'@'));
    samepix_fuzz::open("a.3mf", &samepix_fuzz::zip(files));
});
