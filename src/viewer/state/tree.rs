//! A scene's hierarchy as rows, of which some are open, found or selected.
//!
//! Rows and parts are both in depth-first order, so all that lies below a row is one range of each.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::Scene;
use crate::scene::hierarchy::{Node, NodeKind};
use crate::scene::{Object, Topology};

/// At first, as many levels are open as give no more rows than this.
const ROWS_AT_FIRST: usize = 40;

#[derive(PartialEq)]
pub(crate) struct Branch {
    pub name: String,
    /// Its name and its material's in lower case, which a search looks through.
    words: String,
    pub is_joint: bool,
    pub depth: usize,
    parent: Option<usize>,
    /// The row after all that lie below it.
    end: usize,
    /// Its own parts, and those below it.
    pub parts: Range<u32>,
}

#[derive(Default)]
pub(crate) struct Tree {
    pub rows: Vec<Branch>,
    is_open: Vec<bool>,
    search: String,
    /// The rows that match the search.
    pub found: Vec<usize>,
    /// The rows that show: those below open ones, or else those that were found and their ancestors.
    pub listed: Vec<usize>,
    pub selected: BTreeSet<usize>,
    /// Rises with each change of the selection.
    pub revision: u64,
    /// A row that is to be scrolled into sight.
    pub sought: Option<usize>,
}

/// The nodes of a scene that has none: one for each run of parts with one name.
fn nodes_by_name(objects: &[Object]) -> impl Iterator<Item = Node> {
    let runs = objects
        .chunk_by(|a, b| a.name == b.name && a.name.as_ref().is_some_and(|it| !it.is_empty()));
    runs.map(|run| Node {
        name: run[0].name.as_deref().unwrap_or_default().into(),
        kind: NodeKind::Plain,
        depth: 0,
        parts: run.len(),
    })
}

fn rows_of(Scene { hierarchy, objects, .. }: &Scene) -> Vec<Branch> {
    let held: usize = hierarchy.iter().map(|it| it.parts).sum();
    let (own, others) =
        objects.get(held..).map_or((&[][..], &objects[..]), |others| (&hierarchy[..], others));
    let nodes =
        own.iter().filter(|it| it.kind != NodeKind::Morph).cloned().chain(nodes_by_name(others));
    let (mut rows, mut next_part) = (Vec::<Branch>::new(), 0);
    // The depth of each node above this one, and its row.
    let mut above: Vec<(usize, usize)> = Vec::new();
    for Node { name, kind, depth, parts } in nodes {
        above.truncate(above.partition_point(|it| it.0 < depth));
        // A node with no name and no part is only a transform.
        if name.is_empty() && parts == 0 && kind == NodeKind::Plain {
            continue;
        }
        let own = &objects[next_part..][..parts];
        let mut add =
            |name: String, part: Option<&Object>, parent: Option<usize>, parts: Range<usize>| {
                let material = part.map_or("", |it| &it.material.name);
                rows.push(Branch {
                    words: format!("{name}\n{material}").to_lowercase(),
                    name,
                    is_joint: kind == NodeKind::Joint,
                    depth: parent.map_or(0, |it| rows[it].depth + 1),
                    parent,
                    end: rows.len() + 1,
                    parts: parts.start as u32..parts.end as u32,
                });
                rows.len() - 1
            };
        let name = match own {
            _ if !name.is_empty() => name,
            [] => "joint".into(),
            [only]
                if !only.material.name.is_empty()
                    || only.mesh.0.topology != Topology::Triangles =>
            {
                only.label()
            }
            _ => "mesh".into(),
        };
        let row = add(
            name,
            own.first().filter(|_| parts == 1),
            above.last().map(|it| it.1),
            next_part..next_part + parts,
        );
        for (part, object) in (next_part..).zip(own).filter(|_| parts > 1) {
            let name = Some(object.material.name.clone()).filter(|it| !it.is_empty());
            add(name.unwrap_or_else(|| format!("part {part}")), None, Some(row), part..part + 1);
        }
        above.push((depth, row));
        next_part += parts;
    }
    for row in (0..rows.len()).rev() {
        let Branch { parent: Some(parent), end, parts: Range { end: last, .. }, .. } = rows[row]
        else {
            continue;
        };
        (rows[parent].end, rows[parent].parts.end) =
            (rows[parent].end.max(end), rows[parent].parts.end.max(last));
    }
    rows
}

