//! Draws a model that is held in memory, as a server would, and shows the pixels in the terminal.

use samepix::{Look, Result, Scene, View};

const WIDTH: u32 = 72;

fn main() -> Result<()> {
    let companions = [("materials.mtl", include_bytes!("../models/materials.mtl"))];
    let scene =
        Scene::from_bytes_with("gear.obj", include_bytes!("../models/gear.obj"), companions)?;
    let look: Look = std::env::args().nth(1).as_deref().unwrap_or("studio").parse()?;
    let pixels = scene.render(&View::new().size([WIDTH, 48]).look(look))?.into_pixels();

    // Each character is two pixels: its upper half block, and its background.
    for rows in pixels.chunks(2 * WIDTH as usize) {
        let (upper, lower) = rows.split_at(WIDTH as usize);
        for ([r, g, b, _], [under_r, under_g, under_b, _]) in upper.iter().zip(lower) {
            print!("\x1b[38;2;{r};{g};{b};48;2;{under_r};{under_g};{under_b}m▀");
        }
        println!("\x1b[0m");
    }
    Ok(())
}
