//! The checking pass: resolves a script's names against its symbol table, holds it to the limits,
//! and makes its operations. No shape is tessellated until the whole script has been found good.

use std::sync::Arc;

use foldhash::HashMap;
use glam::{DMat4, DVec3};

use super::diagnostics::Diagnostics;
use super::fractals::Fractals;
use super::lexer::Token;
use super::painter::Painter;
use super::parser::Statement;
use super::program::{Operation, Output, Program, Transform};
use super::solids::{Solid, Solids};
use super::symbols::Symbols;
use super::{grammar, stage};
use crate::error::{bail, suggestion};
use crate::limits::{MAX_CONTROL_POINTS, MAX_OBJECTS, MAX_STACK_DEPTH};
use crate::load::Folder;
use crate::load::text::quoted;
use crate::scene::Object;
use crate::{Error, Material, Mesh, Result, Scene, Shading, curves, transforms};

/// Faces around a round solid, and segments along a curve.
pub(super) const STEPS: u32 = 100;

const MODES: [&str; 5] = ["wireframe", "flat", "gouraud", "phong", "raytrace"];
const SOLIDS: [&str; 6] = ["box", "sphere", "torus", "icosphere", "cylinder", "cone"];

/// Counts pushes and pops, which no knob can change.
#[derive(Default)]
pub(super) struct Depth(usize);

