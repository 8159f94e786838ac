//! ZIP archives and gzip streams, which are read in memory and never unpacked to a disk.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::{Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use zip::{CompressionMethod, ZipArchive};

use super::formats::{Formats, extension_of};
use super::listing::is_archive;
use super::supplier::Supplier;
use super::text::{self, folded, spellings};
use crate::error::bail;
use crate::limits::{MAX_UNPACKED_BYTES, MAX_UNPACKED_BYTES_A_BYTE, MAX_UNPACKED_BYTES_IN_ALL};
use crate::{Error, Result};

/// How much may come out of one packed file, however many layers it has.
#[derive(Clone)]
pub(super) struct Allowance {
    packed: u64,
    spent: Arc<AtomicU64>,
}

impl Allowance {
    pub fn of(packed: usize) -> Self {
        Self { packed: packed as u64, spent: Arc::default() }
    }

    fn total(&self) -> u64 {
        (MAX_UNPACKED_BYTES + MAX_UNPACKED_BYTES_A_BYTE * self.packed)
            .min(MAX_UNPACKED_BYTES_IN_ALL)
    }

    fn left(&self) -> u64 {
        self.total().saturating_sub(self.spent.load(Ordering::Relaxed))
    }

    pub fn spend(&self, bytes: u64) -> Result<()> {
        // In one step, since the parts of a file are unpacked in parallel.
        let add = |spent: u64| spent.checked_add(bytes).filter(|it| *it <= self.total());
        if self.spent.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).is_err() {
            bail!(
                Limit,
                "it unpacks to over {} bytes, and the limit is {MAX_UNPACKED_BYTES} and \
                 {MAX_UNPACKED_BYTES_A_BYTE} more for each packed byte, up to {MAX_UNPACKED_BYTES_IN_ALL}",
                self.total()
            );
        }
        Ok(())
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("it cannot be unpacked, and is likely damaged or truncated: {cause}"))
}

pub(super) const GZIP_MARK: &[u8] = b"\x1f\x8b";

pub(super) fn gunzip(mut packed: &[u8], allowance: &Allowance) -> Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    // Streams may follow one another, and padding may follow them.
    while packed.starts_with(GZIP_MARK) && bytes.len() as u64 <= allowance.left() {
        // None says how long it is, so it is read to one byte past the limit.
        let room = allowance.left() + 1 - bytes.len() as u64;
        flate2::bufread::GzDecoder::new(&mut packed)
            .take(room)
            .read_to_end(&mut bytes)
            .map_err(damaged)?;
    }
    allowance.spend(bytes.len() as u64).map(|()| bytes)
}

/// `bytes`, or what they hold if they are packed with gzip.
pub(crate) fn unpacked(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.starts_with(GZIP_MARK) {
        gunzip(&bytes, &Allowance::of(bytes.len()))
    } else {
        Ok(bytes)
    }
}

/// Likewise, but of packed bytes only enough to tell their format. Damage is for their reader to report.
pub(crate) fn unpacked_head(bytes: &[u8]) -> std::borrow::Cow<'_, [u8]> {
    if !bytes.starts_with(GZIP_MARK) {
        return bytes.into();
    }
    let mut head: Vec<u8> = Vec::new();
    drop(flate2::bufread::GzDecoder::new(bytes).take(1 << 16).read_to_end(&mut head));
    head.into()
}

type Zip = ZipArchive<Cursor<Arc<[u8]>>>;

#[derive(Clone)]
enum Entry {
    Packed {
        zip: Zip,
        index: usize,
    },
    Plain(Arc<[u8]>),
    /// With the name that the supplier knows it by.
    #[cfg(feature = "_page")]
    Supplied(String),
}

