//! Values that are read from text and printed back: those of flags, suites and scripts.

use glam::DVec3;

use crate::Result;
use crate::error::bail;

/// A value that can be read from text, and printed so that it reads back the same.
pub(crate) trait Setting: Sized {
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only flags and suites ask"))]
    const FORM: Form = Form::Word;

    fn parse(text: &str) -> Result<Self>;
    fn print(&self) -> String;
}

/// How a value is written, as far as a command line or a suite must know.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// A flag that needs no value.
    Switch,
    /// Several numbers, which a suite may give as an array.
    Numbers,
    Word,
}

/// Lets public values be read from the text that their flags take.
macro_rules! from_str {
    ($($kind:ty),*) => {$(
        impl std::str::FromStr for $kind {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                <Self as $crate::setting::Setting>::parse(text)
            }
        }
    )*};
}
pub(crate) use from_str;

/// `value` without the digits that only show how it was stored: seven are kept of `scale`.
pub(crate) fn tidy(value: f64, scale: f64) -> f64 {
    if value == 0.0 || scale <= 0.0 || !(value + scale).is_finite() {
        return value + 0.0;
    }
    let decade = |number: f64| libm::log10(number.abs()).floor() as i32;
    let digits = 6 + decade(value) - decade(scale);
    let Ok(decimals) = usize::try_from(digits) else { return 0.0 };
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

/// A setting with a few named values.
#[cfg(feature = "_interactive")]
pub(crate) trait Choice: Copy + PartialEq + std::fmt::Display + 'static {
    const ALL: &[Self];

    /// The value after this one, and after the last the first.
    fn next(self) -> Self {
        *Self::ALL.iter().skip_while(|it| **it != self).nth(1).unwrap_or(&Self::ALL[0])
    }
}

/// Declares an enum whose values have names on the command line, in any letter case.
macro_rules! choice {
    ($(#[$doc:meta])* $vis:vis enum $name:ident {
        $($(#[$value_doc:meta])* $value:ident = $text:literal $(| $alias:literal)?,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$value_doc])* $value,)*
        }

        impl $crate::setting::Setting for $name {
            fn parse(text: &str) -> $crate::Result<Self> {
                match text.to_ascii_lowercase().as_str() {
                    $($text $(| $alias)? => Ok(Self::$value),)*
                    _ => $crate::error::bail!("expected one of {}", [$($text),*].join(", ")),
                }
            }

            fn print(&self) -> String {
                self.to_string()
            }
        }

        $crate::setting::from_str!($name);

        #[cfg(feature = "_interactive")]
        impl $crate::setting::Choice for $name {
            const ALL: &[Self] = &[$(Self::$value,)*];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.pad(match self {
                    $(Self::$value => $text,)*
                })
            }
        }
    };
}
pub(crate) use choice;

macro_rules! plain_setting {
    ($($kind:ty: $form:ident $expected:literal if $is_usable:expr;)*) => {$(
        impl Setting for $kind {
            const FORM: Form = Form::$form;

            fn parse(text: &str) -> Result<Self> {
                match text.trim().parse().ok().filter($is_usable) {
                    Some(value) => Ok(value),
                    None => bail!("`{text}` is not {}", $expected),
                }
            }

            fn print(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

plain_setting! {
    f64: Word "a number" if |it: &f64| it.is_finite();
    f32: Word "a number" if |it: &f32| it.is_finite();
    u32: Word "a whole number" if |_| true;
    bool: Switch "true or false" if |_| true;
}

impl Setting for String {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.into())
    }

    fn print(&self) -> String {
        self.clone()
    }
}

impl<T: Setting> Setting for [T; 3] {
    fn parse(text: &str) -> Result<Self> {
        let [a, b, c] = text.split(',').collect::<Vec<&str>>()[..] else {
            bail!("expected three numbers with commas between them, such as 1,0.5,0")
        };
        Ok([T::parse(a)?, T::parse(b)?, T::parse(c)?])
    }

    fn print(&self) -> String {
        self.each_ref().map(T::print).join(",")
    }
}

impl Setting for DVec3 {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        <[f64; 3]>::parse(text).map(Self::from)
    }

    fn print(&self) -> String {
        self.to_array().print()
    }
}

/// A size in pixels.
impl Setting for [u32; 2] {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let Some((width, height)) = text.split_once(['x', 'X']) else {
            bail!("expected a width and a height, such as 800x600")
        };
        Ok([u32::parse(width)?, u32::parse(height)?])
    }

    fn print(&self) -> String {
        format!("{}x{}", self[0], self[1])
    }
}

/// A range.
impl Setting for [f64; 2] {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let Some((low, high)) = text.split_once(',') else {
            bail!("expected two numbers with a comma between them, such as 0,2.5")
        };
        Ok([f64::parse(low)?, f64::parse(high)?])
    }

    fn print(&self) -> String {
        format!("{},{}", self[0], self[1])
    }
}
