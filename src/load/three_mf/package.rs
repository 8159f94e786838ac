//! Finds and reads the parts of a 3MF package.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::part::{self, Part};
use super::slicer::Project;
use super::xml;
use crate::load::archive::Archive;
use crate::load::formats::{Formats, extension_of};
use crate::load::{Folder, Source, text};
use crate::{Error, Result};

/// The files of a package.
#[derive(Clone, Copy)]
pub(in crate::load) struct Package<'a>(pub Folder<'a>);

impl Package<'_> {
    pub(super) fn find(self, name: &str) -> Result<PathBuf> {
        let found = self.0.find(name.trim_start_matches('/'));
        found.ok_or_else(|| Error::new(format!("the package has no part {name}")))
    }

    fn text(self, path: &Path) -> Result<String> {
        text::decode(self.0.read(path)?).map_err(|error| error.in_file(path))
    }

    /// The root model, if this is a 3MF package. An archive may merely hold an unpacked one.
    pub fn start(self, archive: &Archive) -> Option<PathBuf> {
        let relationships = self.0.path.join("_rels/.rels");
        let mut named: Option<PathBuf> = None;
        // If the relationships name no model, it is looked for under its usual name.
        _ = xml::walk(&self.text(&relationships).unwrap_or_default(), |tag| {
            if tag.raw("Type").is_some_and(|it| it.ends_with("/3dmodel")) && named.is_none() {
                named = self.find(&tag.text("Target").unwrap_or_default()).ok();
            }
            Ok(())
        });
        let is_alone =
            archive.models(Formats::Basic).is_empty() || extension_of(self.0.path) == "3mf";
        named.or_else(|| {
            archive.file_like(&["3D", "3dmodel.model"], self.0.path).filter(|_| is_alone)
        })
    }

    /// Reads a slicer's settings. Any that cannot be read are skipped, with a warning.
    pub(super) fn project(self, source: &mut Source) -> Project {
        let read = |names: [&str; 2]| {
            let path =
                names.iter().find_map(|it| self.find(&format!("Metadata/{it}.config")).ok())?;
            Some((self.text(&path), path))
        };
        let mut project = Project::default();
        if let Some((text, path)) = read(["project_settings", "Slic3r_PE"])
            && let Err(cause) = text.and_then(|it| project.read_filaments(&it))
        {
            source.warn(cause.in_file(&path));
        }
        if let Some((text, path)) = read(["model_settings", "Slic3r_PE_model"])
            && let Err(cause) = text.and_then(|it| project.read_objects(&it))
        {
            source.warn(cause.in_file(&path));
        }
        project
    }
}

/// The model parts, of which the root is the first.
pub(super) struct Parts {
    pub all: Vec<(PathBuf, Part)>,
    /// The index into `all` for each spelling of a part's name.
    pub numbers: BTreeMap<String, usize>,
}

impl Parts {
    /// Each round reads, in parallel, the parts that the last one named.
    pub fn read(package: Package, start: PathBuf) -> Result<Self> {
        let mut parts = Self { all: Vec::new(), numbers: BTreeMap::new() };
        let mut known: BTreeMap<PathBuf, usize> = BTreeMap::from([(start.clone(), 0)]);
        let mut wanted: Vec<PathBuf> = vec![start];
        while !wanted.is_empty() {
            let parse = |path: PathBuf| {
                let part = part::parse(&package.text(&path)?).map_err(|it| it.in_file(&path))?;
                Ok((path, part))
            };
            let read: Vec<Result<(PathBuf, Part)>> =
                std::mem::take(&mut wanted).into_par_iter().map(parse).collect();
            for read in read {
                let (_, part) = parts.all.push_mut(read?);
                let components =
                    part.objects.values().flat_map(|it| &it.components).chain(&part.build);
                for name in components.filter_map(|it| it.path.as_ref()) {
                    if !parts.numbers.contains_key(name) {
                        let (path, next) = (package.find(name)?, known.len());
                        let number = *known.entry(path.clone()).or_insert(next);
                        wanted.extend((number == next).then_some(path));
                        parts.numbers.insert(name.clone(), number);
                    }
                }
            }
        }
        Ok(parts)
    }
}
