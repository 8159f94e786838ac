//! The course's older format: a command alone on a line, and its numbers on the next.

use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::check::Depth;
use super::diagnostics::Diagnostics;
use super::geometry::{axis_named, curve};
use super::lexer::Token;
use super::program::{Operation, Output, Program};
use super::solids::{Solid, Solids};
use super::stage;
use crate::error::{bail, suggestion};
use crate::limits::MAX_COORDINATE;
use crate::load::text::{Lines, quoted};
use crate::scene::{Object, Topology};
use crate::{Material, Result, transforms};

const STEPS: u32 = 20;

/// Each command's name, its one-letter spelling of 2015, and whether a line of arguments follows.
const COMMANDS: [(&str, &str, bool); 22] = [
    ("line", "l", true),
    ("circle", "c", true),
    ("hermite", "h", true),
    ("bezier", "b", true),
    ("box", "p", true),
    ("sphere", "m", true),
    ("torus", "d", true),
    ("scale", "s", true),
    ("move", "", true),
    ("translate", "t", true),
    ("rotate", "", true),
    ("xrotate", "x", true),
    ("yrotate", "y", true),
    ("zrotate", "z", true),
    ("save", "g", true),
    ("ident", "i", false),
    ("apply", "a", false),
    ("clear", "w", false),
    ("display", "v", false),
    ("quit", "q", false),
    ("push", "", false),
    ("pop", "", false),
];

fn command(word: &str) -> Option<(&'static str, bool)> {
    COMMANDS
        .iter()
        .find(|it| [it.0, it.1].contains(&word))
        .map(|&(name, _, has_arguments)| (name, has_arguments))
}

fn lines(text: &str) -> impl Iterator<Item = Token<'_>> {
    let lines = Lines::new(text).map(|(line, text)| Token {
        text: text.split('#').next().unwrap_or_default().trim(),
        line,
        starts_line: true,
    });
    lines.filter(|it| !it.text.is_empty() && !it.text.starts_with("//"))
}

/// Whether more commands have their numbers on the next line than on their own.
pub(super) fn is_line_based(text: &str) -> bool {
    let alone = lines(text)
        .filter(|it| command(it.text).is_some_and(|(_, has_arguments)| has_arguments))
        .count();
    let is_inline = |it: &Token| {
        it.text
            .split_once(char::is_whitespace)
            .is_some_and(|(word, _)| word == "v" || super::grammar::command(word).is_some())
    };
    alone > lines(text).filter(is_inline).count()
        && !lines(text).any(|it| ["frames", "constants", "vary", "light"].contains(&it.text))
}

struct Compiler {
    /// Whether shapes pile up until `apply`, and are not drawn at once in the stack's system.
    applies: bool,
    /// Whether it is spelled as in 2016 or before, when `hermite` took handles and not tangents.
    is_early: bool,
    solids: Solids,
    placed: Vec<Solid>,
    depth: Depth,
}

