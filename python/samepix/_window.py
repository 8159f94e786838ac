"""The window, in a process of its own.

A process can run an event loop only once and on its main thread, which would not do for a notebook.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from typing import TYPE_CHECKING, Any

from . import _command, _native
from ._flags import Request

if TYPE_CHECKING:
    from ._scene import Scene


def show(scene: "Scene", flags: dict[str, Any], block: bool) -> None:
    # The child finds the package wherever this process did.
    path = [os.fspath(it) for it in sys.path]
    start = f"import sys; sys.path[:] = {path!r}; import {__name__} as it; it.main()"
    with tempfile.TemporaryFile() as parcel:
        pickle.dump((scene, flags), parcel, pickle.HIGHEST_PROTOCOL)
        parcel.seek(0)
        command = [sys.executable, "-c", start]
        if not block:
            _windows[:] = [it for it in _windows if it.poll() is None]
            _windows.append(subprocess.Popen(command, stdin=parcel))
            return
        done = subprocess.run(command, stdin=parcel, stderr=subprocess.PIPE, check=False)
    messages = done.stderr.decode(errors="replace")
    if done.returncode:
        cause = messages.rpartition("error: ")[2].strip()
        raise RuntimeError(cause or f"the window ended with status {done.returncode}")
    sys.stderr.write(messages)


# Those that may still be open, so that each is waited for once it has closed.
_windows: list[subprocess.Popen[bytes]] = []


def main() -> None:
    _command.take_over_process()
    scene, flags = pickle.load(sys.stdin.buffer)
    sys.exit(_native.run_window(scene._name(), scene._snapshot(), Request.of(flags).only_view()))
