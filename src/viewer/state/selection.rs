//! The parts that are selected, and what is done with them.

use super::details::Details;
use super::tree::Tree;
use super::{State, Tab};
use crate::scene::Object;
use crate::viewer::bindings::{Action, Tool, key_of};
use crate::viewer::session::Change;
use crate::{Bounds, View};

const MOST_BOXES: usize = 64;

#[derive(Default)]
pub(crate) struct Selection {
    pub tree: Tree,
    /// The generation of the scene that the tree is of, and the flags that pick its parts.
    source: (u64, View),
    /// The tree's revision that the rest is of.
    revision: u64,
    /// In order.
    pub parts: Vec<u32>,
    details: Option<Details>,
    /// The boxes around them, and the flags that say where they are.
    bounds: Option<(View, Vec<Bounds>)>,
    /// Whether the search is to take the keyboard.
    pub wants_search: bool,
    /// The map of the details that is shown large. Past the last, it is the UV layout alone.
    pub enlarged: Option<usize>,
}

impl State {
    /// Brings the tree up to date with the scene, and the selected parts with the tree.
    pub fn follow_selection(&mut self) {
        let Self { selection, session, .. } = self;
        let source = (session.generation, session.choice_of_parts());
        if source != selection.source {
            selection.tree.follow(session.shown());
            selection.source = source;
        }
        if selection.revision != selection.tree.revision {
            (selection.revision, selection.parts) =
                (selection.tree.revision, selection.tree.selected_parts());
            (selection.details, selection.bounds, selection.enlarged) = (None, None, None);
        }
    }

    pub(super) fn select_part(&mut self, part: Option<u32>, adds: bool) {
        self.follow_selection();
        match part {
            Some(part) => self.selection.tree.select_part(part, adds),
            None => _ = adds || self.selection.tree.deselect(),
        }
        self.follow_selection();
        // A click tells what it has hit, wherever the tree is not in sight.
        let tree = &self.selection.tree;
        if let Some(row) = tree
            .sought
            .filter(|_| part.is_some() && !(self.has(Tool::Panel) && self.tab == Tab::Model))
        {
            self.tell(tree.rows[row].name.clone());
        }
    }

    pub(super) fn act_on_selection(&mut self, action: Action) -> Option<String> {
        self.follow_selection();
        let (session, parts) = (&mut self.session, &self.selection.parts);
        let is_selected = |part: u32| parts.binary_search(&part).is_ok();
        if parts.is_empty() {
            return Some("First select a part, in the picture or in the tree".into());
        }
        match action {
            Action::HideSelection => {
                session.hide_where(|part, is_hidden| is_hidden || is_selected(part))
            }
            Action::IsolateSelection => session.isolate(is_selected),
            _ => _ = session.fit(is_selected),
        }
        let hint = format!("{} shows every part again", key_of(Action::Change(Change::ShowAll)));
        (action != Action::FitSelection).then_some(hint)
    }

    /// Of the selected parts, if there are any.
    pub fn details(&mut self) -> Option<&mut Details> {
        let Selection { parts, details, .. } = &mut self.selection;
        (!parts.is_empty())
            .then(|| details.get_or_insert_with(|| Details::of(&self.session, parts)))
    }

    /// Those that have the material of the details, with their texture coordinates.
    pub fn selected_with_uvs(&self) -> Vec<Object> {
        self.selection.details.iter().flat_map(|it| it.objects_with_uvs(&self.session)).collect()
    }

    /// The box around each selected row's parts, where they are in the picture. Many rows share one.
    pub fn selected_bounds(&mut self) -> Vec<Bounds> {
        let Self { selection: Selection { tree, parts, bounds, .. }, session, .. } = self;
        let View { time, frame, explode, crop, ref animation, ref knobs, .. } =
            session.settled.view;
        let moment = View {
            time,
            frame,
            explode,
            crop,
            animation: animation.clone(),
            knobs: knobs.clone(),
            ..View::new()
        };
        bounds.take_if(|it| it.0 != moment);
        let measure = || {
            let objects = if parts.is_empty() { Default::default() } else { session.objects() };
            let around = |parts: &mut dyn Iterator<Item = u32>| {
                parts
                    .filter_map(|it| objects.get(it as usize)?.exact_bounds())
                    .reduce(Bounds::union)
            };
            match tree.selected.len() {
                ..=MOST_BOXES => tree
                    .selected
                    .iter()
                    .filter_map(|it| around(&mut tree.rows[*it].parts.clone()))
                    .collect(),
                _ => Vec::from_iter(around(&mut parts.iter().copied())),
            }
        };
        bounds.get_or_insert_with(|| (moment, measure())).1.clone()
    }
}
