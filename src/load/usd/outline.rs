//! What a composed stage draws, as a tree in which all instances of a prototype share one branch.
//! So each is read once, and their number is known before any is placed.

use std::rc::Rc;

use foldhash::HashMap;
use glam::{DMat4, DQuat, DVec3};
use openusd::sdf::{Path, Specifier};
use openusd::usd;

use super::geometry::{self, Primvars};
use super::library::Library;
use super::prim::{Prim, fault, word_of};
use super::transform::{Transform, quaternion};
use super::variants::Variants;
use crate::error::bail;
use crate::limits::{MAX_NESTING, MAX_USD_ARCS};
use crate::load::Source;
use crate::load::draft::{Draft, Lens};
use crate::{Error, ErrorKind, Result};

#[derive(Default)]
pub(super) struct Item {
    pub name: String,
    pub transform: Transform,
    /// From each time code on, whether it is shown. Empty if it always is.
    pub visibility: Vec<(f64, bool)>,
    /// Its material, and whether that overrules its descendants' own.
    pub binding: Option<(Path, bool)>,
    /// For all that has no material, and no such value of its own.
    pub display_color: Option<DVec3>,
    pub display_opacity: Option<f64>,
    /// With the material of each subset.
    pub geometry: Option<(Rc<Geometry>, Vec<Path>)>,
    /// With its aspect.
    pub lens: Option<(Lens, f64)>,
    pub children: Rc<[Rc<Item>]>,
    pub copies: Vec<Instance>,
    /// How many nodes it makes, with all below it.
    pub nodes: usize,
}

/// One of a PointInstancer's.
pub(super) struct Instance {
    pub matrix: DMat4,
    pub display_color: Option<DVec3>,
    pub prototype: Rc<Item>,
}

pub(super) struct Geometry {
    /// In the draft.
    pub number: usize,
    pub primvars: Primvars,
}

/// Each layer that has an opinion on a prim, and its path there.
type Specs = Vec<(String, Path)>;

pub(super) struct Walker<'a, 'b> {
    source: &'a mut Source<'b>,
    draft: &'a mut Draft,
    library: &'a Library,
    start: f64,
    pub variants: Variants,
    /// Why meshes were left out. A stage is the work of many hands, and one bad mesh need not stop it.
    pub faults: Vec<Error>,
    /// Whether a guide or a proxy was left out.
    pub has_stand_ins: bool,
    /// The children of each prototype.
    prototypes: HashMap<Path, Rc<[Rc<Item>]>>,
    /// Prims that reference one mesh and add nothing have the same specs.
    geometries: HashMap<Specs, Rc<Geometry>>,
    arcs: usize,
    bytes: usize,
}

impl<'a, 'b> Walker<'a, 'b> {
    pub fn new(
        source: &'a mut Source<'b>,
        draft: &'a mut Draft,
        library: &'a Library,
        start: f64,
    ) -> Self {
        let (variants, faults, has_stand_ins, prototypes, geometries, arcs, bytes) =
            Default::default();
        Self {
            source,
            draft,
            library,
            start,
            variants,
            faults,
            has_stand_ins,
            prototypes,
            geometries,
            arcs,
            bytes,
        }
    }

    /// Those children of `parent` that are drawn. An instance's cannot be given other variants.
    pub fn children(
        &mut self,
        parent: &usd::Prim,
        depth: usize,
        is_shared: bool,
    ) -> Result<Rc<[Rc<Item>]>> {
        let mut children: Vec<Rc<Item>> = Vec::new();
        for child in parent.children().map_err(fault)? {
            if child.specifier().map_err(fault)? == Some(Specifier::Def) {
                children.extend(self.item(child, depth + 1, is_shared)?);
            }
        }
        Ok(children.into())
    }

    /// Layers are read as the walk comes to them, and each lets it go further.
    fn count(&mut self, prim: &usd::Prim, depth: usize) -> Result<()> {
        self.source.progress.heed_cancel()?;
        let arcs = prim.prim_index().graph().map_err(fault)?.all_nodes().count();
        // Where references nest deeply, each of them holds a long path through the others.
        self.arcs += arcs * (arcs.min(depth) / 6).max(1);
        self.library.check_requests()?;
        let (bytes, [least, bytes_for_one]) = (self.library.layer_bytes(), MAX_USD_ARCS);
        self.draft.allow(bytes - std::mem::replace(&mut self.bytes, bytes));
        if self.arcs > least + bytes / bytes_for_one {
            bail!(
                Limit,
                "it composes too many prims and references, and the limit is {least} and one more for \
                 each {bytes_for_one} bytes; mark what it repeats as instanceable"
            );
        }
        if depth > MAX_NESTING {
            bail!(
                Limit,
                "its prims lie too deep, or in themselves, and the limit is {MAX_NESTING} levels"
            );
        }
        Ok(())
    }

