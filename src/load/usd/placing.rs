//! Puts an outline into a draft, with what each prim inherits.

use foldhash::HashMap;
use glam::{DMat4, DVec3};
use openusd::sdf::Path;

use super::library::Library;
use super::material::Reader;
use super::outline::{Geometry, Instance, Item};
use super::prim::Prim;
use crate::Result;
use crate::load::Source;
use crate::load::draft::{Clip, Draft, Surface, moments};

/// When a stage's animation starts, in time codes; how many of those make a second; and its seconds.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub start: f64,
    pub rate: f64,
    pub seconds: Option<f64>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Inherited<'a> {
    binding: Option<&'a (Path, bool)>,
    color: Option<DVec3>,
    opacity: Option<f64>,
}

/// A material's path, the geometry that has it, and the bits of that one's display colour.
type Use = (Path, usize, Option<[u64; 3]>);

pub(super) struct Placer<'a, 'b> {
    pub source: &'a mut Source<'b>,
    pub draft: &'a mut Draft,
    pub library: &'a Library,
    /// Any prim, through which to find others.
    pub root: &'a Prim,
    pub clock: Clock,
    pub clip: Clip,
    pub materials: HashMap<Use, Option<usize>>,
}

impl Placer<'_, '_> {
    pub fn place<'c>(&mut self, item: &'c Item, parent: usize, above: Inherited<'c>) -> Result<()> {
        let inherited = Inherited {
            binding: above.binding.filter(|it| it.1).or(item.binding.as_ref()).or(above.binding),
            color: item.display_color.or(above.color),
            opacity: item.display_opacity.or(above.opacity),
        };
        let parent = if item.transform.ignores_parents { Draft::ROOT } else { parent };
        let node = self.draft.add_node(parent, &item.name, item.transform.at(self.clock.start))?;
        self.animate(item, node)?;
        if let Some((lens, aspect)) = item.lens {
            self.draft.set_camera(node, lens, aspect);
        }
        if let Some((geometry, subsets)) = &item.geometry {
            let (own, is_strong) = inherited.binding.map(|it| (&it.0, it.1)).unzip();
            let of_subsets =
                subsets.iter().map(|it| own.filter(|_| is_strong == Some(true)).or(Some(it)));
            let mut materials = vec![None; 1 + subsets.len()];
            let paths: Vec<Option<&Path>> = [own].into_iter().chain(of_subsets).collect();
            for slot in self.draft.slots(geometry.number) {
                materials[slot] = self.material(paths[slot], geometry, inherited)?;
            }
            self.draft.place(node, geometry.number, |slot| materials[slot])?;
        }
        item.children.iter().try_for_each(|child| self.place(child, node, inherited))?;
        item.copies.iter().try_for_each(|Instance { matrix, display_color, prototype }| {
            let copy = self.draft.add_node(node, "", *matrix)?;
            self.place(
                prototype,
                copy,
                Inherited { color: display_color.or(inherited.color), ..inherited },
            )
        })
    }

    /// The moments at which to sample what changes at these time `codes`.
    fn moments(&mut self, codes: Vec<f64>) -> Result<Vec<f64>> {
        let Clock { start, rate, seconds } = self.clock;
        let keys = codes.iter().map(|it| (it - start) / rate);
        let moments = moments(
            keys.clone(),
            seconds.unwrap_or(keys.filter(|it| it.is_finite()).fold(0.0, f64::max)),
        );
        self.draft.spend(moments.len()).map(|()| moments)
    }

    fn animate(&mut self, item: &Item, node: usize) -> Result<()> {
        let Clock { start, rate, .. } = self.clock;
        if item.transform.times().next().is_some() {
            let moments = self.moments(item.transform.times().collect())?;
            let matrices: Vec<DMat4> =
                moments.iter().map(|it| item.transform.at(start + it * rate)).collect();
            self.draft.add_movement(&mut self.clip, node, &moments, &matrices)?;
        }
        if !item.visibility.is_empty() {
            let is_shown = |moment: f64| {
                let next =
                    item.visibility.partition_point(|it| (it.0 - start) / rate <= moment + 1e-9);
                item.visibility[next.max(1) - 1].1
            };
            if !is_shown(0.0) {
                self.draft.hide(node);
            }
            let moments = self.moments(item.visibility.iter().map(|it| it.0).collect())?;
            let values: Vec<bool> = moments.iter().copied().map(is_shown).collect();
            self.draft.add_blinking(&mut self.clip, node, &moments, &values)?;
        }
        Ok(())
    }

    fn material(
        &mut self,
        path: Option<&Path>,
        geometry: &Geometry,
        inherited: Inherited,
    ) -> Result<Option<usize>> {
        let shows_vertex_colors = geometry.primvars.colors.as_deref() == Some("displayColor");
        let color = if shows_vertex_colors { Some(DVec3::ONE) } else { inherited.color };
        if let Some(path) = path {
            let key =
                (path.clone(), geometry.number, color.map(|it| it.to_array().map(f64::to_bits)));
            if !self.materials.contains_key(&key) {
                self.library.check_requests()?;
                let (library, primvars) = (self.library, &geometry.primvars);
                let display_color = color.unwrap_or(DVec3::splat(0.5));
                let mut reader = Reader {
                    source: self.source,
                    draft: self.draft,
                    library,
                    primvars,
                    display_color,
                };
                let surface =
                    reader.surface(self.root, path).map_err(|error| error.within(path))?;
                self.materials.insert(key.clone(), surface.map(|it| self.draft.add_material(&it)));
            }
            match self.materials[&key] {
                Some(material) => return Ok(Some(material)),
                None => self.draft.omit("materials that are missing or have no preview surface"),
            }
        }
        let opacity = inherited.opacity.unwrap_or(1.0);
        // With no material at all, other colours of its vertices would show.
        let needs_material = opacity < 1.0 || geometry.primvars.colors.is_some();
        let color = color.or(needs_material.then_some(DVec3::splat(0.5)));
        let surface =
            color.map(|it| Surface { opacity, shows_vertex_colors, ..Surface::new("", it) });
        Ok(surface.map(|it| self.draft.add_material(&it)))
    }
}
