"""The entry point of every node's process."""

import contextlib
import gc
import importlib
import os
import signal
import sys
from collections.abc import Callable
from typing import Any

from mft_wbc.errors import MftWbcError
from mft_wbc.ros._graphs import LAUNCHER

_PROGRAMS = {
    "stack": "_stack:shared",
    "state_estimator": "_split:estimator_alone",
    "planner": "_split:planner_alone",
    "controller": "_split:controller_alone",
    "support_area": "_support_node:build",
    "simulator": "_simulator_node:build",
    "monitor": "_monitor_node:build",
    "bag_player": "_player_node:build",
}
_WAKE_PERIOD = 0.05
_LONGEST_SPIN = 3600.0
_MOST_NEW_OBJECTS = 200
"""A collection is as slow as a tick, so it waits until this many objects have outlived their callbacks."""


def main(program: str) -> int:
    """Exits 2 on a bad parameter or file. SIGINT and SIGTERM close each node in turn, while it can still publish.

    So does the end of the launcher: ``ros2 launch`` passes no SIGTERM on, and would leave a robot being driven.
    """
    launcher, parent = int(os.environ.get(LAUNCHER, 0)), os.getppid()
    signals: list[int] = []
    nodes: list[Any] = []

    def on_signal(number: int, _: object) -> None:
        signals.append(number)
        if not nodes and len(signals) == 1:  # nothing has been sent yet, and starting up can take a minute
            raise SystemExit(0)

    def must_end() -> bool:
        return bool(signals or (launcher and (os.getppid() != parent or not _exists(launcher))))

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, on_signal)
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # imports leave little garbage, and looking for it takes a sixth of the start
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from mft_wbc.ros._base import new_executor

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    module, function = _PROGRAMS[program].split(":")
    with contextlib.ExitStack() as stack:
        stack.callback(rclpy.try_shutdown)
        try:
            build = getattr(importlib.import_module(f"mft_wbc.ros.{module}"), function)
            gc.freeze()
            gc.enable()
            nodes = build()
            executor = new_executor()
            for node in nodes:
                executor.add_node(node)
                stack.callback(node.close)

            for node in nodes if not must_end() else ():
                node.begin()
            gc.freeze()  # from here on, a collection sees only new objects, and runs only between ticks
            gc.disable()
            ended = rclpy.Future()

            def wake() -> None:
                """Python handles a signal only when it runs, and a stopped /clock would let it sleep for ever."""
                if gc.get_count()[0] > _MOST_NEW_OBJECTS:
                    gc.collect()
                if not ended.done() and (must_end() or any(node.exit_code is not None for node in nodes)):
                    ended.set_result(None)

            nodes[0].steady_timer(_WAKE_PERIOD, wake)
            _spin(executor, ended, getattr(nodes[-1], "pump", None))
        except Exception as error:
            for node in nodes:
                node.failed = True
            if not isinstance(error, MftWbcError | OSError):
                raise
            print(f"error: {error}", file=sys.stderr)
            return 2
    return max(node.exit_code or 0 for node in nodes)


def _spin(executor: Any, ended: Any, pump: Callable[[], None] | None) -> None:
    """A node with a ``pump`` waits for something other than ROS, whose work is then done between its calls."""
    if pump is not None:
        from mft_wbc.ros._realtime import remove_timer_slack

        remove_timer_slack()
    while not ended.done():
        if pump is None:  # with no timeout, some builds of the events executor spin without working
            executor.spin_until_future_complete(ended, _LONGEST_SPIN)
        else:
            pump()
            executor.spin_once(0.0)


def _exists(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
