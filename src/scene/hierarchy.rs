//! A file's tree of nodes, on whose names the programs that use the model depend.

use crate::setting::choice;

choice! {
    /// What a node is.
    pub(crate) enum NodeKind {
        Plain = "node",
        Joint = "joint",
        Morph = "morph",
    }
}

/// One of a list in which each node is followed by all that lies below it. A mesh's morph targets lie
/// below the first node that has it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub name: String,
    pub kind: NodeKind,
    /// 0 for a root.
    pub depth: usize,
    /// How many of the scene's parts it holds itself. Those are numbered in the order of the nodes.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the window shows it"))]
    pub parts: usize,
}
