"""Times `check --solid` and `diff` beside trimesh and Open3D: analysis.py SAMEPIX [MILLIONS...].

Every job runs from binary STL files to its answer. They take turns, so that a busy machine slows
all alike. The other libraries run only at the first size, and their imports are not timed.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import open3d
import trimesh

ROUNDS = 3


def write_torus(path: Path, triangles: float, ripple: float) -> None:
    """Two with different ripples have different triangles too."""
    across = round((triangles / 4) ** 0.5) + (ripple > 0)
    u, v = np.meshgrid(np.arange(2 * across), np.arange(across), indexing="ij")
    turn, twist = u * np.pi / across, v * 2 * np.pi / across
    tube = 10 + ripple * np.sin(7 * turn) * np.sin(5 * twist)
    reach = 30 + tube * np.cos(twist)
    a = np.stack([reach * np.cos(turn), reach * np.sin(turn), tube * np.sin(twist)], -1)
    b, c, d = (np.roll(a, shift, (0, 1)) for shift in [(-1, 0), (-1, -1), (0, -1)])
    rows = np.zeros(2 * u.size, [("normal", "<f4", 3), ("corners", "<f4", 9), ("spare", "<u2")])
    rows["corners"] = np.stack([a, b, c, a, c, d], 2).reshape(-1, 9)
    path.write_bytes(bytes(80) + len(rows).to_bytes(4, "little") + rows.tobytes())


def check_by_trimesh(path: Path) -> object:
    """It has no test for self-intersection."""
    mesh = trimesh.load_mesh(path)
    faults = (~mesh.nondegenerate_faces()).sum() + (~mesh.unique_faces()).sum()
    return mesh.is_volume and faults == 0, mesh.body_count


def check_by_open3d(path: Path) -> object:
    """It tries every pair of faces for an intersection, so it is given a far smaller mesh."""
    return open3d.io.read_triangle_mesh(path).remove_duplicated_vertices().is_watertight()


def deviation_by_open3d(old: Path, new: Path) -> object:
    """From the points that samepix tries: every corner, and the middle of every face."""
    meshes = [open3d.io.read_triangle_mesh(it).remove_duplicated_vertices() for it in (old, new)]
    greatest = 0.0
    for own, other in (meshes, meshes[::-1]):
        scene = open3d.t.geometry.RaycastingScene()
        scene.add_triangles(open3d.t.geometry.TriangleMesh.from_legacy(other))
        corners = np.asarray(own.vertices, np.float32)
        points = np.concatenate([corners, corners[np.asarray(own.triangles)].mean(1)])
        greatest = max(greatest, float(scene.compute_distance(points).numpy().max()))
    return greatest


def measure(samepix: str, old: Path, new: Path, small: Path | None) -> None:
    def run(*words: object) -> dict[str, dict[str, float]]:
        done = subprocess.run([samepix, *map(str, words), "--json"], stdout=subprocess.PIPE)
        return json.loads(done.stdout)

    jobs: dict[str, Callable[[], object]] = {
        "check --solid": lambda: run("check", new, "--solid")["failures"],
        "diff --no-pictures": lambda: run("diff", old, new, "--no-pictures")["deviation"]["max"],
        "diff": lambda: run("diff", old, new)["deviation"]["max"],
    }
    if small:
        jobs["Open3D's check of a 16th"] = lambda: check_by_open3d(small)
        jobs["trimesh's checks"] = lambda: check_by_trimesh(new)
        jobs["Open3D's distances"] = lambda: deviation_by_open3d(old, new)
    times: dict[str, list[float]] = {name: [] for name in jobs}
    answers = {}
    for name, job in list(jobs.items()) * (ROUNDS if small else 1):
        start = time.perf_counter()
        answers[name] = job()
        times[name].append(time.perf_counter() - start)
    for name, seconds in times.items():
        print(f"  {name:28}{statistics.median(seconds):7.2f} s   {answers[name]}")


def main(samepix: str, *sizes: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        old, new, small = (Path(folder, f"{it}.stl") for it in ("old", "new", "small"))
        for index, millions in enumerate(sizes or ("1", "10")):
            write_torus(old, float(millions) * 1e6, 0)
            write_torus(new, float(millions) * 1e6, 0.1)
            write_torus(small, float(millions) * 1e6 / 16, 0.1)
            print(f"{millions} million triangles")
            measure(samepix, old, new, small if index == 0 else None)


if __name__ == "__main__":
    main(*sys.argv[1:])
