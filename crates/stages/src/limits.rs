//! The limits that the renderers are built around. docs/limits.md lists them for users.

/// Lights in one frame.
pub const MAX_LIGHTS: usize = 16;
/// Lights that cast shadows. A shader holds what is left of each in one vector.
pub const MAX_SHADOWS: usize = 4;
/// Translucent surfaces that one sample shows; those behind them are left out.
pub const MAX_LAYERS: usize = 8;
