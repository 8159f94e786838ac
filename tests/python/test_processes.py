"""Threads, forks, signals, clusters, the window and the command."""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import samepix
from distributed import Client, LocalCluster
from support import COMMAND, EVERY_OUTPUT, LENS, MODELS, PROJECT, poses, run, same, scene_of


def work(scene=None, **flags):
    """Loads, builds, moves and draws, each of which uses threads."""
    scene = scene or samepix.load(MODELS / "knot.obj")
    scene.set_pose(scene.add_scene(scene_of())[0], poses(1, 1)[0])
    return scene.render(**LENS, pose=poses(5), outputs=EVERY_OUTPUT, **flags)


def in_a_fork(function):
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def child():
        try:
            theirs.send(function())
        except Exception as error:
            theirs.send(error)

    process = context.Process(target=child, daemon=True)
    process.start()
    assert ours.poll(120), "the child hangs"
    return ours.recv()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_it_draws_after_a_fork_but_keeps_off_the_parents_adapter():
    expected, inherited = work(), samepix.load(MODELS / "knot.obj")
    inherited.render(size=(8, 8), look="classic", backend="gpu")
    assert same(in_a_fork(work), expected)
    assert same(in_a_fork(lambda: work(inherited, backend="auto")), expected)
    assert "start it by `spawn`" in str(in_a_fork(lambda: work(backend="gpu")))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_it_draws_after_a_fork_while_another_thread_was_moving_a_part():
    scene, place, has_ended = scene_of(), poses(1, 0.5)[0], threading.Event()

    def move():
        while not has_ended.is_set():
            scene.set_pose(0, place)

    scene.set_pose(0, place)
    expected = scene.render(size=(32, 24))
    with ThreadPoolExecutor() as pool:
        pool.submit(move)
        try:
            assert all(
                same(in_a_fork(lambda: scene.render(size=(32, 24))), expected) for _ in range(8)
            )
        finally:
            has_ended.set()


def test_threads_draw_one_scene_while_another_moves_it():
    scene, places = scene_of(), poses(2, 0.5)

    def draw(_):
        return scene.render(**LENS, pose=poses(1)[0], outputs=EVERY_OUTPUT)

    expected = [scene.set_pose(0, place) or draw(0) for place in places]
    with ThreadPoolExecutor(4) as pool:
        frames = pool.map(draw, range(60))
        for turn in range(60):
            scene.set_pose(0, places[turn % 2])
        assert all(any(same(frame, it) for it in expected) for frame in frames)


def test_the_interpreter_runs_on_while_it_waits(tmp_path):
    """The load cannot end unless this thread writes to the pipe meanwhile."""
    os.mkfifo(tmp_path / "pipe.obj")
    code = """if True:
        import samepix, threading, time
        thread = threading.Thread(target=samepix.load, args=["pipe.obj"])
        thread.start()
        with open("pipe.obj", "w") as pipe:
            time.sleep(0.1)
            pipe.write("v 0 0 0")
        thread.join()"""
    run(sys.executable, "-c", code, cwd=tmp_path)


def test_ctrl_c_ends_a_batch_that_would_take_hours_and_spoils_nothing():
    scene, flags = samepix.load(MODELS / "knot.obj"), {"size": (1, 1), "outputs": EVERY_OUTPUT}
    expected = scene.render(**LENS, pose=poses(5))
    scene.add_points(np.random.default_rng(0).normal(size=(10**5, 3)), name="dust")
    # The timer's thread can only run because the lock is released.
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        scene.render(**flags, pose=np.tile(poses(2), (10**5, 1, 1)), mode="wireframe")
    assert same(samepix.load(MODELS / "knot.obj").render(**LENS, pose=poses(5)), expected)


def test_a_dask_cluster_draws_the_same_bytes():
    example = runpy.run_path(str(PROJECT / "examples" / "dask_views.py"))
    scene = samepix.load(MODELS / "lantern.obj")
    cameras = [samepix.Camera(LENS["size"], LENS["intrinsics"], pose) for pose in poses(11)]
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        assert os.getpid() not in client.run(os.getpid).values()
        frames = example["render_on"](client, scene, cameras, 3)
    expected = scene.render(camera=cameras, outputs=["color", "depth"])
    assert all(same(*pair) for pair in zip(frames, expected, strict=True))


def test_it_needs_no_environment_and_prints_nothing():
    code = "import samepix, sys; scene = samepix.load(sys.argv[1]); ways = 'cpu', 'gpu'; "
    code += "a, b = (scene.render(size=(9, 9), look='classic', backend=it).color for it in ways); "
    code += "assert (a == b).all()"
    done = run(sys.executable, "-c", code, MODELS / "gear.obj", env={})
    assert done.stdout + done.stderr == b""


@pytest.fixture
def display():
    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "900x700x24", "-nolisten", "tcp", "-noreset"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as server:
        yield ":" + server.stdout.readline().decode().strip()
        server.terminate()


def eventually(attempt):
    deadline = time.monotonic() + 120
    while not (found := attempt()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return found


def test_show_opens_a_window_whose_camera_can_be_kept(display, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.delenv("DISPLAY", raising=False)
    scene, pose = scene_of(), poses(1)[0]
    with pytest.raises(RuntimeError, match="cannot open a window"):
        scene.show()
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.setenv("SAMEPIX_CONFIG", str(tmp_path))
    flags = {
        "size": (320, 240),
        "intrinsics": (300, 280, 150, 125),
        "pose": pose,
        "look": "classic",
    }

    def xdotool(*words):
        return subprocess.run(["xdotool", *words], capture_output=True, text=True).stdout.split()

    with ThreadPoolExecutor() as pool:
        shown = pool.submit(scene.show, **flags)
        window = eventually(lambda: xdotool("search", "--onlyvisible", "--name", "scene"))[0]
        xdotool("windowfocus", "--sync", window, "key", "ctrl+k")
        eventually(Path("scene.cameras.json").exists)
        xdotool("key", "ctrl+q")
        shown.result(120)
    [camera] = samepix.load_cameras("scene.cameras.json")
    np.testing.assert_allclose(camera.pose, pose, atol=1e-12)
    scene.render(**flags).save("expected.png")
    assert Path(camera.name).read_bytes() == Path("expected.png").read_bytes()


def test_the_command_works_as_the_program_does(tmp_path):
    assert run(COMMAND, "--version").stdout.decode() == f"samepix {samepix.__version__}\n"
    run(sys.executable, "-m", "samepix", "test", PROJECT / "tests", "--filter", "studio")
    odd = tmp_path / os.fsdecode(b"\xff.png")
    run(
        COMMAND, "render", "-", "--size=8x8", "-o", odd, input=b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3"
    )
    assert odd.exists()
    for words, status in [
        (["info", "absent.obj"], 2),
        (["--sise"], 2),
        (["diff", odd, PROJECT / "docs/pictures/ring.png"], 1),
    ]:
        assert subprocess.run([COMMAND, *words], capture_output=True).returncode == status
    run(sys.executable, "-m", "samepix", "integrate", tmp_path / "share")
    assert f"Exec={COMMAND} " in (tmp_path / "share/applications/samepix.desktop").read_text()

    os.mkfifo(tmp_path / "pipe.obj")
    with (
        subprocess.Popen(
            [COMMAND, "info", tmp_path / "pipe.obj"], stderr=subprocess.PIPE
        ) as command,
        open(tmp_path / "pipe.obj", "w"),
    ):
        command.send_signal(signal.SIGINT)
        assert (command.wait(60), command.stderr.read()) == (-signal.SIGINT, b"")
