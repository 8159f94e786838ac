"""A scene in a notebook. Node opens what its page carries, with the bundle's own module."""

import base64
import html
import os
import re
import subprocess

import numpy as np
import pytest
import samepix
from support import MODELS, SQUARE, poses, scene_of

DRAW = """
import { readFileSync } from "node:fs";
const { load } = await import(process.argv[1]);
const scene = await load({ parcel: readFileSync(0) });
process.stdout.write(Buffer.from((await scene.render({ size: "80x60", look: "studio2" })).data));
"""


def drawn_by_its_page(scene):
    page = html.unescape(re.search(r'srcdoc="([^"]*)"', scene._repr_html_())[1])
    parcel = base64.b64decode(re.search(r' src="data:[^,]*,([^"]*)"', page)[1])
    module = os.path.join(os.environ["SAMEPIX_WEB"], "node.js")
    command = ["node", "--input-type=module", "--eval", DRAW, module]
    pixels = subprocess.run(command, input=parcel, stdout=subprocess.PIPE, check=True).stdout
    return np.frombuffer(pixels, np.uint8).reshape(60, 80, 4)


def test_its_page_draws_what_the_scene_does(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "red.mtl").write_text("newmtl red\nKd 1 0 0\n")
    flag = "mtllib ../red.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
    (tmp_path / "a/flag.obj").write_text(flag)
    texture = np.random.default_rng(2).integers(0, 255, (4, 4, 3), np.uint8)
    metal = samepix.Material(metallic=1.0, roughness=0.3)
    built = scene_of(*SQUARE, uv=[(0, 0), (1, 0), (1, 1), (0, 1)], texture=texture, material=metal)
    built.add_points(np.random.default_rng(3).normal(size=(400, 3)), colors=(0, 200, 0))
    mixed = samepix.load(MODELS / "lantern.obj")
    for pose in poses(2, distance=2):
        mixed.add_scene(built, pose=pose)
    mixed.set_pose(1, poses(1, distance=1)[0])
    for scene in [samepix.load(tmp_path / "a/flag.obj"), built, mixed]:
        assert np.array_equal(drawn_by_its_page(scene), scene.render(size=(80, 60)).color)


def test_with_no_bundle_it_says_how_to_get_one(monkeypatch):
    monkeypatch.delenv("SAMEPIX_WEB")
    with pytest.warns(samepix.SamepixWarning, match="packaging/web/build"):
        assert scene_of()._repr_html_() is None
