"""The lockstep link, against real processes."""

import contextlib
import os
import signal
import stat
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import mujoco_adapter
from support.robots import ALL_ROBOTS

from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.export._mjcf import to_mjcf
from mft_wbc.model import Robot
from mft_wbc.scene._scene import Scene
from mft_wbc.simulation import Terrain
from mft_wbc.simulation._mujoco_plant import MujocoPlant
from mft_wbc.simulation.external._link import Link, Program
from mft_wbc.simulation.external._linked_plant import LinkedPlant
from mft_wbc.simulation.external._plugins import ADAPTERS

PYTHON_SIDE = """
import os, sys, time
from link import Link
link = Link()
for tick in range(10**9):
    now, state = tick / 1000, [0.0] * 19
    if tick == 2:
        {trouble}
    link.exchange(now, state)
"""
CPP_SIDE = """
#include <array>
#include "link.hh"
struct Vector : std::array<double, 3> { Vector(double x, double y, double z) : std::array<double, 3>{x, y, z} {} };
struct Pose {
  Vector Pos() const { return {0, 0, 0}; }
  Pose Rot() const { return *this; }
  Vector operator*(const Vector &v) const { return {-v[1], v[0], v[2]}; }
};
int main() {
  mft_wbc::Link link;
  for (int tick = 0;; ++tick) {
    link.Report(Pose(), Vector(link.Push(0), link.Torque(0), link.links[0].size()), Vector(0, 0, 0), true);
    link.Exchange(tick / 1000.0);
  }
}
"""


def python_side(trouble="pass"):
    return [sys.executable, "-c", PYTHON_SIDE.format(trouble=trouble)]


def link_to(command, patience=30.0, name="body"):
    return Link("the stand-in", lambda _: [Program(command, {"PYTHONPATH": str(ADAPTERS)})], [name], ["j"], patience)


@pytest.fixture(scope="module", params=["python", "c++"])
def side(request, tmp_path_factory):
    if request.param == "python":
        return python_side()
    program = tmp_path_factory.mktemp("side") / "side"
    command = ["c++", "-std=c++17", "-Wall", "-Werror", "-I", ADAPTERS, "-x", "c++", "-", "-o", program]
    subprocess.run(command, input=CPP_SIDE.encode(), check=True)
    return [str(program)]


@pytest.mark.parametrize("name", ["biped", "free_biped", "strider", "spatial_biped"])
def test_the_truth_from_link_poses_is_mujocos_own(name):
    scene, random = Scene(Robot(ALL_ROBOTS[name]()), Terrain([(-1, 0.0), (-1, 0.05)])), np.random.default_rng(0)

    def programs(folder):
        (folder / "robot.xml").write_text(to_mjcf(scene))
        return [Program([sys.executable, mujoco_adapter.__file__, "robot.xml"])]

    own, seen = MujocoPlant(scene), set()
    lifting = np.array({4: [1, -1] * 2, 10: [0, 0, 1, -1, 0] * 2}.get(len(scene.robot.actuator_names), 0))
    with contextlib.closing(LinkedPlant("MuJoCo", scene, programs, 30.0)) as linked:
        for tick in range(150):
            for field in ("q", "v", "base_position", "base_rotation"):
                assert_allclose(getattr(linked, field), getattr(own, field), atol=1e-4, err_msg=field)
            axes = scene.robot.layout.linear_axes[: 1 if scene.robot.layout.planar else 3]
            assert_allclose(linked.base_velocity[axes], own.base_velocity[axes], atol=1e-4)
            assert_allclose(np.outer(*[linked.imu[:4]] * 2), np.outer(*[own.imu[:4]] * 2), atol=1e-6)
            assert_allclose(linked.imu[4:7], own.imu[4:7], atol=1e-4)
            assert_allclose(linked.imu[7:], own.imu[7:], atol=0.1)
            measures = ((*p.pitch_and_speed(), p.foot_height(1), p.loop_gap()) for p in (linked, own))
            assert_allclose(*measures, atol=1e-6)
            assert own.touching() <= linked.touching()
            seen.add((bool(own.touching()), bool(linked.touching())))
            torques = random.normal(0, 3, len(scene.robot.actuator_names))
            torques += 20 * (tick > 130) * lifting
            for plant in (own, linked):
                plant.step(torques, 200.0 * (tick < 10), -100.0 * (tick < 10))
    assert seen >= {(True, True), (False, False)}


