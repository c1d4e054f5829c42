"""The stack of robot.launch.py at 1 kHz on the wall clock, over the link and over topics, beside two bare echoes.

This process stands in for the drivers: it sends the sensors of a recorded walk, and times each sample from its
sending to the command that answers it. The contenders take turns of two seconds, and both stacks record a bag.
Exits 1 unless, over the link, our median is at most 0.6 times the rclpy echo's and we miss at most half as many ticks.
"""

import argparse
import contextlib
import dataclasses
import gc
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray

TURN = 2000
COMMANDS = "effort_controller/commands"
PRIORITY = 50
LINK = f"benchmark-{os.getpid()}"
NAMES = {
    "link": "Ours, over the link",
    "topics": "Ours, over topics",
    "echo": "A bare rclpy echo of `joint_states`",
    "link echo": "A bare echo over the link",
}
KEEP_AWAKE = """import os, sys
os.sched_setaffinity(0, {int(sys.argv[1])})
os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
parent = os.getppid()
while os.getppid() == parent:
    os.sched_yield()
"""
"""What the kernel option idle=poll does: a CPU that never halts need not be woken."""


def echo(namespace: str) -> None:
    """Answers each JointState at once, on the fastest executor."""
    from rclpy.experimental import EventsExecutor

    rclpy.init()
    node, executor = rclpy.create_node("echo", namespace=namespace), EventsExecutor()
    publisher = node.create_publisher(Float64MultiArray, COMMANDS, 1)
    node.create_subscription(
        JointState,
        "joint_states",
        lambda m: publisher.publish(Float64MultiArray(data=m.effort)),
        qos_profile_sensor_data,
    )
    executor.add_node(node)
    gc.freeze()
    executor.spin_until_future_complete(rclpy.Future(), 3600.0)


def link_echo(name: str, may_busy_wait: bool) -> None:
    """Answers each sample on the link at once."""
    from mft_wbc.config import Config
    from mft_wbc.drives import JointCommand, LinkDrive

    joints = tuple(motor.joint for motor in Config().robot.describe().actuators)
    command = JointCommand(joints, 0, True, *np.zeros((6, len(joints))))
    with LinkDrive(joints, name, busy_wait=may_busy_wait) as link:
        gc.freeze()
        while True:
            if link.poll(0.002) is not None:
                link.write(command)


class Contender:
    """A period is missed unless a command is back before it ends. A late command holds the next sample back."""

    def __init__(self) -> None:
        self.latencies: list[float] = []
        self.periods = self.missed = self._next = 0

    def run(self, periods: int) -> None:
        self._start, self._period, self._end = time.perf_counter(), 0, periods
        self._exchange()
        self.periods += self._period

    def _exchange(self) -> None:
        raise NotImplementedError

    def _answered(self) -> bool:
        """Returns whether the turn goes on, and if so waits for the next period."""
        now = time.perf_counter()
        self.latencies.append(now - self._sent)
        overrun = int((now - self._start) * 1000) - self._period
        self.missed += overrun + (overrun > 0)
        self._period += overrun + 1
        if self._period >= self._end:
            return False
        time.sleep(max(self._start + self._period / 1000 - time.perf_counter(), 0.0))
        return True


class OverTopics(Contender):
    def __init__(self, node: Any, executor: Any, namespace: str, samples: list[tuple[bytes, bytes]]) -> None:
        super().__init__()
        self._executor, self._samples = executor, samples
        self._imu = node.create_publisher(Imu, f"{namespace}/imu", qos_profile_sensor_data)
        self._joints = node.create_publisher(JointState, f"{namespace}/joint_states", qos_profile_sensor_data)
        self._commands = node.create_subscription(
            Float64MultiArray, f"{namespace}/{COMMANDS}", self._on_command, 1, raw=True
        )

    @property
    def connected(self) -> bool:
        return bool(self._joints.get_subscription_count() and self._commands.get_publisher_count())

    def _exchange(self) -> None:
        self._done = rclpy.Future()
        self._send()
        while not self._done.done():
            before = self._next
            self._executor.spin_until_future_complete(self._done, 3.0)
            if self._next == before and not self._done.done():
                raise SystemExit("no command came back")

    def _send(self) -> None:
        imu, joints = self._samples[self._next]
        self._next, self._sent = self._next + 1, time.perf_counter()
        self._imu.publish(imu)
        self._joints.publish(joints)

    def _on_command(self, _: bytes) -> None:
        self._send() if self._answered() else self._done.set_result(None)


