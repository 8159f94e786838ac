//! Finds and reads the files of a USD stage for openusd, as any model's companions are found.
//!
//! openusd knows each file only by a number. So a stage reaches nothing outside its archive, and
//! composes alike in any folder and on any system.

use std::cell::{Cell, RefCell};
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use openusd::ar::{self, ResolvedPath, Resolver};
use openusd::usda::{self, parser::Parser};
use openusd::usdc::CrateData;

use super::{arcs, binary};
use crate::error::bail;
use crate::limits::{MAX_NESTING, MAX_USD_ARCS_OF_A_PRIM};
use crate::load::archive::{Allowance, Archive};
use crate::load::{Folder, Progress, text};
use crate::{Error, Result};

/// For one prim. Past this no file is found, which ends references that double from file to file.
const MOST_REQUESTS: usize = 4 * MAX_USD_ARCS_OF_A_PRIM;

/// A file that a layer names.
#[derive(Clone)]
pub(super) struct Asset {
    /// Where it is, or should be.
    pub path: PathBuf,
    archive: Option<Archive>,
    is_found: bool,
    /// Set once it has been read as a layer.
    layer: Option<Result<Arc<[u8]>>>,
}

#[derive(Default)]
struct Shelf {
    progress: Progress,
    assets: RefCell<Vec<Asset>>,
    layer_bytes: Cell<usize>,
    /// How often a layer has been asked for since the last prim.
    requests: Cell<usize>,
    by_path: RefCell<HashMap<PathBuf, usize>>,
    by_name: RefCell<HashMap<(usize, String), usize>>,
}

#[derive(Clone)]
pub(super) struct Library(Rc<Shelf>);

/// The ending lets openusd tell text from binary by the content.
pub(super) fn id_of(number: usize) -> String {
    format!("asset-{number}.usd")
}

pub(super) fn number_of(id: &str) -> Option<usize> {
    id.strip_prefix("asset-")?.strip_suffix(".usd")?.parse().ok()
}

impl Asset {
    pub fn root(path: &Path, archive: Option<Archive>, bytes: Vec<u8>) -> Result<Self> {
        Ok(Self {
            path: path.into(),
            archive,
            is_found: true,
            layer: Some(Ok(checked(path, bytes)?)),
        })
    }

    fn folder<'a>(&'a self, progress: &'a Progress) -> Folder<'a> {
        Folder::of(&self.path, progress).within(self.archive.as_ref())
    }

    fn read(&self, progress: &Progress) -> Result<Vec<u8>> {
        if !self.is_found {
            bail!("{} was not found", self.path.display());
        }
        self.folder(progress).read(&self.path)
    }

    /// What `name` means in this layer.
    fn neighbour(&self, progress: &Progress, name: &str) -> Self {
        let folder = self.folder(progress);
        let found = folder.find(name);
        let (is_found, path) = (
            found.is_some(),
            found.unwrap_or_else(|| folder.path.join(name.trim_start_matches("./"))),
        );
        Self { path, archive: self.archive.clone(), is_found, layer: None }
    }

    /// A file of this package, or else its first layer.
    fn member(&self, progress: &Progress, name: Option<&str>) -> Result<Self> {
        let bytes = self.read(progress)?;
        let allowance = self
            .archive
            .as_ref()
            .map_or_else(|| Allowance::of(bytes.len()), |it| it.allowance.clone());
        let archive =
            Archive::open(&self.path, bytes, allowance).map_err(|it| it.in_file(&self.path))?;
        let Some(root) = archive.usd_root().map(|it| self.path.join(it)) else {
            return Err(Error::new("the package holds no layer").in_file(&self.path));
        };
        let root = Self { path: root, archive: Some(archive), is_found: true, layer: None };
        Ok(name.map_or(root.clone(), |it| root.neighbour(progress, it)))
    }
}

