"""The checked arrays of one mesh or cloud."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Bytes, Floats, copied, rows


@dataclass(frozen=True, eq=False)
class Geometry:
    vertices: Floats
    faces: NDArray[np.uint32] | None
    normals: NDArray[np.float32] | None
    colors: Bytes | None
    uv: NDArray[np.float32] | None

    @classmethod
    def of(
        cls,
        vertices: ArrayLike,
        faces: ArrayLike | None,
        normals: ArrayLike | None,
        colors: ArrayLike | None,
        uv: ArrayLike | None = None,
    ) -> "Geometry":
        positions = copied(rows("vertices", vertices, 3), np.float64)
        count = len(positions)

        def floats(name: str, value: ArrayLike | None, width: int) -> NDArray[np.float32] | None:
            return None if value is None else copied(rows(name, value, width, count=count), "f4")

        return cls(
            positions,
            None if faces is None else _arrays.indices("faces", faces, count),
            floats("normals", normals, 3),
            None if colors is None else _colors("colors", colors, count),
            floats("uv", uv, 2),
        )

    def with_face_colors(self, face_colors: ArrayLike) -> "Geometry":
        """Gives each face corners of its own. The faces keep their order."""
        if self.faces is None or self.colors is not None:
            raise ValueError("a mesh has either colors or face_colors")
        corners = self.faces.ravel()
        return replace(
            self,
            vertices=self.vertices[corners],
            faces=np.arange(len(corners), dtype=np.uint32).reshape(-1, 3),
            normals=None if self.normals is None else self.normals[corners],
            colors=_colors("face_colors", face_colors, len(self.faces)).repeat(3, 0),
            uv=None if self.uv is None else self.uv[corners],
        )


def _colors(name: str, value: ArrayLike, count: int) -> Bytes:
    """One colour stands for all."""
    array = _arrays.numbers(name, value)
    if array.shape in [(3,), (4,)]:
        array = np.tile(_arrays.one_color(array), (count, 1))
    return _arrays.rgba(name, rows(name, array, 3, 4, count=count))
