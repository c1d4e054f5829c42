"""Runs in MuJoCo with drivers that have flaws. A flaw changes a sample in place, or returns DROP to lose it."""

import copy
import math
from typing import NamedTuple

import numpy as np

from mft_wbc.config import Config
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import Command, SupportProvider
from mft_wbc.simulation import Scenario, SimulatedDrive

DROP = "drop"
JOINT_FIELDS = ("joint_position", "joint_velocity", "joint_torque")
IMU_FIELDS = ("orientation", "angular_velocity", "linear_acceleration")


class Outcome(NamedTuple):
    loop: ControlLoop
    fall: str | None
    ticks: int
    height: float

    @property
    def walked(self):
        return self.loop.fault is None and self.fall is None


def assert_within_limits(loop):
    command, motors = loop.joint_command, loop.robot.motors
    fields = command.position, command.velocity, command.stiffness, command.damping, command.feedforward, command.torque
    assert np.isfinite(fields).all()
    assert (np.abs([command.torque, command.feedforward]) <= motors[:, 0]).all()
    assert (np.abs(command.velocity) <= motors[:, 2]).all()
    assert (np.array([command.stiffness, command.damping]) >= 0).all()


def walk(flaw=None, ticks=1500, command=None, config=None, each_tick=None, goes_on=False, **scenario):
    """Until the first fault or fall, unless it ``goes_on``."""
    config = config if isinstance(config, Config) else Config().override(config or {})
    loop, drive = ControlLoop(config), SimulatedDrive(config, Scenario(**scenario))
    provider = SupportProvider(loop.robot, config.controller.friction)
    loop.start()
    for tick in range(ticks):
        sensors = copy.copy(drive.read())
        for field in (*JOINT_FIELDS, *IMU_FIELDS):
            setattr(sensors, field, getattr(sensors, field).copy())
        if flaw is None or flaw(tick, sensors) is not DROP:
            result = loop.tick(sensors.stamp_ns, sensors, command or Command())
            if result.query is not None:
                loop.answer(provider(result.query))
        if each_tick:
            each_tick(loop)
        drive.write(loop.joint_command)
        if not goes_on and (loop.fault or drive.fall):
            break
    return Outcome(loop, drive.fall, tick + 1, drive._world.referee.height)


def together(*flaws):
    return lambda tick, sensors: DROP if DROP in [flaw(tick, sensors) for flaw in flaws] else None


def lost(start, length):
    return lambda tick, _: DROP if start <= tick < start + length else None


def replaced(field, index, value, start, length=1):
    def flaw(tick, sensors):
        if start <= tick < start + length:
            getattr(sensors, field)[index] = value

    return flaw


def scaled(field, factor):
    def flaw(_, sensors):
        getattr(sensors, field)[:] *= factor

    return flaw


def frozen(fields, index, start, length=math.inf):
    """The values of the tick ``start``, under fresh stamps."""
    kept = {}

    def flaw(tick, sensors):
        for field in fields if start <= tick < start + length else ():
            values = getattr(sensors, field)
            values[index] = kept.setdefault(field, np.copy(values[index]))

    return flaw


def random_flaw(random, latest):
    """Any of the others, or stamps that are off, from a random tick and for a random time."""
    field, start = random.choice(JOINT_FIELDS + IMU_FIELDS), random.integers(latest)
    length, value = random.choice([1, 5, 40, 1000]), random.choice([np.nan, np.inf, -1e300, 1e9, -50, 6.3, 0.3, 0])
    shift_ns = int(random.choice([-(10**9), -(10**7), 3 * 10**7, 10**12]))

    def restamped(tick, sensors):
        sensors.stamp_ns += shift_ns * (start <= tick < start + length)

    flaws = (
        replaced(field, random.integers(3), value, start, length),
        replaced(field, slice(None), value, start, length),
        scaled(field, random.choice([-1, 0, 57.3, np.nan])),
        frozen(random.choice([JOINT_FIELDS, IMU_FIELDS]), slice(random.integers(3), None), start, length),
        lost(start, length),
        restamped,
    )
    return flaws[random.integers(len(flaws))]


def coarse(counts=4096, with_speed=True, with_torque=True):
    """An encoder whose speed is a difference of counts over 10 ms, a coarse current sensor and a coarse IMU."""
    step, history = math.tau / counts, []

    def flaw(_, sensors):
        sensors.joint_position[:] = np.round(sensors.joint_position / step) * step
        history[:] = [*history[-10:], sensors.joint_position.copy()]
        sensors.joint_velocity[:] = (history[-1] - history[0]) / 0.01 if with_speed else np.nan
        sensors.joint_torque[:] = np.round(sensors.joint_torque * 2) / 2 if with_torque else np.nan
        for field, unit in zip(IMU_FIELDS, (1e-3, 0.005, 0.05), strict=True):
            getattr(sensors, field)[:] = np.round(getattr(sensors, field) / unit) * unit

    return flaw


NO_NOISE = {
    "simulation": dict.fromkeys(
        [f"{name}_noise" for name in ("joint_position", "joint_velocity", "joint_torque", "orientation", "gyro")]
        + ["accelerometer_noise"],
        0.0,
    )
}
