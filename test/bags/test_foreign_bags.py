"""Bags of the biped at rest, as other recorders leave them."""

from pathlib import Path

import pytest
from rosbags import rosbag1
from support.bags import SAMPLES, START_NS, at_rest, write_ros1, write_ros2
from support.runs import cli

from mft_wbc.bags import replay_bag
from mft_wbc.bags._bag_clock import RecordedTick
from mft_wbc.bags._bag_inputs import BagInputs
from mft_wbc.config import Config
from mft_wbc.reports import replay_figure

MS = 10**6


def replay(path):
    return cli("replay", path, "--json", "--out", path.parent / "out")


def ticks(path, biped):
    return [item for item in BagInputs(path).play(Config(), biped) if isinstance(item, RecordedTick)]


@pytest.mark.parametrize("imu_offset_ns", [0, 300_000], ids=["same stamps", "own stamps"])
@pytest.mark.parametrize("silent", [range(250, SAMPLES), range(250, 380)], ids=["stops", "pauses"])
@pytest.mark.parametrize(("topic", "other"), [("/imu", "/joint_states"), ("/joint_states", "/imu")])
def test_a_silent_sensor_is_a_fault_and_the_dropped_messages_are_counted(tmp_path, topic, other, silent, imu_offset_ns):
    messages = at_rest(keep=lambda name, k: name != topic or k not in silent, imu_offset_ns=imu_offset_ns)
    outcome = replay(write_ros2(tmp_path / "bag", messages))
    result = outcome.json
    # Where the stamps are the sensors' own, an old IMU message serves until the time-out, and may look frozen first.
    faults = {"stale_sensors", "frozen_sensors"} if imu_offset_ns and topic == "/imu" else {"stale_sensors"}
    assert (outcome.code, result["fault"] in faults) == (1, True), result["fault"]
    served = 1000 * Config().supervisor.sensor_timeout + 1 if imu_offset_ns else 0
    assert len(silent) - served <= result["dropped_messages"] <= len(silent)
    warning = f"{result['dropped_messages']} messages on {other} were dropped"
    assert warning in outcome.err
    assert warning in Path(result["report"]).read_text()


def test_the_report_marks_a_fault_once_at_its_time(tmp_path):
    path = write_ros2(tmp_path / "bag", at_rest(keep=lambda name, k: name != "/imu" or k < 250))
    loop, difference = replay_bag(BagInputs(path), Config())
    marks = replay_figure(loop.robot, difference.samples, difference.faults).axes[0].texts
    assert [mark.get_text() for mark in marks] == ["fault: stale_sensors"]
    assert marks[0].xy[0] == pytest.approx(0.25 + Config().supervisor.sensor_timeout, abs=0.003)


@pytest.mark.parametrize(
    "keep",
    [
        lambda topic, k: topic != "/imu" or k % 5 == 0,
        lambda topic, k: topic != "/joint_states" or k % 2 == 0,
        lambda topic, k: topic != "/imu" or 100 <= k < SAMPLES - 10,
        lambda topic, k: topic != "/joint_states" or not 200 <= k < 210,
    ],
    ids=["slow IMU", "slow joints", "ragged ends", "short gap"],
)
def test_a_slow_sensor_or_a_short_gap_is_no_silence(tmp_path, biped, keep):
    inputs = BagInputs(write_ros2(tmp_path / "bag", at_rest(keep=keep)))
    played = [item for item in inputs.play(Config(), biped) if isinstance(item, RecordedTick)]
    assert all(tick.now_ns == tick.sensors.stamp_ns for tick in played)
    assert inputs.warnings() == []


def test_a_bag_that_loops_starts_afresh(tmp_path, biped):
    path = write_ros2(tmp_path / "bag", at_rest(stamp=lambda k: START_NS + k % 100 * MS, imu_offset_ns=300_000))
    assert [k for k, tick in enumerate(ticks(path, biped)) if tick.restarts] == [100, 200, 300, 400]
    result = replay(path).json
    assert (result["ticks"], result["fault"]) == (SAMPLES, None)


@pytest.mark.parametrize("error_ns", [-3 * MS, -700 * MS, 700 * MS])
def test_one_wrong_stamp_does_not_move_the_clock(tmp_path, biped, error_ns):
    path = write_ros2(tmp_path / "bag", at_rest(stamp=lambda k: START_NS + k * MS + error_ns * (k == 300)))
    played = ticks(path, biped)
    assert [(tick.now_ns - START_NS) // MS for tick in played] == [k - (k == 300) for k in range(SAMPLES)]
    assert not any(tick.restarts for tick in played)
    result = replay(path).json
    assert (result["fault"], result["glitches"]) == (None, 1)


def test_what_the_loop_finds_wrong_with_a_signal_is_shown(tmp_path):
    messages = list(at_rest())
    for topic, _, message in messages:
        if topic == "/imu":
            message.linear_acceleration.z /= 9.81
    outcome = replay(write_ros2(tmp_path / "bag", messages))
    (warning,) = [warning for warning in outcome.json["warnings"] if "in g?" in warning]
    assert (outcome.code, warning in outcome.err) == (1, True)
    assert warning in Path(outcome.json["report"]).read_text()


@pytest.mark.parametrize("compression", [None, *rosbag1.Writer.CompressionFormat])
def test_a_ros1_bag_gives_what_the_same_ros2_bag_gives(tmp_path, biped, compression):
    old = write_ros1(tmp_path / "old.bag", at_rest(), compression)
    assert cli("check", old, "--json").json["topics"] == {"/cmd_vel": 1, "/imu": SAMPLES, "/joint_states": SAMPLES}
    assert repr(ticks(old, biped)) == repr(ticks(write_ros2(tmp_path / "new", at_rest()), biped))
    assert ticks(old, biped)[0].command.speed == 0.1


def test_a_ros1_bag_replays_under_any_name_and_in_parts(tmp_path):
    messages = [(topic.lstrip("/"), *rest) for topic, *rest in at_rest(keep=lambda _, k: k < 20)]
    (parts := tmp_path / "parts").mkdir()
    write_ros1(parts / "run_9.bag", messages[:21])
    write_ros1(parts / "run_10.bag", messages[21:])
    for path in (parts, write_ros1(tmp_path / "run.yaml", messages)):
        assert cli("check", path, "--json").json["topics"]["/imu"] == 20
        result = replay(path).json
        assert (result["ticks"], result["fault"], result["recorded_version"]) == (20, None, None)


def without_index(data):
    start = data.index(b"index_pos=") + len(b"index_pos=")
    return data[:start] + bytes(8) + data[start + 8 :]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (without_index, "rosbag reindex"),
        (lambda data: data[: len(data) // 2], "rosbag reindex"),
        (lambda data: data[:4200] + bytes(200) + data[4400:], "damaged or not a ROS 1 bag"),
        (lambda data: b"", "damaged or not a ROS 1 bag"),
        (lambda data: data.replace(b"V2.0", b"V1.2", 1), "is not supported"),
    ],
)
def test_a_damaged_ros1_bag_gets_one_line(tmp_path, damage, cause):
    path = write_ros1(tmp_path / "old.bag", at_rest(), rosbag1.Writer.CompressionFormat.BZ2)
    path.write_bytes(damage(path.read_bytes()))
    for outcome in (cli("check", path), replay(path)):
        assert (outcome.code, outcome.err.count("error:"), cause in outcome.err) == (2, 1, True), outcome.err
