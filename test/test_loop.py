"""The supervisor's promises, tested through the tick."""

import dataclasses
import gc
import subprocess
import sys

import numpy as np
import pytest
from numba.core import event
from support.drivers import assert_within_limits
from support.runs import traced

from mft_wbc.control import FaultKind, Mode
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors
from mft_wbc.estimation._state import unpack_sensors
from mft_wbc.loop import ControlLoop, paused_gc
from mft_wbc.planning import Command, SupportProvider

MS = 1_000_000
SPEEDS = np.array([0.2, -0.2, 0.1, -0.1])


def sample(loop, tick, **changes):
    at_rest = Sensors(
        tick * MS,
        loop.robot.home[3::2].copy(),
        SPEEDS.copy(),
        np.zeros(4),
        np.array([0, 0, 0, 1.0]),
        np.zeros(3),
        np.array([0, 0, 9.81]),
    )
    return dataclasses.replace(at_rest, **changes)


@pytest.fixture
def loop():
    loop = ControlLoop()
    loop.start()
    for tick in range(100, 120):
        assert loop.tick(tick * MS, sample(loop, tick), Command()).mode is Mode.RUNNING
    return loop


def test_it_starts_stopped_and_damps():
    loop = ControlLoop()
    assert not loop.tick(0, None, Command()).torques.any()
    tick = loop.tick(MS, sample(loop, 1), Command(0.5))
    assert (tick.mode, tick.fault, tick.solution) == (Mode.STOPPED, None, None)
    assert tick.torques == pytest.approx(-1.5 * SPEEDS)
    assert tick.state is not None


LASTING = [
    ({"joint_position": np.array([0.7, np.nan, 0.7, -0.7])}, FaultKind.INVALID_SENSORS, "left_rear_hip is not finite"),
    ({"joint_position": np.array([0.7, -0.7, 1.9, -0.7])}, FaultKind.INVALID_SENSORS, "right_fore_hip jumped to 1.9"),
    ({"joint_position": np.array([0.7, -40, 0.7, -0.7])}, FaultKind.INVALID_SENSORS, "is it in degrees?"),
    ({"joint_position": np.array([0.7, 2.5, 0.7, -0.7])}, FaultKind.INVALID_SENSORS, "left_rear_hip is 2.5, not"),
    ({"joint_velocity": np.zeros(3)}, FaultKind.INVALID_SENSORS, "should be 4 numbers"),
    ({"joint_velocity": np.array([])}, FaultKind.INVALID_SENSORS, "joint_velocity at left_fore_hip is not finite"),
    ({"joint_velocity": np.array([0, 0, -40.0, 0])}, FaultKind.OVERSPEED, "right_fore_hip"),
    ({"joint_torque": "none"}, FaultKind.INVALID_SENSORS, "joint_torque should be"),
    ({"linear_acceleration": np.array([0, 0, np.inf])}, FaultKind.INVALID_SENSORS, "linear_acceleration"),
    ({"linear_acceleration": np.zeros(3)}, FaultKind.INVALID_SENSORS, "all zeros"),
    ({"angular_velocity": np.array([0, 3000.0, 0])}, FaultKind.INVALID_SENSORS, "at y is 3000"),
    ({"orientation": np.array([0, 0.1, 0, 0])}, FaultKind.INVALID_SENSORS, "unit quaternion"),
    ({"stamp_ns": 119 * MS}, FaultKind.STALE_SENSORS, "0.051 s ago"),
    ({"stamp_ns": 103 * MS}, FaultKind.TIME_BACKWARDS, "stamp"),
    ({"stamp_ns": 10**12}, FaultKind.STALE_SENSORS, "ahead"),
]


def until_fault(loop, first, **changes):
    for now in range(first, first + 60):
        if (tick := loop.tick(now * MS, sample(loop, now, **changes), Command())).fault:
            break
    return tick


@pytest.mark.parametrize("changes", [changes for changes, _, _ in LASTING])
def test_a_few_bad_samples_are_ridden_through_and_counted(loop, changes):
    for now in range(120, 145):
        tick = loop.tick(now * MS, sample(loop, now, **(changes if now < 124 else {})), Command())
        assert (tick.mode, loop.joint_command.driving) == (Mode.RUNNING, True)
    assert (tick.solution.solved, 1 <= loop.glitches <= 5, loop.warnings()) == (True, True, [])


