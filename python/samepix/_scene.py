"""Scenes: loading them, building them and drawing them."""

from __future__ import annotations

import html
import operator
import os
import pickle
import sys
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _command, _native, _trimesh, _window
from ._arrays import Floats, ImageLike
from ._cameras import Camera, camera_of
from ._findings import Findings, findings_of
from ._flags import CheckFlags, Request, ViewFlags, view_and_rules
from ._frame import Frame, bytes_of, empty_outputs
from ._geometry import Geometry
from ._materials import Material
from ._source import OnDisk, Packed, source_of
from ._warnings import warn_caller

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Held while any scene changes. A fork waits for it, so that no child gets a scene half changed.
_changing = threading.RLock()
if sys.platform != "win32":
    os.register_at_fork(
        before=_changing.acquire,
        after_in_parent=_changing.release,
        after_in_child=_changing.release,
    )


@dataclass(frozen=True, eq=False)
class _Shape:
    """A mesh that any number of parts may share."""

    geometry: Geometry
    material: Material


@dataclass(eq=False)
class _Recipe:
    """All that was done to make a scene, which is what a pickle holds."""

    source: Packed | OnDisk | None = None
    additions: list[tuple[_Shape | _Recipe, Floats, str | None]] = field(default_factory=list)
    poses: dict[int, Floats] = field(default_factory=dict)
    # For the parts of each scene that was added, their poses within that scene.
    groups: dict[range, Floats] = field(default_factory=dict)

    def copy(self) -> _Recipe:
        return _Recipe(self.source, list(self.additions), dict(self.poses), dict(self.groups))

    def build(self, built: dict[int, Any]) -> _native.Scene:
        """`built` has what has been made already, by the `id` of its description."""
        source = self.source.packed() if isinstance(self.source, OnDisk) else self.source
        scene = source.load() if source else _native.Scene()
        for thing, pose, name in self.additions:
            if id(thing) not in built:
                built[id(thing)] = (
                    thing.build(built)
                    if isinstance(thing, _Recipe)
                    else _native.Mesh(thing.geometry, thing.material)
                )
            _place(scene, built[id(thing)], pose, name)
        for part, pose in self.poses.items():
            scene.set_pose(part, pose.tolist())
        return scene

    def add_to(self, parcel: _native.Parcel, added: dict[int, int]) -> int:
        """`added` has the number of each piece that is in the parcel already, by its `id`."""
        source = self.source.packed() if isinstance(self.source, OnDisk) else self.source
        for thing, _, _ in self.additions:
            if id(thing) not in added:
                added[id(thing)] = (
                    thing.add_to(parcel, added)
                    if isinstance(thing, _Recipe)
                    else parcel.add_shape(thing.geometry, thing.material)
                )
        return parcel.add_assembly(
            source.add_to(parcel) if source else None,
            [(added[id(thing)], pose.tolist(), name) for thing, pose, name in self.additions],
            [(part, pose.tolist()) for part, pose in self.poses.items()],
        )


def _place(
    scene: _native.Scene, thing: _native.Mesh | _native.Scene, pose: Floats, name: str | None
) -> None:
    if isinstance(thing, _native.Mesh):
        scene.add(thing, pose.tolist(), name)
    else:
        scene.add_scene(thing, pose.tolist())


