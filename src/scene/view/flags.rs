//! One table makes the builder methods, the flags, their help and their defaults.

use glam::{DMat4, DVec3};

use super::calibration::check_pose;
use crate::error::bail;
use crate::limits::{MAX_COORDINATE, MAX_LIGHTS, MAX_PICTURE_SIDE, MAX_SECONDS, is_in_range};
use crate::scene::{
    Axis, Background, Bounds, CameraAxes, CameraFit, Course, Cull, Effect, Environment, Fit,
    Intrinsics, Light, Look, Materials, Mesh, MipmapFilter, Mode, Object, Order, Outline, Parts,
    Pick, Preset, Section, Shade, Shading, Show, Sides, Specular, Terms, Tone, Viewer,
};
#[cfg(feature = "cli")]
use crate::setting::Form;
use crate::setting::Setting;
use crate::{Color, Gamma, Result};

/// A light may be brighter than white, but a channel beyond this was surely meant as a byte.
pub(in crate::scene) const MAX_COLOR: f32 = 16.0;

const SLATE: Color = Color::new(0.24, 0.26, 0.3);

/// A view setting or a rule as the command line knows it.
#[cfg(feature = "cli")]
pub(crate) struct Flag {
    pub name: &'static str,
    /// What the value looks like, for the help.
    pub value: &'static str,
    pub help: &'static str,
    pub form: Form,
}

/// Points and colours may be given as arrays; a bare number could not be inferred through `Into`.
macro_rules! argument {
    (DVec3) => { impl Into<DVec3> };
    (Color) => { impl Into<Color> };
    (Background) => { impl Into<Background> };
    (Parts) => { impl Into<Vec<u32>> };
    (Pick) => { u32 };
    (String) => { impl Into<String> };
    ($kind:ty) => { $kind };
}

/// From such an argument to the value that a view keeps.
macro_rules! stored {
    (Parts, $argument:ident) => {
        Parts::numbered($argument.into())
    };
    ($kind:ty, $argument:ident) => {
        Into::into($argument)
    };
}

pub(crate) type Knobs = Vec<(String, f64)>;

/// The type and the value of a field of [`Settings`], which is optional unless it has a default.
macro_rules! resolved {
    (type $kind:ty) => { Option<$kind> };
    (type $kind:ty, $default:expr) => { $kind };
    ($value:expr) => { $value };
    ($value:expr, $default:expr) => { $value.unwrap_or($default) };
}