pub(super) fn compile(text: &str, diagnostics: &mut Diagnostics) -> Program {
    let uses = |names: &[&str]| {
        lines(text).any(|it| command(it.text).is_some_and(|(name, _)| names.contains(&name)))
    };
    let is_lettered = lines(text).any(|it| it.text.len() == 1 && command(it.text).is_some());
    let mut compiler = Compiler {
        applies: uses(&["ident", "apply"]) || !uses(&["push"]),
        is_early: is_lettered || uses(&["translate", "xrotate", "yrotate", "zrotate"]),
        solids: Solids::default(),
        placed: Vec::new(),
        depth: Depth::default(),
    };
    let (mut lines, mut operations): (_, Vec<Operation>) = (lines(text).peekable(), Vec::new());
    while let Some(word) = lines.next() {
        let Some((name, has_arguments)) = command(word.text) else {
            diagnostics.warn(
                word,
                format!(
                    "{} is not a command, and was skipped{}",
                    quoted(word.text),
                    match word.text.split_whitespace().next().and_then(command) {
                        Some(_) => "; in this format, arguments go on the next line".into(),
                        None => suggestion(word.text, COMMANDS.iter().map(|it| it.0)),
                    }
                ),
            );
            lines.next_if(|it| !it.text.starts_with(char::is_alphabetic));
            continue;
        };
        if name == "quit" {
            break;
        }
        // A file, or a lone axis, may be spelled like a command.
        let takes_words = ["save", "rotate"].contains(&name);
        let arguments =
            lines.next_if(|it| has_arguments && (takes_words || command(it.text).is_none()));
        match compiler.operation(name, word, arguments.map_or("", |it| it.text)) {
            Ok(operation) => operations.push(operation),
            Err(cause) => diagnostics.error(arguments.unwrap_or(word), cause),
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
    fn operation(&mut self, name: &str, word: Token, arguments: &str) -> Result<Operation> {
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
                self.transform(transforms::rotation_about(
                    DVec3::ZERO,
                    axis_named(axis)?,
                    numbers(name, rest, &[1])?[0],
                ))
            }
            "xrotate" | "yrotate" | "zrotate" => {
                // The code of 2016 turned the other way about y.
                let degrees = numbers(name, arguments, &[1])?[0]
                    * if word.text == "yrotate" { -1.0 } else { 1.0 };
                self.transform(transforms::rotation_about(
                    DVec3::ZERO,
                    axis_named(&name[..1])?,
                    degrees,
                ))
            }
            "scale" => self.transform(transforms::scaling_about(
                DVec3::ZERO,
                DVec3::from_slice(&numbers(name, arguments, &[3])?),
            )),
            "move" | "translate" => self.transform(DMat4::from_translation(DVec3::from_slice(
                &numbers(name, arguments, &[3])?,
            ))),
            _ => self.shape(name, arguments)?,
        })
    }

    fn transform(&self, matrix: DMat4) -> Operation {
        if self.applies {
            Operation::Then(matrix)
        } else {
            Operation::Compose(Box::new(move |_| matrix), None)
        }
    }

    fn shape(&mut self, name: &str, arguments: &str) -> Result<Operation> {
        // The early spellings leave out a centre's z.
        let with_centre = |count: usize| {
            let mut numbers = numbers(name, arguments, &[count, count - 1])?;
            if numbers.len() < count {
                numbers.insert(2, 0.0);
            }
            Ok::<Vec<f64>, crate::Error>(numbers)
        };
        let in_plane = || {
            Ok::<_, crate::Error>(
                numbers(name, arguments, &[8])?
                    .chunks(2)
                    .map(|it| DVec3::new(it[0], it[1], 0.0))
                    .collect::<Vec<DVec3>>(),
            )
        };
        let flat =
            |points: &[DVec3]| -> Vec<f64> { points.iter().flat_map(DVec3::to_array).collect() };
        let ink = Arc::new(stage::ink(None));
        let mesh = match name {
            "line" => {
                let ends = numbers(name, arguments, &[6])?;
                return Ok(Operation::Join(
                    [0, 3].map(|at| (DVec3::from_slice(&ends[at..]), None)),
                    ink,
                ));
            }
            "circle" => curve(name, &with_centre(4)?)?,
            "hermite" if self.is_early => in_plane()
                .and_then(|it| curve(name, &flat(&[it[0], it[2], it[1] - it[0], it[3] - it[2]])))?,
            "hermite" | "bezier" => curve(name, &flat(&in_plane()?))?,
            _ => {
                let numbers = if name == "box" {
                    numbers(name, arguments, &[6])
                } else {
                    with_centre(if name == "torus" { 5 } else { 4 })
                }?;
                let (solid, transform) = Solid::of(name, &numbers, STEPS)?;
                self.solids.count(solid)?;
                self.placed.push(solid);
                // A stand-in, until every solid has been counted.
                let mesh = self.solids.mesh(Solid::Box);
                let wireframe = self.applies.then_some(ink);
                let material = Arc::new(Material { wireframe, ..stage::plain_material() });
                return Ok(Operation::Place(Object::new(mesh, material, transform), None));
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
