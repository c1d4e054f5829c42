"""The nodes in front of a simulator in another process."""

import os
import signal
from pathlib import Path

import pytest
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger
from support.worlds import GROUND, START, write_world

from mft_wbc import srv
from mft_wbc.errors import InputError
from mft_wbc.planning import Command
from mft_wbc.ros._processes import planned
from mft_wbc.scene import named_world
from mft_wbc.simulation import Scenario, simulate
from mft_wbc.simulation._plant import external_simulator

CORE = ("stack", "support_area", "simulator")
GRAPHS = {
    "dart": ("sim", {"simulator": "dart"}),
    "gazebo-classic": ("gazebo", {"classic": "true"}),
    "gazebo": ("gazebo", {}),
}


@pytest.fixture(params=GRAPHS)
def launch(request, bench):
    try:
        external_simulator(request.param)
    except InputError as error:
        pytest.skip(str(error))
    graph, arguments = GRAPHS[request.param]
    return lambda **more: bench.launch(graph, CORE, {"support_area_timeout": 60.0}, max_rate=0, **arguments, **more)


def test_it_walks_through_the_nodes_and_the_simulators_death_ends_the_launch(bench, launch):
    truth = bench.listen(Odometry, "ground_truth/odom")
    node = launch(speed=0.5).running["simulator"]
    bench.until(lambda: truth and truth[-1].pose.pose.position.x > 0.5)
    assert bench.call(srv.Push, "push", impulse=10.0).success
    bench.until(lambda: truth[-1].pose.pose.position.x > 2.5 or bench.mode != "running")
    assert (bench.mode, "fell" in bench.log) == ("running", False)

    assert bench.call(Trigger, "reset_simulation").success
    bench.until(lambda: abs(truth[-1].pose.pose.position.x) < 1e-6)
    (child,) = Path(f"/proc/{node.pid}/task/{node.pid}/children").read_text().split()
    os.kill(int(child), signal.SIGKILL)
    assert bench.finish() == 2
    assert "ended by signal 9" in bench.log


def test_the_nodes_walk_in_a_users_world_and_give_the_truth_in_its_frame(bench, tmp_path):
    truth, world = bench.listen(Odometry, "ground_truth/odom"), write_world("mjcf", tmp_path)
    bench.launch(
        "sim", CORE, {"support_area_timeout": 60.0}, max_rate=0, speed=0.5, duration=2, world=world, start=START
    )
    assert (bench.finish(), "its gravity is" in bench.log) == (0, True)
    alone = simulate(Scenario(2, Command(0.5), world=named_world(world, START)))
    place = truth[-1].pose.pose.position
    assert (place.x, place.y, place.z) == pytest.approx((1.0, 2.0 + alone.distance_m, GROUND + 0.43), abs=0.02)


def test_a_worlds_path_is_made_absolute():
    simulator = planned("gazebo", {"world": "yard.sdf", "start": "1,2"})[-1]
    assert (simulator.parameters["world"], simulator.parameters["start"]) == (str(Path("yard.sdf").absolute()), "1,2")


@pytest.mark.parametrize(("graph", "simulator"), [("gazebo", "gazebo"), ("webots", "webots")])
def test_each_launch_file_puts_its_simulator_behind_the_same_nodes(graph, simulator):
    processes, usual = planned(graph, {"gui": "true"}), planned("sim", {})
    assert processes[:-1] == usual[:-1]
    assert processes[-1].parameters == usual[-1].parameters | {"simulator": simulator, "gui": True}
