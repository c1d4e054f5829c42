"""Real rclpy and real DDS, against the installed executables with the launch files' own parameters."""

import contextlib
import dataclasses
import itertools
import os
import time

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.experimental import EventsExecutor
from rclpy.qos import qos_profile_sensor_data
from support.runs import cli, traced

from mft_wbc import msg
from mft_wbc.ros._base import LATCHED
from mft_wbc.ros._processes import Processes, planned

_DOMAINS = itertools.cycle(range(30 + int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]), 100, 2))


class Bench:
    """A test's own node and processes, in a DDS domain of their own."""

    def __init__(self, folder, stack):
        self.folder, self._stack, self._domain = folder, stack, next(_DOMAINS)
        context = rclpy.Context()
        rclpy.init(context=context, domain_id=self._domain)
        stack.callback(context.shutdown)
        self.node, self._executor = rclpy.create_node("bench", context=context), EventsExecutor(context=context)
        stack.callback(self.node.destroy_node)
        self._executor.add_node(self.node)
        self.statuses = self.listen(msg.ControllerStatus, "controller_status", LATCHED)
        self.diagnostics = self.listen(DiagnosticArray, "/diagnostics")

    def launch(self, graph, only=None, parameters=None, **arguments):
        """``parameters`` are added to every process's."""
        processes = planned(graph, {name: str(value) for name, value in arguments.items()})
        chosen = [
            dataclasses.replace(p, parameters=p.parameters | (parameters or {}))
            for p in processes
            if not only or p.executable in only
        ]
        log = self._stack.enter_context((self.folder / "log").open("a"))
        environment = os.environ | {"ROS_DOMAIN_ID": str(self._domain)}
        self.processes = self._stack.enter_context(Processes(chosen, env=environment, stdout=log, stderr=log))
        return self.processes

    @property
    def log(self):
        return (self.folder / "log").read_text() if (self.folder / "log").exists() else ""

    @property
    def mode(self):
        return self.statuses[-1].mode if self.statuses else None

    @property
    def diagnosis(self):
        return self.diagnostics[-1].status[0].message if self.diagnostics else ""

    def listen(self, kind, topic, qos=100):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def next(self, kind, topic, condition=lambda _: True):
        """The next message that meets the condition. Listening for longer would slow the run."""
        heard = []
        subscription = self.node.create_subscription(kind, topic, heard.append, qos_profile_sensor_data)
        self.until(lambda: heard and condition(heard[-1]))
        self.node.destroy_subscription(subscription)
        return heard[-1]

    def until(self, condition, doing=None, timeout=180):
        """The timeout only ends a test that hangs."""
        deadline = time.monotonic() + timeout
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting; {self.diagnosis}\n{self.log}"
            if doing:
                doing()
            self._executor.spin_once(0.01)

    def pause(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def call(self, kind, name, /, **fields):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        self.node.destroy_client(client)
        return future.result()

    def finish(self):
        """Wait for the graph's own end, then end the rest. Returns the exit code."""
        self.until(lambda: self.processes.exit_code() is not None)
        code = self.processes.exit_code()
        self.processes.__exit__()
        return code

    def replayed(self):
        """End the graph, and replay its bag."""
        self.processes.__exit__()
        return cli("replay", self.bag, "--json", "--out", self.folder / "replay").json

    @property
    def bag(self):
        return next(self.folder.glob("*/bag"))


def pytest_collection_modifyitems(items):
    """The longest begin first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.stem not in ("test_simulated_graph", "test_spatial_graph"))


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """Once, so that the nodes do not each compile at the same time."""
    traced(0.2)


@pytest.fixture
def bench(tmp_path):
    with contextlib.ExitStack() as stack:
        bench = Bench(tmp_path, stack)
        yield bench
    assert "Traceback" not in bench.log, bench.log
