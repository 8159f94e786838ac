//! MDL's commands. Each usage line is both shown to the user and used to parse the command.

/// The commands of the graphics course that defines MDL. They are reserved words, so they start a
/// command wherever they appear.
const STANDARD: [&str; 29] = [
    "push",
    "pop",
    "move x y z [knob]",
    "scale x y z [knob]",
    "rotate axis degrees [knob]",
    "save_coord_system name",
    "box [material] x y z width height depth [system]",
    "sphere [material] x y z radius [steps] [steps] [system]",
    "torus [material] x y z tube radius [steps] [steps] [system]",
    "line [material] x0 y0 z0 [system] x1 y1 z1 [end-system]",
    "mesh [material] file [system]",
    "constants name ar dr sr ag dg sg ab db sb [r] [g] [b]",
    "light [name] x y z r g b",
    "ambient r g b",
    "shading mode",
    "camera x y z aim-x aim-y aim-z",
    "focal length",
    "frames count",
    "basename file",
    "vary knob first last from to [easing] [way]",
    "set knob value",
    "setknobs value",
    "save_knobs name",
    "tween first last list end-list [easing] [way]",
    "save file",
    "display",
    "generate_rayfiles",
    "web",
    "texture name ...",
];

/// These start a command only at the start of a line, so a standard script may use them as names.
/// `screen` comes from the course, but only its Python grammar has it.
const ADDED: [&str; 21] = [
    "screen [width] [height]",
    "icosphere [material] x y z radius [levels] [system]",
    "cylinder [material] x y z radius height [system]",
    "cone [material] x y z radius height [system]",
    "circle [material] x y z radius [system]",
    "bezier [material] ... [system]",
    "hermite [material] x0 y0 z0 x1 y1 z1 dx0 dy0 dz0 dx1 dy1 dz1 [system]",
    "rotate_about x y z dx dy dz degrees [knob]",
    "scale_about x y z sx sy sz [knob]",
    "scale_along dx dy dz factor [knob]",
    "shear xy xz yx yz zx zy [knob]",
    "mirror x y z nx ny nz",
    "project x y z nx ny nz",
    "project_from eye-x eye-y eye-z x y z nx ny nz",
    "point_light x y z r g b [constant] [linear] [quadratic]",
    "spot_light x y z r g b aim-x aim-y aim-z cutoff [exponent]",
    "map name ...",
    "chaos name count [seed] [material]",
    "iterate name rounds",
    "condense name rounds",
    "measure name [other]",
];

/// Additions that draw on the canvas.
const PAINTING: [&str; 13] = [
    "canvas width height",
    "pen r g b",
    "dda_line x0 y0 x1 y1",
    "midpoint_line x0 y0 x1 y1",
    "midpoint_circle x y radius",
    "midpoint_ellipse x y x-radius y-radius",
    "outline ...",
    "fill [rule] ...",
    "flood_fill x y",
    "boundary_fill x y r g b",
    "clip_box method x0 y0 x1 y1",
    "clip_polygon method ...",
    "clip_none",
];

fn usages() -> impl Iterator<Item = &'static str> {
    STANDARD.into_iter().chain(ADDED).chain(PAINTING)
}

pub(super) fn paints(keyword: &str) -> bool {
    PAINTING.into_iter().any(|usage| keyword_of(usage) == keyword)
}

/// The slots that take a word. Every other takes a number, and `...` any number of them.
pub(super) fn takes_word(slot: &str) -> bool {
    [
        "knob",
        "axis",
        "name",
        "material",
        "system",
        "end-system",
        "file",
        "mode",
        "easing",
        "way",
        "list",
        "end-list",
        "other",
        "rule",
        "method",
    ]
    .contains(&slot)
}

fn keyword_of(usage: &str) -> &str {
    usage.split_once(' ').map_or(usage, |(keyword, _)| keyword)
}

pub(super) fn keywords() -> impl Iterator<Item = &'static str> {
    usages().map(keyword_of)
}

/// How a command is written.
pub(super) fn command(keyword: &str) -> Option<&'static str> {
    usages().find(|usage| keyword_of(usage) == keyword)
}

/// Whether `word` is a command that needs at least one argument.
pub(super) fn awaits_argument(word: &str) -> bool {
    command(word).is_some_and(|usage| usage.contains(' ') && word != "screen")
}

pub(super) fn is_reserved(word: &str) -> bool {
    STANDARD.into_iter().any(|usage| keyword_of(usage) == word)
}

#[test]
fn the_reference_shows_every_command_as_it_is_parsed() {
    let reference =
        concat!(include_str!("../../docs/scripts.md"), include_str!("../../docs/gallery.md"));
    for usage in usages() {
        assert!(reference.contains(&format!("`{usage}`")), "{usage}");
    }
}