class Scene:
    """Meshes and clouds of points, each placed as a numbered part.

    `Scene()` is empty, and `samepix.load` reads one from a file. A scene can be pickled, and
    several threads can draw it at once.
    """

    def __init__(self) -> None:
        self._start(_native.Scene(), _Recipe())

    def _start(self, native: _native.Scene, recipe: _Recipe) -> None:
        self._native, self._recipe = native, recipe
        # A copy of the recipe for other scenes to hold, while it is up to date.
        self._frozen: _Recipe | None = None

    def __getstate__(self) -> _Recipe:
        return self._freeze()[1]

    def __setstate__(self, recipe: _Recipe) -> None:
        self._start(recipe.build({}), recipe.copy())

    def __repr__(self) -> str:
        return f"Scene({self._name()!r}, parts={len(self._snapshot())})"

    def _repr_html_(self) -> str | None:
        """Shows the scene in a notebook, as the page that `samepix share` would write."""
        try:
            parcel = _native.Parcel()
            page = parcel.page(self._name(), self._freeze()[1].add_to(parcel, {}))
        except (OSError, ValueError, pickle.PicklingError) as cause:
            warn_caller([f"the scene cannot be shown here: {cause}"])
            return None
        style = "width: 100%; height: 480px; border: 0"
        return (
            f'<iframe title="{html.escape(self._name())}" style="{style}" '
            f'allow="clipboard-write; fullscreen" srcdoc="{html.escape(page)}"></iframe>'
        )

    def _name(self) -> str:
        return Path(self._recipe.source.name).name if self._recipe.source else "scene"

    def _snapshot(self) -> _native.Scene:
        with _changing:
            return self._native.snapshot()

    def _freeze(self) -> tuple[_native.Scene, _Recipe]:
        with _changing:
            self._frozen = self._frozen or self._recipe.copy()
            return self._native.snapshot(), self._frozen

    def _add(
        self,
        thing: _Shape | _Recipe,
        built: _native.Mesh | _native.Scene,
        pose: Floats,
        name: str | None,
    ) -> range:
        with _changing:
            first = len(self._native)
            _place(self._native, built, pose, name)
            self._recipe.additions.append((thing, pose, name))
            self._frozen = None
            return range(first, len(self._native))

    def _add_shape(
        self, geometry: Geometry, material: Material, pose: ArrayLike | None, name: str | None
    ) -> int:
        if not isinstance(material, Material):
            raise TypeError(f"material must be a samepix.Material, not {type(material).__name__}")
        if material.texture is not None and geometry.uv is None:
            raise ValueError("a texture needs uv")
        matrix = _arrays.affine("pose", pose)
        return self._add(
            _Shape(geometry, material), _native.Mesh(geometry, material), matrix, name
        )[0]

    def add_mesh(
        self,
        vertices: ArrayLike | Any,
        faces: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
        uv: ArrayLike | None = None,
        texture: ImageLike | None = None,
        material: Material | None = None,
        pose: ArrayLike | None = None,
        name: str | None = None,
    ) -> int:
        """Adds a copy of a mesh, and returns its part's number.

        Args:
            vertices: N x 3. Or a Trimesh, which brings its own faces, colours and material.
            faces: M x 3 indices of vertices, anticlockwise from the front.
            normals: N x 3. By default edges that bend by less than 40 degrees are smooth.
            colors: sRGB for each vertex, or one for all, with or without alpha: integers up to
                255, or floats up to 1.
            face_colors: Likewise for each face.
            uv: N x 2, with (0, 0) at the texture's bottom left, as in OBJ files and trimesh.
            texture: An image with its top row first, or its path, in place of the material's.
            material: How the surface answers light.
            pose: The 4x4 matrix from the mesh to the world. It may scale and shear too.
            name: What `hide` and the window call the part.
        """
        if _trimesh.is_mesh(vertices):
            if any(it is not None for it in (faces, normals, colors, face_colors, uv)):
                raise TypeError("a mesh object brings its own faces, normals, colours and uv")
            geometry, own = _trimesh.convert(vertices)
        elif faces is None:
            raise TypeError(
                "add_mesh needs faces, or a Trimesh; see also from_trimesh and add_points"
            )
        else:
            geometry, own = Geometry.of(vertices, faces, normals, colors, uv), Material()
        if face_colors is not None:
            geometry = geometry.with_face_colors(face_colors)
        material = own if material is None else material
        if texture is None and getattr(material, "texture", False) is None:
            texture = own.texture
        if texture is not None:
            material = replace(material, texture=texture)
        return self._add_shape(geometry, material, pose, name)

    def add_points(
        self,
        points: ArrayLike | Any,
        *,
        colors: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        material: Material | None = None,
        pose: ArrayLike | None = None,
        name: str | None = None,
    ) -> int:
        """Adds a copy of N x 3 points or of a PointCloud, and returns its part's number.

        The other arguments are those of `add_mesh`. Points with no normals are not lit.
        """
        if _trimesh.is_cloud(points):
            own = _trimesh.convert(points)[0]
            points, colors = own.vertices, own.colors if colors is None else colors
        geometry = Geometry.of(points, None, normals, colors)
        return self._add_shape(geometry, Material() if material is None else material, pose, name)

    def add_scene(self, other: Scene, *, pose: ArrayLike | None = None) -> range:
        """Adds the parts of another scene as they now stand at rest, and returns their numbers.

        `set_pose` takes that range, and then moves them as one. The meshes are shared, so many
        copies of a model take little memory.
        """
        if not isinstance(other, Scene):
            raise TypeError(f"expected a samepix.Scene, not {type(other).__name__}")
        native, recipe = other._freeze()
        within = np.array([native.pose(part) for part in range(len(native))])
        with _changing:
            parts = self._add(recipe, native, _arrays.affine("pose", pose), None)
            self._recipe.groups[parts] = within
        return parts

    def _number(self, part: int | str) -> int:
        if isinstance(part, str):
            names = self._native.part_names()
            if names.count(part) != 1:
                raise ValueError(f"{names.count(part)} parts are called {part!r}")
            return names.index(part)
        if not 0 <= operator.index(part) < len(self._native):
            raise IndexError(f"there is no part {part}: the scene has {len(self._native)}")
        return operator.index(part)

    def set_pose(self, part: int | str | range, pose: ArrayLike) -> None:
        """Gives a part, by its number or its name, a new 4x4 matrix from its mesh to the world.

        For a range that `add_scene` returned, the matrix is from that scene to the world.
        """
        matrix = _arrays.affine("pose", pose)
        with _changing:
            if not isinstance(part, range):
                moves = {self._number(part): matrix}
            elif part in self._recipe.groups:
                within = zip(part, self._recipe.groups[part], strict=True)
                moves = {
                    it: _arrays.affine("pose", _arrays.product(matrix, own)) for it, own in within
                }
            else:
                raise ValueError(f"add_scene did not return {part}")
            for number, matrix in moves.items():
                # It is noted first, since a Ctrl+C is raised only after the part has moved.
                self._recipe.poses[number], self._frozen = matrix, None
                self._native.set_pose(number, matrix.tolist())

    def get_pose(self, part: int | str) -> Floats:
        """The 4x4 matrix from a part's mesh to the world."""
        with _changing:
            return np.array(self._native.pose(self._number(part)))

    @property
    def part_names(self) -> list[str | None]:
        """The name of each part, by its number."""
        return self._snapshot().part_names()

    @property
    def bounds(self) -> Floats | None:
        """The least and the greatest corner of the box around the scene, unless it is empty."""
        corners = self._snapshot().bounds()
        return None if corners is None else np.array(corners)

    def render(
        self,
        *,
        outputs: Iterable[str] = ("color",),
        backend: Literal["cpu", "gpu", "auto", "native"] = "cpu",
        threads: int | None = None,
        **flags: Unpack[ViewFlags],
    ) -> Frame:
        """Draws one view, or a batch of them.

        Args:
            outputs: Any of `color`, `depth`, `normal`, `part`, `face` and `barycentric`.
            backend: All but `native` give the same bytes. `auto` is `gpu` on a hardware adapter.
            threads: By default one for each core.
            **flags: Any view flag of the command. The look is `studio2` unless another is given.

        Keyword Args:
            size: The width and the height; by default (1024, 768).
            intrinsics: OpenCV's 3x3 matrix, in which the top left pixel's centre is (0, 0).
            pose: The 4x4 matrix from the camera to the world. With N x 4 x 4, or N x 3 x 3
                intrinsics, every output gains a first axis. By default the scene is framed to fit.
            axes: Of that camera: `opencv`, with y down and z ahead, or `opengl`.
            camera: A `Camera` or a list of them in place of those four, or one of a glTF file's.
            light: A `Light` or a list of them.
            environment: A panorama of linear light, as H x W x 3 floats or as a file.
        """
        request, scene = Request.of(flags), self._snapshot()
        if threads is not None and operator.index(threads) < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
        if backend != "cpu":
            _command.quieten_mesa()
        width, height = scene.size(request.view)
        arrays = empty_outputs(outputs, (request.count,) * request.is_batch + (height, width))
        rooms = [(name, bytes_of(array)) for name, array in arrays.items()]
        warn_caller(scene.render(request, rooms, backend, threads))
        return Frame(arrays)

    def camera(self, **flags: Unpack[ViewFlags]) -> Camera:
        """The camera that `render` would use with these flags, such as `view="iso"`."""
        return camera_of(self._snapshot().camera(Request.of(flags).only_view()))

    def check(self, **flags: Unpack[CheckFlags]) -> Findings:
        """Finds the model's defects and its budget, and which of the given rules it breaks.

        The rules are those of `samepix check`, such as `solid=True` or `min_wall=0.8`. Of the view
        flags, `up` and `overhang_angle` count, and those that pick a scene, a moment or parts.
        """
        return findings_of(_native.check(self._snapshot(), *view_and_rules(flags)))

    def show(self, *, block: bool = True, **flags: Unpack[ViewFlags]) -> None:
        """Opens the viewer's window on the scene as it now is, and waits until that is closed.

        With `block=False` it returns at once, and the window outlives the program.
        """
        Request.of(flags).only_view()
        _window.show(self, dict(flags), block)


