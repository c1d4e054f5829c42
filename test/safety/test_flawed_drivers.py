"""Walks in MuJoCo on sensors as drivers really send them, and as they fail."""

import math

import numpy as np
import pytest
from support.drivers import (
    IMU_FIELDS,
    JOINT_FIELDS,
    NO_NOISE,
    assert_within_limits,
    coarse,
    frozen,
    lost,
    random_flaw,
    replaced,
    scaled,
    together,
    walk,
)

from mft_wbc.config import Config
from mft_wbc.control import FaultKind
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, SimulatedDrive

ALL, FORWARD = slice(None), Command(0.5)


@pytest.mark.parametrize(
    ("fields", "index", "name"),
    [
        *((JOINT_FIELDS, k, name) for k, name in enumerate(["left_fore", "left_rear", "right_fore", "right_rear"])),
        (JOINT_FIELDS, ALL, "left_fore_hip, left_rear_hip, right_fore_hip, right_rear_hip"),
        (["joint_position"], 1, "left_rear"),
        (["joint_velocity"], 2, "right_fore"),
        (IMU_FIELDS, ALL, "angular_velocity and linear_acceleration"),
        (["angular_velocity"], ALL, "IMU's angular_velocity stopped"),
        (["linear_acceleration"], ALL, "IMU's linear_acceleration"),
    ],
)
def test_a_frozen_signal_is_named_within_100_ms(fields, index, name):
    for start in (300, 520):
        loop, fall, ticks, _ = walk(frozen(fields, index, start), start + 100, FORWARD)
        assert (loop.fault.kind, name in loop.fault.detail, fall) == (FaultKind.FROZEN_SENSORS, True, None)
        assert ticks > start + 40


@pytest.mark.parametrize(("fields", "index"), [(JOINT_FIELDS, 0), (JOINT_FIELDS, 2), (IMU_FIELDS, ALL)])
def test_one_that_never_worked_is_named_within_100_ms_of_the_first_step(fields, index):
    assert walk(frozen(fields, index, 0), 200, FORWARD).loop.fault.kind is FaultKind.FROZEN_SENSORS


def test_a_frozen_speed_is_not_damped_against():
    loop, *_ = walk(frozen(JOINT_FIELDS, 0, 200), 400, FORWARD)
    assert loop.joint_command.torque[0] == 0.0
    assert loop.joint_command.torque[1] != 0.0


@pytest.mark.parametrize("start", [600, 690, 780])
@pytest.mark.parametrize("kind", ["lost", "repeated", "not a number"])
def test_a_gap_of_40_ms_does_not_stop_a_walk(kind, start):
    fields = JOINT_FIELDS + IMU_FIELDS
    flaw = {
        "lost": lost(start, 40),
        "repeated": frozen(fields, ALL, start, 41),
        "not a number": together(*(replaced(field, ALL, np.nan, start, 40) for field in fields)),
    }[kind]
    outcome = walk(flaw, 1800, FORWARD)
    assert outcome.walked
    assert outcome.loop.glitches == {"lost": 1, "repeated": 0, "not a number": 40}[kind]


@pytest.mark.parametrize("seed", range(4))
def test_single_bad_samples_do_not_stop_a_walk(seed):
    random = np.random.default_rng(seed)
    values = [np.nan, np.inf, 1e9, 300, -60, 25, -8, 3, -0.9, 0.5, 0]
    flaws = [
        replaced(random.choice(JOINT_FIELDS + IMU_FIELDS), random.integers(3), random.choice(values), start)
        for start in range(300, 1800, 70)
    ]
    outcome = walk(together(scaled("joint_velocity", 1 if seed else np.nan), *flaws), 2200, FORWARD, seed=seed)
    assert (outcome.walked, outcome.loop.glitches > 5) == (True, True)


@pytest.mark.parametrize("seed", range(12))
def test_no_injected_fault_gives_a_command_that_is_not_finite_or_past_a_limit(seed):
    random = np.random.default_rng(seed)
    flaw = together(*(random_flaw(random, 500) for _ in range(3)))
    config = {"drive": {"interface": "five_field", "stiffness": 400}} if seed % 2 else {}
    loop, *_ = walk(flaw, 600, FORWARD, config, assert_within_limits, goes_on=True, seed=seed)
    assert loop.fault is None or loop.fault.kind is not FaultKind.INTERNAL_ERROR


