//! `samepix [FILE...]`: the viewer, or a picture where there can be no window.

use std::path::PathBuf;

use foldhash::HashMap;

use super::flags::{RendererFlags, ViewFlags};
use super::{Outcome, load, say, stem, warn_of_omissions};
use crate::{Frame, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models, or folders of them, to open in a window. Default: the built-in scene
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show just what `render` would draw, which is the classic look unless you name another
    #[arg(long)]
    no_ui: bool,
    /// Read the file again when it, a material or a texture is saved
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let Arguments { files, renderer, view: ViewFlags(view), .. } = arguments;
    let files = crate::load::models_among(files)?;
    #[cfg(feature = "viewer")]
    let reason = match crate::viewer::connect() {
        Ok(display) => {
            let (has_overlay, watches) = (!arguments.no_ui, arguments.watch);
            let options = crate::viewer::Options {
                files,
                versions: None,
                view,
                cpu: renderer.cpu()?,
                backend: renderer.backend,
                has_overlay,
                watches,
            };
            return crate::viewer::run(display, options).map(|()| Outcome::Success);
        }
        Err(reason) => reason,
    };
    #[cfg(not(feature = "viewer"))]
    let reason = "this build has no viewer";

    let mut renderer = renderer.renderer_for_stills()?;
    let mut stems: HashMap<String, u32> = HashMap::default();
    let builtin = files.is_empty().then_some(None);
    for file in files.iter().map(|file| Some(file.as_path())).chain(builtin) {
        let repeats = stems.entry(stem(file).to_lowercase()).and_modify(|it| *it += 1).or_insert(1);
        let mark = if *repeats > 1 { format!(".{repeats}") } else { String::new() };
        let (scene, name) = (load(file)?, format!("{}.samepix{mark}.png", stem(file)));
        let view = if arguments.no_ui { view.clone() } else { scene.at_its_best(&view) };
        let frame = Frame::new(&scene, &view)?;
        warn_of_omissions(&frame, &*renderer);
        renderer.render(&frame)?.save(&name)?;
        say(format!("Wrote {name} instead of opening a window: {reason}."))?;
    }
    Ok(Outcome::Success)
}
