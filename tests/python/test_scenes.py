"""Scenes from arrays, files and trimesh, and their pickles."""

import copy
import pickle
import shutil
import sys
import zipfile

import numpy as np
import pycolmap
import pytest
import samepix
import trimesh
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
)

UNLIT = samepix.Material(unlit=True)
UV = [(0, 0), (1, 0), (1, 1), (0, 1)]
QUARTERS = (
    np.array([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (255, 255, 0)]], np.uint8)
    .repeat(8, 0)
    .repeat(8, 1)
)


def everything(scene):
    return scene.render(size=(64, 48), view="iso", outputs=EVERY_OUTPUT)


def quarters_of(scene, **flags):
    return scene.render(**FRONT, **flags).color[15:26:10, 15:26:10, :3]


def test_any_layout_of_an_array_will_do_and_is_copied():
    vertices, faces = shards()
    vertices = vertices.astype(np.float32)
    expected = everything(scene_of(vertices, faces))
    for mesh in [
        (np.asfortranarray(vertices, float), faces.tolist()),
        (np.repeat(vertices, 2, 0)[::2], faces.astype(np.uint8)),
        (vertices.astype(">f4"), faces.astype(float)),
    ]:
        assert same(everything(scene_of(*mesh)), expected)
    scene = scene_of(vertices, faces)
    vertices[:] = 0
    assert same(everything(pickle.loads(pickle.dumps(scene))), expected)


def test_colours_and_textures_show_as_they_are_given(tmp_path):
    Image.fromarray(QUARTERS).save(tmp_path / "a.png")
    for texture in [
        QUARTERS,
        QUARTERS / 255,
        Image.fromarray(QUARTERS).convert("P"),
        tmp_path / "a.png",
    ]:
        assert np.array_equal(
            quarters_of(scene_of(*SQUARE, uv=UV, texture=texture, material=UNLIT)),
            QUARTERS[::8, ::8],
        )
    for colors in [(1, 0, 0), np.array([1, 0, 0]), (255, 0, 0), np.tile([1.0, 0, 0, 1], (4, 1))]:
        assert (quarters_of(scene_of(*SQUARE, colors=colors, material=UNLIT)) == (255, 0, 0)).all()
    red = samepix.Material(color=(255, 0, 0), unlit=True)
    assert (quarters_of(scene_of(*SQUARE, material=red)) == (255, 0, 0)).all()
    halves = quarters_of(
        scene_of(*SQUARE, face_colors=[(9, 99, 199), (200, 100, 0)], material=UNLIT)
    )
    assert [*halves[1, 1], *halves[0, 0]] == [9, 99, 199, 200, 100, 0]
    for cutoff, alpha in [(None, 64), (0.2, 255), (0.3, 0)]:
        scene = scene_of(
            *SQUARE, colors=(255, 0, 0, 64), material=samepix.Material(alpha_cutoff=cutoff)
        )
        scene.add_points([(0, 0.9, 0.1)])
        assert scene.render(**FRONT, background="transparent").color[22, 20, 3] == alpha


def test_points_have_depths_and_parts_but_no_faces():
    scene = scene_of(*SQUARE)
    cloud = scene.add_points([(0, 0, 1), (5, 5, 0)], colors=[(0, 255, 0)] * 2, name="dots")
    frame = scene.render(**FRONT, point_size=4, outputs=EVERY_OUTPUT)
    assert (frame.part == cloud).sum() == 16
    assert [frame.face[20, 20], frame.depth[20, 20], *frame.color[20, 20]] == pytest.approx(
        [-1, 1, 0, 255, 0, 255]
    )
    assert scene.part_names == [None, "dots"]
    assert scene.bounds.tolist() == [[-1, -1, 0], [5, 5, 1]]


def test_a_part_of_a_file_moves_also_among_physical_materials():
    scene = samepix.load(MODELS / "spheres.gltf")
    camera = scene.camera(size=(160, 120))
    before = scene.render(camera=camera, outputs=["depth", "part"])
    moved = scene.get_pose(2)
    moved[:3, 3] -= 0.5 * camera.pose[:3, 2]
    scene.set_pose(2, moved)
    after = scene.render(camera=camera, outputs=["depth", "part"])
    nearest = [it.depth[it.part == 2].min() for it in (before, after)]
    assert nearest[0] - nearest[1] == pytest.approx(0.5, abs=0.02)


def test_a_part_moves_by_its_name():
    scene = scene_of()
    part = scene.add_mesh(*SQUARE, name="lid")
    scene.set_pose("lid", poses(1)[0])
    assert np.array_equal(scene.get_pose(part), poses(1)[0])


def test_an_added_scene_moves_as_one():
    model, (first, second) = samepix.load(MODELS / "spheres.gltf"), poses(2)
    moved, placed = scene_of(), scene_of()
    parts = moved.add_scene(model, pose=first)
    placed.add_scene(model, pose=second)
    moved = pickle.loads(pickle.dumps(moved))
    moved.set_pose(parts, second)
    assert same(everything(moved), everything(placed))


def test_bytes_load_as_their_file_does():
    companions = {
        it.name: it.read_bytes() for it in MODELS.iterdir() if it.suffix in (".mtl", ".png")
    }
    scene = samepix.load((MODELS / "lantern.obj").read_bytes(), name="a.obj", companions=companions)
    assert same(everything(scene), everything(samepix.load(str(MODELS / "lantern.obj"))))


