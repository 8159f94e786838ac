"""View flags as keywords. The core reads and checks them, as text."""

import difflib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arrays import Floats
from ._cameras import Camera, intrinsics_of

Numbers = ArrayLike | str
Effect = bool | Literal["on", "off"]
Show = (
    Literal["color", "normals", "depth", "backfaces", "uv", "parts"]
    | Literal["base-color", "roughness", "metallic", "occlusion", "emission"]
    | Literal["defects", "overhang", "thickness", "height", "intensity", "class"]
)


@dataclass(frozen=True)
class Light:
    """A light in place of the default ones. Make it by one of the three methods.

    Their `options` are those of the command's `--light`: `color`, `ambient`, `diffuse`, `specular`,
    `atten`, and `camera=True` for a light that is given in the camera's axes and moves with it.
    A `color` may go up to 16 for a brighter light.
    """

    text: str

    @classmethod
    def directional(cls, towards: ArrayLike, **options: Numbers) -> "Light":
        """Parallel rays from the direction `towards`."""
        return cls._of("dir", towards, options)

    @classmethod
    def point(cls, position: ArrayLike, **options: Numbers) -> "Light":
        """A lamp that shines all around."""
        return cls._of("point", position, options)

    @classmethod
    def spot(cls, position: ArrayLike, aim: ArrayLike, **options: Numbers) -> "Light":
        """A cone of light, with the further options `cutoff`, in degrees, and `exponent`."""
        return cls._of("spot", position, {"aim": aim, **options})

    @classmethod
    def _of(cls, kind: str, place: ArrayLike, options: Mapping[str, object]) -> "Light":
        words = (f"{key}={_text(key, value)}" for key, value in options.items())
        light = cls(":".join([kind, _text("a light's place", place), *words]))
        _native.View([("light", light.text)], None)
        return light


class ViewFlags(TypedDict, total=False):
    """The command's view flags, with `_` for `-`. `None` leaves one unset.

    Each also takes the text that the command does. `samepix render --help` describes them all.
    """

    size: Sequence[int] | str | None
    look: Literal["classic", "studio", "studio2"] | None
    aa: Literal[1, 4] | None
    shade: Literal["sample", "pixel"] | None
    view: Literal["front", "back", "left", "right", "top", "bottom", "iso"] | None
    up: Literal["x", "y", "z", "-x", "-y", "-z"] | None
    eye: Numbers | None
    target: Numbers | None
    pose: Numbers | None
    axes: Literal["opencv", "opengl"] | None
    framing: Numbers | None
    fit: Literal["all", "bulk"] | None
    roll: float | None
    camera: Camera | Sequence[Camera] | str | int | None
    camera_fit: Literal["height", "contain"] | None
    fov: float | None  # vertical, in degrees
    intrinsics: Numbers | None
    ortho: bool | None
    near: float | None
    far: float | None
    materials: Literal["phong", "physical"] | None
    environment: Numbers | os.PathLike[str] | None
    environment_turn: float | None
    exposure: float | None
    tone: Literal["none", "neutral"] | None
    shadows: Effect | None
    occlusion: Effect | None
    floor: Effect | None
    outline: Effect | Literal["auto"] | None
    eye_dome: Effect | None
    fill_gaps: Effect | None
    mipmaps: Literal["plain", "alpha"] | None
    order: Literal["file", "sorted"] | None
    ambient: Numbers | None
    ka: Numbers | None
    kd: Numbers | None
    ks: Numbers | None
    emission: Numbers | None
    shininess: float | None
    opacity: float | None
    terms: Sequence[str] | None
    shading: Literal["flat", "gouraud", "phong"] | None
    specular: Literal["phong", "blinn"] | None
    viewer: Literal["local", "infinite"] | None
    sides: Literal["one", "two"] | None
    cull: Literal["auto", "back", "front", "none"] | None
    mode: Literal["solid", "wireframe", "edges", "points"] | None
    fade_edges: Effect | None
    show: Show | None
    range: Numbers | None
    legend: Effect | None
    overhang_angle: float | None
    skeleton: bool | None
    explode: float | None
    crop: Numbers | None
    section: Numbers | None
    caps: Effect | None
    splats: Effect | None
    scene: str | int | None
    variant: str | int | None
    hide: Iterable[int | str] | int | None
    grid: bool | None
    line_width: float | None
    point_size: float | None
    time: float | None
    frame: int | None
    animation: str | int | None
    course: Literal["code", "notes"] | None
    knobs: Mapping[str, float] | str | None
    background: Numbers | None
    gamma: Literal["srgb", "none"] | None
    light: Light | Sequence[Light | str] | str | None


class CheckFlags(ViewFlags, total=False):
    """The rules of `samepix check`, beside the view flags. `None` leaves one unset."""

    solid: bool | None
    min_wall: float | None
    max_overhang: float | None
    max_triangles: int | None
    max_vertices: int | None
    max_draw_calls: int | None
    max_texture: int | None
    max_texture_memory: float | None
    max_joints: int | None
    max_morph_targets: int | None
    deny_warnings: bool | None


_RULES = [name.replace("-", "_") for name in _native.RULES]
_VALUES = {name.replace("-", "_"): value for name, value, _ in _native.FLAGS}


