"""A small mesh, cameras around it, and a ray caster that shares nothing with samepix."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import samepix

PROJECT = Path(__file__).parents[2]
MODELS = PROJECT / "models"
COMMAND = Path(sys.executable).with_name("samepix")
EVERY_OUTPUT = ["color", "depth", "normal", "part", "face", "barycentric"]

LENS = {"size": (64, 48), "intrinsics": np.array([[70, 0, 28.3], [0, 55, 26.8], [0, 0, 1]])}
SQUARE = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], [(0, 1, 2), (0, 2, 3)]
# The square then spans the middle 20 of 40 pixels.
FRONT = {"size": (40, 40), "eye": (0, 0, 2), "target": (0, 0, 0), "fov": 90, "look": "classic"}


def shards():
    random = np.random.default_rng(1)
    vertices = random.uniform(-1, 1, (60, 3))
    return vertices, np.array([random.choice(60, 3, replace=False) for _ in range(40)])


def scene_of(*mesh, **options):
    scene = samepix.Scene()
    scene.add_mesh(*(mesh or shards()), **options)
    return scene


def poses(count, distance=4):
    """In OpenCV's axes, looking at the origin from all around."""
    result = np.tile(np.eye(4), (count, 1, 1))
    for seed, pose in enumerate(result):
        turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
        pose[:3, :3] = turn * np.sign(np.linalg.det(turn))
        pose[:3, 3] = -distance * pose[:3, 2]
    return result


def trace(vertices, faces, pose):
    """Depth, face and barycentrics through LENS, by solving for each ray and each triangle."""
    rows, columns = np.indices(LENS["size"][::-1])
    rays = np.stack([columns, rows, np.ones_like(rows)], -1) @ np.linalg.inv(LENS["intrinsics"]).T
    seen = (np.c_[vertices, np.ones(len(vertices))] @ np.linalg.inv(pose).T)[:, :3]
    weights = np.einsum("hwi,fij->fhwj", rays, np.linalg.inv(seen[faces]))
    depths = np.where((weights >= 0).all(-1), 1 / weights.sum(-1), np.inf)
    face, depth = depths.argmin(0), depths.min(0)
    nearest = weights[face, rows, columns]
    return depth, np.where(np.isfinite(depth), face, -1), nearest / nearest.sum(-1, keepdims=True)


def same(a, b):
    return a.outputs.keys() == b.outputs.keys() and all(
        it.shape == b.outputs[name].shape and it.tobytes() == b.outputs[name].tobytes()
        for name, it in a.outputs.items()
    )


def run(*words, **options):
    done = subprocess.run([*map(str, words)], capture_output=True, timeout=240, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done