def test_clearance_is_the_distance_to_the_nearest_piece():
    terrain = Terrain([(0, 0), (1, 0), (1, 0.3), (2, 1.3)])
    points = (0.5, 0.1), (0.95, 0.2), (1.5, 0.9), (3, 1.5), (1.5, 0.7)
    assert_allclose([terrain.clearance(*point) for point in points], [0.1, 0.05, 0.1 / 2**0.5, 0.2, -0.1])


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ("print('out of luck'); sys.exit(7)", "ended with exit code 7. Its last words:\n  out of luck"),
        ("os.kill(os.getpid(), 9)", "ended by signal 9"),
        ("time.sleep(1000)", "gave no answer for 1 s: it hangs or is paused"),
        ("now = 0.0", "advanced by -0.001 s in a tick"),
        ("state[0] = float('nan')", "diverged"),
    ],
)
def test_trouble_in_the_simulator_is_named_and_leaves_nothing_behind(trouble, message):
    link = link_to(python_side(trouble), patience=1.0)
    link.step(np.zeros(1), 0.0)
    with pytest.raises(MftWbcError, match=f"the stand-in {message}"):
        link.step(np.zeros(1), 0.0)
    assert link._processes[0].returncode is not None
    assert not link._folder.exists()


@pytest.mark.parametrize(("code", "message"), [("exit(3)", "exit code 3"), ("import time; time.sleep(99)", "connect")])
def test_a_simulator_that_never_connects_is_named(code, message):
    with pytest.raises(MftWbcError, match=message):
        link_to([sys.executable, "-c", code], patience=0.5)


def test_the_link_is_a_private_file_and_closing_it_ends_the_simulator_quietly(side, capfd):
    link = link_to(side, name="é \"<b>'")
    assert stat.S_IMODE(link._folder.stat().st_mode) == 0o700
    assert (link._folder / "link").is_socket()
    link.wait()
    link.step(np.array([2.5]), 4.0)
    if len(side) == 1:
        assert link.links[0, 3:15].tolist() == [0, -1, 0, 1, 0, 0, 0, 0, 1, 4.0, 2.5, 8]
        assert link.links[0, 18] == 1
    link.close()
    assert (link._processes[0].returncode, capfd.readouterr().err) == (0, "")
    with pytest.raises(InputError, match="cannot take the name"):
        link_to(side, name="two\nlines")


def test_a_controller_that_hangs_ends_the_simulator_and_one_that_waits_does_not(side, capfd):
    link = link_to(side, patience=1.0)
    for _ in range(15):
        time.sleep(0.1)
        link.wait()
    link.step(np.zeros(1), 0.0)
    assert link._processes[0].wait(60) == 1
    assert "the controller gave no answer for 1000 ms" in capfd.readouterr().err
    link.close()


def test_a_controller_that_is_killed_ends_the_simulator(side, tmp_path):
    script = f"""
import os, signal
from mft_wbc.simulation.external._link import Link, Program
link = Link("it", lambda _: [Program({side!r}, {{"PYTHONPATH": {str(ADAPTERS)!r}}})], ["body"], ["j"], 1000.0)
os.kill(os.getpid(), signal.SIGKILL)
"""
    environment = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": str(Path(__file__).parents[3])}
    # The pipe closes only when the simulator, which holds it too, has ended.
    result = subprocess.run([sys.executable, "-c", script], stderr=subprocess.PIPE, env=environment, timeout=120)
    assert result.returncode == -signal.SIGKILL
    assert b"the controller has ended, so the simulator ends too" in result.stderr
