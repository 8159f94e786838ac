//! The checking pass: resolves a script's names against its symbol table, holds it to the limits,
//! and makes its operations. No shape is tessellated until the whole script has been found good.

use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use glam::{DMat4, DVec3};

use super::diagnostics::Diagnostics;
use super::fractals::Fractals;
use super::geometry::{STEPS, curve, transform};
use super::painter::Painter;
use super::parser::Statement;
use super::program::{Operation, Output, Program};
use super::solids::{Solid, Solids};
use super::symbols::Symbols;
use super::token::Token;
use super::{grammar, stage};
use crate::error::{bail, suggestion};
use crate::limits::{MAX_OBJECTS, MAX_STACK_DEPTH};
use crate::load::Folder;
use crate::load::text::quoted;
use crate::scene::{Object, Style};
use crate::{Course, Error, Material, Mesh, Result, Scene, Shading};

const MODES: [&str; 5] = ["wireframe", "flat", "gouraud", "phong", "raytrace"];
const SOLIDS: [&str; 6] = ["box", "sphere", "torus", "icosphere", "cylinder", "cone"];

/// Counts pushes and pops, which no knob can change.
#[derive(Default)]
pub(super) struct Depth(usize);

impl Depth {
    pub fn follow(&mut self, keyword: &str) -> Result<()> {
        match keyword {
            "push" if self.0 == MAX_STACK_DEPTH => {
                bail!(Limit, "the stack is at most {MAX_STACK_DEPTH} deep")
            }
            "push" => self.0 += 1,
            "pop" if self.0 == 0 => bail!("`pop` on an empty stack: no `push` is open"),
            "pop" => self.0 -= 1,
            _ => {}
        }
        Ok(())
    }
}

/// Fails if there are too many shapes. It runs before parsing, which takes far longer.
pub(super) fn count_shapes(tokens: &[Token]) -> Result<()> {
    let is_shape = |word: &str| {
        SOLIDS.contains(&word) || ["line", "circle", "bezier", "hermite"].contains(&word)
    };
    match tokens.iter().filter(|it| it.starts_line && is_shape(it.text)).nth(MAX_OBJECTS as usize) {
        Some(last) => Err(Error::new(format!("a script places at most {MAX_OBJECTS} shapes"))
            .of_kind(crate::ErrorKind::Limit)
            .at_line(last.line)),
        None => Ok(()),
    }
}

pub(super) fn compile(
    statements: &[Statement],
    folder: Folder,
    course: Course,
    diagnostics: &mut Diagnostics,
) -> Program {
    let view = stage::view(statements, diagnostics);
    let symbols = Symbols::gather(statements, diagnostics);
    let fractals = Fractals::gather(statements, diagnostics);
    let (mut solids, mut depth) = (Solids::default(), Depth::default());
    for Statement { keyword, numbers, .. } in statements {
        let counted = match keyword.text {
            solid if SOLIDS.contains(&solid) => {
                Solid::of(solid, numbers, STEPS, course).and_then(|(solid, _)| solids.count(solid))
            }
            other => depth.follow(other),
        };
        counted.unwrap_or_else(|cause| diagnostics.error(*keyword, cause));
    }
    // A single `shading` command applies to the whole script. If there are several, each applies
    // from its own line on.
    let mut modes = statements
        .iter()
        .filter(|it| it.keyword.text == "shading")
        .map(|it| it.required("mode").text);
    let mode = modes.next().filter(|_| modes.next().is_none()).unwrap_or("flat");
    let mut checker = Checker {
        diagnostics,
        symbols,
        solids,
        fractals,
        painter: Painter::default(),
        folder,
        course,
        mode,
        models: HashMap::default(),
        operations: Vec::new(),
        last_start: 0,
        objects: 0,
    };
    for statement in statements {
        let start = checker.operations.len();
        if let Err(cause) = checker.check(statement) {
            checker.diagnostics.error(statement.word("file").unwrap_or(statement.keyword), cause);
        }
        if checker.operations.len() > start
            && !["iterate", "condense"].contains(&statement.keyword.text)
        {
            checker.last_start = start;
        }
    }
    checker.show_canvas();
    let basename = statements.iter().rfind(|it| it.keyword.text == "basename");
    let Checker { symbols, operations, fractals, .. } = checker;
    Program {
        frames: symbols.frames,
        systems: symbols.systems.len(),
        knobs: symbols.knobs,
        measures: fractals.measures,
        basename: basename.map(output),
        ..Program::new(operations, view)
    }
}

fn output(statement: &Statement) -> Output {
    Output { file: statement.word("file").map(|it| it.text.into()), line: statement.keyword.line }
}

struct Checker<'a, 'b, 'c> {
    diagnostics: &'b mut Diagnostics<'c>,
    symbols: Symbols<'a>,
    solids: Solids,
    fractals: Fractals<'a>,
    painter: Painter<'a>,
    folder: Folder<'a>,
    course: Course,
    mode: &'a str,
    /// By their real paths, so that a file is read once however it is spelled.
    models: HashMap<PathBuf, Result<Scene>>,
    operations: Vec<Operation>,
    /// The first operation of the last command that made any.
    last_start: usize,
    objects: u64,
}

