"""Bad input raises the usual exception, with its cause."""

import pickle

import numpy as np
import pytest
import samepix
from samepix._flags import Request
from support import LENS, MODELS, SQUARE, poses, scene_of

VERTICES, FACES = SQUARE


def draw(**flags):
    return scene_of(*SQUARE).render(**{"size": (8, 8)} | flags)


@pytest.mark.parametrize(
    ("kind", "words", "attempt"),
    [
        (FileNotFoundError, "absent.obj: cannot read it", lambda: samepix.load("absent.obj")),
        (IsADirectoryError, "models", lambda: samepix.load(MODELS)),
        (
            ValueError,
            "a.obj:2: `x` is not a number",
            lambda: samepix.load(b"v 0 0 0\nv 1 x 0", name="a.obj"),
        ),
        (TypeError, "for bytes", lambda: samepix.load("a.obj", name="b")),
        (TypeError, "PathLike", lambda: samepix.load(3)),
        (FileNotFoundError, "absent.json", lambda: samepix.load_cameras("absent.json")),
        (
            ValueError,
            r"faces\[1\] has the index 4, but there are 4",
            lambda: scene_of(VERTICES, [(0, 1, 2), (0, 2, 4)]),
        ),
        (ValueError, "index -1", lambda: scene_of(VERTICES, [(0, 1, -1)])),
        (ValueError, "index 0.5", lambda: scene_of(VERTICES, [(0, 1, 0.5)])),
        (
            ValueError,
            r"faces must have the shape \(N, 3\), not \(1, 4\)",
            lambda: scene_of(VERTICES, [(0, 1, 2, 3)]),
        ),
        (ValueError, "vertices is no array", lambda: scene_of([(0, 0, 0), (1, 1)], FACES)),
        (ValueError, "vertex 0 is at NaN", lambda: scene_of(np.full((4, 3), np.nan), FACES)),
        (TypeError, "vertices must hold numbers", lambda: scene_of("abc", FACES)),
        (TypeError, "needs faces", lambda: scene_of(VERTICES)),
        (
            ValueError,
            r"normals must have the shape \(4, 3\)",
            lambda: scene_of(*SQUARE, normals=[(0, 0, 1)]),
        ),
        (
            ValueError,
            "floats from 0 to 1",
            lambda: scene_of(*SQUARE, colors=np.full((4, 3), 200.0)),
        ),
        (ValueError, "needs uv", lambda: scene_of(*SQUARE, texture=np.zeros((2, 2)))),
        (ValueError, "last row", lambda: scene_of(*SQUARE, pose=poses(1)[0].T)),
        (ValueError, "within 1e40", lambda: scene_of(*SQUARE, pose=np.diag([1e99, 1, 1, 1]))),
        (ValueError, "roughness must be from 0 to 1", lambda: samepix.Material(roughness=np.nan)),
        (ValueError, "only a spot light", lambda: samepix.Light.point((0, 0, 1), cutoff=3)),
        (TypeError, "not int", lambda: samepix.from_trimesh(3)),
        (IndexError, "no part 1", lambda: scene_of().set_pose(1, np.eye(4))),
        (ValueError, "0 parts are called 'arm'", lambda: scene_of().get_pose("arm")),
        (TypeError, "did you mean 'size'", lambda: draw(sise=(9, 9))),
        (TypeError, "fov cannot be of type object", lambda: draw(fov=object())),
        (ValueError, "look: expected one of", lambda: draw(look="stdio")),
        (ValueError, "size: a picture has 1 to", lambda: draw(size=(0, 5))),
        (ValueError, "outputs must be some of", lambda: draw(outputs=["rgb"])),
        (ValueError, "backend: expected one of", lambda: draw(backend="cuda")),
        (ValueError, "threads must be", lambda: draw(threads=-1)),
        (ValueError, "last row", lambda: draw(pose=np.zeros((4, 4)))),
        (ValueError, "view 8: a pose must", lambda: draw(pose=[*poses(8), np.diag([1, 2, 1, 1])])),
        (ValueError, "row by row", lambda: draw(intrinsics=LENS["intrinsics"].T)),
        (ValueError, "no skew", lambda: draw(intrinsics=[[9, 1, 4], [0, 9, 4], [0, 0, 1]])),
        (
            ValueError,
            "as many intrinsics",
            lambda: draw(intrinsics=[LENS["intrinsics"]] * 2, pose=poses(3)),
        ),
        (ValueError, "its own size", lambda: draw(camera=scene_of().camera())),
        (FileNotFoundError, "sky.hdr", lambda: draw(environment="sky.hdr")),
        (ValueError, "do not make an environment", lambda: draw(environment=np.zeros((0, 4, 3)))),
        (
            MemoryError,
            None,
            lambda: draw(size=(16384, 16384), pose=np.tile(np.eye(4), (10**6, 1, 1))),
        ),
        (AttributeError, r"outputs=\['depth'\]", lambda: draw().depth),
        (ValueError, "must end in", lambda: draw().save("a.doc")),
    ],
)
def test_it_raises(kind, words, attempt):
    with pytest.raises(kind, match=words):
        attempt()


@pytest.mark.parametrize(
    ("words", "attempt"),
    [
        (
            "absent.mtl",
            lambda: samepix.load(
                b"mtllib absent.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3"
            ),
        ),
        ("has no effect: nothing is animated", lambda: draw(time=1)),
        (
            "leaves out its",
            lambda: samepix.load(MODELS / "spheres.gltf").render(size=(8, 8), look="classic"),
        ),
        ("in opencv's axes", lambda: draw(pose=poses(3), axes="opengl", outputs="depth")),
    ],
)
def test_it_warns_at_the_callers_line(words, attempt):
    with pytest.warns(samepix.SamepixWarning, match=words) as caught:
        attempt()
    assert [it.filename for it in caught] == [__file__]


def test_a_refused_change_leaves_the_scene_and_its_pickle_as_they_were():
    scene = scene_of(*SQUARE)
    for change in [
        lambda: scene.set_pose(0, np.diag([1e99, 1, 1, 1])),
        lambda: scene.add_mesh(*SQUARE, name=3),
    ]:
        with pytest.raises((ValueError, TypeError)):
            change()
    for twin in (scene, pickle.loads(pickle.dumps(scene))):
        assert twin.part_names == [None]
        assert np.array_equal(twin.get_pose(0), np.eye(4))


def test_a_panic_is_an_ordinary_exception_and_spoils_nothing():
    """No public call is known to panic, so this hands the module an array that is too short."""
    expected, request = draw(), Request.of({"size": (8, 8)})
    with pytest.raises(RuntimeError, match="a fault in samepix"):
        scene_of()._snapshot().render(request, [("color", np.zeros(3, np.uint8))], "cpu", None)
    assert np.array_equal(draw().color, expected.color)
