//! The kinds of defect, and the places where they are.

use foldhash::HashMap;
use glam::DVec3;

use crate::scene::Bounds;
use crate::scene::geometry::surface::{Surface, area_vector, centroid};
use crate::scene::geometry::topology::Sets;
use crate::setting::choice;

choice! {
    /// What is wrong at a [`Site`]. It prints as the name of its count in `check --json`.
    pub enum Defect {
        /// A loop of edges that each have only one face.
        Hole = "holes",
        /// An edge with more than two faces.
        NonManifoldEdge = "non_manifold_edges",
        /// A face that is wound against most of its shell.
        FlippedFace = "flipped_faces",
        /// A face with no area.
        DegenerateFace = "degenerate_faces",
        /// A face with the corners of an earlier one, in any order.
        DuplicateFace = "duplicate_faces",
        /// A shell that faces inwards and is no cavity, or a cavity that faces outwards.
        InsideOutShell = "inside_out_shells",
        /// A face that meets another anywhere but along the edges of both.
        SelfIntersection = "self_intersections",
        /// A face on a wall that is thinner than [`Rules::min_wall`](crate::Rules::min_wall).
        ThinWall = "thin_faces",
        /// A face that leans out by more than [`View::overhang_angle`](crate::View::overhang_angle).
        Overhang = "overhanging_faces",
    }
}

impl Defect {
    /// Those that a solid has none of.
    pub(crate) const OF_SOLIDS: [Self; 7] = [
        Self::Hole,
        Self::NonManifoldEdge,
        Self::FlippedFace,
        Self::DegenerateFace,
        Self::DuplicateFace,
        Self::InsideOutShell,
        Self::SelfIntersection,
    ];

    /// What one is called.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Hole => "hole",
            Self::NonManifoldEdge => "non-manifold edge",
            Self::FlippedFace => "flipped face",
            Self::DegenerateFace => "degenerate face",
            Self::DuplicateFace => "duplicate face",
            Self::InsideOutShell => "inside-out shell",
            Self::SelfIntersection => "intersecting face",
            Self::ThinWall => "thin face",
            Self::Overhang => "overhanging face",
        }
    }

    /// Such as "3 holes".
    pub(crate) fn counted(self, count: usize) -> String {
        format!("{count} {}{}", self.noun(), if count == 1 { "" } else { "s" })
    }
}

/// One place with a defect: a hole, a shell, or faces or edges that touch one another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// What is wrong.
    pub defect: Defect,
    /// How much it adds to the count of that defect.
    pub count: usize,
    /// A hole's middle, or else a point on what is wrong.
    pub position: DVec3,
    /// The box around all of it.
    pub bounds: Bounds,
    /// The part that a triangle of it, or beside it, belongs to.
    pub part: usize,
    /// That triangle's number in its part.
    pub face: usize,
    /// The side from which it is seen best, which is out of the material. Zero where that is unknown.
    #[cfg_attr(
        not(feature = "_interactive"),
        allow(dead_code, reason = "only the window flies there")
    )]
    pub(crate) outwards: DVec3,
}

impl Site {
    pub(super) fn new(defect: Defect, surface: &Surface, face: usize, bounds: Bounds) -> Self {
        let (part, position) = (surface.part_of(face), centroid(surface.corners(face)));
        let normal = area_vector(surface.corners(face)).normalize_or_zero();
        let outwards = if matches!(defect, Defect::FlippedFace | Defect::InsideOutShell) {
            -normal
        } else {
            normal
        };
        Self {
            defect,
            count: 1,
            position,
            bounds,
            part,
            face: face - surface.first_face_of(part),
            outwards,
        }
    }

    /// Gathers faces into the sites that they make.
    pub(super) fn of_faces(defect: Defect, surface: &Surface, faces: &[u32]) -> Vec<Self> {
        Self::of(
            defect,
            surface,
            faces.iter().map(|it| (*it, surface.faces[*it as usize])).collect(),
        )
    }

    /// Likewise any faces or edges, each given as a face and its own points.
    pub(super) fn of<const N: usize>(
        defect: Defect,
        surface: &Surface,
        items: Vec<(u32, [u32; N])>,
    ) -> Vec<Self> {
        let (mut sets, mut first_at) = (Sets::new(items.len()), HashMap::<u32, u32>::default());
        for (item, (_, points)) in (0..).zip(&items) {
            points
                .iter()
                .for_each(|point| sets.join(item, *first_at.entry(*point).or_insert(item)));
        }
        let (numbers, count) = sets.into_numbers();
        let mut groups: Vec<Vec<(u32, [DVec3; N])>> = vec![Vec::new(); count];
        for ((face, points), number) in items.into_iter().zip(numbers) {
            groups[number as usize].push((face, points.map(|it| surface.points[it as usize])));
        }
        let site = |group: Vec<(u32, [DVec3; N])>| {
            let bounds = Bounds::around(group.iter().flat_map(|it| it.1))?;
            let middles =
                group.iter().map(|(face, points)| (*face, points.iter().sum::<DVec3>() / N as f64));
            let (face, position) =
                middles.min_by_key(|it| it.1.distance_squared(bounds.centre()).to_bits())?;
            Some(Self {
                count: group.len(),
                position,
                ..Self::new(defect, surface, face as usize, bounds)
            })
        };
        largest_first(groups.into_iter().filter_map(site).collect())
    }
}

pub(super) fn largest_first(mut sites: Vec<Site>) -> Vec<Site> {
    sites.sort_by_key(|it| !it.bounds.size().length_squared().to_bits());
    sites
}
