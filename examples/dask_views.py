"""Draws the views of a file of cameras on a Dask cluster, to the same bytes as one machine would.

python examples/dask_views.py MODEL CAMERAS OUT_DIR [SCHEDULER]
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import samepix
from distributed import Client


def render_on(
    client: Client, scene: samepix.Scene, cameras: Sequence[samepix.Camera], chunk: int = 16
) -> list[samepix.Frame]:
    def draw(some: Sequence[samepix.Camera], scene: samepix.Scene) -> samepix.Frame:
        # Dask gives each core a task of its own.
        return scene.render(camera=some, outputs=["color", "depth"], threads=1)

    # The scene travels once to each worker, and not with each task.
    shared = client.scatter(scene, broadcast=True, hash=False)
    chunks = [cameras[first : first + chunk] for first in range(0, len(cameras), chunk)]
    batches = client.gather([client.submit(draw, it, shared, pure=False) for it in chunks])
    return [frame for batch in batches for frame in batch]


def main(model: str, cameras: str, folder: str, scheduler: str | None = None) -> None:
    with Client(scheduler) as client:
        frames = render_on(client, samepix.load(model), samepix.load_cameras(cameras))
    Path(folder).mkdir(parents=True, exist_ok=True)
    for index, frame in enumerate(frames):
        frame.save(Path(folder, f"{index:05}.png"))
        np.save(Path(folder, f"{index:05}.npy"), frame.depth)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    main(*sys.argv[1:])
