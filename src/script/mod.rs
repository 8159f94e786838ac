//! Scene scripts: MDL, the scene language of a graphics course, and its older line-based format.
//! docs/scripts.md is the reference.
//!
//! Text goes through `lexer`, `parser` and `check` (or through `line_reader` and `line_based`) to a
//! [`Program`]: a list of operations, which is evaluated to a scene for each frame.

mod check;
mod diagnostics;
mod fractals;
mod geometry;
mod grammar;
mod knobs;
mod lexer;
mod line_based;
mod line_reader;
mod painter;
mod parser;
mod program;
mod solids;
mod stage;
mod symbols;
mod token;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::load::text::Lines;
use crate::load::{self, Folder};
use crate::scene::edition::Contents;
use crate::scene::motion::Motion;
use crate::{Course, Error, Result, Scene, View};
use diagnostics::Diagnostics;
pub(crate) use program::Program;

/// Whether the start of a file reads as a script, and not as a model.
pub(crate) fn is_script(path: &Path, bytes: &[u8]) -> bool {
    let Some(head) = &load::head_of_plain_text(path, bytes) else { return false };
    let first_words = || Lines::new(head).filter_map(|(_, line)| line.split_whitespace().next());
    let commands = first_words().filter(|word| grammar::command(word).is_some()).count();
    let is_named = |extension: &str| load::extension_of(path) == extension;
    let geometry = Lines::new(head).filter(|it| line_reader::is_obj_geometry(it.1)).count();
    line_reader::is_line_based(head)
        || commands + usize::from(is_named("mdl")) > geometry
        // What has nothing of a model is a script with mistakes, and gets a script's messages.
        || (geometry == 0 && !is_named("obj") && first_words().any(line_reader::is_command))
}

/// Reads a script as a scene.
pub(crate) fn read(path: &Path, folder: Folder, bytes: Vec<u8>) -> Result<Scene> {
    let text = load::text::decode(bytes)?;
    let (_, scene) = compile(path, folder, &text, Course::Code)?;
    let (as_loaded, path, archive) = (scene.clone(), path.to_owned(), folder.archive());
    let first = folder.progress.for_edition();
    Ok(scene.with_editions(move |edition| {
        if !edition.follows_notes {
            return Ok(as_loaded.clone());
        }
        let progress = first.for_edition();
        let folder = Folder::of(&path, &progress).within(archive.as_ref());
        compile(&path, folder, &text, Course::Notes).map(|(_, scene)| scene)
    }))
}

/// A script's program, and the scene that it leaves, which carries the warnings.
pub(crate) fn compile(
    path: &Path,
    folder: Folder,
    text: &str,
    course: Course,
) -> Result<(Arc<Program>, Scene)> {
    let mut diagnostics = Diagnostics::new(path, text);
    let program = if line_reader::is_line_based(text) {
        line_based::compile(text, course, &mut diagnostics)
    } else {
        let tokens = lexer::tokens(text, &mut diagnostics);
        check::count_shapes(&tokens)?;
        let statements = parser::statements(&tokens, &mut diagnostics);
        check::compile(&statements, folder, course, &mut diagnostics)
    };
    let warnings = diagnostics.finish()?;
    program.check_size()?;
    let program = Arc::new(program);
    let mut scene = Scene::new().with_objects(program.objects_at(&View::new())?);
    scene.animation = (program.frames > 1).then(|| program.clone() as _);
    (scene.view, scene.warnings) = (program.view.clone(), warnings);
    scene.contents =
        Arc::new(Contents { file: path.into(), has_script: true, ..Contents::default() });
    scene.knobs = Some(program.clone());
    Ok((program, scene))
}

/// The model of a `mesh`, whose name may lack its `.obj`. It is beside the script, or else in the
/// current folder, where the course looks.
fn find_mesh(folder: Folder, name: &str) -> Result<PathBuf> {
    let find = |folder: Folder| folder.find(&format!("{name}.obj")).or_else(|| folder.find(name));
    let found = find(folder).or_else(|| find(folder.current()));
    found.ok_or_else(|| {
        Error::new(format!(
            "the mesh {name} was not found, beside the script or in the current folder"
        ))
    })
}

fn read_mesh(folder: Folder, path: &Path) -> Result<Scene> {
    let bytes = folder.read(path)?;
    // Scripts that could name scripts could go round in circles.
    let model = match is_script(path, &bytes) {
        true => Err(Error::new("a mesh must be a model, and this is a script")),
        false => load::model(path, folder, bytes),
    };
    model.map_err(|error| error.in_file(path))
}
