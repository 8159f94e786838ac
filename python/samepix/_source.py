"""The files that a scene was loaded from, kept so that a pickle can carry them."""

import os
import pickle
import posixpath
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native

# Files up to this size in all are kept in memory. Larger ones are read again for a pickle.
_KEPT_BYTES = 32 << 20


@dataclass(frozen=True, eq=False)
class Packed:
    """A model's bytes, and its companions' by their paths from its folder."""

    name: str
    content: bytes
    companions: Mapping[str, bytes]
    # The model's path within `content`, if that is an archive of several.
    member: str | None = None

    def load(self) -> _native.Scene:
        if self.member is None:
            return _native.Scene.from_bytes(self.name, self.content, [*self.companions.items()])
        with tempfile.TemporaryDirectory() as folder:
            archive = Path(folder, Path(self.name).name)
            archive.write_bytes(self.content)
            return _native.Scene.load(archive / self.member)[0]

    def add_to(self, parcel: _native.Parcel) -> int:
        # The model lies deep enough for each companion's `..`, in folders that tell nothing.
        depth = max((Path(it).parts.count("..") for it in self.companions), default=0)
        folder, name = "model/" * depth, Path(self.name).name
        files = {folder + name: self.content}
        files |= {posixpath.normpath(folder + it): self.companions[it] for it in self.companions}
        member = f"/{Path(self.member).as_posix()}" if self.member else ""
        return parcel.add_model(folder + name + member, [*files.items()])


class OnDisk:
    """Becomes a `Packed` in a pickle, unless its files have changed by then."""

    def __init__(self, path: Path, files: list[Path]) -> None:
        self.name, self.path = str(path), path.absolute()
        self.stamps = {it.absolute(): _stamp(it) for it in files if it.is_file()}

    def packed(self) -> Packed:
        for file, stamp in self.stamps.items():
            if not file.is_file() or _stamp(file) != stamp:
                raise pickle.PicklingError(f"{file} has changed since the scene was loaded from it")
        main = next((it for it in [self.path, *self.path.parents] if it in self.stamps), None)
        if main is None:
            raise pickle.PicklingError(f"{self.name} cannot be read again; load its bytes instead")
        if main != self.path:
            return Packed(main.name, main.read_bytes(), {}, str(self.path.relative_to(main)))
        others = {
            _from_folder(main.parent, it): it.read_bytes() for it in self.stamps if it != main
        }
        return Packed(self.name, main.read_bytes(), others)

    def __reduce__(self) -> tuple[Any, ...]:
        packed = self.packed()
        return Packed, (packed.name, packed.content, packed.companions, packed.member)


def source_of(path: Path, files: list[Path]) -> Packed | OnDisk:
    source = OnDisk(path, files)
    if sum(size for size, _ in source.stamps.values()) > _KEPT_BYTES:
        return source
    try:
        return source.packed()
    except (OSError, pickle.PicklingError):
        # Only a pickle needs the files, and that will say what is wrong.
        return source


def _stamp(file: Path) -> tuple[int, int]:
    facts = file.stat()
    return facts.st_size, facts.st_mtime_ns


def _from_folder(folder: Path, file: Path) -> str:
    is_reachable = file.drive == folder.drive
    return Path(os.path.relpath(file, folder)).as_posix() if is_reachable else file.name
