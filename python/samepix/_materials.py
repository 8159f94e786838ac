"""How a surface answers light."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import ImageLike

_COLORS = {"color", "emission", "specular"}
_MAPS = {"texture", "emission_map", "normal_map", "metallic_roughness_map", "occlusion_map"}
_LARGEST = {"shininess": 10_000.0, "ior": 100.0}


@dataclass(frozen=True, kw_only=True, eq=False)
class Material:
    """The surface of a mesh. Colours are sRGB, and maps are images or the paths of files.

    With `metallic`, `roughness`, `transmission`, `clearcoat`, `ior` or a map of those it is
    physical, as in glTF. Otherwise it is a Phong material with `specular` and `shininess`.

    Attributes:
        color: Multiplies the texture and the vertices' colours. By default a pale clay, or
            white if the mesh has either of those.
        opacity: Multiplies their alpha. What is not solid is blended.
        alpha_cutoff: Instead of blending, cuts holes where the alpha is below this.
        emission: Light that it gives off, which `emission_map` multiplies.
        unlit: Shows its colour as it is.
        normal_map: With green pointing up the image.
        metallic_roughness_map: Roughness in green, and metalness in blue.
        occlusion_map: In red, the share of the environment's light that arrives.
    """

    color: ArrayLike | None = None
    opacity: float = 1.0
    alpha_cutoff: float | None = None
    emission: ArrayLike = (0.0, 0.0, 0.0)
    unlit: bool = False
    specular: ArrayLike | None = None
    shininess: float | None = None
    metallic: float | None = None
    roughness: float | None = None
    transmission: float | None = None
    clearcoat: float | None = None
    ior: float | None = None
    texture: ImageLike | None = None
    emission_map: ImageLike | None = None
    normal_map: ImageLike | None = None
    metallic_roughness_map: ImageLike | None = None
    occlusion_map: ImageLike | None = None

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _checked(name, value))


def _checked(name: str, value: object) -> object:
    if name in _MAPS:
        return _arrays.image(name, value)
    if name == "unlit":
        return bool(value)
    array, largest = _arrays.numbers(name, value), _LARGEST.get(name, 1.0)
    shape = (3,) if name in _COLORS else ()
    if array.shape != shape:
        raise _arrays.wrong_shape(name, str(shape), array)
    array = _arrays.one_color(array) if shape else array
    if not np.all((array >= 0) & (array <= largest)):
        raise ValueError(f"{name} must be from 0 to {largest:g}, not {value}")
    return tuple(map(float, array)) if shape else float(array)