macro_rules! settings {
    ($($(#[doc = $doc:literal])* $field:ident: $kind:tt = $flag:literal $value:literal $(, or $default:expr)?;)*) => {
        /// The camera, the lights and the look of a picture. Each method is a command-line flag.
        ///
        /// What is not set comes from the scene's file, or else from the defaults named here.
        ///
        /// ```
        /// use samepix::{Light, Preset, View};
        ///
        /// let view = View::new().size([640, 480]).preset(Preset::Top).light(Light::point([3.0, 4.0, 5.0]));
        /// ```
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct View {
            $(pub(crate) $field: Option<$kind>,)*
            pub(crate) lights: Option<Vec<Light>>,
        }

        /// A view in which every flag that has a default has its value. All that draws reads this.
        #[derive(Clone, PartialEq)]
        pub(crate) struct Settings {
            $(pub $field: resolved!(type $kind $(, $default)?),)*
            pub lights: Option<Vec<Light>>,
        }

        impl View {
            /// What it leaves unset comes from its look, and then from the defaults.
            pub(crate) fn resolved(&self) -> Settings {
                let view = self.or(&self.look.map(Look::flags).unwrap_or_default());
                let view = view.lit_for_show();
                Settings { $($field: resolved!(view.$field $(, $default)?),)* lights: view.lights }
            }

            #[cfg(feature = "cli")]
            pub(crate) const FLAGS: &[Flag] = &[
                $(Flag { name: $flag, value: $value, help: concat!($($doc),*), form: <$kind>::FORM },)*
                Flag {
                    name: "light",
                    value: "KIND:X,Y,Z[:OPTION...]",
                    help: "A light in place of the default ones; repeatable. KIND is dir, point or spot. \
                           Options: color=, ambient=, diffuse=, specular=, atten=, camera, and for a spot \
                           aim=, cutoff= and exponent=.",
                    form: Light::FORM,
                },
            ];

            $(
                $(#[doc = $doc])*
                #[doc = concat!("\n\nThe flag is `--", $flag, "`.")]
                pub fn $field(mut self, $field: argument!($kind)) -> Self {
                    self.$field = Some(stored!($kind, $field));
                    self
                }
            )*

            /// Sets what the flag `--name` sets, from its value as text. If that fails, the view stays as it was.
            pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
                let mut view = self.clone();
                match name {
                    $($flag => view.$field = Some(Setting::parse(value)?),)*
                    "light" => view.lights.get_or_insert_default().push(Light::parse(value)?),
                    _ => bail!("there is no view setting called `{name}`"),
                }
                view.validate().map(|()| *self = view)
            }

            /// The flags that make this view, as names and values that [`set`](Self::set) takes.
            pub fn flags(&self) -> Vec<(&'static str, String)> {
                let single = [$(self.$field.as_ref().map(|it| ($flag, it.print())),)*];
                let lights = self.lights.iter().flatten().map(|light| ("light", light.print()));
                single.into_iter().flatten().chain(lights).collect()
            }

            /// This view without the flags that are called any of `names`.
            #[cfg(feature = "cli")]
            pub(crate) fn without(&self, names: &[&str]) -> Self {
                Self {
                    $($field: self.$field.as_ref().filter(|_| !names.contains(&$flag)).cloned(),)*
                    lights: self.lights.clone().filter(|_| !names.contains(&"light")),
                }
            }

            /// The names of the flags in which it differs from `other`.
            #[cfg(feature = "_page")]
            pub(crate) fn changes_from(&self, other: &Self) -> Vec<&'static str> {
                let flags = [$(($flag, self.$field != other.$field),)* ("light", self.lights != other.lights)];
                flags.into_iter().filter(|it| it.1).map(|it| it.0).collect()
            }

            /// This view, with what it leaves unset taken from `fallback`.
            pub(crate) fn or(&self, fallback: &Self) -> Self {
                let mut merged = Self {
                    $($field: self.$field.as_ref().or(fallback.$field.as_ref()).cloned(),)*
                    lights: self.lights.as_ref().or(fallback.lights.as_ref()).cloned(),
                };
                if self.preset.is_some() || self.pose.is_some() {
                    (merged.eye, merged.target, merged.roll) = (self.eye, self.target, self.roll);
                    (merged.preset, merged.pose) = (self.preset, self.pose);
                }
                if self.intrinsics.is_some() {
                    (merged.fov, merged.ortho) = (self.fov, self.ortho);
                }
                // A file's own culling would hide all that a section opens.
                if self.section.is_some() {
                    merged.cull = self.cull;
                }
                if self.time.is_some() || self.frame.is_some() {
                    (merged.time, merged.frame) = (self.time, self.frame);
                }
                merged
            }
        }
    };
}

settings! {
    /// Width and height in pixels. Default: 1024x768.
    size: [u32; 2] = "size" "WxH", or [1024, 768];
    /// A set of defaults: studio has physical materials, an environment, shadows and more, and studio2 refines it. Default: classic.
    look: Look = "look" "classic|studio|studio2", or Look::Classic;
    /// Samples in each pixel. Default: 4.
    aa: u32 = "aa" "1|4", or 4;
    /// Light every sample, or each triangle once in a pixel, which is quicker. Default: sample; in studio, pixel.
    shade: Shade = "shade" "sample|pixel", or Shade::Sample;
    /// The side to look from, framed to fit. Default: the front, a little from above and the right.
    preset: Preset = "view" "front|back|left|right|top|bottom|iso";
    /// The axis that points up. Default: the file's own; z for STL, 3MF, STEP, 3DS and survey clouds, and in studio2 for XYZ and CSV; -y for .splat, and for PLY that is drawn as splats; otherwise y.
    up: Axis = "up" "x|y|z|-x|-y|-z", or Axis::Y;
    /// Where the camera is, in the file's coordinates. Default: framed to fit.
    eye: DVec3 = "eye" "X,Y,Z";
    /// What the camera looks at. Default: the middle of the scene.
    target: DVec3 = "target" "X,Y,Z";
    /// Places the camera by its camera-to-world matrix: 16 numbers, row by row, with commas.
    pose: DMat4 = "pose" "MATRIX";
    /// The axes of that pose's camera: y down and z ahead, or y up and z behind. Default: opencv, the first.
    axes: CameraAxes = "axes" "opencv|opengl", or CameraAxes::OpenCv;
    /// Two corners of the box that the camera, the shadows and the floor are fitted to. Default: the scene's own.
    framing: Bounds = "framing" "X,Y,Z:X,Y,Z";
    /// Fit the picture to every vertex, or leave out a few strays far from the rest. Default: all; in studio and for splats, bulk.
    fit: Fit = "fit" "all|bulk", or Fit::All;
    /// Turns the camera anticlockwise about its axis, in degrees. Default: 0.
    roll: f64 = "roll" "DEG", or 0.0;
    /// One of the file's cameras, by its name or its number.
    camera: String = "camera" "NAME|N";
    /// Whether that camera keeps its height in a narrow picture, or all that it sees. Default: height; in studio2, contain.
    camera_fit: CameraFit = "camera-fit" "height|contain", or CameraFit::Height;
    /// The vertical field of view in degrees. Default: 30.
    fov: f64 = "fov" "DEG", or View::USUAL_FOV;
    /// Focal lengths and the principal point in pixels, as OpenCV has them: the top left pixel's centre is 0,0.
    intrinsics: Intrinsics = "intrinsics" "FX,FY,CX,CY";
    /// A parallel projection, which shows as much at the target as perspective would.
    ortho: bool = "ortho" "", or false;
    /// Cuts away what is nearer to the eye than this. Default: fitted to the scene.
    near: f64 = "near" "D";
    /// Cuts away what is farther from the eye than this. Default: nothing.
    far: f64 = "far" "D";
    /// Draw all of each material, and a glTF file's own lights. Default: phong; in studio, physical.
    materials: Materials = "materials" "phong|physical", or Materials::Phong;
    /// Light from all around: a Radiance or OpenEXR panorama, or the built-in room. Default: none; in studio, studio.
    environment: Environment = "environment" "none|studio|FILE", or Environment::None;
    /// Turns the environment anticlockwise about the up axis, in degrees. Default: 0.
    environment_turn: f64 = "environment-turn" "DEG", or 0.0;
    /// Doubles the light this many times. Default: 0.
    exposure: f64 = "exposure" "STOPS", or 0.0;
    /// Clamp bright light, or roll it off by Khronos PBR Neutral. Default: none; in studio, neutral.
    tone: Tone = "tone" "none|neutral", or Tone::None;
    /// Soft shadows from the key light, or from the first four of your lights or the file's. Default: off; in studio, on.
    shadows: Effect = "shadows" "on|off", or Effect::Off;
    /// Less ambient light in creases and corners. Default: off; in studio, on.
    occlusion: Effect = "occlusion" "on|off", or Effect::Off;
    /// A soft contact shadow under the scene. Default: off; in studio, on.
    floor: Effect = "floor" "on|off", or Effect::Off;
    /// Lines along creases, borders and silhouettes; auto draws them on machined parts. Default: off; in studio, auto.
    outline: Outline = "outline" "on|off|auto", or Outline::Off;
    /// Shades points that have no normals by their depths. Default: off; in studio, on.
    eye_dome: Effect = "eye-dome" "on|off", or Effect::Off;
    /// Sizes a cloud's points to close its gaps, unless --point-size is given. Default: off; in studio, on.
    fill_gaps: Effect = "fill-gaps" "on|off", or Effect::Off;
    /// Draws Gaussian splats as such, and not as points of their mean colour. Default: off; in studio2, on.
    splats: Effect = "splats" "on|off", or Effect::Off;
    /// With alpha, a shrunk texture's clear texels lend it no colour, and a cut-out keeps its cover. Default: plain; in studio2, alpha.
    mipmaps: MipmapFilter = "mipmaps" "plain|alpha", or MipmapFilter::Plain;
    /// With sorted, no pixel depends on the order of a mesh's triangles or of their corners. Default: file.
    order: Order = "order" "file|sorted", or Order::File;
    /// The ambient light of the scene.
    ambient: Color = "ambient" "R,G,B";
    /// The ambient colour of every material.
    ka: Color = "ka" "R,G,B";
    /// The diffuse colour of every material, and the ambient one too unless that is given.
    kd: Color = "kd" "R,G,B";
    /// The specular colour of every material.
    ks: Color = "ks" "R,G,B";
    /// The light that every material gives off.
    emission: Color = "emission" "R,G,B";
    /// The highlight exponent of every material.
    shininess: f64 = "shininess" "N";
    /// Makes every material this opaque, from 0 to 1.
    opacity: f64 = "opacity" "A";
    /// The lighting terms that are on: any of ambient,diffuse,specular, or none. Default: all.
    terms: Terms = "terms" "LIST", or Terms::ALL;
    /// Where lighting is evaluated. Default: phong, at every sample.
    shading: Shading = "shading" "flat|gouraud|phong";
    /// Highlights by (R.E)^n or by (N.H)^n. Default: phong, the first.
    specular: Specular = "specular" "phong|blinn", or Specular::Phong;
    /// Where highlights are seen from. Default: local in perspective, otherwise infinite.
    viewer: Viewer = "viewer" "local|infinite";
    /// Whether a back face is lit with its normal reversed. Default: two, it is.
    sides: Sides = "sides" "one|two", or Sides::Two;
    /// The faces to leave out. Default: auto, only where that leaves no holes.
    cull: Cull = "cull" "auto|back|front|none", or Cull::Auto;
    /// What to draw of each mesh; edges is the wireframe over the solid. Default: solid.
    mode: Mode = "mode" "solid|wireframe|edges|points";
    /// Draws edges fainter where they are so dense that they would hide the surface. Default: off; in studio, on.
    fade_edges: Effect = "fade-edges" "on|off", or Effect::Off;
    /// What colours stand for: color, normals, depth or backfaces; base-color, roughness, metallic, occlusion or
    /// emission; uv, parts, defects, overhang, thickness, height, intensity or class. Default: color, the lit surface.
    show: Show = "show" "WHAT", or Show::Color;
    /// The values at the two ends of a ramp of height, thickness or distance. Default: fitted to the scene.
    range: [f64; 2] = "range" "LOW,HIGH";
    /// Says in a corner of the picture what the colours of --show stand for. Default: on.
    legend: Effect = "legend" "on|off", or Effect::On;
    /// How many degrees a face may lean out from upright before it overhangs. Default: 45.
    overhang_angle: f64 = "overhang-angle" "DEG", or 45.0;
    /// Draws the joints and bones of skins over everything.
    skeleton: bool = "skeleton" "", or false;
    /// Moves each part away from the middle, by this many times its distance from there. Default: 0.
    explode: f64 = "explode" "FACTOR", or 0.0;
    /// Two corners of a box, outside which everything is cut away.
    crop: Bounds = "crop" "X,Y,Z:X,Y,Z";
    /// Cuts away one side of a plane: x cuts what is past the middle, -y:2 what is below 2, and
    /// 1,1,0:0,2,0 gives a normal and a point.
    section: Section = "section" "AXIS[:AT]|X,Y,Z[:X,Y,Z]";
    /// Fills a section of a closed solid with faces, which are lit and which the arrays meet. Default: off; in studio2, on.
    caps: Effect = "caps" "on|off", or Effect::Off;
    /// One of a glTF file's scenes, by its name or its number. Default: the one that the file names.
    scene: String = "scene" "NAME|N";
    /// One of a glTF file's material variants, or a USD file's SET=CHOICE, by its name or its number.
    variant: String = "variant" "NAME|N";
    /// Leaves out these parts, by the names or numbers that `info` lists.
    hide: Parts = "hide" "NAME,N,FIRST..LAST";
    /// Draws a ground grid under the scene.
    grid: bool = "grid" "", or false;
    /// The width of lines in pixels. Default: 1.
    line_width: f64 = "line-width" "PIXELS", or 1.0;
    /// The width of points in pixels. Default: 3.
    point_size: f64 = "point-size" "PIXELS";
    /// The moment of an animation, in seconds. Default: the model at rest.
    time: f64 = "time" "SECONDS";
    /// The moment of an animation, in frames from 0. A model has 30 to the second, a script 50.
    frame: u32 = "frame" "N";
    /// Which of a model's animations, by its name or counted from 0. Default: the first.
    animation: Pick = "animation" "NAME|N";
    /// Whether a script's torus and its `rotate y` follow the course's code or its notes. Default: code.
    course: Course = "course" "code|notes", or Course::Code;
    /// Holds some of a script's knobs, or of a model's morph targets, at these values.
    knobs: Knobs = "knobs" "NAME=VALUE,...";
    /// What shows behind the scene. Default: slate grey.
    background: Background = "background" "R,G,B|transparent|environment", or Background::Color(SLATE);
    /// Whether to light in linear space, with sRGB in and out. Default: srgb.
    gamma: Gamma = "gamma" "srgb|none", or Gamma::Srgb;
}

impl View {
    pub(crate) const USUAL_FOV: f64 = 30.0;

    /// A view with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a light. The first one replaces the default lights.
    ///
    /// The flag is `--light`.
    pub fn light(mut self, light: Light) -> Self {
        self.lights.get_or_insert_default().push(light);
        self
    }

    /// Whether it is of a moment of an animation, and not of the scene at rest.
    pub(crate) fn has_moment(&self) -> bool {
        self.time.is_some() || self.frame.is_some() || self.animation.is_some()
    }

    pub(crate) fn seconds(&self, frames_a_second: u16) -> f64 {
        self.time.unwrap_or(f64::from(self.frame.unwrap_or(0)) / f64::from(frames_a_second))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let is_side = |side: &u32| (1..=MAX_PICTURE_SIDE).contains(side);
        if let Some([width, height]) = self.size.filter(|it| !it.iter().all(is_side)) {
            bail!("a picture has 1 to {MAX_PICTURE_SIDE} pixels a side, not {width}x{height}");
        }
        if let Some(samples) = self.aa.filter(|it| ![1, 4].contains(it)) {
            bail!("a pixel has 1 or 4 samples, not {samples}");
        }
        if self.time.is_some() && self.frame.is_some() {
            bail!("a moment is given by a time or by a frame, not by both");
        }
        self.validate_calibration()?;
        let ranges = [
            ("the field of view", self.fov, 0.001, 179.0),
            ("the roll", self.roll, -360.0, 360.0),
            ("the environment's turn", self.environment_turn, -360.0, 360.0),
            ("the exposure", self.exposure, -24.0, 24.0),
            ("the shininess", self.shininess, 0.0, 10_000.0),
            ("the time", self.time, 0.0, MAX_SECONDS),
            ("the opacity", self.opacity, 0.0, 1.0),
            ("the overhang angle", self.overhang_angle, 0.0, 89.0),
            ("the explosion's factor", self.explode, 0.0, 100.0),
            ("the line width", self.line_width, 0.25, 64.0),
            ("the point size", self.point_size, 0.25, 64.0),
        ];
        for (name, value, least, most) in ranges {
            if let Some(value) = value.filter(|it| !(least..=most).contains(it)) {
                bail!("{name} must be from {least} to {most}, not {value}");
            }
        }
        let points = [self.eye, self.target].into_iter().flatten().flat_map(|it| it.to_array());
        if !points.chain(self.near).chain(self.far).all(|it| it.abs() <= MAX_COORDINATE) {
            bail!("the camera's coordinates must be numbers within {MAX_COORDINATE:e} of zero");
        }
        let is_box = |it: Bounds| it.corners().all(is_in_range) && it.min.cmple(it.max).all();
        for (name, bounds) in [("framing", self.framing), ("crop", self.crop)] {
            if !bounds.is_none_or(is_box) {
                bail!(
                    "a {name} runs from its least corner to its greatest, within {MAX_COORDINATE:e} of zero"
                );
            }
        }
        if self.range.is_some_and(|[low, high]| {
            !(-MAX_COORDINATE <= low && low < high && high <= MAX_COORDINATE)
        }) {
            bail!(
                "a range runs from a lower number to a higher one, within {MAX_COORDINATE:e} of zero"
            );
        }
        if let Some((name, _)) = self.knobs.iter().flatten().find(|it| !it.1.is_finite()) {
            bail!("the knob {name} must be a number");
        }
        self.section.iter().try_for_each(Section::validate)?;
        let lights = self.lights.as_deref().unwrap_or_default();
        if lights.len() > MAX_LIGHTS {
            bail!(Limit, "a view has at most {MAX_LIGHTS} lights, not {}", lights.len());
        }
        lights.iter().try_for_each(Light::validate)
    }

    fn validate_calibration(&self) -> Result<()> {
        let is_placed = self.eye.or(self.target).is_some() || self.preset.is_some();
        if self.pose.is_some() && (is_placed || self.roll.is_some()) {
            bail!("a pose places the camera, so it goes with no eye, target, view or roll");
        }
        if self.intrinsics.is_some() && (self.fov.is_some() || self.ortho == Some(true)) {
            bail!("intrinsics set the perspective, so they go with no fov or ortho");
        }
        self.pose.into_iter().try_for_each(check_pose)?;
        self.intrinsics.iter().try_for_each(Intrinsics::validate)
    }

    /// This view without what puts the camera in a place.
    #[cfg(feature = "cli")]
    pub(crate) fn unplaced(&self) -> Self {
        self.without(&["view", "eye", "target", "roll", "pose", "axes"])
    }
}

impl Default for Settings {
    fn default() -> Self {
        View::new().resolved()
    }
}

impl Settings {
    pub fn is_physical(&self) -> bool {
        self.materials == Materials::Physical
    }

    /// `mode` stays optional, since an object may ask for its own.
    pub fn mode_or_solid(&self) -> Mode {
        self.mode.unwrap_or(Mode::Solid)
    }

    /// Whether colours stand for normals or depths.
    pub fn is_debug_view(&self) -> bool {
        matches!(self.show, Show::Normals | Show::Depth)
    }

    /// Whether it draws `object` as Gaussian splats. The views that repaint a cloud take its points.
    pub fn splats_of(&self, object: &Object) -> bool {
        object.mesh.0.vertices.gaussians.is_some()
            && self.splats == Effect::On
            && self.mode != Some(Mode::Points)
            && (self.show == Show::Color || self.is_debug_view())
    }

    /// `objects`, with nothing in the meshes of those that it hides.
    pub fn without_hidden(&self, objects: &[Object]) -> Result<Vec<Object>> {
        let (mut shown, nothing) = (objects.to_vec(), Mesh::empty());
        for part in
            self.hide.iter().map(|it| it.among(objects)).next().transpose()?.into_iter().flatten()
        {
            shown[part as usize].mesh = nothing.clone();
        }
        Ok(shown)
    }

    /// The colour behind the scene, or the usual one where it has none.
    pub fn background_color(&self) -> Color {
        if let Background::Color(color) = self.background { color } else { SLATE }
    }
}
