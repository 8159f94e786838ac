//! Scene scripts: MDL, the scene language of a graphics course, and its older line-based format.
//! docs/scripts.md is the reference.
//!
//! Text goes through `lexer`, `parser` and `check` (or through `line_based`) to a [`Program`]: a
//! list of operations, which is evaluated to a scene for each frame.

mod check;
mod diagnostics;
mod fractals;
mod geometry;
mod grammar;
mod knobs;
mod lexer;
mod line_based;
mod painter;
mod parser;
mod program;
mod solids;
mod stage;
mod symbols;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::load::text::Lines;
use crate::load::{self, Folder};
use crate::scene::motion::Motion;
use crate::{Error, Result, Scene, View, input};
use diagnostics::Diagnostics;
#[cfg(feature = "cli")]
pub(crate) use program::Program;

/// Whether the start of a file reads as a script, and not as a model.
pub(crate) fn is_script(path: &Path, bytes: &[u8]) -> bool {
    let Some(head) = &load::head_of_plain_text(path, bytes) else { return false };
    let first_words = || Lines::new(head).filter_map(|(_, line)| line.split_whitespace().next());
    let commands = first_words().filter(|word| grammar::command(word).is_some()).count();
    let is_named_so = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mdl"));
    line_based::is_line_based(head)
        || commands + usize::from(is_named_so)
            > first_words().filter(|it| ["v", "vn", "vt", "f"].contains(it)).count()
}

/// Reads a script. Its scene carries the program, and the warnings.
pub(crate) fn read(path: &Path, folder: Folder, bytes: Vec<u8>) -> Result<Scene> {
    let text = &load::text::decode(bytes)?;
    let mut diagnostics = Diagnostics::new(path, text);
    let program = if line_based::is_line_based(text) {
        line_based::compile(text, &mut diagnostics)
    } else {
        let tokens = lexer::tokens(text, &mut diagnostics);
        check::count_shapes(&tokens)?;
        let statements = parser::statements(&tokens, &mut diagnostics);
        check::compile(&statements, folder, &mut diagnostics)
    };
    let warnings = diagnostics.finish()?;
    program.check_size()?;
    let program = Arc::new(program);
    let mut scene = Scene::new().with_objects(program.objects_at(&View::new())?);
    scene.animation = (program.frames > 1).then(|| program.clone() as _);
    (scene.view, scene.warnings) = (program.view.clone(), warnings);
    scene.script = Some(program);
    Ok(scene)
}

/// The model of a `mesh`, whose name may lack its `.obj`.
fn find_mesh(folder: Folder, name: &str) -> Result<PathBuf> {
    let found = folder.find(&format!("{name}.obj")).or_else(|| folder.find(name));
    found.ok_or_else(|| Error::new(format!("the mesh {name} was not found")))
}

fn read_mesh(folder: Folder, path: &Path) -> Result<Scene> {
    let bytes = input::read(path)?;
    // Scripts that could name scripts could go round in circles.
    let model = match is_script(path, &bytes) {
        true => Err(Error::new("a mesh must be a model, and this is a script")),
        false => load::model(path, folder, bytes),
    };
    model.map_err(|error| error.in_file(path))
}