def load(
    source: str | os.PathLike[str] | bytes | bytearray | memoryview,
    *,
    name: str | None = None,
    companions: Mapping[str, bytes] | None = None,
) -> Scene:
    """Reads a model or a cloud in any format of the command, an archive of one, or a script.

    Args:
        source: A path, or a file's content.
        name: What messages call that content. Its ending settles a format that is in doubt.
        companions: The materials, textures and buffers that it names, by their paths.
    """
    origin: Packed | OnDisk
    if isinstance(source, bytes | bytearray | memoryview):
        others = {os.fspath(path): bytes(it) for path, it in (companions or {}).items()}
        origin = Packed(name or "model", bytes(source), others)
        native = origin.load()
    elif name is not None or companions is not None:
        raise TypeError("name and companions are for bytes, and not for a path")
    else:
        native, files = _native.Scene.load(source)
        origin = source_of(Path(source), files)
    warn_caller(native.warnings())
    scene = Scene()
    scene._start(native, _Recipe(origin))
    return scene


def from_trimesh(thing: object) -> Scene:
    """A scene of trimesh's Trimesh, PointCloud or Scene. Each node is a part of the same name."""
    scene, shapes, skipped = Scene(), dict[int, tuple[_Shape, _native.Mesh]](), list[str]()
    for name, geometry, pose in _trimesh.placements(thing):
        if not (_trimesh.is_mesh(geometry) or _trimesh.is_cloud(geometry)):
            skipped.append(f"{name} is left out, since it is a {type(geometry).__name__}")
            continue
        if id(geometry) not in shapes:
            shape = _Shape(*_trimesh.convert(geometry))
            shapes[id(geometry)] = shape, _native.Mesh(shape.geometry, shape.material)
        scene._add(*shapes[id(geometry)], pose, name)
    warn_caller(skipped)
    return scene