impl Tree {
    /// Takes the rows of `scene`. If they are the same as before, so is all else.
    pub(super) fn follow(&mut self, scene: &Scene) {
        let (rows, revision) = (rows_of(scene), self.revision + 1);
        if rows != self.rows {
            let is_few = |depth: &usize| {
                rows.iter().filter(|it| it.depth <= *depth).count() <= ROWS_AT_FIRST
            };
            let has_one_root = rows.first().is_some_and(|it| it.end == rows.len());
            let levels = (1..ROWS_AT_FIRST).take_while(is_few).count().max(has_one_root.into());
            // A skeleton is long, and is seldom what one looks for.
            let is_open = rows.iter().map(|it| it.depth < levels && !it.parts.is_empty()).collect();
            *self = Self { rows, is_open, ..Self::default() };
            self.list();
        }
        self.revision = revision;
    }

    pub fn has_children(&self, row: usize) -> bool {
        self.rows[row].end > row + 1
    }

    pub fn is_open(&self, row: usize) -> bool {
        self.is_open[row]
    }

    pub fn open_or_close(&mut self, row: usize) {
        self.is_open[row] ^= true;
        self.list();
    }

    pub fn search(&self) -> &str {
        &self.search
    }

    /// Finds the rows that have each word of `text`, in any letter case.
    pub fn search_for(&mut self, text: String) {
        let lower = text.to_lowercase();
        let words: Vec<&str> = lower.split_whitespace().collect();
        let has_all = |row: &usize| words.iter().all(|it| self.rows[*row].words.contains(it));
        self.found = (0..self.rows.len()).filter(|_| !words.is_empty()).filter(has_all).collect();
        self.search = text;
        match self.selected.first().filter(|_| !self.is_searching()) {
            Some(&row) => self.reveal(row),
            None => self.list(),
        }
    }

    pub fn is_searching(&self) -> bool {
        !self.search.trim().is_empty()
    }

    fn list(&mut self) {
        if !self.is_searching() {
            let next =
                |&row: &usize| Some(if self.is_open[row] { row + 1 } else { self.rows[row].end });
            let is_row = |row: &usize| *row < self.rows.len();
            self.listed =
                std::iter::successors(Some(0).filter(is_row), |it| next(it).filter(is_row))
                    .collect();
            return;
        }
        let mut is_listed = vec![false; self.rows.len()];
        self.found.iter().for_each(|it| is_listed[*it] = true);
        for (row, branch) in self.rows.iter().enumerate().rev() {
            if let Some(parent) = branch.parent {
                is_listed[parent] |= is_listed[row];
            }
        }
        self.listed = (0..self.rows.len()).filter(|it| is_listed[*it]).collect();
    }

    fn reveal(&mut self, row: usize) {
        let mut above = self.rows[row].parent;
        while let Some(parent) = above {
            (self.is_open[parent], above) = (true, self.rows[parent].parent);
        }
        self.sought = Some(row);
        self.list();
    }

    /// With `adds`, it joins the selection or leaves it.
    pub fn select(&mut self, row: usize, adds: bool) {
        self.selected.retain(|_| adds);
        if !self.selected.remove(&row) {
            self.selected.insert(row);
        }
        self.revision += 1;
    }

    /// Selects the deepest row that holds `part`, and brings it into the list.
    pub(super) fn select_part(&mut self, part: u32, adds: bool) {
        let Some(row) = self.rows.iter().rposition(|it| it.parts.contains(&part)) else { return };
        self.select(row, adds);
        if self.is_searching() && self.listed.binary_search(&row).is_err() {
            self.search_for(String::new());
        }
        self.reveal(row);
    }

    pub fn select_found(&mut self) {
        (self.selected, self.revision) = (self.found.iter().copied().collect(), self.revision + 1);
    }

    /// Returns whether anything was selected.
    pub fn deselect(&mut self) -> bool {
        self.revision += 1;
        !std::mem::take(&mut self.selected).is_empty()
    }

    /// In order.
    pub(super) fn selected_parts(&self) -> Vec<u32> {
        let mut parts: Vec<u32> = Vec::new();
        for Range { start, end } in self.selected.iter().map(|it| &self.rows[*it].parts) {
            parts.extend(parts.last().map_or(*start, |it| (it + 1).max(*start))..*end);
        }
        parts
    }
}
