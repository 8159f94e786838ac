//! Lists the parts and materials of a model: `cargo run --example parts -- models/lantern.obj`

use std::process::ExitCode;

use samepix::{ErrorKind, Scene};

fn main() -> ExitCode {
    let file = std::env::args().nth(1).unwrap_or("models/lantern.obj".into());
    let scene = match Scene::load(&file) {
        Ok(scene) => scene,
        Err(error) => {
            eprintln!("{error}");
            if error.kind() == ErrorKind::Unsupported {
                eprintln!("Export it as glTF, and try again.");
            }
            return ExitCode::FAILURE;
        }
    };
    for (number, part) in scene.parts().enumerate() {
        let size = part.bounds().map(|it| it.size()).unwrap_or_default();
        let name = part.name().unwrap_or(&part.material().name);
        println!("part {number}: {name}, {} primitives, {size:.2}", part.primitives());
    }
    for material in scene.materials() {
        println!("material {}: {:?}", material.name, material.diffuse);
    }
    ExitCode::SUCCESS
}
