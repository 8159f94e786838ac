//! A checked script: a list of operations, evaluated to a scene for each frame.

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::{DMat4, DVec3, DVec4};
use samepix_stages::once::get_or_make;

use super::knobs::Knob;
use crate::error::{bail, suggestion};
use crate::limits::{MAX_APPLIED, MAX_OBJECTS, MAX_SCRIPT_TRIANGLES};
use crate::scene::motion::{Motion, Timing, outermost_points};
use crate::scene::{Object, Style, Topology};
use crate::{AnimationSummary, Material, MatrixStack, Mesh, Result, View};

/// The nearest rate that a GIF allows to the course's delay of 1.7 hundredths of a second.
const FRAMES_A_SECOND: u16 = 50;

/// A transform as a function of its knob's value.
pub(super) type Transform = Box<dyn Fn(f64) -> DMat4 + Send + Sync>;

/// Knobs and coordinate systems are named by their numbers.
pub(super) enum Operation {
    Push,
    Pop,
    /// With no knob, the transform's argument is 1.
    Compose(Transform, Option<usize>),
    SaveSystem(usize),
    /// Places a shape, which was tessellated once, in a saved system or the current one.
    Place(Object, Option<usize>),
    /// A line, whose ends may be in different systems.
    Join([(DVec3, Option<usize>); 2], Arc<Material>),
    Show(Output),
    /// Shows the canvas as it is now, replacing any earlier copy of it.
    Paint(Object),
    /// Removes every shape. This operation and those below belong to the line-based format.
    Clear,
    /// Follows the pending transform with another.
    Then(DMat4),
    Identity,
    /// Moves everything placed so far by the pending transform.
    Apply,
}

/// A `save`, or with no file a `display`.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command writes files"))]
pub(crate) struct Output {
    pub file: Option<String>,
    pub line: usize,
}

pub(crate) struct Program {
    pub(super) operations: Vec<Operation>,
    pub(super) knobs: Vec<Knob>,
    pub(super) systems: usize,
    /// How many of the operations are run to make the script's main picture.
    pub(super) shown: usize,
    pub(super) reach: OnceLock<Result<Arc<[DVec3]>>>,
    pub view: View,
    pub frames: u32,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command writes files"))]
    pub basename: Option<Output>,
    /// What its `measure` commands found, a line each.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command prints"))]
    pub measures: Vec<String>,
}

impl Program {
    pub(super) fn new(operations: Vec<Operation>, view: View) -> Self {
        Self {
            shown: operations.len(),
            operations,
            knobs: Vec::new(),
            systems: 0,
            reach: OnceLock::new(),
            view,
            frames: 1,
            basename: None,
            measures: Vec::new(),
        }
    }

    /// Calls `show` for each `save` and `display` with what has been drawn so far.
    #[cfg(feature = "cli")]
    pub fn run(&self, view: &View, show: impl FnMut(&Output, &[Object])) -> Result<()> {
        self.evaluate(&self.operations, &self.knob_values(view)?, show);
        Ok(())
    }

    /// Checks the work of one frame against the limits. A projective transform copies the mesh of
    /// each shape, so those triangles have the same limit as the distinct solids.
    pub(super) fn check_size(&self) -> Result<()> {
        let (mut stack, mut systems): (Vec<bool>, Vec<bool>) =
            (Vec::new(), vec![false; self.systems]);
        let (mut is_projective, mut copied) = (false, 0);
        let (mut placed, mut present, mut moved): (u64, u64, u64) = (0, 0, 0);
        for operation in &self.operations {
            let places = u64::from(matches!(operation, Operation::Place(..) | Operation::Join(..)));
            (placed, present) = (placed + places, present + places);
            match operation {
                Operation::Push => stack.push(is_projective),
                Operation::Pop => is_projective = stack.pop().unwrap_or_default(),
                Operation::Compose(transform, _) => {
                    is_projective |= transform(1.0).row(3) != DVec4::W
                }
                Operation::SaveSystem(system) => systems[*system] = is_projective,
                Operation::Clear => present = 0,
                Operation::Apply => moved += present,
                Operation::Place(object, system)
                    if system.map_or(is_projective, |it| systems[it]) =>
                {
                    copied += object.mesh.0.primitives() as u64
                }
                _ => {}
            }
        }
        if placed > MAX_OBJECTS {
            bail!(Limit, "the script places {placed} shapes, and the limit is {MAX_OBJECTS}");
        }
        if moved > MAX_APPLIED {
            bail!(
                Limit,
                "`apply` moves a shape {moved} times in all, and the limit is {MAX_APPLIED}"
            );
        }
        if copied > MAX_SCRIPT_TRIANGLES {
            bail!(
                Limit,
                "`project_from` is applied to {copied} triangles, and the limit is {MAX_SCRIPT_TRIANGLES}"
            );
        }
        Ok(())
    }

