"""What a scene draws."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._arrays import Bytes

# The type of each output, and the axes of one pixel.
_LAYOUTS: dict[str, tuple[type, tuple[int, ...]]] = {
    "color": (np.uint8, (4,)),
    "depth": (np.float32, ()),
    "normal": (np.float32, (3,)),
    "part": (np.int32, ()),
    "face": (np.int32, ()),
    "barycentric": (np.float32, (3,)),
}
_SHOWN_IN_A_NOTEBOOK = 16


class Frame:
    """The outputs of `Scene.render`, as arrays whose first row is the picture's top.

    Those of a batch have one more axis in front, and `frame[i]` is then its view `i`.

    Attributes:
        color: uint8, H x W x 4: sRGB and straight alpha.
        depth: float32, H x W: the distance along the camera's axis, or infinity.
        normal: float32, H x W x 3: with x right, y up and z towards the eye, or zeros.
        part: int32, H x W: the part's number, or -1.
        face: int32, H x W: the triangle's number in its part, or -1.
        barycentric: float32, H x W x 3: the weights of that triangle's corners, or zeros.
    """

    color: NDArray[np.uint8]
    depth: NDArray[np.float32]
    normal: NDArray[np.float32]
    part: NDArray[np.int32]
    face: NDArray[np.int32]
    barycentric: NDArray[np.float32]

    def __init__(self, outputs: Mapping[str, NDArray[Any]]) -> None:
        vars(self).update(outputs)

    @property
    def outputs(self) -> dict[str, NDArray[Any]]:
        """Those that were drawn, by their names."""
        return {name: vars(self)[name] for name in _LAYOUTS if name in vars(self)}

    @property
    def shape(self) -> tuple[int, ...]:
        """The height and the width, after the number of views if it is a batch."""
        name, array = next(iter(self.outputs.items()))
        return tuple(array.shape[: array.ndim - len(_LAYOUTS[name][1])])

    def __bool__(self) -> bool:
        return 0 not in self.shape

    def __len__(self) -> int:
        if len(self.shape) == 2:
            raise TypeError(
                "only a batch has views; a frame's arrays are attributes, such as .color"
            )
        return self.shape[0]

    def __iter__(self) -> Iterator["Frame"]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int | slice) -> "Frame":
        if isinstance(index, str) or len(self.shape) == 2:
            raise TypeError(
                "an index picks views of a batch; arrays are attributes, such as .color"
            )
        return Frame({name: array[index] for name, array in self.outputs.items()})

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            hint = f"; ask for it with outputs=[{name!r}]" if name in _LAYOUTS else ""
            raise AttributeError(f"this frame has no {name!r}{hint}")

    def __repr__(self) -> str:
        return f"Frame({', '.join(self.outputs)}; shape={self.shape})"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes one view's colour as PNG, JPEG, GIF, BMP, TGA, TIFF or netpbm, by the name."""
        if len(self.shape) != 2:
            raise ValueError("an image holds one view, and this is a batch; save frame[i]")
        _native.save_image(_arrays.image("color", self.color), path)

    def _repr_png_(self) -> bytes | None:
        """The first output, for a notebook. A batch shows its first views, four in a row."""
        name, array = next(iter(self.outputs.items()))
        views = array[None] if len(self.shape) == 2 else array[:_SHOWN_IN_A_NOTEBOOK]
        if not len(views):
            return None
        columns, (height, width) = min(len(views), 4), self.shape[-2:]
        tiles = np.zeros((-(-len(views) // columns) * columns, height, width, 4), np.uint8)
        tiles[: len(views)] = _arrays.rgba(name, _as_colors(name, views))
        sheet = tiles.reshape(-1, columns, height, width, 4).swapaxes(1, 2)
        return _native.encode_png(np.ascontiguousarray(sheet).reshape(-1, columns * width, 4))


def _as_colors(name: str, array: NDArray[Any]) -> NDArray[Any]:
    if name == "depth":
        is_hit, grey = np.isfinite(array), np.zeros(array.shape)
        if is_hit.any():
            depths = array[is_hit]
            grey[is_hit] = 1 - 0.8 * (depths - depths.min()) / (np.ptp(depths) or 1)
        return np.stack([grey] * 3, -1)
    if name in ("part", "face"):
        # Irrational steps keep neighbouring numbers apart in each channel.
        colors: NDArray[Any] = (array[..., None] + 1) * np.array([0.819, 0.671, 0.55]) % 1
        return colors
    return (array * 0.5 + 0.5).clip(0, 1) if name == "normal" else array.clip(0, None)


def empty_outputs(outputs: Iterable[str], shape: tuple[int, ...]) -> dict[str, NDArray[Any]]:
    names = [outputs] if isinstance(outputs, str) else list(outputs)
    if not names or not _LAYOUTS.keys() >= set(names):
        raise ValueError(f"outputs must be some of {', '.join(_LAYOUTS)}, not {names}")
    return {name: np.empty(shape + _LAYOUTS[name][1], _LAYOUTS[name][0]) for name in names}


def bytes_of(array: NDArray[Any]) -> Bytes:
    return array.reshape(-1).view(np.uint8)