    fn item(
        &mut self,
        inner: usd::Prim,
        depth: usize,
        is_shared: bool,
    ) -> Result<Option<Rc<Item>>> {
        self.count(&inner, depth)?;
        if !inner.is_active().map_err(fault)? {
            return Ok(None);
        }
        let (specs, prim) = (inner.prim_stack().map_err(fault)?, Prim::new(inner, self.start)?);
        let path = prim.inner.path();
        if !is_shared {
            self.variants.note(prim.inner.stage(), path, &specs);
        }
        let Some(mut item) = self.own_of(&prim, specs).map_err(|error| error.within(path))? else {
            return Ok(None);
        };
        if prim.kind == "PointInstancer" {
            item.copies = self.copies(&prim, depth, is_shared)?;
        } else if let Some(prototype) = prim.inner.prototype().map_err(fault)? {
            let known = self.prototypes.get(&prototype).cloned();
            item.children = known.map_or_else(|| self.children(&prim.inner, depth, true), Ok)?;
            self.prototypes.insert(prototype, item.children.clone());
        } else {
            item.children = self.children(&prim.inner, depth, is_shared)?;
        }
        if prim.has_varied.get() {
            self.draft.omit("animation by splines or clips, or of other things than transforms");
        }
        let below = item
            .children
            .iter()
            .map(|it| it.nodes)
            .chain(item.copies.iter().map(|it| it.prototype.nodes.saturating_add(1)));
        item.nodes = below.fold(1, usize::saturating_add);
        Ok((item.nodes > 1 || item.geometry.is_some() || item.lens.is_some()).then(|| item.into()))
    }

    /// An item without its descendants, or `None` if neither it nor they are drawn.
    fn own_of(&mut self, prim: &Prim, specs: Specs) -> Result<Option<Item>> {
        let is_network = ["Material", "Shader", "NodeGraph", "GeomSubset"].contains(&&*prim.kind);
        let is_stand_in = !is_network && ["guide", "proxy"].contains(&&*prim.word("purpose")?);
        self.has_stand_ins |= is_stand_in;
        if is_network || is_stand_in {
            return Ok(None);
        }
        let samples = prim.samples("visibility")?;
        let visibility: Vec<(f64, bool)> =
            samples.iter().map(|it| (it.0, word_of(&it.1) != Some("invisible"))).collect();
        if visibility.is_empty() && prim.word("visibility")? == "invisible" {
            self.draft.omit("hidden objects");
            return Ok(None);
        }
        let mut item = Item {
            name: prim.name().into(),
            transform: Transform::of(prim)?,
            visibility,
            binding: prim.binding()?,
            display_color: prim.vector("primvars:displayColor")?,
            display_opacity: prim.numbers("primvars:displayOpacity")?.first().copied(),
            ..Item::default()
        };
        match &*prim.kind {
            kind if geometry::KINDS.contains(&kind) => match self.geometry(prim, specs) {
                Err(error) if error.kind() != ErrorKind::Limit => {
                    self.faults.push(error.within(prim.inner.path()))
                }
                outcome => item.geometry = Some(outcome?),
            },
            "Camera" => {
                item.lens = Some(lens(prim, self.draft.unit())?);
                if prim.number("horizontalApertureOffset", 0.0)? != 0.0
                    || prim.number("verticalApertureOffset", 0.0)? != 0.0
                {
                    self.draft.omit("lens shifts");
                }
            }
            "Skeleton" | "BlendShape" => self.draft.omit("skeletons and blend shapes"),
            "NurbsPatch" | "NurbsCurves" | "HermiteCurves" => self.draft.omit("NURBS"),
            "Volume" | "TetMesh" => self.draft.omit("volumes"),
            kind if kind.trim_end_matches("_1").ends_with("Light") => self.draft.omit("lights"),
            kind if kind.starts_with("ParticleField") => self.draft.omit("Gaussian splats"),
            _ => {}
        }
        if prim.names.iter().any(|it| it.as_str().starts_with("material:binding:collection")) {
            self.draft.omit("materials of collections");
        }
        Ok(Some(item))
    }

