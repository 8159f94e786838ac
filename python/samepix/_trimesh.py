"""Reads trimesh's objects by their attributes, so that trimesh need not be imported."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _arrays
from ._arrays import Floats
from ._geometry import Geometry
from ._materials import Material


def is_mesh(thing: object) -> bool:
    return hasattr(thing, "vertices") and hasattr(thing, "faces")


def is_cloud(thing: object) -> bool:
    """A path has vertices too, and entities that join them."""
    return hasattr(thing, "vertices") and not any(
        hasattr(thing, it) for it in ("faces", "entities")
    )


def placements(thing: Any) -> Iterator[tuple[str | None, Any, Floats]]:
    """The name, the geometry and the matrix of each node of a scene, or of a lone geometry."""
    if hasattr(thing, "graph") and hasattr(thing, "geometry"):
        for node in thing.graph.nodes_geometry:
            matrix, key = thing.graph[node]
            yield str(node), thing.geometry[key], _arrays.affine(f"the matrix of {node}", matrix)
    elif is_mesh(thing) or is_cloud(thing):
        yield None, thing, np.eye(4)
    else:
        raise TypeError(f"expected a Trimesh, a PointCloud or a Scene, not {type(thing).__name__}")


def convert(thing: Any) -> tuple[Geometry, Material]:
    if not is_mesh(thing):
        colors = getattr(thing, "colors", None)
        has_colors = colors is not None and len(colors) == len(thing.vertices)
        return Geometry.of(thing.vertices, None, None, colors if has_colors else None), Material()

    visual = getattr(thing, "visual", None)
    kind = getattr(visual, "kind", None)
    # trimesh makes normals when it is asked for them, and those round off every crease.
    cache = getattr(thing, "_cache", ())
    normals = thing.vertex_normals if "vertex_normals" in cache else None
    colors = thing.visual.vertex_colors if kind == "vertex" else None
    uv = thing.visual.uv if kind == "texture" else None
    geometry = Geometry.of(thing.vertices, thing.faces, normals, colors, uv)
    if kind == "face":
        geometry = geometry.with_face_colors(thing.visual.face_colors)
    return geometry, _material(
        thing.visual.material, uv is not None
    ) if kind == "texture" else Material()


def _material(material: Any, has_uv: bool) -> Material:
    def image(name: str) -> Any:
        return getattr(material, name, None) if has_uv else None

    if not hasattr(material, "baseColorFactor"):
        # Beside an image, the diffuse colour is most often trimesh's own dark grey.
        texture, diffuse = image("image"), getattr(material, "diffuse", None)
        if texture is not None or diffuse is None:
            return Material(texture=texture)
        return Material(color=diffuse[:3] / 255, opacity=diffuse[3] / 255)

    def given(name: str, default: Any) -> Any:
        return default if getattr(material, name, None) is None else getattr(material, name)

    *linear, alpha = np.asarray(given("baseColorFactor", [255] * 4)) / 255
    mode, texture = given("alphaMode", "OPAQUE"), image("baseColorTexture")
    if mode == "OPAQUE" and texture is not None:
        texture = _arrays.image("baseColorTexture", texture)[..., :3]
    return Material(
        color=_srgb(linear),
        opacity=1.0 if mode == "OPAQUE" else alpha,
        alpha_cutoff=given("alphaCutoff", 0.5) if mode == "MASK" else None,
        emission=_srgb(given("emissiveFactor", [0, 0, 0])),
        metallic=given("metallicFactor", 1.0),
        roughness=given("roughnessFactor", 1.0),
        texture=texture,
        emission_map=image("emissiveTexture"),
        normal_map=image("normalTexture"),
        metallic_roughness_map=image("metallicRoughnessTexture"),
        occlusion_map=image("occlusionTexture"),
    )


def _srgb(linear: Any) -> Floats:
    """glTF's factors are linear. The rounding hides the last bits, in which powers differ."""
    light = np.clip(np.asarray(linear, float), 0, 1)
    encoded = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.asarray(encoded.round(6), np.float64)