/// The bytes of a layer as openusd can safely take them.
fn checked(path: &Path, bytes: Vec<u8>) -> Result<Arc<[u8]>> {
    if bytes.starts_with(binary::MARK) {
        binary::check(&bytes)?;
        arcs::check(&CrateData::open(Cursor::new(&bytes), true).map_err(damaged)?)?;
        return Ok(bytes.into());
    }
    let text = text::decode(bytes)?;
    if !text.trim_start().starts_with("#usda") {
        if crate::load::extension_of(path) == "mtlx" {
            bail!(
                Unsupported,
                "samepix does not read MaterialX documents, so its materials are left out"
            );
        }
        bail!("the file is no USD layer: it starts with neither `#usda` nor `PXR-USDC`");
    }
    check_nesting(&text)?;
    // It is parsed twice for this, so only if it names enough prims to matter.
    if text.matches('<').nth(20).is_some()
        && ["references", "payload", "inherits", "specializes"].iter().any(|it| text.contains(it))
    {
        usda::parse(&text).iter().try_for_each(|it| arcs::check(it))?;
    }
    Ok(text.into_bytes().into())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("it is damaged: {cause:#}"))
}

/// openusd's parser takes frames of the stack for each level.
fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut rest): (usize, &str) = (0, text);
    while let Some(at) = rest.bytes().position(|it| b"{}[]()#\"'@".contains(&it)) {
        rest = &rest[at..];
        let mark = ["\"\"\"", "'''", "@@@"]
            .into_iter()
            .find(|it| rest.starts_with(it))
            .unwrap_or(&rest[..1]);
        rest = &rest[mark.len()..];
        match mark {
            "{" | "[" | "(" => depth += 1,
            "}" | "]" | ")" => depth = depth.saturating_sub(1),
            "#" => rest = rest.split_once('\n').map_or("", |it| it.1),
            _ => rest = after_quoted(rest, mark),
        }
        if depth > MAX_NESTING {
            let cause = format!("it is nested too deeply, and the limit is {MAX_NESTING} levels");
            let line = text[..text.len() - rest.len()].lines().count();
            return Err(Error::new(cause).of_kind(crate::ErrorKind::Limit).at_line(line));
        }
    }
    Ok(())
}

/// What follows the `mark` that ends a string or an asset's path.
fn after_quoted<'a>(mut rest: &'a str, mark: &str) -> &'a str {
    while let Some((inner, after)) = rest.split_once(mark) {
        rest = after;
        if mark == "@" || inner.bytes().rev().take_while(|it| *it == b'\\').count() % 2 == 0 {
            return rest;
        }
    }
    ""
}

impl Library {
    /// The root layer is number 0.
    pub fn new(root: Asset) -> Self {
        let library = Self(Rc::default());
        library.0.layer_bytes.set(root.layer.iter().flatten().map(|it| it.len()).sum());
        library.add(root);
        library
    }

    fn add(&self, asset: Asset) -> usize {
        let real = asset
            .folder(&self.0.progress)
            .canonical(&asset.path)
            .unwrap_or_else(|| asset.path.clone());
        let mut assets = self.0.assets.borrow_mut();
        *self.0.by_path.borrow_mut().entry(real).or_insert_with(|| {
            assets.push(asset);
            assets.len() - 1
        })
    }

    /// Adds a layer that no file holds, and returns its id.
    pub fn add_text(&self, text: String) -> String {
        let layer = Some(Ok(text.into_bytes().into()));
        let mut assets = self.0.assets.borrow_mut();
        assets.push(Asset { path: PathBuf::new(), archive: None, is_found: true, layer });
        id_of(assets.len() - 1)
    }

    pub fn progress(&self) -> &Progress {
        &self.0.progress
    }

    pub fn path(&self, number: usize) -> PathBuf {
        self.0.assets.borrow()[number].path.clone()
    }

    /// The bytes of an image, or of the one that it has been converted to.
    pub fn image(&self, number: usize) -> Result<Vec<u8>> {
        let (asset, progress) = (&self.0.assets.borrow()[number], &self.0.progress);
        let name = asset.path.file_name().unwrap_or_default().to_string_lossy();
        let converted = (!asset.is_found).then(|| asset.folder(progress).find_converted(&name));
        converted
            .flatten()
            .map_or_else(|| asset.read(progress), |it| asset.folder(progress).read(&it))
    }

    /// Fails if a prim has asked for too many files since this was last called.
    pub fn check_requests(&self) -> Result<()> {
        if self.0.requests.take() > MOST_REQUESTS {
            bail!(
                Limit,
                "a prim is made of too many references, and the limit is {MAX_USD_ARCS_OF_A_PRIM}"
            );
        }
        Ok(())
    }

    /// The size of all the layers that have been read.
    pub fn layer_bytes(&self) -> usize {
        self.0.layer_bytes.get()
    }

