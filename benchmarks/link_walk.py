"""The biped over the link, with the simulator on the wall clock in its own process, and a push every 10 s.

The simulator never waits for the controller. Afterwards the run's bag is replayed.
Exits 1 unless the robot walked to the end and the replay gave the same torques.
"""

import argparse
import dataclasses
import os
import sys
import tempfile
import time
from pathlib import Path

import rclpy
from diagnostic_msgs.msg import DiagnosticArray

from mft_wbc import srv
from mft_wbc.bags._bag_inputs import BagInputs
from mft_wbc.bags._replay import replay_bag as replay
from mft_wbc.ros._base import new_executor
from mft_wbc.ros._processes import Processes, planned

IMPULSE, PUSH_PERIOD = 20.0, 10.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=300)
    parser.add_argument("--priority", type=int, default=0, help="SCHED_FIFO for the stack")
    parser.add_argument("--cpu", type=int, default=-1, help="with the stack and the simulator on this one CPU")
    options = parser.parse_args()
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    rclpy.init()
    node, executor, reports = rclpy.create_node("pusher"), new_executor(), []
    node.create_subscription(DiagnosticArray, "/diagnostics", reports.append, 10)
    push = node.create_client(srv.Push, "push")
    executor.add_node(node)

    def mode() -> str:
        return reports[-1].status[0].values[0].value if reports else ""

    def wait(seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            executor.spin_once(0.1)

    with tempfile.TemporaryDirectory() as folder:
        arguments = {"drive": "link", "lockstep": "false", "speed": "0.3", "record": folder}
        scheduling = {"realtime.priority": options.priority, "realtime.cpu": options.cpu}
        scheduling["realtime.busy_wait"] = options.cpu < 0
        graph = [dataclasses.replace(p, parameters=p.parameters | scheduling) for p in planned("sim", arguments)]
        with Processes(graph) as processes:
            plant = processes.running["simulator"].pid
            while mode() != "running" and processes.exit_code() is None:
                wait(0.1)
            if options.cpu >= 0:
                os.sched_setaffinity(plant, {options.cpu})
            started, answers = time.monotonic(), []
            wait(PUSH_PERIOD / 2)
            while mode() == "running" and time.monotonic() < started + options.seconds:
                answers.append(push.call_async(srv.Push.Request(impulse=IMPULSE * (-1) ** len(answers))))
                wait(PUSH_PERIOD)
            walked, ended = time.monotonic() - started, reports[-1].status[0]
        inputs = BagInputs(next(Path(folder).glob("*/bag")))
        _, difference = replay(inputs, inputs.config)

    facts = [{value.key: value.value for value in report.status[0].values} for report in reports]
    running = [fact for fact in facts if fact["mode"] == "running" and "longest_gap_us" in fact][1:]
    pushes = sum(answer.done() and answer.result().success for answer in answers)
    rate = sum(float(fact["rate_hz"]) for fact in running) / len(running)
    longest = max(float(fact["longest_gap_us"]) for fact in running) / 1000
    print(
        f"walked {walked:.0f} s and took {pushes} pushes of {IMPULSE:g} N·s, in turn forward and back: {ended.message}"
    )
    print(f"{rate:.0f} ticks a second; {running[-1]['glitches']} gaps, the longest {longest:.1f} ms")
    print(f"replayed {difference.ticks} ticks; largest torque difference: {difference.largest} N·m")
    sys.exit(bool(facts[-1]["mode"] != "running" or walked < options.seconds or difference.largest != 0.0))


if __name__ == "__main__":
    main()
