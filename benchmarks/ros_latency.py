"""The stack of robot.launch.py at 1 kHz on the wall clock, beside a bare rclpy echo node.

This process stands in for the drivers: it publishes the sensors of a recorded walk, and times each sample
from its first message to the command that answers it. The contenders take turns of two seconds.
Exits 1 if a target is missed.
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
KEEP_AWAKE = """import os, sys
os.sched_setaffinity(0, {int(sys.argv[1])})
os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
parent = os.getppid()
while os.getppid() == parent:
    os.sched_yield()
"""
"""What the kernel option idle=poll does: a CPU that never halts need not be woken."""


def echo(namespace: str, with_imu: bool) -> None:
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
    if with_imu:
        node.create_subscription(Imu, "imu", lambda _: None, qos_profile_sensor_data)
    executor.add_node(node)
    gc.freeze()
    executor.spin_until_future_complete(rclpy.Future(), 3600.0)


class Contender:
    def __init__(self, node: Any, executor: Any, namespace: str, samples: list[tuple[bytes, bytes]]) -> None:
        self._executor, self._samples, self._next = executor, samples, 0
        self._imu = node.create_publisher(Imu, f"{namespace}/imu", qos_profile_sensor_data)
        self._joints = node.create_publisher(JointState, f"{namespace}/joint_states", qos_profile_sensor_data)
        self._commands = node.create_subscription(
            Float64MultiArray, f"{namespace}/{COMMANDS}", self._on_command, 1, raw=True
        )
        self.latencies: list[float] = []
        self.periods = self.missed = 0

    @property
    def connected(self) -> bool:
        return bool(self._joints.get_subscription_count() and self._commands.get_publisher_count())

    def run(self, periods: int) -> None:
        """A period is missed unless a command is back before it ends. A late command holds the next sample back."""
        self._start, self._period, self._end, self._done = time.perf_counter(), 0, periods, rclpy.Future()
        self._send()
        while not self._done.done():
            before = self._next
            self._executor.spin_until_future_complete(self._done, 3.0)
            if self._next == before and not self._done.done():
                raise SystemExit("no command came back")
        self.periods += self._period

    def _send(self) -> None:
        imu, joints = self._samples[self._next]
        self._next, self._sent = self._next + 1, time.perf_counter()
        self._imu.publish(imu)
        self._joints.publish(joints)

    def _on_command(self, _: bytes) -> None:
        now = time.perf_counter()
        self.latencies.append(now - self._sent)
        overrun = int((now - self._start) * 1000) - self._period
        self.missed += overrun + (overrun > 0)
        self._period += overrun + 1
        if self._period >= self._end:
            self._done.set_result(None)
            return
        time.sleep(max(self._start + self._period / 1000 - time.perf_counter(), 0.0))
        self._send()


def record(seconds: float) -> list[tuple[bytes, bytes]]:
    from mft_wbc._rows import unpack_sensors
    from mft_wbc.config import Config
    from mft_wbc.planning import Command
    from mft_wbc.recording import _cdr
    from mft_wbc.simulation import Scenario
    from mft_wbc.simulation._run import Simulation

    simulation, samples = Simulation(Scenario(seconds, Command(0.5)), Config()), []
    writer = _cdr.SampleWriter(simulation.loop.robot.actuator_names)
    for block in simulation.blocks():
        samples += [writer.write(unpack_sensors(row["sensors"], int(row["stamp_ns"]))) for row in block]
    return samples


def cpu_times() -> np.ndarray:
    """The eighth is the time that a virtual machine was kept waiting, which every missed tick depends on."""
    return np.array(Path("/proc/stat").read_text().split()[1:9], dtype=float)


def raise_priority(pid: int) -> None:
    try:
        for thread in Path(f"/proc/{pid}/task").iterdir():
            os.sched_setscheduler(int(thread.name), os.SCHED_FIFO, os.sched_param(PRIORITY))
    except PermissionError:
        raise SystemExit("--real-time needs SCHED_FIFO; raise rtprio in limits.conf") from None


def main() -> None:
    from mft_wbc import msg
    from mft_wbc.ros._base import LATCHED, new_executor
    from mft_wbc.ros._processes import Processes, planned

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="for each contender")
    parser.add_argument("--record", action="store_true", help="with the stack recording a bag")
    parser.add_argument(
        "--real-time",
        action="store_true",
        help="with the drivers and every contender at SCHED_FIFO, and no CPU halting",
    )
    options = parser.parse_args()
    samples = record(options.seconds + 1)
    rclpy.init()
    node, executor, statuses = rclpy.create_node("drivers"), new_executor(), []
    names = {"stack": "mft_wbc", "echo": "echo of joint_states", "both": "echo that also takes imu"}
    contenders = {name: Contender(node, executor, name, samples) for name in names}
    with contextlib.ExitStack() as stack:
        arguments = {
            "namespace": "stack",
            "autostart": "true",
            "speed": "0.5",
            "imu_topic": "imu",
            "same_stamps": "true",
            "priority": str(PRIORITY * options.real_time),
        }
        arguments["record"] = stack.enter_context(tempfile.TemporaryDirectory()) if options.record else ""
        patient = {"use_sim_time": True, "watchdog_timeout": 60.0}  # its sensors pause during the others' turns
        processes = stack.enter_context(
            Processes(
                [
                    dataclasses.replace(p, parameters=p.parameters | patient) if p.executable == "stack" else p
                    for p in planned("robot", arguments)
                ]
            )
        )

        def start(*words: str) -> int:
            process = stack.enter_context(subprocess.Popen([sys.executable, *words]))
            stack.callback(process.kill)
            return process.pid

        echoes = [start(__file__, "--echo", name) for name in ("echo", "both")]
        executor.add_node(node)
        while not all(contender.connected for contender in contenders.values()):
            if processes.exit_code() is not None:
                raise SystemExit("the stack has ended")
            time.sleep(0.1)
        if options.real_time:
            for cpu in os.sched_getaffinity(0):
                start("-c", KEEP_AWAKE, str(cpu))
            for pid in (*echoes, os.getpid()):
                raise_priority(pid)
        time.sleep(3.0)
        gc.disable()
        before = cpu_times()
        for _ in range(options.seconds * 1000 // TURN):
            for contender in contenders.values():
                contender.run(TURN)
        spent = cpu_times() - before
        node.create_subscription(msg.ControllerStatus, "stack/controller_status", statuses.append, LATCHED)
        executor.spin_until_future_complete(rclpy.Future(), 1.0)

    bare = np.median(contenders["echo"].latencies)
    print("| | Median / echo's | Rate (Hz) | Median (µs) | p99 | p99.9 | Missed ticks |\n|---|---|---|---|---|---|---|")
    for name, c in contenders.items():
        spread = " | ".join(f"{value:.0f}" for value in 1e6 * np.percentile(c.latencies, [50, 99, 99.9]))
        rate = 1000 * len(c.latencies) / c.periods
        ratio = np.median(c.latencies) / bare
        print(f"| {names[name]} | {ratio:.2f} | {rate:.0f} | {spread} | {c.missed / c.periods:.2%} |")
    ours, theirs = contenders["stack"], contenders["echo"]
    print(f"the controller ended {statuses[-1].mode}; a hypervisor took {spent[7] / spent.sum():.2%} of the CPUs' time")
    missed = ours.missed / ours.periods > theirs.missed / theirs.periods + 0.01
    sys.exit(bool(missed or np.median(ours.latencies) > 1.5 * bare or statuses[-1].mode != "running"))


if __name__ == "__main__":
    echo(sys.argv[2], sys.argv[2] == "both") if sys.argv[1:2] == ["--echo"] else main()