class OverLink(Contender):
    """Through the C++ end that the ros2_control controller has. Its clock is the recorded walk's."""

    def __init__(self, end: Any, samples: list[tuple[int, np.ndarray]]) -> None:
        super().__init__()
        self._end_of_link, self._samples = end, samples

    @property
    def connected(self) -> bool:
        if not self._next:
            self._send()
        return bool(self._end_of_link.wait(0.0))

    def _exchange(self) -> None:
        going = True
        while going:
            stamp_ns = self._send()
            if not self._end_of_link.wait(3.0):
                raise SystemExit("no command came back")
            self._end_of_link.update(stamp_ns)
            going = self._answered()

    def _send(self) -> int:
        stamp_ns, row = self._samples[self._next]
        self._next, self._sent = self._next + 1, time.perf_counter()
        self._end_of_link.publish(stamp_ns, stamp_ns, row)
        return stamp_ns


def record(seconds: float) -> tuple[Any, list[tuple[int, np.ndarray]], list[tuple[bytes, bytes]]]:
    """The robot, and a walk's samples as rows and as messages."""
    from mft_wbc.bags import _cdr
    from mft_wbc.config import Config
    from mft_wbc.estimation._state import unpack_sensors
    from mft_wbc.planning import Command
    from mft_wbc.simulation import Scenario
    from mft_wbc.simulation._run import Simulation

    simulation = Simulation(Scenario(seconds, Command(0.5)), Config())
    rows = [(int(row["stamp_ns"]), row["sensors"].copy()) for block in simulation.blocks() for row in block]
    writer = _cdr.SampleWriter(simulation.loop.robot.actuator_names)
    return simulation.loop.robot, rows, [writer.write(unpack_sensors(row, stamp_ns)) for stamp_ns, row in rows]


def cpu_times() -> np.ndarray:
    """The eighth is the time that a virtual machine was kept waiting, which every missed tick depends on."""
    return np.array(Path("/proc/stat").read_text().split()[1:9], dtype=float)


def raise_priority(pid: int) -> None:
    try:
        for thread in Path(f"/proc/{pid}/task").iterdir():
            os.sched_setscheduler(int(thread.name), os.SCHED_FIFO, os.sched_param(PRIORITY))
    except PermissionError:
        raise SystemExit("--real-time needs SCHED_FIFO; raise rtprio in limits.conf") from None


def start_stack(stack: contextlib.ExitStack, drive: str, priority: int, cpu: int) -> Any:
    from mft_wbc.ros._processes import Processes, planned

    arguments = {
        "namespace": drive,
        "drive": drive,
        "link": LINK,
        "autostart": "true",
        "speed": "0.5",
        "imu_topic": "imu",
        "same_stamps": "true",
        "priority": str(priority),
        "cpu": str(cpu),
        "busy_wait": str(cpu < 0),
        "record": stack.enter_context(tempfile.TemporaryDirectory()),
    }
    patient = {"use_sim_time": True, "watchdog_timeout": 60.0}  # its sensors pause during the others' turns
    processes = [
        dataclasses.replace(p, parameters=p.parameters | patient) if p.executable == "stack" else p
        for p in planned("robot", arguments)
    ]
    return stack.enter_context(Processes(processes))


