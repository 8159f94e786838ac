"""Calibrated cameras, and files of them."""

import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats
from ._warnings import warn_caller


@dataclass(frozen=True, eq=False)
class Camera:
    """A pinhole camera, which `Scene.render` takes as `camera`.

    Attributes:
        size: The picture's width and height.
        intrinsics: OpenCV's 3x3 matrix.
        pose: The 4x4 matrix from the camera to the world, in OpenCV's axes.
        name: The path of its photograph, if a file gave one.
    """

    size: tuple[int, int]
    intrinsics: Floats
    pose: Floats
    name: str = ""


def camera_of(numbers: "_native.CameraNumbers") -> Camera:
    name, size, (fx, fy, cx, cy), pose = numbers
    return Camera(size, np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]]), np.array(pose) + 0.0, name)


def load_cameras(
    path: str | os.PathLike[str], *, size: tuple[int, int] | None = None
) -> list[Camera]:
    """Reads a transforms.json or a COLMAP model, or the one in a folder.

    With a `size`, each camera's picture is stretched to that width and height.
    """
    if size is not None and min(size) < 1:
        raise ValueError(f"size must be a width and a height of at least 1, not {size}")
    cameras, warnings = _native.load_cameras(path, size)
    warn_caller(warnings)
    return [camera_of(it) for it in cameras]


def intrinsics_of(value: ArrayLike) -> Floats:
    """fx, fy, cx and cy along the last axis, from those or from 3x3 matrices."""
    array = _arrays.numbers("intrinsics", value).astype(float)
    if array.shape == (4,):
        return array
    if array.shape[-2:] != (3, 3):
        raise _arrays.wrong_shape("intrinsics", "(3, 3)", array)
    if (array[..., 2, :] != (0, 0, 1)).any() or array[..., 1, 0].any():
        raise ValueError("intrinsics must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], row by row")
    # What a decomposition leaves there moves no pixel.
    if not (abs(array[..., 0, 1]) <= 1e-6 * abs(array[..., 0, 0])).all():
        raise ValueError(
            "intrinsics must have no skew, which is the second number of the first row"
        )
    return array[..., [0, 1, 0, 1], [0, 1, 2, 2]]
