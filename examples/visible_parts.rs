//! Finds how much of the picture each part covers, and how near it comes, from a frame's arrays.

use samepix::{Arrays, Backend, Preset, Result, Scene, View};

fn main() -> Result<()> {
    let scene = std::env::args().nth(1).map_or(Ok(Scene::builtin()), Scene::load)?;
    // A GPU where there is one. The numbers are the same without.
    let mut renderer = Backend::Auto.renderer()?;
    let view = View::new().size([320, 240]).preset(Preset::Iso);
    let Arrays { depths, parts, .. } = Arrays::new(&scene, &view, &mut *renderer)?;

    for (number, part) in (0..).zip(scene.parts()) {
        let own = || parts.iter().zip(&depths).filter(|(it, _)| **it == number);
        let name = part.name().unwrap_or(&part.material().name);
        match own().map(|(_, depth)| *depth).reduce(f32::min) {
            Some(nearest) => {
                println!("[{number}] {name}: {} pixels, from {nearest:.3} away", own().count())
            }
            None => println!("[{number}] {name}: hidden"),
        }
    }
    Ok(())
}