def print_table(contenders: dict[str, Contender]) -> None:
    bare = np.median(contenders["echo"].latencies)
    print("| | Median / echo's | Rate (Hz) | Median (µs) | p99 | p99.9 | Missed ticks |\n|---|---|---|---|---|---|---|")
    for name, c in contenders.items():
        spread = " | ".join(f"{value:.0f}" for value in 1e6 * np.percentile(c.latencies, [50, 99, 99.9]))
        rate, ratio = 1000 * len(c.latencies) / c.periods, np.median(c.latencies) / bare
        print(f"| {NAMES[name]} | {ratio:.2f} | {rate:.0f} | {spread} | {c.missed / c.periods:.2%} |")


def main() -> None:
    from mft_wbc import msg
    from mft_wbc.config import Config
    from mft_wbc.ros._base import LATCHED, new_executor
    from mft_wbc.ros._drive_end import DriveEnd, installed_library

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="for each contender")
    parser.add_argument(
        "--real-time",
        action="store_true",
        help="with the drivers and every contender at SCHED_FIFO, and no CPU halting",
    )
    parser.add_argument("--cpu", type=int, default=-1, help="with the drivers and every contender on this one CPU")
    options = parser.parse_args()
    robot, rows, messages = record(options.seconds + 1)
    rclpy.init()
    node, executor, statuses = rclpy.create_node("drivers"), new_executor(), []
    with contextlib.ExitStack() as stack:

        def over_link(name: str) -> OverLink:
            end = DriveEnd(installed_library(), name, robot, Config())
            stack.callback(end.close)
            return OverLink(end, rows)

        def start(*words: str) -> int:
            process = stack.enter_context(subprocess.Popen([sys.executable, *words]))
            stack.callback(process.kill)
            return process.pid

        contenders: dict[str, Any] = {
            "link": over_link(LINK),
            "topics": OverTopics(node, executor, "topics", messages),
            "echo": OverTopics(node, executor, "echo", messages),
            "link echo": over_link(f"{LINK}-echo"),
        }
        stacks = [start_stack(stack, drive, PRIORITY * options.real_time, options.cpu) for drive in ("link", "topics")]
        sleeps = options.real_time or options.cpu >= 0
        echoes = [
            start(__file__, "--echo", "echo"),
            start(__file__, "--link-echo", f"{LINK}-echo", str(sleeps)),
        ]
        executor.add_node(node)
        while not all(contender.connected for contender in contenders.values()):
            if any(processes.exit_code() is not None for processes in stacks):
                raise SystemExit("a stack has ended")
            time.sleep(0.1)
        if options.real_time:
            for cpu in os.sched_getaffinity(0):
                start("-c", KEEP_AWAKE, str(cpu))
            for pid in (*echoes, os.getpid()):
                raise_priority(pid)
        for pid in (*echoes, os.getpid()) if options.cpu >= 0 else ():
            for thread in Path(f"/proc/{pid}/task").iterdir():
                os.sched_setaffinity(int(thread.name), {options.cpu})
        time.sleep(10.0)  # until every process has finished starting
        gc.disable()
        before = cpu_times()
        for _ in range(options.seconds * 1000 // TURN):
            for contender in contenders.values():
                contender.run(TURN)
        spent = cpu_times() - before
        for drive in ("link", "topics"):
            node.create_subscription(msg.ControllerStatus, f"{drive}/controller_status", statuses.append, LATCHED)
        executor.spin_until_future_complete(rclpy.Future(), 1.0)

    print_table(contenders)
    ours, theirs, modes = contenders["link"], contenders["echo"], {status.mode for status in statuses}
    print(f"the controllers ended {modes}; a hypervisor took {spent[7] / spent.sum():.2%} of the CPUs' time")
    slow = np.median(ours.latencies) > 0.6 * np.median(theirs.latencies)
    missing = ours.missed / ours.periods > 0.5 * theirs.missed / theirs.periods
    sys.exit(bool(slow or missing or modes != {"running"}))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--echo"]:
        echo(sys.argv[2])
    elif sys.argv[1:2] == ["--link-echo"]:
        link_echo(sys.argv[2], sys.argv[3] == "False")
    else:
        main()