@pytest.mark.parametrize(
    ("first", "changes", "kind", "detail"),
    [
        *((120, *case) for case in LASTING),
        (180, {}, FaultKind.STALE_SENSORS, "no sample came"),
        (50, {}, FaultKind.TIME_BACKWARDS, "clock"),
        (120, {"stamp_ns": None}, FaultKind.INTERNAL_ERROR, "TypeError"),
    ],
)
def test_each_lasting_fault_is_named_and_latches_until_reset(loop, first, changes, kind, detail):
    tick = until_fault(loop, first, **changes)
    assert (tick.mode, tick.fault.kind, loop.joint_command.driving) == (Mode.FAULT, kind, False)
    assert detail in tick.fault.detail
    assert not loop.start()
    loop.stop()
    for later in range(300, 303):
        tick = loop.tick(later * MS, sample(loop, later), Command())
    assert tick.fault.kind is kind
    assert tick.torques == pytest.approx(-1.5 * SPEEDS)
    loop.reset()
    assert loop.tick(MS, sample(loop, 1), Command()).mode is Mode.STOPPED
    assert loop.start()
    assert loop.tick(2 * MS, sample(loop, 2), Command()).solution.solved


def opening(angle, speed):
    signs = np.array([1.0, -1, 1, -1])
    return {"joint_position": signs * angle, "joint_velocity": signs * speed}


@pytest.mark.parametrize(
    ("changes", "detail"),
    [
        (lambda _: {"orientation": np.array([0, np.sin(0.42), 0, np.cos(0.42)])}, "tilted"),
        (lambda tick: opening(0.7 - 0.002 * tick, -2.0), "through straight"),
        (lambda tick: opening(0.7 + 0.004 * tick, 4.0), "below 0.22"),
    ],
)
def test_the_other_kinds_of_fall(changes, detail):
    loop = ControlLoop()
    loop.start()
    for tick in range(400):
        shaken = {"angular_velocity": np.array([0, 1e-3 * (tick % 2), 0])}
        loop.tick(tick * MS, sample(loop, tick, **shaken, **changes(tick)), Command())
    assert loop.fault.kind is FaultKind.FALL
    assert detail in loop.fault.detail


@pytest.mark.parametrize("rolled", [(1.0, 0, 0, 0), (0.7071, 0, 0, 0.7071)])
def test_a_robot_on_its_side_or_head_has_fallen(rolled):
    loop = ControlLoop()
    loop.start()
    assert loop.tick(0, sample(loop, 0, orientation=np.array(rolled)), Command()).fault.kind is FaultKind.FALL


def test_a_frozen_clock_is_stale(loop):
    ticks = [loop.tick(119 * MS, sample(loop, 119), Command()).mode for _ in range(55)]
    assert (ticks[0], ticks[-1], loop.fault.kind) == (Mode.RUNNING, Mode.FAULT, FaultKind.STALE_SENSORS)
    assert not any(loop.tick(119 * MS, sample(loop, 119), Command()).torques.any() for _ in range(5))


def test_one_bad_field_leaves_the_damping_on(loop):
    for now in range(120, 175):
        changes = {"joint_torque": np.zeros((4, 1)), "stamp_ns": np.uint64(now * MS + 9)}
        tick = loop.tick(np.uint64(now * MS), sample(loop, now, **changes), Command())
    assert tick.fault.kind is FaultKind.INVALID_SENSORS
    assert tick.torques == pytest.approx(-1.5 * SPEEDS)


def test_gains_changed_while_running_act_like_gains_set_at_the_start():
    changes = {
        "controller": {"pitch_weight": 9.0, "swing_kp": 900, "friction": 0.1, "force_change_weight": 0.2},
        "planner": {"k_v": 0.2},
    }
    _, trace = traced(0.4, Command(0.5), {**changes, "planner": {"k_v": 0.2, "support_area": False}})
    loop = ControlLoop()
    loop.retune(changes)
    loop.start()
    for row in trace:
        tick = loop.tick(int(row["now_ns"]), unpack_sensors(row["sensors"], int(row["stamp_ns"])), Command(0.5))
        assert (tick.torques == row["torques"]).all()
    for fixed in ({"controller": {"solver": "osqp"}}, {"mft": {"weight": 1}}, {"planner": {"k_p": -1}}):
        with pytest.raises(InputError):
            loop.retune(fixed)


