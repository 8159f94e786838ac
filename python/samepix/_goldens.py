"""Compares frames with the files on record, with no tolerance."""

import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._frame import Frame, bytes_of


def failures(drawn: Frame | ArrayLike, stem: Path, update: bool) -> list[str]:
    """The colour is kept as `STEM.png`, and the other outputs as `STEM.npz`."""
    frame = drawn if isinstance(drawn, Frame) else Frame({"color": _arrays.image("image", drawn)})
    if len(frame.shape) == 3:
        if not frame.shape[0]:
            return [f"{stem}: the batch is empty"]
        views = range(frame.shape[0])
        return [
            it for view in views for it in failures(frame[view], _file(stem, f"-{view}"), update)
        ]
    arrays, found = frame.outputs, []
    if "color" in arrays:
        color = _arrays.image("color", arrays.pop("color"))
        found.append(_native.golden_failure(color, _file(stem, ".png"), update))
    if arrays:
        found.append(_array_failure(arrays, stem, update))
    return [it for it in found if it]


def _file(stem: Path, ending: str) -> Path:
    return stem.with_name(stem.name + ending)


def _array_failure(arrays: dict[str, NDArray[Any]], stem: Path, update: bool) -> str | None:
    golden, actual = _file(stem, ".npz"), _file(stem, ".actual.npz")
    picture = _file(stem, ".arrays.diff.png")
    for leftover in (actual, picture):
        leftover.unlink(missing_ok=True)
    try:
        with np.load(golden) as file:
            cause, mask = _difference(dict(file), arrays)
    except FileNotFoundError:
        cause, mask = "its golden is missing", None
    except (OSError, EOFError, ValueError, zipfile.BadZipFile) as error:
        cause, mask = f"its golden cannot be read: {error}", None
    if cause is None:
        return None
    _save(golden if update else actual, arrays)
    if update:
        return None
    if mask is not None:
        _native.save_image(_arrays.image("mask", mask[..., None] * np.array([255, 0, 0])), picture)
    return f"{golden}: {cause}\nThe arrays are in {actual}."


def _difference(
    old: dict[str, NDArray[Any]], new: dict[str, NDArray[Any]]
) -> tuple[str | None, NDArray[np.bool_] | None]:
    """How they differ, if they do, and at which pixels."""
    before, after = (
        {name: (it.dtype, it.shape) for name, it in side.items()} for side in (old, new)
    )
    if before != after:
        return f"it has {Frame(old)!r}, and this is {Frame(new)!r}", None
    masks = {
        name: (bytes_of(it) != bytes_of(old[name])).reshape(*it.shape[:2], -1).any(-1)
        for name, it in new.items()
    }
    counts = [
        f"{name} differs at {it.sum()} of {it.size} pixels"
        for name, it in masks.items()
        if it.any()
    ]
    return ", ".join(counts) or None, np.any(list(masks.values()), 0)


def _save(path: Path, arrays: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".samepix-{os.getpid()}-{path.name}.partial")
    try:
        with partial.open("wb") as file:
            np.savez_compressed(file, **arrays)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
