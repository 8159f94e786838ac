//! From the commands of the course's older format to a program.

use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::check::Depth;
use super::diagnostics::Diagnostics;
use super::geometry::{axis_named, curve};
use super::line_reader::{Command, commands, reason_to_skip};
use super::program::{Operation, Output, Program};
use super::solids::{Solid, Solids};
use super::stage;
use crate::error::bail;
use crate::limits::MAX_COORDINATE;
use crate::load::text::quoted;
use crate::scene::{Object, Style, Topology};
use crate::{Course, Result, Shading, transforms};

const STEPS: u32 = 20;

struct Compiler {
    /// Whether shapes accumulate until `apply` transforms them, instead of being placed at once by
    /// the matrix stack.
    applies: bool,
    /// Whether the script has the syntax of 2016 or before, when `hermite` took control points and
    /// not tangents.
    is_early: bool,
    course: Course,
    solids: Solids,
    placed: Vec<Solid>,
    depth: Depth,
}

pub(super) fn compile(text: &str, course: Course, diagnostics: &mut Diagnostics) -> Program {
    let uses = |names: &[&str]| commands(text).flatten().any(|it| names.contains(&it.name));
    let mut compiler = Compiler {
        applies: uses(&["ident", "apply"]) || !uses(&["push"]),
        is_early: commands(text).flatten().any(|it| it.is_early()),
        course,
        solids: Solids::default(),
        placed: Vec::new(),
        depth: Depth::default(),
    };
    let mut operations: Vec<Operation> = Vec::new();
    for command in commands(text) {
        match command.map(|it| (compiler.operation(&it), it)) {
            Ok((Ok(operation), _)) => operations.push(operation),
            Ok((Err(cause), it)) => diagnostics.error(it.arguments.unwrap_or(it.word), cause),
            Err(line) => diagnostics.warn(line, reason_to_skip(line)),
        }
    }
    let shapes = operations.iter_mut().filter_map(|operation| match operation {
        Operation::Place(object, _) if object.mesh.0.topology == Topology::Triangles => {
            Some(object)
        }
        _ => None,
    });
    for (object, solid) in shapes.zip(compiler.placed).filter(|_| !diagnostics.has_errors()) {
        object.mesh = compiler.solids.mesh(solid);
    }
    let last_shown = operations.iter().rposition(|it| matches!(it, Operation::Show(_)));
    Program {
        shown: last_shown.unwrap_or(operations.len()),
        ..Program::new(operations, stage::view(&[], diagnostics))
    }
}

impl Compiler {
    fn operation(&mut self, command: &Command) -> Result<Operation> {
        let Command { name, word, counts, .. } = *command;
        let arguments = command.arguments.map_or("", |it| it.text);
        self.depth.follow(name)?;
        Ok(match name {
            "push" => Operation::Push,
            "pop" => Operation::Pop,
            "ident" => Operation::Identity,
            "apply" => Operation::Apply,
            "clear" => Operation::Clear,
            "save" if arguments.is_empty() => bail!("`save` needs a file's name on the next line"),
            "save" | "display" => Operation::Show(Output {
                file: (name == "save").then(|| arguments.into()),
                line: word.line,
            }),
            "rotate" => {
                let (axis, rest) =
                    arguments.split_once(char::is_whitespace).unwrap_or((arguments, ""));
                self.rotation(axis_named(axis, self.course)?, numbers(name, rest, &[1])?[0])
            }
            "xrotate" | "yrotate" | "zrotate" => {
                // The course's code of 2016 turned about y in the direction that its notes give.
                let course = if word.text == "yrotate" { Course::Notes } else { self.course };
                self.rotation(axis_named(&name[..1], course)?, numbers(name, arguments, counts)?[0])
            }
            "scale" => {
                let factors = DVec3::from_slice(&numbers(name, arguments, counts)?);
                self.transform(transforms::scaling_about(DVec3::ZERO, factors))
            }
            "move" | "translate" => {
                let offset = DVec3::from_slice(&numbers(name, arguments, counts)?);
                self.transform(DMat4::from_translation(offset))
            }
            _ => {
                let mut numbers = numbers(name, arguments, counts)?;
                // The early spellings leave out a centre's z.
                if numbers.len() < counts[0] {
                    numbers.insert(2, 0.0);
                }
                self.shape(name, &numbers)?
            }
        })
    }

    fn rotation(&self, axis: DVec3, degrees: f64) -> Operation {
        self.transform(transforms::rotation_about(DVec3::ZERO, axis, degrees))
    }

    fn transform(&self, matrix: DMat4) -> Operation {
        if self.applies {
            Operation::Then(matrix)
        } else {
            Operation::Compose(Box::new(move |_| matrix), None)
        }
    }

    fn shape(&mut self, name: &str, numbers: &[f64]) -> Result<Operation> {
        let in_plane = |index: usize| DVec3::new(numbers[2 * index], numbers[2 * index + 1], 0.0);
        let through = |points: [DVec3; 4]| curve(name, points.map(<[f64; 3]>::from).as_flattened());
        let ink = Arc::new(stage::ink(None));
        let mesh = match name {
            "line" => {
                let ends = [0, 3].map(|at| (DVec3::from_slice(&numbers[at..]), None));
                return Ok(Operation::Join(ends, ink));
            }
            "circle" => curve(name, numbers)?,
            "hermite" if self.is_early => {
                let [from, leaving, to, arriving] = std::array::from_fn(in_plane);
                through([from, to, leaving - from, arriving - to])?
            }
            "hermite" | "bezier" => through(std::array::from_fn(in_plane))?,
            _ => {
                let (solid, transform) = Solid::of(name, numbers, STEPS, self.course)?;
                self.solids.count(solid)?;
                self.placed.push(solid);
                // A stand-in, until every solid has been counted.
                let mesh = self.solids.mesh(Solid::Box);
                let wireframe = self.applies.then_some(ink);
                let style = Style { shading: Some(Shading::Flat), wireframe, ..Style::default() };
                let object = Object::new(mesh, Arc::new(stage::plain_material()), transform);
                return Ok(Operation::Place(Object { style, ..object }, None));
            }
        };
        Ok(Operation::Place(Object::new(mesh, ink, DMat4::IDENTITY), None))
    }
}

/// The numbers on a line, of which there must be one of `counts`.
fn numbers(name: &str, line: &str, counts: &[usize]) -> Result<Vec<f64>> {
    let numbers = line.split_whitespace().map(|word| match word.parse::<f64>() {
        Ok(number) if number.abs() <= MAX_COORDINATE => Ok(number),
        _ => bail!("{} is not a number within {MAX_COORDINATE:e} of zero", quoted(word)),
    });
    let numbers = numbers.collect::<Result<Vec<f64>>>()?;
    if !counts.contains(&numbers.len()) {
        bail!(
            "`{name}` needs {} number{} on the line after it, and has {}",
            counts[0],
            if counts[0] == 1 { "" } else { "s" },
            numbers.len()
        );
    }
    Ok(numbers)
}