def test_a_retuned_friction_reaches_a_provider_that_was_built_before():
    _, trace = traced(0.3, Command(0.5))
    loop, spans = ControlLoop(), {}
    loop.retune({"controller": {"friction": 0.1}})
    loop.start()
    for row in trace:
        sensors = unpack_sensors(row["sensors"], int(row["stamp_ns"]))
        query = loop.tick(int(row["now_ns"]), sensors, Command(0.5)).query or spans.get("query")
        spans["query"] = query
    as_built = dataclasses.replace(query, friction=None)
    old, new = (SupportProvider(loop.robot, friction) for friction in (0.6, 0.1))
    assert old(query) == new(as_built) != old(as_built)


def test_the_faulting_tick_damps_and_the_explanation_comes_after_it(loop):
    explained, explain = [], loop.controller.explain
    loop.controller.explain = lambda: explained.append(1) or explain()
    tick = until_fault(loop, 120, joint_velocity=np.array([0, 0, -40.0, 0]))
    assert (tick.fault.kind, explained, "limits in force" in tick.fault.detail) == (FaultKind.OVERSPEED, [], False)
    assert ("limits in force" in loop.fault.detail, loop.fault is loop.fault, explained) == (True, True, [1])


def test_estop_latches_even_while_stopped(loop):
    loop.stop()
    loop.estop()
    assert not loop.start()
    assert loop.tick(120 * MS, sample(loop, 120), Command()).fault.kind is FaultKind.ESTOP


def test_stale_speeds_are_not_damped_against(loop):
    assert not loop.tick(500 * MS, sample(loop, 119), Command()).torques.any()


def test_no_input_makes_a_tick_raise_or_exceed_a_limit():
    loop, random = ControlLoop(), np.random.default_rng(0)
    fields = [field.name for field in dataclasses.fields(Sensors)][1:]
    for tick in range(3000):
        if loop.mode is not Mode.RUNNING and random.random() < 0.7:
            loop.reset()
            loop.start()
        sensors = sample(loop, tick)
        values = getattr(sensors, random.choice(fields))
        values[random.integers(len(values))] = random.choice(
            [np.nan, np.inf, 1e300, 1e9, 25, 3, 0.3, 0]
        ) * random.choice([1, -1])
        result = loop.tick(tick * MS, sensors, Command(*random.choice([np.nan, np.inf, -1e9, 0.4], 2)))
        assert result.fault is None or result.fault.kind is not FaultKind.INTERNAL_ERROR, result.fault
        assert_within_limits(loop)
        speeds = np.zeros(4) if result.sensors is None else result.sensors.joint_velocity
        assert (result.torques <= np.interp(speeds, [15, 30], [40, 0]) + 1e-9).all()
        assert (-result.torques <= np.interp(-speeds, [15, 30], [40, 0]) + 1e-9).all()


def test_ticks_repeat_exactly_compile_nothing_and_leave_no_garbage():
    _, trace = traced(2.0, Command(0.5), {"planner": {"support_area": False}})
    loop, samples = ControlLoop(), [unpack_sensors(row["sensors"], int(row["stamp_ns"])) for row in trace]
    torques = np.zeros((len(trace), 4))
    loop.start()
    while gc.collect():  # freeing the garbage of earlier tests can leave more
        pass
    with event.install_recorder("numba:compiler_lock") as compilations, paused_gc():
        for index, (now_ns, sensors) in enumerate(zip(trace["now_ns"].tolist(), samples, strict=True)):
            torques[index] = loop.tick(now_ns, sensors, Command(0.5)).torques
        assert gc.collect() == 0
    assert not compilations.buffer
    assert (torques == trace["torques"]).all()


def test_a_fresh_process_compiles_nothing_once_a_run_has_begun():
    program = """
from numba.core import event
from mft_wbc.config import Config
from mft_wbc.simulation import Scenario, _run

simulation = _run.Simulation(Scenario(0.5), Config())
with event.install_recorder("numba:compiler_lock") as compilations:
    simulation.run()
assert simulation.loop.planner.support_span and not compilations.buffer
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
