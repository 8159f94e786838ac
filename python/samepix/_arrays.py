"""Checked copies of whatever users give as arrays."""

import os
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native

Floats = NDArray[np.float64]
Bytes = NDArray[np.uint8]


class PillowImage(Protocol):
    def convert(self, mode: str, /) -> Any: ...


ImageLike = ArrayLike | PillowImage | os.PathLike[str]


def numbers(name: str, value: object) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is no array: {error}") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    return array


def wrong_shape(name: str, wanted: str, array: NDArray[Any]) -> ValueError:
    return ValueError(f"{name} must have the shape {wanted}, not {array.shape}")


def copied(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    return np.array(array, dtype, order="C")


def rows(name: str, value: ArrayLike, *widths: int, count: int | None = None) -> NDArray[Any]:
    """Not yet a copy. An empty list counts as no rows."""
    array = numbers(name, value)
    if array.shape == (0,):
        array = array.reshape(0, widths[0])
    if array.ndim != 2 or array.shape[1] not in widths or count not in (None, len(array)):
        shapes = (f"({'N' if count is None else count}, {width})" for width in widths)
        raise wrong_shape(name, " or ".join(shapes), array)
    return array


def indices(name: str, value: ArrayLike, vertices: int) -> NDArray[np.uint32]:
    array = rows(name, value, 3)
    is_wrong = (array < 0) | (array >= vertices)
    if array.dtype.kind == "f":
        is_wrong |= array != np.floor(array)
    if is_wrong.any():
        row, column = np.argwhere(is_wrong)[0]
        raise ValueError(
            f"{name}[{row}] has the index {array[row, column]}, but there are {vertices} vertices"
        )
    return copied(array, np.uint32)


def rgba(name: str, array: NDArray[Any]) -> Bytes:
    """From a last axis of 3 or 4 integers up to 255, or floats up to 1."""
    is_float = array.dtype.kind == "f"
    # Floats that were worked out may overshoot by their rounding.
    least, most = (-1e-3, 1.001) if is_float else (0, 255)
    if array.size and not (least <= array.min() and array.max() <= most):
        raise ValueError(
            f"{name} must hold floats from 0 to 1 or integers from 0 to 255, "
            f"and has {array.dtype} from {array.min()} to {array.max()}"
        )
    result = np.full((*array.shape[:-1], 4), 255, np.uint8)
    result[..., : array.shape[-1]] = np.rint(array * 255.0).clip(0, 255) if is_float else array
    return result


def one_color(array: NDArray[Any]) -> NDArray[Any]:
    """As floats up to 1, if it is meant so or as bytes. Whoever writes (1, 0, 0) means red."""
    is_bytes = array.dtype.kind != "f" and (array.dtype == np.uint8 or array.max() > 1)
    return array / 255 if is_bytes else array.astype(float)


def product(a: Floats, b: Floats) -> Floats:
    """`a @ b` would round differently from machine to machine."""
    result: Floats = a[:, :1] * b[0] + a[:, 1:2] * b[1] + a[:, 2:3] * b[2] + a[:, 3:] * b[3]
    return result


def image(name: str, value: object) -> Bytes:
    """From grey, RGB or RGBA rows, from a Pillow image or from a file."""
    if isinstance(value, str | os.PathLike):
        height, width, pixels = _native.load_image(value)
        return np.frombuffer(pixels, np.uint8).reshape(height, width, 4)
    convert = getattr(value, "convert", None)
    array = numbers(name, convert("RGBA") if convert else value)
    if array.ndim == 2 or (array.ndim == 3 and array.shape[2] == 1):
        array = np.repeat(array.reshape(*array.shape[:2], 1), 3, 2)
    if array.ndim != 3 or array.shape[2] not in (3, 4) or not array.size:
        raise wrong_shape(name, "(H, W), (H, W, 3) or (H, W, 4)", array)
    return rgba(name, array)


def matrices(name: str, value: ArrayLike) -> Floats:
    """4x4 matrices along any leading axes. A last row that is left out is 0, 0, 0, 1."""
    array = numbers(name, value)
    if array.shape[-2:] not in [(4, 4), (3, 4)]:
        raise wrong_shape(name, "(4, 4)", array)
    result = np.zeros((*array.shape[:-2], 4, 4))
    result[..., 3, 3] = 1
    result[..., : array.shape[-2], :] = array
    return result


def affine(name: str, value: ArrayLike | None) -> Floats:
    """One matrix that may place a part."""
    matrix = np.eye(4) if value is None else matrices(name, value)
    if matrix.ndim != 2:
        raise wrong_shape(name, "(4, 4)", matrix)
    if not (abs(matrix) <= 1e40).all():
        raise ValueError(f"{name} must hold numbers within 1e40 of zero")
    if abs(matrix[3] - (0, 0, 0, 1)).max() > 1e-5:
        raise ValueError(f"{name} must have a last row of 0, 0, 0, 1, not {matrix[3]}")
    matrix[3] = 0, 0, 0, 1
    return matrix