/// Files in memory, which have paths as if the archive were a folder. They are a ZIP archive's, or
/// were supplied by a program.
#[derive(Clone)]
pub(crate) struct Archive {
    root: PathBuf,
    index: Arc<Index>,
    pub(super) allowance: Allowance,
    /// A file counts against the allowance once, however often it is named.
    charged: Arc<Mutex<BTreeSet<PathBuf>>>,
    pub(super) is_zip: bool,
    /// Has the files that the index only lists, and perhaps others.
    supplier: Option<Supplier>,
}

#[derive(Clone, Default)]
struct Index {
    files: BTreeMap<PathBuf, Entry>,
    /// The one that the archive starts with.
    first: Option<PathBuf>,
    /// Each name in each folder, by its [`spellings`].
    folders: BTreeMap<PathBuf, BTreeMap<String, OsString>>,
    /// The files of each folded name.
    by_name: BTreeMap<String, Vec<PathBuf>>,
}

/// Real paths are far shorter, and each level costs a copy of those above it.
const DEEPEST: usize = 32;

/// The path within its archive of the entry that has this name, if that is a file worth reading.
fn path_of_entry(raw_name: &[u8]) -> Option<PathBuf> {
    let name = text::decode_path(raw_name);
    let parts = text::parts_of_path(&name);
    // macOS adds a hidden twin of each file, which holds only its icon and its labels.
    let is_junk = |part: &&str| part.starts_with("._") || ["__MACOSX", ".."].contains(part);
    let is_file = !name.ends_with('/') && !parts.iter().any(is_junk) && parts.len() <= DEEPEST;
    is_file.then(|| parts.iter().collect())
}

/// The paths within `file` of its models, in order, if it is named like a ZIP archive. Only its
/// list of contents is read. A damaged one gives one empty path, so that opening it says why.
#[cfg(feature = "cli")]
pub(crate) fn models_in_archive(file: &Path, formats: Formats) -> Vec<PathBuf> {
    if !file.extension().is_some_and(|it| it.eq_ignore_ascii_case("zip")) || !file.is_file() {
        return Vec::new();
    }
    let opened = std::fs::File::open(file).map(std::io::BufReader::new);
    let Some(zip) = opened.ok().and_then(|it| ZipArchive::new(it).ok()) else {
        return vec![PathBuf::new()];
    };
    let paths = zip.file_names_raw().filter_map(path_of_entry);
    let paths = paths.filter(|it| formats.rank_of(it).is_some());
    paths.collect::<BTreeSet<PathBuf>>().into_iter().collect()
}

impl Archive {
    /// One that lies in no other, and so has an allowance of its own.
    pub(super) fn outermost(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let allowance = Allowance::of(bytes.len());
        Self::open(path, bytes, allowance)
    }

    /// `files` have names from the folder `root`. The model that they serve has `model_length` bytes.
    pub fn of_files(root: &Path, model_length: usize, files: Vec<(String, Vec<u8>)>) -> Self {
        let length = model_length + files.iter().map(|it| it.1.len()).sum::<usize>();
        let mut archive = Self::empty(root, Allowance::of(length));
        for (name, bytes) in files {
            // One that lies above the folder is still found, by the end of its name.
            let parts = text::parts_of_path(&name).into_iter().filter(|it| *it != "..");
            archive.insert(parts.take(DEEPEST).collect(), Entry::Plain(bytes.into()));
        }
        archive
    }

    /// Files that `supply` reads, by their names, when they are wanted. It is also asked for any other
    /// that a model names. The listed ones have `length` bytes in all.
    #[cfg(feature = "_page")]
    pub fn supplied(names: &[String], length: usize, supply: super::supplier::Supply) -> Self {
        let root = if names.iter().any(|it| it.starts_with('/')) { "/" } else { "" };
        let mut archive = Self::empty(Path::new(root), Allowance::of(length));
        for name in names {
            archive.insert(
                text::parts_of_path(name).into_iter().take(DEEPEST).collect(),
                Entry::Supplied(name.clone()),
            );
        }
        Self { supplier: Some(Supplier::new(supply)), ..archive }
    }

