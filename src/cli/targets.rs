//! The files that `render` writes, and what each of them holds.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::arrays::{Array, save_depth_png, save_npz};
use super::picture::{Container, PictureFlags};
use crate::error::bail;
use crate::image::{Format, Video};
use crate::render::outputs_for;
use crate::setting::Setting;
use crate::{Gamma, Outputs, Rendered, Result, Show, input};

/// Millimetres, for a model in metres.
const USUAL_DEPTH_SCALE: f64 = 1000.0;

#[derive(clap::Args)]
pub(super) struct TargetFlags {
    /// What the .npy files hold, by their names or else in order. Depths that are left over go to a .png, in 16 bits
    #[arg(long, value_name = "depths|normals|parts|faces|barycentrics,...", value_delimiter = ',', action = clap::ArgAction::Set)]
    array: Vec<Array>,
    /// The levels of that .png in one unit of the model. Default: 1000
    #[arg(long, value_name = "LEVELS", value_parser = parse_scale)]
    depth_scale: Option<f64>,
    #[command(flatten)]
    pub picture: PictureFlags,
}

fn parse_scale(text: &str) -> Result<f64> {
    match f64::parse(text)? {
        scale if scale > 0.0 => Ok(scale),
        _ => bail!("expected a number above 0, such as 1000 for millimetres of a model in metres"),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Picture(Format),
    Video(Video),
    Array(Array),
    DepthPng,
    /// The picture and every array.
    Npz,
}

impl Content {
    /// What must be drawn for all of these.
    pub fn outputs_of(all: &[Self]) -> Outputs {
        let has_color = |it: &Self| matches!(it, Self::Picture(_) | Self::Video(_) | Self::Npz);
        let has_arrays = |it: &Self| matches!(it, Self::Array(_) | Self::DepthPng | Self::Npz);
        outputs_for(all.iter().any(has_color), all.iter().any(has_arrays))
    }
}

/// A file to be written, and the array that it is named after, as a.depth.png and parts.npy are.
type Slot = (Container, Option<Array>);

fn array_in_name(name: &Path) -> Option<Array> {
    name.file_stem()?.to_str()?.rsplit(['.', '_', '-']).find_map(|it| it.parse().ok())
}

impl TargetFlags {
    /// What each of the files that `-o` names is to hold.
    pub fn contents_of(&self, outputs: &[PathBuf], show: Option<Show>) -> Result<Vec<Content>> {
        let format = self.picture.one_format()?;
        let slot_of = |output: &PathBuf| {
            let is_piped_array = !self.array.is_empty()
                && input::is_standard_stream(output)
                && !(outputs.len() == 1 && matches!(format, Some("png" | "npz")));
            let container = if is_piped_array {
                Container::Npy
            } else {
                self.picture.container_as(format, output)?
            };
            Ok((container, array_in_name(output)))
        };
        let slots = outputs.iter().map(slot_of).collect::<Result<Vec<Slot>>>()?;
        let contents = deal(self.array.clone(), &slots, show)?;
        self.check_scale(&contents).map(|()| contents)
    }

    /// The endings of the files that are written for each picture of a batch, and what each holds.
    pub fn endings(&self, show: Option<Show>) -> Result<Vec<(String, Content)>> {
        let endings: Vec<String> = match (&self.picture.format[..], &self.array[..]) {
            ([], []) => vec!["png".into()],
            ([], [_]) => vec!["npy".into()],
            ([], arrays) => arrays.iter().map(|it| format!("{it}.npy")).collect(),
            (given, _) => given.into(),
        };
        // An ending that names an array needs no --array.
        let (mut named, mut slots, mut arrays) =
            (Vec::new(), Vec::<Slot>::new(), self.array.clone());
        for (index, ending) in endings.iter().enumerate() {
            if endings[..index].contains(ending) {
                bail!(
                    "two files would end in .{ending}; tell them apart as in --format png,depth.png"
                );
            }
            let container =
                self.picture.container_as(ending.rsplit('.').next(), ending.as_ref())?;
            let array = array_in_name(ending.as_ref());
            named.push(match (container, array) {
                (Container::Npy, Some(array)) => Some(Content::Array(array)),
                (Container::Image(Format::Png), Some(Array::Depths)) => Some(Content::DepthPng),
                (_, Some(array)) => bail!(".{ending} cannot hold {array}; an .npy file can"),
                (_, None) => None,
            });
            arrays.retain(|it| Some(*it) != array);
            slots.extend(array.is_none().then_some((container, None)));
        }
        let mut others = deal(arrays, &slots, show)?.into_iter();
        let contents: Vec<Content> =
            named.into_iter().filter_map(|it| it.or_else(|| others.next())).collect();
        self.check_scale(&contents)?;
        Ok(endings.into_iter().zip(contents).collect())
    }

    fn check_scale(&self, contents: &[Content]) -> Result<()> {
        if self.depth_scale.is_some() && !contents.contains(&Content::DepthPng) {
            bail!("--depth-scale is for a .png that holds --array depths");
        }
        Ok(())
    }

    /// Writes one frame, which was drawn for what `content` needs.
    pub fn save(
        &self,
        content: Content,
        drawn: &Rendered,
        gamma: Option<Gamma>,
        path: &Path,
    ) -> Result<()> {
        match (content, &drawn.image, &drawn.arrays) {
            (Content::Picture(format), Some(image), _) => self
                .picture
                .finish(Cow::Borrowed(image), Container::Image(format), gamma)?
                .save_as(format, path),
            (Content::Array(array), _, Some(arrays)) => array.save(arrays, path),
            (Content::DepthPng, _, Some(arrays)) => {
                save_depth_png(arrays, self.depth_scale.unwrap_or(USUAL_DEPTH_SCALE), path)
            }
            (Content::Npz, Some(image), Some(arrays)) => save_npz(image, arrays, path),
            _ => bail!("a video is no single frame"),
        }
    }
}

/// Gives the arrays to the files that can hold them: by their names, and else in order.
fn deal(mut arrays: Vec<Array>, slots: &[Slot], show: Option<Show>) -> Result<Vec<Content>> {
    let npy_files = slots.iter().filter(|it| it.0 == Container::Npy).count();
    let png = Container::Image(Format::Png);
    let depth_png = slots.iter().rposition(|it| *it == (png, Some(Array::Depths)));
    let depth_png = depth_png.or_else(|| slots.iter().rposition(|it| it.0 == png));
    let has_spare = arrays.len() > npy_files;
    let depth_png = depth_png.filter(|_| has_spare && take(&mut arrays, Array::Depths).is_some());
    if arrays.len() > npy_files {
        bail!(
            "--array needs a .npy file for each array, or a .png for depths; an .npz has them all anyway"
        );
    }
    // `--show` says it as well, and one array serves for all the files.
    let shown = show.and_then(|it| it.to_string().parse::<Array>().ok());
    if arrays.len() < 2 {
        arrays = arrays.pop().or(shown).map_or(Vec::new(), |it| vec![it; npy_files]);
    }
    let by_name = |slot: &Slot| take(&mut arrays, slot.1.filter(|_| slot.0 == Container::Npy)?);
    let by_name: Vec<Option<Array>> = slots.iter().map(by_name).collect();
    let mut in_order = arrays.into_iter();
    let content = |(index, (container, _)): (usize, &Slot)| match *container {
        _ if depth_png == Some(index) => Ok(Content::DepthPng),
        Container::Image(format) => Ok(Content::Picture(format)),
        Container::Video(video) => Ok(Content::Video(video)),
        Container::Npz => Ok(Content::Npz),
        Container::Npy => match by_name[index].or_else(|| in_order.next()) {
            Some(array) => Ok(Content::Array(array)),
            None => bail!(
                "say what each .npy file is to hold: --array depths, normals, parts, faces or barycentrics"
            ),
        },
    };
    slots.iter().enumerate().map(content).collect()
}

fn take(arrays: &mut Vec<Array>, wanted: Array) -> Option<Array> {
    Some(arrays.remove(arrays.iter().rposition(|it| *it == wanted)?))
}
