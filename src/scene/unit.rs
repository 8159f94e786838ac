//! What a scene's numbers measure.

use crate::setting::choice;

choice! {
    /// It only labels lengths, and scales nothing.
    pub(crate) enum Unit {
        Millimetre = "mm",
        Centimetre = "cm",
        Metre = "m",
        Inch = "in",
        Foot = "ft",
    }
}

impl Unit {
    #[cfg(feature = "_interactive")]
    pub fn metres(self) -> f64 {
        match self {
            Self::Millimetre => 0.001,
            Self::Centimetre => 0.01,
            Self::Metre => 1.0,
            Self::Inch => 0.0254,
            Self::Foot => 0.3048,
        }
    }
}
