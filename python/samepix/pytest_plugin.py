"""Golden-image tests for pytest, which finds this plugin by itself."""

from __future__ import annotations

import hashlib
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._frame import Frame

_LONGEST_NAME = 120


class Golden:
    """What the `samepix_golden` fixture gives: call it with a frame or an image."""

    def __init__(self, folder: Path, test: str, update: bool) -> None:
        self._folder, self._test, self._update = folder, test, update
        self._used: set[str] = set()

    def __call__(self, drawn: Frame | ArrayLike, name: str = "") -> None:
        """Fails the test unless every byte is as recorded. `name` tells a test's goldens apart."""
        from ._goldens import failures

        __tracebackhide__ = True
        if name in self._used:
            raise ValueError(f"this test has checked the golden {name!r} already; give each a name")
        self._used.add(name)
        stem = self._folder / _file_name(f"{self._test}-{name}" if name else self._test)
        if found := failures(drawn, stem, self._update):
            pytest.fail("\n".join([*found, "To record it, run pytest --samepix-update."]))


def _file_name(name: str) -> str:
    """Fit for every file system, and different for different names, also where case is ignored."""
    plain = re.sub(r"[^A-Za-z0-9_.,=+\[\]-]", "_", name)[:_LONGEST_NAME]
    if plain == name and not re.search(r"\[.*[A-Z]", name):
        return name
    return f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("samepix").addoption(
        "--samepix-update",
        action="store_true",
        help="record the goldens of samepix_golden that are missing or differ",
    )


@pytest.fixture
def samepix_golden(request: pytest.FixtureRequest) -> Golden:
    """Compares a frame with goldens/MODULE/TEST.png beside the test's file, with no tolerance."""
    is_asked = os.environ.get("SAMEPIX_UPDATE", "") not in ("", "0")
    test = request.node.nodeid.partition("::")[2].replace("::", ".")
    folder = request.path.parent / "goldens" / request.path.stem
    return Golden(folder, test, is_asked or request.config.getoption("--samepix-update"))
