"""The stack's samples from the link, in place of topics."""

import time
from collections.abc import Callable

from mft_wbc.drives import LinkDrive
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors
from mft_wbc.ros._controller_node import ControllerNode
from mft_wbc.safety import Mode

_WAIT = 0.002
"""Without samples, the nodes' other work still gets a turn this often (s)."""
_RECONNECT_PERIOD = 0.1


class LinkSource:
    """The loop shares its thread with ROS, so that it never waits for Python's lock. ROS works after each tick."""

    def __init__(self, link: LinkDrive, controller: ControllerNode, on_sample: Callable[[int, Sensors], None]) -> None:
        self._link, self._controller, self._on_sample = link, controller, on_sample
        self._problem, self._tried_at, self._was_connected = "", 0.0, False

    def missing(self) -> str:
        return f"the link: {self._problem}" if self._problem else "a sample on the link; is its controller active?"

    def pump(self) -> None:
        """Wait for a sample, and answer it."""
        sensors = self._link.poll(_WAIT)
        if sensors is None:
            self._reconnect()
            return
        if self._link.tripped:
            self._controller.fail_drive("the drives went without commands for too long, and are damping")
        self._on_sample(sensors.stamp_ns, sensors)

    def _reconnect(self) -> None:
        if time.monotonic() < self._tried_at + _RECONNECT_PERIOD:
            return
        self._tried_at = time.monotonic()
        is_real = not self._controller.simulated  # a simulator's link comes and goes with the launch
        try:
            changed, self._problem = self._link.connect(), ""
        except InputError as error:
            if is_real and str(error) != self._problem:
                self._controller.get_logger().warning(str(error))
            changed, self._problem = True, str(error)
        if is_real and changed and self._was_connected and self._controller.loop.mode is not Mode.STOPPED:
            self._controller.fail_drive("the drives' end of the link has gone")
        self._was_connected = not self._problem
