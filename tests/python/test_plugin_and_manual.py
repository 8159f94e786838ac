"""The pytest plugin, the stubs, and the manual's examples."""

import re
import shutil
import sys

import numpy as np
import pytest
from PIL import Image
from support import MODELS, PROJECT, run

SUITE = """
import os, pytest, samepix

@pytest.mark.parametrize("name", ["a/b", "A/b"])
def test_triangle(samepix_golden, name):
    scene = samepix.Scene()
    scene.add_mesh([(0, 0, 0), (1, 0, 0), (0, float(os.environ["TOP"]), 0)], [(0, 1, 2)])
    frame = scene.render(size=(24, 24), eye=(0, 0, 5), target=(0, 0, 0), outputs=["color", "depth"])
    samepix_golden(frame)
    samepix_golden(frame.color[..., :3], "plain")
"""


def test_goldens_are_recorded_on_request_and_a_failure_leaves_its_pictures(pytester, monkeypatch):
    def outcome(top, *words):
        monkeypatch.setenv("TOP", top)
        return pytester.runpytest_subprocess(*words)

    def files(pattern):
        return sorted((pytester.path / "goldens" / "test_it").glob(pattern))

    monkeypatch.delenv("SAMEPIX_UPDATE", raising=False)
    pytester.makepyfile(test_it=SUITE)
    outcome("1").stdout.fnmatch_lines(
        ["*its golden is missing*", "*--samepix-update*", "*2 failed*"]
    )
    outcome("1", "--samepix-update").assert_outcomes(passed=2)
    recorded = {it: it.read_bytes() for it in files("*")}
    assert len({it.name.lower() for it in recorded}) == 6

    outcome("0.8").stdout.fnmatch_lines(
        ["*pixels differ*", "*depth differs at * of 576 pixels*", "*2 failed*"]
    )
    assert len(files("*.diff.png")) == 4
    assert all(np.ptp(np.array(Image.open(it))[..., 0]) > 0 for it in files("*.diff.png"))
    outcome("1").assert_outcomes(passed=2)
    assert {it: it.read_bytes() for it in files("*")} == recorded


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/cameras.md"])
def test_the_manuals_examples_run(tmp_path, page):
    """A page's examples run in order, as one program. Any tests among them are recorded and run."""
    shutil.copytree(MODELS, tmp_path / "models")
    blocks = re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL)
    assert blocks
    (tmp_path / "test_page.py").write_text("\n".join(blocks))
    assert run(sys.executable, "test_page.py", cwd=tmp_path).stderr == b""
    if "def test_" in "".join(blocks):
        for words in (["--samepix-update"], []):
            run(sys.executable, "-m", "pytest", *words, cwd=tmp_path)


def test_the_stub_is_that_of_the_module(tmp_path):
    (tmp_path / "allowed").write_text("samepix._native.CameraNumbers\nsamepix._native.__all__\n")
    run(
        sys.executable,
        "-m",
        "mypy.stubtest",
        "samepix._native",
        "--allowlist",
        "allowed",
        cwd=tmp_path,
    )
