"""Pictures, depth maps and masks of 3D models, with the same bytes on every machine.

It needs no display, no GL context and no GPU:

    import samepix

    scene = samepix.load("gear.obj")
    frame = scene.render(size=(640, 480), view="iso", outputs=["color", "depth"])
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import PICTURE_VERSION, VERSION

if TYPE_CHECKING:
    from ._cameras import Camera, load_cameras
    from ._comparison import Comparison, compare
    from ._findings import Findings
    from ._flags import CheckFlags, Light, ViewFlags
    from ._frame import Frame
    from ._materials import Material
    from ._scene import Scene, from_trimesh, load
    from ._warnings import SamepixWarning

__version__: str = VERSION
__all__ = [
    "PICTURE_VERSION",
    "Camera",
    "CheckFlags",
    "Comparison",
    "Findings",
    "Frame",
    "Light",
    "Material",
    "SamepixWarning",
    "Scene",
    "ViewFlags",
    "compare",
    "from_trimesh",
    "load",
    "load_cameras",
]

# The command and the pytest plugin import this package too, and must not wait for NumPy.
_HOMES = {
    "Camera": "_cameras",
    "CheckFlags": "_flags",
    "Comparison": "_comparison",
    "Findings": "_findings",
    "Frame": "_frame",
    "Light": "_flags",
    "Material": "_materials",
    "SamepixWarning": "_warnings",
    "Scene": "_scene",
    "ViewFlags": "_flags",
    "compare": "_comparison",
    "from_trimesh": "_scene",
    "load": "_scene",
    "load_cameras": "_cameras",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'samepix' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
