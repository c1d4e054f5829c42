"""The ``spawner`` program: it activates the controllers that a config needs, in a running controller manager.

ros2_control's own spawner does the loading. That one fails on a controller that is already active, so those are
left out first.
"""

import os
import signal
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import rclpy
from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.signals import SignalHandlerOptions

from mft_wbc.bags import renamings
from mft_wbc.errors import InputError, MftWbcError, unknown_name
from mft_wbc.export import (
    COMMANDING,
    controller_parameters,
    needed_controllers,
    to_parameter_file,
)
from mft_wbc.ros._base import NodeBase
from mft_wbc.ros._graphs import LAUNCHER

_PATIENCE = 2.0
"""A service is asked again after this long: DDS can lose the answer to a new client (s)."""


class SpawnerNode(Node, NodeBase):
    def __init__(self) -> None:
        super().__init__("mft_wbc_spawner")
        self._parent = os.getppid()
        _, config = self.declare_robot()
        joints = self.declare("joints", "", "Joints under other names: THEIRS:=OURS, with commas between.")
        link = self.declare("link", "robot", "The link's name.")
        drive = self.declare("drive", "topics", "topics or link.")
        if drive not in COMMANDING:
            raise unknown_name("drive", drive, COMMANDING)
        self.parameters = controller_parameters(config, renamings(joints.split(",")), link)
        self._needed = needed_controllers(
            config, drive, self.declare("dry_run", False, "Leave out the effort controller.")
        )

    def inactive(self, states: Mapping[str, str]) -> list[str]:
        """The needed controllers that are not yet active. ``states`` gives the state of each loaded controller."""
        for name, state in states.items():
            if name not in self._needed:
                continue
            if name in COMMANDING.values():
                self._compare(name)
            if state == "active":
                self.get_logger().info(f"{name} is already active")
        return [name for name in self._needed if states.get(name) != "active"]

    def call(self, kind: Any, service: str, **fields: Any) -> Any:
        """Wait for as long as it takes: the controller manager may start later."""
        client = self.create_client(kind, service)
        while not (LAUNCHER in os.environ and os.getppid() != self._parent):
            if client.wait_for_service(_PATIENCE):
                answer = client.call_async(kind.Request(**fields))
                rclpy.spin_until_future_complete(self, answer, timeout_sec=_PATIENCE)
                if answer.done():
                    return answer.result()
            self.get_logger().info(f"waiting for {client.service_name}", throttle_duration_sec=10.0)
        raise SystemExit(0)

    def _compare(self, controller: str) -> None:
        """A loaded controller keeps its parameters, and those of another config could drive the wrong joints."""
        for name, wanted in self.parameters[controller].items():
            if name == "type":
                continue
            values = self.call(GetParameters, f"{controller}/get_parameters", names=[name]).values
            loaded = parameter_value_to_python(values[0]) if values else None
            if loaded is not None and loaded != wanted:
                raise InputError(
                    f"{controller} is already loaded with {name} {loaded}, but this launch needs {wanted}. "
                    "Deactivate and unload it, and launch again"
                )


def main() -> int:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        command = _spawn_command(SpawnerNode())
    except (MftWbcError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.try_shutdown()
    if command:
        os.execv(command[0], command)
    return 0


def _spawn_command(node: SpawnerNode) -> list[str]:
    """The command line of ros2_control's spawner; empty if every controller is active."""
    try:
        from controller_manager_msgs.srv import ListControllers

        program = Path(get_package_prefix("controller_manager")) / "lib" / "controller_manager" / "spawner"
    except (ImportError, PackageNotFoundError):
        raise InputError("spawn:=true needs ros2_control, but the package controller_manager was not found") from None
    loaded = node.call(ListControllers, "controller_manager/list_controllers").controller
    names = node.inactive({controller.name: controller.state for controller in loaded})
    if not names:
        return []
    # The file stays, since the controller manager reads it again whenever it loads one of these controllers.
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="mft_wbc_", suffix=".yaml", delete=False) as file:
        file.write(to_parameter_file(node.parameters))
    Path(file.name).chmod(0o644)  # the controller manager may run as another user
    return [str(program), *names, "--param-file", file.name, "--ros-args", "-r", f"__ns:={node.get_namespace()}"]
