//! The files that `render` writes, and what each of them holds.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::arrays::{Array, save_depth_png, save_npz};
use super::picture::{Container, PictureFlags};
use crate::error::bail;
use crate::image::{Format, Video};
use crate::setting::Setting;
use crate::{Error, Gamma, Outputs, Rendered, Result, Show, input};

/// Millimetres, for a model in metres.
const USUAL_DEPTH_SCALE: f64 = 1000.0;

#[derive(clap::Args)]
pub(super) struct TargetFlags {
    /// What each .npy file holds, in order. Depths that are left over go to the last .png, in 16 bits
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
        match (all.iter().any(has_color), all.iter().any(has_arrays)) {
            (_, false) => Outputs::Color,
            (false, true) => Outputs::Arrays,
            (true, true) => Outputs::ColorAndArrays,
        }
    }
}

impl TargetFlags {
    /// What each of the files that `-o` names is to hold.
    pub fn contents_of(&self, outputs: &[PathBuf], show: Option<Show>) -> Result<Vec<Content>> {
        let format = self.picture.one_format()?;
        let container_of = |output: &PathBuf| {
            let is_piped_array = !self.array.is_empty()
                && input::is_standard_stream(output)
                && !matches!(format, Some("png" | "npz"));
            if is_piped_array {
                Ok(Container::Npy)
            } else {
                self.picture.container_as(format, output)
            }
        };
        self.fill(outputs.iter().map(container_of).collect::<Result<_>>()?, show)
    }

    /// The endings of the files that are written for each picture of a batch, and what each holds.
    pub fn endings(&self, show: Option<Show>) -> Result<Vec<(String, Content)>> {
        let endings: Vec<String> = match (&self.picture.format[..], &self.array[..]) {
            ([], []) => vec!["png".into()],
            ([], [_]) => vec!["npy".into()],
            ([], arrays) => arrays.iter().map(|it| format!("{it}.npy")).collect(),
            (given, _) => given.into(),
        };
        if let Some((_, twice)) =
            endings.iter().enumerate().find(|it| endings[..it.0].contains(it.1))
        {
            bail!("two files would end in .{twice}; tell them apart as in --format png,depth.png");
        }
        let container_of = |ending: &String| {
            self.picture.container_as(ending.rsplit('.').next(), Path::new(ending))
        };
        let contents = self.fill(endings.iter().map(container_of).collect::<Result<_>>()?, show)?;
        Ok(endings.into_iter().zip(contents).collect())
    }

    /// Deals the arrays to the files that can hold them.
    fn fill(&self, containers: Vec<Container>, show: Option<Show>) -> Result<Vec<Content>> {
        let npy_files = containers.iter().filter(|it| **it == Container::Npy).count();
        let last_png = containers.iter().rposition(|it| *it == Container::Image(Format::Png));
        let mut arrays = self.array.clone();
        let depths = arrays.iter().rposition(|it| *it == Array::Depths);
        let spare = depths.zip(last_png).filter(|_| arrays.len() > npy_files);
        spare.inspect(|it| _ = arrays.remove(it.0));
        if arrays.len() > npy_files {
            bail!(
                "--array needs a .npy file for each array, or a .png for depths; an .npz has them all anyway"
            );
        }
        if self.depth_scale.is_some() && spare.is_none() {
            bail!("--depth-scale is for a .png that holds --array depths");
        }
        // `--show` says it as well.
        let shown = show.and_then(|it| it.to_string().parse().ok());
        let mut arrays = match arrays[..] {
            [] => shown.into_iter().cycle().take(npy_files).collect(),
            [only] => vec![only; npy_files],
            _ => arrays,
        }
        .into_iter();
        let content = |(index, container): (usize, Container)| {
            match container {
            _ if spare.is_some_and(|it| it.1 == index) => Ok(Content::DepthPng),
            Container::Image(format) => Ok(Content::Picture(format)),
            Container::Video(video) => Ok(Content::Video(video)),
            Container::Npz => Ok(Content::Npz),
            Container::Npy => arrays.next().map(Content::Array).ok_or_else(|| {
                Error::new("say what each .npy file is to hold: --array depths, normals, parts, faces or barycentrics")
            }),
        }
        };
        containers.into_iter().enumerate().map(content).collect()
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
