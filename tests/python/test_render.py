"""What is drawn: against rays, against the command, and in batches."""

import io

import numpy as np
import pytest
import samepix
from PIL import Image
from support import (
    COMMAND,
    EVERY_OUTPUT,
    FRONT,
    LENS,
    MODELS,
    SQUARE,
    poses,
    run,
    same,
    scene_of,
    shards,
    trace,
)


@pytest.mark.parametrize("flags", [{}, {"look": "classic", "aa": 1}, {"order": "sorted"}])
def test_the_arrays_are_what_a_ray_finds(flags):
    (vertices, faces), pose, move = shards(), poses(1)[0], poses(2, 0.3)[1]
    scene = scene_of(*SQUARE)
    part = scene.add_mesh(vertices, faces)
    scene.render(**LENS, pose=pose)
    scene.set_pose(part, move)
    frame = scene.render(**LENS, pose=pose, outputs=EVERY_OUTPUT, hide=[0], **flags)
    depth, face, weights = trace(vertices @ move[:3, :3].T + move[:3, 3], faces, pose)
    hit = (frame.face == face) & (face >= 0)
    assert hit.sum() > 400
    assert (frame.face != face).sum() < 8
    np.testing.assert_allclose(frame.depth[hit], depth[hit], rtol=1e-3)
    assert np.quantile(abs(frame.barycentric - weights)[hit], 0.99) < 0.005
    assert set(np.unique(frame.part)) == {-1, part}
    assert np.isinf(frame.depth[frame.part < 0]).all()
    np.testing.assert_allclose(np.linalg.norm(frame.normal, axis=-1), frame.part >= 0, atol=1e-3)


@pytest.mark.parametrize("name", ["models/lantern.obj", "tests/formats/wreath.spz"])
def test_every_output_has_the_bytes_of_the_command(tmp_path, name):
    model, pose = MODELS.parent / name, poses(1)[0]
    camera = [
        "--size=64x48",
        "--intrinsics=70,55,28.3,26.8",
        "--pose=" + ",".join(map(str, pose.flat)),
    ]
    files = ["-o", "a.npz", "-o", "a.png", "-o", "d.png", "--array=depths", "--depth-scale=5000"]
    run(COMMAND, "render", model, *camera, "--look=studio2", *files, cwd=tmp_path)
    frame = samepix.load(model).render(**LENS, pose=pose, outputs=EVERY_OUTPUT)
    assert (frame.part >= 0).any()
    with np.load(tmp_path / "a.npz") as file:
        assert same(frame, samepix.Frame({name.removesuffix("s"): file[name] for name in file}))
    frame.save(tmp_path / "b.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    levels = np.where(frame.part < 0, 0, np.floor(frame.depth.astype(float) * 5000 + 0.5))
    assert np.array_equal(Image.open(tmp_path / "d.png"), levels)


@pytest.mark.parametrize(
    "options", [{}, {"threads": 1}, {"threads": 3}, {"backend": "auto"}, {"backend": "gpu"}]
)
def test_a_batch_is_its_views_however_it_is_drawn(options):
    scene, cameras, flags = (
        scene_of(),
        poses(7),
        {**LENS, "look": "classic", "outputs": EVERY_OUTPUT},
    )
    batch = scene.render(**flags, pose=cameras, **options)
    assert (len(batch), batch.shape) == (7, (7, 48, 64))
    assert all(
        same(view, scene.render(**flags, pose=pose))
        for view, pose in zip(batch, cameras, strict=True)
    )


def test_a_batch_may_have_many_lenses_or_no_view():
    scene, pose = scene_of(), poses(1)[0]
    lenses = [LENS["intrinsics"], [[40, 0, 30], [0, 40, 20], [0, 0, 1]]]
    batch = scene.render(size=(64, 48), intrinsics=lenses, pose=pose)
    assert same(batch[1], scene.render(size="64x48", intrinsics=(40, 40, 30, 20), pose=pose[:3]))
    assert not same(batch[0], batch[1])
    assert scene.render(**LENS, pose=poses(0), outputs="depth").depth.shape == (0, 48, 64)


def test_the_camera_that_frames_a_scene_can_be_had_and_used():
    scene = scene_of()
    camera = scene.camera(size=(64, 48), view="iso")
    framed = scene.render(size=(64, 48), view="iso", outputs="depth").depth
    np.testing.assert_allclose(scene.render(camera=camera, outputs="depth").depth, framed, 1e-5)
    assert scene.render(camera=[camera] * 2).shape == (2, 48, 64)
    opengl = {
        "intrinsics": camera.intrinsics,
        "pose": camera.pose * [1, -1, -1, 1],
        "axes": "opengl",
    }
    assert same(scene.render(size=(64, 48), **opengl), scene.render(camera=camera))


def test_the_keywords_are_the_flags():
    flags = {name.replace("-", "_") for name, _, _ in samepix._native.FLAGS}
    assert samepix.ViewFlags.__annotations__.keys() == flags
    scene = samepix.load(MODELS / "lantern.obj")
    lamp = samepix.Light.spot(np.array([0, 4, 2]), (0, 0, 0), cutoff=20, color=[1, 0.5, 0.25])
    for keywords, words in [
        ({"shadows": False, "grid": True, "hide": {0}}, "--shadows=off --grid --hide=0"),
        ({"framing": np.array([[-1, 0, -1], [1, 3, 1]])}, "--framing=-1,0,-1:1,3,1"),
        (
            {"terms": [], "background": "transparent", "eye": None},
            "--terms=none --background=transparent",
        ),
        ({"roll": np.float32(12.5), "aa": np.int64(1), "hide": []}, "--roll=12.5 --aa=1"),
        (
            {"light": [lamp, samepix.Light.directional((1, 0, 1), camera=True)]},
            "--light=spot:0,4,2:aim=0,0,0:cutoff=20:color=1,0.5,0.25 --light=dir:1,0,1:camera",
        ),
    ]:
        flags = ["--look=studio2", "--size=40x30", *words.split()]
        png = run(COMMAND, "render", MODELS / "lantern.obj", *flags, "-o", "-").stdout
        assert np.array_equal(
            scene.render(size=(40, 30), **keywords).color,
            Image.open(io.BytesIO(png)).convert("RGBA"),
        )


def test_an_even_environment_gives_a_white_surface_its_own_light():
    scene = scene_of(*SQUARE, material=samepix.Material(color=(1, 1, 1), specular=(0, 0, 0)))
    sky = np.full((8, 16, 3), (0.5, 0.2, 0.0))
    assert (
        abs(
            scene.render(**FRONT, environment=sky).color[20, 20] - np.array([188, 124, 0, 255])
        ).max()
        <= 2
    )
    sky[:] = sky[..., ::-1].copy()
    assert scene.render(**FRONT, environment=sky).color[20, 20, 0] == 0


@pytest.mark.parametrize("output", EVERY_OUTPUT)
def test_a_frame_shows_itself_in_a_notebook(output):
    batch = scene_of().render(**LENS, pose=poses(5), outputs=output)
    one, sheet = (
        np.array(Image.open(io.BytesIO(it._repr_png_())).convert("RGBA"))
        for it in (batch[4], batch)
    )
    assert (one.shape, sheet.shape) == ((48, 64, 4), (96, 256, 4))
    assert len(np.unique(one.reshape(-1, 4), axis=0)) > 1
    assert output == "depth" or np.array_equal(sheet[48:, :64], one)
    assert repr(batch) == f"Frame({output}; shape=(5, 48, 64))"