    fn geometry(&mut self, prim: &Prim, mut specs: Specs) -> Result<(Rc<Geometry>, Vec<Path>)> {
        let (mut subsets, mut materials): (Vec<Prim>, Vec<Path>) = Default::default();
        for child in prim.inner.children().map_err(fault)? {
            let subset = Prim::new(child, self.start)?;
            if subset.kind == "GeomSubset"
                && ["", "face"].contains(&&*subset.word("elementType")?)
                && let Some((material, _)) = subset.binding()?
            {
                specs.extend(subset.inner.prim_stack().map_err(fault)?);
                materials.push(material);
                subsets.push(subset);
            }
        }
        if let Some(known) = self.geometries.get(&specs) {
            return Ok((known.clone(), materials));
        }
        let (polygons, primvars) = geometry::polygons(self.draft, prim, &subsets)?;
        let geometry = Rc::new(Geometry {
            number: self.draft.add_geometry(self.source, &[polygons])?,
            primvars,
        });
        self.geometries.insert(specs, geometry.clone());
        Ok((geometry, materials))
    }

    fn copies(&mut self, prim: &Prim, depth: usize, is_shared: bool) -> Result<Vec<Instance>> {
        let prototypes = prim
            .targets("prototypes")?
            .into_iter()
            .map(|path| self.item(prim.inner.stage().prim(path), depth + 1, is_shared));
        let prototypes: Vec<Option<Rc<Item>>> = prototypes.collect::<Result<_>>()?;
        let [positions, turns, finer_turns, scales, ids, hidden] =
            ["positions", "orientations", "orientationsf", "scales", "ids", "invisibleIds"]
                .map(|it| prim.numbers(it));
        let (positions, scales, ids) = (positions?, scales?, ids?);
        let turns = Some(finer_turns?).filter(|it| !it.is_empty()).map_or(turns, Ok)?;
        let hidden: foldhash::HashSet<u64> = hidden?.into_iter().map(f64::to_bits).collect();
        let vector = |all: &[f64], at: usize| all.as_chunks().0.get(at).copied().map(DVec3::from);
        let (colors, color_indices) = (
            prim.numbers("primvars:displayColor")?,
            prim.indices("primvars:displayColor:indices")?,
        );
        let picks = prim.indices("protoIndices")?;
        self.draft.check_room(picks.len())?;
        let mut copies: Vec<Instance> = Vec::new();
        for (at, pick) in picks.into_iter().enumerate() {
            let Some(prototype) = prototypes.get(pick as usize) else {
                bail!(
                    "{}: prototype index {pick} is out of range: it has {}",
                    prim.inner.path(),
                    prototypes.len()
                )
            };
            let matrix = DMat4::from_scale_rotation_translation(
                vector(&scales, at).unwrap_or(DVec3::ONE),
                turns.as_chunks::<4>().0.get(at).map_or(DQuat::IDENTITY, |it| quaternion(it)),
                vector(&positions, at).unwrap_or_default(),
            );
            let is_shown = !hidden.contains(&ids.get(at).copied().unwrap_or(at as f64).to_bits());
            let display_color =
                vector(&colors, color_indices.get(at).map_or(at, |it| *it as usize));
            let shown = prototype.clone().filter(|_| is_shown);
            copies.extend(shown.map(|prototype| Instance { matrix, display_color, prototype }));
        }
        self.draft.spend(16 * copies.len()).map(|()| copies)
    }
}

/// Apertures and focal lengths are in tenths of the stage's `unit`.
fn lens(camera: &Prim, unit: f64) -> Result<(Lens, f64)> {
    let (width, height) =
        (camera.number("horizontalAperture", 20.955)?, camera.number("verticalAperture", 15.2908)?);
    let lens = match &*camera.word("projection")? {
        "orthographic" => Lens::Parallel(height / 20.0 * unit),
        _ => Lens::Perspective(height / 2.0 / camera.number("focalLength", 50.0)?),
    };
    Ok((lens, width / height))
}