    /// Why layers could not be read. Parsing them again is the only way to learn the line.
    pub fn faults(&self) -> Vec<Error> {
        let assets = self.0.assets.borrow();
        let faults = assets.iter().filter_map(|asset| {
            let fault = match asset.layer.as_ref()? {
                Err(error) if !asset.is_found => return Some(error.clone()),
                Err(error) => error.clone(),
                Ok(bytes) => {
                    let mut parser = Parser::new(
                        str::from_utf8(bytes).ok().filter(|_| !bytes.starts_with(binary::MARK))?,
                    );
                    let cause = parser.parse().err()?;
                    let error = Error::new(format!(
                        "its text is damaged or truncated: {}",
                        cause.root_cause()
                    ));
                    parser
                        .last_error_highlight()
                        .into_iter()
                        .fold(error, |error, it| error.at_line(it.line))
                }
            };
            Some(fault.in_file(&asset.path))
        });
        faults.collect()
    }

    /// A message of openusd, with files' names in place of their ids.
    pub fn with_names(&self, message: &str) -> String {
        let words = message.split_inclusive(['@', ' ']).map(|word| {
            let id = word.trim_end_matches(['@', ' ']);
            let path =
                number_of(id).and_then(|it| Some(self.0.assets.borrow().get(it)?.path.clone()));
            path.map_or(word.into(), |it| {
                word.replace(id, &it.file_name().unwrap_or_default().to_string_lossy())
            })
        });
        words.collect()
    }

    fn find(&self, anchor: usize, name: &str) -> usize {
        let (layer, progress) = (self.0.assets.borrow()[anchor].clone(), &self.0.progress);
        let (outer, inner) = ar::split_package_relative_path_outer(name).unzip();
        // Only the first of a texture's tiles.
        let asset =
            layer.neighbour(progress, &outer.as_deref().unwrap_or(name).replace("<UDIM>", "1001"));
        if crate::load::extension_of(&asset.path) != "usdz" {
            return self.add(asset);
        }
        let member = asset.member(progress, inner.as_deref());
        self.add(member.unwrap_or_else(|error| Asset { layer: Some(Err(error)), ..asset }))
    }
}

impl Resolver for Library {
    fn create_identifier(&self, name: &str, anchor: Option<&ResolvedPath>) -> String {
        let Some(anchor) =
            anchor.and_then(|it| number_of(it.to_str()?)).filter(|_| !name.is_empty())
        else {
            return name.into();
        };
        self.0.requests.update(|it| it + 1);
        if self.0.requests.get() > MOST_REQUESTS {
            return String::new();
        }
        let key = (anchor, name.to_owned());
        let known = self.0.by_name.borrow().get(&key).copied();
        let number = known.unwrap_or_else(|| self.find(anchor, name));
        id_of(*self.0.by_name.borrow_mut().entry(key).or_insert(number))
    }

    fn resolve(&self, id: &str) -> Option<ResolvedPath> {
        number_of(id).filter(|it| *it < self.0.assets.borrow().len()).map(|_| ResolvedPath::new(id))
    }

    fn resolve_for_new_asset(&self, _: &str) -> Option<ResolvedPath> {
        None
    }

    fn get_modification_timestamp(
        &self,
        _: &str,
        _: &ResolvedPath,
    ) -> Option<std::time::SystemTime> {
        None
    }

    fn open_asset(&self, id: &ResolvedPath) -> io::Result<Box<dyn ar::Asset>> {
        let mut assets = self.0.assets.borrow_mut();
        let asset = id
            .to_str()
            .and_then(number_of)
            .and_then(|it| assets.get_mut(it))
            .ok_or(io::ErrorKind::NotFound)?;
        let layer = asset.layer.clone().unwrap_or_else(|| {
            let layer = checked(&asset.path, asset.read(&self.0.progress)?)?;
            self.0.layer_bytes.update(|it| it + layer.len());
            Ok(layer)
        });
        let bytes = asset.layer.insert(layer).clone().map_err(io::Error::other)?;
        Ok(Box::new(Opened(Cursor::new(bytes))))
    }
}

struct Opened(Cursor<Arc<[u8]>>);

impl Read for Opened {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out)
    }
}

impl Seek for Opened {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl ar::Asset for Opened {
    fn size(&self) -> io::Result<u64> {
        Ok(self.0.get_ref().len() as u64)
    }
}
