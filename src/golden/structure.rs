//! A file's hierarchy as lines of a record, and how two hierarchies differ.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::scene::hierarchy::{Node, NodeKind};
use crate::setting::Setting;

/// Such as "2 joint Hip", which starts with its depth.
pub(super) fn line_of(Node { name, kind, depth, .. }: &Node) -> String {
    format!("{depth} {kind} {name}").trim_end().into()
}

struct Entry<'a> {
    name: &'a str,
    kind: NodeKind,
    parent: Option<usize>,
}

/// A line that a merge has damaged is taken for a root.
fn entries(lines: &[String]) -> Vec<Entry<'_>> {
    let mut above: Vec<usize> = Vec::new();
    let entries = lines.iter().enumerate().map(|(index, line)| {
        let mut words = line.splitn(3, ' ');
        above.truncate(words.next().and_then(|it| it.parse().ok()).unwrap_or(0));
        let parent = above.last().copied();
        above.push(index);
        let kind = words.next().and_then(|it| NodeKind::parse(it).ok()).unwrap_or(NodeKind::Plain);
        Entry { name: words.next().unwrap_or_default(), kind, parent }
    });
    entries.collect()
}

/// For each old node, the new one that it has become. That is one of its name under the same parent, or else of its
/// name anywhere, or else the next of its kind under the same parent whose name is new.
fn partners(old: &[Entry], new: &[Entry]) -> Vec<Option<usize>> {
    type Key<'a> = (Option<&'a str>, Option<Option<usize>>, bool);
    let is_morph = |it: &Entry| it.kind == NodeKind::Morph;
    let known: foldhash::HashSet<&str> =
        old.iter().map(|it| it.name).filter(|it| !it.is_empty()).collect();
    let mut free: HashMap<Key, VecDeque<usize>> = HashMap::default();
    for (index, it) in new.iter().enumerate() {
        let second =
            if known.contains(it.name) { (Some(it.name), None) } else { (None, Some(it.parent)) };
        for (name, parent) in [(Some(it.name), Some(it.parent)), second] {
            free.entry((name, parent, is_morph(it))).or_default().push_back(index);
        }
    }
    let (mut partners, mut is_taken) = (Vec::<Option<usize>>::new(), vec![false; new.len()]);
    for it in old {
        let parent = it.parent.map_or(Some(None), |parent| partners[parent].map(Some));
        let keys = [(Some(it.name), parent), (Some(it.name), None), (None, parent)];
        partners.push(keys.into_iter().find_map(|(name, parent)| {
            let queue = free.get_mut(&(name, parent, is_morph(it)))?;
            std::iter::from_fn(|| queue.pop_front())
                .find(|it| !std::mem::replace(&mut is_taken[*it], true))
        }));
    }
    partners
}

fn noun_of(kind: NodeKind) -> &'static str {
    match kind {
        NodeKind::Plain => "node",
        NodeKind::Joint => "joint",
        NodeKind::Morph => "morph target",
    }
}

/// Each change, with what the kind of node is called that it befell.
pub(super) fn changes(old: &[String], new: &[String]) -> Vec<(&'static str, String)> {
    let (old, new) = (entries(old), entries(new));
    let called = |it: &Entry| {
        if it.name.is_empty() { "with no name".into() } else { format!("`{}`", it.name) }
    };
    let place = |all: &[Entry], parent: Option<usize>| {
        parent.map_or("the top".into(), |it| called(&all[it]))
    };
    let (partners, mut is_new) = (partners(&old, &new), vec![true; new.len()]);
    let mut found: Vec<(&str, String)> = Vec::new();
    for (before, partner) in old.iter().zip(&partners) {
        let mut tell =
            |what: String| found.push((noun_of(before.kind), format!("{} {what}", called(before))));
        let Some(partner) = *partner else {
            tell("is gone".into());
            continue;
        };
        let after = &new[partner];
        is_new[partner] = false;
        if before.name != after.name {
            tell(if after.name.is_empty() {
                "has lost its name".into()
            } else {
                format!("is now called `{}`", after.name)
            });
        }
        if before.parent.map(|it| partners[it]) != after.parent.map(Some) {
            tell(format!(
                "has moved from {} to {}",
                place(&old, before.parent),
                place(&new, after.parent)
            ));
        }
        if before.kind != after.kind {
            tell(
                if after.kind == NodeKind::Joint { "is now a joint" } else { "is a joint no more" }
                    .into(),
            );
        }
    }
    let added = new.iter().zip(is_new).filter(|it| it.1);
    found.extend(added.map(|(it, _)| (noun_of(it.kind), format!("{} is new", called(it)))));
    found
}
