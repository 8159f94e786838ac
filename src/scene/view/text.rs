//! The values of a view's flags, and of a suite's keys, as text.

use glam::DVec3;

use super::flags::{Knobs, MAX_COLOR};
use crate::error::bail;
use crate::scene::{Background, Bounds, Environment, Light, LightKind, Section, Terms};
use crate::setting::{Form, Setting, from_str};
use crate::{Color, Result};

from_str!(Background, Bounds, Environment, Light, Section, Terms);

impl Setting for Color {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let color: Self = text.parse()?;
        // Converting from another colour model may leave a channel just below zero.
        if color.channels().iter().any(|it| !(-0.5 / 255.0..=MAX_COLOR).contains(it)) {
            bail!("a colour's channels run from 0 to 1, and this one is outside sRGB");
        }
        Ok(color.channels().map(|it| it.max(0.0)).into())
    }

    fn print(&self) -> String {
        self.channels().print()
    }
}

impl Setting for Background {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        match text {
            "transparent" => Ok(Self::Transparent),
            "environment" => Ok(Self::Environment),
            _ => Color::parse(text).map(Self::Color),
        }
    }

    fn print(&self) -> String {
        match self {
            Self::Color(color) => color.print(),
            Self::Transparent => "transparent".into(),
            Self::Environment => "environment".into(),
        }
    }
}

impl Setting for Bounds {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let Some((a, b)) = text.split_once(':') else {
            bail!("expected two corners with a colon between them, such as 0,0,0:3,1,2")
        };
        let (a, b) = (DVec3::parse(a)?, DVec3::parse(b)?);
        Ok(Self { min: a.min(b), max: a.max(b) })
    }

    fn print(&self) -> String {
        format!("{}:{}", self.min.print(), self.max.print())
    }
}

impl Setting for Terms {
    fn parse(text: &str) -> Result<Self> {
        let mut terms = Self::NONE;
        for name in text.split(',').map(str::trim) {
            match name {
                "ambient" => terms.ambient = true,
                "diffuse" => terms.diffuse = true,
                "specular" => terms.specular = true,
                "none" => {}
                _ => bail!("`{name}` is not ambient, diffuse, specular or none"),
            }
        }
        Ok(terms)
    }

    fn print(&self) -> String {
        let all =
            [("ambient", self.ambient), ("diffuse", self.diffuse), ("specular", self.specular)];
        let names: Vec<&str> =
            all.iter().filter(|(_, is_on)| *is_on).map(|(name, _)| *name).collect();
        if names.is_empty() { "none".into() } else { names.join(",") }
    }
}

impl Setting for Knobs {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let knob = |item: &str| match item.rsplit_once('=') {
            Some((name, value)) => Ok((name.trim().into(), f64::parse(value)?)),
            None => bail!("expected a knob's name and its value, such as spin=0.5"),
        };
        text.split(',').map(knob).collect()
    }

    fn print(&self) -> String {
        self.iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect::<Vec<String>>()
            .join(",")
    }
}

impl Setting for Light {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let mut parts = text.split(':');
        let (Some(kind), Some(place)) = (parts.next(), parts.next()) else {
            bail!("expected dir:X,Y,Z, point:X,Y,Z or spot:X,Y,Z:aim=X,Y,Z")
        };
        let mut light = match kind {
            "dir" => Self::directional(DVec3::parse(place)?),
            "point" => Self::point(DVec3::parse(place)?),
            "spot" => Self::spot(DVec3::parse(place)?, DVec3::ZERO, 30.0, 0.0),
            _ => bail!("`{kind}` is not dir, point or spot"),
        };
        for part in parts {
            let (key, value) = part.split_once('=').unwrap_or((part, "true"));
            match (key, &mut light.kind) {
                ("color", _) => light = light.color(Color::parse(value)?),
                ("ambient", _) => light.ambient = Color::parse(value)?,
                ("diffuse", _) => light.diffuse = Color::parse(value)?,
                ("specular", _) => light.specular = Color::parse(value)?,
                ("atten", _) => light.attenuation = Setting::parse(value)?,
                ("camera", _) => light.follows_camera = bool::parse(value)?,
                ("aim", LightKind::Spot { aim, .. }) => *aim = DVec3::parse(value)?,
                ("cutoff", LightKind::Spot { cutoff, .. }) => *cutoff = f64::parse(value)?,
                ("exponent", LightKind::Spot { exponent, .. }) => *exponent = f64::parse(value)?,
                ("aim" | "cutoff" | "exponent", _) => bail!("only a spot light has `{key}`"),
                _ => bail!(
                    "`{key}` is not color, ambient, diffuse, specular, atten, camera, aim, cutoff or exponent"
                ),
            }
        }
        Ok(light)
    }

    fn print(&self) -> String {
        let place = match self.kind {
            LightKind::Directional { towards } => format!("dir:{}", towards.print()),
            LightKind::Point { position } => format!("point:{}", position.print()),
            LightKind::Spot { position, aim, cutoff, exponent } => {
                format!(
                    "spot:{}:aim={}:cutoff={cutoff}:exponent={exponent}",
                    position.print(),
                    aim.print()
                )
            }
        };
        let options = [
            (self.diffuse != Color::WHITE, format!(":color={}", self.diffuse.print())),
            (self.specular != self.diffuse, format!(":specular={}", self.specular.print())),
            (self.ambient != Color::BLACK, format!(":ambient={}", self.ambient.print())),
            (self.attenuation != [1.0, 0.0, 0.0], format!(":atten={}", self.attenuation.print())),
            (self.follows_camera, ":camera".into()),
        ];
        options
            .iter()
            .filter(|(differs, _)| *differs)
            .fold(place, |text, (_, option)| text + option)
    }
}
