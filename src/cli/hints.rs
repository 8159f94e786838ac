//! For people who come from F3D: what its flags are called here.

use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, ErrorKind};

/// F3D's spellings, from several of its versions, and ours.
const F3D_FLAGS: &[(&str, &str)] = &[
    ("--output -o", "samepix render FILE -o OUT"),
    ("--input", "samepix FILE"),
    ("--no-render", "samepix info FILE"),
    ("--ref --reference", "samepix diff OLD NEW"),
    ("--multi-file-mode --group-geometries", "--together"),
    ("--resolution", "--size WxH"),
    ("--no-background", "--background transparent"),
    ("--bg-color --background-color", "--background R,G,B"),
    ("--color", "--kd R,G,B"),
    ("--camera-position", "--eye X,Y,Z"),
    ("--camera-focal-point", "--target X,Y,Z"),
    ("--camera-view-angle", "--fov DEG"),
    ("--camera-view-up", "--up AXIS` or `--roll DEG"),
    ("--camera-index", "--camera NAME|N"),
    ("--camera-orthographic", "--ortho"),
    (
        "--camera-direction --camera-azimuth-angle --camera-elevation-angle --camera-zoom-factor",
        "--view SIDE` or `--eye X,Y,Z",
    ),
    ("--hdri --hdri-file --hdri-ambient -f", "--environment FILE"),
    ("--light-intensity", "--exposure STOPS"),
    ("--edges -e", "--mode edges"),
    ("-g", "--grid"),
    ("--point-sprites", "--mode points"),
    ("--ssao --ambient-occlusion -q", "--occlusion on"),
    ("--tone-mapping -t", "--tone neutral"),
    ("--fxaa --anti-aliasing -a", "--aa 4"),
    ("--backface-type", "--cull back|none"),
    ("--animation-index --animation-indices", "--animation NAME|N"),
    ("--animation-time", "--time SECONDS"),
    ("--rendering-backend", "--backend cpu|gpu"),
];

/// `error`, with our flag in place of clap's guesses if it is about one of F3D's.
pub(super) fn with_hint(mut error: clap::Error) -> clap::Error {
    let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidArg) else { return error };
    let flag = word.split('=').next().unwrap_or_default();
    let row = F3D_FLAGS.iter().find(|(theirs, _)| theirs.split(' ').any(|it| it == flag));
    if let Some((_, ours)) = row.filter(|_| error.kind() == ErrorKind::UnknownArgument) {
        let hint = StyledStr::from(format!("F3D's `{flag}` is `{ours}` here"));
        error.remove(ContextKind::SuggestedArg);
        error.remove(ContextKind::Usage);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![hint]));
    }
    error
}
