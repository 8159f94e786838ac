//! Builds the browser's bundle into the command, if `SAMEPIX_BUNDLE` names the folder that has it.

use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-env-changed=SAMEPIX_BUNDLE");
    let folder = env::var_os("SAMEPIX_BUNDLE").filter(|it| !it.is_empty());
    let output = env::var_os("OUT_DIR").expect("cargo names the folder for what is built");
    for name in ["samepix.js", "samepix.wasm.xz"] {
        let read = |folder| {
            let file = Path::new(folder).join(name);
            println!("cargo::rerun-if-changed={}", file.display());
            fs::read(&file)
                .unwrap_or_else(|it| panic!("SAMEPIX_BUNDLE lacks {}: {it}", file.display()))
        };
        let content = folder.as_ref().map(read).unwrap_or_default();
        fs::write(Path::new(&output).join(name), content).expect("cargo's own folder is writable");
    }
}
