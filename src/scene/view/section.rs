//! A plane that cuts part of a scene away.

use glam::DVec3;

use crate::Result;
use crate::error::bail;
use crate::limits::{MAX_COORDINATE, is_in_range};
use crate::setting::{Form, Setting};

/// A plane that cuts away all that lies on the side that its normal points to.
///
/// ```
/// use samepix::{Section, View};
///
/// let without_the_top = View::new().section(Section::new([0.0, 1.0, 0.0]).through([0.0, 0.8, 0.0]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub(crate) normal: DVec3,
    /// `None` for the middle of the scene.
    pub(crate) point: Option<DVec3>,
}

const AXES: [(&str, DVec3); 6] = [
    ("x", DVec3::X),
    ("y", DVec3::Y),
    ("z", DVec3::Z),
    ("-x", DVec3::NEG_X),
    ("-y", DVec3::NEG_Y),
    ("-z", DVec3::NEG_Z),
];

impl Section {
    /// A plane through the middle of the scene.
    pub fn new(normal: impl Into<DVec3>) -> Self {
        Self { normal: normal.into(), point: None }
    }

    /// The same plane, moved to pass through `point`.
    pub fn through(self, point: impl Into<DVec3>) -> Self {
        Self { point: Some(point.into()), ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let points = [self.normal, self.point.unwrap_or_default()];
        if !points.iter().all(|it| is_in_range(*it)) {
            bail!("a section's coordinates must be numbers within {MAX_COORDINATE:e} of zero");
        }
        if self.normal.try_normalize().is_none() {
            bail!("a section needs a normal other than 0,0,0");
        }
        Ok(())
    }
}

impl Setting for Section {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let (direction, place) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let axis = direction.strip_prefix('+').unwrap_or(direction);
        if let Some(&(_, normal)) = AXES.iter().find(|it| it.0.eq_ignore_ascii_case(axis)) {
            let point = place.map(f64::parse).transpose()?.map(|at| normal.abs() * at);
            return Ok(Self { normal, point });
        }
        if !direction.contains(',') {
            bail!("expected an axis such as x, -y or z:0.5, or a normal and a point: 1,1,0:0,2,0");
        }
        Ok(Self { normal: DVec3::parse(direction)?, point: place.map(DVec3::parse).transpose()? })
    }

    fn print(&self) -> String {
        // The short form is used only for a point on the axis, since any other would be parsed back
        // as a different point, and round differently.
        let is_on_axis = self.point.is_none_or(|it| it * self.normal.abs() == it);
        let (direction, place) = match AXES.iter().find(|it| it.1 == self.normal && is_on_axis) {
            Some(&(name, _)) => (name.into(), self.point.map(|it| it.element_sum().print())),
            None => (self.normal.print(), self.point.map(|it| it.print())),
        };
        place.map_or(direction.clone(), |place| format!("{direction}:{place}"))
    }
}