@dataclass(frozen=True, eq=False)
class Request:
    """One view, or a batch of views that differ in their cameras."""

    view: _native.View
    is_batch: bool = False
    count: int = 1
    intrinsics: Floats | None = None
    poses: Floats | None = None

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> "Request":
        _refuse_unknown(flags, list(_VALUES), ["outputs", "backend", "threads"])
        given = _without_cameras({name: it for name, it in flags.items() if it is not None})
        batches: dict[str, Floats] = {}
        for name, axes in [("intrinsics", 1), ("pose", 2)]:
            if name in given and not isinstance(given[name], str):
                value = given.pop(name)
                array = intrinsics_of(value) if axes == 1 else _arrays.matrices(name, value)
                if array.ndim > axes + 1:
                    raise ValueError(f"{name} may have one more axis, for a batch, and no others")
                if array.ndim > axes:
                    batches[name] = np.ascontiguousarray(array)
                else:
                    given[name] = array.ravel()
        counts = {len(it) for it in batches.values()}
        if len(counts) > 1:
            raise ValueError("a batch must have as many intrinsics as poses")
        is_named = isinstance(given.get("environment", ""), str | os.PathLike)
        environment = None if is_named else _environment(given.pop("environment"))
        view = _native.View([word for it in given.items() for word in _words(*it)], environment)
        return cls(
            view,
            bool(counts),
            max(counts, default=1),
            batches.get("intrinsics"),
            batches.get("pose"),
        )

    def only_view(self) -> _native.View:
        if self.is_batch:
            raise ValueError("this takes one camera, and no batch")
        return self.view


def view_and_rules(flags: Mapping[str, Any]) -> tuple[_native.View, list[tuple[str, str]]]:
    """Parts the keywords of a check."""
    _refuse_unknown(flags, [*_RULES, *_VALUES])
    view = Request.of({name: it for name, it in flags.items() if name in _VALUES}).only_view()
    return view, [(it, _text(it, flags[it])) for it in _RULES if flags.get(it) is not None]


def _refuse_unknown(flags: Iterable[str], known: list[str], others: Iterable[str] = ()) -> None:
    for name in set(flags) - set(known):
        near = difflib.get_close_matches(name, [*known, *others], 1)
        raise TypeError(
            f"there is no keyword {name!r}" + "".join(f"; did you mean {it!r}?" for it in near)
        )


def _without_cameras(given: dict[str, Any]) -> dict[str, Any]:
    """Turns `Camera` objects into the flags that they stand for."""
    camera = given.get("camera")
    if not isinstance(camera, Camera | list | tuple):
        return given
    cameras = [camera] if isinstance(camera, Camera) else camera
    if not all(isinstance(it, Camera) for it in cameras):
        raise TypeError("a batch of cameras must hold Camera objects")
    if clashes := given.keys() & {"size", "intrinsics", "pose", "axes"}:
        raise ValueError(f"a Camera has its own {min(clashes)}")
    if len({tuple(it.size) for it in cameras}) != 1:
        raise ValueError("a batch needs at least one camera, and all of one size")
    del given["camera"]
    pick = 0 if isinstance(camera, Camera) else slice(None)
    intrinsics, poses = [it.intrinsics for it in cameras], [it.pose for it in cameras]
    return given | {"size": cameras[0].size, "intrinsics": intrinsics[pick], "pose": poses[pick]}


def _words(name: str, value: Any) -> Iterator[tuple[str, str]]:
    flag = name.replace("_", "-")
    if name == "light":
        for light in [value] if isinstance(value, Light | str) else value:
            yield flag, light.text if isinstance(light, Light) else str(light)
    elif isinstance(value, bool | np.bool_) and _VALUES[name].startswith("on|off"):
        yield flag, "on" if value else "off"
    elif text := _text(name, value):
        yield flag, text.replace(",", "x") if name == "size" else text
    elif name not in ("hide", "knobs"):
        yield flag, "none" if name == "terms" else ""


def _text(name: str, value: object) -> str:
    """A row of numbers has commas, and two rows have a colon between them."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return repr(value).removesuffix(".0")
    if isinstance(value, Mapping):
        return ",".join(f"{key}={_text(name, it)}" for key, it in value.items())
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        items = list(value)
        has_rows = any(np.ndim(it) for it in items)
        return (":" if has_rows else ",").join(_text(name, it) for it in items)
    raise TypeError(f"{name} cannot be of type {type(value).__name__}")


_last_environment: tuple[NDArray[Any], _native.Environment] | None = None


def _environment(value: ArrayLike) -> _native.Environment:
    """Filtering one takes far longer than comparing it with the last."""
    global _last_environment
    array, last = _arrays.numbers("environment", value), _last_environment
    if last and last[0].dtype == array.dtype and np.array_equal(last[0], array):
        return last[1]
    if array.ndim != 3 or array.shape[2] not in (3, 4):
        raise _arrays.wrong_shape("environment", "(H, W, 3)", array)
    if array.dtype.kind != "f":
        raise TypeError(f"environment must hold linear light as floats, not {array.dtype}")
    made = _native.Environment(_arrays.copied(array[..., :3], np.float32))
    _last_environment = array.copy(), made
    return made
