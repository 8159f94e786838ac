//! The values that a view's flags choose among.

use crate::Color;
use crate::setting::choice;

choice! {
    /// A side to look from, with the scene framed to fit.
    pub enum Preset {
        /// Along -Z when up is Y, and along +Y when up is Z.
        Front = "front",
        /// Opposite the front.
        Back = "back",
        /// From the left of the front view.
        Left = "left",
        /// From the right of the front view.
        Right = "right",
        /// Straight down.
        Top = "top",
        /// Straight up.
        Bottom = "bottom",
        /// From the corner between front, right and top.
        Iso = "iso",
    }
}

choice! {
    /// A direction along an axis of the file's coordinates.
    pub enum Axis {
        /// The first.
        X = "x" | "+x",
        /// The second.
        Y = "y" | "+y",
        /// The third.
        Z = "z" | "+z",
        /// Against the first.
        NegX = "-x",
        /// Against the second.
        NegY = "-y",
        /// Against the third.
        NegZ = "-z",
    }
}

choice! {
    /// Which of the graphics course's two conventions a script follows.
    pub enum Course {
        /// That of its code: a torus's hole lies along y, and `rotate y` turns anticlockwise.
        Code = "code",
        /// That of its notes: the hole lies along x, and `rotate y` turns clockwise.
        Notes = "notes",
    }
}

choice! {
    /// Where lighting is evaluated.
    pub enum Shading {
        /// Once for each triangle, at its centre, with its own normal.
        Flat = "flat",
        /// At the vertices, with the colours interpolated.
        Gouraud = "gouraud",
        /// At every sample, with the normals interpolated.
        Phong = "phong",
    }
}

choice! {
    /// How often a surface is lit within a pixel that has several samples.
    pub enum Shade {
        /// At every sample.
        Sample = "sample",
        /// Once for each triangle, at the pixel's centre, as multisampling does.
        Pixel = "pixel",
    }
}

choice! {
    /// The formula for highlights.
    pub enum Specular {
        /// (R·E)ⁿ, where R is the light's mirror direction.
        Phong = "phong",
        /// (N·H)ⁿ, where H lies halfway between the light and the eye.
        Blinn = "blinn",
    }
}

choice! {
    /// Where highlights are seen from.
    pub enum Viewer {
        /// From the eye's position.
        Local = "local",
        /// From infinitely far along the camera's axis.
        Infinite = "infinite",
    }
}

choice! {
    /// How a back face is lit.
    pub enum Sides {
        /// As its front is.
        One = "one",
        /// With its normal reversed.
        Two = "two",
    }
}

choice! {
    /// Which triangles are left out. Anticlockwise is the front.
    pub enum Cull {
        /// Back faces of closed solids seen from outside, so never where it leaves a hole.
        Auto = "auto",
        /// All back faces.
        Back = "back",
        /// All front faces.
        Front = "front",
        /// None.
        None = "none",
    }
}

choice! {
    /// What is drawn of a mesh of triangles.
    pub enum Mode {
        /// Its faces.
        Solid = "solid",
        /// The edges of its polygons.
        Wireframe = "wireframe",
        /// Its faces, with dark edges over them.
        Edges = "edges",
        /// Its vertices.
        Points = "points",
    }
}

/// What shows where nothing is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// An opaque colour.
    Color(Color),
    /// Nothing: alpha is 0 there.
    Transparent,
    /// The [environment](crate::View::environment), or the usual colour if there is none.
    Environment,
}

impl<C: Into<Color>> From<C> for Background {
    fn from(color: C) -> Self {
        Self::Color(color.into())
    }
}

/// Which terms of the lighting sum are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    /// ka A.
    pub ambient: bool,
    /// C kd (N·L).
    pub diffuse: bool,
    /// C ks (R·E)ⁿ.
    pub specular: bool,
}

impl Terms {
    /// Every term.
    pub const ALL: Self = Self { ambient: true, diffuse: true, specular: true };
    /// No term.
    pub const NONE: Self = Self { ambient: false, diffuse: false, specular: false };
}
