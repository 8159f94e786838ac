//! How a scene is looked at: the flags, the looks that give them defaults, and the camera.

pub(crate) mod calibration;
mod camera;
pub(crate) mod fixtures;
mod flags;
pub(super) mod look;
mod section;
mod selection;
mod show;
mod text;
mod values;

pub use calibration::{CameraAxes, Intrinsics};
pub(crate) use camera::Camera;
#[cfg(feature = "_interactive")]
pub(crate) use camera::Room;
#[cfg(feature = "cli")]
pub(crate) use flags::Flag;
pub(crate) use flags::Settings;
pub use flags::View;
pub use look::{
    CameraFit, Effect, Environment, EnvironmentImage, Fit, Look, Materials, MipmapFilter, Order,
    Outline, Tone,
};
pub use section::Section;
pub(crate) use selection::{Parts, Pick};
pub use show::Show;
pub use values::{
    Axis, Background, Course, Cull, Mode, Preset, Shade, Shading, Sides, Specular, Terms, Viewer,
};
