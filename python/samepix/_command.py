"""The `samepix` command, which runs in the module."""

import os
import signal
import sys

from . import _native


def quieten_mesa() -> None:
    """Where there is no desktop session, Mesa's search for Wayland would print an error."""
    if sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ:
        os.environ.setdefault("NODEVICE_SELECT", "1")


def take_over_process() -> None:
    """Python would only note a Ctrl+C, for when the native code has returned."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    quieten_mesa()


def main() -> int:
    take_over_process()
    launcher = sys.argv[0]
    if launcher.endswith("__main__.py"):
        import shutil
        import sysconfig

        beside = shutil.which("samepix", path=sysconfig.get_path("scripts"))
        launcher = beside or shutil.which("samepix") or launcher
    return _native.run_command(os.path.abspath(launcher), sys.argv[1:])
