//! `samepix thumbnail`: the picture that a file manager shows for a model.

use std::path::PathBuf;

use super::{Outcome, load};
use crate::image::Format;
use crate::{Background, Effect, Result, View};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A model or a script
    file: PathBuf,
    /// The PNG to write, whatever its name ends in
    #[arg(value_name = "OUT", value_parser = super::flags::output_file())]
    output: PathBuf,
    /// Its width and height
    #[arg(long, value_name = "PIXELS", default_value_t = 256)]
    size: u32,
}

pub(super) fn run(Arguments { file, output, size }: Arguments) -> Result<Outcome> {
    let scene = load(Some(&file))?;
    // A script's lines may show only on its own background.
    let background = scene.view.background.unwrap_or(Background::Transparent);
    let view = View::new().size([size; 2]).aa(4).background(background);
    let view = View { splats: scene.contents.is_of_splats.then_some(Effect::On), ..view };
    let image = scene.render(&scene.view_in(crate::Look::Studio, &view))?;
    image.save_as(Format::Png, &output).map(|()| Outcome::Success)
}
