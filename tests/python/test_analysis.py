"""Checks and comparisons."""

import json
import pickle
import subprocess

import numpy as np
import pytest
import samepix
import trimesh
from support import COMMAND, MODELS, scene_of


def test_a_check_finds_and_places_a_hole_and_takes_every_rule():
    ball = trimesh.creation.icosphere(2)
    found = scene_of(ball.vertices, ball.faces[1:]).check(solid=True, max_triangles=np.int64(9))
    assert (found.holes, found.flipped_faces, found.triangles) == (1, 0, 319)
    np.testing.assert_allclose(found.sites[0].position, ball.triangles_center[0], atol=1e-5)
    assert [it.split(":")[0] for it in found.failures] == ["solid", "max-triangles"]
    assert pickle.loads(pickle.dumps(found)) == found
    rules = samepix.CheckFlags.__annotations__.keys() - samepix.ViewFlags.__annotations__.keys()
    assert rules == {it.replace("-", "_") for it in samepix._native.RULES}
    with pytest.raises(TypeError, match="did you mean 'min_wall'"):
        scene_of().check(min_walls=1)
    with pytest.raises(ValueError, match="min_wall: "):
        scene_of().check(min_wall=-1)


def test_the_findings_are_the_commands():
    path = MODELS / "lantern.obj"
    told = json.loads(subprocess.check_output([COMMAND, "check", path, "--json", "--up", "z"]))
    found = samepix.load(path).check(up="z")
    assert told.keys() - {"file"} == vars(found).keys()
    assert found.overhang_area == told["overhang_area"]
    assert found.textures[0].bytes == told["textures"][0]["bytes"]


def test_a_comparison_agrees_with_trimesh_and_draws_its_map():
    old, new = trimesh.creation.box((2, 2, 2)), trimesh.creation.box((2, 2, 3))
    comparison = samepix.compare(scene_of(old), scene_of(new))
    assert comparison.deviation.max == pytest.approx(0.5)
    assert abs(comparison.deviation.new_to_old.position[2]) == pytest.approx(1.5)
    assert (comparison.old_volume, comparison.new_volume) == pytest.approx((old.volume, new.volume))
    ends, side = (
        comparison.render(view=it, size=(32, 32)).color[16, 16] for it in ("front", "top")
    )
    assert ends[1] < 60 < side[1]
    assert pickle.loads(pickle.dumps(comparison)) == comparison
    assert samepix.compare(samepix.Scene(), scene_of(new)).deviation is None