impl Depth {
    pub fn follow(&mut self, keyword: &str) -> Result<()> {
        match keyword {
            "push" if self.0 == MAX_STACK_DEPTH => {
                bail!("the stack is at most {MAX_STACK_DEPTH} deep")
            }
            "push" => self.0 += 1,
            "pop" if self.0 == 0 => bail!("`pop` on an empty stack: no `push` is open"),
            "pop" => self.0 -= 1,
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn compile(
    statements: &[Statement],
    folder: Folder,
    diagnostics: &mut Diagnostics,
) -> Program {
    let view = stage::view(statements, diagnostics);
    let symbols = Symbols::gather(statements, diagnostics);
    let fractals = Fractals::gather(statements, diagnostics);
    let (mut solids, mut depth) = (Solids::default(), Depth::default());
    for Statement { keyword, numbers, .. } in statements {
        let counted = match keyword.text {
            solid if SOLIDS.contains(&solid) => {
                Solid::of(solid, numbers, STEPS).and_then(|(solid, _)| solids.count(solid))
            }
            other => depth.follow(other),
        };
        counted.unwrap_or_else(|cause| diagnostics.error(*keyword, cause));
    }
    // A lone `shading` counts wherever it stands. Of several, each holds from there on.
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
        mode,
        models: HashMap::default(),
        operations: Vec::new(),
        objects: 0,
    };
    for statement in statements {
        if let Err(cause) = checker.check(statement) {
            checker.diagnostics.error(statement.word("file").unwrap_or(statement.keyword), cause);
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
    mode: &'a str,
    models: HashMap<&'a str, Scene>,
    operations: Vec<Operation>,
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
                self.objects +=
                    self.fractals.multiply_last(statement, &mut self.operations, room)? as u64;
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
                // A fault in it has been reported already.
                let solid = Solid::of(solid, numbers, STEPS)
                    .ok()
                    .filter(|_| !self.diagnostics.has_errors());
                let (mesh, transform) =
                    solid.map(|(solid, transform)| (self.solids.mesh(solid), transform)).unzip();
                return self.place(statement, mesh, transform.unwrap_or_default(), None);
            }
            _ => {
                let Some(transform) = transform(statement)? else { return Ok(()) };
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
        let material = if mesh.0.has.normals {
            let wireframe = (self.mode == "wireframe").then(|| Arc::new(stage::ink(named)));
            Material {
                shading,
                wireframe,
                ..named.or(own).cloned().unwrap_or_else(stage::plain_material)
            }
        } else {
            stage::ink(named.or(own))
        };
        let name = format!("{}, line {}", statement.keyword.text, statement.keyword.line);
        self.operations.push(Operation::Place(
            Object { name: Some(name.into()), ..Object::new(mesh, Arc::new(material), transform) },
            system,
        ));
        self.objects += 1;
        if self.objects == MAX_OBJECTS + 1 {
            bail!("a script places at most {MAX_OBJECTS} meshes");
        }
        Ok(())
    }

    fn place_model(&mut self, statement: &Statement<'a>) -> Result<()> {
        let name = statement.required("file").text;
        if !self.models.contains_key(name) {
            let model = super::read_mesh(self.folder, name)?;
            self.diagnostics.relay(model.warnings());
            self.models.insert(name, model);
        }
        if self.objects > MAX_OBJECTS {
            return Ok(());
        }
        for Object { mesh, material, transform, .. } in self.models[name].objects.clone() {
            let is_own = !material.name.is_empty() || mesh.0.has.colors;
            self.place(statement, Some(mesh), transform, is_own.then_some(&material))?;
        }
        Ok(())
    }
}

/// `numbers` are points of three coordinates each, then for a circle its radius.
pub(super) fn curve(keyword: &str, numbers: &[f64]) -> Result<Mesh> {
    let (points, rest) = numbers.as_chunks::<3>();
    let points: Vec<DVec3> = points.iter().copied().map(DVec3::from).collect();
    match (keyword, &points[..], rest) {
        ("circle", &[centre], &[radius]) => {
            curves::polyline(STEPS, |t| curves::circle(centre, radius, t))
        }
        ("hermite", &[from, to, leaving, arriving], []) => {
            curves::polyline(STEPS, |t| curves::hermite([from, to], [leaving, arriving], t))
        }
        (_, [_, _, ..], []) if points.len() <= MAX_CONTROL_POINTS => {
            curves::polyline(STEPS, |t| curves::bezier(&points, t))
        }
        _ => bail!(
            "a Bézier curve has 2 to {MAX_CONTROL_POINTS} points of three numbers each, and this has {} numbers",
            numbers.len()
        ),
    }
}

pub(super) fn axis_named(name: &str) -> Result<DVec3> {
    let axis = ["x", "y", "z"].iter().position(|it| name.eq_ignore_ascii_case(it));
    axis.map(|it| DVec3::AXES[it])
        .ok_or_else(|| Error::new(format!("the axis must be x, y or z, not {}", quoted(name))))
}

/// `None` for a command that is no transform. A knob multiplies the amounts, and not the places.
fn transform(statement: &Statement) -> Result<Option<Transform>> {
    let numbers = &statement.numbers;
    let [a, b, c] =
        [0, 3, 6].map(|at| numbers.get(at..at + 3).map_or(DVec3::ZERO, DVec3::from_slice));
    let amount = numbers.last().copied().unwrap_or_default();
    let transform: Transform = match statement.keyword.text {
        "move" => Box::new(move |knob| DMat4::from_translation(a * knob)),
        "scale" => Box::new(move |knob| transforms::scaling_about(DVec3::ZERO, a * knob)),
        "rotate" => {
            let axis = axis_named(statement.required("axis").text)?;
            Box::new(move |knob| transforms::rotation_about(DVec3::ZERO, axis, amount * knob))
        }
        "rotate_about" => Box::new(move |knob| transforms::rotation_about(a, b, amount * knob)),
        "scale_about" => Box::new(move |knob| transforms::scaling_about(a, b * knob)),
        "scale_along" => {
            Box::new(move |knob| transforms::scaling_along(DVec3::ZERO, a, amount * knob))
        }
        "shear" => Box::new(move |knob| {
            transforms::shear([a.x, a.y, a.z, b.x, b.y, b.z].map(|it| it * knob))
        }),
        "mirror" => Box::new(move |_| transforms::mirror(a, b)),
        "project" => Box::new(move |_| transforms::projection(a, b)),
        "project_from" if c != DVec3::ZERO && (a - b).dot(c) == 0.0 => {
            bail!("the eye lies in the plane")
        }
        "project_from" => Box::new(move |_| transforms::projection_from(a, b, c)),
        _ => return Ok(None),
    };
    if !transform(1.0).is_finite() {
        bail!("its direction or normal must not be 0 0 0");
    }
    Ok(Some(transform))
}
