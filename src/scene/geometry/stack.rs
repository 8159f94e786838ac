//! The matrix stack of classic OpenGL.

use glam::{DMat4, DVec3};

use crate::Result;
use crate::error::bail;

/// A stack of coordinate systems, for ModelView or projection matrices.
///
/// Each transform is composed on the right, so the last one given acts on a mesh first.
///
/// ```
/// use samepix::MatrixStack;
/// use samepix::glam::DVec3;
///
/// let mut stack = MatrixStack::new();
/// stack.translate([0.0, 2.0, 0.0]);
/// stack.push().scale([3.0, 3.0, 3.0]);
/// assert_eq!(stack.top().transform_point3(DVec3::X), DVec3::new(3.0, 2.0, 0.0));
/// stack.pop()?;
/// assert_eq!(stack.top().transform_point3(DVec3::X), DVec3::new(1.0, 2.0, 0.0));
/// assert!(stack.pop().is_err());
/// # Ok::<(), samepix::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MatrixStack {
    top: DMat4,
    saved: Vec<DMat4>,
}

impl MatrixStack {
    /// A stack that holds the identity.
    pub fn new() -> Self {
        Self::default()
    }

    /// The current matrix.
    pub fn top(&self) -> DMat4 {
        self.top
    }

    /// Saves the current matrix for a later [`pop`](Self::pop).
    pub fn push(&mut self) -> &mut Self {
        self.saved.push(self.top);
        self
    }

    /// Returns to the matrix of the matching [`push`](Self::push), and fails if there was none.
    pub fn pop(&mut self) -> Result<&mut Self> {
        let Some(saved) = self.saved.pop() else { bail!("pop has no matching push") };
        self.top = saved;
        Ok(self)
    }

    /// Multiplies the current matrix by `matrix`, on the right.
    pub fn compose(&mut self, matrix: DMat4) -> &mut Self {
        self.top *= matrix;
        self
    }

    /// Composes a translation.
    pub fn translate(&mut self, offset: impl Into<DVec3>) -> &mut Self {
        self.compose(DMat4::from_translation(offset.into()))
    }

    /// Composes a scale along each axis. A negative factor mirrors.
    pub fn scale(&mut self, factors: impl Into<DVec3>) -> &mut Self {
        self.compose(DMat4::from_diagonal(factors.into().extend(1.0)))
    }

    /// Composes an anticlockwise rotation about an axis through the origin.
    pub fn rotate(&mut self, axis: impl Into<DVec3>, degrees: f64) -> &mut Self {
        self.compose(DMat4::from_axis_angle(axis.into().normalize(), degrees.to_radians()))
    }
}