    /// The file that `name` means in `folder`, if a supplier has it.
    pub fn ask_for(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        self.supplier.as_ref()?.find(name, |it| self.canonical(&folder.join(it)))
    }

    fn empty(root: &Path, allowance: Allowance) -> Self {
        let (index, charged) = Default::default();
        Self { root: root.into(), index, allowance, charged, is_zip: false, supplier: None }
    }

    /// The same files for another load, which spends an allowance of its own.
    pub fn for_another_load(&self) -> Self {
        let spent = Arc::new(AtomicU64::new(self.allowance.spent.load(Ordering::Relaxed)));
        Self {
            allowance: Allowance { spent, ..self.allowance },
            charged: Arc::default(),
            ..self.clone()
        }
    }

    pub(super) fn open(path: &Path, bytes: Vec<u8>, allowance: Allowance) -> Result<Self> {
        let mut archive = Self { is_zip: true, ..Self::empty(path, allowance) };
        archive.mount(Path::new(""), bytes)?;
        Ok(archive)
    }

    fn mount(&mut self, folder: &Path, bytes: Vec<u8>) -> Result<()> {
        let mut zip = Zip::new(Cursor::new(bytes.into())).map_err(damaged)?;
        for index in 0..zip.len() {
            let Ok(raw) = zip.by_index_raw(index).map(|it| it.name_raw().to_vec()) else {
                continue;
            };
            let Some(own) = path_of_entry(&raw) else { continue };
            let entry = Entry::Packed { zip: zip.clone(), index };
            self.insert(folder.join(own), entry);
        }
        Ok(())
    }

    fn insert(&mut self, path: PathBuf, entry: Entry) {
        let index = Arc::make_mut(&mut self.index);
        for (child, parent) in path.ancestors().zip(path.ancestors().skip(1)) {
            let names = index.folders.entry(parent.into()).or_default();
            let name = child.file_name().unwrap_or_default();
            for spelling in spellings(name) {
                names.entry(spelling).or_insert_with(|| name.into());
            }
        }
        let last = folded(&path.file_name().unwrap_or_default().to_string_lossy());
        index.by_name.entry(last).or_default().push(path.clone());
        index.first.get_or_insert_with(|| path.clone());
        index.files.insert(path, entry);
    }

    /// Adds the files of the archives within it, each of which becomes a folder. Model markets pack a
    /// model so, with its textures outside.
    pub fn open_inner_archives(&mut self) -> Result<()> {
        let is_zip = |it: &&PathBuf| is_archive(it);
        for inner in self.index.files.keys().filter(is_zip).cloned().collect::<Vec<PathBuf>>() {
            let path = self.root.join(&inner);
            let mounted = self.mount(&inner, self.read(&path)?);
            mounted.map_err(|error| error.in_file(&path))?;
        }
        Ok(())
    }

    /// `path` from the archive's top, unless it leads out of it.
    fn within(&self, path: &Path) -> Option<PathBuf> {
        let mut inner = PathBuf::new();
        for part in path.strip_prefix(&self.root).ok()?.components() {
            match part {
                Component::ParentDir => inner.pop().then_some(())?,
                part => inner.push(part),
            }
        }
        Some(inner)
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.within(path).is_some_and(|it| self.index.files.contains_key(&it))
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.is_file(path)
            || self.within(path).is_some_and(|it| self.index.folders.contains_key(&it))
    }

    /// The one spelling of `path`.
    pub fn canonical(&self, path: &Path) -> Option<PathBuf> {
        self.within(path).map(|it| self.root.join(it))
    }

    /// What in `folder` may be spelled as the folded name `wanted`.
    pub fn name_in(&self, folder: &Path, wanted: &str) -> Option<OsString> {
        self.index.folders.get(&self.within(folder)?)?.get(wanted).cloned()
    }