def test_a_pickle_carries_the_files_the_additions_and_the_moves(tmp_path):
    folder = shutil.copytree(MODELS, tmp_path / "models")
    with zipfile.ZipFile(folder / "both.zip", "w") as archive:
        for name in ["gear.obj", "knot.obj", "materials.mtl"]:
            archive.write(folder / name, name)
    scene, knot = (
        samepix.load(folder / "lantern.obj"),
        samepix.load(folder / "both.zip" / "knot.obj"),
    )
    copies = [scene.add_scene(knot, pose=pose) for pose in poses(2, 2)]
    knot.set_pose(0, np.zeros((3, 4)))
    gold = samepix.Material(color=(1, 0.8, 0.3), metallic=1, roughness=0.3, normal_map=QUARTERS)
    scene.add_mesh(*SQUARE, uv=UV, material=gold, pose=poses(1, 1)[0])
    scene.set_pose(copies[1][0], poses(3, 2)[2])
    expected = everything(scene)
    assert {copies[0][0], copies[1][0]} < set(np.unique(expected.part))
    shutil.rmtree(folder)
    for twin in [pickle.loads(pickle.dumps(scene)), copy.deepcopy(scene), copy.copy(scene)]:
        assert same(everything(twin), expected)
        twin.set_pose(0, poses(1)[0])
        assert same(everything(pickle.loads(pickle.dumps(twin))), everything(twin))
    assert same(everything(scene), expected)
    assert same(pickle.loads(pickle.dumps(expected)), expected)


def test_a_large_file_is_read_again_for_a_pickle_unless_it_has_changed(tmp_path):
    path = tmp_path / "large.obj"
    path.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n" + ("#" * 999 + "\n") * 34_000)
    scene = samepix.load(path)
    assert same(everything(pickle.loads(pickle.dumps(scene))), everything(scene))
    path.write_text("v 0 0 0")
    with pytest.raises(pickle.PicklingError, match=r"large\.obj has changed"):
        pickle.dumps(scene)


def test_trimesh_objects_bring_their_colours_textures_and_places():
    box = trimesh.creation.box()
    assert same(everything(scene_of(box)), everything(scene_of(box.vertices, box.faces)))
    ambient = {"terms": "ambient", "ambient": (1, 1, 1)}
    square = trimesh.Trimesh(*SQUARE, face_colors=[(9, 99, 199, 255)] * 2)
    assert (quarters_of(scene_of(square), **ambient) == (9, 99, 199)).all()
    image = Image.fromarray(QUARTERS)
    for visual in [
        {"image": image},
        {"material": trimesh.visual.material.PBRMaterial(baseColorTexture=image)},
    ]:
        square.visual = trimesh.visual.TextureVisuals(uv=UV, **visual)
        assert np.array_equal(quarters_of(scene_of(square), **ambient), QUARTERS[::8, ::8])
        assert np.array_equal(quarters_of(scene_of(square, material=UNLIT)), QUARTERS[::8, ::8])
    cloud = samepix.from_trimesh(trimesh.PointCloud([(0, 0, 0)], colors=[(0, 0, 255, 255)]))
    assert cloud.render(**FRONT).color[20, 20].tolist() == [0, 0, 255, 255]

    theirs = samepix.from_trimesh(trimesh.load(MODELS / "spheres.gltf"))
    ours = samepix.load(MODELS / "spheres.gltf")
    assert len(theirs.part_names) == len(ours.part_names)
    np.testing.assert_allclose(everything(theirs).depth, everything(ours).depth, 1e-4)


def test_neither_trimesh_nor_numpy_is_imported_before_it_is_needed():
    code = "import samepix, sys; assert 'numpy' not in sys.modules; "
    code += "samepix.Scene().add_points([[0, 0, 0]]); assert 'trimesh' not in sys.modules"
    run(sys.executable, "-c", code)


@pytest.mark.parametrize(
    "model",
    [it for it in pycolmap.CameraModelId.__members__ if it not in ("INVALID", "EQUIRECTANGULAR")],
)
@pytest.mark.parametrize("form", ["text", "binary"])
def test_colmaps_own_files_are_read_as_colmap_means_them(tmp_path, recwarn, model, form):
    options = pycolmap.SyntheticDatasetOptions(num_points3D=5, num_rigs=1, num_frames_per_rig=3)
    options.camera_model_id = pycolmap.CameraModelId.__members__[model]
    lens = pycolmap.Camera.create_from_model_id(1, options.camera_model_id, 900.0, 1024, 768)
    options.camera_params = lens.params + np.r_[1.0, 2.0, 3.0, np.zeros(len(lens.params) - 3)]
    theirs = pycolmap.synthesize_dataset(options)
    getattr(theirs, f"write_{form}")(tmp_path)
    cameras = {it.name: it for it in samepix.load_cameras(tmp_path)}
    assert len(cameras) == 3
    assert len(recwarn) == ("FISHEYE" in model or model == "FOV")
    for image in theirs.images.values():
        camera = cameras[image.name]
        np.testing.assert_allclose(
            camera.pose[:3], image.cam_from_world().inverse().matrix(), atol=1e-12
        )
        assert np.array_equal(
            camera.intrinsics + np.outer([0.5, 0.5, 0], [0, 0, 1]),
            image.camera.calibration_matrix(),
        )
        assert camera.size == (1024, 768)


def test_the_commands_cameras_come_back_as_a_batch(tmp_path):
    flags = ["--turntable=3", "--size=64x48", "--array=depths", "--save-cameras=transforms.json"]
    run(COMMAND, "render", MODELS / "knot.obj", *flags, "-o", "#.npy", cwd=tmp_path)
    cameras = samepix.load_cameras(tmp_path)
    batch = samepix.load(MODELS / "knot.obj").render(camera=cameras, outputs="depth")
    np.testing.assert_allclose(batch.depth, [np.load(tmp_path / it.name) for it in cameras], 1e-5)
    assert samepix.load_cameras(tmp_path, size=LENS["size"][::-1])[0].size == (48, 64)