impl<'a> Checker<'a, '_, '_> {
    fn check(&mut self, statement: &Statement<'a>) -> Result<()> {
        let Statement { keyword, numbers, .. } = statement;
        let operation = match keyword.text {
            "push" => Operation::Push,
            "pop" => Operation::Pop,
            "save" | "display" => {
                self.show_canvas();
                Operation::Show(output(statement))
            }
            painting if grammar::paints(painting) => return self.painter.paint(statement),
            "chaos" => {
                let cloud = self.fractals.chaos(statement)?;
                return self.place(statement, Some(cloud), DMat4::IDENTITY, None);
            }
            "iterate" | "condense" => {
                let room = MAX_OBJECTS.saturating_sub(self.objects) as usize;
                let copies =
                    self.fractals.multiply(statement, &self.operations[self.last_start..], room)?;
                self.objects += copies.len() as u64;
                self.operations.splice(self.last_start.., copies);
                return Ok(());
            }
            "measure" => return self.fractals.measure(statement),
            "save_coord_system" => {
                Operation::SaveSystem(self.symbols.save_system(statement.required("name")))
            }
            "line" => {
                let ends = [(0, "system"), (3, "end-system")].map(|(at, slot)| {
                    (
                        DVec3::from_slice(&numbers[at..]),
                        self.symbols.system(statement.word(slot), self.diagnostics),
                    )
                });
                Operation::Join(
                    ends,
                    Arc::new(stage::ink(self.symbols.material(statement, self.diagnostics))),
                )
            }
            "shading" => {
                self.set_mode(statement.required("mode"));
                return Ok(());
            }
            "generate_rayfiles" | "web" | "texture" | "screen" => {
                self.diagnostics
                    .warn(*keyword, format!("`{}` does nothing, as in the course", keyword.text));
                return Ok(());
            }
            "mesh" => return self.place_model(statement),
            "circle" | "bezier" | "hermite" => {
                return self.place(
                    statement,
                    Some(curve(keyword.text, numbers)?),
                    DMat4::IDENTITY,
                    None,
                );
            }
            solid if SOLIDS.contains(&solid) => {
                // Any error in the solid was reported when the solids were counted.
                let solid = Solid::of(solid, numbers, STEPS, self.course)
                    .ok()
                    .filter(|_| !self.diagnostics.has_errors());
                let (mesh, transform) =
                    solid.map(|(solid, transform)| (self.solids.mesh(solid), transform)).unzip();
                return self.place(statement, mesh, transform.unwrap_or_default(), None);
            }
            _ => {
                let Some(transform) = transform(statement, self.course)? else { return Ok(()) };
                Operation::Compose(
                    transform,
                    statement.word("knob").map(|it| self.symbols.knob(it, self.diagnostics)),
                )
            }
        };
        self.operations.push(operation);
        Ok(())
    }

    fn show_canvas(&mut self) {
        match self.painter.changed_canvas() {
            Some((_, Ok(canvas))) => self.operations.push(Operation::Paint(canvas)),
            Some((last_change, Err(cause))) => self.diagnostics.error(last_change, cause),
            None => {}
        }
    }

    fn set_mode(&mut self, mode: Token<'a>) {
        self.mode = mode.text;
        match mode.text {
            "raytrace" => self
                .diagnostics
                .warn(mode, "samepix traces no rays, so `shading raytrace` draws as phong"),
            known if known == "goroud" || MODES.contains(&known) => {}
            other => self.diagnostics.error(
                mode,
                format!(
                    "{} is not one of {}{}",
                    quoted(other),
                    MODES.join(", "),
                    suggestion(other, MODES.into_iter())
                ),
            ),
        }
    }

    /// `own` is the material that a model's file gave it.
    fn place(
        &mut self,
        statement: &Statement<'a>,
        mesh: Option<Mesh>,
        transform: DMat4,
        own: Option<&Material>,
    ) -> Result<()> {
        let system = self.symbols.system(statement.word("system"), self.diagnostics);
        let named = self.symbols.material(statement, self.diagnostics);
        let Some(mesh) = mesh.filter(|_| self.objects <= MAX_OBJECTS) else { return Ok(()) };
        let shading = Some(match self.mode {
            "gouraud" | "goroud" => Shading::Gouraud,
            "phong" | "raytrace" => Shading::Phong,
            _ => Shading::Flat,
        });
        let (material, style) = if mesh.0.has.normals {
            let wireframe = (self.mode == "wireframe").then(|| Arc::new(stage::ink(named)));
            let material = named.or(own).cloned().unwrap_or_else(stage::plain_material);
            (material, Style { shading, wireframe, ..Style::default() })
        } else {
            (stage::ink(named.or(own)), Style::default())
        };
        let name =
            Some(format!("{}, line {}", statement.keyword.text, statement.keyword.line).into());
        let object = Object { name, style, ..Object::new(mesh, Arc::new(material), transform) };
        self.operations.push(Operation::Place(object, system));
        self.objects += 1;
        if self.objects == MAX_OBJECTS + 1 {
            bail!(Limit, "a script places at most {MAX_OBJECTS} meshes");
        }
        Ok(())
    }

    fn place_model(&mut self, statement: &Statement<'a>) -> Result<()> {
        let name = statement.required("file").text;
        let path = super::find_mesh(self.folder, name)?;
        let model = self
            .models
            .entry(self.folder.canonical(&path).unwrap_or(path.clone()))
            .or_insert_with(|| {
                super::read_mesh(self.folder, &path)
                    .inspect(|it| self.diagnostics.relay(it.warnings()))
            });
        if self.objects > MAX_OBJECTS {
            return Ok(());
        }
        for Object { mesh, material, transform, .. } in
            model.as_ref().map_err(Clone::clone)?.objects.clone()
        {
            self.place(
                statement,
                Some(mesh),
                transform,
                (!material.is_stand_in()).then_some(&material),
            )?;
        }
        Ok(())
    }
}