@pytest.mark.parametrize(
    ("field", "factor", "words"),
    [
        ("joint_position", 180 / math.pi, "is it in degrees?"),
        ("joint_velocity", 180 / math.pi, "joint_velocity"),
        ("joint_velocity", 30 / math.pi, "joint_velocity"),
        ("joint_velocity", -1, "disagrees with its position"),
        ("joint_velocity", 0, "disagrees with its position"),
        ("joint_torque", 1000, "joint_torque at"),
        ("angular_velocity", 180 / math.pi, "angular_velocity disagrees with the orientation"),
        ("angular_velocity", -1, "angular_velocity disagrees with the orientation"),
        ("linear_acceleration", 1 / 9.81, "is it in g?"),
        ("linear_acceleration", 100, "linear_acceleration is 98"),
        ("linear_acceleration", -1, "check its unit and its sign"),
    ],
)
def test_a_wrong_unit_or_sign_is_named_before_the_robot_falls(field, factor, words):
    loop, fall, *_ = walk(scaled(field, factor), 400, FORWARD)
    assert (words in loop.fault.detail, fall) == (True, None), loop.fault


def test_an_accelerometer_without_gravity_is_named_and_the_robot_is_never_driven():
    driven = []
    loop = ControlLoop()
    loop.start()
    sample = SimulatedDrive().read()
    sample.linear_acceleration -= [0, 0, 9.81]
    for now in range(1, 60):
        sample.stamp_ns = now * 10**6
        loop.tick(sample.stamp_ns, sample, Command())
        driven.append(loop.joint_command.driving)
    assert ("with gravity left in" in loop.fault.detail, any(driven)) == (True, False)


@pytest.mark.parametrize(
    ("flaw", "missing", "warning"),
    [
        (scaled("joint_velocity", np.nan), "joint_velocity at left_fore_hip", None),
        (scaled("joint_torque", np.nan), "joint_torque at right_rear_hip", None),
        (scaled("joint_torque", 0), "joint_torque at right_rear_hip", None),
        (scaled("orientation", np.nan), "orientation", None),
        (replaced("orientation", ALL, (0, 0, 0, 1), 0, math.inf), "orientation", "orientation is stuck"),
        (frozen(["orientation"], ALL, 500), None, "orientation is stuck"),
        (frozen(["joint_torque"], 0, 500), None, "joint_torque at left_fore_hip is stuck"),
    ],
)
def test_it_walks_and_takes_a_push_without_a_signal_that_it_can_work_out(flaw, missing, warning):
    outcome = walk(flaw, 2500, FORWARD, pushes=[Push(15, 1.0)])
    assert outcome.walked
    assert missing in outcome.loop.missing_signals() if missing else not outcome.loop.missing_signals()
    assert [warning in text for text in outcome.loop.warnings()] == ([True] if warning else [])


@pytest.mark.parametrize("limited", [True, False])
@pytest.mark.parametrize("lowest", [0.0, -math.tau])
def test_wrapped_angles_give_the_same_walk_and_targets_in_the_drives_own_turn(limited, lowest):
    description = Config().robot.describe()
    hips = [j if limited or "knee" in j.name else j.model_copy(update={"limits": None}) for j in description.joints]
    config = Config().override({"robot": {"description": description.model_copy(update={"joints": tuple(hips)})}})
    torques, reported = [], []

    def wrap(_, sensors):
        sensors.joint_position[:] = (sensors.joint_position - lowest) % math.tau + lowest
        reported[:] = sensors.joint_position

    def keep(loop):
        torques.append(loop.joint_command.torque.copy())
        assert not reported or loop.joint_command.position == pytest.approx(reported, abs=0.1)

    assert walk(None, 600, Command(1.0), config, keep).walked
    outcome = walk(wrap, 600, Command(1.0), config, keep)
    assert (outcome.walked, outcome.loop.glitches) == (True, 0)
    assert np.array(torques[600:]) == pytest.approx(np.array(torques[:600]), abs=1e-3)


@pytest.mark.parametrize("command", [FORWARD, Command(stand=True)])
@pytest.mark.parametrize(
    ("counts", "with_speed", "with_torque"), [(4096, True, True), (4096, True, False), (1024, False, False)]
)
def test_coarse_sensors_without_noise_raise_no_alarm(command, counts, with_speed, with_torque):
    assert walk(coarse(counts, with_speed, with_torque), 3000, command, NO_NOISE).walked


def test_on_positions_alone_uneven_stamps_and_repeated_packets_leave_the_gait_calm():
    random = np.random.default_rng(0)

    def uneven(_, sensors):
        sensors.stamp_ns += int(random.uniform(-4e5, 4e5))

    repeats = [frozen(JOINT_FIELDS, ALL, start, 2) for start in range(5, 2500, 11)]
    absent = [scaled(field, np.nan) for field in ("joint_velocity", "joint_torque", "orientation")]
    outcome = walk(together(*repeats, *absent, uneven), 2500, FORWARD)
    assert (outcome.walked, outcome.loop.planner.steps <= 8) == (True, True)


def test_a_slow_imu_raises_no_alarm():
    slow = together(*(frozen(IMU_FIELDS, ALL, start, 10) for start in range(0, 1500, 10)))
    outcome = walk(slow, 1500, FORWARD, pushes=[Push(15, 0.7)])
    assert (outcome.walked, outcome.loop.warnings()) == (True, [])
