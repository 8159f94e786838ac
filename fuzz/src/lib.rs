//! What the fuzz targets share.

use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::sync::LazyLock;

use samepix::{Frame, Look, Scene, View};

/// Also keeps all work on this thread, where the fuzzer sees its coverage in a fixed order.
pub static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let folder = std::env::temp_dir().join(format!("samepix-fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    folder
});

pub fn write(name: &str, bytes: &[u8]) -> PathBuf {
    std::fs::write(FOLDER.join(name), bytes).unwrap();
    FOLDER.join(name)
}

/// An archive of these names and contents, without those that it cannot hold.
pub fn zip<'a>(files: impl Iterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let options = zip::write::SimpleFileOptions::default();
    let options = options.compression_method(zip::CompressionMethod::Stored);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        if archive.start_file(name, options).is_ok() {
            archive.write_all(bytes).unwrap();
        }
    }
    archive.finish().map(Cursor::into_inner).unwrap_or_default()
}

/// Opens a file as `info` and `render` do. It may be refused, but nothing may panic.
pub fn open(name: &str, bytes: &[u8]) {
    let Ok(scene) = Scene::load(write(name, bytes)) else { return };
    let look = [Look::Classic, Look::Studio, Look::Studio2][bytes.len() % 3];
    let view = View::new().look(look).size([8, 8]).aa(1);
    // A large scene would only slow the search.
    if Frame::new(&scene, &view).is_ok() && bytes.len() % 4 == 0 && scene.summary().triangles < 5000
    {
        drop(scene.render(&view.time(0.4).grid(true)));
    }
}
