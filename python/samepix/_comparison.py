"""How two versions of a model differ. The names are those of `samepix diff --json`."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._findings import Point, point_of
from ._flags import Request, ViewFlags
from ._frame import Frame
from ._scene import Scene, _Recipe

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Distances:
    """How far one surface's points are from another, and which of them is farthest."""

    max: float
    mean: float
    position: Point
    part: int


@dataclass(frozen=True)
class Deviation:
    """The greater of the two greatest distances, and the mean of the two means."""

    max: float
    mean: float
    old_to_new: Distances
    new_to_old: Distances


@dataclass(frozen=True)
class Comparison:
    """What `compare` has measured. An empty version has no deviation, and an open one no volume."""

    deviation: Deviation | None
    old_volume: float | None
    new_volume: float | None
    changes: list[str]
    structure_changes: list[str]
    _shapes: _native.Comparison | None = field(default=None, repr=False, compare=False)
    _maps: dict[str, Scene] = field(default_factory=dict, repr=False, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle has the figures alone, so that a worker can hand them back."""
        return Comparison, tuple(getattr(self, it.name) for it in fields(self) if it.compare)

    def render(self, of: Literal["new", "old"] = "new", **flags: Unpack[ViewFlags]) -> Frame:
        """Draws one version, coloured by its distance from the other, with a legend."""
        if of not in ("new", "old"):
            raise ValueError(f"of must be 'new' or 'old', not {of!r}")
        if self._shapes is None:
            raise ValueError("a comparison that was pickled has only its figures")
        if of not in self._maps:
            scene = Scene()
            scene._start(self._shapes.map(of == "new"), _Recipe())
            self._maps[of] = scene
        return self._maps[of].render(**flags)


def compare(old: Scene, new: Scene, **flags: Unpack[ViewFlags]) -> Comparison:
    """Measures how far two versions of a mesh or a cloud lie apart, and lists what has changed.

    The flags may pick a scene, a variant or a moment of both, or `hide` parts of both. `range` is
    that of the colours in `Comparison.render`.
    """
    for scene in (old, new):
        if not isinstance(scene, Scene):
            raise TypeError(f"expected a samepix.Scene, not {type(scene).__name__}")
    shapes = _native.Comparison(old._snapshot(), new._snapshot(), Request.of(flags).only_view())
    found = json.loads(shapes.json())
    if deviation := found["deviation"]:
        for way in ("old_to_new", "new_to_old"):
            position = point_of(deviation[way]["position"])
            deviation[way] = Distances(**deviation[way] | {"position": position})
    return Comparison(
        Deviation(**deviation) if deviation else None,
        found["volume"]["old"],
        found["volume"]["new"],
        found["changes"],
        found["structure_changes"],
        shapes,
    )