    fn own_timing(&self) -> Timing {
        Timing { frames: self.frames, frames_a_second: FRAMES_A_SECOND }
    }

    fn knob_values(&self, view: &View) -> Result<Vec<f64>> {
        let frame = self.own_timing().frame_at(view);
        if frame >= self.frames {
            bail!("there is no frame {frame}: the script has {}, counted from 0", self.frames);
        }
        let mut values: Vec<f64> = self.knobs.iter().map(|knob| knob.at(frame.into())).collect();
        let names = || self.knobs.iter().map(|knob| knob.name.as_str());
        for (name, value) in view.knobs.iter().flatten() {
            match names().position(|it| it == name) {
                Some(number) => values[number] = *value,
                None => {
                    bail!("the script has no knob called `{name}`{}", suggestion(name, names()))
                }
            }
        }
        Ok(values)
    }

    /// The checking pass has made sure that nothing here can fail.
    fn evaluate(
        &self,
        operations: &[Operation],
        knobs: &[f64],
        mut show: impl FnMut(&Output, &[Object]),
    ) -> Vec<Object> {
        let (mut stack, mut pending) = (MatrixStack::new(), DMat4::IDENTITY);
        let mut systems: Vec<DMat4> = vec![DMat4::IDENTITY; self.systems];
        let mut objects: Vec<Object> = Vec::new();
        let mut canvas_index: Option<usize> = None;
        for operation in operations {
            let matrix_of = |system: &Option<usize>| system.map_or(stack.top(), |it| systems[it]);
            match operation {
                Operation::Push => _ = stack.push(),
                Operation::Pop => _ = stack.pop(),
                Operation::Compose(transform, knob) => {
                    _ = stack.compose(transform(knob.map_or(1.0, |it| knobs[it])))
                }
                Operation::SaveSystem(system) => systems[*system] = stack.top(),
                Operation::Place(object, system) => objects.push(object.moved(matrix_of(system))),
                Operation::Join(ends, material) => {
                    let ends = ends
                        .each_ref()
                        .map(|(point, system)| matrix_of(system).project_point3(*point));
                    objects.push(line(ends, material));
                }
                Operation::Show(output) => show(output, &objects),
                Operation::Paint(canvas) => match canvas_index {
                    Some(index) => objects[index] = canvas.clone(),
                    None => {
                        canvas_index = Some(objects.len());
                        objects.push(canvas.clone());
                    }
                },
                Operation::Clear => objects.clear(),
                Operation::Then(transform) => pending = *transform * pending,
                Operation::Identity => pending = DMat4::IDENTITY,
                Operation::Apply => {
                    objects.iter_mut().for_each(|object| *object = object.moved(pending))
                }
            }
        }
        objects
    }
}

/// Every line is the diagonal of the unit cube, scaled and moved, so all share one mesh.
pub(super) fn line([from, to]: [DVec3; 2], material: &Arc<Material>) -> Object {
    static LINE: OnceLock<Mesh> = OnceLock::new();
    let mesh = get_or_make(&LINE, || {
        crate::MeshBuilder::new(Topology::Lines, vec![DVec3::ZERO, DVec3::ONE], vec![0, 1])
            .build_or_empty()
    });
    let transform = DMat4::from_mat3_translation(glam::DMat3::from_diagonal(to - from), from);
    Object {
        style: Style { plots_ends: true, ..Style::default() },
        ..Object::new(mesh.clone(), material.clone(), transform)
    }
}

impl Motion for Program {
    fn timing(&self, _: &View) -> Result<Timing> {
        Ok(self.own_timing())
    }

    fn objects_at(&self, view: &View) -> Result<Vec<Object>> {
        Ok(self.evaluate(&self.operations[..self.shown], &self.knob_values(view)?, |_, _| ()))
    }

    fn reach(&self, _: &View) -> Result<Arc<[DVec3]>> {
        get_or_make(&self.reach, || {
            outermost_points(|share| {
                self.objects_at(&View::new().frame((share * f64::from(self.frames - 1)) as u32))
            })
        })
        .clone()
    }

    fn summaries(&self) -> Vec<AnimationSummary> {
        vec![AnimationSummary {
            name: format!("{} frames", self.frames),
            seconds: self.own_timing().seconds(),
        }]
    }

    #[cfg(feature = "cli")]
    fn knobs(&self, view: &View) -> Vec<crate::scene::motion::KnobState> {
        let values = self.knob_values(view).unwrap_or_default();
        let states = self.knobs.iter().zip(values).map(|(knob, value)| {
            let ends = || knob.ramps.iter().flat_map(|it| it.values).chain([knob.value]);
            let range = ends().fold(0.0, f64::min)..=ends().fold(1.0, f64::max);
            crate::scene::motion::KnobState { name: knob.name.clone(), value, range }
        });
        states.collect()
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Program({} operations, {} frames)", self.operations.len(), self.frames)
    }
}
