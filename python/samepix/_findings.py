"""What a check has found. The names are those of `samepix check --json`."""

import json
from dataclasses import dataclass, field

Point = tuple[float, float, float]


def point_of(numbers: list[float]) -> Point:
    x, y, z = numbers
    return x, y, z


@dataclass(frozen=True)
class Site:
    """One place with a defect: a hole, a shell, or faces or edges that touch one another."""

    defect: str  # the attribute of `Findings` that counts it
    count: int
    position: Point
    bounds: tuple[Point, Point]
    part: int
    face: int  # a triangle of that part, at the place or beside it


@dataclass(frozen=True)
class TextureUse:
    """One image, with the memory that it takes with its mipmaps."""

    roles: list[str]
    material: str
    width: int
    height: int
    bytes: int


@dataclass(frozen=True)
class Wall:
    """A thickness, and where it was measured."""

    thickness: float
    position: Point


@dataclass(frozen=True)
class Findings:
    """A model's defects and budget. `failures` has a sentence for each rule that it breaks."""

    failures: list[str]
    holes: int
    non_manifold_edges: int
    flipped_faces: int
    degenerate_faces: int
    duplicate_faces: int
    shells: int
    inside_out_shells: int
    self_intersections: int
    thinnest_wall: Wall | None
    thin_faces: int
    overhanging_faces: int
    overhang_area: float
    triangles: int
    vertices: int
    draw_calls: int
    texture_bytes: int
    joints: int
    morph_targets: int
    warnings: list[str]
    textures: list[TextureUse] = field(repr=False)
    sites: list[Site] = field(repr=False)  # of each defect the largest 1,000


def findings_of(text: str) -> Findings:
    found = json.loads(text)
    for site in found["sites"]:
        site["position"] = point_of(site["position"])
        site["bounds"] = point_of(site["bounds"]["min"]), point_of(site["bounds"]["max"])
    if wall := found["thinnest_wall"]:
        found["thinnest_wall"] = Wall(wall["thickness"], point_of(wall["position"]))
    found["sites"] = [Site(**it) for it in found["sites"]]
    found["textures"] = [TextureUse(**it) for it in found["textures"]]
    return Findings(**found)
