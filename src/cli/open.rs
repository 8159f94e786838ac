//! `samepix [FILE...]`: the viewer, or a picture where there can be no window.

use std::path::PathBuf;

use foldhash::HashMap;

use super::blank::warn_if_blank;
use super::flags::{Flags, RendererFlags, ViewFlags};
use super::{Outcome, idle_flags, load_together, say, stem, warn_of_omissions};
use crate::load::cameras::Cameras;
use crate::{Frame, Look, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models, or folders of them, to open in a window. Default: the built-in scene
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show the files as one scene, and not one after another
    #[arg(long)]
    together: bool,
    /// Keep the camera where it is when another file is opened
    #[arg(long)]
    keep_camera: bool,
    /// A transforms.json or a COLMAP model, whose cameras PageUp and PageDown step through
    #[arg(long, value_name = "FILE|DIR", conflicts_with_all = crate::View::FLAGS_OF_A_CAMERA)]
    cameras: Option<PathBuf>,
    /// Show just what `render` would draw, which is the classic look unless you name another
    #[arg(long)]
    no_ui: bool,
    /// Read the file again when it, a material, a texture or the environment is saved
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let Arguments { files, renderer, view: Flags(view), .. } = arguments;
    let files = crate::load::models_among(files)?;
    let listed =
        arguments.cameras.map(|it| Cameras::load(&it, None)).transpose()?.unwrap_or_default();
    listed.warnings.iter().for_each(crate::console::warn);
    #[cfg(feature = "viewer")]
    let reason = match crate::viewer::connect() {
        Ok(display) => {
            let (has_overlay, watches) = (!arguments.no_ui, arguments.watch);
            let viewpoint = |it: crate::load::cameras::PosedCamera| crate::viewer::Viewpoint {
                view: it.applied_to(&crate::View::new()),
                name: it.image,
            };
            let options = crate::viewer::Options {
                files,
                versions: None,
                scene: None,
                view,
                viewpoints: listed.cameras.into_iter().map(viewpoint).collect(),
                cpu: renderer.cpu()?,
                backend: renderer.backend,
                has_overlay,
                watches,
                is_one_scene: arguments.together,
                keeps_camera: arguments.keep_camera,
            };
            let has_shown = crate::viewer::run(display, options)?;
            return Ok(if has_shown { Outcome::Success } else { Outcome::PartlyUndone });
        }
        Err(reason) => reason,
    };
    #[cfg(not(feature = "viewer"))]
    let reason = "this build has no viewer";

    let view = listed.cameras.first().map(|it| it.applied_to(&view)).unwrap_or(view);
    let mut renderer = renderer.renderer_for_stills()?;
    let mut stems: HashMap<String, u32> = HashMap::default();
    let one_scene = (arguments.together || files.is_empty()).then(|| vec![&files[..]]);
    for group in one_scene.unwrap_or_else(|| files.chunks(1).collect()) {
        let file = group.first().map(PathBuf::as_path);
        let repeats = stems.entry(stem(file).to_lowercase()).and_modify(|it| *it += 1).or_insert(1);
        let mark = if *repeats > 1 { format!(".{repeats}") } else { String::new() };
        let (scene, name) = (load_together(group)?, format!("{}.samepix{mark}.png", stem(file)));
        let view = if arguments.no_ui { view.clone() } else { scene.view_in(Look::Studio, &view) };
        let frame = Frame::new(&scene, &view)?;
        warn_of_omissions(&frame, &*renderer);
        idle_flags::warn_of(&scene, &view);
        let image = renderer.render(&frame)?;
        warn_if_blank(&scene, &view, &frame, &image);
        image.save(&name)?;
        say(format!("Wrote {name} instead of opening a window: {reason}."))?;
    }
    Ok(Outcome::Success)
}

#[cfg(feature = "viewer")]
pub(super) fn show(name: String, scene: crate::Scene, view: crate::View) -> Result<()> {
    let display = crate::viewer::connect()
        .map_err(|reason| crate::Error::new(format!("cannot open a window: {reason}")))?;
    let usual = crate::viewer::Options::new(view, crate::CpuRenderer::new(), None);
    let options = crate::viewer::Options { scene: Some((name, scene)), ..usual };
    crate::viewer::run(display, options).map(drop)
}