    /// The file, in any folder, whose path ends most like `parts`; and of those, the nearest to
    /// `folder`. Where two are as good, to pick one would be a guess in silence.
    pub fn file_like(&self, parts: &[&str], folder: &Path) -> Option<PathBuf> {
        let (folder, namesakes) =
            (self.within(folder)?, self.index.by_name.get(&folded(parts.last()?))?);
        let merit = |path: &PathBuf| {
            let ends = path.iter().rev().zip(parts.iter().rev());
            let ending =
                ends.take_while(|it| folded(&it.0.to_string_lossy()) == folded(it.1)).count();
            (ending, path.iter().zip(&folder).take_while(|it| it.0 == it.1).count())
        };
        let best = namesakes.iter().map(merit).max()?;
        let mut rivals = namesakes.iter().filter(|it| merit(it) == best);
        rivals.next().filter(|_| rivals.next().is_none()).map(|it| self.root.join(it))
    }

    /// From the archive's top.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.index.files.keys().map(PathBuf::as_path)
    }

    /// The layer that opens, if this is a USDZ package. It stands first, and the others serve it.
    pub fn usd_root(&self) -> Option<&Path> {
        let is_layer = |it: &&Path| ["usd", "usda", "usdc"].contains(&&*extension_of(it));
        let is_package = !is_archive(&self.root) && self.models(Formats::Basic).is_empty();
        let candidates = self.index.first.as_deref().into_iter().filter(|_| is_package);
        // Some programs do not keep the order.
        let others = self.models(Formats::All).into_iter();
        candidates.chain(others.filter(|_| extension_of(&self.root) == "usdz")).find(is_layer)
    }

    /// The files that are named like models: the richest format first, and then the least deep.
    pub fn models(&self, formats: Formats) -> Vec<&Path> {
        let rank_of = |path: &Path| formats.rank_of(path);
        let mut models: Vec<&Path> = self.files().filter(|it| rank_of(it).is_some()).collect();
        models.sort_by_cached_key(|it| (rank_of(it), it.iter().count()));
        models
    }

    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let entry = self.within(path).and_then(|it| self.index.files.get_key_value(&it));
        if let (None, Some(supplier), Some(path)) = (entry, &self.supplier, self.canonical(path)) {
            return supplier.read(&path.to_string_lossy()).map_err(|error| error.in_file(&path));
        }
        let entry = entry.ok_or_else(|| Error::new("the archive has no such file"));
        entry.and_then(|it| self.unpack(it.0, it.1)).map_err(|error| error.in_file(path))
    }

    fn unpack(&self, name: &Path, entry: &Entry) -> Result<Vec<u8>> {
        let (mut zip, index) = match entry {
            Entry::Packed { zip, index } => (zip.clone(), *index),
            Entry::Plain(bytes) => return Ok(bytes.to_vec()),
            #[cfg(feature = "_page")]
            Entry::Supplied(name) => {
                return self.supplier.as_ref().map_or(Ok(Vec::new()), |it| it.read(name));
            }
        };
        let described = zip.by_index_raw(index).map_err(damaged)?;
        if described.encrypted() {
            bail!("it is locked with a password; unpack the archive first");
        }
        if ![CompressionMethod::STORE, CompressionMethod::DEFLATE]
            .contains(&described.compression())
        {
            bail!("it is not packed with Deflate, the usual method; unpack the archive first");
        }
        let size = described.size();
        drop(described);
        let mut charged = self.charged.lock().unwrap_or_else(PoisonError::into_inner);
        if !charged.contains(name) {
            self.allowance.spend(size)?;
            charged.insert(name.into());
        }
        drop(charged);
        let mut bytes: Vec<u8> = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(|_| Error::new("out of memory"))?;
        let file = zip.by_index(index).map_err(damaged)?;
        // One more, so that the reader reaches the end and checks the sum.
        if file.take(size + 1).read_to_end(&mut bytes).map_err(damaged)? as u64 != size {
            return Err(damaged(format!("it does not have the {size} bytes that it declares")));
        }
        Ok(bytes)
    }
}
